//! The files that a command can see, each with its digest: the experiment's folder, and what it reaches outside that.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::fs::Metadata;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use glob::Pattern;
use hublab_core::input::{Result, Settings};
use hublab_core::privacy::without_home;
use hublab_formats::codec::digest;
use serde::{Deserialize, Serialize};

use super::programs::{Programs, is_executable};
use crate::disk::entries;
use crate::experiment::paths;

/// Where the files that jobs leave are kept, beside the experiment.
pub const LEFT_FILES: &str = "hublab-files";
/// What hublab, Python and editors keep for themselves.
const NEVER_SEEN: [&str; 8] =
    [LEFT_FILES, ".hublab-cache", "README.md", "index.html", "__pycache__", ".DS_Store", ".*.sw?", "*~"];
const SYSTEM_FOLDERS: [&str; 4] = ["/bin", "/sbin", "/usr/bin", "/usr/sbin"];
/// Beyond these, a file or a subfolder is linked and not copied.
pub const LARGEST_COPIED: u64 = 16 << 20;
const MOST_COPIED: Size = Size { files: 1000, bytes: 64 << 20 };
/// Of all that a command sees.
const MOST_SEEN: Size = Size { files: 200_000, bytes: 1 << 30 };

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub enum ViewEntry {
    Folder,
    /// With the digest of its content.
    Copy(String),
    /// A file or a whole folder, with the digest of its sizes and dates.
    Link(String),
    /// One of the experiment's own files, or an instance, which only its own jobs see.
    Withheld,
}

#[derive(Debug, Default, Serialize, Deserialize)]
pub struct View {
    /// The same for the same files, wherever their folder is.
    pub id: String,
    pub folder: PathBuf,
    /// By absolute path.
    pub entries: BTreeMap<PathBuf, ViewEntry>,
    /// The files that a command names by absolute paths, and so uses in place, each with the digest of its size and date.
    pub originals: BTreeMap<PathBuf, String>,
    /// The same digest for each program on `PATH` that is not the system's. Nothing shows which of them a job starts.
    #[serde(skip)]
    pub installed: BTreeMap<String, String>,
}

/// What an experiment keeps from all its commands.
#[derive(Clone, Default)]
pub struct Exclusions {
    ignored: Vec<String>,
    withheld: HashSet<(u64, u64)>,
}

pub fn identity(file: &Metadata) -> (u64, u64) {
    (file.dev(), file.ino())
}

impl Exclusions {
    pub fn new(experiment: &Settings) -> Result<Self> {
        let ignored = Vec::from_iter(experiment.texts("ignore").iter().map(|own| own.trim_end_matches('/').to_owned()));
        if let Some(wrong) = ignored.iter().find(|pattern| Pattern::new(pattern).is_err()) {
            return Err(experiment.error("ignore", format!("`{wrong}` is not a valid glob; write a bracket as `[[]`")));
        }
        Ok(Self { ignored, withheld: HashSet::new() })
    }

    pub fn withholding<'p>(self, files: impl Iterator<Item = &'p PathBuf>) -> Self {
        Self { withheld: files.filter_map(|path| Some(identity(&path.metadata().ok()?))).collect(), ..self }
    }
}

#[derive(Clone, Copy, Default)]
struct Size {
    files: usize,
    /// Of the files that are small enough to copy.
    bytes: u64,
}

impl Size {
    fn add(&mut self, file: &Metadata) {
        self.files += 1;
        self.bytes += if file.len() > LARGEST_COPIED { 0 } else { file.len() };
    }

    fn exceeds(self, most: Self) -> bool {
        self.files > most.files || self.bytes > most.bytes
    }
}

/// Every file at or under `path`, but for Python's caches and what lies behind a link to a folder.
fn files_under(path: &Path) -> impl Iterator<Item = (PathBuf, Metadata)> {
    let mut waiting = Vec::from_iter(path.metadata().map(|facts| (path.to_owned(), facts)));
    std::iter::from_fn(move || {
        loop {
            let (path, facts) = waiting.pop()?;
            if !facts.is_dir() {
                return Some((path, facts));
            }
            let inner = path.read_dir().into_iter().flatten().flatten();
            let inner = inner.filter(|entry| entry.file_name().to_str().is_some_and(|name| name != "__pycache__"));
            waiting.extend(inner.filter_map(|entry| Some((entry.path(), entry.metadata().ok()?))));
        }
    })
    .take(MOST_SEEN.files + 1)
}

