//! A working folder: a private copy of a view, in which one job runs at a time.
//!
//! Every entry's access time is set to zero beforehand, so afterwards the file system itself says what the job read.

use std::collections::BTreeMap;
use std::fs::{self, Metadata};
use std::io;
use std::os::unix::fs::{MetadataExt, symlink};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Arc;
use std::time::Instant;

use hublab_core::files::write_atomically;
use hublab_core::privacy::{with_home, without_home};
use hublab_formats::codec::digest;
use rustix::fs::{AtFlags, CWD, Timespec, Timestamps, utimensat};
use tempfile::TempDir;

use super::view::{LARGEST_COPIED, LEFT_FILES, Seen, View};
use crate::experiment::{Watched, paths};

/// How far up `..` leads, and the most entries that each of those folders shows.
const LEVELS_ABOVE: usize = 3;
const MOST_NEIGHBOURS: usize = 200;
/// A large linked folder is looked through again only after this many times as long as that took.
const PATIENCE: u32 = 10;

/// An entry as a job is to find it.
struct Placed {
    role: Role,
    /// What any change to it alters.
    state: (u64, u64, u32, i64, i64),
    /// When a link's target was last compared with the view, and until when that holds.
    trusted_until: Option<Instant>,
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Folder,
    Keyed,
    /// It is no longer what the view says.
    Outdated,
    /// A link to something outside the view.
    Neighbour,
    /// The job's instance, which its key covers by itself.
    Instance,
}

/// What a job did with its files.
#[derive(Default)]
pub struct Visit {
    /// The names of the view's files that it read.
    pub read: Vec<String>,
    /// One of those that was not as the view says.
    pub outdated: Option<PathBuf>,
    /// The names of what it used outside the view.
    pub reached: Vec<String>,
}

pub struct Workplace {
    pub view: Arc<View>,
    root: TempDir,
    /// By the path of the original.
    placed: BTreeMap<PathBuf, Placed>,
    /// Without access times, every file counts as read.
    shows_reads: bool,
    /// The digests of the view's `originals` when the job started.
    originals: Vec<String>,
}

fn state(facts: &Metadata) -> (u64, u64, u32, i64, i64) {
    (facts.ino(), if facts.is_dir() { 0 } else { facts.len() }, facts.mode(), facts.mtime(), facts.mtime_nsec())
}

/// Marks a file or a link as never read, and dates it.
fn reset(path: &Path, modified: (i64, i64)) -> io::Result<Metadata> {
    let [last_access, last_modification] = [(0, 0), modified].map(|(tv_sec, tv_nsec)| Timespec { tv_sec, tv_nsec });
    utimensat(CWD, path, &Timestamps { last_access, last_modification }, AtFlags::SYMLINK_NOFOLLOW)?;
    path.symlink_metadata()
}

impl Workplace {
    pub fn new(view: Arc<View>, root: TempDir) -> io::Result<Self> {
        let probe = root.path().join(".probe");
        fs::write(&probe, "x").and_then(|()| reset(&probe, (1, 0))).and_then(|_| fs::read(&probe))?;
        let shows_reads = probe.metadata()?.atime() != 0;
        let mut own = Self { view: view.clone(), root, placed: BTreeMap::new(), shows_reads, originals: Vec::new() };
        let above = view.folder.ancestors().take(LEVELS_ABOVE + 1).filter(|folder| folder.parent().is_some());
        above.chain([&*view.folder]).try_for_each(|folder| own.place_folder(folder))?;
        view.entries.keys().try_for_each(|path| own.place(path))?;
        // `..` leads to links, so that a job can find what is there, and shows that it did.
        let is_unsurveyed = |(path, placed): &(&PathBuf, &Placed)| {
            shows_reads
                && placed.role == Role::Folder
                && !view.entries.contains_key(*path)
                && !path.starts_with(&view.folder)
        };
        let unsurveyed = Vec::from_iter(own.placed.iter().filter(is_unsurveyed).map(|entry| entry.0.clone()));
        for folder in unsurveyed {
            let entries = folder.read_dir().into_iter().flatten().flatten().take(MOST_NEIGHBOURS);
            for path in entries.map(|entry| entry.path()).filter(|path| path.to_str().is_some()) {
                if !own.placed.contains_key(&path) && symlink(&path, own.path(&path)).is_ok() {
                    own.note(&path, Role::Neighbour, (1, 0))?;
                }
            }
        }
        own.settle_folders().map(|()| own)
    }

