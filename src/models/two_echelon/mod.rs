//! Two-echelon location-routing with simultaneous pickup and delivery (Ghatreh Samani et al. 2017).

mod check;
mod data;
mod design;
mod encoding;
mod exact;
mod first_level;
mod generator;
mod keys;
mod levels;
mod obstacle;
mod plan;
mod rounding;
mod shortlist;
#[cfg(test)]
mod tests;

use serde::{Deserialize, Serialize};

use crate::input::Result;
use crate::instance::Instance;
use crate::methods::benders::Decomposition;
use crate::methods::evolution::Encoding;
use crate::methods::linear::{Program, TooLarge};
use crate::methods::milp::Formulation;
use crate::methods::{Rng, Tracker};
use crate::model::{Evaluation, Model, Node, Plan, Restater, Spec, Tabled};

use data::Data;

pub type TwoEchelon = Tabled<Data, levels::Levels>;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Solution {
    #[serde(default)]
    first_routes: Vec<FirstRoute>,
    second_routes: Vec<SecondRoute>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
struct FirstRoute {
    depot: Node,
    stops: Vec<Node>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
struct SecondRoute {
    satellite: Node,
    stops: Vec<Node>,
}

impl Solution {
    /// Each route's facility and stops, on the first level and on the second.
    fn routes(&self) -> [Vec<(Node, &[Node])>; 2] {
        [
            self.first_routes.iter().map(|route| (route.depot, route.stops.as_slice())).collect(),
            self.second_routes.iter().map(|route| (route.satellite, route.stops.as_slice())).collect(),
        ]
    }
}

/// The warm start's iterations for each customer: a better start prunes more, but delays the proof.
const WARM_START_PER_CUSTOMER: u64 = 2000;

impl Model for TwoEchelon {
    const SPEC: Spec = Spec {
        name: "two-echelon",
        summary: "location-routing on one or two levels, with simultaneous pickup and delivery",
        paper: "Ghatreh Samani, Hosseini-Motlagh, Yaghoubi and Jokar (2017)",
        metrics: &["open_satellites", "routes"],
        generators: generator::GENERATORS,
        fingerprint: env!("FINGERPRINT_TWO_ECHELON"),
        ..Spec::of::<Self>()
    };

    type Keys = keys::Keys;
    type EncodingOptions = encoding::Options;
    type SearchOptions = crate::routing::Options;
    type Solution = Solution;

    fn complete(instance: &mut Instance) -> Result<()> {
        data::free_unlisted_depots(instance);
        data::split_demands(instance)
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
        encoding::TwoParts::new(self.tables(), options)
    }

    fn formulation(&self) -> Result<(Program, impl Formulation<Solution = Solution>), TooLarge> {
        exact::formulation(self.tables())
    }

    fn decomposition(&self) -> Result<(Program, impl Decomposition<Solution = Solution>), TooLarge> {
        exact::decomposition(self.tables())
    }

    fn search(&self, options: &crate::routing::Options, rng: &mut Rng, tracker: &mut Tracker<Solution>) {
        let levels = levels::Levels::for_search(self);
        crate::routing::search(&levels.second, first_level::FirstLevel::new(&levels), options, rng, tracker);
    }

    fn shares_search(&self, threads: usize) -> bool {
        let loads = self.second.stops.iter().map(|&stop| self.loads[stop]);
        crate::routing::is_divisible(loads, self.second.vehicle_capacity, threads)
    }

    fn warm_start_iterations(&self) -> u64 {
        WARM_START_PER_CUSTOMER * self.second.stops.len() as u64
    }

    fn plan(&self, solution: &Solution) -> Plan {
        plan::plan(self, solution)
    }
}
