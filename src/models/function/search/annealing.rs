//! Annealing in batches. It skips the moves that its memory rules out, and favours the operators that move it furthest
//! for each evaluation (Hustin and Sangiovanni-Vincentelli 1987).

use rand::RngExt;
use rand_distr::Exp1;

use super::Search;
use super::memory::{Memory, signature};
use super::thermostat::Thermostat;
use crate::answer::Answer;
use crate::moves::{Move, Operator, operators};
use crate::variables::{Genome, Variable};

/// A move is evaluated after so many in a row were ruled out, so that a wrong memory is put right.
const MOST_SKIPPED: usize = 100;
/// For n values, about so many of n uphill moves pass at first, and so many of n² at last.
const FIRST_PASSING: f64 = 8.0;
const LAST_PASSING: f64 = 0.8;
/// A larger batch spares round trips, but only one of its moves is made.
const PASSES_IN_A_BATCH: f64 = 1.5;
const BATCH_SIZES: [f64; 2] = [4.0, 64.0];
/// The operators' chances are set anew after so many rounds, with this share of their record kept.
const ROUNDS_FOR_CHANCES: usize = 32;
const KEPT_RECORD: f64 = 0.95;
/// The share of the chances that the operators get alike.
const EVEN_SHARE: f64 = 0.06;

struct Arm<'a> {
    variable: &'a Variable,
    operator: Operator,
    /// How far its accepted moves have changed the cost, and the evaluations that it has had.
    travel: f64,
    tries: f64,
}

#[derive(Clone, Copy)]
struct Proposal {
    arm: usize,
    chosen: Move,
    /// It passes if it rises by no more than this.
    threshold: f64,
}

struct Walk<'a> {
    arms: Vec<Arm<'a>>,
    /// The running total of their chances.
    chances: Vec<f64>,
    genome: Genome,
    answer: Answer,
    memory: Memory,
    thermostat: Thermostat,
    /// Small steps of real numbers always pass, and say nothing of the temperature that the others need.
    has_discrete: bool,
    /// Moves that passed in the last round, beside the one that was made.
    waiting: Vec<Proposal>,
    /// The share of the evaluated moves that pass.
    passing: f64,
}

impl Walk<'_> {
    fn set_chances(&mut self) {
        let worth = |arm: &Arm<'_>| arm.travel / (arm.tries + 1.0);
        let most = hublab_methods::positive_or_one(self.arms.iter().map(worth).fold(0.0, f64::max));
        let weights = Vec::from_iter(self.arms.iter().map(|arm| (worth(arm) / most).powi(3)));
        let even = EVEN_SHARE * weights.iter().sum::<f64>().max(1.0) / weights.len() as f64;
        let mut total = 0.0;
        self.chances.clear();
        for weight in weights {
            total += weight + even;
            self.chances.push(total);
        }
        self.arms
            .iter_mut()
            .for_each(|arm| (arm.travel, arm.tries) = (KEPT_RECORD * arm.travel, KEPT_RECORD * arm.tries));
    }

    fn observe(&mut self, arm: usize, rise: f64, has_passed: bool) {
        if !(self.has_discrete && self.arms[arm].variable.is_real()) {
            self.thermostat.observe(rise, has_passed);
        }
    }

    fn propose(&mut self, search: &mut Search<'_>) -> Proposal {
        let mut skipped = 0;
        loop {
            let ball = search.rng.random::<f64>() * self.chances[self.arms.len() - 1];
            let arm = self.chances.partition_point(|&total| total <= ball).min(self.arms.len() - 1);
            let chosen = self.arms[arm].operator.draw(self.arms[arm].variable, &self.genome, search.rng);
            let threshold = self.thermostat.temperature * search.rng.sample::<f64, _>(Exp1);
            match self.memory.rules_out(arm, signature(arm, chosen, &self.genome), threshold) {
                Some(rise) if skipped < MOST_SKIPPED => self.observe(arm, rise, false),
                _ => return Proposal { arm, chosen, threshold },
            }
            skipped += 1;
        }
    }

    /// Prices a batch of moves, and makes the first that passes. The others that pass are tried again from there.
    fn round(&mut self, search: &mut Search<'_>) {
        let (size, mut batch) = (
            (PASSES_IN_A_BATCH / self.passing).clamp(BATCH_SIZES[0], BATCH_SIZES[1]),
            std::mem::take(&mut self.waiting),
        );
        let repeated = batch.len();
        while (batch.len() as f64) < size {
            batch.push(self.propose(search));
        }
        let mut genomes = vec![self.genome.clone(); batch.len()];
        batch.iter().zip(&mut genomes).for_each(|(proposal, genome)| proposal.chosen.apply(genome));
        let mut made = None;
        for (place, answer) in search.price(&genomes).into_iter().enumerate() {
            let (Proposal { arm, chosen, threshold }, rise) = (batch[place], self.thermostat.rise(self.answer, answer));
            let has_passed = rise <= threshold && genomes[place] != self.genome;
            self.memory.record(arm, signature(arm, chosen, &self.genome), rise);
            self.arms[arm].tries += 1.0;
            if place >= repeated {
                self.observe(arm, rise, has_passed);
                self.passing += 0.01 * (f64::from(has_passed) - self.passing);
            }
            if has_passed && made.is_none() {
                made = Some((place, answer));
                self.arms[arm].travel += if rise.is_finite() { rise.abs() } else { 0.0 };
            } else if has_passed {
                self.waiting.push(batch[place]);
            }
        }
        if let Some((place, answer)) = made {
            (self.genome, self.answer) = (genomes.swap_remove(place), answer);
            self.memory.steps += 1;
        }
        self.thermostat.end_round(self.answer);
    }
}

/// From the best candidate, until this share of the budget is spent.
pub fn run(search: &mut Search<'_>, end: f64) {
    let (declaration, start) = (search.prices.declaration.clone(), search.tracker.progress());
    let arms = declaration.variables.iter().flat_map(|variable| {
        operators(variable).into_iter().map(move |operator| Arm { variable, operator, travel: 0.0, tries: 0.0 })
    });
    let (arms, (genome, answer)) = (Vec::from_iter(arms), search.best.clone());
    let mut walk = Walk {
        memory: Memory::new(genome.len(), arms.len()),
        has_discrete: arms.iter().any(|arm| !arm.variable.is_real()),
        chances: Vec::new(),
        thermostat: Thermostat::default(),
        waiting: Vec::new(),
        passing: 0.5,
        arms,
        genome,
        answer,
    };
    let values = walk.genome.len() as f64;
    let [first, last] = [(FIRST_PASSING / values).min(0.3), (LAST_PASSING / values.powi(2)).min(0.03)];
    for round in 0.. {
        if walk.arms.is_empty() || search.is_past(end) {
            break;
        } else if round % ROUNDS_FOR_CHANCES == 0 {
            walk.set_chances();
        }
        walk.thermostat.target = first * (last / first).powf((search.tracker.progress() - start) / (end - start));
        walk.round(search);
    }
}
