//! Recombination from a route pool (Rochat and Taillard 1995): many short annealings from the best solution take the place of a
//! long one, and set partitioning picks the best of their routes.
//!
//! The first are hot and stray far. The last are cool and differ in small patches, which recombine most readily.

use std::collections::VecDeque;

use super::annealer::{Annealer, Cooling};
use super::recombination::recombine;
use super::walker::{Snapshot, Walker};
use super::{Options, Terms, Tour, Upper};

/// Annealings between two recombinations.
const OFFSPRING: usize = 4;
/// With fewer generations, one long annealing does better.
const LEAST_GENERATIONS: u64 = 2;
/// The least steps of an annealing, for each customer; long routes need this many for each of their stops.
const LEAST_STEPS: f64 = 300.0;
const LEAST_STEPS_PER_STOP: f64 = 50.0;
/// A budget for more than this many of those goes in equal parts on more annealings and on longer ones.
const SHORT_ANNEALINGS: f64 = 16.0;
/// The first annealing and the last start this many times hotter than a long one, and all end hotter by the first factor.
const HEATS: [f64; 2] = [2.5, 0.5];
/// The share of a generation for recombining and for polishing the result, which starts this many times cooler.
const FINISHING: f64 = 0.1;
const POLISHING_HEAT: f64 = 0.25;
/// Steps of annealing that earn the recombination one pivot, which takes about as long as a hundred.
const STEPS_PER_PIVOT: u64 = 600;
/// The pool of solutions grows while HiGHS solves its programs, up to this, and otherwise shrinks to this share.
const LARGEST_POOL: usize = 100;
const KEPT_SHARE: f64 = 0.67;

#[derive(Default)]
pub struct RoutePool {
    /// The routes of recent solutions, under any design, newest first.
    solutions: VecDeque<Vec<Tour>>,
    recombinations: usize,
}

/// How a budget is divided.
#[derive(Clone, Copy)]
pub struct Generations {
    count: u64,
    /// The most of each generation.
    iterations: u64,
    until: f64,
}

impl Generations {
    /// For a `cooling` of the annealer's routes. `None` if it is too short, or if they cannot be recombined.
    pub fn instead_of<U: Upper>(cooling: &Cooling, annealer: &Annealer<'_, U>) -> Option<Self> {
        let Walker { upper, plan, .. } = &annealer.walker;
        upper.terms(upper.design())?;
        let steps = annealer.steps_until(cooling.until).min(cooling.iterations as f64);
        let customers = plan.level.customers as f64;
        let least = customers * LEAST_STEPS.max(LEAST_STEPS_PER_STOP * customers / plan.used_routes() as f64);
        let each = least.max((steps * least / SHORT_ANNEALINGS).sqrt());
        let count = (steps / (each * OFFSPRING as f64)) as u64;
        (count >= LEAST_GENERATIONS).then(|| Self {
            count,
            iterations: cooling.iterations / count,
            until: cooling.until,
        })
    }
}

impl RoutePool {
    pub fn store(&mut self, tours: Vec<Tour>) {
        self.solutions.push_front(tours);
        self.solutions.truncate(LARGEST_POOL);
    }

    /// The best that it finds from the annealer's routes.
    pub fn evolve<U: Upper>(
        &mut self,
        annealer: &mut Annealer<'_, U>,
        generations: &Generations,
        options: &Options,
    ) -> Snapshot<U::Design> {
        let (Generations { count, iterations, until }, mut leader) = (*generations, annealer.walker.snapshot());
        for generation in 0..count {
            let now = annealer.tracker.progress();
            if now >= until || annealer.tracker.should_stop() {
                break;
            }
            let (span, before) = ((until - now) / (count - generation) as f64, annealer.tracker.iterations());
            let heat = HEATS[0] * (HEATS[1] / HEATS[0]).powf(generation as f64 / (count - 1) as f64);
            let cooling = Cooling {
                temperatures: [heat * options.first_temperature, HEATS[0] * options.last_temperature],
                iterations,
                until: now + (1.0 - FINISHING) * span,
            };
            for child in annealer.stray(&leader, OFFSPRING, &cooling, options) {
                self.adopt(child, &mut leader);
            }
            let pivots = (annealer.tracker.iterations() - before) / STEPS_PER_PIVOT;
            let terms = annealer.walker.upper.terms(&leader.design);
            let Some(terms) = terms.filter(|_| !annealer.tracker.should_stop()) else { break };
            let tours = self.recombine(annealer, &terms, &leader.tours, pivots);
            annealer.load(&leader.design, &tours);
            let polished = annealer.anneal(&Cooling {
                temperatures: [POLISHING_HEAT * options.first_temperature, options.last_temperature],
                iterations: (FINISHING * iterations as f64) as u64,
                until: (now + span).max(annealer.tracker.progress() + 0.5 * FINISHING * span).min(until),
            });
            self.adopt(polished, &mut leader);
        }
        leader
    }

    fn adopt<D>(&mut self, mut child: Snapshot<D>, leader: &mut Snapshot<D>) {
        if child.beats(leader) {
            std::mem::swap(&mut child, leader);
        }
        self.store(child.tours);
    }

    fn recombine<U: Upper>(
        &mut self,
        annealer: &mut Annealer<'_, U>,
        terms: &Terms,
        leader: &[Tour],
        pivots: u64,
    ) -> Vec<Tour> {
        let (level, clock) = (annealer.walker.plan.level, annealer.tracker.clock());
        let recombined = recombine(level, terms, leader, self.solutions.iter().flatten(), pivots, clock);
        if !recombined.is_proved {
            self.solutions.truncate(((KEPT_SHARE * self.solutions.len() as f64) as usize).saturating_sub(OFFSPRING));
        }
        self.recombinations += 1;
        annealer.tracker.report("recombinations", self.recombinations as f64);
        recombined.tours
    }
}
