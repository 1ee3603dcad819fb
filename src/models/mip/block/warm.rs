//! An LP that is solved again and again under other bounds: by the dual simplex where that suits, and else by HiGHS.

use std::cell::RefCell;

use hublab_methods::Clock;
use hublab_methods::linear::{Dual, Highs, Row, Variable, Verdict, Workspace};

use super::Limits;

/// The dual simplex holds its inverse in full, which pays while that has no more than this many cells for each term.
const CELLS_FOR_A_TERM: usize = 100;
const MOST_CELLS: usize = 4 << 20;

thread_local! {
    static WORKSPACE: RefCell<(Workspace, Vec<[f64; 2]>)> = RefCell::default();
}

pub enum Warm {
    /// With the number of its columns, of which those beyond the block's own are elastic.
    Own(Box<Dual>, usize),
    /// With the limits that it was last given.
    Highs(Highs, [Vec<[f64; 2]>; 2]),
}

fn changes(old: &mut Vec<[f64; 2]>, new: &[[f64; 2]]) -> Vec<(usize, f64, f64)> {
    let changed = new.iter().enumerate().filter(|&(at, own)| old.get(at) != Some(own));
    let changes = changed.map(|(at, own)| (at, own[0], own[1])).collect();
    new.clone_into(old);
    changes
}

impl Warm {
    pub fn new(variables: &[Variable], rows: &[Row], unit: f64, needs_highs: bool) -> Self {
        let (cells, terms) = (rows.len().pow(2), rows.iter().map(|row| row.terms.len()).sum::<usize>());
        if !needs_highs && cells <= MOST_CELLS.min(CELLS_FOR_A_TERM * terms) {
            return Self::Own(Box::new(Dual::new(variables.iter().map(|own| own.cost / unit), rows)), variables.len());
        }
        let mut highs = Highs::new(variables, 0.0, unit, false);
        highs.set("presolve", "off");
        highs.set("simplex_dual_edge_weight_strategy", 1);
        highs.set("primal_feasibility_tolerance", 1e-8);
        highs.add_rows(rows, |column| column);
        Self::Highs(highs, Default::default())
    }

    pub fn solve(&mut self, limits: &Limits, clock: Clock) -> Verdict {
        match self {
            Self::Own(dual, count) => WORKSPACE.with_borrow_mut(|(workspace, bounds)| {
                bounds.clone_from(&limits.bounds);
                bounds.resize(*count, [0.0, f64::INFINITY]);
                bounds.extend(&limits.sides);
                dual.solve(bounds, workspace, clock)
            }),
            Self::Highs(highs, [bounds, sides]) => {
                highs.set_bounds(&changes(bounds, &limits.bounds));
                highs.set_sides(&changes(sides, &limits.sides));
                highs.solve(clock.remaining())
            }
        }
    }

    /// By column, and by row.
    pub fn values_and_duals(&self) -> (Vec<f64>, Vec<f64>) {
        match self {
            Self::Own(dual, count) => (dual.values[..*count].to_vec(), dual.duals()),
            Self::Highs(highs, _) => highs.values_and_duals(),
        }
    }
}
