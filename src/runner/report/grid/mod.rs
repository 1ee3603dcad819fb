//! A table's cells, and the formats that they are written in. It knows no runs.

mod formats;
pub(super) mod latex;
mod numbers;
mod pages;
mod typesetting;

use std::fmt::Display;

use crate::experiment::Heading;
use crate::expression::{Datum, Term};

pub use formats::{push_number, write_csv, write_rows};

/// Follows a gap of 0 to a reference that is not proved.
pub const UNPROVED: &str = "†";

#[derive(Debug, Clone, Default)]
pub struct Cell {
    pub datum: Datum,
    /// The best of its kind.
    pub is_best: bool,
    /// It is a gap of 0 to a reference that may not be optimal.
    pub is_unproved: bool,
    /// It depends on the clock.
    pub is_timed: bool,
    /// How many of its row's instances it leaves out.
    pub left_out: usize,
    /// Its runs that had no solution yet at its time. Pages show them in brackets.
    pub pending: usize,
    /// Its runs lose to any that all answered.
    pub is_lost: bool,
}

impl Cell {
    fn marked(&self, text: &str) -> String {
        [text, if self.is_unproved { UNPROVED } else { "" }].concat()
    }
}

impl<T: Into<Datum>> From<T> for Cell {
    fn from(datum: T) -> Self {
        Self { datum: datum.into(), ..Self::default() }
    }
}

#[derive(Debug, Clone)]
pub struct Title {
    /// What it shares with its neighbours, such as a solver; often nothing.
    pub group: String,
    pub name: String,
    /// What pages show in place of the two.
    pub heading: [Heading; 2],
    pub unit: &'static str,
    /// The significant digits that were asked for.
    pub digits: Option<usize>,
    /// It is to be compared with the column before it, and stays beside that.
    pub has_twin: bool,
}

impl Title {
    pub fn new(group: &str, name: &str, term: &Term) -> Self {
        let heading = [group.into(), term.heading()].map(Heading::from);
        Self { group: group.into(), name: name.into(), heading, unit: term.unit, digits: None, has_twin: false }
    }

    pub fn full(&self) -> String {
        if self.group.is_empty() { self.name.clone() } else { format!("{} {}", self.group, self.name) }
    }
}

/// What an experiment asks of a printed table.
#[derive(Debug, Clone, Default)]
pub struct Print {
    pub label: Option<String>,
    /// The room for it, in points.
    pub width: Option<f64>,
    /// The names of the columns to show beside the keys; all if empty.
    pub shown: Vec<String>,
    pub is_uncut: bool,
    /// It is no float, and has no caption.
    pub is_bare: bool,
}

#[derive(Debug, Clone, Default)]
pub struct Grid {
    pub name: String,
    pub caption: String,
    /// The length of the caption that it was made with.
    own_length: usize,
    pub print: Print,
    /// What the figures leave out. The caption ends with these.
    notes: Vec<String>,
    pub titles: Vec<Title>,
    /// The titles of the columns that the experiment gave, and no run computed.
    pub given: Vec<String>,
    pub rows: Vec<Vec<Cell>>,
    /// How many of the last rows are means of the others.
    pub summaries: usize,
    /// How many of the first columns tell the rows apart.
    pub keys: usize,
}

impl Grid {
    pub fn new(name: &str, caption: &str, titles: &[&str]) -> Self {
        let titles = titles.iter().map(|title| Title::new("", title, &Term::of_name(title))).collect();
        let caption = caption.trim();
        Self {
            name: name.into(),
            caption: caption.into(),
            own_length: caption.len(),
            titles,
            keys: 1,
            ..Self::default()
        }
    }

    /// Fills a short row with empty cells.
    pub fn push(&mut self, row: impl IntoIterator<Item = Datum>) {
        let mut cells = Vec::from_iter(row.into_iter().map(Cell::from));
        cells.resize(self.titles.len(), Cell::default());
        self.rows.push(cells);
    }

    /// How many rows come before the summaries.
    pub fn body(&self) -> usize {
        self.rows.len() - self.summaries
    }

    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// The caption that it was made with, and what has been added since.
    fn caption_and_notes(&self) -> (&str, &str) {
        let (own, added) = self.caption.split_at_checked(self.own_length).unwrap_or((&self.caption, ""));
        (own, added.trim())
    }

    pub fn timed_if(mut self, is_timed: bool) -> Self {
        self.rows.iter_mut().flatten().for_each(|cell| cell.is_timed |= is_timed);
        self
    }

    pub fn add_notes(&mut self, sentences: impl IntoIterator<Item = impl Display>) {
        let notes = Vec::from_iter(sentences.into_iter().map(|sentence| sentence.to_string()));
        self.add_to_caption(&notes);
        self.notes.extend(notes);
    }

    pub fn add_to_caption(&mut self, sentences: impl IntoIterator<Item = impl Display>) {
        for sentence in sentences {
            self.caption = format!("{} {sentence}", self.caption).trim().into();
        }
    }
}
