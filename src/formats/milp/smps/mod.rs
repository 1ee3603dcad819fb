//! Two-stage stochastic programs in SMPS (Birge et al. 1987; Gassmann and Schweitzer 2001).

mod files;
mod stoch;
mod time;

use std::collections::{BTreeMap, HashMap};

use hublab_core::input::{Origin, Result};

use super::mps::{self, Core, Problem};
use super::{Column, Milp, Names, read_text};
use stoch::{Changes, Place};
use time::Boundary;

pub use files::{Files, is_stochastic_part};

/// Of all scenarios together: their variables, rows and coefficients.
const MOST_NUMBERS: f64 = 5e7;

/// The core, as the other two files refer to it.
struct Index<'a> {
    core: &'a Core,
    columns: HashMap<&'a str, usize>,
    rows: HashMap<&'a str, usize>,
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

/// The deterministic equivalent, and how many of its first variables are the first stage.
pub fn read(Files([core, time, stoch]): &Files) -> Result<(Milp, usize)> {
    let core = mps::read_core(&read_text(core)?, &Origin::file(core))?;
    let [columns, rows] = [&core.milp.column_names, &core.milp.row_names].map(|names| names.iter().zip(0..).collect());
    let index = Index { core: &core, columns, rows };
    let boundary = time::read(&read_text(time)?, &Origin::file(time), &index)?;
    let (text, origin) = (read_text(stoch)?, Origin::file(stoch));
    let distribution = stoch::read(&text, &origin, &index, boundary)?;
    let terms: usize = core.milp.rows().skip(boundary.rows).map(|row| 1 + row.1.count()).sum();
    let count = distribution.count();
    if count * (terms + core.milp.columns().len() - boundary.columns) as f64 > MOST_NUMBERS {
        let problem = format!("its {count:.3e} scenarios would hold over {} million numbers", MOST_NUMBERS / 1e6);
        return Err(origin.error(format!("{problem}; draw a sample of them, and list that under SCENARIOS")));
    }
    let scenarios = (0..count as usize).map(|number| distribution.scenario(number));
    Ok((equivalent(&core, boundary, scenarios), boundary.columns))
}

/// Each scenario has its name, its probability, and its changes to the core. Its copy of `y` is `y@NAME`.
fn equivalent(
    core: &Core,
    boundary: Boundary,
    scenarios: impl Iterator<Item = (String, f64, Changes)> + Clone,
) -> Milp {
    let (milp, width) = (&core.milp, core.milp.columns().len() - boundary.columns);
    let mut columns = Vec::from_iter(milp.columns().take(boundary.columns));
    let mut column_names = Names::from_iter(milp.column_names.iter().take(boundary.columns));
    let mut row_names = Names::from_iter(milp.row_names.iter().take(boundary.rows));
    for (name, probability, changes) in scenarios.clone() {
        for (index, column) in milp.columns().enumerate().skip(boundary.columns) {
            let own = |place: Place, usual: f64| changes.get(&place).copied().unwrap_or(usual);
            let (lower, upper) = (own(Place::Lower(index), column.lower), own(Place::Upper(index), column.upper));
            columns.push(Column { cost: probability * own(Place::Cost(index), column.cost), lower, upper, ..column });
        }
        milp.column_names.iter().skip(boundary.columns).for_each(|own| column_names.push(&format!("{own}@{name}")));
        milp.row_names.iter().skip(boundary.rows).for_each(|own| row_names.push(&format!("{own}@{name}")));
    }
    let first = milp.rows().take(boundary.rows).map(|(lower, terms, upper)| (lower, Vec::from_iter(terms), upper));
    let second = scenarios.enumerate().flat_map(|(number, (_, _, changes))| {
        milp.rows().enumerate().skip(boundary.rows).map(move |(row, (lower, terms, upper))| {
            let changed = changes.range(Place::Entry(row, 0)..=Place::Entry(row, usize::MAX));
            let changed =
                changed.filter_map(
                    |(place, &value)| if let Place::Entry(_, column) = place { Some((*column, value)) } else { None },
                );
            let terms = BTreeMap::from_iter(terms.chain(changed)).into_iter().filter(|term| term.1 != 0.0);
            let copy = |column: usize| if column < boundary.columns { column } else { column + number * width };
            // A range moves along with its right-hand side.
            let moved = |side: f64| match changes.get(&Place::Side(row)) {
                Some(&new) if side == core.sides[row] => new,
                Some(&new) if side.is_finite() => new + (side - core.sides[row]),
                _ => side,
            };
            (moved(lower), Vec::from_iter(terms.map(|(column, value)| (copy(column), value))), moved(upper))
        })
    });
    let whole = Milp::new(column_names, &columns, row_names, first.chain(second));
    Milp { constant: milp.constant, is_maximized: milp.is_maximized, ..whole }
}
