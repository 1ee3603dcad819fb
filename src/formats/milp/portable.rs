//! The same model in only the features and names on which all solvers agree.
//!
//! GLPK gives an objective's constant the other sign, and refuses semi-continuous variables, crossed bounds and fractional
//! bounds on integers. HiGHS drops the integrality of a semi-integer. CBC has room for only so long a name.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};
use std::sync::LazyLock;

use regex::{Captures, Regex};

use super::write::write;
use super::{Column, Milp, Names, lp, mps};

/// Every name that hublab makes up starts so, and no name with this in it is kept.
const OWN: &str = "hublab_";
const SWITCH: &str = "hublab_switch_";
const LONGEST_NAME: usize = 100;
/// A bound that misses a whole number by no more than this admits it, as the checker does.
const NEARLY_WHOLE: f64 = 1e-6;
/// The most that a switch's big-M may be, in the least values of its variable.
const WIDEST_SWITCH: f64 = 1e3;

#[derive(Clone, Copy, PartialEq)]
pub enum Format {
    Mps,
    Lp,
}

impl Format {
    fn can_hold(self, name: &str) -> bool {
        let starts = |start: &str| name.get(..start.len()).is_some_and(|own| own.eq_ignore_ascii_case(start));
        name.len() <= LONGEST_NAME
            && match self {
                Self::Mps => {
                    !name.contains(|letter: char| letter.is_whitespace() || letter.is_control())
                        && !name.starts_with(['$', '*', '\'', '+', '-'])
                        && !mps::is_keyword(name)
                }
                Self::Lp => {
                    name.starts_with(|letter: char| letter.is_ascii_alphabetic() || letter == '_')
                        && name.chars().all(|letter| letter.is_ascii_alphanumeric() || "_.,()#".contains(letter))
                        && !(starts("inf") || starts("nan") || lp::is_keyword(name))
                }
            }
    }
}

/// One that is not fit, or comes again, gets its position, as in `hublab_7_north_east`.
fn replaced_unless<'n>(names: &'n Names, is_fit: impl Fn(&str) -> bool) -> Names {
    let mut seen = HashSet::new();
    let replace = |(position, name): (usize, Cow<'n, str>)| {
        if is_fit(&name) && !name.contains(OWN) && seen.insert(name.clone()) {
            return name;
        }
        let hint = name.chars().take(LONGEST_NAME / 2).map(|own| if own.is_ascii_alphanumeric() { own } else { '_' });
        format!("{OWN}{position}_{}", String::from_iter(hint)).into()
    };
    (1..).zip(names.iter()).map(replace).collect()
}

/// The columns' names in the portable copy.
pub fn portable_names(milp: &Milp, format: Format) -> Names {
    replaced_unless(&milp.column_names, |name| format.can_hold(name))
}

/// Its first columns are this model's, in order. Then come the switches of the semi-continuous ones, and a fixed
/// column whose cost is the objective's constant.
fn portable(milp: &Milp, format: Format) -> Milp {
    let (mut names, mut columns) = (portable_names(milp, format), Vec::from_iter(milp.columns()));
    let (mut added, mut rows) = (Vec::new(), Vec::new());
    for (index, column) in columns.iter_mut().enumerate() {
        if column.is_integer {
            column.lower = (column.lower - NEARLY_WHOLE).ceil();
            column.upper = (column.upper + NEARLY_WHOLE).floor();
        }
        let Column { lower, upper, .. } = *column;
        let is_semi = std::mem::take(&mut column.is_semi);
        if is_semi && lower > upper {
            (column.lower, column.upper) = (0.0, 0.0);
        } else if is_semi && (lower > 0.0 || upper < 0.0) {
            // near · n ≤ x ≤ far · n leaves no gap after n = 1, so a whole n needs no huge or infinite big-M.
            let (near, end) = if lower > 0.0 { (lower, upper) } else { (upper, lower) };
            let far = if end / near > WIDEST_SWITCH { near * WIDEST_SWITCH } else { end };
            let switch = milp.column_count() + added.len();
            rows.push((0.0, vec![(index, 1.0), (switch, -near.min(far))], f64::INFINITY));
            rows.push((f64::NEG_INFINITY, vec![(index, 1.0), (switch, -near.max(far))], 0.0));
            names.push(&format!("{SWITCH}{}", index + 1));
            added.push(Column { upper: (end / far).ceil(), is_integer: true, ..Column::default() });
            (column.lower, column.upper) = (lower.min(0.0), upper.max(0.0));
        } else if lower > upper {
            rows.push((f64::NEG_INFINITY, vec![(index, 1.0)], upper));
            column.upper = lower;
        }
    }
    if milp.constant != 0.0 || columns.is_empty() {
        names.push(&format!("{OWN}constant"));
        added.push(Column { cost: milp.constant, lower: 1.0, upper: 1.0, ..Column::default() });
    }
    columns.extend(added);
    let mut row_names = replaced_unless(&milp.row_names, |name| format.can_hold(name));
    (1..=rows.len()).for_each(|count| row_names.push(&format!("{OWN}row_{count}")));
    let own = milp.rows().map(|(lower, terms, upper)| (lower, Vec::from_iter(terms), upper));
    Milp::new(names, &columns, row_names, own.chain(rows)).with_objective(0.0, milp.is_maximized)
}

/// For a solver that is told the sense apart, since CBC ignores `OBJSENSE` and GLPK refuses it.
pub fn to_portable_mps(milp: &Milp) -> String {
    write(&portable(milp, Format::Mps).with_objective(0.0, None), Format::Mps)
}

/// The portable copy, with its sense.
pub fn export(milp: &Milp, format: Format) -> String {
    write(&portable(milp, format), format)
}

/// As hublab reads it back. Only a name with a space in it is replaced.
pub fn to_mps(milp: &Milp) -> String {
    let mut copy = milp.clone();
    for names in [&mut copy.column_names, &mut copy.row_names] {
        *names = replaced_unless(names, |name| !name.contains(' '));
    }
    write(&copy, Format::Mps)
}

/// What a solver wrote of the portable MPS copy of `original`, in the user's own names and without the switches.
///
/// `None` if there is nothing to change, and then the model is not asked for.
pub fn in_own_names<E>(solution: &str, original: impl FnOnce() -> Result<Milp, E>) -> Result<Option<String>, E> {
    static MADE_UP: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(&format!(r"(?-u){OWN}\d\w*|(?um)^(.*[ \t])?{SWITCH}\d+\s.*\n?")).expect("a pattern")
    });
    if !MADE_UP.is_match(solution) {
        return Ok(None);
    }
    let milp = original()?;
    let portable = portable_names(&milp, Format::Mps);
    let own: HashMap<_, _> = portable.iter().zip(milp.column_names.iter()).collect();
    let restore = |found: &Captures<'_>| match own.get(&found[0]) {
        Some(name) => name.to_string(),
        None if found[0].contains(SWITCH) => String::new(),
        None => found[0].to_owned(),
    };
    Ok(Some(MADE_UP.replace_all(solution, restore).into()))
}
