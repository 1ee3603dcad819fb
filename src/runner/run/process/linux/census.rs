//! Finds a job's processes in `/proc`.

use procfs_core::FromRead;
use procfs_core::process::{Schedstat, SmapsRollup, Stat};
use rustix::param::{clock_ticks_per_second, page_size};
use rustix::process::{Signal, WaitIdOptions};

use crate::run::process::{reaping, signals};

const MEBIBYTE: f64 = 1048576.0;

/// Every job gets this variable, and passes it on to whatever it starts, even outside its process group.
pub const MARK: &str = "HUBLAB_JOB";

/// What `/proc/ID/stat` says.
pub struct Process {
    pub id: i32,
    pub parent: i32,
    pub group: i32,
    pub session: i32,
    /// Such as `R` for running, `T` for stopped, `D` for waiting in the kernel and `Z` for ended.
    pub state: char,
    /// With those of the children that it has reaped.
    pub cpu_seconds: f64,
    /// In clock ticks since the machine started.
    pub started: u64,
    pub resident_mib: f64,
    /// A bit for each signal.
    caught: u64,
    ignored: u64,
}

impl Process {
    pub fn own() -> Option<Self> {
        Self::read(std::process::id() as i32)
    }

    pub fn read(id: i32) -> Option<Self> {
        let stat = Stat::from_file(format!("/proc/{id}/stat")).ok()?;
        let ticks = (stat.utime + stat.stime) as f64 + (stat.cutime + stat.cstime) as f64;
        Some(Self {
            id,
            parent: stat.ppid,
            group: stat.pgrp,
            session: stat.session,
            state: stat.state,
            cpu_seconds: ticks / clock_ticks_per_second() as f64,
            started: stat.starttime,
            resident_mib: stat.rss as f64 * page_size() as f64 / MEBIBYTE,
            caught: stat.sigcatch,
            ignored: stat.sigignore,
        })
    }

    /// Each thread's id, and the seconds for which it was ready to run and had no core.
    pub fn waits(&self) -> impl Iterator<Item = (i32, f64)> {
        let threads = std::fs::read_dir(format!("/proc/{}/task", self.id)).into_iter().flatten().flatten();
        threads.filter_map(|thread| {
            let nanoseconds = Schedstat::from_file(thread.path().join("schedstat")).ok()?.run_delay as f64;
            Some((thread.file_name().to_str()?.parse().ok()?, nanoseconds / 1e9))
        })
    }

    pub fn catches(&self, signal: Signal) -> bool {
        self.caught & bit(signal) != 0
    }

    pub fn ignores(&self, signal: Signal) -> bool {
        self.ignored & bit(signal) != 0
    }

    /// Its resident memory, with each shared page divided among the processes that share it.
    pub fn proportional_mib(&self) -> f64 {
        let totals = SmapsRollup::from_file(format!("/proc/{}/smaps_rollup", self.id)).ok();
        let bytes = totals.and_then(|totals| totals.memory_map_rollup.0.first()?.extension.map.get("Pss").copied());
        bytes.map_or_else(|| Self::read(self.id).map_or(0.0, |now| now.resident_mib), |bytes| bytes as f64 / MEBIBYTE)
    }
}

fn bit(signal: Signal) -> u64 {
    1 << (signal.as_raw() - 1)
}

fn ids() -> impl Iterator<Item = i32> {
    let entries = std::fs::read_dir("/proc").into_iter().flatten().flatten();
    entries.filter_map(|entry| entry.file_name().to_str()?.parse().ok())
}

pub fn processes() -> impl Iterator<Item = Process> {
    ids().filter_map(Process::read)
}

/// Whether the process's mark starts with `prefix`.
pub fn is_marked(id: i32, prefix: &str) -> bool {
    let (wanted, environment) = (format!("{MARK}={prefix}"), std::fs::read(format!("/proc/{id}/environ")));
    environment.unwrap_or_default().split(|&byte| byte == 0).any(|variable| variable.starts_with(wanted.as_bytes()))
}

/// Reaps the orphans that made a session of their own and have ended. No other child has another session.
pub fn reap_daemons() {
    let Some(own) = Process::own() else { return };
    for daemon in
        processes().filter(|other| other.state == 'Z' && other.parent == own.id && other.session != own.session)
    {
        reaping::take_change(daemon.id, WaitIdOptions::EXITED);
    }
}

/// Kills the processes whose mark starts with `prefix`, again while they keep forking.
pub fn kill_marked(prefix: &str) {
    for _ in 0..50 {
        let marked: Vec<_> = ids().filter(|&id| is_marked(id, prefix)).collect();
        if marked.is_empty() {
            return;
        }
        marked.into_iter().for_each(|process| signals::send(process, Signal::KILL));
        std::thread::sleep(std::time::Duration::from_millis(2));
    }
}
