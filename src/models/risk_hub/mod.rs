//! Two-stage stochastic, bi-objective hub location with chance constraints (Abbasi-Parizi, Aminnayeri and Bashiri 2014).

mod chance_constraint;
mod check;
mod choices;
mod data;
mod decomposition;
mod descent;
mod encoding;
mod formulation;
mod generator;
mod interchange;
mod keys;
mod obstacle;
mod pareto;
mod paths;
mod plan;
mod prices;
mod replacement;
mod search;
mod subsets;
mod sweep;
#[cfg(test)]
mod tests;
mod trip;

use serde::{Deserialize, Serialize};

use crate::input::Result;
use crate::instance::Instance;
use crate::methods::benders::Decomposition;
use crate::methods::evolution::Encoding;
use crate::methods::linear::{Program, TooLarge};
use crate::methods::milp::Formulation;
use crate::methods::{Rng, Schedule, Tracker};
use crate::model::{Evaluation, Method, Model, Node, Plan, Restater, Runner, Spec, Tabled};

use data::Data;

pub type RiskHub = Tabled<Data, paths::Paths>;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Solution {
    hubs: Vec<Node>,
}

/// Each iteration passes over every trip several times, so with more trips than this the warm start is one descent,
/// and the threads share each pass.
const MANY_TRIPS: usize = 100_000;
/// Otherwise it has an iteration for this many sites.
const SITES_PER_ITERATION: u64 = 2;

impl Model for RiskHub {
    const SPEC: Spec = Spec {
        name: "risk-hub",
        summary: "multiple-allocation hubs under scenarios, with cost, risk and chance constraints",
        paper: "Abbasi-Parizi, Aminnayeri and Bashiri (2014)",
        metrics: &["cost", "risk", "open_hubs"],
        generators: generator::GENERATORS,
        fingerprint: env!("FINGERPRINT_RISK_HUB"),
        ..Spec::of::<Self>()
    };

    type Keys = keys::Keys;
    type EncodingOptions = ();
    type SearchOptions = Schedule;
    type Solution = Solution;

    fn build(keys: keys::Keys, instance: &Instance) -> Result<Self> {
        Data::new(keys, instance).map(Self::new)
    }

    fn check(&self, solution: &Solution) -> Result<Evaluation, String> {
        check::check(self, solution, &mut |_, _, _| {})
    }

    fn restate(&self, restater: &mut Restater) -> Self {
        Self::new(self.restated(restater))
    }

    fn obstacle(&self) -> Option<String> {
        obstacle::obstacle(self, self.tables())
    }

    fn encoding(&self, (): ()) -> impl Encoding<Solution = Solution> {
        encoding::HubBits::new(self.tables())
    }

    fn formulation(&self) -> Result<(Program, impl Formulation<Solution = Solution>), TooLarge> {
        formulation::build(self.tables())
    }

    fn decomposition(&self) -> Result<(Program, impl Decomposition<Solution = Solution>), TooLarge> {
        Ok(decomposition::build(self.tables()))
    }

    fn search(&self, options: &Schedule, rng: &mut Rng, tracker: &mut Tracker<Solution>) {
        search::run(self.tables(), options, rng, tracker);
    }

    fn shares_search(&self, _: usize) -> bool {
        !self.tables().is_separable && self.tables().trips() > MANY_TRIPS
    }

    fn warm_start_iterations(&self) -> u64 {
        if self.tables().trips() > MANY_TRIPS { 1 } else { self.tables().sites as u64 / SITES_PER_ITERATION }
    }

    fn own_methods() -> Vec<Runner<Self>> {
        let summary = "risk-hub only: the hub sets that no other beats on both cost and risk; it stops early once it has priced every set";
        vec![Runner { method: Method::new("pareto", summary), run: |run| pareto::run(run.model, run.rng, run.tracker) }]
    }

    fn plan(&self, solution: &Solution) -> Plan {
        plan::plan(self, solution)
    }
}
