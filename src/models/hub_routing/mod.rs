//! Hierarchical hub location-routing (Bashiri and Yaghoubi 2017).

mod check;
mod data;
mod decomposition;
mod design;
mod encoding;
mod formulation;
mod generator;
mod keys;
mod network;
mod obstacle;
mod plan;
mod sequential;
mod sites;
mod siting;
#[cfg(test)]
mod tests;
mod trunk;

use serde::{Deserialize, Serialize};

use crate::input::Result;
use crate::instance::Instance;
use crate::methods::benders::Decomposition;
use crate::methods::evolution::Encoding;
use crate::methods::linear::{Program, TooLarge};
use crate::methods::milp::Formulation;
use crate::methods::{Rng, Tracker};
use crate::model::{Evaluation, Method, Model, Node, Plan, Restater, Runner, Spec, Tabled};
use crate::routing;
use network::Network;
use trunk::Trunk;

use data::Data;

pub type HubRouting = Tabled<Data, Network>;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Solution {
    centrals: Vec<Node>,
    hubs: Vec<Hub>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
struct Hub {
    node: Node,
    central: Node,
    #[serde(default)]
    routes: Vec<Vec<Node>>,
}

/// The warm start's iterations for each customer: a better start prunes more, but delays the proof.
const WARM_START_PER_CUSTOMER: u64 = 3000;

impl Model for HubRouting {
    const SPEC: Spec = Spec {
        name: "hub-routing",
        summary: "vehicle routes from hubs, which feed fully connected central hubs",
        paper: "Bashiri and Yaghoubi (2017)",
        metrics: &["routes", "central_flow"],
        generators: generator::GENERATORS,
        fingerprint: env!("FINGERPRINT_HUB_ROUTING"),
        ..Spec::of::<Self>()
    };

    type Keys = keys::Keys;
    type EncodingOptions = encoding::Options;
    type SearchOptions = routing::Options;
    type Solution = Solution;

    fn complete(instance: &mut Instance) -> Result<()> {
        data::count_present_sites(instance);
        data::derive_demand(instance);
        Ok(())
    }

    fn build(keys: keys::Keys, instance: &Instance) -> Result<Self> {
        Data::new(keys, instance).map(Self::new)
    }

    fn check(&self, solution: &Solution) -> Result<Evaluation, String> {
        check::check(self, solution)
    }

    fn restate(&self, restater: &mut Restater) -> Self {
        Self::new(self.restated(restater))
    }

    fn obstacle(&self) -> Option<String> {
        obstacle::obstacle(self)
    }

    fn encoding(&self, options: encoding::Options) -> impl Encoding<Solution = Solution> {
        encoding::ThreeRows::new(self.tables(), options)
    }

    fn formulation(&self) -> Result<(Program, impl Formulation<Solution = Solution>), TooLarge> {
        formulation::build(self.tables())
    }

    fn decomposition(&self) -> Result<(Program, impl Decomposition<Solution = Solution>), TooLarge> {
        decomposition::build(self.tables())
    }

    fn search(&self, options: &routing::Options, rng: &mut Rng, tracker: &mut Tracker<Solution>) {
        routing::search(&self.tables().level, Trunk::new(self.tables(), None), options, rng, tracker);
    }

    fn shares_search(&self, threads: usize) -> bool {
        let level = &self.tables().level;
        routing::is_divisible(level.loads.iter().copied(), if level.is_direct { 0.0 } else { level.capacity }, threads)
    }

    fn warm_start_iterations(&self) -> u64 {
        WARM_START_PER_CUSTOMER * self.customers.len() as u64
    }

    fn own_methods() -> Vec<Runner<Self>> {
        let summary = "hub-routing only: searches the network without routes, then routes each hub's customers";
        vec![Runner { method: Method::new("sequential", summary), run: sequential::run }]
    }

    fn plan(&self, solution: &Solution) -> Plan {
        plan::plan(self, solution)
    }
}
