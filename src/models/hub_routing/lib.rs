//! Hierarchical hub location-routing (Bashiri and Yaghoubi 2017).

mod backbone;
mod check;
mod data;
mod decomposition;
mod design;
mod encoding;
mod formulation;
mod generator;
mod infeasibility;
mod keys;
mod network;
mod plan;
mod sequential;
mod sites;
mod siting;
#[cfg(test)]
mod tests;

use hublab_methods::model::*;
use hublab_routing as routing;
use serde::{Deserialize, Serialize};

use backbone::Backbone;
use data::Data;
use network::Network;

tabled! {
    /// An instance, with the solvers' tables.
    pub struct HubRouting(Data, Network);
}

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

impl Solution {
    fn routes(&self) -> Vec<routing::NodeRoute<'_>> {
        self.hubs.iter().flat_map(|hub| hub.routes.iter().map(|stops| (hub.node, stops.as_slice()))).collect()
    }
}

/// The warm start's iterations for each customer: a better start prunes more, but delays the proof.
const WARM_START_PER_CUSTOMER: u64 = 3000;

impl Model for HubRouting {
    const NAME: &str = "hub-routing";
    const SUMMARY: &str = "vehicle routes from hubs, which feed fully connected central hubs";
    const PAPER: &str = "Bashiri and Yaghoubi (2017)";
    const METRICS: &[&str] = &["routes", "central_flow"];
    const GENERATORS: &[Generator] = generator::GENERATORS;
    const HAS_SITE_RULES: bool = true;

    type Keys = keys::Keys;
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

    fn infeasibility(&self) -> Option<String> {
        infeasibility::infeasibility(self)
    }

    fn capabilities() -> Capabilities<Self> {
        let summary = "hub-routing only: searches the network without routes, then routes each hub's customers";
        Capabilities::default()
            .formulation()
            .decomposition()
            .encoding()
            .search()
            .plan()
            .method(Method::new("sequential", summary), sequential::run)
    }
}

impl HasFormulation for HubRouting {
    const LEAST_OBJECTIVE: f64 = 0.0;

    fn formulation(&self) -> Result<(Program, impl Formulation<Solution = Solution>), TooLarge> {
        formulation::build(self.tables())
    }

    fn restate(&self, restater: &mut Restater) -> Option<Self> {
        Some(Self::new(self.restated(restater)))
    }
}

impl HasDecomposition for HubRouting {
    fn decomposition(&self) -> Decomposed<'_, Solution> {
        decomposition::build(self.tables())
    }
}

impl HasEncoding for HubRouting {
    type Options = encoding::Options;

    fn encoding(&self, options: encoding::Options) -> impl Encoding<Solution = Solution> {
        encoding::ThreeRows::new(self.tables(), options)
    }
}

impl HasSearch for HubRouting {
    type Options = routing::Options;
    const FIGURES: &[(&str, Figure)] = &[("recombinations", Figure::Number)];

    fn search(&self, options: &routing::Options, rng: &mut Rng, tracker: &mut Tracker<Solution>) {
        routing::search(&self.tables().level, Backbone::new(self.tables(), None), *options, rng, tracker);
    }

    fn warm_start_iterations(&self) -> u64 {
        WARM_START_PER_CUSTOMER * self.access.stops.len() as u64
    }

    fn shares_search(&self, threads: usize) -> bool {
        let level = &self.tables().level;
        routing::is_divisible(level.loads.iter().copied(), if level.is_direct { 0.0 } else { level.capacity }, threads)
    }
}

impl HasPlan for HubRouting {
    fn plan(&self, solution: &Solution) -> Plan {
        plan::plan(self, solution)
    }
}
