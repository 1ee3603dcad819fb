//! Bound propagation: what fixing one variable leaves the others, with a trail to take it back.

use hublab_methods::linear::{Row, Variable};

use super::tightening::{least_term, sides};

const TOLERANCE: f64 = 1e-7;
/// A continuous variable's range must shrink by this share to be worth passing on.
const WORTHWHILE: f64 = 0.1;
/// Rows that one fixing may visit, beyond their number: wide integers can creep on for ever.
const SPARE_VISITS: usize = 100;

/// One side of a row, as `Σ terms ≤ side`.
struct Constraint {
    terms: Vec<(usize, f64)>,
    side: f64,
    /// The most that one term can vary. With more room than this, it implies nothing.
    swing: f64,
}

/// The finite part of a least activity, and how many terms have no bound.
type Activity = (f64, u32);

/// A place on the trail.
#[derive(Clone, Copy, Default)]
pub struct Mark(usize, usize);

pub struct Propagator {
    constraints: Vec<Constraint>,
    activities: Vec<Activity>,
    by_variable: Vec<Vec<(u32, f64)>>,
    pub bounds: Vec<(f64, f64)>,
    is_integer: Vec<bool>,
    queue: Vec<u32>,
    is_queued: Vec<bool>,
    old_bounds: Vec<(usize, (f64, f64))>,
    old_activities: Vec<(u32, Activity)>,
}

fn shift(activity: &mut Activity, term: f64, is_added: bool) {
    match (term.is_finite(), is_added) {
        (true, true) => activity.0 += term,
        (true, false) => activity.0 -= term,
        (false, true) => activity.1 += 1,
        (false, false) => activity.1 -= 1,
    }
}

impl Propagator {
    pub fn new(variables: &[Variable]) -> Self {
        Self {
            constraints: Vec::new(),
            activities: Vec::new(),
            by_variable: vec![Vec::new(); variables.len()],
            bounds: variables.iter().map(|variable| (variable.lower, variable.upper)).collect(),
            is_integer: variables.iter().map(Variable::is_integer).collect(),
            queue: Vec::new(),
            is_queued: Vec::new(),
            old_bounds: Vec::new(),
            old_activities: Vec::new(),
        }
    }

    /// Nothing may be fixed at the time.
    pub fn add(&mut self, row: &Row) {
        for (sign, side) in sides(row) {
            let terms: Vec<(usize, f64)> = row.terms.iter().map(|term| (term.0, sign * term.1)).collect();
            let (mut activity, mut swing) = ((0.0, 0), 0.0_f64);
            for &(variable, coefficient) in &terms {
                shift(&mut activity, least_term(coefficient, self.bounds[variable]), true);
                swing = swing.max(coefficient.abs() * (self.bounds[variable].1 - self.bounds[variable].0));
                self.by_variable[variable].push((self.constraints.len() as u32, coefficient));
            }
            self.constraints.push(Constraint { terms, side, swing });
            self.activities.push(activity);
            self.is_queued.push(false);
        }
    }

    pub fn mark(&self) -> Mark {
        Mark(self.old_bounds.len(), self.old_activities.len())
    }

    pub fn undo(&mut self, Mark(bounds, activities): Mark) {
        self.old_bounds.drain(bounds..).rev().for_each(|(variable, old)| self.bounds[variable] = old);
        self.old_activities.drain(activities..).rev().for_each(|(index, old)| self.activities[index as usize] = old);
    }

    /// False, with nothing changed, if that breaks a row.
    pub fn restrict(&mut self, variable: usize, bounds: (f64, f64)) -> bool {
        let mark = self.mark();
        self.change(variable, bounds);
        let (mut visits, mut is_consistent) = (self.constraints.len() + SPARE_VISITS, true);
        while let Some(index) = self.queue.pop() {
            self.is_queued[index as usize] = false;
            visits = visits.saturating_sub(1);
            is_consistent = is_consistent && (visits == 0 || self.visit(index as usize));
        }
        if !is_consistent {
            self.undo(mark);
        }
        is_consistent
    }

    fn change(&mut self, variable: usize, new: (f64, f64)) {
        let old = std::mem::replace(&mut self.bounds[variable], new);
        self.old_bounds.push((variable, old));
        for &(index, coefficient) in &self.by_variable[variable] {
            let [before, after] = [old, new].map(|bounds| least_term(coefficient, bounds));
            if before != after {
                let (activity, constraint) = (&mut self.activities[index as usize], &self.constraints[index as usize]);
                self.old_activities.push((index, *activity));
                shift(activity, before, false);
                shift(activity, after, true);
                let may_imply = activity.1 <= 1 && constraint.side - activity.0 < constraint.swing - TOLERANCE;
                if may_imply && !std::mem::replace(&mut self.is_queued[index as usize], true) {
                    self.queue.push(index);
                }
            }
        }
    }

    fn visit(&mut self, index: usize) -> bool {
        let ((least, unbounded), side) = (self.activities[index], self.constraints[index].side);
        let room = side - least + TOLERANCE * (1.0 + side.abs() * 1e-3);
        if unbounded == 0 && room < 0.0 {
            return false;
        }
        for at in 0..self.constraints[index].terms.len() {
            let (variable, coefficient) = self.constraints[index].terms[at];
            let ((lower, upper), is_integer) = (self.bounds[variable], self.is_integer[variable]);
            let own = least_term(coefficient, (lower, upper));
            if own.is_finite() != (unbounded == 0) || (own.is_finite() && coefficient.abs() * (upper - lower) <= room) {
                continue;
            }
            let limit = (room + if own.is_finite() { own } else { 0.0 }) / coefficient;
            let new = match (coefficient > 0.0, is_integer) {
                (true, true) => (lower, upper.min(limit.floor())),
                (true, false) => (lower, upper.min(limit)),
                (false, true) => (lower.max(limit.ceil()), upper),
                (false, false) => (lower.max(limit), upper),
            };
            let is_bounded_now = new.0.is_finite() != lower.is_finite() || new.1.is_finite() != upper.is_finite();
            let is_narrower = upper - lower > 1e3 * TOLERANCE && new.1 - new.0 < (1.0 - WORTHWHILE) * (upper - lower);
            if new.0 > new.1 {
                return false;
            } else if new != (lower, upper) && (is_integer || is_bounded_now || is_narrower) {
                self.change(variable, new);
            }
        }
        true
    }
}
