//! Prices every choice among a few sites at once, for about three operations on each trip and choice.
//!
//! With a the last site of S, a trip's best price obeys
//!
//! ```text
//! best(S) = min(best(S ∖ a), through(a, S ∖ a)),   through(a, T + b) = min(through(a, T), price(a, b))
//! ```

use hublab_methods::Clock;
use hublab_methods::lanes::{lesser, lower_to, vectorised};

use super::chance_constraint::ChanceConstraint;
use super::paths::Paths;
use super::trip::Trip;

/// By subset of `free`, as bits: the objective with those and the `open` sites, or infinity if a trip has no path.
///
/// `None` if the clock runs out first.
pub fn objectives(paths: &Paths, open: &[usize], free: &[usize], clock: Clock) -> Option<Vec<f64>> {
    let mut totals = vec![open.iter().map(|&site| paths.fixed[site]).sum::<f64>()];
    for &site in free {
        totals.extend(Vec::from_iter(totals.iter().map(|total| total + paths.fixed[site])));
    }
    let (mut constraint, mut bests) = (paths.constraint(), vec![0.0; totals.len()]);
    for trip in paths.all_trips().filter(|trip| trip.flow > 0.0 || !paths.is_separable) {
        if clock.is_up() {
            return None;
        }
        vectorised(
            #[inline(always)]
            || {
                bests[0] = paths.best(&trip, open, &mut constraint);
                fill(&trip, open, free, &mut constraint, &mut bests);
                totals.iter_mut().zip(&bests).for_each(|(total, best)| *total += best);
            },
        );
    }
    Some(totals)
}

#[inline(always)]
fn fill(trip: &Trip<'_>, open: &[usize], free: &[usize], constraint: &mut ChanceConstraint<'_>, bests: &mut [f64]) {
    let mut price = |a, b, limit| constraint.either_way(trip, [a, b], [trip.price(a, b), trip.price(b, a)], limit);
    for (rank, &site) in free.iter().enumerate() {
        let (without, with) = bests[..2 << rank].split_at_mut(1 << rank);
        with[0] = open.iter().chain([&site]).fold(without[0], |best, &other| lesser(best, price(site, other, best)));
        for (bit, &other) in free[..rank].iter().enumerate() {
            let (pair, (before, after)) = (price(site, other, with[0]), with[..2 << bit].split_at_mut(1 << bit));
            after.iter_mut().zip(before).for_each(|(after, before)| *after = lesser(*before, pair));
        }
        with.iter_mut().zip(without).for_each(|(with, without)| lower_to(with, *without));
    }
}
