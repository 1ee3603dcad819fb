//! Runs one child to its end, or ends it.

use std::fs::File;
use std::io::ErrorKind;
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use rustix::event::{Timespec, poll};
use rustix::process::{Signal, WaitIdOptions};

use super::children::{self, has_changed, reap, reap_killed};
use super::linux::cgroup::Cgroup;
use super::linux::statistics;
use super::output::{Output, open_terminal};
use super::pause::{Pause, PauseWatch};
use super::signals::{continuations, is_interrupted};
use super::tree::ProcessTree;
use super::{Cores, Ending, Finished, Watchdog};
use crate::experiment::Limits;
use crate::store::Usage;

const TICK: Timespec = Timespec { tv_sec: 0, tv_nsec: 10_000_000 };
/// A shorter job is not worth a last scan of its processes.
const SHORTEST_SCANNED: f64 = 0.05;
/// A shorter job's memory was sampled only as it started, which says nothing of its peak.
const SHORTEST_SAMPLED: f64 = 1.0;
/// How long before its deadline a job that knows its limit is asked to stop.
const LAST_CALL: f64 = 0.1;
/// The share of a job's time that its waits can excuse. Threads that wait for each other could add up to more than all.
const MOST_EXCUSED: f64 = 0.9;

/// When a job gets SIGTERM.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Sigterm {
    #[default]
    Never,
    AtLimit,
    /// It knows its limit, so it is left to stop by itself until its grace is nearly over, and then only if it catches it.
    BeforeDeadline,
}

/// Gets what a child prints: 0 for its standard output or 1 for its errors, the bytes, and their time.
type Listener<'a> = &'a mut dyn FnMut(usize, &[u8], f64);

/// What a child runs under.
#[derive(Default)]
pub struct Options<'a> {
    pub limits: Limits,
    pub sigterm: Sigterm,
    /// Called at the time limit, before any signal.
    pub at_limit: Option<&'a dyn Fn()>,
    pub listener: Option<Listener<'a>>,
    pub stdin: Option<File>,
    pub has_terminal: bool,
    /// A pause is taken out of its time, and does not end it.
    pub bears_pauses: bool,
}

/// A running child.
struct Running<'a> {
    options: Options<'a>,
    outputs: [Output; 2],
    tree: ProcessTree,
    pauses: PauseWatch,
    seconds: f64,
    was_signalled: bool,
}

/// A program that was copied just now is busy until every process that was forked meanwhile has started its own.
fn spawn(command: &mut Command) -> std::io::Result<(Instant, Child)> {
    let mut tries = 0..1000;
    loop {
        match (Instant::now(), command.spawn()) {
            (_, Err(error)) if error.kind() == ErrorKind::ExecutableFileBusy && tries.next().is_some() => {}
            (started, child) => return Ok((started, child?)),
        }
    }
}

/// The child leads a process group of its own, which is killed when it ends. It is pinned if `cores` has enough.
pub fn supervise(
    mut command: Command,
    mut options: Options<'_>,
    watchdog: &Watchdog,
    cores: Option<&Cores>,
) -> std::io::Result<Finished> {
    let (mark, limits) = (watchdog.new_mark(), options.limits);
    let (terminal, stdout) = options.has_terminal.then(open_terminal).and_then(Result::ok).unzip();
    if terminal.is_some() {
        command.envs([("TERM", "dumb"), ("NO_COLOR", "1"), ("PAGER", "cat")]);
    }
    command
        .env(statistics::MARK, &mark)
        .stdin(options.stdin.take().map_or_else(Stdio::null, Stdio::from))
        .stdout(stdout.map_or_else(Stdio::piped, Stdio::from))
        .stderr(Stdio::piped())
        .process_group(0);
    let cgroup = limits.memory_mib.and_then(|size| Cgroup::new(&mark, size, &mut command));
    let (lease, continuations) = (cores.and_then(|cores| cores.lease(limits.threads)), continuations());
    let (spawned, is_pinned) = match &lease {
        Some(lease) => lease.pinned(|| spawn(&mut command)),
        None => (spawn(&mut command), false),
    };
    // It holds the job's end of the terminal, which must close when the job ends.
    drop(command);
    let (started, mut child) = spawned?;
    let leader = child.id() as i32;
    watchdog.tell(leader);
    let stdout = terminal.or(child.stdout.take().map(Into::into));
    let mut running = Running {
        options,
        outputs: [stdout, child.stderr.take().map(Into::into)].map(Output::new),
        tree: ProcessTree::new(leader, mark.clone()),
        pauses: PauseWatch::new(leader, started, continuations),
        seconds: 0.0,
        was_signalled: false,
    };
    let breach = running.watch(started);
    let (status, usage) = running.kill_and_reap(watchdog);
    running.drain();
    if breach.is_some() || running.outputs.iter().any(Output::is_open) {
        statistics::kill_marked(&mark);
    }
    let usage = Usage { is_pinned, has_cgroup: cgroup.is_some(), ..usage };
    let Running { outputs: [stdout, stderr], seconds, was_signalled, pauses, .. } = running;
    let ending = match breach {
        Some(breach @ (Ending::Interrupted | Ending::Paused)) => breach,
        _ if cgroup.is_some_and(|cgroup| cgroup.ran_out()) => Ending::OutOfMemory,
        Some(breach) => breach,
        None if !limits.excuses_waits && limits.deadline.is_some_and(|deadline| seconds > deadline) => Ending::Overran,
        None if limits.memory_mib.is_some() && usage.memory_mib > limits.memory_mib => Ending::OutOfMemory,
        None => Ending::Exited(status),
    };
    Ok(Finished { limits, ending, stdout, stderr, seconds, was_signalled, was_paused: pauses.lost() > 0.0, usage })
}

