//! Looks for solutions without an LP: a walk over all the variables, with the objective as one more row to mend.

use hublab_methods::linear::Row;
use hublab_methods::{Rng, Tracker};

use super::formulation::Whole;
use super::repair::{Repairer, Walk};
use super::{Mip, Solution};

/// The broken rows that a step looks at, and its moves from each.
const SAMPLE: [usize; 2] = [8, 32];
/// The next solution must be better by this share.
const LEAST_GAIN: f64 = 1e-4;
/// A run that gains less is not worth repeating at once.
const TELLING_GAIN: f64 = 0.02;
/// A walk reads each term in vain no more often than this.
const MOST_PASSES: usize = 2000;
/// While it improves, it goes on for up to this many times its patience.
const LONGEST_RUN: usize = 4;
/// The clock is read after so many steps.
const STEPS_AT_A_TIME: usize = 64;

pub struct LocalSearch<'a> {
    model: &'a Mip,
    whole: Whole<'a>,
    repairer: Repairer,
    /// What a unit of the last row costs. Zero if nothing costs anything, and there is no such row.
    unit: f64,
    walk: Walk,
    /// The objective of the best solution that the walk knows of.
    known: f64,
    most_patience: usize,
}

impl<'a> LocalSearch<'a> {
    pub fn new(model: &'a Mip) -> Self {
        let form = model.form();
        let mut repairer = Repairer::new(&form.variables);
        let objective = Row::at_most(form.variables.iter().map(|own| own.cost).enumerate(), f64::INFINITY);
        let unit = objective.largest_coefficient();
        form.rows().chain([objective]).for_each(|row| repairer.add(row));
        let walk =
            Walk::new(&repairer, form.variables.iter().map(|own| 0.0_f64.max(own.lower).min(own.upper)).collect());
        let most_patience = MOST_PASSES * form.term_count;
        Self { model, whole: Whole::new(model), repairer, unit, walk, known: f64::INFINITY, most_patience }
    }

    fn aim_below(&mut self, objective: f64) {
        let cost = objective - self.model.form().offset;
        let gain = LEAST_GAIN * objective.abs().max(self.unit);
        self.repairer.limit_last((cost - gain) / self.unit, &mut self.walk);
        self.known = objective;
    }

    /// Walks on from the best solution, until it has read `patience` terms in vain. True if it found a far better one.
    pub fn run(&mut self, patience: usize, rng: &mut Rng, tracker: &mut Tracker<Solution>) -> bool {
        let (before, form) = (tracker.best_objective(), self.model.form());
        if before.is_finite() && self.unit == 0.0 {
            return false;
        } else if let Some(best) = tracker.best_solution().filter(|_| before < self.known) {
            self.walk = Walk::new(&self.repairer, self.model.point(&best));
            self.aim_below(before);
        }
        let patience = patience.min(self.most_patience);
        let (mut best, mut found_at, start) = (None::<Vec<f64>>, self.walk.work, self.walk.work);
        while self.walk.work < (found_at + patience).min(start + LONGEST_RUN * patience) && !tracker.should_stop() {
            let earlier = found_at;
            for _ in 0..STEPS_AT_A_TIME {
                if !self.walk.is_feasible() {
                    self.walk.step(&self.repairer, SAMPLE, rng);
                    continue;
                }
                let cost: f64 = form.variables.iter().zip(&self.walk.point).map(|(own, value)| own.cost * value).sum();
                self.walk.work += form.variables.len();
                (best, found_at) = (Some(self.walk.point.clone()), self.walk.work);
                if self.unit == 0.0 {
                    break;
                }
                self.aim_below(form.offset + cost);
            }
            let found = best.as_ref().filter(|_| found_at > earlier).and_then(|best| self.model.checked(best));
            found.into_iter().for_each(|(objective, solution)| _ = tracker.offer(objective, || solution));
            self.walk.work += 1;
        }
        // One move at a time leaves the continuous variables far from their best.
        let polished = best.and_then(|best| self.whole.completed(&best));
        polished.into_iter().for_each(|(objective, solution)| _ = tracker.offer(objective, || solution));
        tracker.count_evaluations(1);
        tracker.end_iteration();
        let gain = before - tracker.best_objective();
        gain > TELLING_GAIN * tracker.best_objective().abs()
    }
}
