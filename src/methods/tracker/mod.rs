//! Counts what a run spends, and keeps what it finds.

mod forks;
mod parts;

use std::ops::RangeInclusive;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use hublab_core::WARM_START;

use super::{Budget, Clock, Progress, Stop, Team, trace};

/// A smaller relative gain is rounding.
const NOISE: f64 = 1e-11;

#[derive(Debug, Clone)]
pub struct Findings<S> {
    pub best: Option<(f64, S)>,
    /// The helper that found it, unless the method itself did.
    pub helper: Option<&'static str>,
    /// No solution is below this. Infinite once infeasibility is proved.
    pub bound: Option<f64>,
    /// What closed most of the gap.
    pub prover: Option<&'static str>,
    /// Solutions exist at every cost, however low.
    pub is_unbounded: bool,
    pub trace: Vec<Progress>,
    /// Solutions that trade two objectives off.
    pub front: Vec<S>,
    pub statistics: Vec<(&'static str, f64)>,
    pub note: Option<String>,
    /// The method refused to build its formulation.
    pub is_too_large: bool,
    pub stop: Option<Stop>,
    /// Why the run could not go on.
    pub failure: Option<String>,
}

impl<S> Findings<S> {
    fn record(&mut self, seconds: f64, (iteration, evaluations): (u64, u64)) {
        let (objective, bound) = (self.best.as_ref().map(|best| best.0), self.bound.filter(|bound| bound.is_finite()));
        trace::extend(&mut self.trace, Progress { seconds, iteration, evaluations, objective, bound });
    }

    fn withdraw_bound(&mut self, earlier: Option<f64>) {
        self.bound = earlier;
        for point in &mut self.trace {
            point.bound = point.bound.zip(earlier).map(|(bound, earlier)| bound.min(earlier));
        }
    }
}

/// Ties a relaxation's solutions to the real problem.
pub struct Relaxation<S> {
    pub price: Pricing<S>,
    /// The real objectives for which the relaxation's numbers are fit.
    pub scale: RangeInclusive<f64>,
}

/// A solution's real objective, if it is feasible.
type Pricing<S> = Box<dyn Fn(&S) -> Option<f64> + Send>;

/// The findings are shared, so that they survive a solver that overruns its time.
pub struct Tracker<S> {
    budget: Budget,
    clock: Clock,
    iterations: u64,
    evaluations: u64,
    best: f64,
    stop: Option<Stop>,
    /// A first stage has budgets of its own, and leaves the run's bound and stop reason alone.
    is_stage: bool,
    /// Who gets the credit for what is offered now.
    helper: Option<&'static str>,
    /// While there is one, `best` is the relaxation's, and the findings stay those of the real problem.
    relaxation: Option<Relaxation<S>>,
    findings: Arc<Mutex<Findings<S>>>,
    team: Team,
    rivalry: Option<Arc<forks::Rivalry<S>>>,
    whole: Option<parts::Whole<S>>,
}

fn lock<S>(findings: &Mutex<Findings<S>>) -> MutexGuard<'_, Findings<S>> {
    findings.lock().unwrap_or_else(PoisonError::into_inner)
}

impl<S: Clone> Tracker<S> {
    pub fn new(budget: Budget) -> Self {
        Self { team: Team::new(budget.threads.unwrap_or(1)), ..Self::with_clock(budget, Clock::start(budget.time)) }
    }

    pub fn with_clock(budget: Budget, clock: Clock) -> Self {
        let findings = Findings {
            best: None,
            helper: None,
            bound: None,
            prover: None,
            is_unbounded: false,
            trace: vec![],
            front: vec![],
            statistics: vec![],
            note: None,
            is_too_large: false,
            failure: None,
            stop: None,
        };
        Self {
            budget,
            clock,
            iterations: 0,
            evaluations: 0,
            best: f64::INFINITY,
            stop: None,
            is_stage: false,
            helper: None,
            relaxation: None,
            findings: Arc::new(Mutex::new(findings)),
            team: Team::ALONE,
            rivalry: None,
            whole: None,
        }
    }

    /// Runs a heuristic first stage for `iterations`, or `share` of the time left, and keeps its best solution.
    pub fn stage(&mut self, iterations: u64, share: f64, run: impl FnOnce(&mut Self)) {
        let budget = Budget { iterations: Some(iterations), ..Budget::default() };
        let mut stage = Self {
            best: self.best,
            is_stage: true,
            helper: Some(WARM_START),
            findings: self.findings.clone(),
            team: self.team.clone(),
            ..Self::with_clock(budget, self.clock.share(share))
        };
        run(&mut stage);
        self.best = stage.best;
    }

