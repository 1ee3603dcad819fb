//! Each instance's reference value, and the runs that contradict each other.

use std::collections::{BTreeMap, HashMap, HashSet};

use hublab_core::{PROOF_GAP, Status, agree};
use itertools::Itertools;

use super::run::Run;
use crate::experiment::{Experiment, Planned};
use crate::expression::Datum;
use crate::statistics::{least_by, ties};

/// The kind of flag.
pub const CONTRADICTION: &str = "contradiction";
/// The relative gap at which most solvers stop, so a published value is no more exact.
const PRINTED_PRECISION: f64 = 1e-4;

#[derive(Clone, Copy, PartialEq)]
pub enum ReferenceKind {
    Proved,
    Supplied,
    BestRun,
}

#[derive(Clone, Copy)]
pub struct Reference {
    pub value: f64,
    pub kind: ReferenceKind,
    /// A run that the clock stopped could change it.
    pub is_timed: bool,
    /// The best that any run proved.
    bound: Option<f64>,
}

impl Reference {
    pub fn is_proved(&self) -> bool {
        self.kind == ReferenceKind::Proved
    }

    /// How much better than it the optimum may be, in percent.
    pub fn gap_percent(&self, sense: f64) -> Option<f64> {
        let open = self.bound.map(|bound| gap_percent(bound, self.value, -sense).max(0.0));
        if self.is_proved() { Some(0.0) } else { open }
    }
}

/// How much worse `objective` is, in percent. Against a reference of zero, any other value is 100% off.
pub fn gap_percent(objective: f64, reference: f64, sense: f64) -> f64 {
    let size = if reference == 0.0 { objective.abs() } else { reference.abs() };
    if ties(objective, reference) { 0.0 } else { 100.0 * sense * (objective - reference) / size }
}

