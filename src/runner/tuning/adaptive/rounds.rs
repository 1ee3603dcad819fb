//! The rounds so far, and the decisions that follow from them.

use std::collections::VecDeque;

use hublab_core::input::{Result, Table};
use serde::{Deserialize, Serialize};

use super::region::place_of;
use super::track::{Finished, Track};
use crate::run::{Job, Scheduler};
use crate::store::JobKey;
use crate::tuning::Task;
use crate::tuning::learner::{Beliefs, Heat, Learner, Place, distinct};

/// Settings that share their blocks. Smaller heats see more instances, and larger ones compare more closely.
const HEAT_SIZE: usize = 6;
/// The keys that shape a decision, apart from the results.
const SHAPING_KEYS: [&str; 8] =
    ["method", "params", "defaults", "sample", "only_if", "forbidden", "sample_seed", "tune_batch"];

/// It is stored, so a new field needs a default.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct Decision {
    settings: Vec<Table>,
    beliefs: Beliefs,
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
    pub heats: Vec<Heat>,
    pub jobs: Vec<Job>,
    /// The runs of all rounds, finished or not.
    pub spent: usize,
    pub beliefs: Beliefs,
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
        let (recent, heats, jobs, beliefs, favourites) = Default::default();
        Self { task, track, recent, heats, jobs, spent: 0, beliefs, favourites, digest, decisions: 0 }
    }

    /// Takes in the results of all but the last `rounds`. False if some are missing.
    pub fn learn_from_all_but(&mut self, rounds: usize, scheduler: &Scheduler<'_>) -> bool {
        while self.recent.len() > rounds {
            let Some(heats) = self.recent.pop_front().and_then(|round| round.heats) else { return false };
            for finished in heats {
                self.track.rely_on(scheduler, &finished);
                self.digest =
                    JobKey::new(&[&self.digest.to_string(), &format!("{:?}", Vec::from_iter(finished.heat.runs()))]);
                self.heats.push(finished.heat);
                self.jobs.extend(finished.jobs);
            }
        }
        true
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
        let solver = self.task.solver;
        let key = JobKey::new(&[&self.digest.to_string(), question]);
        let seed = (solver.settings.count("sample_seed") as u64).rotate_left(16) ^ self.decisions;
        let Decision { settings, beliefs } = scheduler.decision(key, || {
            let mut learner = Learner::new(&solver.space, &self.heats, self.track.instances.len(), &self.beliefs, seed);
            Decision { settings: distinct(answer(&mut learner)), beliefs: learner.beliefs() }
        });
        let described: Vec<String> = settings.iter().map(|values| values.describe("")).collect();
        self.digest = JobKey::new(&[&key.to_string(), &described.join("\n")]);
        (self.beliefs, self.decisions) = (beliefs, self.decisions + 1);
        settings.into_iter().map(|values| values.placed_at(solver.settings.origin("tune"))).collect()
    }

    /// Schedules the first `count` of a round's settings, in the heats that the whole round would have.
    pub fn enter(&mut self, scheduler: &mut Scheduler<'_>, round: &[Table], count: usize, blocks: usize) -> Result<()> {
        let entrants = &round[..count.min(round.len())];
        let size = round.len().div_ceil((round.len() / HEAT_SIZE).max(1)).max(1);
        let heats: Vec<_> =
            entrants.chunks(size).map(|own| self.track.run(scheduler, own, blocks)).collect::<Result<_>>()?;
        let places = entrants.iter().map(|values| place_of(&self.task.solver.space, values)).collect();
        self.recent.push_back(Round { places, heats: heats.into_iter().collect() });
        self.spent += entrants.len() * blocks;
        Ok(())
    }
}
