//! Eliminates hubs and allocations by the bounds of a linear facility location problem.
//!
//! That is what is left once cuts are priced in. Its Lagrangian bound, re-optimised with one hub forced open, is far
//! stronger than that hub's reduced cost.
//!
//! With multipliers λ on Σ_k z_ik = 1 (Cornuéjols, Fisher and Nemhauser 1977), and the best hubs open:
//!
//! ```text
//! L(λ) = constant + Σ_i λ_i + Σ_{k open} (c_kk − λ_k + Σ_{i≠k} min(0, c_ik − λ_i))
//! ```
//!
//! Under a capacity the inner sum is a continuous knapsack. Hub k goes if L exceeds the cutoff with k forced open,
//! and z_ik if L + c_ik − λ_i does.

use hublab_methods::benders::{LinearBound, Query};
use hublab_methods::lanes::vectorised;
use hublab_methods::{Clock, least_by, positive_or_one, sorted_by};

use super::design::Design;
use super::tables::Tables;

/// Subgradient steps for each hub: more eliminate more, at a pass over all allocations each.
const STEPS: usize = 40;
/// A hub that the LP opens further than this cannot be ruled out, so its bound gets no steps.
const SURELY_OPEN: f64 = 0.9;
/// Times Polyak's (1969) step towards the cutoff, since the bound has to pass it and not just reach it.
const OVERSHOOT: f64 = 1.2;
/// The pace falls by this power of e if no step brings a gain.
const SLOWING: f64 = 9.0;
/// The part of the last direction that is kept, which damps the zigzag.
const MOMENTUM: f64 = 0.5;
/// A direction with a smaller square is none.
const LEAST_NORM: f64 = 1e-9;
/// Even a node without flow has a multiplier to find.
const LEAST_WEIGHT: f64 = 0.05;
const LANES: usize = 16;

#[derive(Clone)]
pub struct Site {
    pub hub: usize,
    /// By node; infinite for the hub itself, and for those that may not use it.
    pub costs: Vec<f64>,
    pub opening: f64,
    /// What it holds beside its own supply.
    room: f64,
    /// Under the present multipliers: what opening it adds, and the price of its room.
    reduced_cost: f64,
    capacity_multiplier: f64,
}

pub struct Location<'a> {
    tables: &'a Tables<'a>,
    pub sites: Vec<Site>,
    constant: f64,
    /// One for each node's duty to have exactly one hub.
    pub multipliers: Vec<f64>,
    /// By node: a busy one's multiplier has further to go, and takes longer steps.
    weights: Vec<f64>,
    /// The sites that the last evaluation opened.
    open: Vec<usize>,
    /// Each a gain for a unit of supply, and that supply.
    gains: Vec<(f64, f64)>,
}

/// The allocations that are zero in every solution within the cutoff.
pub fn eliminate(tables: &Tables<'_>, design: &Design, bound: &LinearBound, query: &Query<'_>) -> Vec<usize> {
    let allocations = tables.nodes * tables.model.sites.len();
    let others = bound.costs.iter().zip(query.is_eliminated).skip(allocations).filter(|(_, gone)| !**gone);
    let constant = bound.constant + others.map(|(cost, _)| cost.min(0.0)).sum::<f64>();
    let cost = |node: usize, hub: usize| {
        Some(design.allocate(node, hub))
            .filter(|&variable| !query.is_eliminated[variable])
            .map(|variable| bound.costs[variable])
    };
    let mut location = Location::new(tables, constant, cost);
    location.probe(query.cutoff, query.clock, |hub| query.point[design.open(hub)] > SURELY_OPEN);
    location.ruled_out(design, query.is_eliminated)
}

impl<'a> Location<'a> {
    /// `cost` is a node's at a hub, if it may use that hub.
    pub fn new(tables: &'a Tables<'a>, constant: f64, cost: impl Fn(usize, usize) -> Option<f64>) -> Self {
        let site = |&hub: &usize| {
            let opening = cost(hub, hub)?;
            let costs = (0..tables.nodes).map(|node| cost(node, hub).filter(|_| node != hub).unwrap_or(f64::INFINITY));
            let (capacity, own) = (tables.hub_capacity[hub], tables.supply[hub]);
            let room = if capacity < tables.total_flow { (capacity - own).max(0.0) } else { f64::INFINITY };
            Some(Site { hub, costs: costs.collect(), opening, room, reduced_cost: 0.0, capacity_multiplier: 0.0 })
        };
        let sites = tables.model.sites.iter().filter_map(site).collect();
        let mean = positive_or_one(2.0 * tables.total_flow / tables.nodes as f64);
        let weights = tables
            .supply
            .iter()
            .zip(&tables.demand)
            .map(|(sent, received)| LEAST_WEIGHT + (sent + received) / mean)
            .collect();
        Self {
            tables,
            sites,
            constant,
            weights,
            multipliers: vec![0.0; tables.nodes],
            open: Vec::new(),
            gains: Vec::new(),
        }
    }

