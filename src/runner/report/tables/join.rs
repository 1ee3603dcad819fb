//! Outside values beside a table's rows.

use std::collections::HashSet;

use crate::experiment::TableSpec;
use crate::expression::{Datum, Term};
use crate::report::audit::{counted, examples, left_out};
use crate::report::grid::{Cell, Grid, Title};
use crate::report::runs::Runs;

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
    let name = |key: &Vec<Datum>| key.iter().map(Datum::to_string).collect::<Vec<_>>().join(" ");
    let bare: Vec<String> =
        keys.iter().zip(&matches).filter(|pair| pair.1.is_none()).map(|pair| name(pair.0)).collect();
    let used = HashSet::<&usize>::from_iter(matches.iter().flatten());
    let unused = Vec::from_iter(table.rows().filter(|row| !used.contains(row)).map(|row| table.row_name(row)));
    if !bare.is_empty() {
        grid.add_note(format!("{} has no match for {} ({}).", table.name, counted(bare.len(), "row"), examples(&bare)));
    }
    if used.is_empty() && !bare.is_empty() {
        let (file, ours, theirs) = (&table.name, examples(&bare), examples(&unused));
        runs.refuse(table.origin.error(format!(
            "no row of {file} ({theirs}) matches one of table `{}` ({ours}); check its {}",
            grid.name,
            table.key_names()
        )));
    }
    let which = format!("of {} with no match here ({})", table.name, examples(&unused));
    left_out(unused.len(), "row", &which).into_iter().for_each(|note| grid.add_note(note));
}
