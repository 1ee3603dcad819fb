//! What the interchange keeps for each trip: its best path, and its best without either hub of that path.

use std::ops::Range;

use super::chance_constraint::ChanceConstraint;
use super::paths::Paths;
use super::trip::Trip;

const NONE: u16 = u16::MAX;

/// The two best ways through one site, each with a different partner hub.
#[derive(Clone, Copy)]
struct Ways {
    prices: [f64; 2],
    partners: [u16; 2],
}

impl Ways {
    /// With `site` as the first hub and as the last.
    #[inline]
    fn through(
        trip: &Trip<'_>,
        open: &[usize],
        site: usize,
        limit: f64,
        constraint: &mut ChanceConstraint<'_>,
    ) -> [Self; 2] {
        [false, true].map(|is_last| Self::new(trip, open, site, is_last, limit, constraint))
    }

    /// With `site` as the last hub or as the first, and itself or one of `open` as the partner.
    ///
    /// Only ways below `limit` count. One that is missing has that price, and no partner.
    #[inline]
    fn new(
        trip: &Trip<'_>,
        open: &[usize],
        site: usize,
        is_last: bool,
        limit: f64,
        constraint: &mut ChanceConstraint<'_>,
    ) -> Self {
        let mut ways = Self { prices: [limit; 2], partners: [NONE; 2] };
        if (if is_last { trip.last(site) } else { trip.first(site) }) >= limit {
            return ways;
        }
        for partner in open.iter().copied().filter(|&hub| hub != site).chain([site]) {
            let (first, last) = if is_last { (partner, site) } else { (site, partner) };
            let price = trip.price(first, last);
            if price < ways.prices[1] && constraint.admits(trip, first, last) {
                let rank = usize::from(price >= ways.prices[0]);
                (ways.prices[1], ways.partners[1]) = (ways.prices[0], ways.partners[0]);
                (ways.prices[rank], ways.partners[rank]) = (price, partner as u16);
            }
        }
        ways
    }

    /// The price and the partner of the best way that does without `hub`.
    #[inline]
    fn without(&self, hub: u16) -> (f64, u16) {
        let rank = usize::from(self.partners[0] == hub);
        (self.prices[rank], self.partners[rank])
    }
}

/// A trip's best path, and its best without the first hub and without the last.
#[derive(Clone, Copy)]
struct Choice {
    prices: [f64; 3],
    hubs: [[u16; 2]; 3],
}

impl Choice {
    /// No dearer path can replace any of the three.
    fn limit(&self) -> f64 {
        self.prices[1].max(self.prices[2])
    }
}

/// The sites that a move has opened and closed.
pub struct Change {
    pub opened: Vec<usize>,
    pub closed: Vec<u16>,
}

/// Those of the trips from some origins.
pub struct Choices<'a> {
    paths: &'a Paths,
    origins: Range<usize>,
    constraint: ChanceConstraint<'a>,
    /// By trip.
    choices: Vec<Choice>,
    arrivals: Vec<Ways>,
    /// By site, from the last pass: these trips' part in a swap, or in the loss from closing it.
    pub by_site: Vec<f64>,
}

impl<'a> Choices<'a> {
    /// They are undecided until the first `update`.
    pub fn new(paths: &'a Paths, origins: Range<usize>) -> Self {
        let undecided = Choice { prices: [0.0; 3], hubs: [[NONE; 2]; 3] };
        let (choices, by_site) = (vec![undecided; paths.trips() / paths.nodes * origins.len()], vec![0.0; paths.sites]);
        Self { paths, origins, constraint: paths.constraint(), choices, arrivals: Vec::new(), by_site }
    }

    /// What opening the site would change. `by_site` then has what closing each hub too adds, beyond its loss.
    pub fn price_opening(&mut self, open: &[usize], site: usize) -> f64 {
        let (Self { paths, origins, constraint, choices, by_site: swaps, .. }, mut change) = (self, 0.0);
        swaps.fill(0.0);
        for (trip, choice) in origins.clone().flat_map(|origin| paths.trips_from(origin)).zip(choices) {
            let Choice { prices, hubs: [[a, b], ..] } = *choice;
            let [leaving, arriving] = Ways::through(&trip, open, site, choice.limit(), constraint);
            let without = |hub: u16| leaving.without(hub).0.min(arriving.without(hub).0);
            let (new, partner) =
                if leaving.prices[0] < arriving.prices[0] { leaving.without(NONE) } else { arriving.without(NONE) };
            let best = prices[0].min(new);
            change += best - prices[0];
            for (hub, fallback) in
                [(a, prices[1]), (b, prices[2])].into_iter().take(if a == NONE { 0 } else { 1 + usize::from(a != b) })
            {
                swaps[usize::from(hub)] += fallback.min(without(hub)) - best - (fallback - prices[0]);
            }
            if new < prices[0] && partner != a && partner != b {
                swaps[usize::from(partner)] += prices[0].min(without(partner)) - best;
            }
        }
        change
    }

    /// Chooses again where the `change` may matter, or everywhere, and returns the total. `by_site` then has the losses.
    pub fn update(&mut self, open: &[usize], change: Option<&Change>) -> f64 {
        let (Self { paths, origins, constraint, choices, arrivals, by_site: losses }, mut total) = (self, 0.0);
        losses.fill(0.0);
        for (trip, choice) in origins.clone().flat_map(|origin| paths.trips_from(origin)).zip(choices) {
            let tempts = |&site: &usize| {
                Ways::through(&trip, open, site, choice.limit(), constraint)
                    .iter()
                    .any(|ways| ways.prices[0] < choice.limit())
            };
            let is_stale = change.is_none_or(|Change { opened, closed }| {
                closed.iter().any(|hub| choice.hubs.as_flattened().contains(hub)) || opened.iter().any(tempts)
            });
            if is_stale {
                // Opening a site makes none of the three dearer.
                let only_opens = change.is_some_and(|change| change.closed.is_empty());
                let limit = if only_opens { choice.limit().next_up() } else { f64::INFINITY };
                arrivals.clear();
                arrivals.extend(open.iter().map(|&hub| Ways::new(&trip, open, hub, true, limit, constraint)));
                *choice = choose(arrivals, open, paths.prohibitive);
            }
            let [a, b] = choice.hubs[0];
            total += choice.prices[0];
            if a != NONE {
                losses[usize::from(a)] += choice.prices[1] - choice.prices[0];
                losses[usize::from(b)] += if a == b { 0.0 } else { choice.prices[2] - choice.prices[0] };
            }
        }
        total
    }
}

/// `arrivals` has the ways that end at each of `open`. Having no path costs `dearest`.
fn choose(arrivals: &[Ways], open: &[usize], dearest: f64) -> Choice {
    let best_without = |hub: u16| {
        let ways = arrivals
            .iter()
            .zip(open)
            .filter(|(_, last)| **last as u16 != hub)
            .map(|(ways, &last)| (ways.without(hub), last as u16));
        ways.fold(
            (dearest, [NONE; 2]),
            |best, ((price, first), last)| if price < best.0 { (price, [first, last]) } else { best },
        )
    };
    let best = best_without(NONE);
    let paths = [best, best_without(best.1[0]), best_without(best.1[1])];
    Choice { prices: paths.map(|path| path.0), hubs: paths.map(|path| path.1) }
}
