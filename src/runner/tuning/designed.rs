//! The best of a design's settings, which are all known before the first run.

use hublab_core::input::Result;

use super::effects::Effects;
use super::race;
use super::task::{Choice, Task};
use crate::run::{Scheduler, Stage};

/// `None` while runs are missing.
pub fn choose(scheduler: &mut Scheduler<'_>, task: &Task<'_>) -> Result<Option<Choice>> {
    let Task { solver, response, .. } = task;
    let (points, blocks) = (&solver.space.points, scheduler.blocks(solver, Stage::Main, &solver.seeds));
    let (variant, is_race) =
        (|point: usize| task.variant(Stage::Main, point, &points[point].values), solver.settings.flag("race"));
    let finished = if is_race {
        race::run(scheduler, &solver.settings, response, points.len(), &variant, &blocks)?
    } else {
        scheduler.add((0..points.len()).map(variant), &blocks)?.map(|jobs| (jobs, (0..points.len()).collect()))
    };
    let Some((jobs, survivors)) = finished else {
        scheduler.schedule.later.extend(is_race.then(|| format!("{}: the rest of its race", solver.name)));
        return Ok(None);
    };

    let (values, settings) =
        (response.comparable(scheduler, &jobs, |job| job.instance), points.iter().map(|point| point.values.clone()));
    let mut candidates = response.candidates(scheduler, &jobs, &values, settings, |job| job.point);
    for (point, candidate) in candidates.iter_mut().enumerate() {
        candidate.is_dropped = survivors.binary_search(&point).is_err();
    }
    let winner = response.winner(&candidates, &survivors);
    let effects = solver.design.taguchi.as_ref().filter(|_| !is_race).and_then(|taguchi| {
        let rows = taguchi.rows.iter().map(|row| taguchi.values(row));
        Effects::new(taguchi, &response.candidates(scheduler, &jobs, &values, rows, |job| points[job.point].run))
    });
    // The best levels may be forbidden together, or be a row that lost runs.
    let (fewest, winner) = (candidates[winner].missing, &points[winner].values);
    let predicted = (effects.as_ref().and_then(|effects| solver.space.allowed(&winner.overlaid(&effects.best))))
        .filter(|values| candidates.iter().all(|own| own.values != *values || own.missing <= fewest));
    Ok(Some(Choice { best: predicted.unwrap_or_else(|| winner.clone()), jobs, candidates, effects }))
}
