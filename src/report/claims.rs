//! Tests an experiment's claims on its runs.

use std::cmp::Ordering;
use std::fmt;

use serde::{Deserialize, Serialize};

use super::Grid;
use super::paired::Paired;
use super::runs::{Runs, group_name};
use crate::experiment::expression::{Datum, Expression};
use crate::experiment::{ClaimKind, ClaimSpec};
use crate::statistics::{SignedRank, rank_correlation, tally};

/// Evidence quotes this many groups, those that fail first.
const MOST_QUOTED: usize = 3;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    Fails,
    /// There is too little data to tell.
    Undecided,
    Holds,
}

impl fmt::Display for Verdict {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(["does not hold", "undecided", "holds"][*self as usize])
    }
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Claim {
    pub statement: String,
    pub is_required: bool,
    pub verdict: Verdict,
    pub evidence: String,
    pub is_timed: bool,
}

type Finding = (Verdict, String);

fn finding(holds: bool, evidence: String) -> Finding {
    (if holds { Verdict::Holds } else { Verdict::Fails }, evidence)
}

pub fn grid(claims: &[Claim]) -> Grid {
    let mut grid = Grid::new("claims", "", &["statement", "verdict", "required", "evidence"]);
    claims.iter().for_each(|claim| {
        grid.push(
            [claim.statement.clone(), claim.verdict.to_string(), claim.is_required.to_string(), claim.evidence.clone()]
                .map(Datum::from),
        )
    });
    grid
}

pub fn test(spec: &ClaimSpec, runs: &Runs<'_>) -> Claim {
    let ((verdict, evidence), audit) = runs.audited(|| {
        let groups = runs.group(&runs.select(spec.filter.as_ref()), &spec.groups);
        combine(
            groups
                .iter()
                .map(|(values, rows)| (group_name(&spec.groups, values), test_group(spec, runs, rows)))
                .collect(),
            spec.settings.number("share"),
        )
    });
    Claim {
        statement: spec.settings.text("statement").into(),
        is_required: spec.settings.flag("required"),
        verdict,
        evidence,
        is_timed: audit.is_timed,
    }
}

fn combine(mut groups: Vec<(String, Finding)>, share: f64) -> Finding {
    let count = |verdict: Verdict| groups.iter().filter(|group| group.1.0 == verdict).count();
    let (holding, undecided, total) = (count(Verdict::Holds), count(Verdict::Undecided), groups.len());
    let needed = ((share * total as f64 - 1e-9).ceil() as usize).max(1);
    let verdict = match total {
        0 => return (Verdict::Undecided, "no runs match".into()),
        _ if holding >= needed => Verdict::Holds,
        _ if holding + undecided >= needed => Verdict::Undecided,
        _ => Verdict::Fails,
    };
    groups.sort_by_key(|group| group.1.0 != verdict);
    let quote = |(name, (own, evidence)): &(String, Finding)| match name.as_str() {
        "" => evidence.clone(),
        _ if *own == verdict => format!("{name}: {evidence}"),
        _ => format!("{name} ({own}): {evidence}"),
    };
    let quoted = groups.iter().take(MOST_QUOTED).map(quote).collect::<Vec<_>>().join("; ");
    (verdict, if total > 1 { format!("true in {holding} of {total} groups. {quoted}") } else { quoted })
}

fn test_group(spec: &ClaimSpec, runs: &Runs<'_>, rows: &[usize]) -> Finding {
    let ((verdict, evidence), audit) = runs.audited(|| match &spec.kind {
        ClaimKind::Holds(condition) => {
            let operands = condition.operands(runs, rows);
            let show = |(text, value): &(&str, Datum)| {
                format!(
                    "{text} = {}",
                    if value.is_empty() { "nothing".into() } else { format!("{:.120}", value.readable()) }
                )
            };
            finding(condition.evaluate(runs, rows).is_true(), operands.iter().map(show).collect::<Vec<_>>().join(", "))
        }
        ClaimKind::Trend { along, direction } => trend(spec, runs, rows, along, *direction),
        ClaimKind::NeverWorse(solvers) | ClaimKind::Beats(solvers) => comparison(spec, runs, rows, solvers),
    });
    match (&spec.kind, audit.skipped.len()) {
        // A comparison counts such runs against their solver.
        (ClaimKind::NeverWorse(_) | ClaimKind::Beats(_), _) | (_, 0) => (verdict, evidence),
        (_, skipped) => {
            (verdict.min(Verdict::Undecided), format!("{evidence}, but {skipped} runs failed or found nothing"))
        }
    }
}

