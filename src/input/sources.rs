//! The files that this process has read, so that no output can replace one.

use std::collections::BTreeSet;
use std::fs::{File, Metadata};
use std::io;
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::sync::{Mutex, PoisonError};

/// By device and inode, which see through links and other spellings of a path.
static READ: Mutex<BTreeSet<(u64, u64)>> = Mutex::new(BTreeSet::new());

/// Every file of the user's is opened here.
pub fn open(path: &Path) -> io::Result<File> {
    let file = File::open(path)?;
    let facts = file.metadata()?;
    READ.lock().unwrap_or_else(PoisonError::into_inner).insert((facts.dev(), facts.ino()));
    Ok(file)
}

pub fn was_read(file: &Metadata) -> bool {
    file.is_file() && READ.lock().unwrap_or_else(PoisonError::into_inner).contains(&(file.dev(), file.ino()))
}
