//! Known objective values for instances. They reach reports, and never a solver.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use hublab_core::input::{Table, Value};
use hublab_core::models::Registered;
use hublab_formats::catalogue::Dataset;
use hublab_formats::codec::{digest, encode};
use hublab_formats::{Instance, Loader};

use super::{Recipe, Source};

/// The digest that the instance would have without its hints to methods; `None` if it has none.
pub fn problem_digest(model: &Registered, instance: &Instance) -> Option<String> {
    let hints = Vec::from_iter(model.spec.keys.iter().filter(|key| key.is_hint).map(|key| key.name));
    hints.iter().find_map(|key| instance.get(key))?;
    let content = instance.content().as_table()?.filtered(|key| !hints.contains(&key));
    Some(digest(&encode(&content.into(), &mut |_, _| {})))
}

/// A data set's values by the digest of their instance, so that one applies only to exactly the data that it is for.
#[derive(Default)]
pub struct Published {
    by_file: HashMap<(&'static str, PathBuf), HashMap<String, f64>>,
}

/// The distinct params that the data set has values for.
pub fn published_cases(set: &Dataset, model: &Registered, file: &str) -> Vec<Table> {
    let mut cases: Vec<Table> =
        set.references(model.spec.name, file).iter().map(|reference| reference.params()).collect();
    cases.dedup();
    cases
}

impl Published {
    pub fn find(
        &mut self,
        set: &Dataset,
        model: &'static Registered,
        path: &Path,
        digest: &str,
        loader: &mut Loader,
    ) -> Option<f64> {
        let values = self.by_file.entry((model.spec.name, path.to_owned())).or_insert_with(|| {
            let mut values = HashMap::new();
            // A user's own file of the same name must not inherit them.
            let file = super::paths::file_name(path);
            for reference in set.references(model.spec.name, &file) {
                let params = reference.params().with("dataset", Value::from(set.name.as_str()));
                let recipe = Recipe { source: Source::File(set.folder().join(&file)), model: Some(model), params };
                if let Ok((_, instance)) = recipe.resolve(loader) {
                    let least = values
                        .entry(problem_digest(model, &instance).unwrap_or_else(|| instance.digest()))
                        .or_insert(reference.objective);
                    *least = reference.objective.min(*least);
                }
            }
            values
        });
        values.get(digest).copied()
    }
}
