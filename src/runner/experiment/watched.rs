//! A file as it was when the jobs were planned.

use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use hublab_core::input::{Result, text};
use hublab_formats::codec::digest;
use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Watched {
    pub path: PathBuf,
    pub digest: String,
    stamp: Option<(u64, SystemTime)>,
}

fn stamp(path: &Path) -> Option<(u64, SystemTime)> {
    path.metadata().and_then(|metadata| Ok((metadata.len(), metadata.modified()?))).ok()
}

impl Watched {
    pub fn new(path: &Path) -> Result<Self> {
        Ok(Self {
            stamp: stamp(path),
            digest: digest(&text::read_bytes(path)?),
            path: std::path::absolute(path).unwrap_or_else(|_| path.into()),
        })
    }

    pub fn size(&self) -> u64 {
        self.stamp.map_or(0, |stamp| stamp.0)
    }

    /// Any write alters this, even one that is undone.
    pub fn changed_at(&self) -> Option<(u64, i64, i64)> {
        self.path.metadata().ok().map(|file| (file.ino(), file.ctime(), file.ctime_nsec()))
    }

    pub fn is_unchanged(&self) -> bool {
        stamp(&self.path) == self.stamp || std::fs::read(&self.path).is_ok_and(|bytes| digest(&bytes) == self.digest)
    }
}
