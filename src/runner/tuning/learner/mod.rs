//! Chooses settings from the results so far. It knows nothing of jobs, and all its chance comes from one seed.

mod candidates;
mod history;
mod kernel;
mod scale;
mod selection;
mod surrogate;
#[cfg(test)]
mod tests;

use crate::statistics::{least_by, seeded, sorted_by};
use candidates::Explorer;
use selection::Posterior;

pub use history::{Entry, Heat, INACTIVE, Place, Region};
pub use surrogate::{Beliefs, Surrogate};

/// Steps on the beliefs: from the prior, and from the last round's.
const FIRST_STEPS: usize = 20;
const STEPS: usize = 6;
/// One pick in so many is random, in case the model is wrong, and one in so many is the favourite's strongest rival.
const RANDOM_EVERY: usize = 12;
const RIVAL_EVERY: usize = 3;

pub struct Learner<'a> {
    explorer: Explorer<'a>,
    /// `None` until something has run.
    model: Option<Surrogate>,
}

impl<'a> Learner<'a> {
    pub fn new(region: &'a dyn Region, heats: &[Heat], instances: usize, earlier: &[f64], seed: u64) -> Self {
        let (is_ordered, steps) = (region.is_ordered(), if earlier.is_empty() { FIRST_STEPS } else { STEPS });
        let model = Surrogate::fit(heats, instances, &is_ordered, earlier, steps);
        Self { explorer: Explorer { region, is_ordered, rng: seeded(seed) }, model }
    }

    pub fn beliefs(&self) -> Beliefs {
        self.model.as_ref().map(|model| model.beliefs.clone()).unwrap_or_default()
    }

    /// The model's best of these, for one lucky run counts for little beside its neighbours' runs.
    pub fn best_of(&self, places: impl Iterator<Item = Place>) -> Option<Place> {
        let model = self.model.as_ref()?;
        least_by(places, |place| model.mean(place))
    }

    /// At most `count` different settings to run on this many `blocks`, while others are `under_way`.
    pub fn propose(&mut self, count: usize, blocks: usize, under_way: &[Place]) -> Vec<Place> {
        let explorer = &mut self.explorer;
        let Some((model, favourite)) = self.model.as_ref().and_then(|model| Some((model, explorer.favourite(model)?)))
        else {
            return distinct(explorer.spread(count));
        };
        let candidates = explorer.candidates(model, &favourite);
        let mut picks = vec![favourite];
        let mut posterior = Posterior::new(model, &explorer.is_ordered, [&picks, under_way, &candidates], blocks);
        for turn in 1..count {
            let pick = match turn {
                _ if (turn + 1) % RANDOM_EVERY == 0 => explorer.random(),
                _ if turn % RIVAL_EVERY == 0 => posterior.strongest_rival(&picks),
                _ => posterior.most_telling(&picks),
            };
            picks.extend(pick);
        }
        distinct(picks)
    }

    /// The favourite, and the tried settings that are most likely to beat it.
    pub fn finalists(&mut self, count: usize) -> Vec<Place> {
        let Some(model) = &self.model else { return Vec::new() };
        let mut picks = Vec::from_iter(self.explorer.favourite(model));
        let tried: Vec<Place> = sorted_by(model.tried().cloned(), |place| model.mean(place));
        let mut posterior = Posterior::new(model, &self.explorer.is_ordered, [&picks, &[], &tried], usize::MAX);
        picks.extend(tried.first().cloned());
        picks = distinct(picks);
        (picks.len()..count).for_each(|_| picks.extend(posterior.strongest_rival(&picks)));
        picks.truncate(count);
        picks
    }
}

/// The first of each, in their order.
pub fn distinct<T: PartialEq>(items: Vec<T>) -> Vec<T> {
    let mut kept = Vec::new();
    items.into_iter().for_each(|item| kept.extend((!kept.contains(&item)).then_some(item)));
    kept
}
