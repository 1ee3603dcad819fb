//! The rules of hub-routing, read plainly.

use hublab_methods::model::Evaluation;
use hublab_methods::model::node::distinct;

use super::{Data, Solution};

/// Σ hub_cost + Σ central_cost + Σ (vehicle_cost + route_rate · length)
/// + Σ over customers at different hubs j and k, with centrals l and q, of
///   flow · (discount · (d[j][l] + d[q][k]) + central_discount · d[l][q]).
pub fn check(model: &Data, solution: &Solution) -> Result<Evaluation, String> {
    let (access, distance, routes) = (&model.access, &model.access.distance, solution.routes());
    model.rules.check_sites(solution.hubs.iter().map(|hub| hub.node).chain(solution.centrals.iter().copied()))?;
    let centrals = distinct(solution.centrals.iter().copied(), &model.central_sites, "a central site")?;
    let hubs = distinct(solution.hubs.iter().map(|hub| hub.node), &access.facilities, "a hub site")?;
    for (kind, open, wanted) in [("hubs", hubs.len(), model.hubs), ("centrals", centrals.len(), model.centrals)] {
        if open != wanted {
            return Err(format!("{open} {kind} are open, but exactly {wanted} must be"));
        }
    }
    let mut central_of = vec![0; model.loads.len()];
    for (entry, &hub) in solution.hubs.iter().zip(&hubs) {
        central_of[hub] = entry.central.among(&centrals, "an open central")?;
        let node = hub + 1;
        if model.is_flat && central_of[hub] != hub {
            return Err(format!("hub {node} must be its own central in the `routing` network"));
        }
        if model.is_direct && entry.routes.iter().any(|stops| stops.len() > 1) {
            return Err(format!(
                "hub {node} has a route with several customers, which the `hierarchical` network forbids"
            ));
        }
    }
    let hub_of = access.check(&routes, &access.stops, &model.loads)?.facility_of;
    access.stops.iter().try_for_each(|&customer| model.rules.check_service(customer, hub_of[customer]))?;

    let hub_costs = hubs.iter().map(|&hub| access.facility_cost[hub]);
    let mut objective: f64 = hub_costs.chain(centrals.iter().map(|&central| model.central_cost[central])).sum();
    for (hub, stops) in &routes {
        let stops = Vec::from_iter(stops.iter().map(|stop| stop.index()));
        objective += access.vehicle_cost + access.rate * access.travel(hub.index(), &stops);
    }
    let mut central_flow = 0.0;
    for &from in &access.stops {
        for &to in access.stops.iter().filter(|&&to| hub_of[to] != hub_of[from]) {
            let (j, k) = (hub_of[from], hub_of[to]);
            let (l, q) = (central_of[j], central_of[k]);
            objective += model.flow[(from, to)]
                * (model.discount * (distance[(j, l)] + distance[(q, k)]) + model.central_discount * distance[(l, q)]);
            central_flow += if l == q { 0.0 } else { model.flow[(from, to)] };
        }
    }
    Ok(Evaluation { objective, metrics: vec![routes.len() as f64, central_flow] })
}
