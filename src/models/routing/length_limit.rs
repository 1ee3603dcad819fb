//! The limit on a route's length, and the violation that a search counts for passing it.

use hublab_core::input::Matrix;
use hublab_methods::{least_by, positive_or_one, tolerated};

#[derive(Clone)]
pub struct LengthLimit {
    /// By two places, with the service time at the second.
    pub lengths: Matrix,
    pub most: f64,
    /// A violation counts in load: the least that one is, and what a unit of length adds.
    violation_unit: f64,
    rate: f64,
}

impl LengthLimit {
    /// An overrun by a typical arc weighs as much as one customer too many.
    pub fn new(lengths: Matrix, limit: f64, violation_unit: f64, mean_load: f64) -> Self {
        let usable = Vec::from_iter(lengths.cells().iter().copied().filter(|&length| length <= limit));
        let mean_arc = positive_or_one(usable.iter().sum::<f64>() / usable.len().max(1) as f64);
        Self { lengths, most: tolerated(limit), violation_unit, rate: mean_load / mean_arc }
    }

    /// The same limit on some of the places.
    pub fn among(&self, places: &[usize]) -> Self {
        Self { lengths: Matrix::square(places.len(), |from, to| self.lengths[(places[from], places[to])]), ..*self }
    }

    pub fn length(&self, places: impl Iterator<Item = usize> + Clone) -> f64 {
        places.clone().zip(places.skip(1)).map(|arc| self.lengths[arc]).sum()
    }

    /// What a stop adds between two places.
    #[inline]
    pub fn detour(&self, from: usize, stop: usize, to: usize) -> f64 {
        self.lengths[(from, stop)] + self.lengths[(stop, to)] - self.lengths[(from, to)]
    }

    /// It levels off, or a missing road would swamp the running sums.
    #[inline]
    pub fn overrun(&self, length: f64) -> f64 {
        if length > self.most { self.violation_unit + self.rate * (length - self.most).min(self.most) } else { 0.0 }
    }
}

/// By customer: the shortest way from `home` to it and back, through any other customers, since `arcs` need not be metric.
pub fn round_trips(arcs: &Matrix, customers: usize, home: usize) -> Vec<f64> {
    let there = shortest_paths(|from, to| arcs[(from, to)], customers, home);
    let back = shortest_paths(|from, to| arcs[(to, from)], customers, home);
    there.into_iter().zip(back).map(|(there, back)| there + back).collect()
}

/// By Dijkstra's (1959) algorithm.
fn shortest_paths(arc: impl Fn(usize, usize) -> f64, customers: usize, source: usize) -> Vec<f64> {
    let (mut lengths, mut open): (Vec<f64>, Vec<usize>) = (0..customers).map(|to| (arc(source, to), to)).unzip();
    while let Some(nearest) = least_by(0..open.len(), |&at| lengths[open[at]]).map(|at| open.swap_remove(at)) {
        open.iter().for_each(|&other| lengths[other] = lengths[other].min(lengths[nearest] + arc(nearest, other)));
    }
    lengths
}
