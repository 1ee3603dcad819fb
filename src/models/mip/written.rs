//! The program as its author wrote it, or a part of that. Its rows are made one by one, so they need never all be held.

use std::sync::Arc;

use hublab_core::milp::{Column, Milp};
use hublab_methods::linear::{Domain, Program, Row, Variable};

use super::units::Sizes;

/// Stands in a row for the bound that a semi-continuous variable lacks.
const NO_BOUND: f64 = 1e30;

#[derive(Clone)]
pub struct Written {
    pub milp: Arc<Milp>,
    /// Takes the place of the file's rows and bounds. The sizes are still those of the whole.
    pub part: Option<(Arc<Program>, Arc<Sizes>)>,
    /// The file's semi-continuous columns. Each has a switch after the file's variables, and two rows after its rows.
    pub semis: Arc<[(usize, Column)]>,
}

impl Written {
    pub fn new(milp: Arc<Milp>) -> Self {
        Self { semis: milp.columns().enumerate().filter(|own| own.1.is_semi).collect(), milp, part: None }
    }

    /// `program` has all the variables of this, and takes the switches for the file's own.
    pub fn part(&self, program: Program, sizes: Arc<Sizes>) -> Self {
        Self { milp: self.milp.clone(), part: Some((Arc::new(program), sizes)), semis: Arc::default() }
    }

    pub fn variables(&self, costs: &[f64]) -> Vec<Variable> {
        let mut variables = self.part.as_ref().map_or_else(|| self.file_variables(), |part| part.0.variables.clone());
        variables.iter_mut().zip(costs).for_each(|(variable, &cost)| variable.cost = cost);
        variables
    }

    fn file_variables(&self) -> Vec<Variable> {
        let variables = Vec::with_capacity(self.milp.column_count() + self.semis.len());
        let mut program = Program { variables, ..Program::default() };
        for (index, Column { lower, upper, is_integer, is_semi, .. }) in self.milp.columns().enumerate() {
            let domain = if is_integer { Domain::Integer { priority: 0 } } else { Domain::Continuous };
            program.add("x", &[index], 0.0, if is_semi { upper.max(0.0) } else { upper }, domain);
            program.variables[index].lower = if is_semi { lower.min(0.0) } else { lower };
        }
        self.semis.iter().for_each(|semi| _ = program.binary("switch", &[semi.0], 0.0, 0));
        program.variables
    }

    pub fn rows(&self) -> impl Iterator<Item = Row> {
        let file = self.part.is_none().then(|| self.milp.rows()).into_iter().flatten();
        let switches = (self.milp.column_count()..).zip(&*self.semis).flat_map(|(switch, &(index, column))| {
            [
                Row::at_least([(index, 1.0), (switch, -column.lower.max(-NO_BOUND))], 0.0),
                Row::at_most([(index, 1.0), (switch, -column.upper.min(NO_BOUND))], 0.0),
            ]
        });
        let part = self.part.iter().flat_map(|part| part.0.rows.iter().cloned());
        file.map(|(lower, terms, upper)| Row { terms: terms.collect(), lower, upper }).chain(switches).chain(part)
    }
}
