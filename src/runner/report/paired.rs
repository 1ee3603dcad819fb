//! Solvers side by side on the same instances.

use super::runs::{Partition, Runs};
use crate::experiment::Direction;
use crate::expression::Expression;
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
        None if is_unreported && runs.of(rows).any(|run| run.objective.is_some()) => None,
        None => Some(f64::INFINITY),
    }
}

/// What a test compares unless it is told: gaps, since raw differences would only say which instances are large.
///
/// Every gap to a reference of zero is 100%. Where that would hide a difference, objectives are compared after all.
pub fn default_value(runs: &Runs<'_>, rows: &[usize]) -> Expression {
    let hides_difference = |rows: &[usize]| {
        let mut objectives = runs.of(rows).filter_map(|run| run.objective).filter(|&objective| !ties(objective, 0.0));
        runs.reference(rows[0]).is_some_and(|reference| reference.value == 0.0)
            && objectives.next().is_some_and(|first| objectives.any(|objective| !ties(objective, first)))
    };
    Expression::fixed(if runs.by_instance(rows).any(hides_difference) {
        "mean(objective)"
    } else {
        "mean(gap_percent)"
    })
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
        let solvers = Partition::new(runs, rows, solver_keys);
        let groups = match block_keys {
            [] => runs.by_instance(rows).map(|rows| (runs[rows[0]].instance.label(), rows.to_vec())).collect(),
            keys => runs.named_groups(rows, keys),
        };
        let block = |(name, rows): (String, Vec<usize>)| {
            let parts = solvers.split(&rows);
            let mut cells = Vec::from_iter(parts.iter().map(|rows| if rows.is_empty() { None } else { score(rows) }));
            merge_ties(scale, &mut cells);
            let is_infeasible = runs.of(&rows).any(|run| run.status.denies_optimum())
                && runs.of(&rows).all(|run| run.objective.is_none());
            Block { name, cells, is_infeasible }
        };
        Self { scale, blocks: groups.into_iter().map(block).collect(), solvers: solvers.names }
    }

    /// The first solver's value less the second's, on each block that both ran and some solver has a value for.
    pub fn differences(&self, first: usize, second: usize) -> Vec<(&str, f64)> {
        let valued = self.blocks.iter().filter(|block| block.has_value());
        let (names, pairs): (Vec<&str>, Vec<[f64; 2]>) =
            valued.filter_map(|block| Some((block.name.as_str(), [block.cells[first]?, block.cells[second]?]))).unzip();
        names.into_iter().zip(differences(self.scale, &pairs)).collect()
    }
}
