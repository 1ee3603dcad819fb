//! The measures that solver papers compare: solved or not, time with the limit for the unsolved, and the primal integral.

use hublab_core::generate::rounded;
use rayon::prelude::*;

use super::{Run, Runs};
use crate::statistics::{least_by, ties};
use crate::store::Store;

/// The time and the objective of a solution.
pub type Incumbent = (f64, f64);

/// Berthold (2013): from 0 at the reference to 1 where the signs differ.
fn primal_gap(objective: f64, reference: f64) -> f64 {
    match objective * reference {
        _ if ties(objective, reference) => 0.0,
        ..0.0 => 1.0,
        _ => (objective - reference).abs() / objective.abs().max(reference.abs()),
    }
}

/// The integral from 0 to `end` of the best gap so far, which is 1 until the first of the `incumbents`.
fn primal_integral(incumbents: impl Iterator<Item = Incumbent>, reference: f64, end: f64) -> f64 {
    let (mut integral, mut since, mut gap) = (0.0, 0.0, 1.0);
    for (seconds, objective) in incumbents.take_while(|incumbent| incumbent.0 < end) {
        integral += gap * (seconds - since);
        (since, gap) = (seconds, primal_gap(objective, reference).min(gap));
    }
    integral + gap * (end - since)
}

fn last_incumbent(run: &Run<'_>) -> Option<Incumbent> {
    run.record.seconds_to_best.zip(run.objective)
}

/// Reads the run's trace only if it found more than one objective.
fn earlier_incumbents(store: &Store, run: &Run<'_>) -> Box<[Incumbent]> {
    let (last, record) = (last_incumbent(run), run.record);
    let has_several = record.incumbents.map_or(record.iterations.is_some(), |count| count > 1);
    let trace = if has_several && last.is_some() { store.trace(run.job.key) } else { Vec::new() };
    let earlier = trace.iter().filter_map(|point| Some((point.seconds, point.objective?)));
    earlier.filter(|point| last.is_some_and(|last| point.0 < last.0)).collect()
}

impl<S> Runs<'_, S> {
    /// Whether the run proved its answer within its time limit, and no checked solution disproves it.
    pub fn is_solved(&self, row: usize) -> bool {
        let (run, has_objective) = (&self[row], self.reference(row).is_some());
        (run.status.is_proof() || (run.is_decision() && !has_objective))
            && run.time_limit().is_none_or(|limit| run.seconds <= limit)
            && !self.comparison.refuted.contains(&row)
    }

    /// `None` for an unsolved run that had no limit.
    pub fn charged_seconds(&self, row: usize) -> Option<f64> {
        if self.is_solved(row) { Some(self[row].time()) } else { self[row].time_limit() }
    }

    fn incumbents(&self, row: usize) -> impl Iterator<Item = Incumbent> {
        let store = self.store;
        let read = || self.runs.par_iter().map(|run| earlier_incumbents(store, run)).collect();
        self.earlier_incumbents.get_or_init(read)[row].iter().copied().chain(last_incumbent(&self[row]))
    }

    pub fn objective_at(&self, row: usize, seconds: f64) -> Option<f64> {
        let in_time = self.incumbents(row).take_while(|incumbent| incumbent.0 <= seconds);
        least_by(in_time.map(|incumbent| incumbent.1), |objective| self[row].sense() * objective)
    }

    fn has_optimum(&self, row: usize) -> bool {
        !self.comparison.without_optimum.contains(&self[row].job.instance)
    }

    /// `None` where the instance has no optimum.
    pub fn primal_gap_percent(&self, row: usize, objective: Option<f64>) -> Option<f64> {
        let gap = objective.zip(self.reference(row)).map(|(objective, own)| primal_gap(objective, own.value));
        self.has_optimum(row).then_some(100.0 * gap.unwrap_or(1.0))
    }

    /// Over the time limit. Without one it ends with the run, or with the longest of all if the run found nothing.
    pub fn primal_integral(&self, row: usize) -> Option<f64> {
        let end = if self[row].is_missing() { self.longest } else { self[row].time() };
        self.primal_integral_until(row, self[row].time_limit().unwrap_or(end))
    }

    /// `None` where the instance has no optimum.
    pub fn primal_integral_until(&self, row: usize, end: f64) -> Option<f64> {
        let integral = |reference| primal_integral(self.incumbents(row), reference, end);
        self.has_optimum(row).then(|| rounded(self.reference(row).map_or(end, |own| integral(own.value)), 6))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_primal_integral_is_as_computed_by_hand() {
        let integral =
            |incumbents: &[(f64, f64)], reference| primal_integral(incumbents.iter().copied(), reference, 10.0);
        // 2 s at 1, 3 s at 100 / 200, 1 s at 25 / 125, and then none.
        assert!((integral(&[(2.0, 200.0), (5.0, 125.0), (6.0, 100.0)], 100.0) - 3.7).abs() < 1e-12);
        // A maximisation that ends at 20 / 100, with a worse value between and a better one too late.
        assert!((integral(&[(1.0, 80.0), (2.0, 50.0), (11.0, 100.0)], 100.0) - 2.8).abs() < 1e-12);
        assert_eq!(
            [integral(&[], 5.0), integral(&[(1.0, 3.0)], -5.0), integral(&[(4.0, 0.0)], 0.0)],
            [10.0, 10.0, 4.0]
        );
    }
}
