//! An experiment file to a validated plan.

mod archive;
mod checks;
mod code;
mod columns;
mod conditions;
mod design;
mod direction;
mod document;
mod fields;
mod hashed_file;
mod instances;
pub mod keys;
mod limits;
mod naming;
mod outputs;
mod outside;
mod outside_table;
mod paths;
mod recipe;
mod reference_file;
mod references;
mod responses;
mod sample;
pub mod schema;
mod sense;
mod setting;
mod solvers;
mod space;
mod style;
mod taguchi;
mod vocabulary;

use std::path::{Path, PathBuf};

use hublab_core::input::{Origin, Result, Settings, Table, Value};
use hublab_formats::Loader;

use crate::expression::{Expression, Role};

pub use archive::{Archive, ExternalInputs, KnownView};
pub use code::Code;
pub use columns::{Column, Owner};
pub use design::{Design, Point};
pub use direction::Direction;
pub use document::Sources;
pub use fields::{FIELD_PREFIX, Field, RESULT_COLUMNS};
pub use hashed_file::HashedFile;
pub use instances::{InstanceSet, Planned, Subject};
pub use limits::{Cap, Limits, mebibytes, usual_grace};
pub use outputs::{Bold, ChartSpec, ClaimKind, ClaimSpec, Phrase, TableSpec};
pub use outside::export::{Export, read_variables, restore_names};
pub use outside::presets::{PRESETS, RANGES};
pub use outside::{
    Builder, Command, Evaluator, Exclusions, Input, Reading, View, ViewEntry, WorkingFolder, compile, identity,
};
pub use outside_table::OutsideTable;
pub use recipe::{Recipe, Source};
pub use sample::{Domain, Parameter};
pub use setting::Setting;
pub use solvers::{Engine, Solver};
pub use space::Space;
pub use style::{CENTIMETRE, Canvas, Heading, TableStyle};
pub use taguchi::Taguchi;

pub const MAX_JOBS: usize = 2_000_000;
const EXTERNAL: &str = "external";

pub struct Experiment {
    /// The file's name without its ending.
    pub name: String,
    pub path: PathBuf,
    pub profiles: Vec<String>,
    /// The text of the file and of those that it includes.
    pub sources: Sources,
    pub settings: Settings,
    /// Only the keys of `[slurm]` that were written, so that they can lie over a site's.
    pub slurm: Table,
    pub exclusions: Exclusions,
    pub sets: Vec<InstanceSet>,
    pub instances: Vec<Planned>,
    pub solvers: Vec<Solver>,
    /// The params and labels, as columns of the results.
    pub columns: Vec<Column>,
    /// Empty, except in an old result folder.
    yielded: Vec<String>,
    pub tables: Vec<TableSpec>,
    pub charts: Vec<ChartSpec>,
    pub claims: Vec<ClaimSpec>,
    /// It is a result folder's own copy, which nobody can mend.
    pub is_archived: bool,
}