    /// As `stage`, but the solution is returned, and is no part of this run's findings.
    pub fn aside(&self, iterations: u64, share: f64, run: impl FnOnce(&mut Self)) -> Option<S> {
        let mut aside = Self::with_clock(Budget::default(), self.clock);
        aside.stage(iterations, share, run);
        aside.best_solution()
    }

    /// Credits `helper` with the solutions that `run` offers.
    pub fn crediting<T>(&mut self, helper: Option<&'static str>, run: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.helper, helper);
        let result = run(self);
        self.helper = outer;
        result
    }

    /// Runs a method on a relaxation. Its bounds hold as they are, and its solutions count at their real price.
    pub fn relax<T>(&mut self, relaxation: Relaxation<S>, run: impl FnOnce(&mut Self) -> T) -> T {
        self.relaxation = Some(relaxation);
        let result = run(self);
        self.relaxation = None;
        self.best = self.real_best();
        result
    }

    /// Whether the best solution has shown the relaxation's scale to be wrong, so that going on is pointless.
    pub fn is_out_of_scale(&self) -> bool {
        let best = self.real_best();
        best.is_finite() && self.relaxation.as_ref().is_some_and(|relaxation| !relaxation.scale.contains(&best))
    }

    fn real_best(&self) -> f64 {
        self.lock().best.as_ref().map_or(f64::INFINITY, |best| best.0)
    }

    /// Replaces the best objective by `price`'s, or drops the solution if it has none.
    pub fn reprice(&mut self, price: impl FnOnce(&S) -> Option<f64>) {
        let (claimed, priced) = (self.best, self.best_solution().and_then(|best| Some((price(&best)?, best))));
        let objective = priced.as_ref().map(|best| best.0);
        self.best = objective.unwrap_or(f64::INFINITY);
        let mut findings = self.lock();
        findings.best = priced;
        findings.trace.iter_mut().filter(|point| point.objective == Some(claimed)).for_each(|point| {
            point.objective = objective;
        });
    }

