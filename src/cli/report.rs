//! `hublab report`

use hublab_core::console::{self, output, status};
use hublab_core::input::{Error, Result};
use hublab_runner::report::{self, Report};
use hublab_runner::run::slurm;
use hublab_runner::tuning::Study;

use super::Verdict;
use super::experiment_args::ExperimentArguments;
use crate::planner::map;

const MOST_FAULTS_SHOWN: usize = 10;

pub fn execute(arguments: &ExperimentArguments) -> Result<Verdict> {
    let mut verdict = Verdict::Success;
    for (experiment, out) in arguments.folders()? {
        let study = experiment.map_or_else(|| Study::restore(&out), |own| Study::open(own, &out).map(Some))?;
        let problem = "keeps no experiment; name that once, as in `hublab report EXPERIMENT.toml --out FOLDER`";
        let study = study.ok_or_else(|| Error::file(&out, problem))?;
        // Writing an empty report would replace tables that came from another store.
        if study.schedule.jobs.iter().all(|job| study.record(job).is_none()) {
            let problem = "holds no runs of this experiment; use `hublab run` first, or pass the same --out and \
                           --profile; `hublab report FOLDER` shows the experiment that last ran there";
            return Err(Error::file(&out, problem));
        }
        if !study.experiment.is_archived {
            study.keep_experiment()?;
        }
        if let Some(_lock) = study.store.try_lock() {
            slurm::tidy(&study.store);
        }
        verdict = verdict.max(write_and_show(&study)?);
    }
    Ok(verdict)
}

pub fn write_and_show(study: &Study) -> Result<Verdict> {
    write_and_print(study, false)
}

pub fn write_and_print(study: &Study, is_json: bool) -> Result<Verdict> {
    let report = report::write(study, map::draw)?;
    let is_success = report.is_success(study.restriction().is_some());
    if is_json {
        output(report::rows(study));
    } else if console::is_quiet() {
        let (name, score) = (&study.experiment.name, report::score(report.claims.iter()));
        let claims = if score.is_empty() { score } else { format!(" Claims: {score}.") };
        output(format_args!("{name:30} {:6} {}{claims}", if is_success { "ok" } else { "FAILED" }, report.findings[0]));
    } else {
        show(study, &report);
    }
    show_troubles(study, &report);
    Ok(Verdict::fault_if(!is_success))
}

fn show(study: &Study, report: &Report) {
    output(format_args!("\n== {} ==", study.experiment.title()));
    report.tables.iter().for_each(|table| output(format_args!("\n{}\n{}", table.name, table.text())));
    output("");
    report.findings.iter().for_each(output);
    for claim in &report.claims {
        output(format_args!("[{}] {}\n    {}", claim.outcome(), claim.described(), claim.whole_evidence()));
    }
    for chart in &report.charts {
        output(format_args!("Chart:  {}", study.out.join(format!("charts/{}.svg", chart.name)).display()));
    }
    output(format_args!("Report: {}", study.out.join("report.html").display()));
    report.winners.iter().for_each(|lines| output(format_args!("\n{lines}")));
}

fn show_troubles(study: &Study, report: &Report) {
    for (level, troubles) in [("warning", &report.cautions), ("error", &report.contradictions)] {
        troubles.iter().take(MOST_FAULTS_SHOWN).for_each(|trouble| status(format_args!("{level}: {trouble}")));
    }
    for fault in report.faults.iter().take(MOST_FAULTS_SHOWN) {
        status(format_args!("error: {}: {} (log: {})", fault.job, fault.error, study.out.join(&fault.log).display()));
    }
    if let count @ 1.. = report.faults.len() {
        status(format_args!("{count} runs failed or are invalid; `hublab run --retry` runs them again"));
    }
    if let count @ 1.. = report.unfinished {
        let problem = format!("{count} jobs are not finished and are in no table");
        status(format_args!("warning: the report is partial: {problem}; `hublab run` does only those"));
    }
    study.schedule.later.iter().for_each(|step| status(format_args!("warning: still to come for {step}")));
}
