//! One job of an outside solver: started, read and checked.

mod call;
mod checking;
mod judge;
mod point;
mod reply;
mod services;
mod stream;
mod trace;
mod trace_points;

use std::fs::File;
use std::path::PathBuf;

use hublab_core::input::{Error, Result, warn};
use hublab_core::privacy::{scrub, with_home};
use hublab_core::{Outcome, Status};
use hublab_formats::milp;
use serde::{Deserialize, Serialize};

use super::process::{Ending, Finished, Notice, Terms, supervise};
use crate::experiment::{Limits, Reading, Watched};
use checking::{Leeway, Priced, Refusal};
use judge::is_written;
use reply::{Evidence, REACTION_SECONDS, Reply};
use stream::{Found, Query, Stream};

use call::Private;
pub use call::{Call, SCRATCH, SOLUTION, SOURCE};
pub use judge::Judge;
pub use services::Services;

/// MILP solvers put their verdict at the top of the solution file, often with more digits than in their log.
const SOLUTION_HEADER: u64 = 1024;
const UNWRITTEN: &str = "unchecked: it was stopped before it had written its solution; give it more `grace`";

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Task {
    pub call: Call,
    pub stdin: Option<String>,
    /// The file of its view, and its instance's.
    pub view: PathBuf,
    pub source: Option<Watched>,
    /// The solver gets a portable copy of the user's MILP, in which some names may differ.
    pub has_copy: bool,
    pub reading: Reading,
    pub has_terminal: bool,
    /// The command is told its time limit.
    pub knows_limit: bool,
    pub sense: f64,
    /// The solver got the costs times this.
    pub sign: f64,
    pub judge: Judge,
    pub version: Option<String>,
}

/// An outcome, and why to doubt it.
pub type Cautioned = (Outcome, Option<String>);

/// A job that has ended, and is yet to be read and checked.
pub struct Ended {
    pub finished: Finished,
    found: [Found; 2],
    private: Private,
    /// Of each file in its key, when it started.
    changes: Vec<Option<(u64, i64, i64)>>,
}

fn leave_for_later(path: &std::path::Path) {
    let remedy = "run again, or add it to `ignore` if the jobs write it";
    warn(Error::file(path, format!("changed after its jobs were planned, so they do not count; {remedy}")));
}

impl Task {
    fn files(&self) -> impl Iterator<Item = &Watched> {
        let checker = if let Judge::Program(call, _) = &self.judge { call.files.as_slice() } else { &[] };
        self.call.files.iter().chain(checker).chain(&self.source)
    }

    fn query(&self, limits: &Limits, services: &Services<'_>) -> Result<Query, String> {
        let (reading, compiled) = (&self.reading, |pattern| services.patterns.get(pattern));
        Ok(Query {
            captures: reading
                .capture
                .iter()
                .map(|own| Ok((own.0.clone(), compiled(&own.1)?)))
                .collect::<Result<_, String>>()?,
            statuses: reading
                .statuses
                .iter()
                .map(|own| Ok((compiled(&own.0)?, own.1)))
                .collect::<Result<_, String>>()?,
            signs: [self.sign, self.sense],
            cutoff: limits.time.map_or(f64::INFINITY, |limit| limit + REACTION_SECONDS),
        })
    }

    /// The outer error stops all jobs, and the inner one fails this. `None` if its files are no longer those of its key.
    pub fn start(&self, terms: Terms<'_>, services: &Services<'_>) -> Result<Option<std::io::Result<Ended>>> {
        if services.outdated.lock().is_ok_and(|views| views.contains(&self.view)) {
            return Ok(None);
        }
        let changes = self.files().map(Watched::changed_at).collect();
        if let Some(file) = self.files().find(|file| !file.is_unchanged()) {
            leave_for_later(&file.path);
            return Ok(None);
        }
        let no_room =
            |error| Error::new(format!("cannot make a job's files: {error}; set TMPDIR to a folder with room"));
        let mut workplace = services.take_workplace(&self.view)?;
        workplace.admit(self.source.as_ref()).map_err(no_room)?;
        let has_checker = matches!(self.judge, Judge::Program(..));
        let is_needed = self.call.uses(SOLUTION) || self.call.uses(SCRATCH) || has_checker;
        let folder = is_needed.then(|| services.janitor.private_folder()).transpose().map_err(no_room)?;
        let source = self.source.as_ref().map(|file| workplace.find(&file.path)).unwrap_or_default();
        let private = Private { workplace, source, folder };
        is_needed.then(|| std::fs::create_dir(private.scratch())).transpose().map_err(no_room)?;

        let query = self.query(&terms.limits, services).map_err(Error::new)?;
        let mut streams = [Stream::new(&query), Stream::new(&query)];
        streams[0].copy = (has_checker && !self.call.uses(SOLUTION)).then(|| File::create(private.output()));
        let keep_solution =
            || _ = is_written(&private.solution()).then(|| std::fs::copy(private.solution(), private.snapshot()));
        let open = |name: &String| {
            let path =
                private.workplace.path(&self.call.folder).join(private.fill(&with_home(name), &private.solution()));
            File::open(&path)
                .map_err(|error| std::io::Error::other(format!("`stdin` cannot read {}: {error}", path.display())))
        };
        let finished = self.stdin.as_ref().map(open).transpose().and_then(|stdin| {
            let terms = Terms {
                notice: if self.knows_limit { Notice::Last } else { Notice::Always },
                at_limit: Some(&keep_solution),
                listener: Some(&mut |index, bytes, seconds| streams[index].hear(bytes, seconds)),
                stdin,
                has_terminal: self.has_terminal,
                limits: terms.limits,
                cores: terms.cores,
                bears_pauses: terms.bears_pauses,
            };
            supervise(self.call.command(&private, &private.solution()), terms, &services.janitor)
        });
        let finished = match finished {
            Ok(finished) => finished,
            Err(error) => {
                return Ok(Some(Err(std::io::Error::other(private.workplace.without_root(&error.to_string())))));
            }
        };
        let header = self.reading.variables.as_ref().map(|_| judge::start_of(&private.solution(), SOLUTION_HEADER));
        let header = header.as_ref().and_then(|text| Some((text.rsplit_once('\n')?.0, finished.seconds)));
        let found =
            [streams[0].finish(finished.was_cut_off(), header), streams[1].finish(finished.was_cut_off(), None)];
        streams[0].copy.take().transpose().map_err(no_room)?;
        Ok(Some(Ok(Ended { finished, found, private, changes })))
    }

