//! A model's program as plain data, which can be written as MPS or LP.

use hublab_core::milp::{Column, Milp};

use super::Program;

impl Program {
    /// With its costs times `sense`, and maximised if that is negative.
    pub fn to_milp(&self, sense: f64) -> Milp {
        let columns = Vec::from_iter(self.variables.iter().map(|own| Column {
            cost: sense * own.cost,
            lower: own.lower,
            upper: own.upper,
            is_integer: own.is_integer(),
            is_semi: false,
        }));
        let names = self.variables.iter().map(ToString::to_string).collect();
        let row_names = (0..self.all_rows().count()).map(|index| format!("r{index}")).collect();
        let rows = self.all_rows().map(|row| (row.lower, row.terms.iter().copied(), row.upper));
        let mut milp = Milp::new(names, &columns, row_names, rows);
        (milp.constant, milp.is_maximized) = (sense * self.offset, Some(sense < 0.0));
        milp
    }
}
