//! Best-first enumeration of the sites: a second master, for trees that the linear cuts do not close.
//!
//! Those cuts see little of the crossing between centrals that are open in part, and nothing tells idle hubs apart. Here the
//! partial design with the least bound gets its LP solved, whose duals give an `envelope_cut` on every other. If it stays the
//! least, it gets its centrals and then its best `partition`.

use hublab_methods::{Tracker, least_by};
use hublab_routing::exact::BoundTable;

use super::columns::Columns;
use super::envelope_cut::EnvelopeCut;
use super::partial_designs::{Brancher, PartialDesign};
use super::partition::best_partition;
use super::restricted_master::RestrictedMaster;
use crate::Solution;
use crate::network::Network;

/// Every cut passes over all sets of hubs, and each that it leaves is tried with all centrals.
const MOST_HUB_SETS: f64 = 2e5;
const MOST_CHOICES_OF_CENTRALS: f64 = 1e6;
/// A partition first looks only this share above its bound, and so many times further each time that it is the least again.
const FIRST_STEP: f64 = 0.01;
const NEXT_STEP: f64 = 1.5;

struct Candidate {
    partial: PartialDesign,
    bound: f64,
    /// The cut from its own LP.
    cut: Option<usize>,
}

pub fn suits(network: &Network) -> bool {
    let (sites, hubs) = (network.level.facilities, network.hubs);
    let sets = (0..hubs).scan(1.0, |count, size| {
        *count *= (sites - size) as f64 / (size + 1) as f64;
        Some(*count)
    });
    let choices = if network.is_flat { 1.0 } else { (network.central_nodes.len() as f64).powf(hubs as f64) };
    network.required.is_empty() && sets.sum::<f64>() <= MOST_HUB_SETS && choices <= MOST_CHOICES_OF_CENTRALS
}

pub fn can_price_columns(network: &Network) -> bool {
    suits(network) && BoundTable::suits(&network.level) && network.level.given.is_empty()
}

/// As `solve`, for more customers than can have their columns listed.
pub fn solve_by_pricing(network: &Network, gap: f64, tracker: &mut Tracker<Solution>) -> Option<()> {
    let network = network.reordered(&BoundTable::order(&network.level));
    solve(&mut Columns::generated(&network, tracker.team(), tracker.clock())?, gap, tracker)
}

/// Offers the best solution and raises the bound to it. No column may be empty.
///
/// `None` if it stops short of that: within the relative `gap`, by the clock, or with too many columns left.
pub fn solve(columns: &mut Columns<'_>, gap: f64, tracker: &mut Tracker<Solution>) -> Option<()> {
    let (network, clock) = (columns.network, tracker.clock());
    let (brancher, mut restricted_master) =
        (Brancher::new(network, &columns.traffic), RestrictedMaster::new(network.level.facilities));
    let candidate = |partial| Candidate { partial, bound: f64::NEG_INFINITY, cut: None };
    let (mut open, mut cuts) =
        (Vec::from_iter(brancher.of_all_hubs().into_iter().map(candidate)), Vec::<EnvelopeCut>::new());
    loop {
        let best = tracker.best_objective();
        open.retain(|candidate| candidate.bound < best);
        let Some(least) = least_by(0..open.len(), |&index| open[index].bound) else { break };
        tracker.raise_bound(open[least].bound);
        (!clock.is_up() && !tracker.is_within(gap)).then_some(())?;
        let Some(own) = open[least].cut else {
            let multipliers = &open[least].partial.multipliers;
            let prices = restricted_master.prices(columns, multipliers, &vec![1.0; multipliers.len()], clock);
            let before = columns.least_reduced_costs(multipliers, &prices);
            columns.generate(&prices);
            let is_solved = columns.least_reduced_costs(multipliers, &prices) == before;
            let cut = EnvelopeCut::new(columns, prices);
            for Candidate { partial, bound, .. } in &mut open {
                *bound = bound.max(partial.bound(&cut));
            }
            open[least].cut = is_solved.then_some(cuts.len());
            cuts.push(cut);
            tracker.end_iteration();
            tracker.report("listing_cuts", cuts.len() as f64);
            continue;
        };
        let Candidate { partial, bound, .. } = open.swap_remove(least);
        if partial.is_complete() {
            let sites = brancher.sites(&partial.hubs, &partial.central_of);
            let first = partial.bound(&cuts[own]);
            let step = (NEXT_STEP * (bound - first)).max(FIRST_STEP * bound.abs());
            let cutoff = if step < first.abs() { best.min(bound + step) } else { best };
            let (_, sets) = best_partition(
                columns,
                &sites,
                &partial.multipliers,
                partial.residual_cost,
                &cuts[own].prices,
                cutoff,
                clock,
            )?;
            match sets.and_then(|sets| columns.solution(&sites, &sets, clock)) {
                Some((objective, solution)) => _ = tracker.offer(objective, || solution),
                None => open.push(Candidate { partial, bound: cutoff, cut: Some(own) }),
            }
            continue;
        }
        let mut completions = Vec::new();
        brancher.complete(&partial, &|other| other.bound(&cuts[own]) < best && !clock.is_up(), &mut completions);
        open.extend(completions.into_iter().map(|completion| Candidate {
            bound: cuts.iter().map(|cut| completion.bound(cut)).fold(bound, f64::max),
            cut: (completion.multipliers == partial.multipliers).then_some(own),
            partial: completion,
        }));
    }
    (!clock.is_up()).then(|| tracker.raise_bound(f64::INFINITY))
}
