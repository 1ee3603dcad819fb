//! The parts of a job's key that change with hublab itself: its solvers' fingerprints and their defaults.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use hublab_core::input::{Key, Table};
use hublab_core::models::{self, MODELS, program_digest};
use hublab_core::{Method, Spec};
use serde::{Deserialize, Serialize};

/// Stores keep this as JSON: a new field needs a default, and an old one keeps its meaning.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Code {
    pub(crate) models: BTreeMap<String, ModelCode>,
    /// The digest of the program, if it adds methods of its own.
    pub(crate) program: String,
    /// How keys are made of it. `store/legacy` has the table of versions.
    pub version: u32,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct ModelCode {
    pub fingerprint: String,
    /// Each method's defaults.
    methods: BTreeMap<String, Table>,
}

fn defaults(keys: &[Key]) -> Table {
    let given = keys.iter().filter_map(|key| Some((key.name, key.default_value()?)));
    given.fold(Table::new(), |table, (name, value)| table.with(name, value))
}

impl Code {
    /// Of a model's fingerprint. An added method's has the digest of its program after them.
    pub const MODEL_DIGITS: usize = 16;
    /// The first whose records have seals, and whose commands have traces.
    pub const VERSION_OF_SEALS: u32 = 2;
    /// The first in which a command's key covers its view.
    pub const VERSION_OF_VIEWS: u32 = 3;

    pub fn current() -> &'static Self {
        static CURRENT: LazyLock<Code> = LazyLock::new(|| {
            let model = |spec: &Spec| ModelCode {
                fingerprint: spec.fingerprint.unwrap_or_else(|| &program_digest()[..Code::MODEL_DIGITS]).into(),
                methods: spec.methods().map(|method| (method.name.into(), defaults(&spec.options(&method)))).collect(),
            };
            let models = MODELS.iter().map(|own| (own.spec.name.into(), model(&own.spec))).collect();
            let program = if models::methods().iter().any(|method| method.is_added) { program_digest() } else { "" };
            Code { models, program: program.into(), version: Code::VERSION_OF_VIEWS }
        });
        &CURRENT
    }

    /// Changes with the model's checker, which an outside solver's results depend on.
    pub fn checker(&self, model: &str) -> &str {
        self.models.get(model).map_or("", |model| &model.fingerprint)
    }

    /// Changes with the code that `method` runs.
    pub fn fingerprint(&self, model: &str, method: &Method) -> String {
        format!("{}{}", self.checker(model), if method.is_added { &self.program } else { "" })
    }

    pub fn defaults(&self, model: &str, method: &Method) -> Option<&Table> {
        self.models.get(model)?.methods.get(method.name)
    }
}
