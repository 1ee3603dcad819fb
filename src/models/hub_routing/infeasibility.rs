//! Simple reasons why an instance has no solution.

use hublab_methods::model::figure;
use hublab_methods::{sorted_by, tolerated};
use hublab_routing::Echelon;

use super::HubRouting;

pub fn infeasibility(model: &HubRouting) -> Option<String> {
    let Echelon { facilities, stops, facility_capacity, vehicle_capacity, route_length, .. } = &model.access;
    let demand = |customer: usize| model.loads[customer][0];
    let capacities = sorted_by(facilities.iter().map(|&site| facility_capacity[site]), |capacity| -capacity);
    for (rule, most) in [("`vehicle_capacity`", *vehicle_capacity), ("the largest `hub_capacity`", capacities[0])] {
        if let Some(&customer) = stops.iter().find(|&&customer| demand(customer) > tolerated(most)) {
            let [demand, most] = [demand(customer), most].map(figure);
            return Some(format!("customer {} alone has a demand of {demand}, above {rule} of {most}", customer + 1));
        }
    }
    let (largest, total) = (&capacities[..model.hubs], stops.iter().copied().map(demand).sum());
    if largest.iter().copied().map(tolerated).sum::<f64>() < total {
        let [room, total] = [largest.iter().sum(), total].map(figure);
        return Some(format!("`hub_capacity` is too small: the largest hubs hold {room} of a total demand of {total}"));
    }
    let overfull = model.rules.overfull_site(demand, |hub| facility_capacity[hub]);
    overfull.or_else(|| route_length.is_finite().then(|| model.tables().level.out_of_reach(*route_length))?)
}
