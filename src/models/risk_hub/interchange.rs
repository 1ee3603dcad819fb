//! Whitaker's (1983) fast interchange, for paths through two hubs.
//!
//! Each trip keeps its best path, and its best without either hub of that path. One pass over the trips then
//! prices opening a site together with closing any one hub.

use super::paths::{Gate, Layer, Paths, Trip};

const NONE: u16 = u16::MAX;

/// The two best ways through one site, each with a different partner hub.
#[derive(Clone, Copy)]
struct Ways {
    prices: [f64; 2],
    partners: [u16; 2],
}

impl Ways {
    const NONE: Self = Self { prices: [f64::INFINITY; 2], partners: [NONE; 2] };

    #[inline]
    fn offer(&mut self, price: f64, partner: usize) {
        if price < self.prices[0] {
            *self = Self { prices: [price, self.prices[0]], partners: [partner as u16, self.partners[0]] };
        } else if price < self.prices[1] {
            (self.prices[1], self.partners[1]) = (price, partner as u16);
        }
    }

    /// The price and the partner of the best way that does without `hub`.
    #[inline]
    fn without(&self, hub: u16) -> (f64, u16) {
        let rank = usize::from(self.partners[0] == hub);
        (self.prices[rank], self.partners[rank])
    }

    #[inline]
    fn then(&self, leg: f64) -> Self {
        Self { prices: [self.prices[0] + leg, self.prices[1] + leg], ..*self }
    }
}

/// A trip's best path, and its best without the first hub and without the last. In a separable instance, for unit flow.
#[derive(Clone, Copy)]
struct Choice {
    prices: [f64; 3],
    hubs: [[u16; 2]; 3],
}

#[derive(Clone)]
pub struct State {
    pub open: Vec<usize>,
    /// With the prohibitive price for each trip that has no path.
    pub total: f64,
    /// By site: what closing it would add.
    pub losses: Vec<f64>,
    /// In the order of `Interchange::each_row`.
    choices: Vec<Choice>,
    /// The dearest of each choice's prices: a site whose ways cost more changes nothing.
    ceilings: Vec<f64>,
}

impl State {
    /// Reuses this state's memory.
    pub fn copy_from(&mut self, other: &Self) {
        self.open.clone_from(&other.open);
        self.losses.copy_from_slice(&other.losses);
        self.choices.copy_from_slice(&other.choices);
        self.ceilings.copy_from_slice(&other.ceilings);
        self.total = other.total;
    }
}

pub struct Interchange<'a> {
    paths: &'a Paths,
    gate: Gate<'a>,
    pub state: State,
    /// By site: what swapping it for the site last priced would change.
    pub swaps: Vec<f64>,
    /// By destination, for the site in hand and a unit of flow: the ways on from it, and the least two prices.
    onward: Vec<Ways>,
    least_onward: Vec<f64>,
    ending: Vec<f64>,
    /// By open hub: a unit's ways to it from the origin in hand, and the trip in hand's ways that end there.
    reaches: Vec<Ways>,
    arrivals: Vec<Ways>,
    affected: Vec<usize>,
}

/// The ways over `open` and the site itself, with `price` giving each partner's.
#[inline]
fn ways(open: &[usize], site: usize, mut price: impl FnMut(usize, f64) -> f64) -> Ways {
    let mut ways = Ways::NONE;
    open.iter()
        .copied()
        .filter(|&hub| hub != site)
        .chain([site])
        .for_each(|partner| ways.offer(price(partner, ways.prices[1]), partner));
    ways
}

fn unit_reach(layer: &Layer, open: &[usize], origin: usize, site: usize) -> Ways {
    ways(open, site, |first, _| layer.legs[0].cost[(origin, first)] + layer.legs[1].cost[(first, site)])
}

/// The trip's ways that have `site` as their last hub, or as their first.
fn trip_ways(trip: &Trip<'_>, open: &[usize], site: usize, is_last: bool, gate: &mut Gate<'_>) -> Ways {
    ways(open, site, |partner, limit| {
        let (first, last) = if is_last { (partner, site) } else { (site, partner) };
        let price = trip.first(first) + trip.middle(first, last) + trip.last(last);
        if price < limit && gate.admits(trip, first, last) { price } else { f64::INFINITY }
    })
}

