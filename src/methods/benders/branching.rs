//! Reliability branching (Achterberg, Koch and Martin 2005) within the highest priority.

use std::collections::HashMap;

use super::Halt;
use super::master::{Bounds, Master};
use super::oracle::INTEGRALITY;
use crate::linear::Domain;
use crate::{Clock, least_by, sorted_by};

/// Candidates that one node may probe: more choose better, at two LP solves each.
const PROBES: usize = 6;
/// Shorter moves count as this long, or one of them would swamp a variable's mean.
const LEAST_DISTANCE: f64 = 0.01;
/// A side that has never raised the bound gets this share of the overall mean, so that the other side still counts.
const IDLE_SHARE: f64 = 1e-6;
/// Stands in for the sum of all rises while that is zero.
const LEAST_RISE: f64 = 1e-9;

/// One side of a split: the variable, whether it went up, and how far it had to move.
#[derive(Debug, Clone, Copy)]
pub struct Side {
    pub variable: usize,
    pub is_up: bool,
    pub value: f64,
}

impl Side {
    pub fn both(variable: usize, value: f64) -> [Self; 2] {
        [false, true].map(|is_up| Self { variable, is_up, value })
    }

    fn distance(&self) -> f64 {
        if self.is_up { self.value.ceil() - self.value } else { self.value - self.value.floor() }
    }

    pub fn bounds(&self, master: &Master) -> Bounds {
        let (lower, upper) = master.bounds(self.variable);
        if self.is_up { (self.variable, self.value.ceil(), upper) } else { (self.variable, lower, self.value.floor()) }
    }
}

/// The bound's mean rise for each unit that a variable was moved.
#[derive(Clone, Default)]
pub struct PseudoCosts {
    by_side: HashMap<(usize, bool), (f64, f64)>,
    overall: (f64, f64),
}

impl PseudoCosts {
    pub fn record(&mut self, side: Side, rise: f64) {
        if rise.is_finite() {
            for (sum, count) in [self.by_side.entry((side.variable, side.is_up)).or_default(), &mut self.overall] {
                *sum += rise.max(0.0) / side.distance().max(LEAST_DISTANCE);
                *count += 1.0;
            }
        }
    }

    /// Adds what another thread has recorded since it had `before`.
    pub fn learn(&mut self, before: &Self, after: &Self) {
        let add = |own: &mut (f64, f64), before: (f64, f64), after: (f64, f64)| {
            *own = (own.0 + (after.0 - before.0), own.1 + (after.1 - before.1));
        };
        for (side, &after) in &after.by_side {
            add(self.by_side.entry(*side).or_default(), before.by_side.get(side).copied().unwrap_or_default(), after);
        }
        add(&mut self.overall, before.overall, after.overall);
    }

    /// The product of the rises expected on the two sides.
    fn score(&self, variable: usize, value: f64) -> f64 {
        let rise = |side: &Side| {
            let (sum, count) = self.by_side.get(&(variable, side.is_up)).unwrap_or(&self.overall);
            let idle = || IDLE_SHARE * self.overall.0.max(LEAST_RISE) / self.overall.1.max(1.0);
            side.distance() * if *sum > 0.0 { sum / count } else { idle() }
        };
        Side::both(variable, value).iter().map(rise).product()
    }

    /// The variable to split at, and its value. The LP's own solution is lost.
    pub fn choose(
        &mut self,
        master: &mut Master,
        value: f64,
        pivots: i32,
        cutoff: f64,
        clock: Clock,
    ) -> Result<Option<(usize, f64)>, Halt> {
        let candidates = sorted_by(fractional(master), |&(variable, at)| -self.score(variable, at));
        if candidates.len() > 1 {
            // One probe makes a variable's pseudo-costs reliable.
            let is_unknown = |(variable, _): &&(usize, f64)| !self.by_side.contains_key(&(*variable, true));
            let unknown: Vec<_> = candidates.iter().filter(is_unknown).take(PROBES).collect();
            // An infeasible side counts as a large rise, even before there is a cutoff.
            let ceiling = 2.0 * value.abs() + master.unit;
            for &(variable, at) in unknown {
                for side in Side::both(variable, at) {
                    let probed = master.probe(side.bounds(master), pivots, cutoff, clock)?;
                    self.record(side, probed.min(cutoff).min(ceiling) - value);
                }
            }
        }
        Ok(least_by(candidates, |&(variable, at)| -self.score(variable, at)))
    }
}

/// The fractional variables of the highest priority that has any, with their values.
fn fractional(master: &Master) -> impl Iterator<Item = (usize, f64)> {
    let priority = |variable: usize| match master.variables[variable].domain {
        Domain::Integer { priority }
            if (master.point[variable] - master.point[variable].round()).abs() > INTEGRALITY =>
        {
            Some(priority)
        }
        _ => None,
    };
    let highest = master.columns.iter().filter_map(|&variable| priority(variable)).max();
    let is_candidate = move |&&variable: &&usize| highest.is_some() && priority(variable) == highest;
    master.columns.iter().filter(is_candidate).map(|&variable| (variable, master.point[variable]))
}

/// A split that needs no solved LP: of the first integer variable that is still free.
pub fn any_split(master: &Master) -> Option<(usize, f64)> {
    master.columns.iter().filter(|&&variable| master.variables[variable].is_integer()).find_map(|&variable| {
        let (lower, upper) = master.bounds(variable);
        (upper - lower >= 1.0).then(|| (variable, 0.0_f64.clamp(lower, upper - 1.0).floor() + 0.5))
    })
}
