//! Bounds that the rows imply, and big-Ms cut down to them (Savelsbergh 1994).

use std::borrow::Borrow;
use std::collections::BTreeSet;

use hublab_methods::linear::{Program, Row, Variable};

use super::check::{self, LAST_DIGITS};
use super::units::{INFINITE, Sizes, root};

/// A continuous bound is loosened by only this share of the numbers involved: a big-M of 18 plus a tolerance misleads HiGHS.
const LAST_BITS: f64 = 1e-14;
/// Conflicts and integers' bounds leave this share, and `SLACK`, so that they exclude nothing that the checker passes.
const ROUNDING: f64 = 1e-9;
const SLACK: f64 = 1e-6;
/// A coefficient is changed only if that takes this share off it.
const WORTHWHILE: f64 = 0.01;
/// A big-M that could shrink below this share of an ordinary term becomes one, as the rest may be rounding.
const LEAST_EXCESS: f64 = 1e-3;
/// A wider bound is left implied, as HiGHS counts an integer's values in 32 bits.
const WIDEST_INTEGER: f64 = 1e7;

pub enum Conflict {
    Row(usize),
    Variable(usize),
}

/// The least activity of `sign` times a row: its finite part, how many terms have no bound, and the size of the rest.
fn least_activity(row: &Row, sign: f64, bounds: &[(f64, f64)]) -> (f64, usize, f64) {
    row.terms.iter().fold((0.0, 0, 0.0), |(sum, unbounded, size), &(variable, coefficient)| {
        let least = least_term(sign * coefficient, bounds[variable]);
        if least.is_finite() { (sum + least, unbounded, size + least.abs()) } else { (sum, unbounded + 1, size) }
    })
}

pub fn least_term(coefficient: f64, (lower, upper): (f64, f64)) -> f64 {
    coefficient * if coefficient > 0.0 { lower } else { upper }
}

/// Each finite side of a row, as the sign that makes it an upper one and its value then.
pub fn sides(row: &Row) -> impl Iterator<Item = (f64, f64)> + use<> {
    [(1.0, row.upper), (-1.0, -row.lower)].into_iter().filter(|side| side.1.is_finite())
}

/// Tightens the integers' bounds in place. Returns all the implied bounds.
pub fn imply_bounds<Rows: Iterator<Item: Borrow<Row>>>(
    variables: &mut [Variable],
    rows: impl Fn() -> Rows,
    passes: usize,
) -> (Vec<(f64, f64)>, Option<Conflict>) {
    let whole = |(lower, upper): (f64, f64)| ((lower - SLACK).ceil() + 0.0, (upper + SLACK).floor());
    for variable in variables.iter_mut().filter(|variable| variable.is_integer()) {
        (variable.lower, variable.upper) = whole((variable.lower, variable.upper));
    }
    let mut bounds: Vec<(f64, f64)> = variables.iter().map(|variable| (variable.lower, variable.upper)).collect();
    let crossed = |bounds: &[(f64, f64)]| bounds.iter().position(|own| own.0 > own.1 + SLACK + ROUNDING * own.1.abs());
    for _ in 0..passes {
        if let Some(variable) = crossed(&bounds) {
            return (bounds, Some(Conflict::Variable(variable)));
        }
        let mut has_changed = false;
        for (index, row) in rows().enumerate() {
            let row = row.borrow();
            for (sign, side) in sides(row) {
                let (least, unbounded, size) = least_activity(row, sign, &bounds);
                let [tight, room] = [LAST_BITS, ROUNDING].map(|share| side - least + share * (size + side.abs()));
                if unbounded == 0 && room < -SLACK * row.largest_coefficient().min(1.0) {
                    return (bounds, Some(Conflict::Row(index)));
                }
                for &(variable, coefficient) in row.terms.iter().filter(|_| unbounded <= 1) {
                    let (coefficient, old) = (sign * coefficient, bounds[variable]);
                    let own = least_term(coefficient, old);
                    if own.is_finite() == (unbounded == 0) {
                        let is_integer = variables[variable].is_integer();
                        let room = if is_integer { room + SLACK * coefficient.abs().min(1.0) } else { tight };
                        let limit = if own.is_finite() { room.max(0.0) + own } else { room } / coefficient;
                        if limit.abs() >= INFINITE {
                            continue;
                        }
                        let new = if coefficient > 0.0 { (old.0, old.1.min(limit)) } else { (old.0.max(limit), old.1) };
                        bounds[variable] = if is_integer { whole(new) } else { new };
                        has_changed |= bounds[variable].1 - bounds[variable].0 < (1.0 - WORTHWHILE) * (old.1 - old.0)
                            || bounds[variable].0.is_finite() != old.0.is_finite()
                            || bounds[variable].1.is_finite() != old.1.is_finite();
                    }
                }
            }
        }
        if !has_changed {
            break;
        }
    }
    if let Some(variable) = crossed(&bounds) {
        return (bounds, Some(Conflict::Variable(variable)));
    }
    for (own, &(lower, upper)) in variables.iter_mut().zip(&bounds).filter(|own| own.0.is_integer()) {
        own.lower = if lower > -WIDEST_INTEGER { lower } else { own.lower };
        own.upper = if upper < WIDEST_INTEGER { upper } else { own.upper };
    }
    (bounds, None)
}

