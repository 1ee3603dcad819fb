//! Single-allocation hub location with transport modes and fuzzy lead times (Songhori, Amalnick and Zameni 2017).

mod check;
mod data;
mod decomposition;
mod descent;
mod design;
mod encoding;
mod enumeration;
mod evaluator;
mod feasibility_cuts;
mod formulation;
mod generator;
mod infeasibility;
mod keys;
mod links;
mod location;
mod network;
mod optimality_cuts;
mod plan;
mod reduction;
mod search;
mod tables;
#[cfg(test)]
mod tests;

use hublab_methods::model::*;
use serde::{Deserialize, Serialize};

pub use data::GreenHub;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Solution {
    #[serde(default)]
    hubs: Option<Vec<Node>>,
    allocation: Vec<Node>,
    /// A link left out takes its cleanest feasible mode.
    #[serde(default)]
    links: Vec<Link>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
struct Link {
    from: Node,
    to: Node,
    mode: String,
}

impl Solution {
    fn hub_of(&self) -> Vec<usize> {
        self.allocation.iter().map(|hub| hub.index()).collect()
    }
}

/// The nodes that are their own hub.
fn hubs_of(hub_of: &[usize]) -> Vec<usize> {
    (0..hub_of.len()).filter(|&node| hub_of[node] == node).collect()
}

/// The warm start's iterations, and further ones for each site: a better start eliminates more, but delays the proof.
const WARM_START: u64 = 100;
const WARM_START_PER_SITE: u64 = 10;
/// Without capacities the reduction test finds good hubs itself, so beyond this many sites the dearer iterations get fewer.
const MOST_UNLIMITED_SITES: usize = 300;

impl Model for GreenHub {
    const NAME: &str = "green-hub";
    const SUMMARY: &str = "single-allocation hubs with transport modes, fuzzy lead times and capacities";
    const PAPER: &str = "Songhori, Amalnick and Zameni (2017)";
    const METRICS: &[&str] = &["open_hubs"];
    const GENERATORS: &[Generator] = generator::GENERATORS;
    const LAYOUTS: &str = "hub";
    const HAS_SITE_RULES: bool = true;

    type Keys = keys::Keys;
    type Solution = Solution;

    fn build(keys: keys::Keys, instance: &Instance) -> Result<Self> {
        Self::new(keys, instance)
    }

    fn check(&self, solution: &Solution) -> Result<Evaluation, String> {
        check::check(self, solution).map(|(evaluation, _)| evaluation)
    }

    fn infeasibility(&self) -> Option<String> {
        infeasibility::reason(self)
    }

    fn capabilities() -> Capabilities<Self> {
        Capabilities::default().formulation().decomposition().encoding().search().plan()
    }
}

impl HasFormulation for GreenHub {
    const LEAST_OBJECTIVE: f64 = 0.0;

    fn formulation(&self) -> Result<(Program, impl Formulation<Solution = Solution>), TooLarge> {
        formulation::build(self)
    }

    fn restate(&self, restater: &mut Restater) -> Option<Self> {
        Some(self.restated(restater))
    }
}

impl HasDecomposition for GreenHub {
    fn decomposition(&self) -> Decomposed<'_, Solution> {
        decomposition::build(self)
    }
}

impl HasEncoding for GreenHub {
    type Options = encoding::Options;

    fn encoding(&self, options: encoding::Options) -> impl Encoding<Solution = Solution> {
        encoding::AllocationRow::new(self, options)
    }
}

impl HasSearch for GreenHub {
    type Options = Schedule;

    fn search(&self, options: &Schedule, rng: &mut Rng, tracker: &mut Tracker<Solution>) {
        search::run(&tables::Tables::new(self), options, rng, tracker);
    }

    fn warm_start_iterations(&self) -> u64 {
        let is_unlimited = self.timing.is_none() && self.hub_capacity.iter().all(|capacity| capacity.is_infinite());
        let most = if is_unlimited { MOST_UNLIMITED_SITES.pow(2) / self.sites.len().max(1) } else { usize::MAX };
        let sites = self.sites.len().min(most);
        WARM_START + WARM_START_PER_SITE * sites as u64
    }
}

impl HasPlan for GreenHub {
    fn plan(&self, solution: &Solution) -> Plan {
        plan::plan(self, solution)
    }
}
