//! `summary.json`: what the index, `diff` and the next report need to know of a result folder.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use hublab_core::input::{Settings, format_number};
use itertools::{Itertools, chain};
use serde::{Deserialize, Serialize};

use super::charts::Chart;
use super::claims::Claim;
use super::contents::Report;
use super::grid::{Grid, Title};
use super::runs::Runs;
use super::traces::TRACES_FILE;
use crate::experiment::Engine;

pub const SUMMARY_FILE: &str = "summary.json";
pub const RUNS_FILE: &str = "runs.csv";

/// By name.
pub type Facts = BTreeMap<String, String>;

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Summary {
    pub title: String,
    /// The build that wrote the report.
    pub build: String,
    pub description: String,
    pub group: String,
    pub introduction: String,
    pub notes: Vec<String>,
    pub assumptions: Vec<String>,
    pub runs: usize,
    pub profiles: Vec<String>,
    pub findings: Vec<String>,
    pub claims: Vec<Claim>,
    pub tables: Vec<Item>,
    pub charts: Vec<Item>,
    /// The columns of `runs.csv` that tell its rows apart.
    pub identity: Vec<String>,
    /// What `runs.csv` does not show of the experiment, each instance and each solver.
    pub conditions: BTreeMap<String, Facts>,
    /// Everything that the report wrote.
    pub files: Vec<String>,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Item {
    pub name: String,
    pub caption: String,
    /// The part of the caption that the experiment gave, if it is featured.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub own_caption: String,
    /// It came with a tuning or with another table, and the index only links to it.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub is_extra: bool,
    /// Where the index's front page shows it.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub featured: String,
    /// For each column with cells that depend on the clock, their rows; none listed means all.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    timed: BTreeMap<String, Vec<usize>>,
    /// The columns that the experiment gave, and no run computed.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub given: Vec<String>,
}

impl Item {
    fn of_table(table: &Grid) -> Self {
        let column = |(at, title): (usize, &Title)| {
            let rows = table.rows.iter().positions(|row| row[at].is_timed).collect_vec();
            (!rows.is_empty()).then(|| (title.full(), if rows.len() == table.rows.len() { Vec::new() } else { rows }))
        };
        let (name, caption, given) = (table.name.clone(), table.caption.clone(), table.given.clone());
        Self {
            name,
            caption,
            given,
            timed: table.titles.iter().enumerate().filter_map(column).collect(),
            ..Self::default()
        }
    }

    fn of_chart(Chart { name, caption, .. }: &Chart) -> Self {
        Self { name: name.clone(), caption: caption.clone(), ..Self::default() }
    }

    /// Adds what its section says, among the experiment's `sections` of its kind.
    fn asked_by(self, sections: &[&Settings]) -> Self {
        let Some(own) = sections.iter().find(|own| own.text("name") == self.name) else {
            return Self { is_extra: !sections.is_empty(), ..self };
        };
        let text = |key| own.optional_text(key).filter(|_| own.has("featured")).unwrap_or_default().to_owned();
        Self { featured: text("featured"), own_caption: text("caption"), ..self }
    }

    pub fn is_timed(&self, column: &str, row: usize) -> bool {
        self.timed.get(column).is_some_and(|rows| rows.is_empty() || rows.binary_search(&row).is_ok())
    }
}

impl Summary {
    pub fn new(runs: &Runs<'_>, report: &Report, files: impl Iterator<Item = String>) -> Self {
        let experiment = runs.experiment;
        let setting = |key: &str| experiment.settings.optional_text(key).unwrap_or_default().to_owned();
        let varied = experiment.columns.iter().filter(|column| column.is_varied).map(|column| column.name.clone());
        let tables = Vec::from_iter(experiment.tables.iter().map(|spec| &spec.settings));
        let charts = Vec::from_iter(experiment.charts.iter().map(|spec| &spec.settings));
        Self {
            title: experiment.title().into(),
            build: crate::store::build().into(),
            description: setting("description"),
            group: setting("group"),
            introduction: setting("introduction"),
            notes: experiment.settings.texts("notes"),
            assumptions: experiment.settings.texts("assumptions"),
            runs: runs.len(),
            profiles: experiment.profiles.clone(),
            findings: report.findings.clone(),
            claims: report.claims.clone(),
            tables: report.tables.iter().map(|table| Item::of_table(table).asked_by(&tables)).collect(),
            charts: report.charts.iter().map(|chart| Item::of_chart(chart).asked_by(&charts)).collect(),
            identity: chain(["instance", "model", "solver", "seed"].map(str::to_owned), varied).collect(),
            conditions: conditions(runs),
            files: chain([RUNS_FILE, TRACES_FILE].map(str::to_owned), files).collect(),
        }
    }

    pub fn load(folder: &Path) -> Option<Self> {
        serde_json::from_slice(&std::fs::read(folder.join(SUMMARY_FILE)).ok()?).ok()
    }
}

/// With these, `diff` can tell a changed experiment from changed code.
fn conditions(runs: &Runs<'_>) -> BTreeMap<String, Facts> {
    let (experiment, mut conditions) = (runs.experiment, BTreeMap::<String, Facts>::new());
    let mut set =
        |owner: &str, name: &str, value| _ = conditions.entry(owner.into()).or_default().insert(name.into(), value);
    set("the experiment", "maximize", experiment.settings.flag("maximize").to_string());
    for instance in &experiment.instances {
        let owner = format!("instance {}", instance.label());
        set(&owner, "data", format!("{:.12}", instance.digest));
        instance.supplied.into_iter().for_each(|value| set(&owner, "reference", format_number(value)));
        instance.params.iter().for_each(|(name, entry)| set(&owner, name, entry.value.brief()));
    }
    for job in runs.iter().map(|run| run.job).unique_by(|job| job.solver) {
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

/// The result folders at or under `root`, relative to it, in order of their paths, but for those inside `without`.
pub fn result_folders(root: &Path, without: Option<&Path>) -> BTreeSet<PathBuf> {
    let is_inside = |path: &Path, outer: &Path| path.canonicalize().is_ok_and(|own| own.starts_with(outer));
    let without = without.and_then(|path| path.canonicalize().ok()).filter(|without| !is_inside(root, without));
    let (mut found, mut open) = (BTreeSet::new(), vec![PathBuf::new()]);
    while let Some(inner) = open.pop() {
        let folder = root.join(&inner);
        if !folder.join(RUNS_FILE).is_file() {
            let entries = folder.read_dir().into_iter().flatten().flatten();
            let children = entries.filter(|entry| entry.file_type().is_ok_and(|kind| kind.is_dir()));
            open.extend(children.map(|child| inner.join(child.file_name())));
        } else if without.as_ref().is_none_or(|without| !is_inside(&folder, without)) {
            found.insert(inner);
        }
    }
    found
}
