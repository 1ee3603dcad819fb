//! One job of an outside solver: started, read and checked.

mod call;
mod checking;
mod judge;
mod point;
mod reply;
mod services;
mod sightings;
mod trace;

use std::fs::File;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::process::{Ending, Finished, Notice, Terms, Transcript, supervise};
use crate::experiment::{Limits, Reading, Watched};
use crate::model::{Outcome, Status};
use checking::{Leeway, Priced, Refusal};
use judge::is_written;
use reply::{Evidence, Reply};

pub use call::{Call, Private, SCRATCH, SOLUTION};
pub use judge::Judge;
pub use reply::doubt;
pub use services::Services;

/// MILP solvers put their verdict at the top of the solution file, often with more digits than in their log.
const SOLUTION_HEADER: u64 = 1024;
const UNWRITTEN: &str = "unchecked: it was stopped before it had written its solution; give it more `grace`";

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Task {
    pub call: Call,
    pub stdin: Option<PathBuf>,
    pub reading: Reading,
    pub has_terminal: bool,
    /// The command is told its time limit.
    pub knows_limit: bool,
    pub sense: f64,
    pub judge: Judge,
    pub version: Option<String>,
}

/// An outcome, and why to doubt it.
pub type Cautioned = (Outcome, Option<String>);

impl Task {
    pub fn changed_file(&self) -> Option<&Watched> {
        let checker = if let Judge::Program(call, _) = &self.judge { call.files.as_slice() } else { &[] };
        self.call.files.iter().chain(checker).find(|file| !file.is_unchanged())
    }

    /// Each start has a new private folder.
    pub fn start(&self, terms: Terms<'_>, services: &Services<'_>) -> std::io::Result<(Finished, Private)> {
        let is_needed = self.call.uses(SOLUTION) || self.call.uses(SCRATCH) || matches!(self.judge, Judge::Program(..));
        let private = if is_needed { Private::create(&services.janitor)? } else { Private::default() };
        let open = |path: &PathBuf| {
            File::open(path)
                .map_err(|error| std::io::Error::other(format!("`stdin` cannot read {}: {error}", path.display())))
        };
        let keep_solution =
            || _ = is_written(&private.solution()).then(|| std::fs::copy(private.solution(), private.snapshot()));
        let terms = Terms {
            notice: if self.knows_limit { Notice::IfCaught } else { Notice::Always },
            at_limit: Some(&keep_solution),
            stdin: self.stdin.as_ref().map(open).transpose()?,
            has_terminal: self.has_terminal,
            ..terms
        };
        Ok((supervise(self.call.command(&private, &private.solution()), terms, &services.janitor)?, private))
    }

    /// The error says why the run failed. `None` if its check was interrupted.
    pub fn conclude(
        &self,
        (finished, private): (&Finished, &Private),
        limits: &Limits,
        services: &Services<'_>,
        log: &mut String,
    ) -> Result<Option<Cautioned>, String> {
        let mut outputs = [&finished.stdout, &finished.stderr].map(|output| output.transcript(finished.was_cut_off()));
        if self.reading.variables.is_some() {
            let header = judge::start_of(&private.solution(), SOLUTION_HEADER);
            outputs[0].add(&format!("\n{}", header.rsplit_once('\n').map_or("", |whole| whole.0)), finished.seconds);
        }
        let has_solution_file = !matches!(self.judge, Judge::Nobody) && is_written(&private.solution());
        let evidence = Evidence {
            finished,
            outputs: &outputs,
            reading: &self.reading,
            limits,
            sense: self.sense,
            has_solution_file,
        };
        let mut reply = evidence.read(&services.patterns)?;
        let mut check = Check { task: self, evidence: &evidence, private, services, log, found_by: finished.seconds };
        let caution = match check.run(&mut reply) {
            Ok(caution) => caution,
            Err(Refusal::Interrupted) => return Ok(None),
            Err(Refusal::Broken(problem)) => return Err(format!("the checker gave no verdict: {problem}")),
            Err(Refusal::Rejected(rule)) => {
                reply.outcome.solution = reply.outcome.solution.or_else(|| judge::kept(&private.solution()));
                reply.outcome.invalidate(format!("the checker rejects the solution: {rule}"));
                None
            }
        };
        let Reply { mut outcome, own_status, objectives, bounds, cutoff, .. } = reply;
        let unknown = own_status.and_then(|status| reply::heed_own_status(&mut outcome, &status));
        outcome.trace = trace::of(&outcome, [&objectives, &bounds], cutoff, check.found_by);
        let lacks_objective =
            outcome.status.has_solution() && outcome.objective.is_none() && self.reading.captures("objective");
        let unmatched = lacks_objective
            .then(|| format!("no objective: the run is {}, but the `capture` pattern found none", outcome.status));
        Ok(Some((outcome, unknown.or(caution).or(unmatched))))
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
            reply.outcome.solution = reply.outcome.solution.take().or_else(|| judge::kept(&file));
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
            Err(Refusal::Rejected(_)) if is_cut_short && status == Status::Unsolved => Ok(None),
            Err(Refusal::Rejected(_)) if may_be_torn => Ok(Some(UNWRITTEN.into())),
            verdict => Ok(reply.accept(verdict?, leeway)),
        }
    }

    /// A checking program gets the solution in the solver's JSON as its file, or else the solver's output.
    fn write_solution(&self, reply: &Reply) -> Result<bool, Refusal> {
        let output: &Transcript = &self.evidence.outputs[0];
        let text = match &reply.outcome.solution {
            _ if !matches!(self.task.judge, Judge::Program(..)) => return Ok(false),
            Some(solution) => solution.as_str().map_or_else(|| solution.to_string(), str::to_owned),
            None if reply.outcome.status.has_solution() && !self.task.call.uses(SOLUTION) => output.text.clone(),
            None => return Ok(false),
        };
        let written = std::fs::write(self.private.solution(), text);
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