    /// Each node's least cost.
    pub fn reset_multipliers(&mut self) {
        self.multipliers.fill(f64::INFINITY);
        for site in &self.sites {
            self.multipliers.iter_mut().zip(&site.costs).for_each(|(least, &cost)| *least = least.min(cost));
        }
        self.multipliers.iter_mut().filter(|least| least.is_infinite()).for_each(|least| *least = 0.0);
    }

    /// The allocations that it no longer has, and that are not yet eliminated.
    pub fn ruled_out(&self, design: &Design, is_eliminated: &[bool]) -> Vec<usize> {
        let mut keeps = is_eliminated[..self.tables.nodes * self.tables.model.sites.len()].to_vec();
        for Site { hub, costs, .. } in &self.sites {
            let nodes = (0..costs.len()).filter(|&node| node == *hub || costs[node].is_finite());
            nodes.for_each(|node| keeps[design.allocate(node, *hub)] = true);
        }
        (0..keeps.len()).filter(|&variable| !keeps[variable]).collect()
    }

    /// Drops the sites and allocations that cost more than `cutoff`. The least promising go first, which speeds up the rest.
    pub fn probe(&mut self, cutoff: f64, clock: Clock, is_surely_open: impl Fn(usize) -> bool) {
        let (start, bound) = (self.multipliers.clone(), self.evaluate(None));
        let last_open = self.open.iter().map(|&index| self.sites[index].reduced_cost).fold(f64::MIN, f64::max);
        let replaced = if self.tables.model.hubs.is_some() { last_open } else { 0.0 };
        let tables = self.tables;
        let may_stay =
            |site: &Site| tables.given_hub(site.hub).is_some() || bound + site.reduced_cost - replaced <= cutoff;
        self.sites = sorted_by(self.sites.drain(..).filter(may_stay), |site| site.reduced_cost);
        for index in (0..self.sites.len()).rev() {
            let steps = if is_surely_open(self.sites[index].hub) || clock.is_up() { 1 } else { STEPS };
            let value = self.ascend(Some(index), cutoff, steps);
            if value > cutoff {
                self.sites.remove(index);
            } else {
                let costs = self.sites[index].costs.iter_mut().zip(&self.multipliers);
                costs
                    .filter(|(cost, multiplier)| value + **cost - **multiplier > cutoff)
                    .for_each(|(cost, _)| *cost = f64::INFINITY);
            }
            self.multipliers.copy_from_slice(&start);
        }
    }

    /// The best bound that subgradient steps towards `target` find with the `forced` site open. It leaves its multipliers.
    pub fn ascend(&mut self, forced: Option<usize>, target: f64, steps: usize) -> f64 {
        let mut best = (f64::NEG_INFINITY, self.multipliers.clone());
        let (mut direction, mut pace, slowing) =
            (vec![0.0; self.multipliers.len()], 1.0, 1.0 - SLOWING / (steps as f64 + SLOWING));
        for _ in 0..steps {
            let value = self.evaluate(forced);
            if value > best.0 {
                best.0 = value;
                best.1.copy_from_slice(&self.multipliers);
            } else {
                pace *= slowing;
            }
            direction.iter_mut().for_each(|part| *part = MOMENTUM * *part + 1.0);
            for site in self.open.iter().map(|&index| &self.sites[index]) {
                direction[site.hub] -= 1.0;
                let prices = site.costs.iter().zip(&self.tables.supply).zip(&self.multipliers);
                for (part, ((cost, supply), multiplier)) in direction.iter_mut().zip(prices) {
                    *part -= f64::from(cost + site.capacity_multiplier * supply < *multiplier);
                }
            }
            let norm: f64 = direction.iter().zip(&self.weights).map(|(part, weight)| weight * part * part).sum();
            if value > target || norm < LEAST_NORM {
                break;
            }
            let length = pace * OVERSHOOT * (target - value) / norm;
            let moves = direction.iter().zip(&self.weights).map(|(part, weight)| length * weight * part);
            self.multipliers.iter_mut().zip(moves).for_each(|(multiplier, step)| *multiplier += step);
        }
        self.multipliers = best.1;
        best.0
    }

