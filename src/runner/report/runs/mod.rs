//! The finished runs as rows that expressions can read.

mod audit;
mod costs;
mod interim;
mod measures;
mod references;
mod run;
mod values;

use std::cell::{Cell, OnceCell, RefCell};
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::ops::Deref;
use std::rc::Rc;
use std::sync::Arc;

use hublab_core::input::{Error, Result, warn};
use hublab_core::{Plan, Problem};
use hublab_formats::{Instance, Loader};
use itertools::{Itertools, chain};

use super::wording::counted;
use crate::experiment::{Experiment, Subject};
use crate::expression::{Datum, Expression};
use crate::run::{Jobs, instance_of};
use crate::store::Store;
use crate::tuning::{Standing, Study};

pub use audit::flag_kind;
pub use references::{CONTRADICTION, Reference, ReferenceKind, reaches};
pub use run::Run;

/// The values that make a group, and its rows.
pub type Group = (Vec<Datum>, Vec<usize>);
type Loaded = (Rc<Instance>, Arc<dyn Problem>);

pub struct Runs<'a, S = Study> {
    pub study: &'a S,
    pub experiment: &'a Experiment,
    store: &'a Store,
    /// No more runs will come.
    is_complete: bool,
    /// Of the output that is being made.
    pub audit: RefCell<audit::Audit>,
    /// A result folder's own copy of its experiment is not.
    pub is_mendable: bool,
    /// As gap tables did in earlier releases, whose folders are verified so.
    pub pools_settings: bool,
    runs: Vec<Run<'a>>,
    comparison: references::Comparison,
    standings: Vec<Standing>,
    is_prolonging: Cell<bool>,
    /// The longest time of any run.
    longest: f64,
    /// The first mistake in the experiment that only its runs could show.
    mistake: OnceCell<Error>,
    /// Where each named column's values come from.
    sources: HashMap<String, values::Source<'a>>,
    /// The figures that any run reports.
    figures: BTreeSet<&'a str>,
    /// By row, the better solutions before its last.
    earlier_incumbents: OnceCell<Vec<Box<[measures::Incumbent]>>>,
    /// The instance last drawn, by its index.
    loaded: RefCell<(Loader, Option<(usize, Loaded)>)>,
}

impl<'a, S> Deref for Runs<'a, S> {
    type Target = [Run<'a>];

    fn deref(&self) -> &[Run<'a>] {
        &self.runs
    }
}

impl<'a, S> Runs<'a, S> {
    fn of_runs(study: &'a S, experiment: &'a Experiment, store: &'a Store, runs: Vec<Run<'a>>) -> Self {
        let mut figures = BTreeSet::new();
        runs.iter().for_each(|run| figures.extend(run.record.outcome.metrics.keys().map(String::as_str)));
        Self {
            study,
            experiment,
            store,
            is_complete: false,
            audit: RefCell::default(),
            pools_settings: false,
            is_mendable: !experiment.is_archived,
            comparison: references::Comparison::new(experiment, &runs),
            standings: costs::standings(experiment, &runs),
            is_prolonging: Cell::new(false),
            longest: runs.iter().map(Run::time).fold(0.0, f64::max),
            mistake: OnceCell::new(),
            sources: values::sources(experiment, &figures),
            figures,
            earlier_incumbents: OnceCell::new(),
            loaded: RefCell::default(),
            runs,
        }
    }

    /// Unless runs still to come may settle the matter.
    pub fn refuse(&self, mistake: Error) {
        if self.is_mendable && self.is_complete {
            self.mistake.get_or_init(|| mistake);
        }
    }

    pub fn reference(&self, row: usize) -> Option<Reference> {
        self.comparison.references[self[row].job.instance]
    }

    pub fn of(&self, rows: &[usize]) -> impl Iterator<Item = &Run<'a>> {
        rows.iter().map(|&row| &self[row])
    }

