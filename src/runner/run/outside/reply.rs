//! Reads what an outside solver claims from its output and its exit code.

use hublab_core::{Outcome, Status, Stop, agree};
use serde_json::{Map, Value as Json};

use super::stream::Found;
use super::trace_points::{TracePoint, is_none, is_result, last_in_time};
use crate::experiment::{Reading, usual_grace};
use crate::run::process::{Ending, Finished};

/// The gap at which most solvers stop by default, with a margin for their ways of measuring it.
const WIDEST_PROOF: f64 = 1.01e-4;
/// A value with fewer decimals than this has most likely had its zeros dropped, and is exact.
const FINE_PRINT: f64 = 1e-6;
const MOST_FIGURES: usize = 100;
/// What a solver prints this soon after its limit is its answer to SIGTERM.
pub const REACTION_SECONDS: f64 = 0.05;
const NO_OBJECTIVE: &str =
    "the output has no `objective`; print it in the last line's JSON, or check the `capture` pattern";
const NO_STATUS: &str =
    "the solver gave no objective, and nothing in `statuses` or `exit_codes` fits its run; see its log";

#[derive(Default)]
pub struct Reply {
    pub outcome: Outcome,
    /// Whether anything gave the status, which otherwise follows from the objective.
    pub has_status: bool,
    /// A status that is none of ours.
    pub own_status: Option<String>,
    /// Every objective and every bound that it printed, in time or not.
    pub objectives: Vec<TracePoint<f64>>,
    pub bounds: Vec<TracePoint<f64>>,
    /// What it printed after this moment was not in time.
    pub cutoff: f64,
    /// The limit ended it, or it ran on beyond its grace.
    pub is_cut_short: bool,
}

/// A finished job, and how to read it.
pub struct Evidence<'a> {
    pub finished: &'a Finished,
    pub outputs: &'a [Found; 2],
    pub reading: &'a Reading,
    pub sense: f64,
    /// It left a solution file that can be checked, so it need print nothing.
    pub has_solution_file: bool,
}

fn numbers(all: &[TracePoint]) -> Vec<TracePoint<f64>> {
    all.iter().filter(|own| !is_none(&own.value)).filter_map(|own| Some(own.with(own.value.as_f64()?))).collect()
}

