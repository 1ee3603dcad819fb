//! A sentence that several captions of a page share is said once, under a number that they refer to.

use itertools::Itertools;

use crate::report::escape::markdown;

pub struct Caveats<'a>(Vec<&'a str>);

fn sentences(text: &str) -> impl Iterator<Item = &str> {
    text.split_inclusive(". ").map(str::trim)
}

impl<'a> Caveats<'a> {
    pub fn new(texts: impl Iterator<Item = &'a String>) -> Self {
        Self(texts.flat_map(|text| sentences(text).unique()).duplicates().collect())
    }

    /// As Markdown.
    pub fn shortened(&self, text: &str) -> String {
        let number = |sentence: &str| self.0.iter().position(|own| *own == sentence).map(|at| at + 1);
        let numbers = sentences(text).filter_map(number).sorted().dedup().join(", ");
        let own = markdown(&sentences(text).filter(|sentence| number(sentence).is_none()).join(" "));
        if numbers.is_empty() { own } else { format!("{own} \\[{numbers}\\]").trim().into() }
    }

    pub fn section(&self) -> String {
        let items: String =
            self.0.iter().enumerate().map(|(at, own)| format!("{}. {}\n", at + 1, markdown(own))).collect();
        if items.is_empty() {
            items
        } else {
            format!("\n## Caveats\n\nThe numbers in square brackets refer to these.\n\n{items}")
        }
    }
}
