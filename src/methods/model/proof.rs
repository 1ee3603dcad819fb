//! Runs an exact method so that its verdict depends on no unit and no prohibitive cost, and tests that verdict.
//!
//! The method works on a restated instance, which is a relaxation of the real one. Its solutions are priced by the
//! real checker, and its bounds are tested against a short search. Where a round settles nothing, the next has
//! another scale, a higher cap or finer tolerances.

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::restate::Restater;
use super::{HasFormulation, Model, agree};
use crate::{PROOF_GAP, Precision, Relaxation, Rng, Tracker, Trouble, benders, positive_or_one};

/// The most that a warm start takes of an exact method's time.
const WARM_START_SHARE: f64 = 0.3;
/// A cold run's search for a reference solution is this many times shorter than a warm start.
const REFERENCE_BREVITY: u64 = 8;
/// One cost may at first add this many times the objective. Less is better conditioned, but binds more often.
const FIRST_HEADROOM: f64 = 64.0;
const HEADROOM_GROWTH: f64 = 32.0;
/// A round starts again once the objective is this many times larger or smaller than it assumed.
const SCALE_DRIFT: f64 = 32.0;

/// A method that can prove, with its options.
pub struct Exact<'a, M: Model> {
    pub solve: &'a Solve<'a, M>,
    pub has_warm_start: bool,
    /// If its program is too large to build, a cold run ends with the reference solution.
    pub always_answers: bool,
    /// It stops once its bound is within this relative gap.
    pub gap: f64,
}

type Solve<'a, M> = dyn Fn(&M, Precision, &mut Tracker<<M as Model>::Solution>) -> Result<(), Trouble> + 'a;

/// A solution that the method has not seen, with its objective. It gives the scale and tests the verdict.
type Reference<S> = Option<(f64, S)>;

pub fn prove<M: HasFormulation>(
    model: &Arc<M>,
    method: &Exact<'_, M>,
    rng: &mut Rng,
    tracker: &mut Tracker<M::Solution>,
) {
    let reference = search_first(&**model, method.has_warm_start, rng, tracker);
    let verdict = prove_whole(model, method, &reference, tracker).or_else(|trouble| {
        let in_parts = prove_in_parts(model, method, &reference, rng, tracker).unwrap_or(Err(trouble));
        test_bound(reference.clone(), tracker).and(in_parts)
    });
    if let Err(trouble) = verdict {
        tracker.note(trouble.to_string());
        if matches!(trouble, Trouble::TooLarge(_)) {
            tracker.mark_too_large();
            adopt(reference.filter(|_| method.always_answers), tracker);
        }
    }
}

/// `None` if the model cannot be split.
fn prove_in_parts<M: HasFormulation>(
    model: &Arc<M>,
    method: &Exact<'_, M>,
    reference: &Reference<M::Solution>,
    rng: &mut Rng,
    tracker: &mut Tracker<M::Solution>,
) -> Option<Result<(), Trouble>> {
    let prove_part = &mut |part: &Arc<M>, tracker: &mut Tracker<M::Solution>| {
        let reference = search_first(&**part, method.has_warm_start, rng, tracker);
        // The bound tells how far it came.
        let _ = run_rounds(part, method, reference, tracker);
    };
    Some((M::capabilities().safeguards?.prove_in_parts)(model, reference.as_ref(), method.gap, prove_part, tracker))
}

fn prove_whole<M: HasFormulation>(
    model: &Arc<M>,
    method: &Exact<'_, M>,
    reference: &Reference<M::Solution>,
    tracker: &mut Tracker<M::Solution>,
) -> Result<(), Trouble> {
    if M::capabilities().safeguards.is_some_and(|own| (own.defeats_highs)(model)) {
        return Err(Trouble::Unsettled);
    }
    run_rounds(model, method, reference.clone(), tracker)
}

/// Each round restates the instance, solves that, tests the bound, and decides what the next must do differently.
fn run_rounds<M: HasFormulation>(
    model: &Arc<M>,
    method: &Exact<'_, M>,
    mut reference: Reference<M::Solution>,
    tracker: &mut Tracker<M::Solution>,
) -> Result<(), Trouble> {
    let (mut headroom, mut is_careful) = (FIRST_HEADROOM, false);
    loop {
        let (known, trusted_bound) = (least_known(&reference, tracker), tracker.bound());
        if known == M::LEAST_OBJECTIVE {
            adopt(reference, tracker);
            tracker.credit_proof("trivial bound");
            tracker.raise_bound(known);
            return Ok(());
        }

        let typical = typical_objective(&**model, &reference, tracker);
        let mut restater = Restater::new(headroom * typical);
        let restated = model.restate(&mut restater).filter(|_| restater.has_capped || restater.has_scaled);
        let relaxed = restated.as_ref().unwrap_or(model);
        let precision = Precision { is_careful, ..Precision::new(typical, method.gap) };

        let checker = model.clone();
        let relaxation = Relaxation {
            price: Box::new(move |solution| checker.price(solution)),
            scale: fit_objectives(known, typical, reference.is_some()),
        };
        let (result, is_out_of_scale) = tracker
            .relax(relaxation, |tracker| ((method.solve)(relaxed, precision, tracker), tracker.is_out_of_scale()));

        let known = least_known(&reference, tracker);
        let is_refuted = matches!(result, Err(Trouble::Refuted))
            || tracker.bound().is_some_and(|bound| bound > known + PROOF_GAP * known.abs().max(precision.least_size()));
        if is_refuted || is_out_of_scale {
            tracker.withdraw_bound(trusted_bound.filter(|&bound| bound <= known));
        }
        close_gap_at_zero(precision, tracker);

        let is_late = tracker.clock().is_up();
        match result {
            Err(too_large @ Trouble::TooLarge(_)) => return Err(too_large),
            _ if is_out_of_scale && !is_late => {}
            _ if is_refuted => {
                adopt(reference.take(), tracker);
                if is_careful || is_late {
                    bound_by_duals(relaxed, precision, tracker);
                    return Err(Trouble::Refuted);
                }
                is_careful = true;
            }
            _ if is_late || tracker.is_within(method.gap.max(PROOF_GAP)) => return Ok(()),
            Ok(()) if restater.has_capped => headroom *= HEADROOM_GROWTH,
            _ if !is_careful => is_careful = true,
            _ => return Err(Trouble::Unsettled),
        }
    }
}

