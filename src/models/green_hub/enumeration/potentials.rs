//! Splits the cost between each two nodes into a part at each, so that the nodes' least costs add up to a high bound.
//!
//! It is ascent on the dual of the pairwise relaxation, one pair at a time (Tourani, Shekhovtsov, Rother and
//! Savchynskyy 2018). With the parts u and v:
//!
//! ```text
//! u_k + v_m ≤ cost_km   for the hubs k and m that the two nodes may have
//! ```

/// A set of hubs, as bits.
pub type Choices = u32;

pub fn each(choices: Choices) -> impl Iterator<Item = usize> + Clone {
    hublab_methods::members(choices.into())
}

pub struct Potentials {
    nodes: usize,
    hubs: usize,
    /// By node, the other node, and the first one's hub.
    parts: Vec<f64>,
    costs: Vec<f64>,
}

impl Potentials {
    pub fn new(nodes: usize, hubs: usize) -> Self {
        Self { nodes, hubs, parts: vec![0.0; nodes * nodes * hubs], costs: vec![0.0; hubs * hubs] }
    }

    /// By the hub of `node`: its part of the cost between it and `other`.
    #[inline]
    pub fn parts(&self, node: usize, other: usize) -> &[f64] {
        &self.parts[(node * self.nodes + other) * self.hubs..][..self.hubs]
    }

    /// Splits one pair's finite `cost` anew. `totals` are each node's costs by hub, with all its parts.
    #[inline]
    pub fn balance(
        &mut self,
        pair: [usize; 2],
        choices: [Choices; 2],
        totals: &mut [f64],
        cost: impl Fn(usize, usize) -> f64,
    ) {
        let (hubs, [ones, others]) = (self.hubs, choices.map(each));
        let parts = [0, 1].map(|side| (pair[side] * self.nodes + pair[1 - side]) * hubs);
        let own = pair.map(|node| node * hubs);
        let mut rest = [[0.0; Choices::BITS as usize]; 2];
        for side in 0..2 {
            each(choices[side])
                .for_each(|hub| rest[side][hub] = totals[own[side] + hub] - self.parts[parts[side] + hub]);
        }
        for k in ones.clone() {
            let mut best = f64::MAX;
            for m in others.clone() {
                let joint = rest[0][k] + rest[1][m] + cost(k, m);
                self.costs[k * hubs + m] = joint;
                best = if joint < best { joint } else { best };
            }
            totals[own[0] + k] = 0.5 * best;
        }
        for m in others.clone() {
            totals[own[1] + m] = least(ones.clone().map(|k| self.costs[k * hubs + m] - totals[own[0] + k]));
            self.parts[parts[1] + m] = totals[own[1] + m] - rest[1][m];
        }
        for k in ones {
            totals[own[0] + k] = least(others.clone().map(|m| self.costs[k * hubs + m] - totals[own[1] + m]));
            self.parts[parts[0] + k] = totals[own[0] + k] - rest[0][k];
        }
    }
}

#[inline]
fn least(values: impl Iterator<Item = f64>) -> f64 {
    values.fold(f64::MAX, |least, value| if value < least { value } else { least })
}
