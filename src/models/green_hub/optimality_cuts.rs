//! Optimality cuts from the dual of each pair's transportation problem.
//!
//! Nodes are put in groups of neighbours, and the pairs between two groups share a θ. A cut then touches
//! only those groups' allocations, which makes the master about √n times sparser than one cut for each origin.
//!
//! That problem is the pair's part of the path formulation of Skorin-Kapov, Skorin-Kapov and O'Kelly (1996). With its
//! duals u and v, and c_km the pair's cost in both directions through hubs k and m in the cleanest modes that suit it:
//!
//! ```text
//! θ_block ≥ Σ_{ij in block} (Σ_k u_k·z_ik + Σ_m v_m·z_jm − Σ_kmv r_kmv·y_kmv)
//! ```
//!
//! The duals r are zero where u_k + v_m ≤ c_km, as they always are on a plain instance.

use hublab_methods::benders::{CORE_SHARE, Cut, LEAST_SHARE, Query};
use hublab_methods::lanes::lesser;
use hublab_methods::linear::Program;
use hublab_methods::transport::Transport;
use hublab_methods::{groups, sorted_by};

use super::design::Design;
use super::tables::Tables;

/// Hubs with less weight at the core point are priced by lifting alone.
const LEAST_CORE_WEIGHT: f64 = 0.02;

#[derive(Clone, Copy)]
struct Block {
    theta: usize,
    groups: [usize; 2],
}

pub struct PairCuts {
    groups: Vec<Vec<usize>>,
    blocks: Vec<Block>,
    /// Any unit cost is valid where no mode suits a pair; this one steers the flow away.
    prohibitive: f64,
}

/// Prices one pair after another.
#[derive(Default)]
struct Pricer {
    prohibitive: f64,
    transport: Transport,
    costs: Vec<f64>,
    prices: [Vec<f64>; 2],
}

/// A node's remaining hubs, likeliest first, and its weights on the first of them.
struct Options {
    hubs: Vec<usize>,
    weights: Vec<f64>,
}

impl PairCuts {
    pub fn new(tables: &Tables<'_>, program: &mut Program) -> Self {
        // Larger groups make fewer θ, but denser and weaker cuts.
        let size = (tables.nodes as f64 * if tables.is_plain { 2.0 } else { 0.5 }).sqrt().ceil() as usize;
        let groups = groups(tables.nodes, &|from, to| tables.model.distance[(from, to)], size);
        let pairs = (0..groups.len()).flat_map(|first| (0..=first).map(move |second| [first, second]));
        let dirtiest = tables.model.modes.iter().map(|mode| mode.emission).fold(0.0, f64::max);
        Self {
            blocks: pairs.map(|groups| Block { theta: program.recourse(), groups }).collect(),
            groups,
            prohibitive: tables.model.discount * dirtiest * tables.model.distance.largest(),
        }
    }

    pub fn separate(&self, tables: &Tables<'_>, design: &Design, query: &Query<'_>, cuts: &mut Vec<Cut>) {
        let options = query.team.map(tables.nodes, || (), |(), node| Options::new(tables, design, query, node));
        let scratch = || {
            let slopes: Vec<Vec<f64>> = options.iter().map(|options| vec![0.0; options.hubs.len()]).collect();
            (Pricer { prohibitive: self.prohibitive, ..Pricer::default() }, slopes)
        };
        let answers = query.team.map(self.blocks.len(), scratch, |(pricer, slopes), index| {
            let (Block { theta, groups: [first, second] }, groups) = (self.blocks[index], &self.groups);
            if query.clock.is_up() {
                return None;
            }
            let mut terms = Vec::new();
            for (i, j) in groups[first].iter().flat_map(|&i| groups[second].iter().map(move |&j| (i, j))) {
                if (first != second || i < j) && tables.flow[(i, j)] + tables.flow[(j, i)] > 0.0 {
                    pricer.price_pair(tables, design, query, [i, j], [&options[i], &options[j]], &mut terms);
                    for (node, prices) in [i, j].into_iter().zip(&pricer.prices) {
                        slopes[node].iter_mut().zip(prices).for_each(|(slope, price)| *slope += price);
                    }
                }
            }
            let mut constant = 0.0;
            let others: &[usize] = if first == second { &[] } else { &groups[second] };
            for &node in groups[first].iter().chain(others) {
                // A node has exactly one hub, so the slope at its likeliest can move into the constant.
                let base = slopes[node].first().copied().unwrap_or(0.0);
                constant += base;
                terms.extend(
                    options[node]
                        .hubs
                        .iter()
                        .zip(&mut slopes[node])
                        .map(|(&hub, slope)| (design.allocate(node, hub), std::mem::take(slope) - base)),
                );
            }
            Some(Cut::Optimality { theta, constant, terms })
        });
        cuts.extend(answers.into_iter().flatten());
    }
}

