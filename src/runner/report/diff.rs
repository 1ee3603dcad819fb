//! What changed between two result folders, or two trees of them.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::{Path, PathBuf};

use hublab_core::input::{Error, Result};
use itertools::{Itertools, chain, iproduct};

use super::claims::Claim;
use super::csv_file::{Csv, is_same, parse_settings};
use super::summary::{Facts, RUNS_FILE, Summary, result_folders};
use super::wording::counted;
use crate::expression::Datum;
use crate::statistics::mean;

/// Of each kind of change.
const MOST_LISTED: usize = 20;

/// Values are the runs' results, the tables' computed cells and the claims' verdicts.
#[derive(Default)]
pub struct Changes {
    pub lines: Vec<String>,
    /// How many of the old values are reproduced.
    same: usize,
    /// How many depend on the clock.
    timed: usize,
    /// Differences that the clock cannot explain.
    differing: Vec<String>,
    /// Verdicts that depend on the clock, and came out otherwise.
    turned: Vec<String>,
    /// How many result folders only the old side has, and only the new one.
    alone: [usize; 2],
    /// Names the result folder in hand, where there are several.
    prefix: String,
}

/// The folders of `skipped`, by their paths inside the two, are left out.
pub fn diff(old: &Path, new: &Path, skipped: &[PathBuf]) -> Result<Changes> {
    let roots = [old, new];
    let found = [0, 1].map(|side| result_folders(roots[side], Some(roots[1 - side])));
    if let Some(side) = found.iter().position(BTreeSet::is_empty) {
        return Err(Error::file(roots[side], "holds no runs.csv; name a result folder, or a folder of them"));
    }
    let mut changes = Changes::default();
    for inner in found[0].union(&found[1]).filter(|inner| !skipped.contains(inner)) {
        let (name, folders) = (inner.display().to_string(), roots.map(|root| root.join(inner)));
        changes.prefix = if name.is_empty() { String::new() } else { format!("{name}: ") };
        changes.lines.push(if name.is_empty() { format!("{} → {}", old.display(), new.display()) } else { name });
        if let Ok(side) = (0..2).filter(|&side| found[side].contains(inner)).exactly_one() {
            changes.list("result folder on one side only", &[folders[side].display().to_string()]);
            changes.alone[side] += 1;
            continue;
        }
        let summaries = folders.each_ref().map(|folder| Summary::load(folder).unwrap_or_default());
        changes.compare_runs(&read(&folders, RUNS_FILE)?, &summaries);
        changes.compare_tables(&folders, &summaries)?;
        changes.compare_claims(&summaries);
    }
    Ok(changes)
}

fn read([old, new]: &[PathBuf; 2], file: &str) -> Result<[Csv; 2]> {
    Ok([Csv::read(&old.join(file))?, Csv::read(&new.join(file))?])
}

fn listed(items: &[String], indent: &str) -> Vec<String> {
    let more = (items.len() > MOST_LISTED).then(|| format!("… and {} more", items.len() - MOST_LISTED));
    items.iter().take(MOST_LISTED).chain(&more).map(|item| format!("{indent}{item}")).collect()
}

impl Changes {
    /// How many differences the clock cannot explain.
    pub fn deterministic(&self) -> usize {
        self.differing.len() + self.alone[0] + self.alone[1]
    }

    /// How many of the old side's values the new one reproduces, in lines.
    pub fn reproduction(&self) -> Vec<String> {
        let (same, timed, differing, turned) = (self.same, self.timed, self.differing.len(), self.turned.len());
        let total = same + timed + differing;
        let counts = format!("{same} are reproduced exactly, {timed} depend on the clock, and {differing} differ");
        let verdicts =
            format!("Among those that depend on the clock, {} came out otherwise:", counted(turned, "verdict"));
        Vec::from_iter(chain!(
            [format!("Of {total} published values, {counts}{}", if differing == 0 { "." } else { ":" })],
            listed(&self.differing, "  "),
            (turned > 0).then_some(verdicts),
            listed(&self.turned, "  "),
            (self.alone[0] > 0).then(|| format!("Not run, and not counted: {}.", counted(self.alone[0], "experiment"))),
        ))
    }

    fn list(&mut self, heading: &str, items: &[String]) {
        self.lines.extend((!items.is_empty()).then(|| format!("  {} {heading}:", items.len())));
        self.lines.extend(listed(items, "    "));
    }

    fn list_deterministic(&mut self, heading: &str, items: &[String]) {
        self.differing.extend(items.iter().map(|item| format!("{}{item} ({heading})", self.prefix)));
        self.list(heading, items);
    }

