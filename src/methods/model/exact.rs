//! The two exact methods, on any model.

use std::sync::Arc;

use hublab_core::input::Declared;

use super::proof::{Exact, prove};
use super::{Figure, HasDecomposition, HasFormulation, Method, Run};
use crate::{ExactBudget, Precision, Rng, Tracker, Trouble, benders, milp};

pub const MILP: Method = Method {
    keys: milp::Options::KEYS,
    figures: &[
        ("variables", Figure::Number),
        ("constraints", Figure::Number),
        ("tree_nodes", Figure::Effort),
        ("start_objective", Figure::Objective),
    ],
    is_exact: true,
    ..Method::new("milp", "the whole formulation in HiGHS")
};

pub const BENDERS: Method = Method {
    keys: benders::Options::KEYS,
    figures: &[
        ("variables", Figure::Number),
        ("constraints", Figure::Number),
        ("blocks", Figure::Number),
        ("master_variables", Figure::Number),
        ("tree_nodes", Figure::Effort),
        ("exhausted_nodes", Figure::Number),
        ("narrowed_nodes", Figure::Number),
        ("optimality_cuts", Figure::Effort),
        ("feasibility_cuts", Figure::Effort),
        ("listing_cuts", Figure::Number),
        ("start_objective", Figure::Objective),
    ],
    is_exact: true,
    ..Method::new("benders", "a master and subproblems, with optimality and feasibility cuts")
};

pub fn run_milp<M: HasFormulation>(Run { model, settings, rng, tracker, .. }: Run<'_, M>) {
    prove_by_milp(model, &milp::Options::read(settings), ExactBudget::read(settings).gap, rng, tracker);
}

/// Runs `milp` until its bound is within the relative `gap`.
pub fn prove_by_milp<M: HasFormulation>(
    model: &Arc<M>,
    options: &milp::Options,
    gap: f64,
    rng: &mut Rng,
    tracker: &mut Tracker<M::Solution>,
) {
    let solve = &|model: &M, precision, tracker: &mut _| solve_whole(model, options.threads, precision, tracker);
    prove(model, &Exact { solve, has_warm_start: options.warm_start, always_answers: false, gap }, rng, tracker);
}

fn solve_whole<M: HasFormulation>(
    model: &M,
    threads: usize,
    precision: Precision,
    tracker: &mut Tracker<M::Solution>,
) -> Result<(), Trouble> {
    let (program, formulation) = model.formulation()?;
    milp::run(&program, &formulation, &|solution| model.price(solution), threads, precision, tracker)
}

pub fn run_benders<M: HasDecomposition>(Run { model, settings, rng, tracker, .. }: Run<'_, M>) {
    let (options, gap) = (benders::Options::read(settings), ExactBudget::read(settings).gap);
    let accelerations = options.accelerations();
    let solve = &|model: &M, precision, tracker: &mut Tracker<M::Solution>| {
        let reason = match model.indivisibility() {
            Some(reason) => format!("{reason}, so HiGHS solved the model whole"),
            None => {
                let another = || model.decomposition().ok().map(|built| built.1);
                if benders::run(model.decomposition()?, another, accelerations, precision, tracker)? {
                    return Ok(());
                }
                format!("{} rounds of cuts gave no proof, so HiGHS went on with the model whole", tracker.iterations())
            }
        };
        tracker.note(reason);
        tracker.report("blocks", 0.0);
        solve_whole(model, options.threads, precision, tracker)
    };
    prove(model, &Exact { solve, has_warm_start: accelerations.warm_start, always_answers: true, gap }, rng, tracker);
}
