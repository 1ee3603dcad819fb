//! Ctrl-C and its kin set a flag, so that jobs can be ended and left unrecorded.

use std::sync::Once;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use rustix::process::Signal;
use signal_hook::flag;

use super::linux::census::Process;

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

pub fn catch_interrupts() {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| {
        super::count_continuations();
        // A second Ctrl-C ends the process at once; the janitor still ends the jobs.
        let _ = flag::register_conditional_shutdown(Signal::INT.as_raw(), 130, &INTERRUPTED);
        // Under nohup, hang-ups stay ignored.
        let hang_up = Some(Signal::HUP).filter(|&signal| !Process::own().is_some_and(|own| own.ignores(signal)));
        for signal in [Signal::INT, Signal::TERM].into_iter().chain(hang_up) {
            let _ = flag::register(signal.as_raw(), &INTERRUPTED);
        }
    });
}

pub fn is_interrupted() -> bool {
    INTERRUPTED.load(Ordering::SeqCst)
}

/// Returns early, and false, on an interrupt.
pub fn sleep(seconds: f64) -> bool {
    let started = Instant::now();
    while !is_interrupted() && started.elapsed().as_secs_f64() < seconds {
        std::thread::sleep(Duration::from_millis(20));
    }
    !is_interrupted()
}
