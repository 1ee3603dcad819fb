//! The arguments that name one instance.

use std::path::PathBuf;
use std::sync::Arc;

use hublab_core::Problem;
use hublab_core::input::{Error, Result, Table, parse_assignment};
use hublab_core::models::{self, Registered};
use hublab_formats::catalogue::Dataset;
use hublab_formats::{Instance, Loader};
use hublab_runner::experiment::{Recipe, Source};

use super::experiment_args::is_experiment;

#[derive(clap::Args)]
pub struct InstanceArguments {
    /// A native TOML file, or a file in a public layout
    pub instance: PathBuf,
    /// The model, if the file does not name it
    #[arg(long)]
    model: Option<String>,
    /// Changes the instance; VALUE is TOML, and a bare word is a string
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
}

pub struct Loaded {
    pub model: &'static Registered,
    pub instance: Instance,
    pub problem: Arc<dyn Problem>,
}

impl Loaded {
    pub fn new(recipe: &Recipe) -> Result<Self> {
        let (model, instance) = recipe.resolve(&mut Loader::live())?;
        Ok(Self { model, problem: (model.build)(&instance)?, instance })
    }
}

/// The values of a repeated `KEY=VALUE` flag, with dotted keys.
pub fn assignments(flag: &str, texts: &[String]) -> Result<Table> {
    let mut table = Table::new();
    for text in texts {
        let (key, entry) = parse_assignment(flag, text)?;
        table.insert(&key, entry);
    }
    Ok(table.flattened())
}

impl InstanceArguments {
    pub fn load(&self) -> Result<Loaded> {
        self.load_with(&Table::new())
    }

    pub fn load_with(&self, further: &Table) -> Result<Loaded> {
        let params = assignments("--set", &self.set)?.overlaid(further);
        let mut path = self.instance.clone();
        // With a data set, a bare name is one of its files.
        if let Some(entry) = params.get("dataset").filter(|_| !path.exists()) {
            let set = Dataset::named(&entry.value.plain()).map_err(|error| entry.origin.error(error))?;
            if let Some((file, _)) = set.files().find(|(file, _)| path.as_os_str() == file.as_str()) {
                path = Some(set.folder().join(file)).filter(|path| path.exists()).ok_or_else(|| set.missing(file))?;
            }
        }
        let model = self.model.as_deref().map(models::named).transpose()?;
        let is_toml = path.extension().is_some_and(|ending| ending == "toml");
        Loaded::new(&Recipe { source: Source::File(path), model, params }).map_err(|error| {
            match is_toml && is_experiment(&self.instance) {
                true => Error::file(&self.instance, "is an experiment, and no instance; use `hublab run`"),
                false => error,
            }
        })
    }
}
