//! A solution of green-hub as a plan.

use hublab_methods::model::{Link, Plan, Rank, Service, Site};

use super::{GreenHub, Solution, check, hubs_of};

pub fn plan(model: &GreenHub, solution: &Solution) -> Plan {
    let (hub_of, supply, demand) = (solution.hub_of(), model.flow.row_sums(), model.flow.transposed().row_sums());
    let hubs = hubs_of(&hub_of);
    let members = |hub: usize| Vec::from_iter((0..model.nodes).filter(|&node| hub_of[node] == hub));
    let mut plan = Plan { load_meaning: "A hub's load is the flow that starts at its nodes.", ..Plan::default() };
    let (is_candidate, spokes) = (
        |node: &usize| model.sites.len() < model.nodes && model.sites.contains(node),
        (0..model.nodes).filter(|&node| hub_of[node] != node),
    );
    plan.mark("node", Rank::Minor, spokes.clone());
    plan.open(
        Rank::Major,
        hubs.iter().map(|&node| Site {
            node,
            role: "hub",
            load: members(node).iter().map(|&member| supply[member]).sum(),
            capacity: model.hub_capacity[node],
            fixed_cost: model.hub_cost[node],
        }),
    );
    plan.mark("closed site", Rank::Minor, spokes.filter(is_candidate));
    let over_nodes =
        |cost: &dyn Fn(usize, usize) -> f64| hub_of.iter().enumerate().map(|(node, &hub)| cost(node, hub)).sum();
    plan.pay("hubs", hubs.iter().map(|&hub| model.hub_cost[hub]).sum());
    plan.pay("collection", over_nodes(&|node, hub| model.collection * supply[node] * model.distance[(node, hub)]));
    plan.pay("between hubs", 0.0);
    plan.pay("distribution", over_nodes(&|node, hub| model.distribution * demand[node] * model.distance[(hub, node)]));
    plan.services.extend(hub_of.iter().enumerate().map(|(node, &site)| Service {
        node,
        site,
        sent: supply[node],
        received: demand[node],
    }));
    let members =
        std::collections::HashMap::<usize, Vec<usize>>::from_iter(hubs.iter().map(|&hub| (hub, members(hub))));
    for (from, to, mode) in check::check(model, solution).map(|(_, links)| links).unwrap_or_default() {
        let pairs = members[&from].iter().flat_map(|&i| members[&to].iter().map(move |&j| (i, j)));
        let (flow, mode) = (pairs.map(|pair| model.flow[pair]).sum::<f64>(), &model.modes[mode]);
        plan.pay("between hubs", flow * model.discount * mode.emission * model.distance[(from, to)]);
        let kind = if model.modes.len() == 1 { "hub link" } else { &mode.name };
        plan.links.push(Link { kind: kind.into(), from, to, flow, capacity: mode.capacity });
    }
    plan
}
