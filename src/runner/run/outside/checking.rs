//! Holds what an outside solver claims against what a checker finds.

use std::collections::BTreeMap;
use std::path::Path;

use hublab_core::input::Result;
use hublab_core::{Problem, Status, agree};
use serde_json::Value as Json;

use super::reply::Reply;
use super::task::{Call, Checker, JobFiles, SOLUTION, Task, is_written, start_of};
use super::trace::is_printed_as;
use super::trace_points::object;
use crate::experiment::{Limits, read_variables};
use crate::run::attempt::{Abort, Executor};
use crate::run::process::{Ending, Finished, Options, is_interrupted};

/// A larger solution is kept as a file, and not in its record.
const LARGEST_RECORDED: u64 = 1 << 20;
/// Of a built-in model's solution.
const LARGEST_READ: u64 = 1 << 30;
const UNWRITTEN: &str = "unchecked: it was stopped before it had written its solution; give it more `grace`";
const NO_NUMBER: &str = "unchecked: the checker's last line is no number, so the objective is the solver's own";

/// What a checker says of a solution that it accepts.
struct Accepted {
    objective: Option<f64>,
    metrics: BTreeMap<String, f64>,
    /// As the store keeps it.
    solution: Option<Json>,
}

/// The error is the rule that the solution breaks.
type Verdict = Result<Accepted, String>;

fn no_verdict(problem: impl std::fmt::Display) -> Abort {
    Abort::Failed(format!("the checker gave no verdict: {problem}"))
}

fn check_json(problem: &dyn Problem, solution: Json) -> Verdict {
    let (objective, metrics) = problem.check_json(&solution)?;
    Ok(Accepted { objective: Some(objective), metrics, solution: Some(solution) })
}

/// The checking of one job's answer.
pub struct Check<'a> {
    pub task: &'a Task,
    pub finished: &'a Finished,
    pub files: &'a JobFiles,
    pub executor: &'a Executor<'a>,
    pub log: &'a mut String,
    pub reply: &'a mut Reply,
    /// When the solution that counts is known to have existed.
    pub found_by: f64,
}

