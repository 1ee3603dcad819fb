//! The best allocation to given hubs, by a depth-first search that places the busiest nodes first.
//!
//! Placing a node only adds flow to links and takes modes from them. So the bound adds what the placed nodes cost, each
//! waiting node's least cost with them, and the `Potentials` among the waiting.

use hublab_methods::{Tracker, sorted_by, tolerated};

use super::potentials::{Choices, Potentials, each};
use super::suitability::{Modes, Suitability};
use crate::Solution;
use crate::evaluator::Evaluator;
use crate::tables::Tables;

/// Passes over the pairs before the search: more raise its bound, by ever less.
const SWEEPS: usize = 4;
/// A bound must beat the best by this share, or ties would all be searched.
const NOISE: f64 = 1e-10;
/// Sums of flows in different orders may differ by this share.
const FLOW_SLACK: f64 = 1e-12;
const STEPS_BETWEEN_CLOCK_READINGS: u64 = 1024;
const MODE_COUNT: usize = Modes::BITS as usize;

/// Hubs are counted by their place among the given ones.
#[derive(Clone)]
struct State {
    waiting: Vec<usize>,
    /// Of the hubs, and of the placed nodes' access.
    cost: f64,
    loads: Vec<f64>,
    /// By two hubs: the placed nodes' flow, and the modes that they leave.
    links: Vec<(f64, Modes)>,
    /// By node.
    choices: Vec<Choices>,
    /// By node and hub: its flow to the nodes placed there and from them, and its potentials with the waiting nodes.
    flows: Vec<[f64; 2]>,
    potentials: Vec<f64>,
    /// By node, its hub and another: the modes that suit it to the nodes placed there, and from them.
    needs: Vec<[Modes; 2]>,
}

struct Search<'a> {
    tables: &'a Tables<'a>,
    suitability: &'a Suitability,
    hubs: &'a [usize],
    ranks: Vec<usize>,
    /// By two hubs and a mode; infinite for the one after the last.
    units: Vec<[f64; MODE_COUNT + 1]>,
    capacities: Vec<f64>,
    potentials: Potentials,
    hub_of: Vec<usize>,
    /// More than any allocation costs.
    ceiling: f64,
    /// By node and hub, as `assess` leaves them.
    totals: Vec<f64>,
    tracker: &'a mut Tracker<Solution>,
    steps: u64,
    is_late: bool,
}

/// It may stop early once the clock is up.
pub fn offer_best(
    tables: &Tables<'_>,
    suitability: &Suitability,
    hubs: &[usize],
    allows: &dyn Fn(usize, usize) -> bool,
    tracker: &mut Tracker<Solution>,
) {
    let (nodes, count, modes) = (tables.nodes, hubs.len(), &tables.model.modes);
    let unit = |k: usize, m: usize, mode: usize| match mode < modes.len() {
        true if k == m => 0.0,
        true => tables.unit_cost(k, m, mode),
        false => f64::INFINITY,
    };
    let links = hubs.iter().flat_map(|&k| hubs.iter().map(move |&m| (k, m)));
    let units = Vec::from_iter(links.map(|(k, m)| std::array::from_fn(|mode| unit(k, m, mode))));
    let cost = hubs.iter().map(|&hub| tables.model.hub_cost[hub]).sum();
    let dearest = units.iter().map(|units| units[modes.len() - 1]).fold(0.0, f64::max);
    let access: f64 = (0..nodes).flat_map(|node| hubs.iter().map(move |&hub| tables.access[(node, hub)])).sum();
    let mut search = Search {
        tables,
        suitability,
        hubs,
        ranks: hubs.iter().map(|&hub| tables.rank(hub)).collect(),
        units,
        capacities: modes.iter().map(|mode| tolerated(mode.capacity) * (1.0 + FLOW_SLACK)).collect(),
        potentials: Potentials::new(nodes, count),
        hub_of: vec![0; nodes],
        ceiling: 2.0 * hublab_methods::positive_or_one(cost + access + dearest * tables.total_flow),
        totals: vec![0.0; nodes * count],
        tracker,
        steps: 0,
        is_late: false,
    };
    let choices = |node: usize| (0..count).map(|hub| Choices::from(allows(node, hubs[hub])) << hub).sum();
    let mut state = State {
        waiting: sorted_by(0..nodes, |&node| -tables.supply[node] - tables.demand[node]),
        cost,
        loads: vec![0.0; count],
        links: vec![(0.0, Modes::MAX); count * count],
        choices: (0..nodes).map(choices).collect(),
        flows: vec![[0.0; 2]; nodes * count],
        potentials: vec![0.0; nodes * count],
        needs: vec![[Modes::MAX; 2]; nodes * count * count],
    };
    hubs.iter().enumerate().for_each(|(hub, &node)| search.place(&mut state, node, hub));
    if search.find_potentials(&mut state).is_some() {
        search.branch(&mut state);
    }
}

