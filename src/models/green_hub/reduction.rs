//! A Lagrangian reduction test: it rules out most hubs and allocations before the master exists, whose LP would otherwise
//! have n² columns.
//!
//! The optimality cut at a whole allocation needs one dual solution for each two hubs, not for each two nodes. A mix of such
//! cuts makes the costs of `location` linear: the best solution's, a finer allocation's, and those of the relaxation's own solutions.

use hublab_core::input::Matrix;
use hublab_methods::lanes::{lower_to, vectorised};
use hublab_methods::{Clock, groups, least_by, sorted_by};

use super::location::Location;
use super::tables::Tables;

/// Subgradient steps in the first round, and in each later one.
const STEPS: [usize; 2] = [300, 200];
/// The weight of the second cut. That of later ones falls by this factor after a gain, and by its square after a loss.
const SECOND_WEIGHT: f64 = 0.5;
const FADING: f64 = 0.6;
/// The fine allocation has at least this many clusters, or this many for each hub.
const FINE_CLUSTERS: [usize; 2] = [24, 3];

pub struct MixedCuts<'a> {
    tables: &'a Tables<'a>,
    pub location: Location<'a>,
    bound: f64,
    /// Of the next cut in the mix.
    weight: f64,
}

impl<'a> MixedCuts<'a> {
    pub fn new(tables: &'a Tables<'a>, is_possible: impl Fn(usize, usize) -> bool) -> Self {
        let cost = |node: usize, hub: usize| is_possible(node, hub).then(|| direct_cost(tables, node, hub));
        let mut location = Location::new(tables, 0.0, cost);
        location.reset_multipliers();
        Self { tables, location, bound: f64::NEG_INFINITY, weight: 1.0 }
    }

    /// Mixes in the cut that is tight at this allocation, if that raises the bound, and returns the bound.
    pub fn try_cut(&mut self, hub_of: &[usize], cutoff: f64, clock: Clock) -> f64 {
        let (tables, sites) = (self.tables, Vec::from_iter(self.location.sites.iter().map(|site| site.hub)));
        let Some(slopes) = slopes(tables, &sites, hub_of, clock) else { return self.bound };
        let (before, weight) = ((self.location.sites.clone(), self.location.multipliers.clone()), self.weight);
        for (rank, site) in self.location.sites.iter_mut().enumerate() {
            let mix = |cost: &mut f64, node: usize, hub: usize| {
                *cost += weight * (direct_cost(tables, node, hub) + slopes[node][rank] - *cost)
            };
            mix(&mut site.opening, site.hub, site.hub);
            site.costs
                .iter_mut()
                .enumerate()
                .filter(|own| own.1.is_finite())
                .for_each(|(node, cost)| mix(cost, node, site.hub));
        }
        let is_first = self.bound.is_infinite();
        if is_first {
            self.location.reset_multipliers();
        }
        let bound = self.location.ascend(None, cutoff, STEPS[usize::from(!is_first)]);
        if bound > self.bound {
            (self.bound, self.weight) = (bound, SECOND_WEIGHT.min(weight * FADING));
        } else {
            ((self.location.sites, self.location.multipliers), self.weight) = (before, weight * FADING * FADING);
        }
        self.bound
    }

    /// The relaxation's open hubs, with each node at the cheapest.
    pub fn allocation(&mut self) -> Option<Vec<usize>> {
        let (tables, open) = (self.tables, Vec::from_iter(self.location.open_sites()));
        let hub_of = |node: usize| {
            let cheapest = least_by(&open, |site| if site.hub == node { f64::MIN } else { site.costs[node] })?;
            Some(tables.given_hub(node).unwrap_or(cheapest.hub))
        };
        (0..tables.nodes).map(hub_of).collect()
    }
}

/// Each node at the middle one of a small group. Its cut also sees the flow within the clusters of `best`.
pub fn fine_allocation(tables: &Tables<'_>, best: &[usize]) -> Vec<usize> {
    let (distance, mut hub_of) = (&tables.model.distance, vec![0; tables.nodes]);
    let clusters = FINE_CLUSTERS[0].max(FINE_CLUSTERS[1] * super::hubs_of(best).len());
    for group in groups(tables.nodes, &|from, to| distance[(from, to)], tables.nodes.div_ceil(clusters)) {
        let spread = |&middle: &usize| group.iter().map(|&node| distance[(node, middle)]).sum();
        let middle = least_by(group.iter().copied(), spread).unwrap_or(0);
        group.iter().for_each(|&node| hub_of[node] = middle);
    }
    hub_of
}

fn direct_cost(tables: &Tables<'_>, node: usize, hub: usize) -> f64 {
    tables.access[(node, hub)] + if node == hub { tables.model.hub_cost[hub] } else { 0.0 }
}

/// By node and rank among `sites`: its part of the cost between hubs.
fn slopes(tables: &Tables<'_>, sites: &[usize], hub_of: &[usize], clock: Clock) -> Option<Vec<Vec<f64>>> {
    let hubs = super::hubs_of(hub_of);
    let clusters = Vec::from_iter(hub_of.iter().map(|hub| hubs.partition_point(|other| other < hub)));
    let by_cluster = |flow: &Matrix| {
        let mut totals = vec![0.0; tables.nodes * hubs.len()];
        for (node, own) in totals.chunks_mut(hubs.len()).enumerate() {
            clusters.iter().zip(flow.row(node)).for_each(|(&cluster, flow)| own[cluster] += flow);
        }
        Matrix::from_cells(hubs.len(), totals)
    };
    let flows = [&tables.flow, &tables.reverse_flow].map(by_cluster);
    let rates =
        [&tables.rate, &tables.reverse_rate].map(|rate| Matrix::square(sites.len(), |k, m| rate[(sites[k], sites[m])]));
    let around = Vec::from_iter(
        hubs.iter().map(|&hub| sorted_by(0..sites.len(), |&rank| tables.model.distance[(hub, sites[rank])])),
    );
    let mut slopes = vec![vec![0.0; sites.len()]; tables.nodes];
    for ends in
        (0..hubs.len()).flat_map(|from| (0..hubs.len()).map(move |to| [from, to])).filter(|ends| ends[0] != ends[1])
    {
        if clock.is_up() {
            return None;
        }
        vectorised(
            #[inline(always)]
            || {
                let prices = unit_prices(&rates, ends.map(|end| &around[end][..]));
                for (node, own) in slopes.iter_mut().enumerate() {
                    if let Some(side) = ends.iter().position(|&end| end == clusters[node]) {
                        let flow = flows[side][(node, ends[1 - side])];
                        own.iter_mut().zip(&prices[side]).for_each(|(slope, price)| *slope += flow * price);
                    }
                }
            },
        );
    }
    Some(slopes)
}

/// u and v with u_k + v_m ≤ rate_km. The two sides take turns, each in its order, and each site gets the most that is left.
#[inline(always)]
fn unit_prices(rates: &[Matrix; 2], orders: [&[usize]; 2]) -> [Vec<f64>; 2] {
    let mut prices = [(); 2].map(|()| vec![f64::INFINITY; orders[0].len()]);
    prices[0][orders[0][0]] = 0.5 * rates[0][(orders[0][0], orders[1][0])];
    for (turn, side) in (0..orders[0].len()).flat_map(|turn| [(turn, 0), (turn, 1)]) {
        let site = orders[side][turn];
        let price = prices[side][site];
        for (other, rate) in prices[1 - side].iter_mut().zip(rates[side].row(site)) {
            lower_to(other, rate - price);
        }
    }
    prices
}
