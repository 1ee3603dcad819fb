//! The data of multimodal-hub.

use hublab_core::input::{Declared, Matrix, Range, Result, Value};
use hublab_core::instance::Instance;
use hublab_methods::model::{Restater, SiteRules};
use hublab_methods::tolerated;

use super::keys::Keys;

#[derive(Clone)]
pub struct MultimodalHub {
    pub nodes: usize,
    pub flow: Matrix,
    pub hubs: usize,
    pub candidates: Vec<usize>,
    pub airports: Vec<usize>,
    pub central: usize,
    pub rules: SiteRules,
    /// The hubs that must open, the central one first. They keep the first slots.
    pub required: Vec<usize>,
    pub time: Matrix,
    pub air_time: Matrix,
    pub time_discount: f64,
    pub airport_handling: Vec<f64>,
    pub central_handling: f64,
    pub deadline: f64,
    /// For a unit of flow, with their rates.
    pub access_cost: Matrix,
    pub truck_cost: Matrix,
    pub air_cost: Matrix,
    pub access_fixed_cost: Matrix,
    pub truck_fixed_cost: Matrix,
    pub air_fixed_cost: Vec<f64>,
    pub ground_capacity: Vec<f64>,
    pub airport_capacity: Vec<f64>,
    pub central_capacity: f64,
}

impl MultimodalHub {
    pub fn new(keys: Keys, instance: &Instance) -> Result<Self> {
        let (candidates, central) = (instance.sites(keys.candidates), keys.central.index());
        let airports = keys.airports.unwrap_or_else(|| candidates.clone());
        if let Some(airport) = airports.iter().find(|airport| !candidates.contains(airport)) {
            return Err(
                instance.error("airports", format!("airport {} is not among `candidates`; add it there", airport + 1))
            );
        }
        if !airports.contains(&central) {
            return Err(instance.error(
                "central",
                format!(
                    "`central` is node {}, which is not among the airports; add it to `candidates` and `airports`",
                    central + 1
                ),
            ));
        }
        let rules = SiteRules::of_single_allocation(instance, &candidates)?;
        let candidates = rules.allowed(instance, "candidates", &candidates)?;
        if !candidates.contains(&central) {
            let problem =
                format!("node {} is the central airport, which is always a hub; let it open", instance.label(central));
            return Err(instance.error("must_close", problem));
        }
        let airports = rules.allowed(instance, "airports", &airports)?;
        let required =
            Vec::from_iter([central].into_iter().chain(rules.open.iter().copied().filter(|&hub| hub != central)));
        rules.check_count(instance, ("hubs", Some(keys.hubs)), [required.len(), candidates.len()], "`candidates`")?;
        let unit_cost =
            |own: Option<Matrix>, rate: f64| Ok(own.map_or_else(|| instance.distance(), Ok)?.map(|cost| rate * cost));
        Ok(Self {
            nodes: instance.nodes,
            flow: keys.flow,
            hubs: keys.hubs,
            candidates,
            airports,
            central,
            rules,
            required,
            time: keys.time,
            air_time: instance.require("air_time", keys.air_time, "add it as a matrix, or give `air_speed`")?,
            time_discount: keys.time_discount,
            airport_handling: keys.airport_handling,
            central_handling: keys.central_handling,
            deadline: keys.deadline.unwrap_or(f64::INFINITY),
            access_cost: unit_cost(keys.access_cost, keys.access_rate)?,
            truck_cost: unit_cost(keys.truck_cost, keys.truck_rate)?,
            air_cost: unit_cost(keys.air_cost, keys.air_rate)?,
            access_fixed_cost: keys.access_fixed_cost,
            truck_fixed_cost: keys.truck_fixed_cost,
            air_fixed_cost: keys.air_fixed_cost,
            ground_capacity: instance.limits(keys.ground_capacity),
            airport_capacity: instance.limits(keys.airport_capacity),
            central_capacity: instance.limits(keys.central_capacity)[central],
        })
    }

    /// Its programs hold flows as shares, and times only if there is a deadline.
    pub fn restated(&self, restater: &mut Restater) -> Self {
        let flow = self.flow.total();
        let capped = Self {
            access_cost: restater.matrix(&self.access_cost, flow),
            truck_cost: restater.matrix(&self.truck_cost, flow),
            air_cost: restater.matrix(&self.air_cost, flow),
            access_fixed_cost: restater.matrix(&self.access_fixed_cost, 1.0),
            truck_fixed_cost: restater.matrix(&self.truck_fixed_cost, 1.0),
            air_fixed_cost: restater.vector(&self.air_fixed_cost, 1.0),
            ..self.clone()
        };
        if self.deadline.is_infinite() {
            return capped;
        }
        let times = self.time.cells().iter().chain(self.air_time.cells()).chain(&self.airport_handling);
        let unit = restater.unit(times.copied().filter(|&time| time <= tolerated(self.deadline)));
        Self {
            time: self.time.map(|time| unit.amount(time)),
            air_time: self.air_time.map(|time| unit.amount(time)),
            airport_handling: self.airport_handling.iter().map(|&time| unit.amount(time)).collect(),
            central_handling: unit.amount(self.central_handling),
            deadline: unit.limit(self.deadline),
            ..capped
        }
    }

    /// The time from a hub to the central airport by way of `airport`, and the time back.
    pub fn trunk_times(&self, hub: usize, airport: usize) -> [f64; 2] {
        let flight = |from: usize, to: usize| {
            if airport == self.central { 0.0 } else { self.airport_handling[airport] + self.air_time[(from, to)] }
        };
        [
            self.time_discount * self.time[(hub, airport)] + flight(airport, self.central),
            self.time_discount * self.time[(airport, hub)] + flight(self.central, airport),
        ]
    }

    /// The node keeps its hub.
    pub fn is_given(&self, node: usize) -> bool {
        self.rules.served_by[node].is_some()
    }

    /// The one limit that applies to a hub.
    pub fn capacity(&self, hub: usize, airport: usize) -> f64 {
        if hub == self.central {
            self.central_capacity
        } else if hub == airport {
            self.airport_capacity[hub]
        } else {
            self.ground_capacity[hub]
        }
    }
}

/// An `air_time` that is given wins.
pub fn derive_air_time(instance: &mut Instance) -> Result<()> {
    if let Keys { air_speed: Some(speed), air_time: None, .. } = Keys::read(instance) {
        let times = instance.distance()?.map(|distance| (distance / speed).min(Range::LARGEST));
        instance.values.table_mut().set("air_time", times);
    }
    instance.values.table_mut().remove("air_speed");
    Ok(())
}

/// Today's network has the central airport, whether or not its table lists it.
pub fn add_central_to_present(instance: &mut Instance) {
    let (central, open) =
        (Keys::read(instance).central.index(), instance.optional_nodes("must_open").unwrap_or_default());
    if instance.is_present && !open.contains(&central) {
        instance.reopen(&[central]);
        instance.values.table_mut().set("hubs", Value::from(open.len() + 1));
    }
}
