//! Writing files so that a reader, or a crash, never meets half of one.

use std::fs::Permissions;
use std::io::Write;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use crate::input::{Error, Result};

pub fn create_folder(path: &Path) -> Result<()> {
    std::fs::create_dir_all(path).map_err(|error| Error::file(path, format!("cannot create this folder: {error}")))
}

/// Writes beside `path` and renames, which is atomic on NFS too. Creates the folder if need be.
pub fn write_atomically(path: &Path, bytes: &[u8]) -> Result<()> {
    write_with_mode(path, bytes, 0o666)
}

/// The user's umask applies to `mode`.
pub fn write_with_mode(path: &Path, bytes: &[u8], mode: u32) -> Result<()> {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let create =
        || tempfile::Builder::new().prefix(".partial-").permissions(Permissions::from_mode(mode)).tempfile_in(folder);
    let write = || -> std::io::Result<()> {
        let mut file = create().or_else(|_| std::fs::create_dir_all(folder).and_then(|()| create()))?;
        file.write_all(bytes)?;
        Ok(file.persist(path).map(drop)?)
    };
    write().map_err(|error| Error::file(path, format!("cannot be written: {error}")))
}