/// Whether a gap is within `target`, both in percent, allowing for the gap that a proof leaves open.
pub fn reaches(gap: f64, target: f64) -> bool {
    gap <= target + 100.0 * PROOF_GAP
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

impl Comparison {
    /// Instances of the same problem are compared together, whatever their names.
    pub fn new(experiment: &Experiment, runs: &[Run<'_>]) -> Self {
        let (mut comparison, mut found) = (Self::default(), HashMap::new());
        for (problem, rows) in (0..runs.len()).into_group_map_by(|&row| &runs[row].instance.problem) {
            comparison.flag_contradictions(experiment, runs, &rows);
            let best = comparison.best_found(experiment, runs, &rows);
            if rows.iter().any(|&row| runs[row].status.denies_optimum() || (best.is_none() && runs[row].is_decision()))
            {
                comparison.without_optimum.extend(rows.iter().map(|&row| runs[row].job.instance));
            }
            found.extend(best.map(|best| (problem, best)));
        }
        let reference = |instance: &Planned| with_supplied(instance, found.get(&instance.problem).copied());
        Self { references: experiment.instances.iter().map(reference).collect(), ..comparison }
    }

    /// Flags both runs wherever the problem's best one beats what another proved.
    fn flag_contradictions(&mut self, experiment: &Experiment, runs: &[Run<'_>], rows: &[usize]) {
        let such = |is_such: fn(&Run<'_>) -> bool| rows.iter().copied().filter(move |&row| is_such(&runs[row]));
        let best = least_by(such(|run| run.score().is_finite()), |&row| runs[row].score())
            .or_else(|| least_by(such(|run| run.is_decision()), |&row| f64::from(!runs[row].checked)));
        let unbounded = such(|run| run.status == Status::Unbounded).next();
        for &row in rows {
            let Some(finder) = unbounded.filter(|_| runs[row].status == Status::Optimal).or(best) else { continue };
            let Some(flag) = contradiction(experiment, &runs[row], &runs[finder]) else { continue };
            self.flags.entry(finder).or_insert_with(|| flag.clone());
            self.flags.insert(row, flag);
            self.refuted.extend(runs[finder].checked.then_some(row));
        }
    }

    fn best_found(&self, experiment: &Experiment, runs: &[Run<'_>], rows: &[usize]) -> Option<Reference> {
        // A bare claim is no reference where a checker could have confirmed it.
        let is_uncheckable = runs[rows[0]].instance.is_external() && !experiment.settings.has("checker");
        let trusted = || rows.iter().map(|&row| &runs[row]).filter(|run| run.checked || is_uncheckable);
        let best = least_by(trusted().filter(|run| run.score().is_finite()), |run| run.score())?;
        let is_proved = trusted().any(|run| run.status == Status::Optimal && agree(run.score(), best.score()));
        let bounds = rows.iter().filter(|row| !self.refuted.contains(row)).filter_map(|&row| proves(&runs[row]));
        Some(Reference {
            value: best.objective?,
            kind: if is_proved { ReferenceKind::Proved } else { ReferenceKind::BestRun },
            is_timed: !is_proved && rows.iter().any(|&row| runs[row].is_timed()),
            bound: bounds.filter(|bound| bound.is_finite()).reduce(f64::max).map(|bound| best.sense() * bound),
        })
    }

    /// A sentence for each supplied value that is better than a proved optimum, by more than its rounding.
    pub fn disputes(&self, experiment: &Experiment) -> Vec<String> {
        let dispute = |(instance, reference): (&Planned, &Option<Reference>)| {
            let (supplied, proved) = (instance.supplied?, reference.filter(Reference::is_proved)?.value);
            let decimals = supplied.to_string().split_once('.').map_or(0, |parts| parts.1.len());
            let rounding = (0.5 * 0.1_f64.powi(decimals as i32)).max(PRINTED_PRECISION * supplied.abs());
            (instance.sense() * (proved - supplied) > rounding).then(|| {
                let (name, supplied, proved) = (instance.label(), Datum::from(supplied), Datum::from(proved));
                format!(
                    "{name}: the supplied value {supplied} is better than the optimum {proved} that a run claims to \
                     prove; one is wrong, or they are of different data"
                )
            })
        };
        experiment.instances.iter().zip(&self.references).filter_map(dispute).collect()
    }
}

/// A supplied value stands unless the runs' `best` is proved, or beats it.
fn with_supplied(instance: &Planned, best: Option<Reference>) -> Option<Reference> {
    let Some(value) = instance.supplied else { return best };
    let is_better = |best: &Reference| instance.sense() * (best.value - value) < 0.0 && !agree(best.value, value);
    let (is_timed, bound) = best.map_or((false, None), |best| (best.is_timed, best.bound));
    let supplied = Reference { value, kind: ReferenceKind::Supplied, is_timed, bound };
    best.filter(|best| best.is_proved() || is_better(best)).or(Some(supplied))
}

/// The score that the run says nothing is better than.
fn proves(run: &Run<'_>) -> Option<f64> {
    match run.status {
        Status::Infeasible => Some(f64::INFINITY),
        Status::Optimal => run.bound.or(run.objective).map(|bound| run.sense() * bound),
        _ => run.bound.map(|bound| run.sense() * bound),
    }
}

fn contradiction(experiment: &Experiment, prover: &Run<'_>, finder: &Run<'_>) -> Option<String> {
    let (bound, is_unbounded) = (proves(prover)?, finder.status == Status::Unbounded);
    let claim = if bound.is_infinite() {
        "infeasibility".into()
    } else if is_unbounded || (finder.score() < bound && !agree(finder.score(), bound)) {
        format!("a bound of {}", Datum::from(prover.sense() * bound))
    } else {
        return None;
    };
    let without_value = if is_unbounded { "no bound" } else { "a solution" };
    let value = finder.objective.map_or(without_value.into(), Datum::from);
    let name = |run: &Run<'_>| format!("{} (seed {})", run.job.setting_label(experiment), run.job.seed);
    Some(format!("{CONTRADICTION}: {} claims {claim}, but {} found {value}", name(prover), name(finder)))
}
