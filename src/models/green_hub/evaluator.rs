//! The price of a whole allocation.
//!
//! A link's price follows from its two clusters alone. It is summed in one order, whether it is priced with its whole
//! row or by itself, so what is kept from an earlier allocation changes no bit of the result.

use super::tables::Tables;
use super::{Link, Solution, hubs_of};
use crate::methods::Price;
use crate::methods::lanes::vectorised;
use crate::model::Node;

/// A hub's links are priced in one pass over all nodes once one node in this many is in a changed cluster.
const WHOLE_ROW_ONE_IN: usize = 5;
const CHANGED: usize = usize::MAX;

/// An allocation with each link's mode and price, by the ranks of two hubs.
#[derive(Clone, Default)]
pub struct Priced {
    hub_of: Vec<usize>,
    hubs: Vec<usize>,
    pub links: Vec<(usize, Price)>,
}

/// Each link's mode, by the ranks of its hubs.
pub type Modes<'a> = Option<&'a dyn Fn(usize, usize) -> usize>;

/// What crosses a link: the flow, and the least time that any of its pairs has left for it.
type Traffic = [f64; 2];
const NO_TRAFFIC: Traffic = [0.0, f64::INFINITY];

/// Reuses its buffers.
#[derive(Default)]
pub struct Evaluator {
    pub last: Priced,
    /// By node: its hub's rank, and the time from there.
    ranks: Vec<usize>,
    deliveries: Vec<f64>,
    /// The nodes by their hub's rank, and where each hub's begin.
    members: Vec<usize>,
    starts: Vec<usize>,
    /// By rank: the hub's earlier rank, unless its cluster has changed.
    earlier_ranks: Vec<usize>,
    /// From the hub in hand: by node, and by rank.
    flows: Vec<f64>,
    spares: Vec<f64>,
    row: Vec<Traffic>,
    lateness: Vec<i64>,
}

fn refill<T: Clone>(buffer: &mut Vec<T>, length: usize, value: T) {
    buffer.clear();
    buffer.resize(length, value);
}

