//! Signals to processes that may have ended already.

use rustix::process::{Pid, Signal, kill_process, kill_process_group};

/// The kernel takes 0 and −1 to mean many processes, and no job is `init`.
pub fn pid(id: i32) -> Option<Pid> {
    (id > 1).then(|| Pid::from_raw(id)).flatten()
}

pub fn send(process: i32, signal: Signal) {
    let _ = pid(process).map(|process| kill_process(process, signal));
}

pub fn send_to_group(group: i32, signal: Signal) {
    let _ = pid(group).map(|group| kill_process_group(group, signal));
}
