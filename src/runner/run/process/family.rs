//! All the processes of one job, wherever they have gone, and what they use together.

use std::collections::HashMap;

use rustix::process::Signal;

use super::linux::census::{self, Process};
use super::signals;
use crate::statistics::arrange;

/// A process's id with its start time, which no later process shares.
type Identity = (i32, u64);

pub struct Family {
    leader: i32,
    mark: String,
    /// Whether each process seen at the last count belongs to the job.
    membership: HashMap<Identity, bool>,
    members: Vec<Process>,
    /// The processor seconds of the orphans outside the leader's group, as last seen.
    strays: HashMap<Identity, f64>,
    /// The seconds that each thread has waited for a core, as last seen.
    waits: HashMap<i32, f64>,
}

impl Family {
    pub fn new(leader: i32, mark: String) -> Self {
        let (strays, waits) = Default::default();
        Self { leader, mark, membership: HashMap::new(), members: Vec::new(), strays, waits }
    }

    /// A member is in the leader's group, carries the job's mark, or descends from a member. Once in, it stays in.
    pub fn recount(&mut self) {
        let mut processes: Vec<Process> = census::processes().collect();
        // Parents come first.
        arrange(&mut processes, |process| (process.started, process.id));
        let born = processes.iter().find(|process| process.id == self.leader).map_or(0, |leader| leader.started);
        let earlier = std::mem::take(&mut self.membership);
        self.members.clear();
        for process in processes.into_iter().filter(|process| process.started >= born) {
            let identity = (process.id, process.started);
            let is_member = process.group == self.leader
                || self.members.iter().any(|member| member.id == process.parent)
                || earlier.get(&identity).copied().unwrap_or_else(|| census::is_marked(process.id, &self.mark));
            self.membership.insert(identity, is_member);
            self.members.extend(is_member.then_some(process));
        }
        for member in &self.members {
            self.waits.extend(member.waits());
            if member.group != self.leader && member.id != self.leader && member.parent == std::process::id() as i32 {
                self.strays.insert((member.id, member.started), member.cpu_seconds);
            }
        }
    }

    /// As of the last count.
    pub fn is_alive(&self) -> bool {
        self.members.iter().any(|member| member.state != 'Z')
    }

    /// As of the last count. A shell that has forked waits in the kernel for its child to start, and shows no stop itself.
    pub fn is_stopped(&self) -> bool {
        let states = || self.members.iter().map(|member| member.state);
        states().any(|state| state == 'T') && states().all(|state| "TDZ".contains(state))
    }

    /// As of the last count.
    pub fn catches(&self, signal: Signal) -> bool {
        self.members.iter().any(|member| member.catches(signal))
    }

    pub fn waited_seconds(&self) -> Option<f64> {
        (!self.waits.is_empty()).then(|| self.waits.values().sum())
    }

    /// What reaping the leader's group will not show, if the members of the last count are killed now.
    pub fn stray_cpu_seconds(&self) -> f64 {
        let is_unreaped = |member: &&Process| {
            member.group != self.leader
                && member.id != self.leader
                && !self.strays.contains_key(&(member.id, member.started))
        };
        let unreaped = self.members.iter().filter(is_unreaped).map(|member| member.cpu_seconds);
        unreaped.chain(self.strays.values().copied()).sum()
    }

    /// What the members hold now, with shared pages counted once. It is exact only where it exceeds `known_peak`.
    pub fn mebibytes(&mut self, known_peak: f64) -> f64 {
        self.recount();
        let resident: f64 = self.members.iter().map(|member| member.resident_mib).sum();
        if self.members.len() < 2 || resident <= known_peak {
            return resident;
        }
        let proportional = || self.members.iter().map(Process::proportional_mib).sum::<f64>();
        // A member that ends during one count passes its share to those that are counted later.
        let first = proportional();
        if first > known_peak { first.min(proportional()) } else { first }
    }

    /// Signals the leader's group, and the members of the last count that have left it.
    pub fn signal(&self, signal: Signal) {
        signals::send_to_group(self.leader, signal);
        self.strays_now().for_each(|stray| signals::send(stray, signal));
    }

    /// Those of the last count outside the leader's group, unless their ids have passed to other processes.
    pub fn strays_now(&self) -> impl Iterator<Item = i32> {
        let strays = self.members.iter().filter(|member| member.group != self.leader);
        strays.filter(|stray| Process::read(stray.id).is_some_and(|now| now.started == stray.started)).map(|own| own.id)
    }
}
