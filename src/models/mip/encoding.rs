//! For GA, SA and ABC: a genome is the integer variables' values, and an LP gives the rest.
//!
//! Each operator ends by decoding its wishes, so a genome is the repaired design itself.

use std::collections::HashMap;
use std::hash::{DefaultHasher, Hasher};

use hublab_methods::Rng;
use hublab_methods::evolution::{Encoding, Fitness};
use rand::RngExt;
use rand::seq::SliceRandom;

use super::completion::{Completion, Price};
use super::decoder::Decoder;
use super::{Mip, Solution};

/// How often a design is decoded again with the cuts that it has just given.
const MOST_REDECODINGS: usize = 8;
/// The cache starts afresh at this size.
const MOST_CACHED: usize = 1 << 20;
/// The range that an integer without bounds is drawn from.
const OPEN_RANGE: f64 = 64.0;
/// The chance that a mutation also moves a second variable the other way, and the draws that it gets to find one.
const SWAP_CHANCE: f64 = 0.5;
const SWAP_DRAWS: usize = 30;

pub struct Designs<'a> {
    pub completion: Completion<'a>,
    decoder: Decoder,
    /// The integers that are not fixed.
    free: Vec<usize>,
    /// By a design's hash: its objective, or its violation.
    cache: HashMap<u64, Result<f64, f64>>,
    /// The best design's hash, objective and solution.
    best: Option<(u64, f64, Solution)>,
    /// The worst objective of a feasible design so far. An infeasible one counts as worse.
    worst: f64,
    cost_size: f64,
}

pub fn hash(design: &[f64]) -> u64 {
    let mut hasher = DefaultHasher::new();
    for (index, value) in design.iter().enumerate().filter(|own| *own.1 != 0.0) {
        hasher.write_u128((index as u128) << 64 | u128::from(value.to_bits()));
    }
    hasher.finish()
}

impl<'a> Designs<'a> {
    pub fn new(model: &'a Mip, is_master: &[bool]) -> Self {
        let (completion, form) = (Completion::new(model, is_master), model.form());
        let variables = &completion.variables;
        let is_free = |&own: &usize| variables[own].is_integer() && variables[own].lower < variables[own].upper;
        Self {
            free: (0..variables.len()).filter(is_free).collect(),
            decoder: Decoder::new(&completion),
            cache: HashMap::new(),
            best: None,
            worst: f64::NEG_INFINITY,
            cost_size: form.cost_unit(0..form.variables.len()),
            completion,
        }
    }

    /// The objective, or the violation. A new best goes through the checker.
    fn price(&mut self, design: &[f64]) -> Result<f64, f64> {
        let key = hash(design);
        if let Some(&known) = self.cache.get(&key) {
            return known;
        }
        let known_violation = self.decoder.repairer.violation(design);
        let price = match if known_violation > 0.0 {
            Price::Infeasible(known_violation, Vec::new())
        } else {
            self.completion.price(design)
        } {
            Price::Feasible(objective) if self.best.as_ref().is_some_and(|best| objective >= best.1) => Ok(objective),
            Price::Feasible(_) => self
                .completion
                .solution(design)
                .ok_or(f64::EPSILON)
                .map(|(objective, solution)| self.best.insert((key, objective, solution)).1),
            Price::Infeasible(violation, rows) => {
                rows.into_iter().for_each(|row| self.decoder.learn(row));
                Err(violation)
            }
        };
        self.worst = self.worst.max(price.unwrap_or(f64::NEG_INFINITY));
        if self.cache.len() == MOST_CACHED {
            self.cache.clear();
        }
        self.cache.insert(key, price);
        price
    }

    /// Decodes the wishes, those of `first` before all others.
    pub fn settle(&mut self, design: &mut [f64], first: &[usize], rng: &mut Rng) {
        if self.decoder.repairer.violation(design) == 0.0 && self.price(design).is_ok() {
            return;
        }
        for _ in 0..MOST_REDECODINGS {
            self.free.shuffle(rng);
            self.decoder.decode(design, &[first, &self.free].concat(), rng);
            if self.decoder.repairer.violation(design) > 0.0 || self.price(design).is_ok() {
                return;
            }
        }
    }

    /// A finite range for a variable's draws.
    pub fn range(&self, variable: usize) -> (f64, f64) {
        let own = &self.completion.variables[variable];
        let lower = if own.lower.is_finite() { own.lower } else { own.upper.min(OPEN_RANGE) - 2.0 * OPEN_RANGE };
        (lower, if own.upper.is_finite() { own.upper } else { lower.max(-OPEN_RANGE) + 2.0 * OPEN_RANGE })
    }

