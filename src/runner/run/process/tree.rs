//! All the processes of one job, wherever they have gone, and what they use together.
//!
//! Memory is what they have resident, which unlike address space is fair to runtimes that reserve much and use little.

use std::collections::HashMap;
use std::time::Instant;

use procfs_core::process::Stat;
use rustix::process::Signal;

use super::children;
use super::linux::statistics::{self, cpu_seconds, resident_mib};
use crate::statistics::arrange;

/// The least seconds between scans, which read all of `/proc`: under a memory limit, and without.
const SCAN_INTERVALS: [f64; 2] = [0.1, 0.5];
/// Scans are spaced out to take no more than this share of a core.
const SCAN_SHARE: f64 = 0.01;

/// A process's id with its start time, which no later process shares.
type Identity = (i32, u64);

/// Its answers are as of the last scan.
#[derive(Default)]
pub struct ProcessTree {
    pub leader: i32,
    mark: String,
    /// Whether each process belongs to the job.
    membership: HashMap<Identity, bool>,
    members: Vec<Stat>,
    /// The processor seconds of the orphans outside the leader's group.
    orphans: HashMap<Identity, f64>,
    /// The seconds that each thread has waited for a core.
    waits: HashMap<i32, f64>,
    pub peak_mib: f64,
    next_scan: f64,
}

impl ProcessTree {
    pub fn new(leader: i32, mark: String) -> Self {
        Self { leader, mark, next_scan: SCAN_INTERVALS[0], ..Self::default() }
    }

    /// A member is in the leader's group, carries the job's mark, or descends from a member. Once in, it stays in.
    pub fn scan(&mut self) -> &Self {
        let mut processes = Vec::from_iter(statistics::all());
        // Parents come first.
        arrange(&mut processes, |process| (process.starttime, process.pid));
        let born = processes.iter().find(|process| process.pid == self.leader).map_or(0, |leader| leader.starttime);
        let earlier = std::mem::take(&mut self.membership);
        self.members.clear();
        for process in processes.into_iter().filter(|process| process.starttime >= born) {
            let identity = (process.pid, process.starttime);
            let is_member = process.pgrp == self.leader
                || self.members.iter().any(|member| member.pid == process.ppid)
                || earlier.get(&identity).copied().unwrap_or_else(|| statistics::is_marked(process.pid, &self.mark));
            self.membership.insert(identity, is_member);
            if is_member {
                if self.is_stray(&process) && process.ppid == std::process::id() as i32 {
                    self.orphans.insert(identity, cpu_seconds(&process));
                }
                self.waits.extend(statistics::waits(process.pid));
                self.members.push(process);
            }
        }
        self
    }

    /// Whether neither the leader's id nor its group leads to this member.
    fn is_stray(&self, member: &Stat) -> bool {
        member.pgrp != self.leader && member.pid != self.leader
    }

    pub fn is_alive(&self) -> bool {
        self.members.iter().any(|member| member.state != 'Z')
    }

    /// A shell that has forked waits in the kernel for its child to start, and shows no stop itself.
    pub fn is_stopped(&self) -> bool {
        let states = || self.members.iter().map(|member| member.state);
        states().any(|state| state == 'T') && states().all(|state| "TDZ".contains(state))
    }

    pub fn catches(&self, signal: Signal) -> bool {
        self.members.iter().any(|member| statistics::has_signal(member.sigcatch, signal))
    }

    pub fn waited_seconds(&self) -> Option<f64> {
        (!self.waits.is_empty()).then(|| self.waits.values().sum())
    }

    /// What reaping the leader's group will not show, if the members are killed now.
    pub fn stray_cpu_seconds(&self) -> f64 {
        let mut strays = self.orphans.clone();
        for stray in self.members.iter().filter(|member| self.is_stray(member)) {
            strays.insert((stray.pid, stray.starttime), cpu_seconds(stray));
        }
        strays.values().sum()
    }

    /// Scans if that is due after these `seconds`, and says whether the peak has passed the limit.
    pub fn exceeds(&mut self, limit_mib: Option<f64>, seconds: f64) -> bool {
        if let Some(leader) = limit_mib.and_then(|_| statistics::of(self.leader)) {
            self.peak_mib = self.peak_mib.max(resident_mib(&leader));
        }
        if seconds >= self.next_scan {
            let (started, waited) = (Instant::now(), statistics::own_wait());
            self.peak_mib = self.scan().mebibytes().max(self.peak_mib);
            // Waiting for a core costs nothing, and must not make scans rare on a busy machine.
            let cost = started.elapsed().as_secs_f64() - (statistics::own_wait() - waited);
            let least = SCAN_INTERVALS[usize::from(limit_mib.is_none())];
            self.next_scan = seconds + (cost / SCAN_SHARE).clamp(least, 10.0 * least);
        }
        limit_mib.is_some_and(|limit| self.peak_mib > limit)
    }

    /// What the members hold, with shared pages counted once. It is exact only where it exceeds the peak so far.
    fn mebibytes(&self) -> f64 {
        let resident: f64 = self.members.iter().map(resident_mib).sum();
        if self.members.len() < 2 || resident <= self.peak_mib {
            return resident;
        }
        let proportional = || self.members.iter().map(|member| statistics::proportional_mib(member.pid)).sum::<f64>();
        // A member that ends during one count passes its share to those that are counted later.
        let first = proportional();
        if first > self.peak_mib { first.min(proportional()) } else { first }
    }

    /// Signals the leader's group and the members that have left it, and returns the latter.
    pub fn signal(&self, signal: Signal) -> Vec<i32> {
        // An id may have passed to another process since the scan.
        let is_same = |member: &&Stat| statistics::of(member.pid).is_some_and(|now| now.starttime == member.starttime);
        let outside = self.members.iter().filter(|member| member.pgrp != self.leader).filter(is_same);
        let outside = Vec::from_iter(outside.map(|member| member.pid));
        children::signal_group(self.leader, signal);
        outside.iter().for_each(|&member| children::signal(member, signal));
        outside
    }
}
