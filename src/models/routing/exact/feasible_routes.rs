//! Every set of customers that one vehicle can serve, with its cheapest feasible order from each facility.
//!
//! The orders come from Held and Karp's (1962) recursion, in which a set and a last stop keep each path that no other
//! beats on cost, peak load and length.
//!
//! ```text
//! paths(S, j) = the undominated of  { p + the arc (i, j) : i ∈ S ∖ j, p ∈ paths(S ∖ j, i) }
//! ```

use std::collections::HashMap;

use hublab_methods::{Clock, members};

use super::sets::{Set, set_of};
use crate::{Level, Tour, plus};

pub const SETS_BETWEEN_CLOCK_READINGS: usize = 256;

pub struct FeasibleRoutes<'a> {
    pub level: &'a Level,
    /// Each comes after all its subsets. The first is empty.
    pub sets: Vec<Set>,
    /// The index of each set without its lowest member.
    pub parents: Vec<usize>,
    /// By facility and set, with the vehicle; infinite if no order is feasible. Empty until `price`, which takes far longer.
    pub costs: Vec<Vec<f64>>,
    pub index: HashMap<Set, usize>,
}

/// A path from the facility through a set.
#[derive(Clone, Copy)]
struct Label {
    cost: f64,
    /// The peak load if the route ended here.
    peak: f64,
    /// Zero unless lengths are limited.
    length: f64,
    last: u32,
    previous: u32,
}

impl Label {
    fn dominates(&self, other: &Self) -> bool {
        self.cost <= other.cost && self.peak <= other.peak && self.length <= other.length
    }
}

impl<'a> FeasibleRoutes<'a> {
    /// `None` if there are more than `most` routes.
    pub fn new(level: &'a Level, most: usize) -> Option<Self> {
        let everyone = (level.customers <= Set::BITS as usize).then(|| set_of(0..level.customers))?;
        Self::among(level, everyone, most / level.facilities)
    }

    /// Prices the facilities that are still unpriced. False if the clock runs out first.
    pub fn price(&mut self, clock: Clock) -> bool {
        while self.costs.len() < self.level.facilities {
            let Some((costs, ..)) = self.label(self.costs.len(), clock) else { return false };
            self.costs.push(costs);
        }
        true
    }

    fn among(level: &'a Level, customers: Set, most: usize) -> Option<Self> {
        let (mut sets, mut parents, mut loads) = (vec![0], vec![0], vec![[0.0; 2]]);
        let mut next = 0;
        while next < sets.len() && (next == 0 || !level.is_direct) {
            let set: Set = sets[next];
            for customer in members(customers).take_while(|&customer| customer < set.trailing_zeros() as usize) {
                let load = plus(loads[next], level.loads[customer]);
                if load[0].max(load[1]) <= level.capacity {
                    sets.push(set | 1 << customer);
                    parents.push(next);
                    loads.push(load);
                }
            }
            next += 1;
            if sets.len() > most {
                return None;
            }
        }
        Some(Self { level, index: sets.iter().copied().zip(0..).collect(), sets, parents, costs: Vec::new() })
    }

    /// Each set's cost, all labels, and the label that ends the last set's best route, if the clock allows.
    fn label(&self, facility: usize, clock: Clock) -> Option<(Vec<f64>, Vec<Label>, usize)> {
        let (level, place, limit) = (self.level, self.level.place_of(facility), self.level.length_limit.as_ref());
        let start = Label { cost: level.vehicle_cost, peak: 0.0, length: 0.0, last: place as u32, previous: 0 };
        let (mut labels, mut starts) = (vec![start], vec![0, 1]);
        let length = |from: usize, to: usize| limit.map_or(0.0, |limit| limit.lengths[(from, to)]);
        let most = limit.map_or(0.0, |limit| limit.most);
        let (mut costs, mut best, mut front) = (vec![0.0], 0, Vec::<Label>::new());
        for &set in &self.sets[1..] {
            if costs.len() % SETS_BETWEEN_CLOCK_READINGS == 0 && clock.is_up() {
                return None;
            }
            let picked: f64 = members(set).map(|customer| level.loads[customer][1]).sum();
            let mut cost = f64::INFINITY;
            // Rounding can make a set fit whose subset does not.
            for (last, &before) in members(set).filter_map(|last| Some((last, self.index.get(&(set ^ 1 << last))?))) {
                for previous in starts[before]..starts[before + 1] {
                    let path = labels[previous];
                    let peak = if level.has_pickups { (path.peak + level.loads[last][0]).max(picked) } else { 0.0 };
                    let label = Label {
                        cost: path.cost + level.cost[(path.last as usize, last)],
                        peak,
                        length: path.length + length(path.last as usize, last),
                        last: last as u32,
                        previous: previous as u32,
                    };
                    let is_feasible = peak <= level.capacity && label.length <= most;
                    if is_feasible && !front.iter().any(|other| other.dominates(&label)) {
                        front.retain(|other| !label.dominates(other));
                        front.push(label);
                    }
                }
                for label in front.drain(..) {
                    if label.cost + level.cost[(last, place)] < cost && label.length + length(last, place) <= most {
                        (cost, best) = (label.cost + level.cost[(last, place)], labels.len());
                    }
                    labels.push(label);
                }
            }
            starts.push(labels.len());
            costs.push(cost);
        }
        Some((costs, labels, best))
    }

    /// The cheapest order of a set that has a finite cost.
    pub fn tour(level: &'a Level, facility: usize, set: Set) -> Tour {
        let subsets = Self::among(level, set, usize::MAX);
        let (_, labels, last) = subsets.and_then(|own| own.label(facility, Clock::start(None))).unwrap_or_default();
        let path = std::iter::successors(Some(last), |&at| Some(labels[at].previous as usize));
        let mut stops = Vec::from_iter(path.take_while(|&at| at != 0).map(|at| labels[at].last as usize));
        stops.reverse();
        Tour { facility, stops }
    }
}
