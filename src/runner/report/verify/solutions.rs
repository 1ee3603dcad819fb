//! Puts every stored solution through the checker.

use std::collections::{BTreeMap, HashMap, HashSet};

use hublab_core::Problem;
use hublab_core::input::Result;
use hublab_core::instance::EVALUATOR;
use hublab_core::models::problem_of;
use hublab_formats::{Instance, Loader};
use rayon::prelude::*;

use super::tally::Tally;
use crate::experiment::Subject;
use crate::report::csv_file::Csv;
use crate::run::Job;
use crate::store::{FirstPlan, JobKey, Seal, Store};
use crate::tuning::Study;

const UNPRICED: &str = "an outside solver's value is unchecked, as it came with no solution that hublab can price";

/// Finds the instance behind each record.
pub struct Instances<'a> {
    pub store: &'a Store,
    pub study: Option<&'a Study>,
    jobs: HashMap<JobKey, &'a Job>,
    /// A folder with no experiment has only its last plan, which holds for the runs that `runs.csv` lists.
    first_plan: FirstPlan,
    listed: HashSet<String>,
    loader: Loader,
}

/// As `runs.csv` shows it.
pub fn short(key: JobKey) -> String {
    format!("{key:.12}")
}

/// By row of `runs.csv`, if the store has the run.
pub fn listed_keys(listed: &Csv, store: &Store) -> Vec<Option<JobKey>> {
    let keys: HashMap<String, JobKey> = store.keys().into_iter().map(|key| (short(key), key)).collect();
    listed.column("key").map(|key| keys.get(key).copied()).collect()
}

impl<'a> Instances<'a> {
    pub fn new(store: &'a Store, study: Option<&'a Study>, listed: Option<&Csv>) -> Self {
        let keys = |csv: &Csv| csv.column("key").map(str::to_owned).collect();
        Self {
            store,
            study,
            jobs: study.iter().flat_map(|study| &study.schedule.jobs).map(|job| (job.key, job)).collect(),
            first_plan: FirstPlan::of(store),
            listed: listed.map(keys).unwrap_or_default(),
            loader: Loader::default(),
        }
    }

    /// `None` for an external problem, and for a run of which nothing else is known.
    pub fn digest_of(&self, key: JobKey) -> Option<String> {
        match self.study.zip(self.jobs.get(&key)).map(|(study, job)| &study.experiment.instances[job.instance]) {
            Some(planned) => matches!(planned.subject, Subject::Model(..)).then(|| planned.digest.clone()),
            None => {
                let detail = self.store.intact_detail(key)?;
                let is_planned = || self.listed.contains(&short(key)) || self.first_plan.explains(&detail.job, key);
                let planned = || self.first_plan.instance_of(&detail.job).filter(|_| is_planned());
                detail.instance_digest.as_ref().or_else(planned).cloned()
            }
        }
    }

    /// The outer error is damage, and the inner one says why the instance is not to be had.
    pub fn load(&mut self, digest: &str) -> Result<Result<Instance, String>> {
        if self.store.keeps(digest) {
            let outside = "its evaluator priced it twice, and outside programs are never started";
            return self
                .store
                .instance(digest)
                .map(|own| if own.has(EVALUATOR) { Err(outside.into()) } else { Ok(own) });
        }
        let absent = "the folder does not hold the instance";
        let index = self.study.and_then(|study| study.experiment.instances.iter().position(|own| own.digest == digest));
        Ok(match self.study.zip(index).map(|(study, index)| study.instance(index, &mut self.loader)) {
            Some(Ok(Some(instance))) => Ok(instance),
            Some(Err(error)) => Err(format!("{absent}, and its source is gone or changed: {error}")),
            _ => Err(absent.into()),
        })
    }
}

pub fn check(instances: &mut Instances<'_>, tally: &mut Tally) {
    let (store, mut keys) = (instances.store, instances.store.keys());
    if !store.is_clean() {
        keys.retain(|&key| !store.is_torn(key));
    }
    keys.sort_unstable();
    let mut by_instance: BTreeMap<Option<String>, Vec<JobKey>> = BTreeMap::new();
    keys.into_iter().for_each(|key| by_instance.entry(instances.digest_of(key)).or_default().push(key));
    for (digest, keys) in by_instance {
        let problem = digest.map(|digest| {
            let built = instances
                .load(&digest)
                .and_then(|own| own.map_or_else(|why| Ok(Err(why)), |own| problem_of(&own).map(Ok)));
            built.map_err(|damage| tally.fail(damage)).unwrap_or(Err("its instance is damaged".into()))
        });
        let problem = problem.as_ref().map(|own| own.as_deref().map_err(String::as_str));
        let examined = |mut part: Tally, &key: &JobKey| {
            examine(store, key, problem, &mut part);
            part
        };
        let parts: Vec<Tally> = keys.par_iter().fold(|| tally.part(), examined).collect();
        parts.into_iter().for_each(|part| tally.add(part));
    }
}

/// `problem` is `None` if the run's instance is external or unknown, and otherwise may say why it is not to be had.
fn examine(store: &Store, key: JobKey, problem: Option<Result<&(dyn Problem + 'static), &str>>, tally: &mut Tally) {
    let Some((record, detail)) = store.whole_record(key) else {
        return tally.fail(format_args!("run {}: its record was edited or damaged", short(key)));
    };
    let name = || format!("{} (run {})", detail.job, short(key));
    match problem {
        _ if record.seal == Seal::Broken => tally.fail(format_args!("{}: its record was edited or damaged", name())),
        _ if record.outcome.objective.is_none() => {}
        _ if !record.outcome.checked => tally.skip(&name(), UNPRICED),
        Some(Ok(problem)) => {
            tally.solutions += 1;
            record.recheck(&detail, problem).unwrap_or_else(|wrong| tally.fail(format_args!("{}: {wrong}", name())));
        }
        Some(Err(reason)) => tally.skip(&name(), reason),
        None if record.cpu_seconds.is_some() => {
            tally.skip(&name(), "the experiment's own checker passed it, and outside programs are never started");
        }
        None => tally.skip(&name(), "the folder does not say which instance the run was on"),
    }
}
