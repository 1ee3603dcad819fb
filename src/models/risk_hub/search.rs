//! Iterated local search (Lourenço, Martin and Stützle 2003):
//! open, close or swap hubs, descend, and accept by annealing's rule.

use hublab_methods::model::draw_sites;
use hublab_methods::{Epochs, Rng, Schedule, Tracker, lottery};
use rand::RngExt;

use super::Solution;
use super::descent::{Descent, Nearness};
use super::interchange::Interchange;
use super::paths::Paths;
use super::replacement::Replacement;

/// The starting temperature, as a share of the cost per hub.
const TEMPERATURE: f64 = 0.02;
/// Fewer nodes than this gain nothing from vector instructions, and keep full precision.
const FEWEST_VECTORISED: usize = 16;
/// The first epoch's iterations: longer cools better, but restarts later.
const FIRST_EPOCH: usize = 60;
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

pub fn run(paths: &Paths, schedule: &Schedule, rng: &mut Rng, tracker: &mut Tracker<Solution>) {
    let (nearness, start) = (Nearness::new(paths), random_set(paths, rng));
    if paths.is_separable && paths.nodes >= FEWEST_VECTORISED {
        iterate(paths, &nearness, Replacement::new(paths, &nearness), start, schedule, rng, tracker);
    } else {
        let interchange = Interchange::new(paths, &nearness, start.clone(), tracker.team());
        iterate(paths, &nearness, interchange, start, schedule, rng, tracker);
    }
}

fn random_set(paths: &Paths, rng: &mut Rng) -> Vec<usize> {
    draw_sites(&paths.required, &paths.optional, paths.hubs.unwrap_or(FIRST_HUBS), rng)
}

fn iterate(
    paths: &Paths,
    nearness: &Nearness,
    mut descent: impl Descent,
    mut open: Vec<usize>,
    schedule: &Schedule,
    rng: &mut Rng,
    tracker: &mut Tracker<Solution>,
) {
    let (mut current, mut current_total, mut changed) = (open.clone(), f64::INFINITY, open.clone());
    let mut epochs = Epochs::new(FIRST_EPOCH, schedule);
    loop {
        let record = tracker.best_objective();
        let mut total = descent.run(&mut open, Some(&changed), tracker);
        // Only the sites near a change were priced, which will do for all but a new best.
        if tracker.best_objective() < record || record.is_infinite() {
            total = descent.run(&mut open, None, tracker);
        }
        tracker.end_iteration();
        tracker.count_evaluations(1);
        if tracker.should_stop() {
            return;
        }
        if total <= current_total + epochs.tolerance(TEMPERATURE * total / open.len() as f64, rng) {
            current.clone_from(&open);
            current_total = total;
        }
        changed.clear();
        // Every other epoch starts afresh.
        if epochs.advance() && epochs.completed.is_multiple_of(2) {
            (open, current_total) = (random_set(paths, rng), f64::INFINITY);
            changed.extend(&open);
        } else {
            open.clone_from(&current);
            for _ in 0..lottery(STRENGTHS, rng) {
                perturb(paths, nearness, &mut open, &mut changed, rng);
            }
        }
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
