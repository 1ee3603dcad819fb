//! Two-stage stochastic programs in SMPS (Birge et al. 1987; Gassmann and Schweitzer 2001).

mod files;
mod stoch;
mod time;

use std::borrow::Cow;
use std::collections::{BTreeMap, HashMap};

use hublab_core::input::{Origin, Result};
use hublab_core::milp::{ChangedRow, Scenario};

use super::mps::{self, Core, Problem};
use super::{Column, Milp, read_text};
use stoch::{Changes, Place};
use time::Boundary;

pub use files::{Files, is_stochastic_part};

/// Of all scenarios together: their variables, rows and coefficients.
const MOST_NUMBERS: f64 = 5e7;

/// The core, as the other two files refer to it.
struct Index<'a> {
    core: &'a Core,
    columns: HashMap<Cow<'a, str>, usize>,
    rows: HashMap<Cow<'a, str>, usize>,
}

impl Index<'_> {
    fn column(&self, name: &str) -> Problem<usize> {
        self.columns
            .get(name)
            .copied()
            .ok_or_else(|| format!("the core has no variable `{name:.40}`; correct the name"))
    }

    /// `None` for the objective.
    fn row(&self, name: &str) -> Problem<Option<usize>> {
        match self.rows.get(name) {
            None if name != self.core.objective => Err(format!("the core has no row `{name:.40}`; correct the name")),
            row => Ok(row.copied()),
        }
    }
}

/// Gives `read` each line up to ENDATA, with its number, its words, and whether it starts at the margin.
fn each_line<'t>(
    text: &'t str,
    origin: &Origin,
    mut read: impl FnMut(usize, &[&'t str], bool) -> Problem,
) -> Result<()> {
    let (mut fields, mut last) = (Vec::new(), 1);
    for (number, line) in mps::lines(text) {
        fields.clear();
        fields.extend(line.split_whitespace());
        if fields[0].eq_ignore_ascii_case("ENDATA") {
            return Ok(());
        }
        read(number, &fields, line.starts_with(fields[0])).map_err(|problem| origin.at_line(number).error(problem))?;
        last = number;
    }
    Err(origin.at_line(last).error("the file ends without ENDATA, so it may be cut short; write it again"))
}

/// The program, and how many of its first variables are the first stage.
pub fn read(Files([core, time, stoch]): &Files) -> Result<(Milp, usize)> {
    let core = mps::read_core(&read_text(core)?, &Origin::file(core))?;
    let [columns, rows] = [&core.milp.column_names, &core.milp.row_names].map(|names| names.iter().zip(0..).collect());
    let index = Index { core: &core, columns, rows };
    let boundary = time::read(&read_text(time)?, &Origin::file(time), &index)?;
    let (text, origin) = (read_text(stoch)?, Origin::file(stoch));
    let distribution = stoch::read(&text, &origin, &index, boundary)?;
    let terms: usize = core.milp.rows().skip(boundary.rows).map(|row| 1 + row.1.count()).sum();
    let count = distribution.count();
    if count * (terms + core.milp.column_count() - boundary.columns) as f64 > MOST_NUMBERS {
        let problem = format!("its {count:.3e} scenarios would hold over {} million numbers", MOST_NUMBERS / 1e6);
        return Err(origin.error(format!("{problem}; draw a sample of them, and list that under SCENARIOS")));
    }
    let columns = Vec::from_iter(core.milp.columns());
    let rows = Vec::from_iter(core.milp.rows().map(|(lower, terms, upper)| ([lower, upper], Vec::from_iter(terms))));
    let scenarios = (0..count as usize).map(|number| {
        let (name, probability, changes) = distribution.scenario(number);
        let (columns, rows) = changed(&columns, &rows, &core.sides, changes);
        Scenario { name, probability, columns, rows }
    });
    Ok((core.milp.clone().with_scenarios([boundary.columns, boundary.rows], scenarios), boundary.columns))
}

/// A row's two sides, and its terms.
type Row = ([f64; 2], Vec<(usize, f64)>);

/// Those of the core's columns and rows that a scenario changes. `stated` has each row's right-hand side.
fn changed(
    columns: &[Column],
    rows: &[Row],
    stated: &[f64],
    changes: Changes,
) -> (Vec<(usize, Column)>, Vec<ChangedRow>) {
    let (mut own_columns, mut own_rows) = (BTreeMap::new(), BTreeMap::new());
    for (place, new) in changes {
        match place {
            Place::Cost(at) => own_columns.entry(at).or_insert(columns[at]).cost = new,
            Place::Lower(at) => own_columns.entry(at).or_insert(columns[at]).lower = new,
            Place::Upper(at) => own_columns.entry(at).or_insert(columns[at]).upper = new,
            Place::Entry(at, column) => {
                let (_, terms) = own_rows.entry(at).or_insert((rows[at].0, None));
                terms.get_or_insert_with(|| BTreeMap::from_iter(rows[at].1.iter().copied())).insert(column, new);
            }
            // A range moves along with its right-hand side.
            Place::Side(at) => {
                let moved = |side: f64| match side {
                    _ if side == stated[at] => new,
                    _ if side.is_finite() => new + (side - stated[at]),
                    _ => side,
                };
                own_rows.entry(at).or_insert((rows[at].0, None)).0 = rows[at].0.map(moved);
            }
        }
    }
    let row = |(place, (sides, terms)): (_, (_, Option<BTreeMap<usize, f64>>))| ChangedRow {
        place,
        sides,
        terms: terms.map(|terms| terms.into_iter().filter(|term| term.1 != 0.0).collect()),
    };
    (own_columns.into_iter().collect(), own_rows.into_iter().map(row).collect())
}
