//! The commands that work on result folders: `diff`, `index`, `merge`, `status` and `cancel`.

use std::path::{Path, PathBuf};

use hublab_core::console::output;
use hublab_core::input::{Error, Result};
use hublab_runner::experiment::name_of;
use hublab_runner::report;
use hublab_runner::run::slurm;
use hublab_runner::store::Store;
use hublab_runner::tuning::Study;
use itertools::Itertools;

use super::Verdict;
use super::experiment_args::default_folder;
use crate::planner::map;

#[derive(clap::Args)]
pub struct Diff {
    /// A result folder, or a folder of them
    old: PathBuf,
    /// Its counterpart
    new: PathBuf,
    /// Exits with 1 if anything differs that does not depend on the clock
    #[arg(long)]
    check: bool,
    /// Takes OLD as published, and says only how many of its values NEW reproduces, and which differ
    #[arg(long)]
    summary: bool,
    /// Leaves out the result folder of this name; may be repeated
    #[arg(long, value_name = "NAME")]
    skip: Vec<PathBuf>,
}

#[derive(clap::Args)]
pub struct Merge {
    /// Result folders to copy runs from
    #[arg(required = true)]
    sources: Vec<PathBuf>,
    /// The result folder to copy them to
    #[arg(long, value_name = "DIR")]
    into: PathBuf,
}

#[derive(clap::Args)]
pub struct Submitted {
    /// Result folders, or experiments that use their default one [default: all in results/]
    #[arg(value_name = "DIR_OR_EXPERIMENT")]
    targets: Vec<PathBuf>,
    /// The result folder, as given to `run`
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

fn existing_store(folder: &Path) -> Result<Store> {
    let (store, problem) = (Store::open(folder)?, "holds no store; name the folder that `hublab run` wrote to");
    if store.exists() { Ok(store) } else { Err(Error::file(folder, problem)) }
}

fn folder_of(target: &Path) -> PathBuf {
    let is_experiment = target.is_file() && target.extension().is_none_or(|ending| ending != "csv" && ending != "html");
    if is_experiment { default_folder(target) } else { target.into() }
}

/// The experiment that is running in a result folder, or that last ran there.
pub fn followed(target: &Path) -> Result<Study> {
    let folder = folder_of(target);
    existing_store(&folder)?;
    let problem = "keeps no experiment; name that once, as in `hublab report EXPERIMENT.toml --out FOLDER`";
    Study::follow(&folder)?.ok_or_else(|| Error::file(&folder, problem))
}

pub fn diff(arguments: &Diff) -> Result<Verdict> {
    let changes = report::diff(&arguments.old, &arguments.new, &arguments.skip)?;
    if arguments.summary {
        changes.reproduction().iter().for_each(output);
    } else {
        changes.lines.iter().for_each(output);
        output(format_args!("{} differences do not depend on the clock", changes.deterministic()));
    }
    Ok(Verdict::fault_if(arguments.check && changes.deterministic() > 0))
}

pub fn index(folder: &Path, without: Option<&Path>) -> Result<Verdict> {
    report::write_index(folder, without)?.iter().for_each(|path| output(format_args!("Index:  {}", path.display())));
    Ok(Verdict::Success)
}

pub fn merge(arguments: &Merge) -> Result<Verdict> {
    let sources = arguments.sources.iter().map(|folder| existing_store(folder)).collect::<Result<Vec<_>>>()?;
    let store = Store::open(&arguments.into)?;
    store.create()?;
    let _lock = store.lock(|| false);
    for (source, folder) in sources.iter().zip(&arguments.sources) {
        output(format_args!("{}: {} runs copied", folder.display(), store.merge_from(source)?));
    }
    let has_runs = |study: &Study| study.schedule.jobs.iter().any(|job| study.record(job).is_some());
    Study::restore(&arguments.into)?.filter(has_runs).map(|study| report::write(&study, map::draw)).transpose()?;
    Ok(Verdict::Success)
}

impl Submitted {
    fn folders(&self) -> Result<Vec<PathBuf>> {
        let folders: Vec<PathBuf> = match (&self.out, self.targets.as_slice()) {
            (Some(out), [] | [_]) => vec![out.clone()],
            (Some(out), targets) => targets.iter().map(|target| out.join(name_of(target))).collect(),
            (None, []) => {
                let entries = Path::new("results").read_dir().into_iter().flatten().flatten();
                entries.map(|entry| entry.path()).filter(|path| path.join("store").is_dir()).sorted().collect()
            }
            (None, targets) => targets.iter().map(|target| folder_of(target)).collect(),
        };
        if folders.is_empty() {
            return Err(Error::new("nothing has run under results/; name a result folder"));
        }
        Ok(folders)
    }

    pub fn status(&self) -> Result<Verdict> {
        for (place, folder) in self.folders()?.iter().enumerate() {
            let gap = if place > 0 { "\n" } else { "" };
            output(format_args!("{gap}{}: {}", folder.display(), report::status(&followed(folder)?)?));
        }
        Ok(Verdict::Success)
    }

    pub fn cancel(&self) -> Result<Verdict> {
        for folder in self.folders()? {
            let store = existing_store(&folder)?;
            let count = slurm::cancel(&store)?;
            output(format_args!("{}: {count} tasks cancelled; finished runs are kept", store.out().display()));
        }
        Ok(Verdict::Success)
    }
}