    /// The run's instance and the drawing of its solution.
    pub fn plan(&self, row: usize) -> Option<(Rc<Instance>, Plan)> {
        let (index, (loader, last)) = (self[row].job.instance, &mut *self.loaded.borrow_mut());
        let Subject::Model(model, _) = self[row].instance.subject else { return None };
        if last.as_ref().is_none_or(|last| last.0 != index) {
            let instance = Rc::new(instance_of(self.experiment, self.store, index, loader).map_err(warn).ok()??);
            *last = Some((index, (instance.clone(), (model.build)(&instance).ok()?)));
        }
        let (_, (instance, problem)) = last.as_ref()?;
        Some((instance.clone(), problem.plan_of(&self.store.detail(self[row].job.key).solution?)?))
    }
}

impl<'a> Runs<'a> {
    pub fn new(study: &'a Study) -> Self {
        let (experiment, jobs) = (&study.experiment, study.schedule.jobs.iter());
        let run = |job| Some(Run { job, record: study.record(job)?, instance: &experiment.instances[job.instance] });
        let runs = Self::of_runs(study, experiment, &study.store, jobs.filter_map(run).collect());
        Self { is_complete: runs.unfinished() == 0 && study.schedule.later.is_empty(), ..runs }
    }

    pub fn refusal(&self) -> Result<()> {
        self.mistake.get().cloned().map_or(Ok(()), Err)
    }

    /// Begins an output: gives its rows, and starts its audit.
    pub fn select(&self, filter: Option<&Expression>) -> Vec<usize> {
        self.audit.take();
        (0..self.len()).filter(|&row| filter.is_none_or(|filter| filter.selects(self, row))).collect()
    }

    pub fn count(&self, rows: &[usize], is_counted: impl Fn(&Run<'a>) -> bool) -> usize {
        self.of(rows).filter(|run| is_counted(run)).count()
    }

    /// In order of first appearance. With no keys, all rows are one group.
    pub fn group(&self, rows: &[usize], keys: &[Expression]) -> Vec<Group> {
        let (mut groups, mut places): (Vec<Group>, HashMap<Vec<String>, usize>) = Default::default();
        let (mut values, mut place) = (Vec::new(), 0);
        for &row in rows {
            values.clear();
            values.extend(keys.iter().map(|key| key.evaluate(self, &[row])));
            // Most rows belong with the one before.
            if groups.get(place).is_none_or(|group| group.0 != values) {
                place = *places.entry(values.iter().map(Datum::to_string).collect()).or_insert_with(|| {
                    groups.push((values.clone(), Vec::new()));
                    groups.len() - 1
                });
            }
            groups[place].1.push(row);
        }
        groups
    }

    pub fn named_groups(&self, rows: &[usize], keys: &[Expression]) -> Vec<(String, Vec<usize>)> {
        self.group(rows, keys).into_iter().map(|(values, rows)| (group_name(keys, &values), rows)).collect()
    }

    /// `rows` are in order, so each instance's stand together.
    pub fn by_instance<'r>(&self, rows: &'r [usize]) -> impl Iterator<Item = &'r [usize]> {
        rows.chunk_by(|&a, &b| self[a].job.instance == self[b].job.instance)
    }

    pub fn instances<'r>(&self, rows: impl IntoIterator<Item = &'r usize>) -> BTreeSet<usize> {
        rows.into_iter().map(|&row| self[row].job.instance).collect()
    }

    pub fn spans_instances(&self, rows: &[usize]) -> bool {
        self.by_instance(rows).nth(1).is_some()
    }

    /// For each of the groups that stand side by side, how many of a rival's instances it lacks.
    pub fn shortfalls<'r>(&self, groups: impl IntoIterator<Item = &'r Vec<usize>>) -> Vec<usize> {
        let sets = Vec::from_iter(groups.into_iter().map(|rows| self.instances(rows)));
        let different = BTreeSet::from_iter(&sets);
        let shortfall = |own: &BTreeSet<usize>| {
            // Groups with no instance in common were split by instance, and are not meant to have the same.
            let rivals = different.iter().filter(|other| !other.is_disjoint(own));
            rivals.map(|other| other.difference(own).count()).max().unwrap_or(0)
        };
        sets.iter().map(shortfall).collect()
    }

    /// The column whose values are compared unless a table names another. `tune` tries hundreds of settings, each on
    /// instances of its own.
    pub fn contender(&self) -> &'static str {
        if self.experiment.solvers.iter().any(|solver| solver.settings.has("tune")) { "solver" } else { "setting" }
    }

    pub fn gaps_contender(&self) -> &'static str {
        if self.pools_settings { "solver" } else { self.contender() }
    }

    pub fn unfinished(&self) -> usize {
        self.study.schedule.jobs.len() - self.len()
    }

    /// Whether the filter might select a job that has yet to run.
    pub fn awaits(&self, filter: Option<&Expression>) -> bool {
        let (experiment, jobs) = (self.experiment, &self.study.schedule.jobs);
        let filter = filter.filter(|filter| filter.columns().iter().all(|column| experiment.is_planned(column)));
        let mut unfinished = jobs.iter().positions(|job| self.study.record(job).is_none());
        unfinished.any(|row| filter.is_none_or(|filter| filter.selects(&Jobs(experiment, jobs), row)))
    }

    /// Each doubt that runs carry, with their solver and their number, and each supplied value that a proof rules out.
    pub fn cautions(&self) -> Vec<String> {
        let mut counts: BTreeMap<(usize, String), usize> = BTreeMap::new();
        for run in self.iter() {
            let cautions = chain(run.record.caution.clone(), run.crowding());
            cautions.for_each(|caution| *counts.entry((run.job.solver, caution)).or_default() += 1);
        }
        let cautions = counts.into_iter().map(|((solver, caution), count)| {
            format!("{} of {}: {caution}", counted(count, "run"), self.experiment.solvers[solver].name)
        });
        cautions.chain(self.disputes()).collect()
    }

    pub fn disputes(&self) -> Vec<String> {
        self.comparison.disputes(self.experiment)
    }

    pub fn contradictions(&self) -> Vec<String> {
        let flags = self.comparison.flags.iter().map(|(&row, flag)| format!("{}: {flag}", self[row].instance.label()));
        Vec::from_iter(BTreeSet::from_iter(flags))
    }
}

