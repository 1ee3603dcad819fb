//! Each column's value for a run.

use std::collections::{BTreeSet, HashMap};

use hublab_formats::sheet::column_key;
use itertools::{Itertools, chain};
use serde_json::Value as Json;

use super::references::{gap_percent, reaches};
use super::{Run, Runs};
use crate::experiment::{Column, Engine, Experiment, FIELD_PREFIX, Field};
use crate::expression::{Datum, Expression, Note, Rows};
use crate::report::grid::write_csv;
use crate::statistics::ties;

/// The fields in `runs.csv` before the varied params and the figures.
const LEADING_FIELDS: usize = 11;

/// Where a column's values come from.
#[derive(Clone, Copy)]
pub enum Source<'a> {
    Field(Field),
    Param(&'a Column),
    /// By the name that runs report it under.
    Figure(&'a str),
    /// A path into the solution.
    Solution(&'a str),
    /// A role in the drawing.
    Sites(&'a str),
}

fn prefixed(field: Field) -> String {
    format!("{FIELD_PREFIX}{}", field.name())
}

pub fn sources<'a>(experiment: &'a Experiment, figures: &BTreeSet<&'a str>) -> HashMap<String, Source<'a>> {
    let fields = Field::ALL.iter().flat_map(|&field| [field.name().into(), prefixed(field)]);
    HashMap::from_iter(chain!(
        fields.filter_map(|name| Some((name.clone(), Source::Field(experiment.field(&name)?)))),
        figures.iter().map(|&figure| (experiment.of_figure(figure), Source::Figure(figure))),
        experiment.columns.iter().map(|param| (param.name.clone(), Source::Param(param))),
    ))
}

/// The values at a path through objects, with every list spread out.
fn collect<'j>(json: &'j Json, path: &[&str], found: &mut Vec<&'j Json>) {
    match (json, path) {
        (Json::Array(items), _) => items.iter().for_each(|item| collect(item, path, found)),
        (_, [key, rest @ ..]) => json.get(key).into_iter().for_each(|inner| collect(inner, rest, found)),
        (_, []) => found.push(json),
    }
}

impl<S> Runs<'_, S> {
    pub(super) fn source<'n>(&'n self, column: &'n str) -> Source<'n> {
        let named = self.sources.get(column).copied();
        (named.or_else(|| column.strip_prefix(Field::Solution.name()).map(Source::Solution)))
            .or_else(|| column.strip_prefix(Field::Sites.name()).map(Source::Sites))
            .unwrap_or(Source::Figure(column))
    }

    /// Whether the value reads one of these fields.
    pub fn reads(&self, value: &Expression, fields: &[Field]) -> bool {
        value.columns().iter().any(|column| matches!(self.source(column), Source::Field(own) if fields.contains(&own)))
    }

    /// The columns of `runs.csv`.
    fn header(&self) -> Vec<String> {
        let shown = Field::ALL.iter().filter(|field| field.is_shown()).map(|&field| match self.source(field.name()) {
            Source::Field(_) => field.name().into(),
            _ => prefixed(field),
        });
        Vec::from_iter(chain!(
            shown.clone().take(LEADING_FIELDS),
            self.experiment.columns.iter().filter(|param| param.is_varied).map(|param| param.name.clone()),
            self.figures.iter().map(|figure| self.experiment.of_figure(figure)),
            shown.skip(LEADING_FIELDS),
        ))
    }

    /// The rows of `runs.csv`, with numbers, flags and empty cells as JSON has them.
    pub fn to_json(&self) -> Json {
        let header = self.header();
        let sources = Vec::from_iter(header.iter().map(|column| self.source(column)));
        let cell = |source: Source<'_>, row: usize| match (self.recorded(source, row), source) {
            (Datum::Text(text), Source::Param(_)) => text.parse::<bool>().map_or((*text).into(), Json::from),
            (datum, _) => datum.json(),
        };
        let row =
            |row: usize| header.iter().zip(&sources).map(|(name, &source)| (name, cell(source, row))).collect::<Json>();
        (0..self.len()).map(row).collect()
    }

    /// Writes `runs.csv`.
    pub fn write_csv(&self, out: impl std::io::Write) -> std::io::Result<()> {
        let header = self.header();
        let sources = Vec::from_iter(header.iter().map(|column| self.source(column)));
        let rows = (0..self.len()).map(|row| sources.iter().map(move |&source| self.recorded(source, row)));
        write_csv(out, &header, rows)
    }

    /// As `runs.csv` has it.
    pub(super) fn recorded(&self, source: Source<'_>, row: usize) -> Datum {
        self.audit.borrow_mut().is_timed |= self.depends_on_clock(source, row);
        match source {
            Source::Param(param) => self[row].job.param(self.experiment, param),
            Source::Field(field) => self.field(field, row),
            Source::Figure(name) => self[row].metrics.get(name).copied().into(),
            Source::Solution(path) => self.solution_part(path, row),
            Source::Sites(role) => self.sites(role, row).into(),
        }
    }

    /// Whether a repeat of the experiment may give another value.
    fn depends_on_clock(&self, source: Source<'_>, row: usize) -> bool {
        use Field::*;
        match source {
            Source::Field(field) if field.is_planned() => false,
            Source::Param(_) | Source::Field(Version | TimeLimit) => false,
            Source::Field(Seconds | SecondsToBest | CpuSeconds | ChargedSeconds | PrimalIntegral) => true,
            Source::Field(MemoryMib | Build | Machine | Isolation | FoundBy) => true,
            Source::Field(ReferenceGapPercent) => self.reference(row).is_none_or(|own| !own.is_proved()),
            Source::Field(Reference | ReferenceKind | GapPercent | PrimalGapPercent | Hit) => {
                self[row].is_timed() || self.reference(row).is_some_and(|own| own.is_timed)
            }
            Source::Figure(name) if name.contains("seconds") => true,
            _ => self[row].is_timed(),
        }
    }

    /// The gap of one of the run's objectives or bounds to its reference, in percent.
    pub fn gap(&self, row: usize, value: Option<f64>) -> Option<f64> {
        Some(gap_percent(value?, self.reference(row)?.value, self[row].sense()))
    }

    /// Whether this objective of the run reaches its reference.
    pub fn is_hit(&self, row: usize, objective: Option<f64>) -> bool {
        self.gap(row, objective).is_some_and(|gap| reaches(gap, 0.0))
    }

    /// The fields that follow from an objective alone, so that `at` can give them for an earlier one.
    fn of_objective(&self, field: Field, row: usize, objective: Option<f64>) -> Datum {
        match field {
            Field::GapPercent => self.gap(row, objective).into(),
            Field::PrimalGapPercent => self.primal_gap_percent(row, objective).into(),
            Field::Hit => self.reference(row).map(|_| self.is_hit(row, objective)).into(),
            _ => objective.into(),
        }
    }

    fn field(&self, field: Field, row: usize) -> Datum {
        use Field::*;
        let run @ Run { job, record, instance } = &self[row];
        let gap = |value: Option<f64>, base: Option<f64>, sense: f64| Some(gap_percent(value?, base?, sense));
        match field {
            Instance | Model | Solver | Method | Seed | Settings | Key | Set | InstanceLabel | Setting | Supplied => {
                job.field(self.experiment, field)
            }
            Objective | GapPercent | PrimalGapPercent | Hit => self.of_objective(field, row, run.objective),
            Status => run.status.to_string().into(),
            Bound => run.bound.into(),
            BoundGapPercent => gap(run.bound, run.objective, -run.sense()).into(),
            SuppliedGapPercent => gap(run.objective, instance.supplied, run.sense()).into(),
            Reference => self.reference(row).map(|own| own.value).into(),
            ReferenceKind => {
                self.reference(row).map(|own| ["proved", "supplied", "best run"][own.kind as usize]).into()
            }
            ReferenceGapPercent => self.reference(row).and_then(|own| own.gap_percent(run.sense())).into(),
            Checked => run.status.has_solution().then_some(if run.checked { "checked" } else { "unchecked" }).into(),
            Solved => self.is_solved(row).into(),
            FoundBy => run.found_by.as_deref().into(),
            ProvedBy => run.proved_by.as_deref().into(),
            Stop => run.stop.map(|stop| format!("{stop:?}").to_lowercase()).into(),
            Flag => self.comparison.flags.get(&row).or(record.caution.as_ref()).map(String::as_str).into(),
            Message => run.message.as_deref().into(),
            ExitCode => record.exit_code.map(f64::from).into(),
            Seconds => run.time().into(),
            SecondsToBest => record.seconds_to_best.into(),
            CpuSeconds => record.cpu_seconds.into(),
            ChargedSeconds => self.charged_seconds(row).into(),
            TimeLimit => run.time_limit().into(),
            PrimalIntegral => self.primal_integral(row).into(),
            IterationsUsed => record.iterations.map(|count| count as f64).into(),
            EvaluationsUsed => record.evaluations.map(|count| count as f64).into(),
            MemoryMib => record.memory_mib.into(),
            Build => (*record.build).into(),
            Machine => (*record.machine).into(),
            Version => match self.experiment.solvers[job.solver].engine {
                Engine::Command(_) => record.version.as_deref().into(),
                Engine::Method(_) => record.build.split('+').next().into(),
            },
            Isolation => Datum::from(record.cpu_seconds.map(|_| {
                let pinning = if record.is_pinned { "pinned" } else { "unpinned" };
                let limiting = if record.has_cgroup { ", cgroup" } else { ", polling" };
                format!("{pinning}{}", if job.setting.limits.memory_mib.is_some() { limiting } else { "" })
            })),
            // These are only the starts of names.
            Solution | Sites => Datum::Empty,
        }
    }

    fn solution_part(&self, path: &str, row: usize) -> Datum {
        let (solution, mut found) = (self.store.detail(self[row].job.key).solution, Vec::new());
        solution.iter().for_each(|solution| collect(solution, &Vec::from_iter(path.split('.')), &mut found));
        Datum::parse(&found.iter().map(|json| json.as_str().map_or_else(|| json.to_string(), str::to_owned)).join(" "))
    }

    fn sites(&self, role: &str, row: usize) -> Option<Datum> {
        let (instance, plan) = self.plan(row)?;
        let (.., nodes) = plan.roles.iter().find(|site| column_key(site.0) == role)?;
        Some(Datum::parse(&nodes.iter().map(|&node| instance.label(node)).join(" ")))
    }
}

