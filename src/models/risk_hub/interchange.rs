//! The descent where risk matters: Whitaker's (1983) fast interchange, for paths through two hubs.
//!
//! Each trip keeps its best path, and its best without either hub of that path. One pass over the trips then
//! prices opening a site together with closing any one hub.

use super::Solution;
use super::descent::{Descent, Nearness};
use super::gate::Gate;
use super::paths::Paths;
use super::trip::Trip;
use crate::methods::{Tracker, least_by};

const NONE: u16 = u16::MAX;
/// The sites that get another look after one near them has changed.
const NEAR_SITES: usize = 10;
/// A smaller relative gain is rounding.
const NOISE: f64 = 1e-10;

/// The two best ways through one site, each with a different partner hub.
#[derive(Clone, Copy)]
struct Ways {
    prices: [f64; 2],
    partners: [u16; 2],
}

impl Ways {
    /// With `site` as the last hub or as the first, and itself or one of `open` as the partner.
    #[inline]
    fn new(trip: &Trip<'_>, open: &[usize], site: usize, is_last: bool, gate: &mut Gate<'_>) -> Self {
        let mut ways = Self { prices: [f64::INFINITY; 2], partners: [NONE; 2] };
        for partner in open.iter().copied().filter(|&hub| hub != site).chain([site]) {
            let (first, last) = if is_last { (partner, site) } else { (site, partner) };
            let price = trip.first(first) + trip.middle(first, last) + trip.last(last);
            if price < ways.prices[1] && gate.admits(trip, first, last) {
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

pub struct Interchange<'a> {
    paths: &'a Paths,
    nearness: &'a Nearness,
    gate: Gate<'a>,
    open: Vec<usize>,
    /// With the prohibitive price for each trip that has no path.
    pub total: f64,
    /// By site: what closing it would add, and what swapping it for the site last priced would.
    pub losses: Vec<f64>,
    pub swaps: Vec<f64>,
    /// By trip.
    choices: Vec<Choice>,
    arrivals: Vec<Ways>,
    /// The sites that are due to be priced.
    queue: Vec<usize>,
}

impl<'a> Interchange<'a> {
    pub fn new(paths: &'a Paths, nearness: &'a Nearness, open: Vec<usize>) -> Self {
        let (choices, by_site) =
            (vec![Choice { prices: [0.0; 3], hubs: [[NONE; 2]; 3] }; paths.trips()], vec![0.0; paths.sites]);
        let mut interchange = Self {
            paths,
            nearness,
            gate: paths.gate(),
            open,
            total: 0.0,
            losses: by_site.clone(),
            swaps: by_site,
            choices,
            arrivals: vec![],
            queue: vec![],
        };
        interchange.update(|_, _, _, _| true);
        interchange
    }

    /// What opening the site would change. `swaps` then has the change if each hub closed too.
    pub fn price_opening(&mut self, site: usize) -> f64 {
        let mut change = self.paths.fixed[site];
        self.swaps.copy_from_slice(&self.losses);
        for (trip, &Choice { prices, hubs: [[a, b], ..] }) in self.paths.all_trips().zip(&self.choices) {
            let [leaving, arriving] =
                [false, true].map(|is_last| Ways::new(&trip, &self.open, site, is_last, &mut self.gate));
            let without = |hub: u16| leaving.without(hub).0.min(arriving.without(hub).0);
            let (new, partner) =
                if leaving.prices[0] < arriving.prices[0] { leaving.without(NONE) } else { arriving.without(NONE) };
            let best = prices[0].min(new);
            change += best - prices[0];
            for (hub, fallback) in
                [(a, prices[1]), (b, prices[2])].into_iter().take(if a == NONE { 0 } else { 1 + usize::from(a != b) })
            {
                self.swaps[usize::from(hub)] += fallback.min(without(hub)) - best - (fallback - prices[0]);
            }
            if new < prices[0] && partner != a && partner != b {
                self.swaps[usize::from(partner)] += prices[0].min(without(partner)) - best;
            }
        }
        self.swaps.iter_mut().for_each(|swap| *swap += change);
        change
    }

    pub fn adopt(&mut self, open: &[usize]) {
        let before = std::mem::replace(&mut self.open, open.to_vec());
        let opened: Vec<usize> = open.iter().copied().filter(|site| !before.contains(site)).collect();
        let closed: Vec<u16> = before.iter().filter(|hub| !open.contains(hub)).map(|&hub| hub as u16).collect();
        self.update(|trip, choice, open, gate| {
            let tempts = |&site: &usize| {
                [false, true].iter().any(|&is_last| {
                    Ways::new(trip, open, site, is_last, gate).prices[0] < choice.prices[1].max(choice.prices[2])
                })
            };
            closed.iter().any(|hub| choice.hubs.as_flattened().contains(hub)) || opened.iter().any(tempts)
        });
    }

    /// Chooses again for the stale trips, and adds everything up.
    fn update(&mut self, is_stale: impl Fn(&Trip<'_>, &Choice, &[usize], &mut Gate<'_>) -> bool) {
        let Self { paths, gate, open, total, losses, choices, arrivals, .. } = self;
        *total = open.iter().map(|&hub| paths.fixed[hub]).sum();
        losses.iter_mut().zip(&paths.fixed).for_each(|(loss, fixed)| *loss = -fixed);
        for (trip, choice) in paths.all_trips().zip(choices) {
            if is_stale(&trip, choice, open, gate) {
                arrivals.clear();
                arrivals.extend(open.iter().map(|&hub| Ways::new(&trip, open, hub, true, gate)));
                *choice = choose(arrivals, open, paths.prohibitive);
            }
            let [a, b] = choice.hubs[0];
            *total += choice.prices[0];
            if a != NONE {
                losses[usize::from(a)] += choice.prices[1] - choice.prices[0];
                losses[usize::from(b)] += if a == b { 0.0 } else { choice.prices[2] - choice.prices[0] };
            }
        }
    }

    /// The hub to close and the site to open: a hub that does not pay, or else the best move with the next site in the
    /// queue, which may be to do neither. `None` once the queue is used up.
    fn next_move(&mut self, open: &[usize], tracker: &mut Tracker<Solution>) -> Option<(Option<usize>, Option<usize>)> {
        let (is_free, noise) = (self.paths.hubs.is_none(), -NOISE * self.total);
        let paths = self.paths;
        let closable = || open.iter().copied().filter(|&hub| paths.may_close(hub));
        let spare = least_by(closable(), |&hub| self.losses[hub]);
        if spare.is_some_and(|hub| is_free && open.len() > 1 && self.losses[hub] < noise) {
            return Some((spare, None));
        }
        let site = self.queue.remove(self.queue.iter().rposition(|site| !open.contains(site))?);
        tracker.count_evaluations(open.len() as u64);
        let opening = self.price_opening(site);
        let leaving = least_by(closable(), |&hub| self.swaps[hub]);
        let swap = leaving.map_or(f64::INFINITY, |hub| self.swaps[hub]);
        Some(if is_free && opening < swap.min(noise) {
            (None, Some(site))
        } else if swap < noise {
            (leaving, Some(site))
        } else {
            (None, None)
        })
    }

    /// Queues the sites near a changed one, behind those that wait already.
    fn disturb(&mut self, site: usize) {
        for &other in self.nearness.around(site).iter().take(NEAR_SITES).rev() {
            if !self.queue.contains(&other) {
                self.queue.insert(0, other);
            }
        }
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

impl Descent for Interchange<'_> {
    fn run(&mut self, open: &mut Vec<usize>, changed: Option<&[usize]>, tracker: &mut Tracker<Solution>) -> f64 {
        self.queue.clear();
        match changed {
            Some(sites) => sites.iter().rev().for_each(|&site| self.disturb(site)),
            None => self.queue.extend(0..self.paths.sites),
        }
        loop {
            if *open != self.open {
                self.adopt(open);
            }
            if self.total < self.paths.prohibitive {
                tracker.offer(self.total, || self.paths.solution(open));
            }
            if tracker.should_stop() {
                return self.total;
            }
            let Some((closed, opened)) = self.next_move(open, tracker) else { return self.total };
            open.retain(|&hub| Some(hub) != closed);
            open.extend(opened);
            closed.into_iter().chain(opened).for_each(|site| self.disturb(site));
        }
    }
}
