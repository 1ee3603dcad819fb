//! Compares a folder's files with what its records give.

use std::path::Path;

use hublab_core::input::{Error, Result, text};
use itertools::{Itertools, chain};

use super::revisions::Revisions;
use super::solutions::listed_keys;
use super::tally::Tally;
use crate::expression::Datum;
use crate::report::contents::Report;
use crate::report::csv_file::{Csv, is_same};
use crate::report::runs::{CONTRADICTION, Runs, flag_kind};
use crate::report::summary::{RUNS_FILE, SUMMARY_FILE, Summary};
use crate::store::Store;
use crate::tuning::Study;

/// The page names paths of the machine that wrote it, and a chart needs an instance that the folder may lack, so
/// neither is compared.
pub fn recompute(study: &Study, tally: &mut Tally) -> Result<()> {
    let (mut runs, written) = (Runs::new(study), Summary::load(&study.out).unwrap_or_default());
    let names_a_setting = |name: &str| {
        let table = Csv::read(&study.out.join(format!("tables/{name}.csv")));
        table.is_ok_and(|own| {
            own.header.iter().map(String::as_str).chain(own.column("solver")).any(|own| own.contains('='))
        })
    };
    let own_gaps =
        study.experiment.tables.iter().filter(|spec| spec.settings.text("kind") == "gaps" && spec.columns.is_empty());
    let mut gaps =
        own_gaps.map(|spec| spec.settings.text("name")).chain(study.experiment.tables.is_empty().then_some("gaps"));
    runs.pools_settings = written.build != crate::store::build() && !gaps.any(names_a_setting);
    let report = Report::new(&runs, Vec::new())?;
    let (files, revisions) = (report.files(&runs)?, Revisions { runs: &runs, report: &report, written: &written });
    let mut listed = (RUNS_FILE.to_owned(), Vec::new());
    runs.write_csv(&mut listed.1).map_err(|error| Error::file(&study.out.join(RUNS_FILE), error))?;
    for (name, bytes) in chain!([&listed], &files) {
        let path = study.out.join(name);
        if name.ends_with(".csv") {
            let unlike = |found: String| (found.as_bytes() != bytes).then(|| Csv::parse(&path, found.as_bytes()));
            match text::read(&path).and_then(|found| unlike(found).transpose()) {
                Ok(None) => tally.cells += Csv::count_cells(bytes),
                Ok(Some(found)) => compare(name, [&found, &Csv::parse(&path, bytes)?], &revisions, tally),
                Err(_) if revisions.is_later_file(name) => {}
                Err(error) => tally.fail(error),
            }
        } else if let Some(line) = std::fs::read(&path).ok().and_then(|found| first_difference(&found, bytes)) {
            let failure = format!("{name}, line {line}: it does not follow from the records");
            tally.fail_unless(revisions.of_file(name), name, failure);
        }
    }
    report.contradictions.iter().for_each(|contradiction| tally.fail(contradiction));
    // The index takes its verdicts from the summary.
    for (at, (claim, again)) in written.claims.iter().zip(&report.claims).enumerate() {
        let (statement, found, expected) = (&claim.statement, claim.outcome(), again.outcome());
        if found != expected {
            let failure =
                format!("{SUMMARY_FILE}, claim `{statement}`: it says `{found}`, but the records give `{expected}`");
            tally.fail_unless(revisions.of_verdict(at, [claim.verdict, again.verdict]), statement, failure);
        }
    }
    for table in table_files(&written).filter(|name| files.iter().all(|file| file.0 != *name)) {
        tally.fail(format_args!("{table}: the records give no such table"));
    }
    Ok(())
}

fn table_files(summary: &Summary) -> impl Iterator<Item = String> {
    summary.tables.iter().map(|table| format!("tables/{}.csv", table.name))
}

fn first_difference(found: &[u8], expected: &[u8]) -> Option<usize> {
    let [found, expected] = [found, expected].map(String::from_utf8_lossy);
    let shared = found.lines().zip(expected.lines()).take_while(|(found, expected)| found == expected).count();
    (shared < found.lines().count().max(expected.lines().count())).then_some(shared + 1)
}

fn compare(name: &str, [found, expected]: [&Csv; 2], revisions: &Revisions<'_>, tally: &mut Tally) {
    let is_regrouped =
        found.rows.len() != expected.rows.len() || found.column("instance").ne(expected.column("instance"));
    if let Some(excuse) = revisions.of_rows(name).filter(|_| is_regrouped) {
        return tally.skip(name, excuse);
    } else if found.rows.len() != expected.rows.len() {
        tally.fail(format_args!("{name}: {} rows, but the records give {}", found.rows.len(), expected.rows.len()));
    }
    // Another build may have had fewer columns.
    for column in expected.header.iter().filter(|column| revisions.is_own_build() && !found.header.contains(column)) {
        tally.fail(format_args!("{name}: column `{column}` is missing"));
    }
    for (at, column) in found.header.iter().enumerate() {
        let repeat = found.header[..at].iter().filter(|earlier| *earlier == column).count();
        let Some(place) = expected.header.iter().positions(|own| own == column).nth(repeat) else {
            let failure = format!("{name}: the records give no column `{column}`");
            tally.fail_unless(revisions.of_cell(name, (0, column), ["", ""]), &format!("{name}, {column}"), failure);
            continue;
        };
        for (row, (found, expected)) in found.rows.iter().zip(&expected.rows).enumerate() {
            let (found, expected) = (found.get(at).unwrap_or_default(), expected.get(place).unwrap_or_default());
            tally.cells += 1;
            if !is_same(found, expected) {
                let cell = format!("{name}, row {}, {column}", row + 1);
                let failure = format!("{cell}: it says `{found}`, but the records give `{expected}`");
                tally.fail_unless(revisions.of_cell(name, (row, column), [found, expected]), &cell, failure);
            }
        }
    }
}

/// Without the experiment, only the columns of `runs.csv` that a record holds can be checked.
pub fn compare_with_records(folder: &Path, listed: &Csv, store: &Store, tally: &mut Tally) {
    for (row, key) in listed_keys(listed, store).into_iter().enumerate() {
        let (place, flag) = (format!("{RUNS_FILE}, row {}", row + 1), listed.cell(row, "flag"));
        let Some(record) = key.and_then(|key| store.record(key)) else {
            tally.fail(format_args!("{place}: the store has no run `{}`", listed.cell(row, "key")));
            continue;
        };
        if flag_kind(flag) == CONTRADICTION {
            tally.fail(format_args!("{place}: {flag}"));
        }
        let stored: [(&str, Datum); 6] = [
            ("status", record.outcome.status.to_string().into()),
            ("objective", record.outcome.objective.into()),
            ("bound", record.outcome.bound.into()),
            ("seconds", hublab_core::generate::rounded(record.outcome.seconds, 6).into()),
            ("build", (*record.build).into()),
            ("machine", (*record.machine).into()),
        ];
        for (column, expected) in stored {
            tally.cells += 1;
            let found = listed.cell(row, column);
            if !is_same(found, &expected.to_string()) {
                tally.fail(format_args!("{place}, {column}: it says `{found}`, but the record gives `{expected}`"));
            }
        }
    }
    let summary = Summary::load(folder).unwrap_or_default();
    let claims = (!summary.claims.is_empty()).then(|| "claims.csv".into());
    let reason = "the folder does not keep its experiment, which `hublab report EXPERIMENT --out FOLDER` adds";
    for name in chain!(["the references and gaps in runs.csv".into()], table_files(&summary), claims) {
        tally.skip(&name, reason);
    }
}
