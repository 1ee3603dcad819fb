//! What the last run planned, kept only to explain why a job is not cached.

use std::collections::BTreeMap;

use hublab_core::files::write_atomically;
use hublab_core::input::Result;
use serde::{Deserialize, Serialize};

use super::{Job, Planner, Study};
use crate::store::{FirstPlan, Store};

const FILE: &str = "plan.json";

#[derive(Default, Serialize, Deserialize)]
pub struct Manifest {
    /// Each instance's digest, by its label.
    instances: BTreeMap<String, String>,
    /// Each setting's digest, fingerprint and options, by its model and label.
    settings: BTreeMap<String, [String; 3]>,
}

fn setting_name(study: &Study<impl Planner>, job: &Job) -> String {
    format!("{} {}", study.experiment.instances[job.instance].model_name(), job.setting_label(&study.experiment))
}

impl Manifest {
    pub fn load(store: &Store) -> Self {
        let bytes = std::fs::read(store.root().join(FILE)).unwrap_or_default();
        serde_json::from_slice(&bytes).unwrap_or_else(|_| {
            let FirstPlan { instances, settings } = FirstPlan::of(store);
            Self { instances, settings }
        })
    }

    pub fn save(study: &Study<impl Planner>) -> Result<()> {
        let instances =
            study.experiment.instances.iter().map(|instance| (instance.label(), instance.digest.clone())).collect();
        let (mut manifest, mut seen) =
            (Self { instances, settings: BTreeMap::new() }, std::collections::HashSet::new());
        for job in study.schedule.jobs.iter().filter(|job| seen.insert(std::sync::Arc::as_ptr(&job.setting))) {
            let parts =
                [job.setting.digest.clone(), job.setting.fingerprint.clone(), job.setting.options.table().describe("")];
            manifest.settings.insert(setting_name(study, job), parts);
        }
        write_atomically(&study.store.root().join(FILE), &serde_json::to_vec(&manifest).unwrap_or_default())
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
                let only_in = |one: &str, other: &str| {
                    one.split(' ')
                        .filter(|pair| !other.split(' ').any(|same| same == *pair))
                        .collect::<Vec<_>>()
                        .join(" ")
                };
                match (only_in(old, &new).as_str(), only_in(&new, old).as_str()) {
                    ("", "") => "the limits changed".into(),
                    ("", added) => format!("the settings gained {added}"),
                    (removed, "") => format!("the settings lost {removed}"),
                    (removed, added) => format!("the settings changed from {removed} to {added}"),
                }
            }
            (None, _) => "a new instance".into(),
            (_, None) => "a new solver or setting".into(),
            _ => "a new seed, or not finished last time".into(),
        }
    }
}