impl Pricer {
    /// Leaves the pair's dual prices in `self.prices`, and adds those of the mode variables to `terms`.
    fn price_pair(
        &mut self,
        tables: &Tables<'_>,
        design: &Design,
        query: &Query<'_>,
        [i, j]: [usize; 2],
        options: [&Options; 2],
        terms: &mut Vec<(usize, f64)>,
    ) {
        let (forward, backward) = (tables.flow[(i, j)], tables.flow[(j, i)]);
        let Self { transport, costs, prices, prohibitive } = self;
        let support = || options[0].support().iter().flat_map(|&k| options[1].support().iter().map(move |&m| (k, m)));
        costs.clear();
        if tables.is_plain {
            costs
                .extend(support().map(|(k, m)| forward * tables.rate[(k, m)] + backward * tables.reverse_rate[(k, m)]));
            transport.solve(&options[0].weights, &options[1].weights, costs);
            return lift(transport, options, prices, |side, hub, others, price, bounds| {
                let (along, against) = if side == 0 { (forward, backward) } else { (backward, forward) };
                let (outward, inward) = (tables.rate.row(hub), tables.reverse_rate.row(hub));
                for (bound, &other) in bounds.iter_mut().zip(others) {
                    let limit = along * outward[other] + against * inward[other] - price;
                    *bound = lesser(limit, *bound);
                }
            });
        }
        let trips = |k, m| [Trip { tables, design, path: (i, k, m, j) }, Trip { tables, design, path: (j, m, k, i) }];
        let least = |k, m| trips(k, m).map(|trip| trip.least_cost(*prohibitive));
        let expected = |k, m| trips(k, m).map(|trip| trip.expected_cost(query.point, *prohibitive));
        costs.extend(support().map(|(k, m)| expected(k, m).iter().sum::<f64>()));
        transport.solve(&options[0].weights, &options[1].weights, costs);
        lift(transport, options, prices, |side, hub, others, price, bounds| {
            for (bound, &other) in bounds.iter_mut().zip(others) {
                *bound = bound
                    .min(if side == 0 { least(hub, other) } else { least(other, hub) }.iter().sum::<f64>() - price);
            }
        });
        // Where the prices exceed the cleanest modes' cost, choosing such a mode earns the difference back.
        let width = options[1].weights.len();
        for (at, (k, m)) in support().enumerate() {
            let (least, expected) = (least(k, m), expected(k, m));
            let (excess, room) =
                (prices[0][at / width] + prices[1][at % width] - least[0] - least[1], costs[at] - least[0] - least[1]);
            for (direction, trip) in trips(k, m).iter().enumerate().filter(|_| excess > 0.0 && room > 0.0) {
                let level = least[direction] + (expected[direction] - least[direction]) * excess / room;
                terms.extend(
                    trip.modes().filter(|&(_, cost)| cost < level).map(|(variable, cost)| (variable, cost - level)),
                );
            }
        }
    }
}

