//! Downloads data sets, and checks the files on disk.

use std::io::{Cursor, Read};
use std::path::Path;

use hublab_core::files::write_atomically;
use hublab_core::input::{Error, Result};

use super::download::{Failure, LARGEST_DOWNLOAD, agent, download};
use super::{Dataset, Source};
use crate::codec::digest;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Condition {
    Intact,
    Missing,
    Changed,
}

impl Condition {
    pub fn of(path: &Path, checksum: &str) -> Self {
        match std::fs::read(path) {
            Ok(bytes) if digest(&bytes) == checksum => Self::Intact,
            Ok(_) => Self::Changed,
            Err(_) => Self::Missing,
        }
    }
}

/// Fetches the files that are missing or changed, and calls `done` for every file.
///
/// A `mirror` serves `SET/FILE`, as the data folder holds them, and each archive as `SET/ARCHIVE`.
pub fn fetch(set: &Dataset, mirror: Option<&str>, done: &dyn Fn(&str)) -> Result<(), Failure> {
    let agent = agent()?;
    for source in &set.sources {
        let mut archive = None;
        for (file, checksum) in &source.files {
            let path = set.folder().join(file);
            if Condition::of(&path, checksum) != Condition::Intact {
                let url = address(set, source, file, mirror);
                let bytes = if source.url.ends_with(".zip") {
                    let bytes = archive.take().map_or_else(|| download(&agent, &url), Ok)?;
                    let member = format!("{}{}", source.prefix, source.remote.get(file).unwrap_or(file));
                    unzip(archive.insert(bytes), &member)
                        .map_err(|error| Error::new(format!("{url}: cannot extract {member}: {error}")))?
                } else {
                    download(&agent, &url)?
                };
                let found = digest(&bytes);
                if found != *checksum {
                    let problem = format!("{url}: the checksum of {file} is {found}, not {checksum}");
                    return Err(Error::new(format!("{problem}; it was not saved. Try another --mirror")).into());
                }
                write_atomically(&path, &bytes)?;
            }
            done(file);
        }
    }
    Ok(())
}

fn address(set: &Dataset, source: &Source, file: &str, mirror: Option<&str>) -> String {
    let archive = source.url.rsplit('/').next().filter(|name| name.ends_with(".zip"));
    match (mirror, archive) {
        (Some(mirror), _) => format!("{}/{}/{}", mirror.trim_end_matches('/'), set.name, archive.unwrap_or(file)),
        (None, Some(_)) => source.url.clone(),
        (None, None) => format!("{}/{}", source.url, source.remote.get(file).map_or(file, String::as_str)),
    }
}

fn unzip(archive: &[u8], member: &str) -> zip::result::ZipResult<Vec<u8>> {
    let mut bytes = Vec::new();
    zip::ZipArchive::new(Cursor::new(archive))?.by_name(member)?.take(LARGEST_DOWNLOAD).read_to_end(&mut bytes)?;
    Ok(bytes)
}
