//! Asks the evaluator as seldom as it can: for no candidate twice, and for those that will be needed next together.

use std::collections::{HashMap, VecDeque};
use std::hash::{DefaultHasher, Hasher};
use std::sync::Arc;
use std::time::Instant;

use hublab_methods::Clock;
use hublab_methods::evolution::Remote;
use hublab_methods::model::Model;
use serde_json::Value as Json;

use super::Function;
use super::answer::Answer;
use super::evaluator::{self, Evaluator};
use super::variables::{Declaration, Genome};

/// The memory starts afresh at this size, which is about 70 MiB.
const MOST_REMEMBERED: usize = 1_500_000;
/// After so many remembered answers in a row, one counts as an evaluation, or a budget might never end.
const FREE_IN_A_ROW: u64 = 16;
/// A batch is to take no more than this share of the time left, since answers that come after the limit are lost.
const BATCH_SHARE: f64 = 0.02;
/// Past the time limit, an answer is awaited for so many seconds, or so many times the slowest.
const LEAST_OVERRUN: f64 = 2.0;
const SLOWNESS: f64 = 3.0;

pub struct Prices<'a> {
    model: &'a Function,
    pub declaration: Arc<Declaration>,
    /// Or what it did wrong.
    evaluator: Result<Evaluator, String>,
    clock: Clock,
    /// By a genome's hash, with whether it has been counted.
    known: HashMap<u64, (Answer, bool)>,
    expected: VecDeque<Genome>,
    /// The evaluations since they were last taken, and the remembered answers since the last.
    uncounted: u64,
    in_a_row: u64,
    /// The seconds for each candidate of the last batch, and of the slowest batch.
    pace: f64,
    slowest: Option<f64>,
}

pub fn hash(genome: &[f64]) -> u64 {
    let mut hasher = DefaultHasher::new();
    genome.iter().for_each(|value| hasher.write_u64((value + 0.0).to_bits()));
    hasher.finish()
}

impl<'a> Prices<'a> {
    pub fn new(model: &'a Function) -> Self {
        let idle = model.state().idle.pop();
        let clock = model.state().clock;
        let evaluator = idle.map_or_else(|| model.start(), Ok);
        Self {
            declaration: evaluator.as_ref().map(|own| own.declaration.clone()).unwrap_or_default().into(),
            clock: clock.unwrap_or(Clock::start(None)),
            known: HashMap::new(),
            expected: VecDeque::new(),
            uncounted: 0,
            in_a_row: 0,
            pace: f64::INFINITY,
            slowest: None,
            evaluator,
            model,
        }
    }

    pub fn answer(&mut self, genome: &[f64]) -> Answer {
        let key = hash(genome);
        if self.expected.front().is_some_and(|next| next == genome) {
            self.expected.pop_front();
        }
        if !self.known.contains_key(&key) {
            self.fetch(key, genome);
        }
        let Some((answer, is_counted)) = self.known.get_mut(&key) else { return Answer::NONE };
        // What is still expected has been promised its part of the budget.
        if !std::mem::replace(is_counted, true) || (self.in_a_row >= FREE_IN_A_ROW && self.expected.is_empty()) {
            (self.uncounted, self.in_a_row) = (self.uncounted + 1, 0);
        } else {
            self.in_a_row += 1;
        }
        *answer
    }

    /// Also prices the expected genomes, as far as there is time.
    fn fetch(&mut self, key: u64, genome: &[f64]) {
        let (remaining, started) = (self.clock.remaining(), Instant::now());
        let Ok(evaluator) = &mut self.evaluator else { return };
        if self.known.len() >= MOST_REMEMBERED {
            self.known.clear();
        }
        let most = if remaining.is_finite() { (BATCH_SHARE * remaining / self.pace) as usize } else { usize::MAX };
        let (mut keys, mut batch) = (vec![key], vec![genome]);
        for next in self.expected.iter().take(most) {
            let key = hash(next);
            if !self.known.contains_key(&key) && !keys.contains(&key) {
                keys.push(key);
                batch.push(next);
            }
        }
        let overrun = LEAST_OVERRUN.max(SLOWNESS * self.slowest.unwrap_or(0.0));
        let usual = if remaining.is_finite() { remaining + overrun } else { evaluator::patience(self.slowest) };
        match evaluator.ask(&batch, self.model.sense(), self.model.keys.patience.unwrap_or(usual)) {
            Ok(answers) => self.known.extend(keys.into_iter().zip(answers.into_iter().map(|answer| (answer, false)))),
            Err(failure) => self.evaluator = Err(failure),
        }
        let seconds = started.elapsed().as_secs_f64();
        (self.pace, self.slowest) = (seconds / batch.len() as f64, Some(seconds.max(self.slowest.unwrap_or(0.0))));
    }

    /// A best genome as a solution. Its cost is kept for the check.
    pub fn claim(&self, genome: &[f64]) -> Json {
        let solution = self.declaration.to_json(genome);
        let cost = self.known.get(&hash(genome)).map(|known| known.0.cost);
        self.model.state().claims.extend(cost.map(|cost| (hash(genome), cost)));
        solution
    }
}

impl Remote<Genome> for Prices<'_> {
    fn expect(&mut self, genomes: Vec<Genome>) {
        self.expected = genomes.into();
    }

    fn take_evaluations(&mut self) -> Result<u64, String> {
        let count = std::mem::take(&mut self.uncounted);
        self.evaluator.as_ref().map(|_| count).map_err(String::clone)
    }
}

/// The evaluator ends later, so that its farewell does not count in the run's time.
impl Drop for Prices<'_> {
    fn drop(&mut self) {
        let mut state = self.model.state();
        state.idle.extend(std::mem::replace(&mut self.evaluator, Err(String::new())));
        state.slowest = self.slowest.or(state.slowest);
    }
}
