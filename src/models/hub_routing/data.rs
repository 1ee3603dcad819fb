//! The data of hub-routing.

use hublab_core::input::{Declared, Matrix, Result, Value};
use hublab_core::instance::Instance;
use hublab_methods::model::{Restater, SiteRules};
use hublab_routing::{Echelon, Load};

use super::keys::{Keys, Layout};

#[derive(Clone)]
pub struct Data {
    /// Every route has one customer.
    pub is_direct: bool,
    /// Each hub is its own central. Both lists of sites are then their union, and both counts their sum.
    pub is_flat: bool,
    /// The routes from the hub sites to the customers.
    pub access: Echelon,
    pub central_sites: Vec<usize>,
    /// A site of both kinds that must open may do so as either, unless it is given customers.
    pub rules: SiteRules,
    pub hubs: usize,
    pub centrals: usize,
    pub flow: Matrix,
    /// By node: its demand, and no pickup.
    pub loads: Vec<Load>,
    pub central_cost: Vec<f64>,
    pub discount: f64,
    pub central_discount: f64,
    /// The longest that the solvers take any distance to be for the flow between hubs.
    pub backbone_cap: f64,
}

impl Data {
    pub fn new(keys: Keys, instance: &Instance) -> Result<Self> {
        let (is_flat, customers) = (keys.network == Layout::Routing, instance.sites(keys.customers));
        let (mut hub_sites, mut central_sites) = (instance.sites(keys.hub_sites), instance.sites(keys.central_sites));
        let (mut hubs, mut centrals) = (keys.hubs, keys.centrals);
        if customers.is_empty() {
            return Err(instance.error("customers", "`customers` is empty; list at least one node"));
        }
        let all =
            Vec::from_iter((0..instance.nodes).filter(|node| hub_sites.contains(node) || central_sites.contains(node)));
        let rules = SiteRules::new(instance, &all, "`hub_sites` or `central_sites`", |node| customers.contains(&node))?;
        if is_flat {
            hub_sites = rules.allowed(instance, "sites", &all)?;
            (central_sites, hubs, centrals) = (hub_sites.clone(), hubs + centrals, hubs + centrals);
            if hubs > hub_sites.len() {
                let sites = hub_sites.len();
                let problem =
                    format!("`hubs` and `centrals` add up to {hubs}, but there are only {sites} sites; lower one");
                return Err(instance.error("hubs", problem));
            }
        } else {
            hub_sites = rules.allowed(instance, "`hub_sites`", &hub_sites)?;
            central_sites = rules.allowed(instance, "`central_sites`", &central_sites)?;
            if let Some(site) = rules.served_by.iter().flatten().find(|site| !hub_sites.contains(site)) {
                let node = instance.label(*site);
                let problem = format!("node {node} is given customers, but is not in `hub_sites`; add it there");
                return Err(instance.error("served_by", problem));
            }
            let is_hub = |site: &&usize| !central_sites.contains(site) || rules.served_by.contains(&Some(**site));
            let hub_range = [rules.open.iter().filter(is_hub).count(), hub_sites.len()];
            let central_range =
                [rules.open.iter().filter(|site| !hub_sites.contains(site)).count(), central_sites.len()];
            rules.check_count(instance, ("hubs", Some(hubs)), hub_range, "`hub_sites`")?;
            rules.check_count(instance, ("centrals", Some(centrals)), central_range, "`central_sites`")?;
        }
        let (required, total) = (rules.open.len(), keys.hubs + keys.centrals);
        if required > total {
            let problem = format!(
                "{required} sites must open, but `hubs` and `centrals` add up to {total}; raise one, or require fewer"
            );
            return Err(instance.error("must_open", problem));
        }
        let access = Echelon {
            facility_name: "hub",
            stop_name: "customer",
            facilities: hub_sites,
            stops: customers,
            facility_capacity: instance.limits(keys.hub_capacity),
            facility_cost: if is_flat { vec![0.0; instance.nodes] } else { keys.hub_cost },
            vehicle_capacity: keys.vehicle_capacity,
            vehicle_cost: keys.vehicle_cost,
            vehicles: None,
            route_length: keys.route_length.unwrap_or(f64::INFINITY),
            service_time: keys.service_time.unwrap_or_else(|| vec![0.0; instance.nodes]),
            distance: instance.distance()?.into(),
            distance_cap: f64::INFINITY,
            rate: keys.route_rate,
            rounding: None,
        };
        let demand = instance.require("demand", keys.demand, "add it as a vector, or give `total_demand`")?;
        Ok(Self {
            is_direct: keys.network == Layout::Hierarchical,
            is_flat,
            access,
            central_sites,
            rules,
            hubs,
            centrals,
            flow: keys.flow,
            loads: demand.into_iter().map(|demand| [demand, 0.0]).collect(),
            central_cost: keys.central_cost,
            discount: keys.discount,
            central_discount: keys.central_discount,
            backbone_cap: f64::INFINITY,
        })
    }

    pub fn restated(&self, restater: &mut Restater) -> Self {
        let Echelon { stops, distance, rate, .. } = &self.access;
        let unit = restater.unit(stops.iter().map(|&customer| self.loads[customer][0]));
        let distance_cap = restater.cap(distance.cells(), *rate);
        Self {
            backbone_cap: restater.cap(distance.cells(), self.flow.total() * (self.discount + self.central_discount)),
            access: Echelon { distance_cap, ..self.access.restated(restater, |limit| unit.limit(limit)) },
            central_cost: restater.vector(&self.central_cost, 1.0),
            loads: self.loads.iter().map(|load| load.map(|amount| unit.amount(amount))).collect(),
            ..self.clone()
        }
    }
}

/// A `demand` that is given wins.
pub fn derive_demand(instance: &mut Instance) {
    let keys = Keys::read(instance);
    if let Some(total) = keys.total_demand.filter(|_| keys.demand.is_none()) {
        let (flow, customers, mut demand) = (keys.flow, instance.sites(keys.customers), vec![0.0; instance.nodes]);
        customers.iter().for_each(|&from| {
            demand[from] = customers.iter().filter(|&&to| to != from).map(|&to| flow[(from, to)]).sum()
        });
        let sent = demand.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        instance.values.table_mut().set("demand", demand.iter().map(|own| own / sent * total).collect::<Vec<_>>());
    }
    instance.values.table_mut().remove("total_demand");
}

/// Today's hubs are its sites in `hub_sites`, and its centrals the others. Without others, hublab chooses the centrals:
/// among those hubs if any may be one.
pub fn count_present_sites(instance: &mut Instance) {
    let Some(open) = instance.optional_nodes("must_open").filter(|_| instance.is_present) else { return };
    let keys = Keys::read(instance);
    let (hub_sites, central_sites) = (instance.sites(keys.hub_sites), instance.sites(keys.central_sites));
    let among = |sites: &[usize]| open.iter().filter(|site| sites.contains(site)).count();
    let (hubs, centrals) = match open.len() - among(&hub_sites) {
        _ if keys.network == Layout::Routing => (open.len() - 1, 1),
        0 if among(&central_sites) == 0 => {
            instance.reopen(&central_sites);
            instance.values.table_mut().set("hub_sites", Value::nodes(open.iter().copied()));
            (open.len(), keys.centrals)
        }
        0 => (open.len(), keys.centrals.min(among(&central_sites))),
        others => (among(&hub_sites).max(1), others),
    };
    instance.values.table_mut().set("hubs", hubs);
    instance.values.table_mut().set("centrals", centrals);
}
