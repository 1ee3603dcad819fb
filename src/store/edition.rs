//! What a build of hublab puts into a job's key. A store keeps one for each build that ran there, so that any later
//! build can work out the keys of those runs.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::{JobKey, Store, record};
use crate::experiment::Code;
use crate::files::{has_content, write_atomically};
use crate::input::Result;
use crate::statistics::arrange;

/// The plan that builds without editions left, which names their fingerprints.
pub const UNEDITED_PLAN: &str = "last-plan.json";

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Edition {
    /// The first build with this code that ran here.
    pub build: String,
    /// When it did, in milliseconds since 1970.
    since: u64,
    pub code: Code,
}

impl Edition {
    pub fn current() -> Self {
        let since = std::time::UNIX_EPOCH.elapsed().unwrap_or_default().as_millis() as u64;
        Self { build: record::build().into(), since, code: Code::current().clone() }
    }

    fn first_release() -> Self {
        serde_json::from_str(include_str!("first-release.json")).expect("a valid edition")
    }

    /// Whether its records have checksums, as those of every build that writes editions do.
    pub fn is_sealing(&self) -> bool {
        self.code.follows_mentions
    }

    pub fn id(&self) -> String {
        format!("{:.16}", JobKey::new(&[&serde_json::to_string(&self.code).unwrap_or_default()]))
    }
}

impl Store {
    fn editions_folder(&self) -> PathBuf {
        self.root.join("editions")
    }

    /// Of all the builds that may have run here, newest first.
    pub fn editions(&self) -> Vec<Edition> {
        let files = self.editions_folder().read_dir().into_iter().flatten().flatten().map(|entry| entry.path());
        let mut editions: Vec<Edition> = files
            .filter(|path| path.extension().is_some_and(|ending| ending == "json"))
            .filter_map(|path| serde_json::from_slice(&std::fs::read(path).ok()?).ok())
            .collect();
        if self.exists() && (editions.is_empty() || self.root.join(UNEDITED_PLAN).exists()) {
            editions.extend(self.unrecorded_editions());
        }
        arrange(&mut editions, |edition| (std::cmp::Reverse(edition.since), edition.id()));
        let mut seen = BTreeSet::new();
        editions.retain(|edition| seen.insert(edition.id()));
        editions
    }

    /// The first release, and the same with any other fingerprints that the last plan of such a build names.
    fn unrecorded_editions(&self) -> Vec<Edition> {
        #[derive(Default, Deserialize)]
        struct Plan {
            /// By model and label: a digest, the fingerprint and the options.
            settings: BTreeMap<String, [String; 3]>,
        }
        let plan =
            std::fs::read(self.root.join(UNEDITED_PLAN)).ok().and_then(|text| serde_json::from_slice(&text).ok());
        let (plan, release): (Plan, _) = (plan.unwrap_or_default(), Edition::first_release());
        let mut planned = release.clone();
        for (name, [_, fingerprint, _]) in &plan.settings {
            planned.code.adopt_fingerprint(name.split(' ').next().unwrap_or_default(), fingerprint);
        }
        planned.since += u64::from(planned.id() != release.id());
        vec![release, planned]
    }

    pub fn save_edition(&self, edition: &Edition) -> Result<()> {
        let path = self.editions_folder().join(format!("{}.json", edition.id()));
        if has_content(&path) {
            Ok(())
        } else {
            write_atomically(&path, &serde_json::to_vec(edition).unwrap_or_default())
        }
    }
}
