//! Each instance's reference value, and the runs that contradict each other.

use std::collections::{BTreeMap, HashMap, HashSet};

use hublab_core::PROOF_GAP;
use hublab_core::{Status, agree};

use super::run::Run;
use crate::experiment::Experiment;
use crate::expression::Datum;
use crate::statistics::least_by;
use crate::statistics::ties;

/// The relative gap at which most solvers stop, so a published value is no more exact.
const PRINTED_PRECISION: f64 = 1e-4;

#[derive(Debug, Clone, Copy)]
pub struct Reference {
    pub value: f64,
    pub kind: &'static str,
    /// A run that the clock stopped could change it.
    pub is_timed: bool,
    /// The best that any run proved.
    pub bound: Option<f64>,
}

impl Reference {
    /// How much better than it the optimum may be, in percent.
    pub fn gap_percent(&self, sense: f64) -> Option<f64> {
        let open = self.bound.map(|bound| gap_percent(bound, self.value, -sense).max(0.0));
        if self.kind == "proved" { Some(0.0) } else { open }
    }
}

#[derive(Default)]
pub struct Comparison {
    /// By instance.
    pub references: Vec<Option<Reference>>,
    /// By row.
    pub flags: BTreeMap<usize, String>,
    /// The rows whose proof a checked solution disproves.
    pub refuted: HashSet<usize>,
    /// The instances that have no optimum to measure a gap to, as some run has shown.
    pub without_optimum: HashSet<usize>,
}

/// How much worse `objective` is, in percent. Against a reference of zero, any other value is 100% off.
pub fn gap_percent(objective: f64, reference: f64, sense: f64) -> f64 {
    if ties(objective, reference) {
        0.0
    } else {
        100.0 * sense * (objective - reference) / if reference == 0.0 { objective.abs() } else { reference.abs() }
    }
}

/// Whether a gap is within `target`, both in percent, allowing for the gap that a proof leaves open.
pub fn reaches(gap: f64, target: f64) -> bool {
    gap <= target + 100.0 * PROOF_GAP
}