impl<S> Rows for Runs<'_, S> {
    fn datum(&self, column: &str, row: usize) -> Datum {
        self.counted(self.source(column), row)
    }

    fn datum_at(&self, column: &str, row: usize, seconds: f64) -> Datum {
        self.audit.borrow_mut().is_timed = true;
        match self.source(column) {
            Source::Field(Field::Solved) => (self.is_solved(row) && self[row].time() <= seconds).into(),
            Source::Field(Field::PrimalIntegral) => self.primal_integral_until(row, seconds).into(),
            Source::Field(field) => self.of_objective(field, row, self.objective_at(row, seconds)),
            _ => Datum::Empty,
        }
    }

    fn best(&self, rows: &[usize]) -> Option<usize> {
        self.audit.borrow_mut().is_timed |= self.of(rows).any(Run::is_timed);
        let least = self.of(rows).map(Run::score).reduce(f64::min)?;
        rows.iter().copied().find(|&row| ties(self[row].score(), least))
    }

    fn is_missing(&self, row: usize) -> bool {
        self[row].is_missing()
    }

    fn note(&self, note: Note<'_>) {
        let audit = &mut *self.audit.borrow_mut();
        match note {
            Note::Skipped(row, _) if self[row].is_missing() => audit.skipped.extend([row]),
            Note::Skipped(row, value) => audit.lacking.entry(value.into()).or_default().extend([row]),
            Note::Unselected(row) => audit.unselected.extend([row]),
            Note::Several(value) => audit.several.extend([value.into()]),
            Note::Averaged(value) => audit.averaged.extend([value.into()]),
            Note::Mistake(error) => self.refuse(error),
            Note::TooClose => audit.has_close_times = true,
        }
    }
}
