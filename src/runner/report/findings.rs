//! What a reader should know first, in sentences.

use hublab_core::Status;
use itertools::{Itertools, chain};

use super::runs::{Run, Runs};
use super::wording::counted;
use super::{caption_notes, winners};
use crate::expression::{Datum, Expression};
use crate::statistics::sorted_by;

const MOST_RANKED: usize = 12;
const MOST_DISPUTES: usize = 3;

pub fn describe(runs: &Runs<'_>) -> Vec<String> {
    let (rows, jobs, unfinished) = (runs.select(None), runs.study.schedule.jobs.len(), runs.unfinished());
    let counts = Status::ALL.map(|status| (runs.count(&rows, |run| run.status == status), status));
    let statuses = counts.iter().filter(|own| own.0 > 0).map(|(count, status)| format!("{count} {status}")).join(", ");
    let unchecked = runs.count(&rows, |run| run.objective.is_some() && !run.checked);
    let partial = format!("{unfinished} of the experiment's {jobs} jobs are not finished, and are in no table");
    Vec::from_iter(chain!(
        [format!("{} runs: {}.", runs.len(), if runs.is_empty() { "none finished" } else { &statuses })],
        (unchecked > 0)
            .then(|| format!("{unchecked} results are unchecked: they came with no solution that hublab can price.")),
        (unfinished > 0).then(|| format!("This report is partial: {partial}.")),
        runs.mixed_builds(&rows),
        runs.disputes().into_iter().take(MOST_DISPUTES).map(|dispute| dispute + "."),
        ranking(runs, &rows),
        runs.study.findings.iter().filter(|tuning| tuning.is_deliberate).map(|tuning| winners::describe(tuning, runs)),
    ))
}

/// Solvers are ranked only if all ran on the same instances.
fn ranking(runs: &Runs<'_>, rows: &[usize]) -> Vec<String> {
    let solvers = runs.named_groups(rows, &[Expression::fixed(runs.contender())]);
    if !(2..=MOST_RANKED).contains(&solvers.len())
        || runs.iter().all(|run| run.objective.is_none())
        || !solvers.iter().map(|solver| runs.instances(&solver.1)).all_equal()
    {
        return Vec::new();
    }
    let mean_gap = Expression::fixed("mean(gap_percent)");
    let gaps =
        solvers.iter().map(|(name, rows)| (name, mean_gap.number(runs, rows), runs.count(rows, Run::is_missing)));
    let by_gap = sorted_by(gaps, |entry| entry.1.unwrap_or(f64::INFINITY));
    // A mean that lacks the hardest instances is no reason to come first.
    let mut ranked = sorted_by(by_gap, |entry| f64::from(entry.2 > 0)).into_iter().map(|(name, gap, missing)| {
        let without = if missing > 0 { format!(" ({} found nothing)", counted(missing, "run")) } else { String::new() };
        format!("{name} {}{without}", gap.map_or("none".into(), |gap| Datum::from(gap).readable() + "%"))
    });
    let ranking = chain([format!("Mean gap: {}.", ranked.join(", "))], runs.audit.borrow().sentences()).join(" ");
    chain([ranking], caption_notes::sentences(runs, rows, true)).collect()
}
