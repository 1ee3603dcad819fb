//! `tune = N`: rounds of settings that the learner proposes, and then a final among the best.
//!
//! A round is chosen from all rounds but the one before it, so that workers have that one to do meanwhile, and no choice
//! depends on which job ends first. Nor does a round depend on N, so a larger N starts with the same runs.

mod diagnostics;
mod pacing;
mod region;
mod rounds;
mod track;

use std::collections::BTreeSet;

use hublab_core::input::{Result, Table};

use super::confirmation::runs_on_front;
use super::front::{self, Finalist};
use super::learner::Place;
use super::{Task, Tuning};
use crate::run::{Scheduler, Stage};
use crate::statistics::{ALPHA, fisher, quantile};
use rounds::Contest;

pub use diagnostics::{Diagnostics, Experience};

/// The share of the runs that is kept for the final, and the settings in it.
const FINAL_SHARE: f64 = 0.08;
const FINALISTS: usize = 4;
/// A round's settings run on one block, and on one more for so many runs spent. Later differences are smaller and need
/// more runs to show, and the model has to read only a few hundred entries, whatever N is.
const RUNS_FOR_BLOCK: usize = 100;
/// Unless `front_size` is set, a front has a setting for at most so many runs spent, and may always have `SMALLEST_FRONT`.
const RUNS_FOR_MEMBER: usize = 6;
const SMALLEST_FRONT: usize = 10;
/// A winner's share of lost runs is less than this above that of the sounder settings.
const MORE_LOST: f64 = 0.5;

/// `None` while runs are missing.
pub(super) fn choose(scheduler: &mut Scheduler<'_>, task: &Task<'_>, defaults: &Table) -> Result<Option<Tuning>> {
    let (mut contest, budget) = (Contest::new(scheduler, task), task.solver.settings.count("tune"));
    let tuning = if task.solver.has_front() {
        let finalists = find_front(scheduler, &mut contest, defaults)?;
        finalists.map(|own| front::tuning(scheduler, task, &contest.jobs, contest.track.settings.into_iter(), own))
    } else {
        find_winner(scheduler, &mut contest, defaults)?.map(|best| conclude(scheduler, contest, defaults, best))
    };
    if tuning.is_none() {
        scheduler.schedule.later.push(format!("{}: the rest of its {budget} tuning runs", task.solver.name));
    }
    Ok(tuning)
}

fn conclude(scheduler: &Scheduler<'_>, contest: Contest<'_>, defaults: &Table, best: Table) -> Tuning {
    let history = contest.history(scheduler, &contest.task.response, &contest.pacing);
    let Contest { task, track, jobs, beliefs, favourites, .. } = contest;
    let measured = task.response.measure(scheduler, &jobs, |job| job.instance);
    let candidates = measured.candidates(track.settings.iter().cloned(), |job| job.point);
    let experience = Experience {
        solver: task.index,
        history,
        beliefs,
        favourites,
        settings: track.settings,
        ends: [defaults.clone(), best.clone()],
        diagnostics: Default::default(),
    };
    Tuning { experience: Some(experience), ..Tuning::new(measured, candidates, best) }
}

/// Spends at most so many runs. Returns whether all are finished.
fn play_rounds(
    scheduler: &mut Scheduler<'_>,
    contest: &mut Contest<'_>,
    defaults: &Table,
    for_rounds: usize,
) -> Result<bool> {
    let (settings, space) = (&contest.task.solver.settings, &contest.task.solver.space);
    let batch = settings.count("tune_batch");
    let values_at = |places: Vec<Place>| places.into_iter().map(|place| region::values_at(space, &place));
    loop {
        if !contest.learn_from_all_but(1, scheduler) {
            return Ok(false);
        }
        let (blocks, under_way) = (1 + contest.spent / RUNS_FOR_BLOCK, contest.under_way());
        let first = Some(defaults).filter(|values| contest.spent == 0 && region::contains(space, values));
        let round = contest.decide(scheduler, "round", |learner| {
            let proposed = learner.propose(batch - usize::from(first.is_some()), blocks, &under_way);
            first.cloned().into_iter().chain(values_at(proposed)).collect()
        });
        match round.first() {
            None if contest.spent == 0 => {
                let problem = "no allowed setting was found in thousands of draws; loosen `forbidden`";
                return Err(settings.error("forbidden", problem));
            }
            Some(favourite) if !contest.jobs.is_empty() => {
                contest.favourites.push((contest.jobs.len(), favourite.clone()))
            }
            _ => {}
        }
        // A small space has fewer settings than a round has room for.
        let blocks = (blocks * batch / round.len().max(1)).min((for_rounds / batch).max(blocks));
        let affordable = (for_rounds - contest.spent) / blocks;
        contest.enter(scheduler, &round, affordable, blocks)?;
        if affordable <= round.len() || round.is_empty() {
            return Ok(contest.learn_from_all_but(0, scheduler));
        }
    }
}

