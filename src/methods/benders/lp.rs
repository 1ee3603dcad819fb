//! The solver of a master's LP: the dual simplex for a small one, where HiGHS spends most of a solve in setting out.

use super::master::Bounds;
use crate::Clock;
use crate::linear::{Basis, Dual, Highs, Row, Variable, Verdict, Workspace};

/// The objective passes the cutoff by this much before the dual simplex stops, since its costs are perturbed.
const CUTOFF_MARGIN: f64 = 1e-4;

pub enum Lp {
    Own(Box<Own>),
    Highs(Highs),
}

pub struct Own {
    dual: Dual,
    /// The columns', and then the rows' sides.
    bounds: Vec<[f64; 2]>,
    offset: f64,
    work: Workspace,
}

impl Lp {
    pub fn own(variables: &[Variable], offset: f64) -> Self {
        let dual = Dual::new(variables.iter().map(|variable| variable.cost), &[]);
        let bounds = variables.iter().map(|variable| [variable.lower, variable.upper]).collect();
        Self::Own(Box::new(Own { dual, bounds, offset, work: Workspace::default() }))
    }

    pub fn highs(variables: &[Variable], offset: f64, is_careful: bool) -> Self {
        let mut highs = Highs::new(variables, offset, 1.0, false);
        highs.set("presolve", "off");
        // Steepest-edge weights would be rebuilt after every change of rows.
        highs.set("simplex_dual_edge_weight_strategy", 1);
        if is_careful {
            highs.take_care();
        }
        Self::Highs(highs)
    }

    pub fn add_rows<'a>(&mut self, rows: impl Iterator<Item = &'a Row> + Clone, column: impl Fn(usize) -> usize) {
        match self {
            Self::Own(own) => {
                own.bounds.extend(rows.clone().map(|row| [row.lower, row.upper]));
                own.dual.add_rows(rows, column);
            }
            Self::Highs(highs) => highs.add_rows(rows, column),
        }
    }

    pub fn delete_rows(&mut self, is_deleted: impl Fn(usize) -> bool) {
        match self {
            Self::Own(own) => {
                let mut rows = 0..;
                own.bounds.extract_if(own.dual.column_count().., |_| rows.next().is_some_and(&is_deleted)).count();
                own.dual.delete_rows(is_deleted);
            }
            Self::Highs(highs) => highs.delete_rows(is_deleted),
        }
    }

    /// By column.
    pub fn set_bounds(&mut self, changes: &[Bounds]) {
        match self {
            Self::Own(own) => changes.iter().for_each(|&(column, lower, upper)| own.bounds[column] = [lower, upper]),
            Self::Highs(highs) => highs.set_bounds(changes),
        }
    }

    pub fn basis(&mut self) -> Basis {
        match self {
            Self::Own(own) => Basis::from_flags(&own.dual.basis(), own.dual.column_count()),
            Self::Highs(highs) => highs.basis(),
        }
    }

    pub fn set_basis(&mut self, basis: &Basis) {
        match self {
            Self::Own(own) => own.dual.set_basis(&basis.flags()),
            Self::Highs(highs) => highs.set_basis(basis),
        }
    }

    pub fn solve(&mut self, is_scaled: bool, cutoff: f64, clock: Clock) -> Verdict {
        match self {
            Self::Own(own) => {
                own.dual.cutoff = cutoff - own.offset + CUTOFF_MARGIN;
                let verdict = own.dual.solve(&own.bounds, &mut own.work, clock);
                own.dual.refine();
                if verdict == Verdict::Failed && clock.is_up() { Verdict::TimeLimit } else { verdict }
            }
            Self::Highs(highs) => {
                highs.set("objective_bound", cutoff);
                highs.set("simplex_scale_strategy", if is_scaled { 2 } else { 0 });
                highs.solve(clock.remaining())
            }
        }
    }

    /// The verdict and the objective after some pivots.
    pub fn probe(&mut self, pivots: i32, is_scaled: bool, cutoff: f64, clock: Clock) -> (Verdict, f64) {
        match self {
            Self::Own(own) => {
                let Own { dual, bounds, offset, work } = &mut **own;
                let before = dual.snapshot();
                dual.most_pivots = pivots as usize;
                let probed = (dual.solve(bounds, work, clock), *offset + dual.objective());
                dual.most_pivots = usize::MAX;
                dual.restore(&before);
                probed
            }
            Self::Highs(highs) => {
                highs.set("simplex_iteration_limit", pivots);
                let verdict = self.solve(is_scaled, cutoff, clock);
                let Self::Highs(highs) = self else { return (verdict, f64::NAN) };
                let objective = highs.objective();
                highs.set("simplex_iteration_limit", i32::MAX);
                (verdict, objective)
            }
        }
    }

    pub fn values(&self) -> Vec<f64> {
        match self {
            Self::Own(own) => own.dual.values[..own.dual.column_count()].to_vec(),
            Self::Highs(highs) => highs.values(),
        }
    }

    pub fn duals(&self) -> Vec<f64> {
        match self {
            Self::Own(own) => own.dual.duals(),
            Self::Highs(highs) => highs.duals(),
        }
    }

    pub fn dual_ray(&mut self) -> Vec<f64> {
        match self {
            Self::Own(own) => own.dual.ray(),
            Self::Highs(highs) => highs.dual_ray(),
        }
    }
}
