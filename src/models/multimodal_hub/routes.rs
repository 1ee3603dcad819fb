//! The hubs and airports that could serve each node, after simple tests of the deadline and the capacities.

use hublab_methods::tolerated;

use super::MultimodalHub;

/// Dropping routes can rule out others: more passes shrink the program further, but delay its start.
const PRUNING_PASSES: usize = 2;

/// A hub and an airport that could serve a node.
#[derive(Clone, Copy)]
pub struct Route {
    pub hub: usize,
    pub airport: usize,
    /// To the central airport, and back.
    pub times: [f64; 2],
    pub variable: usize,
}

/// Each node's routes that meet the deadline when all other nodes take their quickest, and that have room for it.
pub fn possible_routes(model: &MultimodalHub) -> Vec<Vec<Route>> {
    let (supply, allowance) = (model.flow.row_sums(), tolerated(model.deadline) - model.central_handling);
    let pairs: Vec<(usize, usize)> =
        model.candidates.iter().flat_map(|&hub| model.airports.iter().map(move |&airport| (hub, airport))).collect();
    let routes_of = |node: usize| {
        let fits = |&&(hub, airport): &&(usize, usize)| {
            let load = supply[hub] + if node == hub { 0.0 } else { supply[node] };
            let needs = 1 + usize::from(hub != model.central) + usize::from(airport != hub && airport != model.central);
            let is_allowed =
                (hub != model.central || airport == hub) && (node == hub || (node != airport && node != model.central));
            is_allowed
                && model.rules.served_by[node].is_none_or(|given| given == hub)
                && needs <= model.hubs
                && load <= tolerated(model.capacity(hub, airport).min(model.capacity(airport, airport)))
        };
        let route = |&(hub, airport): &(usize, usize)| {
            let [up, down] = model.trunk_times(hub, airport);
            Route { hub, airport, times: [model.time[(node, hub)] + up, down + model.time[(hub, node)]], variable: 0 }
        };
        pairs.iter().filter(fits).map(route).filter(|route| route.times[0] + route.times[1] <= allowance).collect()
    };
    let mut routes: Vec<Vec<Route>> = (0..model.nodes).map(routes_of).collect();
    for _ in 0..if routes.iter().any(Vec::is_empty) { 0 } else { PRUNING_PASSES } {
        let least = [0, 1].map(|way| {
            routes
                .iter()
                .map(|own| own.iter().map(|route| route.times[way]).fold(f64::INFINITY, f64::min))
                .fold(0.0, f64::max)
        });
        let feeds: Vec<Vec<usize>> = routes
            .iter()
            .enumerate()
            .map(|(node, own)| own.iter().filter(|route| route.hub == node).map(|route| route.airport).collect())
            .collect();
        let is_possible = |route: &Route| {
            route.times[0].max(least[0]) + route.times[1].max(least[1]) <= allowance
                && feeds[route.hub].contains(&route.airport)
                && feeds[route.airport].contains(&route.airport)
        };
        routes.iter_mut().for_each(|own| own.retain(is_possible));
    }
    routes
}
