//! The best division of the customers among given hubs: a depth-first search over districts in order of reduced cost.

use super::districts::Districts;
use super::tolls::{Prices, Toll};
use crate::input::Matrix;
use crate::methods::{Clock, sorted_by};
use crate::models::hub_routing::network::Sites;
use crate::routing::exact::{Set, members};

/// A bound must beat the best by this share, or ties would all be searched.
const NOISE: f64 = 1e-10;

/// The objective, and each hub's customers; or the cutoff alone, if nothing is below it.
pub type Division = (f64, Option<Vec<Set>>);

/// Districts with their reduced costs, least first.
type Choices = Vec<(Set, f64)>;

struct Search<'a> {
    districts: &'a Districts<'a>,
    sites: &'a Sites,
    /// By rank.
    tolls: &'a [Toll],
    prices: &'a Prices,
    last_surplus: f64,
    /// Between two ranks, what the tolls leave of the rate in the cheaper direction.
    unpaid: Matrix,
    path: Vec<Set>,
    best: Division,
    clock: Clock,
}

/// `tolls` go with the first hubs of `sites`, and the flow pays at least `untolled` beyond them.
///
/// `None` if the clock runs out first, or if too many districts are left.
pub fn divide(
    districts: &Districts<'_>,
    sites: &Sites,
    tolls: &[Toll],
    untolled: f64,
    prices: &Prices,
    cutoff: f64,
    clock: Clock,
) -> Option<Division> {
    let network = districts.network;
    let least = districts.least_surpluses(tolls, prices);
    let bound = network.trunk_cost(sites, &[]) + prices.of(districts.traffic.everyone) + least.iter().sum::<f64>();
    let (&last_surplus, least) = least.split_last()?;
    let choices = tolls.iter().zip(least).map(|(toll, least)| {
        let surpluses = districts.surpluses(toll, prices, least + (cutoff - bound - untolled))?;
        Some(sorted_by(surpluses.into_iter().map(|(set, surplus)| (set, surplus - least)), |choice| choice.1))
    });
    let choices: Vec<Choices> = choices.collect::<Option<_>>()?;
    let unpaid = |from: usize, to: usize| network.rate(sites, from, to) - tolls[from].leaving - tolls[to].entering;
    let mut search = Search {
        districts,
        sites,
        tolls,
        prices,
        last_surplus,
        unpaid: Matrix::square(tolls.len(), |one, other| unpaid(one, other).min(unpaid(other, one))),
        path: Vec::new(),
        best: (cutoff, None),
        clock,
    };
    search.extend(districts.traffic.everyone, bound, &choices);
    (!clock.is_up()).then_some(search.best)
}

impl Search<'_> {
    /// `choices` lie within `left`, for each rank to come but the last, which takes whoever remains.
    fn extend(&mut self, left: Set, bound: f64, choices: &[Choices]) {
        let Some((own, later)) = choices.split_first() else { return self.finish(left, bound) };
        let floor: f64 = later.iter().map(|choices| choices.first().map_or(f64::INFINITY, |choice| choice.1)).sum();
        let at_least = bound + floor + self.unpaid_ahead(left);
        for &(set, reduced_cost) in own {
            if !self.beats(at_least + reduced_cost) || (!later.is_empty() && self.clock.is_up()) {
                return;
            }
            let bound = bound + reduced_cost + self.unpaid_behind(set);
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

    /// What the flows between the next rank's `set` and the earlier districts pay beyond the tolls.
    fn unpaid_behind(&self, set: Set) -> f64 {
        let rates = self.unpaid.row(self.path.len());
        self.path.iter().zip(rates).map(|(&earlier, rate)| rate * self.districts.traffic.between(earlier, set)).sum()
    }

    /// The least that the flows between the districts so far and the customers `left` will pay beyond the tolls.
    fn unpaid_ahead(&self, left: Set) -> f64 {
        let rate = |rank: usize| self.unpaid.row(rank)[self.path.len()..].iter().copied().fold(f64::MAX, f64::min);
        self.path.iter().enumerate().map(|(rank, &set)| rate(rank) * self.districts.traffic.between(set, left)).sum()
    }

    fn finish(&mut self, left: Set, bound: f64) {
        let (districts, toll) = (self.districts, &self.tolls[self.path.len()]);
        let Some(last) = districts.district(toll.hub, left) else { return };
        if !self.beats(bound + last.cost(toll) - self.prices.of(left) - self.last_surplus + self.unpaid_behind(left)) {
            return;
        }
        let sets = [&self.path[..], &[left]].concat();
        let mut rank_of = vec![0; districts.network.level.customers];
        sets.iter().enumerate().for_each(|(rank, &set)| members(set).for_each(|customer| rank_of[customer] = rank));
        let trunk = districts.network.price(self.sites, &rank_of, &mut Vec::new()).cost;
        let pairs = || self.sites.hubs.iter().copied().zip(sets.iter().copied());
        if trunk + pairs().map(|(hub, set)| districts.least_routes(hub, set)).sum::<f64>() >= self.best.0 {
            return;
        }
        let objective = trunk + pairs().map(|(hub, set)| districts.exact_routes(hub, set, self.clock)).sum::<f64>();
        if objective < self.best.0 {
            self.best = (objective, Some(sets));
        }
    }
}
