//! The rounds so far, and the decisions that follow from them.

use std::collections::VecDeque;

use hublab_core::input::{Result, Table};
use serde::{Deserialize, Serialize};

use super::pacing::Pacing;
use super::region::{contains, place_of};
use super::track::{Finished, Track};
use crate::experiment::Space;
use crate::run::{Job, Scheduler};
use crate::store::JobKey;
use crate::tuning::Task;
use crate::tuning::front::Finalist;
use crate::tuning::learner::{Beliefs, History, Learner, Place, distinct};
use crate::tuning::responses::Response;

/// The keys that shape a decision, apart from the results.
const SHAPING_KEYS: [&str; 8] =
    ["method", "params", "defaults", "sample", "only_if", "forbidden", "sample_seed", "tune_batch"];

/// It is stored, so a new field needs a default.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct Decision {
    settings: Vec<Table>,
    /// On a front, each setting's expected losses.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    losses: Vec<Vec<f64>>,
    beliefs: Beliefs,
    pacing: Pacing,
}

struct Round {
    places: Vec<Place>,
    /// `None` while runs are missing.
    heats: Option<Vec<Finished>>,
}

pub(super) struct Contest<'a> {
    pub task: &'a Task<'a>,
    pub track: Track<'a>,
    /// Those that decisions do not yet rest on, oldest first.
    recent: VecDeque<Round>,
    /// Those that they do.
    heats: Vec<Finished>,
    pub jobs: Vec<Job>,
    /// The runs of all rounds, finished or not.
    pub spent: usize,
    /// As of the last decision.
    pub beliefs: Beliefs,
    pub pacing: Pacing,
    /// Each with the runs after which it was thought best.
    pub favourites: Vec<(usize, Table)>,
    /// Of all that the next decision follows from.
    digest: JobKey,
    decisions: u64,
}

impl<'a> Contest<'a> {
    pub fn new(scheduler: &Scheduler<'_>, task: &'a Task<'a>) -> Self {
        let (track, shape) =
            (Track::new(scheduler, task), task.solver.settings.table().filtered(|key| SHAPING_KEYS.contains(&key)));
        let digest = JobKey::new(&[&shape.describe(""), &task.tuned.describe(""), &track.instances.len().to_string()]);
        let digest = task.responses().filter_map(Response::text).fold(digest, |digest, text| {
            JobKey::new(&[&digest.to_string(), text, task.solver.settings.optional_text("goal").unwrap_or_default()])
        });
        let (recent, heats, jobs, beliefs, pacing, favourites) = Default::default();
        Self { task, track, recent, heats, jobs, spent: 0, beliefs, pacing, favourites, digest, decisions: 0 }
    }

    /// Takes in the results of all but the last `rounds`. False if some are missing.
    pub fn learn_from_all_but(&mut self, rounds: usize, scheduler: &Scheduler<'_>) -> bool {
        while self.recent.len() > rounds {
            let Some(heats) = self.recent.pop_front().and_then(|round| round.heats) else { return false };
            let (response, first) = (&self.task.response, self.jobs.len());
            for finished in heats {
                self.jobs.extend_from_slice(&finished.jobs);
                if !response.is_computed() {
                    let heat = finished.heat(&mut response.read(scheduler, &finished.jobs).into_iter());
                    self.track.rely_on(scheduler, &heat, &finished.jobs, &self.pacing);
                    self.digest =
                        JobKey::new(&[&self.digest.to_string(), &format!("{:?}", Vec::from_iter(heat.runs()))]);
                }
                self.heats.push(finished);
            }
            // An expression's values move with the references, so the digest is of the runs that they follow from.
            if response.is_computed() {
                let new = &self.jobs[first..];
                let outcome = |job| {
                    let own = &scheduler.record(job)?.outcome;
                    Some((job.instance, own.status, own.objective, own.bound, own.seconds, &own.metrics))
                };
                let outcomes: Option<Vec<_>> =
                    new.iter().chain(response.witnesses(scheduler, new)).map(outcome).collect();
                let Some(outcomes) = outcomes else { return false };
                self.digest = JobKey::new(&[&self.digest.to_string(), &format!("{outcomes:?}")]);
            }
        }
        true
    }