    /// Where the job finds this file or folder.
    pub fn path(&self, original: &Path) -> PathBuf {
        self.root.path().join(original.strip_prefix("/").unwrap_or(original))
    }

    /// The same, if the view has it; otherwise the path as it is.
    pub fn find(&self, original: &Path) -> PathBuf {
        let is_here = self.view.entries.contains_key(original) && self.placed.contains_key(original);
        if is_here || self.view.link_to(original).is_some() { self.path(original) } else { original.into() }
    }

    /// The call of the first of `files` with these `words`, from its name on, as if in `folder`.
    ///
    /// A word that is the absolute path of one of the files leads to the job's copy.
    pub fn command(&self, files: &[Watched], words: &[String], folder: &Path) -> Command {
        let argument = |word: &String| {
            let word = with_home(word).into_owned();
            let is_own = word.starts_with('/') && files.iter().any(|file| file.path == Path::new(&word));
            if is_own { self.find(word.as_ref()) } else { word.into() }
        };
        let mut command = Command::new(self.find(&files[0].path));
        // An interpreter finds its environment through its own name, which is relative to `folder` if it has a slash.
        command.arg0(&*with_home(&words[0])).args(words[1..].iter().map(argument));
        command.current_dir(self.path(folder)).env("PWD", self.path(folder));
        command
    }

    /// A job's output, with the paths that it would have printed in the experiment's folder.
    pub fn without_root(&self, text: &str) -> String {
        text.replace(&*self.root.path().to_string_lossy(), "")
    }

    fn note(&mut self, path: &Path, role: Role, modified: (i64, i64)) -> io::Result<()> {
        let state = state(&reset(&self.path(path), modified)?);
        self.placed.insert(path.into(), Placed { role, state, trusted_until: None });
        Ok(())
    }

    fn place_folder(&mut self, path: &Path) -> io::Result<()> {
        fs::create_dir_all(self.path(path))?;
        self.placed.insert(path.into(), Placed { role: Role::Folder, state: Default::default(), trusted_until: None });
        Ok(())
    }

    /// A folder's date then shows whether a job made or removed anything in it.
    fn settle_folders(&mut self) -> io::Result<()> {
        let is_unsettled = |own: &Placed| own.role == Role::Folder && own.state == Default::default();
        let unsettled = Vec::from_iter(self.placed.iter().filter(|own| is_unsettled(own.1)).map(|own| own.0.clone()));
        unsettled.iter().try_for_each(|path| self.note(path, Role::Folder, (1, 0)))
    }

    fn place(&mut self, path: &Path) -> io::Result<()> {
        match self.view.entries.get(path).cloned() {
            Some(Seen::Folder) => self.place_folder(path),
            Some(Seen::Copy(digest)) => self.place_file(path, Some(&digest), Role::Keyed),
            Some(Seen::Link(_)) => self.place_file(path, None, Role::Keyed),
            Some(Seen::Withheld) | None => Ok(()),
        }
    }

    /// A copy that should have this digest, or else a link.
    fn place_file(&mut self, path: &Path, expected: Option<&str>, role: Role) -> io::Result<()> {
        let (own, parent) = (self.path(path), path.parent().unwrap_or(path));
        if self.placed.contains_key(parent) {
            self.placed.entry(parent.into()).and_modify(|folder| folder.state = Default::default());
        } else {
            self.place_folder(parent)?;
        }
        let Some(expected) = expected else {
            return symlink(path, own).and_then(|()| self.note(path, role, (1, 0)));
        };
        let (bytes, facts) = (fs::read(path).unwrap_or_default(), path.metadata().ok());
        fs::write(&own, &bytes)?;
        facts.iter().try_for_each(|facts| fs::set_permissions(&own, facts.permissions()))?;
        let modified = facts.map_or((1, 0), |facts| (facts.mtime().max(1), facts.mtime_nsec()));
        self.note(path, if digest(&bytes) == expected { role } else { Role::Outdated }, modified)
    }

    /// Makes the folder ready for a job on this instance, which the view withholds or does not have.
    pub fn admit(&mut self, instance: Option<&Watched>) -> io::Result<()> {
        let is_withheld = |file: &&Watched| {
            self.view.entries.get(&file.path) == Some(&Seen::Withheld) && self.view.link_to(&file.path).is_none()
        };
        let instance = instance.filter(is_withheld);
        self.originals = self.view.originals.keys().map(|path| self.view.stamps(path)).collect();
        let is_instance = |(path, own): &(&PathBuf, &Placed)| {
            own.role != Role::Folder && self.view.entries.get(*path) == Some(&Seen::Withheld)
        };
        let last = self.placed.iter().find(is_instance).map(|own| own.0.clone());
        if last.as_ref() != instance.map(|file| &file.path) {
            if let Some(last) = last {
                fs::remove_file(self.path(&last))?;
                self.placed.remove(&last);
            }
            if let Some(file) = instance {
                let expected = Some(&*file.digest).filter(|_| file.size() <= LARGEST_COPIED);
                self.place_file(&file.path, expected, Role::Instance)?;
            }
        }
        self.settle_folders()
    }

