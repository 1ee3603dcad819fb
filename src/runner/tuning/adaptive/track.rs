//! Runs heats: rival settings on the same instances and seeds.

use hublab_core::input::{Result, Table};
use rand::seq::SliceRandom;

use super::pacing::Pacing;
use super::region::place_of;
use crate::run::{Job, Scheduler, Stage, Trial};
use crate::statistics::{least_by, quantile, seeded};
use crate::tuning::Task;
use crate::tuning::learner::{Entry, Heat, Place};
use crate::tuning::reading::Reading;

pub(super) struct Track<'a> {
    task: &'a Task<'a>,
    /// In the order in which they take turns.
    pub instances: Vec<usize>,
    /// By instance: the blocks that it has had, and what they counted as.
    turns: Vec<(usize, f64)>,
    /// By instance: the seconds of the runs that later heats may rely on.
    durations: Vec<Vec<f64>>,
    /// Each one that has been entered. A job's point is its place here.
    pub settings: Vec<Table>,
}

pub struct Finished {
    /// Of each block, counting the tuning's instances from 0.
    instances: Vec<usize>,
    places: Vec<Place>,
    /// Setting by setting.
    pub jobs: Vec<Job>,
}

impl Finished {
    /// Takes a reading for each of its jobs.
    pub fn heat(&self, readings: &mut impl Iterator<Item = Reading>) -> Heat {
        let entry = |place: &Place| Entry {
            place: place.clone(),
            results: readings.take(self.instances.len()).map(|reading| reading.loss).collect(),
        };
        Heat { instances: self.instances.clone(), entries: self.places.iter().map(entry).collect() }
    }
}

impl<'a> Track<'a> {
    pub fn new(scheduler: &Scheduler<'_>, task: &'a Task<'a>) -> Self {
        let mut instances: Vec<usize> =
            scheduler.blocks(task.solver, Stage::Main, &[0]).iter().map(|block| block.0).collect();
        instances.shuffle(&mut seeded(task.solver.settings.count("sample_seed") as u64));
        let (turns, durations) = (vec![(0, 0.0); instances.len()], vec![Vec::new(); instances.len()]);
        Self { task, instances, turns, durations, settings: Vec::new() }
    }

    /// Lets later heats be capped by the seconds of this one's `jobs`.
    pub fn rely_on(&mut self, scheduler: &Scheduler<'_>, heat: &Heat, jobs: &[Job], pacing: &Pacing) {
        for (job, (instance, loss)) in jobs.iter().zip(heat.runs()) {
            self.durations[instance]
                .extend(scheduler.record(job).filter(|_| loss.is_finite()).map(|own| pacing.duration(own)));
        }
    }

    /// The instance whose turn it is, with its next seed. The listed seeds come first, and then those after the greatest.
    fn next_block(&mut self, pacing: &Pacing) -> (usize, u64) {
        let usual = |known: &[f64]| if known.is_empty() { 0.0 } else { quantile(known, 0.5) };
        let turn = least_by(0..self.turns.len(), |&own| self.turns[own].1).unwrap_or(0);
        let (seeds, (pass, spent)) = (&self.task.solver.seeds, self.turns[turn]);
        self.turns[turn] = (pass + 1, spent + pacing.weight(usual(&self.durations[turn])));
        let further = || seeds.iter().max().unwrap_or(&0) + (1 + pass - seeds.len()) as u64;
        (turn, seeds.get(pass).copied().unwrap_or_else(further))
    }

    fn enter(&mut self, values: &Table) -> usize {
        self.settings.iter().position(|own| own == values).unwrap_or_else(|| {
            self.settings.push(values.clone());
            self.settings.len() - 1
        })
    }

    /// On the next `blocks`; `None` while runs are missing. Where time is the response, the first setting sets the pace.
    pub fn run(
        &mut self,
        scheduler: &mut Scheduler<'_>,
        entrants: &[Table],
        blocks: usize,
        pacing: &Pacing,
    ) -> Result<Option<Finished>> {
        let points: Vec<usize> = entrants.iter().map(|values| self.enter(values)).collect();
        let blocks: Vec<(usize, u64)> = (0..blocks).map(|_| self.next_block(pacing)).collect();
        let (Task { solver, response, .. }, track) = (self.task, &*self);
        let trials = |points: &[usize], paces: &[Option<f64>]| {
            let trial = |point: usize, (&(turn, seed), &pace): (&(usize, u64), &Option<f64>)| Trial {
                variant: track.task.variant(Stage::Main, point, &track.settings[point]),
                block: (track.instances[turn], seed),
                cap: response.is_time().then(|| pacing.cap(&track.durations[turn], pace)).flatten(),
            };
            let of_point = |&point: &usize| blocks.iter().zip(paces).map(move |block| trial(point, block));
            Vec::from_iter(points.iter().flat_map(of_point))
        };
        let (first, rivals) = points.split_at(if response.is_time() { 1 } else { points.len() });
        let Some(mut jobs) = scheduler.add_trials(trials(first, &vec![None; blocks.len()]))? else { return Ok(None) };
        if !rivals.is_empty() {
            let pace = |(job, reading): (&Job, Reading)| {
                scheduler.record(job).filter(|_| reading.loss.is_finite()).map(|own| pacing.duration(own))
            };
            let paces: Vec<Option<f64>> = jobs.iter().zip(response.read(scheduler, &jobs)).map(pace).collect();
            let Some(rest) = scheduler.add_trials(trials(rivals, &paces))? else { return Ok(None) };
            jobs.extend(rest);
        }
        let places = entrants.iter().map(|values| place_of(&solver.space, values)).collect();
        Ok(Some(Finished { instances: blocks.iter().map(|block| block.0).collect(), places, jobs }))
    }
}
