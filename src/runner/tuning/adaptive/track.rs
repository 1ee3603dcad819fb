//! Runs heats: rival settings on the same instances and seeds.

use hublab_core::input::{Result, Table};
use rand::seq::SliceRandom;

use super::region::place_of;
use crate::run::{Job, Scheduler, Stage, Trial};
use crate::statistics::{quantile, seeded};
use crate::tuning::Task;
use crate::tuning::learner::{Entry, Heat};

/// A run has lost after this many times a good run's seconds, and a moment to start in.
const CAP_FACTOR: f64 = 3.0;
const CAP_MARGIN: f64 = 0.05;
/// An instance's usual seconds count once this many are known.
const FEWEST_DURATIONS: usize = 6;

pub(super) struct Track<'a> {
    task: &'a Task<'a>,
    /// In the order in which they take turns.
    pub instances: Vec<usize>,
    blocks_used: usize,
    /// By instance: the seconds of the runs that later heats may rely on.
    durations: Vec<Vec<f64>>,
    /// Each one that has been entered. A job's point is its place here.
    pub settings: Vec<Table>,
}

pub struct Finished {
    pub heat: Heat,
    /// Setting by setting.
    pub jobs: Vec<Job>,
}

/// A built-in method's own seconds leave out its loading, which a cap has to allow for.
fn duration(scheduler: &Scheduler<'_>, job: &Job) -> f64 {
    scheduler.record(job).map_or(0.0, |record| record.outcome.seconds.max(record.cpu_seconds.unwrap_or(0.0)))
}

impl<'a> Track<'a> {
    pub fn new(scheduler: &Scheduler<'_>, task: &'a Task<'a>) -> Self {
        let mut instances: Vec<usize> =
            scheduler.blocks(task.solver, Stage::Main, &[0]).iter().map(|block| block.0).collect();
        instances.shuffle(&mut seeded(task.solver.settings.count("sample_seed") as u64));
        Self { task, durations: vec![Vec::new(); instances.len()], instances, blocks_used: 0, settings: Vec::new() }
    }

    /// Lets later heats be capped by this one's seconds.
    pub fn rely_on(&mut self, scheduler: &Scheduler<'_>, finished: &Finished) {
        for (job, (instance, loss)) in finished.jobs.iter().zip(finished.heat.runs()) {
            self.durations[instance].extend(loss.is_finite().then(|| duration(scheduler, job)));
        }
    }

    /// The listed seeds come first, and then those after the greatest.
    fn block(&self, turn: usize) -> (usize, u64) {
        let (seeds, pass) = (&self.task.solver.seeds, turn / self.instances.len());
        let further = || seeds.iter().max().unwrap_or(&0) + (1 + pass - seeds.len()) as u64;
        (self.instances[turn % self.instances.len()], seeds.get(pass).copied().unwrap_or_else(further))
    }

    /// `pace` is the seconds of the heat's first setting. It counts as far as it is usual on the instance.
    fn cap(&self, turn: usize, pace: Option<f64>) -> Option<f64> {
        let known = &self.durations[turn % self.instances.len()];
        let good = if known.len() < FEWEST_DURATIONS {
            pace?
        } else {
            pace.unwrap_or(f64::INFINITY).max(quantile(known, 0.25)).min(quantile(known, 0.75))
        };
        Some(CAP_FACTOR * good + CAP_MARGIN)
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
    ) -> Result<Option<Finished>> {
        let points: Vec<usize> = entrants.iter().map(|values| self.enter(values)).collect();
        let turns = self.blocks_used..self.blocks_used + blocks;
        self.blocks_used = turns.end;
        let (Task { solver, response, .. }, track) = (self.task, &*self);
        let trials = |points: &[usize], paces: &[Option<f64>]| {
            let trial = |point: usize, turn: usize| Trial {
                variant: track.task.variant(Stage::Main, point, &track.settings[point]),
                block: track.block(turn),
                cap: response.is_time().then(|| track.cap(turn, paces[turn - turns.start])).flatten(),
            };
            Vec::from_iter(points.iter().flat_map(|&point| turns.clone().map(move |turn| trial(point, turn))))
        };
        let (first, rivals) = points.split_at(if response.is_time() { 1 } else { points.len() });
        let Some(mut jobs) = scheduler.add_trials(trials(first, &vec![None; blocks]))? else { return Ok(None) };
        let pace = |job: &Job| response.loss(scheduler, job).is_finite().then(|| duration(scheduler, job));
        let paces: Vec<Option<f64>> = jobs.iter().map(pace).collect();
        let Some(rest) = scheduler.add_trials(trials(rivals, &paces))? else { return Ok(None) };
        jobs.extend(rest);

        let entry = |(values, jobs): (&Table, &[Job])| Entry {
            place: place_of(&solver.space, values),
            results: jobs.iter().map(|job| response.loss(scheduler, job)).collect(),
        };
        let entries = entrants.iter().zip(jobs.chunks(blocks)).map(entry).collect();
        let instances = turns.map(|turn| turn % self.instances.len()).collect();
        Ok(Some(Finished { heat: Heat { instances, entries }, jobs }))
    }
}
