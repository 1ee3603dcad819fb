//! Tests one group of runs: a condition, a trend, or one solver against another.

use std::fmt;

use hublab_core::input::format_number;
use hublab_core::{Status, agree};
use itertools::{Itertools, chain};
use serde::{Deserialize, Serialize};

use crate::experiment::{ClaimKind, ClaimSpec};
use crate::expression::{Datum, Expression, Note, Rows};
use crate::report::caption_notes;
use crate::report::paired::{Paired, default_value, score};
use crate::report::runs::Runs;
use crate::report::wording::{counted, examples, listed};
use crate::statistics::{SignedRank, merge_ties, rank_correlation, sorted_by, tally, ties};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    Fails,
    /// It holds under one reading of its source, and not under another.
    DependsOnReading,
    /// It rests on data or software that is not at hand.
    NotTestable,
    /// A test could have been significant, and was not.
    NotShown,
    /// There is too little data to tell.
    Undecided,
    Holds,
}

impl fmt::Display for Verdict {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(
            ["does not hold", "depends on the reading", "not testable", "not shown", "undecided", "holds"]
                [*self as usize],
        )
    }
}

/// With its evidence, as a sentence without its capital and full stop.
pub type Finding = (Verdict, String);

fn finding(holds: bool, evidence: String) -> Finding {
    (if holds { Verdict::Holds } else { Verdict::Fails }, evidence)
}

fn too_close(spec: &ClaimSpec) -> String {
    format!("differences below {} s decide nothing", Datum::from(spec.settings.number("resolution")))
}

/// `None` if the group has nothing to compare.
pub fn test_group(spec: &ClaimSpec, runs: &Runs<'_>, rows: &[usize]) -> Option<Finding> {
    if matches!(&spec.kind, ClaimKind::Holds(condition) if condition.compares_runs() && rows.len() < 2) {
        return None;
    }
    let test = || match &spec.kind {
        ClaimKind::Holds(condition) => holds(spec, condition, runs, rows),
        ClaimKind::Trend { along, direction } => trend(spec, runs, rows, along, *direction),
        ClaimKind::NeverWorse(solvers) | ClaimKind::Beats(solvers) => comparison(spec, runs, rows, solvers),
    };
    let ((verdict, evidence), audit) = runs.audited(test);
    let skipped = audit.skipped.len();
    runs.pass_on(audit);
    let subject = if let ClaimKind::Holds(condition) = &spec.kind { condition } else { &spec.value };
    let turns_on_cost = || runs.if_prolonged(rows, subject, test).is_some_and(|other| other.0 != verdict);
    let unproved = caption_notes::unproved(runs, rows, subject);
    let but = |verdict: Verdict, reason: &str| (verdict, format!("{evidence}, but {reason}"));
    Some(match (&spec.kind, &subject.doubt) {
        (_, Some(doubt)) => but(Verdict::Undecided, doubt),
        // A comparison counts runs that found nothing against their solver.
        (ClaimKind::NeverWorse(_) | ClaimKind::Beats(_), _) => (verdict, evidence),
        (ClaimKind::Trend { .. }, _) if verdict == Verdict::Fails && unproved.is_some() => {
            but(Verdict::Undecided, &unproved.unwrap_or_default())
        }
        _ if skipped > 0 => but(verdict.min(Verdict::Undecided), &format!("{skipped} runs failed or found nothing")),
        _ if verdict == Verdict::Undecided || !turns_on_cost() => (verdict, evidence),
        _ => but(Verdict::Undecided, "that turns on the cost of runs that failed or timed out"),
    })
}

/// A comparison is about the runs of its two solvers alone.
pub fn concerned(spec: &ClaimSpec, runs: &Runs<'_>, rows: &[usize]) -> Vec<usize> {
    let (ClaimKind::NeverWorse(solvers) | ClaimKind::Beats(solvers)) = &spec.kind else { return rows.to_vec() };
    rows.iter().copied().filter(|&row| solvers.contains(&runs[row].job.solver_name(runs.experiment))).collect()
}

