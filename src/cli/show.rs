//! `hublab show`

use std::path::{Path, PathBuf};

use hublab_core::input::{Error, Result};
use hublab_core::privacy::with_home;
use hublab_core::{console, files};
use hublab_formats::{Loader, native};
use hublab_runner::experiment::Subject;
use hublab_runner::report::repeat_command;
use hublab_runner::store::{JobKey, Store};
use hublab_runner::tuning::Study;
use serde_json::json;

use super::Verdict;
use super::experiment_args::ExperimentArguments;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    experiments: ExperimentArguments,
    /// The run's `key` in runs.csv
    #[arg(long)]
    key: String,
    /// Also writes the run's instance to this file
    #[arg(long, value_name = "FILE")]
    instance: Option<PathBuf>,
}

pub fn execute(arguments: &Arguments) -> Result<Verdict> {
    for (experiment, out) in arguments.experiments.folders()? {
        // The store also has runs that the experiment no longer asks for.
        let store = Store::open(&out)?;
        let keys = store.keys_from(&arguments.key);
        match keys[..] {
            [] => {}
            [key] => {
                let study = Study::for_run(key, experiment, &out)?;
                return show(key, &store, study.as_ref(), arguments.instance.as_deref());
            }
            _ => return Err(Error::new(format!("{} keys start with {}; give more digits", keys.len(), arguments.key))),
        }
    }
    let remedy = "copy one from runs.csv, and name its result folder";
    Err(Error::new(format!("no finished run has the key {}; {remedy}", arguments.key)))
}

fn show(key: JobKey, store: &Store, study: Option<&Study>, instance_file: Option<&Path>) -> Result<Verdict> {
    let scheduled = study.and_then(|study| Some((study, study.schedule.jobs.iter().find(|job| job.key == key)?)));
    let record = scheduled.and_then(|(study, job)| study.record(job).cloned()).or_else(|| store.record(key));
    let record =
        record.ok_or_else(|| Error::new(format!("the record of run {key} is unreadable; run the experiment again")))?;
    let detail = store.detail(key);
    let mut fields = json!({ "command": scheduled.map(|(study, job)| with_home(&repeat_command(&study.experiment, job)).into_owned()) });
    for part in [json!(record.outcome), json!(record), json!(detail)] {
        let own = part.as_object().into_iter().flatten().filter(|(name, _)| *name != "outcome");
        own.for_each(|(name, value)| fields[name] = value.clone());
    }
    console::output(format_args!("{fields:#}"));
    if let Some(path) = instance_file {
        let bytes = match (scheduled, &detail.instance_digest) {
            (Some((study, job)), _) => instance_bytes(study, job.instance)?,
            (None, Some(digest)) => native::to_toml(&store.instance(digest)?).into(),
            (None, None) => return Err(Error::new("the folder does not say which instance this run was on")),
        };
        files::write_output(path, &bytes)?;
    }
    Ok(Verdict::Success)
}

/// A model's instance as a native file, or an external problem's own file.
fn instance_bytes(study: &Study, index: usize) -> Result<Vec<u8>> {
    match (study.instance(index, &mut Loader::default())?, &study.experiment.instances[index].subject) {
        (Some(instance), _) => Ok(native::to_toml(&instance).into()),
        (None, Subject::External(Some(file))) if study.store.keeps(&file.digest) => study.store.kept(&file.digest),
        (None, Subject::External(Some(file))) => Err(Error::file(
            &file.path,
            format!("is public or large, so the folder keeps only its SHA-256, {}", file.digest),
        )),
        (None, _) => Err(Error::new("this run's instance has no file")),
    }
}
