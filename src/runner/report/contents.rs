//! What a report says, and the files that say it.

use std::collections::HashSet;

use hublab_core::input::Result;
use itertools::{Itertools, iproduct};
use rayon::prelude::*;

use super::charts::{Chart, convert};
use super::claims::{self, Claim, Verdict};
use super::grid::Grid;
use super::runs::Runs;
use super::{escape, findings, tables, winners};
use crate::expression::Rows;
use crate::tuning::{TUNED_FILE, tuned_text};

/// Beyond this, solutions and logs stay in the store, where `hublab show` finds them.
const MOST_SMALL_FILES: usize = 1000;

/// A path in the result folder, and its content.
type File = (String, Vec<u8>);

pub struct Report {
    pub tables: Vec<Grid>,
    pub charts: Vec<Chart>,
    pub claims: Vec<Claim>,
    pub findings: Vec<String>,
    pub faults: Vec<Fault>,
    pub contradictions: Vec<String>,
    /// Why some runs are in doubt.
    pub cautions: Vec<String>,
    pub unfinished: usize,
    /// Each tuning's best setting, to paste.
    pub winners: Vec<String>,
}

/// A run that failed or is invalid.
pub struct Fault {
    row: usize,
    pub job: String,
    pub error: String,
    /// Empty if it has no file.
    pub log: String,
}

impl Report {
    pub(super) fn new(runs: &Runs<'_>, charts: Vec<Chart>) -> Result<Self> {
        let experiment = runs.experiment;
        let fault = |(count, row): (usize, usize)| Fault {
            row,
            job: runs[row].job.label(experiment),
            error: format!("{}: {}", runs[row].status, runs[row].message.as_deref().unwrap_or_default()),
            log: if count < MOST_SMALL_FILES { format!("logs/{:.12}.log", runs[row].job.key) } else { String::new() },
        };
        let report = Self {
            tables: tables::build(runs)?,
            charts,
            claims: experiment.claims.iter().map(|spec| claims::test(spec, runs)).collect(),
            findings: findings::describe(runs),
            faults: runs.iter().positions(|run| run.status.is_fault()).enumerate().map(fault).collect(),
            contradictions: runs.contradictions(),
            cautions: runs.cautions(),
            unfinished: runs.unfinished(),
            winners: runs.study.findings.iter().filter_map(|tuning| winners::to_paste(tuning, experiment)).collect(),
        };
        runs.refusal().map(|()| report)
    }

    /// A run that was asked for only some of the jobs `may_leave_claims_open`.
    pub fn is_success(&self, may_leave_claims_open: bool) -> bool {
        let least = if may_leave_claims_open && self.unfinished > 0 { Verdict::Undecided } else { Verdict::Holds };
        let are_claims_met = self.claims.iter().all(|claim| !claim.is_required || claim.verdict >= least);
        self.faults.is_empty() && self.contradictions.is_empty() && are_claims_met
    }

    /// All but the page, the summary and `runs.csv`, which may be too large to hold.
    pub(super) fn files(&self, runs: &Runs<'_>) -> Result<Vec<File>> {
        let (study, mut files) = (runs.study, Vec::new());
        for Fault { row, job, error, log } in self.faults.iter().take(MOST_SMALL_FILES) {
            files.push((log.clone(), format!("{job}\n{error}\n{}", study.store.detail(runs[*row].job.key).log).into()));
        }
        for table in &self.tables {
            let formats = [("csv", table.csv()), ("md", table.markdown().into()), ("tex", table.latex().into())];
            files.extend(formats.map(|(ending, bytes)| (format!("tables/{}.{ending}", table.name), bytes)));
        }
        let formats = [runs.experiment.settings.texts("chart_formats"), vec!["svg".into()]].concat();
        let (out, is_archived) = (&study.out, study.experiment.is_archived);
        let pictures = iproduct!(&self.charts, &formats).collect_vec().into_par_iter().map(|(chart, format)| {
            let name = format!("charts/{}.{format}", chart.name);
            let earlier = (chart.lacks_instance && is_archived).then(|| std::fs::read(out.join(&name)).ok()).flatten();
            Ok((name, earlier.map_or_else(|| convert(&chart.svg, format), Ok)?))
        });
        files.extend(pictures.collect::<Result<Vec<_>>>()?);
        let printed = ["pdf", "png"].into_iter().find(|format| formats.iter().any(|own| own == format));
        for chart in &self.charts {
            let captions = [
                ("txt", Some(format!("{}\n", chart.caption))),
                ("tex", printed.and_then(|format| chart.latex(format))),
            ];
            let file = |(ending, text): (&str, Option<String>)| {
                Some((format!("charts/{}.{ending}", chart.name), text?.into()))
            };
            files.extend(captions.into_iter().filter_map(file));
        }
        files.extend(best_solutions(runs));
        files.extend((!self.claims.is_empty()).then(|| ("claims.csv".into(), claims::grid(&self.claims).csv())));
        let tuned = tuned_text(&study.findings);
        files.extend((!tuned.is_empty()).then(|| (TUNED_FILE.into(), tuned.into())));
        Ok(files)
    }
}

/// Each instance's best checked solution, which `hublab check` reads.
fn best_solutions(runs: &Runs<'_>) -> Vec<File> {
    let (checked, mut taken) = (runs.iter().positions(|run| run.checked).collect_vec(), HashSet::new());
    let file = |rows: &[usize]| {
        let run = &runs[runs.best(rows)?];
        let name = escape::file_name(&run.instance.label());
        let name = if taken.insert(name.to_lowercase()) { name } else { format!("{name}-{}", run.job.instance + 1) };
        let solution = runs.study.store.detail(run.job.key).solution;
        let fields = serde_json::json!({ "objective": run.objective, "solution": solution });
        Some((format!("solutions/{name}.json"), format!("{fields}\n").into()))
    };
    runs.by_instance(&checked).take(MOST_SMALL_FILES).filter_map(file).collect()
}
