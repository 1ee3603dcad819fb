//! `hublab report`

use super::Verdict;
use super::experiment_args::ExperimentArguments;
use crate::console::{output, status};
use crate::input::{Error, Result};
use crate::report;
use crate::run::Study;

const MOST_FAULTS_SHOWN: usize = 10;

pub fn execute(arguments: &ExperimentArguments) -> Result<Verdict> {
    let mut verdict = Verdict::Success;
    for (experiment, out) in arguments.load()? {
        let study = Study::open(experiment, &out)?;
        // Writing an empty report would replace tables that came from another store.
        if study.schedule.jobs.iter().all(|job| study.record(job).is_none()) {
            return Err(Error::file(
                &out,
                "holds no runs of this experiment; use `hublab run` first, or pass the same --out and --profile",
            ));
        }
        verdict = verdict.max(write_and_show(&study)?);
    }
    Ok(verdict)
}

pub fn write_and_show(study: &Study) -> Result<Verdict> {
    let report = report::write(study)?;
    output(format_args!("\n== {} ==", study.experiment.title()));
    report.tables.iter().for_each(|table| output(format_args!("\n{}\n{}", table.name, table.text())));
    output("");
    report.findings.iter().for_each(output);
    for claim in &report.claims {
        output(format_args!(
            "[{}] {}{}\n    {}",
            claim.verdict,
            claim.statement,
            if claim.is_required { " (required)" } else { "" },
            claim.evidence
        ));
    }
    report.charts.iter().for_each(|chart| {
        output(format_args!("Chart:  {}", study.out.join(format!("charts/{}.svg", chart.name)).display()))
    });
    output(format_args!("Report: {}", study.out.join("report.html").display()));

    report
        .contradictions
        .iter()
        .take(MOST_FAULTS_SHOWN)
        .for_each(|contradiction| status(format_args!("warning: {contradiction}")));
    for (job, error, log) in report.faults.iter().take(MOST_FAULTS_SHOWN) {
        status(format_args!("error: {job}: {error} (log: {})", study.out.join(log).display()));
    }
    if !report.faults.is_empty() {
        status(format_args!(
            "{} runs failed or are invalid; `hublab run --retry` runs them again",
            report.faults.len()
        ));
    }
    if report.unfinished > 0 {
        status(format_args!(
            "warning: {} jobs are not finished and are in no table; `hublab run` does only those",
            report.unfinished
        ));
    }
    study.schedule.later.iter().for_each(|step| status(format_args!("warning: still to come for {step}")));
    Ok(Verdict::fault_if(!report.is_success()))
}
