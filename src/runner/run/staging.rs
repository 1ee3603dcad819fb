//! Makes jobs ready to run: their instances where they will read them, and their specifications.

use std::collections::{BTreeMap, BTreeSet};

use hublab_core::files::{has_content, write_with_mode};
use hublab_core::input::Result;
use hublab_core::instance::Location;
use hublab_formats::Loader;

use super::outside::{Call, Checker, Place, SCRATCH, SOLUTION, SOURCE, Task};
use super::spec::{JobSpec, Work};
use super::{Job, Planner, Study};
use crate::experiment::{Command, Engine, Export, Input};

impl<P: Planner> Study<P> {
    pub(super) fn stage<'j>(&self, jobs: impl IntoIterator<Item = &'j Job>) -> Result<()> {
        self.keep_decisions()?;
        let (mut exports, mut solvers) = (BTreeMap::<usize, BTreeSet<Export>>::new(), BTreeSet::new());
        for job in jobs {
            let own = exports.entry(job.instance).or_default();
            if let Engine::Command(command) = &self.experiment.solvers[job.solver].engine {
                let export = command.export(&self.experiment.instances[job.instance]);
                own.extend(export.filter(|_| command.uses("instance")));
            }
            solvers.insert(job.solver);
        }
        solvers.iter().filter_map(|solver| self.views.get(solver)).try_for_each(|view| view.stage(&self.store))?;
        let mut loader = Loader::default();
        for (index, exports) in exports {
            let (planned, instance) = (&self.experiment.instances[index], self.instance(index, &mut loader)?);
            instance.iter().try_for_each(|instance| self.store.stage_instance(instance))?;
            for export in exports {
                let path = self.store.staged(&export.file_name(planned));
                // A native file is quickly written afresh.
                if export == Export::Native || !has_content(&path) {
                    write_with_mode(&path, export.text(planned, instance.as_ref())?.as_bytes(), 0o444)?;
                }
            }
        }
        Ok(())
    }

    pub(super) fn spec(&self, job: &Job) -> JobSpec {
        let (planned, options) = (&self.experiment.instances[job.instance], job.setting.options.table());
        let (key, label, limits) = (job.key, job.label(&self.experiment), job.setting.limits);
        match &self.experiment.solvers[job.solver].engine {
            Engine::Method(method) => {
                let request = (planned.digest.clone(), method.clone(), options, job.seed);
                let spec = JobSpec::of_method(key, label, request, limits, &self.store);
                let (Work::Method(request), Some(evaluator)) = (&spec.work, self.experiment.evaluator_of(job.instance))
                else {
                    return spec;
                };
                let (view, folder, files) =
                    (&self.views[&job.solver], evaluator.folder.clone(), evaluator.programs.files.clone());
                let source = self.source(job.instance).map(|file| view.locate(file));
                let place = Place { view: view.staged.clone(), folder, files, source };
                JobSpec { work: Work::Evaluated(request.clone(), place.into()), ..spec }
            }
            Engine::Command(command) => {
                let work = Work::Command(Box::new(self.task(job, command)));
                JobSpec { key, label, settings: options.describe(""), limits, work }
            }
        }
    }

    /// A placeholder's value for a program that gets this export of the instance.
    fn fill(&self, job: &Job, export: Option<Export>, name: &str) -> String {
        let (planned, source) = (&self.experiment.instances[job.instance], self.source(job.instance));
        match (name, export) {
            ("instance", Some(export)) => self.store.staged(&export.file_name(planned)).display().to_string(),
            ("instance" | "source", _) if source.is_some() => SOURCE.into(),
            ("sense", Some(export)) if export.is_negated() => "min".into(),
            _ if job.parameter(&self.experiment, name).is_some() => job.value_of(&self.experiment, name),
            ("format", None | Some(Export::Native)) => planned.format(source.map(|file| &*file.path)).into(),
            ("solution", _) => SOLUTION.into(),
            ("scratch", _) => SCRATCH.into(),
            _ => job.value_of(&self.experiment, name),
        }
    }

    fn task(&self, job: &Job, command: &Command) -> Task {
        let (planned, view) = (&self.experiment.instances[job.instance], &self.views[&job.solver]);
        let export = command.export(planned);
        let checker = if planned.is_external() {
            command.checker.as_ref().map(|checker| {
                let words = checker.template.fill(&|name| self.fill(job, None, name));
                let call = Call { files: command.programs.checker.clone(), words, folder: checker.folder.clone() };
                Checker::Program(call, checker.limits(&job.setting.limits))
            })
        } else if command.input == Input::Native {
            Some(Checker::Model(planned.digest.clone()))
        } else {
            command.reading.variables.clone().map(|pattern| Checker::Variables(planned.digest.clone(), pattern))
        };
        let value_of = |name: &str| self.fill(job, export, name);
        let words = command.words(&job.setting.given, &|name| job.lacks(&self.experiment, name), &value_of);
        Task {
            call: Call { files: command.programs.files.clone(), words, folder: command.folder.clone() },
            stdin: command.stdin.as_ref().map(|stdin| stdin.fill(&value_of).concat()),
            view: view.staged.clone(),
            source: self.source(job.instance).map(|file| view.locate(file)),
            is_renamed: planned.is_external() && export.is_some(),
            reading: command.reading.clone(),
            has_terminal: command.has_terminal,
            knows_limit: command.uses("time") || command.uses("whole_time"),
            sense: planned.sense(),
            sign: if export.is_some_and(Export::is_negated) { -1.0 } else { 1.0 },
            checker,
            version: command.programs.version.clone(),
            evaluator: self.experiment.evaluator_of(job.instance).map(|evaluator| Location {
                folder: evaluator.folder.clone(),
                file: self.source(job.instance).map(|file| file.path.clone()).unwrap_or_default(),
            }),
        }
    }
}
