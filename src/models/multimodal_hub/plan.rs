//! A solution of multimodal-hub as a plan.

use std::collections::BTreeMap;

use hublab_methods::model::{Plan, Rank, Service, Site};

use super::MultimodalHub;
use super::check::Structure;

const LOAD_MEANING: &str = "A ground hub's load is the flow that starts at its nodes, and an airport's the flow that starts in \
                            its region. The central airport also has the flow that leaves other regions.";

pub fn plan(model: &MultimodalHub, structure: &Structure) -> Plan {
    let (Structure { hubs, hub_of, airport_of, trucks }, airports) = (structure, structure.airports(model));
    let (supply, demand, loads) = (model.flow.row_sums(), model.flow.transposed().row_sums(), structure.loads(model));
    let mut plan = Plan { load_meaning: LOAD_MEANING, ..Plan::default() };
    plan.pay("airports", airports.iter().map(|&airport| model.air_fixed_cost[airport]).sum());
    plan.pay("truck links", trucks.iter().map(|&link| model.truck_fixed_cost[link]).sum());
    for (node, &site) in hub_of.iter().enumerate() {
        plan.pay("access links", if node == site { 0.0 } else { model.access_fixed_cost[(node, site)] });
        plan.pay("collection", supply[node] * model.access_cost[(node, site)]);
        plan.pay("distribution", demand[node] * model.access_cost[(site, node)]);
        plan.services.push(Service { node, site, sent: supply[node], received: demand[node] });
    }
    let carried = carried(model, structure);
    let flights =
        Vec::from_iter(airports.iter().flat_map(|&airport| [(airport, model.central), (model.central, airport)]));
    for (cost, kind, rates, links) in [
        ("trucks", "truck", &model.truck_cost, Vec::from_iter(trucks.iter().copied())),
        ("flights", "flight", &model.air_cost, flights),
    ] {
        let flow = |link: &(usize, usize)| carried.get(link).copied().unwrap_or(0.0);
        plan.pay(cost, links.iter().map(|link| flow(link) * rates[*link]).sum());
        links.iter().for_each(|link| plan.link(kind, *link, flow(link)));
    }
    let site = |role: &'static str, node: usize| Site {
        node,
        role,
        load: loads[node],
        capacity: model.capacity(node, airport_of[node]),
        fixed_cost: if airports.contains(&node) { model.air_fixed_cost[node] } else { 0.0 },
    };
    plan.mark("node", Rank::Minor, (0..model.nodes).filter(|&node| hub_of[node] != node));
    plan.open(Rank::Major, hubs.iter().filter(|&&hub| airport_of[hub] != hub).map(|&hub| site("ground hub", hub)));
    plan.open(Rank::Major, airports.iter().map(|&hub| site("airport hub", hub)));
    plan.open(Rank::Top, [site("central hub", model.central)]);
    plan
}

/// The flow on each truck link and flight.
fn carried(model: &MultimodalHub, structure: &Structure) -> BTreeMap<(usize, usize), f64> {
    let (hubs, paths, mut carried) = (&structure.hubs, structure.paths(model), BTreeMap::new());
    let ranks = Vec::from_iter(structure.hub_of.iter().map(|&hub| structure.rank(hub)));
    let mut between = vec![0.0; hubs.len().pow(2)];
    for (node, &from) in ranks.iter().enumerate() {
        ranks.iter().zip(model.flow.row(node)).for_each(|(&to, flow)| between[from * hubs.len() + to] += flow);
    }
    for (at, flow) in between.into_iter().enumerate() {
        let (from, to) = (at / hubs.len(), at % hubs.len());
        let way = std::iter::successors(Some(from), |&rank| (rank != to).then(|| paths[rank][to].1)).take(hubs.len());
        for leg in Vec::from_iter(way).windows(2) {
            *carried.entry((hubs[leg[0]], hubs[leg[1]])).or_default() += flow;
        }
    }
    carried
}
