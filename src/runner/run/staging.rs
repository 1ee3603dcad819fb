//! Makes jobs ready to run: their instances where they will read them, and their tickets.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use hublab_core::files::{has_content, write_with_mode};
use hublab_core::input::{Error, Result};
use hublab_core::models::problem_of;
use hublab_formats::milp::{self, Milp};
use hublab_formats::{Instance, Loader};

use super::outside::{Call, Judge, SCRATCH, SOLUTION, SOURCE, Task};
use super::ticket::{Ticket, Work};
use super::{Job, Planner, Study};
use crate::experiment::{Command, Engine, Input};

#[derive(Default)]
struct Needs {
    native: bool,
    /// Whether each copy of its MILP is negated.
    milps: BTreeSet<bool>,
}

fn is_named_lp(path: &Path) -> bool {
    path.to_string_lossy().to_lowercase().trim_end_matches(".gz").ends_with(".lp")
}

impl<P: Planner> Study<P> {
    pub fn stage(&self, jobs: &[Job]) -> Result<()> {
        self.keep_decisions()?;
        let mut needs: BTreeMap<usize, Needs> = BTreeMap::new();
        for job in jobs {
            let own = needs.entry(job.instance).or_default();
            if let Engine::Command(command) = &self.experiment.solvers[job.solver].engine {
                if command.uses("instance") && command.input == Input::Milp {
                    own.milps.insert(self.is_negated(job, command));
                } else {
                    own.native |= command.uses("instance");
                }
            }
        }
        let solvers = BTreeSet::from_iter(jobs.iter().map(|job| job.solver));
        solvers.iter().filter_map(|solver| self.sights.get(solver)).try_for_each(|sight| sight.stage(&self.store))?;
        let mut loader = Loader::default();
        for (index, needs) in needs {
            let instance = self.instance(index, &mut loader)?;
            if let Some(instance) = &instance {
                self.store.stage_instance(instance)?;
                if needs.native {
                    self.store.stage_native(&self.experiment.instances[index].digest, instance)?;
                }
            }
            for is_negated in needs.milps.into_iter().filter(|&own| !has_content(&self.milp_path(index, own))) {
                let milp = self.milp(index, instance.as_ref())?;
                let text = milp::to_portable_mps(&if is_negated { milp.negated() } else { milp });
                write_with_mode(&self.milp_path(index, is_negated), text.as_bytes(), 0o444)?;
            }
        }
        Ok(())
    }

    fn is_negated(&self, job: &Job, command: &Command) -> bool {
        command.only_minimizes && self.experiment.instances[job.instance].is_maximized
    }

    fn milp_path(&self, index: usize, is_negated: bool) -> PathBuf {
        let planned = &self.experiment.instances[index];
        let digest = self.source(index).filter(|_| planned.is_external()).map_or(&planned.digest, |file| &file.digest);
        self.store.milp_path(digest, is_negated)
    }

    fn milp(&self, index: usize, instance: Option<&Instance>) -> Result<Milp> {
        let planned = &self.experiment.instances[index];
        let Some(instance) = instance else {
            let changed =
                || Error::new(format!("the data of {} changed while hublab was running; run again", planned.label()));
            let path = &self.source(index).filter(|file| file.is_unchanged()).ok_or_else(changed)?.path;
            return milp::read(path);
        };
        let refused =
            |error| Error::new(format!("{}: {error}, or keep MILP solvers from it with `instances`", planned.label()));
        problem_of(instance)?.milp().map_err(refused)
    }

    pub fn ticket(&self, job: &Job) -> Ticket {
        let (planned, options) = (&self.experiment.instances[job.instance], job.setting.options.table());
        let (key, label, limits) = (job.key, job.label(&self.experiment), job.setting.limits);
        match &self.experiment.solvers[job.solver].engine {
            Engine::Method(method) => {
                let request = (planned.digest.clone(), method.clone(), options, job.seed);
                Ticket::of_method(key, label, request, limits, &self.store)
            }
            Engine::Command(command) => {
                let work = Work::Command(Box::new(self.task(job, command)));
                Ticket { key, label, settings: options.describe(""), limits, work }
            }
        }
    }

    fn task(&self, job: &Job, command: &Command) -> Task {
        let (planned, source) = (&self.experiment.instances[job.instance], self.source(job.instance));
        let (sight, is_negated) = (&self.sights[&job.solver], self.is_negated(job, command));
        let value_for = |input: Input, name: &str| match (name, source) {
            ("instance", _) if input == Input::Milp => self.milp_path(job.instance, is_negated).display().to_string(),
            ("instance", _) if !planned.is_external() => {
                self.store.native_path(&planned.digest, planned.model_name()).display().to_string()
            }
            ("instance" | "source", Some(_)) => SOURCE.into(),
            ("format", Some(file)) if input == Input::Native && is_named_lp(&file.path) => "lp".into(),
            ("sense", _) if is_negated && input == Input::Milp => "min".into(),
            ("solution", _) if job.parameter(&self.experiment, name).is_none() => SOLUTION.into(),
            ("scratch", _) if job.parameter(&self.experiment, name).is_none() => SCRATCH.into(),
            _ => job.value_of(&self.experiment, name),
        };
        let value_of = |name: &str| value_for(command.input, name);
        let judge = match (&command.checker, &command.reading.variables) {
            (_, Some(pattern)) if !planned.is_external() && command.input == Input::Milp => {
                Judge::Milp(planned.digest.clone(), pattern.clone())
            }
            _ if !planned.is_external() && command.input == Input::Native => Judge::Model(planned.digest.clone()),
            (Some(checker), _) if planned.is_external() => {
                let words = checker.template.fill(&|name| value_for(Input::Native, name));
                let call = Call { files: command.programs.checker.clone(), words, folder: checker.folder.clone() };
                Judge::Program(call, checker.limits(&job.setting.limits))
            }
            _ => Judge::Nobody,
        };
        Task {
            call: Call {
                files: command.programs.files.clone(),
                words: command.template.without(&|name| job.lacks(&self.experiment, name)).fill(&value_of),
                folder: command.folder.clone(),
            },
            stdin: command.stdin.as_ref().map(|stdin| stdin.fill(&value_of).concat()),
            view: sight.staged.clone(),
            source: source.map(|file| sight.locate(file)),
            has_copy: planned.is_external() && command.input == Input::Milp,
            reading: command.reading.clone(),
            has_terminal: command.has_terminal,
            knows_limit: command.uses("time") || command.uses("whole_time"),
            sense: planned.sense(),
            sign: if is_negated { -1.0 } else { 1.0 },
            judge,
            version: command.programs.version.clone(),
        }
    }
}
