//! Explains why a job is not cached, from what the last run planned.

use std::collections::HashSet;
use std::sync::Arc;

use hublab_core::input::Result;

use super::{Job, Planner, Study};
use crate::disk::write_json;
use crate::experiment::Setting;
use crate::store::Manifest;

fn setting_name(study: &Study<impl Planner>, job: &Job) -> String {
    format!("{} {}", study.experiment.instances[job.instance].model_name(), job.setting_label(&study.experiment))
}

/// The options that only the first of two descriptions has.
fn only_in(one: &str, other: &str) -> String {
    Vec::from_iter(one.split(' ').filter(|pair| !other.split(' ').any(|same| same == *pair))).join(" ")
}

impl Manifest {
    pub fn save(study: &Study<impl Planner>) -> Result<()> {
        let (mut manifest, mut seen) = (Self::default(), HashSet::new());
        manifest.instances.extend(study.experiment.instances.iter().map(|own| (own.label(), own.digest.clone())));
        for job in study.schedule.jobs.iter().filter(|job| seen.insert(Arc::as_ptr(&job.setting))) {
            let Setting { digest, fingerprint, options, .. } = &*job.setting;
            let parts = [digest.clone(), fingerprint.clone(), options.table().describe("")];
            manifest.settings.insert(setting_name(study, job), parts);
        }
        write_json(&study.store.manifest_path(), &manifest)
    }

    /// Why a job has no record.
    pub fn reason(&self, study: &Study<impl Planner>, job: &Job) -> String {
        if self.instances.is_empty() {
            return "not run yet".into();
        } else if let Some(name) = study.changed_input(job) {
            return format!("`{name}` changed");
        }
        let instance = &study.experiment.instances[job.instance];
        match (self.instances.get(&instance.label()), self.settings.get(&setting_name(study, job))) {
            (Some(digest), _) if *digest != instance.digest => "the instance's data changed".into(),
            (_, Some([_, fingerprint, _])) if *fingerprint != job.setting.fingerprint => {
                "the solver's code changed".into()
            }
            (_, Some([digest, _, old])) if *digest != job.setting.digest => {
                let new = job.setting.options.table().describe("");
                match (only_in(old, &new).as_str(), only_in(&new, old).as_str()) {
                    ("", "") => "the limits changed".into(),
                    ("", added) => format!("the settings gained {added}"),
                    (removed, "") => format!("the settings lost {removed}"),
                    (removed, added) => format!("the settings changed from {removed} to {added}"),
                }
            }
            (None, _) => "a new instance".into(),
            (_, None) => "a new solver or setting".into(),
            _ => match study.added_file(job.solver) {
                Some(name) => format!("not run since `{name}` was added"),
                None => "a new seed, or not finished last time".into(),
            },
        }
    }
}
