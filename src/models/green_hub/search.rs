//! Iterated local search: open, close or swap hubs, descend, and accept by annealing's rule.

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::Solution;
use super::descent::Descent;
use super::evaluator::Evaluator;
use super::network::Network;
use super::tables::Tables;
use crate::methods::{Epochs, PenaltyWeight, Rng, Tracker, least_by};

/// The starting temperature, as a share of the cost per hub.
const TEMPERATURE: f64 = 0.02;
const POLISH: f64 = 1e-3;
/// Iterations after which the running sums are rebuilt.
const REFRESH: u64 = 4096;

pub fn run(tables: &Tables<'_>, rng: &mut Rng, tracker: &mut Tracker<Solution>) {
    let mut current = random_allocation(tables, rng);
    let mut network = Network::new(tables, &current);
    let mut current_price = network.price;
    let mut weight = PenaltyWeight::new(tables.typical_weight(), 0.02);
    let mut descent = Descent::new(tables, weight.value);
    let mut evaluator = Evaluator::default();
    let mut epochs = Epochs::new(tables.nodes + 50);
    let mut losses = vec![0.0; tables.nodes];
    loop {
        descent.weight = weight.value;
        let (best, before) = (tracker.best_objective(), current_price.cost);
        let mut should_stop = |network: &mut Network<'_>| {
            tracker.count_evaluations(std::mem::take(&mut network.evaluations));
            tracker.should_stop()
        };
        descent.run(&mut network, &mut should_stop);
        // A change also shifts the costs of distant clusters a little, which matters only close to the best.
        if network.price.cost < best * (1.0 + POLISH) && (network.price.cost - before).abs() > 1e-9 * before {
            network.is_changed.fill(true);
            descent.run(&mut network, &mut should_stop);
        }
        if network.is_feasible() && tracker.is_improvement(network.price.cost) {
            network.price = evaluator.price(tables, &network.hub_of, None);
            if network.price.violation == 0.0 {
                tracker.offer(network.price.cost, || evaluator.solution(tables, &network.hub_of));
            }
        }
        tracker.count_evaluations(1);
        if tracker.should_stop() {
            return;
        }
        tracker.end_iteration();

        let tolerance = epochs.tolerance(TEMPERATURE * current_price.cost / network.hubs.len() as f64, rng);
        if network.price.at(weight.value) <= current_price.at(weight.value) + tolerance {
            current.copy_from_slice(&network.hub_of);
        }
        network.restore(&current);
        weight.observe(network.is_feasible());
        if epochs.advance() {
            // Every other epoch starts afresh, and the rest go on from the best.
            let best = tracker.best_solution().filter(|_| epochs.completed % 2 == 1);
            current = best.map_or_else(|| random_allocation(tables, rng), |best| best.hub_of());
            network.restore(&current);
        }
        if tracker.iterations().is_multiple_of(REFRESH) {
            network = Network::new(tables, &current);
        }
        current_price = network.price;
        network.is_changed.fill(false);
        perturb(&mut network, &mut losses, rng);
    }
}

fn random_allocation(tables: &Tables<'_>, rng: &mut Rng) -> Vec<usize> {
    let count = tables.model.hubs.unwrap_or_else(|| rng.random_range(1..=tables.nodes.isqrt()));
    let hubs = rand::seq::index::sample(rng, tables.nodes, count).into_vec();
    (0..tables.nodes)
        .map(|node| if hubs.contains(&node) { node } else { nearest(tables, node, hubs.iter().copied()) })
        .collect()
}

/// The node itself if there are no hubs.
pub fn nearest(tables: &Tables<'_>, node: usize, hubs: impl Iterator<Item = usize>) -> usize {
    let distance = tables.model.distance.row(node);
    least_by(hubs, |&hub| distance[hub]).unwrap_or(node)
}

fn perturb(network: &mut Network<'_>, losses: &mut [f64], rng: &mut Rng) {
    let tables = network.tables;
    let is_free = tables.model.hubs.is_none();
    let reallocation = if tables.is_plain && tables.hub_capacity[0].is_infinite() { 0.03 } else { 0.35 };
    loop {
        match (random_spoke(network, rng), rng.random::<f64>()) {
            (Some(node), _) if rng.random_bool(reallocation) => {
                let (own, other) = (network.hub_of[node], random_hub(network, rng));
                let next = nearest(tables, node, network.hubs.iter().copied().filter(|&hub| hub != own));
                network.shift(node, if next == node || rng.random_bool(0.3) { other } else { next });
            }
            (_, draw) if is_free && draw < 0.15 && network.hubs.len() > 1 => close(network, random_hub(network, rng)),
            (Some(node), draw) if is_free && draw < 0.35 => open(network, node),
            (Some(node), _) => {
                let (own, other) = (network.hub_of[node], random_hub(network, rng));
                open(network, node);
                let leaving = match rng.random_range(0..10) {
                    0..3 => own,
                    3..5 => other,
                    _ => most_dispensable(network, node, losses, rng),
                };
                close(network, leaving);
            }
            (None, _) => {}
        }
        if rng.random_bool(0.75) {
            return;
        }
    }
}

fn random_hub(network: &Network<'_>, rng: &mut Rng) -> usize {
    network.hubs.choose(rng).copied().unwrap_or(0)
}

/// A node that is no hub. Half the time it is the better of two: cheaper to open, or else busier.
fn random_spoke(network: &Network<'_>, rng: &mut Rng) -> Option<usize> {
    let tables = network.tables;
    let draws = if rng.random_bool(0.5) { 1 } else { 2 };
    let spokes = std::iter::repeat_with(|| rng.random_range(0..tables.nodes)).filter(|&node| !network.is_hub(node));
    let appeal = |&node: &usize| tables.model.hub_cost[node] - tables.access[(node, network.hub_of[node])];
    least_by(spokes.take(if network.hubs.len() < tables.nodes { draws } else { 0 }), appeal)
}

/// The hub other than `kept` whose nodes lose least by going elsewhere, give or take some noise.
fn most_dispensable(network: &Network<'_>, kept: usize, losses: &mut [f64], rng: &mut Rng) -> usize {
    let tables = network.tables;
    network.hubs.iter().for_each(|&hub| losses[hub] = -tables.model.hub_cost[hub]);
    for (node, &own) in network.hub_of.iter().enumerate() {
        let access = tables.access.row(node);
        let elsewhere = network
            .hubs
            .iter()
            .fold(f64::MAX, |least, &hub| if hub != own && access[hub] < least { access[hub] } else { least });
        losses[own] += elsewhere - access[own];
    }
    let others = network.hubs.iter().copied().filter(|&hub| hub != kept);
    least_by(others, |&hub| losses[hub] + losses[hub].abs() * rng.random::<f64>()).unwrap_or(kept)
}

/// Makes `site` a hub, with the nodes that reach it more cheaply than their own.
fn open(network: &mut Network<'_>, site: usize) {
    let access = &network.tables.access;
    network.shift(site, site);
    for node in 0..network.tables.nodes {
        if !network.is_hub(node) && access[(node, site)] < access[(node, network.hub_of[node])] {
            network.shift(node, site);
        }
    }
}

fn close(network: &mut Network<'_>, hub: usize) {
    for node in 0..network.tables.nodes {
        if network.hub_of[node] == hub {
            let others = network.hubs.iter().copied().filter(|&other| other != hub);
            network.shift(node, nearest(network.tables, node, others));
        }
    }
}
