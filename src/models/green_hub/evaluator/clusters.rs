//! An allocation, grouped by hub.

use hublab_methods::{refill, tolerated};

use crate::tables::Tables;

#[derive(Default)]
pub struct Clusters {
    pub hubs: Vec<usize>,
    /// By node: its hub's rank, and the times to that hub and from it.
    pub ranks: Vec<usize>,
    pub collections: Vec<f64>,
    pub deliveries: Vec<f64>,
    /// By mode and rank: what a link there can carry, which is negative if the hub lacks the mode.
    pub capacities: Vec<f64>,
    /// The nodes by their hub's rank, and where each hub's begin.
    members: Vec<usize>,
    starts: Vec<usize>,
}

impl Clusters {
    pub fn load(&mut self, tables: &Tables<'_>, hub_of: &[usize]) {
        let Self { hubs, ranks, members, starts, collections, deliveries, capacities } = self;
        hubs.clear();
        hubs.extend((0..tables.nodes).filter(|&node| hub_of[node] == node));
        refill(ranks, tables.nodes, 0);
        hubs.iter().enumerate().for_each(|(rank, &hub)| ranks[hub] = rank);
        refill(starts, hubs.len() + 1, 0);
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
        capacities.clear();
        for mode in &tables.model.modes {
            let choices = [-1.0, tolerated(mode.capacity)];
            capacities.extend(hubs.iter().map(|&hub| choices[usize::from(mode.is_available[hub])]));
        }
        if let Some(timing) = &tables.model.timing {
            collections.clear();
            collections.extend(hub_of.iter().enumerate().map(|(i, &k)| timing.time[(i, k)]));
            deliveries.clear();
            deliveries.extend(hub_of.iter().enumerate().map(|(j, &m)| timing.time[(m, j)]));
        }
    }

    /// In rising order.
    #[inline]
    pub fn members(&self, rank: usize) -> &[usize] {
        &self.members[self.starts[rank]..self.starts[rank + 1]]
    }
}
