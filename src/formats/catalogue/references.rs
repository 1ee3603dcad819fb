//! Published and enumerated objective values, each with its source in `references.csv`. Only reports see them.

use std::path::Path;
use std::sync::LazyLock;

use hublab_core::input::{Origin, Table, parse_toml};
use serde::Deserialize;

use super::Dataset;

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

impl Dataset {
    pub fn references(&self, model: &str, file: &str) -> Vec<&'static Reference> {
        static ALL: LazyLock<Vec<Reference>> = LazyLock::new(|| {
            let mut reader = csv::Reader::from_reader(include_str!("references.csv").as_bytes());
            reader.deserialize().collect::<Result<_, _>>().expect("valid reference values")
        });
        ALL.iter().filter(|row| row.dataset == self.name && row.model == model && row.file == file).collect()
    }
}
