//! What a method is to users.

use crate::budget::{ExactBudget, HeuristicBudget};
use crate::input::{Declared, Key};

#[derive(Debug, Clone, Copy)]
pub struct Method {
    pub name: &'static str,
    pub summary: &'static str,
    pub keys: &'static [Key],
    /// The names of the figures that it reports.
    pub figures: &'static [&'static str],
    /// It can prove, runs once whatever the seeds, and takes no count as a budget.
    pub is_exact: bool,
    /// It works on the model's encoding.
    pub is_encoded: bool,
    /// It is the model's own search.
    pub is_search: bool,
    /// A program adds it, so its code is known only as part of that program.
    pub is_added: bool,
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
