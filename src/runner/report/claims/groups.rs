//! One verdict from many: over the groups of `for_each`, the values of `across`, and the `readings`.

use itertools::Itertools;

use super::kinds::{Finding, Verdict, test_group};
use crate::experiment::ClaimSpec;
use crate::expression::{Datum, Expression, capitalised};
use crate::report::runs::{Runs, group_name};
use crate::report::wording::counted;
use crate::statistics::arrange;

/// Evidence quotes this many groups, those that decide first.
const MOST_QUOTED: usize = 3;

/// With on how many of how many values of `across` it holds, if there are several.
pub type Tallied = (Finding, Option<[usize; 2]>);

/// The runs with each value of `keys`, if there are several. Those without one, as on a file among stand-ins, are in every part.
fn parts(runs: &Runs<'_>, rows: &[usize], keys: &[Expression]) -> Option<Vec<(String, Vec<usize>)>> {
    let (shared, own): (Vec<_>, Vec<_>) =
        runs.group(rows, keys).into_iter().partition(|group| group.0.iter().all(Datum::is_empty));
    let part = |(values, rows): (Vec<Datum>, Vec<usize>)| {
        let rows = rows.into_iter().chain(shared.iter().flat_map(|group| group.1.clone())).sorted().collect();
        (group_name(keys, &values).replace("stand_in=", "stand-in "), rows)
    };
    (own.len() > 1).then(|| own.into_iter().map(part).collect())
}

/// Readings disagree if their verdicts differ, or if it holds on most values of `across` under only some of them.
/// Where they agree, the kindest one gives the count.
pub fn test_readings(spec: &ClaimSpec, runs: &Runs<'_>, rows: &[usize]) -> Tallied {
    let Some(readings) = parts(runs, rows, &spec.readings) else { return test_across(spec, runs, rows) };
    let tested = readings.iter().map(|(_, rows)| test_across(spec, runs, rows)).collect_vec();
    let evidence = readings.iter().zip(&tested).map(|((name, _), ((verdict, evidence), tally))| match tally {
        Some(_) => format!("with {name}, {evidence}"),
        None => format!("with {name} ({verdict}), {evidence}"),
    });
    let evidence = evidence.enumerate().map(|(at, own)| if at == 0 { own } else { capitalised(&own) }).join(". ");
    let side = |((verdict, _), tally): &Tallied| (*verdict, tally.is_some_and(|[held, total]| 2 * held > total));
    match tested.iter().max_by_key(|own| own.1) {
        Some(((verdict, _), tally)) if tested.iter().map(side).all_equal() => ((*verdict, evidence), *tally),
        _ => ((Verdict::DependsOnReading, evidence), None),
    }
}

fn test_across(spec: &ClaimSpec, runs: &Runs<'_>, rows: &[usize]) -> Tallied {
    let Some(parts) = parts(runs, rows, &spec.across) else { return (test_each(spec, runs, rows, MOST_QUOTED), None) };
    let findings = parts.into_iter().map(|(name, rows)| (name, test_each(spec, runs, &rows, 1))).collect_vec();
    let with = |verdict: Verdict| findings.iter().filter(move |own| own.1.0 == verdict);
    let (holding, total) = (with(Verdict::Holds).count(), findings.len());
    let mut evidence = format!("it holds on {holding} of {total}");
    for verdict in [Verdict::NotShown, Verdict::Undecided].into_iter().filter(|&verdict| with(verdict).count() > 0) {
        evidence += &format!(", and is {verdict} on {}", with(verdict).count());
    }
    let worst = findings.iter().map(|own| own.1.0).min().unwrap_or(Verdict::Undecided);
    let best = with(Verdict::Holds).next().filter(|_| worst != Verdict::Holds);
    for (name, (verdict, own)) in best.into_iter().chain(with(worst).next()) {
        evidence += &format!(". On {name} ({verdict}), {own}");
    }
    ((worst, evidence), Some([holding, total]))
}

fn test_each(spec: &ClaimSpec, runs: &Runs<'_>, rows: &[usize], most_quoted: usize) -> Finding {
    let all = runs.named_groups(rows, &spec.groups);
    let mut groups = Vec::from_iter(all.iter().filter_map(|(name, rows)| Some((name, test_group(spec, runs, rows)?))));
    let at_least = |verdict: Verdict| groups.iter().filter(|group| group.1.0 >= verdict).count();
    let (holding, total) = (at_least(Verdict::Holds), groups.len());
    match (all.len(), total) {
        (0, _) => return (Verdict::Undecided, "there are no runs that match".into()),
        (_, 0) => return (Verdict::Undecided, "there is nothing to compare, since no group has two runs".into()),
        _ => {}
    }
    let needed = ((spec.settings.number("share") * total as f64 - 1e-9).ceil() as usize).max(1);
    let hopeful = [Verdict::Holds, Verdict::Undecided, Verdict::NotShown];
    let verdict = hopeful.into_iter().find(|&verdict| at_least(verdict) >= needed).unwrap_or(Verdict::Fails);

    let (undecided, idle) = (at_least(Verdict::Undecided) - holding, all.len() - total);
    let mut overall = format!("it is true in {holding} of {}", counted(total, "group"));
    overall.extend((undecided > 0).then(|| format!(", and undecided in {undecided}")));
    overall.extend((idle > 0).then(|| format!(", leaving out {} with nothing to compare", counted(idle, "group"))));
    let mut sentences = Vec::from_iter((all.len() > 1).then_some(overall));
    arrange(&mut groups, |group| group.1.0 != verdict);
    for (name, (own, evidence)) in groups.iter().take(most_quoted) {
        let lead = if sentences.is_empty() { "for" } else { "For" };
        sentences.push(match name.as_str() {
            "" if sentences.is_empty() => evidence.clone(),
            "" => format!("{lead} the other runs, {evidence}"),
            _ if *own == verdict => format!("{lead} {name}, {evidence}"),
            _ => format!("{lead} {name} ({own}), {evidence}"),
        });
    }
    (verdict, sentences.join(". "))
}
