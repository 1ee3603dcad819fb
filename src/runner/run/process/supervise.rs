//! Runs one child to its end, or ends it.

use std::fs::File;
use std::os::unix::process::CommandExt;
use std::process::{Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use rustix::event::{Timespec, poll};
use rustix::process::{Signal, WaitIdOptions};

use super::family::Family;
use super::finished::{Ending, Finished};
use super::gauge::Gauge;
use super::linux::census;
use super::linux::cgroup::Cgroup;
use super::output::Output;
use super::pause::{Pause, PauseWatch, continuations};
use super::reaping::{has_changed, reap, reap_killed};
use super::{Cores, Janitor, is_interrupted, signals, terminal};
use crate::experiment::Limits;
use crate::store::Usage;

const TICK: Timespec = Timespec { tv_sec: 0, tv_nsec: 10_000_000 };
/// A shorter job is not worth a last count of its processes.
const SHORTEST_COUNTED: f64 = 0.05;

/// How long before its deadline a job that knows its limit is asked to stop.
const LAST_CALL: f64 = 0.1;

/// Whether a job gets SIGTERM.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub enum Notice {
    #[default]
    Never,
    /// At its time limit.
    Always,
    /// It knows its limit, so it is left to stop by itself until its grace is nearly over, and then only if it catches it.
    Last,
}

/// Gets what a child prints: 0 for its standard output or 1 for its errors, the bytes, and their time.
type Listener<'a> = &'a mut dyn FnMut(usize, &[u8], f64);

/// What a child runs under.
#[derive(Default)]
pub struct Terms<'a> {
    pub limits: Limits,
    pub notice: Notice,
    /// Called at the time limit, before any signal.
    pub at_limit: Option<&'a dyn Fn()>,
    pub listener: Option<Listener<'a>>,
    pub stdin: Option<File>,
    pub has_terminal: bool,
    /// Where to get cores to pin it to.
    pub cores: Option<&'a Cores>,
    /// A pause is taken out of its time, and does not end it.
    pub bears_pauses: bool,
}

/// A running child.
struct Watch {
    leader: i32,
    outputs: [Output; 2],
    gauge: Gauge,
    pauses: PauseWatch,
    seconds: f64,
    was_signalled: bool,
}

/// The child leads a process group of its own, which is killed when it ends.
pub fn supervise(mut command: Command, mut terms: Terms<'_>, janitor: &Janitor) -> std::io::Result<Finished> {
    let (mark, limits) = (janitor.new_mark(), terms.limits);
    let (terminal, stdout) = terms.has_terminal.then(terminal::open).and_then(Result::ok).unzip();
    if terminal.is_some() {
        command.envs([("TERM", "dumb"), ("NO_COLOR", "1"), ("PAGER", "cat")]);
    }
    command
        .env(census::MARK, &mark)
        .stdin(terms.stdin.take().map_or_else(Stdio::null, Stdio::from))
        .stdout(stdout.map_or_else(Stdio::piped, Stdio::from))
        .stderr(Stdio::piped())
        .process_group(0);
    let cgroup = limits.memory_mib.and_then(|size| Cgroup::new(&mark, size));
    cgroup.iter().for_each(|cgroup| cgroup.admit(&mut command));
    let lease = terms.cores.and_then(|cores| cores.lease(limits.threads));
    let continuations = continuations();
    // A program that was copied just now is busy until every process that was forked meanwhile has started its own.
    let mut start = || {
        let tries = std::iter::repeat_with(|| (Instant::now(), command.spawn())).enumerate();
        let is_busy = |error: &std::io::Error| error.kind() == std::io::ErrorKind::ExecutableFileBusy;
        let mut tries = tries.skip_while(|(count, own)| *count < 1000 && own.1.as_ref().is_err_and(is_busy));
        tries.next().expect("an endless series").1
    };
    let ((started, child), is_pinned) = match &lease {
        Some(lease) => lease.pinned(start),
        None => (start(), false),
    };
    // It holds the job's end of the terminal, which must close when the job ends.
    drop(command);
    let mut child = child?;
    let leader = child.id() as i32;
    janitor.tell(leader);
    let stdout = terminal.or(child.stdout.take().map(Into::into));
    let mut watch = Watch {
        leader,
        outputs: [Output::new(stdout), Output::new(child.stderr.take().map(Into::into))],
        gauge: Gauge::new(leader, Family::new(leader, mark.clone()), limits.memory_mib),
        pauses: PauseWatch::new(leader, started, continuations),
        seconds: 0.0,
        was_signalled: false,
    };
    let breach = watch.until_end(&mut terms, started);
    let (status, mut usage) = watch.end_all(janitor);
    watch.drain(&mut terms);
    if breach.is_some() || watch.outputs.iter().any(Output::is_open) {
        census::kill_marked(&mark);
    }
    (usage.is_pinned, usage.has_cgroup) = (is_pinned, cgroup.is_some());
    let is_over = |used: Option<f64>, limit: Option<f64>| used.zip(limit).is_some_and(|(used, limit)| used > limit);
    let ending = match breach {
        Some(breach @ (Ending::Interrupted | Ending::Paused)) => breach,
        _ if cgroup.is_some_and(|cgroup| cgroup.ran_out()) => Ending::OutOfMemory,
        Some(breach) => breach,
        None if is_over(Some(watch.seconds), limits.deadline) => Ending::Overran,
        None if is_over(usage.memory_mib, limits.memory_mib) => Ending::OutOfMemory,
        None => Ending::Exited(status),
    };
    let Watch { outputs: [stdout, stderr], seconds, was_signalled, pauses, .. } = watch;
    Ok(Finished { ending, stdout, stderr, seconds, was_signalled, was_paused: pauses.lost() > 0.0, usage })
}

