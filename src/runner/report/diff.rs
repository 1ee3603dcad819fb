//! What changed between two result folders, or two trees of them.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::{Path, PathBuf};

use hublab_core::input::{Error, Result};

use super::Claim;
use super::audit::counted;
use super::conditions::{self, changed_facts, parse_settings};
use super::csv_file::{Csv, is_same, is_same_cell};
use super::reproduction::Reproduction;
use super::summary::{Summary, result_folders_without};
use crate::expression::Datum;

/// Of each kind of change in one folder.
const MOST_LISTED: usize = 20;

#[derive(Default)]
pub struct Changes {
    pub lines: Vec<String>,
    /// Differences that the clock cannot explain.
    pub deterministic: usize,
    pub reproduction: Reproduction,
    /// Names the result folder in hand, where there are several.
    prefix: String,
}

impl Changes {
    fn list(&mut self, heading: &str, items: Vec<String>, is_deterministic: bool) {
        if !items.is_empty() {
            if is_deterministic {
                self.deterministic += items.len();
                self.reproduction
                    .differing
                    .extend(items.iter().map(|item| format!("{}{item} ({heading})", self.prefix)));
            }
            self.lines.push(format!("  {} {heading}:", items.len()));
            self.lines.extend(
                items
                    .iter()
                    .take(MOST_LISTED)
                    .map(|item| format!("    {item}"))
                    .chain((items.len() > MOST_LISTED).then(|| "    …".into())),
            );
        }
    }
}

/// The folders of `skipped`, by their paths inside the two, are left out.
pub fn diff(old: &Path, new: &Path, skipped: &[PathBuf]) -> Result<Changes> {
    let [in_old, in_new] =
        [(old, new), (new, old)].map(|(root, other)| BTreeSet::from_iter(result_folders_without(root, Some(other))));
    if let Some((root, _)) = [(old, &in_old), (new, &in_new)].into_iter().find(|side| side.1.is_empty()) {
        return Err(Error::file(root, "holds no runs.csv; name a result folder, or a folder of them"));
    }
    let mut changes = Changes::default();
    for folder in in_old.union(&in_new).filter(|folder| !skipped.contains(folder)) {
        changes.lines.push(if folder.as_os_str().is_empty() {
            format!("{} → {}", old.display(), new.display())
        } else {
            folder.display().to_string()
        });
        changes.prefix = if folder.as_os_str().is_empty() { String::new() } else { format!("{}: ", folder.display()) };
        match [&in_old, &in_new].map(|side| side.contains(folder)) {
            [true, true] => compare_folders([&old.join(folder), &new.join(folder)], &mut changes)?,
            [is_old, _] => {
                let only = vec![if is_old { old } else { new }.join(folder).display().to_string()];
                changes.list("result folder on one side only", only, false);
                changes.deterministic += 1;
                changes.reproduction.absent += usize::from(is_old);
            }
        }
    }
    Ok(changes)
}

fn compare_folders(folders: [&Path; 2], changes: &mut Changes) -> Result<()> {
    let summaries = folders.map(|folder| Summary::load(folder).unwrap_or_default());
    let runs = [Csv::read(&folders[0].join(super::RUNS_FILE))?, Csv::read(&folders[1].join(super::RUNS_FILE))?];
    let fixed = ["instance", "solver", "seed"].map(str::to_owned);
    let varied =
        summaries[0].identity.iter().filter(|column| summaries[1].identity.contains(column) && !fixed.contains(column));
    compare_runs(&runs, &fixed.iter().chain(varied).collect::<Vec<_>>(), &summaries, changes);
    compare_tables(folders, &summaries, changes)?;
    compare_claims(&summaries, changes);
    Ok(())
}

