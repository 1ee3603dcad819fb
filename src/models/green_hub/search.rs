//! The moves of the iterated local search: open, close or swap hubs, and descend.

use hublab_methods::iterated_local_search::{self, LocalSearch};
use hublab_methods::{PenaltyWeight, Price, Rng, Schedule, Tracker, least_by, lottery};
use rand::RngExt;
use rand::seq::IndexedRandom;

use super::Solution;
use super::descent::Descent;
use super::evaluator::Evaluator;
use super::network::Network;
use super::tables::Tables;

/// The penalty weight's change after an iteration: larger follows the border of feasibility sooner, but swings more.
const PENALTY_STEP: f64 = 0.02;
/// The first epoch has this many iterations, and one for each site.
const FIRST_EPOCH: usize = 50;
/// Iterations after which the running sums are rebuilt.
const REFRESH: u64 = 4096;

/// The chance that a perturbation moves just one node. Without limits, little keeps the descent from undoing that.
const REALLOCATION: f64 = 0.35;
const UNLIMITED_REALLOCATION: f64 = 0.03;
/// The chance that this node goes to any hub, and not to its next nearest.
const TO_ANY_HUB: f64 = 0.3;
/// Where the number of hubs is free: the chance of closing one, and of closing or opening one, instead of a swap.
const CLOSING: f64 = 0.15;
const CLOSING_OR_OPENING: f64 = 0.35;
/// The chance of stopping after each change: lower jumps further, and leaves the descent more to mend.
const LAST_CHANGE: f64 = 0.75;
/// The chance that a new hub is any node, and not the better of two.
const BLIND_CHOICE: f64 = 0.5;

/// The hub that a swap closes.
#[derive(Clone, Copy)]
enum Leaving {
    Own,
    Any,
    MostDispensable,
}

const LEAVING: [(Leaving, u32); 3] = [(Leaving::Own, 3), (Leaving::Any, 2), (Leaving::MostDispensable, 5)];

struct Moves<'a> {
    /// The candidate.
    network: Network<'a>,
    current: Vec<usize>,
    descent: Descent,
    evaluator: Evaluator,
    losses: Vec<f64>,
    iterations: u64,
}

pub fn run(tables: &Tables<'_>, schedule: &Schedule, rng: &mut Rng, tracker: &mut Tracker<Solution>) {
    let (current, weight) = (random_allocation(tables, rng), PenaltyWeight::new(tables.typical_weight(), PENALTY_STEP));
    let (network, descent) = (Network::new(tables, &current), Descent::new(tables, weight.value));
    let (price, evaluator, losses) = (network.settled_price(), Evaluator::default(), vec![0.0; tables.nodes]);
    let moves = Moves { network, current, descent, evaluator, losses, iterations: 0 };
    iterated_local_search::run(moves, price, weight, schedule, rng, tracker);
}

impl LocalSearch<Solution> for Moves<'_> {
    const TEMPERATURE: f64 = 0.02;
    const POLISH: f64 = 1e-3;

    fn restart(&mut self, best: Option<Solution>, rng: &mut Rng) -> Price {
        self.current = best.map_or_else(|| random_allocation(self.network.tables, rng), |best| best.hub_of());
        self.network.restore(&self.current);
        self.network.settled_price()
    }

    fn perturb(&mut self, rng: &mut Rng) {
        self.iterations += 1;
        if self.iterations.is_multiple_of(REFRESH) {
            self.network = Network::new(self.network.tables, &self.current);
        }
        self.network.is_changed.fill(false);
        perturb(&mut self.network, &mut self.losses, rng);
    }

    /// Around the changed hubs.
    fn descend(&mut self, weight: f64, tracker: &mut Tracker<Solution>) -> Price {
        self.descent.weight = weight;
        self.descent.run(&mut self.network, &mut |network| {
            tracker.count_evaluations(std::mem::take(&mut network.evaluations));
            tracker.should_stop()
        });
        self.network.settled_price()
    }

    /// Everywhere, since a change also shifts the costs of distant clusters a little.
    fn polish(&mut self, tracker: &mut Tracker<Solution>) -> Price {
        self.network.is_changed.fill(true);
        self.descend(self.descent.weight, tracker)
    }

    /// A new best is priced again from nothing, since the running sums drift.
    fn offer(&mut self, tracker: &mut Tracker<Solution>) {
        let Self { network, evaluator, .. } = self;
        if network.is_feasible() && tracker.is_improvement(network.price.cost) {
            network.price = evaluator.price(network.tables, &network.hub_of);
            if network.price.violation == 0.0 {
                tracker.offer(network.price.cost, || evaluator.solution(network.tables, &network.hub_of));
            }
        }
        tracker.count_evaluations(1);
    }

    fn settle(&mut self, is_accepted: bool) {
        if is_accepted {
            self.current.copy_from_slice(&self.network.hub_of)
        } else {
            self.network.restore(&self.current)
        }
    }

    fn sites(&self) -> usize {
        self.network.hubs.len()
    }

    fn first_epoch(&self) -> usize {
        FIRST_EPOCH + self.network.tables.model.sites.len()
    }
}

