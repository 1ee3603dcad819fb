//! All links that leave one hub, or all that enter it, priced together.
//!
//! A link's flow is summed in the same order from either end, so its price has the same bits.

use hublab_core::input::Matrix;
use hublab_methods::lanes::{lesser, lower_to, vectorised};
use hublab_methods::{Price, refill};

use super::clusters::Clusters;
use crate::tables::Tables;

/// Each link's mode, by the ranks of its hubs.
pub type Modes<'a> = Option<&'a dyn Fn(usize, usize) -> usize>;

/// No mode carries the link without a violation.
const NO_MODE: usize = usize::MAX;
const NOT_COUNTED: i64 = -1;

#[derive(Clone, Copy, PartialEq)]
pub enum Way {
    Outward,
    Inward,
}

/// Reuses its buffers.
#[derive(Default)]
pub struct Star {
    /// By the other hub's rank.
    pub links: Vec<(usize, Price)>,
    /// By rank too: the link's flow, the least time that any of its pairs has left for it, its time and its distance.
    flows: Vec<f64>,
    spares: Vec<f64>,
    times: Vec<f64>,
    distances: Vec<f64>,
    /// The cleanest mode without a violation.
    modes: Vec<usize>,
    sums: Vec<f64>,
    node_spares: Vec<f64>,
    /// Of the link in hand: each pair's time left; and by mode, a lower bound on the lateness and its exact value.
    pair_spares: Vec<f64>,
    lateness: Vec<i64>,
    counted: Vec<i64>,
}

impl Star {
    /// Each link gets the given mode, or else the best.
    pub fn price(&mut self, tables: &Tables<'_>, clusters: &Clusters, own: usize, way: Way, given: Modes<'_>) {
        let ends = |other: usize| if way == Way::Outward { [own, other] } else { [other, own] };
        let (hubs, count) = (&clusters.hubs, clusters.hubs.len());
        refill(&mut self.flows, count, 0.0);
        refill(&mut self.spares, count, f64::INFINITY);
        let gather = |cells: &mut Vec<f64>, matrix: &Matrix| {
            let (hub, row) = (hubs[own], matrix.row(hubs[own]));
            cells.clear();
            match way {
                Way::Outward => cells.extend(hubs.iter().map(|&other| row[other])),
                Way::Inward => cells.extend(hubs.iter().map(|&other| matrix[(other, hub)])),
            }
        };
        gather(&mut self.distances, &tables.model.distance);
        match &tables.model.timing {
            Some(timing) => gather(&mut self.times, &timing.time),
            None => refill(&mut self.times, count, 0.0),
        }
        vectorised(
            #[inline(always)]
            || {
                self.add_up_flows(tables, clusters, own, way);
                self.find_spares(tables, clusters, own, way);
                self.find_cleanest_modes(tables, clusters, own);
            },
        );
        let (kinds, discount) = (&tables.model.modes[..], tables.model.discount);
        self.links.clear();
        self.links.extend(self.modes.iter().zip(&self.flows).zip(&self.distances).map(|((&mode, flow), distance)| {
            let rate = discount * kinds[mode.min(kinds.len() - 1)].emission * distance;
            (mode, Price { cost: flow * rate, violation: 0.0 })
        }));
        self.modes[own] = NO_MODE;
        for other in 0..count {
            if self.modes[other] == NO_MODE || given.is_some() {
                let [from, to] = ends(other);
                let mode = given.map(|mode_of| mode_of(from, to));
                self.links[other] = self.price_with_violations(tables, clusters, [from, to], other, mode);
            }
        }
    }

    #[inline(always)]
    fn add_up_flows(&mut self, tables: &Tables<'_>, clusters: &Clusters, own: usize, way: Way) {
        let Self { flows, sums, .. } = self;
        let add = |sums: &mut [f64], more: &[f64]| sums.iter_mut().zip(more).for_each(|(sum, more)| *sum += more);
        let scatter =
            |sums: &mut [f64], more: &[f64]| clusters.ranks.iter().zip(more).for_each(|(&at, more)| sums[at] += more);
        if way == Way::Outward {
            refill(sums, tables.nodes, 0.0);
            clusters.members(own).iter().for_each(|&i| add(sums, tables.flow.row(i)));
            return scatter(flows, sums);
        }
        for &j in clusters.members(own) {
            refill(sums, flows.len(), 0.0);
            scatter(sums, tables.reverse_flow.row(j));
            add(flows, sums);
        }
    }

