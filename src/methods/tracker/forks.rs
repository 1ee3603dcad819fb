//! Trackers for the members of a team, and the joining of what they found.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use rand::RngExt;

use super::{Budget, Progress, Stop, Tracker, trace};
use crate::{Rng, least_by, seeded};

/// What the runs of `Tracker::spread` have in common.
pub struct Rivalry<S> {
    /// The fewest evaluations in which one has reached the target. The others go on until they cannot have been first.
    finish_line: AtomicU64,
    /// Shows a solution at once in the whole run's findings, in case a member overruns its time.
    publish: Publisher<S>,
}

type Publisher<S> = Box<dyn Fn(f64, &S) + Send + Sync>;

impl<S> Rivalry<S> {
    pub fn is_over(&self, evaluations: u64, is_on_target: bool) -> bool {
        if is_on_target {
            self.finish_line.fetch_min(evaluations, Ordering::Relaxed);
        }
        is_on_target || evaluations > self.finish_line.load(Ordering::Relaxed)
    }

    pub fn publish(&self, objective: f64, solution: &S) {
        (self.publish)(objective, solution);
    }
}

impl<S: Clone> Tracker<S> {
    /// For one member of the team: it knows the best solution so far, and keeps what it finds to itself.
    pub fn fork(&self) -> Self {
        let fork = Self { best: self.best, ..Self::with_clock(Budget::default(), self.clock) };
        fork.lock().best = self.best_solution().map(|solution| (self.best, solution));
        fork
    }

    /// Takes over a fork's solution and counts.
    pub fn join(&mut self, fork: &Self) {
        (self.iterations, self.evaluations) = (self.iterations + fork.iterations, self.evaluations + fork.evaluations);
        let findings = fork.lock();
        if let Some((objective, solution)) = &findings.best {
            self.crediting(findings.helper, |tracker| tracker.offer(*objective, || solution.clone()));
        }
    }
}

