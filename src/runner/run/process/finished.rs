//! How a child ended, and what it used.

use std::os::unix::process::ExitStatusExt;
use std::process::ExitStatus;

use rustix::process::Signal;

use super::output::Output;
use crate::experiment::Limits;
use crate::store::Usage;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Ending {
    Exited(ExitStatus),
    Overran,
    OutOfMemory,
    Interrupted,
    /// Its time includes a pause, or is unknown because of one.
    Paused,
}

pub struct Finished {
    pub ending: Ending,
    pub stdout: Output,
    pub stderr: Output,
    pub seconds: f64,
    /// It got SIGTERM at its time limit.
    pub was_signalled: bool,
    /// Pauses were taken out of `seconds`.
    pub was_paused: bool,
    pub usage: Usage,
}

impl Finished {
    /// Whether its time limit ended it.
    pub fn was_stopped(&self) -> bool {
        self.ending == Ending::Overran || (self.was_signalled && matches!(self.ending, Ending::Exited(_)))
    }

    /// Whether a signal ended it, perhaps in the middle of a line.
    pub fn was_cut_off(&self) -> bool {
        self.was_stopped() && self.exit_code() != Some(0)
    }

    pub fn exit_code(&self) -> Option<i32> {
        if let Ending::Exited(status) = self.ending { status.code() } else { None }
    }

    /// Why the job gave no result; `None` if it exited well.
    pub fn failure(&self, limits: &Limits) -> Option<String> {
        let cause = match self.ending {
            Ending::Exited(status) if status.success() => return None,
            Ending::Exited(_) if self.was_signalled => {
                format!(
                    "overran its time limit of {} s, and gave no result when it got SIGTERM",
                    limits.time.unwrap_or(0.0)
                )
            }
            Ending::Exited(status) if status.signal() == Some(Signal::KILL.as_raw()) => {
                "was killed from outside, perhaps because the machine ran out of memory".into()
            }
            Ending::Exited(status) => format!("ended with {status}"),
            Ending::Overran => format!(
                "overran its time limit of {} s, and gave no result within {:.2} s",
                limits.time.unwrap_or(0.0),
                limits.deadline.unwrap_or(0.0)
            ),
            Ending::OutOfMemory => format!("exceeded its memory limit of {} MiB", limits.memory_mib.unwrap_or(0.0)),
            Ending::Paused => "was paused each time that it ran, so its time is unknown".into(),
            Ending::Interrupted => "was interrupted".into(),
        };
        Some(
            self.stderr
                .last_line()
                .map_or_else(|| format!("the job {cause}"), |line| format!("the job {cause}: {line:.300}")),
        )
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