fn random_allocation(tables: &Tables<'_>, rng: &mut Rng) -> Vec<usize> {
    let count = tables.model.hubs.unwrap_or_else(|| rng.random_range(1..=tables.nodes.isqrt()));
    tables.random_allocation(count, rng, |node, hubs, _| nearest(tables, node, hubs.iter().copied()))
}

/// The node itself if there are no hubs.
pub fn nearest(tables: &Tables<'_>, node: usize, hubs: impl Iterator<Item = usize>) -> usize {
    let distance = tables.model.distance.row(node);
    least_by(hubs, |&hub| distance[hub]).unwrap_or(node)
}

fn perturb(network: &mut Network<'_>, losses: &mut [f64], rng: &mut Rng) {
    let tables = network.tables;
    let is_free = tables.model.hubs.is_none();
    let is_unlimited =
        tables.is_plain && tables.model.sites.iter().all(|&site| tables.hub_capacity[site].is_infinite());
    let reallocation = if is_unlimited { UNLIMITED_REALLOCATION } else { REALLOCATION };
    let is_settled = tables.optional_sites.is_empty() || tables.model.hubs == Some(tables.model.rules.open.len());
    loop {
        match (closed_site(network, rng).filter(|_| !is_settled), rng.random::<f64>()) {
            (site, _) if (site.is_none() && (is_settled || !is_free)) || rng.random_bool(reallocation) => {
                let everywhere = site.filter(|_| tables.model.sites.len() == tables.nodes);
                reallocate(network, everywhere.unwrap_or_else(|| rng.random_range(0..tables.nodes)), rng);
            }
            (_, draw) if is_free && draw < CLOSING && network.hubs.len() > 1 => {
                close(network, random_hub(network, rng))
            }
            (Some(site), draw) if is_free && draw < CLOSING_OR_OPENING => open(network, site),
            (Some(site), _) => {
                let (own, other) = (network.hub_of[site], random_hub(network, rng));
                open(network, site);
                let leaving = match lottery(LEAVING, rng) {
                    Leaving::Own if tables.given_hub(own).is_none() => own,
                    Leaving::Any if tables.given_hub(other).is_none() => other,
                    _ => most_dispensable(network, site, losses, rng),
                };
                close(network, leaving);
            }
            (None, _) => {}
        }
        if rng.random_bool(LAST_CHANGE) {
            return;
        }
    }
}

fn reallocate(network: &mut Network<'_>, node: usize, rng: &mut Rng) {
    if !network.is_hub(node) {
        let (own, other) = (network.hub_of[node], random_hub(network, rng));
        let next = nearest(network.tables, node, network.hubs.iter().copied().filter(|&hub| hub != own));
        network.shift(node, if next == node || rng.random_bool(TO_ANY_HUB) { other } else { next });
    }
}

fn random_hub(network: &Network<'_>, rng: &mut Rng) -> usize {
    network.hubs.choose(rng).copied().unwrap_or(0)
}

/// It may be the better of two: cheaper to open, or else busier.
fn closed_site(network: &Network<'_>, rng: &mut Rng) -> Option<usize> {
    let tables = network.tables;
    let draws = if rng.random_bool(BLIND_CHOICE) { 1 } else { 2 };
    let sites = &tables.model.sites;
    let closed =
        std::iter::repeat_with(|| sites[rng.random_range(0..sites.len())]).filter(|&site| !network.is_hub(site));
    let appeal = |&node: &usize| tables.model.hub_cost[node] - tables.access[(node, network.hub_of[node])];
    least_by(closed.take(if network.hubs.len() < sites.len() { draws } else { 0 }), appeal)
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
    let others = network.hubs.iter().copied().filter(|&hub| hub != kept && tables.given_hub(hub).is_none());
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

/// A hub that must open stays as it is.
fn close(network: &mut Network<'_>, hub: usize) {
    if network.tables.given_hub(hub).is_some() {
        return;
    }
    for node in 0..network.tables.nodes {
        if network.hub_of[node] == hub {
            let others = network.hubs.iter().copied().filter(|&other| other != hub);
            network.shift(node, nearest(network.tables, node, others));
        }
    }
}
