//! Compares a folder's files with what its records give.

use std::collections::HashMap;
use std::path::Path;

use hublab_core::input::{Error, Result};

use super::Tally;
use super::revisions::{self, REVISED};
use super::solutions::short;
use crate::expression::Datum;
use crate::report::csv_file::{Csv, is_same};
use crate::report::runs::Runs;
use crate::report::summary::{SUMMARY_FILE, Summary};
use crate::report::{Claim, RUNS_FILE, Rendered, Verdict, render};
use crate::store::{self, Store};
use crate::tuning::Study;

const OTHER_BUILD: &str = "another build wrote the file, in its own words";
const LESS_CAUTIOUS: &str = "another build said `does not hold` of what is only not shown";

pub fn recompute(study: &Study, tally: &mut Tally) -> Result<()> {
    let (runs, mut listed) = (Runs::new(study), Vec::new());
    let (Rendered { report, mut files, .. }, written) = (render(&runs)?, Summary::load(&study.out).unwrap_or_default());
    runs.write_csv(&mut listed).map_err(|error| Error::file(&study.out.join(RUNS_FILE), error))?;
    files.insert(0, (RUNS_FILE.into(), listed));
    let is_own = written.build == store::build();
    for (name, bytes) in &files {
        let path = study.out.join(name);
        if name.ends_with(".csv") {
            match Csv::read(&path) {
                Ok(found) => {
                    let expected = Csv::parse(&path, &String::from_utf8_lossy(bytes))?;
                    let is_revised = |row, column: &str, expected: &str| {
                        !is_own && revisions::of_cell(&runs, &report, name, (row, column), expected)
                    };
                    compare(name, [&found, &expected], is_own, &is_revised, tally);
                }
                Err(_)
                    if !is_own
                        && name == "tables/summary.csv"
                        && written.tables.iter().all(|own| own.name != "summary") => {}
                // That `runs.csv` is unreadable has been said.
                Err(_) if name == RUNS_FILE => {}
                Err(error) => tally.fail(error),
            }
        } else if let Some(found) = std::fs::read(&path).ok().filter(|_| is_comparable(name)) {
            match first_difference(&found, bytes) {
                None => {}
                Some(_) if !is_own && !name.starts_with("solutions/") => tally.skip(name, OTHER_BUILD),
                Some(line) => tally.fail(format_args!("{name}, line {line}: it does not follow from the records")),
            }
        }
    }
    report.contradictions.iter().for_each(|contradiction| tally.fail(contradiction));
    compare_verdicts(&runs, &written.claims, &report.claims, is_own, tally);
    let is_stray = |name: &String| files.iter().all(|file| file.0 != *name);
    for table in written.tables.iter().map(|table| format!("tables/{}.csv", table.name)).filter(is_stray) {
        tally.fail(format_args!("{table}: the records give no such table"));
    }
    Ok(())
}

/// The index takes its verdicts from the summary.
fn compare_verdicts(runs: &Runs<'_>, written: &[Claim], expected: &[Claim], is_own: bool, tally: &mut Tally) {
    for (at, (found, expected)) in
        written.iter().zip(expected).enumerate().filter(|(_, own)| own.0.outcome() != own.1.outcome())
    {
        if !is_own && revisions::of_claim(runs, at) {
            tally.skip(&found.statement, REVISED);
            continue;
        }
        if !is_own && is_more_cautious(&found.verdict.to_string(), &expected.verdict.to_string()) {
            tally.skip(&found.statement, LESS_CAUTIOUS);
            continue;
        }
        tally.fail(format_args!(
            "{SUMMARY_FILE}, claim `{}`: it says `{}`, but the records give `{}`",
            found.statement,
            found.outcome(),
            expected.outcome()
        ));
    }
}

/// An earlier build called it a failure not to reach significance.
fn is_more_cautious(found: &str, expected: &str) -> bool {
    found == Verdict::Fails.to_string() && expected == Verdict::NotShown.to_string()
}

/// The page names paths of the machine that wrote it, and a drawing needs an instance that the folder may lack.
fn is_comparable(name: &str) -> bool {
    name != "report.html" && !name.starts_with("charts/")
}

