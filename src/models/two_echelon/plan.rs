//! A solution of two-echelon as a plan.

use hublab_methods::model::{Plan, Rank};
use hublab_routing::{Echelon, Load, NodeRoute};

use super::{Data, Solution};

/// What one level's route is called, and the costs of its vehicles, its arcs and its sites.
type Words = ([&'static str; 3], &'static str);

const FIRST: Words = (["first-level route", "first-level vehicles", "first-level routes"], "depots");
const SECOND: Words = (["second-level route", "second-level vehicles", "second-level routes"], "satellites");
const ONLY: Words = (["route", "vehicles", "routes"], "satellites");

pub fn plan(model: &Data, solution: &Solution) -> Plan {
    let load_meaning = "A site's load is the larger of its deliveries and its pickups.";
    let (mut plan, [first, second]) = (Plan { load_meaning, ..Plan::default() }, solution.routes());
    plan.mark("customer", Rank::Minor, model.second.stops.iter().copied());
    // Returns each facility's totals. The ranks are those of the routes and of the facilities.
    let mut add_level =
        |echelon: &Echelon, routes: &[NodeRoute<'_>], loads: &[Load], words: Words, ranks: [Rank; 2]| {
            let open = echelon.facilities.iter().filter(|&&site| routes.iter().any(|route| route.0.index() == site));
            plan.pay(words.1, open.clone().map(|&site| echelon.facility_cost[site]).sum());
            let totals = echelon.add_routes(routes, loads, ranks[0], words.0, &mut plan);
            plan.open(ranks[1], open.map(|&site| echelon.site(site, totals[site])));
            totals
        };
    let words = if first.is_empty() { ONLY } else { SECOND };
    let loads = add_level(&model.second, &second, &model.loads, words, [Rank::Minor, Rank::Major]);
    if !first.is_empty() {
        add_level(&model.first, &first, &loads, FIRST, [Rank::Major, Rank::Top]);
    }
    let sites = model.first.facilities.iter().chain(&model.second.facilities).copied();
    let closed = Vec::from_iter(sites.filter(|&node| plan.sites.iter().all(|site| site.node != node)));
    plan.mark("closed site", Rank::Minor, closed);
    plan
}
