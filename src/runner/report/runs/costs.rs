//! What runs spent, as far as their standing lets it count.

use super::values::Source;
use super::{Run, Runs};
use crate::experiment::{Direction, Experiment};
use crate::expression::{Datum, Expression};
use crate::report::wording::counted;
use crate::statistics::ties_at;
use crate::tuning::{Evidence, Standing};

/// How many times its cost a lost run might have needed. A power of two leaves the ratio of two costs as it is.
const PROLONGED: f64 = (1_u64 << 40) as f64;

/// By row. A solver that the clock stops in every run has time as its budget, and finishes by using it.
pub fn standings(experiment: &Experiment, runs: &[Run<'_>]) -> Vec<Standing> {
    let all = Vec::from_iter(runs.iter().map(|run| Standing::of(experiment, run.job, run)));
    let mut can_finish = vec![false; experiment.solvers.len()];
    runs.iter().zip(&all).for_each(|(run, own)| can_finish[run.job.solver] |= *own == Standing::Finished);
    let settled = |(run, own): (&Run<'_>, Standing)| match own {
        Standing::Stopped if !can_finish[run.job.solver] => Standing::Finished,
        _ => own,
    };
    runs.iter().zip(all).map(settled).collect()
}

impl<S> Runs<'_, S> {
    fn evidence(&self, source: Source<'_>, row: usize) -> Evidence {
        let of = |name: &str| self.standings[row].evidence(self.experiment, self[row].job, name);
        match source {
            Source::Field(field) => of(field.name()),
            Source::Figure(name) => of(name),
            Source::Param(_) | Source::Solution(_) | Source::Sites(_) => Evidence::Exact,
        }
    }

    /// What expressions see.
    pub(super) fn counted(&self, source: Source<'_>, row: usize) -> Datum {
        let recorded = self.recorded(source, row);
        match (self.evidence(source, row), recorded.number()) {
            (Evidence::Exact, _) => recorded,
            (_, Some(cost)) if self.is_prolonging.get() => (PROLONGED * cost.max(1e-6)).into(),
            (Evidence::Void, _) => Datum::Empty,
            (Evidence::Censored, _) => recorded,
        }
    }
}

impl Runs<'_> {
    /// Those of the rows that lost, and whose cost one of the values reads.
    fn flattered(&self, rows: &[usize], values: &[&Expression]) -> Vec<usize> {
        let mut lost = Vec::from_iter(rows.iter().copied().filter(|&row| self.standings[row] != Standing::Finished));
        if !lost.is_empty() {
            let sources = Vec::from_iter(values.iter().flat_map(|value| value.columns()).map(|own| self.source(own)));
            lost.retain(|&row| sources.iter().any(|&source| self.evidence(source, row) != Evidence::Exact));
        }
        lost
    }

    /// What `work` gives if every lost run's cost is far greater. `None` if that cannot matter to `value`.
    pub fn if_prolonged<T>(&self, rows: &[usize], value: &Expression, work: impl FnOnce() -> T) -> Option<T> {
        (!self.flattered(rows, &[value]).is_empty()).then(|| {
            self.is_prolonging.set(true);
            let (result, _) = self.audited(work);
            self.is_prolonging.set(false);
            result
        })
    }

    /// Whether these runs lose to any that all answered: one found nothing, or `value` gains by one that was cut short.
    pub fn lose(&self, rows: &[usize], value: &Expression, direction: Direction) -> bool {
        let is_flattered = |prolonged: f64| {
            let own = self.audited(|| value.number(self, rows)).0;
            own.is_some_and(|own| direction.sign() * (prolonged - own) > 0.0 && !ties_at(value.scale(), prolonged, own))
        };
        self.of(rows).any(Run::is_missing)
            || self.if_prolonged(rows, value, || value.number(self, rows)).flatten().is_some_and(is_flattered)
    }

    /// For an output that shows these values of these rows.
    pub fn cost_notes(&self, rows: &[usize], values: &[&Expression]) -> Vec<String> {
        let (failed, cut): (Vec<usize>, _) =
            self.flattered(rows, values).into_iter().partition(|&row| self.standings[row] == Standing::Failed);
        let notes = [
            (failed, "No time or effort is shown for", "that failed or gave up"),
            (cut, "Time and effort are only lower bounds for", "that a limit cut short"),
        ];
        let notes = notes.into_iter().filter(|note| !note.0.is_empty());
        notes.map(|(rows, lead, which)| format!("{lead} {} {which}.", counted(rows.len(), "run"))).collect()
    }
}
