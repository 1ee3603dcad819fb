//! The data of two-echelon.

use hublab_core::input::{Declared, Matrix, Result};
use hublab_core::instance::Instance;
use hublab_methods::model::{Restater, SiteRules};
use hublab_methods::positive_or_one;

use super::keys::{Keys, Rounding};

/// One level's rules. Its vectors are by node.
pub struct Echelon {
    pub facility_name: &'static str,
    pub stop_name: &'static str,
    pub facilities: Vec<usize>,
    pub stops: Vec<usize>,
    pub facility_capacity: Vec<f64>,
    pub facility_cost: Vec<f64>,
    pub vehicle_capacity: f64,
    pub vehicle_cost: f64,
    pub vehicles: Option<usize>,
    pub route_length: f64,
    pub service_time: Vec<f64>,
    scale: f64,
}

pub struct Data {
    pub nodes: usize,
    pub first: Echelon,
    pub second: Echelon,
    /// Each node's delivery and pickup.
    pub loads: Vec<[f64; 2]>,
    pub rules: SiteRules,
    distance: Matrix,
    /// The same, but never capped.
    true_distance: Matrix,
    round: fn(f64) -> f64,
}

impl Data {
    pub fn new(keys: Keys, instance: &Instance) -> Result<Self> {
        let loads: Vec<[f64; 2]> = keys.delivery.into_iter().zip(keys.pickup).map(Into::into).collect();
        let customers =
            keys.customers.unwrap_or_else(|| (0..instance.nodes).filter(|&node| loads[node] != [0.0; 2]).collect());
        let (depots, satellites) = (keys.depots.unwrap_or_default(), keys.satellites);
        if let Some((key, _)) =
            [("satellites", &satellites), ("customers", &customers)].iter().find(|own| own.1.is_empty())
        {
            return Err(instance.error(key, format!("`{key}` is empty; list at least one node, or keep more `nodes`")));
        }
        if let Some(&node) = depots.iter().find(|node| satellites.contains(node)) {
            let problem =
                format!("node {} is in both `depots` and `satellites`; give it one role", instance.label(node));
            return Err(instance.error("satellites", problem));
        }
        let is_customer = |node: usize| customers.binary_search(&node).is_ok();
        let rules =
            SiteRules::new(instance, &[&depots[..], &satellites].concat(), "`satellites` or `depots`", is_customer)?;
        let depots = rules.allowed(instance, "`depots`", &depots)?;
        let satellites = rules.allowed(instance, "`satellites`", &satellites)?;
        check_required_sites(instance, &rules, [&depots, &satellites, &customers])?;
        let distance = instance.distance()?;
        if !depots.is_empty() {
            instance.require("first_capacity", keys.first_capacity, "add it, or remove `depots`")?;
        }
        Ok(Self {
            nodes: instance.nodes,
            first: Echelon {
                facility_name: "depot",
                stop_name: "satellite",
                facilities: depots,
                stops: satellites.clone(),
                facility_capacity: instance.limits(keys.depot_capacity),
                facility_cost: keys.depot_cost,
                vehicle_capacity: keys.first_capacity.unwrap_or(f64::INFINITY),
                vehicle_cost: keys.first_vehicle_cost,
                vehicles: None,
                route_length: f64::INFINITY,
                service_time: vec![0.0; instance.nodes],
                scale: keys.first_scale,
            },
            second: Echelon {
                facility_name: "satellite",
                stop_name: "customer",
                facilities: satellites,
                stops: customers,
                facility_capacity: instance.limits(keys.satellite_capacity),
                facility_cost: keys.satellite_cost,
                vehicle_capacity: keys.second_capacity,
                vehicle_cost: keys.second_vehicle_cost,
                vehicles: keys.vehicles,
                route_length: keys.route_length.unwrap_or(f64::INFINITY),
                service_time: keys.service_time.unwrap_or_else(|| vec![0.0; instance.nodes]),
                scale: keys.second_scale,
            },
            loads,
            rules,
            true_distance: distance.clone(),
            distance,
            round: match keys.rounding {
                Rounding::Ceil => |cost| (cost - 1e-9).ceil().max(0.0),
                Rounding::Nearest => |cost| (cost + 0.5).floor(),
                Rounding::None => |cost| cost,
            },
        })
    }

