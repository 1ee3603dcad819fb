//! Flat matrices that the solvers share.

use hublab_core::input::Matrix;
use hublab_methods::model::draw_sites;
use hublab_methods::{Price, Rng, positive_or_one, tolerated};

use super::GreenHub;

/// Lateness is counted in whole units, so that adding and removing nodes leaves no rounding residue.
const LATE_PAIR: f64 = 256.0;
/// A delay of one mean travel time counts as this many more late pairs, and no delay as more than the most.
const PAIRS_PER_MEAN_TIME: f64 = 20.0;
const MOST_PAIRS: f64 = 1e4;
/// A nuisance as a share of a node's mean supply: larger punishes a slight violation more like a large one.
const NUISANCE_SHARE: f64 = 0.02;
/// A node's mean supply, in nuisances.
const MEAN_SUPPLY: f64 = 1.0 / NUISANCE_SHARE;
/// With flow in less than one of this many cells, a list of them is quicker than a pass over a row.
const SPARSE: usize = 10;
const NO_SITE: usize = usize::MAX;

/// Another node, with its flow to a node and from it.
type Partner = (usize, [f64; 2]);

pub struct Tables<'a> {
    pub model: &'a GreenHub,
    pub nodes: usize,
    /// By node, its rank among the sites, if it is one.
    ranks: Vec<usize>,
    /// The sites that need not open.
    pub optional_sites: Vec<usize>,
    /// Without self-flows, which never cross a link.
    pub flow: Matrix,
    pub reverse_flow: Matrix,
    /// By node. `None` if most pairs have some flow.
    pub partners: Option<Vec<Vec<Partner>>>,
    /// What starts at each node and what ends there, self-flow included.
    pub supply: Vec<f64>,
    pub demand: Vec<f64>,
    pub total_flow: f64,
    /// By node and hub: the cost of collection and distribution.
    pub access: Matrix,
    /// By two hubs: the cost of a unit of flow in the cleanest mode that joins them.
    pub rate: Matrix,
    pub reverse_rate: Matrix,
    pub hub_capacity: Vec<f64>,
    /// Every link takes the cleanest mode, whatever the allocation.
    pub is_plain: bool,
    /// A violation is measured in flow, and this is a small one.
    pub nuisance: f64,
    /// The time left for travel between two nodes, and its transpose; unlimited from a node to itself.
    pub allowance: Option<[Matrix; 2]>,
    lateness_rate: f64,
}

impl<'a> Tables<'a> {
    pub fn new(model: &'a GreenHub) -> Self {
        let nodes = model.nodes;
        let (supply, demand) = (model.flow.row_sums(), model.flow.transposed().row_sums());
        let flow = Matrix::square(nodes, |i, j| if i == j { 0.0 } else { model.flow[(i, j)] });
        let (distance, cleanest) = (&model.distance, &model.modes[0]);
        let emission = |from, to| model.modes.iter().find(|mode| mode.joins(from, to)).unwrap_or(cleanest).emission;
        let rate = Matrix::square(nodes, |k, m| model.discount * emission(k, m) * distance[(k, m)]);
        let mut ranks = vec![NO_SITE; nodes];
        model.sites.iter().enumerate().for_each(|(rank, &site)| ranks[site] = rank);
        let is_sparse = SPARSE * flow.cells().iter().filter(|&&flow| flow != 0.0).count() < nodes * nodes;
        let reverse_flow = flow.transposed();
        let partners = |node: usize| {
            let flows = (0..nodes).map(|other| (other, [reverse_flow[(node, other)], flow[(node, other)]]));
            flows.filter(|partner| partner.1 != [0.0; 2]).collect()
        };
        Self {
            model,
            nodes,
            ranks,
            optional_sites: model.sites.iter().copied().filter(|&site| !model.rules.must_open(site)).collect(),
            access: Matrix::square(nodes, |i, k| {
                model.collection * supply[i] * distance[(i, k)] + model.distribution * demand[i] * distance[(k, i)]
            }),
            reverse_rate: rate.transposed(),
            rate,
            hub_capacity: model.hub_capacity.iter().map(|&capacity| tolerated(capacity)).collect(),
            is_plain: model.timing.is_none()
                && cleanest.capacity >= flow.total()
                && !cleanest.is_available.contains(&false),
            nuisance: positive_or_one(NUISANCE_SHARE * model.flow.total() / nodes as f64),
            allowance: model.timing.as_ref().map(|timing| {
                let allowed = |i, j| tolerated(timing.lead_time[(i, j)]) - timing.handling;
                let allowance = Matrix::square(nodes, |i, j| if i == j { f64::INFINITY } else { allowed(i, j) });
                [allowance.clone(), allowance.transposed()]
            }),
            lateness_rate: model.timing.as_ref().map_or(0.0, |timing| {
                PAIRS_PER_MEAN_TIME / positive_or_one(timing.time.total() / (nodes * nodes) as f64)
            }),
            total_flow: model.flow.total(),
            partners: is_sparse.then(|| (0..nodes).map(partners).collect()),
            reverse_flow,
            flow,
            supply,
            demand,
        }
    }

