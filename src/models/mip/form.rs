//! The program as the methods see it: a minimisation in sane units, with tight big-Ms and no semi-continuous variables.
//!
//! Its first variables are the file's, in order.

use hublab_core::milp::Milp;
use hublab_methods::linear::{Domain, Highs, Program, Row, Variable, Verdict};
use hublab_methods::model::ordinary;
use hublab_methods::positive_or_one;

use super::tightening::{self, Conflict};
use super::units::{INFINITE, Sizes, power_of_two};

/// Implied bounds can creep on for ever.
const PASSES: usize = 6;
/// A coefficient with more leverage is a big-M, and so is one that is this many times another of its row.
const BIG_LEVERAGE: f64 = 1e3;
const BIG_RATIO: f64 = 1e6;
/// Stands in a row for the bound that a semi-continuous variable lacks.
const NO_BOUND: f64 = 1e30;
/// If nothing implies that bound, the heuristics assume one of this many ordinary values.
const ASSUMED_REACH: f64 = 1e5;
/// In the form's units, a smaller value is an LP's rounding.
const RESIDUE: f64 = 1e-10;

pub struct Form {
    pub program: Program,
    /// By column of the file: its value for each unit here.
    pub scales: Vec<f64>,
    /// By variable: bounds that the rows imply, which the LPs are not given.
    pub implied: Vec<(f64, f64)>,
    /// Each semi-continuous column, whose switches follow the file's variables in this order.
    semis: Vec<usize>,
    /// The rows with an assumed bound, which exclude some of the file's solutions.
    pub assumed: Vec<usize>,
    /// Then no proof rests on this form.
    pub has_big_ms: bool,
    /// The rule that no solution can meet, if bounds alone show one.
    pub infeasibility: Option<String>,
}

/// The file's rows and variables, and then a switch and two rows for each semi-continuous one.
pub fn as_written(milp: &Milp, costs: &[f64], constant: f64) -> Program {
    let mut program = Program { offset: constant, is_arbitrary: true, ..Program::default() };
    for (index, (column, &cost)) in milp.columns().zip(costs).enumerate() {
        let domain = if column.is_integer { Domain::Integer { priority: 0 } } else { Domain::Continuous };
        program.add("x", &[index], cost, if column.is_semi { column.upper.max(0.0) } else { column.upper }, domain);
        program.variables[index].lower = if column.is_semi { column.lower.min(0.0) } else { column.lower };
    }
    program.rows.extend(milp.rows().map(|(lower, terms, upper)| Row { terms: terms.collect(), lower, upper }));
    for (index, column) in milp.columns().enumerate().filter(|own| own.1.is_semi) {
        let switch = program.binary("switch", &[index], 0.0, 0);
        program.require(Row::at_least([(index, 1.0), (switch, -column.lower.max(-NO_BOUND))], 0.0));
        program.require(Row::at_most([(index, 1.0), (switch, -column.upper.min(NO_BOUND))], 0.0));
    }
    program
}

impl Form {
    /// Of the program `as_written`, or of a part of it, which comes with its sizes and all of whose variables count as the file's.
    pub fn new(mut program: Program, milp: &Milp, of_whole: Option<&Sizes>) -> Self {
        let (sizes, is_part) = (of_whole.cloned().unwrap_or_else(|| Sizes::of(&program)), of_whole.is_some());
        let (mut implied, conflict) = tightening::tighten(&mut program, &sizes, PASSES);
        let infeasibility = conflict.map(|conflict| match conflict {
            Conflict::Row(row) => {
                format!("row `{}` cannot be met within the bounds that the model sets", milp.row_names.get(row))
            }
            Conflict::Variable(column) => {
                format!("no value of `{}` meets its bounds and its rows", milp.column_names.get(column))
            }
        });
        let (mut has_big_ms, mut assumed) = (!tightening::far_integers(&program, &sizes).is_empty(), Vec::new());
        for (index, row) in program.rows.iter_mut().enumerate() {
            has_big_ms |= sizes.leverages(row, &program.variables).any(|own| own.1 > BIG_LEVERAGE);
            if let [(variable, _), (_, limit)] = &mut row.terms[..]
                && limit.abs() >= INFINITE
            {
                *limit = (ASSUMED_REACH * sizes.ordinary[*variable]).copysign(*limit);
                assumed.push(index);
            }
        }
        let mut scales = sizes.rescale(&mut program, is_part);
        has_big_ms |= program.rows.iter().any(|row| row.leverage(&program.variables) > BIG_RATIO);
        implied.iter_mut().zip(&scales).for_each(|(own, scale)| *own = (own.0 / scale, own.1 / scale));
        let semis = Vec::from_iter(milp.columns().zip(0..).filter(|own| own.0.is_semi && !is_part).map(|own| own.1));
        scales.truncate(scales.len() - semis.len());
        Self { program, scales, implied, semis, assumed, has_big_ms, infeasibility }
    }

    /// In the file's units, with whole integers and within the bounds.
    pub fn values(&self, point: &[f64]) -> Vec<f64> {
        let value = |((variable, &value), scale): ((&Variable, &f64), &f64)| {
            let value = if variable.is_integer() || value.abs() < RESIDUE { value.round() } else { value };
            value.max(variable.lower).min(variable.upper) * scale
        };
        self.program.variables.iter().zip(point).zip(&self.scales).map(value).collect()
    }

    pub fn point(&self, values: &[f64]) -> Vec<f64> {
        let value = |column: usize| values.get(column).copied().unwrap_or(0.0);
        let switches = self.semis.iter().map(|&column| f64::from(value(column) != 0.0));
        self.scales.iter().enumerate().map(|(column, scale)| value(column) / scale).chain(switches).collect()
    }

    pub fn integer_flags(&self) -> Vec<bool> {
        self.program.variables.iter().map(Variable::is_integer).collect()
    }

    /// Whether all the flagged variables are binary.
    pub fn is_binary(&self, flags: &[bool]) -> bool {
        let is_binary = |own: &Variable| own.is_integer() && own.lower >= 0.0 && own.upper <= 1.0;
        self.program.variables.iter().zip(flags).all(|(variable, is_flagged)| !is_flagged || is_binary(variable))
    }

    /// The least that a variable can cost.
    pub fn least_cost(&self, variable: usize) -> f64 {
        let ((lower, upper), cost) = (self.implied[variable], self.program.variables[variable].cost);
        if cost == 0.0 { 0.0 } else { (cost * lower).min(cost * upper) }
    }

    /// Without the constant.
    pub fn least_objective(&self) -> f64 {
        (0..self.implied.len()).map(|variable| self.least_cost(variable)).sum()
    }

    /// The solution of the linear relaxation, or why there is none.
    pub fn relaxation(&self, seconds: f64) -> Result<Vec<f64>, Verdict> {
        let mut highs = Highs::new(&self.program.variables, 0.0, self.cost_unit(0..self.implied.len()), false);
        highs.add_rows(&self.program.rows, |variable| variable);
        match highs.solve(seconds) {
            Verdict::Optimal => Ok(highs.values()),
            other => Err(other),
        }
    }

    /// An ordinary cost of these variables, as a power of two.
    pub fn cost_unit(&self, variables: impl Iterator<Item = usize>) -> f64 {
        power_of_two(positive_or_one(ordinary(&Vec::from_iter(
            variables.map(|own| self.program.variables[own].cost.abs()),
        ))))
    }
}
