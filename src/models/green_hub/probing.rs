//! Eliminates hubs and allocations by probing.
//!
//! With the cuts priced in, what is left is a linear facility location problem. Its Lagrangian bound, re-optimised
//! with one hub forced open, is far stronger than that hub's reduced cost.
//!
//! With multipliers λ on Σ_k z_ik = 1 (Cornuéjols, Fisher and Nemhauser 1977), and the best hubs open:
//!
//! ```text
//! L(λ) = constant + Σ_i λ_i + Σ_{k open} (c_kk − λ_k + Σ_{i≠k} min(0, c_ik − λ_i))
//! ```
//!
//! Hub k goes if L exceeds the cutoff with k forced open, and z_ik if L + c_ik − λ_i does.

use super::design::Design;
use super::tables::Tables;
use crate::methods::benders::{LinearBound, Query};

/// Subgradient steps for each hub: more eliminate more, at a pass over all allocations each.
const STEPS: usize = 40;
/// A hub that the LP opens further than this cannot be ruled out, so its bound gets no steps.
const SURELY_OPEN: f64 = 0.9;
/// Times Polyak's (1969) step towards the cutoff, since the bound has to pass it and not just reach it.
const OVERSHOOT: f64 = 1.2;
/// Multiplies the steps after one that brings no gain.
const SLOWING: f64 = 0.8;
/// The part of the last direction that is kept, which damps the zigzag.
const MOMENTUM: f64 = 0.5;
/// A direction with a smaller square is none.
const LEAST_NORM: f64 = 1e-9;

struct Site {
    hub: usize,
    /// The nodes that may still use it, other than itself, and their costs there.
    clients: Vec<(usize, f64)>,
    opening: f64,
    /// What opening it adds under the present multipliers.
    worth: f64,
}

struct Relaxation {
    sites: Vec<Site>,
    count: Option<usize>,
    constant: f64,
    /// One for each node's duty to have exactly one hub.
    multipliers: Vec<f64>,
    order: Vec<usize>,
}

pub fn eliminate(
    tables: &Tables<'_>,
    design: &Design,
    bound: &LinearBound,
    cutoff: f64,
    query: &Query<'_>,
) -> Vec<usize> {
    let (nodes, allocations) = (tables.nodes, tables.nodes * tables.model.sites.len());
    let is_alive = |node: usize, hub: usize| !query.is_eliminated[design.allocate(node, hub)];
    let site = |hub: usize| {
        let clients = (0..nodes)
            .filter(|&node| node != hub && is_alive(node, hub))
            .map(|node| (node, bound.costs[design.allocate(node, hub)]));
        Site { hub, clients: clients.collect(), opening: bound.costs[design.open(hub)], worth: 0.0 }
    };
    let others = bound.costs.iter().zip(query.is_eliminated).skip(allocations).filter(|(_, gone)| !**gone);
    let mut relaxation = Relaxation {
        sites: tables.model.sites.iter().copied().filter(|&hub| is_alive(hub, hub)).map(site).collect(),
        count: tables.model.hubs,
        constant: bound.constant + others.map(|(cost, _)| cost.min(0.0)).sum::<f64>(),
        multipliers: vec![0.0; nodes],
        order: Vec::new(),
    };
    let mut keeps = vec![false; allocations];
    for index in (0..relaxation.sites.len()).rev() {
        let hub = relaxation.sites[index].hub;
        let steps = if query.point[design.open(hub)] > SURELY_OPEN || query.clock.is_up() { 1 } else { STEPS };
        let (value, multipliers) = relaxation.force_open(index, cutoff, steps);
        if value > cutoff {
            relaxation.sites.swap_remove(index);
            continue;
        }
        keeps[design.open(hub)] = true;
        relaxation.sites[index].clients.retain(|&(node, cost)| value + cost - multipliers[node] <= cutoff);
        relaxation.sites[index].clients.iter().for_each(|&(node, _)| keeps[design.allocate(node, hub)] = true);
    }
    (0..allocations).filter(|&variable| !keeps[variable] && !query.is_eliminated[variable]).collect()
}

impl Relaxation {
    /// The best bound that subgradient steps find with this site open, and its multipliers.
    fn force_open(&mut self, forced: usize, cutoff: f64, steps: usize) -> (f64, Vec<f64>) {
        self.multipliers.fill(0.0);
        let mut best = (f64::NEG_INFINITY, self.multipliers.clone());
        let (mut direction, mut pace) = (vec![0.0; self.multipliers.len()], 1.0);
        for _ in 0..steps {
            let value = self.evaluate(forced);
            if value > best.0 {
                best = (value, self.multipliers.clone());
            } else {
                pace *= SLOWING;
            }
            direction.iter_mut().for_each(|part| *part = MOMENTUM * *part + 1.0);
            for site in self.order.iter().map(|&index| &self.sites[index]) {
                direction[site.hub] -= 1.0;
                site.clients
                    .iter()
                    .filter(|&&(node, cost)| cost < self.multipliers[node])
                    .for_each(|&(node, _)| direction[node] -= 1.0);
            }
            let norm: f64 = direction.iter().map(|part| part * part).sum();
            if value > cutoff || norm < LEAST_NORM {
                break;
            }
            let length = pace * OVERSHOOT * (cutoff - value) / norm;
            self.multipliers.iter_mut().zip(&direction).for_each(|(multiplier, part)| *multiplier += length * part);
        }
        best
    }

    /// Leaves the open sites in `order`.
    fn evaluate(&mut self, forced: usize) -> f64 {
        for site in &mut self.sites {
            let gains: f64 = site.clients.iter().map(|&(node, cost)| (cost - self.multipliers[node]).min(0.0)).sum();
            site.worth = site.opening - self.multipliers[site.hub] + gains;
        }
        let sites = &self.sites;
        self.order.clear();
        self.order.extend(
            (0..sites.len()).filter(|&index| index != forced && (self.count.is_some() || sites[index].worth < 0.0)),
        );
        self.order.sort_by(|&a, &b| sites[a].worth.total_cmp(&sites[b].worth));
        self.order.truncate(self.count.map_or(usize::MAX, |count| count - 1));
        self.order.push(forced);
        self.constant
            + self.multipliers.iter().sum::<f64>()
            + self.order.iter().map(|&index| sites[index].worth).sum::<f64>()
    }
}
