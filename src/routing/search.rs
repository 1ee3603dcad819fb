//! Location and routing together: many designs get a short annealing, and the best get ever longer ones.

use std::collections::{HashMap, HashSet};

use rand::RngExt;

use super::annealer::{Annealer, Cooling, Snapshot};
use super::{Level, Tour, Upper};
use crate::methods::{Rng, Tracker, least_by, sorted_by};

/// The shares of the budget at which exploring ends, and the halving.
const EXPLORATION: f64 = 0.25;
const HALVING: f64 = 0.65;
const FINALISTS: usize = 8;
/// Iterations for each customer in a design's first trial.
const TRIAL: u64 = 15;
/// Designs estimated for each one that is tried.
const PROPOSALS: usize = 8;
const ESTIMATED_STEPS: usize = 60;
/// The starting temperature of a long annealing, in mean arc costs.
const HOT: f64 = 0.4;

struct Search<'a, U: Upper> {
    annealer: Annealer<'a, U>,
    level: &'a Level,
    /// The best routes for each design tried.
    archive: Vec<Snapshot<U::Design>>,
    places: HashMap<U::Signature, usize>,
    tried: HashSet<U::Signature>,
    /// The customers, largest first.
    order: Vec<usize>,
}

pub fn search<U: Upper>(level: &Level, upper: U, rng: &mut Rng, tracker: &mut Tracker<U::Solution>) {
    let (start, order) = (tracker.progress(), sorted_by(0..level.customers, |&customer| -level.size(customer)));
    let milestone = |share: f64| start + share * (1.0 - start);
    let mut search = Search {
        annealer: Annealer::new(level, upper, rng, tracker),
        level,
        archive: Vec::new(),
        places: HashMap::new(),
        tried: HashSet::new(),
        order,
    };
    let first = search.promising_design(0.5 * milestone(EXPLORATION));
    search.try_design(&first, &[], milestone(EXPLORATION));
    search.explore(milestone(EXPLORATION));

    let mut field = search.leaders(FINALISTS);
    while field.len() > 1 {
        let (now, rounds) = (search.annealer.tracker.progress(), field.len().ilog2());
        let each = (milestone(HALVING) - now) / f64::from(rounds) / field.len() as f64;
        field.iter().zip(1..).for_each(|(&entry, turn)| search.deepen(entry, now + each * f64::from(turn)));
        field = search.leaders(field.len() / 2);
    }
    // A small instance is done with one annealing long before its budget. It then gains more from further ones,
    // from fresh starts, and from designs that it has yet to try.
    for round in 0.. {
        if search.annealer.tracker.should_stop() {
            return;
        }
        let (leaders, before) = (search.leaders(FINALISTS), search.annealer.tracker.progress());
        let entry = leaders[if round % 2 == 0 { 0 } else { (round / 2 + 1) % leaders.len() }];
        if round % 2 == 0 {
            search.deepen(entry, 1.0);
        } else {
            search.restart(entry);
            let now = search.annealer.tracker.progress();
            search.explore(now + (now - before));
        }
    }
}

