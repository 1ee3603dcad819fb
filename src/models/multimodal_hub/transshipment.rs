//! Node prices of a small minimum-cost flow problem: one pair's subproblem on the truck links.

/// Amounts below this count as nothing.
const DUST: f64 = 1e-12;

/// Between any two nodes, flow up to the link's capacity pays its cost, and more pays `overflow`.
#[derive(Default)]
pub struct Transshipment {
    /// By two nodes.
    pub costs: Vec<f64>,
    pub capacities: Vec<f64>,
    pub overflow: f64,
    /// By node: its supply, or if negative its demand. Solving uses them up.
    pub balances: Vec<f64>,
    /// What one more unit of supply at each node would cost.
    pub prices: Vec<f64>,
    flows: Vec<f64>,
    distances: Vec<f64>,
    parents: Vec<usize>,
    open: Vec<usize>,
}

impl Transshipment {
    /// The cost of sending a little more from one node to another, and how much can go at that cost.
    #[inline]
    fn step(&self, from: usize, to: usize) -> (f64, f64) {
        let (along, against) = (from * self.balances.len() + to, to * self.balances.len() + from);
        match (self.flows[against], self.capacities[along] - self.flows[along]) {
            (back, _) if back > self.capacities[against] + DUST => (-self.overflow, back - self.capacities[against]),
            (back, _) if back > DUST => (-self.costs[against], back),
            (_, room) if room > DUST => (self.costs[along], room),
            _ => (self.overflow, f64::INFINITY),
        }
    }

    /// Successive shortest paths.
    pub fn solve(&mut self) {
        let size = self.balances.len();
        for (buffer, length) in [(&mut self.flows, size * size), (&mut self.prices, size), (&mut self.distances, size)]
        {
            buffer.clear();
            buffer.resize(length, 0.0);
        }
        self.parents.resize(size, 0);
        for source in 0..size {
            while self.balances[source] > DUST {
                let Some(sink) = self.shortest_path(source) else { break };
                let path = || {
                    std::iter::successors(Some(sink), |&node| Some(self.parents[node]))
                        .take_while(|&node| node != source)
                };
                let amount = path()
                    .map(|node| self.step(self.parents[node], node).1)
                    .fold(self.balances[source].min(-self.balances[sink]), f64::min);
                let mut node = sink;
                while node != source {
                    let (along, against) = (self.parents[node] * size + node, node * size + self.parents[node]);
                    if self.flows[against] > DUST {
                        self.flows[against] -= amount
                    } else {
                        self.flows[along] += amount
                    }
                    node = self.parents[node];
                }
                self.balances[source] -= amount;
                self.balances[sink] += amount;
            }
        }
    }

    /// Finds the nearest demand, and moves the prices so that the path to it is tight.
    fn shortest_path(&mut self, source: usize) -> Option<usize> {
        self.distances.fill(f64::INFINITY);
        self.distances[source] = 0.0;
        self.open.clear();
        self.open.extend(0..self.balances.len());
        loop {
            let nearest = hublab_methods::least_by(0..self.open.len(), |&at| self.distances[self.open[at]])?;
            let from = self.open.swap_remove(nearest);
            let length = self.distances[from];
            if self.balances[from] < -DUST {
                self.prices
                    .iter_mut()
                    .zip(&self.distances)
                    .for_each(|(price, distance)| *price += (length - distance).max(0.0));
                return Some(from);
            }
            for &to in &self.open {
                let through = length + self.step(from, to).0 - self.prices[from] + self.prices[to];
                if through < self.distances[to] {
                    (self.distances[to], self.parents[to]) = (through, from);
                }
            }
        }
    }
}