impl<S: Clone + Send + 'static> Tracker<S> {
    /// Runs a step on every thread. Each has its own seed, and counts for an equal part of the progress.
    ///
    /// What they offer to their trackers may be lost, so the caller offers what they return.
    pub fn in_step<T: Send>(&mut self, rng: &mut Rng, run: impl Fn(&mut Rng, &mut Self) -> T + Sync) -> Vec<T> {
        let size = self.team.size as u64;
        if size == 1 {
            return vec![run(rng, self)];
        }
        let (budget, iterations, evaluations) =
            (self.budget_of_member(), self.iterations / size, self.evaluations / size);
        let member = |_| (seeded(rng.random()), Self { budget, iterations, evaluations, ..self.fork() });
        let mut members = Vec::from_iter((0..size).map(member));
        let results = self.team.each(&mut members, |(rng, member)| run(rng, member));
        for (_, member) in members {
            self.iterations += member.iterations - iterations;
            self.evaluations += member.evaluations - evaluations;
        }
        results
    }

    fn budget_of_member(&self) -> Budget {
        let part = |count: Option<u64>| count.map(|count| count.div_ceil(self.team.size as u64));
        Budget { iterations: part(self.budget.iterations), evaluations: part(self.budget.evaluations), ..self.budget }
    }

    /// Runs a heuristic on every thread, each with its own seed and an equal part of the counted budgets.
    pub fn spread(&mut self, rng: &mut Rng, run: impl Fn(&mut Rng, &mut Self) + Sync) {
        let size = self.team.size as u64;
        if size == 1 {
            return run(rng, self);
        }
        let (before, findings) = (self.lock().clone(), self.findings.clone());
        let publish = move |objective: f64, solution: &S| {
            let best = &mut super::lock(&findings).best;
            if best.as_ref().is_none_or(|best| objective < best.0) {
                *best = Some((objective, solution.clone()));
            }
        };
        let rivalry = Arc::new(Rivalry { finish_line: AtomicU64::new(u64::MAX), publish: Box::new(publish) });
        let budget = self.budget_of_member();
        let rival = |_| (seeded(rng.random()), Self { budget, rivalry: Some(rivalry.clone()), ..self.fork() });
        let mut rivals = Vec::from_iter((0..size).map(rival));
        self.team.each(&mut rivals, |(rng, rival)| run(rng, rival));
        *self.lock() = before;

        let mut rivals = Vec::from_iter(rivals.into_iter().map(|rival| rival.1));
        let is_on_target = |rival: &usize| rivals[*rival].stop == Some(Stop::Target) && rivals[*rival].is_on_target();
        let first = least_by((0..rivals.len()).filter(is_on_target), |&rival| rivals[rival].evaluations as f64);
        // How far the others came before they saw that depends on the clock.
        if let Some(first) = first {
            rivals = vec![rivals.swap_remove(first)];
        }
        self.join_rivals(&rivals, size);
    }

    /// The `rivals` stand for `size` runs that went in step.
    fn join_rivals(&mut self, rivals: &[Self], size: u64) {
        let mut points = Vec::from_iter(rivals.iter().flat_map(|rival| rival.lock().trace.clone()));
        points.sort_by_key(|point| point.evaluations);
        let (mut findings, mut least, mut seconds) = (super::lock(&self.findings), self.best, 0.0_f64);
        let weight = if self.is_stage { 0 } else { size };
        for point in points {
            if let Some(objective) = point.objective.filter(|&objective| objective < least) {
                (least, seconds) = (objective, seconds.max(point.seconds));
                let (iteration, evaluations) = (weight * point.iteration, weight * point.evaluations);
                trace::extend(&mut findings.trace, Progress { seconds, iteration, evaluations, bound: None, ..point });
            }
        }
        findings.failure = rivals.iter().find_map(|rival| rival.lock().failure.clone());
        let total = |count: fn(&Self) -> u64| rivals.iter().map(count).sum::<u64>() * size / rivals.len() as u64;
        self.iterations += total(|rival| rival.iterations);
        self.evaluations += total(|rival| rival.evaluations);
        let Some(winner) = least_by(rivals, |rival| rival.best) else { return };
        let own = winner.lock().clone();
        if winner.best < self.best {
            (self.best, findings.best, findings.helper) = (winner.best, own.best, own.helper.or(self.helper));
        }
        findings.statistics.extend(own.statistics);
        (findings.note, self.stop) = (own.note.or(findings.note.take()), winner.stop);
        drop(findings);
        rivals.iter().filter_map(Self::bound).for_each(|bound| self.raise_bound(bound));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    type Point = (u64, Option<f64>);

    fn draw(budget: Budget) -> (Option<u64>, u64, Vec<Point>) {
        let mut tracker = Tracker::new(Budget { threads: Some(3), ..budget });
        tracker.spread(&mut seeded(1), |rng, tracker| {
            while !tracker.should_stop() {
                let number: u64 = rng.random_range(0..1_000_000);
                tracker.count_evaluations(1);
                tracker.offer((number / 10) as f64, || number);
            }
        });
        let trace = Vec::from_iter(tracker.lock().trace.iter().map(|point| (point.evaluations, point.objective)));
        (tracker.best_solution(), tracker.evaluations, trace)
    }

    #[test]
    fn threads_share_a_counted_budget_and_repeat_their_result() {
        let counted = Budget { evaluations: Some(30_000), ..Budget::default() };
        let aimed = Budget { target: Some(5.0), ..Budget::default() };
        assert_eq!(draw(counted).1, 30_000);
        assert!(draw(aimed).0.unwrap() < 60);
        for budget in [counted, aimed] {
            let first = draw(budget);
            assert!(first.2.is_sorted_by(|a, b| a.0 <= b.0 && a.1 > b.1));
            assert_eq!(first.2.last().unwrap().1, first.0.map(|number| (number / 10) as f64));
            (0..10).for_each(|_| assert_eq!(draw(budget), first));
        }
    }
}
