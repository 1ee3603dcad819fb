//! Simple reasons why an instance has no solution.

use hublab_methods::model::figure;
use hublab_methods::{sorted_by, tolerated};

use super::HubRouting;

pub fn obstacle(model: &HubRouting) -> Option<String> {
    let capacities = sorted_by(model.hub_sites.iter().map(|&site| model.hub_capacity[site]), |capacity| -capacity);
    for (rule, most) in [("`vehicle_capacity`", model.vehicle_capacity), ("the largest `hub_capacity`", capacities[0])]
    {
        if let Some(&customer) = model.customers.iter().find(|&&customer| model.demand[customer] > tolerated(most)) {
            let [demand, most] = [model.demand[customer], most].map(figure);
            return Some(format!("customer {} alone has a demand of {demand}, above {rule} of {most}", customer + 1));
        }
    }
    let (largest, demand) =
        (&capacities[..model.hubs], model.customers.iter().map(|&customer| model.demand[customer]).sum());
    if largest.iter().copied().map(tolerated).sum::<f64>() < demand {
        let [room, demand] = [largest.iter().sum(), demand].map(figure);
        return Some(format!(
            "`hub_capacity` is too small: the largest hubs hold {room} of a total demand of {demand}"
        ));
    }
    let overfull = model.rules.overfull_site(|customer| model.demand[customer], |hub| model.hub_capacity[hub]);
    overfull
        .or_else(|| model.route_length.is_finite().then(|| model.tables().level.out_of_reach(model.route_length))?)
}
