//! The trips and the sites, from which any path is priced on demand. No list of paths is ever held.
//!
//! Sites are the candidates that pass the hub limit, numbered from 0.

use hublab_core::input::Matrix;
use hublab_methods::lanes::lower_to;
use hublab_methods::linear::{Program, Row};
use hublab_methods::model::Node;
use hublab_methods::positive_or_one;

use super::chance_constraint::{ChanceConstraint, PathLimit};
use super::trip::{Layer, Leg, Trip};
use super::{Data, Solution};

/// Keeps `prohibitive` above the dearest solution despite rounding.
const MARGIN: f64 = 1.000001;

pub struct Paths {
    pub nodes: usize,
    pub sites: usize,
    pub site_nodes: Vec<usize>,
    /// The sites that must open, and the others.
    pub required: Vec<usize>,
    pub optional: Vec<usize>,
    pub hubs: Option<usize>,
    /// Each site's weighted cost and expected risk.
    pub fixed: Vec<f64>,
    /// By commodity, then scenario.
    pub layers: Vec<Layer>,
    pub scenarios: usize,
    /// Risk plays no part, so a path's price is its flow times a sum of three terms.
    pub is_separable: bool,
    /// More than any solution costs.
    pub prohibitive: f64,
    limit: Option<PathLimit>,
}

impl From<&Data> for Paths {
    fn from(model: &Data) -> Self {
        let site_nodes: Vec<usize> =
            model.candidates.iter().copied().filter(|&hub| model.unsafe_scenario(hub).is_none()).collect();
        let leg_deviations: Vec<Matrix> =
            (0..model.scenarios[0].commodities.len()).map(|kind| model.leg_deviations(kind)).collect();
        let mut layers = Vec::new();
        for (kind, deviations) in leg_deviations.iter().enumerate() {
            layers.extend(
                model.scenarios.iter().map(|scenario| Layer::new(model, scenario, kind, &site_nodes, deviations)),
            );
        }
        let expected_risk = |hub: usize| {
            model
                .scenarios
                .iter()
                .map(|scenario| scenario.probability * scenario.hub_risk[hub].min(model.hub_risk_cap))
                .sum::<f64>()
        };
        let fixed: Vec<f64> = site_nodes
            .iter()
            .map(|&hub| model.cost_weight * model.hub_cost[hub] + model.risk_weight * expected_risk(hub))
            .collect();

        // No path's deviation exceeds half the range of its risk.
        let riskiest = (2.0 + model.transfer_limit_factor)
            * layers.iter().map(|layer| layer.raw_risk.largest()).fold(0.0, f64::max);
        let can_bind = riskiest * (1.0 + model.path_chance.z.abs()) > model.path_chance.limit;
        let dearest = |layer: &Layer, leg: &Leg| {
            layer.flow.total() * leg.cost.largest()
                + (model.nodes * model.nodes) as f64
                    * leg.risk.cells().iter().copied().filter(|risk| risk.is_finite()).fold(0.0, f64::max)
        };
        let dearest_paths: f64 =
            layers.iter().flat_map(|layer| layer.legs.iter().map(move |leg| dearest(layer, leg))).sum();
        let (required, optional) = (0..site_nodes.len()).partition(|&site| model.rules.must_open(site_nodes[site]));
        Self {
            required,
            optional,
            nodes: model.nodes,
            sites: site_nodes.len(),
            hubs: model.hubs,
            scenarios: model.scenarios.len(),
            is_separable: !can_bind && layers.iter().flat_map(|layer| &layer.legs).all(|leg| leg.risk.largest() == 0.0),
            prohibitive: MARGIN * positive_or_one(fixed.iter().sum::<f64>() + dearest_paths),
            limit: can_bind.then_some(PathLimit {
                chance: model.path_chance,
                transfer_factor: model.transfer_limit_factor,
                leg_deviations,
            }),
            site_nodes,
            fixed,
            layers,
        }
    }
}