/// Extends the transport's prices to all hubs, giving each the highest that those before it allow.
///
/// `tighten(side, hub, others, price, bounds)` lowers each bound to the cost from `hub` to the other, less `price`.
fn lift(
    transport: &Transport,
    options: [&Options; 2],
    prices: &mut [Vec<f64>; 2],
    tighten: impl Fn(usize, usize, &[usize], f64, &mut [f64]),
) {
    for (side, solved) in [&transport.source_prices, &transport.sink_prices].into_iter().enumerate() {
        prices[side].clone_from(solved);
        prices[side].resize(options[side].hubs.len(), f64::INFINITY);
    }
    let mut done = options.map(|options| options.weights.len());
    let mut settle = |side: usize, rank: usize, from: usize| {
        let price = prices[side][rank];
        tighten(side, options[side].hubs[rank], &options[1 - side].hubs[from..], price, &mut prices[1 - side][from..]);
    };
    (0..2).for_each(|side| (0..done[side]).for_each(|rank| settle(side, rank, done[1 - side])));
    while (0..2).any(|side| done[side] < options[side].hubs.len()) {
        for side in 0..2 {
            if done[side] < options[side].hubs.len() {
                settle(side, done[side], done[1 - side]);
                done[side] += 1;
            }
        }
    }
}

impl Options {
    fn new(tables: &Tables<'_>, design: &Design, query: &Query<'_>, node: usize) -> Self {
        let core = |hub: usize| query.core.map_or(0.0, |core| core[design.allocate(node, hub)]);
        let weight = |hub: usize| {
            let own = query.point[design.allocate(node, hub)];
            (if own > LEAST_SHARE { own } else { 0.0 })
                + if core(hub) >= LEAST_CORE_WEIGHT { CORE_SHARE * core(hub) } else { 0.0 }
        };
        let remaining =
            tables.model.sites.iter().copied().filter(|&hub| !query.is_eliminated[design.allocate(node, hub)]);
        let hubs = sorted_by(sorted_by(remaining, |&hub| tables.access[(node, hub)]), |&hub| -weight(hub));
        let mut weights: Vec<f64> = hubs.iter().map(|&hub| weight(hub)).take_while(|&weight| weight > 0.0).collect();
        if weights.is_empty() && !hubs.is_empty() {
            weights.push(1.0);
        }
        let total: f64 = weights.iter().sum();
        weights.iter_mut().for_each(|weight| *weight /= total);
        Self { hubs, weights }
    }

    fn support(&self) -> &[usize] {
        &self.hubs[..self.weights.len()]
    }
}

/// One direction of a pair over one link: origin, its hub, the destination's hub, destination.
struct Trip<'a> {
    tables: &'a Tables<'a>,
    design: &'a Design,
    path: (usize, usize, usize, usize),
}

impl Trip<'_> {
    /// The variable and cost of each mode that suits the trip, cheapest first.
    fn modes(&self) -> impl Iterator<Item = (usize, f64)> {
        let (i, k, m, j) = self.path;
        let suitable = self.design.modes(k, m).iter().filter(|(mode, _)| self.tables.suits(self.path, *mode));
        suitable.map(move |&(mode, variable)| (variable, self.tables.flow[(i, j)] * self.tables.unit_cost(k, m, mode)))
    }

    fn least_cost(&self, prohibitive: f64) -> f64 {
        let (i, k, m, j) = self.path;
        let is_local = k == m && self.tables.suits(self.path, 0);
        if is_local {
            0.0
        } else {
            self.modes().next().map_or(prohibitive * self.tables.flow[(i, j)], |(_, cost)| cost)
        }
    }

    /// The cost under the point's mix of modes.
    fn expected_cost(&self, point: &[f64], prohibitive: f64) -> f64 {
        let (share, cost) = self
            .modes()
            .fold((0.0, 0.0), |sum, (variable, cost)| (sum.0 + point[variable], sum.1 + point[variable] * cost));
        if share > LEAST_SHARE { cost / share } else { self.least_cost(prohibitive) }
    }
}
