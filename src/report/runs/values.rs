//! What each column is worth for a run.

use serde_json::Value as Json;

use super::Runs;
use crate::expression::{Datum, Note, Rows};
use crate::instance::sheet::column_key;
use crate::report::references::{gap_percent, reaches};
use crate::report::run::Run;
use crate::statistics::ties;

/// The values at a path through objects, with every list spread out.
fn collect<'j>(json: &'j Json, path: &[&str], found: &mut Vec<&'j Json>) {
    match (json, path) {
        (Json::Array(items), _) => items.iter().for_each(|item| collect(item, path, found)),
        (_, [key, rest @ ..]) => json.get(key).into_iter().for_each(|inner| collect(inner, rest, found)),
        (_, []) => found.push(json),
    }
}

impl Runs<'_> {
    fn later_datum(&self, column: &str, row: usize) -> Datum {
        let Run { job, record } = &self[row];
        let is_settled = matches!(column, "version" | "time_limit" | "primal_gap_percent")
            || (column == "reference_gap_percent" && self.reference(row).is_some_and(|own| own.kind == "proved"))
            || (matches!(column, "solved" | "exit_code") && !self[row].is_timed());
        self.audit.borrow_mut().is_timed |= !is_settled;
        match column {
            "cpu_seconds" => record.cpu_seconds.into(),
            "version" if self.study.experiment.solvers[job.solver].method_name() == "command" => {
                record.version.as_deref().into()
            }
            "version" => record.build.split('+').next().into(),
            "exit_code" => record.exit_code.map(f64::from).into(),
            "solved" => self.is_solved(row).into(),
            "primal_integral" => self.primal_integral(row).into(),
            "found_by" => record.outcome.found_by.as_deref().into(),
            "primal_gap_percent" => {
                let [objective, _] = ["objective", "reference"].map(|column| self.datum(column, row).number());
                self.primal_gap_percent(row, objective).into()
            }
            "reference_gap_percent" => self.reference(row).and_then(|own| own.gap_percent(self.sense(row))).into(),
            "time_limit" => job.setting.limits.time.into(),
            "charged_seconds" => self.charged_seconds(row).into(),
            _ => Datum::from(record.cpu_seconds.map(|_| {
                let pinning = if record.is_pinned { "pinned" } else { "unpinned" };
                let limiting = if record.has_cgroup { ", cgroup" } else { ", polling" };
                format!("{pinning}{}", if job.setting.limits.memory_mib.is_some() { limiting } else { "" })
            })),
        }
    }

    /// As `runs.csv` has it.
    pub(super) fn recorded(&self, column: &str, row: usize) -> Datum {
        let (Run { job, record }, sense) = (&self[row], self.sense(row));
        if let Some(datum) = job.datum(&self.study.experiment, column, self.params.get(column).copied()) {
            return datum;
        }
        self.audit.borrow_mut().builds |= self.builds.1[row];
        if let Some((_, later)) = self.later.iter().find(|later| later.0 == column) {
            return self.later_datum(later, row);
        }
        let (outcome, reference) = (&record.outcome, self.comparison.references[job.instance]);
        if !self.audit.borrow().is_timed {
            let uses_reference = matches!(column, "reference" | "reference_kind" | "gap_percent" | "hit");
            let is_measured = column.contains("seconds") || matches!(column, "memory_mib" | "build" | "machine");
            self.audit.borrow_mut().is_timed = is_measured
                || self[row].is_timed()
                || (uses_reference && reference.is_some_and(|reference| reference.is_timed));
        }
        let gap_to = |other: Option<f64>| {
            outcome.objective.zip(other).map(|(objective, other)| gap_percent(objective, other, sense))
        };
        let value = reference.map(|reference| reference.value);
        match column {
            "status" => outcome.status.to_string().into(),
            "objective" => outcome.objective.into(),
            "bound" => outcome.bound.into(),
            "reference" => value.into(),
            "gap_percent" => gap_to(value).into(),
            "seconds" => self[row].seconds().into(),
            "reference_kind" => reference.map(|reference| reference.kind).into(),
            "checked" => {
                outcome.status.has_solution().then_some(if outcome.checked { "checked" } else { "unchecked" }).into()
            }
            "stop" => outcome.stop.map(|stop| format!("{stop:?}").to_lowercase()).into(),
            "iterations_used" => record.iterations.map(|count| count as f64).into(),
            "evaluations_used" => record.evaluations.map(|count| count as f64).into(),
            "flag" => self.comparison.flags.get(&row).or(record.caution.as_ref()).map(String::as_str).into(),
            "message" => outcome.message.as_deref().into(),
            "build" => (*record.build).into(),
            "machine" => (*record.machine).into(),
            "supplied_gap_percent" => gap_to(self.study.experiment.instances[job.instance].supplied).into(),
            "bound_gap_percent" => outcome
                .bound
                .zip(outcome.objective)
                .map(|(bound, objective)| gap_percent(bound, objective, -sense))
                .into(),
            "hit" => value.map(|_| gap_to(value).is_some_and(|gap| reaches(gap, 0.0))).into(),
            "seconds_to_best" => record.seconds_to_best.into(),
            "memory_mib" => record.memory_mib.into(),
            _ => match column.split_once('.') {
                Some(("solution", path)) => {
                    let (solution, mut found) = (self.study.store.detail(job.key).solution, Vec::new());
                    solution
                        .iter()
                        .for_each(|solution| collect(solution, &path.split('.').collect::<Vec<_>>(), &mut found));
                    Datum::parse(
                        &found
                            .iter()
                            .map(|json| json.as_str().map_or_else(|| json.to_string(), str::to_owned))
                            .collect::<Vec<_>>()
                            .join(" "),
                    )
                }
                Some(("sites", role)) => Datum::from(self.plan(row).and_then(|(loaded, plan)| {
                    let (.., nodes) = plan.roles.iter().find(|site| column_key(site.0) == role)?;
                    Some(Datum::parse(&nodes.iter().map(|&node| loaded.0.label(node)).collect::<Vec<_>>().join(" ")))
                })),
                _ => outcome
                    .metrics
                    .get(column)
                    .or_else(|| outcome.metrics.get(column.strip_prefix("result_")?))
                    .copied()
                    .into(),
            },
        }
    }
}

