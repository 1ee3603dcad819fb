//! A MILP solver's solution file, as a point of an exported program.

use std::collections::HashMap;

use hublab_formats::milp::{self, Format, Milp};
use regex::Regex;

/// Relative to a row's terms. It is loose, since it only has to make the point safe to decode: the checker comes next.
const TOLERANCE: f64 = 1e-4;

/// The columns' values in CBC's binary file, where they follow the two counts, the objective and two numbers for each row.
fn exact_values(bytes: &[u8]) -> Option<impl Iterator<Item = f64>> {
    let [rows, columns] = [0, 4].map(|at| Some(u32::from_ne_bytes(*bytes.get(at..)?.first_chunk()?) as usize));
    let values = bytes.get(16 + 16 * rows?..)?.get(..8 * columns?)?;
    Some(values.as_chunks().0.iter().map(|&value| f64::from_ne_bytes(value)))
}

/// A variable that `pattern` does not find is zero. `exact` may have the digits that the text lacks.
pub fn read(text: &str, pattern: &Regex, exact: &[u8], milp: &Milp) -> Result<Vec<f64>, String> {
    let names = milp::portable_names(milp, Format::Mps);
    let by_name: HashMap<&str, usize> = names.iter().zip(0..).collect();
    let mut point = vec![0.0; milp.columns().len()];
    for found in pattern.captures_iter(text) {
        let group = |name: &str| found.name(name).map(|group| group.as_str());
        let numbered = || group("column")?.parse::<usize>().ok()?.checked_sub(1).filter(|&at| at < by_name.len());
        let variable = group("name").and_then(|name| by_name.get(name).copied()).or_else(numbered);
        let value = group("value").and_then(|value| value.parse::<f64>().ok()).filter(|value| value.is_finite());
        variable.zip(value).into_iter().for_each(|(variable, value)| point[variable] = value);
    }
    point.iter_mut().zip(exact_values(exact).into_iter().flatten()).for_each(|(own, exact)| *own = exact);
    for ((column, name), value) in milp.columns().zip(milp.column_names.iter()).zip(&mut point) {
        let is_outside = *value < column.lower - TOLERANCE * (1.0 + column.lower.abs())
            || *value > column.upper + TOLERANCE * (1.0 + column.upper.abs());
        if is_outside && column.is_semi && value.abs() <= TOLERANCE {
            *value = 0.0;
        } else if is_outside || (column.is_integer && (*value - value.round()).abs() > TOLERANCE) {
            return Err(format!("`{name}` cannot be {value}"));
        }
        *value = if column.is_integer { value.round() } else { *value };
    }
    for ((lower, terms, upper), name) in milp.rows().zip(milp.row_names.iter()) {
        let activity: f64 = terms.clone().map(|(column, factor)| factor * point[column]).sum();
        let size: f64 = terms.clone().map(|(column, factor)| (factor * point[column]).abs()).sum();
        let size = terms.fold(size, |size, (_, factor)| size.max(factor.abs()));
        if (lower - activity).max(activity - upper) > TOLERANCE * size {
            return Err(format!("it breaks a constraint of the MILP, `{name}`"));
        }
    }
    Ok(point)
}