/// A condition on bare columns must hold for every run.
fn holds(spec: &ClaimSpec, condition: &Expression, runs: &Runs<'_>, rows: &[usize]) -> Finding {
    let stated = |operand: &&Expression| operand.stated(&operand.evaluate(runs, rows));
    let (evidence, _) = runs.audited(|| listed(&Vec::from_iter(condition.operands().iter().map(stated))));
    let (truths, audit) = runs.audited(|| condition.truths(runs, rows, spec.settings.number("resolution")));
    let has_close_times = audit.has_close_times;
    runs.pass_on(audit);
    let where_it_is = |truth| rows.iter().zip(&truths).filter(move |pair| *pair.1 == truth).map(|pair| *pair.0);
    if condition.is_by_run() {
        where_it_is(None).for_each(|row| runs.note(Note::Skipped(row, "value to test")));
    }
    match where_it_is(Some(false)).next() {
        Some(row) if truths.len() > 1 => {
            let (count, run) = (where_it_is(Some(false)).count(), runs[row].job.label(runs.experiment));
            (Verdict::Fails, format!("{evidence}; it is false for {count} of {} runs, such as {run}", rows.len()))
        }
        Some(_) => (Verdict::Fails, evidence),
        None if has_close_times && truths.contains(&None) => {
            (Verdict::Undecided, format!("{evidence}, but {}", too_close(spec)))
        }
        None if truths.contains(&Some(true)) => (Verdict::Holds, evidence),
        None => (Verdict::Undecided, format!("{evidence}; there is no value to tell by")),
    }
}

fn trend(spec: &ClaimSpec, runs: &Runs<'_>, rows: &[usize], along: &Expression, direction: f64) -> Finding {
    let (mut points, mut dropped, term) = (Vec::new(), Vec::new(), spec.value.term());
    for (x, rows) in runs.group(rows, std::slice::from_ref(along)) {
        // No limit is the largest one.
        let Some(at) = x[0].number().or((x[0] == "inf".into()).then_some(f64::INFINITY)) else {
            rows.iter().for_each(|&row| runs.note(Note::Skipped(row, &format!("number for {}", along.term().words))));
            continue;
        };
        match spec.value.number(runs, &rows) {
            Some(y) => points.push((at, y)),
            None => dropped.push(x[0].to_string()),
        }
    }
    points = sorted_by(points, |point| point.0);
    let values = points.iter().map(|&(x, y)| format!("{} at {}", term.amount(&y.into()), format_number(x)));
    let values = values.chain((!dropped.is_empty()).then(|| format!("nothing at {}", examples(&dropped)))).join(", ");
    let evidence = format!("by {}, the {} is {values}", along.term().words, term.words);
    let shape = spec.settings.text("trend");
    if points.len() < if shape == "monotone" { 2 } else { 3 } {
        return (Verdict::Undecided, format!("{evidence}, which is too few points"));
    }
    let is_close = |a: &(f64, f64), b: &(f64, f64)| (a.1 - b.1).abs() < spec.settings.number("resolution");
    if spec.value.is_measured_time() && points.iter().all(|a| points.iter().all(|b| is_close(a, b))) {
        return (Verdict::Undecided, format!("{evidence}, but {}", too_close(spec)));
    }
    let (xs, mut ys): (Vec<f64>, Vec<Option<f64>>) = points.into_iter().map(|(x, y)| (x, Some(y))).unzip();
    merge_ties(spec.value.scale(), &mut ys);
    let ys: Vec<f64> = ys.into_iter().flatten().collect();
    // A built-in proof leaves a small gap open, so a step within that says nothing.
    let has_proof = runs.of(rows).any(|run| run.status == Status::Optimal && run.checked);
    let slope = |(x, y): (&[f64], &[f64])| {
        if has_proof && agree(y[0], y[1]) { 0.0 } else { direction * (y[1] - y[0]) / (x[1] - x[0]).min(1e300) }
    };
    let slopes: Vec<f64> = xs.windows(2).zip(ys.windows(2)).map(slope).collect();
    let is_monotone = slopes.iter().all(|&slope| slope >= 0.0) && slopes.iter().any(|&slope| slope > 0.0);
    match shape {
        "diminishing" => {
            finding(is_monotone && slopes.windows(2).all(|pair| pair[1] < pair[0] || ties(pair[0], pair[1])), evidence)
        }
        "levels-off" => finding(is_monotone && slopes.last() == Some(&0.0), evidence),
        "overall" => {
            let correlation = if slopes.iter().all(|&slope| slope == 0.0) { 0.0 } else { rank_correlation(&xs, &ys) };
            finding(direction * correlation >= 0.5, format!("{evidence}, a rank correlation of {correlation:.2}"))
        }
        _ => finding(is_monotone, evidence),
    }
}

