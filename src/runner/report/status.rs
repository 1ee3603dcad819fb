//! How far a run is, from its store alone.

use std::collections::HashMap;
use std::time::Duration;

use hublab_core::input::Result;
use indicatif::FormattedDuration;
use itertools::{Itertools, chain};

use super::escape::one_line;
use super::grid::Grid;
use super::runs::Runs;
use super::wording::counted;
use crate::expression::{Datum, Rows};
use crate::run::{Activity, Job, slurm};
use crate::tuning::Study;

/// Of the running jobs, and of the instances.
const MOST_LISTED: usize = 12;

pub fn status(study: &Study) -> Result<String> {
    let (runs, (on_cluster, of_cluster)) = (Runs::new(study), slurm::status(&study.store)?);
    let activity = Activity::read(&study.store).or(on_cluster);
    let (all, pending) = (study.selected().count(), study.selected().filter(|job| study.record(job).is_none()));
    let age = |job: &Job| activity.as_ref()?.age(job.key);
    let (running, waiting): (Vec<&Job>, Vec<&Job>) = pending.partition(|job| age(job).is_some());
    let records = study.selected().filter_map(|job| study.record(job));
    let failed = records.filter(|record| record.outcome.status.is_fault()).count();
    let done = format!("{} of {} done ({failed} failed)", all - running.len() - waiting.len(), counted(all, "job"));

    let mut lines = vec![match &activity {
        Some(_) => format!("{done}, {} running, {} waiting", running.len(), waiting.len()),
        None if waiting.is_empty() && study.schedule.later.is_empty() => format!("{done}; nothing is running"),
        None => format!("{done}; nothing is running, and `hublab run` does the rest"),
    }];
    lines.extend(activity.as_ref().map(|activity| time_left(&runs, &[&running[..], &waiting].concat(), activity)));
    lines.extend(study.schedule.later.iter().map(|step| format!("Later, for {step}")));
    lines.extend(running.iter().take(MOST_LISTED).map(|job| {
        let age = age(job).filter(|&age| age >= 1.0).map(|age| format!(", for {age:.0} s"));
        format!("Running: {}{}", one_line(&job.label(&study.experiment)), age.unwrap_or_default())
    }));
    Ok(chain!(lines, of_cluster, best_so_far(&runs)).join("\n"))
}

fn clock(seconds: f64) -> FormattedDuration {
    FormattedDuration(Duration::from_secs(seconds.ceil() as u64))
}

/// A job is expected to take as long as its solver's runs did, on its instance if there are any, and else its limit.
fn time_left(runs: &Runs<'_>, jobs: &[&Job], activity: &Activity) -> String {
    let mut totals: HashMap<(usize, Option<usize>), [f64; 2]> = HashMap::new();
    for (run, instance) in runs.iter().flat_map(|run| [(run, Some(run.job.instance)), (run, None)]) {
        let [sum, count] = totals.entry((run.job.solver, instance)).or_default();
        // The processor time of a built-in method includes its start, its reading and its check.
        let whole = run.record.cpu_seconds.unwrap_or(0.0) / run.job.setting.limits.threads as f64;
        (*sum, *count) = (*sum + run.seconds.max(whole), *count + 1.0);
    }
    let usual = |job: &Job| {
        let known = [Some(job.instance), None].iter().find_map(|&instance| totals.get(&(job.solver, instance)));
        chain(known.map(|[sum, count]| sum / count), job.setting.limits.time).reduce(f64::min)
    };
    let span = |length: &dyn Fn(&Job) -> Option<f64>| {
        let left = |job: &&Job| Some((length(job)? - activity.age(job.key).unwrap_or(0.0)).max(0.0));
        let lengths: Vec<f64> = jobs.iter().map(left).collect::<Option<_>>()?;
        Some(clock(
            lengths.iter().copied().fold(lengths.iter().sum::<f64>() / activity.workers.max(1) as f64, f64::max),
        ))
    };
    let most = span(&|job| job.setting.limits.time).map(|most| format!(", and {most} if every job takes its limit"));
    match (span(&usual), activity.workers) {
        (None, _) => "Time left: unknown until each solver without a time limit has finished a job".into(),
        (Some(usual), 0) => format!("Time left: about {usual} of work, once it starts"),
        (Some(usual), workers) => {
            format!("Time left: about {usual} on {}{}", counted(workers, "worker"), most.unwrap_or_default())
        }
    }
}

fn best_so_far(runs: &Runs<'_>) -> Option<String> {
    let solved = runs.iter().positions(|run| run.objective.is_some()).collect_vec();
    let mut grid = Grid::new("", "", &["instance", "objective", "status", "solver", "runs"]);
    let mut instances = runs.by_instance(&solved);
    for rows in instances.by_ref().take(MOST_LISTED) {
        let best = &runs[runs.best(rows)?];
        let texts = [best.status.to_string(), best.job.setting_label(runs.experiment)].map(Datum::from);
        grid.push(chain!([best.instance.label().into(), best.objective.into()], texts, [rows.len().into()]));
    }
    let more = Some(instances.count()).filter(|&count| count > 0);
    grid.add_notes(more.map(|count| format!("… and {count} more; `hublab query` lists them")));
    (!solved.is_empty()).then(|| format!("\nBest so far:\n{}", grid.text()))
}
