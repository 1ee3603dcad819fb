//! Signalling children and waiting for them. rustix has no `wait4` or `getrusage`, so those two come from libc.

use std::io::ErrorKind;
use std::os::unix::process::ExitStatusExt;
use std::process::ExitStatus;
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, WaitId, WaitIdOptions, kill_process, kill_process_group, waitid};

/// How long killed processes get to go, so that their processor time can be counted.
const REAPING_TIME: Duration = Duration::from_secs(2);

/// The kernel takes 0 and −1 to mean many processes, and no job is `init`.
fn pid(id: i32) -> Option<Pid> {
    (id > 1).then(|| Pid::from_raw(id)).flatten()
}

/// The process may have ended already.
pub fn signal(process: i32, signal: Signal) {
    let _ = pid(process).map(|process| kill_process(process, signal));
}

pub fn signal_group(group: i32, signal: Signal) {
    let _ = pid(group).map(|group| kill_process_group(group, signal));
}

#[derive(Default)]
pub struct Reaped {
    pub status: ExitStatus,
    pub cpu_seconds: f64,
    peak_kib: libc::c_long,
}

impl Reaped {
    /// A child starts with its parent's peak, so a figure that is no higher says nothing, and is zero.
    pub fn peak_mib(&self) -> f64 {
        let mut own = no_usage();
        // SAFETY: the pointer is to a live `rusage`.
        unsafe { libc::getrusage(libc::RUSAGE_SELF, &mut own) };
        if self.peak_kib > own.ru_maxrss { self.peak_kib as f64 / 1024.0 } else { 0.0 }
    }
}

fn no_usage() -> libc::rusage {
    // SAFETY: it holds only integers.
    unsafe { std::mem::zeroed() }
}

/// Whether the child has made this change of state, which is seen only once. `None` if it is no child.
pub fn take_change(process: i32, change: WaitIdOptions) -> Option<bool> {
    waitid(WaitId::Pid(pid(process)?), change | WaitIdOptions::NOHANG).ok().map(|status| status.is_some())
}

/// As `take_change`, but the change is left to be waited for.
pub fn has_changed(process: i32, change: WaitIdOptions) -> Option<bool> {
    take_change(process, change | WaitIdOptions::NOWAIT)
}

/// A child, or with a negative id one in that group. The error says whether there is any that has yet to end.
fn wait(id: i32, options: libc::c_int) -> Result<Reaped, bool> {
    let (mut status, mut usage) = (0, no_usage());
    loop {
        // SAFETY: both pointers are to live values of the right types.
        match unsafe { libc::wait4(id, &mut status, options, &mut usage) } {
            1.. => break,
            0 => return Err(true),
            _ if std::io::Error::last_os_error().kind() == ErrorKind::Interrupted => {}
            _ => return Err(false),
        }
    }
    let times = [usage.ru_utime, usage.ru_stime].map(|time| time.tv_sec as f64 + time.tv_usec as f64 / 1e6);
    Ok(Reaped { status: ExitStatus::from_raw(status), cpu_seconds: times.iter().sum(), peak_kib: usage.ru_maxrss })
}

pub fn reap(child: i32) -> Reaped {
    wait(child, 0).unwrap_or_default()
}

/// The processor seconds of an adopted child, or with a negative id of those in that group.
pub fn reap_killed(id: i32) -> f64 {
    let (started, mut seconds) = (Instant::now(), 0.0);
    loop {
        match wait(id, libc::WNOHANG) {
            Ok(reaped) => seconds += reaped.cpu_seconds,
            Err(true) if started.elapsed() < REAPING_TIME => std::thread::sleep(Duration::from_micros(200)),
            Err(_) => return seconds,
        }
    }
}
