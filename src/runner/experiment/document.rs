//! An experiment's text with its includes and profiles applied.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use hublab_core::input::{
    Entry, Key, Kind, Origin, Result, Settings, Table, Value, parse_toml, suggestion, text, validate, validate_value,
};
use hublab_core::privacy;

use super::keys::{EXPERIMENT, SHARED_LIMITS};
use super::limits;

const DEEPEST_INCLUDE: usize = 8;

/// Each file's text, by its absolute path.
pub type Sources = BTreeMap<PathBuf, String>;

/// The validated file, and its `[slurm]` table as written.
pub fn read(path: &Path, profiles: &[String], sources: &mut Sources) -> Result<(Settings, Table)> {
    let origin = Origin::file(path);
    let mut table = read_with_includes(path, sources, 0)?;
    let declared = validate(&table, EXPERIMENT, &origin)?;
    let known = match declared.get("profiles") {
        Some(Value::Table(known)) => known.clone(),
        Some(_) => return Err(declared.error("profiles", "`profiles` must be a table; write each as [profiles.NAME]")),
        None => Table::new(),
    };
    let unknown = |name: &str| {
        format!(
            "unknown profile `{name}`; {}",
            if known.is_empty() { format!("add [profiles.{name}]") } else { suggestion(name, known.keys()) }
        )
    };
    for section in ["instances", "solvers", "tables", "charts", "claims"].iter().flat_map(|key| declared.sections(key))
    {
        if let Some(key) = ["when", "unless"]
            .into_iter()
            .find(|key| section.optional_text(key).is_some_and(|name| known.get(name).is_none()))
        {
            return Err(section.error(key, unknown(section.text(key))));
        }
    }
    // A mistake in a profile shows even when that profile is not in use.
    for (_, profile) in known.iter() {
        let mut trial = table.clone();
        apply(&mut trial, profile)?;
        validate(&trial, EXPERIMENT, &origin)?;
    }
    for name in profiles {
        apply(&mut table, known.get(name).ok_or_else(|| origin.error(unknown(name)))?)?;
    }
    let slurm = table.get("slurm").and_then(|entry| entry.value.as_table()).cloned().unwrap_or_default();
    Ok((validate(&table, EXPERIMENT, &origin)?, slurm))
}

pub fn is_active(section: &Settings, profiles: &[String]) -> bool {
    let is_on = |key: &str| section.optional_text(key).map(|name| profiles.iter().any(|profile| profile == name));
    is_on("when") != Some(false) && is_on("unless") != Some(true)
}

fn read_with_includes(path: &Path, sources: &mut Sources, depth: usize) -> Result<Table> {
    let absolute = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let kept = PathBuf::from(privacy::without_home(&absolute.to_string_lossy()));
    let absolute = if sources.contains_key(&kept) { kept } else { absolute };
    if !sources.contains_key(&absolute) {
        let written = text::read(path)?;
        if let Some((line, name)) = privacy::find_secret(&written) {
            return Err(Origin::file(path).at_line(line).error(format!(
                "this gives a secret (`{name}`), and result folders keep the experiment's text; put it in an environment \
                 variable, as in [\"sh\", \"-c\", './solver --token=\"$TOKEN\" \"$1\"', \"sh\", \"{{instance}}\"]"
            )));
        }
        sources.insert(absolute.clone(), privacy::without_home(&written));
    }
    let own = parse_toml(&sources[&absolute], &Origin::file(path))?;
    let mut table = Table::new();
    if let Some(include) = own.get("include") {
        if depth == DEEPEST_INCLUDE {
            return Err(include.origin.error("these files include each other; remove one `include`"));
        }
        let names =
            if let Value::List(items) = &include.value { items.as_slice() } else { std::slice::from_ref(include) };
        for name in names.iter().filter_map(|name| name.value.as_text()) {
            let included = read_with_includes(&include.origin.locate(name), sources, depth + 1);
            merge(&mut table, &included.map_err(|error| include.origin.error(error))?);
        }
    }
    merge(&mut table, &own);
    Ok(table)
}

/// Tables merge key by key, lists of tables join, and anything else replaces.
fn merge(under: &mut Table, over: &Table) {
    for (key, entry) in over.iter() {
        match (under.get_mut(key).map(|old| &mut old.value), &entry.value) {
            (Some(Value::Table(old)), Value::Table(new)) => merge(old, new),
            (Some(Value::List(old)), Value::List(new)) if new.iter().any(|item| item.value.as_table().is_some()) => {
                old.extend(new.iter().cloned())
            }
            _ => under.insert(key, entry.clone()),
        }
    }
}

fn apply(table: &mut Table, profile: &Entry) -> Result<()> {
    let mut changes = profile
        .value
        .as_table()
        .ok_or_else(|| profile.origin.error("a profile must be a table; write it as [profiles.NAME]"))?
        .clone();
    // Limits may also stand directly in the profile.
    for key in SHARED_LIMITS {
        changes.remove(key.name).map_or(Ok(()), |entry| changes.insert_path(&format!("limits.{}", key.name), entry))?;
    }
    let budgets = changes.remove("limits");
    let budgets =
        budgets.map(|entry| validate_value(&Key::new("limits", Kind::Table(SHARED_LIMITS), ""), &entry)).transpose()?;
    let budgets =
        Settings::new(budgets.and_then(|value| value.as_table().cloned()).unwrap_or_default(), profile.origin.clone());
    if let Some(Value::List(solvers)) = table.get_mut("solvers").map(|entry| &mut entry.value) {
        for entry in solvers {
            let Value::Table(solver) = &mut entry.value else { continue };
            if let (None, Some(method)) = (solver.get("name"), solver.get("method").or(solver.get("preset")).cloned()) {
                solver.insert("name", method);
            }
            // A profile's budgets hold for every solver, even one with its own.
            let method = solver.get("method").map(|method| method.value.plain());
            for (key, limit) in limits::for_method(&budgets, method.as_deref()).iter() {
                solver.insert_path(&format!("limits.{key}"), limit.clone())?;
                if let Some(Value::Table(params)) = solver.get_mut("params").map(|entry| &mut entry.value) {
                    params.remove(key);
                }
            }
            if changes.get("seeds").is_some() {
                solver.remove("seeds");
            }
        }
    }
    changes.flattened().iter().try_for_each(|(path, entry)| table.insert_path(path, entry.clone()))
}
