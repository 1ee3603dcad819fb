//! Solvers side by side on the same instances.

use std::collections::HashMap;

use super::runs::{Runs, group_name};
use crate::experiment::expression::Expression;

pub struct Paired {
    pub solvers: Vec<String>,
    /// Each instance's name, and for each solver its value with lower as better.
    ///
    /// It is `None` where the solver did not run, and infinite where one of its runs found nothing.
    pub blocks: Vec<(String, Vec<Option<f64>>)>,
}

impl Paired {
    /// With no `block_keys`, each instance is a block. Blocks where no solver has a value are left out.
    pub fn new(
        runs: &Runs<'_>,
        rows: &[usize],
        solver_keys: &[Expression],
        block_keys: &[Expression],
        value: &Expression,
    ) -> Self {
        let experiment = &runs.study.experiment;
        let sense = if value.columns().contains(&"objective") { experiment.sense() } else { 1.0 };
        let solvers = runs.group(rows, solver_keys);
        let solver_of: HashMap<usize, usize> = solvers
            .iter()
            .enumerate()
            .flat_map(|(index, group)| group.1.iter().map(move |&row| (row, index)))
            .collect();
        let groups: Vec<(String, Vec<usize>)> = if block_keys.is_empty() {
            let by_instance = rows.chunk_by(|&a, &b| runs[a].job.instance == runs[b].job.instance);
            by_instance.map(|rows| (experiment.instances[runs[rows[0]].job.instance].label(), rows.to_vec())).collect()
        } else {
            runs.group(rows, block_keys)
                .into_iter()
                .map(|(values, rows)| (group_name(block_keys, &values), rows))
                .collect()
        };
        let block = |(name, rows): (String, Vec<usize>)| {
            let mut own = vec![Vec::new(); solvers.len()];
            rows.iter().for_each(|row| own[solver_of[row]].push(*row));
            let cell = |rows: &Vec<usize>| {
                let number =
                    value.evaluate(runs, rows).number().filter(|_| rows.iter().all(|&row| !runs[row].is_missing()));
                (!rows.is_empty()).then_some(number.map_or(f64::INFINITY, |number| sense * number))
            };
            let cells: Vec<Option<f64>> = own.iter().map(cell).collect();
            cells.iter().flatten().any(|cell| cell.is_finite()).then_some((name, cells))
        };
        Self {
            blocks: groups.into_iter().filter_map(block).collect(),
            solvers: solvers.iter().map(|group| group_name(solver_keys, &group.0)).collect(),
        }
    }

    /// The first solver's value less the second's, on each instance that both ran. Rounding noise is zero.
    pub fn differences(&self, first: usize, second: usize) -> Vec<(&str, f64)> {
        let difference =
            |a: f64, b: f64| if a == b || (a - b).abs() <= 1e-9 * a.abs().min(b.abs()).max(1.0) { 0.0 } else { a - b };
        self.blocks
            .iter()
            .filter_map(|(name, cells)| Some((name.as_str(), difference(cells[first]?, cells[second]?))))
            .collect()
    }
}
