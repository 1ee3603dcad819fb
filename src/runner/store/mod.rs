//! The content-addressed store. Each file appears whole or not at all, so any number of writers is safe.

mod builds;
mod data;
mod dirty;
mod key;
mod legacy;
mod record;
mod seal;
mod shared_text;
mod underway;
mod views;

use std::collections::BTreeSet;
use std::fs::{File, TryLockError};
use std::io::{BufRead, BufReader, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use hublab_core::files::{create_folder, has_content, write_atomically, write_durably};
use hublab_core::input::{Error, Result, text, warn};
use hublab_core::{Progress, console};
use rayon::prelude::*;

use crate::disk::{entries, read_json};
use crate::experiment::Archive;

pub use builds::Build;
pub use hublab_core::models::build;
pub use key::JobKey;
pub use legacy::FirstPlan;
pub use record::{Detail, Manifest, Record, Usage, lateness};
pub use seal::Seal;
pub use underway::Underway;
pub use views::Listing;

const ARCHIVE: &str = "experiment.json.gz";
/// Of the layout of the files. `Code::version` says how the runs of one build were keyed.
const FORMAT: u32 = 1;
const FORMAT_PREFIX: &str = "hublab store ";

#[derive(Debug, Clone)]
pub struct Store {
    root: PathBuf,
    sealing_builds: OnceLock<Vec<String>>,
}

fn intact<T: serde::de::DeserializeOwned>(key: JobKey, line: &str) -> Option<T> {
    serde_json::from_str(line).ok().filter(|_| seal::examine(key, line) != Seal::Broken)
}

impl Manifest {
    /// Empty if nothing has run.
    pub fn load(store: &Store) -> Self {
        read_json(&store.manifest_path()).unwrap_or_else(|_| FirstPlan::of(store).0)
    }
}

impl Store {
    /// The store of the result folder `out`, which need not exist yet.
    pub fn open(out: &Path) -> Result<Self> {
        let root = std::path::absolute(out.join("store")).map_err(|error| Error::file(out, error))?;
        let marker = std::fs::read_to_string(root.join("FORMAT")).unwrap_or_default();
        if !marker.is_empty() && marker.trim() != format!("{FORMAT_PREFIX}{FORMAT}") {
            let problem = format!("says `{}`, and this hublab reads store format {FORMAT}", marker.trim());
            return Err(Error::file(&root.join("FORMAT"), problem + "; upgrade it, or use another --out"));
        }
        Ok(Self { root, sealing_builds: OnceLock::new() })
    }

    pub fn exists(&self) -> bool {
        self.root.join("runs").is_dir()
    }

    /// Makes the store ready to be written to. A folder that holds somebody else's files is refused.
    pub fn create(&self) -> Result<()> {
        let is_ours = self.root.join("FORMAT").exists() || self.exists() || self.has_report();
        let mut files = self.out().read_dir().into_iter().flatten().flatten();
        if let Some(name) = files.find(|file| !is_ours && file.path() != self.root).map(|file| file.file_name()) {
            let problem = format!("holds {name:?}, and is no result folder; give --out a new or empty one");
            return Err(Error::file(self.out(), problem));
        }
        self.drop_torn_records();
        // Once any build is on file, those that are not are no longer assumed.
        self.builds().iter().rev().try_for_each(|build| self.save_build(build))?;
        if !has_content(&self.root.join("FORMAT")) {
            write_atomically(&self.root.join(".gitignore"), b"*\n")?;
            write_atomically(&self.root.join("FORMAT"), format!("{FORMAT_PREFIX}{FORMAT}\n").as_bytes())?;
        }
        self.save_build(&Build::current())?;
        create_folder(&self.root.join("runs"))
    }

    /// As a result folder has that was published without its store.
    fn has_report(&self) -> bool {
        let summary = std::fs::read_to_string(self.out().join("summary.json"));
        summary.is_ok_and(|text| text.contains(r#""build":"hublab "#))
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
    pub fn lock(&self, gives_up: impl Fn() -> bool) -> Option<File> {
        let file = File::options().create(true).append(true).open(self.root.join("lock")).ok()?;
        if let Err(TryLockError::WouldBlock) = file.try_lock() {
            console::status(format_args!("waiting for another hublab that is using {}", self.out().display()));
            while matches!(file.try_lock(), Err(TryLockError::WouldBlock)) && !gives_up() {
                std::thread::sleep(std::time::Duration::from_millis(50));
            }
        }
        Some(file)
    }

    /// `None` while a runner has the folder.
    pub fn try_lock(&self) -> Option<File> {
        File::options().append(true).open(self.root.join("lock")).ok().filter(|file| file.try_lock().is_ok())
    }

    /// 256 subfolders keep each one small.
    fn sharded(&self, kind: &str, name: &str) -> PathBuf {
        let mut path = PathBuf::with_capacity(self.root.as_os_str().len() + kind.len() + name.len() + "//00/".len());
        path.extend([&*self.root, kind.as_ref(), name.get(..2).unwrap_or("00").as_ref(), name.as_ref()]);
        path
    }

    pub fn manifest_path(&self) -> PathBuf {
        self.root.join("plan.json")
    }

    fn record_path(&self, key: JobKey) -> PathBuf {
        self.sharded("runs", &format!("{key}.jsonl"))
    }

    /// The lines of a record's file. One that cannot be read is empty.
    fn lines(&self, key: JobKey) -> Option<impl Iterator<Item = String>> {
        let lines = BufReader::with_capacity(2048, File::open(self.record_path(key)).ok()?).lines();
        Some(lines.map(Result::unwrap_or_default).chain(std::iter::repeat(String::new())))
    }

    /// A record that a power cut left unreadable counts as absent, and one that was changed as invalid.
    pub fn record(&self, key: JobKey) -> Option<Record> {
        self.record_in(key, &self.lines(key)?.next()?)
    }

    fn record_in(&self, key: JobKey, line: &str) -> Option<Record> {
        let unreadable =
            |_| warn(Error::file(&self.record_path(key), "this record is unreadable, so its job counts as not run"));
        let mut record =
            Record { seal: seal::examine(key, line), ..serde_json::from_str(line).map_err(unreadable).ok()? };
        match record.seal {
            Seal::Broken => record.set_aside("its checksum does not match"),
            Seal::Absent if !self.wrote_no_seals(&record.build) => record.set_aside("its checksum is missing"),
            _ => {}
        }
        Some(record)
    }

    /// `None` if the record is unreadable, or if its detail is that or was changed.
    pub fn whole_record(&self, key: JobKey) -> Option<(Record, Detail)> {
        let mut lines = self.lines(key)?;
        Some((self.record_in(key, &lines.next()?)?, intact(key, &lines.next()?)?))
    }

    /// `None` if it is unreadable or was changed.
    pub fn intact_detail(&self, key: JobKey) -> Option<Detail> {
        intact(key, &self.lines(key)?.nth(1)?)
    }

    pub fn detail(&self, key: JobKey) -> Detail {
        self.intact_detail(key).unwrap_or_else(|| {
            let problem = "this record was edited or damaged, so its solution and trace are left out; delete it to run the job again";
            warn(Error::file(&self.record_path(key), problem));
            Detail::default()
        })
    }

    /// As `detail` has it, but sooner.
    pub fn trace(&self, key: JobKey) -> Vec<Progress> {
        #[derive(serde::Deserialize)]
        struct Part {
            trace: Vec<Progress>,
        }
        let part = self.lines(key).and_then(|mut lines| intact::<Part>(key, &lines.nth(1)?));
        part.map_or_else(|| self.detail(key).trace, |part| part.trace)
    }

    /// Opening a folder makes an NFS client forget which files it has found missing there.
    pub fn look_again(&self, keys: &[JobKey]) {
        let folders = BTreeSet::from_iter(keys.iter().filter_map(|&key| Some(self.record_path(key).parent()?.into())));
        [self.root.join("runs")].into_iter().chain(folders).for_each(|folder: PathBuf| drop(folder.read_dir()));
    }

    pub fn save(&self, key: JobKey, record: &Record, detail: &Detail) -> Result<()> {
        let lines = [serde_json::to_string(record), serde_json::to_string(detail)];
        let sealed = lines.map(|line| seal::apply(key, &line.unwrap_or_default()) + "\n");
        self.mark_dirty()?;
        write_atomically(&self.record_path(key), sealed.concat().as_bytes())
    }

    fn decision_path(&self, key: JobKey) -> PathBuf {
        self.sharded("decisions", &format!("{key}.json"))
    }

    /// What a tuner chose to run next.
    pub fn decision(&self, key: JobKey) -> Option<String> {
        std::fs::read_to_string(self.decision_path(key)).ok()
    }

    pub fn keep_decision(&self, key: JobKey, text: &str) -> Result<()> {
        let is_kept = self.decision(key).as_deref() == Some(text);
        if is_kept { Ok(()) } else { write_atomically(&self.decision_path(key), text.as_bytes()) }
    }

    pub fn forget(&self, key: JobKey) -> Result<()> {
        self.mark_dirty()?;
        match std::fs::remove_file(self.record_path(key)) {
            Err(error) if error.kind() != ErrorKind::NotFound => {
                Err(Error::file(&self.record_path(key), format!("cannot be removed: {error}")))
            }
            _ => Ok(()),
        }
    }

    fn names(&self, kind: &str, start: &str) -> Vec<String> {
        let shards =
            entries(&self.root.join(kind)).filter(|shard| start.get(..2).is_none_or(|own| shard.ends_with(own)));
        let files = shards.flat_map(|shard| entries(&shard));
        let names = files.filter_map(|file| Some(file.file_name()?.to_str()?.to_owned()));
        names.filter(|name| name.starts_with(start) && !name.starts_with('.')).collect()
    }

    pub fn keys(&self) -> Vec<JobKey> {
        self.keys_from("")
    }

    /// Those that start with these digits.
    pub fn keys_from(&self, start: &str) -> Vec<JobKey> {
        let names = self.names("runs", start).into_iter();
        names.filter_map(|name| name.strip_suffix(".jsonl")?.to_owned().try_into().ok()).collect()
    }

    /// The experiment that last ran or was reported here. Version 1 kept none.
    pub fn archive(&self) -> Result<Option<Archive>> {
        let path = self.root.join(ARCHIVE);
        let Some(packed) = has_content(&path).then(|| text::read_bytes(&path)).transpose()? else { return Ok(None) };
        let archive = data::unpack(&packed).and_then(|text| serde_json::from_slice(&text).ok());
        let damaged = || Error::file(&path, "is damaged; give `hublab report` the experiment's file");
        archive.map(Archive::upgraded).map(Some).ok_or_else(damaged)
    }

    pub fn save_archive(&self, archive: &Archive) -> Result<()> {
        let path = self.root.join(ARCHIVE);
        let text = serde_json::to_string(archive).map_err(|error| Error::file(&path, error))?;
        write_durably(&path, &data::pack(archive.published(text).as_bytes()))
    }

    /// Copies in the runs that this store lacks or has only damaged or as faults, and returns how many.
    pub fn merge_from(&self, other: &Store) -> Result<usize> {
        let copy = |from: PathBuf, to: PathBuf| write_atomically(&to, &text::read_bytes(&from)?);
        self.mark_dirty()?;
        other.builds().iter().try_for_each(|build| self.save_build(build))?;
        for name in other.names("data", "").iter().filter(|name| self.kept(name.trim_end_matches(".gz")).is_err()) {
            copy(other.sharded("data", name), self.sharded("data", name))?;
        }
        for kind in ["decisions", "views", "reached"] {
            for name in other.names(kind, "").iter().filter(|name| !has_content(&self.sharded(kind, name))) {
                copy(other.sharded(kind, name), self.sharded(kind, name))?;
            }
        }
        for name in [ARCHIVE, legacy::FIRST_PLAN] {
            if other.root.join(name).exists() && !has_content(&self.root.join(name)) {
                copy(other.root.join(name), self.root.join(name))?;
            }
        }
        let worth = |store: &Store, key: JobKey| {
            let record = store.record_path(key).exists().then(|| store.record(key)).flatten()?;
            Some((record.seal != Seal::Broken && store.intact_detail(key).is_some(), !record.outcome.status.is_fault()))
        };
        let own = BTreeSet::from_iter(self.keys());
        let is_better = |key: &JobKey| match own.contains(key) {
            true => worth(other, *key) > worth(self, *key),
            false => other.record(*key).is_some(),
        };
        let copied = other.keys().into_par_iter().filter(is_better);
        copied.map(|key| copy(other.record_path(key), self.record_path(key)).map(|()| 1)).sum()
    }
}
