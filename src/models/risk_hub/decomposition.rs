//! Benders: hubs in the master, paths in the subproblems, and a θ for each origin.
//!
//! It follows Contreras, Cordeau and Laporte (2011). With y_k for an open site, and each trip's duals from `prices`:
//!
//! ```text
//! θ_o ≥ Σ_{trips from o} (u − Σ_k v_k·y_k)
//! Σ_k a_k·y_k ≥ 1     for a trip without a path, with a_k ∈ {0, ½, 1} from `Pricer::cover`
//! ```

use std::collections::{BTreeSet, HashSet};

use hublab_methods::benders::{
    Cut, Decomposed, Decomposition, Enumeration, Heuristic, LEAST_SHARE, Query, Remainder, Search,
};
use hublab_methods::linear::Row;
use hublab_methods::{least_by, sorted_by};

use super::paths::Paths;
use super::prices::Pricer;
use super::{Solution, subsets};

/// A subproblem's work grows with the square of the sites in use, so the core spreads over only this many.
const CORE_SITES: usize = 25;
/// The core's weight on that even spread, and on the start's hubs.
const EVEN_WEIGHT: f64 = 0.1;
const START_WEIGHT: f64 = 0.9;
/// Sites with less weight at the core point count as closed.
const LEAST_CORE_WEIGHT: f64 = 0.02;
/// The core's weight in the order of the sites, where it only breaks ties.
const TIE_WEIGHT: f64 = 1e-9;
/// In one round: more would mostly repeat each other, and slow the master.
const MOST_FEASIBILITY_CUTS: usize = 500;
/// Where the number of hubs is free, rounding opens those above this. More hubs strand fewer trips.
const ROUNDS_UP: f64 = 0.4;
/// Pricing every choice among this many takes about as long as one node's cuts.
const MOST_FREE_SITES: usize = 14;

pub struct Trips<'a> {
    paths: &'a Paths,
    priced: HashSet<Vec<usize>>,
}

pub fn build(paths: &Paths) -> Decomposed<'_, Solution> {
    let mut program = paths.design();
    (0..paths.nodes).for_each(|_| _ = program.recourse());
    Ok((program, Box::new(Trips { paths, priced: HashSet::new() })))
}

impl Trips<'_> {
    /// The solution with these sites, if they are new and strand no trip.
    fn price_once(&mut self, mut open: Vec<usize>) -> Option<(f64, Solution)> {
        open.sort_unstable();
        self.paths.required.iter().all(|site| open.contains(site)).then_some(())?;
        let (objective, stranded) =
            self.priced.insert(open.clone()).then(|| self.paths.price(&open, &mut self.paths.constraint()))?;
        (stranded == 0).then(|| (objective, self.paths.solution(&open)))
    }

    /// Adds an optimality cut for each origin, and feasibility cuts for the trips without a path.
    fn pass(&self, query: &Query<'_>, uses_core: bool, cuts: &mut Vec<Cut>) {
        let paths = self.paths;
        let share = |site: usize| match query.values(site) {
            [point, core] if uses_core && (point > LEAST_SHARE || core >= LEAST_CORE_WEIGHT) => query.nudged(site),
            [point, _] if point > LEAST_SHARE => point,
            _ => 0.0,
        };
        let order = sorted_by((0..paths.sites).filter(|&site| !query.is_eliminated[site]), |&site| {
            -share(site) - TIE_WEIGHT * query.values(site)[1]
        });
        let shares: Vec<f64> = order.iter().map(|&site| share(site)).take_while(|&share| share > 0.0).collect();
        let pricer = || Pricer::new(paths, order.clone(), shares.clone());
        let answers = query.team.map(paths.nodes, pricer, |pricer, origin| {
            // Twice each coefficient of a cover, which makes it whole.
            let (mut constant, mut slopes, mut covers) = (0.0, vec![0.0; order.len()], BTreeSet::<Vec<u8>>::new());
            if query.clock.is_up() {
                return None;
            }
            for trip in paths.trips_from(origin).filter(|trip| trip.flow > 0.0 || !paths.is_separable) {
                if let Some(trip_dual) = pricer.solve(&trip) {
                    constant += trip_dual;
                    slopes.iter_mut().zip(&pricer.hub_duals).for_each(|(slope, hub_dual)| *slope -= hub_dual);
                } else if covers.len() < MOST_FEASIBILITY_CUTS {
                    covers.insert(pricer.hub_duals.iter().map(|share| (2.0 * share) as u8).collect());
                }
            }
            let terms = order.iter().copied().zip(slopes).collect();
            Some((Cut::Optimality { theta: paths.sites + origin, constant, terms }, covers))
        });
        let mut covers = BTreeSet::new();
        for (cut, own) in answers.into_iter().flatten() {
            cuts.push(cut);
            covers.extend(own.into_iter().take(MOST_FEASIBILITY_CUTS - covers.len()));
        }
        cuts.extend(covers.into_iter().map(|cover| {
            Cut::Feasibility(Row::at_least(order.iter().copied().zip(cover.into_iter().map(f64::from)), 2.0))
        }));
    }
}

