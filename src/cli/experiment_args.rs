//! The arguments that name experiments and their result folders.

use std::path::{Path, PathBuf};

use hublab_core::arrange;
use hublab_core::input::{Error, Origin, Result, parse_toml, text};
use hublab_core::privacy::with_home;
use hublab_formats::Loader;
use hublab_runner::experiment::{Builder, Experiment, Solver, Sources, name_of};
use hublab_runner::store::Store;

#[derive(clap::Args)]
pub struct ExperimentArguments {
    /// Experiment files; `report` and `show` also take result folders
    #[arg(required = true, value_name = "EXPERIMENT.toml")]
    experiments: Vec<PathBuf>,
    /// The result folder, or with several experiments the folder that holds one for each [default: results/EXPERIMENT]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Applies one of the experiment's profiles; several apply in turn
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    profile: Vec<String>,
}

/// For a better message, once reading the file as something else has failed.
pub fn is_experiment(path: &Path) -> bool {
    let table = text::read(path).and_then(|text| parse_toml(&text, &Origin::file(path)));
    table.is_ok_and(|table| table.get("solvers").is_some())
}

pub fn default_folder(experiment: &Path) -> PathBuf {
    Path::new("results").join(name_of(experiment))
}

/// Another experiment of the same name that has its results in `out`. A folder that was moved or copied has none.
fn owner_of(out: &Path, experiment: &Path) -> Option<PathBuf> {
    let archive = Store::open(out).ok()?.archive().ok()??;
    let real = |path: &Path| Path::new(&*with_home(&path.to_string_lossy())).canonicalize().ok();
    real(&archive.path).filter(|owner| Some(owner) != real(experiment).as_ref() && real(&archive.out) == real(out))
}

impl ExperimentArguments {
    /// Each result folder, with its experiment unless the folder is named alone.
    pub fn folders(&self) -> Result<Vec<(Option<Experiment>, PathBuf)>> {
        let are_folders = self.experiments.iter().all(|path| path.is_dir());
        if are_folders && (self.out.is_some() || !self.profile.is_empty()) {
            return Err(Error::new("a result folder has its own place and profile; leave out --out and --profile"));
        }
        Ok(match are_folders {
            true => self.experiments.iter().map(|folder| (None, folder.clone())).collect(),
            false => {
                self.read(Builder::default())?.into_iter().map(|(experiment, out)| (Some(experiment), out)).collect()
            }
        })
    }

    /// Each experiment with its result folder, in an order where tuning comes before its use. Builds their solvers.
    pub fn load(&self) -> Result<Vec<(Experiment, PathBuf)>> {
        self.read(Builder::active())
    }

    fn read(&self, mut builder: Builder) -> Result<Vec<(Experiment, PathBuf)>> {
        let (mut loaded, mut loader): (Vec<(Experiment, PathBuf)>, _) = (Vec::new(), Loader::default());
        for path in &self.experiments {
            if path.is_dir() {
                let remedy = "name an experiment's .toml file; `hublab report` and `hublab query` take a result folder";
                return Err(Error::file(path, format!("is a folder; {remedy}")));
            }
            let out = match &self.out {
                Some(out) if self.experiments.len() == 1 => out.clone(),
                Some(out) => out.join(name_of(path)),
                None => default_folder(path),
            };
            let (shown, is_default) = (out.display(), self.out.is_none() || self.experiments.len() > 1);
            if let Some((other, _)) = loaded.iter().find(|other| other.1 == out) {
                let problem =
                    format!("would share {shown} with {}; rename one, or run them apart", other.path.display());
                return Err(Error::file(path, problem));
            } else if is_default && let Some(other) = owner_of(&out, path) {
                let problem =
                    format!("{shown} has the results of {}; rename this file, or pass --out", other.display());
                return Err(Error::file(path, problem));
            }
            let is_toml = path.extension().is_some_and(|ending| ending == "toml");
            let hinted = |error: Error| match path.is_file() && !is_toml && !is_experiment(path) {
                true => Error::new(format!("{error}\nIf this file is an instance, use `hublab solve`.")),
                false => error,
            };
            let experiment = Experiment::load(path, &self.profile, Sources::new(), &mut loader, &mut builder);
            loaded.push((experiment.map_err(hinted)?, out));
        }
        let borrows = |solver: &Solver| solver.settings.optional_text("tuned").is_some_and(|name| name.contains('#'));
        arrange(&mut loaded, |(experiment, _)| experiment.solvers.iter().any(borrows));
        Ok(loaded)
    }
}