/// Instances of the same problem are compared together, whatever their names.
pub fn compare(experiment: &Experiment, runs: &[Run<'_>]) -> Comparison {
    let mut groups: HashMap<&str, Vec<usize>> = HashMap::new();
    runs.iter()
        .enumerate()
        .for_each(|(row, run)| groups.entry(&experiment.instances[run.job.instance].problem).or_default().push(row));
    let (mut comparison, has_checker) = (Comparison::default(), experiment.settings.has("checker"));
    let found: HashMap<&str, Option<Reference>> = HashMap::from_iter(groups.iter().map(|(&problem, rows)| {
        let instance = &experiment.instances[runs[rows[0]].job.instance];
        let sense = instance.sense();
        let objective = |row: &usize| runs[*row].record.outcome.objective.map_or(f64::INFINITY, |value| sense * value);
        let solved = || rows.iter().copied().filter(|row| objective(row).is_finite());
        // A bare claim is no reference where a checker could have confirmed it.
        let is_trusted = |row: &usize| (instance.is_external() && !has_checker) || runs[*row].record.outcome.checked;
        let best = least_by(solved().filter(is_trusted), objective);
        let decisions = rows.iter().copied().filter(|&row| runs[row].is_decision());
        let witness = least_by(decisions, |&row| f64::from(!runs[row].record.outcome.checked));
        let lowest = least_by(solved(), objective).or(witness);
        let unbounded = rows.iter().copied().find(|&row| runs[row].record.outcome.status == Status::Unbounded);
        for &row in rows {
            let finder = unbounded.filter(|_| runs[row].record.outcome.status == Status::Optimal).or(lowest);
            flag_contradiction(experiment, runs, row, finder, &mut comparison);
        }
        if rows
            .iter()
            .any(|&row| runs[row].record.outcome.status.denies_optimum() || (best.is_none() && runs[row].is_decision()))
        {
            comparison.without_optimum.extend(rows.iter().map(|&row| runs[row].job.instance));
        }
        let reference = best.map(|best| {
            let is_proof = |row: &usize| {
                runs[*row].record.outcome.status == Status::Optimal
                    && is_trusted(row)
                    && agree(objective(row), objective(&best))
            };
            let is_proved = rows.iter().any(is_proof);
            let bounds = rows.iter().filter(|row| !comparison.refuted.contains(row));
            let bounds = bounds.filter_map(|&row| proves(&runs[row], sense)).filter(|bound| bound.is_finite());
            Reference {
                bound: bounds.reduce(f64::max).map(|bound| sense * bound),
                value: sense * objective(&best),
                kind: if is_proved { "proved" } else { "best run" },
                is_timed: !is_proved && rows.iter().any(|&row| runs[row].is_timed()),
            }
        });
        (problem, reference)
    }));
    let reference = |instance: &crate::experiment::Planned| match (
        found.get(instance.problem.as_str()).copied().flatten(),
        instance.supplied,
    ) {
        (Some(best), Some(value))
            if best.kind == "proved"
                || (instance.sense() * (best.value - value) < 0.0 && !agree(best.value, value)) =>
        {
            Some(best)
        }
        (best, Some(value)) => {
            let (is_timed, bound) = best.map_or((false, None), |best| (best.is_timed, best.bound));
            Some(Reference { value, kind: "supplied", is_timed, bound })
        }
        (best, None) => best,
    };
    comparison.references = experiment.instances.iter().map(reference).collect();
    comparison
}

/// A sentence for each supplied value that is better than a proved optimum, by more than its rounding.
pub fn disputes(experiment: &Experiment, references: &[Option<Reference>]) -> Vec<String> {
    let dispute = |(instance, reference): (&crate::experiment::Planned, &Option<Reference>)| {
        let (supplied, proved) = (instance.supplied?, reference.filter(|own| own.kind == "proved")?.value);
        let decimals = supplied.to_string().split_once('.').map_or(0, |parts| parts.1.len());
        let rounding = (0.5 * 0.1_f64.powi(decimals as i32)).max(PRINTED_PRECISION * supplied.abs());
        (instance.sense() * (proved - supplied) > rounding).then(|| {
            format!(
                "{}: the supplied value {} is better than the optimum {} that a run claims to prove; \
                 one is wrong, or they are of different data",
                instance.label(),
                Datum::from(supplied),
                Datum::from(proved)
            )
        })
    };
    experiment.instances.iter().zip(references).filter_map(dispute).collect()
}

/// The value that the run says nothing is better than, with lower as better.
fn proves(run: &Run<'_>, sense: f64) -> Option<f64> {
    let outcome = &run.record.outcome;
    match outcome.status {
        Status::Infeasible => Some(f64::INFINITY),
        Status::Optimal => outcome.bound.or(outcome.objective).map(|bound| sense * bound),
        _ => outcome.bound.map(|bound| sense * bound),
    }
}

/// Flags both runs if the instance's `best` one beats what `row` proved.
fn flag_contradiction(
    experiment: &Experiment,
    runs: &[Run<'_>],
    row: usize,
    best: Option<usize>,
    comparison: &mut Comparison,
) {
    let sense = experiment.instances[runs[row].job.instance].sense();
    let Some((best, bound)) = best.zip(proves(&runs[row], sense)) else { return };
    let found = &runs[best].record.outcome;
    let is_better =
        found.objective.is_some_and(|objective| sense * objective < bound && !agree(sense * objective, bound));
    if bound.is_infinite() || is_better || found.status == Status::Unbounded {
        let claim = if bound.is_infinite() {
            "infeasibility".into()
        } else {
            format!("a bound of {}", Datum::from(sense * bound))
        };
        let [prover, finder] =
            [row, best].map(|row| format!("{} (seed {})", runs[row].job.setting_label(experiment), runs[row].job.seed));
        let without_value = if found.status == Status::Unbounded { "no bound" } else { "a solution" };
        let value = found.objective.map_or(without_value.into(), |objective| Datum::from(objective).to_string());
        let flag = format!("contradiction: {prover} claims {claim}, but {finder} found {value}");
        comparison.flags.entry(best).or_insert_with(|| flag.clone());
        comparison.flags.insert(row, flag);
        comparison.refuted.extend(found.checked.then_some(row));
    }
}