impl Check<'_> {
    /// Corrects the reply, and returns a caution if there is one.
    pub fn run(&mut self) -> Result<Option<&'static str>, Abort> {
        let (JobFiles { solution: file, snapshot, .. }, reply) = (self.files, &*self.reply);
        let (status, is_cut_short) = (reply.outcome.status, reply.is_cut_short);
        // A solver may leave a file where it has no solution, such as one of its relaxation.
        let may_be_unannounced = !self.reads_variables() && (!reply.has_status || reply.own_status.is_some());
        if !(status.has_solution() || (status == Status::Unsolved && may_be_unannounced)) {
            return Ok(None);
        }
        let Some(checker) = &self.task.checker else {
            let is_later = reply.objectives.first().is_some_and(|own| own.seconds <= reply.cutoff)
                && reply.objectives.last().is_some_and(|own| Some(own.value) != reply.outcome.objective);
            return self.keep_unchecked(if is_later { snapshot } else { file });
        };
        // It began its file after the limit, and was killed.
        let may_be_torn = self.finished.ending == Ending::Overran && is_written(file) && !is_written(snapshot);
        let given = reply.outcome.solution.as_ref().filter(|_| !is_written(file));
        let verdict = match given.zip(checker.instance()) {
            Some((solution, digest)) => {
                check_json(&*self.executor.problem(digest, &self.task.evaluator).map_err(no_verdict)?, solution.clone())
            }
            None if is_written(file) || self.write_solution()? => self.check_best_file(checker)?,
            None if status == Status::Unsolved || !self.task.call.uses(SOLUTION) => return Ok(None),
            None if is_cut_short => return Ok(Some(UNWRITTEN)),
            None => Err(format!("the solver says `{status}`, but wrote nothing to {{solution}}")),
        };
        match verdict {
            Ok(accepted) => Ok(self.accept(accepted)),
            // It claims nothing, and may have been stopped while it wrote.
            Err(_) if (is_cut_short || self.reply.has_status) && status == Status::Unsolved => Ok(None),
            Err(_) if may_be_torn => Ok(Some(UNWRITTEN)),
            Err(rule) => {
                self.reply.outcome.invalidate(format!("the checker rejects the solution: {rule}"));
                self.keep_unchecked(file)
            }
        }
    }

    fn reads_variables(&self) -> bool {
        matches!(self.task.checker, Some(Checker::Variables(..)))
    }

    fn keep_unchecked(&mut self, file: &Path) -> Result<Option<&'static str>, Abort> {
        self.reply.outcome.solution = self.reply.outcome.solution.take().or(self.kept(file)?);
        Ok(None)
    }

    /// The file as the store keeps it: its JSON, or its text, or else where its bytes are.
    fn kept(&self, file: &Path) -> Result<Option<Json>> {
        if !is_written(file) {
            return Ok(None);
        }
        let is_small = file.metadata().is_ok_and(|file| file.len() <= LARGEST_RECORDED);
        Ok(Some(match is_small.then(|| std::fs::read_to_string(file)) {
            Some(Ok(text)) => serde_json::from_str(&text).unwrap_or(Json::String(text)),
            _ => serde_json::json!({ "file": self.executor.store.keep_file(file)? }),
        }))
    }

    /// A checking program gets the solution in the solver's JSON as its file, or else the solver's output.
    fn write_solution(&self) -> Result<bool, Abort> {
        let (outcome, file) = (&self.reply.outcome, &self.files.solution);
        let written = match &outcome.solution {
            _ if !self.task.has_checking_program() => return Ok(false),
            Some(Json::String(text)) => std::fs::write(file, text),
            Some(solution) => std::fs::write(file, solution.to_string()),
            None if !outcome.status.has_solution() || self.task.call.uses(SOLUTION) => return Ok(false),
            None => std::fs::rename(&self.files.output, file),
        };
        written.map(|()| true).map_err(|error| no_verdict(format!("its file cannot be written: {error}")))
    }

    /// The last solution, unless that is late or broken and the one at the time limit will do.
    fn check_best_file(&mut self, checker: &Checker) -> Result<Verdict, Abort> {
        let last = self.check_file(checker, &self.files.solution)?;
        let is_in_time = |last: &Accepted| {
            self.reply.cutoff.is_infinite() || last.objective.is_some_and(|objective| self.is_claimed(objective))
        };
        if last.as_ref().is_ok_and(is_in_time) || !self.reply.is_cut_short || !is_written(&self.files.snapshot) {
            return Ok(last);
        }
        match self.check_file(checker, &self.files.snapshot) {
            Ok(Err(_)) | Err(Abort::Failed(_)) => Ok(last),
            at_limit => at_limit.inspect(|_| self.found_by = self.finished.limits.time.unwrap_or(self.found_by)),
        }
    }

    fn check_file(&mut self, checker: &Checker, file: &Path) -> Result<Verdict, Abort> {
        let problem = |digest| self.executor.problem(digest, &self.task.evaluator).map_err(no_verdict);
        Ok(match checker {
            Checker::Model(digest) => match serde_json::from_str::<Json>(&start_of(file, LARGEST_READ)) {
                Ok(json) => check_json(&*problem(digest)?, json.get("solution").unwrap_or(&json).clone()),
                Err(error) => Err(format!("the solution file is not JSON: {error}")),
            },
            Checker::Variables(digest, pattern) => {
                let (problem, text) = (problem(digest)?, start_of(file, LARGEST_READ));
                let solution = problem.decode(&|export| read_variables(file, &text, pattern, export));
                solution.and_then(|solution| check_json(&*problem, solution))
            }
            Checker::Program(call, limits) => self.run_program(call, *limits, file)?,
        })
    }

    /// The last line of its output is a number, or JSON with `objective` and further figures.
    fn run_program(&mut self, call: &Call, limits: Limits, file: &Path) -> Result<Verdict, Abort> {
        let options = Options { limits, bears_pauses: true, ..Options::default() };
        let finished = self.executor.supervise(call.command(self.files, file), options);
        let finished = finished.map_err(|error| no_verdict(format!("it could not start: {error}")))?;
        *self.log += &finished.log("the checker's ");
        match (finished.failure(), finished.exit_code()) {
            (None, _) => {
                let last = finished.stdout.last_line().unwrap_or_default();
                let fields = object(&last).into_iter().flatten();
                let mut metrics = BTreeMap::from_iter(fields.filter_map(|(name, value)| Some((name, value.as_f64()?))));
                let objective = last.parse().ok().filter(|own: &f64| own.is_finite()).or(metrics.remove("objective"));
                Ok(Ok(Accepted { objective, metrics, solution: self.kept(file)? }))
            }
            _ if is_interrupted() => Err(Abort::Postponed),
            (_, Some(code)) => {
                let last = finished.stderr.last_line().or(finished.stdout.last_line());
                Ok(Err(last.map_or(format!("exit code {code}"), |line| format!("{line:.300}"))))
            }
            (Some(failure), None) => Err(no_verdict(failure.replacen("the job", "it", 1) + "; see `checker_limits`")),
        }
    }

    /// Whether this is the objective that counts as claimed.
    fn is_claimed(&self, objective: f64) -> bool {
        let claimed = self.reply.outcome.objective;
        let mut printed = self.reply.objectives.iter().filter(|own| Some(own.value) == claimed);
        claimed.is_some_and(|claimed| agree(objective, claimed)) || printed.any(|own| is_printed_as(objective, own))
    }

    /// Takes the checker's objective for the claimed one, or makes the run invalid.
    fn accept(&mut self, Accepted { objective, metrics, solution }: Accepted) -> Option<&'static str> {
        let contradiction = objective.and_then(|objective| self.contradiction(objective));
        let is_claimed = objective.is_none_or(|objective| self.is_claimed(objective));
        let (outcome, sense) = (&mut self.reply.outcome, self.task.sense);
        outcome.solution = solution.or(outcome.solution.take());
        if let Some(contradiction) = contradiction {
            outcome.invalidate(contradiction);
            return None;
        }
        if outcome.status == Status::Unsolved || (outcome.objective.is_some() && !is_claimed) {
            outcome.status = Status::Feasible;
        }
        outcome.checked = objective.is_some() || outcome.objective.is_none();
        outcome.objective = objective.or(outcome.objective);
        outcome.bound = outcome.bound.map(|bound| objective.filter(|own| sense * own < sense * bound).unwrap_or(bound));
        outcome.metrics.extend(metrics);
        (!outcome.checked).then_some(NO_NUMBER)
    }

    /// Why a solution of this `cost` cannot be the one that the solver spoke of.
    fn contradiction(&self, cost: f64) -> Option<String> {
        let (Reply { outcome, objectives, bounds, is_cut_short, .. }, sense) = (&*self.reply, self.task.sense);
        let beats = |other: f64| sense * cost < sense * other && !agree(cost, other);
        // The limit may come between printing a value and writing its solution, in either order. And the variables may
        // pay for flows that their solution does not need.
        let is_explained = |claimed: f64| {
            self.is_claimed(cost)
                || (beats(claimed) && (*is_cut_short || self.reads_variables()))
                || (*is_cut_short && objectives.iter().any(|own| is_printed_as(cost, own)))
        };
        if let Some(claimed) = outcome.objective.filter(|&claimed| !is_explained(claimed)) {
            return Some(format!("the solution costs {cost}, not the claimed {claimed}"));
        }
        let slack = bounds.last().map_or(0.0, |bound| bound.slack);
        let bound = outcome.bound.filter(|&bound| beats(bound) && (cost - bound).abs() > slack)?;
        let side = if sense > 0.0 { "below" } else { "above" };
        Some(format!("the solution costs {cost}, {side} the claimed bound {bound}"))
    }
}
