//! Mends a point that breaks rows, by moving one variable at a time and weighting the rows that stay broken.
//!
//! The weights are those of Feasibility Jump (Luteberget and Sartor 2023), and the moves and their scores those of
//! Local-MIP (Lin, Zou and Cai 2024): a move makes a broken row tight, and counts the rows that it mends and breaks.

use hublab_methods::Rng;
use hublab_methods::linear::{Row, Variable};
use rand::RngExt;

const TOLERANCE: f64 = 1e-7;
/// Moves that a repair compares at each step: more choose better, at a pass over a column each.
const SAMPLED_MOVES: usize = 16;
/// A variable may not move back for some steps: at least the first number, and fewer than the second.
const TENURE: std::ops::Range<usize> = 3..13;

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
        let mut walk = Walk::new(self, design.to_vec());
        while !walk.is_feasible() && walk.steps < steps {
            walk.step(self, [1, SAMPLED_MOVES], rng);
        }
        design.copy_from_slice(&walk.point);
        walk.is_feasible()
    }

    /// Gives the last row another upper side, in the unit that `add` gave it.
    pub fn limit_last(&mut self, upper: f64, walk: &mut Walk) {
        if let Some(index) = self.rows.len().checked_sub(1) {
            self.rows[index].upper = upper;
            walk.file(index, &self.rows[index]);
        }
    }
}

/// A point on its way to meeting a repairer's rows.
pub struct Walk {
    pub point: Vec<f64>,
    activities: Vec<f64>,
    weights: Vec<f64>,
    /// The broken rows, and each row's place among them.
    broken: Vec<usize>,
    places: Vec<Option<usize>>,
    /// By variable: the steps from which it may go down, and up.
    free_from: Vec<[usize; 2]>,
    steps: usize,
    /// The terms that it has read.
    pub work: usize,
}

impl Walk {
    pub fn new(repairer: &Repairer, point: Vec<f64>) -> Self {
        let rows = &repairer.rows;
        let mut walk = Self {
            activities: rows.iter().map(|row| row.activity(&point)).collect(),
            weights: vec![1.0; rows.len()],
            broken: Vec::new(),
            places: vec![None; rows.len()],
            free_from: vec![[0; 2]; point.len()],
            steps: 0,
            work: 0,
            point,
        };
        rows.iter().enumerate().for_each(|(index, row)| walk.file(index, row));
        walk
    }

    pub fn is_feasible(&self) -> bool {
        self.broken.is_empty()
    }

    /// Keeps the list of broken rows true of this one.
    fn file(&mut self, index: usize, row: &Row) {
        match (self.places[index], excess(row, self.activities[index]) > 0.0) {
            (None, true) => {
                self.places[index] = Some(self.broken.len());
                self.broken.push(index);
            }
            (Some(place), false) => {
                self.broken.swap_remove(place);
                self.broken.get(place).into_iter().for_each(|&moved| self.places[moved] = Some(place));
                self.places[index] = None;
            }
            _ => {}
        }
    }

    /// The weight of the rows that a move mends, less that of those that it breaks. One that stays broken counts half.
    fn score(&self, repairer: &Repairer, variable: usize, change: f64) -> f64 {
        let of_row = |&(index, coefficient): &(usize, f64)| {
            let (row, activity) = (&repairer.rows[index], self.activities[index]);
            let (before, after) = (excess(row, activity), excess(row, activity + coefficient * change));
            let share = if before > 0.0 && after > 0.0 { 0.5 } else { 1.0 };
            if before == after { 0.0 } else { self.weights[index] * f64::copysign(share, before - after) }
        };
        repairer.by_variable[variable].iter().map(of_row).sum()
    }

    /// The best of up to `count` moves that bring a broken row to its side, with its score.
    fn best_move(
        &mut self,
        repairer: &Repairer,
        index: usize,
        count: usize,
        rng: &mut Rng,
    ) -> Option<(f64, usize, f64)> {
        let (row, activity) = (&repairer.rows[index], self.activities[index]);
        let need = if activity < row.lower { row.lower - activity } else { row.upper - activity };
        let (first, mut best, mut tried) = (rng.random_range(0..row.terms.len()), None::<(f64, usize, f64)>, 0);
        for &(variable, coefficient) in row.terms[first..].iter().chain(&row.terms[..first]) {
            let (wanted, own, value) = (need / coefficient, &repairer.variables[variable], self.point[variable]);
            let whole = if own.is_integer() { (wanted.abs() - TOLERANCE).ceil().copysign(wanted) } else { wanted };
            let change = (value + whole).max(own.lower).min(own.upper) - value;
            self.work += 1;
            if change == 0.0 || self.free_from[variable][usize::from(change > 0.0)] > self.steps {
                continue;
            }
            let score = self.score(repairer, variable, change);
            best = best.filter(|best| best.0 >= score).or(Some((score, variable, change)));
            (self.work, tried) = (self.work + repairer.by_variable[variable].len(), tried + 1);
            if tried == count {
                break;
            }
        }
        best
    }

    /// Makes the best of so many moves from each of so many broken rows. If none helps, the broken rows gain weight.
    pub fn step(&mut self, repairer: &Repairer, [rows, moves]: [usize; 2], rng: &mut Rng) {
        self.steps += 1;
        let (count, mut found) = (self.broken.len(), [None::<(f64, usize, f64)>; 2]);
        let first = rng.random_range(0..count);
        for turn in 0..rows.min(count) {
            let own = self.best_move(repairer, self.broken[(first + turn) % count], moves, rng);
            found = [found[0].or(own), found[1].filter(|best| own.is_none_or(|own| best.0 >= own.0)).or(own)];
        }
        let chosen = found[1].filter(|best| best.0 > 0.0).or_else(|| {
            self.broken.iter().for_each(|&index| self.weights[index] += 1.0);
            self.work += count;
            found[0]
        });
        let Some((_, variable, change)) = chosen else { return };
        self.point[variable] += change;
        self.free_from[variable][usize::from(change < 0.0)] = self.steps + rng.random_range(TENURE);
        for &(index, coefficient) in &repairer.by_variable[variable] {
            self.activities[index] += coefficient * change;
            self.file(index, &repairer.rows[index]);
        }
    }
}
