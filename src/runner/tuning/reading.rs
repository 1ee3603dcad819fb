//! A design's response, and its value for each run.
//!
//! A gap needs a reference, which may be just the best run so far. So a response is always read for a set of runs, and
//! its references come from that set and from the solvers that tune nothing. No run that may or may not have ended counts.

use std::collections::HashSet;

use hublab_core::input::Settings;

use super::standing::{Evidence, Standing, charge};
use crate::experiment::{Direction, Experiment, Field};
use crate::expression::{Expression, Lean};
use crate::report::Runs;
use crate::run::{Job, Scheduler, Stage};
use crate::statistics::taguchi::Goal;
use crate::store::Record;

pub struct Response {
    pub name: String,
    pub goal: Goal,
    /// It has one scale on all instances, as a gap has.
    pub is_comparable: bool,
    /// `None` if each run's record has the value under `name`.
    expression: Option<Expression>,
    /// The results that it reads, and that the design's other responses do.
    results: Vec<String>,
}

/// What one run gives.
#[derive(Clone, Copy)]
pub struct Reading {
    /// The response, or the time that a lost run is charged.
    pub charged: Option<f64>,
    pub is_lost: bool,
    /// `charged`, such that lower is better; infinite for a run that failed.
    pub loss: f64,
}

impl Reading {
    /// `None` if the run is lost.
    pub fn value(&self) -> Option<f64> {
        self.charged.filter(|_| !self.is_lost)
    }
}

fn has_answer(record: &Record) -> bool {
    record.outcome.status.has_solution() || record.outcome.status.is_proof()
}

impl Response {
    /// The design's first.
    pub fn new(settings: &Settings, experiment: &Experiment) -> Self {
        Self::all(settings, experiment).swap_remove(0)
    }

    /// At least one.
    pub fn all(settings: &Settings, experiment: &Experiment) -> Vec<Self> {
        match (experiment.recorded_response(settings), experiment.responses(settings)) {
            (None, Ok(all)) => all.iter().map(|own| Self::computed(own, &all, settings, experiment)).collect(),
            (name, _) => vec![Self::recorded(name.unwrap_or("objective"), settings, experiment)],
        }
    }

    fn recorded(asked: &str, settings: &Settings, experiment: &Experiment) -> Self {
        // The gap is the objective on a scale of its own, and a gap of zero has no logarithm.
        let name = if asked == "gap_percent" { "objective" } else { asked };
        let is_larger = |column: &str| Direction::from(experiment.lean(column)).is_higher_better;
        let goal = match settings.optional_text("goal") {
            Some("nominal") => Goal::Nominal,
            // A goal speaks of what was asked for, and a smaller gap may be a larger objective.
            goal if goal.is_some_and(|goal| (goal == "larger") != is_larger(asked)) != is_larger(name) => Goal::Larger,
            _ => Goal::Smaller,
        };
        Self { name: name.into(), goal, is_comparable: false, expression: None, results: vec![name.into()] }
    }

    fn computed(own: &Expression, all: &[Expression], settings: &Settings, experiment: &Experiment) -> Self {
        use Field::*;
        let goal = match settings.optional_text("goal") {
            Some("nominal") => Goal::Nominal,
            Some("larger") => Goal::Larger,
            None if experiment.direction(own, None).is_higher_better => Goal::Larger,
            _ => Goal::Smaller,
        };
        let reads = |fields: &[Field]| {
            own.columns().iter().any(|own| experiment.field(own).is_some_and(|own| fields.contains(&own)))
        };
        let shares = [GapPercent, PrimalGapPercent, SuppliedGapPercent, BoundGapPercent, PrimalIntegral, Hit, Solved];
        let results = all
            .iter()
            .flat_map(Expression::columns)
            .filter(|&column| experiment.lean(column) != Lean::Level || column == "reference");
        let name = |column: &str| {
            experiment.field(column).map_or(column.trim_start_matches("result_"), |field| field.name()).to_owned()
        };
        Self {
            name: own.name.clone(),
            goal,
            is_comparable: reads(&shares) && !reads(&[Objective, Bound]),
            expression: Some(own.clone()),
            results: results.map(name).collect(),
        }
    }

    /// Multiplies a response so that lower is better.
    pub fn sign(&self) -> f64 {
        if self.goal == Goal::Larger { -1.0 } else { 1.0 }
    }

    /// What tells it from another of its name. `None` if the records have its values.
    pub fn text(&self) -> Option<&str> {
        self.expression.as_ref().map(Expression::text)
    }

    pub fn is_computed(&self) -> bool {
        self.expression.is_some()
    }