    /// The job's outcome, and the names of the files that it read. `None` if it is left for a later run.
    pub fn conclude(
        &self,
        (ended, name): (Ended, &str),
        limits: &Limits,
        services: &Services<'_>,
        log: &mut String,
    ) -> Result<Option<(Cautioned, Vec<String>)>> {
        let judged = match self.judge(&ended, limits, services, log) {
            Ok(cautioned) => Some(cautioned),
            Err(Refusal::Interrupted) => None,
            Err(Refusal::Unkept(error)) => return Err(error),
            Err(Refusal::Rejected(why) | Refusal::Broken(why)) => {
                Some((Outcome::failed(why, ended.finished.seconds), None))
            }
        };
        let Ended { private: Private { mut workplace, .. }, changes, .. } = ended;
        let visit = workplace
            .clear(name)
            .map_err(|error| Error::file(&self.call.folder, format!("cannot keep what a job wrote: {error}")))?;
        *log = workplace.without_root(log);
        let judged = judged.map(|(outcome, caution)| {
            let message = outcome.message.as_ref().map(|text| workplace.without_root(text));
            ((Outcome { message, ..outcome }, caution.as_deref().map(scrub)), visit.read)
        });
        services.return_workplace(&self.view, workplace);
        visit.reached.iter().try_for_each(|name| services.store.note_reached(name))?;
        let is_view_outdated = visit.outdated.is_some() || !visit.reached.is_empty();
        services.outdated.lock().iter_mut().for_each(|views| views.extend(is_view_outdated.then(|| self.view.clone())));
        let edited = self.files().zip(changes).find(|(file, before)| file.changed_at() != *before);
        let outdated =
            visit.outdated.or(edited.map(|(file, _)| file.path.clone())).inspect(|path| leave_for_later(path));
        Ok(judged.filter(|_| outdated.is_none() && !is_view_outdated))
    }

    /// The error says why the run failed.
    fn judge(
        &self,
        ended: &Ended,
        limits: &Limits,
        services: &Services<'_>,
        log: &mut String,
    ) -> Result<Cautioned, Refusal> {
        let Ended { finished, found, private, .. } = ended;
        if let Some(lost) = super::lateness::if_capped(finished, limits) {
            return Ok((lost, None));
        }
        for (file, source) in
            [private.solution(), private.snapshot()].iter().filter(|_| self.has_copy).zip(self.source.iter().cycle())
        {
            let renamed =
                milp::in_own_names(&std::fs::read_to_string(file).unwrap_or_default(), || milp::read(&source.path));
            let written = renamed.map_err(Refusal::Unkept)?.map_or(Ok(()), |text| std::fs::write(file, text));
            written.map_err(|error| Refusal::Unkept(Error::file(file, error)))?;
        }
        let has_solution_file = !matches!(self.judge, Judge::Nobody) && is_written(&private.solution());
        let evidence =
            Evidence { finished, outputs: found, reading: &self.reading, limits, sense: self.sense, has_solution_file };
        let mut reply = evidence.read().map_err(Refusal::Broken)?;
        let mut check = Check { task: self, evidence: &evidence, private, services, log, found_by: finished.seconds };
        let caution = match check.run(&mut reply) {
            Err(Refusal::Broken(problem)) => {
                return Err(Refusal::Broken(format!("the checker gave no verdict: {problem}")));
            }
            Err(Refusal::Rejected(rule)) => {
                reply.outcome.solution = reply.outcome.solution.or(judge::kept(&private.solution(), services.store)?);
                reply.outcome.invalidate(format!("the checker rejects the solution: {rule}"));
                None
            }
            other => other?,
        };
        let Reply { mut outcome, own_status, objectives, bounds, cutoff, .. } = reply;
        let unknown = own_status.and_then(|status| reply::heed_own_status(&mut outcome, &status));
        outcome.trace = trace::of(&outcome, [&objectives, &bounds], cutoff, check.found_by);
        let lacks_objective =
            outcome.status.has_solution() && outcome.objective.is_none() && self.reading.captures("objective");
        let unmatched = lacks_objective
            .then(|| format!("no objective: the run is {}, but the `capture` pattern found none", outcome.status));
        Ok((outcome, unknown.or(caution).or(unmatched)))
    }
}

