//! Mends a design that breaks rows, by moving one variable at a time and weighting the rows that stay broken.
//!
//! This is the Feasibility Jump of Luteberget and Sartor (2023), with moves drawn from one broken row.

use hublab_methods::Rng;
use hublab_methods::linear::{Row, Variable};
use rand::RngExt;

const TOLERANCE: f64 = 1e-7;
/// Moves that are compared at each step: more choose better, at a pass over a column each.
const SAMPLED_MOVES: usize = 16;
/// Steps for which a variable may not move again.
const TENURE: usize = 3;

pub struct Repairer {
    /// Each with a largest coefficient of one.
    rows: Vec<Row>,
    by_variable: Vec<Vec<(usize, f64)>>,
    variables: Vec<Variable>,
}

fn excess(row: &Row, activity: f64) -> f64 {
    Some((row.lower - activity).max(activity - row.upper)).filter(|&excess| excess > TOLERANCE).unwrap_or(0.0)
}

impl Repairer {
    pub fn new(variables: &[Variable]) -> Self {
        Self { rows: Vec::new(), by_variable: vec![Vec::new(); variables.len()], variables: variables.into() }
    }

    pub fn add(&mut self, mut row: Row) {
        if !row.terms.is_empty() {
            row.scale(1.0 / row.largest_coefficient());
            row.terms
                .iter()
                .for_each(|&(variable, coefficient)| self.by_variable[variable].push((self.rows.len(), coefficient)));
            self.rows.push(row);
        }
    }

    /// A random variable that shares a row with this one.
    pub fn neighbour(&self, variable: usize, rng: &mut Rng) -> Option<usize> {
        let own = &self.by_variable[variable];
        let terms = &self.rows[own.get(rng.random_range(0..own.len().max(1)))?.0].terms;
        Some(terms[rng.random_range(0..terms.len())].0)
    }

    /// By how much the design breaks the rows in all.
    pub fn violation(&self, design: &[f64]) -> f64 {
        self.rows.iter().map(|row| excess(row, row.activity(design))).sum()
    }

    /// Whether all rows hold within `steps` moves.
    pub fn repair(&self, design: &mut [f64], steps: usize, rng: &mut Rng) -> bool {
        let mut activities: Vec<f64> = self.rows.iter().map(|row| row.activity(design)).collect();
        let mut broken: Vec<usize> =
            (0..self.rows.len()).filter(|&row| excess(&self.rows[row], activities[row]) > 0.0).collect();
        let (mut weights, mut free_from) = (vec![1.0; self.rows.len()], vec![0; design.len()]);
        for step in 0..steps {
            if broken.is_empty() {
                break;
            }
            let index = broken[rng.random_range(0..broken.len())];
            let (row, activity) = (&self.rows[index], activities[index]);
            let need = if activity < row.lower { row.lower - activity } else { row.upper - activity };
            let first = rng.random_range(0..row.terms.len());
            let terms = row.terms[first..].iter().chain(&row.terms[..first]).filter(|term| free_from[term.0] <= step);
            let moves = terms.filter_map(|&(variable, coefficient)| {
                let (wanted, own) = (need / coefficient, &self.variables[variable]);
                let whole = if own.is_integer() { (wanted.abs() - TOLERANCE).ceil().copysign(wanted) } else { wanted };
                Some((variable, (design[variable] + whole).clamp(own.lower, own.upper) - design[variable]))
                    .filter(|own| own.1 != 0.0)
            });
            let harm = |&(variable, change): &(usize, f64)| {
                let of_row = |&(row, coefficient): &(usize, f64)| {
                    let (own, activity) = (&self.rows[row], activities[row]);
                    weights[row] * (excess(own, activity + coefficient * change) - excess(own, activity))
                };
                self.by_variable[variable].iter().map(of_row).sum::<f64>()
            };
            let best = hublab_methods::least_by(moves.take(SAMPLED_MOVES).map(|own| (own, harm(&own))), |own| own.1);
            if best.is_none_or(|best| best.1 >= 0.0) {
                broken.iter().for_each(|&row| weights[row] += 1.0);
            }
            let Some(((variable, change), _)) = best else { continue };
            (design[variable], free_from[variable]) =
                (design[variable] + change, step + 1 + rng.random_range(0..=TENURE));
            for &(row, coefficient) in &self.by_variable[variable] {
                let was_broken = excess(&self.rows[row], activities[row]) > 0.0;
                activities[row] += coefficient * change;
                broken.extend((!was_broken && excess(&self.rows[row], activities[row]) > 0.0).then_some(row));
            }
            broken.retain(|&row| excess(&self.rows[row], activities[row]) > 0.0);
        }
        broken.is_empty()
    }
}
