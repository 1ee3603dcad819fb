//! Settings worth a thought: the model's favourites, their neighbours, and where it is unsure.

use rand::RngExt;
use rand_distr::StandardNormal;

use super::history::{INACTIVE, Place, Region};
use super::surrogate::Surrogate;
use crate::statistics::{Rng, least_by, sorted_by};

/// Draws before concluding that all is forbidden.
const MOST_DRAWS: usize = 1000;
/// A neighbour's step, as a share of the range, is drawn between these on a logarithmic scale.
const STEPS: [f64; 2] = [0.01, 0.5];
/// The best tried settings, whose neighbours are candidates.
const PARENTS: usize = 12;
/// Moves of a descent on the mean, for each parameter.
const MOVES_FOR_MEAN: usize = 60;
/// Descents on the optimistic bound, their moves, and that bound's distance from the mean in deviations.
const OPTIMISTS: usize = 8;
const OPTIMIST_MOVES: usize = 50;
const OPTIMISM: f64 = 2.0;
const NEIGHBOURS: usize = 400;

pub struct Explorer<'a> {
    pub region: &'a dyn Region,
    pub is_ordered: Vec<bool>,
    pub rng: Rng,
}

impl Explorer<'_> {
    pub fn random(&mut self) -> Option<Place> {
        (0..MOST_DRAWS).find_map(|_| {
            let shares = self.is_ordered.iter().map(|_| self.rng.random()).collect();
            self.region.settle(shares, &mut self.rng)
        })
    }

    /// A Latin hypercube. A forbidden point gives way to a random one.
    pub fn spread(&mut self, count: usize) -> Vec<Place> {
        let mut strata = |_| sorted_by(0..count, |_| self.rng.random());
        let strata: Vec<Vec<usize>> = self.is_ordered.iter().map(&mut strata).collect();
        let place = |index: usize| {
            let shares =
                strata.iter().map(|own| (own[index] as f64 + self.rng.random::<f64>()) / count as f64).collect();
            self.region.settle(shares, &mut self.rng).or_else(|| self.random())
        };
        (0..count).filter_map(place).collect()
    }

    /// Changes one parameter, or a random share of them. A forbidden neighbour gives `place` back.
    fn neighbour(&mut self, place: &Place) -> Place {
        let step = STEPS[0] * (STEPS[1] / STEPS[0]).powf(self.rng.random());
        let (surely, chance) = (self.rng.random_range(0..place.len()), self.rng.random::<f64>().powi(2));
        let mut next = place.clone();
        for (axis, share) in next.iter_mut().enumerate() {
            let is_smooth = self.is_ordered[axis] && *share != INACTIVE;
            if axis == surely || self.rng.random_bool(if is_smooth { chance } else { chance * step }) {
                let moved = *share + step * self.rng.sample::<f64, _>(StandardNormal);
                *share = if is_smooth { moved.clamp(0.0, 1.0) } else { self.rng.random() };
            }
        }
        self.region.settle(next, &mut self.rng).unwrap_or_else(|| place.clone())
    }

    fn descend(&mut self, start: Place, moves: usize, cost: &dyn Fn(&Place) -> f64) -> Place {
        let mut best = (cost(&start), start);
        for _ in 0..moves {
            let next = self.neighbour(&best.1);
            if next != best.1 {
                best = least_by([best, (cost(&next), next)], |own| own.0).expect("two settings");
            }
        }
        best.1
    }

    /// The setting with the best mean, which may never have run.
    pub fn favourite(&mut self, model: &Surrogate) -> Option<Place> {
        let starts = sorted_by(model.tried(), |place| model.mean(place)).into_iter().step_by(3).take(3);
        let moves = MOVES_FOR_MEAN * self.is_ordered.len();
        let ends = starts.map(|start| self.descend(start.clone(), moves, &|own| model.mean(own)));
        least_by(ends, |place| model.mean(place))
    }

    pub fn candidates(&mut self, model: &Surrogate, favourite: &Place) -> Vec<Place> {
        let parents = sorted_by(model.tried(), |place| model.mean(place));
        let mut places: Vec<Place> = parents.iter().take(PARENTS).map(|&place| place.clone()).collect();
        let bound = |place: &Place| {
            let prediction = model.predict(place.clone());
            prediction.mean - OPTIMISM * model.variance(&prediction).sqrt()
        };
        for _ in 0..OPTIMISTS {
            // Half of the favourite, so that a rival branch starts with good values of what it shares.
            let Some(mut start) = self.random() else { continue };
            let kept = self.rng.random::<f64>();
            let shared = start.iter_mut().zip(favourite).filter(|_| self.rng.random_bool(kept));
            shared.for_each(|(own, known)| *own = *known);
            let Some(start) = self.region.settle(start, &mut self.rng) else { continue };
            places.push(self.descend(start, OPTIMIST_MOVES, &bound));
        }
        let seeds = places.len();
        for turn in 0..NEIGHBOURS {
            let parent = if turn % 2 == 0 { favourite } else { &places[turn / 2 % seeds] };
            places.push(self.neighbour(&parent.clone()));
        }
        places
    }
}
