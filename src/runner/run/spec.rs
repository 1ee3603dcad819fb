//! A job with all that is needed to run it, here or on another machine, and the record that it leaves.

use hublab_core::input::{Result, Table, Value};
use hublab_core::instance::Location;
use hublab_core::{Outcome, Status, Stop, console};
use serde::{Deserialize, Serialize};

use super::attempt::{Abort, Attempt, Executor};
use super::outside::{Checker, EVALUATIONS, Place, Task};
use super::worker::Request;
use crate::experiment::Limits;
use crate::store::{Detail, JobKey, Record, Store, lateness};

/// How often a job is started in the hope of a run without a pause. The last start goes on through its pauses, or else
/// no long job would ever end under a scheduler that makes jobs take turns.
const MOST_STARTS: usize = 3;

#[derive(Clone, Serialize, Deserialize)]
pub struct JobSpec {
    pub key: JobKey,
    pub label: String,
    pub settings: String,
    pub limits: Limits,
    pub work: Work,
}

#[derive(Clone, Serialize, Deserialize)]
pub enum Work {
    Method(Request),
    /// A method whose evaluator runs in a working folder.
    Evaluated(Request, Box<Place>),
    Command(Box<Task>),
}

impl JobSpec {
    /// A built-in method's job, given its instance's digest, the method, its options and the seed.
    pub fn of_method(
        key: JobKey,
        label: String,
        (instance, method, options, seed): (String, String, &Table, u64),
        limits: Limits,
        store: &Store,
    ) -> Self {
        let (out, settings) = (store.out().to_owned(), options.describe(""));
        let request =
            Request { out, instance, method, options: Value::from(options.clone()).to_string(), seed, location: None };
        Self { key, label, settings, limits, work: Work::Method(request) }
    }

    /// The most seconds that it can take, if there is a limit.
    pub fn longest(&self) -> Option<f64> {
        let Work::Command(task) = &self.work else { return self.limits.deadline };
        // A solution is checked twice at most.
        let checks = if let Some(Checker::Program(_, limits)) = &task.checker { 2.0 * limits.deadline? } else { 0.0 };
        Some(self.limits.deadline? + checks)
    }

    /// Runs the job and stores its record. `None` if it is left for a later run.
    pub(super) fn execute(&self, executor: &Executor<'_>) -> Result<Option<Record>> {
        for start in 1..=MOST_STARTS {
            let mut attempt = Attempt { limits: self.limits, is_last: start == MOST_STARTS, ..Attempt::default() };
            let answer = match &self.work {
                Work::Method(request) => request.run(executor, &mut attempt),
                Work::Evaluated(request, place) => {
                    place.run(self.key, false, executor, &mut attempt, |files, attempt| {
                        let location =
                            Location { folder: files.folder.path(&place.folder), file: files.source.clone() };
                        let outcome = Request { location: Some(location), ..request.clone() }.run(executor, attempt);
                        // The two take turns on one core, and waiting for each other is no sign of a busy machine.
                        let idle = (attempt.seconds - attempt.usage.cpu_seconds.unwrap_or(0.0)).max(0.0);
                        attempt.usage.waited_seconds = attempt.usage.waited_seconds.map(|waited| waited.min(idle));
                        outcome
                    })
                }
                Work::Command(task) => task.run(self.key, executor, &mut attempt),
            };
            let outcome = match answer {
                Ok(outcome) => outcome,
                Err(Abort::Failed(why)) => Outcome::failed(why, attempt.seconds),
                Err(Abort::Lost) => {
                    let stopped = Outcome::failed("it was stopped, having lost to a rival", attempt.seconds);
                    Outcome { status: Status::Unsolved, stop: Some(Stop::Time), ..stopped }
                }
                Err(Abort::Paused) => {
                    console::status(format_args!("{}: a pause spoilt its time, so it starts again", self.label));
                    continue;
                }
                Err(Abort::Postponed) => break,
                Err(Abort::Fatal(error)) => return Err(error),
            };
            let (record, detail) = self.record(outcome, attempt);
            return executor.store.save(self.key, &record, &detail).map(|()| Some(record));
        }
        Ok(None)
    }

    fn record(&self, mut outcome: Outcome, attempt: Attempt) -> (Record, Detail) {
        let late = self.limits.time.and_then(|limit| mark_if_late(&mut outcome, limit));
        outcome.message = outcome.message.map(|message| attempt.scrub(&message));
        let (job, settings, log) = (self.label.clone(), self.settings.clone(), attempt.scrub(&attempt.log));
        let mut detail = Detail { job, settings, log, ..Detail::default() };
        let mut record = Record::new(outcome, attempt.usage, &mut detail);
        record.caution = attempt.caution.as_ref().map(|caution| attempt.scrub(caution)).or(late);
        record.read = attempt.read.join("\n").into();
        match &self.work {
            Work::Method(request) | Work::Evaluated(request, _) => {
                detail.instance_digest = Some(request.instance.clone())
            }
            Work::Command(task) => {
                detail.instance_digest = task.checker.as_ref().and_then(Checker::instance).cloned();
                let counted = record.outcome.metrics.get(EVALUATIONS).map(|&count| count as u64);
                record.evaluations = record.evaluations.max(counted).filter(|&count| count > 0);
                record.iterations = None;
                (record.exit_code, record.version) = (attempt.exit_code, task.version.as_deref().map(Box::from));
            }
        }
        (record, detail)
    }
}

/// A late solution is kept, but a late proof does not count. Returns a caution if the answer was late.
fn mark_if_late(outcome: &mut Outcome, limit: f64) -> Option<String> {
    if outcome.seconds < limit || outcome.status.is_fault() {
        return None;
    }
    let late = lateness(outcome, outcome.seconds_to_best(), limit);
    if late.is_some() || outcome.stop.is_none() {
        outcome.stop = Some(Stop::Time);
    }
    let (answered_at, caution) = late?;
    let remark = format!("{} after {answered_at:.2} s, past the time limit of {limit} s", outcome.status);
    outcome.message = Some(outcome.message.take().map_or(remark.clone(), |message| format!("{remark}; {message}")));
    let is_solved = outcome.objective.is_some() && !outcome.status.denies_optimum();
    outcome.status = if is_solved { Status::Feasible } else { Status::Unsolved };
    Some(caution)
}