    #[inline]
    pub fn rank(&self, site: usize) -> usize {
        self.ranks[site]
    }

    pub fn is_site(&self, node: usize) -> bool {
        self.ranks[node] != NO_SITE
    }

    /// The hub that the node must have. A hub that must open has itself.
    #[inline]
    pub fn given_hub(&self, node: usize) -> Option<usize> {
        self.model.rules.served_by[node]
    }

    /// `count` hubs as far as the rules allow, each node at its given hub or else at the one that it `chooses`.
    pub fn random_allocation(
        &self,
        count: usize,
        rng: &mut Rng,
        mut chooses: impl FnMut(usize, &[usize], &mut Rng) -> usize,
    ) -> Vec<usize> {
        let hubs = draw_sites(&self.model.rules.open, &self.optional_sites, count, rng);
        let mut hub_of = Vec::from_iter(
            (0..self.nodes).map(|node| self.given_hub(node).unwrap_or_else(|| chooses(node, &hubs, rng))),
        );
        hubs.iter().for_each(|&hub| hub_of[hub] = hub);
        hub_of
    }

    /// A weight at which a violation costs about as much as carrying that flow across the map.
    pub fn typical_weight(&self) -> f64 {
        let fixed = self.model.hub_cost.iter().sum::<f64>() / self.nodes as f64;
        let total = self.access.total() / self.nodes as f64 + self.rate.largest() * self.flow.total() + fixed;
        positive_or_one(total) / (MEAN_SUPPLY * self.nuisance * self.nodes as f64)
    }

    #[inline]
    pub fn overload(&self, load: f64, capacity: f64) -> f64 {
        if load > capacity { load - capacity + self.nuisance } else { 0.0 }
    }

    /// The time that is left for the link from `k` to `m` on the way from `i` to `j`.
    #[inline]
    pub fn spare_time(&self, i: usize, k: usize, m: usize, j: usize) -> f64 {
        match (&self.allowance, &self.model.timing) {
            (Some([allowance, _]), Some(timing)) => allowance[(i, j)] - timing.time[(i, k)] - timing.time[(m, j)],
            _ => f64::INFINITY,
        }
    }

    #[inline]
    pub fn link_time(&self, k: usize, m: usize, mode: usize) -> f64 {
        self.model.timing.as_ref().map_or(0.0, |timing| self.model.modes[mode].time_factor * timing.time[(k, m)])
    }

    /// Whether the link can take this one pair in `mode`, ignoring all other flow.
    pub fn suits(&self, (i, k, m, j): (usize, usize, usize, usize), mode: usize) -> bool {
        let kind = &self.model.modes[mode];
        let can_carry = k == m || (kind.joins(k, m) && self.flow[(i, j)] <= tolerated(kind.capacity));
        can_carry && self.link_time(k, m, mode) <= self.spare_time(i, k, m, j)
    }

    /// Zero unless the delay is positive.
    #[inline(always)]
    pub fn lateness(&self, delay: f64) -> i64 {
        let pairs = delay * self.lateness_rate;
        let units = LATE_PAIR * (1.0 + if pairs < MOST_PAIRS { pairs } else { MOST_PAIRS });
        i64::from(std::hint::select_unpredictable(delay > 0.0, units, 0.0) as i32)
    }

    /// Adds `sign` times the pair's lateness in each mode to `lateness`.
    #[inline]
    pub fn add_lateness(&self, (i, k, m, j): (usize, usize, usize, usize), sign: i64, lateness: &mut [i64]) {
        let spare = self.spare_time(i, k, m, j);
        for (mode, total) in lateness.iter_mut().enumerate() {
            let delay = self.link_time(k, m, mode) - spare;
            if delay > 0.0 {
                *total += sign * self.lateness(delay);
            }
        }
    }

    #[inline]
    pub fn unit_cost(&self, k: usize, m: usize, mode: usize) -> f64 {
        self.model.discount * self.model.modes[mode].emission * self.model.distance[(k, m)]
    }

    #[inline]
    pub fn price_in_mode(&self, k: usize, m: usize, mode: usize, flow: f64, lateness: i64) -> Price {
        let (kind, late) = (&self.model.modes[mode], lateness as f64 * self.nuisance / LATE_PAIR);
        let absence = if k == m || kind.joins(k, m) { 0.0 } else { flow + MEAN_SUPPLY * self.nuisance };
        let overload = if k == m { 0.0 } else { self.overload(flow, tolerated(kind.capacity)) };
        Price { cost: flow * self.unit_cost(k, m, mode), violation: late + absence + overload }
    }

    /// The cleanest feasible mode, or else the least infeasible.
    #[inline]
    pub fn best_mode(&self, k: usize, m: usize, flow: f64, lateness: &[i64]) -> (usize, Price) {
        let mut best = (0, self.price_in_mode(k, m, 0, flow, lateness[0]));
        for mode in 1..lateness.len() {
            if best.1.violation == 0.0 {
                break;
            }
            let price = self.price_in_mode(k, m, mode, flow, lateness[mode]);
            if price.violation < best.1.violation {
                best = (mode, price);
            }
        }
        best
    }
}