    /// Says what the job read, keeps what it wrote under this `name`, and puts all back as it was.
    pub fn clear(&mut self, name: &str) -> io::Result<Visit> {
        let (mut visit, mut changed, mut folders) = (Visit::default(), Vec::new(), Vec::new());
        let (root, view) = (self.root.path(), &self.view);
        // One that changed while the job ran is its output.
        for ((path, keyed), found) in
            view.originals.iter().zip(&self.originals).filter(|((path, _), found)| view.stamps(path) == **found)
        {
            visit.read.push(without_home(&path.to_string_lossy()));
            visit.outdated = visit.outdated.or((keyed != found).then(|| path.clone()));
        }
        for (path, placed) in &mut self.placed {
            let own = root.join(path.strip_prefix("/").unwrap_or(path));
            let facts = own.symlink_metadata().ok();
            let is_changed = facts.as_ref().is_none_or(|facts| state(facts) != placed.state);
            if placed.role == Role::Folder {
                // A link in a folder's place would lead all that follows to files that are not the job's.
                facts.filter(|facts| !facts.is_dir()).map_or(Ok(()), |_| fs::remove_file(&own))?;
                folders.extend(is_changed.then(|| path.clone()));
                continue;
            }
            if is_changed {
                changed.push(path.clone());
            } else if self.shows_reads && facts.is_some_and(|facts| facts.atime() == 0) {
                continue;
            } else {
                reset(&own, (placed.state.3, placed.state.4))?;
            }
            if let Some(Seen::Link(stamps)) = view.entries.get(path)
                && placed.trusted_until.is_none_or(|end| end < Instant::now())
            {
                let started = Instant::now();
                placed.role = if view.stamps(path) == *stamps { placed.role } else { Role::Outdated };
                placed.trusted_until = Some(started + PATIENCE * started.elapsed());
            }
            match placed.role {
                Role::Keyed => visit.read.push(view.name(path)),
                Role::Outdated => visit.outdated = Some(path.clone()),
                Role::Neighbour => visit.reached.push(view.name(path)),
                Role::Folder | Role::Instance => {}
            }
        }
        for path in &changed {
            self.placed.remove(path);
        }
        for path in &changed {
            self.keep(path, name)?;
        }
        for folder in &folders {
            self.place_folder(folder)?;
            for entry in self.path(folder).read_dir()? {
                let path = folder.join(entry?.file_name());
                if !self.placed.contains_key(&path) {
                    self.keep(&path, name)?;
                }
            }
        }
        changed.iter().try_for_each(|path| self.place(path))?;
        Ok(visit)
    }

    /// Moves what a job left at `path` among its own files, and links it where it would have been, if nothing of the user's is.
    fn keep(&self, path: &Path, name: &str) -> io::Result<()> {
        let (own, left) = (self.path(path), self.view.folder.join(LEFT_FILES));
        let Ok(facts) = own.symlink_metadata() else { return Ok(()) };
        if facts.is_dir() {
            if !path.ends_with("__pycache__") {
                let _ = fs::create_dir(path);
                own.read_dir()?.try_for_each(|entry| self.keep(&path.join(entry?.file_name()), name))?;
            }
            return fs::remove_dir_all(own);
        }
        if facts.is_file() {
            if !left.exists() {
                write_atomically(&left.join(".gitignore"), b"*\n").map_err(io::Error::other)?;
            }
            let kept = left.join(name).join(self.view.name(path).replace("../", "up/"));
            fs::create_dir_all(kept.parent().unwrap_or(&left))?;
            fs::rename(&own, &kept).or_else(|_| fs::copy(&own, &kept).map(drop))?;
            if path.read_link().is_ok_and(|target| target.iter().any(|part| part == LEFT_FILES)) {
                let _ = fs::remove_file(path);
            }
            let _ = symlink(paths::relative(&kept, path.parent().unwrap_or(path)), path);
        }
        fs::remove_file(&own).or_else(|error| if own.symlink_metadata().is_ok() { Err(error) } else { Ok(()) })
    }
}
