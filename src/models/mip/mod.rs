//! A user's own mixed-integer linear program, from an MPS or LP file. Its structure is found from its numbers, never its names.

mod block;
mod blocks;
mod check;
mod completion;
mod data;
mod decoder;
mod decomposition;
#[cfg(test)]
#[path = "../../../tests/differential/mod.rs"]
mod differential;
mod encoding;
mod form;
mod formulation;
mod giant;
mod lns;
mod one_row;
mod parts;
mod propagation;
mod repair;
mod search;
mod solution;
#[cfg(test)]
mod tests;
mod tightening;
mod unbounded;
mod units;

use std::sync::Arc;

use crate::input::Result;
use crate::instance::{Instance, milp};
use crate::methods::benders::Decomposition;
use crate::methods::evolution::Encoding;
use crate::methods::linear::{Program, TooLarge};
use crate::methods::milp::Formulation;
use crate::methods::{Rng, Tracker, Trouble};
use crate::model::{Evaluation, Model, Plan, Prover, Restater, Spec};

pub use data::Mip;
use solution::Solution;

/// In ordinary costs. A proof that allowed for larger terms that cancel could overlook an ordinary one.
const MOST_CANCELLED: f64 = 1024.0;

impl Model for Mip {
    const SPEC: Spec = Spec {
        name: milp::MODEL,
        summary: "your own mixed-integer linear program, as an MPS or LP file",
        fingerprint: env!("FINGERPRINT_MIP"),
        ..Spec::of::<Self>()
    };
    const HAS_NEGATIVE_COSTS: bool = true;

    type Keys = data::Keys;
    type EncodingOptions = ();
    type SearchOptions = ();
    type Solution = Solution;

    fn complete(instance: &mut Instance) -> Result<()> {
        data::fix_variables(instance)
    }

    fn build(keys: data::Keys, instance: &Instance) -> Result<Self> {
        Self::new(&keys, instance)
    }

    fn check(&self, solution: &Solution) -> Result<Evaluation, String> {
        Ok(Evaluation { objective: self.objective(&solution.values(&self.milp)?)?, metrics: Vec::new() })
    }

    fn sense(&self) -> f64 {
        if self.milp.is_maximized == Some(true) { -1.0 } else { 1.0 }
    }

    fn magnitude(&self, objective: f64, solution: &Solution) -> f64 {
        let (values, form) = (solution.values(&self.milp).unwrap_or_default(), self.form());
        let terms: f64 = self.costs.iter().zip(values.iter()).map(|(cost, value)| (cost * value).abs()).sum();
        terms.min(objective.abs().max(MOST_CANCELLED * form.cost_unit(0..self.costs.len())))
    }

    fn defeats_highs(&self) -> bool {
        self.form().has_big_ms || crate::methods::milp::loses_terms(&self.form().program)
    }

    fn prove_in_parts(
        model: &Arc<Self>,
        witness: Option<&(f64, Solution)>,
        gap: f64,
        prover: Prover<'_, Self>,
        tracker: &mut Tracker<Solution>,
    ) -> Option<Result<(), Trouble>> {
        Some(parts::prove(model, witness, gap, prover, tracker))
    }

    fn settle_if_unbounded(&self, tracker: &mut Tracker<Solution>) -> bool {
        unbounded::settle(self, tracker)
    }

    fn indivisibility(&self) -> Option<&'static str> {
        decomposition::indivisibility(self)
    }

    fn restate(&self, restater: &mut Restater) -> Self {
        self.restated(restater)
    }

    fn obstacle(&self) -> Option<String> {
        self.form().obstacle.clone()
    }

    fn encoding(&self, (): ()) -> impl Encoding<Solution = Solution> {
        encoding::Designs::new(self)
    }

    fn formulation(&self) -> Result<(Program, impl Formulation<Solution = Solution>), TooLarge> {
        Ok((self.form().program.clone(), formulation::Whole::new(self)))
    }

    fn exported(&self) -> Result<(milp::Milp, impl Fn(&[f64]) -> Solution), TooLarge> {
        let solution_at = |values: &[f64]| formulation::Whole::new(self).decode(&self.form().point(values));
        Ok(((*self.milp).clone(), solution_at))
    }

    fn decomposition(&self) -> Result<(Program, impl Decomposition<Solution = Solution>), TooLarge> {
        Ok(decomposition::build(self, &self.master_flags()))
    }

    fn search(&self, (): &(), rng: &mut Rng, tracker: &mut Tracker<Solution>) {
        search::run(self, rng, tracker);
    }

    fn warm_start_iterations(&self) -> u64 {
        search::CONSTRUCTIONS
    }

    fn plan(&self, _: &Solution) -> Plan {
        Plan::default()
    }
}