    fn compare_runs(&mut self, runs @ [old, new]: &[Csv; 2], summaries: &[Summary; 2]) {
        let [old_names, new_names] = runs.each_ref().map(|csv| run_names(csv, summaries));
        let mut unmatched: BTreeMap<String, usize> = new_names.into_iter().zip(0..).collect();
        let (mut gone, mut differing, mut log_ratios, mut shared) = (vec![], [vec![], vec![]], vec![], vec![]);
        for (row, name) in old_names.into_iter().enumerate() {
            let Some(other) = unmatched.remove(&name) else {
                gone.push(name);
                continue;
            };
            shared.push([row, other]);
            let pair = |column: &str| [old.cell(row, column), new.cell(other, column)];
            let (is_timed, [status, objective]) = (pair("stop").contains(&"time"), ["status", "objective"].map(pair));
            self.timed += usize::from(is_timed);
            if is_same(status[0], status[1]) && is_same(objective[0], objective[1]) {
                self.same += usize::from(!is_timed);
            } else {
                let change = format!("{name}: {} {} → {} {}", status[0], objective[0], status[1], objective[1]);
                differing[usize::from(is_timed)].push(change);
            }
            let [before, after] = pair("seconds").map(|text| text.parse().unwrap_or(0.0_f64).max(1e-3));
            log_ratios.push((after / before).ln());
        }
        let same = shared.len() - differing[0].len() - differing[1].len();
        self.lines.push(format!("  {same} of {} shared runs have the same status and objective", shared.len()));
        let total = |csv: &Csv| csv.column("seconds").flat_map(str::parse::<f64>).fold(0.0, |sum, own| sum + own);
        let totals = format!("{:.2} s → {:.2} s", total(old), total(new));
        let ratio = Datum::from(mean(&log_ratios).exp()).readable();
        self.lines.push(format!("  time: {totals} in all; a shared run takes {ratio} times as long (geometric mean)"));
        for column in ["build", "machine"] {
            let [before, after] = [old, new].map(|csv| BTreeSet::from_iter(csv.column(column)).iter().join(", "));
            let change = if before == after { format!("the same, {before}") } else { format!("{before} → {after}") };
            self.lines.push(format!("  {column}: {change}"));
        }
        self.list("settings, limits or inputs differ", &changed_conditions(runs, &shared, summaries));
        self.list_deterministic("results differ", &differing[0]);
        self.list("results of runs that the clock stopped differ", &differing[1]);
        self.list_deterministic("runs are gone", &gone);
        self.list_deterministic("runs are new", &Vec::from_iter(unmatched.into_keys()));
    }

    fn compare_tables(&mut self, folders: &[PathBuf; 2], [before, after]: &[Summary; 2]) -> Result<()> {
        let is_new = |name: &String| before.tables.iter().all(|table| table.name != *name);
        let mut added = after.tables.iter().map(|table| table.name.clone()).filter(is_new).collect_vec();
        let mut cells = Vec::new();
        for (table, name) in before.tables.iter().map(|table| (table, &table.name)) {
            let Some(other) = after.tables.iter().find(|other| other.name == *name) else {
                cells.push(format!("{name} is gone"));
                continue;
            };
            let [old, new] = read(folders, &format!("tables/{name}.csv"))?;
            added.extend(new.header.iter().filter(|own| !old.header.contains(own)).map(|own| format!("{name}, {own}")));
            for (row, column) in iproduct!(0..old.rows.len().max(new.rows.len()), &old.header) {
                let (before, after) = (old.cell(row, column), new.cell(row, column));
                // A count of unsolved runs appears only where there are any, which the clock can decide.
                let is_optional = column.ends_with("no_solution") && !new.header.contains(column);
                let count = usize::from(!table.given.contains(column) && before.parse::<f64>().is_ok());
                if table.is_timed(column, row) || other.is_timed(column, row) || is_optional {
                    self.timed += count;
                } else if is_same_cell(before, after) {
                    self.same += count;
                } else {
                    cells.push(format!("{name}, row {}, {column}: {before} → {after}", row + 1));
                }
            }
        }
        self.list_deterministic("table cells differ", &cells);
        self.list("tables or columns are new", &added);
        Ok(())
    }

