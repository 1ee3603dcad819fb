//! Outside values beside a table's rows.

use std::collections::HashSet;

use itertools::Itertools;

use crate::experiment::TableSpec;
use crate::expression::{Datum, Term};
use crate::report::grid::{Cell, Grid, Title};
use crate::report::runs::Runs;
use crate::report::wording::{counted, examples, left_out};

/// Adds the columns of the spec's `join`, and says what found no match. `key_of` takes a row and a key's name.
pub fn add(grid: &mut Grid, spec: &TableSpec, runs: &Runs<'_>, key_of: impl Fn(usize, &str) -> Datum) {
    let Some(table) = &spec.join else { return };
    let keys: Vec<Vec<Datum>> =
        (0..grid.rows.len()).map(|row| table.keys.iter().map(|key| key_of(row, &key.0)).collect()).collect();
    let matches = table.locate(&keys);
    for column in table.value_columns() {
        let title = &table.header()[column];
        let shown = format!("{}{title}", spec.settings.text("join_prefix"));
        let term = Term::of_name(title);
        let source = Term::of_name(spec.settings.text("join_prefix").trim_end_matches(['_', ' '])).heading();
        grid.titles.push(Title { heading: [source, term.heading()], ..Title::new("", &shown, &term) });
        grid.given.push(shown);
        for (cells, row) in grid.rows.iter_mut().zip(&matches) {
            cells.push(Cell::from(row.map(|row| Datum::parse(table.cell(row, column)))));
        }
    }
    let bare = keys.iter().zip(&matches).filter(|pair| pair.1.is_none());
    let bare = Vec::from_iter(bare.map(|pair| pair.0.iter().join(" ")));
    let used = HashSet::<&usize>::from_iter(matches.iter().flatten());
    let unused = Vec::from_iter(table.rows().filter(|row| !used.contains(row)).map(|row| table.row_name(row)));
    let (file, ours, theirs) = (&table.name, examples(&bare), examples(&unused));
    if used.is_empty() && !bare.is_empty() {
        let problem = format!("no row of {file} ({theirs}) matches one of table `{}` ({ours})", grid.name);
        runs.refuse(table.origin.error(format!("{problem}; check its {}", table.key_names())));
    }
    let unmatched = format!("{file} has no match for {} ({ours}).", counted(bare.len(), "row"));
    grid.add_notes((!bare.is_empty()).then_some(unmatched));
    grid.add_notes(left_out(unused.len(), "row", &format!("of {file} with no match here ({theirs})")));
}
