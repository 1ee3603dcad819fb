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
    pub limits: Limits,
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

    pub fn exit_code(&self) -> Option<i32> {
        if let Ending::Exited(status) = self.ending { status.code() } else { None }
    }

    /// Why the job gave no result; `None` if it exited well.
    pub fn failure(&self) -> Option<String> {
        let Limits { time, deadline, memory_mib, .. } = self.limits;
        let overran = || format!("overran its time limit of {} s, and gave no result", time.unwrap_or(0.0));
        let cause = match self.ending {
            Ending::Exited(status) if status.success() => return None,
            Ending::Exited(_) if self.was_signalled => overran() + " when it got SIGTERM",
            Ending::Exited(status) if status.signal() == Some(Signal::KILL.as_raw()) => {
                "was killed from outside, perhaps because the machine ran out of memory".into()
            }
            Ending::Exited(status) => format!("ended with {status}"),
            Ending::Overran => format!("{} within {:.2} s", overran(), deadline.unwrap_or(0.0)),
            Ending::OutOfMemory => format!("exceeded its memory limit of {} MiB", memory_mib.unwrap_or(0.0)),
            Ending::Paused | Ending::Interrupted => "was interrupted".into(),
        };
        let last_words = self.stderr.last_line().map(|line| format!(": {line:.300}"));
        Some(format!("the job {cause}{}", last_words.unwrap_or_default()))
    }

    /// `whose` stands before the name of each output.
    pub fn log(&self, whose: &str) -> String {
        let printed = [("output", &self.stdout), ("error", &self.stderr)].into_iter().filter(|part| part.1.total > 0);
        printed.map(|(name, text)| format!("--- {whose}standard {name} ---\n{}\n", text.excerpt().trim_end())).collect()
    }
}
