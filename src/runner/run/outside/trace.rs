//! An outside solver's trace, from the values that it printed.

use hublab_core::{Outcome, Progress, agree};

use super::EVALUATIONS;
use super::trace_points::TracePoint;
use crate::statistics::sorted_by;

/// A longer trace keeps points only this far apart, as a ratio of their times.
const MOST_POINTS: usize = 1000;
const LEAST_STEP: f64 = 1.01;

pub fn is_printed_as(value: f64, printed: &TracePoint<f64>) -> bool {
    agree(value, printed.value) || (value - printed.value).abs() <= printed.slack
}

/// It ends with the outcome's own values. If the objective was never printed, it was found by `fallback` seconds.
pub fn of(
    outcome: &Outcome,
    [objectives, bounds]: [&[TracePoint<f64>]; 2],
    cutoff: f64,
    fallback: f64,
) -> Vec<Progress> {
    // Where a value is printed both rounded and in full, it was found at its first mention.
    let is_final = |printed: &TracePoint<f64>| outcome.objective.is_some_and(|own| is_printed_as(own, printed));
    let last = objectives.iter().rposition(|own| is_final(own) && own.seconds <= cutoff);
    let last = last.or(objectives.iter().position(is_final));
    let earlier = last.map_or_else(|| objectives.partition_point(|own| own.seconds <= fallback), |last| last + 1);
    let found = objectives[..earlier].iter().filter(|_| outcome.objective.is_some());
    let found = found.map(|own| {
        (own.seconds, if is_final(own) { outcome.objective } else { Some(own.value) }, None, own.evaluations)
    });
    let proved = bounds.iter().filter(|own| own.seconds <= cutoff && outcome.bound.is_some());
    let proved = proved.map(|own| (own.seconds, None, Some(own.value), own.evaluations));
    let total = outcome.metrics.get(EVALUATIONS).map_or(0, |&count| count as u64);
    let unprinted = outcome.objective.filter(|_| last.is_none()).map(|own| (fallback, Some(own), None, total));
    let events = sorted_by(found.chain(proved).chain(unprinted), |event| event.0);

    let point =
        |seconds, objective, bound, evaluations| Progress { seconds, iteration: 0, evaluations, objective, bound };
    let mut trace: Vec<Progress> = Vec::new();
    for &(seconds, objective, bound, evaluations) in &events {
        let before = trace.last().copied().unwrap_or(point(0.0, None, None, 0));
        let next =
            point(seconds, objective.or(before.objective), bound.or(before.bound), evaluations.max(before.evaluations));
        // A crowded point gives way to the next, unless the outcome's objective first shows in either.
        let is_best = |point: &Progress| point.objective == outcome.objective;
        let gives_way = matches!(&trace[..], [.., older, _] if events.len() > MOST_POINTS
            && seconds < LEAST_STEP * older.seconds
            && if is_best(&before) { is_best(older) } else { !is_best(&next) });
        if (next.objective, next.bound) != (before.objective, before.bound) {
            trace.truncate(trace.len() - usize::from(gives_way));
            trace.push(next);
        }
    }
    if let Some(last) = trace.last() {
        let evaluations = events.iter().map(|event| event.3).fold(total, u64::max);
        trace.push(point(outcome.seconds.min(cutoff).max(last.seconds), outcome.objective, outcome.bound, evaluations));
    }
    trace
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_trace_is_thinned_and_keeps_the_time_of_the_best() {
        let printed = |step: usize, value: f64| TracePoint {
            value,
            seconds: step as f64 / 1e4,
            end: step,
            slack: 0.0,
            evaluations: 0,
        };
        let objectives: Vec<_> = (1..=50_000).map(|step| printed(step, 60_000.0 - step as f64)).collect();
        let bounds: Vec<_> = (1..=90_000).map(|step| printed(step, step as f64 / 10.0)).collect();
        let mut outcome = Outcome { objective: Some(10_000.0), bound: Some(9e3), seconds: 9.0, ..Outcome::default() };
        outcome.trace = of(&outcome, [&objectives, &bounds], f64::INFINITY, 9.0);
        assert!((500..3000).contains(&outcome.trace.len()), "{}", outcome.trace.len());
        assert_eq!(outcome.seconds_to_best(), Some(5.0));
    }
}
