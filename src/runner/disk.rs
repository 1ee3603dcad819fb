//! The folders and JSON files that the runner keeps for itself.

use std::path::{Path, PathBuf};

use hublab_core::files::write_atomically;
use hublab_core::input::{Error, Result};
use serde::Serialize;
use serde::de::DeserializeOwned;

/// What is in a folder; nothing if it cannot be read. Names that are not UTF-8 are left out.
pub fn entries(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    let entries = folder.read_dir().into_iter().flatten().flatten();
    entries.filter(|entry| entry.file_name().to_str().is_some()).map(|entry| entry.path())
}

pub fn absolute(path: &Path) -> PathBuf {
    std::path::absolute(path).unwrap_or_else(|_| path.into())
}

pub fn read_json<T: DeserializeOwned>(path: &Path) -> Result<T> {
    let bytes = std::fs::read(path).map_err(|error| Error::file(path, format!("cannot be read: {error}")))?;
    serde_json::from_slice(&bytes).map_err(|error| Error::file(path, format!("is damaged: {error}")))
}

pub fn write_json(path: &Path, value: &impl Serialize) -> Result<()> {
    write_atomically(path, &serde_json::to_vec(value).map_err(|error| Error::file(path, error))?)
}
