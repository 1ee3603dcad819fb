//! Location-routing by successive halving (Karnin, Koren and Somekh 2013) over designs, each of which fixes the open facilities.
//!
//! A design is judged by simulated annealing on its routes, with ruin and recreate as the move:
//!
//! ```text
//! minimise  routes + the design's cost + weight·violation
//!
//! construct   anneal one design very briefly
//! explore     give the first designs a trial, which is a short annealing
//!             repeat: draw one of the best, and give its most promising neighbour a trial
//! halve       while several finalists are left: anneal each for an equal time, and keep the better half
//! intensify   repeat: anneal the best; then anneal a finalist from new routes, and explore for as long
//! ```
//!
//! Temperatures are in the annealer's unit, which is about the mean cost of an arc.

use std::collections::HashSet;

use hublab_methods::{Rng, Tracker, least_by};
use rand::RngExt;

use super::annealer::{Annealer, Cooling};
use super::archive::Archive;
use super::route_pool::RoutePool;
use super::state::Snapshot;
use super::surrogate::Surrogate;
use super::{Level, Options, Tour, Upper};

/// The most of the budget for constructing, and the steps of its descent on the surrogate.
const CONSTRUCTION: f64 = 0.01;
const CONSTRUCTION_STEPS: usize = 12;
/// The share of the budget at which the halving ends: later judges designs better, but polishes less.
const HALVING: f64 = 0.65;

/// The most of exploring that may go on finding its first design.
const FIRST_DESIGN_SHARE: f64 = 0.5;
/// The most of it for the model's ranking of designs, and for that and their trials.
const RANKING_SHARES: [f64; 2] = [0.12, 0.6];
/// A ranked design's trial is up to this many times longer than another's, as long as so many fit into their time.
const LONG_TRIAL: u64 = 10;
const LONG_TRIALS: f64 = 10.0;
/// Beside ranked designs, others get this share of the time.
const UNRANKED_SHARE: f64 = 0.3;
/// Further behind the leader by the surrogate, in its routes, a design gets no trial; and no longer annealing.
const MARGINS: [f64; 2] = [2.0, 1.0];
/// A trial's noise grows with the customers, so the surrogate counts once for this many. Each halving leaves this share of that.
const CUSTOMERS_PER_GAP_WEIGHT: f64 = 100.0;
const GAP_WEIGHT_LEFT: f64 = 0.25;
/// After a ranking, a finalist needs this many iterations for each customer to show anything new, or there are fewer.
const LEAST_ROUND: usize = 2500;

/// The best designs, from which new ones are derived.
const PARENTS: usize = 32;
/// A parent's rank is a uniform draw to this power: higher stays closer to the leader.
const PARENT_BIAS: i32 = 3;
/// The chance of proposing a design that owes nothing to the parent.
const FRESH_DESIGN: f64 = 0.05;
/// Trials in a row without a new design, after which there seem to be no more.
const MOST_REPEATS: usize = 200;
/// Steps of a descent on the surrogate, and further ones for each facility.
const DESCENT_STEPS: usize = 60;
const DESCENT_STEPS_PER_FACILITY: usize = 4;

const LAST_TRIAL_TEMPERATURE: f64 = 0.02;
/// The share of the budget that a trial may use even if exploring is over.
const LEAST_TRIAL_SHARE: f64 = 0.01;
/// Iterations of a long annealing, over the square of the customers: more cool better, but leave fewer restarts.
const LONG_ANNEALING: u64 = 60;
/// Added to every annealing's iterations, for tiny instances.
const BASE_ITERATIONS: u64 = 200;
/// A restart is up to this many times hotter, since no one temperature suits every instance.
const MOST_REHEATING: f64 = 10.0;

struct Search<'a, U: Upper> {
    level: &'a Level,
    options: Options,
    annealer: Annealer<'a, U>,
    surrogate: Surrogate,
    pool: RoutePool,
    archive: Archive<U::Design>,
    /// The signatures of the designs that have had a trial.
    tried: HashSet<Vec<usize>>,
}

pub fn search<U: Upper>(level: &Level, upper: U, options: Options, rng: &mut Rng, tracker: &mut Tracker<U::Solution>) {
    let start = tracker.progress();
    let milestone = |share: f64| start + share * (1.0 - start);
    let (annealer, surrogate) = (Annealer::new(level, upper, options, rng, tracker), Surrogate::new(level));
    let (pool, archive) = (RoutePool::default(), Archive::new());
    let mut search = Search { level, options, annealer, surrogate, pool, archive, tried: HashSet::new() };
    search.construct(milestone(CONSTRUCTION));
    search.explore(milestone(options.exploration));
    search.halve(milestone(HALVING));
    search.intensify();
}