fn least_known<S: Clone>(reference: &Reference<S>, tracker: &Tracker<S>) -> f64 {
    reference.as_ref().map_or(f64::INFINITY, |reference| reference.0).min(tracker.best_objective())
}

/// The size of the best known solution's costs or, without one, of the instance's.
fn typical_objective<M: HasFormulation>(
    model: &M,
    reference: &Reference<M::Solution>,
    tracker: &Tracker<M::Solution>,
) -> f64 {
    let known = least_known(reference, tracker);
    let best =
        reference.clone().filter(|reference| reference.0 == known).map(|own| own.1).or_else(|| tracker.best_solution());
    let size =
        best.map(|best| M::capabilities().safeguards.map_or(known.abs(), |own| (own.magnitude)(model, known, &best)));
    positive_or_one(
        size.filter(|&size| size > 0.0)
            .unwrap_or_else(|| Restater::typical_cost(|restater| drop(model.restate(restater)))),
    )
}

/// Where costs cancel to about zero, no relative gap can close.
fn close_gap_at_zero<S: Clone>(precision: Precision, tracker: &mut Tracker<S>) {
    let (best, least_size) = (tracker.best_objective(), precision.least_size());
    if best.abs() < least_size && tracker.bound().is_some_and(|bound| bound >= best - PROOF_GAP * least_size) {
        tracker.raise_bound(best);
    }
}

/// Withdraws a bound that the reference solution beats.
fn test_bound<S: Clone>(reference: Reference<S>, tracker: &mut Tracker<S>) -> Result<(), Trouble> {
    let known = reference.as_ref().map_or(f64::INFINITY, |reference| reference.0);
    if tracker.bound().is_none_or(|bound| bound <= known || agree(bound, known)) {
        return Ok(());
    }
    tracker.withdraw_bound(None);
    adopt(reference, tracker);
    Err(Trouble::Refuted)
}

fn adopt<S: Clone>(reference: Reference<S>, tracker: &mut Tracker<S>) {
    if let Some((objective, solution)) = reference {
        tracker.crediting(Some("reference solution"), |tracker| tracker.offer(objective, || solution));
    }
}

/// The objectives that a round's scale is fit for. The `known` one is always among them.
fn fit_objectives(known: f64, typical: f64, has_reference: bool) -> RangeInclusive<f64> {
    let least = if known >= typical / SCALE_DRIFT { typical / SCALE_DRIFT } else { known - SCALE_DRIFT * typical };
    least..=if has_reference || known.is_finite() { f64::INFINITY } else { typical * SCALE_DRIFT }
}

/// A warm start goes to the tracker. A cold run gets a reference solution instead.
fn search_first<M: Model>(
    model: &M,
    is_warm: bool,
    rng: &mut Rng,
    tracker: &mut Tracker<M::Solution>,
) -> Reference<M::Solution> {
    let search = M::capabilities().warm_start?;
    let iterations = (search.iterations)(model);
    if is_warm {
        tracker.stage(iterations, WARM_START_SHARE, |stage| (search.as_team)(model, rng, stage));
        tracker.reprice(|solution| model.price(solution));
        tracker.report("start_objective", model.sense() * tracker.best_objective());
        return None;
    }
    let (iterations, share) = (iterations.div_ceil(REFERENCE_BREVITY), WARM_START_SHARE / REFERENCE_BREVITY as f64);
    let solution = tracker.aside(iterations, share, |aside| (search.alone)(model, rng, aside))?;
    Some((model.price(&solution)?, solution))
}

/// The bound that is left when HiGHS's own are not to be trusted: the formulation's LP, recomputed from its duals.
fn bound_by_duals<M: HasFormulation>(model: &M, precision: Precision, tracker: &mut Tracker<M::Solution>) {
    let (clock, best) = (tracker.clock(), tracker.best_objective());
    let program = model.formulation().ok().filter(|_| !clock.is_up()).map(|built| built.0);
    let bound = program.and_then(|program| benders::linear_bound(program, precision, clock));
    let least = M::LEAST_OBJECTIVE;
    tracker.credit_proof("linear relaxation");
    tracker.raise_bound(bound.filter(|&bound| bound <= best).unwrap_or(least).max(least));
}
