//! A solution of hub-routing as a plan.

use std::collections::BTreeMap;

use hublab_methods::model::{Plan, Rank, Site};

use super::{Data, Solution};

pub fn plan(model: &Data, solution: &Solution) -> Plan {
    let load_meaning = "A hub's load is its customers' demand, and a central's that of its hubs.";
    let (access, mut plan) = (&model.access, Plan { load_meaning, ..Plan::default() });
    let centrals = solution.centrals.iter().map(|central| central.index());
    let pairs = Vec::from_iter(solution.hubs.iter().map(|hub| (hub.node.index(), hub.central.index())));
    // A hub of the flat network is its own central, and costs as one.
    let hub_cost = |hub: usize| access.facility_cost[hub] + if model.is_flat { model.central_cost[hub] } else { 0.0 };
    plan.pay("hubs", pairs.iter().map(|pair| hub_cost(pair.0)).sum());
    if !model.is_flat {
        plan.pay("centrals", centrals.clone().map(|central| model.central_cost[central]).sum());
    }
    let loads =
        access.add_routes(&solution.routes(), &model.loads, Rank::Minor, ["route", "vehicles", "routes"], &mut plan);
    add_backbone(model, &pairs, &mut plan);

    let hub = |&(node, _): &(usize, usize)| Site { fixed_cost: hub_cost(node), ..access.site(node, loads[node]) };
    let central = |node: usize| Site {
        node,
        role: "central",
        load: pairs.iter().filter(|pair| pair.1 == node).map(|pair| loads[pair.0][0]).sum(),
        capacity: f64::INFINITY,
        fixed_cost: model.central_cost[node],
    };
    plan.mark("customer", Rank::Minor, access.stops.iter().copied());
    plan.open(Rank::Major, pairs.iter().map(hub));
    plan.open(Rank::Top, centrals.filter(|_| !model.is_flat).map(central));
    plan
}

/// `pairs` are each hub and its central.
fn add_backbone(model: &Data, pairs: &[(usize, usize)], plan: &mut Plan) {
    let central_of = BTreeMap::from_iter(pairs.iter().copied());
    let mut legs =
        BTreeMap::from_iter(pairs.iter().flat_map(|&(hub, central)| [((hub, central), 0.0), ((central, hub), 0.0)]));
    let mut crossings = BTreeMap::new();
    for from in &plan.services {
        for to in plan.services.iter().filter(|to| to.site != from.site) {
            let (flow, first, last) = (model.flow[(from.node, to.node)], central_of[&from.site], central_of[&to.site]);
            [(from.site, first), (last, to.site)].into_iter().for_each(|leg| *legs.entry(leg).or_default() += flow);
            *crossings.entry((first, last)).or_default() += flow;
        }
    }
    let kinds = [("hub to central", model.discount, legs), ("between centrals", model.central_discount, crossings)];
    for (kind, rate, flows) in kinds.into_iter().skip(usize::from(model.is_flat)) {
        plan.pay(kind, flows.iter().map(|(&link, flow)| flow * rate * model.access.distance[link]).sum());
        flows.into_iter().for_each(|(link, flow)| plan.link(kind, link, flow));
    }
}
