//! The master for few customers, which holds only the sites. One subproblem divides the customers among them.
//!
//! Its LP over whole columns gives a linear cut. With π the customers' prices from `restricted_master`:
//!
//! ```text
//! θ ≥ Σ_i π_i + Σ_f feed_f · min over f's columns D of (cost_f(D) − π(D))
//! ```
//!
//! Where that falls short of the sites' true cost, an integer cut (Laporte and Louveaux 1993) adds the difference.

use std::collections::HashMap;
use std::sync::Arc;

use hublab_methods::benders::{
    Cut, Decomposition, Enumeration, Heuristic, LEAST_SHARE, Query, Remainder, Search, Subproblems,
};
use hublab_methods::linear::{Program, Row};
use hublab_methods::sorted_by;
use hublab_routing::exact::{SubsetCosts, integer_cut};

use super::columns::Columns;
use super::enumeration;
use super::multipliers::{Multiplier, Prices, multipliers};
use super::partition::{Partition, best_partition};
use super::restricted_master::RestrictedMaster;
use crate::Solution;
use crate::network::{Network, Sites};
use crate::siting::Siting;

/// Only points near the core have more feeds with a share, and the largest shares give good enough prices there.
const MOST_SHARES: usize = 48;

struct BySites<'a> {
    siting: Siting<'a>,
    columns: Columns<'a, SubsetCosts<'a>>,
    restricted_master: RestrictedMaster,
    /// Of everything but the fixed costs. It is the master's last variable.
    theta: usize,
    /// The master asks twice about a point: for a solution, and for cuts.
    last: Option<Arc<Duals>>,
    /// By the open feeds.
    partitions: HashMap<Vec<usize>, Partition>,
    is_settled: bool,
}

struct Duals {
    /// The feeds with a share in the point.
    open: Vec<(usize, f64)>,
    /// By feed.
    multipliers: Vec<Multiplier>,
    prices: Prices,
}

/// `None` if the customers are too many.
pub fn build(network: &Network) -> Option<(Program, Subproblems<'_, Solution>)> {
    let (columns, mut program) = (Columns::enumerated(network)?, Program::default());
    let (siting, total) = (Siting::new(network, &mut program), network.level.total_load()[0]);
    let capacities = network.hub_capacity.iter().map(|capacity| capacity.min(total));
    program.require(Row::at_least(siting.hubs.iter().copied().zip(capacities), total));
    let (theta, restricted_master) = (program.recourse(), RestrictedMaster::new(network.level.facilities));
    let (last, partitions) = (None, HashMap::new());
    Some((
        program,
        Box::new(BySites { siting, columns, restricted_master, theta, last, partitions, is_settled: false }),
    ))
}

impl BySites<'_> {
    /// With their shares, which add up to the number of hubs.
    fn open_feeds(&self, point: &[f64]) -> Vec<(usize, f64)> {
        let hubs = self.columns.network.hubs;
        let shares = self.siting.feeds.iter().map(|feed| point[feed.variable]).enumerate();
        let mut open = sorted_by(shares.filter(|own| own.1 > LEAST_SHARE), |own| -own.1);
        open.truncate(MOST_SHARES.max(hubs));
        open.sort_by_key(|own| own.0);
        let scale = hubs as f64 / open.iter().map(|own| own.1).sum::<f64>();
        open.into_iter().map(|(feed, share)| (feed, share * scale)).collect()
    }

    /// `None` if the clock runs out first.
    fn duals(&mut self, query: &Query<'_>) -> Option<Arc<Duals>> {
        let open = self.open_feeds(query.point);
        if self.last.as_ref().is_none_or(|last| last.open != open) {
            self.columns.prepare(query.clock).then_some(())?;
            let multipliers = multipliers(self.columns.network, &self.siting.feeds, &open);
            let (own, shares): (Vec<_>, Vec<_>) = open.iter().map(|&(feed, share)| (multipliers[feed], share)).unzip();
            let prices = self.restricted_master.prices(&self.columns, &own, &shares, query.clock);
            self.last = Some(Arc::new(Duals { open, multipliers, prices }));
        }
        self.last.clone()
    }

    /// The feeds of an integral point, with the required and then the cheapest idle centrals, and their best partition.
    fn settle(&mut self, duals: &Duals, query: &Query<'_>) -> Option<(Sites, Partition)> {
        let (network, feeds) = (self.columns.network, &self.siting.feeds);
        // The search sees what a central's flow costs as soon as all its hubs have their columns.
        let open = sorted_by(duals.open.iter().map(|own| own.0), |&feed| feeds[feed].central as f64);
        let (hubs, central_of): (_, Vec<usize>) =
            open.iter().map(|&feed| (feeds[feed].hub, feeds[feed].central)).unzip();
        let mut sites = Sites { hubs, central_of, centrals: Vec::new() };
        let mut needed = sites.central_of.clone();
        needed.extend(network.lacking(&sites).filter_map(|own| own.central));
        let rank = |central: &usize| if needed.contains(central) { f64::MIN } else { network.central_cost[*central] };
        sites.centrals = sorted_by(0..network.central_nodes.len(), rank)[..network.centrals].to_vec();
        if !self.partitions.contains_key(&open) {
            let multipliers: Vec<Multiplier> = open.iter().map(|&feed| duals.multipliers[feed]).collect();
            let partition =
                best_partition(&self.columns, &sites, &multipliers, 0.0, &duals.prices, query.cutoff, query.clock)?;
            self.partitions.insert(open.clone(), partition);
        }
        Some((sites, self.partitions.get(&open)?.clone()))
    }
}

