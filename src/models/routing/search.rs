//! Location-routing by successive halving (Karnin, Koren and Somekh 2013) over designs, each of which fixes the open facilities.
//!
//! A design is judged by simulated annealing on its routes, with ruin and recreate as the move, under a penalised cost:
//!
//! ```text
//! minimise  routes + the design's cost + weight·violation
//! ```
//!
//! 1. Explore: many designs get a short annealing.
//! 2. Halve: the finalists get equal time, and the better half goes on.
//! 3. Intensify: the best gets long annealings, or recombination from a `route_pool` where the model allows it.
//!
//! Temperatures are in the annealer's unit, which is about the mean cost of an arc.

use std::collections::HashSet;

use hublab_methods::{Rng, Tracker, least_by, sorted_by};
use rand::RngExt;

use super::annealer::{Annealer, Cooling};
use super::archive::Archive;
use super::route_pool::{Generations, RoutePool};
use super::walker::{Snapshot, Walker};
use super::{Level, Options, Tour, Upper};

/// The share of the budget at which the halving ends: later judges designs better, but polishes less.
const HALVING: f64 = 0.65;
/// The most of the budget for a first rough solution, and the steps of its descent on the estimate.
const SKETCH_SHARE: f64 = 0.01;
const SKETCHED_STEPS: usize = 12;
/// The most of exploring that may go on finding its first design.
const FIRST_DESIGN_SHARE: f64 = 0.5;
/// The most of it for drawing up a shortlist, and for that and its trials.
const SHORTLIST_SHARES: [f64; 2] = [0.12, 0.6];
/// A shortlisted design's trial is up to this many times longer than another's, as long as so many fit into their time.
const LONG_TRIAL: u64 = 10;
const LONG_TRIALS: f64 = 10.0;
/// Beside a shortlist, other designs get this share of the time.
const UNLISTED_SHARE: f64 = 0.3;
/// Further behind the leader by the estimate, in margins of the archive, a design gets no trial; and no longer annealing.
const MARGINS: [f64; 2] = [2.0, 1.0];
/// A trial's noise grows with the customers, so its estimate counts once for this many. Each halving leaves this share of that.
const CUSTOMERS_PER_TRUST: f64 = 100.0;
const TRUST_LEFT: f64 = 0.25;
/// After a shortlist, a finalist needs this many iterations for each customer to show anything new, or there are fewer.
const LEAST_HEAT: usize = 2500;

/// The best designs, from which new ones are derived.
const PARENTS: usize = 32;
/// A parent's rank is a uniform draw to this power: higher stays closer to the leader.
const PARENT_BIAS: i32 = 3;
/// The chance of proposing a design that owes nothing to the parent.
const FRESH_DESIGN: f64 = 0.05;
/// Trials in a row without a new design, after which there seem to be no more.
const MOST_REPEATS: usize = 200;
/// Steps of a descent on the estimate, and further ones for each facility.
const ESTIMATED_STEPS: usize = 60;
const ESTIMATED_STEPS_PER_FACILITY: usize = 4;
/// In an estimate, even a customer without load pays this share of its round trip.
const LEAST_TRIP_SHARE: f64 = 0.02;
/// In an estimate, a customer out of reach weighs this many times more than other violations, since no routes can mend it.
const OUT_OF_REACH: f64 = 1000.0;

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
    annealer: Annealer<'a, U>,
    pool: RoutePool,
    level: &'a Level,
    options: Options,
    archive: Archive<U>,
    tried: HashSet<U::Signature>,
    /// The customers, largest first.
    order: Vec<usize>,
}

pub fn search<U: Upper>(level: &Level, upper: U, options: &Options, rng: &mut Rng, tracker: &mut Tracker<U::Solution>) {
    let (start, order) = (tracker.progress(), sorted_by(0..level.customers, |&customer| -level.size(customer)));
    let milestone = |share: f64| start + share * (1.0 - start);
    let mut search = Search {
        annealer: Annealer::new(level, upper, options, rng, tracker),
        pool: RoutePool::default(),
        level,
        options: *options,
        archive: Archive::new(),
        tried: HashSet::new(),
        order,
    };
    search.sketch(milestone(SKETCH_SHARE));
    search.try_designs(milestone(options.exploration));
    search.halve(milestone(HALVING));
    search.intensify();
}

