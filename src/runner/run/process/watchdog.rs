//! A small child that ends every job and removes their files once the runner is gone, even after `kill -9`.
//!
//! It reads the jobs' process groups from a pipe, which the kernel closes when the runner ends.

use std::collections::HashSet;
use std::io::{BufRead, Write};
use std::os::unix::fs::DirBuilderExt;
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::sync::atomic::{AtomicU64, Ordering};

use hublab_core::input::{Error, Result};
use rustix::process::Signal;

use super::children;
use super::linux::{adopt_orphans, cgroup, own_program, statistics};
use crate::disk::absolute;

/// Jobs between two searches for ended daemons.
const SWEEP_INTERVAL: u64 = 512;

pub struct Watchdog {
    child: Child,
    /// Starts the mark of each of this runner's jobs, and of no other process.
    prefix: String,
    jobs: AtomicU64,
}

fn private_root(prefix: &str) -> PathBuf {
    absolute(&std::env::temp_dir().join(format!("hublab-{prefix}jobs")))
}

impl Watchdog {
    pub fn start() -> Result<Self> {
        adopt_orphans();
        // Before this process has children in its cgroup.
        cgroup::prepare();
        let now = std::time::UNIX_EPOCH.elapsed().unwrap_or_default();
        let prefix = format!("{}-{}-", std::process::id(), now.as_nanos());
        let mut command = Command::new(own_program());
        command.args(["watchdog", &prefix]).process_group(0);
        command.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null());
        let child = command.spawn().map_err(|error| Error::new(format!("cannot start a child process: {error}")))?;
        Ok(Self { child, prefix, jobs: AtomicU64::new(0) })
    }

    pub(super) fn new_mark(&self) -> String {
        let count = self.jobs.fetch_add(1, Ordering::Relaxed) + 1;
        if count.is_multiple_of(SWEEP_INTERVAL) {
            statistics::reap_daemons();
        }
        format!("{}{count}.", self.prefix)
    }

    /// A new folder for one job's files.
    pub fn private_folder(&self) -> std::io::Result<tempfile::TempDir> {
        let root = private_root(&self.prefix);
        std::fs::DirBuilder::new().recursive(true).mode(0o700).create(&root)?;
        tempfile::Builder::new().prefix("job-").tempdir_in(root)
    }

    /// Announces a process group, or with its negative withdraws it.
    pub(super) fn tell(&self, group: i32) {
        if let Some(mut pipe) = self.child.stdin.as_ref() {
            let _ = pipe.write_all(format!("{group}\n").as_bytes());
        }
    }
}

impl Drop for Watchdog {
    fn drop(&mut self) {
        // Waiting closes the pipe first.
        let _ = self.child.wait();
    }
}

/// The watchdog's own side.
pub fn serve(prefix: &str) {
    super::catch_interrupts();
    let mut groups = HashSet::new();
    for group in std::io::stdin().lock().lines().map_while(|line| line.ok()?.parse::<i32>().ok()) {
        let _ = if group > 0 { groups.insert(group) } else { groups.remove(&group.saturating_neg()) };
    }
    groups.into_iter().for_each(|group| children::signal_group(group, Signal::KILL));
    if prefix.ends_with('-') && !prefix.contains('/') {
        statistics::kill_marked(prefix);
        cgroup::remove_all(prefix);
        let _ = std::fs::remove_dir_all(private_root(prefix));
    }
}