impl Decomposition<Solution> for Trips<'_> {
    fn core(&self, start: Option<&Solution>) -> Vec<f64> {
        let (paths, open) = (self.paths, start.map(|start| self.paths.sites_of(start)).unwrap_or_default());
        let stride = if open.is_empty() { 1 } else { paths.sites.div_ceil(CORE_SITES) };
        let even = EVEN_WEIGHT * paths.hubs.unwrap_or(open.len().max(1)) as f64 / paths.sites.div_ceil(stride) as f64;
        let share = |site: usize| if site.is_multiple_of(stride) { even } else { 0.0 };
        (0..paths.sites + paths.nodes)
            .map(|site| share(site) + if open.contains(&site) { START_WEIGHT } else { 0.0 })
            .collect()
    }

    fn separate(&mut self, query: &Query<'_>, cuts: &mut Vec<Cut>) {
        // The core's hubs would hide a trip that the point's own leave without a path.
        let open: Vec<usize> = (0..self.paths.sites).filter(|&site| query.point[site] > LEAST_SHARE).collect();
        let uses_core = query.core.is_some() && (self.paths.is_separable || self.paths.stranded_trip(&open).is_none());
        self.pass(query, uses_core, cuts);
    }

    fn solution(&mut self, query: &Query<'_>) -> Option<(f64, Solution)> {
        let mut open = sorted_by(0..self.paths.sites, |&site| -query.point[site]);
        let likely = || open.iter().filter(|&&site| query.point[site] > ROUNDS_UP).count().max(1);
        open.truncate(self.paths.hubs.unwrap_or_else(likely));
        self.price_once(open)
    }

    fn heuristic(&mut self) -> Option<&mut dyn Heuristic<Solution>> {
        Some(self)
    }

    fn enumeration(&mut self) -> Option<&mut dyn Enumeration<Solution>> {
        Some(self)
    }
}

impl Heuristic<Solution> for Trips<'_> {
    /// Where the number of hubs is free, opens the likeliest site that gives a stranded trip a path, until none is left.
    fn rounding(&mut self, query: &Query<'_>) -> Option<(f64, Solution)> {
        let paths = Some(self.paths).filter(|paths| paths.hubs.is_none() && !paths.is_separable)?;
        let (mut open, mut closed): (Vec<usize>, Vec<usize>) = sorted_by(0..paths.sites, |&site| -query.point[site])
            .iter()
            .partition(|&&site| query.point[site] > ROUNDS_UP);
        while let Some(trip) = paths.stranded_trip(&open) {
            if closed.is_empty() || query.clock.is_up() {
                return None;
            }
            let serves =
                |&site: &usize| paths.best(&trip, &[&open[..], &[site]].concat(), &mut paths.constraint()).is_finite();
            open.push(closed.remove(closed.iter().position(serves).unwrap_or(0)));
        }
        self.price_once(open)
    }
}

impl Enumeration<Solution> for Trips<'_> {
    fn at_node(&mut self, node: &Remainder<'_>, search: &mut Search<'_, Solution>) -> bool {
        let sites =
            |bounds: (f64, f64)| Vec::from_iter((0..self.paths.sites).filter(|&site| (node.bounds)(site) == bounds));
        let (open, free) = (sites((1.0, 1.0)), sites((0.0, 1.0)));
        if free.len() > MOST_FREE_SITES {
            return false;
        }
        let Some(objectives) = subsets::objectives(self.paths, &open, &free, search.tracker.clock()) else {
            return false;
        };
        let is_allowed =
            |set: &usize| self.paths.hubs.is_none_or(|hubs| hubs == open.len() + set.count_ones() as usize);
        let best = least_by((0..objectives.len()).filter(is_allowed), |&set| objectives[set]);
        if let Some(set) = best.filter(|&set| objectives[set].is_finite()) {
            let chosen = free.iter().enumerate().filter(|own| set >> own.0 & 1 == 1).map(|own| *own.1);
            if let Some((objective, solution)) = self.price_once(open.into_iter().chain(chosen).collect()) {
                search.tracker.offer(objective, || solution);
            }
        }
        true
    }
}