impl<'a> Interchange<'a> {
    pub fn new(paths: &'a Paths, open: Vec<usize>) -> Self {
        let blank = Choice { prices: [0.0; 3], hubs: [[NONE; 2]; 3] };
        let state = State {
            open,
            total: 0.0,
            losses: vec![0.0; paths.sites],
            choices: vec![blank; paths.trips()],
            ceilings: vec![0.0; paths.trips()],
        };
        let by_node = vec![0.0; paths.nodes];
        let mut interchange = Self {
            paths,
            gate: Gate::new(paths),
            state,
            swaps: vec![0.0; paths.sites],
            onward: vec![Ways::NONE; paths.nodes],
            least_onward: by_node.clone(),
            ending: by_node,
            reaches: vec![],
            arrivals: vec![],
            affected: vec![],
        };
        interchange.update(None, &|_| true);
        interchange
    }

    /// Calls `visit` for each layer and origin, with the index of that row's first choice.
    ///
    /// If `site` is given, `affected` then holds the destinations whose choices it might change.
    fn each_row(&mut self, site: Option<usize>, mut visit: impl FnMut(&mut Self, Trip<'a>, usize, Ways)) {
        let (paths, nodes) = (self.paths, self.paths.nodes);
        for (index, layer) in paths.layers.iter().enumerate() {
            for (node, site) in (0..nodes).filter_map(|node| Some((node, site.filter(|_| paths.is_separable)?))) {
                self.onward[node] = ways(&self.state.open, site, |last, _| {
                    layer.legs[1].cost[(site, last)] + layer.legs[2].cost[(node, last)]
                });
                (self.least_onward[node], self.ending[node]) =
                    (self.onward[node].prices[0], layer.legs[2].cost[(node, site)]);
            }
            for origin in 0..nodes {
                let (first, mut reach) = ((index * nodes + origin) * nodes, Ways::NONE);
                self.affected.clear();
                match site {
                    Some(site) if paths.is_separable => {
                        reach = unit_reach(layer, &self.state.open, origin, site);
                        let (start, mut count) = (layer.legs[0].cost[(origin, site)], 0);
                        self.affected.resize(nodes, 0);
                        // Written without a branch, since about half of them would be guessed wrong.
                        for (node, ((onward, ending), ceiling)) in
                            self.least_onward.iter().zip(&self.ending).zip(&self.state.ceilings[first..]).enumerate()
                        {
                            self.affected[count] = node;
                            count += usize::from((start + onward < *ceiling) | (reach.prices[0] + ending < *ceiling));
                        }
                        self.affected.truncate(count);
                    }
                    Some(_) => self.affected.extend(0..nodes),
                    None => {}
                }
                visit(
                    self,
                    Trip { layer, commodity: index / paths.scenarios, origin, destination: 0, flow: 0.0 },
                    first,
                    reach,
                );
            }
        }
    }

    /// What opening the site would change. `swaps` then has the change if each hub closed too.
    pub fn price_opening(&mut self, site: usize) -> f64 {
        let (paths, mut change) = (self.paths, self.paths.fixed[site]);
        self.swaps.copy_from_slice(&self.state.losses);
        self.each_row(Some(site), |this, row, first, reach| {
            let (flows, start) = (row.layer.flow.row(row.origin), row.layer.legs[0].cost[(row.origin, site)]);
            for &destination in &this.affected {
                let (trip, Choice { prices, hubs }) =
                    (Trip { destination, flow: flows[destination], ..row }, &this.state.choices[first + destination]);
                let (weight, [leaving, arriving]) = match paths.is_separable {
                    true => (trip.flow, [this.onward[destination].then(start), reach.then(this.ending[destination])]),
                    false => (
                        1.0,
                        [false, true].map(|is_last| trip_ways(&trip, &this.state.open, site, is_last, &mut this.gate)),
                    ),
                };
                let without = |hub: u16| lesser(leaving.without(hub).0, arriving.without(hub).0);
                let (new, partner) =
                    if leaving.prices[0] < arriving.prices[0] { leaving.without(NONE) } else { arriving.without(NONE) };
                let best = lesser(prices[0], new);
                change += weight * (best - prices[0]);
                let [a, b] = hubs[0];
                for (hub, fallback) in [(a, prices[1]), (b, prices[2])].into_iter().take(if a == NONE {
                    0
                } else {
                    1 + usize::from(a != b)
                }) {
                    this.swaps[usize::from(hub)] +=
                        weight * (lesser(fallback, without(hub)) - best - (fallback - prices[0]));
                }
                if new < prices[0] && partner != a && partner != b {
                    this.swaps[usize::from(partner)] += weight * (lesser(prices[0], without(partner)) - best);
                }
            }
        });
        self.swaps.iter_mut().for_each(|swap| *swap += change);
        change
    }

    pub fn apply(&mut self, opened: Option<usize>, closed: &[usize]) {
        self.state.open.retain(|hub| !closed.contains(hub));
        self.state.open.extend(opened);
        self.update(opened, &|choice| closed.iter().any(|&hub| choice.hubs.as_flattened().contains(&(hub as u16))));
    }

    /// Chooses again for the trips that `opened` affects or that are stale, and adds everything up.
    fn update(&mut self, opened: Option<usize>, is_stale: &impl Fn(&Choice) -> bool) {
        let paths = self.paths;
        self.state.total = self.state.open.iter().map(|&hub| paths.fixed[hub]).sum();
        self.state.losses.iter_mut().zip(&paths.fixed).for_each(|(loss, fixed)| *loss = -fixed);
        self.each_row(opened, |this, row, first, _| {
            let State { open, total, losses, choices, ceilings } = &mut this.state;
            this.reaches.clear();
            this.reaches.extend(
                open.iter().filter(|_| paths.is_separable).map(|&hub| unit_reach(row.layer, open, row.origin, hub)),
            );
            // An affected trip is marked by a ceiling that no price has.
            this.affected.iter().for_each(|&destination| ceilings[first + destination] = -1.0);
            for (destination, &flow) in row.layer.flow.row(row.origin).iter().enumerate() {
                let (choice, ceiling) = (&mut choices[first + destination], &mut ceilings[first + destination]);
                if *ceiling < 0.0 || is_stale(choice) {
                    let (trip, endings) = (Trip { destination, flow, ..row }, row.layer.legs[2].cost.row(destination));
                    this.arrivals.clear();
                    match paths.is_separable {
                        true => this
                            .arrivals
                            .extend(this.reaches.iter().zip(open.iter()).map(|(reach, &hub)| reach.then(endings[hub]))),
                        false => this
                            .arrivals
                            .extend(open.iter().map(|&hub| trip_ways(&trip, open, hub, true, &mut this.gate))),
                    }
                    let dearest = if paths.is_separable {
                        row.layer.legs.iter().map(|leg| leg.dearest).sum()
                    } else {
                        paths.prohibitive
                    };
                    *choice = choose(&this.arrivals, open, dearest);
                    *ceiling = choice.prices[1].max(choice.prices[2]);
                }
                let (weight, [a, b]) = (if paths.is_separable { flow } else { 1.0 }, choice.hubs[0]);
                *total += weight * choice.prices[0];
                if a != NONE {
                    losses[usize::from(a)] += weight * (choice.prices[1] - choice.prices[0]);
                    losses[usize::from(b)] += if a == b { 0.0 } else { weight * (choice.prices[2] - choice.prices[0]) };
                }
            }
        });
    }
}

/// `f64::min` also handles NaN, which costs time.
#[inline]
fn lesser(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

/// `arrivals` has the ways that end at each of `open`. Having no path costs `dearest`.
#[inline]
fn choose(arrivals: &[Ways], open: &[usize], dearest: f64) -> Choice {
    let best_without = |hub: u16| {
        let mut best = (dearest, [NONE; 2]);
        for (ways, &last) in arrivals.iter().zip(open) {
            if ways.prices[0] < best.0 && last as u16 != hub && ways.without(hub).0 < best.0 {
                best = (ways.without(hub).0, [ways.without(hub).1, last as u16]);
            }
        }
        best
    };
    let best = best_without(NONE);
    let paths = [best, best_without(best.1[0]), best_without(best.1[1])];
    Choice { prices: paths.map(|path| path.0), hubs: paths.map(|path| path.1) }
}
