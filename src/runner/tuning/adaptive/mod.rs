//! `tune = N`: rounds of settings that the learner proposes, and then a final among the best.
//!
//! A round is chosen from all rounds but the one before it, so that workers have that one to do meanwhile, and no choice
//! depends on which job ends first. Nor does a round depend on N, so a larger N starts with the same runs.

mod diagnostics;
mod region;
mod rounds;
mod track;

use std::collections::BTreeSet;
use std::sync::OnceLock;

use hublab_core::input::{Result, Table};

use super::task::{Choice, Task};
use crate::experiment::Experiment;
use crate::run::Scheduler;
use crate::statistics::{ALPHA, fisher, quantile};
use diagnostics::Evidence;
use rounds::{Contest, Decision};

pub use diagnostics::Diagnostics;

/// The share of the runs that is kept for the final, and the settings in it.
const FINAL_SHARE: f64 = 0.08;
const FINALISTS: usize = 4;
/// A round's settings run on one block, and on one more for so many runs spent. Later differences are smaller and need
/// more runs to show, and the model has to read only a few hundred entries, whatever N is.
const RUNS_FOR_BLOCK: usize = 100;
/// A winner's share of lost runs is less than this above that of the sounder settings.
const MORE_LOST: f64 = 0.5;

/// What `tune` saw. Only a report asks for its diagnostics.
pub struct Experience {
    solver: usize,
    evidence: Evidence,
    diagnostics: OnceLock<Option<Diagnostics>>,
}

impl Experience {
    /// `None` if no run had a response.
    pub fn diagnostics(&self, experiment: &Experiment) -> Option<&Diagnostics> {
        self.diagnostics
            .get_or_init(|| Diagnostics::new(&experiment.solvers[self.solver].space, &self.evidence))
            .as_ref()
    }
}

/// `None` while runs are missing.
pub fn choose(
    scheduler: &mut Scheduler<'_>,
    task: &Task<'_>,
    defaults: &Table,
) -> Result<Option<(Choice, Experience)>> {
    let (mut contest, budget) = (Contest::new(scheduler, task), task.solver.settings.count("tune"));
    let Some((best, favourites)) = play(scheduler, &mut contest, task, defaults)? else {
        scheduler.schedule.later.push(format!("{}: the rest of its {budget} tuning runs", task.solver.name));
        return Ok(None);
    };
    let Contest { track, heats, jobs, beliefs, .. } = contest;
    let (response, instances) = (&task.response, track.instances.len());
    let values = response.comparable(scheduler, &jobs, |job| job.instance);
    let candidates = response.candidates(scheduler, &jobs, &values, track.settings.iter().cloned(), |job| job.point);
    let evidence = Evidence {
        heats,
        instances,
        beliefs,
        favourites,
        settings: track.settings,
        ends: [defaults.clone(), best.clone()],
        response: response.name.clone(),
        sign: response.sign(),
    };
    let experience = Experience { solver: task.index, evidence, diagnostics: OnceLock::new() };
    Ok(Some((Choice { best, jobs, candidates, effects: None }, experience)))
}

/// The setting that was thought best after so many runs.
type Favourite = (usize, Table);

/// The winner, and the favourites on the way.
fn play(
    scheduler: &mut Scheduler<'_>,
    contest: &mut Contest<'_>,
    task: &Task<'_>,
    defaults: &Table,
) -> Result<Option<(Table, Vec<Favourite>)>> {
    let (settings, space) = (&task.solver.settings, &task.solver.space);
    let (budget, batch) = (settings.count("tune"), settings.count("tune_batch"));
    let for_rounds = budget - (FINAL_SHARE * budget as f64) as usize / FINALISTS * FINALISTS;
    let mut favourites = Vec::new();
    loop {
        if !contest.learn_from_all_but(1, scheduler) {
            return Ok(None);
        }
        let (blocks, under_way) = (1 + contest.spent / RUNS_FOR_BLOCK, contest.under_way());
        let first = Some(defaults).filter(|values| contest.spent == 0 && region::contains(space, values));
        let round = contest.decide(scheduler, "round", |learner| {
            let proposed = learner.propose(batch - usize::from(first.is_some()), blocks, &under_way);
            Decision::of(
                learner,
                first.cloned().into_iter().chain(proposed.iter().map(|place| region::values_at(space, place))),
            )
        });
        if round.is_empty() && contest.spent == 0 {
            return Err(
                settings.error("forbidden", "no allowed setting was found in thousands of draws; loosen `forbidden`")
            );
        }
        favourites.extend(
            round.first().filter(|_| !contest.jobs.is_empty()).map(|values| (contest.jobs.len(), values.clone())),
        );
        // A small space has fewer settings than a round has room for.
        let blocks = (blocks * batch / round.len().max(1)).min((for_rounds / batch).max(blocks));
        let affordable = (for_rounds - contest.spent) / blocks;
        contest.enter(scheduler, &round, affordable, blocks)?;
        if affordable <= round.len() || round.is_empty() {
            break;
        }
    }

    if !contest.learn_from_all_but(0, scheduler) {
        return Ok(None);
    }
    let count = FINALISTS.min(budget - contest.spent);
    let finalists = contest.decide(scheduler, &format!("{count} finalists"), |learner| {
        let places = learner.finalists(count);
        Decision::of(learner, places.iter().map(|place| region::values_at(space, place)))
    });
    contest.enter(scheduler, &finalists, count, (budget - contest.spent) / finalists.len().max(1))?;
    if !contest.learn_from_all_but(0, scheduler) {
        return Ok(None);
    }
    let sound = sound_settings(scheduler, contest, task);
    let winner = contest.decide(scheduler, "winner", |learner| {
        let place = |values: &Table| region::place_of(space, values);
        let finalists = finalists.iter().map(place).filter(|own| sound.iter().any(|values| place(values) == *own));
        let best = learner.best_of(finalists).or_else(|| learner.best_of(sound.iter().map(place)));
        Decision::of(learner, sound.iter().filter(|values| Some(place(values)) == best).take(1).cloned())
    });
    let best = winner.into_iter().next().unwrap_or_else(|| defaults.clone());
    favourites.push((contest.spent, best.clone()));
    Ok(Some((best, favourites)))
}

/// The model smooths over a cliff, so a setting is barred if it lost far more of its runs than is usual,
/// or significantly more than another setting did.
fn sound_settings(scheduler: &Scheduler<'_>, contest: &Contest<'_>, task: &Task<'_>) -> Vec<Table> {
    let mut tallies = vec![[0, 0]; contest.track.settings.len()];
    for job in &contest.jobs {
        tallies[job.point][0] += usize::from(task.response.raw(scheduler, job).is_none());
        tallies[job.point][1] += 1;
    }
    let share = |&[lost, runs]: &[usize; 2]| lost as f64 / runs as f64;
    let most = (quantile(&Vec::from_iter(tallies.iter().map(share)), 0.25) + MORE_LOST).min(1.0);
    let different = BTreeSet::from_iter(&tallies);
    let is_sound = |own: &[usize; 2]| share(own) < most && different.iter().all(|&&other| fisher(*own, other) >= ALPHA);
    let sound = BTreeSet::from_iter(different.iter().filter(|own| is_sound(own)));
    contest.track.settings.iter().zip(&tallies).filter(|own| sound.contains(&own.1)).map(|own| own.0.clone()).collect()
}
