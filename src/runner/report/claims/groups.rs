//! One verdict from many: over the groups of `for_each`, the values of `across`, and the `readings`.

use itertools::Itertools;

use super::kinds::{Verdict, test_group};
use super::sentence;
use crate::experiment::ClaimSpec;
use crate::expression::{Datum, Expression, capitalised};
use crate::report::runs::Runs;
use crate::report::wording::counted;
use crate::statistics::arrange;

/// Evidence quotes this many groups of a claim that does not hold, and one of a claim that does.
const MOST_QUOTED: usize = 3;

pub struct Tested {
    pub verdict: Verdict,
    /// Sentences, without the first capital and the last full stop.
    pub evidence: String,
    /// On how many of how many values of `across` it holds, if there are several.
    pub tally: Option<[usize; 2]>,
    /// The same, of each group with each of those values.
    cases: [usize; 2],
}

/// As in "stand-in 2".
fn name(keys: &[Expression], values: &[Datum]) -> String {
    let part = |(key, value): (&Expression, &Datum)| {
        if value.number().is_some() { format!("{} {value}", key.term().words) } else { value.to_string() }
    };
    keys.iter().zip(values).filter(|(_, value)| !value.is_empty()).map(part).join(", ")
}

/// The runs with each value of `keys`, if there are several. Those without one, as on a file among stand-ins, are in every part.
fn parts(runs: &Runs<'_>, rows: &[usize], keys: &[Expression]) -> Option<Vec<(String, Vec<usize>)>> {
    let (shared, own): (Vec<_>, Vec<_>) =
        runs.group(rows, keys).into_iter().partition(|group| group.0.iter().all(Datum::is_empty));
    let part = |(values, rows): (Vec<Datum>, Vec<usize>)| {
        let rows = rows.into_iter().chain(shared.iter().flat_map(|group| group.1.clone())).sorted().collect();
        (name(keys, &values), rows)
    };
    (own.len() > 1).then(|| own.into_iter().map(part).collect())
}

/// Readings disagree if their verdicts differ, or if it holds on most values of `across` under only some of them.
/// Where they agree, the kindest one gives the count and the evidence.
pub fn test_readings(spec: &ClaimSpec, runs: &Runs<'_>, rows: &[usize]) -> Tested {
    let readings = parts(runs, rows, &spec.readings).unwrap_or_else(|| vec![(String::new(), rows.to_vec())]);
    let mut tested =
        readings.into_iter().map(|(name, rows)| (test_across(spec, runs, &rows), name, rows)).collect_vec();
    let side = |own: &Tested| (own.verdict, own.tally.is_some_and(|[held, total]| 2 * held > total));
    let agree = tested.iter().map(|own| side(&own.0)).all_equal();
    if agree {
        tested.sort_by_key(|own| std::cmp::Reverse((own.0.tally, own.0.cases[0])));
        tested.truncate(1);
    }
    let evidence = |(own, name, rows): &(Tested, String, Vec<usize>)| {
        // Only hublab's own words give the reason for leaving it undecided.
        let has_reason = own.verdict == Verdict::Undecided && !spec.settings.has("needs");
        match name.as_str() {
            _ if !spec.evidence.is_empty() && !has_reason => sentence::filled(&spec.evidence, runs, rows, own.cases),
            "" => own.evidence.clone(),
            _ if agree => format!("the readings agree. With {name}, {}", own.evidence),
            _ if own.tally.is_some() => format!("with {name}, {}", own.evidence),
            _ => format!("with {name} ({}), {}", own.verdict, own.evidence),
        }
    };
    let evidence =
        tested.iter().map(evidence).enumerate().map(|(at, own)| if at == 0 { own } else { capitalised(&own) });
    let (evidence, first) = (evidence.collect_vec().join(". "), tested.swap_remove(0).0);
    if agree {
        Tested { evidence, ..first }
    } else {
        Tested { verdict: Verdict::DependsOnReading, evidence, tally: None, ..first }
    }
}

fn test_across(spec: &ClaimSpec, runs: &Runs<'_>, rows: &[usize]) -> Tested {
    let Some(parts) = parts(runs, rows, &spec.across) else { return test_each(spec, runs, rows, MOST_QUOTED) };
    let findings = parts.into_iter().map(|(name, rows)| (name, test_each(spec, runs, &rows, 1))).collect_vec();
    let with = |verdict: Verdict| findings.iter().filter(move |own| own.1.verdict == verdict);
    let (holding, total) = (with(Verdict::Holds).count(), findings.len());
    let mut evidence = format!("it holds on {holding} of {total}");
    for verdict in [Verdict::NotShown, Verdict::Undecided].into_iter().filter(|&verdict| with(verdict).count() > 0) {
        evidence += &format!(", and is {verdict} on {}", with(verdict).count());
    }
    let verdict = findings.iter().map(|own| own.1.verdict).min().unwrap_or(Verdict::Undecided);
    evidence.extend(with(verdict).next().map(|(name, own)| format!(". On {name}, {}", own.evidence)));
    let cases = [0, 1].map(|at| findings.iter().map(|own| own.1.cases[at]).sum());
    Tested { verdict, evidence, tally: Some([holding, total]), cases }
}

fn test_each(spec: &ClaimSpec, runs: &Runs<'_>, rows: &[usize], most_quoted: usize) -> Tested {
    let all = runs.group(rows, &spec.groups);
    let tested =
        |(values, rows): &(Vec<Datum>, Vec<usize>)| Some((name(&spec.groups, values), test_group(spec, runs, rows)?));
    let mut groups = Vec::from_iter(all.iter().filter_map(tested));
    let at_least = |verdict: Verdict| groups.iter().filter(|group| group.1.0 >= verdict).count();
    let (holding, total) = (at_least(Verdict::Holds), groups.len());
    let found =
        |verdict, evidence: &str| Tested { verdict, evidence: evidence.into(), tally: None, cases: [holding, total] };
    match (all.len(), total) {
        (0, _) => return found(Verdict::Undecided, "there are no runs that match"),
        (_, 0) => return found(Verdict::Undecided, "there is nothing to compare, since no group has two runs"),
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
    for (name, (own, evidence)) in groups.iter().take(if holding == total { 1 } else { most_quoted }) {
        let lead = if sentences.is_empty() { "for" } else { "For" };
        sentences.push(match name.as_str() {
            "" if sentences.is_empty() => evidence.clone(),
            "" => format!("{lead} the other runs, {evidence}"),
            _ if *own == verdict => format!("{lead} {name}, {evidence}"),
            _ => format!("{lead} {name} ({own}), {evidence}"),
        });
    }
    found(verdict, &sentences.join(". "))
}