impl Decomposition<Solution> for BySites<'_> {
    /// Halfway between an even spread and the start.
    fn core(&self, start: Option<&Solution>) -> Vec<f64> {
        let network = self.columns.network;
        let mut core = vec![network.hubs as f64 / self.siting.feeds.len() as f64; self.theta + 1];
        if let Some((sites, _)) = start.map(|start| network.parts(start)) {
            core.iter_mut().for_each(|value| *value *= 0.5);
            self.siting.ones(&sites).for_each(|variable| core[variable] += 0.5);
        }
        core
    }

    fn separate(&mut self, query: &Query<'_>, cuts: &mut Vec<Cut>) {
        let Some(duals) = self.duals(query) else { return };
        let (theta, constant, mut terms) = (self.theta, duals.prices.of(self.columns.traffic.everyone), Vec::new());
        let feeds = self.siting.feeds.iter().map(|feed| feed.variable).zip(duals.multipliers.iter().copied());
        let (variables, multipliers): (Vec<_>, Vec<_>) = feeds.filter(|own| !query.is_eliminated[own.0]).unzip();
        let reduced_costs = self.columns.least_reduced_costs(&multipliers, &duals.prices);
        for (variable, reduced_cost) in variables.into_iter().zip(reduced_costs) {
            match reduced_cost {
                f64::INFINITY => cuts.push(Cut::Feasibility(Row::choose_at_most([variable], 0))),
                reduced_cost => terms.push((variable, reduced_cost)),
            }
        }
        cuts.push(Cut::Optimality { theta, constant, terms: terms.clone() });
        if let Some((sites, (objective, _))) = query.is_integral.then(|| self.settle(&duals, query)).flatten() {
            // The number of hubs is fixed, so the open feeds alone tell the design.
            let open = duals.open.iter().map(|own| self.siting.feeds[own.0].variable);
            let cost = objective - self.columns.network.backbone_cost(&sites, &[]);
            cuts.extend(integer_cut((theta, constant, &terms), open, query.point, cost));
        }
    }

    fn solution(&mut self, query: &Query<'_>) -> Option<(f64, Solution)> {
        let duals = query.is_integral.then(|| self.duals(query))??;
        let (sites, (_, sets)) = self.settle(&duals, query)?;
        self.columns.solution(&sites, &sets?)
    }

    fn heuristic(&mut self) -> Option<&mut dyn Heuristic<Solution>> {
        Some(self)
    }

    fn enumeration(&mut self) -> Option<&mut dyn Enumeration<Solution>> {
        Some(self)
    }
}

impl Heuristic<Solution> for BySites<'_> {
    fn rounding(&mut self, query: &Query<'_>) -> Option<(f64, Solution)> {
        self.siting.round(query.point, |_, _| 0.0)
    }
}

impl Enumeration<Solution> for BySites<'_> {
    /// It settles the whole tree, reaches the gap, or uses up the time.
    fn at_node(&mut self, _: &Remainder<'_>, search: &mut Search<'_, Solution>) -> bool {
        let (columns, clock) = (&mut self.columns, search.tracker.clock());
        if !self.is_settled && enumeration::suits(columns.network) && columns.prepare(clock) {
            columns.by_hub.iter_mut().for_each(|own| own.retain(|column| column.set != 0));
            self.is_settled = enumeration::solve(columns, search.gap(), search.tracker).is_some();
        }
        self.is_settled
    }
}
