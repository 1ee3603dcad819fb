//! One job of an outside solver: started, read and checked.

mod checking;
mod place;
mod reply;
mod stream;
mod task;
mod trace;
mod trace_points;

use std::fs::File;

use hublab_core::input::{Error, Result};
use hublab_core::privacy::with_home;
use hublab_core::{Outcome, Progress};
use itertools::Itertools;

use super::attempt::{Abort, Attempt, Executor, not_started};
use super::process::{Finished, Options, Sigterm};
use crate::experiment::restore_names;
use crate::store::JobKey;
use checking::Check;
use place::no_room;
use reply::{Evidence, REACTION_SECONDS};
use stream::{Found, Stream};
use task::{JobFiles, is_written, start_of};

pub use place::Place;
pub use stream::EVALUATIONS;
pub use task::{Call, Checker, SCRATCH, SOLUTION, SOURCE, Task};

/// Solvers put their verdict at the top of the solution file, often with more digits than in their log.
const SOLUTION_HEADER: u64 = 1024;

/// A solver whose every value is worse than the one before most likely optimises the other way.
fn worsening(trace: &[Progress], sense: f64) -> Option<String> {
    let scores = Vec::from_iter(trace.iter().filter_map(|point| Some(sense * point.objective?)).dedup());
    let remedy = if sense > 0.0 {
        "if higher is better, write `maximize = true` at the top"
    } else {
        "if lower is better, remove `maximize`"
    };
    (scores.len() > 2 && scores.is_sorted()).then(|| format!("wrong way: its objective only ever got worse; {remedy}"))
}

impl Task {
    pub fn run(&self, key: JobKey, executor: &Executor<'_>, attempt: &mut Attempt) -> Result<Outcome, Abort> {
        let checker = if let Some(Checker::Program(call, _)) = &self.checker { call.files.as_slice() } else { &[] };
        let (view, folder, source) = (self.view.clone(), self.call.folder.clone(), self.source.clone());
        let place = Place { view, folder, source, files: [&self.call.files, checker].concat() };
        let needs_private = self.call.uses(SOLUTION) || self.call.uses(SCRATCH) || self.has_checking_program();
        place.run(key, needs_private, executor, attempt, |files, attempt| self.answer(files, executor, attempt))
    }

    fn answer(&self, files: &JobFiles, executor: &Executor<'_>, attempt: &mut Attempt) -> Result<Outcome, Abort> {
        let (finished, outputs) = &self.solve(files, executor, attempt)?;
        if let Some(source) = self.source.as_ref().filter(|_| self.is_renamed) {
            [&files.solution, &files.snapshot].iter().try_for_each(|file| restore_names(file, &source.path))?;
        }
        let has_solution_file = self.checker.is_some() && is_written(&files.solution);
        let evidence = Evidence { finished, outputs, reading: &self.reading, sense: self.sense, has_solution_file };
        let mut reply = evidence.read().map_err(Abort::Failed)?;
        let (log, found_by) = (&mut attempt.log, finished.seconds);
        let mut check = Check { task: self, finished, files, executor, log, reply: &mut reply, found_by };
        let (unchecked, found_by) = (check.run()?, check.found_by);
        let unknown = reply.heed_own_status();
        let trace = trace::of(&reply.outcome, [&reply.objectives, &reply.bounds], reply.cutoff, found_by);
        let Outcome { status, objective, .. } = reply.outcome;
        let unmatched = (status.has_solution() && objective.is_none() && self.reading.captures("objective"))
            .then(|| format!("no objective: the run is {status}, but the `capture` pattern found none"));
        attempt.caution = attempt.caution.take().or(unknown).or(unchecked.map(String::from)).or(unmatched);
        attempt.caution = attempt.caution.take().or_else(|| worsening(&trace, self.sense));
        Ok(Outcome { trace, ..reply.outcome })
    }

    /// Runs the solver, and returns what was found in its standard output and its standard error.
    fn solve(
        &self,
        files: &JobFiles,
        executor: &Executor<'_>,
        attempt: &mut Attempt,
    ) -> Result<(Finished, [Found; 2]), Abort> {
        let cutoff = attempt.limits.time.map_or(f64::INFINITY, |limit| limit + REACTION_SECONDS);
        let stream = || Stream::new(&self.reading, [self.sign, self.sense], cutoff).map_err(Error::new);
        let mut streams = [stream()?, stream()?];
        streams[0].copy =
            (self.has_checking_program() && !self.call.uses(SOLUTION)).then(|| File::create(&files.output));
        let open = |name: &String| {
            let path = files.folder.path(&self.call.folder).join(files.fill(&with_home(name), &files.solution));
            File::open(&path).map_err(|error| not_started(format!("`stdin` cannot read {}: {error}", path.display())))
        };
        let snapshot = || _ = is_written(&files.solution).then(|| std::fs::copy(&files.solution, &files.snapshot));
        let options = Options {
            sigterm: if self.knows_limit { Sigterm::BeforeDeadline } else { Sigterm::AtLimit },
            at_limit: Some(&snapshot),
            listener: Some(&mut |index, bytes, seconds| streams[index].feed(bytes, seconds)),
            stdin: self.stdin.as_ref().map(open).transpose()?,
            has_terminal: self.has_terminal,
            ..Options::default()
        };
        let command = self.call.command(files, &files.solution);
        let finished = attempt.run(executor, command, options, &self.reading.exit_codes)?;
        let header = self.reading.variables.as_ref().map(|_| start_of(&files.solution, SOLUTION_HEADER));
        let header = header.as_ref().and_then(|text| Some((text.rsplit_once('\n')?.0, finished.seconds)));
        let was_cut_off = finished.was_stopped() && finished.exit_code() != Some(0);
        let found = [streams[0].finish(was_cut_off, header), streams[1].finish(was_cut_off, None)];
        streams[0].copy.take().transpose().map_err(no_room)?;
        Ok((finished, found))
    }
}
