//! Set partitioning by depth-first branch and bound (Garfinkel and Nemhauser 1969).
//!
//! ```text
//! minimise  the cost of the columns S_1, …, S_k   such that each customer is in exactly one
//! ```
//!
//! The search holds the path, the incumbent and the clock. Its caller says at each node which columns may come next, and
//! bounds them.

use std::collections::HashMap;

use hublab_methods::Clock;

use super::sets::Set;

/// A bound must beat the best by this share, or ties would all be searched.
const NOISE: f64 = 1e-10;
const NODES_BETWEEN_CLOCK_READINGS: u32 = 64;

pub struct PartitionSearch {
    /// The columns chosen so far, and the customers that they leave.
    pub path: Vec<Set>,
    pub left: Set,
    /// The best partition and its cost; or else the cutoff.
    pub best: Option<Vec<Set>>,
    pub best_cost: f64,
    /// The least cost at which each remainder has been reached.
    reached: HashMap<Set, f64>,
    clock: Clock,
    nodes: u32,
}

impl PartitionSearch {
    /// It looks only below the `cutoff`. Its best is the optimum unless the clock has run out.
    pub fn new(all: Set, cutoff: f64, clock: Clock) -> Self {
        Self { path: Vec::new(), left: all, best: None, best_cost: cutoff, reached: HashMap::new(), clock, nodes: 0 }
    }

    #[inline]
    pub fn beats(&self, bound: f64) -> bool {
        bound + NOISE * bound.abs() < self.best_cost
    }

    /// Adds each of the `columns` that fits to the path in turn, and lets `descend` go on from there.
    ///
    /// They come in order of their excess: no partition with one costs less than `bound` and that.
    #[inline]
    pub fn branch(&mut self, bound: f64, columns: &[(Set, f64)], mut descend: impl FnMut(&mut Self, Set, f64)) {
        for &(set, excess) in columns {
            if !self.beats(bound + excess) {
                return;
            }
            if set & !self.left == 0 {
                // Once the clock is up the count stands still, so every level returns.
                if self.nodes == 0 && self.clock.is_up() {
                    return;
                }
                self.nodes = (self.nodes + 1) % NODES_BETWEEN_CLOCK_READINGS;
                self.path.push(set);
                self.left ^= set;
                descend(self, set, excess);
                self.left ^= set;
                self.path.pop();
            }
        }
    }

    /// Takes the path as a whole partition.
    pub fn offer(&mut self, cost: f64) {
        if cost < self.best_cost {
            (self.best, self.best_cost) = (Some(self.path.clone()), cost);
        }
    }

    /// For costs that add up over the columns: whether a path of this `cost` needs no branching, since it is whole, or
    /// since one as cheap has left the same customers.
    pub fn ends_here(&mut self, cost: f64) -> bool {
        if self.left == 0 {
            self.offer(cost);
            return true;
        }
        let earlier = self.reached.entry(self.left).or_insert(f64::INFINITY);
        std::mem::replace(earlier, cost.min(*earlier)) <= cost
    }
}
