//! The rules of hub-routing, read plainly.

use hublab_methods::model::Evaluation;
use hublab_methods::model::node::distinct;
use hublab_methods::tolerated;

use super::{Data, Solution};

/// Σ hub_cost + Σ central_cost + Σ (vehicle_cost + route_rate · length)
/// + Σ over customers at different hubs j and k, with centrals l and q, of
///   flow · (discount · (d[j][l] + d[q][k]) + central_discount · d[l][q]).
pub fn check(model: &Data, solution: &Solution) -> Result<Evaluation, String> {
    model.rules.check_sites(solution.hubs.iter().map(|hub| hub.node).chain(solution.centrals.iter().copied()))?;
    let centrals = distinct(solution.centrals.iter().copied(), &model.central_sites, "a central site")?;
    let hubs = distinct(solution.hubs.iter().map(|hub| hub.node), &model.hub_sites, "a hub site")?;
    for (kind, open, wanted) in [("hubs", hubs.len(), model.hubs), ("centrals", centrals.len(), model.centrals)] {
        if open != wanted {
            return Err(format!("{open} {kind} are open, but exactly {wanted} must be"));
        }
    }
    let mut objective: f64 = hubs
        .iter()
        .map(|&hub| model.hub_cost[hub])
        .chain(centrals.iter().map(|&central| model.central_cost[central]))
        .sum();
    let mut served_by = vec![None; model.nodes];
    for (entry, &hub) in solution.hubs.iter().zip(&hubs) {
        let central = entry.central.among(&centrals, "an open central")?;
        if model.is_flat && central != hub {
            return Err(format!("hub {} must be its own central in the `routing` network", hub + 1));
        }
        let mut load = 0.0;
        for route in &entry.routes {
            let stops =
                route.iter().map(|stop| stop.among(&model.customers, "a customer")).collect::<Result<Vec<_>, _>>()?;
            if let Some(stop) = stops.iter().find(|&&stop| served_by[stop].replace((hub, central)).is_some()) {
                return Err(format!("customer {} is visited twice", stop + 1));
            }
            stops.iter().try_for_each(|&stop| model.rules.check_service(stop, hub))?;
            objective += route_cost(model, hub, &stops)?;
            load += stops.iter().map(|&stop| model.demand[stop]).sum::<f64>();
        }
        if load > tolerated(model.hub_capacity[hub]) {
            return Err(format!(
                "hub {} has a demand of {load}, above its capacity of {}",
                hub + 1,
                model.hub_capacity[hub]
            ));
        }
    }
    let ends = model.customers.iter().map(|&customer| {
        Ok((customer, served_by[customer].ok_or_else(|| format!("customer {} is on no route", customer + 1))?))
    });
    let (ends, distance) = (ends.collect::<Result<Vec<_>, String>>()?, &model.distance);
    let mut central_flow = 0.0;
    for &(from, (j, l)) in &ends {
        for &(to, (k, q)) in ends.iter().filter(|(_, (k, _))| *k != j) {
            objective += model.flow[(from, to)]
                * (model.discount * (distance[(j, l)] + distance[(q, k)]) + model.central_discount * distance[(l, q)]);
            central_flow += if l == q { 0.0 } else { model.flow[(from, to)] };
        }
    }
    let routes: usize = solution.hubs.iter().map(|hub| hub.routes.len()).sum();
    Ok(Evaluation { objective, metrics: vec![routes as f64, central_flow] })
}

/// What a route travels, and the same with its service times.
pub fn route_lengths(model: &Data, hub: usize, stops: &[usize]) -> [f64; 2] {
    let travel: f64 = [&[hub], stops, &[hub]].concat().windows(2).map(|arc| model.distance[(arc[0], arc[1])]).sum();
    [travel, travel + stops.iter().map(|&stop| model.service_time[stop]).sum::<f64>()]
}

fn route_cost(model: &Data, hub: usize, stops: &[usize]) -> Result<f64, String> {
    let demand: f64 = stops.iter().map(|&stop| model.demand[stop]).sum();
    let [travel, length] = route_lengths(model, hub, stops);
    match stops.len() {
        0 => Err(format!("hub {} has an empty route", hub + 1)),
        2.. if model.is_direct => {
            Err(format!("hub {} has a route with several customers, which the `hierarchical` network forbids", hub + 1))
        }
        _ if demand > tolerated(model.vehicle_capacity) => Err(format!(
            "a route of hub {} has a demand of {demand}, above the vehicle capacity of {}",
            hub + 1,
            model.vehicle_capacity
        )),
        _ if length > tolerated(model.route_length) => Err(format!(
            "a route of hub {} has a length of {length}, above the `route_length` of {}",
            hub + 1,
            model.route_length
        )),
        _ => Ok(model.vehicle_cost + model.route_rate * travel),
    }
}
