//! The best of a design's settings, which are all known before the first run.

use std::collections::BTreeMap;

use hublab_core::input::Result;

use super::effects::Effects;
use super::responses::{Candidate, Response};
use super::{Task, Tuning, race};
use crate::run::{Job, Scheduler, Stage};
use crate::statistics::taguchi::Goal;
use crate::statistics::{least_by, mean};

/// `None` while runs are missing.
pub(super) fn choose(scheduler: &mut Scheduler<'_>, task: &Task<'_>) -> Result<Option<Tuning>> {
    let Task { solver, response, .. } = task;
    let (points, is_race) = (&solver.space.points, solver.settings.flag("race"));
    let finished = if is_race {
        race::run(scheduler, task)?
    } else {
        let variants = points.iter().enumerate().map(|(point, own)| task.variant(Stage::Main, point, &own.values));
        let jobs = scheduler.add(variants, &scheduler.blocks(solver, Stage::Main, &solver.seeds))?;
        jobs.map(|jobs| (jobs, (0..points.len()).collect()))
    };
    let Some((jobs, survivors)) = finished else {
        scheduler.schedule.later.extend(is_race.then(|| format!("{}: the rest of its race", solver.name)));
        return Ok(None);
    };

    let measured = response.measure(scheduler, &jobs, |job| job.instance);
    let mut candidates = measured.candidates(points.iter().map(|point| point.values.clone()), |job| job.point);
    for (point, candidate) in candidates.iter_mut().enumerate() {
        candidate.is_dropped = survivors.binary_search(&point).is_err();
    }
    let point = winner(response, &candidates);
    let winner = &candidates[point];
    let taguchi = solver.design.taguchi.as_ref().filter(|_| !is_race);
    let mut effects =
        taguchi.and_then(|own| Effects::new(own, &measured.candidates(own.settings(), |job| points[job.point].run)));
    // The best levels may be forbidden together, or be a row that lost runs.
    let predicted = (effects.as_ref().and_then(|effects| solver.space.allowed(&winner.values.overlaid(&effects.best))))
        .filter(|values| candidates.iter().all(|own| own.values != *values || own.missing <= winner.missing));
    if let Some((effects, taguchi)) = effects.as_mut().zip(taguchi).filter(|_| predicted.is_none()) {
        effects.winner.clone_from(&taguchi.layout.rows[points[point].run]);
    }
    let best = predicted.unwrap_or_else(|| winner.values.clone());
    Ok(Some(Tuning { effects, ..Tuning::new(measured, candidates, best) }))
}

/// Of the candidates that ran on all blocks: the best of those that lost the fewest runs.
fn winner(response: &Response, candidates: &[Candidate]) -> usize {
    let survivors = || candidates.iter().enumerate().filter(|(_, own)| !own.is_dropped);
    let fewest = survivors().map(|(_, own)| own.missing).min();
    let badness = |(_, own): &(usize, &Candidate)| {
        let badness = if response.goal == Goal::Nominal { -own.signal_to_noise } else { response.sign() * own.mean };
        if badness.is_nan() { f64::INFINITY } else { badness }
    };
    least_by(survivors().filter(|(_, own)| Some(own.missing) == fewest), badness).map_or(0, |own| own.0)
}

/// Measures the winner's confirmation runs on the scale of a Taguchi design, to compare them with its prediction.
pub(super) fn with_confirmed_effects(scheduler: &Scheduler<'_>, task: &Task<'_>, mut tuning: Tuning) -> Tuning {
    let is_comparable = tuning.confirmation.is_some() && task.solver.held_out.is_empty();
    if let Some(effects) = tuning.effects.as_mut().filter(|_| is_comparable) {
        let of =
            |stage| scheduler.schedule.jobs.iter().filter(move |job| job.solver == task.index && job.stage == stage);
        let jobs = Vec::from_iter(of(Stage::Main).chain(of(Stage::Tuned)).cloned());
        let measured = task.response.measure(scheduler, &jobs, |job| job.instance);
        let values = Vec::from_iter(measured.runs[of(Stage::Main).count()..].iter().filter_map(|run| run.value));
        let has_ratio = !values.is_empty() && values.iter().all(|&value| value > 0.0);
        effects.confirmed = has_ratio.then(|| [task.response.goal.signal_to_noise(&values), mean(&values)]);
    }
    tuning
}

/// A Taguchi design on an instance set is analysed for each solver apart, once all its runs are in.
pub fn of_instance_sets(scheduler: &Scheduler<'_>) -> Vec<Tuning> {
    let experiment = scheduler.experiment;
    let instance = |job: &Job| &experiment.instances[job.instance];
    let is_designed =
        |job: &&Job| job.stage == Stage::Main && experiment.sets[instance(job).set].design.taguchi.is_some();
    let mut groups: BTreeMap<(usize, usize), Vec<Job>> = BTreeMap::new();
    for job in scheduler.schedule.jobs.iter().filter(is_designed) {
        groups.entry((instance(job).set, job.solver)).or_default().push(job.clone());
    }
    let analyse = |((set, solver), jobs): ((usize, usize), Vec<Job>)| {
        let (set, solver) = (&experiment.sets[set], &experiment.solvers[solver]);
        let taguchi = set.design.taguchi.as_ref().filter(|_| jobs.iter().all(|job| scheduler.record(job).is_some()))?;
        let block = |job: &Job| (instance(job).source, instance(job).point.stratum);
        let measured = Response::new(&set.settings, experiment).measure(scheduler, &jobs, block);
        let candidates = measured.candidates(taguchi.settings(), |job| instance(job).point.run);
        let effects = Effects::new(taguchi, &candidates);
        let best = effects.as_ref().map(|effects| effects.best.clone()).unwrap_or_default();
        let name = format!("{}-{}", set.name, solver.name);
        Some(Tuning { name, effects, is_deliberate: true, ..Tuning::new(measured, candidates, best) })
    };
    groups.into_iter().filter_map(analyse).collect()
}
