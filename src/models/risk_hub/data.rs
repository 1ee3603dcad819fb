//! The data of risk-hub.

use hublab_core::input::{Matrix, Result, Section};
use hublab_core::instance::Instance;
use hublab_methods::model::{Restater, SiteRules};
use hublab_methods::tolerated;
use statrs::distribution::{ContinuousCDF, Normal};

use super::keys::{CommodityKeys, Keys, ScenarioKeys};

pub const MAX_SCENARIOS: usize = 10_000;

/// A chance constraint.
#[derive(Debug, Clone, Copy)]
pub struct Chance {
    pub limit: f64,
    pub z: f64,
}

impl Chance {
    #[inline]
    pub fn passes(&self, risk: f64, deviation: f64) -> bool {
        risk + self.z * deviation <= tolerated(self.limit)
    }
}

pub struct Commodity {
    pub flow: Matrix,
    pub risk: Matrix,
    /// By leg.
    pub costs: [Matrix; 3],
}

pub struct Scenario {
    pub probability: f64,
    pub hub_risk: Vec<f64>,
    pub commodities: Vec<Commodity>,
}

pub struct Data {
    pub nodes: usize,
    pub candidates: Vec<usize>,
    pub rules: SiteRules,
    pub hubs: Option<usize>,
    pub hub_cost: Vec<f64>,
    /// By leg.
    pub factors: [f64; 3],
    pub cost_weight: f64,
    pub risk_weight: f64,
    pub transfer_risk_factor: f64,
    pub transfer_limit_factor: f64,
    pub hub_chance: Chance,
    pub leg_chances: [Chance; 3],
    pub path_chance: Chance,
    pub scenarios: Vec<Scenario>,
    /// The most that the solvers charge for a leg's risk and for a hub's. The limits see each risk in full.
    pub leg_risk_cap: f64,
    pub hub_risk_cap: f64,
}

impl Data {
    pub fn new(mut keys: Keys, instance: &Instance) -> Result<Self> {
        let candidates = instance.sites(keys.candidates.take());
        let rules = SiteRules::new(instance, &candidates, "`candidates`", |_| false)?;
        let candidates = rules.allowed(instance, "candidates", &candidates)?;
        rules.check_count(instance, ("hubs", keys.hubs), [rules.open.len(), candidates.len()], "`candidates`")?;
        let (limits, confidences) = (&keys.risk_limit, &keys.confidence);
        let chance = |limit: Option<f64>, confidence: f64| Chance {
            limit: limit.unwrap_or(f64::INFINITY),
            z: Normal::standard().inverse_cdf(confidence),
        };
        Ok(Self {
            scenarios: scenarios(&keys, instance)?,
            nodes: instance.nodes,
            hubs: keys.hubs,
            candidates,
            rules,
            hub_cost: keys.hub_cost,
            factors: [keys.collection, keys.discount, keys.distribution],
            cost_weight: keys.cost_weight,
            risk_weight: keys.risk_weight,
            transfer_risk_factor: keys.transfer_risk_factor,
            transfer_limit_factor: keys.transfer_limit_factor,
            hub_chance: chance(limits.hub, confidences.hub),
            leg_chances: [
                chance(limits.collection, confidences.collection),
                chance(limits.transfer, confidences.transfer),
                chance(limits.distribution, confidences.distribution),
            ],
            path_chance: chance(limits.path, confidences.path),
            leg_risk_cap: f64::INFINITY,
            hub_risk_cap: f64::INFINITY,
        })
    }

    /// Its programs hold nothing but shares, so only the costs matter.
    pub fn restated(&self, restater: &mut Restater) -> Self {
        let (mut leg_risk_cap, mut hub_risk_cap, mut scenarios) = (f64::INFINITY, f64::INFINITY, Vec::new());
        for Scenario { probability, hub_risk, commodities } in &self.scenarios {
            let risk_weight = probability * self.risk_weight;
            hub_risk_cap = hub_risk_cap.min(restater.cap(hub_risk, risk_weight));
            let mut commodity = |Commodity { flow, risk, costs }: &Commodity| {
                leg_risk_cap = leg_risk_cap.min(restater.cap(risk.cells(), risk_weight * risk.cells().len() as f64));
                let exposure = probability * self.cost_weight * flow.total();
                let costs = [0, 1, 2].map(|leg| restater.matrix(&costs[leg], exposure * self.factors[leg]));
                Commodity { flow: flow.clone(), risk: risk.clone(), costs }
            };
            let commodities = commodities.iter().map(&mut commodity).collect();
            scenarios.push(Scenario { probability: *probability, hub_risk: hub_risk.clone(), commodities });
        }
        Self {
            hub_cost: restater.vector(&self.hub_cost, self.cost_weight),
            candidates: self.candidates.clone(),
            rules: self.rules.clone(),
            scenarios,
            leg_risk_cap,
            hub_risk_cap,
            ..*self
        }
    }