impl Search<'_> {
    fn cutoff(&self) -> f64 {
        self.ceiling.min(self.tracker.best_objective() * (1.0 - NOISE))
    }

    /// For a unit of flow in the cleanest of `modes` that holds `flow`; infinite if none does.
    #[inline]
    fn unit(&self, from: usize, to: usize, flow: f64, mut modes: Modes) -> f64 {
        while from != to && self.capacities.get(modes.trailing_zeros() as usize).is_some_and(|&most| flow > most) {
            modes &= modes - 1;
        }
        self.units[from * self.hubs.len() + to][modes.trailing_zeros() as usize]
    }

    fn place(&mut self, state: &mut State, node: usize, hub: usize) {
        let (tables, count) = (self.tables, self.hubs.len());
        self.hub_of[node] = self.hubs[hub];
        state.waiting.retain(|&other| other != node);
        state.cost += tables.access[(node, self.hubs[hub])];
        state.loads[hub] += tables.supply[node];
        for other in 0..count {
            let (flows, needs) = (state.flows[node * count + other], state.needs[(node * count + hub) * count + other]);
            for (way, link) in [hub * count + other, other * count + hub].into_iter().enumerate() {
                state.links[link] = (state.links[link].0 + flows[way], state.links[link].1 & needs[way]);
            }
        }
        let placed = (node, self.ranks[hub]);
        for &other in &state.waiting {
            let flows = &mut state.flows[other * count + hub];
            *flows = [flows[0] + tables.flow[(other, node)], flows[1] + tables.flow[(node, other)]];
            for own in each(state.choices[other]) {
                let (needs, end) = (&mut state.needs[(other * count + own) * count + hub], (other, self.ranks[own]));
                needs[0] &= self.suitability.between(end, placed);
                needs[1] &= self.suitability.between(placed, end);
                state.potentials[other * count + own] -= self.potentials.parts(other, node)[own];
            }
        }
    }

    /// The state's bound, after dropping the choices that cannot beat the cutoff. `None` if the state cannot.
    fn assess(&mut self, state: &mut State) -> Option<f64> {
        let (tables, count) = (self.tables, self.hubs.len());
        let rate = |(link, &(flow, modes)): (usize, &(f64, Modes))| self.unit(link / count, link % count, flow, modes);
        let rates = Vec::from_iter(state.links.iter().enumerate().map(rate));
        let mut bound = state.cost + rates.iter().zip(&state.links).map(|(rate, link)| rate * link.0).sum::<f64>();
        bound.is_finite().then_some(())?;
        // Several nodes may each move the same link to a dirtier mode, so only one of them can be charged for that.
        let (mut with_spoiling, mut leasts) = (vec![0.0; self.totals.len()], Vec::with_capacity(state.waiting.len()));
        for &node in &state.waiting {
            let mut least = [f64::INFINITY; 2];
            for hub in each(state.choices[node]) {
                let (at, mut spoiling) = (node * count + hub, 0.0);
                let mut total = tables.access[(node, self.hubs[hub])] + state.potentials[at];
                for other in 0..count {
                    let (flows, needs) = (state.flows[node * count + other], state.needs[at * count + other]);
                    for (way, (from, to)) in [(hub, other), (other, hub)].into_iter().enumerate() {
                        let (flow, modes) = state.links[from * count + to];
                        let rate = self.unit(from, to, flow + flows[way], modes & needs[way]);
                        total += rate * flows[way];
                        spoiling += (rate - rates[from * count + to]) * flow;
                    }
                }
                let fits =
                    state.loads[hub] + tables.supply[node] <= tables.hub_capacity[self.hubs[hub]] * (1.0 + FLOW_SLACK);
                if fits && (total + spoiling).is_finite() {
                    (self.totals[at], with_spoiling[at]) = (total, total + spoiling);
                    least = [least[0].min(total), least[1].min(total + spoiling)];
                } else {
                    state.choices[node] ^= 1 << hub;
                }
            }
            bound += least[0];
            leasts.push(least);
        }
        let cutoff = self.cutoff();
        (bound < cutoff).then_some(())?;
        for (&node, least) in state.waiting.iter().zip(leasts) {
            let is_hopeless = |hub: &usize| bound - least[0] + with_spoiling[node * count + hub] >= cutoff;
            state.choices[node] ^= each(state.choices[node]).filter(is_hopeless).map(|hub| 1 << hub).sum::<Choices>();
            (state.choices[node] != 0).then_some(())?;
        }
        Some(bound)
    }

    /// `None` if they show that the state cannot beat the cutoff.
    fn find_potentials(&mut self, state: &mut State) -> Option<()> {
        let (tables, count, cutoff) = (self.tables, self.hubs.len(), self.cutoff());
        for _ in 0..SWEEPS {
            self.assess(state)?;
            let (before, Self { potentials, totals, suitability, ranks, units, .. }) =
                (self.totals.clone(), &mut *self);
            for (at, &i) in state.waiting.iter().enumerate() {
                for &j in &state.waiting[..at] {
                    let way = |(i, k): (usize, usize), (j, m): (usize, usize)| {
                        let needs =
                            state.needs[(i * count + k) * count + m][0] & state.needs[(j * count + m) * count + k][1];
                        let modes =
                            state.links[k * count + m].1 & needs & suitability.between((i, ranks[k]), (j, ranks[m]));
                        units[k * count + m][modes.trailing_zeros() as usize] * tables.flow[(i, j)]
                    };
                    // No mode and no flow make no number, which `min` passes over.
                    let cost = |k: usize, m: usize| (way((i, k), (j, m)) + way((j, m), (i, k))).min(cutoff);
                    potentials.balance([i, j], [state.choices[i], state.choices[j]], totals, cost);
                }
            }
            for (potential, (after, before)) in state.potentials.iter_mut().zip(totals.iter().zip(before)) {
                *potential += after - before;
            }
        }
        Some(())
    }

    fn branch(&mut self, state: &mut State) {
        self.steps += 1;
        self.is_late |= self.steps.is_multiple_of(STEPS_BETWEEN_CLOCK_READINGS) && self.tracker.clock().is_up();
        if self.is_late || self.assess(state).is_none() {
            return;
        }
        let count = self.hubs.len();
        let settled = state.waiting.iter().find(|&&node| state.choices[node].is_power_of_two());
        if let Some(&node) = settled.or(state.waiting.first()) {
            for hub in sorted_by(each(state.choices[node]), |&hub| self.totals[node * count + hub]) {
                let mut next = state.clone();
                self.place(&mut next, node, hub);
                self.branch(&mut next);
            }
        } else if let Some((objective, solution)) = Evaluator::default().feasible(self.tables, &self.hub_of) {
            self.tracker.offer(objective, || solution);
        }
    }
}
