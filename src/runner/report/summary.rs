//! `summary.json`: what the index, `diff` and the next report need to know of a result folder.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::path::{Component, Path, PathBuf};

use hublab_core::files::write_atomically;
use hublab_core::input::Result;
use serde::{Deserialize, Serialize};

use super::conditions::{self, Conditions};
use super::runs::Runs;
use super::{Claim, Grid, RUNS_FILE, Report};

pub const SUMMARY_FILE: &str = "summary.json";

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Summary {
    pub title: String,
    /// The build that wrote the report.
    pub build: String,
    pub description: String,
    pub group: String,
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
    pub conditions: Conditions,
    /// Everything that the report wrote.
    pub files: Vec<String>,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Item {
    pub name: String,
    pub caption: String,
    /// Where the index shows a chart.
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
        let column = |(at, title): (usize, &super::grid::Title)| {
            let rows: Vec<usize> = (0..table.rows.len()).filter(|&row| table.rows[row][at].is_timed).collect();
            (!rows.is_empty()).then(|| (title.full(), if rows.len() == table.rows.len() { Vec::new() } else { rows }))
        };
        Self {
            name: table.name.clone(),
            caption: table.caption.clone(),
            featured: String::new(),
            given: table.given.clone(),
            timed: table.titles.iter().enumerate().filter_map(column).collect(),
        }
    }

    pub fn is_timed(&self, column: &str, row: usize) -> bool {
        self.timed.get(column).is_some_and(|rows| rows.is_empty() || rows.binary_search(&row).is_ok())
    }
}

impl Summary {
    pub fn new(runs: &Runs<'_>, report: &Report, files: Vec<String>) -> Self {
        let experiment = &runs.study.experiment;
        let setting = |key: &str| experiment.settings.optional_text(key).unwrap_or_default().to_owned();
        let varied = experiment.columns.iter().filter(|column| column.is_varied).map(|column| column.name.clone());
        Self {
            title: experiment.title().into(),
            build: crate::store::build().into(),
            description: setting("description"),
            group: setting("group"),
            notes: experiment.settings.texts("notes"),
            assumptions: experiment.settings.texts("assumptions"),
            runs: runs.len(),
            profiles: experiment.profiles.clone(),
            findings: report.findings.clone(),
            claims: report.claims.clone(),
            tables: report.tables.iter().map(Item::of_table).collect(),
            charts: report
                .charts
                .iter()
                .map(|chart| Item {
                    name: chart.name.clone(),
                    caption: chart.caption.clone(),
                    featured: chart.featured.clone(),
                    ..Item::default()
                })
                .collect(),
            identity: ["instance", "model", "solver", "seed"].map(str::to_owned).into_iter().chain(varied).collect(),
            conditions: conditions::of(runs),
            files,
        }
    }

    pub fn load(folder: &Path) -> Option<Self> {
        serde_json::from_slice(&std::fs::read(folder.join(SUMMARY_FILE)).ok()?).ok()
    }

    /// Also removes what the last report wrote and this one did not, so that nothing stale looks current.
    pub fn replace(&self, folder: &Path) -> Result<()> {
        let kept: HashSet<&String> = self.files.iter().collect();
        let is_inside = |name: &&String| Path::new(name).components().all(|part| matches!(part, Component::Normal(_)));
        for stale in
            Self::load(folder).unwrap_or_default().files.iter().filter(is_inside).filter(|name| !kept.contains(name))
        {
            let _ = std::fs::remove_file(folder.join(stale));
        }
        write_atomically(
            &folder.join(SUMMARY_FILE),
            &[serde_json::to_vec(self).unwrap_or_default(), b"\n".into()].concat(),
        )
    }
}

/// The result folders at or under `root`, relative to it, in order of their paths, but for those inside `without`.
pub fn result_folders_without(root: &Path, without: Option<&Path>) -> Vec<PathBuf> {
    let place = |path: &Path| path.canonicalize().ok();
    let without = without.and_then(place).filter(|without| place(root).is_some_and(|root| !root.starts_with(without)));
    let is_left_out = |folder: &PathBuf| {
        place(&root.join(folder)).zip(without.as_ref()).is_some_and(|(own, without)| own.starts_with(without))
    };
    result_folders(root).into_iter().filter(|folder| !is_left_out(folder)).collect()
}

pub fn result_folders(root: &Path) -> Vec<PathBuf> {
    if root.join(RUNS_FILE).is_file() {
        return vec![Default::default()];
    }
    let entries = root.read_dir().into_iter().flatten().flatten();
    let folders = entries.filter(|entry| entry.file_type().is_ok_and(|kind| kind.is_dir()));
    let children = BTreeSet::from_iter(folders.map(|entry| entry.path()));
    children
        .into_iter()
        .flat_map(|child| {
            result_folders(&child)
                .into_iter()
                .map(move |inner| Path::new(child.file_name().unwrap_or_default()).join(inner).components().collect())
        })
        .collect()
}
