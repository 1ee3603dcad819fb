//! A table's columns as a page has them, and the panels that fit its width.

use super::{Cell, Grid};
use crate::experiment::Heading;
use crate::expression::Datum;

/// Longer texts are broken into lines.
pub const WIDEST_CELL: usize = 26;

/// A heading is broken into about so many.
const MOST_HEADING_LINES: usize = 3;

pub struct Column<'a> {
    pub group: &'a Heading,
    pub heading: &'a Heading,
    pub is_numeric: bool,
    has_twin: bool,
    is_hidden: bool,
    /// By row, with its text.
    pub cells: Vec<(String, &'a Cell)>,
    /// In characters, with the heading broken at its spaces.
    pub width: usize,
}

/// The columns of a table that stand side by side on a page.
pub type Panel<'a> = [&'a Column<'a>];

pub fn length(text: &str) -> usize {
    text.chars().count()
}

impl Grid {
    pub(super) fn columns(&self) -> Vec<Column<'_>> {
        let column = |at: usize| {
            let data = || self.rows.iter().map(move |row| &row[at].datum);
            let cells = Vec::from_iter(self.written(at).zip(self.rows.iter().map(|row| &row[at])));
            // A word such as "infeasible" may stand among numbers, but a list of nodes is text.
            let is_list =
                |datum: &Datum| matches!(datum, Datum::Text(text) if text.starts_with(|c: char| c.is_ascii_digit()));
            let has_numbers = data().any(|datum| datum.number().is_some());
            let is_numeric = !data().any(is_list) && (has_numbers || data().all(Datum::is_empty));
            let ([group, heading], has_twin) = (&self.titles[at].heading, self.titles[at].has_twin);
            let words = heading.plain();
            let texts = cells.iter().map(|cell| cell.0.as_str()).chain(words.split(' '));
            let width = texts
                .map(length)
                .chain([length(&words).div_ceil(MOST_HEADING_LINES) + 1])
                .max()
                .unwrap_or(0)
                .min(WIDEST_CELL);
            // An empty column takes no room, as where only some groups have a bound.
            let is_idle = !cells.is_empty() && cells.iter().all(|cell| cell.0.is_empty());
            let is_hidden =
                is_idle || !(self.print.shown.is_empty() || self.print.shown.contains(&self.titles[at].name));
            Column { group, heading, is_numeric, has_twin, is_hidden, cells, width }
        };
        (0..self.titles.len()).map(column).collect()
    }

    /// The columns of each panel, which all start with the keys. No cut falls inside a group, or between twins.
    pub(super) fn panels<'c>(
        &self,
        columns: &'c [Column<'c>],
        fits: impl Fn(&Panel<'c>) -> bool,
    ) -> Vec<Vec<&'c Column<'c>>> {
        let (keys, rest) = columns.split_at(self.keys.min(columns.len()));
        let rest = Vec::from_iter(rest.iter().filter(|column| !column.is_hidden));
        let (keys, mut panels) = (Vec::from_iter(keys), Vec::new());
        let mut panel = keys.clone();
        for part in rest.chunk_by(|one, next| next.has_twin || (one.group == next.group && !one.group.text.is_empty()))
        {
            if !self.print.is_uncut && panel.len() > keys.len() && !fits(&[&panel, part].concat()) {
                panels.push(std::mem::replace(&mut panel, keys.clone()));
            }
            panel.extend(part);
        }
        panels.push(panel);
        panels
    }
}

/// Each run of columns with one group.
pub fn groups<'p, 'c>(panel: &'p Panel<'c>) -> impl Iterator<Item = &'p Panel<'c>> {
    panel.chunk_by(|a, b| a.group == b.group)
}

pub fn has_groups(panel: &Panel<'_>) -> bool {
    panel.iter().any(|column| !column.group.text.is_empty())
}

/// A group is as wide as its columns, or as its own heading.
pub fn width(
    panel: &Panel<'_>,
    gutter: f64,
    of_column: impl Fn(&Column<'_>) -> f64,
    of_text: impl Fn(&str) -> f64,
) -> f64 {
    let columns = |group: &Panel<'_>| group.iter().map(|column| of_column(column) + gutter).sum::<f64>();
    groups(panel).map(|group| columns(group).max(of_text(&group[0].group.plain()) + gutter)).sum()
}

pub fn is_long(text: &str) -> bool {
    length(text) > WIDEST_CELL
}
