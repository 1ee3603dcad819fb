//! An experiment as it was resolved: all that it read from other files, so that a result folder needs none of them.
//!
//! Stores keep these types as JSON: a new field needs a default, and an old one keeps its meaning.

use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use hublab_core::input::{Error, Result, Table};
use hublab_core::models;
use hublab_core::privacy::with_home;
use hublab_formats::catalogue::Dataset;
use serde::{Deserialize, Serialize};

use super::outputs::KeptJoins;
use super::outside::Programs;
use super::{Engine, Experiment, HashedFile, InstanceSet, Planned, Point, Sources, Subject};
use crate::disk::absolute;

#[derive(Default, Clone, Serialize, Deserialize)]
#[serde(default)]
pub struct Archive {
    pub path: PathBuf,
    pub sources: Sources,
    pub profiles: Vec<String>,
    instances: Vec<KeptInstance>,
    /// The lists of node names, each once.
    names: Vec<Vec<String>>,
    /// By the solver's place in the file.
    pub programs: BTreeMap<usize, Programs>,
    pub joins: KeptJoins,
    #[serde(rename = "borrowed")]
    pub inputs: ExternalInputs,
    /// The id of the build that wrote this, whose runs come first.
    #[serde(rename = "edition")]
    pub build: String,
    /// Where the result folder was.
    pub out: PathBuf,
    /// The fields whose names are the user's, if the experiment has them too.
    pub yielded: Vec<String>,
}

/// What scheduling reads from outside the result folder.
#[derive(Default, Clone, Serialize, Deserialize)]
#[serde(default)]
pub struct ExternalInputs {
    /// Instances' files with their checksums, by their absolute paths.
    pub files: BTreeMap<PathBuf, HashedFile>,
    /// The settings that other experiments tuned, by the name of the solver that uses them.
    pub tuned: BTreeMap<String, Table>,
    /// By a command's place in the file: the view that it has, and then the earlier ones, newest first.
    pub views: BTreeMap<usize, Vec<KnownView>>,
}

/// A view that jobs ran under, compared with the present one.
#[derive(Default, Clone, Serialize, Deserialize)]
#[serde(default)]
pub struct KnownView {
    pub id: String,
    /// The digests of the names of the files that have changed since. A run that read one is stale.
    pub changed: BTreeSet<String>,
    /// A file has come since, which a run may have looked for.
    pub is_outgrown: bool,
}

#[derive(Default, Clone, Serialize, Deserialize)]
#[serde(default)]
struct KeptInstance {
    name: String,
    set: usize,
    source: usize,
    point: Point,
    params: Table,
    model: String,
    file: Option<PathBuf>,
    digest: String,
    /// If it is not `digest`.
    #[serde(skip_serializing_if = "Option::is_none")]
    problem: Option<String>,
    scalars: Table,
    supplied: Option<f64>,
    is_maximized: bool,
    is_raw_lp: bool,
    names: Option<usize>,
}

impl ExternalInputs {
    /// The file as it was when first asked for.
    pub fn file(&mut self, path: &Path) -> Result<&HashedFile> {
        Ok(match self.files.entry(absolute(path)) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(place) => place.insert(HashedFile::new(path)?),
        })
    }

    pub fn known_file(&self, path: &Path) -> Option<&HashedFile> {
        self.files.get(&absolute(path))
    }
}

impl Archive {
    pub fn new(experiment: &Experiment, mut inputs: ExternalInputs, build: String, out: &Path) -> Result<Self> {
        let (mut names, mut places) = (Vec::new(), HashMap::new());
        let mut instances = Vec::new();
        for planned in &experiment.instances {
            match (&planned.subject, planned.file()) {
                (Subject::External(Some(file)), _) => drop(inputs.files.insert(file.path.clone(), file.clone())),
                (_, Some(path)) => drop(inputs.file(path)?),
                (_, None) => {}
            }
            let place = planned.names.as_ref().map(|own| {
                *places.entry(own).or_insert_with(|| {
                    names.push(own.to_vec());
                    names.len() - 1
                })
            });
            instances.push(KeptInstance::new(planned, place));
        }
        let programs = experiment.solvers.iter().enumerate().filter_map(|(index, solver)| match &solver.engine {
            Engine::Command(command) => Some((index, command.programs.clone())),
            Engine::Method(_) => None,
        });
        let joins = (experiment.tables.iter())
            .filter_map(|table| Some((table.settings.text("name").to_owned(), table.join.as_ref()?.lines.clone())));
        Ok(Self {
            path: absolute(&experiment.path),
            sources: experiment.sources.clone(),
            profiles: experiment.profiles.clone(),
            instances,
            names,
            programs: programs.collect(),
            joins: joins.collect(),
            inputs,
            build,
            out: absolute(out),
            yielded: experiment.yielded.clone(),
        })
    }

    pub(super) fn instances(&self, sets: &[InstanceSet]) -> Result<Vec<Planned>> {
        let names: Vec<Arc<[String]>> = self.names.iter().map(|names| names.as_slice().into()).collect();
        let restore = |kept: &KeptInstance| {
            let set = sets.get(kept.set).ok_or_else(damaged)?;
            let file = kept.file.as_ref().map(|path| self.inputs.files.get(path).ok_or_else(damaged)).transpose()?;
            let subject = if set.is_external {
                Subject::External(file.cloned())
            } else {
                Subject::Model(models::named(&kept.model)?, set.recipe(file.map(present_path), &kept.params))
            };
            Ok(Planned {
                name: kept.name.clone(),
                set: kept.set,
                source: kept.source,
                point: kept.point.clone(),
                params: kept.params.clone(),
                subject,
                digest: kept.digest.clone(),
                problem: kept.problem.clone().unwrap_or_else(|| kept.digest.clone()),
                scalars: kept.scalars.clone(),
                supplied: kept.supplied,
                is_maximized: kept.is_maximized,
                is_raw_lp: kept.is_raw_lp,
                distinction: Table::new(),
                names: kept.names.and_then(|place| names.get(place).cloned()),
            })
        };
        if self.instances.is_empty() { Err(damaged()) } else { self.instances.iter().map(restore).collect() }
    }
}

pub(super) fn damaged() -> Error {
    Error::new("the experiment kept in this result folder is damaged; give `hublab report` the experiment's file")
}

/// A public file is looked for in this machine's data folder, by its checksum.
fn present_path(file: &HashedFile) -> PathBuf {
    let path = PathBuf::from(&*with_home(&file.path.to_string_lossy()));
    Dataset::path_of(&file.digest).filter(|_| !path.is_file()).unwrap_or(path)
}

impl KeptInstance {
    fn new(planned: &Planned, names: Option<usize>) -> Self {
        Self {
            name: planned.name.clone(),
            set: planned.set,
            source: planned.source,
            point: planned.point.clone(),
            params: planned.params.clone(),
            model: planned.model_name().into(),
            file: planned.file().map(|path| absolute(path)),
            digest: planned.digest.clone(),
            problem: Some(planned.problem.clone()).filter(|problem| *problem != planned.digest),
            scalars: planned.scalars.clone(),
            supplied: planned.supplied,
            is_maximized: planned.is_maximized,
            is_raw_lp: planned.is_raw_lp,
            names,
        }
    }
}
