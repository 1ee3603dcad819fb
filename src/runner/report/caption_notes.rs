//! What else could explain a figure: its reference, a warm start, a refusal, a missed optimum or one lucky instance.

use std::collections::{BTreeSet, HashSet};

use itertools::Itertools;

use super::runs::{ReferenceKind, Run, Runs};
use super::wording::{counted, examples};
use crate::experiment::Field;
use crate::expression::{Datum, Expression};

pub fn reads_reference(runs: &Runs<'_>, value: &Expression) -> bool {
    runs.reads(value, &[Field::GapPercent, Field::PrimalGapPercent, Field::Hit, Field::PrimalIntegral])
}

/// For an output that shows these values of these rows.
pub fn of_values(runs: &Runs<'_>, rows: &[usize], values: &[&Expression]) -> Vec<String> {
    let has_gaps = values.iter().any(|value| reads_reference(runs, value));
    let has_times = values.iter().any(|value| value.is_measured_time());
    [
        runs.cost_notes(rows, values),
        sentences(runs, rows, has_gaps),
        Vec::from_iter(crowding(runs, rows).filter(|_| has_times)),
    ]
    .concat()
}

pub fn crowding(runs: &Runs<'_>, rows: &[usize]) -> Option<String> {
    let count = runs.count(rows, |run| run.crowding().is_some());
    (count > 0).then(|| {
        format!(
            "The times of {} are in doubt: the machine was busy, or the solver took more cores than it was given.",
            counted(count, "run")
        )
    })
}

/// A decomposition that ends with no blocks gave up, so its figures are another method's.
pub fn handed_over(runs: &Runs<'_>, rows: &[usize]) -> Option<String> {
    let tally = tally(runs, rows, |run| run.record.iterations.is_some() && run.metrics.get("blocks") == Some(&0.0))?;
    Some(format!("HiGHS took over the whole model in {tally}."))
}

/// For an output that shows these rows.
pub fn sentences(runs: &Runs<'_>, rows: &[usize], has_gaps: bool) -> Vec<String> {
    let of_gaps = if has_gaps { [references(runs, rows), own_references(runs, rows)] } else { [None, None] };
    let refusals = tally(runs, rows, |run| run.is_too_large);
    let refusals = refusals.map(|tally| format!("The formulation was refused as too large in {tally}."));
    of_gaps.into_iter().chain([warm_starts(runs, rows), handed_over(runs, rows), refusals]).flatten().collect()
}

fn references(runs: &Runs<'_>, rows: &[usize]) -> Option<String> {
    use ReferenceKind::*;
    let gaps_of = |kind: ReferenceKind| {
        let gap = |row| Some(runs.reference(row).filter(|own| own.kind == kind)?.gap_percent(runs[row].sense()));
        Vec::from_iter(runs.by_instance(rows).filter_map(|rows| gap(rows[0])))
    };
    let part = |(kind, words): (ReferenceKind, &str)| {
        let count = gaps_of(kind).len();
        (count > 0).then(|| format!("to {words} on {}", counted(count, "instance")))
    };
    let kinds = [(Proved, "the proved optimum"), (Supplied, "a supplied value"), (BestRun, "the best run")];
    let (parts, open) = (kinds.into_iter().filter_map(part).join(", "), gaps_of(BestRun));
    let unbounded = open.iter().filter(|gap| gap.is_none()).count();
    let beside = match open.iter().flatten().copied().reduce(f64::max).map(|gap| Datum::from(gap).readable()) {
        _ if open.is_empty() => String::new(),
        None => ", where no bound is known".into(),
        Some(gap) if unbounded == 0 => format!(", where the best bound is up to {gap}% away"),
        Some(gap) => format!(", where the best bound is up to {gap}% away, or on {unbounded} unknown"),
    };
    (!parts.is_empty()).then(|| format!("Gaps are {parts}{beside}."))
}

/// A reference that only the shown runs reach is no test of them.
fn own_references(runs: &Runs<'_>, rows: &[usize]) -> Option<String> {
    let is_best_run = |row: usize| runs.reference(row).is_some_and(|own| own.kind == ReferenceKind::BestRun);
    let setters = (0..runs.len()).filter(|&row| is_best_run(row) && runs.is_hit(row, runs[row].objective));
    let (mut own, others): (Vec<usize>, Vec<usize>) = setters.partition(|row| rows.binary_search(row).is_ok());
    let confirmed: HashSet<&String> = runs.of(&others).map(|run| &run.instance.problem).collect();
    own.retain(|&row| !confirmed.contains(&runs[row].instance.problem));
    let names = solvers(runs, &own).into_iter().map(|solver| runs.experiment.solvers[solver].name.clone());
    let (count, names) = (counted(runs.instances(&own).len(), "instance"), examples(&Vec::from_iter(names)));
    let consequence = "so a gap of 0 shows only that no other run did better";
    (!own.is_empty()).then(|| format!("On {count} the reference is one of these runs ({names}), {consequence}."))
}

/// It misleads only beside another method.
fn warm_starts(runs: &Runs<'_>, rows: &[usize]) -> Option<String> {
    let tally = tally(runs, rows, |run| run.is_warm_start())?;
    let mut methods = runs.of(rows).map(|run| runs.experiment.solvers[run.job.solver].method_name());
    (!methods.all_equal()).then(|| format!("The solution is just the heuristic warm start in {tally}."))
}

/// Optima may rise steadily where a heuristic's values do not.
pub fn unproved(runs: &Runs<'_>, rows: &[usize], value: &Expression) -> Option<String> {
    let all = Vec::from_iter(runs.by_instance(rows).filter_map(|rows| runs.reference(rows[0])));
    let open = all.iter().filter(|own| !own.is_proved()).count();
    (runs.reads(value, &[Field::Objective, Field::Reference]) && all.len() > 1 && open > 0)
        .then(|| format!("with no proof on {open} of {} instances, a missed optimum could be the cause", all.len()))
}

/// A generated instance is one sample, and another may turn a verdict.
pub fn single_draw(runs: &Runs<'_>, rows: &[usize]) -> Option<String> {
    let draw = |rows: &[usize]| {
        let instance = runs[rows[0]].instance;
        let number = |key| instance.params.get(key).map_or("1".into(), |entry| entry.value.plain());
        runs.experiment.sets[instance.set].settings.has("generator").then(|| ["seed", "stand_in"].map(number))
    };
    let draws: BTreeSet<_> = runs.by_instance(rows).map(draw).collect::<Option<_>>()?;
    (draws.len() == 1).then(|| "This rests on one draw of the generator.".into())
}

fn solvers(runs: &Runs<'_>, rows: &[usize]) -> BTreeSet<usize> {
    runs.of(rows).map(|run| run.job.solver).dedup().collect()
}

/// As in "3 of 5 runs of mine".
fn tally(runs: &Runs<'_>, rows: &[usize], is_counted: fn(&Run<'_>) -> bool) -> Option<String> {
    let found = Vec::from_iter(rows.iter().copied().filter(|&row| is_counted(&runs[row])));
    let part = |solver: usize| {
        let [count, total] = [&found, rows].map(|rows| runs.count(rows, |run| run.job.solver == solver));
        format!("{count} of {} of {}", counted(total, "run"), runs.experiment.solvers[solver].name)
    };
    (!found.is_empty()).then(|| solvers(runs, &found).into_iter().map(part).join(" and "))
}
