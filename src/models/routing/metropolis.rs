//! The Markov chain of an annealing under one design: ruin, recreate, and accept with probability min(1, exp(−Δ/T))
//! (Metropolis et al. 1953).
//!
//! Δ is the change in the augmented Lagrangian of `penalties`, so the chain may pass through overfull facilities.

use hublab_methods::Rng;
use rand::RngExt;
use rand::seq::IndexedRandom;

use super::penalties::Penalties;
use super::ruin_recreate::Moves;
use super::state::{Snapshot, State, UNROUTED};
use super::{Level, Options, Tour, Upper};

/// Steps between looks at the clock, the temperature and the penalties.
pub const BATCH: u64 = 32;

/// What holds for a batch of steps.
#[derive(Clone, Copy)]
pub struct Batch {
    pub temperature: f64,
    /// The share by which the penalty weight changes afterwards.
    pub penalty_step: f64,
    pub adjusts_multipliers: bool,
}

pub struct Chain<'a, U> {
    pub state: State<'a, U>,
    pub penalties: Penalties,
    moves: Moves,
    /// The customers whose routes it may change.
    own: Vec<usize>,
}

impl<'a, U: Upper> Chain<'a, U> {
    pub fn new(level: &'a Level, upper: U, options: &Options) -> Self {
        let state = State::new(level, upper);
        Self { penalties: Penalties::new(&state), state, moves: Moves::new(level, options), own: Vec::new() }
    }

    /// As `State::load`.
    pub fn load<'t>(&mut self, design: &U::Design, tours: &[Tour], others: impl IntoIterator<Item = &'t Tour>) {
        self.state.load(design, tours, others);
        self.moves.inserter.adopt(&self.state);
        self.own = tours.iter().flat_map(|tour| &tour.stops).copied().collect();
    }

    /// Inserts the customers that the routes lack.
    pub fn complete(&mut self, rng: &mut Rng) {
        self.own = (0..self.state.level.customers).collect();
        self.moves.removed.extend(self.own.iter().filter(|&&customer| self.state.route_of[customer] == UNROUTED));
        self.moves.recreate(&mut self.state, &self.penalties, rng);
        self.state.commit();
    }

    /// Takes a batch of steps, and adapts the penalties. Returns the evaluations.
    pub fn run(&mut self, batch: Batch, best: &mut Snapshot<U::Design>, rng: &mut Rng) -> u64 {
        let Self { state, penalties, moves, own } = self;
        let (mut current, mut evaluations) = (penalties.lagrangian(state.price(), &state.upper), 0);
        for _ in 0..BATCH {
            let Some(&seed) = own.choose(rng) else { break };
            moves.ruin(state, seed, own.len(), rng);
            evaluations += 1 + moves.removed.len() as u64;
            moves.recreate(state, penalties, rng);

            let price = state.price();
            state.keep_if_best(price, best);
            let price = penalties.lagrangian(price, &state.upper);
            if (price - current).at(penalties.weight.value) <= -batch.temperature * (1.0 - rng.random::<f64>()).ln() {
                current = price;
                state.commit();
            } else {
                state.undo();
            }
        }
        penalties.weight.step = batch.penalty_step;
        penalties.weight.observe(current.violation == 0.0);
        if batch.adjusts_multipliers {
            penalties.adjust_multipliers(state);
        }
        evaluations
    }
}
