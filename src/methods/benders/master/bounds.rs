//! What the master's LP proves. No value or verdict of its solver is taken as it stands: each is recomputed from the duals.

use super::{Master, Pressure, Role};
use crate::benders::lp::Lp;
use crate::benders::{Halt, LinearBound};
use crate::linear::{Certificate, Row, Verdict};
use crate::{Clock, TYPICAL_OBJECTIVE};

/// Stands in for a missing upper bound where rounding leaves a reduced cost just below zero. No load, time or
/// θ of a restated instance gets this large.
const REACH: f64 = 32.0 * TYPICAL_OBJECTIVE;
/// How far below the cutoff, relatively, a recomputed bound may lie and still rule a node out.
const CUTOFF_SLACK: f64 = 1e-8;

impl Master {
    /// Solves the LP as it stands. What the duals do not bear out is solved again from nothing, with scaling.
    pub(super) fn certified_bound(&mut self, cutoff: f64, clock: Clock) -> Result<Option<f64>, Halt> {
        let (mut is_first, mut limit) = (true, cutoff);
        loop {
            self.count_solve();
            let verdict = self.lp.solve(self.is_careful || !is_first, limit / self.unit, clock);
            limit = f64::INFINITY;
            match verdict {
                Verdict::TimeLimit => return Err(Halt::Stopped),
                Verdict::Optimal => return Ok(Some(self.bound_from_duals())),
                Verdict::CutOff if self.bound_from_duals() >= cutoff - CUTOFF_SLACK * cutoff.abs() => return Ok(None),
                Verdict::Infeasible if self.is_shown_infeasible() => return Ok(None),
                Verdict::CutOff if self.chances > 0 => continue,
                _ if self.chances > 0 => self.chances = if is_first { self.chances - 1 } else { 0 },
                _ if !is_first => return Err(Halt::UNSETTLED),
                _ => {}
            }
            is_first = false;
            match &mut self.lp {
                Lp::Highs(highs) if !highs.is_broken() => highs.forget(),
                _ => self.load(),
            }
        }
    }

    fn certificate(&self, costs: Vec<f64>, multipliers: impl IntoIterator<Item = f64>) -> Certificate {
        let rows = self.rows.iter().map(|active| &active.row);
        Certificate::new(costs, rows.zip(multipliers), |variable| self.column_of[variable])
    }

    fn finite_bounds(&self, variable: usize) -> (f64, f64) {
        let ((lower, upper), own) = (self.bounds[variable], &self.variables[variable]);
        // A cheap integer can go as far as it takes to cost that much.
        let reach = REACH / if own.is_integer() && own.cost != 0.0 { own.cost.abs().min(1.0) } else { 1.0 };
        (
            if lower.is_finite() { lower } else { upper.min(0.0) - reach },
            if upper.is_finite() { upper } else { lower.max(0.0) + reach },
        )
    }

    fn bound_from_duals(&mut self) -> f64 {
        let costs = self.columns.iter().map(|&variable| self.variables[variable].cost).collect();
        let certificate = self.certificate(costs, self.lp.duals());
        let bound = self.offset + certificate.bound(|column| self.finite_bounds(self.columns[column]));
        self.reduced_costs = certificate.reduced_costs;
        bound * self.unit
    }

    /// By Farkas' lemma; or by one row alone, for which HiGHS gives no ray.
    fn is_shown_infeasible(&mut self) -> bool {
        let ray = self.lp.dual_ray();
        let certificate = self.certificate(vec![0.0; self.columns.len()], ray);
        let is_out_of_reach = |row: &Row| {
            let (least, most) = row.range(|variable| self.bounds[variable]);
            least > row.upper + f64::EPSILON.sqrt() || most < row.lower - f64::EPSILON.sqrt()
        };
        certificate.bound(|column| self.finite_bounds(self.columns[column])) > 0.0
            || self.rows.iter().any(|active| is_out_of_reach(&active.row))
    }

    /// What the last bound charges for moving each integer variable. The LP's bounds must be as they were then.
    pub fn pressures(&self) -> Vec<Pressure> {
        let priced = self.columns.iter().zip(&self.reduced_costs);
        let pressure = |(&variable, &cost): (&usize, &f64)| {
            let (lower, upper) = self.bounds[variable];
            Pressure { variable, value: if cost > 0.0 { lower } else { upper }, rise: cost * self.unit }
        };
        priced
            .filter(|&(&variable, &cost)| cost != 0.0 && self.variables[variable].is_integer())
            .map(pressure)
            .collect()
    }

    pub fn linear_bound(&self) -> LinearBound {
        let rows = self.rows.iter().zip(self.lp.duals()).filter(|(active, _)| active.role != Role::Lazy);
        let certificate = Certificate::new(
            self.variables.iter().map(|variable| variable.cost).collect(),
            rows.map(|(active, dual)| (&active.row, dual)),
            |variable| variable,
        );
        let (mut constant, mut costs) = (self.offset + certificate.constant(), certificate.reduced_costs);
        for (variable, cost) in self.variables.iter().zip(&mut costs).filter(|(variable, _)| !variable.is_integer()) {
            constant += *cost * if *cost < 0.0 { variable.upper.min(REACH) } else { variable.lower };
            *cost = 0.0;
        }
        LinearBound { constant: constant * self.unit, costs: costs.into_iter().map(|cost| cost * self.unit).collect() }
    }
}
