//! The best partition of the customers among given hubs: a depth-first search over columns in order of excess reduced cost.

use hublab_core::input::Matrix;
use hublab_methods::{Clock, sorted_by};
use hublab_routing::exact::{Set, members};

use super::columns::Columns;
use super::multipliers::{Multiplier, Prices};
use crate::network::Sites;

/// A bound must beat the best by this share, or ties would all be searched.
const NOISE: f64 = 1e-10;

/// The objective, and each hub's customers; or the cutoff alone, if nothing is below it.
pub type Partition = (f64, Option<Vec<Set>>);

/// Columns with their excess reduced costs, least first.
type Choices = Vec<(Set, f64)>;

struct Search<'a> {
    columns: &'a Columns<'a>,
    sites: &'a Sites,
    /// By rank.
    multipliers: &'a [Multiplier],
    prices: &'a Prices,
    last_reduced_cost: f64,
    /// Between two ranks, what the multipliers leave of the rate in the cheaper direction.
    unpaid: Matrix,
    path: Vec<Set>,
    best: Partition,
    clock: Clock,
}

/// `multipliers` go with the first hubs of `sites`, and the flow pays at least `residual_cost` beyond them.
///
/// `None` if the clock runs out first, or if too many columns are left.
pub fn best_partition(
    columns: &Columns<'_>,
    sites: &Sites,
    multipliers: &[Multiplier],
    residual_cost: f64,
    prices: &Prices,
    cutoff: f64,
    clock: Clock,
) -> Option<Partition> {
    let network = columns.network;
    let least = columns.least_reduced_costs(multipliers, prices);
    let bound = network.trunk_cost(sites, &[]) + prices.of(columns.traffic.everyone) + least.iter().sum::<f64>();
    let (&last_reduced_cost, least) = least.split_last()?;
    let choices = multipliers.iter().zip(least).map(|(multiplier, least)| {
        let reduced_costs = columns.reduced_costs(multiplier, prices, least + (cutoff - bound - residual_cost))?;
        Some(sorted_by(reduced_costs.into_iter().map(|(set, reduced_cost)| (set, reduced_cost - least)), |choice| {
            choice.1
        }))
    });
    let choices: Vec<Choices> = choices.collect::<Option<_>>()?;
    let unpaid =
        |from: usize, to: usize| network.rate(sites, from, to) - multipliers[from].leaving - multipliers[to].entering;
    let mut search = Search {
        columns,
        sites,
        multipliers,
        prices,
        last_reduced_cost,
        unpaid: Matrix::square(multipliers.len(), |one, other| unpaid(one, other).min(unpaid(other, one))),
        path: Vec::new(),
        best: (cutoff, None),
        clock,
    };
    search.extend(columns.traffic.everyone, bound, &choices);
    (!clock.is_up()).then_some(search.best)
}

impl Search<'_> {
    /// `choices` lie within `left`, for each rank to come but the last, which takes whoever remains.
    fn extend(&mut self, left: Set, bound: f64, choices: &[Choices]) {
        let Some((own, later)) = choices.split_first() else { return self.finish(left, bound) };
        let floor: f64 = later.iter().map(|choices| choices.first().map_or(f64::INFINITY, |choice| choice.1)).sum();
        let at_least = bound + floor + self.unpaid_ahead(left);
        for &(set, excess) in own {
            if !self.beats(at_least + excess) || (!later.is_empty() && self.clock.is_up()) {
                return;
            }
            let bound = bound + excess + self.unpaid_behind(set);
            self.path.push(set);
            let ahead = bound + self.unpaid_ahead(left ^ set);
            if self.beats(ahead + floor) {
                let still_open = |choices: &Choices| {
                    let cheap = choices.iter().take_while(|choice| self.beats(ahead + choice.1));
                    cheap.filter(|choice| choice.0 & set == 0).copied().collect()
                };
                self.extend(left ^ set, bound, &later.iter().map(still_open).collect::<Vec<_>>());
            }
            self.path.pop();
        }
    }

    fn beats(&self, bound: f64) -> bool {
        bound + NOISE * bound.abs() < self.best.0
    }

    /// What the flows between the next rank's `set` and the earlier columns pay beyond the multipliers.
    fn unpaid_behind(&self, set: Set) -> f64 {
        let rates = self.unpaid.row(self.path.len());
        self.path.iter().zip(rates).map(|(&earlier, rate)| rate * self.columns.traffic.between(earlier, set)).sum()
    }

    /// The least that the flows between the columns so far and the customers `left` will pay beyond the multipliers.
    fn unpaid_ahead(&self, left: Set) -> f64 {
        let rate = |rank: usize| self.unpaid.row(rank)[self.path.len()..].iter().copied().fold(f64::MAX, f64::min);
        self.path.iter().enumerate().map(|(rank, &set)| rate(rank) * self.columns.traffic.between(set, left)).sum()
    }

    fn finish(&mut self, left: Set, bound: f64) {
        let (columns, multiplier) = (self.columns, &self.multipliers[self.path.len()]);
        let Some(last) = columns.column(multiplier.hub, left) else { return };
        if !self.beats(
            bound + last.cost(multiplier) - self.prices.of(left) - self.last_reduced_cost + self.unpaid_behind(left),
        ) {
            return;
        }
        let sets = [&self.path[..], &[left]].concat();
        let mut rank_of = vec![0; columns.network.level.customers];
        sets.iter().enumerate().for_each(|(rank, &set)| members(set).for_each(|customer| rank_of[customer] = rank));
        let trunk = columns.network.price(self.sites, &rank_of, &mut Vec::new()).cost;
        let pairs = || self.sites.hubs.iter().copied().zip(sets.iter().copied());
        if trunk + pairs().map(|(hub, set)| columns.least_routes(hub, set)).sum::<f64>() >= self.best.0 {
            return;
        }
        let objective = trunk + pairs().map(|(hub, set)| columns.exact_routes(hub, set, self.clock)).sum::<f64>();
        if objective < self.best.0 {
            self.best = (objective, Some(sets));
        }
    }
}
