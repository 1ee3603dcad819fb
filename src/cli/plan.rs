//! `hublab plan`

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::time::Duration;

use hublab_core::console::output;
use hublab_core::input::Result;
use hublab_runner::run::Manifest;
use hublab_runner::tuning::Study;
use indicatif::FormattedDuration;

use super::Verdict;
use super::experiment_args::ExperimentArguments;
use super::selection::Selection;

const MOST_LISTED: usize = 100;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    experiments: ExperimentArguments,
    #[command(flatten)]
    selection: Selection,
    /// The workers to estimate the time for [default: one for each physical core]
    #[arg(long, short, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// Lists every job, and not only the first hundred
    #[arg(long)]
    all: bool,
}

pub fn execute(arguments: &Arguments) -> Result<Verdict> {
    for (experiment, out) in arguments.experiments.load()? {
        let mut study = Study::open(experiment, &out)?;
        let repeats = arguments.selection.apply(&mut study)?;
        describe(&study, repeats, arguments.jobs, arguments.all);
    }
    Ok(Verdict::Success)
}

/// `repeats` says which of other builds' runs are due again.
pub fn describe(study: &Study, repeats: Option<String>, workers: Option<NonZeroUsize>, lists_all: bool) {
    let (manifest, jobs) = (Manifest::load(&study.store), Vec::from_iter(study.selected()));
    let (mut reasons, mut faults) = (BTreeMap::new(), 0);
    output(format_args!("{} → {}", study.experiment.path.display(), study.out.display()));
    for (index, job) in jobs.iter().enumerate() {
        let (state, detail) = match study.record(job).map(|record| record.outcome.status) {
            Some(status) => {
                faults += usize::from(status.is_fault());
                ("cached", status.to_string())
            }
            None => {
                let reason = manifest.reason(study, job);
                *reasons.entry(reason.clone()).or_insert(0) += 1;
                ("will run", reason)
            }
        };
        if lists_all || index < MOST_LISTED {
            output(format_args!("  {}: {state} ({detail})", job.label(&study.experiment)));
        }
    }
    if !lists_all && jobs.len() > MOST_LISTED {
        output(format_args!("  … and {} more; --all lists them", jobs.len() - MOST_LISTED));
    }
    let pending: usize = reasons.values().sum();
    output(format_args!("{} jobs: {} cached, {pending} to run", jobs.len(), jobs.len() - pending));
    reasons.iter().take(20).for_each(|(reason, count)| output(format_args!("  {count}: {reason}")));
    repeats.into_iter().for_each(output);
    if faults > 0 {
        output(format_args!("{faults} cached runs failed or are invalid; `hublab run --retry` runs them again"));
    }
    study.schedule.later.iter().for_each(|step| output(format_args!("Later, for {step}")));

    let limits: Vec<Option<f64>> = study.pending().map(|job| job.setting.limits.time).collect();
    let (total, workers) = (limits.iter().flatten().fold(0.0, |sum, time| sum + time), super::workers(workers));
    let seconds = limits.iter().flatten().copied().fold(total / workers as f64, f64::max);
    let clock = FormattedDuration(Duration::from_secs_f64(seconds.ceil()));
    let unlimited = limits.iter().filter(|limit| limit.is_none()).count();
    let open_ended = if unlimited > 0 { format!(", plus {unlimited} jobs with no time limit") } else { String::new() };
    output(format_args!("Worst case: {total:.0} s of solving, or {clock} with {workers} workers{open_ended}"));
}
