//! Stored runs to tables, statistics, charts and claims.

mod audit;
mod canvas;
mod caption_notes;
pub mod charts;
mod claims;
mod conditions;
mod crowding;
mod csv_file;
mod diff;
pub mod escape;
mod field;
mod findings;
mod grid;
mod html;
mod index;
mod map;
pub mod markup;
mod paired;
pub mod planning;
mod references;
mod repeat;
mod reproduction;
mod run;
mod runs;
mod summary;
mod tables;
mod verify;
mod winners;
mod wrapping;

use std::collections::HashSet;

use hublab_core::files::{check_output, stream_atomically, write_atomically};
use hublab_core::input::{Error, Result};
use rayon::prelude::*;

use crate::tuning::Study;
use crate::tuning::{TUNED_FILE, tuned_text};
use charts::Chart;
use runs::Runs;
use summary::Summary;

pub use claims::{Claim, Verdict, score};
pub use diff::diff;
pub use grid::Grid;
pub use index::write_index;
pub use map::Map;
pub use repeat::command as repeat_command;
pub use verify::verify;

const RUNS_FILE: &str = "runs.csv";
/// Beyond this, solutions and logs stay in the store, where `hublab show` finds them.
const MOST_SMALL_FILES: usize = 1000;

/// What was written, for the terminal to show.
pub struct Report {
    pub tables: Vec<Grid>,
    pub charts: Vec<Chart>,
    pub claims: Vec<Claim>,
    pub findings: Vec<String>,
    /// Each failed or invalid run: its job, its error and its log file.
    pub faults: Vec<(String, String, String)>,
    pub contradictions: Vec<String>,
    /// Why some runs are in doubt.
    pub cautions: Vec<String>,
    pub unfinished: usize,
    /// Each tuning's best setting, to paste.
    pub winners: Vec<String>,
}

/// A report with its files, before any is written.
struct Rendered {
    report: Report,
    /// All but `RUNS_FILE`, which may be too large to hold.
    files: Vec<(String, Vec<u8>)>,
    summary: Summary,
}

impl Report {
    /// A run that was asked for only some of the jobs `may_leave_claims_open`.
    pub fn is_success(&self, may_leave_claims_open: bool) -> bool {
        let least = if may_leave_claims_open && self.unfinished > 0 { Verdict::Undecided } else { Verdict::Holds };
        let are_claims_met = self.claims.iter().all(|claim| !claim.is_required || claim.verdict >= least);
        self.faults.is_empty() && self.contradictions.is_empty() && are_claims_met
    }
}

pub fn write(study: &Study) -> Result<Report> {
    let runs = Runs::new(study);
    let Rendered { report, files, summary } = render(&runs)?;
    let _lock = study.store.lock_report();
    let written = Summary::load(&study.out)
        .filter(|_| study.store.is_settled())
        .map(|old| HashSet::<String>::from_iter(old.files));
    for (name, path) in summary.files.iter().map(|name| (name, study.out.join(name))) {
        check_output(&path)?;
        if written.as_ref().is_some_and(|written| !written.contains(name)) && path.exists() {
            return Err(Error::file(
                &path,
                "was not written by hublab; move it, or give the table or chart another name",
            ));
        }
    }
    study.store.unsettle()?;
    study.keep_decisions()?;
    // Even one that came from the folder, where another hublab may have put its own since.
    study.store.save_archive(&study.archive()?)?;
    stream_atomically(&study.out.join(RUNS_FILE), |file| runs.write_csv(file))?;
    files.iter().try_for_each(|(name, bytes)| write_atomically(&study.out.join(name), bytes))?;
    summary.replace(&study.out)?;
    study.store.settle().map(|()| report)
}

