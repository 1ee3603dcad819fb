//! What a build of hublab puts into a job's key. A store keeps one for each build that ran there, so that any later
//! build can work out the keys of those runs.

use std::path::PathBuf;

use hublab_core::files::{has_content, write_atomically};
use hublab_core::input::Result;
use serde::{Deserialize, Serialize};

use super::{JobKey, Store, legacy};
use crate::experiment::Code;
use crate::statistics::arrange;

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Edition {
    /// The first build with this code that ran here.
    pub build: String,
    /// When it did, in milliseconds since 1970.
    pub(super) since: u64,
    pub code: Code,
    /// Its name in a store, which an archive refers to. Another version may spell the same code otherwise.
    #[serde(skip)]
    name: Option<String>,
}

impl Edition {
    pub fn current() -> Self {
        let since = std::time::UNIX_EPOCH.elapsed().unwrap_or_default().as_millis() as u64;
        Self { build: crate::store::build().into(), since, code: Code::current().clone(), name: None }
    }

    pub fn id(&self) -> String {
        let digest = || format!("{:.16}", JobKey::new(&[&serde_json::to_string(&self.code).unwrap_or_default()]));
        self.name.clone().unwrap_or_else(digest)
    }
}

impl Store {
    fn editions_folder(&self) -> PathBuf {
        self.root.join("editions")
    }

    /// Of all the builds that may have run here, newest first.
    pub fn editions(&self) -> Vec<Edition> {
        let files = self.editions_folder().read_dir().into_iter().flatten().flatten().map(|entry| entry.path());
        let read = |path: PathBuf| {
            let name = Some(path.file_name()?.to_str()?.strip_suffix(".json")?.to_owned());
            Some(Edition { name, ..legacy::edition(&std::fs::read(&path).ok()?)? })
        };
        let mut editions = Vec::from_iter(files.filter_map(read));
        for assumed in self.unrecorded_editions(!editions.is_empty()) {
            if editions.iter().all(|own| own.code != assumed.code) {
                editions.push(assumed);
            }
        }
        arrange(&mut editions, |edition| (std::cmp::Reverse(edition.since), edition.id()));
        editions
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