impl<U: Upper> Search<'_, U> {
    /// A rough solution for whoever stops early, since choosing the first design well takes many times longer.
    fn construct(&mut self, until: f64) {
        let design = self.surrogate.descend(CONSTRUCTION_STEPS, until, &mut self.annealer);
        self.annealer.load(&design, &[]);
        self.annealer.anneal(&Cooling { iterations: self.level.customers as u64, until, ..self.short_trial(until) });
    }

    fn explore(&mut self, until: f64) {
        let Annealer { chain, rng, tracker, .. } = &mut self.annealer;
        let start = tracker.progress();
        let milestone = |share: f64| start + share * (until - start);
        let ranked = chain.state.upper.ranked_designs(milestone(RANKING_SHARES[0]), rng, tracker);
        if ranked.is_empty() {
            let design = self.fresh_design(milestone(FIRST_DESIGN_SHARE));
            self.try_design(&design, &[], &self.short_trial(until));
            self.try_neighbours(until);
        } else {
            self.try_ranked(&ranked, milestone(RANKING_SHARES[1]));
            self.try_neighbours_as_long_as(start, until);
        }
    }

    fn halve(&mut self, until: f64) {
        let (iterations, mut count) = (self.annealer.steps_until(until), self.options.finalists);
        let needed = |count: usize| (LEAST_ROUND * self.level.customers * count) as f64 * f64::from(count.ilog2());
        while !self.archive.gaps.is_empty() && count > 1 && needed(count) > iterations {
            count /= 2;
        }
        let mut finalists = self.contenders(count);
        while finalists.len() > 1 {
            let (now, count) = (self.progress(), finalists.len());
            let each = (until - now) / f64::from(count.ilog2()) / count as f64;
            for (&entry, turn) in finalists.iter().zip(1..) {
                self.resume(entry, now + each * f64::from(turn));
            }
            self.archive.gap_weight *= GAP_WEIGHT_LEFT;
            finalists = self.archive.best_of(finalists, count / 2, self.annealer.chain.penalties.weight);
        }
    }

    /// A small instance is done with its best design long before its budget, and then gains more from further
    /// annealings, from restarts, and from designs that it has yet to try.
    fn intensify(&mut self) {
        for round in 0.. {
            if self.annealer.tracker.should_stop() {
                return;
            }
            let (finalists, before) = (self.contenders(self.options.finalists), self.progress());
            if round % 2 == 0 {
                self.resume(finalists[0], 1.0);
                self.archive.gap_weight = 0.0;
            } else {
                self.restart(finalists[(round / 2 + 1) % finalists.len()]);
                self.try_neighbours_as_long_as(before, 1.0);
            }
        }
    }

    /// Gives the model's `ranked` designs long trials from the top, each from the leader's routes.
    fn try_ranked(&mut self, ranked: &[(f64, U::Design)], until: f64) {
        let each = ((until - self.progress()) / LONG_TRIALS).max(LEAST_TRIAL_SHARE);
        self.archive.gap_weight = (self.level.customers as f64 / CUSTOMERS_PER_GAP_WEIGHT).max(1.0);
        for (surrogate, design) in ranked {
            let (gap, leader, is_over) = (surrogate - ranked[0].0, self.leaders(1).pop(), self.annealer.is_past(until));
            if leader.is_some_and(|leader| is_over || self.archive.is_behind(gap, leader, MARGINS[0], self.level)) {
                break;
            }
            let trial = Cooling {
                temperatures: [self.options.first_temperature, LAST_TRIAL_TEMPERATURE],
                iterations: LONG_TRIAL * self.short_trial(until).iterations,
                until: self.progress() + each,
            };
            let tours = leader.map(|leader| self.archive.entries[leader].tours.clone());
            self.try_design(design, &tours.unwrap_or_default(), &trial);
            self.archive.gaps.resize(self.archive.entries.len(), gap);
        }
    }

    fn try_neighbours(&mut self, until: f64) {
        let mut repeats = 0;
        while !self.annealer.is_past(until) && repeats < MOST_REPEATS {
            let leaders = self.leaders(PARENTS);
            let rank = (self.annealer.rng.random::<f64>().powi(PARENT_BIAS) * leaders.len() as f64) as usize;
            let parent = self.archive.entries[leaders[rank]].clone();
            let Some(design) = self.neighbour(&parent, until) else { return };
            let is_new = self.try_design(&design, &parent.tours, &self.short_trial(until));
            repeats = if is_new { 0 } else { repeats + 1 };
        }
    }

    /// For as long as the work `since` then took, or for a share of that if there was a ranking.
    fn try_neighbours_as_long_as(&mut self, since: f64, until: f64) {
        let (now, share) = (self.progress(), if self.archive.gaps.is_empty() { 1.0 } else { UNRANKED_SHARE });
        self.try_neighbours(until.min(now + share * (now - since)));
    }

    /// Of some designs near the parent's, the untried one with the least surrogate cost. `None` if there is no other design.
    fn neighbour(&mut self, parent: &Snapshot<U::Design>, until: f64) -> Option<U::Design> {
        self.annealer.load(&parent.design, &parent.tours);
        let Annealer { chain, rng, .. } = &mut self.annealer;
        let (count, weight) = (rng.random_range(1..=2 * self.options.proposals), chain.penalties.weight.value);
        let mut proposals = Vec::from_iter((0..count).filter_map(|_| chain.state.upper.other_design(weight, rng)));
        if !proposals.is_empty() && rng.random_bool(FRESH_DESIGN) {
            proposals = vec![self.fresh_design(until)];
        }
        let untried = proposals.iter().filter(|design| !self.tried.contains(&U::signature(design)));
        // A design that had a poor first trial gets another when there is nothing new.
        least_by(untried, |design| self.surrogate.cost(*design, &mut self.annealer)).or(proposals.first()).cloned()
    }

    fn fresh_design(&mut self, until: f64) -> U::Design {
        let steps = DESCENT_STEPS + DESCENT_STEPS_PER_FACILITY * self.level.facilities;
        self.surrogate.descend(steps, until, &mut self.annealer)
    }

    fn short_trial(&self, until: f64) -> Cooling {
        Cooling {
            temperatures: [self.options.trial_temperature, LAST_TRIAL_TEMPERATURE],
            iterations: (self.options.trial * self.level.customers) as u64 + BASE_ITERATIONS,
            until: until.max(self.progress() + LEAST_TRIAL_SHARE),
        }
    }

    /// Anneals the design from another's `tours`, and says whether this was its first trial.
    fn try_design(&mut self, design: &U::Design, tours: &[Tour], cooling: &Cooling) -> bool {
        self.annealer.chain.state.upper.reset(design);
        self.annealer.load(design, &inherit(self.level, tours, self.annealer.chain.state.upper.open()));
        let snapshot = self.annealer.anneal(cooling);
        self.archive.keep(U::signature(&snapshot.design), snapshot);
        // Improving the design may have led elsewhere, and it must not be proposed for ever.
        self.tried.insert(U::signature(design))
    }

    fn resume(&mut self, entry: usize, until: f64) {
        let Snapshot { design, tours, .. } = self.archive.entries[entry].clone();
        self.anneal_long(&design, &tours, self.options.first_temperature, until);
    }

    /// Anneals the entry's design from new routes, and from a temperature drawn above the usual one.
    fn restart(&mut self, entry: usize) {
        let heat = MOST_REHEATING.powf(self.annealer.rng.random());
        self.anneal_long(&self.archive.entries[entry].design.clone(), &[], heat * self.options.first_temperature, 1.0);
    }

    /// One long annealing, or many short ones if their routes can be recombined.
    fn anneal_long(&mut self, design: &U::Design, tours: &[Tour], temperature: f64, until: f64) {
        self.annealer.load(design, tours);
        let iterations = LONG_ANNEALING * (self.level.customers as u64).pow(2) + BASE_ITERATIONS;
        let cooling = Cooling { temperatures: [temperature, self.options.last_temperature], iterations, until };
        let snapshot = self.pool.evolve(&mut self.annealer, &cooling).unwrap_or_else(|| self.annealer.anneal(&cooling));
        self.pool.store(snapshot.tours.clone());
        self.archive.keep(U::signature(&snapshot.design), snapshot);
    }

    fn progress(&self) -> f64 {
        self.annealer.tracker.progress()
    }

    fn leaders(&self, count: usize) -> Vec<usize> {
        self.archive.best_of(0..self.archive.entries.len(), count, self.annealer.chain.penalties.weight)
    }

    /// The leaders that the surrogate leaves a chance.
    fn contenders(&self, count: usize) -> Vec<usize> {
        let (archive, leaders) = (&self.archive, self.leaders(count));
        let has_chance = |&entry: &usize| !archive.is_behind(archive.gap(entry), leaders[0], MARGINS[1], self.level);
        leaders.iter().copied().filter(has_chance).collect()
    }
}

/// Hands each tour to the nearest of the `open` facilities: to any if its own has closed, and else to its own or an idle one.
fn inherit(level: &Level, tours: &[Tour], open: &[usize]) -> Vec<Tour> {
    let idle = Vec::from_iter(open.iter().copied().filter(|&own| tours.iter().all(|tour| tour.facility != own)));
    let handed_over = |Tour { facility, stops }: &Tour| {
        let choices = if open.contains(facility) { [&idle[..], &[*facility]].concat() } else { open.to_vec() };
        let distance = |&own: &usize| stops.iter().map(|&stop| level.round_trip(stop, own)).fold(f64::MAX, f64::min);
        let facility = least_by(choices, distance).unwrap_or(open[0]);
        Tour { facility, stops: stops.iter().copied().filter(|&stop| level.allows(stop, facility)).collect() }
    };
    tours.iter().map(handed_over).filter(|tour| !tour.stops.is_empty()).collect()
}
