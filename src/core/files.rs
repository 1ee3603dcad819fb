//! Writing files so that a reader, or a crash, never meets half of one, and no input is lost.

use std::fs::{File, Permissions};
use std::io::{self, Write};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};

use crate::input::{Error, Result, sources};

/// As many as the kernel follows.
const MOST_LINKS: usize = 40;
const ORDINARY_MODE: u32 = 0o666;

pub fn create_folder(path: &Path) -> Result<()> {
    std::fs::create_dir_all(path).map_err(|error| Error::file(path, format!("cannot create this folder: {error}")))
}

/// A power cut may leave a new file empty.
pub fn has_content(path: &Path) -> bool {
    path.metadata().is_ok_and(|file| file.len() > 0)
}

/// Writes beside `path` and renames, which is atomic on NFS too. Creates the folder if need be.
///
/// A symbolic link stays, and its target is written. A pipe or a device is written as it is.
pub fn write_atomically(path: &Path, bytes: &[u8]) -> Result<()> {
    write_with_mode(path, bytes, ORDINARY_MODE)
}

/// As `write_atomically`, for contents too large to hold in memory.
pub fn stream_atomically(path: &Path, fill: impl FnOnce(&mut File) -> io::Result<()>) -> Result<()> {
    stream_with_mode(path, fill, ORDINARY_MODE)
}

/// The user's umask applies to `mode`. A file that exists keeps its own.
pub fn write_with_mode(path: &Path, bytes: &[u8], mode: u32) -> Result<()> {
    stream_with_mode(path, |file| file.write_all(bytes), mode)
}

fn stream_with_mode(path: &Path, fill: impl FnOnce(&mut File) -> io::Result<()>, mode: u32) -> Result<()> {
    let write = || match replaceable(path)? {
        Some(file) => replace(&file, fill, mode),
        // Appending respects a shell's `>>` behind /dev/stdout.
        None => fill(&mut File::options().append(true).open(path)?),
    };
    write().map_err(|error| Error::file(path, format!("cannot be written: {error}")))
}

/// As `write_atomically`, and both the file and its name are on the disk when this returns.
pub fn write_durably(path: &Path, bytes: &[u8]) -> Result<()> {
    // A pipe or a terminal has no disk.
    let flush = |file: &File| {
        file.sync_all().or_else(|error| if error.kind() == io::ErrorKind::InvalidInput { Ok(()) } else { Err(error) })
    };
    stream_atomically(path, |file| file.write_all(bytes).and_then(|()| flush(file)))?;
    File::open(folder_of(path)).iter().for_each(|folder| _ = folder.sync_all());
    Ok(())
}

/// Refuses to replace a file that this command has read.
pub fn check_output(path: &Path) -> Result<()> {
    if path.metadata().is_ok_and(|file| sources::was_read(&file)) {
        return Err(Error::file(path, "this command reads this file, and will not replace it; name another"));
    }
    Ok(())
}

/// Writes a file that the user named. Its hard links stay.
pub fn write_output(path: &Path, bytes: &[u8]) -> Result<()> {
    check_output(path)?;
    if path.symlink_metadata().is_ok_and(|file| file.is_file() && file.nlink() > 1) {
        return std::fs::write(path, bytes).map_err(|error| Error::file(path, format!("cannot be written: {error}")));
    }
    write_durably(path, bytes)
}

/// Removes an output for which this command has no content, so that an earlier one cannot pass for it.
pub fn remove_output(path: &Path) -> Result<()> {
    check_output(path)?;
    let removed =
        replaceable(path).and_then(|file| file.filter(|file| file.exists()).map_or(Ok(()), std::fs::remove_file));
    removed.map_err(|error| Error::file(path, format!("is out of date, and cannot be removed: {error}")))
}

/// The ordinary file that `path` leads to, which need not exist. `None` for a pipe, a device or an open descriptor.
fn replaceable(path: &Path) -> io::Result<Option<PathBuf>> {
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        match path.symlink_metadata() {
            Ok(link) if link.is_symlink() => {
                let folder = folder_of(&path).canonicalize()?;
                if folder.starts_with("/proc") {
                    return Ok(None);
                }
                path = folder.join(path.read_link()?);
            }
            Ok(other) if !other.is_file() => return Ok(None),
            _ => return Ok(Some(path)),
        }
    }
    Err(rustix::io::Errno::LOOP.into())
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn replace(path: &Path, fill: impl FnOnce(&mut File) -> io::Result<()>, mode: u32) -> io::Result<()> {
    let folder = folder_of(path);
    let create =
        || tempfile::Builder::new().prefix(".partial-").permissions(Permissions::from_mode(mode)).tempfile_in(folder);
    let mut file = create().or_else(|_| std::fs::create_dir_all(folder).and_then(|()| create()))?;
    fill(file.as_file_mut())?;
    if let Ok(old) = path.metadata() {
        // Some file systems have no permissions to set.
        let _ = file.as_file().set_permissions(old.permissions());
    }
    // NFS reports a full disk only when the file is closed, and dropping a file hides that.
    let (file, temporary) = file.into_parts();
    // SAFETY: the descriptor is open, and `into_raw_fd` leaves it no other owner.
    unsafe { rustix::io::try_close(std::os::fd::IntoRawFd::into_raw_fd(file)) }?;
    Ok(temporary.persist(path)?)
}
