//! The content-addressed store. Each file appears whole or not at all, so any number of writers is safe.

use std::fs::{File, TryLockError};
use std::io::{BufRead, BufReader, ErrorKind};
use std::path::{Path, PathBuf};

use super::{Detail, JobKey, Record};
use crate::console;
use crate::files::{create_folder, write_atomically, write_with_mode};
use crate::input::{Error, Result, text};
use crate::instance::{Instance, codec};

const FORMAT: u32 = 1;
const FORMAT_PREFIX: &str = "hublab store ";

#[derive(Debug, Clone)]
pub struct Store {
    root: PathBuf,
}

impl Store {
    /// The store of the result folder `out`, which need not exist yet.
    pub fn open(out: &Path) -> Result<Self> {
        let store = Self { root: std::path::absolute(out.join("store")).map_err(|error| Error::file(out, error))? };
        let path = store.root.join("FORMAT");
        let marker = std::fs::read_to_string(&path).unwrap_or_default();
        match marker.trim().strip_prefix(FORMAT_PREFIX).and_then(|version| version.parse().ok()) {
            Some(FORMAT) => Ok(store),
            None if marker.is_empty() => Ok(store),
            _ => Err(Error::file(
                &path,
                format!(
                    "says `{}`, and this hublab reads store format {FORMAT}; upgrade it, or use another --out",
                    marker.trim()
                ),
            )),
        }
    }

    pub fn exists(&self) -> bool {
        self.root.join("runs").is_dir()
    }

    pub fn create(&self) -> Result<()> {
        if self.root.join("FORMAT").metadata().map_or(true, |file| file.len() == 0) {
            write_atomically(&self.root.join(".gitignore"), b"*\n")?;
            write_atomically(&self.root.join("FORMAT"), format!("{FORMAT_PREFIX}{FORMAT}\n").as_bytes())?;
        }
        create_folder(&self.root.join("runs"))
    }

    pub fn root(&self) -> &Path {
        &self.root
    }

    /// The result folder.
    pub fn out(&self) -> &Path {
        self.root.parent().unwrap_or(&self.root)
    }

    /// Waits for any other runner of this folder. The lock ends with the process, however that ends.
    ///
    /// It only saves doubled work, so a file system without locks is no error.
    pub fn lock(&self) -> Option<File> {
        let file = File::options().create(true).append(true).open(self.root.join("lock")).ok()?;
        if let Err(TryLockError::WouldBlock) = file.try_lock() {
            console::status(format_args!("waiting for another hublab that is using {}", self.out().display()));
            while matches!(file.try_lock(), Err(TryLockError::WouldBlock)) && !super::process::is_interrupted() {
                std::thread::sleep(std::time::Duration::from_millis(50));
            }
        }
        Some(file)
    }

    /// 256 subfolders keep each one small.
    fn sharded(&self, kind: &str, name: &str) -> PathBuf {
        self.root.join(kind).join(name.get(..2).unwrap_or("00")).join(name)
    }

    fn record_path(&self, key: JobKey) -> PathBuf {
        self.sharded("runs", &format!("{key}.jsonl"))
    }

    fn read_line<T: serde::de::DeserializeOwned>(&self, key: JobKey, line: usize) -> Option<T> {
        serde_json::from_str(
            &BufReader::with_capacity(2048, File::open(self.record_path(key)).ok()?).lines().nth(line)?.ok()?,
        )
        .ok()
    }

    /// A record that a power cut left unreadable counts as absent.
    pub fn record(&self, key: JobKey) -> Option<Record> {
        self.read_line(key, 0)
    }

    pub fn detail(&self, key: JobKey) -> Detail {
        self.read_line(key, 1).unwrap_or_default()
    }

    pub fn save(&self, key: JobKey, record: &Record, detail: &Detail) -> Result<()> {
        let lines =
            [serde_json::to_string(record), serde_json::to_string(detail)].map(|line| line.unwrap_or_default() + "\n");
        write_atomically(&self.record_path(key), lines.concat().as_bytes())
    }

    pub fn forget(&self, key: JobKey) -> Result<()> {
        match std::fs::remove_file(self.record_path(key)) {
            Err(error) if error.kind() != ErrorKind::NotFound => {
                Err(Error::file(&self.record_path(key), format!("cannot be removed: {error}")))
            }
            _ => Ok(()),
        }
    }

    fn names(&self, kind: &str) -> Vec<String> {
        let list = |folder: PathBuf| folder.read_dir().into_iter().flatten().flatten();
        let files = list(self.root.join(kind)).flat_map(|shard| list(shard.path()));
        files
            .map(|file| file.file_name().to_string_lossy().into_owned())
            .filter(|name| !name.starts_with('.'))
            .collect()
    }

    pub fn keys(&self) -> Vec<JobKey> {
        self.names("runs").iter().filter_map(|name| name.strip_suffix(".jsonl")?.to_owned().try_into().ok()).collect()
    }

    fn save_data(&self, digest: &str, bytes: &[u8]) -> Result<()> {
        let path = self.sharded("data", digest);
        if std::fs::read(&path).is_ok_and(|kept| kept == bytes) { Ok(()) } else { write_atomically(&path, bytes) }
    }

    /// Workers read this copy, so that editing a file cannot change a job that is waiting.
    pub fn save_instance(&self, instance: &Instance) -> Result<()> {
        let mut saved = Ok(());
        let bytes = codec::encode(&instance.content(), &mut |digest, part| {
            saved = saved.clone().and_then(|()| self.save_data(digest, part))
        });
        saved.and_then(|()| self.save_data(&codec::digest(&bytes), &bytes))
    }

    pub fn instance(&self, digest: &str) -> Result<Instance> {
        let fetch = |digest: &str| {
            let path = self.sharded("data", digest);
            let intact = Some(text::read_bytes(&path)?).filter(|bytes| codec::digest(bytes) == digest);
            intact.ok_or_else(|| Error::file(&path, "is damaged; run the experiment again with --retry"))
        };
        Instance::from_content(codec::decode(&fetch(digest)?, &fetch)?)
    }

    /// Where outside solvers find the instance as a native file.
    pub fn native_path(&self, digest: &str) -> PathBuf {
        self.sharded("instances", &format!("{digest}.toml"))
    }

    pub fn save_native(&self, digest: &str, instance: &Instance) -> Result<()> {
        // One file serves every instance with this data, whatever its nodes are called.
        let text = Instance::from_content(instance.content())?.to_toml();
        write_with_mode(&self.native_path(digest), text.as_bytes(), 0o444)
    }

    /// Copies in the runs that this store lacks or has only as faults, and returns how many.
    pub fn absorb(&self, other: &Store) -> Result<usize> {
        let copy = |from: PathBuf, to: PathBuf| write_atomically(&to, &text::read_bytes(&from)?);
        for name in other.names("data").iter().filter(|name| !self.sharded("data", name).exists()) {
            copy(other.sharded("data", name), self.sharded("data", name))?;
        }
        let is_fault = |record: Record| record.outcome.status.is_fault();
        let is_better = |key: &JobKey| {
            matches!(
                (self.record(*key).map(is_fault), other.record(*key).map(is_fault)),
                (None, Some(_)) | (Some(true), Some(false))
            )
        };
        let keys: Vec<JobKey> = other.keys().into_iter().filter(is_better).collect();
        keys.iter().try_for_each(|&key| copy(other.record_path(key), self.record_path(key)))?;
        Ok(keys.len())
    }
}
