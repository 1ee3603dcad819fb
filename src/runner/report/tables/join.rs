//! Outside values beside a table's rows.

use std::collections::HashSet;

use hublab_core::input::suggestion;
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
        let (term, prefix) = (Term::of_name(title), spec.settings.text("join_prefix"));
        let source = Term::of_name(prefix.trim_end_matches(['_', ' '])).heading();
        let twin = twin(grid, spec, runs, title);
        let heading = match twin {
            Some(twin) if !source.is_empty() => [grid.titles[twin].heading[0].clone(), source.into()],
            _ => [source.into(), term.heading().into()],
        };
        let at = twin.map_or(grid.titles.len(), |twin| twin + 1);
        grid.titles.insert(at, Title { heading, has_twin: twin.is_some(), ..Title::new("", &shown, &term) });
        grid.given.push(shown);
        for (cells, row) in grid.rows.iter_mut().zip(&matches) {
            cells.insert(at, Cell::from(row.map(|row| Datum::parse(table.cell(row, column)))));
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

/// Our own value that the joined column of this title is to be compared with.
fn twin(grid: &Grid, spec: &TableSpec, runs: &Runs<'_>, title: &str) -> Option<usize> {
    let asked = spec.join_beside.iter().find(|pair| pair.0 == title).map(|pair| pair.1.as_str());
    let names = Vec::from_iter(grid.titles.iter().map(Title::full));
    let found = (grid.keys..names.len()).find(|&at| names[at] == asked.unwrap_or(title));
    if let Some(name) = asked.filter(|_| found.is_none() && !grid.rows.is_empty()) {
        let problem = format!("table `{}` has no column `{name}`; {}", grid.name, suggestion(name, &names));
        runs.refuse(spec.settings.error("join_beside", problem));
    }
    found
}
