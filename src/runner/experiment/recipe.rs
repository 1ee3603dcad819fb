//! How to make an instance: a file or a generator, and what to change in it.

use std::path::PathBuf;

use hublab_core::input::{Origin, Result, Table};
use hublab_core::instance::{EVALUATOR, Location};
use hublab_core::models::{MODELS, Registered, named};
use hublab_formats::{Draft, Instance, Loader};

use crate::disk::absolute;

#[derive(Debug, Clone)]
pub enum Source {
    File(PathBuf),
    /// A generator's name, and where it was asked for.
    Generator(String, Origin),
}

#[derive(Clone)]
pub struct Recipe {
    pub source: Source,
    /// If absent, the one that the file names or its layout suggests.
    pub model: Option<&'static Registered>,
    /// With dotted keys. A generator takes those that it declares, and the rest change its instance.
    pub params: Table,
}

impl Recipe {
    pub fn resolve(&self, loader: &mut Loader) -> Result<(&'static Registered, Instance)> {
        let mut overrides = self.params.clone();
        let (draft, origin) = match &self.source {
            // The file is the evaluator's to read.
            _ if overrides.get(EVALUATOR).is_some() => (Draft::default(), Origin::default()),
            Source::File(path) => (loader.read_as(path, &overrides)?, Origin::file(path)),
            Source::Generator(name, origin) => {
                let model = self.model.ok_or_else(|| origin.error("a generator needs a model; name one"))?;
                let values =
                    model.spec.generator(name).map_err(|error| origin.error(error))?.run(&mut overrides, origin)?;
                (Draft { values, ..Draft::default() }, origin.clone())
            }
        };
        let model = match (self.model, overrides.get("model").or(draft.values.get("model"))) {
            (Some(model), Some(own)) if own.value.plain() != model.spec.name && !is_plain_network(&draft, model) => {
                let problem = format!(
                    "this is an instance of {}, not of {}; change one of the two",
                    own.value.plain(),
                    model.spec.name
                );
                return Err(own.origin.error(problem));
            }
            (Some(model), _) => model,
            (None, Some(own)) => named(&own.value.plain()).map_err(|error| own.origin.error(error))?,
            (None, None) => {
                let suggested = MODELS.iter().find(|model| Some(model.spec.layouts) == draft.layout_family);
                suggested.ok_or_else(|| origin.error("missing key `model`; add it, or pass --model"))?
            }
        };
        let mut instance = loader.resolve(draft, &origin, &overrides, model.spec.name, model.spec.keys)?;
        instance.location = (loader.is_live && instance.has(EVALUATOR)).then(|| Location {
            folder: instance.origin(EVALUATOR).folder(),
            file: if let Source::File(path) = &self.source { absolute(path) } else { PathBuf::new() },
        });
        (model.complete)(&mut instance)?;
        Ok((model, instance))
    }
}

/// Another model's file serves if this model has all of its keys.
fn is_plain_network(draft: &Draft, model: &Registered) -> bool {
    let known = [hublab_formats::READING_KEYS, hublab_formats::NETWORK_KEYS, model.spec.keys].concat();
    draft.values.keys().all(|name| known.iter().any(|key| key.name == name))
}
