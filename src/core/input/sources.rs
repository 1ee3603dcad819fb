//! The files that this process has read, so that no output can replace one.

use std::collections::BTreeSet;
use std::fs::{File, Metadata};
use std::io;
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::sync::{Mutex, PoisonError};

static READ: Mutex<BTreeSet<(u64, u64, i64)>> = Mutex::new(BTreeSet::new());

/// Device and inode see through links and other spellings of a path. The time tells a file from a deleted one whose inode it got.
fn identity(file: &Metadata) -> (u64, u64, i64) {
    (file.dev(), file.ino(), file.mtime_nsec())
}

/// Every file of the user's is opened here.
pub fn open(path: &Path) -> io::Result<File> {
    let file = File::open(path)?;
    let facts = file.metadata()?;
    READ.lock().unwrap_or_else(PoisonError::into_inner).insert(identity(&facts));
    Ok(file)
}

pub fn was_read(file: &Metadata) -> bool {
    file.is_file() && READ.lock().unwrap_or_else(PoisonError::into_inner).contains(&identity(file))
}