#[inline(always)]
fn lesser(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

impl Evaluator {
    /// Each link takes its best mode.
    pub fn price(&mut self, tables: &Tables<'_>, hub_of: &[usize]) -> Price {
        self.price_after(&Priced::default(), tables, hub_of, None)
    }

    /// Prices only the links that differ from those of `earlier`, which had `modes` of its own if this has.
    pub fn price_after(&mut self, earlier: &Priced, tables: &Tables<'_>, hub_of: &[usize], modes: Modes<'_>) -> Price {
        self.group(tables, hub_of);
        let changed_nodes = self.compare(earlier, hub_of);
        let (count, mut total) = (self.last.hubs.len(), Price::default());
        let mut links = std::mem::take(&mut self.last.links);
        links.clear();
        for from in 0..count {
            let (k, members, earlier_from) = (self.last.hubs[from], self.cluster(from), self.earlier_ranks[from]);
            total += Price {
                cost: tables.model.hub_cost[k] + members.iter().map(|&i| tables.access[(i, k)]).sum::<f64>(),
                violation: tables.overload(members.iter().map(|&i| tables.supply[i]).sum(), tables.hub_capacity[k]),
            };
            let is_whole = earlier_from == CHANGED || WHOLE_ROW_ONE_IN * changed_nodes > tables.nodes;
            if is_whole {
                vectorised(
                    #[inline(always)]
                    || self.add_up_row(tables, from),
                );
            }
            let width = earlier.hubs.len();
            let known = if earlier_from == CHANGED { &[] } else { &earlier.links[earlier_from * width..][..width] };
            for to in 0..count {
                let mode = modes.map(|mode_of| mode_of(from, to));
                let link = match known.get(self.earlier_ranks[to]) {
                    Some(&link) if mode.is_none_or(|mode| mode == link.0) => link,
                    _ => {
                        let traffic = if is_whole { self.row[to] } else { self.traffic(tables, from, to) };
                        self.price_link(tables, [from, to], traffic, mode)
                    }
                };
                links.push(link);
                total += link.1;
            }
        }
        self.last.links = links;
        total
    }

    fn cluster(&self, rank: usize) -> &[usize] {
        &self.members[self.starts[rank]..self.starts[rank + 1]]
    }

    fn group(&mut self, tables: &Tables<'_>, hub_of: &[usize]) {
        let Self { last, ranks, members, starts, deliveries, .. } = self;
        hub_of.clone_into(&mut last.hub_of);
        last.hubs.clear();
        last.hubs.extend((0..tables.nodes).filter(|&node| hub_of[node] == node));
        refill(ranks, tables.nodes, 0);
        last.hubs.iter().enumerate().for_each(|(rank, &hub)| ranks[hub] = rank);
        refill(starts, last.hubs.len() + 1, 0);
        for node in 0..tables.nodes {
            ranks[node] = ranks[hub_of[node]];
            starts[ranks[node]] += 1;
        }
        (1..starts.len()).for_each(|rank| starts[rank] += starts[rank - 1]);
        members.resize(tables.nodes, 0);
        for node in (0..tables.nodes).rev() {
            starts[ranks[node]] -= 1;
            members[starts[ranks[node]]] = node;
        }
        refill(deliveries, tables.nodes, 0.0);
        if let Some(timing) = &tables.model.timing {
            deliveries.iter_mut().zip(hub_of).enumerate().for_each(|(j, (time, &m))| *time = timing.time[(m, j)]);
        }
    }

    /// Finds the clusters that `earlier` has too, and counts the nodes of the others.
    fn compare(&mut self, earlier: &Priced, hub_of: &[usize]) -> usize {
        refill(&mut self.earlier_ranks, self.last.hubs.len(), CHANGED);
        for (rank, &hub) in earlier.hubs.iter().enumerate().filter(|&(_, &hub)| hub_of[hub] == hub) {
            self.earlier_ranks[self.ranks[hub]] = rank;
        }
        for (&old, &new) in earlier.hub_of.iter().zip(hub_of).filter(|(old, new)| old != new) {
            for hub in [old, new].into_iter().filter(|&hub| hub_of[hub] == hub) {
                self.earlier_ranks[self.ranks[hub]] = CHANGED;
            }
        }
        self.ranks.iter().filter(|&&rank| self.earlier_ranks[rank] == CHANGED).count()
    }

    /// The traffic on all of a hub's links.
    #[inline(always)]
    fn add_up_row(&mut self, tables: &Tables<'_>, from: usize) {
        refill(&mut self.flows, tables.nodes, 0.0);
        refill(&mut self.spares, tables.nodes, f64::INFINITY);
        for &i in &self.members[self.starts[from]..self.starts[from + 1]] {
            self.flows.iter_mut().zip(tables.flow.row(i)).for_each(|(sum, flow)| *sum += flow);
            if let (Some(allowance), Some(timing)) = (&tables.allowance, &tables.model.timing) {
                let (collection, spares) = (timing.time[(i, self.last.hubs[from])], self.spares.iter_mut());
                spares.zip(allowance.row(i)).for_each(|(spare, allowed)| *spare = lesser(allowed - collection, *spare));
            }
        }
        refill(&mut self.row, self.last.hubs.len(), NO_TRAFFIC);
        let by_node = self.flows.iter().zip(&self.spares).zip(&self.deliveries);
        for (&to, ((flow, spare), delivery)) in self.ranks.iter().zip(by_node) {
            let traffic = &mut self.row[to];
            *traffic = [traffic[0] + flow, lesser(spare - delivery, traffic[1])];
        }
    }

    #[inline]
    fn traffic(&self, tables: &Tables<'_>, from: usize, to: usize) -> Traffic {
        let ([k, m], mut traffic) = ([from, to].map(|rank| self.last.hubs[rank]), NO_TRAFFIC);
        for &j in self.cluster(to) {
            let (mut flow, arriving) = (0.0, tables.reverse_flow.row(j));
            for &i in self.cluster(from) {
                (flow, traffic[1]) = (flow + arriving[i], lesser(tables.spare_time(i, k, m, j), traffic[1]));
            }
            traffic[0] += flow;
        }
        traffic
    }

    /// In the given mode, or else the best. The pairs' lateness is added up only if it can matter.
    #[inline(always)]
    fn price_link(
        &mut self,
        tables: &Tables<'_>,
        [from, to]: [usize; 2],
        [flow, spare]: Traffic,
        given: Option<usize>,
    ) -> (usize, Price) {
        let ([k, m], kinds) = ([from, to].map(|rank| self.last.hubs[rank]), tables.model.modes.len());
        let is_on_time = |mode: usize| tables.link_time(k, m, mode) <= spare;
        for mode in given.map_or(0..kinds, |mode| mode..mode + 1).filter(|&mode| is_on_time(mode)) {
            let price = tables.price_in_mode(k, m, mode, flow, 0);
            if price.violation == 0.0 || given.is_some() {
                return (mode, price);
            }
        }
        let mut lateness = std::mem::take(&mut self.lateness);
        refill(&mut lateness, kinds, 0);
        for &i in self.cluster(from) {
            self.cluster(to).iter().for_each(|&j| tables.add_lateness((i, k, m, j), 1, &mut lateness));
        }
        self.lateness = lateness;
        match given {
            Some(mode) => (mode, tables.price_in_mode(k, m, mode, flow, self.lateness[mode])),
            None => tables.best_mode(k, m, flow, &self.lateness),
        }
    }

    /// The solution last priced, whose allocation is `hub_of`.
    pub fn solution(&self, tables: &Tables<'_>, hub_of: &[usize]) -> Solution {
        let Priced { hubs, links, .. } = &self.last;
        let ends = hubs.iter().flat_map(|&from| hubs.iter().map(move |&to| (from, to)));
        let links = ends.zip(links).filter(|((from, to), _)| from != to);
        Solution {
            hubs: Some(Node::list(hubs_of(hub_of))),
            allocation: Node::list(hub_of.iter().copied()),
            links: links
                .map(|((from, to), &(mode, _))| Link {
                    from: Node::at(from),
                    to: Node::at(to),
                    mode: tables.model.modes[mode].name.clone(),
                })
                .collect(),
        }
    }

    /// The allocation's objective and solution, if it is feasible.
    pub fn feasible(&mut self, tables: &Tables<'_>, hub_of: &[usize]) -> Option<(f64, Solution)> {
        let price = self.price(tables, hub_of);
        (price.violation == 0.0).then(|| (price.cost, self.solution(tables, hub_of)))
    }
}
