//! The best partition of the customers among given hubs, which take their columns in turn, in order of reduced cost.
//!
//! ```text
//! cost ≥ fixed costs + Σ_i π_i + Σ_j reduced cost_j(D_j) + Σ_{j<k} unpaid_jk · the flow between D_j and D_k
//! ```

use hublab_core::input::Matrix;
use hublab_methods::{Clock, members, sorted_by};
use hublab_routing::exact::{PartitionSearch, Set};

use super::columns::{Columns, Source};
use super::multipliers::{Multiplier, Prices};
use crate::network::Sites;

/// The objective, and each hub's customers; or the cutoff alone, if nothing is below it.
pub type Partition = (f64, Option<Vec<Set>>);

/// Columns with their excess reduced costs, least first.
type Choices = Vec<(Set, f64)>;

struct Partitioning<'a, S> {
    columns: &'a Columns<'a, S>,
    sites: &'a Sites,
    /// By rank.
    multipliers: &'a [Multiplier],
    prices: &'a Prices,
    last_reduced_cost: f64,
    /// Between two ranks, what the multipliers leave of the rate in the cheaper direction.
    unpaid: Matrix,
}

/// `multipliers` go with the first hubs of `sites`, and the flow pays at least `residual_cost` beyond them.
///
/// `None` if the clock runs out first, or if too many columns are left.
pub fn best_partition(
    columns: &Columns<'_, impl Source>,
    sites: &Sites,
    multipliers: &[Multiplier],
    residual_cost: f64,
    prices: &Prices,
    cutoff: f64,
    clock: Clock,
) -> Option<Partition> {
    let network = columns.network;
    let least = columns.least_reduced_costs(multipliers, prices);
    let bound = network.backbone_cost(sites, &[]) + prices.of(columns.traffic.everyone) + least.iter().sum::<f64>();
    let (&last_reduced_cost, least) = least.split_last()?;
    let choices = multipliers.iter().zip(least).map(|(multiplier, least)| {
        let below = Source::below(columns, multiplier, prices, least + (cutoff - bound - residual_cost))?;
        Some(sorted_by(below.into_iter().map(|(set, reduced_cost)| (set, reduced_cost - least)), |choice| choice.1))
    });
    let choices: Vec<Choices> = choices.collect::<Option<_>>()?;
    let unpaid =
        |from: usize, to: usize| network.rate(sites, from, to) - multipliers[from].leaving - multipliers[to].entering;
    let unpaid = Matrix::square(multipliers.len(), |one, other| unpaid(one, other).min(unpaid(other, one)));
    let mut search = PartitionSearch::new(columns.traffic.everyone, cutoff, clock);
    Partitioning { columns, sites, multipliers, prices, last_reduced_cost, unpaid }.extend(
        &mut search,
        bound,
        &choices,
    );
    (!clock.is_up()).then_some((search.best_cost, search.best))
}

impl<S: Source> Partitioning<'_, S> {
    /// `choices` are for each rank to come but the last, which takes whoever remains.
    fn extend(&self, search: &mut PartitionSearch, bound: f64, choices: &[Choices]) {
        let Some((own, later)) = choices.split_first() else { return self.finish(search, bound) };
        let floor: f64 = later.iter().map(|choices| choices.first().map_or(f64::INFINITY, |choice| choice.1)).sum();
        search.branch(bound + floor + self.unpaid_ahead(search), own, |search, set, excess| {
            let bound = bound + excess + self.unpaid_behind(&search.path[..search.path.len() - 1], set);
            let ahead = bound + self.unpaid_ahead(search);
            if search.beats(ahead + floor) {
                let still_open = |choices: &Choices| {
                    let cheap = choices.iter().take_while(|choice| search.beats(ahead + choice.1));
                    cheap.filter(|choice| choice.0 & set == 0).copied().collect()
                };
                let later = Vec::from_iter(later.iter().map(still_open));
                self.extend(search, bound, &later);
            }
        });
    }

    /// What the flows between `set` and the `earlier` columns pay beyond the multipliers.
    fn unpaid_behind(&self, earlier: &[Set], set: Set) -> f64 {
        let rates = self.unpaid.row(earlier.len());
        earlier.iter().zip(rates).map(|(&other, rate)| rate * self.columns.traffic.between(other, set)).sum()
    }

    /// The least that the flows between the columns so far and the customers left will pay beyond the multipliers.
    fn unpaid_ahead(&self, PartitionSearch { path, left, .. }: &PartitionSearch) -> f64 {
        let rate = |rank: usize| self.unpaid.row(rank)[path.len()..].iter().copied().fold(f64::MAX, f64::min);
        path.iter().enumerate().map(|(rank, &set)| rate(rank) * self.columns.traffic.between(set, *left)).sum()
    }

    /// Gives the last hub all who are left, and prices the partition ever more exactly while it may be the best.
    fn finish(&self, search: &mut PartitionSearch, bound: f64) {
        let (columns, multiplier, left) = (self.columns, &self.multipliers[search.path.len()], search.left);
        let Some(last) = columns.column(multiplier.hub, left) else { return };
        let excess = last.cost(multiplier) - self.prices.of(left) - self.last_reduced_cost;
        search.branch(bound + self.unpaid_behind(&search.path, left), &[(left, excess)], |search, _, _| {
            let mut rank_of = vec![0; columns.network.level.customers];
            for (rank, &set) in search.path.iter().enumerate() {
                members(set).for_each(|customer| rank_of[customer] = rank);
            }
            let backbone = columns.network.price(self.sites, &rank_of, &mut Vec::new()).cost;
            let pairs = || self.sites.hubs.iter().copied().zip(search.path.iter().copied());
            if backbone + pairs().map(|(hub, set)| columns.source.bound(hub, set)).sum::<f64>() < search.best_cost {
                let routes: f64 = pairs().map(|(hub, set)| columns.source.cost(hub, set)).sum();
                search.offer(backbone + routes);
            }
        });
    }
}
