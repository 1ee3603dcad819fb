//! What a model supplies, and how a method is run on one and checked. It also has every name in those traits.

mod capabilities;
mod custom;
mod exact;
mod proof;
pub mod restate;
mod site_rules;
mod solving;
mod tabled;

use hublab_core::input::Declared;
use serde::Serialize;
use serde::de::DeserializeOwned;

pub use crate::benders::Decomposed;
pub use crate::evolution::Encoding;
pub use crate::linear::{Program, TooLarge};
pub use crate::milp::Formulation;
pub use crate::{Rng, Schedule, Tracker, tabled};
pub use capabilities::{
    Capabilities, HasDecomposition, HasEncoding, HasFormulation, HasPlan, HasSearch, Prover, Run, Safeguards,
};
pub use custom::{Candidate, CustomMethod, Space, add_methods};
pub use exact::{MILP, prove_by_milp};
pub use hublab_core::input::Result;
pub use hublab_core::instance::Instance;
pub use hublab_core::{Evaluation, Figure, Generator, Link, Method, Node, Outcome, Plan, Rank, Route, Service, Site};
pub use hublab_core::{Status, agree, figure, generate, keys, node};
pub use restate::{Restater, ordinary};
pub use site_rules::{SiteRules, draw_sites};
pub use solving::{registered, solve};

/// A validated instance of a model, which is only read from here on.
///
/// With these alone, hublab reads its instances and checks outside solvers' solutions. [`Capabilities`] add the rest.
pub trait Model: Sized + Send + Sync + 'static {
    /// What experiments call it.
    const NAME: &str;
    /// One line for `hublab list`.
    const SUMMARY: &str;
    /// Where it was published.
    const PAPER: &str = "";
    /// The names of the figures that its checker reports beside the objective.
    const METRICS: &[&str] = &[];
    /// Its seeded generators of instances.
    const GENERATORS: &[Generator] = &[];
    /// The family of published file layouts that it reads unless another model is named: `hub` or `routing`.
    const LAYOUTS: &str = "";
    /// Whether it keeps to `must_open`, `must_close` and `served_by`, as [`SiteRules`] reads them. Otherwise they are refused.
    const HAS_SITE_RULES: bool = false;
    /// Whether its runs always end by themselves. Any other is left behind soon after its time limit.
    const KEEPS_TIME: bool = false;

    /// An instance's keys, as `settings!` declares them.
    type Keys: Declared;
    /// As files hold it.
    type Solution: Clone + Send + Serialize + DeserializeOwned;

    /// Checks what no single key can. `instance` also has the keys that all models share, such as the distances.
    fn build(keys: Self::Keys, instance: &Instance) -> Result<Self>;

    /// The plainest reading of the rules, sharing no incremental code with the solvers. The error names the broken rule.
    fn check(&self, solution: &Self::Solution) -> Result<Evaluation, String>;

    /// The optional traits that it implements, which decide the methods that run on it.
    fn capabilities() -> Capabilities<Self> {
        Capabilities::default()
    }

    /// Replaces shorthand keys by the values that they stand for.
    fn complete(_instance: &mut Instance) -> Result<()> {
        Ok(())
    }

    /// Gets ready for a run of at most so many seconds, before its clock starts. An error fails the run.
    fn prepare(&self, _time: Option<f64>) -> Result<(), String> {
        Ok(())
    }

    /// Every method minimises, and so does `check`. Users see its objectives times this.
    fn sense(&self) -> f64 {
        1.0
    }

    /// The rule that makes the instance impossible, if a simple test can tell.
    fn infeasibility(&self) -> Option<String> {
        None
    }

    /// The checker's objective, if the solution is feasible.
    fn price(&self, solution: &Self::Solution) -> Option<f64> {
        self.check(solution).ok().map(|evaluation| evaluation.objective)
    }
}