    /// Moves a variable up or down, mostly by one. False if it is at that bound.
    fn nudge(&self, design: &mut [f64], variable: usize, sign: f64, rng: &mut Rng) -> bool {
        let ((lower, upper), own) = (self.range(variable), &self.completion.variables[variable]);
        let size = if rng.random_bool(0.5) { 1.0 } else { (upper - lower).powf(rng.random::<f64>().powi(2)).floor() };
        let new = (design[variable] + sign * size).clamp(own.lower, own.upper);
        std::mem::replace(&mut design[variable], new) != new
    }
}

impl Encoding for Designs<'_> {
    type Genome = Vec<f64>;
    type Solution = Solution;

    /// Each genome has a density of its own, since a model may need few variables on, or most.
    fn random(&mut self, rng: &mut Rng) -> Vec<f64> {
        let density: f64 = rng.random();
        let draw = |variable: usize| {
            let (lower, upper) = self.range(variable);
            let share = if upper - lower == 1.0 {
                f64::from(rng.random_bool(density))
            } else {
                rng.random::<f64>().powf(1.0 / density - 1.0)
            };
            (lower + share * (upper - lower)).round()
        };
        let mut design: Vec<f64> = (0..self.completion.variables.len()).map(draw).collect();
        self.settle(&mut design, &[], rng);
        design
    }

    /// Uniform, or a stretch of the file's order, which tends to keep what belongs together.
    fn crossover(&mut self, child: &mut Vec<f64>, other: &Vec<f64>, rng: &mut Rng) {
        let ([one, two], is_uniform) = ([(); 2].map(|()| rng.random_range(0..=child.len())), rng.random_bool(0.5));
        let mut taken: Vec<usize> = (0..child.len()).filter(|&own| child[own] != other[own]).collect();
        taken.retain(|own| if is_uniform { rng.random_bool(0.5) } else { (one.min(two)..one.max(two)).contains(own) });
        taken.iter().for_each(|&own| child[own] = other[own]);
        // What the other parent has on goes first, and then what this one has, so that a choice comes from a parent.
        taken.retain(|&own| child[own] != 0.0);
        taken.extend((0..child.len()).filter(|&own| child[own] != 0.0));
        self.settle(child, &taken, rng);
    }

    fn mutate(&mut self, design: &mut Vec<f64>, rng: &mut Rng) {
        if self.free.is_empty() {
            return;
        }
        let draw = |rng: &mut Rng| self.free[rng.random_range(0..self.free.len())];
        // Either way is as likely, however few variables are on.
        let mut sign = if rng.random_bool(0.5) { 1.0 } else { -1.0 };
        let movable = (0..SWAP_DRAWS).find_map(|_| Some(draw(rng)).filter(|&own| self.nudge(design, own, sign, rng)));
        let mut moved = Vec::from_iter(movable.or_else(|| {
            sign = -sign;
            Some(draw(rng)).filter(|&own| self.nudge(design, own, sign, rng))
        }));
        if let Some(&first) = moved.first().filter(|_| rng.random_bool(SWAP_CHANCE)) {
            moved.extend((0..SWAP_DRAWS).find_map(|_| {
                let partner = self.decoder.repairer.neighbour(first, rng).unwrap_or_else(|| draw(rng));
                (partner != first && self.nudge(design, partner, -sign, rng)).then_some(partner)
            }));
        }
        self.settle(design, &moved, rng);
    }

    fn evaluate(&mut self, design: &Vec<f64>) -> Fitness {
        match self.price(design) {
            Ok(objective) => Fitness { objective, penalty: 0.0 },
            Err(violation) => {
                // Until a design is feasible, one that is counts as better than this whatever it costs.
                let objective = if self.worst.is_finite() { self.worst } else { 1e9 * self.cost_size };
                Fitness {
                    objective,
                    penalty: (objective.abs() + self.cost_size) * (0.01 + violation / (1.0 + violation)),
                }
            }
        }
    }

    fn decode(&mut self, design: &Vec<f64>) -> Solution {
        let kept = self.best.as_ref().filter(|best| best.0 == hash(design)).map(|best| best.2.clone());
        kept.or_else(|| Some(self.completion.solution(design)?.1)).unwrap_or(Solution::Named(Default::default()))
    }
}
