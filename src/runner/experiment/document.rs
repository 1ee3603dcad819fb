//! An experiment's text with its includes and profiles applied.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use hublab_core::input::{
    Entry, Key, Kind, Origin, Result, Settings, Table, Value, parse_toml, suggestion, text, validate,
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
        let remedy = if known.is_empty() { format!("add [profiles.{name}]") } else { suggestion(name, known.keys()) };
        format!("unknown profile `{name}`; {remedy}")
    };
    let sections = ["instances", "solvers", "tables", "charts", "claims"].map(|key| declared.sections(key)).concat();
    for entry in sections.iter().flat_map(|section| ["when", "unless"].map(|key| section.table().get(key))).flatten() {
        known.get(&entry.value.plain()).ok_or_else(|| entry.origin.error(unknown(&entry.value.plain())))?;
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

/// The tables under `key` that these profiles use, and those that they do not.
pub fn sections(experiment: &Settings, key: &str, profiles: &[String]) -> (Vec<Settings>, Vec<Settings>) {
    experiment.sections(key).into_iter().partition(|section| {
        let is_on = |key: &str| section.optional_text(key).map(|name| profiles.iter().any(|profile| profile == name));
        is_on("when") != Some(false) && is_on("unless") != Some(true)
    })
}

/// The one value under `key`, or each of its list.
pub fn entries<'a>(table: &'a Table, key: &str) -> &'a [Entry] {
    match table.get(key) {
        Some(Entry { value: Value::List(items), .. }) => items,
        single => single.map_or(&[], std::slice::from_ref),
    }
}

/// Refuses a name under `key` that no `thing` has.
pub fn check_known(section: &Settings, key: &str, thing: &str, known: &[impl AsRef<str>]) -> Result<()> {
    let mut names = entries(section.table(), key).iter().map(|entry| entry.value.plain());
    match names.find(|name| known.iter().all(|own| own.as_ref() != name)) {
        Some(name) => Err(section.error(key, format!("no {thing} is named `{name}`; {}", suggestion(&name, known)))),
        None => Ok(()),
    }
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
    for include in entries(&own, "include") {
        let Some(name) = include.value.as_text() else { continue };
        if depth == DEEPEST_INCLUDE {
            return Err(include.origin.error("these files include each other; remove one `include`"));
        }
        let included = read_with_includes(&include.origin.locate(name), sources, depth + 1);
        merge(&mut table, &included.map_err(|error| include.origin.error(error))?);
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
    let no_table = || profile.origin.error("a profile must be a table; write it as [profiles.NAME]");
    let mut changes = profile.value.as_table().ok_or_else(no_table)?.clone();
    // Limits may also stand directly in the profile.
    for key in SHARED_LIMITS {
        changes.remove(key.name).map_or(Ok(()), |entry| changes.insert_path(&format!("limits.{}", key.name), entry))?;
    }
    let declared = [Key::new("limits", Kind::Table(SHARED_LIMITS), "")];
    let budgets = validate(&changes.filtered(|key| key == "limits"), &declared, &profile.origin)?.section("limits");
    changes.remove("limits");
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
