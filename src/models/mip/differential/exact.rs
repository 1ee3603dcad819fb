//! The optimum of a small program with whole numbers, by enumeration and a simplex that never rounds.

use hublab_methods::linear::Program;

const NONE: f64 = f64::INFINITY;
/// Branching on integers without bounds need not end.
const MOST_LPS: usize = 1000;

/// Each basic variable is `(last cell − Σ cell · nonbasic variable) / divisor`. The last row is the negated cost.
struct Tableau {
    cells: Vec<Vec<i128>>,
    divisor: i128,
    basic: Vec<usize>,
    nonbasic: Vec<usize>,
}

impl Tableau {
    /// Every division is exact (Edmonds 1967). `None` if the next pivot could overflow.
    fn pivot(&mut self, row: usize, column: usize) -> Option<()> {
        let (own, divisor) = (self.cells[row].clone(), self.divisor);
        let (pivot, sign) = (own[column].abs(), own[column].signum());
        for cells in self.cells.iter_mut().filter(|cells| cells[column] != 0 || pivot != divisor) {
            let factor = sign * cells[column];
            for (cell, &other) in cells.iter_mut().zip(&own).filter(|pair| *pair.0 != 0 || *pair.1 != 0) {
                *cell = (*cell * pivot - factor * other) / divisor;
            }
            cells[column] = -factor;
        }
        self.cells[row] = own.iter().map(|cell| sign * cell).collect();
        (self.cells[row][column], self.divisor) = (sign * divisor, pivot);
        std::mem::swap(&mut self.basic[row], &mut self.nonbasic[column]);
        self.cells.iter().flatten().all(|cell| cell.abs() < i128::from(i64::MAX)).then_some(())
    }

    fn first_negative(&self, row: usize) -> Option<usize> {
        (0..self.nonbasic.len()).filter(|&at| self.cells[row][at] < 0).min_by_key(|&at| self.nonbasic[at])
    }

    /// The dual simplex without costs, and then the primal one, both by Bland's rule.
    fn minimise(&mut self) -> Option<f64> {
        let (rows, last) = (self.basic.len(), self.nonbasic.len());
        while let Some(row) = (0..rows).filter(|&at| self.cells[at][last] < 0).min_by_key(|&at| self.basic[at]) {
            let Some(column) = self.first_negative(row) else { return Some(NONE) };
            self.pivot(row, column)?;
        }
        while let Some(column) = self.first_negative(rows) {
            let key = |at: usize, other: usize| (self.cells[at][last] * self.cells[other][column], self.basic[at]);
            let limiting = (0..rows).filter(|&at| self.cells[at][column] > 0);
            let Some(row) = limiting.min_by(|&a, &b| key(a, b).cmp(&key(b, a))) else { return Some(-NONE) };
            self.pivot(row, column)?;
        }
        Some(-self.cells[rows][last] as f64 / self.divisor as f64)
    }
}

/// The LP's value, and an integer that is fractional in its solution, with the whole number below.
fn relaxation(program: &Program, bounds: &[(f64, f64)]) -> Option<(f64, Option<(usize, f64)>)> {
    // Each variable is its origin, plus or minus columns that are not negative.
    let origin = |at: usize| [bounds[at].0, bounds[at].1].into_iter().find(|end| end.is_finite()).unwrap_or(0.0);
    let mut columns: Vec<(usize, i128)> = Vec::new();
    for (at, &(lower, upper)) in bounds.iter().enumerate().filter(|own| own.1.0 != own.1.1) {
        columns.extend((lower.is_finite() || upper.is_infinite()).then_some((at, 1)));
        columns.extend(lower.is_infinite().then_some((at, -1)));
    }
    let line = |terms: &[(usize, f64)], sign: i128, side: f64| {
        let of = |variable: usize| terms.iter().find(|term| term.0 == variable).map_or(0, |term| term.1 as i128);
        let rest = side as i128 - terms.iter().map(|term| term.1 as i128 * origin(term.0) as i128).sum::<i128>();
        Vec::from_iter(columns.iter().map(|own| own.1 * of(own.0)).chain([rest]).map(|cell| sign * cell))
    };
    let mut cells = Vec::new();
    for row in &program.rows {
        let sides = [(1, row.upper), (-1, row.lower)].into_iter().filter(|side| side.1.is_finite());
        cells.extend(sides.map(|(sign, side)| line(&row.terms, sign, side)));
    }
    let boxed = bounds.iter().enumerate().filter(|(_, own)| own.0 != own.1 && (own.1 - own.0).is_finite());
    cells.extend(boxed.map(|(at, own)| line(&[(at, 1.0)], 1, own.1)));
    let (count, rows) = (columns.len(), cells.len());
    cells.push(line(&Vec::from_iter(program.variables.iter().map(|own| own.cost).enumerate()), 1, 0.0));
    let mut tableau =
        Tableau { cells, divisor: 1, basic: (count..count + rows).collect(), nonbasic: (0..count).collect() };
    let (value, mut steps) = (tableau.minimise()?, vec![0; bounds.len()]);
    for (&column, cells) in tableau.basic.iter().zip(&tableau.cells).filter(|own| *own.0 < count) {
        steps[columns[column].0] += columns[column].1 * cells[count];
    }
    let fractional =
        (0..steps.len()).find(|&at| program.variables[at].is_integer() && steps[at] % tableau.divisor != 0);
    Some((value, fractional.map(|at| (at, origin(at) + steps[at].div_euclid(tableau.divisor) as f64))))
}

/// Infinite if there is no solution, or no bound. `None` if branching does not end, or the numbers grow too large.
///
/// The variables in `semis` may also be zero.
pub fn optimum(program: &Program, semis: &[usize]) -> Option<f64> {
    let mut open = vec![Vec::from_iter(program.variables.iter().map(|own| (own.lower, own.upper)))];
    for (at, own) in program.variables.iter().enumerate() {
        let is_binary = own.is_integer() && (own.lower, own.upper) == (0.0, 1.0);
        if is_binary || semis.contains(&at) {
            let on = if is_binary { (1.0, 1.0) } else { (own.lower, own.upper) };
            open = open.iter().flat_map(|bounds| [(0.0, 0.0), on].map(|own| with(bounds, at, own))).collect();
        }
    }
    let mut best = NONE;
    for next in 0..MOST_LPS {
        let Some(bounds) = open.get(next).cloned() else { return Some(best + program.offset) };
        // With a ray, any whole solution shows that there is no bound (Meyer 1974).
        match relaxation(program, &bounds)? {
            (value, _) if value >= best => {}
            (value, None) => best = value,
            (_, Some((at, below))) => {
                open.extend([(bounds[at].0, below), (below + 1.0, bounds[at].1)].map(|own| with(&bounds, at, own)));
            }
        }
    }
    None
}

fn with(bounds: &[(f64, f64)], at: usize, own: (f64, f64)) -> Vec<(f64, f64)> {
    let mut bounds = bounds.to_vec();
    bounds[at] = own;
    bounds
}
