//! The last plan of version 1, which is all that links its runs to their instances and fingerprints.

use std::collections::BTreeMap;

use serde::Deserialize;

use crate::store::{JobKey, Store};

pub const FIRST_PLAN: &str = "last-plan.json";

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct FirstPlan {
    /// Each instance's digest, by its label.
    pub instances: BTreeMap<String, String>,
    /// Each setting's digest, fingerprint and options, by its model and label.
    pub settings: BTreeMap<String, [String; 3]>,
}

impl FirstPlan {
    /// Empty if the store has none.
    pub fn of(store: &Store) -> Self {
        let bytes = std::fs::read(store.root().join(FIRST_PLAN)).unwrap_or_default();
        serde_json::from_slice(&bytes).unwrap_or_default()
    }

    /// Each with its model.
    pub(super) fn fingerprints(&self) -> impl Iterator<Item = (&str, &str)> {
        self.settings.iter().map(|(name, parts)| (name.split(' ').next().unwrap_or_default(), parts[1].as_str()))
    }

    /// The digest of the instance that a job's label starts with.
    pub fn instance_of(&self, job: &str) -> Option<&String> {
        job.rmatch_indices(", ").find_map(|(end, _)| self.instances.get(&job[..end]))
    }

    /// Whether a built-in method's job with this label and key was on the instance that `instance_of` gives.
    pub fn explains(&self, job: &str, key: JobKey) -> bool {
        let Some((instance, (_, seed))) = self.instance_of(job).zip(job.rsplit_once(", seed ")) else { return false };
        self.settings.values().any(|[setting, ..]| JobKey::new(&[instance, setting, seed]) == key)
    }
}
