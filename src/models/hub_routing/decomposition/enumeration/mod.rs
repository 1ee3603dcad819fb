//! Plug-in: best-first enumeration of the sites. It is logic-based Benders decomposition (Hooker and Ottosson 2003), whose
//! master is a list of partial designs, and whose cuts need not be linear.
//!
//! The linear cuts see little of the crossing between centrals that are open in part, and nothing tells idle hubs apart.
//! The `every-role` benchmarks in `hard-proofs.toml` need it: on 17 nodes of CAB, it proves in 14 s what the tree alone
//! leaves at a gap of 7%.
//!
//! ```text
//! bound(design) = fixed costs + `split_bound` + the highest `envelope_cut` at its multipliers
//!
//! repeat: take the design with the least bound
//!     if its LP is unsolved     solve it, and bound every design by the cut from its duals
//!     if it lacks centrals      replace it by its completions
//!     else                      search for its best `partition`
//! ```

mod envelope_cut;
mod partial_designs;
mod split_bound;

use hublab_methods::{Tracker, least_by};

use super::columns::{Columns, Source};
use super::partition::best_partition;
use super::restricted_master::RestrictedMaster;
use crate::Solution;
use crate::network::Network;
use envelope_cut::EnvelopeCut;
use partial_designs::{Brancher, PartialDesign};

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

/// Offers the best solution and raises the bound to it. No column may be empty.
///
/// `None` if it stops short of that: within the relative `gap`, by the clock, or with too many columns left.
pub fn solve<S: Source>(columns: &mut Columns<'_, S>, gap: f64, tracker: &mut Tracker<Solution>) -> Option<()> {
    let (brancher, clock) = (Brancher::new(columns.network, &columns.traffic), tracker.clock());
    let mut restricted_master = RestrictedMaster::new(columns.network.level.facilities);
    let candidate = |partial| Candidate { partial, bound: f64::NEG_INFINITY, cut: None };
    let mut open = Vec::from_iter(brancher.of_all_hubs().into_iter().map(candidate));
    let mut cuts = Vec::<EnvelopeCut>::new();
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
            S::generate(columns, &prices);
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
            let (multipliers, prices) = (&partial.multipliers, &cuts[own].prices);
            let (_, sets) = best_partition(columns, &sites, multipliers, partial.residual_cost, prices, cutoff, clock)?;
            match sets.and_then(|sets| columns.solution(&sites, &sets)) {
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
