//! What a verification checked, what failed, and what it could not check.

use std::collections::BTreeMap;
use std::fmt::Display;

use crate::report::wording::{counted, examples};

#[derive(Default)]
pub struct Tally {
    pub solutions: usize,
    pub cells: usize,
    pub repeats: usize,
    pub failures: Vec<String>,
    /// What could not be checked, by the reason.
    unchecked: BTreeMap<String, Vec<String>>,
    /// Names the result folder in hand, where there are several.
    pub(super) prefix: String,
}

impl Tally {
    /// An empty one, for work on another thread.
    pub(super) fn part(&self) -> Self {
        Self { prefix: self.prefix.clone(), ..Self::default() }
    }

    pub(super) fn add(&mut self, Self { solutions, cells, repeats, failures, unchecked, .. }: Self) {
        (self.solutions, self.cells, self.repeats) =
            (self.solutions + solutions, self.cells + cells, self.repeats + repeats);
        self.failures.extend(failures);
        unchecked.into_iter().for_each(|(reason, all)| self.unchecked.entry(reason).or_default().extend(all));
    }

    pub(super) fn fail(&mut self, failure: impl Display) {
        self.failures.push(format!("{}{failure}", self.prefix));
    }

    pub(super) fn skip(&mut self, what: &str, reason: impl Into<String>) {
        self.unchecked.entry(reason.into()).or_default().push(format!("`{}{what}`", self.prefix));
    }

    /// With an `excuse`, `what` is only not checked.
    pub(super) fn fail_unless(&mut self, excuse: Option<&str>, what: &str, failure: String) {
        match excuse {
            Some(reason) => self.skip(what, reason),
            None => self.fail(failure),
        }
    }

    /// A line for each reason, with its count.
    pub fn unchecked(&self) -> impl Iterator<Item = String> {
        self.unchecked.iter().map(|(reason, all)| format!("{reason} ({}): {}", all.len(), examples(all)))
    }

    pub fn summary(&self) -> String {
        format!(
            "{} checked, {} recomputed, {} repeated; {} not checked, {} failed",
            counted(self.solutions, "solution"),
            counted(self.cells, "cell"),
            counted(self.repeats, "run"),
            self.unchecked.values().map(Vec::len).sum::<usize>(),
            self.failures.len()
        )
    }
}
