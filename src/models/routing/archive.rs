//! The best routes for each design tried, and the ranking of those designs.
//!
//! ```text
//! score = cost + weight·violation + gap_weight·(its surrogate cost − the least surrogate cost)
//! ```

use std::collections::HashMap;

use hublab_methods::{PenaltyWeight, sorted_by};

use super::Level;
use super::state::Snapshot;

/// Designs are ranked with at least this many typical weights on a violation, so that overfull ones seldom lead.
const RANKING_PENALTY: f64 = 3.0;

pub struct Archive<D> {
    pub entries: Vec<Snapshot<D>>,
    /// For the first entries, which the model has ranked: how far each surrogate cost is above the least. The others
    /// count as the last.
    pub gaps: Vec<f64>,
    /// While annealings are short, a gap says more about a design than they do.
    pub gap_weight: f64,
    by_signature: HashMap<Vec<usize>, usize>,
}

impl<D> Archive<D> {
    pub fn new() -> Self {
        Self { entries: Vec::new(), gaps: Vec::new(), gap_weight: 0.0, by_signature: HashMap::new() }
    }

    pub fn keep(&mut self, signature: Vec<usize>, snapshot: Snapshot<D>) {
        let entry = *self.by_signature.entry(signature).or_insert(self.entries.len());
        match self.entries.get_mut(entry) {
            Some(old) if snapshot.beats(old) => *old = snapshot,
            Some(_) => {}
            None => self.entries.push(snapshot),
        }
    }

    pub fn gap(&self, entry: usize) -> f64 {
        self.gaps.get(entry).or(self.gaps.last()).copied().unwrap_or(0.0)
    }

    /// The best `count` of some `entries`, best first.
    pub fn best_of(&self, entries: impl IntoIterator<Item = usize>, count: usize, weight: PenaltyWeight) -> Vec<usize> {
        let weight = weight.value.max(RANKING_PENALTY * weight.typical);
        let score = |&entry: &usize| self.entries[entry].price.at(weight) + self.gap_weight * self.gap(entry);
        sorted_by(entries, score).into_iter().take(count).collect()
    }

    /// A design with this `gap` is behind a feasible `leader` by more than the cost of so many of its `routes`. The
    /// surrogate errs by about one.
    pub fn is_behind(&self, gap: f64, leader: usize, routes: f64, level: &Level) -> bool {
        let Snapshot { tours, price, .. } = &self.entries[leader];
        price.violation == 0.0 && gap - self.gap(leader) > routes * (level.cost_of(tours) / tours.len() as f64)
    }
}
