//! Recombination from a route pool (Rochat and Taillard 1995): many short annealings from the best solution take the place of a
//! long one, and set partitioning picks the best of their routes.
//!
//! The first are hot and go far. The last are cool and differ in small patches, which recombine most readily.

use std::collections::VecDeque;

use super::annealer::{Annealer, Cooling};
use super::recombination::recombine;
use super::state::Snapshot;
use super::{Tour, Upper};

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

/// The generations into which a `cooling` of the annealer's routes divides.
fn generations(cooling: &Cooling, annealer: &Annealer<'_, impl Upper>) -> u64 {
    let steps = annealer.steps_until(cooling.until).min(cooling.iterations as f64);
    let (customers, routes) = (annealer.level.customers as f64, annealer.chain.state.used_routes() as f64);
    let least = customers * LEAST_STEPS.max(LEAST_STEPS_PER_STOP * customers / routes);
    let each = least.max((steps * least / SHORT_ANNEALINGS).sqrt());
    (steps / (each * OFFSPRING as f64)) as u64
}

impl RoutePool {
    pub fn store(&mut self, tours: Vec<Tour>) {
        self.solutions.push_front(tours);
        self.solutions.truncate(LARGEST_POOL);
    }

    /// The best that it finds from the annealer's routes in place of one `long` annealing. `None` if that is too short, or
    /// if the routes cannot be recombined.
    pub fn evolve<U: Upper>(&mut self, annealer: &mut Annealer<'_, U>, long: &Cooling) -> Option<Snapshot<U::Design>> {
        let count = Some(generations(long, annealer)).filter(|&count| count >= LEAST_GENERATIONS)?;
        let (options, mut leader) = (annealer.options, annealer.chain.state.snapshot());
        annealer.chain.state.upper.side_constraints(&leader.design)?;
        let (iterations, until) = (long.iterations / count, long.until);
        for generation in 0..count {
            if annealer.is_past(until) {
                break;
            }
            let now = annealer.tracker.progress();
            let (span, before) = ((until - now) / (count - generation) as f64, annealer.tracker.iterations());
            let heat = HEATS[0] * (HEATS[1] / HEATS[0]).powf(generation as f64 / (count - 1) as f64);
            let cooling = Cooling {
                temperatures: [heat * options.first_temperature, HEATS[0] * options.last_temperature],
                iterations,
                until: now + (1.0 - FINISHING) * span,
            };
            for child in annealer.offspring(&leader, OFFSPRING, &cooling) {
                self.adopt(child, &mut leader);
            }
            let pivots = (annealer.tracker.iterations() - before) / STEPS_PER_PIVOT;
            let constraints = annealer.chain.state.upper.side_constraints(&leader.design);
            let Some(constraints) = constraints.filter(|_| !annealer.tracker.should_stop()) else { break };
            let (pool, clock) = (self.solutions.iter().flatten(), annealer.tracker.clock());
            let (tours, is_proved) = recombine(annealer.level, &constraints, &leader.tours, pool, pivots, clock);
            if !is_proved {
                let kept = (KEPT_SHARE * self.solutions.len() as f64) as usize;
                self.solutions.truncate(kept.saturating_sub(OFFSPRING));
            }
            self.recombinations += 1;
            annealer.tracker.report("recombinations", self.recombinations as f64);
            annealer.load(&leader.design, &tours);
            let polished = annealer.anneal(&Cooling {
                temperatures: [POLISHING_HEAT * options.first_temperature, options.last_temperature],
                iterations: (FINISHING * iterations as f64) as u64,
                until: (now + span).max(annealer.tracker.progress() + 0.5 * FINISHING * span).min(until),
            });
            self.adopt(polished, &mut leader);
        }
        Some(leader)
    }

    fn adopt<D>(&mut self, mut child: Snapshot<D>, leader: &mut Snapshot<D>) {
        if child.beats(leader) {
            std::mem::swap(&mut child, leader);
        }
        self.store(child.tours);
    }
}
