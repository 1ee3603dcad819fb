//! Time-definite hierarchical hubs with trucks and flights (Asadian, Hosseini and Hassani 2017).

mod check;
mod data;
mod decomposition;
mod descent;
mod design;
mod encoding;
mod formulation;
mod generator;
mod keys;
mod network;
mod obstacle;
mod plan;
mod rounding;
mod routes;
mod search;
mod slots;
#[cfg(test)]
mod tests;
mod transshipment;

use serde::{Deserialize, Serialize};

use crate::input::Result;
use crate::instance::Instance;
use crate::methods::benders::Decomposition;
use crate::methods::evolution::Encoding;
use crate::methods::linear::{Program, TooLarge};
use crate::methods::milp::Formulation;
use crate::methods::{Rng, Schedule, Tracker};
use crate::model::{Evaluation, Model, Node, Plan, Restater, Spec};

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
    const SPEC: Spec = Spec {
        name: "multimodal-hub",
        summary: "ground, airport and central hubs with trucks and flights, a deadline and capacities",
        paper: "Asadian, Hosseini and Hassani (2017)",
        metrics: &["ground_hubs", "airport_hubs", "truck_flow", "air_flow", "delivery_time"],
        generators: generator::GENERATORS,
        fingerprint: env!("FINGERPRINT_MULTIMODAL_HUB"),
        ..Spec::of::<Self>()
    };

    type Keys = keys::Keys;
    type EncodingOptions = ();
    type SearchOptions = Schedule;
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

    fn restate(&self, restater: &mut Restater) -> Self {
        self.restated(restater)
    }

    fn obstacle(&self) -> Option<String> {
        obstacle::obstacle(self)
    }

    fn encoding(&self, (): ()) -> impl Encoding<Solution = Solution> {
        encoding::Layout::new(self)
    }

    fn formulation(&self) -> Result<(Program, impl Formulation<Solution = Solution>), TooLarge> {
        formulation::build(self)
    }

    fn decomposition(&self) -> Result<(Program, impl Decomposition<Solution = Solution>), TooLarge> {
        decomposition::build(self)
    }

    fn search(&self, options: &Schedule, rng: &mut Rng, tracker: &mut Tracker<Solution>) {
        search::run(self, options, rng, tracker);
    }

    fn warm_start_iterations(&self) -> u64 {
        WARM_START_PER_CHOICE * (self.candidates.len() * self.hubs) as u64
    }

    fn plan(&self, solution: &Solution) -> Plan {
        check::structure(self, solution).map(|structure| plan::plan(self, &structure)).unwrap_or_default()
    }
}
