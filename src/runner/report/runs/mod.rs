//! The finished runs as rows that expressions can read.

mod costs;
mod measures;
mod sources;
mod values;

use std::cell::{Cell, OnceCell, RefCell};
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::ops::Deref;
use std::rc::Rc;
use std::sync::Arc;

use hublab_core::input::{Error, Result, warn};
use hublab_core::{Plan, Problem};
use hublab_formats::{Instance, Loader};

use super::audit::{Audit, counted, left_out};
use super::grid::write_csv;
use super::references::{Comparison, Reference, compare, disputes};
use super::run::Run;
use crate::experiment::Subject;
use crate::expression::{Datum, Expression};
use crate::run::Jobs;
use crate::tuning::{Standing, Study};
use sources::Sources;

/// The values that make a group, and its rows.
pub type Group = (Vec<Datum>, Vec<usize>);
/// The time and the objective of a solution.
type Incumbent = (f64, f64);
type Loaded = Rc<(Instance, Arc<dyn Problem>)>;

pub struct Runs<'a> {
    pub study: &'a Study,
    runs: Vec<Run<'a>>,
    comparison: Comparison,
    standings: Vec<Standing>,
    is_prolonging: Cell<bool>,
    /// The longest time of any run.
    longest: f64,
    /// The first mistake in the experiment that only its runs could show.
    mistake: OnceCell<Error>,
    sources: Sources<'a>,
    /// The builds that made the runs, and by row the bit that stands for its own.
    builds: (Vec<&'a str>, Vec<u64>),
    /// By row, the better solutions before its last.
    earlier_incumbents: OnceCell<Vec<Box<[Incumbent]>>>,
    audit: RefCell<Audit>,
    /// The instance last drawn, by its index.
    loaded: RefCell<(Loader, Option<(usize, Loaded)>)>,
}

impl<'a> Deref for Runs<'a> {
    type Target = [Run<'a>];

    fn deref(&self) -> &[Run<'a>] {
        &self.runs
    }
}

impl<'a> Runs<'a> {
    pub fn new(study: &'a Study) -> Self {
        let runs: Vec<Run<'a>> =
            study.schedule.jobs.iter().filter_map(|job| Some(Run { job, record: study.record(job)? })).collect();
        let (mut names, mut figures) = (BTreeSet::new(), BTreeSet::new());
        for Run { record, .. } in &runs {
            names.insert(&*record.build);
            figures.extend(record.outcome.metrics.keys().map(String::as_str));
        }
        let names = Vec::from_iter(names);
        let bits = runs.iter().map(|run| build_bit(names.partition_point(|&name| name < &*run.record.build)));
        Self {
            study,
            earlier_incumbents: OnceCell::new(),
            builds: (names.clone(), bits.collect()),
            comparison: compare(&study.experiment, &runs),
            standings: costs::standings(study, &runs),
            is_prolonging: Cell::new(false),
            longest: runs.iter().map(Run::seconds).fold(0.0, f64::max),
            mistake: OnceCell::new(),
            runs,
            sources: Sources::new(&study.experiment, &figures),
            audit: RefCell::default(),
            loaded: RefCell::default(),
        }
    }

    /// A result folder's own copy of its experiment cannot be mended, and runs still to come may settle the matter.
    pub fn refuse(&self, mistake: Error) {
        if !self.study.is_archived && self.unfinished() == 0 && self.study.schedule.later.is_empty() {
            self.mistake.get_or_init(|| mistake);
        }
    }

    pub fn refusal(&self) -> Result<()> {
        self.mistake.get().cloned().map_or(Ok(()), Err)
    }

    /// Multiplies the run's objective so that lower is better.
    pub fn sense(&self, row: usize) -> f64 {
        self.study.experiment.instances[self[row].job.instance].sense()
    }

    pub fn reference(&self, row: usize) -> Option<Reference> {
        self.comparison.references[self[row].job.instance]
    }

    pub fn select(&self, filter: Option<&Expression>) -> Vec<usize> {
        let outer = self.audit.borrow().builds;
        let rows: Vec<usize> =
            (0..self.len()).filter(|&row| filter.is_none_or(|filter| filter.selects(self, row))).collect();
        let audit = &mut *self.audit.borrow_mut();
        // What a filter read and then left out is no part of the result.
        audit.builds = rows.iter().fold(outer, |builds, &row| builds | self.builds.1[row]);
        audit.doubted.extend(rows.iter().filter(|&&row| self[row].record.caution.is_some()));
        rows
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

    /// `rows` are in order, so each instance's stand together.
    pub fn by_instance<'r>(&self, rows: &'r [usize]) -> impl Iterator<Item = &'r [usize]> {
        rows.chunk_by(|&a, &b| self[a].job.instance == self[b].job.instance)
    }

    pub fn instances(&self, rows: impl IntoIterator<Item = usize>) -> BTreeSet<usize> {
        rows.into_iter().map(|row| self[row].job.instance).collect()
    }

    /// For each of the groups that stand side by side, how many of a rival's instances it lacks.
    pub fn shortfalls(&self, groups: &[impl AsRef<[usize]>]) -> Vec<usize> {
        let sets: Vec<_> = groups.iter().map(|rows| self.instances(rows.as_ref().iter().copied())).collect();
        let different: BTreeSet<&BTreeSet<usize>> = sets.iter().collect();
        let shortfall = |own: &BTreeSet<usize>| {
            // Groups with no instance in common were split by instance, and are not meant to have the same.
            let rivals = different.iter().filter(|other| !other.is_disjoint(own));
            rivals.map(|other| other.difference(own).count()).max().unwrap_or(0)
        };
        sets.iter().map(shortfall).collect()
    }