impl Running<'_> {
    /// Returns why the child has to be ended, unless it has exited.
    fn watch(&mut self, started: Instant) -> Option<Ending> {
        let Options { limits, sigterm, bears_pauses, .. } = self.options;
        let mut limit = limits.time;
        let mut sigterm_at = limit.zip(limits.deadline).and_then(|(limit, deadline)| match sigterm {
            Sigterm::Never => None,
            Sigterm::AtLimit => Some(limit),
            Sigterm::BeforeDeadline => Some((deadline - LAST_CALL).max(limit.midpoint(deadline))),
        });
        loop {
            self.wait_briefly(started);
            let has_exited = has_changed(self.tree.leader, WaitIdOptions::EXITED) != Some(false);
            let now = started.elapsed().as_secs_f64();
            let pause = self.pauses.look(self.tree.is_stopped() && self.tree.scan().is_stopped());
            let seconds = self.seconds.max(now - if bears_pauses { self.pauses.lost() } else { 0.0 });
            self.seconds = seconds;
            self.drain();
            let is_overdue = self.is_overdue();
            let is_due = limit.is_some_and(|limit| seconds >= limit);
            if !bears_pauses && pause.is_some_and(|pause| pause == Pause::Job || has_exited || is_due || is_overdue) {
                return Some(Ending::Paused);
            } else if has_exited && !(self.was_signalled && self.tree.scan().is_alive()) {
                // SIGTERM ends a wrapper at once, while the solver behind it may still have its answer to give.
                return None;
            } else if is_interrupted() {
                return Some(Ending::Interrupted);
            } else if is_due {
                limit = None;
                self.options.at_limit.inspect(|at_limit| at_limit());
            } else if sigterm_at.take_if(|moment| seconds >= *moment).is_some() {
                self.was_signalled = self.tree.scan().catches(Signal::TERM) || sigterm == Sigterm::AtLimit;
                if self.was_signalled {
                    self.tree.signal(Signal::TERM);
                }
            } else if is_overdue {
                return Some(Ending::Overran);
            } else if self.tree.exceeds(limits.memory_mib, seconds) {
                return Some(Ending::OutOfMemory);
            }
        }
    }

    fn is_overdue(&mut self) -> bool {
        let (Limits { deadline, excuses_waits, .. }, seconds) = (self.options.limits, self.seconds);
        let is_past = |tree: &ProcessTree| {
            let waited = tree.waited_seconds().filter(|_| excuses_waits).unwrap_or(0.0);
            deadline.is_some_and(|deadline| seconds - waited.min(MOST_EXCUSED * seconds) > deadline)
        };
        is_past(&self.tree) && (!excuses_waits || is_past(self.tree.scan()))
    }

    fn drain(&mut self) {
        for (index, output) in self.outputs.iter_mut().enumerate() {
            output.drain(|bytes| self.options.listener.iter_mut().for_each(|hear| hear(index, bytes, self.seconds)));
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

    fn kill_and_reap(&mut self, watchdog: &Watchdog) -> (ExitStatus, Usage) {
        let (leader, tree) = (self.tree.leader, &mut self.tree);
        if self.seconds >= SHORTEST_SCANNED {
            tree.scan();
        }
        // The leader is not yet reaped, so its id cannot have passed to another process.
        let strays = tree.signal(Signal::KILL);
        children::signal(leader, Signal::KILL);
        watchdog.tell(-leader);
        let (reaped, orphans) = (reap(leader), reap_killed(-leader));
        strays.into_iter().filter(|&stray| stray != leader).for_each(|stray| _ = reap_killed(stray));
        let is_seen = reaped.peak_mib() > 0.0 || self.seconds >= SHORTEST_SAMPLED;
        let usage = Usage {
            memory_mib: Some(reaped.peak_mib().max(tree.peak_mib)).filter(|&peak| peak > 0.0 && is_seen),
            cpu_seconds: Some(reaped.cpu_seconds + orphans + tree.stray_cpu_seconds()),
            waited_seconds: tree.waited_seconds(),
            ..Usage::default()
        };
        (reaped.status, usage)
    }
}
