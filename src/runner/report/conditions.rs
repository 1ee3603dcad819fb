//! What runs were made under, so that `diff` can tell a changed experiment from changed code.

use std::collections::{BTreeMap, BTreeSet};

use hublab_core::input::format_number;

use super::runs::Runs;
use crate::experiment::Engine;

/// What `runs.csv` does not show: for the experiment, each instance and each solver, its facts by name.
pub type Conditions = BTreeMap<String, BTreeMap<String, String>>;

pub fn of(runs: &Runs<'_>) -> Conditions {
    let (experiment, mut conditions) = (&runs.study.experiment, Conditions::new());
    let mut set = |owner: &str, name: &str, value: String| {
        conditions.entry(owner.into()).or_default().insert(name.into(), value);
    };
    set("the experiment", "maximize", experiment.settings.flag("maximize").to_string());
    for instance in &experiment.instances {
        let owner = format!("instance {}", instance.label());
        set(&owner, "data", format!("{:.12}", instance.digest));
        instance.supplied.into_iter().for_each(|value| set(&owner, "reference", format_number(value)));
        instance.params.iter().for_each(|(name, entry)| set(&owner, name, entry.value.brief()));
    }
    let mut seen = BTreeSet::new();
    for job in runs.iter().map(|run| run.job).filter(|job| seen.insert(job.solver)) {
        let (solver, limits) = (&experiment.solvers[job.solver], job.setting.limits);
        let owner = format!("solver {}", solver.name);
        set(&owner, "method", solver.method_name().into());
        limits.memory_mib.into_iter().for_each(|size| set(&owner, "memory limit", format!("{size} MiB")));
        limits.deadline.into_iter().for_each(|time| set(&owner, "time limit with grace", format!("{time:.3} s")));
        if let Engine::Command(command) = &solver.engine {
            set(&owner, "command", command.template.words.join(" "));
            set(&owner, "fingerprint", format!("{:.12}", job.setting.fingerprint));
        }
    }
    conditions
}

/// Each fact that differs, as `name: old → new`.
pub fn changed_facts([old, new]: [&BTreeMap<String, String>; 2]) -> Vec<String> {
    let names: BTreeSet<&String> =
        old.keys().chain(new.keys()).filter(|name| old.get(*name) != new.get(*name)).collect();
    let describe = |name: &String| {
        let [before, after] = [old, new].map(|facts| facts.get(name).map_or("none", String::as_str));
        format!("{name}: {before} → {after}")
    };
    names.into_iter().map(describe).collect()
}

/// Of the owners on both sides.
pub fn changes([old, new]: [&Conditions; 2]) -> Vec<String> {
    let shared = old.iter().filter_map(|(owner, facts)| Some((owner, changed_facts([facts, new.get(owner)?]))));
    shared.flat_map(|(owner, facts)| facts.into_iter().map(move |fact| format!("{owner}, {fact}"))).collect()
}

/// The `settings` column as facts. A word without `=` belongs to the value before it.
pub fn parse_settings(text: &str) -> BTreeMap<String, String> {
    let mut pairs: Vec<(String, String)> = Vec::new();
    for word in text.split(' ') {
        match (word.split_once('='), pairs.last_mut()) {
            (Some((name, value)), _) if !name.is_empty() => pairs.push((name.into(), value.into())),
            (_, Some((_, value))) => *value += &format!(" {word}"),
            _ => {}
        }
    }
    pairs.into_iter().collect()
}
