//! The signals that the runner gets: Ctrl-C and its kin, which end jobs unrecorded, and the continuation after a pause.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use rustix::process::Signal;
use signal_hook::flag;

use super::linux::statistics::{self, has_signal};

static INTERRUPTED: AtomicBool = AtomicBool::new(false);
static CONTINUATIONS: AtomicUsize = AtomicUsize::new(0);

/// To be called once.
pub fn catch_interrupts() {
    count_continuations();
    // A second Ctrl-C ends the process at once; the watchdog still ends the jobs.
    let _ = flag::register_conditional_shutdown(Signal::INT.as_raw(), 130, &INTERRUPTED);
    // Under nohup, hang-ups stay ignored.
    let has_nohup = statistics::own().is_some_and(|own| has_signal(own.sigignore, Signal::HUP));
    for signal in [Signal::INT, Signal::TERM].into_iter().chain((!has_nohup).then_some(Signal::HUP)) {
        let _ = flag::register(signal.as_raw(), &INTERRUPTED);
    }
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

pub fn count_continuations() {
    let count = || _ = CONTINUATIONS.fetch_add(1, Ordering::SeqCst);
    // SAFETY: the handler only touches an atomic.
    let _ = unsafe { signal_hook::low_level::register(Signal::CONT.as_raw(), count) };
}

/// How often this process was stopped and continued since `count_continuations`.
pub fn continuations() -> usize {
    CONTINUATIONS.load(Ordering::SeqCst)
}

pub fn was_paused() -> bool {
    continuations() > 0
}
