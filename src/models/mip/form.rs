//! The program as the methods see it: a minimisation in sane units, with tight big-Ms and no semi-continuous variables.
//!
//! Its first variables are the file's, in order. Of the rows it keeps only how they differ from the written ones.

use hublab_methods::linear::{Highs, Program, Row, Variable, Verdict};
use hublab_methods::model::ordinary;
use hublab_methods::{milp, positive_or_one};

use super::tightening::{self, Conflict};
use super::units::{INFINITE, Sizes, power_of_two};
use super::written::Written;

/// Implied bounds can creep on for ever.
const PASSES: usize = 6;
/// A coefficient with more leverage is a big-M, and so is one that is this many times another of its row.
const BIG_LEVERAGE: f64 = 1e3;
const BIG_RATIO: f64 = 1e6;
/// If nothing bounds a semi-continuous variable, the heuristics assume one of this many ordinary values.
const ASSUMED_REACH: f64 = 1e5;
/// In the form's units, a smaller value is an LP's rounding.
const RESIDUE: f64 = 1e-10;

pub struct Form {
    written: Written,
    /// The rows whose big-Ms have changed, by their places, in the file's units.
    changed: Vec<(usize, Row)>,
    /// By row: what it is multiplied by.
    factors: Vec<f64>,
    pub variables: Vec<Variable>,
    /// The objective's constant.
    pub offset: f64,
    /// Of all the rows.
    pub term_count: usize,
    /// By variable: its value in the file for each unit here.
    pub scales: Vec<f64>,
    /// By variable: bounds that the rows imply, which the LPs are not given.
    pub implied: Vec<(f64, f64)>,
    /// The rows with an assumed bound, which exclude some of the file's solutions.
    pub assumed: Vec<usize>,
    /// With either, no proof rests on this form.
    pub has_big_ms: bool,
    pub loses_terms: bool,
    /// The rule that no solution can meet, if bounds alone show one.
    pub infeasibility: Option<String>,
}

/// The written rows, with those that have `changed` in their places.
fn tightened<'a>(written: &'a Written, mut changed: &'a [(usize, Row)]) -> impl Iterator<Item = Row> + 'a {
    written.rows().enumerate().map(move |(place, row)| match changed {
        [(at, own), rest @ ..] if *at == place => {
            changed = rest;
            own.clone()
        }
        _ => row,
    })
}

impl Form {
    pub fn new(written: Written, costs: &[f64], offset: f64) -> Self {
        let (mut variables, is_part) = (written.variables(costs), written.part.is_some());
        let sizes = written.part.as_ref().map(|part| part.1.clone());
        let sizes = sizes.unwrap_or_else(|| Sizes::of(&variables, || written.rows()).into());
        let (mut implied, conflict) = tightening::imply_bounds(&mut variables, || written.rows(), PASSES);
        let (mut changed, mut assumed, mut has_big_ms) = (Vec::new(), Vec::new(), false);
        for (place, mut row) in written.rows().enumerate() {
            let has_shrunk = conflict.is_none() && tightening::shrink_big_ms(&mut row, &variables, &implied, &sizes);
            has_big_ms |= sizes.leverages(&row, &variables).any(|own| own.1 > BIG_LEVERAGE);
            if let [(variable, _), (_, limit)] = &mut row.terms[..]
                && limit.abs() >= INFINITE
            {
                *limit = (ASSUMED_REACH * sizes.ordinary[*variable]).copysign(*limit);
                assumed.push(place);
            }
            changed.extend((has_shrunk || assumed.last() == Some(&place)).then_some((place, row)));
        }
        has_big_ms |= !tightening::far_integers(&variables, tightened(&written, &changed), &sizes).is_empty();

        let scales = sizes.rescale(&mut variables, is_part);
        implied.iter_mut().zip(&scales).for_each(|(own, scale)| *own = (own.0 / scale, own.1 / scale));
        let (mut factors, mut term_count, mut loses_terms) = (Vec::new(), 0, false);
        for mut row in tightened(&written, &changed) {
            row.terms.iter_mut().for_each(|term| term.1 *= scales[term.0]);
            let factor = sizes.factor(&row, &variables, is_part);
            row.scale(factor);
            factors.push(factor);
            term_count += row.terms.len();
            has_big_ms |= row.leverage(&variables) > BIG_RATIO;
            loses_terms |= milp::loses_terms(row, &variables);
        }
        let infeasibility = conflict.map(|conflict| match conflict {
            Conflict::Row(row) => {
                let name = written.milp.row_names.get(row);
                format!("row `{name}` cannot be met within the bounds that the model sets")
            }
            Conflict::Variable(column) => {
                format!("no value of `{}` meets its bounds and its rows", written.milp.column_names.get(column))
            }
        });
        Self {
            written,
            changed,
            factors,
            variables,
            offset,
            term_count,
            scales,
            implied,
            assumed,
            has_big_ms,
            loses_terms,
            infeasibility,
        }
    }

