//! The copy of an instance that an outside solver gets as `{instance}`, and the way back from its solution file.

use std::collections::HashMap;
use std::path::Path;

use hublab_core::input::{Error, Result};
use hublab_core::models::{build, for_milp_files, problem_of};
use hublab_formats::codec::digest;
use hublab_formats::milp::{self, Format, Milp};
use hublab_formats::{Instance, native};

use super::reading::compile;
use super::{Command, Input};
use crate::experiment::{Planned, Subject};

/// Relative to a row's terms. It is loose, since it only has to make the point safe to decode: the checker comes next.
const TOLERANCE: f64 = 1e-4;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Export {
    Native,
    /// A MILP that every solver reads alike.
    Portable {
        is_negated: bool,
    },
}

impl Command {
    /// `None` if it gets the user's own file.
    pub fn export(&self, instance: &Planned) -> Option<Export> {
        match self.input {
            Input::Milp => Some(Export::Portable { is_negated: self.only_minimizes && instance.is_maximized }),
            Input::Native | Input::Cnf => {
                (!instance.is_external() && !instance.has_evaluator()).then_some(Export::Native)
            }
        }
    }
}

impl Planned {
    /// What `{format}` is, given the instance's file if that is handed over as it is.
    pub fn format(&self, own_file: Option<&Path>) -> &'static str {
        let is_lp = |path: &Path| path.to_string_lossy().to_lowercase().trim_end_matches(".gz").ends_with(".lp");
        if self.is_raw_lp || own_file.is_some_and(is_lp) { "lp" } else { "freemps" }
    }
}

impl Export {
    pub fn is_negated(self) -> bool {
        self == Self::Portable { is_negated: true }
    }

    /// The same for the same text: another build may write another.
    pub fn file_name(self, planned: &Planned) -> String {
        let data = if let Subject::External(Some(file)) = &planned.subject { &file.digest } else { &planned.digest };
        let ending = match self {
            Self::Native if planned.model_name() == for_milp_files() => ".mps",
            Self::Native => ".toml",
            Self::Portable { is_negated: false } => "-portable.mps",
            Self::Portable { is_negated: true } => "-negated.mps",
        };
        format!("{data}-{:.8}{ending}", digest(build().as_bytes()))
    }

    /// An external problem has no `instance`.
    pub fn text(self, planned: &Planned, instance: Option<&Instance>) -> Result<String> {
        let label = planned.label();
        let program = match (instance, &planned.subject) {
            // One file serves every instance with this data, whatever its nodes are called.
            (Some(own), _) if self == Self::Native => {
                return Ok(native::to_toml(&Instance::from_content(own.content())?));
            }
            (Some(own), _) => problem_of(own)?.milp().map_err(|error| {
                Error::new(format!("{label}: {error}, or keep MILP solvers from it with `instances`"))
            })?,
            (None, Subject::External(Some(file))) if file.version().is_some() => milp::read(&file.path)?,
            (None, _) => {
                return Err(Error::new(format!("the data of {label} changed while hublab was running; run again")));
            }
        };
        Ok(milp::to_portable_mps(&if self.is_negated() { program.negated() } else { program }))
    }
}

/// Rewrites what a solver wrote of the portable copy of `source` in the user's own names.
pub fn restore_names(solution: &Path, source: &Path) -> Result<()> {
    let renamed = milp::in_own_names(&std::fs::read_to_string(solution).unwrap_or_default(), || milp::read(source))?;
    renamed.map_or(Ok(()), |text| std::fs::write(solution, text).map_err(|error| Error::file(solution, error)))
}

/// The columns' values in CBC's binary file, where they follow the two counts, the objective and two numbers for each row.
fn exact_values(bytes: &[u8]) -> Option<impl Iterator<Item = f64>> {
    let [rows, columns] = [0, 4].map(|at| Some(u32::from_ne_bytes(*bytes.get(at..)?.first_chunk()?) as usize));
    let values = bytes.get(16 + 16 * rows?..)?.get(..8 * columns?)?;
    Some(values.as_chunks().0.iter().map(|&value| f64::from_ne_bytes(value)))
}

/// The point in the `text` of a solution `file`. A variable that `pattern` does not find is zero.
pub fn read_variables(file: &Path, text: &str, pattern: &str, milp: &Milp) -> Result<Vec<f64>, String> {
    let names = milp::portable_names(milp, Format::Mps);
    let by_name: HashMap<_, usize> = names.iter().zip(0..).collect();
    let mut point = vec![0.0; milp.column_count()];
    for found in compile(pattern).map_err(|error| error.to_string())?.captures_iter(text) {
        let group = |name: &str| found.name(name).map(|group| group.as_str());
        let numbered = || group("column")?.parse::<usize>().ok()?.checked_sub(1).filter(|&at| at < by_name.len());
        let variable = group("name").and_then(|name| by_name.get(name).copied()).or_else(numbered);
        let value = group("value").and_then(|value| value.parse::<f64>().ok()).filter(|value| value.is_finite());
        variable.zip(value).into_iter().for_each(|(variable, value)| point[variable] = value);
    }
    // It has the digits that the text lacks.
    let exact = std::fs::read(file.with_extension("exact")).unwrap_or_default();
    point.iter_mut().zip(exact_values(&exact).into_iter().flatten()).for_each(|(own, exact)| *own = exact);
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
