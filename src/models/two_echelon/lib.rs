//! Two-echelon location-routing with simultaneous pickup and delivery (Ghatreh Samani et al. 2017).

mod check;
mod data;
mod design;
mod encoding;
mod exact;
mod facility_location;
mod first_level;
mod generator;
mod infeasibility;
mod keys;
mod levels;
mod plan;
mod rounding;
#[cfg(test)]
mod tests;

use hublab_methods::model::*;
use serde::{Deserialize, Serialize};

use data::Data;

tabled! {
    /// An instance, with the solvers' tables.
    pub struct TwoEchelon(Data, levels::Levels);
}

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
    fn routes(&self) -> [Vec<hublab_routing::NodeRoute<'_>>; 2] {
        [
            self.first_routes.iter().map(|route| (route.depot, route.stops.as_slice())).collect(),
            self.second_routes.iter().map(|route| (route.satellite, route.stops.as_slice())).collect(),
        ]
    }
}

/// The warm start's iterations for each customer: a better start prunes more, but delays the proof.
const WARM_START_PER_CUSTOMER: u64 = 2000;

impl Model for TwoEchelon {
    const NAME: &str = "two-echelon";
    const SUMMARY: &str = "location-routing on one or two levels, with simultaneous pickup and delivery";
    const PAPER: &str = "Ghatreh Samani, Hosseini-Motlagh, Yaghoubi and Jokar (2017)";
    const METRICS: &[&str] = &["open_satellites", "routes"];
    const GENERATORS: &[Generator] = generator::GENERATORS;
    const LAYOUTS: &str = "routing";
    const HAS_SITE_RULES: bool = true;

    type Keys = keys::Keys;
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

    fn infeasibility(&self) -> Option<String> {
        infeasibility::infeasibility(self)
    }

    fn capabilities() -> Capabilities<Self> {
        Capabilities::default().formulation().decomposition().encoding().search().plan()
    }
}

impl HasFormulation for TwoEchelon {
    const LEAST_OBJECTIVE: f64 = 0.0;

    fn formulation(&self) -> Result<(Program, impl Formulation<Solution = Solution>), TooLarge> {
        exact::formulation(self.tables())
    }

    fn restate(&self, restater: &mut Restater) -> Option<Self> {
        Some(Self::new(self.restated(restater)))
    }
}

impl HasDecomposition for TwoEchelon {
    fn decomposition(&self) -> Decomposed<'_, Solution> {
        exact::decomposition(self.tables())
    }
}

impl HasEncoding for TwoEchelon {
    type Options = encoding::Options;

    fn encoding(&self, options: encoding::Options) -> impl Encoding<Solution = Solution> {
        encoding::TwoParts::new(self.tables(), options)
    }
}

impl HasSearch for TwoEchelon {
    type Options = hublab_routing::Options;
    const FIGURES: &[(&str, Figure)] = &[("recombinations", Figure::Number)];

    fn search(&self, options: &hublab_routing::Options, rng: &mut Rng, tracker: &mut Tracker<Solution>) {
        let levels = levels::Levels::for_search(self);
        hublab_routing::search(&levels.second, first_level::FirstLevel::new(&levels), *options, rng, tracker);
    }

    fn warm_start_iterations(&self) -> u64 {
        WARM_START_PER_CUSTOMER * self.second.stops.len() as u64
    }

    fn shares_search(&self, threads: usize) -> bool {
        let loads = self.second.stops.iter().map(|&stop| self.loads[stop]);
        hublab_routing::is_divisible(loads, self.second.vehicle_capacity, threads)
    }
}

impl HasPlan for TwoEchelon {
    fn plan(&self, solution: &Solution) -> Plan {
        plan::plan(self, solution)
    }
}
