//! A tracker for one part of a problem, whose findings show in the whole run's as they come.

use std::sync::{Arc, Mutex};

use super::{Budget, Findings, Pricing, Tracker, lock};

/// The run that a part belongs to.
pub struct Whole<S> {
    findings: Arc<Mutex<Findings<S>>>,
    price: Pricing<S>,
    /// Its bound before the part began, and the least bound of its other parts.
    floor: Option<f64>,
    ceiling: f64,
}

impl<S: Clone> Whole<S> {
    pub fn offer(&self, solution: &S, helper: Option<&'static str>) {
        let Some(objective) = (self.price)(solution) else { return };
        let mut findings = lock(&self.findings);
        if findings.best.as_ref().is_none_or(|best| objective < best.0) {
            (findings.best, findings.helper) = (Some((objective, solution.clone())), helper);
        }
    }

    /// Takes the part's bound, and adds the whole run's state to its trace.
    pub fn record(&self, bound: Option<f64>, seconds: f64, counts: (u64, u64)) {
        let mut findings = lock(&self.findings);
        let best = findings.best.as_ref().map_or(f64::INFINITY, |best| best.0);
        let bound = bound.map(|bound| bound.min(self.ceiling).min(best)).filter(|bound| bound.is_finite());
        findings.bound = bound.into_iter().chain(self.floor).reduce(f64::max);
        findings.record(seconds, counts);
    }

    pub fn withdraw_bound(&self) {
        lock(&self.findings).withdraw_bound(self.floor);
    }
}

impl<S: Clone> Tracker<S> {
    /// Runs a method on a part, from `start` and for `share` of the time left. Its solutions count at their `price`, if
    /// they have one, and its bounds up to `ceiling`. Counts of nodes and cuts add up over the parts.
    pub fn part<T>(
        &mut self,
        share: f64,
        ceiling: f64,
        price: Pricing<S>,
        start: Option<(f64, S)>,
        run: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let mut part = Self {
            best: start.as_ref().map_or(f64::INFINITY, |start| start.0),
            iterations: self.iterations,
            team: self.team.clone(),
            whole: Some(Whole { findings: self.findings.clone(), price, floor: self.bound(), ceiling }),
            ..Self::with_clock(Budget::default(), self.clock.share(share))
        };
        part.lock().best = start;
        let result = run(&mut part);
        let own = part.lock().clone();
        part.whole.iter().zip(&own.best).for_each(|(whole, best)| whole.offer(&best.1, own.helper));
        part.record();
        (self.best, self.iterations) = (self.real_best(), part.iterations);
        let mut findings = self.lock();
        findings.prover = own.prover.or(findings.prover);
        if findings.statistics.iter().all(|figure| figure.0 != "variables") {
            findings.note = own.note;
        }
        for (name, value) in own.statistics {
            match findings.statistics.iter_mut().find(|figure| figure.0 == name) {
                Some(count) if name.ends_with("_nodes") || name.ends_with("_cuts") => count.1 += value,
                Some(_) => {}
                None => findings.statistics.push((name, value)),
            }
        }
        result
    }
}
