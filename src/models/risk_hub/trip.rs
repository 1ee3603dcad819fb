//! Trips, and each leg's weighted cost and risk. A trip is one scenario's commodity from an origin to a destination.
//!
//! ```text
//! price(i, j) = first(i) + middle(i, j) + last(j),   each  flow·cost + risk
//! ```

use hublab_core::input::Matrix;

use super::data::{Data, Scenario};

/// The first and the last leg have a row for each node and a column for each site.
pub struct Leg {
    /// For a unit of flow.
    pub cost: Matrix,
    /// Infinite where the leg breaks its limit.
    pub risk: Matrix,
}

/// One commodity in one scenario.
pub struct Layer {
    pub flow: Matrix,
    pub legs: [Leg; 3],
    pub probability: f64,
    pub raw_risk: Matrix,
}

impl Layer {
    /// `deviations` are those of the legs' risks for commodity `kind`.
    pub fn new(model: &Data, scenario: &Scenario, kind: usize, site_nodes: &[usize], deviations: &Matrix) -> Self {
        let (commodity, probability) = (&scenario.commodities[kind], scenario.probability);
        let mut earlier_risk: Option<Matrix> = None;
        let leg = |leg: usize| {
            let ends = |row: usize, site: usize| match leg {
                0 => (row, site_nodes[site]),
                1 => (site_nodes[row], site_nodes[site]),
                _ => (site_nodes[site], row),
            };
            let rows = if leg == 1 { site_nodes.len() } else { model.nodes };
            let table = |value: &dyn Fn((usize, usize)) -> f64| {
                Matrix::from_fn(rows, site_nodes.len(), |row, site| value(ends(row, site)))
            };
            let weight = probability * model.risk_weight * if leg == 1 { model.transfer_risk_factor } else { 1.0 };
            let passes = |cell| model.leg_chances[leg].passes(commodity.risk[cell], deviations[cell]);
            let cost = |cell| probability * model.cost_weight * model.factors[leg] * commodity.costs[leg][cell];
            let risk =
                |cell| if passes(cell) { weight * commodity.risk[cell].min(model.leg_risk_cap) } else { f64::INFINITY };
            // On a plain network every leg's risks are zero, and one table does for all.
            let risk = table(&risk);
            let risk = earlier_risk.take().filter(|earlier| *earlier == risk).unwrap_or(risk);
            Leg { cost: table(&cost), risk: earlier_risk.insert(risk).clone() }
        };
        Self { flow: commodity.flow.clone(), legs: [0, 1, 2].map(leg), probability, raw_risk: commodity.risk.clone() }
    }
}

#[derive(Clone, Copy)]
pub struct Trip<'a> {
    pub layer: &'a Layer,
    pub commodity: usize,
    pub origin: usize,
    pub destination: usize,
    pub flow: f64,
}

impl Trip<'_> {
    /// With these two sites as its first and its last hub.
    #[inline]
    pub fn price(&self, first: usize, last: usize) -> f64 {
        self.first(first) + self.middle(first, last) + self.last(last)
    }

    #[inline]
    pub fn first(&self, site: usize) -> f64 {
        self.flow * self.layer.legs[0].cost[(self.origin, site)] + self.layer.legs[0].risk[(self.origin, site)]
    }

    #[inline]
    pub fn middle(&self, from: usize, to: usize) -> f64 {
        self.flow * self.layer.legs[1].cost[(from, to)] + self.layer.legs[1].risk[(from, to)]
    }

    #[inline]
    pub fn last(&self, site: usize) -> f64 {
        self.flow * self.layer.legs[2].cost[(self.destination, site)]
            + self.layer.legs[2].risk[(self.destination, site)]
    }
}
