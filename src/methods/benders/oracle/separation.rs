//! One round of cuts: asking for them, scaling them, and keeping those that are worth a row.

use super::{Oracle, between};
use crate::benders::master::VIOLATION;
use crate::benders::{Cut, Halt};
use crate::linear::Row;
use crate::positive_or_one;

/// A cut must be violated by this much of its even share of the gap: weaker ones slow the LP more than they lift it.
const WORTHWHILE: f64 = 0.01;
/// A fractional node of an arbitrary program gets a round if the usual shortfall is twice its gap, or so many had none.
const MOST_SKIPPED: u32 = 20;
const TELLING_SHORTFALL: f64 = 2.0;
/// The weight of the last round in the usual shortfall.
const RECENCY: f64 = 0.2;

impl<S: Clone> Oracle<'_, S> {
    /// One Benders iteration: the cuts that `point` violates by a worthwhile part of the gap above `bound`.
    ///
    /// With `in_out` above zero, the subproblems are solved that far towards the core, which damps the master's swings.
    ///
    /// That is the in-out separation of Ben-Ameur and Neto (2007).
    pub fn cuts(&mut self, point: &[f64], bound: f64, in_out: f64) -> Result<Vec<Row>, Halt> {
        let rows = self.separate(&between(point, &self.core, in_out), in_out > 0.0)?;
        if !self.is_integral(point) {
            let is_cut_off = rows[1].iter().any(|row| row.violation(point) > VIOLATION);
            let shortfall = if is_cut_off {
                self.best() - bound
            } else {
                self.precision.unit * rows[0].iter().map(|row| row.violation(point).max(0.0)).sum::<f64>()
            };
            self.shortfall = if self.shortfall.is_finite() {
                self.shortfall + RECENCY * (shortfall - self.shortfall)
            } else {
                shortfall
            };
        }
        Ok(self.violated(rows, point, bound))
    }

    /// Whether a round at a fractional node with this bound is likely to end it.
    pub fn is_worth_separating(&mut self, bound: f64) -> bool {
        let gap = self.best().min(self.hope) - bound;
        let is_due = !self.is_arbitrary
            || gap.is_infinite()
            || self.skipped >= MOST_SKIPPED
            || TELLING_SHORTFALL * gap <= self.shortfall;
        self.skipped = if is_due { 0 } else { self.skipped + 1 };
        is_due
    }

    /// The optimality cuts and the feasibility cuts that the subproblems give at `point`.
    pub fn separate(&mut self, point: &[f64], is_in_out: bool) -> Result<[Vec<Row>; 2], Halt> {
        let mut cuts = Vec::new();
        self.ask(point, is_in_out, |decomposition, query| decomposition.separate(query, &mut cuts));
        self.may_go_on()?;
        self.tracker.end_iteration();
        self.outlook.iter_mut().for_each(|outlook| outlook.spent += 1.0);

        let (mut optimality, mut feasibility): (Vec<Row>, Vec<Row>) = (Vec::new(), Vec::new());
        for cut in cuts {
            match cut {
                Cut::Optimality { theta, constant, terms } => {
                    optimality.push(self.optimality_row(theta, constant, terms));
                }
                Cut::Feasibility(row) => feasibility.push(self.feasibility_row(row)),
                Cut::Failure => return Err(Halt::UNSETTLED),
            }
        }
        Ok([optimality, feasibility])
    }

    pub fn violated(
        &mut self,
        [mut optimality, mut feasibility]: [Vec<Row>; 2],
        point: &[f64],
        bound: f64,
    ) -> Vec<Row> {
        if !self.options.multi_cut && !optimality.is_empty() {
            let sum = self.single_cut(&optimality);
            // A large block may answer for its pieces alone, and their sum can hold at a design that is still underpriced.
            if !(self.is_arbitrary && self.is_integral(point)) || sum.violation(point) > VIOLATION {
                optimality = vec![sum];
            }
        }
        let gap = if self.is_integral(point) || self.best().is_infinite() {
            0.0
        } else {
            self.gap_above(bound) / self.precision.unit
        };
        let worthwhile = VIOLATION.max(WORTHWHILE * gap / optimality.len().max(1) as f64);
        optimality.retain(|row| row.violation(point) > 0.0);
        // Shortfalls that are each within the tolerance can add up to more than the gap of a proof.
        if gap == 0.0 && self.strategy.is_stabilised && optimality.iter().all(|row| row.violation(point) <= worthwhile)
        {
            optimality = vec![self.single_cut(&optimality)];
        }
        optimality.retain(|row| row.violation(point) > worthwhile);
        feasibility.retain(|row| row.violation(point) > VIOLATION);
        self.added = [self.added[0] + optimality.len(), self.added[1] + feasibility.len()];
        optimality.append(&mut feasibility);
        optimality
    }

    /// The sum of the rows. Of several on one θ, it takes the last.
    fn single_cut(&self, rows: &[Row]) -> Row {
        let mut rows = Vec::from_iter(rows.iter().rev());
        rows.dedup_by_key(|row| row.terms.iter().map(|term| term.0).find(|&variable| self.is_theta[variable]));
        let lower = rows.iter().map(|row| row.lower).sum();
        Row::at_least(rows.into_iter().flat_map(|row| row.terms.iter().copied()), lower)
    }

    fn optimality_row(&self, theta: usize, constant: f64, terms: Vec<(usize, f64)>) -> Row {
        let unit = self.precision.unit;
        let kept = terms.into_iter().filter(|term| !self.is_eliminated[term.0]);
        Row::at_least(
            kept.map(|(variable, slope)| (variable, -slope / if self.is_theta[variable] { 1.0 } else { unit }))
                .chain([(theta, 1.0)]),
            constant / unit,
        )
    }

    fn feasibility_row(&self, mut row: Row) -> Row {
        row.terms.retain(|term| !self.is_eliminated[term.0]);
        // A row without terms holds or fails outright, whatever its unit.
        let largest_side = [row.lower, row.upper].into_iter().filter(|side| side.is_finite()).map(f64::abs).sum();
        row.scale(1.0 / positive_or_one(if row.terms.is_empty() { largest_side } else { row.largest_coefficient() }));
        row
    }
}
