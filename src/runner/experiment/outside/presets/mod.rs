//! Ready-made keys for well-known solvers, each a TOML file that `hublab list NAME` prints.

pub mod ranges;

use hublab_core::input::{Entry, Origin, Result, Settings, Table, Value, parse_toml, validate};

use crate::experiment::keys::SOLVERS;

pub use ranges::{RANGES, Ranges};

pub const PRESETS: [(&str, &str); 6] = [
    ("cbc", include_str!("cbc.toml")),
    ("glpk", include_str!("glpk.toml")),
    ("highs", include_str!("highs.toml")),
    ("scip", include_str!("scip.toml")),
    ("minisat", include_str!("minisat.toml")),
    ("cadical", include_str!("cadical.toml")),
];

/// The word of a command that `options` takes the place of.
pub const OPTIONS: &str = "{options}";

/// The keys of the section's preset; none if it has no preset.
pub fn keys_of(section: &Settings) -> Result<Table> {
    let Some(name) = section.optional_text("preset") else { return Ok(Table::new()) };
    let text = PRESETS.iter().find(|preset| preset.0 == name).map(|preset| preset.1).ok_or_else(|| {
        let remedy = hublab_core::input::suggestion(name, PRESETS.map(|preset| preset.0));
        section.error("preset", format!("unknown preset `{name}`; {remedy}"))
    })?;
    let written = parse_toml(text, &Origin::default())?;
    Ok(validate(&written, SOLVERS, &Origin::default())?.table().filtered(|key| written.get(key).is_some()))
}

pub fn command_of(preset: &Table) -> Vec<String> {
    Settings::new(preset.clone(), Origin::default()).texts("command")
}

/// The section with the preset's keys under its own, and with `program` and `options` put into its commands.
///
/// Tables of patterns merge, unless the section's is empty. The preset's limits are left out: they lie under the experiment's.
pub fn apply(section: &Settings, preset: &Table) -> Result<Settings> {
    let (mut merged, origin) = (section.clone(), section.origin("preset"));
    for (key, entry) in preset.iter().filter(|(key, _)| *key != "limits") {
        match (section.table().get(key), &entry.value) {
            (None, value) => merged.table_mut().insert(key, value.clone().at(origin)),
            (Some(Entry { value: Value::Table(own), origin }), Value::Table(under)) if !own.is_empty() => {
                merged.table_mut().insert(key, Value::Table(under.overlaid(own)).at(origin));
            }
            _ => {}
        }
    }
    if section.has("preset") {
        complete_commands(&mut merged, section, preset)?;
    } else if let Some(key) = ["program", "options"].into_iter().find(|key| section.has(key)) {
        let problem = format!("`{key}` changes a preset's command; add `preset`, or put it in `command`");
        return Err(section.error(key, problem));
    }
    Ok(merged)
}

fn complete_commands(merged: &mut Settings, section: &Settings, preset: &Table) -> Result<()> {
    let (mut command, mut version) = (merged.texts("command"), merged.texts("version"));
    match command.iter().position(|word| word == OPTIONS) {
        Some(place) => drop(command.splice(place..=place, section.texts("options"))),
        None if section.has("options") => {
            let problem = format!("the command has no \"{OPTIONS}\" to take these; add that word");
            return Err(section.error("options", problem));
        }
        None => {}
    }
    section.optional_text("program").into_iter().zip(command.first_mut()).for_each(|(own, first)| *first = own.into());
    // The version must be that of the program that runs.
    let usual = command_of(preset).into_iter().next();
    if let Some(program) = command.first().filter(|_| !section.has("version")) {
        version.iter_mut().filter(|word| Some(&**word) == usual.as_ref()).for_each(|word| *word = program.clone());
    }
    for (key, words) in [("command", command), ("version", version)] {
        let entry = Value::list(words.iter().map(String::as_str)).at(merged.origin(key));
        merged.table_mut().insert(key, entry);
    }
    Ok(())
}