/// Groups that stand side by side, as a table's columns do.
pub struct Partition {
    pub names: Vec<String>,
    group_of: HashMap<usize, usize>,
}

impl Partition {
    pub fn new(runs: &Runs<'_>, rows: &[usize], keys: &[Expression]) -> Self {
        let (names, groups): (_, Vec<_>) = runs.named_groups(rows, keys).into_iter().unzip();
        let places = groups.iter().enumerate().flat_map(|(place, rows)| rows.iter().map(move |&row| (row, place)));
        Self { names, group_of: places.collect() }
    }

    /// Some of its rows, by their group.
    pub fn split(&self, rows: &[usize]) -> Vec<Vec<usize>> {
        let mut parts = vec![Vec::new(); self.names.len()];
        rows.iter().for_each(|row| parts[self.group_of[row]].push(*row));
        parts
    }
}

/// A group's values in words, each number with its column's name.
pub fn group_name(keys: &[Expression], values: &[Datum]) -> String {
    let part = |(key, value): (&Expression, &Datum)| {
        if value.number().is_some() { format!("{}={value}", key.name) } else { value.to_string() }
    };
    keys.iter().zip(values).filter(|(_, value)| !value.is_empty()).map(part).join(" ")
}

/// `given`, or else these expressions.
pub fn or_default(given: &[Expression], defaults: &[&str]) -> Vec<Expression> {
    if given.is_empty() { defaults.iter().map(|text| Expression::fixed(text)).collect() } else { given.to_vec() }
}

pub fn names_solver(key: &Expression) -> bool {
    ["solver", "setting", "method"].contains(&key.text())
}