impl<U: Upper> Search<'_, U> {
    fn score(&self, entry: usize) -> f64 {
        self.archive[entry].price.at(self.annealer.weight.value.max(3.0 * self.annealer.weight.typical))
    }

    fn leaders(&self, count: usize) -> Vec<usize> {
        sorted_by(0..self.archive.len(), |&entry| self.score(entry)).into_iter().take(count).collect()
    }

    fn keep(&mut self, snapshot: Snapshot<U::Design>) {
        let entry = *self.places.entry(self.annealer.upper.signature(&snapshot.design)).or_insert(self.archive.len());
        match self.archive.get_mut(entry) {
            Some(old) if (old.price.violation, old.price.cost) <= (snapshot.price.violation, snapshot.price.cost) => {}
            Some(old) => *old = snapshot,
            None => self.archive.push(snapshot),
        }
    }

    /// A design's cost if each customer paid its share of a round trip, and the design improved for that assignment.
    fn estimate(&mut self, design: &U::Design) -> f64 {
        let (level, Annealer { upper, tracker, weight, .. }) = (self.level, &mut self.annealer);
        let (weight, mut routing) = (weight.typical, 0.0);
        upper.reset(design);
        for &customer in &self.order {
            let share = if level.is_direct { 1.0 } else { (level.size(customer) / level.capacity).clamp(0.02, 1.0) };
            let facility = least_by(upper.open().iter().copied(), |&facility| {
                share * level.round_trip(customer, facility) + upper.quote(customer, facility).at(weight)
            })
            .unwrap_or(0);
            routing += share * level.round_trip(customer, facility);
            upper.assign(customer, facility);
        }
        tracker.count_evaluations(1);
        routing + upper.price().at(weight)
    }

    /// Descends on the estimate from a random design.
    fn promising_design(&mut self, until: f64) -> U::Design {
        let design = self.annealer.upper.first_design(self.annealer.rng);
        let mut best = (self.estimate(&design), design);
        for _ in 0..ESTIMATED_STEPS + 4 * self.level.facilities {
            if self.annealer.tracker.progress() >= until || self.annealer.tracker.should_stop() {
                break;
            }
            let Some(other) = self.annealer.upper.other_design(self.annealer.weight.typical, self.annealer.rng) else {
                break;
            };
            match self.estimate(&other) {
                estimate if estimate < best.0 => best = (estimate, other),
                _ => drop(self.estimate(&best.1)),
            }
        }
        best.1
    }

    fn explore(&mut self, until: f64) {
        let mut repeats = 0;
        while self.annealer.tracker.progress() < until && !self.annealer.tracker.should_stop() && repeats < 200 {
            let leaders = self.leaders(4 * FINALISTS);
            let rank = (self.annealer.rng.random::<f64>().powi(3) * leaders.len() as f64) as usize;
            let parent = self.archive[leaders[rank]].clone();
            self.annealer.load(&parent.design, &parent.tours);
            let Annealer { upper, weight, rng, .. } = &mut self.annealer;
            let mut proposals: Vec<U::Design> = (0..rng.random_range(1..=2 * PROPOSALS))
                .filter_map(|_| upper.other_design(weight.value, rng))
                .collect();
            if proposals.is_empty() {
                return;
            }
            if rng.random_bool(0.05) {
                proposals = vec![self.promising_design(until)];
            }
            // A design that had a poor first trial gets another when there is nothing new.
            let known = self.tried.len();
            let is_new =
                |search: &Self, design: &U::Design| !search.tried.contains(&search.annealer.upper.signature(design));
            let fallback = proposals[0].clone();
            proposals.retain(|design| is_new(self, design));
            let design = least_by(proposals, |design| self.estimate(design)).unwrap_or(fallback);
            self.try_design(&design, &parent.tours, until);
            repeats = if self.tried.len() > known { 0 } else { repeats + 1 };
        }
    }

    /// Keeps the routes that still suit the design, and anneals briefly.
    fn try_design(&mut self, design: &U::Design, tours: &[Tour], until: f64) {
        self.annealer.upper.reset(design);
        let (level, open) = (self.level, self.annealer.upper.open());
        let newcomers: Vec<usize> =
            open.iter().copied().filter(|&facility| tours.iter().all(|tour| tour.facility != facility)).collect();
        let distance = |tour: &Tour, facility: usize| {
            tour.stops.iter().map(|&stop| level.round_trip(stop, facility)).fold(f64::MAX, f64::min)
        };
        let rehomed = |tour: &Tour| {
            let choices =
                if open.contains(&tour.facility) { [&newcomers[..], &[tour.facility]].concat() } else { open.to_vec() };
            Tour {
                facility: least_by(choices, |&facility| distance(tour, facility)).unwrap_or(open[0]),
                stops: tour.stops.clone(),
            }
        };
        let tours: Vec<Tour> = tours.iter().map(rehomed).collect();
        self.annealer.load(design, &tours);
        let iterations = TRIAL * level.customers as u64 + 200;
        let snapshot = self.annealer.anneal(&Cooling {
            temperatures: [0.15, 0.02],
            iterations,
            until: until.max(self.annealer.tracker.progress() + 0.01),
        });
        // Improving the design may have led elsewhere, and it must not be proposed for ever.
        let signature = self.annealer.upper.signature(design);
        self.keep(snapshot);
        self.tried.insert(signature);
    }

    fn deepen(&mut self, entry: usize, until: f64) {
        let Snapshot { design, tours, .. } = self.archive[entry].clone();
        self.anneal_from(&design, &tours, HOT, until);
    }

    /// Anneals the entry's design from new routes, and from a temperature drawn up to ten times the usual one.
    fn restart(&mut self, entry: usize) {
        let (design, heat) = (self.archive[entry].design.clone(), 10_f64.powf(self.annealer.rng.random()));
        self.anneal_from(&design, &[], heat * HOT, 1.0);
    }

    fn anneal_from(&mut self, design: &U::Design, tours: &[Tour], temperature: f64, until: f64) {
        self.annealer.load(design, tours);
        let iterations = 60 * (self.level.customers as u64).pow(2) + 200;
        let snapshot = self.annealer.anneal(&Cooling { temperatures: [temperature, 0.01], iterations, until });
        self.keep(snapshot);
    }
}