impl<U: Upper> Search<'_, U> {
    /// A rough solution for whoever stops early, since choosing the first design well takes many times longer.
    fn sketch(&mut self, until: f64) {
        let design = self.promising_design(SKETCHED_STEPS, until);
        self.annealer.load(&design, &[]);
        self.annealer.anneal(&Cooling { iterations: self.level.customers as u64, until, ..self.short_trial(until) });
    }

    /// Gives the model's shortlist long trials from the top, or else one promising design a short one, and explores from there.
    fn try_designs(&mut self, until: f64) {
        let Annealer { walker, rng, tracker, .. } = &mut self.annealer;
        let start = tracker.progress();
        let [drawn_up, tried] = SHORTLIST_SHARES.map(|share| start + share * (until - start));
        let shortlist = walker.upper.shortlist(drawn_up, rng, tracker);
        let Some(&(least, _)) = shortlist.first() else {
            let design = self.promising_design(self.estimated_steps(), start + FIRST_DESIGN_SHARE * (until - start));
            self.try_design(&design, &[], &self.short_trial(until));
            return self.explore(until);
        };
        let each = (tried - self.progress()) / LONG_TRIALS;
        self.archive.trust = (self.level.customers as f64 / CUSTOMERS_PER_TRUST).max(1.0);
        for (estimate, design) in shortlist {
            let (now, leader) = (self.progress(), self.leaders(1).pop());
            let is_over = now >= tried || self.annealer.tracker.should_stop();
            if leader.is_some_and(|leader| is_over || self.is_behind(estimate - least, leader, MARGINS[0])) {
                break;
            }
            let trial = Cooling {
                temperatures: [self.options.first_temperature, LAST_TRIAL_TEMPERATURE],
                iterations: LONG_TRIAL * self.short_trial(until).iterations,
                until: now + each.max(LEAST_TRIAL_SHARE),
            };
            let tours = leader.map(|leader| self.archive.entries[leader].tours.clone());
            self.try_design(&design, &tours.unwrap_or_default(), &trial);
            self.archive.handicaps.resize(self.archive.entries.len(), estimate - least);
        }
        self.explore_as_long_as(start, until);
    }

    fn is_behind(&self, handicap: f64, leader: usize, margins: f64) -> bool {
        handicap - self.archive.handicap(leader) > margins * self.archive.margin(leader, self.level)
    }

    fn short_trial(&self, until: f64) -> Cooling {
        Cooling {
            temperatures: [self.options.trial_temperature, LAST_TRIAL_TEMPERATURE],
            iterations: (self.options.trial * self.level.customers) as u64 + BASE_ITERATIONS,
            until: until.max(self.progress() + LEAST_TRIAL_SHARE),
        }
    }

    /// Derives designs from the best so far, and gives each a trial.
    fn explore(&mut self, until: f64) {
        let mut repeats = 0;
        while self.progress() < until && !self.annealer.tracker.should_stop() && repeats < MOST_REPEATS {
            let parent = self.draw_parent();
            let Some(design) = self.propose(&parent, until) else { return };
            let known = self.tried.len();
            self.try_design(&design, &parent.tours, &self.short_trial(until));
            repeats = if self.tried.len() > known { 0 } else { repeats + 1 };
        }
    }

    /// For as long as the work `since` then took, or for a share of that if there was a shortlist.
    fn explore_as_long_as(&mut self, since: f64, until: f64) {
        let (now, share) = (self.progress(), if self.archive.handicaps.is_empty() { 1.0 } else { UNLISTED_SHARE });
        self.explore(until.min(now + share * (now - since)));
    }

    /// Anneals each of the leaders for an equal time, and goes on with the better half.
    fn halve(&mut self, until: f64) {
        let (iterations, mut finalists) = (self.annealer.steps_until(until), self.options.finalists);
        let needed = |count: usize| (LEAST_HEAT * self.level.customers * count) as f64 * f64::from(count.ilog2());
        while !self.archive.handicaps.is_empty() && finalists > 1 && needed(finalists) > iterations {
            finalists /= 2;
        }
        let mut field = self.contenders(finalists);
        while field.len() > 1 {
            let (now, rounds) = (self.progress(), field.len().ilog2());
            let each = (until - now) / f64::from(rounds) / field.len() as f64;
            for (&entry, turn) in field.iter().zip(1..) {
                self.deepen(entry, now + each * f64::from(turn));
            }
            self.archive.trust *= TRUST_LEFT;
            field = self.archive.best_of(field.iter().copied(), field.len() / 2, self.annealer.walker.weight);
        }
    }

    /// Anneals the best design. A small instance is done with that long before its budget, and then gains more from
    /// further annealings, from fresh starts, and from designs that it has yet to try.
    fn intensify(&mut self) {
        for round in 0.. {
            if self.annealer.tracker.should_stop() {
                return;
            }
            let (leaders, before) = (self.contenders(self.options.finalists), self.progress());
            if round % 2 == 0 {
                self.deepen(leaders[0], 1.0);
                self.archive.trust = 0.0;
            } else {
                self.restart(leaders[(round / 2 + 1) % leaders.len()]);
                self.explore_as_long_as(before, 1.0);
            }
        }
    }

    fn progress(&self) -> f64 {
        self.annealer.tracker.progress()
    }

    fn leaders(&self, count: usize) -> Vec<usize> {
        self.archive.best_of(0..self.archive.entries.len(), count, self.annealer.walker.weight)
    }

    /// The leaders that the estimate leaves a chance.
    fn contenders(&self, count: usize) -> Vec<usize> {
        let leaders = self.leaders(count);
        let has_chance = |&entry: &usize| !self.is_behind(self.archive.handicap(entry), leaders[0], MARGINS[1]);
        leaders.iter().copied().filter(has_chance).collect()
    }

    fn keep(&mut self, snapshot: Snapshot<U::Design>) {
        self.archive.keep(self.annealer.walker.upper.signature(&snapshot.design), snapshot);
    }

    /// A design's cost if each customer paid its share of a round trip, and the design improved for that assignment.
    fn estimate(&mut self, design: &U::Design) -> f64 {
        let (level, Annealer { walker: Walker { upper, weight, .. }, tracker, .. }) = (self.level, &mut self.annealer);
        let (weight, mut routing) = (weight.typical, 0.0);
        upper.reset(design);
        for &customer in &self.order {
            let share = if level.is_direct {
                1.0
            } else {
                (level.size(customer) / level.capacity).clamp(LEAST_TRIP_SHARE, 1.0)
            };
            let trip = |facility: usize| {
                share * level.round_trip(customer, facility)
                    + OUT_OF_REACH * weight * level.overrun(facility, &[customer])
            };
            let allowed = upper.open().iter().copied().filter(|&facility| level.allows(customer, facility));
            let facility =
                least_by(allowed, |&facility| trip(facility) + upper.quote(customer, facility).at(weight)).unwrap_or(0);
            routing += trip(facility);
            upper.assign(customer, facility);
        }
        tracker.count_evaluations(1);
        routing + upper.price().at(weight)
    }

    fn estimated_steps(&self) -> usize {
        ESTIMATED_STEPS + ESTIMATED_STEPS_PER_FACILITY * self.level.facilities
    }

    /// Descends on the estimate from a random design.
    fn promising_design(&mut self, steps: usize, until: f64) -> U::Design {
        let design = self.annealer.walker.upper.first_design(self.annealer.rng);
        let mut best = (self.estimate(&design), design);
        for _ in 0..steps {
            if self.progress() >= until || self.annealer.tracker.should_stop() {
                break;
            }
            let Some(other) =
                self.annealer.walker.upper.other_design(self.annealer.walker.weight.typical, self.annealer.rng)
            else {
                break;
            };
            match self.estimate(&other) {
                estimate if estimate < best.0 => best = (estimate, other),
                // Estimating the best again makes it the design that the next step varies.
                _ => drop(self.estimate(&best.1)),
            }
        }
        best.1
    }

    fn draw_parent(&mut self) -> Snapshot<U::Design> {
        let leaders = self.leaders(PARENTS);
        let rank = (self.annealer.rng.random::<f64>().powi(PARENT_BIAS) * leaders.len() as f64) as usize;
        self.archive.entries[leaders[rank]].clone()
    }

    /// Of some designs near the parent's, the untried one with the best estimate. `None` if there is no other design.
    fn propose(&mut self, parent: &Snapshot<U::Design>, until: f64) -> Option<U::Design> {
        self.annealer.load(&parent.design, &parent.tours);
        let Annealer { walker: Walker { upper, weight, .. }, rng, .. } = &mut self.annealer;
        let count = rng.random_range(1..=2 * self.options.proposals);
        let mut proposals: Vec<U::Design> = (0..count).filter_map(|_| upper.other_design(weight.value, rng)).collect();
        if proposals.is_empty() {
            return None;
        }
        if rng.random_bool(FRESH_DESIGN) {
            proposals = vec![self.promising_design(self.estimated_steps(), until)];
        }
        // A design that had a poor first trial gets another when there is nothing new.
        let fallback = proposals[0].clone();
        proposals.retain(|design| !self.tried.contains(&self.annealer.walker.upper.signature(design)));
        Some(least_by(proposals, |design| self.estimate(design)).unwrap_or(fallback))
    }

    /// Keeps the routes that still suit the design, and anneals briefly.
    fn try_design(&mut self, design: &U::Design, tours: &[Tour], cooling: &Cooling) {
        self.annealer.walker.upper.reset(design);
        let (level, open) = (self.level, self.annealer.walker.upper.open());
        let newcomers: Vec<usize> =
            open.iter().copied().filter(|&facility| tours.iter().all(|tour| tour.facility != facility)).collect();
        let distance = |tour: &Tour, facility: usize| {
            tour.stops.iter().map(|&stop| level.round_trip(stop, facility)).fold(f64::MAX, f64::min)
        };
        let rehomed = |tour: &Tour| {
            let choices =
                if open.contains(&tour.facility) { [&newcomers[..], &[tour.facility]].concat() } else { open.to_vec() };
            let facility = least_by(choices, |&facility| distance(tour, facility)).unwrap_or(open[0]);
            Tour { facility, stops: tour.stops.iter().copied().filter(|&stop| level.allows(stop, facility)).collect() }
        };
        let tours: Vec<Tour> = tours.iter().map(rehomed).filter(|tour| !tour.stops.is_empty()).collect();
        self.annealer.load(design, &tours);
        let snapshot = self.annealer.anneal(cooling);
        // Improving the design may have led elsewhere, and it must not be proposed for ever.
        let signature = self.annealer.walker.upper.signature(design);
        self.keep(snapshot);
        self.tried.insert(signature);
    }

    fn deepen(&mut self, entry: usize, until: f64) {
        let Snapshot { design, tours, .. } = self.archive.entries[entry].clone();
        self.anneal_from(&design, &tours, self.options.first_temperature, until);
    }

    /// Anneals the entry's design from new routes, and from a temperature drawn above the usual one.
    fn restart(&mut self, entry: usize) {
        let heat = MOST_REHEATING.powf(self.annealer.rng.random());
        self.anneal_from(&self.archive.entries[entry].design.clone(), &[], heat * self.options.first_temperature, 1.0);
    }

    /// One long annealing, or many short ones if their routes can be recombined.
    fn anneal_from(&mut self, design: &U::Design, tours: &[Tour], temperature: f64, until: f64) {
        self.annealer.load(design, tours);
        let iterations = LONG_ANNEALING * (self.level.customers as u64).pow(2) + BASE_ITERATIONS;
        let cooling = Cooling { temperatures: [temperature, self.options.last_temperature], iterations, until };
        let snapshot = match Generations::instead_of(&cooling, &self.annealer) {
            Some(generations) => self.pool.evolve(&mut self.annealer, &generations, &self.options),
            None => self.annealer.anneal(&cooling),
        };
        self.pool.store(snapshot.tours.clone());
        self.keep(snapshot);
    }
}