/// Whether it is a link to a file that a job left.
pub fn is_left(path: &Path) -> bool {
    path.read_link().is_ok_and(|target| target.iter().any(|part| part == LEFT_FILES))
}

fn is_result_folder(path: &Path) -> bool {
    path.join("store/FORMAT").exists() || ["summary.json", "runs.csv"].iter().all(|name| path.join(name).exists())
}

impl View {
    /// What a command with these `words` sees, once its jobs have `reached` these names outside its folder.
    pub fn new(
        programs: &Programs,
        folder: &Path,
        reached: &BTreeSet<String>,
        words: &[String],
        exclusions: &Exclusions,
    ) -> Result<Self, String> {
        let patterns = exclusions.ignored.iter().map(String::as_str).chain(NEVER_SEEN);
        let ignored = patterns.filter_map(|pattern| Pattern::new(pattern).ok()).collect();
        let view = Self { folder: folder.into(), ..Self::default() };
        let mut scan = Scan { view, exclusions, ignored, size: Size::default() };
        let (mut roots, named) = (programs.roots.clone(), programs.copied());
        roots.extend(reached.iter().map(|name| paths::within(folder, name)));
        for root in &roots {
            if folder.starts_with(root) { scan.enter(root) } else { scan.add(root) }
        }
        if scan.size.exceeds(MOST_SEEN) {
            return Err(format!(
                "each job gets a copy of {}, which is past the limit of 200,000 files, or 1 GiB of small ones; give the \
                 experiment a folder of its own, or add `ignore = \"*\"` at its top and list what the command reads in `depends`",
                folder.display()
            ));
        }
        let absolute = words.iter().filter_map(|word| word.rsplit('=').next()).filter(|word| word.starts_with('/'));
        for path in absolute.map(|word| paths::within(folder, word)) {
            if path.is_file() && !named.contains(&path) && !scan.ignores(&path) {
                scan.view.originals.insert(path.clone(), scan.view.stamps(&path));
            }
        }
        if !roots.is_empty() {
            scan.add_installed();
        }
        // What a command names is seen even if it is ignored or withheld.
        let mut view = scan.view;
        for path in &named {
            if view.entries.get(path).is_none_or(|seen| *seen == ViewEntry::Withheld) && view.link_to(path).is_none() {
                view.entries.extend(view.of_file(path).map(|seen| (path.clone(), seen)));
            }
        }
        let content = format!("{:?}{:?}", Vec::from_iter(view.digests()), view.installed);
        Ok(Self { id: format!("{:.16}", digest(content.as_bytes())), ..view })
    }

    /// As a command in the experiment's folder names it.
    pub fn name(&self, path: &Path) -> String {
        paths::relative(path, &self.folder).to_string_lossy().into_owned()
    }

    /// Of each file and each linked folder, by name.
    pub fn digests(&self) -> impl Iterator<Item = (String, &str)> {
        let originals =
            self.originals.iter().map(|(path, stamps)| (without_home(&path.to_string_lossy()), stamps.as_str()));
        originals.chain(self.entries.iter().filter_map(|(path, seen)| match seen {
            ViewEntry::Copy(digest) | ViewEntry::Link(digest) => Some((self.name(path), digest.as_str())),
            ViewEntry::Folder | ViewEntry::Withheld => None,
        }))
    }

