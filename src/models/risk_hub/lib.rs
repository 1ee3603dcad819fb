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
mod infeasibility;
mod interchange;
mod keys;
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

use hublab_methods::model::*;
use serde::{Deserialize, Serialize};

use data::Data;

tabled! {
    /// An instance, with the solvers' tables.
    pub struct RiskHub(Data, paths::Paths);
}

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
    const NAME: &str = "risk-hub";
    const SUMMARY: &str = "multiple-allocation hubs under scenarios, with cost, risk and chance constraints";
    const PAPER: &str = "Abbasi-Parizi, Aminnayeri and Bashiri (2014)";
    const METRICS: &[&str] = &["cost", "risk", "open_hubs"];
    const GENERATORS: &[Generator] = generator::GENERATORS;
    const HAS_SITE_RULES: bool = true;

    type Keys = keys::Keys;
    type Solution = Solution;

    fn build(keys: keys::Keys, instance: &Instance) -> Result<Self> {
        Data::new(keys, instance).map(Self::new)
    }

    fn check(&self, solution: &Solution) -> Result<Evaluation, String> {
        check::check(self, solution, &mut |_, _, _| {})
    }

    fn infeasibility(&self) -> Option<String> {
        infeasibility::reason(self, self.tables())
    }

    fn capabilities() -> Capabilities<Self> {
        let summary = "risk-hub only: the hub sets that no other beats on both cost and risk; it stops early once it has priced every set";
        Capabilities::default().formulation().decomposition().encoding().search().plan().method(
            Method {
                figures: &[("front_points", Figure::Number), ("front_is_exact", Figure::Condition)],
                ..Method::new("pareto", summary)
            },
            |run| pareto::run(run.model, run.rng, run.tracker),
        )
    }
}

impl HasFormulation for RiskHub {
    const LEAST_OBJECTIVE: f64 = 0.0;

    fn formulation(&self) -> Result<(Program, impl Formulation<Solution = Solution>), TooLarge> {
        formulation::build(self.tables())
    }

    fn restate(&self, restater: &mut Restater) -> Option<Self> {
        Some(Self::new(self.restated(restater)))
    }
}

impl HasDecomposition for RiskHub {
    fn decomposition(&self) -> Decomposed<'_, Solution> {
        decomposition::build(self.tables())
    }
}

impl HasEncoding for RiskHub {
    type Options = ();

    fn encoding(&self, (): ()) -> impl Encoding<Solution = Solution> {
        encoding::HubBits::new(self.tables())
    }
}

impl HasSearch for RiskHub {
    type Options = Schedule;

    fn search(&self, options: &Schedule, rng: &mut Rng, tracker: &mut Tracker<Solution>) {
        search::run(self.tables(), options, rng, tracker);
    }

    fn warm_start_iterations(&self) -> u64 {
        if self.tables().trips() > MANY_TRIPS { 1 } else { self.tables().sites as u64 / SITES_PER_ITERATION }
    }

    fn shares_search(&self, _: usize) -> bool {
        !self.tables().is_separable && self.tables().trips() > MANY_TRIPS
    }
}

impl HasPlan for RiskHub {
    fn plan(&self, solution: &Solution) -> Plan {
        plan::plan(self, solution)
    }
}
