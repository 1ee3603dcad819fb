//! What each column is worth for a run.

use hublab_formats::sheet::column_key;
use serde_json::Value as Json;

use super::Runs;
use super::sources::Source;
use crate::experiment::{Engine, FIELD_PREFIX, Field};
use crate::expression::{Datum, Note, Rows};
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
    /// As `runs.csv` has it.
    pub(super) fn recorded(&self, source: Source<'_>, row: usize) -> Datum {
        let (Run { job, record }, experiment) = (&self[row], &self.study.experiment);
        let datum = match source {
            Source::Param(param) => return job.param(experiment, param),
            Source::Field(field) if field.is_planned() => return job.field(experiment, field),
            Source::Field(field) => self.field(field, row),
            Source::Figure(name) => record.outcome.metrics.get(name).copied().into(),
            Source::Solution(path) => self.solution_part(path, row),
            Source::Sites(role) => self.sites(role, row).into(),
        };
        self.note_reading(row, self.depends_on_clock(source, row));
        datum
    }

    fn note_reading(&self, row: usize, is_timed: bool) {
        let audit = &mut *self.audit.borrow_mut();
        audit.is_timed |= is_timed;
        audit.builds |= self.builds.1[row];
    }

    /// Whether a repeat of the experiment may give another value.
    fn depends_on_clock(&self, source: Source<'_>, row: usize) -> bool {
        use Field::*;
        let (is_timed, reference) = (self[row].is_timed(), self.reference(row));
        match source {
            Source::Field(Version | TimeLimit) => false,
            Source::Field(Seconds | SecondsToBest | CpuSeconds | ChargedSeconds | PrimalIntegral) => true,
            Source::Field(MemoryMib | Build | Machine | Isolation | FoundBy) => true,
            Source::Field(ReferenceGapPercent) => reference.is_none_or(|own| own.kind != "proved"),
            Source::Field(Reference | ReferenceKind | GapPercent | PrimalGapPercent | Hit) => {
                is_timed || reference.is_some_and(|own| own.is_timed)
            }
            Source::Figure(name) => is_timed || name.contains("seconds"),
            _ => is_timed,
        }
    }

    /// The fields that follow from an objective alone, so that `at` can give them for an earlier one.
    fn of_objective(&self, field: Field, row: usize, objective: Option<f64>) -> Datum {
        let reference = self.reference(row).map(|own| own.value);
        let gap_to =
            |other: Option<f64>| objective.zip(other).map(|(own, other)| gap_percent(own, other, self.sense(row)));
        match field {
            Field::GapPercent => gap_to(reference).into(),
            Field::SuppliedGapPercent => {
                gap_to(self.study.experiment.instances[self[row].job.instance].supplied).into()
            }
            Field::PrimalGapPercent => self.primal_gap_percent(row, objective).into(),
            Field::Hit => reference.map(|_| gap_to(reference).is_some_and(|gap| reaches(gap, 0.0))).into(),
            _ => objective.into(),
        }
    }

    fn field(&self, field: Field, row: usize) -> Datum {
        use Field::*;
        let (Run { job, record }, sense, reference) = (&self[row], self.sense(row), self.reference(row));
        let outcome = &record.outcome;
        match field {
            Objective | GapPercent | SuppliedGapPercent | PrimalGapPercent | Hit => {
                self.of_objective(field, row, outcome.objective)
            }
            Status => outcome.status.to_string().into(),
            Bound => outcome.bound.into(),
            BoundGapPercent => {
                outcome.bound.zip(outcome.objective).map(|(bound, own)| gap_percent(bound, own, -sense)).into()
            }
            Reference => reference.map(|own| own.value).into(),
            ReferenceKind => reference.map(|own| own.kind).into(),
            ReferenceGapPercent => reference.and_then(|own| own.gap_percent(sense)).into(),
            Checked => {
                outcome.status.has_solution().then_some(if outcome.checked { "checked" } else { "unchecked" }).into()
            }
            Solved => self.is_solved(row).into(),
            FoundBy => outcome.found_by.as_deref().into(),
            ProvedBy => outcome.proved_by.as_deref().into(),
            Stop => outcome.stop.map(|stop| format!("{stop:?}").to_lowercase()).into(),
            Flag => self.comparison.flags.get(&row).or(record.caution.as_ref()).map(String::as_str).into(),
            Message => outcome.message.as_deref().into(),
            ExitCode => record.exit_code.map(f64::from).into(),
            Seconds => self[row].seconds().into(),
            SecondsToBest => record.seconds_to_best.into(),
            CpuSeconds => record.cpu_seconds.into(),
            ChargedSeconds => self.charged_seconds(row).into(),
            TimeLimit => job.setting.limits.time.into(),
            PrimalIntegral => self.primal_integral(row).into(),
            IterationsUsed => record.iterations.map(|count| count as f64).into(),
            EvaluationsUsed => record.evaluations.map(|count| count as f64).into(),
            MemoryMib => record.memory_mib.into(),
            Build => (*record.build).into(),
            Machine => (*record.machine).into(),
            Version => match self.study.experiment.solvers[job.solver].engine {
                Engine::Command(_) => record.version.as_deref().into(),
                Engine::Method(_) => record.build.split('+').next().into(),
            },
            Isolation => Datum::from(record.cpu_seconds.map(|_| {
                let pinning = if record.is_pinned { "pinned" } else { "unpinned" };
                let limiting = if record.has_cgroup { ", cgroup" } else { ", polling" };
                format!("{pinning}{}", if job.setting.limits.memory_mib.is_some() { limiting } else { "" })
            })),
            // The job has the planned ones, and the last two are only the starts of names.
            Instance | Model | Solver | Method | Seed | Settings | Key | Set | InstanceLabel | Setting | Supplied
            | Solution | Sites => Datum::Empty,
        }
    }

    fn solution_part(&self, path: &str, row: usize) -> Datum {
        let (solution, mut found) = (self.study.store.detail(self[row].job.key).solution, Vec::new());
        solution.iter().for_each(|solution| collect(solution, &Vec::from_iter(path.split('.')), &mut found));
        let words = found.iter().map(|json| json.as_str().map_or_else(|| json.to_string(), str::to_owned));
        Datum::parse(&Vec::from_iter(words).join(" "))
    }

    fn sites(&self, role: &str, row: usize) -> Option<Datum> {
        let (loaded, plan) = self.plan(row)?;
        let (.., nodes) = plan.roles.iter().find(|site| column_key(site.0) == role)?;
        Some(Datum::parse(&Vec::from_iter(nodes.iter().map(|&node| loaded.0.label(node))).join(" ")))
    }
}

impl Rows for Runs<'_> {
    fn datum(&self, column: &str, row: usize) -> Datum {
        self.counted(self.sources.of(column), row)
    }

    fn datum_at(&self, column: &str, row: usize, seconds: f64) -> Datum {
        self.note_reading(row, true);
        match Field::named(column.trim_start_matches(FIELD_PREFIX)) {
            Some(Field::Solved) => (self.is_solved(row) && self[row].seconds() <= seconds).into(),
            Some(Field::PrimalIntegral) => self.primal_integral_until(row, seconds).into(),
            field => field.map(|field| self.of_objective(field, row, self.objective_at(row, seconds))).into(),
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
            Note::Mistake(error) => {
                self.refuse(error);
                false
            }
            Note::TooClose => std::mem::replace(&mut audit.has_close_times, true),
        };
    }
}