impl Evidence<'_> {
    /// A solver that ends within the usual grace was only saying its last words, so they all count.
    fn cutoff(&self) -> f64 {
        let is_late = |limit: &f64| {
            self.finished.ending == Ending::Overran || self.finished.seconds > limit + usual_grace(*limit)
        };
        self.finished.limits.time.filter(is_late).map_or(f64::INFINITY, |limit| limit + REACTION_SECONDS)
    }

    fn has_reached_limit(&self) -> bool {
        self.finished.was_stopped() || self.finished.limits.time.is_some_and(|limit| self.finished.seconds >= limit)
    }

    /// The JSON of the last line; at the limit, that of the last result in time.
    fn fields(&self, cutoff: f64, is_cut_short: bool) -> Result<Map<String, Json>, String> {
        let Found { results, last_line: last, .. } = &self.outputs[0];
        let in_time = last_in_time(results, cutoff).filter(|_| is_cut_short).map(|own| &own.value);
        match (in_time.or(last.as_ref().and_then(|line| line.1.as_ref())), last) {
            (Some(object), _) => Ok(Map::clone(object)),
            _ if !self.reading.is_json() || self.has_solution_file => Ok(Map::new()),
            (None, None) if self.finished.was_stopped() => {
                Err(self.overrun() + "; if it buffers what it prints, set `terminal = true`")
            }
            _ if self.finished.was_stopped() => Err(self.overrun()),
            (None, None) => Err("the solver printed nothing; its last line must be JSON with `objective`".into()),
            (None, Some((line, _))) => Err(format!("the last line of output is not a JSON object: {line}")),
        }
    }

    fn overrun(&self) -> String {
        let limit = self.finished.limits.time.unwrap_or_default();
        self.finished.failure().unwrap_or(format!("the job overran its time limit of {limit} s, and gave no result"))
    }

    /// What the patterns or else the exit code say, with the words to show for it. A failure outweighs all.
    fn told_status(&self) -> Result<Option<(Status, String)>, String> {
        let last = self.outputs.iter().filter_map(|output| output.status.clone());
        let matched = last.max_by(|a, b| a.seconds.total_cmp(&b.seconds).then(a.end.cmp(&b.end))).map(|found| {
            // CBC, for one, calls a problem infeasible when its time runs out in presolve.
            let is_late = self.finished.limits.time.is_some_and(|limit| found.seconds > limit);
            match found.value {
                (status, line) if is_late && status.is_proof() => {
                    (Status::Unsolved, format!("after the time limit: {line}"))
                }
                told => told,
            }
        });
        let listed = self.reading.exit_codes.iter().find(|listed| Some(listed.0) == self.finished.exit_code());
        let coded = listed.map(|(code, status)| (*status, format!("exit code {code}")));
        match self.finished.failure() {
            Some(failure) if coded.is_none() && !self.finished.was_stopped() => Err(failure),
            _ if coded.as_ref().is_some_and(|coded| coded.0.is_fault()) => Ok(coded),
            _ => Ok(matched.or(coded)),
        }
    }

    pub fn read(&self) -> Result<Reply, String> {
        let (told, cutoff) = (self.told_status()?, self.cutoff());
        let is_cut_short = self.finished.was_stopped() || cutoff.is_finite();
        let mut fields = self.fields(cutoff, is_cut_short)?;
        let (mut objectives, mut bounds) = (numbers(&self.outputs[0].objectives), numbers(&self.outputs[0].bounds));
        for (index, (name, _)) in self.reading.capture.iter().enumerate() {
            let all = self.outputs.iter().map(|output| &output.captured[index]).find(|all| !all.is_empty());
            let Some((all, last)) = all.and_then(|all| Some((all, last_in_time(all, cutoff)?))) else { continue };
            fields.insert(name.clone(), last.value.clone());
            match name.as_str() {
                "objective" => objectives = numbers(all),
                "bound" => bounds = numbers(all),
                _ => {}
            }
        }
        if bounds.first().is_some_and(|first| first.seconds > cutoff)
            && objectives.first().is_some_and(|first| first.seconds <= cutoff)
        {
            fields.remove("bound");
        }
        if !is_result(&fields) && told.is_none() && !self.has_solution_file {
            let has_statuses = !(self.reading.statuses.is_empty() && self.reading.exit_codes.is_empty());
            if self.reading.is_json() && self.finished.was_stopped() {
                return Err(self.overrun());
            } else if self.reading.is_json() || !self.has_reached_limit() {
                return Err(if has_statuses { NO_STATUS } else { NO_OBJECTIVE }.into());
            }
        }
        let has_none = fields.get("objective").is_some_and(is_none) && !self.has_solution_file;
        let mut reply = Reply { objectives, bounds, cutoff, is_cut_short, ..claims(fields, self.finished.seconds)? };
        if let Some(told) = told {
            self.heed(told, &mut reply)?;
        }
        if has_none && reply.outcome.status.has_solution() && reply.outcome.solution.is_none() {
            reply.outcome.status = Status::Unsolved;
        }
        reply.doubt_wide_gap();
        if self.has_reached_limit() && !reply.outcome.status.is_proof() {
            reply.outcome.stop = Some(Stop::Time);
        }
        Ok(reply)
    }

    fn heed(&self, (status, words): (Status, String), reply: &mut Reply) -> Result<(), String> {
        let is_bound_older = reply.bounds.last().map(|own| own.end) < reply.objectives.last().map(|own| own.end);
        let outcome = &mut reply.outcome;
        let has_result = outcome.objective.is_some() || outcome.solution.is_some();
        (reply.has_status, reply.own_status) = (true, None);
        (outcome.status, outcome.message) =
            (status, (!status.has_solution() && status != Status::Infeasible).then_some(words.clone()));
        match status {
            Status::Failed | Status::Invalid => return Err(format!("the solver reports its run as {status}: {words}")),
            Status::Unsolved if has_result => outcome.status = Status::Feasible,
            Status::Feasible if !has_result && self.reading.captures("objective") && self.has_reached_limit() => {
                outcome.status = Status::Unsolved;
            }
            Status::Infeasible if has_result => {
                let remedy = "check the `capture` pattern";
                outcome.invalidate(format!("the solver says `infeasible` ({words}), but gives an objective; {remedy}"));
            }
            Status::Infeasible | Status::Unbounded => {
                (outcome.objective, outcome.bound, outcome.solution) = (None, None, None)
            }
            // A bound from before the last solution is a report of progress, and no longer the solver's best.
            Status::Optimal if self.reading.captures("bound") && is_bound_older => {
                // It is known no better than it was printed.
                let slack = reply.objectives.last().map_or(0.0, |own| own.slack);
                let widened = |own: f64| {
                    if slack > FINE_PRINT || agree(own, own + 2.0 * slack) { own } else { own - self.sense * slack }
                };
                outcome.bound = outcome.objective.map(widened);
            }
            _ => {}
        }
        Ok(())
    }
}