    pub fn restated(&self, restater: &mut Restater) -> Self {
        let unit = restater.unit(self.second.stops.iter().flat_map(|&customer| self.loads[customer]));
        let mut echelon = |echelon: &Echelon| Echelon {
            facility_cost: restater.vector(&echelon.facility_cost, 1.0),
            vehicle_cost: restater.fixed_cost(echelon.vehicle_cost),
            facility_capacity: unit.limits(&echelon.facility_capacity),
            vehicle_capacity: unit.limit(echelon.vehicle_capacity),
            facilities: echelon.facilities.clone(),
            stops: echelon.stops.clone(),
            service_time: echelon.service_time.clone(),
            ..*echelon
        };
        let first_scale = if self.first.facilities.is_empty() { 0.0 } else { self.first.scale };
        Self {
            first: echelon(&self.first),
            second: echelon(&self.second),
            distance: restater.matrix(&self.distance, first_scale.max(self.second.scale)),
            loads: self.loads.iter().map(|load| load.map(|amount| unit.amount(amount))).collect(),
            rules: self.rules.clone(),
            true_distance: self.true_distance.clone(),
            ..*self
        }
    }

    pub fn arc_cost(&self, echelon: &Echelon, from: usize, to: usize) -> f64 {
        (self.round)(echelon.scale * self.distance[(from, to)])
    }

    /// In the unit of `distance`, but rounded as its cost is.
    pub fn arc_length(&self, echelon: &Echelon, from: usize, to: usize) -> f64 {
        let scale = positive_or_one(echelon.scale);
        (self.round)(scale * self.true_distance[(from, to)]) / scale
    }

    /// With its service times.
    pub fn route_length(&self, echelon: &Echelon, facility: usize, stops: &[usize]) -> f64 {
        let circuit = [&[facility], stops, &[facility]].concat();
        let travel: f64 = circuit.windows(2).map(|arc| self.arc_length(echelon, arc[0], arc[1])).sum();
        travel + stops.iter().map(|&stop| echelon.service_time[stop]).sum::<f64>()
    }
}

/// A site is open if it has a route, so each that must open needs a stop of its own.
fn check_required_sites(
    instance: &Instance,
    rules: &SiteRules,
    [depots, satellites, customers]: [&[usize]; 3],
) -> Result<()> {
    if let Some(&site) = rules.served_by.iter().flatten().find(|site| !satellites.contains(site)) {
        let problem =
            format!("node {} is a depot, and cannot be given customers; name their satellite", instance.label(site));
        return Err(instance.error("served_by", problem));
    }
    let required = |sites: &[usize]| sites.iter().filter(|&&site| rules.must_open(site)).count();
    let busy = satellites.iter().filter(|&&site| rules.served_by.contains(&Some(site))).count();
    let free = customers.iter().filter(|&&customer| rules.served_by[customer].is_none()).count();
    let (idle, usable) = (required(satellites) - busy, satellites.len().min(busy + free));
    let problem = if idle > free {
        format!("{idle} satellites must open, and each needs a customer, but only {free} are free")
    } else if required(depots) > usable {
        format!("{} depots must open, and each needs a satellite, but at most {usable} can open", required(depots))
    } else {
        return Ok(());
    };
    Err(instance.error("must_open", format!("{problem}; require fewer")))
}

/// If today's table names no depot, hublab chooses them.
pub fn free_unlisted_depots(instance: &mut Instance) {
    let [depots, open] = ["depots", "must_open"].map(|key| instance.optional_nodes(key).unwrap_or_default());
    if instance.is_present && !depots.iter().any(|depot| open.contains(depot)) {
        instance.reopen(&depots);
    }
}

/// Salhi and Nagy's (1999) way to make pickups from plain demands.
pub fn split_demands(instance: &mut Instance) -> Result<()> {
    let keys = Keys::read(instance);
    if keys.split.is_none() {
        return Ok(());
    }
    let points = instance
        .optional_matrix("coordinates")
        .ok_or_else(|| instance.error("split", "`split` needs `coordinates`; add them"))?;
    if keys.pickup.iter().any(|&pickup| pickup > 0.0) {
        return Err(
            instance.error("split", "`split` makes pickups, and the instance already has some; remove one of the two")
        );
    }
    let delivered = |(node, &demand): (usize, &f64)| {
        let [x, y] = [0, 1].map(|axis| points[(node, axis)].abs());
        let ratio = if x == y { 1.0 } else { x.min(y) / x.max(y) };
        (demand * ratio - 1e-9).ceil().clamp(0.0, demand)
    };
    let deliveries: Vec<f64> = keys.delivery.iter().enumerate().map(delivered).collect();
    let pickups: Vec<f64> = keys.delivery.iter().zip(&deliveries).map(|(demand, delivery)| demand - delivery).collect();
    let values = instance.values.table_mut();
    values.remove("split");
    values.set("delivery", deliveries);
    values.set("pickup", pickups);
    Ok(())
}
