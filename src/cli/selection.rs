//! The flags that choose which of an experiment's jobs are due.

use std::collections::BTreeSet;

use crate::experiment::Experiment;
use crate::input::{Error, Result};
use crate::tuning::Study;

#[derive(clap::Args)]
pub struct Selection {
    /// Only the jobs for which this holds, as in "solver == 'ga' and nodes < 50"
    #[arg(long = "where", value_name = "EXPRESSION")]
    filter: Option<String>,
    /// Reuses the runs that other builds of hublab made
    #[arg(long)]
    keep: bool,
}

impl Selection {
    /// Finds a mistake before anything is written.
    pub fn check(&self, experiment: &Experiment) -> Result<()> {
        self.filter.iter().try_for_each(|text| experiment.job_filter(text).map(drop))
    }

    /// Returns a sentence on the other builds' runs that are then due again, if any are.
    pub fn apply(&self, study: &mut Study) -> Result<Option<String>> {
        study.restrict(self.filter.as_deref())?;
        if let Some(text) = self.filter.as_ref().filter(|_| study.selected().next().is_none()) {
            let later: String = study.schedule.later.iter().map(|step| format!("; still to come for {step}")).collect();
            return Err(Error::file(
                &study.experiment.path,
                format!("--where `{text}` selects no job; `hublab plan` lists them{later}"),
            ));
        }
        let inherited = || study.selected().filter(|job| job.is_inherited).filter_map(|job| study.record(job));
        let (count, builds) =
            (inherited().count(), inherited().map(|record| record.build.to_string()).collect::<BTreeSet<_>>());
        study.inherit(self.keep)?;
        Ok((count > 0 && !self.keep).then(|| {
            format!(
                "{count} runs are to be repeated, because the solvers' code has changed since {} made them; \
                 they stay in the store, and --keep reuses them",
                Vec::from_iter(builds).join(" and ")
            )
        }))
    }
}