    /// The sites that are open under the present multipliers; at least one, if there is any.
    pub fn open_sites(&mut self) -> impl Iterator<Item = &Site> {
        self.evaluate(None);
        let best = least_by(0..self.sites.len(), |&index| self.sites[index].reduced_cost);
        self.open.extend(best.filter(|_| self.open.is_empty()));
        self.open.iter().map(|&index| &self.sites[index])
    }

    fn evaluate(&mut self, forced: Option<usize>) -> f64 {
        let Self { tables, sites, multipliers, open, gains, .. } = self;
        vectorised(
            #[inline(always)]
            || {
                for site in sites.iter_mut() {
                    (site.reduced_cost, site.capacity_multiplier) =
                        (site.opening - multipliers[site.hub] + total_gain(&site.costs, multipliers), 0.0);
                }
            },
        );
        let is_forced = |index: usize, site: &Site| Some(index) == forced || tables.given_hub(site.hub).is_some();
        let count = tables.model.hubs;
        for (index, site) in sites.iter_mut().enumerate() {
            if site.room.is_finite() && (site.reduced_cost < 0.0 || count.is_some() || is_forced(index, site)) {
                site.fill(multipliers, &tables.supply, gains);
            }
        }
        open.clear();
        open.extend(
            (0..sites.len())
                .filter(|&index| count.is_some() || sites[index].reduced_cost < 0.0 || is_forced(index, &sites[index])),
        );
        if let Some(count) = count.filter(|&count| count < open.len()) {
            let key = |index: usize| if is_forced(index, &sites[index]) { f64::MIN } else { sites[index].reduced_cost };
            open.select_nth_unstable_by(count, |&a, &b| key(a).total_cmp(&key(b)).then(a.cmp(&b)));
            open.truncate(count);
        }
        self.constant
            + multipliers.iter().sum::<f64>()
            + open.iter().map(|&index| sites[index].reduced_cost).sum::<f64>()
    }
}

impl Site {
    /// Takes back the gains that its room does not hold, the poorest first.
    fn fill(&mut self, multipliers: &[f64], supply: &[f64], gains: &mut Vec<(f64, f64)>) {
        gains.clear();
        let clients = self
            .costs
            .iter()
            .zip(multipliers)
            .zip(supply)
            .filter(|((cost, multiplier), supply)| cost < multiplier && **supply > 0.0);
        gains.extend(clients.map(|((cost, multiplier), &supply)| ((multiplier - cost) / supply, supply)));
        let mut excess = gains.iter().map(|gain| gain.1).sum::<f64>() - self.room;
        if excess > 0.0 {
            gains.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
            for &(rate, supply) in gains.iter() {
                (self.reduced_cost, self.capacity_multiplier, excess) =
                    (self.reduced_cost + rate * supply.min(excess), rate, excess - supply);
                if excess <= 0.0 {
                    return;
                }
            }
        }
    }
}

/// Σ min(0, cost − multiplier), in the same order on every machine.
#[inline(always)]
fn total_gain(costs: &[f64], multipliers: &[f64]) -> f64 {
    let gain = |cost: f64, multiplier: f64| if cost - multiplier < 0.0 { cost - multiplier } else { 0.0 };
    let ((blocks, rest), (others, other_rest)) = (costs.as_chunks::<LANES>(), multipliers.as_chunks::<LANES>());
    let mut sums = [0.0; LANES];
    for (costs, multipliers) in blocks.iter().zip(others) {
        sums = std::array::from_fn(|lane| sums[lane] + gain(costs[lane], multipliers[lane]));
    }
    let halves: [f64; LANES / 4] =
        std::array::from_fn(|lane| (sums[lane] + sums[lane + 4]) + (sums[lane + 8] + sums[lane + 12]));
    halves.iter().sum::<f64>()
        + rest.iter().zip(other_rest).map(|(&cost, &multiplier)| gain(cost, multiplier)).sum::<f64>()
}
