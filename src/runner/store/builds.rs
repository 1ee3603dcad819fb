//! What a build of hublab puts into a job's key. A store keeps that for each build that ran there, so that any later
//! build can work out the keys of those runs.

use std::cmp::Reverse;
use std::path::PathBuf;

use hublab_core::files::has_content;
use hublab_core::input::Result;
use hublab_core::models;
use serde::{Deserialize, Serialize};

use super::{JobKey, Store};
use crate::disk::{entries, read_json, write_json};
use crate::experiment::Code;
use crate::statistics::arrange;

const FOLDER: &str = "editions";

#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Build {
    /// Of the first build with this code that ran here.
    #[serde(rename = "build")]
    pub(super) name: String,
    /// When it did, in milliseconds since 1970.
    pub(super) since: u64,
    pub code: Code,
    /// The name of its file, which an archive refers to. Another version may spell the same code otherwise.
    #[serde(skip)]
    pub id: String,
}

impl Build {
    pub(super) fn new(name: String, since: u64, code: Code) -> Self {
        let id = format!("{:.16}", JobKey::new(&[&serde_json::to_string(&code).unwrap_or_default()]));
        Self { name, since, code, id }
    }

    pub fn current() -> Self {
        let since = std::time::UNIX_EPOCH.elapsed().unwrap_or_default().as_millis() as u64;
        Self::new(models::build().into(), since, Code::current().clone())
    }
}

impl Store {
    /// All that may have run here, newest first.
    pub fn builds(&self) -> Vec<Build> {
        let read = |path: PathBuf| {
            let id = path.file_name()?.to_str()?.strip_suffix(".json")?.into();
            Some(Build { id, ..Build::of_any_version(read_json(&path).ok()?)? })
        };
        let mut builds = Vec::from_iter(entries(&self.root.join(FOLDER)).filter_map(read));
        self.add_unrecorded(&mut builds);
        arrange(&mut builds, |build| (Reverse(build.since), build.id.clone()));
        builds
    }

    pub(super) fn save_build(&self, build: &Build) -> Result<()> {
        let path = self.root.join(format!("{FOLDER}/{}.json", build.id));
        if has_content(&path) { Ok(()) } else { write_json(&path, build) }
    }
}
