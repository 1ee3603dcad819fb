//! Whether a folder's report is known to follow from its records.
//!
//! A dirty flag reaches the disk before any record or report changes, and goes once the new report has. So whatever cuts
//! hublab short, the folder either has its report or says that it has not.

use std::fs::File;
use std::path::PathBuf;

use hublab_core::files::write_durably;
use hublab_core::input::{Error, Result};

use super::{JobKey, Store};

impl Store {
    fn flag(&self) -> PathBuf {
        self.root.join("unreported")
    }

    pub fn is_clean(&self) -> bool {
        !self.flag().exists()
    }

    pub fn mark_dirty(&self) -> Result<()> {
        if self.is_clean() { write_durably(&self.flag(), b"") } else { Ok(()) }
    }

    /// Waits until no other hublab writes or verifies the report. A file system without locks is no error.
    pub fn lock_report(&self) -> Option<File> {
        File::open(&self.root).ok().filter(|folder| folder.lock().is_ok())
    }

    /// One flush of the file system costs less than one for each record.
    pub fn mark_clean(&self) -> Result<()> {
        let _ = File::open(&self.root).map(rustix::fs::syncfs);
        std::fs::remove_file(self.flag())
            .or_else(|error| if self.is_clean() { Ok(()) } else { Err(Error::file(&self.flag(), error)) })
    }

    /// Whether a power cut has left the record incomplete.
    pub fn is_torn(&self, key: JobKey) -> bool {
        let modified = |path: PathBuf| path.metadata().and_then(|file| file.modified()).ok();
        let is_recent = modified(self.flag()).is_some_and(|since| modified(self.record_path(key)) >= Some(since));
        let lines = |bytes: &[u8]| bytes.split_inclusive(|&byte| byte == b'\n').count();
        let is_whole = |bytes: &[u8]| bytes.ends_with(b"\n") && !bytes.contains(&0) && lines(bytes) >= 2;
        is_recent && std::fs::read(self.record_path(key)).is_ok_and(|bytes| !is_whole(&bytes))
    }

    pub(super) fn drop_torn_records(&self) {
        let keys = if self.is_clean() { Vec::new() } else { self.keys() };
        keys.iter().filter(|&&key| self.is_torn(key)).for_each(|&key| _ = std::fs::remove_file(self.record_path(key)));
    }
}
