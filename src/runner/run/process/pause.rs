//! Notices when a job's clock ran while the job or its supervisor stood still, as after Ctrl-Z.

use std::time::{Duration, Instant};

use rustix::process::WaitIdOptions;

use super::children::{has_changed, take_change};
use super::signals::continuations;

/// A supervisor that is this long between two looks at its job may have been stopped.
const SHORTEST_PAUSE: Duration = Duration::from_millis(100);
/// Without a signal, this long a gap means that the machine or the container was frozen.
const SHORTEST_FREEZE: Duration = Duration::from_secs(5);

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Pause {
    /// The job ran on unwatched, so its time is known only if it is still running.
    Supervisor,
    /// The job itself stood still.
    Job,
}

pub struct PauseWatch {
    job: i32,
    is_stopped: bool,
    continuations: usize,
    looked_at: Instant,
    lost: Duration,
}

impl PauseWatch {
    /// `started` is when the job's clock started, and `continuations` are those before then: a pause may come at once.
    pub fn new(job: i32, started: Instant, continuations: usize) -> Self {
        Self { job, is_stopped: false, continuations, looked_at: started, lost: Duration::ZERO }
    }

    /// The seconds for which the job is known to have stood still.
    pub fn lost(&self) -> f64 {
        self.lost.as_secs_f64()
    }

    /// The pause since the last look, if there was one. `is_stopped` says what is known of all the job's processes.
    pub fn look(&mut self, is_stopped: bool) -> Option<Pause> {
        let gap = std::mem::replace(&mut self.looked_at, Instant::now()).elapsed();
        let was_stopped = self.is_stopped;
        let pause = self.pause_within(gap, is_stopped);
        if was_stopped || pause == Some(Pause::Job) {
            self.lost += gap;
        }
        pause
    }

    fn pause_within(&mut self, gap: Duration, is_stopped: bool) -> Option<Pause> {
        let is_stopped = is_stopped || has_changed(self.job, WaitIdOptions::STOPPED) == Some(true);
        // A job that ends at once no longer shows that it was continued.
        let was_stopped = std::mem::replace(&mut self.is_stopped, is_stopped);
        if (was_stopped && !self.is_stopped) || take_change(self.job, WaitIdOptions::CONTINUED) == Some(true) {
            return Some(Pause::Job);
        }
        if gap < SHORTEST_PAUSE {
            return None;
        }
        // Another thread may be about to take the signal.
        std::thread::sleep(Duration::from_millis(5));
        let before = std::mem::replace(&mut self.continuations, continuations());
        if before != self.continuations {
            Some(Pause::Supervisor)
        } else {
            (gap >= SHORTEST_FREEZE).then_some(Pause::Job)
        }
    }
}