    #[inline(always)]
    fn find_spares(&mut self, tables: &Tables<'_>, clusters: &Clusters, own: usize, way: Way) {
        let (Some([allowance, reverse]), Clusters { collections, deliveries, .. }) = (&tables.allowance, clusters)
        else {
            return;
        };
        refill(&mut self.node_spares, tables.nodes, f64::INFINITY);
        for &node in clusters.members(own) {
            let (spares, collection, delivery) = (self.node_spares.iter_mut(), collections[node], deliveries[node]);
            if way == Way::Outward {
                let others = allowance.row(node).iter().zip(deliveries);
                spares.zip(others).for_each(|(spare, (allowed, own))| lower_to(spare, allowed - collection - own));
            } else {
                let others = reverse.row(node).iter().zip(collections);
                spares.zip(others).for_each(|(spare, (allowed, own))| lower_to(spare, allowed - own - delivery));
            }
        }
        let spares = &mut self.spares[..];
        clusters.ranks.iter().zip(&self.node_spares).for_each(|(&at, &spare)| spares[at] = lesser(spare, spares[at]));
    }

    #[inline(always)]
    fn find_cleanest_modes(&mut self, tables: &Tables<'_>, clusters: &Clusters, own: usize) {
        let count = clusters.hubs.len();
        refill(&mut self.modes, count, NO_MODE);
        for (mode, kind) in tables.model.modes.iter().enumerate().rev() {
            let capacities = &clusters.capacities[mode * count..][..count];
            let links = self.flows.iter().zip(capacities).zip(self.times.iter().zip(&self.spares));
            for (cleanest, ((flow, capacity), (time, spare))) in self.modes.iter_mut().zip(links) {
                let suits = (*flow <= lesser(*capacity, capacities[own])) & (kind.time_factor * time <= *spare);
                let mask = usize::from(suits).wrapping_neg();
                *cleanest = (mode & mask) | (*cleanest & !mask);
            }
        }
    }

    /// The latest pair bounds each mode's lateness, so the others are counted only in a mode that is still the best then.
    fn price_with_violations(
        &mut self,
        tables: &Tables<'_>,
        clusters: &Clusters,
        [from, to]: [usize; 2],
        other: usize,
        given: Option<usize>,
    ) -> (usize, Price) {
        let Self { pair_spares, lateness, counted, .. } = self;
        let (k, m, flow, spare) = (clusters.hubs[from], clusters.hubs[to], self.flows[other], self.spares[other]);
        let time = |mode: usize| tables.model.modes[mode].time_factor * self.times[other];
        lateness.clear();
        lateness.extend((0..tables.model.modes.len()).map(|mode| tables.lateness(time(mode) - spare)));
        refill(counted, lateness.len(), NOT_COUNTED);
        pair_spares.clear();
        loop {
            let in_mode = |mode: usize| (mode, tables.price_in_mode(k, m, mode, flow, lateness[mode]));
            let (mode, price) = given.map_or_else(|| tables.best_mode(k, m, flow, lateness), in_mode);
            let Some([allowance, _]) = tables.allowance.as_ref().filter(|_| lateness[mode] > counted[mode].max(0))
            else {
                return (mode, price);
            };
            if pair_spares.is_empty() {
                for &i in clusters.members(from) {
                    let (allowed, collection) = (allowance.row(i), clusters.collections[i]);
                    let spare = |&j: &usize| allowed[j] - collection - clusters.deliveries[j];
                    pair_spares.extend(clusters.members(to).iter().map(spare));
                }
            }
            let time = time(mode);
            counted[mode] = pair_spares.iter().map(|spare| tables.lateness(time - spare)).sum();
            lateness[mode] = counted[mode];
        }
    }
}
