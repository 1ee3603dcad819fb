//! The chance constraint on whole paths, in its deterministic form (Charnes and Cooper 1963).
//!
//! ```text
//! r + z·σ(r) ≤ limit,   r = risk_oi + transfer_factor·risk_ij + risk_jd,   σ over the scenarios
//! ```

use hublab_core::input::Matrix;

use super::data::Chance;
use super::trip::{Layer, Trip};

/// The limit on whole paths, where it can bind.
pub struct PathLimit {
    pub chance: Chance,
    pub transfer_factor: f64,
    /// By commodity: each leg's deviation, whose sum bounds a path's.
    pub leg_deviations: Vec<Matrix>,
}

/// Applies the path limit. It remembers the deviations for one commodity, origin and destination.
pub struct ChanceConstraint<'a> {
    limit: Option<&'a PathLimit>,
    site_nodes: &'a [usize],
    /// By commodity, then scenario.
    layers: &'a [Layer],
    scenarios: usize,
    /// By two sites: the ends that the deviation is for, and that deviation.
    deviations: Vec<(usize, f64)>,
}

impl<'a> ChanceConstraint<'a> {
    pub fn new(limit: Option<&'a PathLimit>, site_nodes: &'a [usize], layers: &'a [Layer], scenarios: usize) -> Self {
        let pairs = if limit.is_some() { site_nodes.len().pow(2) } else { 0 };
        Self { limit, site_nodes, layers, scenarios, deviations: vec![(usize::MAX, 0.0); pairs] }
    }

    #[inline]
    pub fn admits(&mut self, trip: &Trip<'_>, first: usize, last: usize) -> bool {
        self.limit.is_none_or(|limit| self.test(limit, trip, first, last))
    }

    fn test(&mut self, limit: &PathLimit, trip: &Trip<'_>, first: usize, last: usize) -> bool {
        let (nodes, i, j) = (trip.layer.flow.rows(), self.site_nodes[first], self.site_nodes[last]);
        let along = |cells: &Matrix| {
            cells[(trip.origin, i)] + limit.transfer_factor * cells[(i, j)] + cells[(j, trip.destination)]
        };
        let risk = along(&trip.layer.raw_risk);
        let ends = (trip.commodity * nodes + trip.origin) * nodes + trip.destination;
        let known = &mut self.deviations[first * self.site_nodes.len() + last];
        if known.0 != ends {
            let verdicts = [0.0, along(&limit.leg_deviations[trip.commodity])]
                .map(|deviation| limit.chance.passes(risk, deviation));
            if verdicts[0] == verdicts[1] {
                return verdicts[0];
            }
            let layers = &self.layers[trip.commodity * self.scenarios..][..self.scenarios];
            // Measuring from this scenario's value keeps the one-pass variance accurate.
            let offsets = layers.iter().map(|layer| (layer.probability, along(&layer.raw_risk) - risk));
            let (mean, square) = offsets.fold((0.0, 0.0), |(mean, square), (weight, offset)| {
                (mean + weight * offset, square + weight * offset * offset)
            });
            *known = (ends, f64::max(square - mean * mean, 0.0).sqrt());
        }
        limit.chance.passes(risk, known.1)
    }

    /// The cheaper admitted direction between two sites if it is below `limit`, and else infinity.
    #[inline]
    pub fn either_way(
        &mut self,
        trip: &Trip<'_>,
        [a, b]: [usize; 2],
        [forward, backward]: [f64; 2],
        limit: f64,
    ) -> f64 {
        if forward >= limit && backward >= limit {
            return f64::INFINITY;
        }
        let ways =
            if forward <= backward { [(forward, a, b), (backward, b, a)] } else { [(backward, b, a), (forward, a, b)] };
        ways.into_iter()
            .find(|&(price, first, last)| price < limit && self.admits(trip, first, last))
            .map_or(f64::INFINITY, |way| way.0)
    }
}
