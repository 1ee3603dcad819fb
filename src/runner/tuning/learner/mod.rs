//! Chooses settings from the results so far. It knows nothing of jobs, and all its chance comes from one seed.

mod candidates;
mod front;
mod history;
mod hypervolume;
mod kernel;
mod outlook;
mod scale;
mod selection;
mod surrogate;
#[cfg(test)]
mod tests;
mod trend;

use crate::statistics::{least_by, seeded, sorted_by};
use candidates::Explorer;
use selection::{Challenge, Posterior};

pub use history::{Entry, Heat, History, INACTIVE, Place, Region};
pub use hypervolume::dominates;
pub use surrogate::{Beliefs, Surrogate};

/// Steps on the beliefs: from the prior, and from the last round's.
const FIRST_STEPS: usize = 20;
const STEPS: usize = 6;
/// One pick in so many is random, in case the model is wrong, and one in so many is the favourite's strongest rival.
const RANDOM_EVERY: usize = 12;
const RIVAL_EVERY: usize = 3;

pub struct Learner<'a> {
    explorer: Explorer<'a>,
    /// One for each response, once something has run.
    models: Vec<Surrogate>,
}

/// Of one response, whose only leader is the `favourite`.
fn rivals_of(
    model: &Surrogate,
    is_ordered: &[bool],
    places @ [favourite, ..]: [&[Place]; 3],
    blocks: usize,
) -> Posterior {
    let best = model.mean(&favourite[0]);
    let challenge = |scores: &[f64]| Challenge { leader: 0, behind: scores[0] - best, weights: vec![1.0] };
    Posterior::new(std::slice::from_ref(model), is_ordered, places, blocks, &challenge)
}

impl<'a> Learner<'a> {
    /// There is a history for each response, and the `earlier` beliefs are those of all their models.
    pub fn new(region: &'a dyn Region, histories: &[History], earlier: &[f64], seed: u64) -> Self {
        let (is_ordered, steps) = (region.is_ordered(), if earlier.is_empty() { FIRST_STEPS } else { STEPS });
        let size = earlier.len() / histories.len().max(1);
        let fit = |(index, history)| Surrogate::fit(history, &is_ordered, &earlier[index * size..][..size], steps);
        let models = histories.iter().enumerate().map(fit).collect::<Option<_>>().unwrap_or_default();
        let home = histories.first().and_then(|history| history.home.clone());
        Self { explorer: Explorer { region, is_ordered, rng: seeded(seed), home }, models }
    }

    pub fn beliefs(&self) -> Beliefs {
        self.models.iter().flat_map(|model| model.beliefs.clone()).collect()
    }

    /// The model's best of these, for one lucky run counts for little beside its neighbours' runs.
    pub fn best_of(&self, places: impl Iterator<Item = Place>) -> Option<Place> {
        let model = self.models.first()?;
        least_by(places, |place| model.mean(place))
    }

    /// At most `count` different settings to run on this many `blocks`, while others are `under_way`.
    /// With one response, the favourite is the first.
    pub fn propose(&mut self, count: usize, blocks: usize, under_way: &[Place]) -> Vec<Place> {
        let mut picks = Vec::new();
        let posterior = match &self.models[..] {
            [] => None,
            [model] => self.explorer.favourite(model).map(|favourite| {
                let candidates = self.explorer.candidates(model, &favourite);
                picks.push(favourite);
                rivals_of(model, &self.explorer.is_ordered, [&picks, under_way, &candidates], blocks)
            }),
            _ => self.rivals_of_front(blocks, under_way),
        };
        let Some(mut posterior) = posterior else { return distinct(self.explorer.spread(count)) };
        for turn in picks.len()..count {
            let pick = match turn {
                _ if (turn + 1) % RANDOM_EVERY == 0 => self.explorer.random().map(|own| self.explorer.homeward(own)),
                _ if turn % RIVAL_EVERY == 0 => posterior.strongest_rival(&picks),
                _ => posterior.most_telling(&picks),
            };
            picks.extend(pick);
        }
        distinct(picks)
    }

    /// The favourite, and the tried settings that are most likely to beat it.
    pub fn finalists(&mut self, count: usize) -> Vec<Place> {
        let Some(model) = self.models.first() else { return Vec::new() };
        let mut picks = Vec::from_iter(self.explorer.favourite(model));
        let tried: Vec<Place> = sorted_by(model.tried().cloned(), |place| model.mean(place));
        let others = Vec::from_iter(tried.iter().filter(|&place| !picks.contains(place)).cloned());
        let mut posterior = rivals_of(model, &self.explorer.is_ordered, [&picks, &[], &others], usize::MAX);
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