    /// An outer audit learns only whether the work was timed and whose runs it read, unless the rest is passed on.
    pub fn audited<T>(&self, work: impl FnOnce() -> T) -> (T, Audit) {
        let outer = self.audit.take();
        let result = work();
        let audit = self.audit.replace(outer);
        self.audit.borrow_mut().is_timed |= audit.is_timed;
        self.audit.borrow_mut().builds |= audit.builds;
        (result, audit)
    }

    pub fn pass_on(&self, audit: Audit) {
        self.audit.borrow_mut().absorb(audit);
    }

    /// What an output has to say of what it left out.
    pub fn omissions(&self, audit: &Audit) -> Vec<String> {
        let unfinished = left_out(self.unfinished(), "job", "not yet finished, so this is partial");
        let remarks = [unfinished, self.mixed_builds(audit.builds), self.flagged(&audit.doubted)];
        audit.sentences().into_iter().chain(remarks.into_iter().flatten()).collect()
    }

    fn flagged(&self, rows: &BTreeSet<usize>) -> Option<String> {
        let kinds = rows.iter().filter_map(|&row| self[row].record.caution.as_ref()?.split(':').next());
        let kinds = Vec::from_iter(kinds.collect::<BTreeSet<_>>()).join(", ");
        (!rows.is_empty())
            .then(|| format!("This includes {} flagged in runs.csv ({kinds}).", counted(rows.len(), "run")))
    }

    pub fn unfinished(&self) -> usize {
        self.study.schedule.jobs.len() - self.len()
    }

    /// Whether the filter might select a job that has yet to run.
    pub fn awaits(&self, filter: Option<&Expression>) -> bool {
        let (experiment, jobs) = (&self.study.experiment, &self.study.schedule.jobs);
        let filter = filter.filter(|filter| filter.columns().iter().all(|column| experiment.is_planned(column)));
        let mut unfinished = (0..jobs.len()).filter(|&row| self.study.record(&jobs[row]).is_none());
        unfinished.any(|row| filter.is_none_or(|filter| filter.selects(&Jobs(experiment, jobs), row)))
    }

    /// A sentence if `builds` has the bits of several.
    pub fn mixed_builds(&self, builds: u64) -> Option<String> {
        let names = self.builds.0.iter().enumerate().filter(|&(place, _)| builds & build_bit(place) != 0);
        let names: Vec<&str> = names.map(|(_, name)| *name).collect();
        (names.len() > 1).then(|| format!("This mixes runs of {} builds: {}.", names.len(), names.join(" and ")))
    }

    /// Each doubt that runs carry, with their solver and their number, and each supplied value that a proof rules out.
    pub fn cautions(&self) -> Vec<String> {
        let mut counts: BTreeMap<(usize, String), usize> = BTreeMap::new();
        for run in self.iter() {
            let cautions = run.record.caution.clone().into_iter().chain(super::crowding::of(run));
            cautions.for_each(|caution| *counts.entry((run.job.solver, caution)).or_default() += 1);
        }
        let describe = |((solver, caution), count): ((usize, String), usize)| {
            format!("{} of {}: {caution}", counted(count, "run"), self.study.experiment.solvers[solver].name)
        };
        counts.into_iter().map(describe).chain(self.disputes()).collect()
    }

    pub fn disputes(&self) -> Vec<String> {
        disputes(&self.study.experiment, &self.comparison.references)
    }

    pub fn contradictions(&self) -> Vec<String> {
        let describe = |(&row, flag): (&usize, &String)| {
            format!("{}: {flag}", self.study.experiment.instances[self[row].job.instance].label())
        };
        Vec::from_iter(self.comparison.flags.iter().map(describe).collect::<BTreeSet<_>>())
    }

    /// The run's instance and the drawing of its solution.
    pub fn plan(&self, row: usize) -> Option<(Loaded, Plan)> {
        let (index, (loader, last)) = (self[row].job.instance, &mut *self.loaded.borrow_mut());
        let Subject::Model(model, _) = self.study.experiment.instances[index].subject else { return None };
        if last.as_ref().is_none_or(|last| last.0 != index) {
            let instance = self.study.instance(index, loader).map_err(warn).ok()??;
            let problem = (model.build)(&instance).ok()?;
            *last = Some((index, Rc::new((instance, problem))));
        }
        let loaded = last.as_ref()?.1.clone();
        let plan = loaded.1.plan_of(&self.study.store.detail(self[row].job.key).solution?)?;
        Some((loaded, plan))
    }

    pub fn write_csv(&self, out: impl std::io::Write) -> std::io::Result<()> {
        let header = &self.sources.header;
        let sources = Vec::from_iter(header.iter().map(|column| self.sources.of(column)));
        write_csv(out, header, (0..self.len()).map(|row| sources.iter().map(move |&source| self.recorded(source, row))))
    }
}

/// Beyond 64 builds, the rest share a bit.
fn build_bit(place: usize) -> u64 {
    1 << place.min(63)
}

/// A group's values in words, each number with its column's name.
pub fn group_name(keys: &[Expression], values: &[Datum]) -> String {
    let part = |(key, value): (&Expression, &Datum)| {
        if value.number().is_some() { format!("{}={value}", key.name) } else { value.to_string() }
    };
    keys.iter().zip(values).filter(|(_, value)| !value.is_empty()).map(part).collect::<Vec<_>>().join(" ")
}

/// `given`, or else these expressions.
pub fn or_default(given: &[Expression], defaults: &[&str]) -> Vec<Expression> {
    if given.is_empty() { defaults.iter().map(|text| Expression::fixed(text)).collect() } else { given.to_vec() }
}
