//! What `hublab run` was last asked for, from its start until its report, so that other commands can follow it.

use std::path::PathBuf;

use hublab_core::files::write_atomically;
use hublab_core::input::{Error, Result};
use serde::{Deserialize, Serialize};

use super::{Store, data};
use crate::experiment::Archive;

#[derive(Serialize, Deserialize)]
pub struct Underway {
    pub archive: Archive,
    /// What `--where` and `--keep` said.
    pub restriction: Option<String>,
    pub inherits: bool,
}

impl Store {
    fn underway_path(&self) -> PathBuf {
        self.root.join("underway.json.gz")
    }

    pub fn underway(&self) -> Option<Underway> {
        serde_json::from_slice(&data::unpack(&std::fs::read(self.underway_path()).ok()?)?).ok()
    }

    pub fn save_underway(&self, underway: &Underway) -> Result<()> {
        let text = serde_json::to_string(underway).map_err(|error| Error::file(&self.underway_path(), error))?;
        write_atomically(&self.underway_path(), &data::pack(underway.archive.published(text).as_bytes()))
    }

    pub fn end_underway(&self) {
        let _ = std::fs::remove_file(self.underway_path());
    }
}
