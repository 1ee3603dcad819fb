//! A master that lists its designs, for trees that the linear cuts do not close.
//!
//! Those cuts see little of the crossing between centrals that are open in part, and nothing tells idle hubs apart. Here the
//! outline with the least bound gets its LP solved, whose prices cut every other. If it stays the least, it gets its
//! centrals and then its best division.

use super::districts::Districts;
use super::division::divide;
use super::fronts::Fronts;
use super::outlines::{Outline, Outliner};
use super::sharing::Sharing;
use crate::methods::{Tracker, least_by};
use crate::models::hub_routing::Solution;
use crate::models::hub_routing::network::Network;
use crate::routing::exact::Atlas;

/// Every cut passes over all sets of hubs, and each that it leaves is tried with all centrals.
const MOST_HUB_SETS: f64 = 2e5;
const MOST_CHOICES_OF_CENTRALS: f64 = 1e6;
/// A division first looks only this share above its bound, and so many times further each time that it is the least again.
const FIRST_STEP: f64 = 0.01;
const NEXT_STEP: f64 = 1.5;

struct Candidate {
    outline: Outline,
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

pub fn can_survey(network: &Network) -> bool {
    suits(network) && Atlas::suits(&network.level) && network.level.given.is_empty()
}

/// As `solve`, for more customers than can have their districts listed.
pub fn survey(network: &Network, gap: f64, tracker: &mut Tracker<Solution>) -> Option<()> {
    let network = network.reordered(&Atlas::order(&network.level));
    solve(&mut Districts::surveyed(&network, tracker.team(), tracker.clock())?, gap, tracker)
}

/// Offers the best solution and raises the bound to it. No district may be empty.
///
/// `None` if it stops short of that: within the relative `gap`, by the clock, or with too many districts left.
pub fn solve(districts: &mut Districts<'_>, gap: f64, tracker: &mut Tracker<Solution>) -> Option<()> {
    let (network, clock) = (districts.network, tracker.clock());
    let (outliner, mut sharing) = (Outliner::new(network, &districts.traffic), Sharing::new(network.level.facilities));
    let candidate = |outline| Candidate { outline, bound: f64::NEG_INFINITY, cut: None };
    let (mut open, mut cuts) =
        (Vec::from_iter(outliner.of_all_hubs().into_iter().map(candidate)), Vec::<Fronts>::new());
    loop {
        let best = tracker.best_objective();
        open.retain(|candidate| candidate.bound < best);
        let Some(least) = least_by(0..open.len(), |&index| open[index].bound) else { break };
        tracker.raise_bound(open[least].bound);
        (!clock.is_up() && !tracker.is_within(gap)).then_some(())?;
        let Some(own) = open[least].cut else {
            let tolls = &open[least].outline.tolls;
            let prices = sharing.prices(districts, tolls, &vec![1.0; tolls.len()], clock);
            let before = districts.least_surpluses(tolls, &prices);
            districts.widen(&prices);
            let is_solved = districts.least_surpluses(tolls, &prices) == before;
            let cut = Fronts::new(districts, prices);
            for Candidate { outline, bound, .. } in &mut open {
                *bound = bound.max(outline.bound(&cut));
            }
            open[least].cut = is_solved.then_some(cuts.len());
            cuts.push(cut);
            tracker.end_iteration();
            tracker.report("listing_cuts", cuts.len() as f64);
            continue;
        };
        let Candidate { outline, bound, .. } = open.swap_remove(least);
        if outline.is_whole() {
            let sites = outliner.sites(&outline.hubs, &outline.central_of);
            let first = outline.bound(&cuts[own]);
            let step = (NEXT_STEP * (bound - first)).max(FIRST_STEP * bound.abs());
            let cutoff = if step < first.abs() { best.min(bound + step) } else { best };
            let (_, sets) =
                divide(districts, &sites, &outline.tolls, outline.untolled, &cuts[own].prices, cutoff, clock)?;
            match sets.and_then(|sets| districts.solution(&sites, &sets, clock)) {
                Some((objective, solution)) => _ = tracker.offer(objective, || solution),
                None => open.push(Candidate { outline, bound: cutoff, cut: Some(own) }),
            }
            continue;
        }
        let mut wholes = Vec::new();
        outliner.complete(&outline, &|other| other.bound(&cuts[own]) < best && !clock.is_up(), &mut wholes);
        open.extend(wholes.into_iter().map(|whole| Candidate {
            bound: cuts.iter().map(|cut| whole.bound(cut)).fold(bound, f64::max),
            cut: (whole.tolls == outline.tolls).then_some(own),
            outline: whole,
        }));
    }
    (!clock.is_up()).then(|| tracker.raise_bound(f64::INFINITY))
}