fn comparison(spec: &ClaimSpec, runs: &Runs<'_>, rows: &[usize], solvers: &[String; 2]) -> Finding {
    let is_test = matches!(spec.kind, ClaimKind::Beats(_));
    let rows = concerned(spec, runs, rows);
    let is_default = !spec.settings.has("value") && !spec.settings.has("better");
    let value = if is_test && is_default { default_value(runs, &rows) } else { spec.value.clone() };
    let direction = runs.experiment.direction(&value, Some(&spec.settings));
    let keys = [Expression::fixed("solver")];
    let paired = Paired::new(runs, &rows, [&keys, &[]], value.scale(), |rows| score(runs, rows, &value, direction));
    let [first, second] = solvers.each_ref().map(|name| paired.solvers.iter().position(|solver| solver == name));
    let mut named = first.zip(second).map(|(first, second)| paired.differences(first, second)).unwrap_or_default();
    let resolution = if value.is_measured_time() { spec.settings.number("resolution") } else { 0.0 };
    let close = named.iter_mut().filter(|pair| pair.1 != 0.0 && pair.1.abs() < resolution);
    let close = close.map(|pair| pair.1 = 0.0).count();
    let differences: Vec<f64> = named.iter().map(|pair| pair.1).collect();
    let [wins, ties, losses] = tally(&differences);
    let ([own, other], wins) = (solvers, counted(wins, "instance"));
    let measure = format!("by the {} ({})", value.term().words, direction.describe());
    let record = format!("{measure}, {own} is better than {other} on {wins}, equal on {ties} and worse on {losses}");
    let alpha = spec.settings.number("alpha");
    let (verdict, evidence) = match (is_test, SignedRank::test_at(alpha, &differences)) {
        _ if named.is_empty() => return (Verdict::Undecided, "the two solvers share no instance with a result".into()),
        (false, _) => match named.iter().find(|pair| pair.1 > 0.0) {
            Some((instance, _)) => (Verdict::Fails, format!("{record}, such as {instance}")),
            None => (Verdict::Holds, record),
        },
        (true, Ok(test)) => {
            let (p, scope) = (Datum::from(test.p).readable(), "without the Holm correction of a tests table");
            let evidence = format!("{record}; Wilcoxon p = {p} for this pair alone, {scope}");
            if test.p < alpha { finding(test.effect < 0.0, evidence) } else { (Verdict::NotShown, evidence) }
        }
        (true, Err(reason)) => (Verdict::Undecided, format!("{record}; {reason}")),
    };
    let unpaired = paired.blocks.len() - named.len();
    let is_pooled = runs.group(&rows, &[Expression::fixed("setting")]).len() > 2;
    let remarks = [
        (unpaired > 0).then(|| format!("left out: {} without a value from both", counted(unpaired, "instance"))),
        (close > 0).then(|| too_close(spec)),
        is_pooled.then(|| "each solver's settings are pooled".into()),
    ];
    (verdict, chain([evidence], remarks.into_iter().flatten()).join("; "))
}