pub fn name_of(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

impl Experiment {
    /// Reads and checks everything, so that no mistake waits for a job to find it.
    ///
    /// A file whose text is in `sources` is not read from disk.
    pub fn load(
        path: &Path,
        profiles: &[String],
        sources: Sources,
        loader: &mut Loader,
        builder: &mut Builder,
    ) -> Result<Self> {
        Self::build(path, profiles, sources, loader, builder, None)
    }

    /// As it was resolved, without reading any file.
    pub fn restore(archive: &Archive) -> Result<Self> {
        let (loader, builder) = (&mut Loader::default(), &mut Builder::default());
        Self::build(&archive.path, &archive.profiles, archive.sources.clone(), loader, builder, Some(archive))
    }

    fn build(
        path: &Path,
        profiles: &[String],
        mut sources: Sources,
        loader: &mut Loader,
        builder: &mut Builder,
        archive: Option<&Archive>,
    ) -> Result<Self> {
        let (settings, slurm) = document::read(path, profiles, &mut sources)?;
        let sections = |key: &str| document::sections(&settings, key, profiles).0;
        if let Some(key) = ["instances", "solvers"].into_iter().find(|key| sections(key).is_empty()) {
            return Err(settings.error(key, format!("the experiment has no {key}; add a [[{key}]] table")));
        }
        let set = |section: &Settings| InstanceSet::new(section, &settings, archive.is_some());
        let sets = sections("instances").iter().map(set).collect::<Result<Vec<_>>>()?;
        if settings.has("checker") && sets.iter().all(|set| !set.is_external) {
            let problem = "the built-in models have checkers of their own; `checker` needs model = \"external\"";
            return Err(settings.error("checker", problem));
        }
        document::check_known(&settings, "chart_formats", "chart format", &["svg", "png", "pdf"])?;
        let kept = archive.map(|archive| &archive.programs);
        let mut solvers = solvers::read(&sections("solvers"), &settings, &sets, kept, builder)?;
        checks::size(&settings, &sets, &solvers)?;
        let exclusions = Exclusions::new(&settings)?;
        let mut instances =
            archive.map_or_else(|| instances::plan(&sets, &exclusions, loader), |archive| archive.instances(&sets))?;
        if archive.is_none() {
            reference_file::supply(&sets, &mut instances)?;
            sense::settle(&mut instances, &solvers, &settings)?;
        }
        naming::distinguish(&mut instances, &sets);
        solvers.iter_mut().try_for_each(|solver| solver.settle(&instances))?;
        solvers.iter().filter(|_| archive.is_none()).try_for_each(Solver::check_reach)?;

        let yielded = archive.map(|archive| archive.yielded.clone()).unwrap_or_default();
        let mut experiment = Self {
            name: name_of(path),
            path: path.to_owned(),
            profiles: profiles.to_vec(),
            exclusions: exclusions.withholding(sources.keys().chain(sets.iter().flat_map(InstanceSet::files))),
            columns: columns::find(&instances, &solvers, &yielded),
            sources,
            settings,
            slurm,
            sets,
            instances,
            solvers,
            yielded,
            tables: Vec::new(),
            charts: Vec::new(),
            claims: Vec::new(),
            is_archived: archive.is_some(),
        };
        if archive.is_none() {
            checks::designs(&experiment)?;
        }
        (experiment.tables, experiment.charts, experiment.claims) =
            outputs::read(&experiment, archive.map(|archive| &archive.joins))?;
        Ok(experiment)
    }

    /// A condition on jobs, which may name only what is known before they run.
    pub fn job_filter(&self, text: &str) -> Result<Expression> {
        let origin = Origin::named("--where", Path::new(""));
        let filter = Expression::parse(&Value::from(text).at(&origin))?;
        let filter = filter.checked(&vocabulary::Terms::new(self), Role::Filter)?;
        filter.objection.clone().map_or(Ok(()), Err)?;
        if let Some(column) = filter.columns().into_iter().find(|column| !self.is_planned(column)) {
            let remedy = "choose by `instance`, `solver`, `seed` or a parameter";
            return Err(origin.error(format!("`{column}` is known only after a job has run; {remedy}")));
        }
        Ok(filter)
    }

    /// Whether the plan alone decides the column.
    pub fn is_planned(&self, column: &str) -> bool {
        Field::named(column).is_some_and(Field::is_planned) || self.columns.iter().any(|param| param.name == column)
    }

    /// The sections that may have a design.
    fn designs(&self) -> impl Iterator<Item = &Settings> {
        self.solvers.iter().map(|solver| &solver.settings).chain(self.sets.iter().map(|set| &set.settings))
    }

    pub fn title(&self) -> &str {
        self.settings.optional_text("title").unwrap_or(&self.name)
    }

    /// What relative paths start from.
    pub fn folder(&self) -> &Path {
        self.path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
    }

    pub fn evaluator_of(&self, instance: usize) -> Option<&Evaluator> {
        self.sets[self.instances[instance].set].evaluator.as_ref()
    }

    /// The instances that `solver` runs on.
    pub fn instances_of<'a>(&'a self, solver: &'a Solver) -> impl Iterator<Item = usize> + 'a {
        (0..self.instances.len()).filter(|&index| solver.runs_on(&self.instances[index]))
    }
}

fn too_many_jobs(jobs: f64) -> String {
    let remedy = "use smaller grids, or a `taguchi` or `sample` design";
    format!("this makes {jobs:.0} jobs, above the limit of {MAX_JOBS}; {remedy}")
}
