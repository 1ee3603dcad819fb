//! The instances in a store, each under the digest of its content.
//!
//! `data/` keeps them for good, compressed. `staged/` has plain copies for jobs to read, only while jobs are due.

use std::io::{Read, Write};
use std::path::{Path, PathBuf};

use flate2::Compression;
use hublab_core::files::{has_content, stream_atomically, write_atomically};
use hublab_core::input::{Error, Result, text};
use hublab_formats::{Instance, codec};
use sha2::{Digest, Sha256};

use super::Store;

/// No instance is larger, so a damaged file cannot fill the memory.
const LARGEST_UNPACKED: u64 = 4 << 30;
/// Larger data is mostly matrices of real numbers, which more effort hardly shrinks.
const LARGEST_PACKED_WELL: usize = 1 << 20;

pub fn pack(bytes: &[u8]) -> Vec<u8> {
    let effort = if bytes.len() > LARGEST_PACKED_WELL { Compression::fast() } else { Compression::default() };
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), effort);
    encoder.write_all(bytes).and_then(|()| encoder.finish()).expect("writing to memory")
}

pub fn unpack(packed: &[u8]) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    flate2::read::GzDecoder::new(packed).take(LARGEST_UNPACKED).read_to_end(&mut bytes).ok().map(|_| bytes)
}

/// Calls `save` with each part of the instance and its digest, the whole last.
fn save_parts(instance: &Instance, save: impl Fn(&str, &[u8]) -> Result<()>) -> Result<()> {
    let mut saved = Ok(());
    let whole = codec::encode(&instance.content(), &mut |digest, part| {
        saved = saved.clone().and_then(|()| save(digest, part));
    });
    saved.and_then(|()| save(&codec::digest(&whole), &whole))
}

impl Store {
    /// Packed, and plain.
    fn kept_paths(&self, digest: &str) -> [PathBuf; 2] {
        [self.sharded("data", &format!("{digest}.gz")), self.plain_path(digest)]
    }

    pub fn keeps(&self, digest: &str) -> bool {
        self.kept_paths(digest).iter().any(|path| has_content(path))
    }

    /// Also replaces a copy that is damaged.
    pub fn keep(&self, digest: &str, bytes: &[u8]) -> Result<()> {
        if self.kept(digest).is_ok() { Ok(()) } else { write_atomically(&self.kept_paths(digest)[0], &pack(bytes)) }
    }

    /// Keeps a file of any size, and returns its path in the result folder.
    pub fn keep_file(&self, path: &Path) -> Result<String> {
        let open = || std::fs::File::open(path).map_err(|error| Error::file(path, error));
        let (mut file, mut hash, mut block) = (open()?, Sha256::new(), vec![0; 1 << 16]);
        while let length @ 1.. = file.read(&mut block).map_err(|error| Error::file(path, error))? {
            hash.update(&block[..length]);
        }
        let digest: String = hash.finalize().iter().map(|byte| format!("{byte:02x}")).collect();
        let ([place, _], mut file) = (self.kept_paths(&digest), open()?);
        stream_atomically(&place, |packed| {
            let mut encoder = flate2::write::GzEncoder::new(packed, Compression::fast());
            std::io::copy(&mut file, &mut encoder).and_then(|_| encoder.finish()).map(drop)
        })?;
        Ok(place.strip_prefix(self.out()).unwrap_or(&place).display().to_string())
    }

    pub fn keep_instance(&self, instance: &Instance) -> Result<()> {
        save_parts(instance, |digest, part| self.keep(digest, part))
    }

    pub fn kept(&self, digest: &str) -> Result<Vec<u8>> {
        let [packed, plain] = self.kept_paths(digest);
        let (path, bytes) = match text::read_bytes(&packed) {
            Ok(bytes) => (packed, unpack(&bytes)),
            Err(_) if plain.exists() => (plain.clone(), Some(text::read_bytes(&plain)?)),
            Err(error) => return Err(error),
        };
        let intact = bytes.filter(|bytes| codec::digest(bytes) == digest);
        intact
            .ok_or_else(|| Error::file(&path, "is damaged; delete it, and give `hublab report` the experiment's file"))
    }

    /// A file that jobs read.
    pub fn staged(&self, name: &str) -> PathBuf {
        self.sharded("staged", name)
    }

    /// Workers read this copy, so that editing a file cannot change a job that is waiting.
    pub fn stage_instance(&self, instance: &Instance) -> Result<()> {
        save_parts(instance, |digest, part| {
            let path = self.staged(digest);
            if std::fs::read(&path).is_ok_and(|old| old == part) { Ok(()) } else { write_atomically(&path, part) }
        })
    }

    pub fn instance(&self, digest: &str) -> Result<Instance> {
        let fetch = |digest: &str| {
            let staged = std::fs::read(self.staged(digest)).ok();
            staged.filter(|bytes| codec::digest(bytes) == digest).map_or_else(|| self.kept(digest), Ok)
        };
        Instance::from_content(codec::decode(&fetch(digest)?, &fetch)?)
    }

    /// For when no job is running or waiting.
    pub fn unstage(&self) {
        let _ = std::fs::remove_dir_all(self.root.join("staged"));
    }
}