    pub fn row_count(&self) -> usize {
        self.factors.len()
    }

    pub fn rows(&self) -> impl Iterator<Item = Row> {
        tightened(&self.written, &self.changed).zip(&self.factors).map(|(mut row, factor)| {
            row.terms.iter_mut().for_each(|term| term.1 *= self.scales[term.0] * factor);
            Row { lower: row.lower * factor, upper: row.upper * factor, ..row }
        })
    }

    /// All of it at once, for HiGHS.
    pub fn program(&self) -> Program {
        let (variables, rows) = (self.variables.clone(), self.rows().collect());
        Program { variables, rows, offset: self.offset, is_arbitrary: true, ..Program::default() }
    }

    /// Those of the file's columns.
    fn own_scales(&self) -> &[f64] {
        &self.scales[..self.scales.len() - self.written.semis.len()]
    }

    /// In the file's units, with whole integers and within the bounds.
    pub fn values(&self, point: &[f64]) -> Vec<f64> {
        let value = |((variable, &value), scale): ((&Variable, &f64), &f64)| {
            let value = if variable.is_integer() || value.abs() < RESIDUE { value.round() } else { value };
            value.max(variable.lower).min(variable.upper) * scale
        };
        self.variables.iter().zip(point).zip(self.own_scales()).map(value).collect()
    }

    pub fn point(&self, values: &[f64]) -> Vec<f64> {
        let value = |column: usize| values.get(column).copied().unwrap_or(0.0);
        let switches = self.written.semis.iter().map(|semi| f64::from(value(semi.0) != 0.0));
        self.own_scales().iter().enumerate().map(|(column, scale)| value(column) / scale).chain(switches).collect()
    }

    pub fn integer_flags(&self) -> Vec<bool> {
        self.variables.iter().map(Variable::is_integer).collect()
    }

    /// Whether all the flagged variables are binary.
    pub fn is_binary(&self, flags: &[bool]) -> bool {
        let is_binary = |own: &Variable| own.is_integer() && own.lower >= 0.0 && own.upper <= 1.0;
        self.variables.iter().zip(flags).all(|(variable, is_flagged)| !is_flagged || is_binary(variable))
    }

    /// The least that a variable can cost.
    pub fn least_cost(&self, variable: usize) -> f64 {
        let ((lower, upper), cost) = (self.implied[variable], self.variables[variable].cost);
        if cost == 0.0 { 0.0 } else { (cost * lower).min(cost * upper) }
    }

    /// Without the constant.
    pub fn least_objective(&self) -> f64 {
        (0..self.implied.len()).map(|variable| self.least_cost(variable)).sum()
    }

    /// The solution of the linear relaxation, or why there is none.
    pub fn relaxation(&self, seconds: f64) -> Result<Vec<f64>, Verdict> {
        let mut highs = Highs::new(&self.variables, 0.0, self.cost_unit(0..self.implied.len()), false);
        highs.add_rows(self.rows(), |variable| variable);
        match highs.solve(seconds) {
            Verdict::Optimal => Ok(highs.values()),
            other => Err(other),
        }
    }

    /// An ordinary cost of these variables, as a power of two.
    pub fn cost_unit(&self, variables: impl Iterator<Item = usize>) -> f64 {
        power_of_two(positive_or_one(ordinary(&Vec::from_iter(variables.map(|own| self.variables[own].cost.abs())))))
    }
}