    /// A run that has taken long enough has lost.
    pub fn is_time(&self) -> bool {
        self.goal == Goal::Smaller && !self.is_computed() && ["seconds", "cpu_seconds"].contains(&self.name.as_str())
    }

    /// A repeat may give other values.
    pub fn is_timed(&self) -> bool {
        let is_measured =
            |name: &String| name.contains("seconds") || ["primal_integral", "memory_mib"].contains(&name.as_str());
        self.results.iter().any(is_measured) || self.expression.as_ref().is_some_and(Expression::reads_trace)
    }

    /// The further jobs that the references of these `jobs` come from. A confirmation also has its tuning's.
    pub fn witnesses<'s>(&self, scheduler: &'s Scheduler<'_>, jobs: &[Job]) -> Vec<&'s Job> {
        use Field::*;
        let needs_reference = |name: &String| {
            matches!(
                Field::named(name),
                Some(
                    Reference
                        | ReferenceKind
                        | ReferenceGapPercent
                        | GapPercent
                        | PrimalGapPercent
                        | PrimalIntegral
                        | Hit
                )
            )
        };
        let Some(first) = jobs.first().filter(|_| self.is_computed() && self.results.iter().any(needs_reference))
        else {
            return Vec::new();
        };
        let Experiment { instances, solvers, .. } = scheduler.experiment;
        let problems = HashSet::<_>::from_iter(jobs.iter().map(|job| &instances[job.instance].problem));
        let is_witness = |job: &&Job| {
            let is_earlier = job.solver == first.solver && job.stage == Stage::Main && first.stage != Stage::Main;
            (is_earlier || solvers[job.solver].is_plain()) && problems.contains(&instances[job.instance].problem)
        };
        scheduler.schedule.jobs.iter().filter(is_witness).collect()
    }

    /// Whether no run is missing that could change what `read` gives.
    pub fn is_ready(&self, scheduler: &Scheduler<'_>, jobs: &[Job]) -> bool {
        self.witnesses(scheduler, jobs).into_iter().all(|job| scheduler.record(job).is_some())
    }

    /// Of each of the finished `jobs`.
    pub fn read(&self, scheduler: &Scheduler<'_>, jobs: &[Job]) -> Vec<Reading> {
        if !self.is_computed() {
            let read = |job| Some(self.of_record(scheduler.experiment, job, scheduler.record(job)?));
            return jobs.iter().filter_map(read).collect();
        }
        let runs = Runs::interim(scheduler, jobs.iter().chain(self.witnesses(scheduler, jobs)));
        (0..jobs.len().min(runs.len())).map(|row| self.of_row(&runs, row)).collect()
    }

    fn of_record(&self, experiment: &Experiment, job: &Job, record: &Record) -> Reading {
        let own = match self.name.as_str() {
            "objective" => record.outcome.objective,
            "seconds" => Some(record.outcome.seconds),
            name => record.outcome.metrics.get(name).copied().or(record.cpu_seconds.filter(|_| name == "cpu_seconds")),
        };
        let (own, standing) = (own.filter(|value| value.is_finite()), Standing::of(experiment, job, &record.outcome));
        let is_exact = standing.evidence(experiment, job, &self.name) == Evidence::Exact;
        let value = own.filter(|_| has_answer(record) && (is_exact || self.goal == Goal::Larger));
        let charged = value.or_else(|| charge(job, &record.outcome, own.unwrap_or(0.0)).filter(|_| self.is_time()));
        let loss = charged.filter(|_| standing != Standing::Failed).map_or(f64::INFINITY, |own| self.sign() * own);
        Reading { charged, is_lost: value.is_none(), loss }
    }

    /// A run that was cut short counts if something judges its answer. By its costs alone it would look cheap.
    pub fn of_row<S>(&self, runs: &Runs<'_, S>, row: usize) -> Reading {
        let (experiment, job, record) = (runs.experiment, runs[row].job, runs[row].record);
        let Some(expression) = &self.expression else { return self.of_record(experiment, job, record) };
        let standing = Standing::of(experiment, job, &record.outcome);
        let is_judged = self.results.iter().any(|name| standing.evidence(experiment, job, name) == Evidence::Exact);
        let counts = match standing {
            Standing::Finished => true,
            Standing::Failed => false,
            Standing::Stopped | Standing::TimedOut => is_judged || (self.results.is_empty() && has_answer(record)),
        };
        let charged = expression.evaluate(runs, &[row]).quantity().filter(|value| counts && value.is_finite());
        Reading { charged, is_lost: charged.is_none(), loss: charged.map_or(f64::INFINITY, |own| self.sign() * own) }
    }
}
