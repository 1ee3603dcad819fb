//! A Linux control group for one job, in which the kernel itself keeps the memory limit.
//!
//! Groups are made only inside the runner's own, and only if its manager has delegated that one to it.

use std::fs::{self, File};
use std::io::Write;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;
use std::time::Duration;

use rustix::process::Signal;

use crate::disk::entries;
use crate::run::process::children;

const MOUNT: &str = "/sys/fs/cgroup";
/// Where the runner itself goes, since a group that has limited groups within it can hold no process.
const RUNNER: &str = "hublab-runner";
const REMOVAL_TRIES: usize = 200;

/// The group that holds the jobs' groups.
static PARENT: LazyLock<Option<PathBuf>> = LazyLock::new(|| {
    let folder = own_group(&fs::read_to_string("/proc/self/cgroup").ok()?).filter(|folder| is_delegated(folder))?;
    hand_down_memory(&folder).map(|()| folder)
});

/// Only version 2 of cgroups has delegation.
fn own_group(listing: &str) -> Option<PathBuf> {
    let path = listing.lines().find_map(|line| line.strip_prefix("0::/")).filter(|path| !path.contains(".."))?;
    Some(Path::new(MOUNT).join(path.trim_end_matches(RUNNER)))
}

/// systemd marks such a group. Being allowed to write there says nothing, as root and a user's own scopes always are.
fn is_delegated(folder: &Path) -> bool {
    ["user.delegate", "trusted.delegate"].into_iter().any(|name| {
        let mut value = [0];
        rustix::fs::getxattr(folder, name, &mut value) == Ok(1) && value == *b"1"
    })
}

/// Lets the groups within `folder` limit memory. That takes a group which is this process's alone.
fn hand_down_memory(folder: &Path) -> Option<()> {
    let has_memory = |file: &str| fs::read_to_string(folder.join(file)).is_ok_and(|names| names.contains("memory"));
    if has_memory("cgroup.subtree_control") {
        return Some(());
    }
    let is_alone = members(folder) == [std::process::id() as i32];
    (is_alone && has_memory("cgroup.controllers")).then_some(())?;
    fs::create_dir(folder.join(RUNNER)).ok()?;
    set(&folder.join(RUNNER), "cgroup.procs", "0")?;
    set(folder, "cgroup.subtree_control", "+memory")
}

/// Creates no file, so that an ordinary folder cannot pass for a group.
fn set(folder: &Path, file: &str, value: &str) -> Option<()> {
    File::options().write(true).open(folder.join(file)).ok()?.write_all(value.as_bytes()).ok()
}

fn members(folder: &Path) -> Vec<i32> {
    let listing = fs::read_to_string(folder.join("cgroup.procs")).unwrap_or_default();
    listing.lines().filter_map(|line| line.parse().ok()).collect()
}

/// Kills what is left in the group, which can be removed only when it is empty.
fn remove(folder: &Path) {
    for _ in 0..REMOVAL_TRIES {
        if fs::remove_dir(folder).is_ok() || !folder.exists() {
            return;
        }
        members(folder).into_iter().for_each(|id| children::signal(id, Signal::KILL));
        std::thread::sleep(Duration::from_millis(2));
    }
}

pub fn prepare() {
    LazyLock::force(&PARENT);
}

/// The groups of the jobs whose marks start with `prefix`.
pub fn remove_all(prefix: &str) {
    let start = format!("hublab-{prefix}");
    let is_own = |group: &PathBuf| group.file_name().is_some_and(|name| name.to_string_lossy().starts_with(&start));
    PARENT.iter().flat_map(|parent| entries(parent)).filter(is_own).for_each(|group| remove(&group));
}

/// Its folder.
pub struct Cgroup(PathBuf);

impl Cgroup {
    /// The command's process enters the group before it becomes the program. `None` where the machine allows no group.
    pub fn new(mark: &str, memory_mib: f64, command: &mut Command) -> Option<Self> {
        let folder = PARENT.as_ref()?.join(format!("hublab-{mark}"));
        let group = fs::create_dir(&folder).map(|()| Self(folder)).ok()?;
        let entrance = File::options().write(true).open(group.0.join("cgroup.procs")).ok()?;
        set(&group.0, "memory.max", &format!("{:.0}", memory_mib * 1048576.0))?;
        set(&group.0, "memory.swap.max", "0");
        // SAFETY: between fork and exec, this makes one system call, and neither allocates nor takes a lock.
        unsafe { command.pre_exec(move || Ok(rustix::io::write(&entrance, b"0").map(drop)?)) };
        Some(group)
    }

    pub fn ran_out(&self) -> bool {
        has_hit_limit(&fs::read_to_string(self.0.join("memory.events")).unwrap_or_default())
    }
}

/// `oom_kill` also counts the kills for the whole machine's lack of memory, and `oom` only this group's own.
fn has_hit_limit(events: &str) -> bool {
    ["oom ", "oom_kill "]
        .iter()
        .all(|name| events.lines().any(|line| line.strip_prefix(name).is_some_and(|count| count != "0")))
}

impl Drop for Cgroup {
    fn drop(&mut self) {
        remove(&self.0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn jobs_groups_lie_within_the_runners_own() {
        assert_eq!(own_group("4:memory:/b\n0::/run.scope/hublab-runner"), Some("/sys/fs/cgroup/run.scope".into()));
        assert_eq!([own_group("0::/../outside"), own_group("4:memory:/b")], [None, None]);
    }

    #[test]
    fn a_kill_for_the_machines_lack_of_memory_is_not_the_jobs_own_limit() {
        assert!(has_hit_limit("max 9\noom 1\noom_kill 1\n") && !has_hit_limit("max 0\noom 0\noom_kill 1\n"));
    }
}
