//! An experiment file to a validated plan.

mod archive;
mod code;
mod columns;
mod conditions;
mod design;
mod direction;
mod document;
mod fields;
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
mod sample;
pub mod schema;
mod sense;
mod setting;
mod solvers;
mod space;
mod vocabulary;
mod watched;

use std::path::{Path, PathBuf};

use hublab_core::input::{Origin, Result, Settings, Table, Value, suggestion};
use hublab_formats::Loader;

use crate::expression::{Expression, Role};

pub use archive::{Archive, Borrowed, KnownView};
pub use code::Code;
pub use columns::{Column, Names, Owner};
pub use design::{Design, Point, Taguchi};
pub use direction::Direction;
pub use document::Sources;
pub use fields::{FIELD_PREFIX, Field, RESULT_COLUMNS};
pub use instances::{InstanceSet, Planned, Subject};
pub use limits::{Limits, mebibytes, usual_grace};
pub use outputs::{ChartSpec, ClaimKind, ClaimSpec, TableSpec};
pub use outside::export::{Export, read_variables, restore_names};
pub use outside::presets::PRESETS;
pub use outside::{Blind, Builder, Command, Input, Reading, View, ViewEntry, WorkingFolder, compile, identity};
pub use outside_table::OutsideTable;
pub use recipe::{Recipe, Source};
pub use sample::Domain;
pub use setting::Setting;
pub use solvers::{Engine, Solver};
pub use space::{Parameter, Space};
pub use watched::Watched;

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
    pub blind: Blind,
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
        let sections = |key: &str| {
            settings
                .sections(key)
                .into_iter()
                .filter(|section| document::is_active(section, profiles))
                .collect::<Vec<_>>()
        };
        if let Some(key) = ["instances", "solvers"].into_iter().find(|key| sections(key).is_empty()) {
            return Err(settings.error(key, format!("the experiment has no {key}; add a [[{key}]] table")));
        }
        let sets = sections("instances")
            .iter()
            .map(|section| InstanceSet::new(section, &settings, archive.is_some()))
            .collect::<Result<Vec<_>>>()?;
        if settings.has("checker") && sets.iter().all(|set| !set.is_external) {
            return Err(settings.error(
                "checker",
                "the built-in models have checkers of their own; `checker` needs model = \"external\"",
            ));
        }
        let kept = archive.map(|archive| &archive.programs);
        let mut solvers = solvers::read(&sections("solvers"), &settings, &sets, kept, builder)?;
        check_size(&settings, &sets, &solvers)?;
        let blind = Blind::new(&settings)?;
        let mut instances =
            archive.map_or_else(|| instances::plan(&sets, &blind, loader), |archive| archive.instances(&sets))?;
        if archive.is_none() {
            reference_file::supply(&sets, &mut instances)?;
            sense::settle(&mut instances, &solvers, &settings)?;
        }
        solvers.iter_mut().try_for_each(|solver| solver.settle(&sets, &instances))?;
        solvers.iter().filter(|_| archive.is_none()).try_for_each(Solver::check_reach)?;

        let blind = blind.withholding(sources.keys().chain(sets.iter().flat_map(InstanceSet::files)));
        let yielded = archive.map(|archive| archive.yielded.clone()).unwrap_or_default();
        let columns = columns::find(&instances, &solvers, &yielded);
        let plan = vocabulary::Plan {
            settings: &settings,
            profiles,
            sets: &sets,
            instances: &instances,
            solvers: &solvers,
            names: Names { params: &columns, solvers: &solvers, yielded: &yielded },
        };
        let (tables, charts, claims) =
            outputs::read(&sections, &vocabulary::Terms::new(plan), archive.map(|archive| &archive.joins))?;
        if let Some(format) =
            settings.texts("chart_formats").iter().find(|format| !["svg", "png", "pdf"].contains(&format.as_str()))
        {
            return Err(settings.error(
                "chart_formats",
                format!("unknown chart format `{format}`; {}", suggestion(format, ["png", "pdf"])),
            ));
        }
        let (name, path, profiles) = (name_of(path), path.to_owned(), profiles.to_vec());
        Ok(Self {
            name,
            path,
            profiles,
            sources,
            settings,
            slurm,
            blind,
            sets,
            instances,
            solvers,
            columns,
            yielded,
            tables,
            charts,
            claims,
            is_archived: archive.is_some(),
        })
    }

    /// A condition on jobs, which may name only what is known before they run.
    pub fn job_filter(&self, text: &str) -> Result<Expression> {
        let Self { settings, profiles, sets, instances, solvers, .. } = self;
        let terms = vocabulary::Terms::new(vocabulary::Plan {
            settings,
            profiles,
            sets,
            instances,
            solvers,
            names: self.names(),
        });
        let origin = Origin::named("--where", Path::new(""));
        let filter = Expression::parse(&Value::from(text).at(&origin))?.checked(&terms, Role::Filter)?;
        filter.objection.clone().map_or(Ok(()), Err)?;
        let result = filter.columns().into_iter().find(|column| !self.is_planned(column)).map(str::to_owned);
        result.map_or(Ok(filter), |column| {
            Err(origin.error(format!(
                "`{column}` is known only after a job has run; choose by `instance`, `solver`, `seed` or a parameter"
            )))
        })
    }

    /// Whether the plan alone decides the column.
    pub fn is_planned(&self, column: &str) -> bool {
        Field::named(column).is_some_and(Field::is_planned) || self.columns.iter().any(|param| param.name == column)
    }

    pub fn names(&self) -> Names<'_> {
        Names { params: &self.columns, solvers: &self.solvers, yielded: &self.yielded }
    }

    pub fn title(&self) -> &str {
        self.settings.optional_text("title").unwrap_or(&self.name)
    }

    /// What relative paths start from.
    pub fn folder(&self) -> &Path {
        self.path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
    }

    /// The instances that `solver` runs on.
    pub fn instances_of<'a>(&'a self, solver: &'a Solver) -> impl Iterator<Item = usize> + 'a {
        (0..self.instances.len()).filter(|&index| solver.runs_on(&self.instances[index]))
    }
}

/// Refuses too many jobs before any is made.
fn check_size(settings: &Settings, sets: &[InstanceSet], solvers: &[Solver]) -> Result<()> {
    let jobs_of = |solver: &Solver| {
        let instances: f64 = solver.sets.iter().map(|&set| sets[set].size()).sum();
        solver.settings.optional_number("tune").unwrap_or(instances * solver.design.size() * solver.seeds.len() as f64)
    };
    let jobs = solvers.iter().map(jobs_of).sum::<f64>().max(sets.iter().map(InstanceSet::size).sum());
    if jobs > MAX_JOBS as f64 {
        return Err(settings.error("solvers", too_many_jobs(jobs)));
    }
    Ok(())
}

fn too_many_jobs(jobs: f64) -> String {
    format!(
        "this makes {jobs:.0} jobs, above the limit of {MAX_JOBS}; use smaller grids, or a `taguchi` or `sample` design"
    )
}
