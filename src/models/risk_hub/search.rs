//! The moves of the iterated local search: open, close or swap hubs, and descend.

use hublab_methods::iterated_local_search::{self, LocalSearch};
use hublab_methods::model::draw_sites;
use hublab_methods::{PenaltyWeight, Price, Rng, Schedule, Tracker, lottery};
use rand::RngExt;

use super::Solution;
use super::descent::{Descent, Nearness};
use super::interchange::Interchange;
use super::paths::Paths;
use super::replacement::Replacement;

/// Fewer nodes than this gain nothing from vector instructions, and keep full precision.
const FEWEST_VECTORISED: usize = 16;
/// Where the number of hubs is free, a start has this many. Few are quick to price, and the descent opens more.
const FIRST_HUBS: usize = 4;

/// How many changes a perturbation makes: more jump further, and leave the descent more to mend.
const STRENGTHS: [(usize, u32); 3] = [(1, 2), (2, 2), (3, 1)];
/// Draws for each site, before concluding that all are open.
const DRAWS_PER_SITE: usize = 4;
/// The chance that the hub to close is one of the few nearest the new site, which is a smaller jump.
const NEAR_SWAP: f64 = 0.2;
const NEAR_HUBS: usize = 3;

#[derive(Clone, Copy, PartialEq)]
enum Change {
    Close,
    Open,
    Swap,
}

const CHANGES: [(Change, u32); 3] = [(Change::Close, 1), (Change::Open, 1), (Change::Swap, 6)];

/// A start is not priced, so the end of the first descent from it is always accepted.
const UNPRICED: Price = Price { cost: f64::MAX, violation: 0.0 };

struct Moves<'a> {
    paths: &'a Paths,
    nearness: &'a Nearness,
    descent: Box<dyn Descent + 'a>,
    current: Vec<usize>,
    /// The candidate, and the sites at which it has changed.
    open: Vec<usize>,
    changed: Vec<usize>,
}

pub fn run(paths: &Paths, schedule: &Schedule, rng: &mut Rng, tracker: &mut Tracker<Solution>) {
    let (nearness, open) = (&Nearness::new(paths), random_set(paths, rng));
    let descent: Box<dyn Descent> = if paths.is_separable && paths.nodes >= FEWEST_VECTORISED {
        Box::new(Replacement::new(paths, nearness))
    } else {
        Box::new(Interchange::new(paths, nearness, open.clone(), tracker.team()))
    };
    let moves = Moves { paths, nearness, descent, current: open.clone(), changed: open.clone(), open };
    // A trip without a path has a prohibitive cost, so there is no violation to weigh.
    iterated_local_search::run(moves, UNPRICED, PenaltyWeight::new(0.0, 0.0), schedule, rng, tracker);
}

fn random_set(paths: &Paths, rng: &mut Rng) -> Vec<usize> {
    draw_sites(&paths.required, &paths.optional, paths.hubs.unwrap_or(FIRST_HUBS), rng)
}

impl LocalSearch<Solution> for Moves<'_> {
    const TEMPERATURE: f64 = 0.02;
    /// Only a new best, by more than the rounding of single precision.
    const POLISH: f64 = -1e-6;

    fn restart(&mut self, best: Option<Solution>, rng: &mut Rng) -> Price {
        self.current = best.map_or_else(|| random_set(self.paths, rng), |best| self.paths.sites_of(&best));
        self.settle(false);
        self.changed.clone_from(&self.current);
        UNPRICED
    }

    fn perturb(&mut self, rng: &mut Rng) {
        for _ in 0..lottery(STRENGTHS, rng) {
            perturb(self.paths, self.nearness, &mut self.open, &mut self.changed, rng);
        }
    }

    fn descend(&mut self, _: f64, tracker: &mut Tracker<Solution>) -> Price {
        Price { cost: self.descent.run(&mut self.open, Some(&self.changed), tracker), violation: 0.0 }
    }

    fn polish(&mut self, tracker: &mut Tracker<Solution>) -> Price {
        Price { cost: self.descent.run(&mut self.open, None, tracker), violation: 0.0 }
    }

    /// The descents offer what they find.
    fn offer(&mut self, tracker: &mut Tracker<Solution>) {
        tracker.count_evaluations(1);
    }

    fn settle(&mut self, is_accepted: bool) {
        if is_accepted {
            self.current.clone_from(&self.open)
        } else {
            self.open.clone_from(&self.current)
        }
        self.changed.clear();
    }

    fn sites(&self) -> usize {
        self.open.len()
    }

    fn first_epoch(&self) -> usize {
        60
    }
}

/// Forces a site in, in place of a hub near it or of any; if the number is free, it may do just one of the two.
fn perturb(paths: &Paths, nearness: &Nearness, open: &mut Vec<usize>, changed: &mut Vec<usize>, rng: &mut Rng) {
    let site = std::iter::repeat_with(|| rng.random_range(0..paths.sites))
        .take(DRAWS_PER_SITE * paths.sites)
        .find(|site| !open.contains(site));
    let closable = (open.len() - paths.required.len()).max(1);
    let rank = if rng.random_bool(NEAR_SWAP) {
        rng.random_range(0..closable.min(NEAR_HUBS))
    } else {
        rng.random_range(0..closable)
    };
    let hubs = nearness.around(site.unwrap_or(0)).iter().copied().filter(|hub| open.contains(hub));
    let hub = hubs.filter(|&hub| paths.may_close(hub)).nth(rank);
    let (closed, opened) = match lottery(CHANGES, rng) {
        change if paths.hubs.is_none() && open.len() > 1 && (change == Change::Close || site.is_none()) => (hub, None),
        Change::Open if paths.hubs.is_none() => (None, site),
        _ if paths.hubs.is_none() && hub.is_none() => (None, site),
        _ => (site.and(hub), hub.and(site)),
    };
    open.retain(|&hub| Some(hub) != closed);
    open.extend(opened);
    changed.extend(closed.into_iter().chain(opened));
}
