//! The general method: annealing that learns which moves pay, and an evolution strategy for real numbers.

mod annealing;
mod memory;
mod strategy;
mod thermostat;

use hublab_methods::evolution::Remote;
use hublab_methods::{Rng, Tracker};
use serde_json::Value as Json;

use super::answer::Answer;
use super::prices::Prices;
use super::variables::{Genome, Variable};

/// The strategy's work grows with the square of its dimension.
const MOST_REALS: usize = 300;

/// What the phases share.
struct Search<'a> {
    prices: Prices<'a>,
    rng: &'a mut Rng,
    tracker: &'a mut Tracker<Json>,
    best: (Genome, Answer),
}

impl Search<'_> {
    /// An answer for each genome, or fewer if the budget ends.
    fn price(&mut self, genomes: &[Genome]) -> Vec<Answer> {
        self.prices.expect(genomes[..genomes.len().min(self.tracker.evaluations_left())].to_vec());
        let mut answers = Vec::new();
        while let Some(genome) = genomes.get(answers.len()).filter(|_| !self.tracker.should_stop()) {
            let answer = self.prices.answer(genome);
            self.tracker.count_remote(self.prices.take_evaluations());
            if answer.rank(&self.best.1).is_lt() {
                self.best = (genome.clone(), answer);
                (answer.violation == 0.0).then(|| self.tracker.offer(answer.cost, || self.prices.claim(genome)));
            }
            answers.push(answer);
        }
        self.tracker.end_iteration();
        answers
    }

    /// Whether this share of the budget is spent.
    fn is_past(&mut self, share: f64) -> bool {
        self.tracker.should_stop() || (share < 1.0 && self.tracker.progress() >= share)
    }
}

pub fn run(prices: Prices<'_>, rng: &mut Rng, tracker: &mut Tracker<Json>) {
    let (declaration, start) = (prices.declaration.clone(), prices.declaration.random(rng));
    let search = &mut Search { best: (start.clone(), Answer::NONE), prices, rng, tracker };
    search.price(std::slice::from_ref(&start));
    let reals = declaration.variables.iter().filter(|own| own.is_real());
    let count: usize = reals.map(|variable| variable.places.len()).sum();
    if count == 0 || count > MOST_REALS {
        annealing::run(search, 1.0);
    } else if declaration.variables.iter().all(Variable::is_real) {
        // Moves along one axis win where the variables hardly interact, and the strategy everywhere else.
        let mut restarts = strategy::Restarts::default();
        restarts.run(search, 0.5);
        annealing::run(search, 0.7);
        restarts.run(search, 1.0);
    } else {
        annealing::run(search, 0.85);
        strategy::polish(search, 0.95);
        annealing::run(search, 1.0);
    }
}
