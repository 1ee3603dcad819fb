//! The flags that choose which of an experiment's jobs are due.

use std::collections::BTreeSet;

use hublab_core::input::{Error, Result};
use hublab_runner::experiment::Experiment;
use hublab_runner::run::Job;
use hublab_runner::store::build;
use hublab_runner::tuning::Study;
use itertools::Itertools;

#[derive(clap::Args)]
pub struct Selection {
    /// Only the jobs for which this holds, as in "solver == 'ga' and nodes < 50"
    #[arg(long = "where", value_name = "EXPRESSION")]
    filter: Option<String>,
    /// Reuses the runs of other builds of hublab, and those from before a file was added beside the experiment
    #[arg(long)]
    keep: bool,
}

impl Selection {
    /// Finds a mistake before anything is written.
    pub fn check(&self, experiment: &Experiment) -> Result<()> {
        self.filter.iter().try_for_each(|text| experiment.job_filter(text).map(drop))
    }

    /// Returns a sentence on the stored runs that are then due again, if any are.
    pub fn apply(&self, study: &mut Study) -> Result<Option<String>> {
        study.restrict(self.filter.as_deref())?;
        if let Some(text) = self.filter.as_ref().filter(|_| study.selected().next().is_none()) {
            let later: String = study.schedule.later.iter().map(|step| format!("; still to come for {step}")).collect();
            let problem = format!("--where `{text}` selects no job; `hublab plan` lists them{later}");
            return Err(Error::file(&study.experiment.path, problem));
        }
        let cause = |job: &Job| {
            let maker = &*study.record(job)?.build;
            Some(match study.added_file(job.solver).filter(|_| maker == build()) {
                Some(name) => format!("`{name}` is new (if no solver uses it, add it to `ignore`)"),
                None => format!("the solvers' code has changed since {maker} made them"),
            })
        };
        let causes = Vec::from_iter(study.selected().filter(|job| job.is_inherited).filter_map(cause));
        let (count, causes) = (causes.len(), BTreeSet::from_iter(causes).iter().join(", and "));
        study.inherit(self.keep)?;
        let remedy = "they stay in the store, and --keep reuses them";
        Ok((count > 0 && !self.keep).then(|| format!("{count} runs are to be repeated, because {causes}; {remedy}")))
    }
}
