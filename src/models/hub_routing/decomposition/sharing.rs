//! The LP in which each open hub takes its share of districts, and every customer is in one.
//!
//! It is set partitioning, solved by column generation. With λ_fD for district D at feed f:
//!
//! ```text
//! minimise  Σ cost_f(D)·λ_fD   subject to  Σ_{f, D∋i} λ_fD = 1,   Σ_D λ_fD = share_f
//! ```

use super::districts::{District, Districts, cheapest};
use super::tolls::{Prices, Toll};
use crate::methods::linear::Simplex;
use crate::methods::{Clock, least_by};
use crate::routing::exact::members;

/// Stopping here gives a weaker cut sooner.
const MOST_PIVOTS: usize = 3000;
/// A pass over a hub's districts brings the best of each of this many stretches to the LP.
const STRETCHES: usize = 16;
/// The customers' sides differ by up to this, which keeps the simplex from cycling.
const PERTURBATION: f64 = 1e-7;
/// A reduced cost within this share of the dearest district is rounding.
const NOISE: f64 = 1e-9;

pub struct Sharing {
    /// By hub, in order of traffic: the districts that an LP has used. They spare most passes over all districts.
    used: Vec<Vec<District>>,
}

#[derive(Clone, Copy)]
struct Column {
    district: District,
    /// Of its toll.
    rank: usize,
    cost: f64,
}

impl Sharing {
    pub fn new(hubs: usize) -> Self {
        Self { used: vec![Vec::new(); hubs] }
    }

    /// The customers' duals. `tolls` are in the order of their hubs, and `shares` go with them.
    ///
    /// Any prices give a valid cut, so a row may stay unmet at the cost of the dearest district, and the LP may stop early.
    pub fn prices(&mut self, districts: &Districts<'_>, tolls: &[Toll], shares: &[f64], clock: Clock) -> Prices {
        let customers = districts.network.level.customers;
        let dearest = tolls.iter().map(|toll| districts.dearest(toll)).fold(0.0, f64::max);
        let sides = (0..customers).map(|customer| 1.0 + PERTURBATION * (customer as f64 + 2.0).sqrt().fract());
        let mut simplex = Simplex::default();
        simplex.start(sides.chain(shares.iter().copied()).map(|side| (side, dearest)));

        let mut shortlist: Vec<Column> = Vec::new();
        for _ in 0..MOST_PIVOTS {
            let (prices, hub_duals) = (Prices::new(&simplex.duals[..customers]), &simplex.duals[customers..]);
            let reduced = |column: &Column| column.cost - prices.of(column.district.set) - hub_duals[column.rank];
            let improves = |column: &Column| reduced(column) < -NOISE * dearest;
            let best = |columns: &[Column]| least_by(columns.iter().copied(), reduced).filter(improves);
            let entering = best(&shortlist).or_else(|| {
                [&self.used, &districts.by_hub].into_iter().take_while(|_| !clock.is_up()).find_map(|by_hub| {
                    let listed = shortlist.len();
                    shortlist.extend(candidates(by_hub, tolls, &prices).into_iter().filter(improves));
                    best(&shortlist[listed..])
                })
            });
            let Some(column) = entering else { return prices };
            let reduced_cost = reduced(&column);
            let rows = members(column.district.set).chain([customers + column.rank]);
            simplex.enter(rows.map(|row| (row, 1.0)), reduced_cost);
            self.remember(tolls[column.rank].hub, column.district);
        }
        Prices::new(&simplex.duals[..customers])
    }

    fn remember(&mut self, hub: usize, district: District) {
        let order =
            |other: &District| other.traffic().total_cmp(&district.traffic()).then(other.set.cmp(&district.set));
        if let Err(place) = self.used[hub].binary_search_by(order) {
            self.used[hub].insert(place, district);
        }
    }
}

fn candidates(by_hub: &[Vec<District>], tolls: &[Toll], prices: &Prices) -> Vec<Column> {
    let (mut columns, mut first) = (Vec::new(), 0);
    for alike in tolls.chunk_by(Toll::is_like) {
        let districts = &by_hub[alike[0].hub];
        for stretch in districts.chunks(districts.len() / STRETCHES + 1) {
            columns.extend(cheapest(stretch, alike, prices).into_iter().zip(first..).filter_map(|(district, rank)| {
                district.map(|district| Column { district, rank, cost: district.cost(&tolls[rank]) })
            }));
        }
        first += alike.len();
    }
    columns
}
