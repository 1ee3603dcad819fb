//! What the tests of the models that use the engine need of its inside.

use hublab_core::input::Declared;
use hublab_methods::seeded;

use super::insertion::{Inserter, Insertion};
use super::metropolis::{Batch, Chain};
use super::penalties::Penalties;
use super::state::State;
use super::*;

/// After any moves and undos, the running price equals that of the same routes loaded afresh, and the exported one.
pub fn assert_incremental_prices<U: Upper>(level: &Level, upper: U, seed: u64) {
    let (rng, options) = (&mut seeded(seed), Options { rehoming: 0.5, ..Options::usual() });
    let (design, mut chain) = (upper.first_design(rng), Chain::new(level, upper, &options));
    chain.load(&design, &[], []);
    chain.complete(rng);
    for temperature in [1.0, 100.0].repeat(10) {
        chain.run(
            Batch { temperature, penalty_step: 0.1, adjusts_multipliers: true },
            &mut chain.state.snapshot(),
            rng,
        );
        let running = chain.state.snapshot();
        chain.load(&design, &running.tours, []);
        let error = running.price - chain.state.price();
        assert!(error.cost.abs() < 1e-6 && error.violation.abs() < 1e-6, "seed {seed}");
        let exported = || chain.state.upper.export(&design, &running.tours).unwrap().0;
        assert!(running.price.violation > 0.0 || (exported() - running.price.cost).abs() < 1e-6, "seed {seed}");
    }
}

/// Of 100 tries, how many find a place for the first customer on the `tours` of all others.
pub fn places_found(level: &Level, upper: impl Upper, tours: &[Tour]) -> usize {
    let (rng, mut state, mut inserter) = (&mut seeded(1), State::new(level, upper), Inserter::default());
    state.load(&state.upper.first_design(rng), tours, []);
    inserter.adopt(&state);
    let (neighbours, penalties) = (&Vec::from_iter(0..level.customers), &Penalties::new(&state));
    let insertion = Insertion { state: &state, penalties, customer: 0, neighbours };
    let finds = |_: &usize| {
        inserter.best_new_route(&insertion, 0.0);
        inserter.best_position(&insertion, f64::INFINITY, rng).is_some()
    };
    (0..100).filter(finds).count()
}
