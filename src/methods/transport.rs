//! Dual prices of small, dense transportation problems: the subproblem of single allocation.
//!
//! ```text
//! maximise  Σ_s supply_s·u_s + Σ_t demand_t·v_t   subject to  u_s + v_t ≤ cost_st
//! ```

use super::benders::CORE_SHARE;
use super::refill;

/// Amounts below this count as nothing.
const DUST: f64 = 1e-12;
/// Every site gets this much, so that each has a tight price.
const LEAST_WEIGHT: f64 = 1e-9;

/// A solver whose buffers are reused.
#[derive(Clone, Default)]
pub struct Transport {
    /// With `source_prices[s] + sink_prices[t] ≤ cost[s][t]`, and equality wherever something is sent.
    pub source_prices: Vec<f64>,
    pub sink_prices: Vec<f64>,
    flow: Vec<f64>,
    unmet: Vec<f64>,
    sink_distance: Vec<f64>,
    source_distance: Vec<f64>,
    /// The source from which a sink was reached, and the sink from which a source was.
    sink_parent: Vec<usize>,
    source_parent: Vec<usize>,
    is_settled: Vec<bool>,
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

    /// Successive shortest paths. `costs` has a row for each source; supplies and demands have the same total.
    pub fn solve(&mut self, supplies: &[f64], demands: &[f64], costs: &[f64]) {
        let sinks = demands.len();
        refill(&mut self.source_prices, supplies.len(), 0.0);
        refill(&mut self.sink_prices, sinks, 0.0);
        refill(&mut self.flow, costs.len(), 0.0);
        self.unmet.clear();
        self.unmet.extend(demands);
        for (source, &supply) in supplies.iter().enumerate() {
            let row = &costs[source * sinks..][..sinks];
            self.source_prices[source] =
                row.iter().zip(&self.sink_prices).map(|(cost, price)| cost - price).fold(f64::MAX, f64::min);
            let mut left = supply;
            while left > DUST {
                let Some(sink) = self.shortest_path(source, costs) else { break };
                left -= self.augment(source, sink, left);
            }
        }
    }

    /// Finds the nearest sink with unmet demand, and moves the prices so that the path to it is tight.
    fn shortest_path(&mut self, start: usize, costs: &[f64]) -> Option<usize> {
        let sinks = self.unmet.len();
        refill(&mut self.sink_distance, sinks, f64::INFINITY);
        refill(&mut self.sink_parent, sinks, start);
        refill(&mut self.is_settled, sinks, false);
        refill(&mut self.source_distance, start + 1, f64::INFINITY);
        self.source_parent.resize(start + 1, 0);
        self.reach(start, 0.0, costs);
        let (end, length) = loop {
            let open = (0..sinks).filter(|&sink| !self.is_settled[sink]);
            let sink = open.reduce(|a, b| if self.sink_distance[b] < self.sink_distance[a] { b } else { a })?;
            let distance = self.sink_distance[sink];
            if self.unmet[sink] > DUST {
                break (sink, distance);
            }
            self.is_settled[sink] = true;
            for source in 0..start {
                if self.flow[source * sinks + sink] > DUST && self.source_distance[source].is_infinite() {
                    self.source_parent[source] = sink;
                    self.reach(source, distance, costs);
                }
            }
        };
        self.source_prices
            .iter_mut()
            .zip(&self.source_distance)
            .for_each(|(price, distance)| *price += (length - distance).max(0.0));
        self.sink_prices
            .iter_mut()
            .zip(&self.sink_distance)
            .for_each(|(price, distance)| *price -= (length - distance).max(0.0));
        Some(end)
    }

    fn reach(&mut self, source: usize, distance: f64, costs: &[f64]) {
        let sinks = self.unmet.len();
        self.source_distance[source] = distance;
        for (sink, cost) in costs[source * sinks..][..sinks].iter().enumerate() {
            let through = distance + cost - self.source_prices[source] - self.sink_prices[sink];
            if through < self.sink_distance[sink] && !self.is_settled[sink] {
                (self.sink_distance[sink], self.sink_parent[sink]) = (through, source);
            }
        }
    }

    /// Sends as much as the path allows, and returns that amount.
    fn augment(&mut self, start: usize, end: usize, supply: f64) -> f64 {
        let sinks = self.unmet.len();
        let (sink_parent, source_parent) = (&self.sink_parent, &self.source_parent);
        let path = || {
            std::iter::successors(Some(end), |&sink| {
                Some(sink_parent[sink]).filter(|&source| source != start).map(|source| source_parent[source])
            })
        };
        let backward = path().skip(1).zip(path()).map(|(earlier, sink)| self.flow[sink_parent[sink] * sinks + earlier]);
        let amount = backward.fold(supply.min(self.unmet[end]), f64::min);
        for sink in path() {
            let source = sink_parent[sink];
            self.flow[source * sinks + sink] += amount;
            if source != start {
                self.flow[source * sinks + source_parent[source]] -= amount;
            }
        }
        self.unmet[end] -= amount;
        amount
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;

    #[test]
    fn the_prices_are_feasible_and_worth_as_much_as_the_flow_costs() {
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
            let worth = dot(&supplies, &transport.source_prices) + dot(&demands, &transport.sink_prices);
            assert!((worth - dot(&costs, &transport.flow)).abs() < 1e-9);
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
