//! What else could explain a figure: the reference that it is measured to, a warm start, a refusal, a missed optimum or one lucky instance.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use super::audit::{counted, examples};
use super::references::{gap_percent, reaches};
use super::runs::Runs;
use crate::expression::{Datum, Expression};

const MEASURED_TO_REFERENCE: [&str; 4] = ["gap_percent", "primal_gap_percent", "hit", "primal_integral"];

pub fn reads_reference<'e>(values: impl IntoIterator<Item = &'e Expression>) -> bool {
    values.into_iter().flat_map(Expression::columns).any(|column| MEASURED_TO_REFERENCE.contains(&column))
}

/// For an output that shows these values of these rows.
pub fn of_values<'e>(runs: &Runs<'_>, rows: &[usize], values: impl IntoIterator<Item = &'e Expression>) -> Vec<String> {
    let values = Vec::from_iter(values);
    [runs.cost_notes(rows, &values), sentences(runs, rows, reads_reference(values.iter().copied()))].concat()
}

/// For an output that shows these rows.
pub fn sentences(runs: &Runs<'_>, rows: &[usize], has_gaps: bool) -> Vec<String> {
    let of_gaps = has_gaps.then(|| [references(runs, rows), own_references(runs, rows)]);
    of_gaps.into_iter().flatten().chain([warm_starts(runs, rows), refusals(runs, rows)]).flatten().collect()
}

fn references(runs: &Runs<'_>, rows: &[usize]) -> Option<String> {
    let firsts = runs.by_instance(rows).map(|rows| rows[0]);
    let all = Vec::from_iter(firsts.filter_map(|row| Some((runs.reference(row)?, runs.sense(row)))));
    let kinds = [("proved", "the proved optimum"), ("supplied", "a supplied value"), ("best run", "the best run")];
    let part = |(kind, words): (&str, &str)| {
        let count = all.iter().filter(|own| own.0.kind == kind).count();
        (count > 0).then(|| format!("to {words} on {}", counted(count, "instance")))
    };
    let parts = Vec::from_iter(kinds.into_iter().filter_map(part));
    let open = Vec::from_iter(all.iter().filter(|own| own.0.kind == "best run").map(|own| own.0.gap_percent(own.1)));
    let (widest, unbounded) =
        (open.iter().flatten().copied().reduce(f64::max), open.iter().filter(|gap| gap.is_none()).count());
    let beside = match widest.map(|gap| Datum::from(gap).readable()) {
        _ if open.is_empty() => String::new(),
        None => ", where no bound is known".into(),
        Some(gap) if unbounded == 0 => format!(", where the best bound is up to {gap}% away"),
        Some(gap) => format!(", where the best bound is up to {gap}% away, or on {unbounded} unknown"),
    };
    (!parts.is_empty()).then(|| format!("Gaps are {}{beside}.", parts.join(", ")))
}

/// A reference that only the shown runs reach is no test of them.
fn own_references(runs: &Runs<'_>, rows: &[usize]) -> Option<String> {
    let sets_reference = |row: &usize| {
        let pair = runs[*row].record.outcome.objective.zip(runs.reference(*row).filter(|own| own.kind == "best run"));
        pair.is_some_and(|(objective, own)| reaches(gap_percent(objective, own.value, runs.sense(*row)), 0.0))
    };
    let problem = |row: usize| &runs.study.experiment.instances[runs[row].job.instance].problem;
    let others = (0..runs.len()).filter(|row| rows.binary_search(row).is_err());
    let confirmed: HashSet<&String> = others.filter(sets_reference).map(problem).collect();
    let own =
        Vec::from_iter(rows.iter().copied().filter(|row| sets_reference(row) && !confirmed.contains(problem(*row))));
    let names = Vec::from_iter(by_solver(runs, &own).into_keys().map(|solver| name(runs, solver)));
    (!own.is_empty()).then(|| {
        format!(
            "On {} the reference is one of these runs ({}), so a gap of 0 shows only that no other run did better.",
            counted(runs.instances(own.iter().copied()).len(), "instance"),
            examples(&names)
        )
    })
}

/// It misleads only beside another method.
fn warm_starts(runs: &Runs<'_>, rows: &[usize]) -> Option<String> {
    let methods = by_solver(runs, rows).into_keys().map(|solver| runs.study.experiment.solvers[solver].method_name());
    let tally = tally(runs, rows, |row| runs[row].record.outcome.is_warm_start())?;
    (methods.collect::<BTreeSet<_>>().len() > 1)
        .then(|| format!("The solution is just the warm start from the search method in {tally}."))
}

fn refusals(runs: &Runs<'_>, rows: &[usize]) -> Option<String> {
    let is_refused = |row: usize| runs[row].record.outcome.is_too_large;
    Some(format!("The formulation was refused as too large in {}.", tally(runs, rows, is_refused)?))
}

/// Optima may rise steadily where a heuristic's values do not.
pub fn unproved(runs: &Runs<'_>, rows: &[usize], value: &Expression) -> Option<String> {
    let reads_objective = value.columns().into_iter().any(|column| matches!(column, "objective" | "reference"));
    let all = Vec::from_iter(runs.by_instance(rows).filter_map(|rows| runs.reference(rows[0])));
    let open = all.iter().filter(|own| own.kind != "proved").count();
    (reads_objective && all.len() > 1 && open > 0)
        .then(|| format!("With no proof on {open} of {} instances, a missed optimum could be the cause.", all.len()))
}

/// A generated instance is one sample, and another may turn a verdict.
pub fn single_draw(runs: &Runs<'_>, rows: &[usize]) -> Option<String> {
    let experiment = &runs.study.experiment;
    let draw = |index: usize| {
        let instance = &experiment.instances[index];
        let number = |key| instance.params.get(key).map_or("1".into(), |entry| entry.value.plain());
        experiment.sets[instance.set].settings.has("generator").then(|| ["seed", "stand_in"].map(number))
    };
    let draws: BTreeSet<_> = runs.instances(rows.iter().copied()).into_iter().map(draw).collect::<Option<_>>()?;
    (draws.len() == 1).then(|| "This rests on one draw of the generator.".into())
}

fn name(runs: &Runs<'_>, solver: usize) -> String {
    runs.study.experiment.solvers[solver].name.clone()
}

fn by_solver(runs: &Runs<'_>, rows: &[usize]) -> BTreeMap<usize, Vec<usize>> {
    let mut groups: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    rows.iter().for_each(|&row| groups.entry(runs[row].job.solver).or_default().push(row));
    groups
}

/// As in "3 of 5 runs of milp".
fn tally(runs: &Runs<'_>, rows: &[usize], is_counted: impl Fn(usize) -> bool) -> Option<String> {
    let part = |(solver, rows): (usize, Vec<usize>)| {
        let count = rows.iter().filter(|&&row| is_counted(row)).count();
        (count > 0).then(|| format!("{count} of {} of {}", counted(rows.len(), "run"), name(runs, solver)))
    };
    Some(Vec::from_iter(by_solver(runs, rows).into_iter().filter_map(part)).join(" and ")).filter(|all| !all.is_empty())
}
