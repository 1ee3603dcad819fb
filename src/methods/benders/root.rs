//! The root of the tree: cuts until the LP's bound stalls, while the gap eliminates variables.

use super::master::{Bounds, Master, Pressure};
use super::oracle::{ASSUMED_GAP, Oracle};
use super::{Halt, LinearBound, Strategy, stabilisation};

/// The LP is rebuilt once one column in this many is eliminated: sooner keeps it smaller, but rebuilds more often.
const COMPACT_ONE_IN: usize = 10;

/// The root's prices, kept so that each better solution can eliminate more.
pub struct Prices {
    pub value: f64,
    point: Vec<f64>,
    pressures: Vec<Pressure>,
    linear: LinearBound,
}

/// Reduced-cost fixing: the bounds that follow when moving a variable off its value would cost more than `slack`.
pub fn fixings(pressures: &[Pressure], slack: f64) -> impl Iterator<Item = Bounds> {
    pressures.iter().filter(move |pressure| pressure.rise.abs() > slack && pressure.value.is_finite()).map(
        |&Pressure { variable, value, rise }| {
            if rise > 0.0 { (variable, f64::NEG_INFINITY, value) } else { (variable, value, f64::INFINITY) }
        },
    )
}

impl Prices {
    fn of(master: &Master, value: f64) -> Self {
        Self { value, point: master.point.clone(), pressures: master.pressures(), linear: master.linear_bound() }
    }

    /// Of a node just solved to `value`. Its linear bound charges for leaving out what the node has chosen.
    pub fn of_node(master: &Master, value: f64) -> Self {
        let mut prices = Self::of(master, value);
        let is_chosen =
            |&&variable: &&usize| master.variables[variable].is_integer() && master.bounds(variable) == (1.0, 1.0);
        for &variable in master.columns.iter().filter(is_chosen) {
            prices.linear.constant += value.abs();
            prices.linear.costs[variable] -= value.abs();
        }
        prices
    }

    /// Marks what is zero in the node that they are from as eliminated, and returns the new bounds among that.
    pub fn eliminate_in_node<S: Clone + Send>(&self, master: &Master, oracle: &mut Oracle<'_, S>) -> Vec<Bounds> {
        let is_zero = |variable: usize| master.bounds(variable) == (0.0, 0.0);
        master.columns.iter().for_each(|&variable| oracle.is_eliminated[variable] |= is_zero(variable));
        let priced_out =
            fixings(&self.pressures, oracle.cutoff() - self.value).filter(|own| own.2 == 0.0).map(|own| own.0);
        let mut gone =
            Vec::from_iter(priced_out.filter(|&variable| !is_zero(variable) && master.bounds(variable).0 == 0.0));
        gone.iter().for_each(|&variable| oracle.is_eliminated[variable] = true);
        gone.extend(oracle.eliminate(&self.linear, &self.point));
        gone.iter().for_each(|&variable| oracle.is_eliminated[variable] = true);
        gone.into_iter().map(|variable| (variable, 0.0, 0.0)).collect()
    }

    /// Tightens the tree's bounds, which take effect at the next `Master::restrict`.
    pub fn eliminate<S: Clone + Send>(&self, master: &mut Master, oracle: &mut Oracle<'_, S>) {
        if !oracle.options.elimination || oracle.best().is_infinite() {
            return;
        }
        let by_model = oracle.eliminate(&self.linear, &self.point).into_iter().map(|variable| (variable, 0.0, 0.0));
        for (index, lower, upper) in fixings(&self.pressures, oracle.cutoff() - self.value).chain(by_model) {
            let variable = &mut master.variables[index];
            (variable.lower, variable.upper) = (variable.lower.max(lower), variable.upper.min(upper));
            oracle.is_eliminated[index] = variable.upper == 0.0 && variable.lower == 0.0;
        }
        let gone = master.columns.iter().filter(|&&variable| oracle.is_eliminated[variable]).count();
        if COMPACT_ONE_IN * gone >= master.columns.len() && gone < master.columns.len() {
            master.compact(&oracle.is_eliminated);
        }
    }
}

/// `None` if the root alone settles the instance. It leaves the `first` LP's value, which no cut has raised.
pub fn solve<S: Clone + Send>(
    master: &mut Master,
    oracle: &mut Oracle<'_, S>,
    first: &mut Option<f64>,
) -> Result<Option<Prices>, Halt> {
    let Strategy { stall, stalls: [stalls_in_out, stalls_allowed], .. } = oracle.strategy;
    let is_stabilised = oracle.options.pareto_cuts && oracle.strategy.is_stabilised;
    if is_stabilised {
        stabilisation::solve(master, oracle)?;
    }
    let mut in_out = if oracle.options.pareto_cuts && !is_stabilised { oracle.strategy.in_out[0] } else { 0.0 };
    let (mut previous, mut stalls) = (f64::NEG_INFINITY, 0);
    loop {
        let is_consistent = master.restrict(std::iter::empty());
        let value = if is_consistent { master.solve(oracle.cutoff(), oracle.tracker.clock())? } else { None };
        let Some(value) = value else {
            oracle.tracker.raise_bound(f64::INFINITY);
            return Ok(None);
        };
        first.get_or_insert(value);
        let prices = Prices::of(master, value);
        oracle.try_solution(&prices.point);
        oracle.tracker.raise_bound(value);
        if oracle.closes(value) {
            return Ok(None);
        }
        prices.eliminate(master, oracle);

        let gap = if oracle.best().is_finite() { oracle.gap_above(value) } else { ASSUMED_GAP * value.abs() };
        stalls = if value - previous <= stall * gap { stalls + 1 } else { 0 };
        previous = value;
        if stalls >= stalls_allowed && in_out == 0.0 {
            return Ok(Some(prices));
        }
        // Separate an inner point while that helps, and from then on the LP's own.
        let mut cuts = if stalls < stalls_in_out && in_out > 0.0 {
            oracle.cuts(&prices.point, value, in_out)?
        } else {
            Vec::new()
        };
        if cuts.is_empty() {
            in_out = 0.0;
            cuts = oracle.cuts(&prices.point, value, in_out)?;
        }
        if cuts.is_empty() {
            return Ok(Some(prices));
        }
        oracle.move_core(&prices.point);
        master.add_cuts(cuts);
    }
}