    /// Of the rounds that decisions rest on, under the references that these give now.
    pub fn history(&self, scheduler: &Scheduler<'_>, response: &Response, pacing: &Pacing) -> History {
        let mut readings = response.read(scheduler, &self.jobs).into_iter();
        let heats = self.heats.iter().map(|finished| finished.heat(&mut readings)).collect();
        let (solver, Space { parameters, usual, .. }) = (self.task.solver, &self.task.solver.space);
        let has_home = parameters.iter().all(|own| usual.get(&own.name).is_some()) && contains(&solver.space, usual);
        let home = (pacing.models_time && has_home).then(|| place_of(&solver.space, usual));
        let history = History { heats, instances: self.track.instances.len(), is_logarithmic: false, home };
        History { is_logarithmic: pacing.models_time || (solver.has_front() && history.suits_logarithms()), ..history }
    }

    pub fn under_way(&self) -> Vec<Place> {
        self.recent.iter().flat_map(|round| round.places.clone()).collect()
    }

    /// The stored answer to this `question` after these results, or else the learner's.
    pub fn decide(
        &mut self,
        scheduler: &mut Scheduler<'_>,
        question: &str,
        answer: impl FnOnce(&mut Learner<'_>) -> Vec<Table>,
    ) -> Vec<Table> {
        let answer =
            |learner: &mut Learner<'_>| distinct(answer(learner)).into_iter().map(|own| (own, Vec::new())).collect();
        self.decide_with_losses(scheduler, question, answer).into_iter().map(|own| own.0).collect()
    }

    /// As `decide`, for settings that come with their expected losses.
    pub fn decide_with_losses(
        &mut self,
        scheduler: &mut Scheduler<'_>,
        question: &str,
        answer: impl FnOnce(&mut Learner<'_>) -> Vec<Finalist>,
    ) -> Vec<Finalist> {
        let Task { solver, response, .. } = self.task;
        let key = JobKey::new(&[&self.digest.to_string(), question]);
        let seed = (solver.settings.count("sample_seed") as u64).rotate_left(16) ^ self.decisions;
        let Decision { settings, losses, beliefs, pacing } = scheduler.decision(key, |scheduler| {
            let pacing = if response.is_time() { Pacing::for_time(&response.name) } else { Pacing::default() };
            let histories = Vec::from_iter(self.task.responses().map(|own| self.history(scheduler, own, &pacing)));
            let mut learner = Learner::new(&solver.space, &histories, &self.beliefs, seed);
            let (settings, mut losses): (_, Vec<Vec<f64>>) = answer(&mut learner).into_iter().unzip();
            losses.retain(|own| !own.is_empty());
            Decision { settings, losses, beliefs: learner.beliefs(), pacing }
        });
        let described: Vec<String> = settings.iter().map(|values| values.describe("")).collect();
        self.digest = JobKey::new(&[&key.to_string(), &described.join("\n")]);
        (self.beliefs, self.pacing, self.decisions) = (beliefs, pacing, self.decisions + 1);
        settings
            .into_iter()
            .map(|values| values.placed_at(solver.settings.origin("tune")))
            .zip(losses.into_iter().chain(std::iter::repeat(Vec::new())))
            .collect()
    }

    /// Schedules the first `count` of a round's settings, in the heats that the whole round would have.
    pub fn enter(&mut self, scheduler: &mut Scheduler<'_>, round: &[Table], count: usize, blocks: usize) -> Result<()> {
        let entrants = &round[..count.min(round.len())];
        let size = round.len().div_ceil((round.len() / self.pacing.heat_size.max(1)).max(1)).max(1);
        let heats: Vec<_> = entrants
            .chunks(size)
            .map(|own| self.track.run(scheduler, own, blocks, &self.pacing))
            .collect::<Result<_>>()?;
        let places = entrants.iter().map(|values| place_of(&self.task.solver.space, values)).collect();
        self.recent.push_back(Round { places, heats: heats.into_iter().collect() });
        self.spent += entrants.len() * blocks;
        Ok(())
    }
}