/// Where one value of a binary makes the row idle with room to spare, that room is taken off its coefficient.
/// True if there was any.
pub fn shrink_big_ms(row: &mut Row, variables: &[Variable], bounds: &[(f64, f64)], sizes: &Sizes) -> bool {
    let is_binary = |at: usize| variables[at].is_integer() && (variables[at].lower, variables[at].upper) == (0.0, 1.0);
    let mut sides = sides(row);
    let (Some((sign, side)), None) = (sides.next(), sides.next()) else { return false };
    if !row.terms.iter().any(|term| is_binary(term.0)) {
        return false;
    }
    let ordinary = sizes.ordinary_term(row, variables);
    let (negated, unbounded, size) = least_activity(row, -sign, bounds);
    // By how much the row can be broken at most. Shrinking one coefficient leaves that as it is.
    let excess = -negated - side + 4.0 * f64::EPSILON * (size + side.abs());
    let excess = if excess < LEAST_EXCESS * ordinary { ordinary } else { excess };
    let (mut taken, mut given, mut has_shrunk) = (0.0, 0.0, false);
    let is_big = |term: &&mut (usize, f64)| is_binary(term.0) && excess < (1.0 - WORTHWHILE) * term.1.abs();
    for (_, coefficient) in row.terms.iter_mut().filter(|_| unbounded == 0).filter(is_big) {
        if sign * *coefficient > 0.0 {
            (taken, given) = (taken + coefficient.abs(), given + excess);
        }
        (*coefficient, has_shrunk) = (excess.copysign(*coefficient), true);
    }
    *(if sign > 0.0 { &mut row.upper } else { &mut row.lower }) = sign * (difference(side, taken) + given);
    has_shrunk
}

/// Where the two cancel, without the digits that are left of their rounding: 1e10 + 0.3 less 1e10 is 0.3.
fn difference(side: f64, taken: f64) -> f64 {
    let (rest, steps) = (side - taken, 10.0_f64.powf(-(LAST_DIGITS * taken.abs()).log10().floor()));
    match rest.abs() {
        INFINITE.. => f64::INFINITY.copysign(rest),
        size if size < WORTHWHILE * taken.abs() && steps >= 1.0 && steps.is_finite() => (rest * steps).round() / steps,
        _ => rest,
    }
}

/// The integers that may run beyond what solvers can count, in a program that has been tightened. A huge side takes the
/// variables of its row there unless a bound stops them, and those take the variables of their other rows.
pub fn far_integers(variables: &[Variable], rows: impl Iterator<Item = Row>, sizes: &Sizes) -> Vec<usize> {
    let far = |at: usize| WIDEST_INTEGER * if variables[at].is_integer() { 1.0 } else { sizes.ordinary[at] };
    let is_wide = |&at: &usize| {
        let Variable { lower, upper, .. } = variables[at];
        lower < upper && upper.max(-lower) >= far(at)
    };
    let (mut parents, mut driven) = (Vec::from_iter(0..variables.len()), Vec::new());
    for row in rows {
        let mut group = None;
        for &(at, coefficient) in row.terms.iter().filter(|term| is_wide(&term.0)) {
            let own = root(&mut parents, at);
            parents[own] = *group.get_or_insert(own);
            driven.extend(sides(&row).any(|side| side.1.abs() >= far(at) * coefficient.abs()).then_some(at));
        }
    }
    let driven = BTreeSet::from_iter(driven.into_iter().map(|at| root(&mut parents, at)));
    (0..variables.len()).filter(|&at| variables[at].is_integer() && driven.contains(&root(&mut parents, at))).collect()
}

/// Moves the terms of the fixed integers to the rows' sides, and drops the rows that they meet alone.
pub fn substitute_fixed(Program { variables, rows, .. }: &mut Program) {
    let is_fixed = |at: usize| variables[at].is_integer() && variables[at].lower == variables[at].upper;
    rows.retain_mut(|row| {
        let fixed = row.terms.extract_if(.., |term| is_fixed(term.0));
        let (taken, tolerance) = check::measure(fixed, |at| variables[at].lower, |_| true);
        (row.lower, row.upper) = (difference(row.lower, taken), difference(row.upper, taken));
        !row.terms.is_empty() || row.violation(&[]) > tolerance
    });
}
