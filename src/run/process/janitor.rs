//! A small child that ends every job once the runner is gone, even after `kill -9`.
//!
//! It reads the jobs' process groups from a pipe, which the kernel closes when the runner ends.

use std::collections::HashSet;
use std::io::{BufRead, Write};
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};
use std::sync::atomic::{AtomicU64, Ordering};

use super::{census, own_program};
use crate::input::{Error, Result};

pub struct Janitor {
    child: Child,
    /// Starts the mark of each of this runner's jobs, and of no other process.
    prefix: String,
    jobs: AtomicU64,
}

impl Janitor {
    pub fn start() -> Result<Self> {
        let prefix =
            format!("{}-{}-", std::process::id(), std::time::UNIX_EPOCH.elapsed().unwrap_or_default().as_nanos());
        let mut command = Command::new(own_program());
        command
            .args(["janitor", &prefix])
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .process_group(0);
        let child = command.spawn().map_err(|error| Error::new(format!("cannot start a child process: {error}")))?;
        Ok(Self { child, prefix, jobs: AtomicU64::new(0) })
    }

    pub(super) fn new_mark(&self) -> String {
        format!("{}{}.", self.prefix, self.jobs.fetch_add(1, Ordering::Relaxed))
    }

    /// Announces a process group, or with its negative withdraws it.
    pub(super) fn tell(&self, group: i32) {
        if let Some(mut pipe) = self.child.stdin.as_ref() {
            let _ = pipe.write_all(format!("{group}\n").as_bytes());
        }
    }
}

impl Drop for Janitor {
    fn drop(&mut self) {
        // Waiting closes the pipe first.
        let _ = self.child.wait();
    }
}

/// The janitor's own side.
pub fn serve(prefix: &str) {
    super::catch_interrupts();
    let mut groups = HashSet::new();
    for group in std::io::stdin().lock().lines().map_while(|line| line.ok()?.parse::<i32>().ok()) {
        let _ = if group > 0 { groups.insert(group) } else { groups.remove(&group.saturating_neg()) };
    }
    groups.into_iter().for_each(census::kill_group);
    if prefix.ends_with('-') {
        census::kill_marked(prefix);
    }
}
