//! A solution of risk-hub as a plan. Every amount is the mean over the scenarios, and weighted as in the objective.

use std::collections::BTreeMap;

use hublab_methods::model::{Plan, Rank, Service, Site};

use super::check::{check, total_risk};
use super::{Data, Solution};

pub fn plan(model: &Data, solution: &Solution) -> Plan {
    let hubs = Vec::from_iter(solution.hubs.iter().map(|hub| hub.index()));
    let (mut legs, mut path_risk, mut loads) = ([0.0; 3], 0.0, vec![0.0; model.nodes]);
    let (mut services, mut links) = (BTreeMap::<_, [f64; 2]>::new(), BTreeMap::<_, f64>::new());
    let _ = check(model, solution, &mut |path @ [origin, first, last, destination], commodity, probability| {
        let flow = probability * commodity.flow[(origin, destination)];
        path_risk += probability * total_risk(commodity, path, model.transfer_risk_factor);
        if flow > 0.0 {
            (0..3).for_each(|leg| {
                legs[leg] += flow * model.factors[leg] * commodity.costs[leg][(path[leg], path[leg + 1])]
            });
            services.entry((origin, first)).or_default()[0] += flow;
            services.entry((destination, last)).or_default()[1] += flow;
            *links.entry((first, last)).or_default() += flow;
            loads[first] += flow;
        }
    });
    let load_meaning = "A hub's load is the flow that enters the network there, as a mean over the scenarios.";
    let mut plan = Plan { load_meaning, ..Plan::default() };
    plan.pay("hubs", model.cost_weight * hubs.iter().map(|&hub| model.hub_cost[hub]).sum::<f64>());
    for (kind, cost) in ["collection", "between hubs", "distribution"].into_iter().zip(legs) {
        plan.pay(kind, model.cost_weight * cost);
    }
    if model.risk_weight > 0.0 {
        let at_hubs =
            model.scenarios.iter().flat_map(|own| hubs.iter().map(|&hub| own.probability * own.hub_risk[hub]));
        plan.pay("risk at hubs", model.risk_weight * at_hubs.sum::<f64>());
        plan.pay("risk on paths", model.risk_weight * path_risk);
    }
    plan.mark("node", Rank::Minor, (0..model.nodes).filter(|node| !hubs.contains(node)));
    let site = |&node: &usize| Site {
        node,
        role: "hub",
        load: loads[node],
        capacity: f64::INFINITY,
        fixed_cost: model.cost_weight * model.hub_cost[node],
    };
    plan.open(Rank::Major, hubs.iter().map(site));
    plan.services.extend(services.into_iter().map(|((node, site), [sent, received])| Service {
        node,
        site,
        sent,
        received,
    }));
    links.into_iter().for_each(|(ends, flow)| plan.link("hub link", ends, flow));
    plan
}
