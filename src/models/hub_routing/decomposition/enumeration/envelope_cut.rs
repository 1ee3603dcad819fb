//! A cut that is not linear in the sites: the lower envelope of each hub's reduced costs bounds it under any multipliers.
//!
//! ```text
//! cost ≥ Σ_i π_i + Σ_{j with customers} min over j's columns D of (routes_j(D) + multiplier_j·traffic(D) − π(D))
//! ```

use crate::decomposition::columns::{Columns, Source, front};
use crate::decomposition::multipliers::{Multiplier, Prices};

pub struct EnvelopeCut {
    pub prices: Prices,
    constant: f64,
    /// By hub: the traffic and the reduced cost of each column that some multiplier from zero up prefers.
    by_hub: Vec<Vec<[f64; 2]>>,
}

impl EnvelopeCut {
    pub fn new(columns: &Columns<'_, impl Source>, prices: Prices) -> Self {
        let by_hub = columns.by_hub.iter().map(|own| lower_hull(front(own, &prices))).collect();
        Self { by_hub, constant: prices.of(columns.traffic.everyone), prices }
    }

    /// The multipliers must be the same in both directions, and not negative.
    pub fn bound(&self, multipliers: &[Multiplier]) -> f64 {
        let least = |multiplier: &Multiplier| {
            let hull = self.by_hub[multiplier.hub].iter();
            hull.map(|[traffic, reduced_cost]| reduced_cost + multiplier.leaving * traffic)
                .fold(f64::INFINITY, f64::min)
        };
        self.constant + multipliers.iter().map(least).sum::<f64>()
    }
}

/// Of `points` that come from left to right, by Andrew's (1979) monotone chain.
fn lower_hull(points: impl Iterator<Item = [f64; 2]>) -> Vec<[f64; 2]> {
    let mut hull = Vec::<[f64; 2]>::new();
    for point in points {
        while let [.., a, b] = hull[..]
            && (b[0] - a[0]) * (point[1] - a[1]) <= (b[1] - a[1]) * (point[0] - a[0])
        {
            hull.pop();
        }
        hull.push(point);
    }
    hull
}