impl Reply {
    /// A solver that is told to stop at a gap still says `optimal`.
    fn doubt_wide_gap(&mut self) {
        let slack: f64 = [&self.objectives, &self.bounds].iter().filter_map(|all| Some(all.last()?.slack)).sum();
        let outcome = &mut self.outcome;
        if let Outcome { status: Status::Optimal, objective: Some(objective), bound: Some(bound), .. } = *outcome
            && (objective - bound).abs() > WIDEST_PROOF * objective.abs() + 2.0 * slack + 1e-6
        {
            outcome.status = Status::Feasible;
            outcome.message = Some(format!("the solver says `optimal`, but its bound is only {bound}"));
        }
    }

    /// A status in a solver's own words vouches for nothing, so its objective counts only if the checker has passed its
    /// solution. Returns a caution if a value was set aside.
    pub fn heed_own_status(&mut self) -> Option<String> {
        let outcome = &mut self.outcome;
        let status = self.own_status.as_ref().filter(|_| !outcome.status.is_fault())?;
        outcome.message = Some(format!("the solver's own status: {status}"));
        outcome.bound = outcome.bound.filter(|_| outcome.checked);
        if outcome.checked || outcome.status == Status::Unsolved {
            return None;
        }
        outcome.status = Status::Unsolved;
        outcome.metrics.extend(outcome.objective.take().map(|objective| ("claimed_objective".into(), objective)));
        let remedy = "print `optimal`, `feasible`, `infeasible`, `unsolved` or `failed`";
        Some(format!("unknown status `{status}`: its objective does not count; {remedy}"))
    }
}

fn claims(mut fields: Map<String, Json>, seconds: f64) -> Result<Reply, String> {
    let mut take = |key: &str| fields.remove(key).filter(|value| !value.is_null());
    let mut number = |key: &str| {
        let wrong = |value: &Json| format!("`{key}` must be a number, not {:.80}", value.to_string());
        take(key).filter(|own| !is_none(own)).map(|own| own.as_f64().ok_or_else(|| wrong(&own))).transpose()
    };
    let (objective, bound, own_seconds) = (number("objective")?, number("bound")?, number("seconds").ok().flatten());
    let solution = take("solution");
    let has_result = objective.is_some() || solution.is_some();
    let claimed = take("status").map(|status| status.as_str().map_or_else(|| status.to_string(), str::to_lowercase));
    let known = claimed.as_ref().and_then(|own| Status::named(own.trim()));
    let has_status = claimed.is_some();
    let own_status = claimed.filter(|_| known.is_none()).map(|status| format!("{status:.100}"));
    let mut outcome = Outcome { objective, bound, seconds, solution, ..Outcome::default() };
    match known {
        Some(status @ (Status::Failed | Status::Invalid)) => {
            return Err(format!("the solver reports its run as {status}"));
        }
        Some(status @ (Status::Infeasible | Status::Unsolved)) if has_result => {
            outcome.invalidate(format!("the solver says `{status}`, but gives an objective"));
        }
        Some(Status::Unbounded) => outcome = Outcome { status: Status::Unbounded, seconds, ..Outcome::default() },
        Some(status) => outcome.status = status,
        None => outcome.status = if has_result { Status::Feasible } else { Status::Unsolved },
    }
    let figures = fields.into_iter().filter_map(|(name, value)| Some((name, value.as_f64()?))).take(MOST_FIGURES);
    outcome.metrics = figures.chain(own_seconds.map(|seconds| ("reported_seconds".into(), seconds))).collect();
    Ok(Reply { outcome, has_status, own_status, ..Reply::default() })
}