fn compare_tables(folders: [&Path; 2], summaries: &[Summary; 2], changes: &mut Changes) -> Result<()> {
    let is_new = |name: &&String| summaries[0].tables.iter().all(|table| table.name != **name);
    let mut added: Vec<String> = summaries[1].tables.iter().map(|table| &table.name).filter(is_new).cloned().collect();
    let mut cells = Vec::new();
    for table in &summaries[0].tables {
        let Some(other) = summaries[1].tables.iter().find(|other| other.name == table.name) else {
            cells.push(format!("{} is gone", table.name));
            continue;
        };
        let [old, new] = folders.map(|folder| Csv::read(&folder.join(format!("tables/{}.csv", table.name))));
        let (old, new) = (old?, new?);
        let columns = new.header.iter().filter(|column| !old.header.contains(column));
        added.extend(columns.map(|column| format!("{}, {column}", table.name)));
        for (row, column) in
            (0..old.rows.len().max(new.rows.len())).flat_map(|row| old.header.iter().map(move |column| (row, column)))
        {
            let (before, after) = (old.cell(row, column), new.cell(row, column));
            // A count of unsolved runs appears only where there are any, which the clock can decide.
            let is_optional = column.ends_with("no_solution") && !new.header.contains(column);
            let count = usize::from(!table.given.contains(column) && before.parse::<f64>().is_ok());
            if table.is_timed(column, row) || other.is_timed(column, row) || is_optional {
                changes.reproduction.timed += count;
            } else if is_same_cell(before, after) {
                changes.reproduction.same += count;
            } else {
                cells.push(format!("{}, row {}, {column}: {before} → {after}", table.name, row + 1));
            }
        }
    }
    changes.list("table cells differ", cells, true);
    changes.list("tables or columns are new", added, false);
    Ok(())
}

/// Each claim by its statement, numbered where that repeats.
fn named_claims(summary: &Summary) -> BTreeMap<(&str, usize), &Claim> {
    let earlier = |at: usize, claim: &Claim| {
        summary.claims[..at].iter().filter(|other| other.statement == claim.statement).count()
    };
    summary
        .claims
        .iter()
        .enumerate()
        .map(|(at, claim)| ((claim.statement.as_str(), earlier(at, claim)), claim))
        .collect()
}

fn compare_claims(summaries: &[Summary; 2], changes: &mut Changes) {
    let [old, new] = summaries.each_ref().map(named_claims);
    for (heading, one, other) in [("claims are gone", &old, &new), ("claims are new", &new, &old)] {
        changes.list(
            heading,
            one.keys().filter(|name| !other.contains_key(name)).map(|name| name.0.into()).collect(),
            false,
        );
    }
    for is_timed in [false, true] {
        let pairs = old.iter().filter_map(|(name, claim)| Some((claim, new.get(name)?)));
        let pairs: Vec<_> = pairs.filter(|(a, b)| (a.is_timed || b.is_timed) == is_timed).collect();
        let flipped = pairs.iter().filter(|(a, b)| a.outcome() != b.outcome());
        let flipped: Vec<_> =
            flipped.map(|(a, b)| format!("{}: {} → {}", a.statement, a.outcome(), b.outcome())).collect();
        if is_timed {
            changes.reproduction.timed += pairs.len();
            changes.reproduction.turned.extend(flipped.iter().map(|flip| format!("{}{flip}", changes.prefix)));
        } else {
            changes.reproduction.same += pairs.len() - flipped.len();
        }
        changes.list(
            if is_timed { "verdicts that depend on the clock differ" } else { "verdicts differ" },
            flipped,
            !is_timed,
        );
    }
}

