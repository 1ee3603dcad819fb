//! A cut that is not linear in the sites: it bounds the cost of any hubs under any tolls.
//!
//! ```text
//! cost ≥ Σ_i π_i + Σ_{j with customers} min over j's districts D of (routes_j(D) + toll_j·traffic(D) − π(D))
//! ```

use super::districts::{District, Districts, records};
use super::tolls::{Prices, Toll};

pub struct Fronts {
    pub prices: Prices,
    constant: f64,
    /// By hub: the traffic and the surplus of each district that some toll from zero up prefers.
    by_hub: Vec<Vec<[f64; 2]>>,
}

impl Fronts {
    pub fn new(districts: &Districts<'_>, prices: Prices) -> Self {
        let front = |own: &Vec<District>| {
            lower_hull(records(own, &prices).map(|(district, surplus)| [district.traffic(), surplus]))
        };
        Self {
            by_hub: districts.by_hub.iter().map(front).collect(),
            constant: prices.of(districts.traffic.everyone),
            prices,
        }
    }

    /// The tolls must be the same in both directions, and not negative.
    pub fn bound(&self, tolls: &[Toll]) -> f64 {
        let least = |toll: &Toll| {
            let costs = self.by_hub[toll.hub].iter().map(|[traffic, surplus]| surplus + toll.leaving * traffic);
            costs.fold(f64::INFINITY, f64::min)
        };
        self.constant + tolls.iter().map(least).sum::<f64>()
    }
}

/// Of `points` that come from left to right.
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
