//! The models that the program has, which it hands over once when it starts.

use std::ops::Deref;
use std::sync::{Arc, LazyLock, OnceLock};

use crate::input::{Error, Result, suggestion};
use crate::instance::Instance;
use crate::{Figure, Method, Problem, Spec, codec, milp};

pub static MODELS: Models = Models(OnceLock::new());

/// With the name of the build.
pub struct Models(OnceLock<(&'static str, Vec<Registered>)>);

/// A model without its types.
pub struct Registered {
    pub spec: Spec,
    pub complete: fn(&mut Instance) -> Result<()>,
    pub build: fn(&Instance) -> Result<Arc<dyn Problem>>,
}

impl Deref for Models {
    type Target = [Registered];

    fn deref(&self) -> &[Registered] {
        self.0.get().map_or(&[], |own| &own.1)
    }
}

/// Only the first call counts.
pub fn register(build: &'static str, models: Vec<Registered>) {
    let _ = MODELS.0.set((build, models));
}

/// The version of hublab and of its code.
pub fn build() -> &'static str {
    MODELS.0.get().map_or("", |own| own.0)
}

/// What stands for the code of the models and methods that a program adds.
pub fn program_digest() -> &'static str {
    static DIGEST: LazyLock<String> =
        LazyLock::new(|| codec::digest(&std::env::current_exe().and_then(std::fs::read).unwrap_or_default()));
    &DIGEST
}

/// Those of all models, each once.
pub fn methods() -> Vec<Method> {
    let mut methods: Vec<Method> = Vec::new();
    for method in MODELS.iter().flat_map(|model| model.spec.methods()) {
        methods.extend(methods.iter().all(|own| own.name != method.name).then_some(method));
    }
    methods
}

/// The figures that methods report.
pub fn figures() -> impl Iterator<Item = (&'static str, Figure)> {
    MODELS.iter().flat_map(|model| &model.spec.methods).flat_map(|method| method.figures).copied()
}

pub fn figure(name: &str) -> Option<Figure> {
    figures().find(|figure| figure.0 == name).map(|figure| figure.1)
}

/// The name of the model that an MPS or LP file is an instance of.
pub fn for_milp_files() -> &'static str {
    MODELS.iter().find(|model| milp::is_taken_by(model.spec.keys)).map_or("", |model| model.spec.name)
}

pub fn problem_of(instance: &Instance) -> Result<Arc<dyn Problem>> {
    (named(&instance.model)?.build)(instance)
}

pub fn named(name: &str) -> Result<&'static Registered> {
    let unknown = || {
        Error::new(format!("unknown model `{name}`; {}", suggestion(name, MODELS.iter().map(|model| model.spec.name))))
    };
    MODELS.iter().find(|model| model.spec.name == name).ok_or_else(unknown)
}