    fn compare_claims(&mut self, summaries: &[Summary; 2]) {
        let [old, new]: [BTreeMap<_, &Claim>; 2] = summaries.each_ref().map(|summary| {
            numbered(summary.claims.iter().map(|claim| claim.statement.clone())).zip(&summary.claims).collect()
        });
        for (heading, one, other) in [("claims are gone", &old, &new), ("claims are new", &new, &old)] {
            let alone = one.keys().filter(|name| !other.contains_key(name));
            self.list(heading, &alone.map(|name| name.0.clone()).collect_vec());
        }
        let (mut differing, mut turned) = (Vec::new(), Vec::new());
        for (old, new) in old.iter().filter_map(|(name, claim)| Some((claim, new.get(name)?))) {
            let (is_timed, before, after) = (old.is_timed || new.is_timed, old.outcome(), new.outcome());
            self.timed += usize::from(is_timed);
            self.same += usize::from(!is_timed && before == after);
            let changes = if is_timed { &mut turned } else { &mut differing };
            changes.extend((before != after).then(|| format!("{}: {before} → {after}", old.statement)));
        }
        self.list_deterministic("verdicts differ", &differing);
        self.list("verdicts that depend on the clock differ", &turned);
        self.turned.extend(turned.iter().map(|change| format!("{}{change}", self.prefix)));
    }
}

/// Each name with how often it has come so far.
fn numbered(names: impl Iterator<Item = String>) -> impl Iterator<Item = (String, usize)> {
    let mut counts = HashMap::new();
    names.map(move |name| (name.clone(), *counts.entry(name).and_modify(|count| *count += 1).or_insert(1)))
}

/// From the columns that tell the runs apart on both sides.
fn run_names(runs: &Csv, [old, new]: &[Summary; 2]) -> Vec<String> {
    let shared = old.identity.iter().filter(|column| new.identity.contains(column) && *column != "model");
    let columns = chain(["instance", "solver", "seed"], shared.map(String::as_str)).unique().collect_vec();
    let part = |row: usize, column: &str| match (column, runs.cell(row, column)) {
        (_, "") => None,
        ("instance" | "solver", value) => Some(value.to_owned()),
        (_, value) => Some(format!("{column}={value}")),
    };
    let names = (0..runs.rows.len()).map(|row| columns.iter().filter_map(|column| part(row, column)).join(" "));
    numbered(names).map(|(name, count)| if count > 1 { format!("{name} ({count})") } else { name }).collect()
}

/// A cell may be a spread or a gap, whose rounding is that of the much larger values behind it.
fn is_same_cell(a: &str, b: &str) -> bool {
    is_same(a, b) || a.parse::<f64>().is_ok_and(|a| b.parse::<f64>().is_ok_and(|b| (a - b).abs() < 1e-9))
}

/// Why the shared runs, given by their rows, may differ for reasons other than the code.
fn changed_conditions([old, new]: &[Csv; 2], shared: &[[usize; 2]], summaries: &[Summary; 2]) -> Vec<String> {
    let ([before, after], mut counts) = (summaries.each_ref().map(|summary| &summary.conditions), BTreeMap::new());
    for &[row, other] in shared {
        let pair = |column: &str| [old.cell(row, column), new.cell(other, column)];
        let is_changed = |column: &str| pair(column)[0] != pair(column)[1];
        let mut facts = changed_facts(pair("settings").map(parse_settings).each_ref());
        // Another build may give other keys by itself, except on an external problem.
        let is_key_telling = !is_changed("build") || pair("model") == ["external"; 2];
        if facts.is_empty() && (before.is_empty() || after.is_empty()) && is_changed("key") && is_key_telling {
            facts.push("its program, a limit or the instance's data changed".into());
        }
        facts.iter().for_each(|fact| *counts.entry(format!("solver {}, {fact}", pair("solver")[0])).or_insert(0) += 1);
    }
    let mut changes =
        counts.into_iter().map(|(fact, count)| format!("{fact} ({})", counted(count, "run"))).collect_vec();
    for (owner, facts) in before.iter().filter_map(|(owner, facts)| Some((owner, [facts, after.get(owner)?]))) {
        changes.extend(changed_facts(facts).iter().map(|fact| format!("{owner}, {fact}")));
    }
    changes
}

/// Each as `name: old → new`.
fn changed_facts([old, new]: [&Facts; 2]) -> Vec<String> {
    let describe = |name: &String| {
        let [before, after] = [old, new].map(|facts| facts.get(name).map_or("none", String::as_str));
        format!("{name}: {before} → {after}")
    };
    old.keys().merge(new.keys()).dedup().filter(|name| old.get(*name) != new.get(*name)).map(describe).collect()
}
