//! The two exact methods, on any model.

use super::proof::{Exact, Solves};
use super::{Figure, HasDecomposition, HasFormulation};
use crate::{Precision, Tracker, Trouble, benders, milp};

pub struct Milp;

impl Exact for Milp {
    const NAME: &str = "milp";
    const SUMMARY: &str = "the whole formulation in HiGHS";
    const FIGURES: &[(&str, Figure)] = &[
        ("variables", Figure::Number),
        ("constraints", Figure::Number),
        ("tree_nodes", Figure::Effort),
        ("start_objective", Figure::Objective),
    ];

    type Options = milp::Options;

    fn has_warm_start(options: &milp::Options) -> bool {
        options.warm_start
    }
}

impl<M: HasFormulation> Solves<M> for Milp {
    fn solve(
        model: &M,
        options: &milp::Options,
        precision: Precision,
        tracker: &mut Tracker<M::Solution>,
    ) -> Result<(), Trouble> {
        let (program, formulation) = model.formulation()?;
        milp::run(&program, &formulation, &|solution| model.price(solution), options.threads, precision, tracker)
    }
}

pub struct Benders;

impl Exact for Benders {
    const NAME: &str = "benders";
    const SUMMARY: &str = "a master and subproblems, with optimality and feasibility cuts";
    const FIGURES: &[(&str, Figure)] = &[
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
    ];

    type Options = benders::Options;

    fn has_warm_start(options: &benders::Options) -> bool {
        options.accelerations().warm_start
    }
}

impl<M: HasDecomposition> Solves<M> for Benders {
    fn solve(
        model: &M,
        options: &benders::Options,
        precision: Precision,
        tracker: &mut Tracker<M::Solution>,
    ) -> Result<(), Trouble> {
        if let Some(reason) = model.indivisibility() {
            tracker.note(format!("nothing can be projected out, as {reason}, so HiGHS solved the model whole"));
            tracker.report("blocks", 0.0);
            return Milp::solve(
                model,
                &milp::Options { warm_start: false, threads: options.threads },
                precision,
                tracker,
            );
        }
        let another = || model.decomposition().ok().map(|built| built.1);
        benders::run(model.decomposition()?, another, options.accelerations(), precision, tracker)
    }
}
