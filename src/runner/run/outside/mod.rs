//! One job of an outside solver: started, read and checked.

mod checking;
mod reply;
mod stream;
mod task;
mod trace;
mod trace_points;

use std::fs::File;
use std::path::Path;

use hublab_core::Outcome;
use hublab_core::input::{Error, Result, warn};
use hublab_core::privacy::with_home;

use super::attempt::{Abort, Attempt, Executor, not_started};
use super::process::{Finished, Options, Sigterm};
use crate::disk::read_json;
use crate::experiment::{View, WorkingFolder, restore_names};
use crate::store::JobKey;
use checking::Check;
use reply::{Evidence, REACTION_SECONDS};
use stream::{Found, Stream};
use task::{JobFiles, is_written, start_of};

pub use task::{Call, Checker, SCRATCH, SOLUTION, SOURCE, Task};

/// Solvers put their verdict at the top of the solution file, often with more digits than in their log.
const SOLUTION_HEADER: u64 = 1024;

fn postpone(changed: &Path) -> Abort {
    let remedy = "run again, or add it to `ignore` if the jobs write it";
    warn(Error::file(changed, format!("changed after its jobs were planned, so they do not count; {remedy}")));
    Abort::Postponed
}

fn no_room(error: std::io::Error) -> Error {
    Error::new(format!("cannot make a job's files: {error}; set TMPDIR to a folder with room"))
}

impl Task {
    /// The job counts only if, from its start to its end, its files were those of its key.
    pub fn run(&self, key: JobKey, executor: &Executor<'_>, attempt: &mut Attempt) -> Result<Outcome, Abort> {
        if executor.cache().outdated_views.contains(&self.view) {
            return Err(Abort::Postponed);
        }
        let checker = if let Some(Checker::Program(call, _)) = &self.checker { call.files.as_slice() } else { &[] };
        let keyed = || self.call.files.iter().chain(checker).chain(&self.source);
        let versions: Vec<_> =
            keyed().map(|file| file.version().ok_or_else(|| postpone(&file.path))).collect::<Result<_, _>>()?;

        let files = self.prepare(executor)?;
        attempt.root = files.folder.root();
        let answer = self.answer(&files, executor, attempt);
        if let Err(Abort::Paused | Abort::Postponed | Abort::Fatal(_)) = answer {
            return answer;
        }
        attempt.read = self.clean_up(files.folder, key, executor)?;
        let edited = keyed().zip(versions).find(|(file, version)| file.version() != Some(*version));
        edited.map_or(answer, |(file, _)| Err(postpone(&file.path)))
    }

    fn prepare(&self, executor: &Executor<'_>) -> Result<JobFiles> {
        let idle = executor.cache().idle_folders.extract_if(.., |idle| idle.0 == self.view).next();
        let folder = match idle {
            Some((_, folder)) => folder,
            None => {
                let gone = |_| Error::file(&self.view, "is gone or damaged; run the experiment again");
                let view = read_json::<View>(&self.view).map_err(gone)?.into();
                executor.watchdog.private_folder().and_then(|root| WorkingFolder::new(view, root)).map_err(no_room)?
            }
        };
        let is_needed = self.call.uses(SOLUTION) || self.call.uses(SCRATCH) || self.has_checking_program();
        let private = is_needed.then(|| executor.watchdog.private_folder()).transpose();
        private.and_then(|private| JobFiles::new(folder, self.source.as_ref(), private)).map_err(no_room)
    }

    /// Leaves the working folder to the next job, and returns the names of the files that this one read.
    fn clean_up(&self, mut folder: WorkingFolder, key: JobKey, executor: &Executor<'_>) -> Result<Vec<String>, Abort> {
        let unkept = |error| Error::file(&self.call.folder, format!("cannot keep what a job wrote: {error}"));
        let accesses = folder.clear(&format!("{key:.12}")).map_err(unkept)?;
        executor.cache().idle_folders.push((self.view.clone(), folder));
        accesses.reached.iter().try_for_each(|name| executor.store.note_reached(name))?;
        if accesses.outdated.is_none() && accesses.reached.is_empty() {
            return Ok(accesses.read);
        }
        executor.cache().outdated_views.insert(self.view.clone());
        Err(accesses.outdated.map_or(Abort::Postponed, |path| postpone(&path)))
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