impl Paths {
    pub fn constraint(&self) -> ChanceConstraint<'_> {
        ChanceConstraint::new(self.limit.as_ref(), &self.site_nodes, &self.layers, self.scenarios)
    }

    pub fn may_close(&self, site: usize) -> bool {
        self.required.binary_search(&site).is_err()
    }

    pub fn has_path_limit(&self) -> bool {
        self.limit.is_some()
    }

    #[inline]
    pub fn trip(&self, layer: usize, origin: usize, destination: usize) -> Trip<'_> {
        let (commodity, layer) = (layer / self.scenarios, &self.layers[layer]);
        Trip { layer, commodity, origin, destination, flow: layer.flow[(origin, destination)] }
    }

    fn layers_of(&self, commodity: usize) -> &[Layer] {
        &self.layers[commodity * self.scenarios..][..self.scenarios]
    }

    pub fn trips(&self) -> usize {
        self.layers.len() * self.nodes * self.nodes
    }

    /// The trips from one origin, with the scenarios of one destination together, which suits `ChanceConstraint`.
    pub fn trips_from(&self, origin: usize) -> impl Iterator<Item = Trip<'_>> {
        let ends = (0..self.layers.len() / self.scenarios)
            .flat_map(|commodity| (0..self.nodes).map(move |destination| (commodity, destination)));
        ends.flat_map(move |(commodity, destination)| {
            self.layers_of(commodity).iter().map(move |layer| Trip {
                layer,
                commodity,
                origin,
                destination,
                flow: layer.flow[(origin, destination)],
            })
        })
    }

    pub fn all_trips(&self) -> impl Iterator<Item = Trip<'_>> {
        (0..self.nodes).flat_map(move |origin| self.trips_from(origin))
    }

    /// The price of the trip's best path through `open`; infinite if it has none.
    #[inline]
    pub fn best(&self, trip: &Trip<'_>, open: &[usize], constraint: &mut ChanceConstraint<'_>) -> f64 {
        let (least_last, mut best) =
            (open.iter().map(|&site| trip.last(site)).fold(f64::INFINITY, f64::min), f64::INFINITY);
        for &first in open {
            let start = trip.first(first);
            for &last in if start + least_last < best { open } else { &[] } {
                let price = start + trip.middle(first, last) + trip.last(last);
                best = if price < best && constraint.admits(trip, first, last) { price } else { best };
            }
        }
        best
    }

    /// The objective of these sites, and how many trips have no path.
    pub fn price(&self, open: &[usize], constraint: &mut ChanceConstraint<'_>) -> (f64, usize) {
        let fixed: f64 = open.iter().map(|&site| self.fixed[site]).sum();
        if self.is_separable && !open.is_empty() {
            return (fixed + self.layers.iter().map(|layer| self.separable_price(layer, open)).sum::<f64>(), 0);
        }
        let prices = self.all_trips().map(|trip| self.best(&trip, open, constraint));
        prices.fold(
            (fixed, 0),
            |(total, stranded), price| {
                if price.is_finite() { (total + price, stranded) } else { (total, stranded + 1) }
            },
        )
    }

    /// In O(n²p): first each origin's best way to each last hub.
    fn separable_price(&self, Layer { flow, legs, .. }: &Layer, open: &[usize]) -> f64 {
        let (endings, mut units, mut total) = (
            Matrix::from_fn(open.len(), self.nodes, |rank, node| legs[2].cost[(node, open[rank])]),
            vec![0.0; self.nodes],
            0.0,
        );
        for origin in 0..self.nodes {
            units.fill(f64::INFINITY);
            for (rank, &last) in open.iter().enumerate() {
                let reach = open
                    .iter()
                    .map(|&first| legs[0].cost[(origin, first)] + legs[1].cost[(first, last)])
                    .fold(f64::INFINITY, f64::min);
                units.iter_mut().zip(endings.row(rank)).for_each(|(unit, ending)| lower_to(unit, reach + ending));
            }
            total += units.iter().zip(flow.row(origin)).map(|(unit, flow)| unit * flow).sum::<f64>();
        }
        total
    }

    /// A trip that has no path through `open`.
    pub fn stranded_trip(&self, open: &[usize]) -> Option<Trip<'_>> {
        let mut constraint = self.constraint();
        let mut is_path = |trip: &Trip<'_>, first: usize, last: usize| {
            trip.price(first, last).is_finite() && constraint.admits(trip, first, last)
        };
        self.all_trips().find(|trip| !open.iter().any(|&first| open.iter().any(|&last| is_path(trip, first, last))))
    }

    /// A program whose first variables open the sites.
    pub fn design(&self) -> Program {
        let mut program = Program::default();
        let sites: Vec<usize> = self
            .site_nodes
            .iter()
            .zip(&self.fixed)
            .map(|(&node, &cost)| program.binary("hub", &[node], cost, 0))
            .collect();
        program.rows.extend(self.required.iter().map(|&site| Row::choose([sites[site]], 1)));
        let (fewest, most) = self.hubs.map_or((1.0, f64::INFINITY), |count| (count as f64, count as f64));
        program.require(Row::between(fewest, sites.into_iter().map(|site| (site, 1.0)), most));
        program
    }

    pub fn solution(&self, open: &[usize]) -> Solution {
        Solution {
            hubs: Node::list((0..self.sites).filter(|site| open.contains(site)).map(|site| self.site_nodes[site])),
        }
    }

    pub fn sites_of(&self, solution: &Solution) -> Vec<usize> {
        solution.hubs.iter().map(|hub| self.site_nodes.partition_point(|&node| node < hub.index())).collect()
    }
}