    /// The linked entry that `path` is or lies in.
    pub fn link_to<'p>(&self, path: &'p Path) -> Option<&'p Path> {
        path.ancestors().find(|own| matches!(self.entries.get(*own), Some(ViewEntry::Link(_))))
    }

    /// Where each withheld file is, by its identity.
    pub fn withheld(&self) -> HashMap<(u64, u64), PathBuf> {
        let paths = self.entries.iter().filter(|entry| *entry.1 == ViewEntry::Withheld).map(|entry| entry.0);
        paths.filter_map(|path| Some((identity(&path.metadata().ok()?), path.clone()))).collect()
    }

    /// The digest that a linked entry has now.
    pub fn stamps(&self, path: &Path) -> String {
        let files = files_under(path).filter(|(file, _)| self.entries.get(file) != Some(&ViewEntry::Withheld));
        let stamp = |(file, facts): (PathBuf, Metadata)| {
            (file.strip_prefix(path).map(PathBuf::from).ok(), facts.len(), facts.mtime(), facts.mtime_nsec())
        };
        digest(format!("{:?}", files.map(stamp).collect::<BTreeSet<_>>()).as_bytes())
    }

    /// A link stays one, since a program finds its libraries and its environment from its real place.
    fn of_file(&self, path: &Path) -> Option<ViewEntry> {
        if path.is_symlink() || path.metadata().ok()?.len() > LARGEST_COPIED {
            return Some(ViewEntry::Link(self.stamps(path)));
        }
        Some(ViewEntry::Copy(digest(&std::fs::read(path).ok()?)))
    }
}

struct Scan<'a> {
    view: View,
    exclusions: &'a Exclusions,
    ignored: Vec<Pattern>,
    size: Size,
}

impl Scan<'_> {
    fn ignores(&self, path: &Path) -> bool {
        let names = [paths::file_name(path), self.view.name(path)];
        self.ignored.iter().any(|pattern| names.iter().any(|name| pattern.matches(name)))
    }

    /// Of two programs with one name, the first on `PATH` counts.
    fn add_installed(&mut self) {
        let search_path = std::env::var_os("PATH").unwrap_or_default();
        let is_own =
            |folder: &PathBuf| folder.is_absolute() && !SYSTEM_FOLDERS.iter().any(|own| folder.starts_with(own));
        for path in std::env::split_paths(&search_path).filter(is_own).flat_map(|folder| entries(&folder)) {
            if is_executable(&path) && !path.ends_with("hublab") && !self.ignores(&path) {
                let stamps = self.view.stamps(&path);
                self.view.installed.entry(format!("{} on PATH", paths::file_name(&path))).or_insert(stamps);
            }
        }
    }

    fn enter(&mut self, folder: &Path) {
        self.view.entries.insert(folder.into(), ViewEntry::Folder);
        for path in Vec::from_iter(entries(folder)) {
            if !self.ignores(&path) {
                self.add(&path);
            } else if path.is_dir() && !NEVER_SEEN.iter().any(|name| path.ends_with(name)) {
                // A job may write there.
                self.view.entries.insert(path, ViewEntry::Folder);
            }
        }
    }

    fn add(&mut self, path: &Path) {
        let Some(facts) = path.metadata().ok().filter(|_| !self.size.exceeds(MOST_SEEN) && !is_left(path)) else {
            return;
        };
        if facts.is_dir() && !is_result_folder(path) {
            self.add_folder(path);
        } else if self.exclusions.withheld.contains(&identity(&facts)) {
            self.view.entries.insert(path.into(), ViewEntry::Withheld);
        } else if facts.is_file() {
            self.size.add(&facts);
            self.view.entries.extend(self.view.of_file(path).map(|seen| (path.into(), seen)));
        }
    }

    fn add_folder(&mut self, path: &Path) {
        if entries(path).any(|inner| is_result_folder(&inner)) || self.view.folder.starts_with(path) {
            return self.enter(path);
        }
        let (withheld, others): (Vec<_>, Vec<_>) =
            files_under(path).partition(|(_, facts)| self.exclusions.withheld.contains(&identity(facts)));
        let mut size = Size::default();
        others.iter().for_each(|(_, facts)| size.add(facts));
        let is_installed = paths::file_name(path).starts_with('.') || path.join("pyvenv.cfg").exists();
        if !(is_installed || path.is_symlink() || size.exceeds(MOST_COPIED)) {
            return self.enter(path);
        }
        self.size.files += size.files;
        self.view.entries.extend(withheld.into_iter().map(|(path, _)| (path, ViewEntry::Withheld)));
        self.view.entries.insert(path.into(), ViewEntry::Link(self.view.stamps(path)));
    }
}
