//! The data of two-echelon.

use hublab_core::input::{Declared, Result};
use hublab_core::instance::Instance;
use hublab_methods::model::{Restater, SiteRules};
use hublab_routing::{Echelon, Load};

use super::keys::{Keys, Rounding};

pub struct Data {
    pub first: Echelon,
    pub second: Echelon,
    /// Each node's delivery and pickup.
    pub loads: Vec<Load>,
    pub rules: SiteRules,
}

impl Data {
    pub fn new(keys: Keys, instance: &Instance) -> Result<Self> {
        let loads: Vec<Load> = keys.delivery.into_iter().zip(keys.pickup).map(Into::into).collect();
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
        let second = Echelon {
            facility_name: "satellite",
            stop_name: "customer",
            facilities: satellites.clone(),
            stops: customers,
            facility_capacity: instance.limits(keys.satellite_capacity),
            facility_cost: keys.satellite_cost,
            vehicle_capacity: keys.second_capacity,
            vehicle_cost: keys.second_vehicle_cost,
            vehicles: keys.vehicles,
            route_length: keys.route_length.unwrap_or(f64::INFINITY),
            service_time: keys.service_time.unwrap_or_else(|| vec![0.0; instance.nodes]),
            distance: instance.distance()?.into(),
            distance_cap: f64::INFINITY,
            rate: keys.second_scale,
            rounding: match keys.rounding {
                Rounding::Ceil => Some(|cost| (cost - 1e-9).ceil().max(0.0)),
                Rounding::Nearest => Some(|cost| (cost + 0.5).floor()),
                Rounding::None => None,
            },
        };
        if !depots.is_empty() {
            instance.require("first_capacity", keys.first_capacity, "add it, or remove `depots`")?;
        }
        let first = Echelon {
            facility_name: "depot",
            stop_name: "satellite",
            facilities: depots,
            stops: satellites,
            facility_capacity: instance.limits(keys.depot_capacity),
            facility_cost: keys.depot_cost,
            vehicle_capacity: keys.first_capacity.unwrap_or(f64::INFINITY),
            vehicle_cost: keys.first_vehicle_cost,
            vehicles: None,
            route_length: f64::INFINITY,
            service_time: vec![0.0; instance.nodes],
            rate: keys.first_scale,
            ..second.clone()
        };
        Ok(Self { first, second, loads, rules })
    }

    pub fn restated(&self, restater: &mut Restater) -> Self {
        let unit = restater.unit(self.second.stops.iter().flat_map(|&customer| self.loads[customer]));
        let [first, second] = [&self.first, &self.second].map(|own| own.restated(restater, |limit| unit.limit(limit)));
        let first_rate = if first.facilities.is_empty() { 0.0 } else { first.rate };
        let distance_cap = restater.cap(second.distance.cells(), first_rate.max(second.rate));
        Self {
            first: Echelon { distance_cap, ..first },
            second: Echelon { distance_cap, ..second },
            loads: self.loads.iter().map(|load| load.map(|amount| unit.amount(amount))).collect(),
            rules: self.rules.clone(),
        }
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
    let refusal = |problem: &str| instance.error("split", format!("`split` {problem}"));
    let points = instance.optional_matrix("coordinates").ok_or_else(|| refusal("needs `coordinates`; add them"))?;
    if keys.pickup.iter().any(|&pickup| pickup > 0.0) {
        return Err(refusal("makes pickups, and the instance already has some; remove one of the two"));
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