    /// The probability-weighted standard deviation of a quantity over the scenarios.
    pub fn deviation(&self, quantity: impl Fn(&Scenario) -> f64) -> f64 {
        let mean: f64 = self.scenarios.iter().map(|scenario| scenario.probability * quantity(scenario)).sum();
        self.scenarios
            .iter()
            .map(|scenario| scenario.probability * (quantity(scenario) - mean).powi(2))
            .sum::<f64>()
            .sqrt()
    }

    /// For each cell of one commodity's risk.
    pub fn leg_deviations(&self, commodity: usize) -> Matrix {
        Matrix::square(self.nodes, |from, to| {
            self.deviation(|scenario| scenario.commodities[commodity].risk[(from, to)])
        })
    }

    /// The first scenario in which the hub's risk breaks its limit.
    pub fn unsafe_scenario(&self, hub: usize) -> Option<usize> {
        let deviation = self.deviation(|scenario| scenario.hub_risk[hub]);
        self.scenarios.iter().position(|scenario| !self.hub_chance.passes(scenario.hub_risk[hub], deviation))
    }
}

fn scenarios(keys: &Keys, instance: &Instance) -> Result<Vec<Scenario>> {
    let sections = &keys.scenarios;
    let total: f64 = sections.iter().map(|scenario| scenario.probability).sum();
    match (keys.flow.clone(), sections.len()) {
        (None, 0) => Err(instance.error(
            "scenarios",
            "missing key `scenarios`; add [[scenarios]], or `flow` and `distance` for a plain network",
        )),
        (Some(flow), 0) => {
            let distance = instance.distance()?;
            let commodity = Commodity { risk: flow.map(|_| 0.0), flow, costs: [(); 3].map(|()| distance.clone()) };
            Ok(vec![Scenario { probability: 1.0, hub_risk: vec![0.0; instance.nodes], commodities: vec![commodity] }])
        }
        (Some(_), _) => {
            Err(instance.error("flow", "with `scenarios`, each commodity has its own `flow`; remove this one"))
        }
        (_, count) if count > MAX_SCENARIOS => {
            Err(instance.error("scenarios", format!("{count} scenarios exceed the limit of {MAX_SCENARIOS}")))
        }
        _ if total <= 0.0 => {
            Err(sections[0].place.error("probability", "the probabilities add up to zero; make one positive"))
        }
        _ => sections.iter().map(|own| scenario(own, total, sections[0].commodities.len())).collect(),
    }
}

fn commodity(keys: &Section<CommodityKeys>) -> Result<Commodity> {
    let cost = |key: &str, own: &Option<Matrix>| {
        keys.place.require(key, own.as_ref().or(keys.cost.as_ref()).cloned(), "add it, or `cost` for all three legs")
    };
    let costs = [
        cost("collection_cost", &keys.collection_cost)?,
        cost("transfer_cost", &keys.transfer_cost)?,
        cost("distribution_cost", &keys.distribution_cost)?,
    ];
    Ok(Commodity { flow: keys.flow.clone(), risk: keys.risk.clone(), costs })
}

fn scenario(keys: &Section<ScenarioKeys>, total: f64, count: usize) -> Result<Scenario> {
    let commodities = keys.commodities.iter().map(commodity).collect::<Result<Vec<_>>>()?;
    if commodities.len() != count.max(1) {
        return Err(keys.place.error(
            "commodities",
            format!(
                "this scenario has {} commodities; each needs the same number, here {}",
                commodities.len(),
                count.max(1)
            ),
        ));
    }
    Ok(Scenario { probability: keys.probability / total, hub_risk: keys.hub_risk.clone(), commodities })
}
