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
/// Descents on the optimistic bound, and their moves.
const OPTIMISTS: usize = 8;
const OPTIMIST_MOVES: usize = 50;
const NEIGHBOURS: usize = 400;

pub struct Explorer<'a> {
    pub region: &'a dyn Region,
    pub is_ordered: Vec<bool>,
    pub rng: Rng,
    /// As its history has it.
    pub home: Option<Place>,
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
        let places: Vec<Place> = (0..count).filter_map(place).collect();
        places.into_iter().map(|place| self.homeward(place)).collect()
    }

    /// With about half of its values as at home, if there is one.
    pub fn homeward(&mut self, place: Place) -> Place {
        let Some(home) = &self.home else { return place };
        let mixed = place.iter().zip(home).map(|(&own, &known)| if self.rng.random_bool(0.5) { known } else { own });
        let mixed = mixed.collect();
        self.region.settle(mixed, &mut self.rng).unwrap_or(place)
    }

    /// With a random share of its values taken from `other`.
    pub fn blend(&mut self, place: &Place, other: &Place) -> Option<Place> {
        let (mut place, kept) = (place.clone(), self.rng.random::<f64>());
        place.iter_mut().zip(other).filter(|_| self.rng.random_bool(kept)).for_each(|(own, known)| *own = *known);
        self.region.settle(place, &mut self.rng)
    }

    /// Changes one parameter, or a random share of them. A forbidden neighbour gives `place` back.
    pub fn neighbour(&mut self, place: &Place) -> Place {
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

    pub fn descend(&mut self, start: Place, moves: usize, cost: &dyn Fn(&Place) -> f64) -> Place {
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

    /// Descends on the `bound` from part of a leader, so that a rival branch starts with good values of what it shares.
    pub fn optimist(&mut self, leader: &Place, bound: &dyn Fn(&Place) -> f64) -> Option<Place> {
        let start = self.random().and_then(|start| self.blend(&start, leader))?;
        Some(self.descend(start, OPTIMIST_MOVES, bound))
    }

    /// Without the favourite itself.
    pub fn candidates(&mut self, model: &Surrogate, favourite: &Place) -> Vec<Place> {
        let parents = sorted_by(model.tried(), |place| model.mean(place));
        let mut places: Vec<Place> = parents.iter().take(PARENTS).map(|&place| place.clone()).collect();
        places.extend((0..OPTIMISTS).filter_map(|_| self.optimist(favourite, &|place| model.optimistic(place))));
        let seeds = places.len();
        for turn in 0..NEIGHBOURS {
            let parent = if turn % 2 == 0 { favourite } else { &places[turn / 2 % seeds] };
            places.push(self.neighbour(&parent.clone()));
        }
        places.retain(|place| place != favourite);
        places
    }
}