/// The checking of one job's answer.
struct Check<'a> {
    task: &'a Task,
    evidence: &'a Evidence<'a>,
    private: &'a Private,
    services: &'a Services<'a>,
    log: &'a mut String,
    /// When the solution that counts is known to have existed.
    found_by: f64,
}

impl Check<'_> {
    /// Returns a caution if there is one.
    fn run(&mut self, reply: &mut Reply) -> Result<Option<String>, Refusal> {
        let (judge, file, status) = (&self.task.judge, self.private.solution(), reply.outcome.status);
        // A solver may leave a file where it has no solution, such as one of its relaxation.
        let may_be_unannounced = !matches!(judge, Judge::Milp(..)) && (!reply.has_status || reply.own_status.is_some());
        if !(status.has_solution() || (status == Status::Unsolved && may_be_unannounced)) {
            return Ok(None);
        } else if matches!(judge, Judge::Nobody) {
            let is_later = reply.objectives.first().is_some_and(|own| own.seconds <= reply.cutoff)
                && reply.objectives.last().is_some_and(|own| Some(own.value) != reply.outcome.objective);
            let file = if is_later { self.private.snapshot() } else { file };
            reply.outcome.solution = reply.outcome.solution.take().or(judge::kept(&file, self.services.store)?);
            return Ok(None);
        }
        let is_cut_short = self.evidence.finished.was_stopped() || reply.cutoff.is_finite();
        let leeway = Leeway { sense: self.task.sense, is_cut_short, may_be_better: matches!(judge, Judge::Milp(..)) };
        let given = reply.outcome.solution.as_ref().filter(|_| !is_written(&file));
        // It began its file after the limit, and was killed.
        let may_be_torn = self.evidence.finished.ending == Ending::Overran
            && is_written(&file)
            && !is_written(&self.private.snapshot());
        let verdict = match given.and_then(|solution| judge.price_json(solution, self.services)) {
            Some(verdict) => verdict,
            None if is_written(&file) || self.write_solution(reply)? => self.price_best_file(reply, is_cut_short),
            None if status == Status::Unsolved || !self.task.call.uses(SOLUTION) => return Ok(None),
            None if is_cut_short => return Ok(Some(UNWRITTEN.into())),
            None => Err(Refusal::Rejected(format!("the solver says `{status}`, but wrote nothing to {{solution}}"))),
        };
        match verdict {
            // It claims nothing, and may have been stopped while it wrote.
            Err(Refusal::Rejected(_)) if (is_cut_short || reply.has_status) && status == Status::Unsolved => Ok(None),
            Err(Refusal::Rejected(_)) if may_be_torn => Ok(Some(UNWRITTEN.into())),
            verdict => Ok(reply.accept(verdict?, leeway)),
        }
    }

    /// A checking program gets the solution in the solver's JSON as its file, or else the solver's output.
    fn write_solution(&self, reply: &Reply) -> Result<bool, Refusal> {
        let file = self.private.solution();
        let written = match &reply.outcome.solution {
            _ if !matches!(self.task.judge, Judge::Program(..)) => return Ok(false),
            Some(solution) => {
                std::fs::write(file, solution.as_str().map_or_else(|| solution.to_string(), str::to_owned))
            }
            None if reply.outcome.status.has_solution() && !self.task.call.uses(SOLUTION) => {
                std::fs::rename(self.private.output(), file)
            }
            None => return Ok(false),
        };
        written.map(|()| true).map_err(|error| Refusal::Broken(format!("its file cannot be written: {error}")))
    }

    /// The last solution, unless that is late or broken and the one at the time limit will do.
    fn price_best_file(&mut self, reply: &Reply, is_cut_short: bool) -> Result<Priced, Refusal> {
        let mut price = |file: PathBuf| self.task.judge.price(&file, self.private, self.services, self.log);
        let last = price(self.private.solution());
        let will_do = match &last {
            Ok(priced) => reply.cutoff.is_infinite() || priced.objective.is_some_and(|own| reply.claims(own)),
            Err(refusal) => !matches!(refusal, Refusal::Rejected(_)),
        };
        if will_do || !is_cut_short || !is_written(&self.private.snapshot()) {
            return last;
        }
        let at_limit = price(self.private.snapshot());
        self.found_by = self.evidence.limits.time.filter(|_| at_limit.is_ok()).unwrap_or(self.found_by);
        at_limit.or(last)
    }
}
