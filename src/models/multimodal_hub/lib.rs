//! Time-definite hierarchical hubs with trucks and flights (Asadian, Hosseini and Hassani 2017).

mod check;
mod data;
mod decomposition;
mod descent;
mod design;
mod encoding;
mod formulation;
mod generator;
mod infeasibility;
mod keys;
mod network;
mod plan;
mod rounding;
mod routes;
mod search;
mod slots;
#[cfg(test)]
mod tests;
mod transshipment;

use hublab_methods::model::*;
use serde::{Deserialize, Serialize};

pub use data::MultimodalHub;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Solution {
    allocation: Vec<Node>,
    hubs: Vec<Hub>,
    /// The optional ones.
    #[serde(default)]
    truck_links: Vec<[Node; 2]>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
struct Hub {
    node: Node,
    airport: Node,
}

/// The warm start's iterations for each candidate and hub: a better start prunes more, but delays the proof.
const WARM_START_PER_CHOICE: u64 = 40;

impl Model for MultimodalHub {
    const NAME: &str = "multimodal-hub";
    const SUMMARY: &str = "ground, airport and central hubs with trucks and flights, a deadline and capacities";
    const PAPER: &str = "Asadian, Hosseini and Hassani (2017)";
    const METRICS: &[&str] = &["ground_hubs", "airport_hubs", "truck_flow", "air_flow", "delivery_time"];
    const GENERATORS: &[Generator] = generator::GENERATORS;
    const HAS_SITE_RULES: bool = true;

    type Keys = keys::Keys;
    type Solution = Solution;

    fn complete(instance: &mut Instance) -> Result<()> {
        data::add_central_to_present(instance);
        data::derive_air_time(instance)
    }

    fn build(keys: keys::Keys, instance: &Instance) -> Result<Self> {
        Self::new(keys, instance)
    }

    fn check(&self, solution: &Solution) -> Result<Evaluation, String> {
        check::check(self, solution)
    }

    fn infeasibility(&self) -> Option<String> {
        infeasibility::reason(self)
    }

    fn capabilities() -> Capabilities<Self> {
        Capabilities::default().formulation().decomposition().encoding().search().plan()
    }
}

impl HasFormulation for MultimodalHub {
    const LEAST_OBJECTIVE: f64 = 0.0;

    fn formulation(&self) -> Result<(Program, impl Formulation<Solution = Solution>), TooLarge> {
        formulation::build(self)
    }

    fn restate(&self, restater: &mut Restater) -> Option<Self> {
        Some(self.restated(restater))
    }
}

impl HasDecomposition for MultimodalHub {
    fn decomposition(&self) -> Decomposed<'_, Solution> {
        decomposition::build(self)
    }
}

impl HasEncoding for MultimodalHub {
    type Options = ();

    fn encoding(&self, (): ()) -> impl Encoding<Solution = Solution> {
        encoding::Layout::new(self)
    }
}

impl HasSearch for MultimodalHub {
    type Options = Schedule;

    fn search(&self, options: &Schedule, rng: &mut Rng, tracker: &mut Tracker<Solution>) {
        search::run(self, options, rng, tracker);
    }

    fn warm_start_iterations(&self) -> u64 {
        WARM_START_PER_CHOICE * (self.candidates.len() * self.hubs) as u64
    }
}

impl HasPlan for MultimodalHub {
    fn plan(&self, solution: &Solution) -> Plan {
        check::structure(self, solution).map(|structure| plan::plan(self, &structure)).unwrap_or_default()
    }
}
