//! Runs tickets and stores their records.

use std::process::Command;

use hublab_core::Outcome;
use hublab_core::console;
use hublab_core::input::Result;
use hublab_core::privacy::scrub;

use super::lateness;
use super::outside::{self, Services};
use super::process::{self, Ending, Finished, Terms, own_program, supervise};
use super::ticket::{Ticket, Work};
use crate::store::{Detail, Record, Store, Usage};

/// How often a job is started in the hope of a run without a pause. The last start goes on through its pauses, or else
/// no long job would ever end under a scheduler that makes jobs take turns.
const MOST_STARTS: usize = 3;
const PAUSED: &str = "paused: it was suspended at each start, so its own clock ran on while it stood still";

enum Ended {
    /// With all that it printed.
    Method(Finished, Vec<u8>),
    Command(Box<outside::Ended>),
}

impl Ended {
    fn finished(&self) -> &Finished {
        match self {
            Self::Method(finished, _) => finished,
            Self::Command(ended) => &ended.finished,
        }
    }
}

pub struct Executor<'a> {
    services: Services<'a>,
    /// Seconds to wait before recording a failure, in case it was the first sign of the runner being ended too.
    doubt: f64,
}

impl<'a> Executor<'a> {
    pub fn new(store: &'a Store, doubt: f64, pins: bool) -> Result<Self> {
        Ok(Self { services: Services::new(store, pins)?, doubt })
    }

    /// `None` if the job is left for a later run.
    pub fn execute(&self, ticket: &Ticket) -> Result<Option<Record>> {
        let Some(started) = self.run_to_end(ticket)? else { return Ok(None) };
        let finished = started.as_ref().ok().map(Ended::finished);
        if finished.is_some_and(|finished| self.is_interrupted(ticket, finished)) {
            return Ok(None);
        }
        let (usage, exit_code) = finished.map_or((Usage::default(), None), |own| (own.usage, own.exit_code()));
        let paused = finished.filter(|finished| finished.was_paused).map(|_| PAUSED.to_owned());
        let mut log = finished.map(Finished::log).unwrap_or_default();
        let ((mut outcome, caution), read) = match (started, &ticket.work) {
            (Ok(Ended::Command(ended)), Work::Command(task)) => {
                match task.conclude(
                    (*ended, &format!("{:.12}", ticket.key)),
                    &ticket.limits,
                    &self.services,
                    &mut log,
                )? {
                    Some(concluded) => concluded,
                    None => return Ok(None),
                }
            }
            (Ok(Ended::Method(finished, reply)), _) => {
                ((read_reply(ticket, &finished, &reply, &mut log), None), Vec::new())
            }
            (started, _) => {
                let error = started.err().map(|error| error.to_string()).unwrap_or_default();
                ((Outcome::failed(format!("the job could not start: {error}"), 0.0), None), Vec::new())
            }
        };
        let late = ticket.limits.time.and_then(|limit| lateness::mark_if_late(&mut outcome, limit));
        outcome.message = outcome.message.as_deref().map(scrub);
        let (job, settings, instance_digest) =
            (ticket.label.clone(), ticket.settings.clone(), ticket.work.instance().cloned());
        let mut detail = Detail { job, settings, instance_digest, log: scrub(&log), ..Detail::default() };
        let mut record = Record::new(outcome, usage, &mut detail);
        (record.caution, record.read) = (paused.or(caution).or(late), read.join("\n").into());
        if let Work::Command(task) = &ticket.work {
            (record.iterations, record.evaluations) = (None, None);
            (record.exit_code, record.version) = (exit_code, task.version.as_deref().map(Box::from));
        }
        self.services.store.save(ticket.key, &record, &detail)?;
        Ok(Some(record))
    }

    /// Runs the job, again if a pause spoils its time.
    fn run_to_end(&self, ticket: &Ticket) -> Result<Option<std::io::Result<Ended>>> {
        let mut started = self.start(ticket, false)?;
        for count in 2..=MOST_STARTS {
            if matches!(&started, Some(Ok(ended)) if ended.finished().ending == Ending::Paused)
                && !process::is_interrupted()
            {
                console::status(format_args!("{}: a pause spoilt its time, so it starts again", ticket.label));
                started = self.start(ticket, count == MOST_STARTS)?;
            }
        }
        Ok(started)
    }

    fn start(&self, ticket: &Ticket, bears_pauses: bool) -> Result<Option<std::io::Result<Ended>>> {
        let terms =
            || Terms { limits: ticket.limits, cores: self.services.cores.as_ref(), bears_pauses, ..Terms::default() };
        match &ticket.work {
            Work::Command(task) => Ok(task
                .start(terms(), &self.services)?
                .map(|started| started.map(|ended| Ended::Command(ended.into())))),
            Work::Method(request) => {
                let (mut command, mut reply) = (Command::new(own_program()), Vec::new());
                command.arg("worker").arg(serde_json::to_string(request).unwrap_or_default());
                let mut listener =
                    |index, bytes: &[u8], _| reply.extend_from_slice(if index == 0 { bytes } else { &[] });
                let finished =
                    supervise(command, Terms { listener: Some(&mut listener), ..terms() }, &self.services.janitor);
                Ok(Some(finished.map(|finished| Ended::Method(finished, reply))))
            }
        }
    }

    fn is_interrupted(&self, ticket: &Ticket, finished: &Finished) -> bool {
        let is_listed = |code: i32| matches!(&ticket.work, Work::Command(task) if task.reading.exit_codes.iter().any(|own| own.0 == code));
        match finished.ending {
            Ending::Interrupted => true,
            Ending::Exited(status)
                if !status.success() && !finished.was_signalled && !status.code().is_some_and(is_listed) =>
            {
                !process::sleep(if status.code().is_none() { self.doubt.max(0.1) } else { self.doubt })
            }
            // A solver that catches the same signal may exit well, with less than its budget spent.
            _ => process::is_interrupted(),
        }
    }
}

/// A built-in method's `log` is kept only if it fails.
fn read_reply(ticket: &Ticket, finished: &Finished, reply: &[u8], log: &mut String) -> Outcome {
    let read = || {
        finished.failure(&ticket.limits).map_or(Ok(()), Err)?;
        let last = reply.trim_ascii_end().rsplit(|&byte| byte == b'\n').next().unwrap_or_default();
        serde_json::from_slice(last).map_err(|error| format!("the worker's reply is unreadable: {error}"))
    };
    lateness::if_capped(finished, &ticket.limits)
        .unwrap_or_else(|| read().inspect(|_| log.clear()).unwrap_or_else(|why| Outcome::failed(why, finished.seconds)))
}
