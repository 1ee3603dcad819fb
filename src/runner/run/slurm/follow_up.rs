//! The dependent job of a detached run: it submits the next stage, if there is one, and leads to the report.
//!
//! It always acts for the latest order on the store, with the experiment's text and the program as they were then.
//! So an older job can never write its report over a newer one's.

use std::path::{Path, PathBuf};

use hublab_core::files::write_atomically;
use hublab_core::input::{Error, Origin, Result, parse_toml, validate};
use hublab_formats::Loader;
use serde::{Deserialize, Serialize};

use super::batch::{Batch, follow_up_script, slurm_path};
use super::queue::Queue;
use super::submit::{Submitter, quoted};
use crate::disk::{absolute, read_json, write_json};
use crate::experiment::keys::SLURM;
use crate::experiment::{Builder, Experiment, Sources};
use crate::run::process::is_interrupted;
use crate::run::{Planner, Study};
use crate::store::{JobKey, Store};

/// What a user last asked of the cluster.
#[derive(Serialize, Deserialize)]
pub struct Order {
    experiment: PathBuf,
    sources: Sources,
    profiles: Vec<String>,
    /// The cluster's settings, as TOML.
    site: String,
    program: PathBuf,
    /// What `--where` and `--keep` said.
    restriction: Option<String>,
    inherits: bool,
    /// What its outside solvers saw.
    views: Vec<String>,
}

/// A local run takes the folder over from any dependent job that is still waiting.
pub fn withdraw_order(store: &Store) {
    let _ = std::fs::remove_file(follow_up_script(store));
}

impl Order {
    pub fn new(Submitter { study, site, program, .. }: &Submitter<'_, impl Planner>) -> Self {
        let Experiment { path, sources, profiles, .. } = &study.experiment;
        Self {
            experiment: absolute(path),
            sources: sources.clone(),
            profiles: profiles.clone(),
            site: site.table().iter().map(|(key, entry)| format!("{key} = {}\n", entry.value)).collect(),
            program: program.clone(),
            restriction: study.restriction().map(str::to_owned),
            inherits: study.inherits(),
            views: study.view_ids(),
        }
    }

    pub fn id(&self) -> String {
        JobKey::new(&[&serde_json::to_string(self).unwrap_or_default()]).to_string()
    }

    pub fn load(store: &Store) -> Option<Self> {
        read_json(&slurm_path(store, "order.json")).ok()
    }

    pub fn save(&self, store: &Store) -> Result<()> {
        write_json(&slurm_path(store, "order.json"), self)?;
        let script = format!("exec {} slurm-follow-up {}\n", quoted(&self.program), quoted(store.out()));
        write_atomically(&follow_up_script(store), script.as_bytes())
    }
}

/// Submits the jobs that only now became known, and passes the study on for its report.
pub fn continue_order<P: Planner, T>(out: &Path, report: impl FnOnce(&Study<P>) -> Result<T>) -> Result<T> {
    let store = Store::open(out)?;
    let _lock = store.lock(is_interrupted);
    let order =
        Order::load(&store).ok_or_else(|| Error::file(out, "has no order for a cluster; use `hublab report`"))?;
    let (loader, builder) = (&mut Loader::default(), &mut Builder::default());
    let experiment = Experiment::load(&order.experiment, &order.profiles, order.sources.clone(), loader, builder)?;
    let mut study = Study::open(experiment, out)?;
    study.restrict(order.restriction.as_deref())?;
    study.inherit(order.inherits)?;
    study.catch_up(&order.views)?;
    let submitted = Batch::jobs_of_order(&store, Some(&order.id()));
    let awaited = study.pending().map(|job| job.key).filter(|key| submitted.contains(key)).collect();
    super::wait::for_records(&store, awaited);
    study.refresh()?;
    // Without a later stage, an unknown job means that a data file was edited, which is no request to run it.
    let has_stages = study.experiment.solvers.iter().any(|solver| solver.is_tuning()) || !store.reached().is_empty();
    let mut next = Vec::from_iter(study.pending().filter(|job| has_stages && !submitted.contains(&job.key)).cloned());
    if !next.is_empty() {
        let queued = Queue::read(&store)?.jobs;
        next.retain(|job| !queued.contains(&job.key));
    }
    if !next.is_empty() {
        let site = validate(&parse_toml(&order.site, &Origin::default())?, SLURM, &Origin::default())?;
        let submitter = Submitter::new(&study, &site, false)?;
        submitter.submit_follow_up(&[submitter.submit(&next, &order.id())?.0])?;
    }
    study.inherit(true)?;
    // If the report fails, this job's log stays to say why.
    report(&study).inspect(|_| super::tidy(&store))
}
