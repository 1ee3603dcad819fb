//! One pair's subproblem on the truck links: a minimum-cost flow in which exceeding a capacity has a price.

use hublab_methods::min_cost_flow::{DUST, MinCostFlow, Residual};

/// Between any two nodes, flow up to the link's capacity pays its cost, and more pays `overflow`.
pub struct Transshipment {
    pub size: usize,
    /// By two nodes.
    costs: Vec<f64>,
    capacities: Vec<f64>,
    flows: Vec<f64>,
    pub overflow: f64,
}

impl Transshipment {
    pub fn new(size: usize, costs: Vec<f64>, capacities: Vec<f64>) -> Self {
        // No path that a solution needs has more than two links.
        let overflow = 2.0 * costs.iter().copied().fold(0.0, f64::max);
        Self { size, flows: vec![0.0; costs.len()], costs, capacities, overflow }
    }

    /// Leaves the nodes' prices in the `solver`.
    pub fn solve(&mut self, solver: &mut MinCostFlow, balances: impl Iterator<Item = f64>) {
        self.flows.fill(0.0);
        solver.solve(self, balances);
    }

    /// The cost of sending a little more from one node to another, and how much can go at that cost.
    #[inline]
    fn step(&self, from: usize, to: usize) -> (f64, f64) {
        let (along, against) = (from * self.size + to, to * self.size + from);
        match (self.flows[against], self.capacities[along] - self.flows[along]) {
            (back, _) if back > self.capacities[against] + DUST => (-self.overflow, back - self.capacities[against]),
            (back, _) if back > DUST => (-self.costs[against], back),
            (_, room) if room > DUST => (self.costs[along], room),
            _ => (self.overflow, f64::INFINITY),
        }
    }
}

impl Residual for Transshipment {
    #[inline]
    fn arcs(&self, from: usize, prices: &[f64], mut show: impl FnMut(usize, f64)) {
        (0..self.size).for_each(|to| show(to, self.step(from, to).0 - prices[from] + prices[to]));
    }

    fn room(&self, from: usize, to: usize) -> f64 {
        self.step(from, to).1
    }

    fn send(&mut self, from: usize, to: usize, amount: f64) {
        let (along, against) = (from * self.size + to, to * self.size + from);
        if self.flows[against] > DUST { self.flows[against] -= amount } else { self.flows[along] += amount }
    }
}
