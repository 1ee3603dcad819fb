//! The public data sets: where they come from, their conventions and their reference values.

mod download;
mod fetch;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use hublab_core::input::{Error, Origin, Result, Table, parse_toml, suggestion};
use serde::Deserialize;

pub use download::Failure;
pub use fetch::{Condition, fetch};

#[derive(Debug, Deserialize)]
pub struct Dataset {
    pub name: String,
    pub description: String,
    pub credit: String,
    /// Globs that pick the instances among its files.
    pub instances: Vec<String>,
    /// Instance keys, as TOML.
    #[serde(default)]
    conventions: String,
    /// By model, the conventions that are not for it.
    #[serde(default)]
    exceptions: BTreeMap<String, Vec<String>>,
    pub sources: Vec<Source>,
}

/// Files that share an address.
#[derive(Debug, Deserialize)]
pub struct Source {
    /// A folder that holds the files, or a zip archive.
    url: String,
    /// Each file's SHA-256, by its name here.
    pub files: BTreeMap<String, String>,
    /// Names at the source, where they differ.
    #[serde(default)]
    remote: BTreeMap<String, String>,
    /// The files' folder inside an archive.
    #[serde(default)]
    prefix: String,
}

/// A published or enumerated objective value, with its source in `references.csv`. Only reports see it.
#[derive(Debug, Deserialize)]
pub struct Reference {
    dataset: String,
    pub file: String,
    pub model: String,
    /// What the instance sets beyond its data set's conventions, as TOML with `;` between keys.
    params: String,
    pub objective: f64,
}

impl Reference {
    pub fn params(&self) -> Table {
        parse_toml(&self.params.replace(';', "\n"), &Origin::named("reference values", Path::new("")))
            .expect("valid parameters")
    }
}

#[derive(Deserialize)]
struct Catalogue {
    sets: Vec<Dataset>,
}

/// `HUBLAB_DATA`, or else the user's cache folder.
pub fn root() -> PathBuf {
    let variable = |name: &str| std::env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
    let in_home = if cfg!(target_os = "macos") { "Library/Caches" } else { ".cache" };
    let cache = || variable("XDG_CACHE_HOME").unwrap_or_else(|| std::env::home_dir().unwrap_or_default().join(in_home));
    variable("HUBLAB_DATA").unwrap_or_else(|| cache().join("hublab"))
}

impl Dataset {
    pub fn all() -> &'static [Dataset] {
        static ALL: LazyLock<Catalogue> =
            LazyLock::new(|| toml::from_str(include_str!("sets.toml")).expect("a valid catalogue"));
        &ALL.sets
    }

    pub fn named(name: &str) -> Result<&'static Dataset> {
        let remedy = || suggestion(name, Self::all().iter().map(|set| &set.name));
        let unknown = || Error::new(format!("unknown data set `{name}`; {}", remedy()));
        Self::all().iter().find(|set| set.name == name).ok_or_else(unknown)
    }

    /// Where the public file with this SHA-256 belongs, if there is one.
    pub fn path_of(checksum: &str) -> Option<PathBuf> {
        Self::all().iter().find_map(|set| Some(set.folder().join(set.files().find(|file| file.1 == checksum)?.0)))
    }

    pub fn folder(&self) -> PathBuf {
        root().join(&self.name)
    }

    /// Each file's name and SHA-256.
    pub fn files(&self) -> impl Iterator<Item = (&String, &String)> {
        self.sources.iter().flat_map(|source| &source.files)
    }

    /// With dotted keys.
    pub fn conventions(&self, model: &str) -> Table {
        let origin = Origin::named(format!("dataset `{}`", self.name), Path::new(""));
        let is_excepted = |key: &str| self.exceptions.get(model).is_some_and(|keys| keys.iter().any(|own| own == key));
        parse_toml(&self.conventions, &origin).expect("valid conventions").flattened().filtered(|key| !is_excepted(key))
    }

    pub fn references(&self, model: &str, file: &str) -> Vec<&'static Reference> {
        static ALL: LazyLock<Vec<Reference>> = LazyLock::new(|| {
            let mut reader = csv::Reader::from_reader(include_str!("references.csv").as_bytes());
            reader.deserialize().collect::<Result<_, _>>().expect("valid reference values")
        });
        ALL.iter().filter(|row| row.dataset == self.name && row.model == model && row.file == file).collect()
    }

    pub fn missing(&self, file: &str) -> Error {
        let (name, folder) = (&self.name, self.folder());
        let remedy = format!("run `hublab data fetch {name}`, or point HUBLAB_DATA at a folder that has it");
        Error::new(format!("data set `{name}` lacks {file} in {}; {remedy}", folder.display()))
    }
}
