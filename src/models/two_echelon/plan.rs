//! A solution of two-echelon as a plan.

use hublab_methods::model::{Node, Plan, Rank, Route, Service, Site};
use hublab_routing::{Load, peak_load};

use super::data::Echelon;
use super::{Data, Solution};

/// What one level's parts are called: its routes, and the costs of its sites, vehicles and driving.
struct Words {
    route: &'static str,
    costs: [&'static str; 3],
}

const FIRST: Words =
    Words { route: "first-level route", costs: ["depots", "first-level vehicles", "first-level routes"] };
const SECOND: Words =
    Words { route: "second-level route", costs: ["satellites", "second-level vehicles", "second-level routes"] };
const ONLY: Words = Words { route: "route", costs: ["satellites", "vehicles", "routes"] };

pub fn plan(model: &Data, solution: &Solution) -> Plan {
    let load_meaning = "A site's load is the larger of its deliveries and its pickups.";
    let (mut plan, [first, second]) = (Plan { load_meaning, ..Plan::default() }, solution.routes());
    plan.mark("customer", Rank::Minor, model.second.stops.iter().copied());
    let words = if first.is_empty() { ONLY } else { SECOND };
    let loads = add_level(model, &model.second, &second, &model.loads, (words, [Rank::Minor, Rank::Major]), &mut plan);
    for route in &plan.routes {
        let service = |&node: &usize| Service {
            node,
            site: route.site,
            sent: model.loads[node][1],
            received: model.loads[node][0],
        };
        plan.services.extend(route.stops.iter().map(service));
    }
    if !first.is_empty() {
        add_level(model, &model.first, &first, &loads, (FIRST, [Rank::Major, Rank::Top]), &mut plan);
    }
    let sites = model.first.facilities.iter().chain(&model.second.facilities).copied();
    let closed = Vec::from_iter(sites.filter(|&node| plan.sites.iter().all(|site| site.node != node)));
    plan.mark("closed site", Rank::Minor, closed);
    plan
}

/// Returns each facility's totals, by node. The ranks are those of the routes and of the facilities.
fn add_level(
    model: &Data,
    echelon: &Echelon,
    routes: &[(Node, &[Node])],
    loads: &[Load],
    (Words { route: kind, costs }, [rank, site_rank]): (Words, [Rank; 2]),
    plan: &mut Plan,
) -> Vec<Load> {
    let open = Vec::from_iter(
        echelon.facilities.iter().copied().filter(|&site| routes.iter().any(|route| route.0.index() == site)),
    );
    plan.pay(costs[0], open.iter().map(|&site| echelon.facility_cost[site]).sum());
    let mut totals = vec![[0.0; 2]; model.nodes];
    for (site, stops) in routes {
        let (site, stops) = (site.index(), Vec::from_iter(stops.iter().map(|stop| stop.index())));
        stops.iter().for_each(|&stop| (0..2).for_each(|kind| totals[site][kind] += loads[stop][kind]));
        let mut route = Route {
            kind,
            rank,
            site,
            load: peak_load(stops.iter().map(|&stop| loads[stop])),
            capacity: echelon.vehicle_capacity,
            length: model.route_length(echelon, site, &stops),
            limit: echelon.route_length,
            cost: echelon.vehicle_cost,
            stops,
        };
        let driving: f64 = route.circuit().windows(2).map(|arc| model.arc_cost(echelon, arc[0], arc[1])).sum();
        plan.pay(costs[1], echelon.vehicle_cost);
        plan.pay(costs[2], driving);
        route.cost += driving;
        plan.routes.push(route);
    }
    let site = |&node: &usize| Site {
        node,
        role: echelon.facility_name,
        load: f64::max(totals[node][0], totals[node][1]),
        capacity: echelon.facility_capacity[node],
        fixed_cost: echelon.facility_cost[node],
    };
    plan.open(site_rank, open.iter().map(site));
    totals
}
