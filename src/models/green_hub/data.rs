//! The data of green-hub.

use hublab_core::input::{Matrix, Result};
use hublab_core::instance::Instance;
use hublab_methods::model::SiteRules;
use hublab_methods::model::restate::{Restater, ordinary};

use super::keys::{Keys, ModeKeys};

#[derive(Clone)]
pub struct GreenHub {
    pub nodes: usize,
    pub flow: Matrix,
    pub distance: Matrix,
    /// `None` leaves the number free.
    pub hubs: Option<usize>,
    /// Where hubs may open.
    pub sites: Vec<usize>,
    pub rules: SiteRules,
    pub hub_cost: Vec<f64>,
    pub hub_capacity: Vec<f64>,
    pub collection: f64,
    pub discount: f64,
    pub distribution: f64,
    /// The cleanest first.
    pub modes: Vec<Mode>,
    pub timing: Option<Timing>,
}

#[derive(Clone)]
pub struct Mode {
    pub name: String,
    pub emission: f64,
    pub time_factor: f64,
    pub capacity: f64,
    pub is_available: Vec<bool>,
}

#[derive(Clone)]
pub struct Timing {
    /// The crisp equivalent of each fuzzy time.
    pub time: Matrix,
    /// At both nodes and both hubs.
    pub handling: f64,
    pub lead_time: Matrix,
}

impl GreenHub {
    pub fn new(keys: Keys, instance: &Instance) -> Result<Self> {
        let distance = instance.distance()?;
        let candidates = instance.sites(keys.candidates.clone());
        if candidates.is_empty() {
            return Err(instance.error("candidates", "`candidates` is empty; list at least one node"));
        }
        let rules = SiteRules::of_single_allocation(instance, &candidates)?;
        let sites = rules.allowed(instance, "candidates", &candidates)?;
        let kind = if keys.candidates.is_some() { "`candidates`" } else { "nodes" };
        rules.check_count(instance, ("hubs", keys.hubs), [rules.open.len(), sites.len()], kind)?;
        Ok(Self {
            sites,
            rules,
            modes: modes(&keys, instance.nodes)?,
            timing: timing(&keys, instance)?,
            nodes: instance.nodes,
            flow: keys.flow,
            distance,
            hubs: keys.hubs,
            hub_cost: keys.hub_cost,
            hub_capacity: instance.limits(keys.hub_capacity),
            collection: keys.collection,
            discount: keys.discount,
            distribution: keys.distribution,
        })
    }

    pub fn site_pairs(&self) -> impl Iterator<Item = (usize, usize)> {
        self.sites.iter().flat_map(|&from| self.sites.iter().map(move |&to| (from, to)))
    }

    /// Its programs hold flows as shares and times not at all, so only the costs matter.
    pub fn restated(&self, restater: &mut Restater) -> Self {
        let flow = self.flow.total();
        let rate = self.collection + self.discount * self.modes[0].emission + self.distribution;
        let emissions: Vec<f64> = self.modes.iter().map(|mode| mode.emission).collect();
        let emissions = restater.vector(&emissions, flow * self.discount * ordinary(self.distance.row(0)));
        Self {
            distance: restater.matrix(&self.distance, flow * rate),
            hub_cost: restater.vector(&self.hub_cost, 1.0),
            modes: self.modes.iter().zip(emissions).map(|(mode, emission)| Mode { emission, ..mode.clone() }).collect(),
            ..self.clone()
        }
    }
}

impl Mode {
    fn new(keys: &ModeKeys, nodes: usize) -> Self {
        let is_available = |node: usize| keys.nodes.as_ref().is_none_or(|sites| sites.binary_search(&node).is_ok());
        Self {
            name: keys.name.clone(),
            emission: keys.emission,
            time_factor: keys.time_factor,
            capacity: keys.capacity.unwrap_or(f64::INFINITY),
            is_available: (0..nodes).map(is_available).collect(),
        }
    }

    pub fn joins(&self, from: usize, to: usize) -> bool {
        self.is_available[from] && self.is_available[to]
    }
}

fn modes(keys: &Keys, nodes: usize) -> Result<Vec<Mode>> {
    let mut modes: Vec<Mode> = Vec::new();
    for mode in &keys.modes {
        if modes.iter().any(|other| other.name == mode.name) {
            return Err(mode.place.error("name", format!("two modes are named `{}`; rename one", mode.name)));
        }
        modes.push(Mode::new(mode, nodes));
    }
    if modes.is_empty() {
        let plain = ModeKeys { name: "default".into(), emission: 1.0, time_factor: 1.0, capacity: None, nodes: None };
        modes.push(Mode::new(&plain, nodes));
    }
    modes.sort_by(|a, b| a.emission.total_cmp(&b.emission));
    Ok(modes)
}

fn timing(keys: &Keys, instance: &Instance) -> Result<Option<Timing>> {
    let (low, high) = match *keys.time_spread.as_deref().unwrap_or(&[1.0, 1.0]) {
        [low, high] if low <= 1.0 && high >= 1.0 => (low, high),
        _ => {
            return Err(instance
                .error("time_spread", "`time_spread` must be [low, high] with low ≤ 1 ≤ high, such as [0.9, 1.1]"));
        }
    };
    let Some(lead_time) = keys.lead_time.clone() else { return Ok(None) };
    let time =
        keys.time.as_ref().ok_or_else(|| instance.error("lead_time", "`lead_time` needs travel times; add `time`"))?;
    let degree = keys.feasibility;
    let factor = (1.0 - degree) * (low + 1.0) / 2.0 + degree * (1.0 + high) / 2.0;
    let handling = 2.0 * keys.hub_handling + 2.0 * keys.node_handling;
    Ok(Some(Timing { time: time.map(|time| factor * time), handling, lead_time }))
}
