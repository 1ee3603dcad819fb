//! The plainest reading of a program, in the file's own numbers.
//!
//! An integer variable must lie within `ABSOLUTE` of a whole number, and then counts as that number. So no big-M row can
//! be met by a variable that is almost zero.

use hublab_core::input::format_number;
use hublab_core::milp::Milp;
use hublab_methods::linear::Program;

/// By how much a value may pass its limit.
pub const ABSOLUTE: f64 = 1e-6;
/// And further, as a share of the sizes of the continuous terms, for a solver's rounding in large numbers.
const RELATIVE: f64 = 1e-9;
/// An integer's term is exact but for the last digits of its coefficient, so a big-M buys no tolerance.
pub const LAST_DIGITS: f64 = 1e-15;

/// The broken limit in words, if `value` passes one by more than `tolerance`.
fn breach(value: f64, lower: f64, upper: f64, tolerance: f64) -> Option<String> {
    let (side, limit) = match value {
        _ if value >= lower - tolerance && value <= upper + tolerance => return None,
        _ if lower == upper => ("not", lower),
        _ if value < lower => ("below", lower),
        _ => ("above", upper),
    };
    Some(format!("{}, {side} {}", format_number(value), format_number(limit)))
}

/// A row's left side, and by how much it may pass a limit.
///
/// `ABSOLUTE` shrinks with the largest continuous coefficient below 1, or among integers alone with the smallest.
pub fn measure(
    terms: impl Iterator<Item = (usize, f64)>,
    value_of: impl Fn(usize) -> f64,
    is_integer: impl Fn(usize) -> bool,
) -> (f64, f64) {
    let (mut activity, mut rounding, mut largest, mut smallest) = (0.0, 0.0, 0.0_f64, 1.0_f64);
    for (column, coefficient) in terms {
        let term = coefficient * value_of(column);
        activity += term;
        rounding += term.abs() * if is_integer(column) { LAST_DIGITS } else { RELATIVE };
        if is_integer(column) {
            smallest = smallest.min(coefficient.abs());
        } else {
            largest = largest.max(coefficient.abs());
        }
    }
    (activity, ABSOLUTE * if largest > 0.0 { largest.min(1.0) } else { smallest } + rounding)
}

/// The same rules for a part of a program, at values whose integers are whole.
pub fn admits(part: &Program, values: &[f64]) -> bool {
    let mut bounded = part.variables.iter().zip(values);
    bounded.all(|(own, &value)| breach(value, own.lower, own.upper, ABSOLUTE + RELATIVE * value.abs()).is_none())
        && part.rows.iter().all(|row| {
            let (activity, tolerance) =
                measure(row.terms.iter().copied(), |at| values[at], |at| part.variables[at].is_integer());
            breach(activity, row.lower, row.upper, tolerance).is_none()
        })
}

/// The objective, by `costs` and without the constant. The error names what is broken.
pub fn check(milp: &Milp, costs: &[f64], values: &[f64]) -> Result<f64, String> {
    let mut values = values.to_vec();
    for (index, (column, value)) in milp.columns().zip(&mut values).enumerate() {
        let name = || milp.column_names.get(index);
        if !value.is_finite() || (column.is_integer && (*value - value.round()).abs() > ABSOLUTE) {
            return Err(format!("variable `{}` is {}, which is no integer", name(), format_number(*value)));
        }
        *value = if column.is_integer { value.round() } else { *value };
        let is_off = column.is_semi && value.abs() <= ABSOLUTE;
        if let Some(breach) =
            breach(*value, column.lower, column.upper, ABSOLUTE + RELATIVE * value.abs()).filter(|_| !is_off)
        {
            return Err(format!("variable `{}` breaks its bound: it is {breach}", name()));
        }
    }
    let is_integer = Vec::from_iter(milp.columns().map(|column| column.is_integer));
    for (index, (lower, terms, upper)) in milp.rows().enumerate() {
        let (activity, tolerance) = measure(terms, |column| values[column], |column| is_integer[column]);
        if let Some(breach) = breach(activity, lower, upper, tolerance) {
            return Err(format!("row `{}` is broken: its left side is {breach}", milp.row_names.get(index)));
        }
    }
    Ok(costs.iter().zip(&values).map(|(cost, value)| cost * value).sum())
}