    fn lock(&self) -> MutexGuard<'_, Findings<S>> {
        lock(&self.findings)
    }

    /// A handle that reads the findings from another thread.
    pub fn observer(&self) -> impl Fn() -> Findings<S> + use<S> {
        let findings = self.findings.clone();
        move || lock(&findings).clone()
    }

    /// Spends `share` of every budget on a related problem, and returns the best solution to that.
    pub fn detour<T: Clone>(&mut self, share: f64, run: impl FnOnce(&mut Tracker<T>)) -> Option<T> {
        let part = |count: Option<u64>| count.map(|count| (share * count as f64) as u64);
        let Budget { time, iterations, evaluations, .. } = self.budget;
        let mut detour = Tracker::new(Budget {
            time: time.map(|time| share * time),
            iterations: part(iterations),
            evaluations: part(evaluations),
            ..Budget::default()
        });
        run(&mut detour);
        (self.iterations, self.evaluations) =
            (self.iterations + detour.iterations, self.evaluations + detour.evaluations);
        detour.best_solution()
    }

    pub fn clock(&self) -> Clock {
        self.clock
    }

    pub fn team(&self) -> &Team {
        &self.team
    }

    fn is_on_target(&self) -> bool {
        self.budget.target.is_some_and(|target| self.best <= super::tolerated(target))
    }

    pub fn should_stop(&mut self) -> bool {
        if self.stop.is_none() {
            let (Budget { iterations, evaluations, .. }, is_there) = (self.budget, self.is_on_target());
            self.stop = if self.rivalry.as_ref().map_or(is_there, |own| own.is_over(self.evaluations, is_there)) {
                Some(Stop::Target)
            } else if iterations.is_some_and(|limit| self.iterations >= limit) {
                Some(Stop::Iterations)
            } else if evaluations.is_some_and(|limit| self.evaluations >= limit) {
                Some(Stop::Evaluations)
            } else {
                self.clock.is_up().then_some(Stop::Time)
            };
        }
        self.stop.is_some()
    }

    /// The share of the budget spent. The clock counts only if nothing else does, so that counted runs repeat.
    pub fn progress(&self) -> f64 {
        let counted = [(self.iterations, self.budget.iterations), (self.evaluations, self.budget.evaluations)];
        let shares = counted.into_iter().filter_map(|(spent, limit)| Some(spent as f64 / limit? as f64));
        shares.reduce(f64::max).or_else(|| Some(self.clock.elapsed() / self.budget.time?)).unwrap_or(0.0).min(1.0)
    }

    #[inline]
    pub fn count_evaluations(&mut self, count: u64) {
        self.evaluations += count;
    }

    /// Counts a remote encoding's evaluations, or fails the run.
    pub fn count_remote(&mut self, evaluations: Result<u64, String>) {
        match evaluations {
            Ok(count) => self.evaluations += count,
            Err(failure) => {
                self.lock().failure = Some(failure);
                self.stop = Some(Stop::Finished);
            }
        }
    }

    pub fn evaluations_left(&self) -> usize {
        self.budget.evaluations.map_or(usize::MAX, |limit| limit.saturating_sub(self.evaluations) as usize)
    }

    pub fn count_iterations(&mut self, count: u64) {
        self.iterations += count;
    }

    pub fn end_iteration(&mut self) {
        self.iterations += 1;
    }

    pub fn iterations(&self) -> u64 {
        self.iterations
    }

    /// Infinite until a solution is found.
    pub fn best_objective(&self) -> f64 {
        self.best
    }

    pub fn best_solution(&self) -> Option<S> {
        self.lock().best.as_ref().map(|(_, solution)| solution.clone())
    }

    /// Whether `objective` beats the best by more than rounding noise.
    #[inline]
    pub fn is_improvement(&self, objective: f64) -> bool {
        objective + NOISE * objective.abs() < self.best
    }

    /// Keeps a feasible solution if it is the best so far, and only then builds it.
    pub fn offer(&mut self, objective: f64, solution: impl FnOnce() -> S) -> bool {
        if !self.is_improvement(objective) {
            return false;
        }
        self.best = objective;
        let solution = solution();
        self.rivalry.iter().for_each(|rivalry| rivalry.publish(objective, &solution));
        let real = self.relaxation.as_ref().map_or(Some(objective), |relaxation| (relaxation.price)(&solution));
        if let Some(real) = real.filter(|&real| real < self.real_best()) {
            self.whole.iter().for_each(|whole| whole.offer(&solution, self.helper));
            let mut findings = self.lock();
            (findings.best, findings.helper) = (Some((real, solution)), self.helper);
            drop(findings);
            self.record();
        }
        true
    }

    pub fn bound(&self) -> Option<f64> {
        self.lock().bound
    }

    /// Whether the bound is within the relative `gap` of the best solution, or shows that there is none.
    pub fn is_within(&self, gap: f64) -> bool {
        self.bound().is_some_and(|bound| bound >= self.best || bound >= self.best - gap * self.best.abs())
    }

    /// Goes back to an earlier bound, in the trace too.
    pub fn withdraw_bound(&mut self, earlier: Option<f64>) {
        self.lock().withdraw_bound(earlier);
        self.whole.iter().for_each(parts::Whole::withdraw_bound);
    }

    /// Records that no solution is below `bound`; infinity means that there is none better than the best.
    pub fn raise_bound(&mut self, bound: f64) {
        let bound = bound.min(self.best);
        if bound > self.lock().bound.unwrap_or(f64::NEG_INFINITY) {
            self.lock().bound = Some(bound);
            self.record();
        }
    }

    /// If the run ends in a proof, `prover` made it.
    pub fn credit_proof(&mut self, prover: &'static str) {
        self.lock().prover = Some(prover);
    }

    pub fn declare_unbounded(&mut self) {
        self.lock().is_unbounded = true;
    }

    /// Adds the present state to the trace.
    pub fn record(&mut self) {
        let counts = if self.is_stage { (0, 0) } else { (self.iterations, self.evaluations) };
        let seconds = self.clock.elapsed();
        self.lock().record(seconds, counts);
        self.whole.iter().for_each(|whole| whole.record(self.bound(), seconds, counts));
    }

    pub fn set_front(&mut self, front: Vec<S>) {
        self.lock().front = front;
    }

    /// Reports a figure of the method's own, which becomes a column of `runs.csv`.
    pub fn report(&mut self, name: &'static str, value: f64) {
        let statistics = &mut self.lock().statistics;
        statistics.retain(|(other, _)| *other != name);
        statistics.push((name, value));
    }

    /// Explains the outcome to the user.
    pub fn note(&mut self, message: impl Into<String>) {
        self.lock().note = Some(message.into());
    }

    pub fn mark_too_large(&mut self) {
        self.lock().is_too_large = true;
    }

    pub fn finish(&mut self) {
        self.record();
        let ran_out = self.clock.is_up().then_some(Stop::Time);
        self.lock().stop = self.stop.or(ran_out).or(Some(Stop::Finished));
    }
}
