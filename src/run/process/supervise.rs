//! Runs one child to its end, or ends it.

use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use super::output::Output;
use super::{Janitor, census, is_interrupted};
use crate::experiment::Limits;

const TICK_MILLISECONDS: i32 = 10;
/// Seconds between counts of a whole process group's memory, which read all of `/proc`.
const CENSUS_INTERVAL: f64 = 0.2;
const MOST_OUTPUT: usize = 256 << 20;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Ending {
    Exited(ExitStatus),
    Overran,
    OutOfMemory,
    Flooded,
    Interrupted,
}

pub struct Finished {
    pub ending: Ending,
    pub stdout: Output,
    pub stderr: Output,
    pub seconds: f64,
    pub memory_mib: Option<f64>,
}

impl Finished {
    /// Why the job gave no result; `None` if it exited well.
    pub fn failure(&self, limits: &Limits) -> Option<String> {
        let cause = match self.ending {
            Ending::Exited(status) if status.success() => return None,
            Ending::Exited(status) if status.signal() == Some(libc::SIGKILL) => {
                "was killed, perhaps by the system for lack of memory".into()
            }
            Ending::Exited(status) => format!("ended with {status}"),
            Ending::Overran => format!(
                "overran its time limit of {} s, and gave no result within {:.2} s",
                limits.time.unwrap_or(0.0),
                limits.deadline.unwrap_or(0.0)
            ),
            Ending::OutOfMemory => format!("exceeded its memory limit of {} MiB", limits.memory_mib.unwrap_or(0.0)),
            Ending::Flooded => format!("printed more than {} MiB of output", MOST_OUTPUT >> 20),
            Ending::Interrupted => "was interrupted".into(),
        };
        let errors = self.stderr.excerpt();
        let last: Option<String> =
            errors.lines().rfind(|line| !line.trim().is_empty()).map(|line| line.trim().chars().take(300).collect());
        Some(last.map_or_else(|| format!("the job {cause}"), |line| format!("the job {cause}: {line}")))
    }

    pub fn log(&self) -> String {
        let parts = [("standard output", &self.stdout), ("standard error", &self.stderr)];
        parts
            .iter()
            .filter(|part| part.1.total > 0)
            .map(|(name, output)| format!("--- {name} ---\n{}\n", output.excerpt().trim_end()))
            .collect()
    }
}

/// The child leads a process group of its own, which is killed when it ends.
pub fn supervise(command: &mut Command, limits: &Limits, janitor: &Janitor) -> std::io::Result<Finished> {
    let mark = janitor.new_mark();
    command
        .env(census::MARK, &mark)
        .stdin(Stdio::null())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .process_group(0);
    let started = Instant::now();
    let mut child = command.spawn()?;
    let leader = child.id() as i32;
    janitor.tell(leader);
    let mut outputs =
        [Output::new(child.stdout.take().map(Into::into)), Output::new(child.stderr.take().map(Into::into))];
    let mut gauge = Gauge { leader, peak: 0.0, counted_at: 0.0 };
    let breach = loop {
        wait_briefly(&outputs, started);
        outputs.iter_mut().for_each(Output::drain);
        let seconds = started.elapsed().as_secs_f64();
        if has_exited(leader) {
            break None;
        } else if is_interrupted() {
            break Some(Ending::Interrupted);
        } else if limits.deadline.is_some_and(|deadline| seconds > deadline) {
            break Some(Ending::Overran);
        } else if limits.memory_mib.is_some_and(|limit| gauge.read(seconds) > limit) {
            break Some(Ending::OutOfMemory);
        } else if outputs.iter().any(|output| output.total > MOST_OUTPUT) {
            break Some(Ending::Flooded);
        }
    };
    let seconds = started.elapsed().as_secs_f64();
    // The leader is not yet reaped, so its id cannot have passed to another process.
    census::kill_group(leader);
    unsafe { libc::kill(leader, libc::SIGKILL) };
    janitor.tell(-leader);
    let (status, peak) = reap(leader);
    outputs.iter_mut().for_each(Output::drain);
    if breach.is_some() || outputs.iter().any(Output::is_open) {
        census::kill_marked(&mark);
    }
    let memory_mib = Some(peak.max(gauge.peak)).filter(|&peak| peak > 0.0);
    let is_over = |used: Option<f64>, limit: Option<f64>| used.zip(limit).is_some_and(|(used, limit)| used > limit);
    let ending = match breach {
        Some(breach) => breach,
        None if is_over(Some(seconds), limits.deadline) => Ending::Overran,
        None if is_over(memory_mib, limits.memory_mib) => Ending::OutOfMemory,
        None => Ending::Exited(status),
    };
    let [stdout, stderr] = outputs;
    Ok(Finished { ending, stdout, stderr, seconds, memory_mib })
}

/// Pipes close just before their process can be reaped, so that wait is short at first.
fn wait_briefly(outputs: &[Output; 2], started: Instant) {
    if outputs.iter().any(Output::is_open) {
        let mut interests = outputs.each_ref().map(Output::interest);
        unsafe { libc::poll(interests.as_mut_ptr(), 2, TICK_MILLISECONDS) };
    } else {
        std::thread::sleep((started.elapsed() / 100).min(Duration::from_millis(2)));
    }
}

fn has_exited(process: i32) -> bool {
    unsafe {
        let mut info: libc::siginfo_t = std::mem::zeroed();
        libc::waitid(libc::P_PID, process as libc::id_t, &mut info, libc::WEXITED | libc::WNOHANG | libc::WNOWAIT) != 0
            || info.si_signo != 0
    }
}

/// The exit status, and the peak MiB or else zero.
fn reap(process: i32) -> (ExitStatus, f64) {
    let (mut status, [mut child, mut own]): (i32, [libc::rusage; 2]) = (0, unsafe { std::mem::zeroed() });
    unsafe {
        while libc::wait4(process, &mut status, 0, &mut child) < 0
            && std::io::Error::last_os_error().kind() == std::io::ErrorKind::Interrupted
        {}
        libc::getrusage(libc::RUSAGE_SELF, &mut own);
    }
    // A child starts with its parent's peak, so a figure that is no higher says nothing.
    let peak = if child.ru_maxrss > own.ru_maxrss { child.ru_maxrss as f64 } else { 0.0 };
    (ExitStatus::from_raw(status), peak / if cfg!(target_os = "macos") { 1048576.0 } else { 1024.0 })
}

/// Resident memory, which unlike an address-space limit is fair to runtimes that reserve much and use little.
struct Gauge {
    leader: i32,
    peak: f64,
    counted_at: f64,
}

impl Gauge {
    fn read(&mut self, seconds: f64) -> f64 {
        self.peak = self.peak.max(census::usage(self.leader).map_or(0.0, |usage| usage.1));
        if seconds - self.counted_at >= CENSUS_INTERVAL {
            (self.peak, self.counted_at) = (self.peak.max(census::group_mebibytes(self.leader)), seconds);
        }
        self.peak
    }
}
