//! The rules of two-echelon, read plainly.

use hublab_methods::model::{Evaluation, Node};
use hublab_methods::tolerated;

use super::data::Echelon;
use super::{Data, Solution};

pub const KINDS: [&str; 2] = ["deliveries", "pickups"];

/// What one level costs, which facilities it opens, and each node's totals as a facility.
struct Served {
    cost: f64,
    open: Vec<usize>,
    loads: Vec<[f64; 2]>,
}

/// Opening costs + vehicle costs + arc costs, on both levels.
pub fn check(model: &Data, solution: &Solution) -> Result<Evaluation, String> {
    let [first_routes, second_routes] = solution.routes();
    model.rules.check_sites(first_routes.iter().chain(&second_routes).map(|route| route.0))?;
    let second = serve(model, &model.second, &second_routes, &model.second.stops, &model.loads)?;
    for (satellite, stops) in &second_routes {
        stops.iter().try_for_each(|stop| model.rules.check_service(stop.index(), satellite.index()))?;
    }
    let due = if model.first.facilities.is_empty() { &[] } else { second.open.as_slice() };
    let first = serve(model, &model.first, &first_routes, due, &second.loads)?;
    Ok(Evaluation {
        objective: first.cost + second.cost,
        metrics: vec![second.open.len() as f64, second_routes.len() as f64],
    })
}

/// The routes must visit each of `due` once, and nothing else.
fn serve(
    model: &Data,
    echelon: &Echelon,
    routes: &[(Node, &[Node])],
    due: &[usize],
    loads: &[[f64; 2]],
) -> Result<Served, String> {
    let (facility_name, stop_name) = (echelon.facility_name, echelon.stop_name);
    let (mut served, mut is_visited) =
        (Served { cost: 0.0, open: Vec::new(), loads: vec![[0.0; 2]; model.nodes] }, vec![false; model.nodes]);
    if let Some(vehicles) = echelon.vehicles.filter(|&vehicles| routes.len() > vehicles) {
        return Err(format!("there are {} routes, but only {vehicles} `vehicles`", routes.len()));
    }
    for (facility, stops) in routes {
        let facility = facility.among(&echelon.facilities, &format!("a {facility_name}"))?;
        let role = format!("a {stop_name} that needs a visit");
        let stops = stops.iter().map(|stop| stop.among(due, &role)).collect::<Result<Vec<_>, _>>()?;
        if stops.is_empty() {
            return Err(format!("{facility_name} {} has an empty route", facility + 1));
        }
        let length = model.route_length(echelon, facility, &stops);
        if length > tolerated(echelon.route_length) {
            return Err(format!(
                "a route of {facility_name} {} has a length of {length}, above the `route_length` of {}",
                facility + 1,
                echelon.route_length
            ));
        }
        let (mut on_board, mut last): (f64, usize) = (stops.iter().map(|&stop| loads[stop][0]).sum(), facility);
        for &next in stops.iter().chain([&facility]) {
            if on_board > tolerated(echelon.vehicle_capacity) {
                return Err(format!(
                    "a vehicle carries {on_board} from node {} to node {}, above its capacity of {}",
                    last + 1,
                    next + 1,
                    echelon.vehicle_capacity
                ));
            }
            served.cost += model.arc_cost(echelon, last, next);
            on_board += loads[next][1] - loads[next][0];
            last = next;
        }
        for &stop in &stops {
            if std::mem::replace(&mut is_visited[stop], true) {
                return Err(format!("{stop_name} {} is visited twice", stop + 1));
            }
            (0..2).for_each(|kind| served.loads[facility][kind] += loads[stop][kind]);
        }
        served.cost += echelon.vehicle_cost;
        if !served.open.contains(&facility) {
            served.open.push(facility);
            served.cost += echelon.facility_cost[facility];
        }
    }
    if let Some(stop) = due.iter().find(|&&stop| !is_visited[stop]) {
        return Err(format!("{stop_name} {} is on no route", stop + 1));
    }
    for (&facility, kind) in served.open.iter().flat_map(|facility| [(facility, 0), (facility, 1)]) {
        let (load, capacity) = (served.loads[facility][kind], echelon.facility_capacity[facility]);
        if load > tolerated(capacity) {
            return Err(format!(
                "{facility_name} {} has {} of {load}, above its capacity of {capacity}",
                facility + 1,
                KINDS[kind]
            ));
        }
    }
    Ok(served)
}
