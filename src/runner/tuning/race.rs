//! F-race (Birattari et al. 2002): all settings meet one instance after another, and the beaten ones drop out.

use hublab_core::input::Result;

use super::Task;
use crate::run::{Job, Scheduler, Stage};
use crate::statistics::taguchi::Goal;
use crate::statistics::{Friedman, SignedRank, ties};

/// The race's jobs and its survivors in rising order, once it is over.
pub(super) fn run(scheduler: &mut Scheduler<'_>, task: &Task<'_>) -> Result<Option<(Vec<Job>, Vec<usize>)>> {
    let Task { solver, response, .. } = task;
    let (settings, points) = (&solver.settings, &solver.space.points);
    let (entrants, blocks) = (points.len(), scheduler.blocks(solver, Stage::Main, &solver.seeds));
    let budget = settings.optional_count("race_budget").unwrap_or(usize::MAX);
    let (mut alive, mut jobs): (Vec<usize>, Vec<Job>) = ((0..entrants).collect(), Vec::new());
    let mut done = 0;
    while done < blocks.len() && alive.len() > 1 && (done == 0 || jobs.len() + alive.len() <= budget) {
        let step =
            if done == 0 { settings.count("race_first").min(blocks.len()).min(budget / entrants).max(1) } else { 1 };
        let variants = alive.iter().map(|&entrant| task.variant(Stage::Main, entrant, &points[entrant].values));
        let Some(finished) = scheduler.add(variants, &blocks[done..done + step])? else { return Ok(None) };
        jobs.extend(finished);
        if !response.is_ready(scheduler, &jobs) {
            return Ok(None);
        }
        // By entrant and block; lower is better. A better reference changes the earlier ones too.
        let mut results = vec![Vec::new(); entrants];
        for (job, reading) in jobs.iter().zip(response.read(scheduler, &jobs)) {
            results[job.point].push(reading.value().map_or(f64::INFINITY, |own| response.sign() * own));
        }
        done += step;
        let table: Vec<Vec<f64>> =
            (0..done).map(|block| alive.iter().map(|&entrant| results[entrant][block]).collect()).collect();
        let keeps = survivors(&table, settings.number("race_alpha"));
        let kept = Vec::from_iter(alive.iter().zip(keeps).filter(|own| own.1).map(|own| *own.0));
        // No setting drops out in favour of ones that lost more runs.
        let lost = |entrant: &usize| results[*entrant].iter().filter(|result| result.is_infinite()).count();
        if let Some(fewest) = kept.iter().map(lost).min().filter(|_| response.goal != Goal::Nominal) {
            alive.retain(|entrant| kept.contains(entrant) || lost(entrant) < fewest);
        }
    }
    Ok(Some((jobs, alive)))
}

/// Whether each column of `table` is not yet significantly worse than the best. Empty if there is no verdict.
fn survivors(table: &[Vec<f64>], alpha: f64) -> Vec<bool> {
    if table[0].len() == 2 {
        let relative = |row: &Vec<f64>| match (row[0], row[1]) {
            (a, b) if ties(a, b) => 0.0,
            (a, b) if a.is_infinite() || b.is_infinite() => a - b,
            (a, b) => (a - b) / a.abs().max(b.abs()),
        };
        let test = SignedRank::test_at(alpha, &Vec::from_iter(table.iter().map(relative)));
        let test = test.ok().filter(|test| test.p < alpha);
        return test.map(|test| vec![test.effect < 0.0, test.effect > 0.0]).unwrap_or_default();
    }
    let Some(test) = Friedman::test(table).ok().filter(|test| test.p < alpha && test.check_power(alpha).is_ok()) else {
        return Vec::new();
    };
    let limit = test.mean_ranks.iter().copied().fold(f64::MAX, f64::min) + test.critical_difference(alpha);
    test.mean_ranks.iter().map(|&rank| rank <= limit).collect()
}