/// Why the shared runs, given by their rows, may differ for reasons other than the code.
fn changed_conditions([old, new]: &[Csv; 2], shared: &[(usize, usize)], summaries: &[Summary; 2]) -> Vec<String> {
    let mut counts: BTreeMap<String, usize> = BTreeMap::new();
    let is_recorded = summaries.iter().all(|summary| !summary.conditions.is_empty());
    for &(row, other) in shared {
        let pair = |column: &str| [old.cell(row, column), new.cell(other, column)];
        let is_changed = |column: &str| pair(column)[0] != pair(column)[1];
        let mut facts = changed_facts(pair("settings").map(parse_settings).each_ref());
        // Another build may give other keys by itself, except on an external problem.
        let is_key_telling = !is_changed("build") || pair("model") == ["external"; 2];
        if facts.is_empty() && !is_recorded && is_changed("key") && is_key_telling {
            facts.push("its program, a limit or the instance's data changed".into());
        }
        facts.iter().for_each(|fact| *counts.entry(format!("solver {}, {fact}", pair("solver")[0])).or_default() += 1);
    }
    let settings = counts.into_iter().map(|(fact, count)| format!("{fact} ({})", counted(count, "run")));
    settings.chain(conditions::changes(summaries.each_ref().map(|summary| &summary.conditions))).collect()
}

fn compare_runs(runs: &[Csv; 2], identity: &[&String], summaries: &[Summary; 2], changes: &mut Changes) {
    let [old, new] = runs;
    let (names, mut unmatched) =
        (old.names(identity), new.names(identity).into_iter().zip(0..).collect::<HashMap<String, usize>>());
    let (mut gone, mut differing, mut log_ratios) = (Vec::new(), [Vec::new(), Vec::new()], Vec::new());
    let mut shared = Vec::new();
    for (row, name) in names.iter().enumerate() {
        let Some(other) = unmatched.remove(name) else {
            gone.push(name.clone());
            continue;
        };
        shared.push((row, other));
        let pair = |column: &str| (old.cell(row, column), new.cell(other, column));
        let is_timed = [pair("stop").0, pair("stop").1].contains(&"time");
        let is_changed = ["status", "objective"].map(pair).iter().any(|(before, after)| !is_same(before, after));
        changes.reproduction.timed += usize::from(is_timed);
        changes.reproduction.same += usize::from(!is_timed && !is_changed);
        if is_changed {
            differing[usize::from(is_timed)].push(format!(
                "{name}: {} {} → {} {}",
                pair("status").0,
                pair("objective").0,
                pair("status").1,
                pair("objective").1
            ));
        }
        let seconds = <[&str; 2]>::from(pair("seconds")).map(|text| text.parse().unwrap_or(0.0_f64).max(1e-3));
        log_ratios.push((seconds[1] / seconds[0]).ln());
    }
    let total = |csv: &Csv| {
        (0..csv.rows.len())
            .filter_map(|row| csv.cell(row, "seconds").parse::<f64>().ok())
            .fold(0.0, |sum, seconds| sum + seconds)
    };
    let (same, ratio) = (
        log_ratios.len() - differing[0].len() - differing[1].len(),
        Datum::from(crate::statistics::mean(&log_ratios).exp()).readable(),
    );
    changes.lines.push(format!("  {same} of {} shared runs have the same status and objective", log_ratios.len()));
    changes.lines.push(format!(
        "  time: {:.2} s → {:.2} s in all; a shared run takes {ratio} times as long (geometric mean)",
        total(old),
        total(new)
    ));
    for column in ["build", "machine"] {
        let [before, after] = runs.each_ref().map(|csv| {
            Vec::from_iter((0..csv.rows.len()).map(|row| csv.cell(row, column)).collect::<BTreeSet<_>>()).join(", ")
        });
        changes.lines.push(if before == after {
            format!("  {column}: the same, {before}")
        } else {
            format!("  {column}: {before} → {after}")
        });
    }
    changes.list("settings, limits or inputs differ", changed_conditions(runs, &shared, summaries), false);
    let [deterministic, timed] = differing;
    changes.list("results differ", deterministic, true);
    changes.list("results of runs that the clock stopped differ", timed, false);
    changes.list("runs are gone", gone, true);
    changes.list("runs are new", Vec::from_iter(unmatched.into_keys().collect::<BTreeSet<_>>()), true);
}
