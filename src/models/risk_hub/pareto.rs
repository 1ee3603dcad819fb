//! The cost–risk front over sets of hubs, each with the paths that the instance's weights give it.
//!
//! It compares sets directly, so it also finds points that no weighted sum prefers. Pareto local search
//! (Paquete, Chiarandini and Stützle 2004) comes first, and then every other set in turn; if the budget lasts, the
//! front is exact.

use std::collections::HashSet;

use hublab_core::input::Declared;
use hublab_methods::model::{HasSearch, Model};
use hublab_methods::{Rng, Schedule, Tracker, sorted_by};

use super::{RiskHub, Solution, search};

/// The most of the time that may go on finding the first point.
const START_SHARE: f64 = 0.2;
/// Figures that differ by a smaller share are equal.
const NOISE: f64 = 1e-12;

struct Point {
    open: Vec<usize>,
    /// Cost and risk.
    figures: [f64; 2],
    is_explored: bool,
}

struct Front<'a> {
    model: &'a RiskHub,
    points: Vec<Point>,
    /// The sets that local search has priced.
    seen: HashSet<Vec<usize>>,
}

pub fn run(model: &RiskHub, rng: &mut Rng, tracker: &mut Tracker<Solution>) {
    let (paths, mut front) = (model.tables(), Front { model, points: Vec::new(), seen: HashSet::new() });
    tracker
        .stage(model.warm_start_iterations(), START_SHARE, |stage| search::run(paths, &Schedule::usual(), rng, stage));
    tracker.best_solution().into_iter().for_each(|start| front.consider(paths.sites_of(&start), tracker));
    let required = paths.required.len();
    let sizes =
        paths.hubs.map_or(usize::from(required == 0)..=paths.optional.len(), |hubs| hubs - required..=hubs - required);
    let mut all = every_set(paths.optional.len(), sizes).map(|picks| {
        let open = picks.into_iter().map(|at| paths.optional[at]).chain(paths.required.iter().copied());
        sorted_by(open, |&site| site as f64)
    });
    let is_complete = loop {
        if tracker.should_stop() {
            break false;
        } else if let Some(point) = front.points.iter_mut().find(|point| !point.is_explored) {
            point.is_explored = true;
            for open in neighbours(&point.open, paths.sites, paths.hubs.is_none()) {
                let has_required = paths.required.iter().all(|site| open.contains(site));
                if has_required && !tracker.should_stop() && front.seen.insert(open.clone()) {
                    front.consider(open, tracker);
                }
            }
        } else {
            let Some(open) = all.find(|open| !front.seen.contains(open)) else { break true };
            front.consider(open, tracker);
        }
    };
    tracker.report("front_points", front.points.len() as f64);
    tracker.report("front_is_exact", f64::from(is_complete));
}

impl Front<'_> {
    fn consider(&mut self, open: Vec<usize>, tracker: &mut Tracker<Solution>) {
        let (paths, solution) = (self.model.tables(), self.model.tables().solution(&open));
        tracker.count_evaluations(1);
        tracker.end_iteration();
        let Ok(evaluation) = self.model.check(&solution) else { return };
        tracker.offer(evaluation.objective, || solution);
        let figures = [evaluation.metrics[0], evaluation.metrics[1]];
        let covers = |a: [f64; 2], b: [f64; 2]| (0..2).all(|part| a[part] <= b[part] * (1.0 + NOISE));
        if self.points.iter().all(|point| !covers(point.figures, figures)) {
            self.points.retain(|point| !covers(figures, point.figures));
            self.points.push(Point { open, figures, is_explored: false });
            let by_cost = sorted_by(&self.points, |point| point.figures[0]);
            tracker.set_front(by_cost.into_iter().map(|point| paths.solution(&point.open)).collect());
        }
    }
}

/// With one hub swapped, or if `is_free` also opened or closed.
fn neighbours(open: &[usize], sites: usize, is_free: bool) -> Vec<Vec<usize>> {
    let leaving = open.iter().copied().map(Some).chain(is_free.then_some(None));
    let entering = (0..sites).filter(|site| !open.contains(site)).map(Some).chain(is_free.then_some(None));
    let set = |left: Option<usize>, entered: Option<usize>| {
        (0..sites).filter(|&site| Some(site) == entered || (open.contains(&site) && Some(site) != left)).collect()
    };
    leaving.flat_map(|left| entering.clone().map(move |entered| set(left, entered))).collect()
}

/// In order of size, and then as a dictionary would.
fn every_set(sites: usize, sizes: std::ops::RangeInclusive<usize>) -> impl Iterator<Item = Vec<usize>> {
    let next = move |set: &Vec<usize>| {
        let at = (0..set.len()).rfind(|&at| set[at] + set.len() - at < sites)?;
        Some(set[..at].iter().copied().chain(set[at] + 1..).take(set.len()).collect())
    };
    sizes.flat_map(move |size| std::iter::successors(Some((0..size).collect()), next))
}
