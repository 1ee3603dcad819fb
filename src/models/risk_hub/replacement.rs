//! The descent for plain networks: take one hub out, and price each site in its place in one vectorised pass.
//!
//! Single precision only ranks the sites. Each result is priced again in full.

use hublab_methods::Tracker;
use hublab_methods::lanes::{Block, LANES, Rows, lesser, lower, vectorised};

use super::Solution;
use super::descent::{Descent, Nearness};
use super::paths::Paths;
use super::trip;

/// A smaller relative change may be rounding.
const NOISE: f64 = 3e-7;
/// The hubs that get another look after one near them has changed.
const NEAR_HUBS: usize = 3;
/// After a change, a hub tries only its nearest sites: this many times a hub's share of them, and at least the fewest.
const REACH: usize = 2;
const FEWEST_TRIED: usize = 12;
/// Keeps tables of zeros from being divided by zero.
const LEAST_UNIT: f64 = 1e-100;

/// One commodity in one scenario. The first and the last leg have a row for each site.
struct Layer {
    flow: Rows,
    legs: [Rows; 3],
    /// Each pair's unit cost with the hubs that stay.
    units: Rows,
    /// For each hub that stays and then for the site in hand: each origin's cheapest way to it. Last, the ways on from that site.
    ways: Rows,
}

pub struct Replacement<'a> {
    paths: &'a Paths,
    nearness: &'a Nearness,
    layers: Vec<Layer>,
    /// Turns a sum over the tables into an objective; they are scaled to stay far from overflow.
    unit: f64,
    staying: Vec<usize>,
    queue: Vec<usize>,
}

impl Layer {
    /// Fills a row of `ways` with each node's least cost on `leg` to or from a hub, plus that hub's transfer.
    #[inline(always)]
    fn fill(&mut self, row: usize, leg: usize, hubs: &[usize], site: usize) {
        self.ways.row_mut(row).fill([f32::MAX; LANES]);
        for &hub in hubs.iter().chain([&site]) {
            lower(
                self.ways.row_mut(row),
                if leg == 0 { self.legs[1].cell(hub, site) } else { self.legs[1].cell(site, hub) },
                self.legs[leg].row(hub),
            );
        }
    }

    #[inline(always)]
    fn keep(&mut self, hubs: &[usize], nodes: usize) {
        for (rank, &hub) in hubs.iter().enumerate() {
            self.fill(rank, 0, hubs, hub);
        }
        for origin in 0..nodes {
            self.units.row_mut(origin).fill([f32::MAX; LANES]);
            for (rank, &hub) in hubs.iter().enumerate() {
                lower(self.units.row_mut(origin), self.ways.cell(rank, origin), self.legs[2].row(hub));
            }
        }
    }

    /// The cost with the hubs that stay and `site`, which may be one of them.
    #[inline(always)]
    fn total(&mut self, hubs: &[usize], site: usize, nodes: usize) -> f64 {
        let (to_site, from_site) = (hubs.len(), hubs.len() + 1);
        self.fill(to_site, 0, hubs, site);
        self.fill(from_site, 2, hubs, site);
        let (onward, ending, mut totals) = (self.ways.row(from_site), self.legs[2].row(site), [0.0_f64; LANES]);
        for origin in 0..nodes {
            let (start, reach, mut sums): (f32, f32, Block) =
                (self.legs[0].cell(site, origin), self.ways.cell(to_site, origin), [0.0; LANES]);
            for ((flow, unit), (onward, ending)) in
                self.flow.row(origin).iter().zip(self.units.row(origin)).zip(onward.iter().zip(ending))
            {
                sums = std::array::from_fn(|lane| {
                    sums[lane] + flow[lane] * lesser(lesser(start + onward[lane], reach + ending[lane]), unit[lane])
                });
            }
            totals = std::array::from_fn(|lane| totals[lane] + f64::from(sums[lane]));
        }
        totals.iter().sum()
    }
}

