//! Dual prices of small, dense transportation problems: the subproblem of single allocation.
//!
//! ```text
//! maximise  Σ_s supply_s·u_s + Σ_t demand_t·v_t   subject to  u_s + v_t ≤ cost_st
//! ```

use super::benders::CORE_SHARE;
use super::min_cost_flow::{DUST, MinCostFlow, Residual};
use super::refill;

/// Every site gets this much, so that each has a tight price.
const LEAST_WEIGHT: f64 = 1e-9;

/// A solver whose buffers are reused.
#[derive(Clone, Default)]
pub struct Transport {
    /// With `source_prices[s] + sink_prices[t] ≤ cost[s][t]`, and equality wherever something is sent.
    pub source_prices: Vec<f64>,
    pub sink_prices: Vec<f64>,
    flow: Vec<f64>,
    solver: MinCostFlow,
}

/// The sources come first, and then the sinks. Costs and flows have a row for each source.
struct Bipartite<'a> {
    sources: usize,
    sinks: usize,
    costs: &'a [f64],
    flow: &'a mut [f64],
}

impl Bipartite<'_> {
    fn cell(&self, source: usize, sink: usize) -> usize {
        source * self.sinks + sink - self.sources
    }
}

impl Residual for Bipartite<'_> {
    #[inline]
    fn arcs(&self, from: usize, prices: &[f64], mut show: impl FnMut(usize, f64)) {
        if from < self.sources {
            let sinks = self.costs[from * self.sinks..][..self.sinks].iter().zip(&prices[self.sources..]);
            (self.sources..).zip(sinks).for_each(|(to, (cost, price))| show(to, cost - prices[from] + price));
        } else {
            (0..self.sources).filter(|&to| self.room(from, to) > DUST).for_each(|to| show(to, 0.0));
        }
    }

    fn room(&self, from: usize, to: usize) -> f64 {
        if from < to { f64::INFINITY } else { self.flow[self.cell(to, from)] }
    }

    fn send(&mut self, from: usize, to: usize, amount: f64) {
        self.flow[self.cell(from.min(to), from.max(to))] += if from < to { amount } else { -amount };
    }
}

impl Transport {
    /// The prices for two points that each spread one unit over the same sites, among ties the best at their cores.
    pub fn solve_between(&mut self, sites: usize, share: impl Fn(usize, usize) -> [f64; 2], costs: &[f64]) {
        let [supplies, demands] = [0, 1].map(|end| {
            let weights = (0..sites)
                .map(|site| share(end, site))
                .map(|[point, core]| point + CORE_SHARE * core + LEAST_WEIGHT)
                .collect::<Vec<_>>();
            let total: f64 = weights.iter().sum();
            weights.into_iter().map(|weight| weight / total).collect::<Vec<_>>()
        });
        self.solve(&supplies, &demands, costs);
    }

    /// `costs` has a row for each source. The demands add up to no less than the supplies.
    pub fn solve(&mut self, supplies: &[f64], demands: &[f64], costs: &[f64]) {
        refill(&mut self.flow, costs.len(), 0.0);
        let network = &mut Bipartite { sources: supplies.len(), sinks: demands.len(), costs, flow: &mut self.flow };
        self.solver.solve(network, supplies.iter().copied().chain(demands.iter().map(|demand| -demand)));
        let (sources, sinks) = self.solver.prices.split_at(supplies.len());
        sources.clone_into(&mut self.source_prices);
        self.sink_prices.clear();
        self.sink_prices.extend(sinks.iter().map(|price| -price));
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;

    #[test]
    fn the_prices_are_feasible_and_their_value_is_the_flows_cost() {
        let mut rng = crate::seeded(1);
        let mut transport = Transport::default();
        for _ in 0..500 {
            let [supplies, demands] = [(); 2].map(|()| {
                let shares: Vec<f64> = (0..rng.random_range(1..8)).map(|_| f64::from(rng.random_range(1..5))).collect();
                shares.iter().map(|share| share / shares.iter().sum::<f64>()).collect::<Vec<_>>()
            });
            let costs: Vec<f64> =
                (0..supplies.len() * demands.len()).map(|_| f64::from(rng.random_range(0..20))).collect();
            transport.solve(&supplies, &demands, &costs);
            let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(x, y)| x * y).sum::<f64>();
            let value = dot(&supplies, &transport.source_prices) + dot(&demands, &transport.sink_prices);
            assert!((value - dot(&costs, &transport.flow)).abs() < 1e-9);
            assert!((transport.flow.iter().sum::<f64>() - 1.0).abs() < 1e-9);
            for (at, cost) in costs.iter().enumerate() {
                assert!(
                    transport.source_prices[at / demands.len()] + transport.sink_prices[at % demands.len()]
                        <= cost + 1e-9
                );
            }
        }
    }
}
