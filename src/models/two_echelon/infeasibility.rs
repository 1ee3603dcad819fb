//! Simple reasons why an instance has no solution.

use hublab_methods::model::figure;
use hublab_methods::tolerated;
use hublab_routing::{Echelon, KINDS};

use super::TwoEchelon;

pub fn infeasibility(model: &TwoEchelon) -> Option<String> {
    let (customers, has_depots) = (&model.second.stops, !model.first.facilities.is_empty());
    // A satellite is supplied by one vehicle.
    let truck = if has_depots { model.first.vehicle_capacity } else { f64::INFINITY };
    let rooms = |echelon: &Echelon, most: f64| {
        Vec::from_iter(echelon.facilities.iter().map(|&site| echelon.facility_capacity[site].min(most)))
    };
    let satellites = if has_depots { "`satellite_capacity` and `first_capacity`" } else { "`satellite_capacity`" };
    let mut levels = vec![(satellites, rooms(&model.second, truck))];
    levels.extend(has_depots.then(|| ("`depot_capacity`", rooms(&model.first, f64::INFINITY))));
    for (kind, (rule, rooms)) in levels.iter().flat_map(|level| [(0, level), (1, level)]) {
        let (load, name) = (|customer: usize| model.loads[customer][kind], KINDS[kind]);
        let total: f64 = customers.iter().map(|&customer| load(customer)).sum();
        if total > rooms.iter().copied().map(tolerated).sum() {
            let [total, room] = [total, rooms.iter().sum()].map(figure);
            return Some(format!("the {name} total {total}, above the {room} that all sites can hold under {rule}"));
        }
        let capacity = model.second.vehicle_capacity;
        if let Some(vehicles) = model.second.vehicles.filter(|&count| total > count as f64 * tolerated(capacity)) {
            let [total, room] = [total, vehicles as f64 * capacity].map(figure);
            return Some(format!("the {name} total {total}, above the {room} that {vehicles} `vehicles` can carry"));
        }
        for (rule, most) in [("`second_capacity`", capacity), (rule, rooms.iter().copied().fold(0.0, f64::max))] {
            if let Some(&customer) = customers.iter().find(|&&customer| load(customer) > tolerated(most)) {
                let (node, [load, most]) = (customer + 1, [load(customer), most].map(figure));
                return Some(format!(
                    "customer {node} alone has {name} of {load}, above the limit of {most} under {rule}"
                ));
            }
        }
        if let Some(cause) = model.rules.overfull_site(load, |site| model.second.facility_capacity[site].min(truck)) {
            return Some(cause);
        }
    }
    let limit = model.second.route_length;
    limit.is_finite().then(|| model.tables().second.out_of_reach(limit))?
}
