//! What a model supplies, and how a method is run on one and checked.

mod catalogue;
mod custom;
mod exact;
pub mod generate;
#[cfg(test)]
pub mod invariance;
pub mod keys;
mod method;
pub mod node;
mod outcome;
mod plan;
mod problem;
mod proof;
pub mod restate;
mod site_rules;
mod spec;
mod tabled;
#[cfg(test)]
pub mod testing;

use std::sync::Arc;

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::input::{Declared, Result};
use crate::instance::Instance;
use crate::instance::milp::Milp;
use crate::methods::benders::Decomposition;
use crate::methods::evolution::Encoding;
use crate::methods::linear::{Program, TooLarge};
use crate::methods::milp::Formulation;
use crate::methods::{Rng, Tracker, Trouble};

pub use catalogue::common_methods;
pub use custom::{Candidate, CustomMethod, Space, program_digest, register};
pub use exact::Milp as WholeInHighs;
pub use generate::Generator;
pub use method::{Method, Run, Runner};
pub use node::Node;
pub use outcome::{Evaluation, FrontPoint, Outcome, Status, agree, figure};
pub use plan::{Link, Plan, Rank, Route, Service, Site};
pub use problem::Problem;
pub use proof::prove;
pub use restate::{Restater, ordinary};
pub use site_rules::{SiteRules, draw_sites};
pub use spec::Spec;
pub use tabled::Tabled;

/// Runs an exact method on an instance.
pub type Prover<'a, M> = &'a mut dyn FnMut(&Arc<M>, &mut Tracker<<M as Model>::Solution>);

/// A validated instance of a model, which is only read from here on.
pub trait Model: Sized + Send + Sync + 'static {
    const SPEC: Spec;

    /// Otherwise an objective of zero is the least there is.
    const HAS_NEGATIVE_COSTS: bool = false;

    /// An instance's keys.
    type Keys: Declared;
    type EncodingOptions: Declared;
    type SearchOptions: Declared + Sync;
    /// As files hold it.
    type Solution: Clone + Send + Serialize + DeserializeOwned;

    /// Replaces shorthand keys by the values that they stand for.
    fn complete(_instance: &mut Instance) -> Result<()> {
        Ok(())
    }

    /// Checks what no single key can.
    fn build(keys: Self::Keys, instance: &Instance) -> Result<Self>;

    /// The plainest reading of the rules, sharing no incremental code with the solvers. The error names the broken rule.
    fn check(&self, solution: &Self::Solution) -> Result<Evaluation, String>;

    /// Every method minimises, and so does `check`. Users see its objectives times this.
    fn sense(&self) -> f64 {
        1.0
    }

    /// The size of the costs that make up a solution's objective, which may cancel.
    fn magnitude(&self, objective: f64, _solution: &Self::Solution) -> f64 {
        objective
    }

    /// Whether its numbers are beyond HiGHS's tolerances, so that it can only be proved in parts.
    fn defeats_highs(&self) -> bool {
        false
    }

    /// Proves an instance that the method cannot settle whole, if it can be split. `witness` is a known solution.
    fn prove_in_parts(
        _model: &Arc<Self>,
        _witness: Option<&(f64, Self::Solution)>,
        _gap: f64,
        _prover: Prover<'_, Self>,
        _tracker: &mut Tracker<Self::Solution>,
    ) -> Option<Result<(), Trouble>> {
        None
    }

    /// Ends the run before any method, if the objective has no bound. Returns whether it did.
    fn settle_if_unbounded(&self, _tracker: &mut Tracker<Self::Solution>) -> bool {
        false
    }

    /// Why Benders has nothing to project out, if that is so.
    fn indivisibility(&self) -> Option<&'static str> {
        None
    }

    /// The checker's objective, if the solution is feasible.
    fn price(&self, solution: &Self::Solution) -> Option<f64> {
        self.check(solution).ok().map(|evaluation| evaluation.objective)
    }

    /// The same instance for the exact methods, with its costs and the loads and times in its programs passed through
    /// `restater`. It has the same solutions, and none costs more.
    fn restate(&self, restater: &mut Restater) -> Self;

    /// The rule that makes the instance impossible, if a simple test can tell.
    fn obstacle(&self) -> Option<String>;

    fn encoding(&self, options: Self::EncodingOptions) -> impl Encoding<Solution = Self::Solution>;

    fn formulation(&self) -> Result<(Program, impl Formulation<Solution = Self::Solution>), TooLarge>;

    /// What outside solvers get, and the solution at a point of it.
    fn exported(&self) -> Result<(Milp, impl Fn(&[f64]) -> Self::Solution), TooLarge> {
        let (program, formulation) = self.formulation()?;
        Ok((program.to_milp(self.sense()), move |point: &[f64]| formulation.decode(point)))
    }

    /// The master and its subproblems.
    fn decomposition(&self) -> Result<(Program, impl Decomposition<Solution = Self::Solution>), TooLarge>;

    fn search(&self, options: &Self::SearchOptions, rng: &mut Rng, tracker: &mut Tracker<Self::Solution>);

    /// Whether `search` itself keeps this many threads busy.
    fn shares_search(&self, _threads: usize) -> bool {
        false
    }

    /// `search` on all the run's threads: as one if it can, and else once on each.
    fn search_as_team(&self, options: &Self::SearchOptions, rng: &mut Rng, tracker: &mut Tracker<Self::Solution>) {
        if self.shares_search(tracker.team().size) {
            self.search(options, rng, tracker);
        } else {
            tracker.spread(rng, |rng, tracker| self.search(options, rng, tracker));
        }
    }

    /// How long `search` runs before an exact method.
    fn warm_start_iterations(&self) -> u64;

    /// Methods beyond those that every model has.
    fn own_methods() -> Vec<Runner<Self>> {
        Vec::new()
    }

    /// `solution` has passed the checker.
    fn plan(&self, solution: &Self::Solution) -> Plan;
}
