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

use super::view::{LARGEST_COPIED, LEFT_FILES, View, ViewEntry, is_left};
use crate::disk::entries;
use crate::experiment::{HashedFile, paths};

/// How far up `..` leads, and the most entries that each of those folders shows.
const LEVELS_ABOVE: usize = 3;
const MOST_NEIGHBOURS: usize = 200;
/// A large linked folder is looked through again only after this many times as long as that took.
const PATIENCE: u32 = 10;
/// The date of what has none of its own.
const LONG_AGO: Timespec = Timespec { tv_sec: 1, tv_nsec: 0 };
const SAME_DATE: Timespec = Timespec { tv_sec: 0, tv_nsec: rustix::fs::UTIME_OMIT };
/// A link to `/`, through which every neighbour's link leads. While it is unread, none of them needs a look.
const EXIT: &str = ".exit";

/// What any change to an entry alters.
type State = (u64, u64, u32, i64, i64);

/// An entry as a job is to find it.
struct Placed {
    role: Role,
    /// `None` for a folder that has yet to be dated.
    state: Option<State>,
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
pub struct Accesses {
    /// The names of the view's files that it read.
    pub read: Vec<String>,
    /// One of those that was not as the view says.
    pub outdated: Option<PathBuf>,
    /// The names of what it used outside the view.
    pub reached: Vec<String>,
}

pub struct WorkingFolder {
    view: Arc<View>,
    root: TempDir,
    /// By the path of the original.
    placed: BTreeMap<PathBuf, Placed>,
    /// Without access times, every file counts as read.
    shows_reads: bool,
    /// The digests of the view's `originals` when the job started.
    originals: Vec<String>,
}

fn state(facts: &Metadata) -> State {
    (facts.ino(), if facts.is_dir() { 0 } else { facts.len() }, facts.mode(), facts.mtime(), facts.mtime_nsec())
}

/// Marks a file or a link as never read, and dates it.
fn reset(path: &Path, last_modification: Timespec) -> io::Result<()> {
    let times = Timestamps { last_access: Timespec::default(), last_modification };
    Ok(utimensat(CWD, path, &times, AtFlags::SYMLINK_NOFOLLOW)?)
}

fn under(root: &Path, original: &Path) -> PathBuf {
    root.join(original.strip_prefix("/").unwrap_or(original))
}

impl WorkingFolder {
    pub fn new(view: Arc<View>, root: TempDir) -> io::Result<Self> {
        let [probe, exit] = [".probe", EXIT].map(|name| root.path().join(name));
        symlink("/", &exit).and_then(|()| reset(&exit, LONG_AGO))?;
        fs::write(&probe, "x").and_then(|()| reset(&probe, LONG_AGO)).and_then(|()| fs::read(&probe))?;
        let shows_reads = probe.metadata()?.atime() != 0;
        let mut own = Self { view: view.clone(), root, placed: BTreeMap::new(), shows_reads, originals: Vec::new() };
        let above = view.folder.ancestors().take(LEVELS_ABOVE + 1).filter(|folder| folder.parent().is_some());
        above.chain([&*view.folder]).try_for_each(|folder| own.place_folder(folder))?;
        view.entries.keys().try_for_each(|path| own.place(path))?;
        // `..` leads to links, so that a job can find what is there, and shows that it did.
        let is_unscanned = |folder: &&PathBuf| !view.entries.contains_key(*folder) && !folder.starts_with(&view.folder);
        let folders = own.placed.iter().filter(|own| shows_reads && own.1.role == Role::Folder).map(|own| own.0);
        let neighbours = folders.filter(is_unscanned).flat_map(|folder| entries(folder).take(MOST_NEIGHBOURS));
        for path in Vec::from_iter(neighbours) {
            if !own.placed.contains_key(&path) && symlink(under(&exit, &path), own.path(&path)).is_ok() {
                own.note(&path, Role::Neighbour, LONG_AGO)?;
            }
        }
        own.date_folders().map(|()| own)
    }

    /// Where the job finds this file or folder.
    pub fn path(&self, original: &Path) -> PathBuf {
        under(self.root.path(), original)
    }

    /// The same, if the view has it; otherwise the path as it is.
    pub fn find(&self, original: &Path) -> PathBuf {
        let is_here = self.view.entries.contains_key(original) && self.placed.contains_key(original);
        if is_here || self.view.link_to(original).is_some() { self.path(original) } else { original.into() }
    }

