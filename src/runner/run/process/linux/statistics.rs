//! The statistics of processes, from `/proc`.

use std::path::Path;

use procfs_core::FromRead;
use procfs_core::process::{Schedstat, SmapsRollup, Stat};
use rustix::param::{clock_ticks_per_second, page_size};
use rustix::process::{Signal, WaitIdOptions};

use crate::disk::entries;
use crate::run::process::children;

const MEBIBYTE: f64 = 1048576.0;

/// Every job gets this variable, and passes it on to whatever it starts, even outside its process group.
pub const MARK: &str = "HUBLAB_JOB";

/// Its `state` is such as `R` for running, `T` for stopped, `D` for waiting in the kernel and `Z` for ended.
pub fn of(id: i32) -> Option<Stat> {
    Stat::from_file(format!("/proc/{id}/stat")).ok()
}

pub fn own() -> Option<Stat> {
    of(std::process::id() as i32)
}

/// The processes or the threads that a folder lists.
fn ids(folder: &str) -> impl Iterator<Item = i32> + use<> {
    entries(Path::new(folder)).filter_map(|path| path.file_name()?.to_str()?.parse().ok())
}

pub fn all() -> impl Iterator<Item = Stat> {
    ids("/proc").filter_map(of)
}

/// With those of the children that it has reaped.
pub fn cpu_seconds(process: &Stat) -> f64 {
    let ticks = (process.utime + process.stime) as f64 + (process.cutime + process.cstime) as f64;
    ticks / clock_ticks_per_second() as f64
}

pub fn resident_mib(process: &Stat) -> f64 {
    process.rss as f64 * page_size() as f64 / MEBIBYTE
}

/// Its resident memory, with each shared page divided among the processes that share it.
pub fn proportional_mib(id: i32) -> f64 {
    let totals = SmapsRollup::from_file(format!("/proc/{id}/smaps_rollup")).ok();
    let bytes = totals.and_then(|totals| totals.memory_map_rollup.0.first()?.extension.map.get("Pss").copied());
    bytes.map_or_else(|| of(id).as_ref().map_or(0.0, resident_mib), |bytes| bytes as f64 / MEBIBYTE)
}

/// Each thread's id, and the seconds for which it was ready to run and had no core.
pub fn waits(id: i32) -> impl Iterator<Item = (i32, f64)> {
    ids(&format!("/proc/{id}/task")).filter_map(move |thread| {
        let statistics = Schedstat::from_file(format!("/proc/{id}/task/{thread}/schedstat")).ok()?;
        Some((thread, statistics.run_delay as f64 / 1e9))
    })
}

/// The same seconds for the calling thread.
pub fn own_wait() -> f64 {
    Schedstat::from_file("/proc/thread-self/schedstat").map_or(0.0, |statistics| statistics.run_delay as f64 / 1e9)
}

/// `set` has a bit for each signal, as `sigcatch` and `sigignore` do.
pub fn has_signal(set: u64, signal: Signal) -> bool {
    set & (1 << (signal.as_raw() - 1)) != 0
}

/// Whether the process's mark starts with `prefix`.
pub fn is_marked(id: i32, prefix: &str) -> bool {
    let (wanted, environment) = (format!("{MARK}={prefix}"), std::fs::read(format!("/proc/{id}/environ")));
    environment.unwrap_or_default().split(|&byte| byte == 0).any(|variable| variable.starts_with(wanted.as_bytes()))
}

/// Reaps the orphans that made a session of their own and have ended. No other child has another session.
pub fn reap_daemons() {
    let Some(own) = own() else { return };
    for daemon in all().filter(|other| other.state == 'Z' && other.ppid == own.pid && other.session != own.session) {
        children::take_change(daemon.pid, WaitIdOptions::EXITED);
    }
}

/// Kills the processes whose mark starts with `prefix`, again while they keep forking.
pub fn kill_marked(prefix: &str) {
    for _ in 0..50 {
        let marked: Vec<_> = ids("/proc").filter(|&id| is_marked(id, prefix)).collect();
        if marked.is_empty() {
            return;
        }
        marked.into_iter().for_each(|process| children::signal(process, Signal::KILL));
        std::thread::sleep(std::time::Duration::from_millis(2));
    }
}
