//! The restricted master of column generation (Dantzig and Wolfe 1960): the set-partitioning LP in which each open hub
//! takes its share of columns.
//!
//! With λ_fD for column D at feed f:
//!
//! ```text
//! minimise  Σ cost_f(D)·λ_fD   subject to  Σ_{f, D∋i} λ_fD = 1,   Σ_D λ_fD = share_f
//! ```

use hublab_methods::linear::Simplex;
use hublab_methods::{Clock, least_by, members};

use super::columns::{Column, Columns, Source, cheapest};
use super::multipliers::{Multiplier, Prices};

/// Stopping here gives a weaker cut sooner.
const MOST_PIVOTS: usize = 3000;
/// A pass over a hub's columns brings the best of each of this many stretches to the LP.
const STRETCHES: usize = 16;
/// The customers' sides differ by up to this, which keeps the simplex from cycling.
const PERTURBATION: f64 = 1e-7;
/// A reduced cost within this share of the dearest column is rounding.
const NOISE: f64 = 1e-9;

pub struct RestrictedMaster {
    /// By hub, in order of traffic: the columns that an LP has used. They spare most passes over all columns.
    used: Vec<Vec<Column>>,
}

#[derive(Clone, Copy)]
struct Entry {
    column: Column,
    /// Of its multiplier.
    rank: usize,
    cost: f64,
}

impl RestrictedMaster {
    pub fn new(hubs: usize) -> Self {
        Self { used: vec![Vec::new(); hubs] }
    }

    /// The customers' duals. `multipliers` are in the order of their hubs, and `shares` go with them.
    ///
    /// Any prices give a valid cut, so a row may stay unmet at the cost of the dearest column, and the LP may stop early.
    pub fn prices(
        &mut self,
        columns: &Columns<'_, impl Source>,
        multipliers: &[Multiplier],
        shares: &[f64],
        clock: Clock,
    ) -> Prices {
        let customers = columns.network.level.customers;
        let dearest = multipliers.iter().map(|multiplier| columns.dearest(multiplier)).fold(0.0, f64::max);
        let sides = (0..customers).map(|customer| 1.0 + PERTURBATION * (customer as f64 + 2.0).sqrt().fract());
        let mut simplex = Simplex::default();
        simplex.start(sides.chain(shares.iter().copied()).map(|side| (side, dearest)));

        // Partial pricing: the columns that improved once are tried first.
        let mut pool: Vec<Entry> = Vec::new();
        for _ in 0..MOST_PIVOTS {
            let (prices, hub_duals) = (Prices::new(&simplex.duals[..customers]), &simplex.duals[customers..]);
            let reduced = |entry: &Entry| entry.cost - prices.of(entry.column.set) - hub_duals[entry.rank];
            let improves = |entry: &Entry| reduced(entry) < -NOISE * dearest;
            let best = |entries: &[Entry]| least_by(entries.iter().copied(), reduced).filter(improves);
            let entering = best(&pool).or_else(|| {
                [&self.used, &columns.by_hub].into_iter().take_while(|_| !clock.is_up()).find_map(|by_hub| {
                    let known = pool.len();
                    pool.extend(candidates(by_hub, multipliers, &prices).into_iter().filter(improves));
                    best(&pool[known..])
                })
            });
            let Some(entry) = entering else { return prices };
            let reduced_cost = reduced(&entry);
            let rows = members(entry.column.set).chain([customers + entry.rank]);
            simplex.enter(rows.map(|row| (row, 1.0)), reduced_cost);
            self.remember(multipliers[entry.rank].hub, entry.column);
        }
        Prices::new(&simplex.duals[..customers])
    }

    fn remember(&mut self, hub: usize, column: Column) {
        if let Err(place) = self.used[hub].binary_search_by(|other| other.order(&column)) {
            self.used[hub].insert(place, column);
        }
    }
}

fn candidates(by_hub: &[Vec<Column>], multipliers: &[Multiplier], prices: &Prices) -> Vec<Entry> {
    let (mut entries, mut first) = (Vec::new(), 0);
    for alike in multipliers.chunk_by(Multiplier::is_like) {
        let columns = &by_hub[alike[0].hub];
        for stretch in columns.chunks(columns.len() / STRETCHES + 1) {
            entries.extend(cheapest(stretch, alike, prices).into_iter().zip(first..).filter_map(|(column, rank)| {
                column.map(|column| Entry { column, rank, cost: column.cost(&multipliers[rank]) })
            }));
        }
        first += alike.len();
    }
    entries
}