    /// The call of the first of `files` with these `words`, from its name on, as if in `folder`.
    ///
    /// A word that is the absolute path of one of the files leads to the job's copy.
    pub fn command(&self, files: &[HashedFile], words: &[String], folder: &Path) -> Command {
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

    /// What stands before each original path.
    pub fn root(&self) -> String {
        self.root.path().to_string_lossy().into_owned()
    }

    fn note(&mut self, path: &Path, role: Role, modified: Timespec) -> io::Result<()> {
        let own = self.path(path);
        let state = Some(state(&reset(&own, modified).and_then(|()| own.symlink_metadata())?));
        self.placed.insert(path.into(), Placed { role, state, trusted_until: None });
        Ok(())
    }

    fn place_folder(&mut self, path: &Path) -> io::Result<()> {
        fs::create_dir_all(self.path(path))?;
        self.placed.insert(path.into(), Placed { role: Role::Folder, state: None, trusted_until: None });
        Ok(())
    }

    /// A folder's date then shows whether a job made or removed anything in it.
    fn date_folders(&mut self) -> io::Result<()> {
        let undated = Vec::from_iter(self.placed.iter().filter(|own| own.1.state.is_none()).map(|own| own.0.clone()));
        undated.iter().try_for_each(|path| self.note(path, Role::Folder, LONG_AGO))
    }

    fn place(&mut self, path: &Path) -> io::Result<()> {
        match self.view.entries.get(path).cloned() {
            Some(ViewEntry::Folder) => self.place_folder(path),
            Some(ViewEntry::Copy(digest)) => self.place_file(path, Some(&digest), Role::Keyed),
            Some(ViewEntry::Link(_)) => self.place_file(path, None, Role::Keyed),
            Some(ViewEntry::Withheld) | None => Ok(()),
        }
    }

    /// A copy that should have this digest, or else a link.
    fn place_file(&mut self, path: &Path, expected: Option<&str>, role: Role) -> io::Result<()> {
        let (own, parent) = (self.path(path), path.parent().unwrap_or(path));
        match self.placed.get_mut(parent) {
            Some(folder) => folder.state = None,
            None => self.place_folder(parent)?,
        }
        let Some(expected) = expected else {
            return symlink(path, own).and_then(|()| self.note(path, role, LONG_AGO));
        };
        let (bytes, facts) = (fs::read(path).unwrap_or_default(), path.metadata().ok());
        fs::write(&own, &bytes)?;
        facts.iter().try_for_each(|facts| fs::set_permissions(&own, facts.permissions()))?;
        let date = |facts: Metadata| Timespec { tv_sec: facts.mtime().max(1), tv_nsec: facts.mtime_nsec() as _ };
        self.note(path, if digest(&bytes) == expected { role } else { Role::Outdated }, facts.map_or(LONG_AGO, date))
    }

    /// Makes the folder ready for a job on this instance, which the view withholds or does not have.
    pub fn admit(&mut self, instance: Option<&HashedFile>) -> io::Result<()> {
        let is_withheld = |file: &&HashedFile| {
            self.view.entries.get(&file.path) == Some(&ViewEntry::Withheld) && self.view.link_to(&file.path).is_none()
        };
        let instance = instance.filter(is_withheld);
        self.originals = self.view.originals.keys().map(|path| self.view.stamps(path)).collect();
        let is_instance = |(path, own): &(&PathBuf, &Placed)| {
            own.role != Role::Folder && self.view.entries.get(*path) == Some(&ViewEntry::Withheld)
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
        self.date_folders()
    }

    /// Says what the job read, keeps what it wrote under this `name`, and puts all back as it was.
    pub fn clear(&mut self, name: &str) -> io::Result<Accesses> {
        let (mut accesses, mut changed, mut folders) = (Accesses::default(), Vec::new(), Vec::new());
        let (root, view) = (self.root.path(), &self.view);
        // One that changed while the job ran is its output.
        for ((path, keyed), found) in view.originals.iter().zip(&self.originals) {
            if view.stamps(path) == *found {
                accesses.read.push(without_home(&path.to_string_lossy()));
                accesses.outdated = accesses.outdated.or((keyed != found).then(|| path.clone()));
            }
        }
        let stayed_inside = root.join(EXIT).symlink_metadata().is_ok_and(|exit| exit.atime() == 0);
        for (path, placed) in &mut self.placed {
            // A folder comes before its entries, and changes if one is removed or replaced.
            if placed.role == Role::Neighbour && stayed_inside && folders.is_empty() {
                continue;
            }
            let own = under(root, path);
            let facts = own.symlink_metadata().ok();
            let is_changed = facts.as_ref().is_none_or(|facts| Some(state(facts)) != placed.state);
            if placed.role == Role::Folder {
                // A link in a folder's place would lead all that follows to files that are not the job's.
                facts.filter(|facts| !facts.is_dir()).map_or(Ok(()), |_| fs::remove_file(&own))?;
                folders.extend(is_changed.then(|| path.clone()));
                continue;
            } else if is_changed {
                changed.push(path.clone());
            } else if self.shows_reads && facts.is_some_and(|facts| facts.atime() == 0) {
                continue;
            } else {
                reset(&own, SAME_DATE)?;
            }
            if let Some(ViewEntry::Link(stamps)) = view.entries.get(path)
                && placed.trusted_until.is_none_or(|end| end < Instant::now())
            {
                let started = Instant::now();
                placed.role = if view.stamps(path) == *stamps { placed.role } else { Role::Outdated };
                placed.trusted_until = Some(started + PATIENCE * started.elapsed());
            }
            match placed.role {
                Role::Keyed => accesses.read.push(view.name(path)),
                Role::Outdated => accesses.outdated = Some(path.clone()),
                Role::Neighbour => accesses.reached.push(view.name(path)),
                Role::Folder | Role::Instance => {}
            }
        }
        for path in &changed {
            self.placed.remove(path);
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
        Ok(accesses)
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
            if is_left(path) {
                let _ = fs::remove_file(path);
            }
            let _ = symlink(paths::relative(&kept, path.parent().unwrap_or(path)), path);
        }
        fs::remove_file(&own).or_else(|error| if own.symlink_metadata().is_ok() { Err(error) } else { Ok(()) })
    }
}
