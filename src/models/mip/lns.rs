//! Adaptive large neighbourhood search on sub-MIPs (Hendel 2022).
//!
//! Each step frees some of the best solution's integers and lets HiGHS search a few nodes of what is left.

use hublab_methods::linear::{MipEvent, Program, Verdict};
use hublab_methods::{Clock, Precision, Rng, Tracker, lottery, milp, sorted_by};
use rand::RngExt;
use rand::seq::SliceRandom;

use super::formulation::Whole;
use super::{Mip, Solution};

/// Nodes for one sub-MIP at first: more solve larger neighbourhoods, but fewer of them. It grows when nothing is found.
const FIRST_NODES: f64 = 50.0;
const NODE_GROWTH: f64 = 1.1;
const MOST_NODES: f64 = 1e5;
/// The share of the integers that a neighbourhood frees at first, and at most how many.
const FIRST_SHARE: f64 = 0.3;
const MOST_FREED_AT_FIRST: f64 = 200.0;
/// The factor by which it grows when it is solved, twice if that was easy, and shrinks when it is not.
const SIZE_STEP: f64 = 1.3;
/// A neighbourhood that gains this share keeps its size, since a larger one would be slower.
const TELLING_GAIN: f64 = 0.01;
/// How much of a neighbourhood's past reward is kept at each try, and the least that it is credited with.
const MEMORY: f64 = 0.7;
const LEAST_REWARD: f64 = 0.1;

#[derive(Clone, Copy, PartialEq)]
enum Neighbourhood {
    /// Where the best solution differs from the relaxation's: RINS (Danna, Rothberg and Le Pape 2005).
    Relaxation,
    /// Variables that share rows, breadth first from a random one.
    Connected,
    /// A random draw, half of it from the variables that are on.
    Mutation,
}

const NEIGHBOURHOODS: [Neighbourhood; 3] =
    [Neighbourhood::Relaxation, Neighbourhood::Connected, Neighbourhood::Mutation];

pub struct Lns<'a> {
    model: &'a Mip,
    program: Program,
    whole: Whole<'a>,
    integers: Vec<usize>,
    rows_of: Vec<Vec<u32>>,
    /// The solution of a relaxation, if one is known.
    pub relaxation: Option<Vec<f64>>,
    /// By neighbourhood.
    sizes: [f64; 3],
    rewards: [f64; 3],
    nodes: f64,
    most_freed: f64,
    /// The last sub-MIP needed no branching.
    was_easy: bool,
}

impl<'a> Lns<'a> {
    /// No neighbourhood frees more than the share `most_freed` of the integers.
    pub fn new(model: &'a Mip, most_freed: f64) -> Self {
        let (form, program) = (model.form(), model.form().program());
        let mut rows_of = vec![Vec::new(); program.variables.len()];
        (0..).zip(&program.rows).for_each(|(index, row)| row.terms.iter().for_each(|term| rows_of[term.0].push(index)));
        let is_free = |&variable: &usize| {
            program.variables[variable].is_integer() && form.implied[variable].0 < form.implied[variable].1
        };
        let integers: Vec<usize> = (0..program.variables.len()).filter(is_free).collect();
        let size = (FIRST_SHARE * integers.len() as f64).clamp(1.0, MOST_FREED_AT_FIRST);
        Self {
            whole: Whole::new(model),
            most_freed: (most_freed * integers.len() as f64).floor(),
            relaxation: None,
            was_easy: false,
            sizes: [size; 3],
            rewards: [1.0; 3],
            nodes: FIRST_NODES,
            model,
            program,
            integers,
            rows_of,
        }
    }

    pub fn relax(&mut self, clock: Clock) {
        self.relaxation = self.model.form().relaxation(clock.remaining()).ok();
    }

    /// Searches within these bounds on some integers. True if nothing better is left there.
    fn solve(
        &mut self,
        bounds: impl Iterator<Item = (usize, (f64, f64))>,
        rng: &mut Rng,
        tracker: &mut Tracker<Solution>,
    ) -> bool {
        let (mut program, best) = (self.program.clone(), tracker.best_solution());
        bounds.for_each(|(variable, bounds)| program.variables[variable] = program.variables[variable].within(bounds));
        let typical = best.as_ref().map(|best| self.model.magnitude(0.0, best)).filter(|&size| size > 0.0);
        let typical = typical.unwrap_or_else(|| 256.0 * self.model.form().cost_unit(0..program.variables.len()));
        let precision = Precision::new(typical, hublab_methods::PROOF_GAP);
        let mut highs = milp::load(&program, 1, precision);
        milp::prefer_branching(&mut highs);
        highs.set("mip_max_nodes", self.nodes as i32);
        highs.set("random_seed", rng.random_range(0..i32::MAX));
        if let Some(best) = best {
            highs.set("objective_bound", tracker.best_objective() / precision.unit);
            let point = self.model.point(&best);
            if program
                .variables
                .iter()
                .zip(&point)
                .all(|(own, value)| !own.is_integer() || (own.lower..=own.upper).contains(value))
            {
                highs.suggest(&Vec::from_iter(point.into_iter().enumerate()));
            }
        }
        let offer = |point: &[f64], tracker: &mut Tracker<Solution>| {
            self.whole
                .repaired(point)
                .into_iter()
                .for_each(|(objective, solution)| _ = tracker.offer(objective, || solution));
        };
        let verdict = highs.solve_mip(tracker.clock().remaining(), &mut |event| {
            match event {
                MipEvent::Solution(point) if point.len() == program.variables.len() => offer(point, tracker),
                _ => {}
            }
            !tracker.should_stop()
        });
        highs.has_solution().then(|| offer(&highs.values(), tracker));
        self.was_easy = highs.mip_nodes() <= 1.0;
        tracker.count_evaluations(1 + highs.mip_nodes() as u64);
        tracker.end_iteration();
        matches!(verdict, Verdict::Optimal | Verdict::Infeasible | Verdict::CutOff)
    }

