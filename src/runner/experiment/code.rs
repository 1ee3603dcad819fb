//! The parts of a job's key that change with hublab itself: its solvers' fingerprints and their defaults.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use hublab_core::input::{Key, Table};
use hublab_core::models::MODELS;
use hublab_core::models::{self, program_digest};
use hublab_core::{Method, Spec};
use serde::{Deserialize, Serialize};

/// The digits of a model's fingerprint. An added method's has those of its program after them.
const MODEL_DIGITS: usize = 16;
const PROGRAM_DIGITS: usize = 64;

/// Stores keep this as JSON: a new field needs a default, and an old one keeps its meaning.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Code {
    models: BTreeMap<String, ModelCode>,
    /// The digest of the program, if it adds methods of its own.
    program: String,
    /// How keys are made of it. `store/legacy` has the table of versions.
    pub version: u32,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
struct ModelCode {
    fingerprint: String,
    /// Each method's defaults.
    methods: BTreeMap<String, Table>,
}

fn defaults(keys: &[Key]) -> Table {
    let given = keys.iter().filter_map(|key| Some((key.name, key.default_value()?)));
    given.fold(Table::new(), |table, (name, value)| table.with(name, value))
}

impl Code {
    /// The first whose records have seals, and whose commands have traces.
    pub const VERSION_OF_SEALS: u32 = 2;
    /// The first in which a command's key covers its view.
    pub const VERSION_OF_VIEWS: u32 = 3;

    pub fn current() -> &'static Self {
        static CURRENT: LazyLock<Code> = LazyLock::new(|| {
            let model = |spec: &Spec| ModelCode {
                fingerprint: spec.fingerprint.unwrap_or_else(|| &program_digest()[..MODEL_DIGITS]).into(),
                methods: spec.methods().map(|method| (method.name.into(), defaults(&spec.options(&method)))).collect(),
            };
            Code {
                models: MODELS.iter().map(|own| (own.spec.name.into(), model(&own.spec))).collect(),
                program: if models::methods().iter().any(|method| method.is_added) {
                    program_digest().into()
                } else {
                    String::new()
                },
                version: Code::VERSION_OF_VIEWS,
            }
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

    /// Takes on a fingerprint that some method had on `model`. An outside solver's says nothing of hublab.
    pub fn adopt_fingerprint(&mut self, model: &str, fingerprint: &str) {
        let is_a_methods = [MODEL_DIGITS, MODEL_DIGITS + PROGRAM_DIGITS].contains(&fingerprint.len());
        let parts = fingerprint.split_at_checked(MODEL_DIGITS).filter(|_| is_a_methods);
        if let Some((model, (own, program))) = self.models.get_mut(model).zip(parts) {
            model.fingerprint = own.into();
            self.program = self.program.clone().max(program.into());
        }
    }
}
