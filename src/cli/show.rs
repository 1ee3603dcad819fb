//! `hublab show`

use serde_json::json;

use super::Verdict;
use super::experiment_args::ExperimentArguments;
use crate::console;
use crate::input::{Error, Result};
use crate::report::repeat_command;
use crate::run::Study;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    experiments: ExperimentArguments,
    /// The run's `key` in runs.csv
    #[arg(long)]
    key: String,
}

pub fn execute(arguments: &Arguments) -> Result<Verdict> {
    for (experiment, out) in arguments.experiments.load()? {
        let study = Study::open(experiment, &out)?;
        let wanted = study.schedule.jobs.iter().filter(|job| job.key.to_string().starts_with(&arguments.key));
        if let Some((job, record)) = wanted.filter_map(|job| Some((job, study.record(job)?))).next() {
            let mut fields = json!({ "command": repeat_command(&study.experiment, job) });
            for part in [json!(record.outcome), json!(record), json!(study.store.detail(job.key))] {
                part.as_object()
                    .into_iter()
                    .flatten()
                    .filter(|(name, _)| *name != "outcome")
                    .for_each(|(name, value)| fields[name] = value.clone());
            }
            console::output(format_args!("{fields:#}"));
            return Ok(Verdict::Success);
        }
    }
    Err(Error::new(format!(
        "no finished run has the key {}; copy one from runs.csv, and pass the same --out and --profile",
        arguments.key
    )))
}