    /// The best rounding of the relaxation's solution: RENS (Berthold 2014).
    pub fn round(&mut self, rng: &mut Rng, tracker: &mut Tracker<Solution>) {
        if let Some(point) = &self.relaxation {
            let around =
                |&variable: &usize| (variable, ((point[variable] + 1e-6).floor(), (point[variable] - 1e-6).ceil()));
            self.solve(Vec::from_iter(self.integers.iter().map(around)).into_iter(), rng, tracker);
        }
    }

    /// One neighbourhood, or the whole model while there is no solution. True if that has shown that none is better.
    pub fn step(&mut self, rng: &mut Rng, tracker: &mut Tracker<Solution>) -> bool {
        let (before, Some(best)) = (tracker.best_objective(), tracker.best_solution()) else {
            self.nodes = (2.0 * self.nodes).min(MOST_NODES);
            return self.solve(std::iter::empty(), rng, tracker);
        };
        let (point, chosen) =
            (self.model.point(&best), lottery([0, 1, 2].map(|at| (at, (100.0 * self.rewards[at]) as u32)), rng));
        let order = self.order(NEIGHBOURHOODS[chosen], &point, rng);
        let fixed = &order[(self.sizes[chosen].ceil() as usize).min(order.len())..];
        let is_exhausted =
            self.solve(fixed.iter().map(|&variable| (variable, (point[variable], point[variable]))), rng, tracker);
        let has_improved = tracker.best_objective() < before;
        self.rewards[chosen] = (MEMORY * self.rewards[chosen] + f64::from(has_improved)).max(LEAST_REWARD);
        match (has_improved, is_exhausted) {
            (true, _) if before - tracker.best_objective() > TELLING_GAIN * before.abs() => {}
            (_, true) => {
                let step = if self.was_easy && !has_improved { SIZE_STEP * SIZE_STEP } else { SIZE_STEP };
                self.sizes[chosen] = (self.sizes[chosen] * step).min(self.most_freed);
            }
            (true, false) => {}
            (false, false) => {
                self.sizes[chosen] = (self.sizes[chosen] / SIZE_STEP).max(1.0);
                self.nodes = (self.nodes * NODE_GROWTH).min(MOST_NODES);
            }
        }
        is_exhausted && fixed.is_empty()
    }

    /// All the integers, those to free first.
    fn order(&self, neighbourhood: Neighbourhood, point: &[f64], rng: &mut Rng) -> Vec<usize> {
        let mut integers = self.integers.clone();
        integers.shuffle(rng);
        match (neighbourhood, &self.relaxation) {
            (Neighbourhood::Connected, _) => self.connected(&integers, rng),
            (Neighbourhood::Relaxation, Some(relaxed)) => {
                sorted_by(integers, |&own| rng.random::<f64>() / ((point[own] - relaxed[own]).abs() + 0.02))
            }
            _ => {
                let on = integers.iter().filter(|&&own| point[own] != 0.0).count() as f64;
                let off = integers.len() as f64 - on;
                sorted_by(integers, |&own| {
                    rng.random::<f64>() * if point[own] != 0.0 { on.max(0.3 * off) } else { off }
                })
            }
        }
    }

    fn connected(&self, starts: &[usize], rng: &mut Rng) -> Vec<usize> {
        let program = &self.program;
        let (mut is_seen, mut is_read) = (vec![false; program.variables.len()], vec![false; program.rows.len()]);
        let (mut found, mut next) = (Vec::new(), 0);
        for &start in starts {
            found.extend((!std::mem::replace(&mut is_seen[start], true)).then_some(start));
            while let Some(&variable) = found.get(next) {
                let rows =
                    self.rows_of[variable].iter().filter(|&&row| !std::mem::replace(&mut is_read[row as usize], true));
                let mut rows: Vec<&u32> = rows.collect();
                rows.shuffle(rng);
                for terms in rows.into_iter().map(|&row| &program.rows[row as usize].terms) {
                    let first = found.len();
                    found.extend(
                        terms.iter().map(|term| term.0).filter(|&own| !std::mem::replace(&mut is_seen[own], true)),
                    );
                    found[first..].shuffle(rng);
                }
                next += 1;
            }
        }
        found.retain(|variable| self.integers.binary_search(variable).is_ok());
        found
    }
}