impl<'a> Replacement<'a> {
    pub fn new(paths: &'a Paths, nearness: &'a Nearness) -> Self {
        let (nodes, sites) = (paths.nodes, paths.sites);
        let largest = |of: &dyn Fn(&trip::Layer) -> f64| paths.layers.iter().map(of).fold(LEAST_UNIT, f64::max);
        let (flow_unit, cost_unit) = (
            largest(&|layer| layer.flow.largest()),
            largest(&|layer| layer.legs.iter().map(|leg| leg.cost.largest()).sum()),
        );
        let layer = |layer: &trip::Layer| Layer {
            flow: Rows::new(nodes, nodes, |origin, destination| layer.flow[(origin, destination)] / flow_unit),
            legs: [0, 1, 2].map(|leg| {
                Rows::new(sites, if leg == 1 { sites } else { nodes }, |site, other| {
                    layer.legs[leg].cost[if leg == 1 { (site, other) } else { (other, site) }] / cost_unit
                })
            }),
            units: Rows::new(nodes, nodes, |_, _| 0.0),
            ways: Rows::new(sites + 2, nodes, |_, _| 0.0),
        };
        Self {
            paths,
            nearness,
            layers: paths.layers.iter().map(layer).collect(),
            unit: flow_unit * cost_unit,
            staying: Vec::new(),
            queue: Vec::new(),
        }
    }

    fn keep(&mut self, open: &[usize], leaving: Option<usize>) {
        self.staying.clear();
        self.staying.extend(open.iter().filter(|&&hub| Some(hub) != leaving));
        for layer in &mut self.layers {
            vectorised(
                #[inline(always)]
                || layer.keep(&self.staying, self.paths.nodes),
            );
        }
    }

    fn total(&mut self, site: usize) -> f64 {
        let fixed: f64 =
            self.staying.iter().filter(|&&hub| hub != site).chain([&site]).map(|&hub| self.paths.fixed[hub]).sum();
        let total = |layer: &mut Layer| {
            vectorised(
                #[inline(always)]
                || layer.total(&self.staying, site, self.paths.nodes),
            )
        };
        fixed + self.unit * self.layers.iter_mut().map(total).sum::<f64>()
    }

    /// The best of `sites` beside the hubs that stay, if it beats `present`. One that stays stands for adding nothing.
    fn best(
        &mut self,
        present: usize,
        sites: impl Iterator<Item = usize>,
        tracker: &mut Tracker<Solution>,
    ) -> Option<usize> {
        let mut best = (self.total(present) * (1.0 - NOISE), None);
        for site in sites {
            if tracker.should_stop() {
                break;
            }
            tracker.count_evaluations(1);
            let total = self.total(site);
            best = if total < best.0 { (total, Some(site)) } else { best };
        }
        best.1
    }

    /// Queues the hubs near a changed site, behind those that wait already and with the nearest last.
    fn disturb(&mut self, open: &[usize], site: usize) {
        for (waiting, &hub) in
            self.nearness.around(site).iter().filter(|hub| open.contains(hub)).take(1 + NEAR_HUBS).enumerate()
        {
            if !self.queue.contains(&hub) {
                self.queue.insert(waiting.min(self.queue.len()), hub);
            }
        }
    }
}

impl Descent for Replacement<'_> {
    fn run(&mut self, open: &mut Vec<usize>, changed: Option<&[usize]>, tracker: &mut Tracker<Solution>) -> f64 {
        let (paths, nearness, is_free) = (self.paths, self.nearness, self.paths.hubs.is_none());
        self.queue.clear();
        match changed {
            Some(sites) => sites.iter().for_each(|&site| self.disturb(open, site)),
            None => self.queue.extend(open.iter()),
        }
        let mut may_open = is_free;
        while !tracker.should_stop() && (may_open || !self.queue.is_empty()) {
            let leaving = self.queue.pop();
            if leaving.is_some_and(|hub| !paths.may_close(hub)) {
                continue;
            }
            let centre = leaving.or(changed.and_then(|sites| sites.last().copied())).unwrap_or(open[0]);
            let reach =
                if changed.is_some() { (REACH * paths.sites / open.len()).max(FEWEST_TRIED) } else { paths.sites };
            self.keep(open, leaving);
            let closing = self.staying.first().copied().filter(|_| is_free && leaving.is_some());
            let sites =
                nearness.around(centre).iter().copied().filter(|site| !open.contains(site)).take(reach).chain(closing);
            match self.best(leaving.unwrap_or(open[0]), sites, tracker) {
                Some(site) => {
                    open.retain(|&hub| Some(hub) != leaving && hub != site);
                    open.push(site);
                    [site, centre].into_iter().for_each(|site| self.disturb(open, site));
                    may_open = is_free;
                }
                None => may_open &= leaving.is_some(),
            }
        }
        self.keep(open, None);
        let estimate = self.total(open[0]);
        debug_assert!((estimate - paths.price(open, &mut paths.constraint()).0).abs() <= 1e-5 * (estimate + self.unit));
        if estimate * (1.0 - NOISE) < tracker.best_objective() {
            tracker.offer(paths.price(open, &mut paths.constraint()).0, || paths.solution(open));
        }
        estimate
    }
}
