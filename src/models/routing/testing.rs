//! What the tests of the models that use the engine need of its inside.

use hublab_methods::{Clock, seeded};
use rand::RngExt;

use super::insertion::{Inserter, Insertion};
use super::plan::Plan;
use super::ruin_recreate::Moves;
use super::*;

/// After any moves and undos, the running price equals that of the same routes loaded afresh, and the exported one.
pub fn assert_incremental_prices<U: Upper>(level: &Level, mut upper: U, seed: u64) {
    let (rng, mut plan, mut moves, mut tours) =
        (&mut seeded(seed), Plan::new(level), Moves::new(level, 10), Vec::new());
    let design = upper.first_design(rng);
    upper.reset(&design);
    moves.adopt(level, upper.open());
    let multipliers = Vec::from_iter((0..level.facilities).map(|facility| facility as f64));
    moves.removed.extend(0..level.customers);
    moves.recreate(&mut plan, &mut upper, 10.0, &multipliers, rng);
    for _ in 0..20 {
        for _ in 0..10 {
            plan.commit();
            let customer = rng.random_range(0..level.customers);
            moves.rehome(&mut plan, &mut upper, customer, rng);
            moves.ruin(&mut plan, &mut upper, customer, level.customers, rng);
            moves.recreate(&mut plan, &mut upper, 10.0, &multipliers, rng);
            if rng.random_bool(0.5) {
                plan.undo(&mut upper);
            }
        }
        let running = upper.price() + plan.price();
        plan.store(&mut tours);
        upper.reset(&design);
        plan.load(&tours, &mut upper);
        let error = running - plan.price() - upper.price();
        assert!(error.cost.abs() < 1e-6 && error.violation.abs() < 1e-6, "seed {seed}");
        assert!(
            running.violation > 1e-6 || (upper.export(&design, &tours).unwrap().0 - running.cost).abs() < 1e-6,
            "seed {seed}"
        );
    }
}

/// Of 100 tries, how many find a place for the first customer on the `tours` of all others.
pub fn places_found(level: &Level, mut upper: impl Upper, tours: &[Tour]) -> usize {
    let (rng, mut plan, mut inserter) = (&mut seeded(1), Plan::new(level), Inserter::new(level));
    let design = upper.first_design(rng);
    upper.reset(&design);
    inserter.adopt(level, upper.open());
    plan.load(tours, &mut upper);
    let (neighbours, multipliers) = (Vec::from_iter(0..level.customers), vec![0.0; level.facilities]);
    let insertion = Insertion {
        plan: &plan,
        upper: &upper,
        customer: 0,
        neighbours: &neighbours,
        weight: 1.0,
        multipliers: &multipliers,
    };
    let finds = |_: &usize| {
        inserter.best_home(&insertion, 0.0);
        inserter.best_arc(&insertion, f64::INFINITY, rng).is_some()
    };
    (0..100).filter(finds).count()
}

/// The best choice among the routes of `leader` and `solutions`, which HiGHS must prove.
pub fn recombined(level: &Level, terms: &Terms, leader: &[Tour], solutions: &[Tour]) -> Vec<Tour> {
    let found = super::recombination::recombine(level, terms, leader, solutions.iter(), u64::MAX, Clock::start(None));
    assert!(found.is_proved);
    found.tours
}
