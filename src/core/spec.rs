//! What users see of a model.

use super::{Generator, Method};
use crate::input::{Error, Key, Result, suggestion};

pub struct Spec {
    pub name: &'static str,
    pub summary: &'static str,
    pub paper: &'static str,
    pub keys: &'static [Key],
    /// Options of its encoding, which `ga`, `sa`, `ga-sa` and `abc` all take.
    pub encoding_keys: &'static [Key],
    pub search_keys: &'static [Key],
    pub methods: Vec<Method>,
    /// The methods that it cannot run, each with what that needs.
    pub lacking: Vec<(&'static str, &'static str)>,
    /// The family of published layouts that it reads by default.
    pub layouts: &'static str,
    /// The names of the figures that its checker reports beside the objective.
    pub metrics: &'static [&'static str],
    pub generators: &'static [Generator],
    /// Changes with the code that solves it. `None` if a program adds it, whose own digest then stands for that.
    pub fingerprint: Option<&'static str>,
}

impl Spec {
    pub fn methods(&self) -> impl Iterator<Item = Method> {
        self.methods.iter().copied()
    }

    pub fn method(&self, name: &str) -> Result<Method> {
        let remedy = || suggestion(name, self.methods().map(|method| method.name));
        let found = self.methods().find(|method| method.name == name);
        found.ok_or_else(|| match self.lacking.iter().find(|lacking| lacking.0 == name) {
            Some((_, need)) => {
                let own = Vec::from_iter(self.methods().map(|method| method.name)).join("`, `");
                let remedy =
                    if own.is_empty() { "use an outside solver".into() } else { format!("use one of `{own}`") };
                Error::new(format!("`{name}` needs {need}, which {} does not have; {remedy}", self.name))
            }
            None => Error::new(format!("unknown method `{name}`; {}", remedy())),
        })
    }

    /// Every option that `method` takes on this model.
    pub fn options(&self, method: &Method) -> Vec<Key> {
        let own = |is_taken: bool, keys: &'static [Key]| if is_taken { keys } else { &[] };
        [
            method.budget_keys(),
            method.keys,
            own(method.is_encoded, self.encoding_keys),
            own(method.is_search, self.search_keys),
        ]
        .concat()
    }

    /// The model's own name stands for its first generator.
    pub fn generator(&self, name: &str) -> Result<&'static Generator> {
        let remedy = || suggestion(name, self.generators.iter().map(|generator| generator.name));
        let found = self.generators.iter().find(|generator| generator.name == name || self.name == name);
        found.ok_or_else(|| Error::new(format!("{} has no generator `{name}`; {}", self.name, remedy())))
    }
}
