//! Solvers side by side on the same instances.

use std::collections::HashMap;

use super::runs::{Runs, group_name};
use crate::experiment::Direction;
use crate::expression::{Expression, Rows};
use crate::statistics::{differences, merge_ties, ties};

pub struct Paired {
    pub solvers: Vec<String>,
    pub blocks: Vec<Block>,
    scale: f64,
}

/// An instance, or a group of them.
pub struct Block {
    pub name: String,
    /// Each solver's value, with lower as better and ties made equal.
    ///
    /// It is `None` where the solver did not run or does not report the value, and infinite where it lost.
    pub cells: Vec<Option<f64>>,
    /// A run proved that there is no solution, and none found one.
    pub is_infeasible: bool,
}

impl Block {
    pub fn has_value(&self) -> bool {
        self.cells.iter().flatten().any(|cell| cell.is_finite())
    }
}

/// One solver's cell of a block. It also loses if no run meets the value's condition.
pub fn score(runs: &Runs<'_>, rows: &[usize], value: &Expression, direction: Direction) -> Option<f64> {
    let (number, audit) = runs.audited(|| value.number(runs, rows));
    let is_unreported = !(audit.lacking.is_empty() && audit.several.is_empty());
    runs.pass_on(audit);
    match number {
        _ if runs.lose(rows, value, direction) => Some(f64::INFINITY),
        Some(number) => Some(direction.sign() * number),
        None if is_unreported && rows.iter().any(|&row| runs[row].record.outcome.objective.is_some()) => None,
        None => Some(f64::INFINITY),
    }
}

/// What a test compares unless it is told: gaps, since raw differences would only say which instances are large.
///
/// Every gap to a reference of zero is 100%. Where that would hide a difference, objectives are compared after all.
pub fn default_value(runs: &Runs<'_>, rows: &[usize]) -> Expression {
    let hides_difference = |rows: &[usize]| {
        let objectives: Vec<f64> = rows
            .iter()
            .filter_map(|&row| runs[row].record.outcome.objective)
            .filter(|&objective| !ties(objective, 0.0))
            .collect();
        objectives.iter().any(|&objective| !ties(objective, objectives[0]))
            && runs.datum("reference", rows[0]).number() == Some(0.0)
    };
    let mut by_instance = runs.by_instance(rows);
    Expression::fixed(if by_instance.any(hides_difference) { "mean(objective)" } else { "mean(gap_percent)" })
}

impl Paired {
    /// With no `block_keys`, each instance is a block. The scores tie at `scale`.
    pub fn new(
        runs: &Runs<'_>,
        rows: &[usize],
        [solver_keys, block_keys]: [&[Expression]; 2],
        scale: f64,
        score: impl Fn(&[usize]) -> Option<f64>,
    ) -> Self {
        let experiment = &runs.study.experiment;
        let solvers = runs.group(rows, solver_keys);
        let solver_of: HashMap<usize, usize> = solvers
            .iter()
            .enumerate()
            .flat_map(|(index, group)| group.1.iter().map(move |&row| (row, index)))
            .collect();
        let groups: Vec<(String, Vec<usize>)> = if block_keys.is_empty() {
            let by_instance = runs.by_instance(rows);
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
            let mut cells: Vec<_> = own.iter().map(|rows| if rows.is_empty() { None } else { score(rows) }).collect();
            merge_ties(scale, &mut cells);
            let outcomes = || rows.iter().map(|&row| &runs[row].record.outcome);
            let is_infeasible = outcomes().any(|outcome| outcome.status.denies_optimum())
                && outcomes().all(|outcome| outcome.objective.is_none());
            Block { name, cells, is_infeasible }
        };
        Self {
            scale,
            blocks: groups.into_iter().map(block).collect(),
            solvers: solvers.iter().map(|group| group_name(solver_keys, &group.0)).collect(),
        }
    }

    /// The first solver's value less the second's, on each block that both ran and some solver has a value for.
    pub fn differences(&self, first: usize, second: usize) -> Vec<(&str, f64)> {
        let valued = self.blocks.iter().filter(|block| block.has_value());
        let (names, pairs): (Vec<&str>, Vec<[f64; 2]>) =
            valued.filter_map(|block| Some((block.name.as_str(), [block.cells[first]?, block.cells[second]?]))).unzip();
        names.into_iter().zip(differences(self.scale, &pairs)).collect()
    }
}