impl Rows for Runs<'_> {
    fn datum(&self, column: &str, row: usize) -> Datum {
        self.counted(column, row, self.recorded(column, row))
    }

    fn datum_at(&self, column: &str, row: usize, seconds: f64) -> Datum {
        let audit = &mut *self.audit.borrow_mut();
        (audit.is_timed, audit.builds) = (true, audit.builds | self.builds.1[row]);
        let (objective, reference) = (self.objective_at(row, seconds), self.reference(row).map(|own| own.value));
        let gap = objective.zip(reference).map(|(objective, value)| gap_percent(objective, value, self.sense(row)));
        match column {
            "objective" => objective.into(),
            "gap_percent" => gap.into(),
            "primal_gap_percent" => self.primal_gap_percent(row, objective).into(),
            "hit" => reference.map(|_| gap.is_some_and(|gap| reaches(gap, 0.0))).into(),
            "solved" => (self.is_solved(row) && self[row].seconds() <= seconds).into(),
            _ => self.primal_integral_until(row, seconds).into(),
        }
    }

    fn best(&self, rows: &[usize]) -> Option<usize> {
        self.audit.borrow_mut().is_timed |= rows.iter().any(|&row| self[row].is_timed());
        let score = |row: &usize| {
            self[*row].record.outcome.objective.map_or(f64::INFINITY, |objective| self.sense(*row) * objective)
        };
        let least = rows.iter().map(score).reduce(f64::min)?;
        rows.iter().copied().find(|row| ties(score(row), least))
    }

    fn is_missing(&self, row: usize) -> bool {
        self[row].is_missing()
    }

    fn note(&self, note: Note<'_>) {
        let audit = &mut *self.audit.borrow_mut();
        match note {
            Note::Skipped(row, _) if self[row].is_missing() => audit.skipped.insert(row),
            Note::Skipped(row, value) => audit.lacking.entry(value.into()).or_default().insert(row),
            Note::Unselected(row) => audit.unselected.insert(row),
            Note::Several(value) => audit.several.insert(value.into()),
            Note::Averaged(value) => audit.averaged.insert(value.into()),
            Note::Mistake(error) => return self.refuse(error),
            Note::TooClose => std::mem::replace(&mut audit.has_close_times, true),
        };
    }
}