fn trend(spec: &ClaimSpec, runs: &Runs<'_>, rows: &[usize], along: &Expression, direction: f64) -> Finding {
    let groups = runs.group(rows, std::slice::from_ref(along));
    // No limit is the largest one.
    let position = |x: &Datum| x.number().or((x.to_string() == "inf").then_some(f64::INFINITY));
    let mut points: Vec<(f64, f64)> = groups
        .iter()
        .filter_map(|(x, rows)| Some((position(&x[0])?, spec.value.evaluate(runs, rows).number()?)))
        .collect();
    points.sort_by(|a, b| a.0.total_cmp(&b.0));
    let listed: Vec<String> = points
        .iter()
        .map(|&(x, y)| format!("{} at {}", Datum::from(y).readable(), crate::input::format_number(x)))
        .collect();
    let evidence = format!("{} by {}: {}", spec.value.name, along.name, listed.join(", "));
    let shape = spec.settings.text("trend");
    if points.len() < if shape == "monotone" { 2 } else { 3 } {
        return (Verdict::Undecided, format!("too few points; {evidence}"));
    }
    // Each step's slope in the claimed direction; a step within the gap of a proof is flat.
    let slope = |pair: &[(f64, f64)]| {
        if crate::models::agree(pair[0].1, pair[1].1) {
            0.0
        } else {
            direction * (pair[1].1 - pair[0].1) / (pair[1].0 - pair[0].0).min(1e300)
        }
    };
    let slopes: Vec<f64> = points.windows(2).map(slope).collect();
    let is_monotone = slopes.iter().all(|&slope| slope >= 0.0) && slopes.iter().any(|&slope| slope > 0.0);
    match shape {
        "diminishing" => finding(
            is_monotone
                && slopes
                    .windows(2)
                    .all(|pair| Datum::from(pair[1]).compare(&pair[0].into()) != Some(Ordering::Greater)),
            evidence,
        ),
        "levels-off" => finding(is_monotone && slopes.last() == Some(&0.0), evidence),
        "overall" => {
            let (xs, ys): (Vec<f64>, Vec<f64>) = points.into_iter().unzip();
            let correlation = rank_correlation(&xs, &ys);
            finding(direction * correlation >= 0.5, format!("rank correlation {correlation:.2}; {evidence}"))
        }
        _ => finding(is_monotone, evidence),
    }
}

fn comparison(spec: &ClaimSpec, runs: &Runs<'_>, rows: &[usize], solvers: &[String; 2]) -> Finding {
    let is_test = matches!(spec.kind, ClaimKind::Beats(_));
    // Ranks of raw differences would only say which instances are large.
    let value = if is_test && spec.value.text() == "mean(objective)" {
        Expression::fixed("mean(gap_percent)")
    } else {
        spec.value.clone()
    };
    let paired = Paired::new(runs, rows, &[Expression::fixed("solver")], &[], &value);
    let [first, second] = solvers.each_ref().map(|name| paired.solvers.iter().position(|solver| solver == name));
    let named = first.zip(second).map(|(first, second)| paired.differences(first, second)).unwrap_or_default();
    let differences: Vec<f64> = named.iter().map(|pair| pair.1).collect();
    let [wins, ties, losses] = tally(&differences);
    let record = format!(
        "by {}, {} is better than {} on {wins} instances, equal on {ties} and worse on {losses}",
        value.name, solvers[0], solvers[1]
    );
    match (is_test, SignedRank::test(&differences)) {
        _ if named.is_empty() => (Verdict::Undecided, "the two solvers share no instance with a result".into()),
        (false, _) => finding(
            losses == 0,
            named
                .iter()
                .find(|pair| pair.1 > 0.0)
                .map_or(record.clone(), |pair| format!("{record}, such as {}", pair.0)),
        ),
        (true, Ok(test)) => finding(
            test.p < spec.settings.number("alpha") && test.effect < 0.0,
            format!("{record}; Wilcoxon p = {}", Datum::from(test.p).readable()),
        ),
        (true, Err(reason)) => (Verdict::Undecided, format!("{record}; {reason}")),
    }
}
