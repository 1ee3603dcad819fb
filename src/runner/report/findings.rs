//! What a reader should know first, in sentences.

use hublab_core::Status;

use super::runs::Runs;
use super::{caption_notes, winners};
use crate::expression::{Datum, Expression};
use crate::statistics::sorted_by;

const MOST_RANKED: usize = 12;
const MOST_DISPUTES: usize = 3;

pub fn describe(runs: &Runs<'_>) -> Vec<String> {
    let count = |status: Status| runs.iter().filter(|run| run.record.outcome.status == status).count();
    let statuses: Vec<String> = Status::ALL
        .into_iter()
        .filter(|&status| count(status) > 0)
        .map(|status| format!("{} {status}", count(status)))
        .collect();
    let mut findings = vec![format!(
        "{} runs: {}.",
        runs.len(),
        if runs.is_empty() { "none finished".into() } else { statuses.join(", ") }
    )];
    let unchecked =
        runs.iter().filter(|run| run.record.outcome.objective.is_some() && !run.record.outcome.checked).count();
    findings.extend(
        (unchecked > 0)
            .then(|| format!("{unchecked} results are unchecked: they came with no solution that hublab can price.")),
    );
    let (jobs, unfinished) = (runs.study.schedule.jobs.len(), runs.unfinished());
    findings.extend((unfinished > 0).then(|| {
        format!("This report is partial: {unfinished} of the experiment's {jobs} jobs are not finished, and are in no table.")
    }));
    findings.extend(runs.mixed_builds(u64::MAX));
    findings.extend(runs.disputes().into_iter().take(MOST_DISPUTES).map(|dispute| dispute + "."));
    if let Some(ranking) = ranking(runs) {
        findings.push(ranking);
        findings.extend(caption_notes::sentences(runs, &runs.select(None), true));
    }
    findings.extend(runs.study.findings.iter().filter(|tuning| tuning.is_deliberate).map(winners::describe));
    findings
}

/// Solvers are ranked only if all ran on the same instances.
fn ranking(runs: &Runs<'_>) -> Option<String> {
    let groups = runs.group(&runs.select(None), &[Expression::fixed("solver")]);
    let instances = |rows: &[usize]| {
        rows.chunk_by(|&a, &b| runs[a].job.instance == runs[b].job.instance)
            .map(|same| runs[same[0]].job.instance)
            .collect::<Vec<_>>()
    };
    if !(2..=MOST_RANKED).contains(&groups.len())
        || runs.iter().all(|run| run.record.outcome.objective.is_none())
        || groups.iter().any(|group| instances(&group.1) != instances(&groups[0].1))
    {
        return None;
    }
    let mean_gap = Expression::fixed("mean(gap_percent)");
    let (entries, audit) = runs.audited(|| {
        let missing = |rows: &[usize]| rows.iter().filter(|&&row| runs[row].is_missing()).count();
        Vec::from_iter(groups.iter().map(|(name, rows)| (&name[0], mean_gap.number(runs, rows), missing(rows))))
    });
    let describe = |(name, gap, missing): (&Datum, Option<f64>, usize)| {
        let without = if missing > 0 { format!(" ({missing} runs found nothing)") } else { String::new() };
        format!("{name} {}{without}", gap.map_or("none".into(), |gap| Datum::from(gap).readable() + "%"))
    };
    // A mean that lacks the hardest instances is no reason to come first.
    let by_gap = sorted_by(entries, |entry| entry.1.unwrap_or(f64::INFINITY));
    let ranked: Vec<String> = sorted_by(by_gap, |entry| f64::from(entry.2 > 0)).into_iter().map(describe).collect();
    Some([vec![format!("Mean gap: {}.", ranked.join(", "))], audit.sentences()].concat().join(" "))
}
