//! An experiment together with its result folder.

use std::collections::{BTreeMap, HashSet};
use std::path::{Path, PathBuf};

use super::schedule::{self, Knowledge, Schedule};
use super::ticket::{Ticket, Work};
use super::worker::Request;
use super::{Job, JobKey, Record, Store};
use crate::experiment::{Engine, Experiment, Subject};
use crate::input::{Error, Result, Value};
use crate::instance::{Instance, Loader};

pub struct Study {
    pub experiment: Experiment,
    pub out: PathBuf,
    pub store: Store,
    pub schedule: Schedule,
    known: Knowledge,
}

impl Study {
    /// Writes nothing.
    pub fn open(experiment: Experiment, out: &Path) -> Result<Self> {
        let mut study = Self {
            experiment,
            out: out.to_owned(),
            store: Store::open(out)?,
            schedule: Schedule::default(),
            known: Knowledge::default(),
        };
        study.refresh()?;
        Ok(study)
    }

    /// Reads new records, and schedules what follows from them.
    pub fn refresh(&mut self) -> Result<()> {
        self.schedule = Schedule::default();
        self.schedule = schedule::build(&self.experiment, &self.out, &self.store, &mut self.known)?;
        Ok(())
    }

    pub fn record(&self, job: &Job) -> Option<&Record> {
        self.known.records.get(&job.key)
    }

    /// The jobs without a record; of those that share a key, only the first.
    pub fn pending(&self) -> Vec<Job> {
        let mut seen = HashSet::new();
        self.schedule.jobs.iter().filter(|job| self.record(job).is_none() && seen.insert(job.key)).cloned().collect()
    }

    /// Removes the records of failed and invalid runs, so that they run again.
    pub fn forget_faults(&mut self) -> Result<()> {
        let faults: Vec<JobKey> = self
            .known
            .records
            .iter()
            .filter(|(_, record)| record.outcome.status.is_fault())
            .map(|(key, _)| *key)
            .collect();
        for key in &faults {
            self.store.forget(*key)?;
            self.known.records.remove(key);
        }
        self.refresh()
    }

    /// Reads an instance again. `None` for an external problem.
    pub fn instance(&self, index: usize, loader: &mut Loader) -> Result<Option<Instance>> {
        let planned = &self.experiment.instances[index];
        let Subject::Model(_, recipe) = &planned.subject else { return Ok(None) };
        let (_, instance) = recipe.resolve(loader)?;
        if instance.digest() != planned.digest {
            return Err(Error::new(format!(
                "the data of {} changed while hublab was running; run again",
                planned.label()
            )));
        }
        Ok(Some(instance))
    }

    /// Copies the jobs' instances into the store.
    pub fn stage(&self, jobs: &[Job]) -> Result<()> {
        let mut needs_native = BTreeMap::new();
        for job in jobs {
            let is_command = matches!(&self.experiment.solvers[job.solver].engine, Engine::Command(command) if command.placeholders().any(|name| name == "instance"));
            *needs_native.entry(job.instance).or_insert(false) |= is_command;
        }
        let mut loader = Loader::default();
        for (index, needs_native) in needs_native {
            if let Some(instance) = self.instance(index, &mut loader)? {
                self.store.save_instance(&instance)?;
                if needs_native {
                    self.store.save_native(&self.experiment.instances[index].digest, &instance)?;
                }
            }
        }
        Ok(())
    }

    pub fn ticket(&self, job: &Job) -> Ticket {
        let (planned, options) = (&self.experiment.instances[job.instance], job.setting.options.table());
        let work = match &self.experiment.solvers[job.solver].engine {
            Engine::Method(method) => Work::Method(Request {
                out: self.store.out().to_owned(),
                instance: planned.digest.clone(),
                method: method.clone(),
                options: Value::from(options.clone()).to_string(),
                seed: job.seed,
            }),
            Engine::Command(command) => {
                let (source, instance) = match &planned.subject {
                    Subject::External(file) => (file.as_ref(), None),
                    Subject::Model(..) => {
                        (planned.file().and_then(|path| self.known.sources.get(path)), Some(planned.digest.clone()))
                    }
                };
                let arguments = command.arguments(&|name| match (name, source, &instance) {
                    ("instance", _, Some(digest)) => self.store.native_path(digest).display().to_string(),
                    ("instance" | "source", Some(file), _) => file.path.display().to_string(),
                    _ => job.value_of(&self.experiment, name),
                });
                Work::Command {
                    files: command.files.iter().chain(source).cloned().collect(),
                    arguments: command.template[..1].iter().cloned().chain(arguments).collect(),
                    folder: command.folder.clone(),
                    capture: command.capture.clone(),
                    instance,
                }
            }
        };
        Ticket {
            key: job.key,
            label: job.label(&self.experiment),
            settings: options.describe(""),
            limits: job.setting.limits,
            work,
        }
    }
}