/// It has no final, since the confirmation runs each of its settings.
fn find_front(
    scheduler: &mut Scheduler<'_>,
    contest: &mut Contest<'_>,
    defaults: &Table,
) -> Result<Option<Vec<Finalist>>> {
    let (solver, budget) = (contest.task.solver, contest.task.solver.settings.count("tune"));
    if !play_rounds(scheduler, contest, defaults, budget)? {
        return Ok(None);
    }
    let instances = scheduler.blocks(solver, Stage::Tuned, &[0]).len().max(1);
    let asked = solver.settings.optional_count("front_size");
    let count = asked.unwrap_or((budget / RUNS_FOR_MEMBER.max(instances)).max(SMALLEST_FRONT));
    let runs = |size: usize| runs_on_front(budget, size).next_multiple_of(instances);
    Ok(Some(contest.decide_with_losses(scheduler, &format!("a front of {count} on {instances}"), |learner| {
        let members = learner.front(count, runs).into_iter();
        members.map(|member| (region::values_at(&solver.space, &member.place), member.losses)).collect()
    })))
}

fn find_winner(scheduler: &mut Scheduler<'_>, contest: &mut Contest<'_>, defaults: &Table) -> Result<Option<Table>> {
    let (space, budget) = (&contest.task.solver.space, contest.task.solver.settings.count("tune"));
    let for_final = (FINAL_SHARE * budget as f64) as usize / FINALISTS * FINALISTS;
    if !play_rounds(scheduler, contest, defaults, budget - for_final)? {
        return Ok(None);
    }
    let values_at = |places: Vec<Place>| places.into_iter().map(|place| region::values_at(space, &place));
    let count = FINALISTS.min(budget - contest.spent);
    let question = format!("{count} finalists");
    let finalists = contest.decide(scheduler, &question, |learner| values_at(learner.finalists(count)).collect());
    contest.enter(scheduler, &finalists, count, (budget - contest.spent) / finalists.len().max(1))?;
    if !contest.learn_from_all_but(0, scheduler) {
        return Ok(None);
    }
    let sound = sound_settings(scheduler, contest);
    let winner = contest.decide(scheduler, "winner", |learner| {
        let place = |values: &Table| region::place_of(space, values);
        let finalists = finalists.iter().map(place).filter(|own| sound.iter().any(|values| place(values) == *own));
        let best = learner.best_of(finalists).or_else(|| learner.best_of(sound.iter().map(place)));
        sound.iter().filter(|values| Some(place(values)) == best).take(1).cloned().collect()
    });
    let best = winner.into_iter().next().unwrap_or_else(|| defaults.clone());
    contest.favourites.push((contest.spent, best.clone()));
    Ok(Some(best))
}

/// The model smooths over a cliff, so a setting is barred if it lost far more of its runs than is usual,
/// or significantly more than another setting did.
fn sound_settings(scheduler: &Scheduler<'_>, contest: &Contest<'_>) -> Vec<Table> {
    let mut tallies = vec![[0, 0]; contest.track.settings.len()];
    for (job, reading) in contest.jobs.iter().zip(contest.task.response.read(scheduler, &contest.jobs)) {
        tallies[job.point][0] += usize::from(reading.is_lost);
        tallies[job.point][1] += 1;
    }
    let share = |&[lost, runs]: &[usize; 2]| lost as f64 / runs as f64;
    let most = (quantile(&Vec::from_iter(tallies.iter().map(share)), 0.25) + MORE_LOST).min(1.0);
    let different = BTreeSet::from_iter(&tallies);
    let is_sound = |own: &[usize; 2]| share(own) < most && different.iter().all(|&&other| fisher(*own, other) >= ALPHA);
    let sound = BTreeSet::from_iter(different.iter().filter(|own| is_sound(own)));
    contest.track.settings.iter().zip(&tallies).filter(|own| sound.contains(&own.1)).map(|own| own.0.clone()).collect()
}
