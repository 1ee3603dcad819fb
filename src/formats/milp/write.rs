//! A program as free MPS or LP that leaves nothing to a reader's defaults.

use std::borrow::Cow;
use std::fmt::{Result, Write};

use hublab_core::input::format_number;

use super::{Column, Format, Milp};

/// A row, or one side of it.
struct Constraint<'m, Terms> {
    name: Cow<'m, str>,
    terms: Terms,
    /// MPS's letter for the relation.
    kind: char,
    side: f64,
    range: Option<f64>,
}

/// Its names must be fit for the format. LP takes neither a constant nor a semi-continuous variable.
pub(super) fn write(milp: &Milp, format: Format) -> String {
    let (mut text, names) = (String::new(), Vec::from_iter(milp.column_names.iter()));
    let cost = if milp.row_names.iter().any(|row| row == "cost") { "hublab_cost" } else { "cost" };
    let write = if format == Format::Lp { write_lp } else { write_mps };
    write(milp, &names, cost, &mut text).expect("writing to memory");
    text
}

/// A row with two sides becomes two, unless the format has ranges and one gives the upper side exactly.
fn constraints(
    milp: &Milp,
    format: Format,
) -> impl Iterator<Item = Constraint<'_, impl Iterator<Item = (usize, f64)>>> {
    (1..).zip(milp.row_names.iter().zip(milp.rows())).flat_map(move |(position, (name, (lower, terms, upper)))| {
        let width = upper - lower;
        let range =
            (format == Format::Mps && width > 0.0 && width.is_finite() && lower + width == upper).then_some(width);
        let kind = if width == 0.0 { 'E' } else { 'G' };
        let first = lower.is_finite().then(|| Constraint {
            name: name.clone(),
            terms: terms.clone(),
            kind,
            side: lower,
            range,
        });
        let second = (upper.is_finite() && width != 0.0 && range.is_none()).then(|| {
            let name = if first.is_some() { format!("hublab_upper_{position}").into() } else { name };
            Constraint { name, terms, kind: 'L', side: upper, range }
        });
        first.into_iter().chain(second)
    })
}

/// CBC assumes fixed columns unless the first line says otherwise. HiGHS needs sets named unlike any row or column.
fn write_mps(milp: &Milp, names: &[Cow<'_, str>], cost: &str, out: &mut String) -> Result {
    let sense = if milp.is_maximized == Some(true) { "OBJSENSE\n    MAX\n" } else { "" };
    writeln!(out, "NAME hublab FREE\n{sense}ROWS\n N {cost}")?;
    let (mut rows, mut entries) = (Vec::new(), vec![Vec::new(); names.len()]);
    let (mut sides, mut ranges, mut bounds) = (String::new(), String::new(), String::new());
    for Constraint { name, terms, kind, side, range } in constraints(milp, Format::Mps) {
        writeln!(out, " {kind} {name}")?;
        if side != 0.0 {
            writeln!(sides, " hublab_rhs {name} {}", format_number(side))?;
        }
        if let Some(range) = range {
            writeln!(ranges, " hublab_range {name} {}", format_number(range))?;
        }
        terms.for_each(|(column, coefficient)| entries[column].push((rows.len(), coefficient)));
        rows.push(name);
    }
    writeln!(out, "COLUMNS")?;
    let mut is_integer = false;
    for ((name, column), entries) in names.iter().zip(milp.columns()).zip(entries) {
        if std::mem::replace(&mut is_integer, column.is_integer) != column.is_integer {
            writeln!(out, " marker 'MARKER' '{}'", if is_integer { "INTORG" } else { "INTEND" })?;
        }
        writeln!(out, " {name} {cost} {}", format_number(column.cost))?;
        for (row, coefficient) in entries {
            writeln!(out, " {name} {} {}", rows[row], format_number(coefficient))?;
        }
        for (kind, value) in mps_bounds(column).into_iter().flatten() {
            let value = value.map(|value| format!(" {}", format_number(value))).unwrap_or_default();
            writeln!(bounds, " {kind} hublab_bound {name}{value}")?;
        }
    }
    out.push_str(if is_integer { " marker 'MARKER' 'INTEND'\n" } else { "" });
    if milp.constant != 0.0 {
        writeln!(sides, " hublab_rhs {cost} {}", format_number(-milp.constant))?;
    }
    writeln!(out, "RHS\n{sides}{}{ranges}BOUNDS\n{bounds}ENDATA", if ranges.is_empty() { "" } else { "RANGES\n" })
}

fn write_lp(milp: &Milp, names: &[Cow<'_, str>], cost: &str, out: &mut String) -> Result {
    // Some readers limit a line's length.
    let write_terms = |out: &mut String, terms: &mut dyn Iterator<Item = (usize, f64)>| {
        let mut count = 0;
        for (column, coefficient) in terms {
            let (space, sign) = (if count % 4 == 3 { "\n " } else { " " }, if coefficient < 0.0 { '-' } else { '+' });
            write!(out, "{space}{sign} {} {}", format_number(coefficient.abs()), names[column])?;
            count += 1;
        }
        if count == 0 { write!(out, " 0 {}", names[0]) } else { Ok(()) }
    };
    write!(out, "{}\n {cost}:", if milp.is_maximized == Some(true) { "Maximize" } else { "Minimize" })?;
    write_terms(out, &mut milp.columns().map(|column| column.cost).enumerate())?;
    writeln!(out, "\nSubject To")?;
    for Constraint { name, mut terms, kind, side, .. } in constraints(milp, Format::Lp) {
        write!(out, " {name}:")?;
        write_terms(out, &mut terms)?;
        let relation = match kind {
            'E' => "=",
            'G' => ">=",
            _ => "<=",
        };
        writeln!(out, " {relation} {}", format_number(side))?;
    }
    if constraints(milp, Format::Lp).next().is_none() {
        // GLPK refuses a file without constraints.
        writeln!(out, " hublab_row: 0 {} >= 0", names[0])?;
    }
    writeln!(out, "Bounds")?;
    let columns = || names.iter().zip(milp.columns());
    for (name, column) in columns().filter(|(_, column)| column.lower != 0.0 || column.upper.is_finite()) {
        let upper = if column.upper.is_finite() { format_number(column.upper) } else { "+inf".into() };
        writeln!(out, " {} <= {name} <= {upper}", format_number(column.lower))?;
    }
    writeln!(out, "General")?;
    columns().filter(|(_, column)| column.is_integer).try_for_each(|(name, _)| writeln!(out, " {name}"))?;
    writeln!(out, "End")
}

/// The kinds and values of a column's lines under BOUNDS.
fn mps_bounds(Column { lower, upper, is_integer, is_semi, .. }: Column) -> [Option<(&'static str, Option<f64>)>; 2] {
    let below = match lower {
        _ if lower == upper && !is_semi => return [Some(("FX", Some(lower))), None],
        f64::NEG_INFINITY if upper == f64::INFINITY && !is_semi => return [Some(("FR", None)), None],
        f64::NEG_INFINITY => Some(("MI", None)),
        _ => (lower != 0.0 || upper < 0.0).then_some(("LO", Some(lower))),
    };
    let above = match upper {
        _ if is_semi => Some(("SC", Some(upper.min(1e30)))),
        // Without this, most readers take an integer column to be binary.
        f64::INFINITY => is_integer.then_some(("PL", None)),
        _ => Some(("UP", Some(upper))),
    };
    [below, above]
}