fn render(runs: &Runs<'_>) -> Result<Rendered> {
    let (study, mut files) = (runs.study, Vec::new());
    let report = Report {
        tables: tables::build(runs)?,
        charts: charts::build(runs),
        claims: study.experiment.claims.iter().map(|spec| claims::test(spec, runs)).collect(),
        findings: findings::describe(runs),
        faults: faults(runs, &mut files),
        contradictions: runs.contradictions(),
        cautions: runs.cautions(),
        unfinished: runs.unfinished(),
        winners: study.findings.iter().filter_map(|tuning| winners::to_paste(tuning, &study.experiment)).collect(),
    };
    runs.refusal()?;
    for table in &report.tables {
        let formats = [("csv", table.csv()), ("md", table.markdown().into()), ("tex", table.latex().into())];
        files.extend(formats.map(|(ending, bytes)| (format!("tables/{}.{ending}", table.name), bytes)));
    }
    let formats = study.experiment.settings.texts("chart_formats");
    let wanted: Vec<_> = report
        .charts
        .iter()
        .flat_map(|chart| formats.iter().map(String::as_str).chain(["svg"]).map(move |format| (chart, format)))
        .collect();
    let (out, is_archived) = (&study.out, study.is_archived);
    let pictures = wanted.par_iter().map(|(chart, format)| {
        let name = format!("charts/{}.{format}", chart.name);
        let earlier = (chart.lacks_instance && is_archived).then(|| std::fs::read(out.join(&name)).ok()).flatten();
        Ok((name, earlier.map_or_else(|| charts::convert(&chart.svg, format), Ok)?))
    });
    files.extend(pictures.collect::<Result<Vec<_>>>()?);
    files.extend(best_solutions(runs));
    if !report.claims.is_empty() {
        files.push(("claims.csv".into(), claims::grid(&report.claims).csv()));
    }
    files.extend(
        Some(tuned_text(&study.findings)).filter(|text| !text.is_empty()).map(|text| (TUNED_FILE.into(), text.into())),
    );
    files.push(("report.html".into(), html::page(runs, &report).into()));
    let names = [RUNS_FILE.into()].into_iter().chain(files.iter().map(|(name, _)| name.clone()));
    let summary = Summary::new(runs, &report, names.collect());
    Ok(Rendered { report, files, summary })
}

fn faults(runs: &Runs<'_>, files: &mut Vec<(String, Vec<u8>)>) -> Vec<(String, String, String)> {
    let failed = runs.iter().filter(|run| run.record.outcome.status.is_fault());
    let describe = |(count, run): (usize, &run::Run<'_>)| {
        let (label, outcome) = (run.job.label(&runs.study.experiment), &run.record.outcome);
        let error = format!("{}: {}", outcome.status, outcome.message.as_deref().unwrap_or_default());
        let log = if count < MOST_SMALL_FILES { format!("logs/{:.12}.log", run.job.key) } else { String::new() };
        if !log.is_empty() {
            files.push((log.clone(), format!("{label}\n{error}\n{}", runs.study.store.detail(run.job.key).log).into()));
        }
        (label, error, log)
    };
    failed.enumerate().map(describe).collect()
}

/// Each instance's best checked solution, which `hublab check` reads.
fn best_solutions(runs: &Runs<'_>) -> Vec<(String, Vec<u8>)> {
    let checked: Vec<usize> = (0..runs.len()).filter(|&row| runs[row].record.outcome.checked).collect();
    let by_instance = checked.chunk_by(|&a, &b| runs[a].job.instance == runs[b].job.instance).take(MOST_SMALL_FILES);
    let mut taken = HashSet::new();
    let file = |rows: &[usize]| {
        let run = &runs[crate::expression::Rows::best(runs, rows)?];
        let instance = &runs.study.experiment.instances[run.job.instance];
        let name = escape::file_name(&instance.label());
        let name = if taken.insert(name.to_lowercase()) { name } else { format!("{name}-{}", run.job.instance + 1) };
        let fields = serde_json::json!({ "objective": run.record.outcome.objective, "solution": runs.study.store.detail(run.job.key).solution });
        Some((format!("solutions/{name}.json"), format!("{fields}\n").into()))
    };
    by_instance.filter_map(file).collect()
}