fn first_difference(found: &[u8], expected: &[u8]) -> Option<usize> {
    let [found, expected] = [found, expected].map(String::from_utf8_lossy);
    let shared = found.lines().zip(expected.lines()).take_while(|(found, expected)| found == expected).count();
    (shared < found.lines().count().max(expected.lines().count())).then_some(shared + 1)
}

/// Another build may have had fewer columns, and other words for its evidence.
fn compare(
    name: &str,
    [found, expected]: [&Csv; 2],
    is_own: bool,
    is_revised: &dyn Fn(usize, &str, &str) -> bool,
    tally: &mut Tally,
) {
    if found.rows.len() != expected.rows.len() {
        tally.fail(format_args!("{name}: {} rows, but the records give {}", found.rows.len(), expected.rows.len()));
    }
    for column in expected.header.iter().filter(|column| is_own && !found.header.contains(column)) {
        tally.fail(format_args!("{name}: column `{column}` is missing"));
    }
    for (at, column) in found.header.iter().enumerate() {
        let repeat = found.header[..at].iter().filter(|earlier| *earlier == column).count();
        let Some(place) = (0..expected.header.len()).filter(|&place| expected.header[place] == *column).nth(repeat)
        else {
            match is_revised(0, column, "") {
                true => tally.skip(&format!("{name}, {column}"), REVISED),
                false => tally.fail(format_args!("{name}: the records give no column `{column}`")),
            }
            continue;
        };
        for (row, (found, expected)) in found.rows.iter().zip(&expected.rows).enumerate() {
            let (found, expected) = (found.get(at).unwrap_or_default(), expected.get(place).unwrap_or_default());
            let cell = || format!("{name}, row {}, {column}", row + 1);
            tally.cells += 1;
            match is_same(found, expected) {
                true => {}
                false if !is_own && column == "evidence" => tally.skip(&cell(), OTHER_BUILD),
                false if !is_own && is_more_cautious(found, expected) => tally.skip(&cell(), LESS_CAUTIOUS),
                false if is_revised(row, column, expected) => tally.skip(&cell(), REVISED),
                false => tally.fail(format_args!("{}: it says `{found}`, but the records give `{expected}`", cell())),
            }
        }
    }
}

/// Without the experiment, only the columns of `runs.csv` that a record holds can be checked.
pub fn compare_with_records(folder: &Path, listed: &Csv, store: &Store, tally: &mut Tally) {
    let keys: HashMap<String, _> = store.keys().into_iter().map(|key| (short(key), key)).collect();
    for row in 0..listed.rows.len() {
        let Some(record) = keys.get(listed.cell(row, "key")).and_then(|&key| store.record(key)) else {
            tally.fail(format_args!("runs.csv, row {}: the store has no run `{}`", row + 1, listed.cell(row, "key")));
            continue;
        };
        if listed.cell(row, "flag").starts_with("contradiction") {
            tally.fail(format_args!("runs.csv, row {}: {}", row + 1, listed.cell(row, "flag")));
        }
        let outcome = &record.outcome;
        let stored: [(&str, Datum); 6] = [
            ("status", outcome.status.to_string().into()),
            ("objective", outcome.objective.into()),
            ("bound", outcome.bound.into()),
            ("seconds", hublab_core::generate::rounded(outcome.seconds, 6).into()),
            ("build", (*record.build).into()),
            ("machine", (*record.machine).into()),
        ];
        for (column, expected) in stored {
            tally.cells += 1;
            let (found, expected) = (listed.cell(row, column), expected.to_string());
            if !is_same(found, &expected) {
                tally.fail(format_args!(
                    "runs.csv, row {}, {column}: it says `{found}`, but the record gives `{expected}`",
                    row + 1
                ));
            }
        }
    }
    let summary = Summary::load(folder).unwrap_or_default();
    let tables = summary.tables.iter().map(|table| format!("tables/{}.csv", table.name));
    let claims = (!summary.claims.is_empty()).then(|| "claims.csv".into());
    for name in ["the references and gaps in runs.csv".into()].into_iter().chain(tables).chain(claims) {
        tally
            .skip(&name, "the folder does not keep its experiment, which `hublab report EXPERIMENT --out FOLDER` adds");
    }
}
