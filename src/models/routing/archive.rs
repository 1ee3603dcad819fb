//! The best routes for each design tried, and the ranking of those designs.

use std::collections::HashMap;

use hublab_methods::{PenaltyWeight, sorted_by};

use super::walker::Snapshot;
use super::{Level, Upper};

/// Designs are ranked with at least this many typical weights on a violation, so that overfull ones seldom lead.
const RANKING_PENALTY: f64 = 3.0;

pub struct Archive<U: Upper> {
    pub entries: Vec<Snapshot<U::Design>>,
    /// For the first of them: how far its estimate is above the shortlist's least. The others count as the last.
    pub handicaps: Vec<f64>,
    /// A handicap's weight in the ranking. While annealings are short, it says more about a design than they do.
    pub trust: f64,
    places: HashMap<U::Signature, usize>,
}

impl<U: Upper> Archive<U> {
    pub fn new() -> Self {
        Self { entries: Vec::new(), handicaps: Vec::new(), trust: 0.0, places: HashMap::new() }
    }

    pub fn keep(&mut self, signature: U::Signature, snapshot: Snapshot<U::Design>) {
        let entry = *self.places.entry(signature).or_insert(self.entries.len());
        match self.entries.get_mut(entry) {
            Some(old) if snapshot.beats(old) => *old = snapshot,
            Some(_) => {}
            None => self.entries.push(snapshot),
        }
    }

    pub fn handicap(&self, entry: usize) -> f64 {
        self.handicaps.get(entry).or(self.handicaps.last()).copied().unwrap_or(0.0)
    }

    /// The best `count` of a `field` of entries, best first.
    pub fn best_of(&self, field: impl IntoIterator<Item = usize>, count: usize, weight: PenaltyWeight) -> Vec<usize> {
        let weight = weight.value.max(RANKING_PENALTY * weight.typical);
        let score = |&entry: &usize| self.entries[entry].price.at(weight) + self.trust * self.handicap(entry);
        sorted_by(field, score).into_iter().take(count).collect()
    }

    /// The mean cost of an entry's routes, which is about how far the estimate errs. Infinite unless it is feasible.
    pub fn margin(&self, entry: usize, level: &Level) -> f64 {
        let Snapshot { tours, price, .. } = &self.entries[entry];
        let cost: f64 = tours.iter().map(|tour| level.tour_cost(tour.facility, &tour.stops)).sum();
        if price.violation == 0.0 { cost / tours.len() as f64 } else { f64::INFINITY }
    }
}
