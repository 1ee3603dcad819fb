//! Minimum-cost flow by successive shortest paths (Ahuja, Magnanti and Orlin 1993, section 9.7), for its dual prices.
//!
//! Each path is the shortest under the reduced costs  cost_ij − price_i + price_j ≥ 0, and the prices then move to make it tight.

use super::refill;

/// Amounts below this count as nothing.
pub const DUST: f64 = 1e-12;

/// A network with its flow so far.
pub trait Residual {
    /// Shows each node to which a little more can go from this one, with the reduced cost of that.
    fn arcs(&self, from: usize, prices: &[f64], show: impl FnMut(usize, f64));
    /// How much can go at that cost.
    fn room(&self, from: usize, to: usize) -> f64;
    fn send(&mut self, from: usize, to: usize, amount: f64);
}

/// A solver whose buffers are reused.
#[derive(Clone, Default)]
pub struct MinCostFlow {
    /// By node: what one more unit of supply there would cost.
    pub prices: Vec<f64>,
    /// By node: the supply that is left, or if negative the demand.
    balances: Vec<f64>,
    distances: Vec<f64>,
    parents: Vec<usize>,
    /// The nodes that are reached, and not yet settled.
    frontier: Vec<usize>,
}

impl MinCostFlow {
    /// Sends each node's supply to the demands, which are the negative `balances`. No arc may cost less than nothing.
    pub fn solve(&mut self, network: &mut impl Residual, balances: impl Iterator<Item = f64>) {
        self.balances.clear();
        self.balances.extend(balances);
        refill(&mut self.prices, self.balances.len(), 0.0);
        self.parents.resize(self.balances.len(), 0);
        for source in 0..self.balances.len() {
            while self.balances[source] > DUST {
                let Some(sink) = self.shortest_path(network, source) else { break };
                let back = std::iter::successors(Some(sink), |&node| Some(self.parents[node]));
                let path = back.take_while(|&node| node != source).map(|node| (self.parents[node], node));
                let most = self.balances[source].min(-self.balances[sink]);
                let amount = path.clone().map(|(from, to)| network.room(from, to)).fold(most, f64::min);
                path.for_each(|(from, to)| network.send(from, to, amount));
                self.balances[source] -= amount;
                self.balances[sink] += amount;
            }
        }
    }

    /// Finds the nearest demand by Dijkstra's method, and moves the prices.
    fn shortest_path(&mut self, network: &impl Residual, source: usize) -> Option<usize> {
        let Self { prices, balances, distances, parents, frontier } = self;
        refill(distances, balances.len(), f64::INFINITY);
        frontier.clear();
        let (mut from, mut length) = (source, 0.0);
        distances[source] = 0.0;
        while balances[from] >= -DUST {
            network.arcs(from, prices, |to, reduced_cost| {
                let through = if reduced_cost > 0.0 { length + reduced_cost } else { length };
                if through < distances[to] {
                    frontier.extend(distances[to].is_infinite().then_some(to));
                    (distances[to], parents[to]) = (through, from);
                }
            });
            // Most arcs that carry flow are tight, and no node can be nearer than the end of one.
            let tight = frontier.iter().rposition(|&node| distances[node] == length);
            from = frontier
                .swap_remove(tight.or_else(|| crate::least_by(0..frontier.len(), |&at| distances[frontier[at]]))?);
            length = distances[from];
        }
        prices.iter_mut().zip(distances).for_each(|(price, distance)| *price += (length - *distance).max(0.0));
        Some(from)
    }
}
