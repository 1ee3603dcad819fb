//! Several responses: the settings that no other beats on all, and their confirmation on fresh seeds.

use hublab_core::input::{Result, Table};

use super::confirmation::{self, Baseline};
use super::learner::dominates;
use super::responses::Response;
use super::{Task, Tuning};
use crate::run::{Job, Scheduler, Stage};
use crate::statistics::mean;

/// A setting with the responses that the tuning expects of it.
pub type Finalist = (Table, Vec<f64>);

pub struct Front {
    pub solver: usize,
    pub responses: Vec<Response>,
    /// From the best in the first response to the worst. A confirmation job's point is its place here.
    pub finalists: Vec<Finalist>,
    /// The defaults, if the finalists met them.
    pub baseline: Option<Baseline>,
}

/// Of those that lost the fewest runs, the ones that no other beats. Each has its lost runs and its mean losses.
pub fn unbeaten(settings: &[(usize, Vec<f64>)]) -> Vec<bool> {
    let fewest = settings.iter().map(|own| own.0).min();
    let is_sound = |own: &(usize, Vec<f64>)| Some(own.0) == fewest && own.1.iter().all(|loss| loss.is_finite());
    let is_beaten = |own: &[f64]| settings.iter().any(|other| is_sound(other) && dominates(&other.1, own));
    settings.iter().map(|own| is_sound(own) && !is_beaten(&own.1)).collect()
}

/// Of a grid or a sample, by the means of their runs. `None` while runs are missing.
pub(super) fn of_design(scheduler: &mut Scheduler<'_>, task: &Task<'_>) -> Result<Option<Tuning>> {
    let (solver, points) = (task.solver, &task.solver.space.points);
    let variants = points.iter().enumerate().map(|(point, own)| task.variant(Stage::Main, point, &own.values));
    let blocks = scheduler.blocks(solver, Stage::Main, &solver.seeds);
    let Some(jobs) = scheduler.add(variants, &blocks)? else { return Ok(None) };
    let readings = Vec::from_iter(task.responses().map(|response| response.read(scheduler, &jobs)));
    let summary = |point: usize| {
        let rows = point * blocks.len()..(point + 1) * blocks.len();
        let counted = Vec::from_iter(rows.filter(|&row| readings.iter().all(|own| !own[row].is_lost)));
        let losses = readings.iter().map(|own| mean(&Vec::from_iter(counted.iter().map(|&row| own[row].loss))));
        (blocks.len() - counted.len(), losses.collect())
    };
    let summaries = Vec::from_iter((0..points.len()).map(summary));
    let kept = points.iter().zip(&summaries).zip(unbeaten(&summaries)).filter(|own| own.1);
    let finalists = kept.map(|((point, summary), _)| (point.values.clone(), summary.1.clone())).collect();
    Ok(Some(tuning(scheduler, task, &jobs, points.iter().map(|point| point.values.clone()), finalists)))
}

/// `finalists` have their losses, and `settings` are those of the `jobs`.
pub(super) fn tuning(
    scheduler: &Scheduler<'_>,
    task: &Task<'_>,
    jobs: &[Job],
    settings: impl Iterator<Item = Table>,
    mut finalists: Vec<Finalist>,
) -> Tuning {
    let responses = Response::all(&task.solver.settings, scheduler.experiment);
    finalists.retain(|own| own.1.len() == responses.len());
    finalists.sort_by(|one, other| one.1[0].total_cmp(&other.1[0]));
    for (_, losses) in &mut finalists {
        losses.iter_mut().zip(&responses).for_each(|(loss, response)| *loss *= response.sign());
    }
    let measured = task.response.measure(scheduler, jobs, |job| job.instance);
    let candidates = measured.candidates(settings, |job| job.point);
    let front = Front { solver: task.index, responses, finalists, baseline: None };
    Tuning { front: Some(front), is_deliberate: true, ..Tuning::new(measured, candidates, Table::new()) }
}

impl Front {
    /// Runs the finalists and the defaults on the seeds from `first_seed` on. `None` while runs are missing.
    pub(super) fn confirmed(
        self,
        scheduler: &mut Scheduler<'_>,
        task: &Task<'_>,
        baseline: Baseline,
        first_seed: u64,
    ) -> Result<Option<Self>> {
        let count = confirmation::seed_count(scheduler, task.solver, self.finalists.len())?;
        if count == 0 || self.finalists.is_empty() {
            return Ok(Some(self));
        }
        let blocks = scheduler.blocks(task.solver, Stage::Tuned, &Vec::from_iter((first_seed..).take(count)));
        let variants = self.finalists.iter().enumerate().map(|(point, own)| task.variant(Stage::Tuned, point, &own.0));
        let jobs = scheduler.add(variants.chain([task.variant(Stage::Default, 0, &baseline.values)]), &blocks)?;
        Ok(jobs.map(|_| Self { baseline: Some(baseline), ..self }))
    }
}