impl Watch {
    /// Returns why the child has to be ended, unless it has exited.
    fn until_end(&mut self, terms: &mut Terms<'_>, started: Instant) -> Option<Ending> {
        let mut limit = terms.limits.time;
        let mut notice = limit.zip(terms.limits.deadline).and_then(|(limit, deadline)| match terms.notice {
            Notice::Never => None,
            Notice::Always => Some(limit),
            Notice::Last => Some((deadline - LAST_CALL).max(limit.midpoint(deadline))),
        });
        loop {
            self.wait_briefly(started);
            let has_exited = has_changed(self.leader, WaitIdOptions::EXITED) != Some(false);
            let now = started.elapsed().as_secs_f64();
            if self.gauge.family.is_stopped() {
                self.gauge.family.recount();
            }
            let pause = self.pauses.look(self.gauge.family.is_stopped());
            self.seconds = (now - if terms.bears_pauses { self.pauses.lost() } else { 0.0 }).max(self.seconds);
            let seconds = self.seconds;
            self.drain(terms);
            let is_overdue = terms.limits.deadline.is_some_and(|deadline| seconds > deadline);
            let is_due = limit.is_some_and(|limit| seconds >= limit);
            if !terms.bears_pauses
                && pause.is_some_and(|pause| pause == Pause::Job || has_exited || is_due || is_overdue)
            {
                return Some(Ending::Paused);
            } else if has_exited && !self.is_winding_up() {
                return None;
            } else if is_interrupted() {
                return Some(Ending::Interrupted);
            } else if is_due {
                limit = None;
                terms.at_limit.inspect(|at_limit| at_limit());
            } else if notice.take_if(|notice| seconds >= *notice).is_some() {
                self.give_notice(terms.notice);
            } else if is_overdue {
                return Some(Ending::Overran);
            } else if self.gauge.is_over_limit(seconds) {
                return Some(Ending::OutOfMemory);
            }
        }
    }

    fn drain(&mut self, terms: &mut Terms<'_>) {
        for (index, output) in self.outputs.iter_mut().enumerate() {
            output.drain(|bytes| terms.listener.iter_mut().for_each(|hear| hear(index, bytes, self.seconds)));
        }
    }

    fn give_notice(&mut self, notice: Notice) {
        let family = &mut self.gauge.family;
        family.recount();
        self.was_signalled = notice == Notice::Always || family.catches(Signal::TERM);
        if self.was_signalled {
            family.signal(Signal::TERM);
        }
    }

    /// SIGTERM ends a wrapper at once, while the solver behind it may still have its answer to give.
    fn is_winding_up(&mut self) -> bool {
        self.was_signalled && {
            self.gauge.family.recount();
            self.gauge.family.is_alive()
        }
    }

    /// Pipes close just before their process can be reaped, so that wait is short at first.
    fn wait_briefly(&self, started: Instant) {
        if self.outputs.iter().any(Output::is_open) {
            let _ = poll(&mut Vec::from_iter(self.outputs.iter().filter_map(Output::interest)), Some(&TICK));
        } else {
            std::thread::sleep((started.elapsed() / 100).min(Duration::from_millis(2)));
        }
    }

    /// Kills and reaps all the job's processes.
    fn end_all(&mut self, janitor: &Janitor) -> (ExitStatus, Usage) {
        let family = &mut self.gauge.family;
        if self.seconds >= SHORTEST_COUNTED {
            family.recount();
        }
        // The leader is not yet reaped, so its id cannot have passed to another process.
        let strays: Vec<i32> = family.strays_now().filter(|&stray| stray != self.leader).collect();
        family.signal(Signal::KILL);
        signals::send(self.leader, Signal::KILL);
        janitor.tell(-self.leader);
        let leader = reap(self.leader);
        let orphans = reap_killed(-self.leader);
        strays.into_iter().for_each(|stray| _ = reap_killed(stray));
        let usage = Usage {
            memory_mib: Some(leader.peak_mib().max(self.gauge.peak)).filter(|&peak| peak > 0.0),
            cpu_seconds: Some(leader.cpu_seconds + orphans + family.stray_cpu_seconds()),
            waited_seconds: family.waited_seconds(),
            ..Usage::default()
        };
        (leader.status, usage)
    }
}
