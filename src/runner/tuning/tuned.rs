//! Passing a tuned setting on to other solvers, in this experiment or another.

use std::path::Path;

use hublab_core::input::{Origin, Result, Table, Value, parse_toml, suggestion, text};

use super::Tuning;
use crate::experiment::{ExternalInputs, Solver};

pub const TUNED_FILE: &str = "tuned.toml";

/// The text of `TUNED_FILE`: a table for each solver that has a best setting.
pub fn tuned_text(tunings: &[Tuning]) -> String {
    let section = |tuning: &Tuning| {
        let pairs = tuning.setting.iter().map(|(key, entry)| format!("{} = {}\n", Value::from(key), entry.value));
        format!("[{}]\n{}", Value::from(tuning.name.as_str()), pairs.collect::<String>())
    };
    tunings.iter().filter(|tuning| tuning.has_setting()).map(section).collect::<Vec<_>>().join("\n")
}

/// The values that the solver's `tuned` key names. The inner error says what it still waits for.
pub fn starting_values(
    solver: &Solver,
    tunings: &[Tuning],
    out: &Path,
    inputs: &mut ExternalInputs,
) -> Result<Result<Table, String>> {
    let Some(reference) = solver.settings.optional_text("tuned") else { return Ok(Ok(Table::new())) };
    let waiting = || format!("{}: its runs, once `{reference}` is tuned", solver.name);
    let Some((folder, name)) = reference.rsplit_once('#') else {
        let found = tunings.iter().find(|tuning| tuning.name == reference);
        return Ok(found.map(|tuning| tuning.setting.clone()).ok_or_else(waiting));
    };
    if let Some(values) = inputs.tuned.get(&solver.name) {
        return Ok(Ok(values.clone()));
    }
    let places =
        [out.parent().unwrap_or(out).join(folder), solver.settings.origin("tuned").locate(folder), folder.into()];
    let paths = places.map(|place| place.join(TUNED_FILE));
    let Some(path) = paths.iter().find(|path| path.is_file()) else {
        return Ok(Err(format!("{}; run that experiment first, so that {} exists", waiting(), paths[0].display())));
    };
    let tuned = parse_toml(&text::read(path)?, &Origin::file(path))?;
    let missing = || {
        let remedy = suggestion(name, tuned.keys());
        solver.settings.error("tuned", format!("{} has no solver `{name}`; {remedy}", path.display()))
    };
    let values = tuned.get(name).and_then(|entry| entry.value.as_table()).ok_or_else(missing)?.flattened();
    inputs.tuned.insert(solver.name.clone(), values.clone());
    Ok(Ok(values))
}
