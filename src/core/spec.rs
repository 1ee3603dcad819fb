//! What users see of a model and of its methods.

use crate::input::{Declared, Error, Key, Result, suggestion};
use crate::{ExactBudget, Generator, HeuristicBudget};

#[derive(Debug, Clone, Copy)]
pub struct Method {
    pub name: &'static str,
    pub summary: &'static str,
    pub keys: &'static [Key],
    /// The figures that it reports, by name.
    pub figures: &'static [(&'static str, Figure)],
    /// It can prove, runs once whatever the seeds, and takes no count as a budget.
    pub is_exact: bool,
    /// It works on the model's encoding.
    pub is_encoded: bool,
    /// It is the model's own search.
    pub is_search: bool,
    /// A program adds it, so its code is known only as part of that program.
    pub is_added: bool,
}

/// What a figure of a method means to an analysis.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Figure {
    Number,
    /// What the run spent, which a crash or a time-out makes look small.
    Effort,
    /// A value of the objective.
    Objective,
    /// 1 or 0.
    Condition,
}

impl Method {
    /// A heuristic with no options.
    pub const fn new(name: &'static str, summary: &'static str) -> Self {
        Self {
            name,
            summary,
            keys: &[],
            figures: &[],
            is_exact: false,
            is_encoded: false,
            is_search: false,
            is_added: false,
        }
    }

    pub fn budget_keys(&self) -> &'static [Key] {
        if self.is_exact { ExactBudget::KEYS } else { HeuristicBudget::KEYS }
    }
}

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
        let encoding_keys = if method.is_encoded { self.encoding_keys } else { &[] };
        let search_keys = if method.is_search { self.search_keys } else { &[] };
        [method.budget_keys(), method.keys, encoding_keys, search_keys].concat()
    }

    /// The model's own name stands for its first generator.
    pub fn generator(&self, name: &str) -> Result<&'static Generator> {
        let remedy = || suggestion(name, self.generators.iter().map(|generator| generator.name));
        let found = self.generators.iter().find(|generator| generator.name == name || self.name == name);
        found.ok_or_else(|| Error::new(format!("{} has no generator `{name}`; {}", self.name, remedy())))
    }
}
