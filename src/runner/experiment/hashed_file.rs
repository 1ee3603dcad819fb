//! A file as it was when the jobs were planned.

use std::fs::Metadata;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use hublab_core::input::{Result, text};
use hublab_formats::codec::digest;
use serde::{Deserialize, Serialize};

use crate::disk::absolute;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct HashedFile {
    pub path: PathBuf,
    pub digest: String,
    stamp: Option<(u64, SystemTime)>,
}

fn stamp(file: &Metadata) -> Option<(u64, SystemTime)> {
    Some((file.len(), file.modified().ok()?))
}

impl HashedFile {
    pub fn new(path: &Path) -> Result<Self> {
        let stamp = path.metadata().ok().as_ref().and_then(stamp);
        Ok(Self { stamp, digest: digest(&text::read_bytes(path)?), path: absolute(path) })
    }

    pub fn size(&self) -> u64 {
        self.stamp.map_or(0, |stamp| stamp.0)
    }

    /// `None` if its content has changed. Any write alters the version, even one that is undone.
    pub fn version(&self) -> Option<(u64, i64, i64)> {
        let file = self.path.metadata().ok()?;
        let is_same = stamp(&file) == self.stamp || digest(&std::fs::read(&self.path).ok()?) == self.digest;
        is_same.then(|| (file.ino(), file.ctime(), file.ctime_nsec()))
    }
}
