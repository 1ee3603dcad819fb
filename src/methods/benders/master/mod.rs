//! The master's linear relaxation: a warm-started LP that sheds slack cuts and eliminated columns.

mod bounds;

use super::Halt;
use super::lp::Lp;
use crate::linear::{Basis, Domain, Highs, Program, Row, Variable, Verdict};
use crate::{Clock, Precision};

/// Ten times HiGHS's feasibility tolerance: a row violated by less might come back violated.
pub const VIOLATION: f64 = 1e-6;
/// A row leaves the LP after this many solves in a row with slack.
const PATIENCE: u32 = 6;
/// Older cuts are forgotten beyond this many coefficients, since every solve scans them.
const POOL_TERMS: usize = 1_000_000;
const OWN_POOL_TERMS: usize = 150_000;

/// The dual simplex solves the LP of an arbitrary program while it has no more rows than this, and has failed less often.
const MOST_OWN_ROWS: usize = 1200;
const CHANCES: u32 = 20;
/// It takes so many cuts from the pool at a time, the most violated, and drops the slack ones in between.
const POOL_BATCH: usize = 20;

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Fixed,
    Lazy,
    Cut,
}

#[derive(Clone)]
struct Active {
    row: Row,
    role: Role,
    idle: u32,
}

/// A variable's new lower and upper bound.
pub type Bounds = (usize, f64, f64);

pub struct Master {
    lp: Lp,
    /// How often the dual simplex may still fail before HiGHS takes over.
    chances: u32,
    pub unit: f64,
    offset: f64,
    /// With the bounds that hold in the whole tree.
    pub variables: Vec<Variable>,
    /// The variables still in the LP, and each one's column.
    pub columns: Vec<usize>,
    column_of: Vec<usize>,
    /// The bounds that the LP has now, by variable.
    bounds: Vec<(f64, f64)>,
    rows: Vec<Active>,
    lazy: Vec<Row>,
    pool: Vec<Row>,
    /// The last solution, by variable.
    pub point: Vec<f64>,
    /// By column: the reduced costs behind the last bound.
    reduced_costs: Vec<f64>,
    is_careful: bool,
    /// About how many its solves have read, in its rows and its basis.
    pub terms_read: usize,
}

/// An integer variable that costs `rise` for each step away from `value`, which is one of its bounds.
#[derive(Clone, Copy)]
pub struct Pressure {
    pub variable: usize,
    pub value: f64,
    /// Negative at the upper bound.
    pub rise: f64,
}

/// Expresses all costs in `unit`, which the θ count in from the start.
pub fn in_units(program: &mut Program, unit: f64) {
    program.offset /= unit;
    for variable in &mut program.variables {
        if variable.domain == Domain::Recourse { variable.lower /= unit } else { variable.cost /= unit }
    }
    if let Some(floor) = program.floor.take() {
        let costs = program.variables.iter().map(|variable| variable.cost).enumerate();
        program.rows.push(Row::at_least(costs, floor / unit - program.offset));
    }
}

/// Takes the eliminated variables out of a row, and tells whether it still says anything.
fn shrink(row: &mut Row, variables: &[Variable], is_eliminated: &[bool]) -> bool {
    row.terms.retain(|term| !is_eliminated[term.0]);
    let (least, most) = row.range(|variable| (variables[variable].lower, variables[variable].upper));
    least < row.lower || most > row.upper
}

impl Master {
    /// `is_eliminated` may be empty.
    pub fn new(mut program: Program, is_eliminated: &[bool], Precision { unit, is_careful, .. }: Precision) -> Self {
        if is_eliminated.contains(&true) {
            for rows in [&mut program.rows, &mut program.lazy_rows] {
                rows.retain_mut(|row| shrink(row, &program.variables, is_eliminated));
            }
        }
        in_units(&mut program, unit);
        for row in program.rows.iter_mut().chain(&mut program.lazy_rows).filter(|row| !row.terms.is_empty()) {
            row.scale(1.0 / row.largest_coefficient());
        }
        let count = program.variables.len();
        let mut master = Self {
            lp: Lp::Highs(Highs::default()),
            chances: if program.is_arbitrary { CHANCES } else { 0 },
            unit,
            offset: program.offset,
            columns: (0..count).filter(|&variable| is_eliminated.get(variable) != Some(&true)).collect(),
            column_of: (0..count).collect(),
            bounds: vec![(0.0, 0.0); count],
            rows: program.rows.into_iter().map(|row| Active { row, role: Role::Fixed, idle: 0 }).collect(),
            lazy: program.lazy_rows,
            pool: Vec::new(),
            point: vec![0.0; count],
            reduced_costs: Vec::new(),
            is_careful,
            terms_read: 0,
            variables: program.variables,
        };
        master.renumber();
        master.load();
        master
    }

    /// The same LP in a solver of its own.
    pub fn duplicate(&mut self) -> Self {
        let mut copy = self.unloaded();
        copy.load();
        copy.lp.set_basis(&self.lp.basis());
        copy
    }

    /// The LP of a subtree, in which the present bounds hold throughout and more is eliminated.
    pub fn restarted(&mut self, is_eliminated: &[bool]) -> Self {
        let mut copy = self.unloaded();
        for &index in &self.columns {
            let variable = &mut copy.variables[index];
            (variable.lower, variable.upper) = if is_eliminated[index] { (0.0, 0.0) } else { self.bounds[index] };
        }
        copy.compact_from(self.lp.basis(), is_eliminated);
        copy
    }

    fn unloaded(&self) -> Self {
        Self {
            lp: Lp::Highs(Highs::default()),
            variables: self.variables.clone(),
            columns: self.columns.clone(),
            column_of: self.column_of.clone(),
            bounds: self.bounds.clone(),
            rows: self.rows.clone(),
            lazy: self.lazy.clone(),
            pool: self.pool.clone(),
            point: self.point.clone(),
            reduced_costs: Vec::new(),
            ..*self
        }
    }

    /// Numbers the columns, and gives them the tree's bounds.
    fn renumber(&mut self) {
        for (column, &variable) in self.columns.iter().enumerate() {
            self.column_of[variable] = column;
            self.bounds[variable] = (self.variables[variable].lower, self.variables[variable].upper);
        }
    }

    /// Gives the LP to a new solver.
    fn load(&mut self) {
        let bounded = |&variable: &usize| self.variables[variable].within(self.bounds[variable]);
        let variables = Vec::from_iter(self.columns.iter().map(bounded));
        self.chances *= u32::from(self.rows.len() <= MOST_OWN_ROWS);
        self.lp = match self.chances {
            0 => Lp::highs(&variables, self.offset, self.is_careful),
            _ => Lp::own(&variables, self.offset),
        };
        self.lp.add_rows(self.rows.iter().map(|active| &active.row), |variable| self.column_of[variable]);
    }

    /// Takes the eliminated variables out of the LP, along with the rows that then say nothing.
    pub fn compact(&mut self, is_eliminated: &[bool]) {
        let basis = self.lp.basis();
        self.compact_from(basis, is_eliminated);
    }

    fn compact_from(&mut self, Basis { columns, rows }: Basis, is_eliminated: &[bool]) {
        let shrink = |row: &mut Row| shrink(row, &self.variables, is_eliminated);
        let (mut basis, mut row_status, mut column_status) =
            (Basis { columns: vec![], rows: vec![] }, rows.into_iter(), columns.into_iter());
        self.rows.retain_mut(|active| {
            let is_kept = shrink(&mut active.row);
            basis.rows.extend(row_status.next().filter(|_| is_kept));
            is_kept
        });
        self.columns.retain(|&variable| {
            basis.columns.extend(column_status.next().filter(|_| !is_eliminated[variable]));
            !is_eliminated[variable]
        });
        self.lazy.retain_mut(shrink);
        self.pool.retain_mut(shrink);
        self.point.iter_mut().zip(is_eliminated).filter(|(_, gone)| **gone).for_each(|(value, _)| *value = 0.0);
        self.renumber();
        self.load();
        self.lp.set_basis(&basis);
    }

    /// Gives the LP the tree's bounds, tightened by `local`. False if they contradict each other.
    pub fn restrict(&mut self, local: impl Iterator<Item = Bounds>) -> bool {
        let global = |variable: &Variable| (variable.lower, variable.upper);
        let mut wanted: Vec<(f64, f64)> =
            self.columns.iter().map(|&variable| global(&self.variables[variable])).collect();
        for (variable, lower, upper) in local {
            let column = self.column_of[variable];
            if self.columns.get(column) == Some(&variable) {
                wanted[column] = (wanted[column].0.max(lower), wanted[column].1.min(upper));
            } else if lower > 0.0 || upper < 0.0 {
                return false;
            }
        }
        let changed = self.columns.iter().zip(&wanted).filter(|(variable, wanted)| self.bounds[**variable] != **wanted);
        let changes: Vec<Bounds> = changed.map(|(&variable, &(lower, upper))| (variable, lower, upper)).collect();
        let is_consistent = wanted.iter().all(|(lower, upper)| lower <= upper);
        if is_consistent {
            self.set_bounds(&changes);
        }
        is_consistent
    }

    pub fn cost(&self, point: &[f64]) -> f64 {
        self.unit * (self.offset + self.variables.iter().zip(point).map(|(own, value)| own.cost * value).sum::<f64>())
    }

    pub fn bounds(&self, variable: usize) -> (f64, f64) {
        self.bounds[variable]
    }

    pub fn set_bounds(&mut self, changes: &[Bounds]) {
        changes.iter().for_each(|&(variable, lower, upper)| self.bounds[variable] = (lower, upper));
        self.lp.set_bounds(
            &changes
                .iter()
                .map(|&(variable, lower, upper)| (self.column_of[variable], lower, upper))
                .collect::<Vec<_>>(),
        );
    }

    pub fn add_cuts(&mut self, cuts: Vec<Row>) {
        self.retire_idle_rows();
        self.activate(cuts, Role::Cut);
    }

    /// Keeps cuts in the pool until they are violated.
    pub fn remember(&mut self, cuts: Vec<Row>) {
        self.pool.extend(cuts);
        let mut terms = 0;
        let forgotten = self.pool.iter().rposition(|row| {
            terms += row.terms.len();
            terms > if self.chances > 0 { OWN_POOL_TERMS } else { POOL_TERMS }
        });
        self.pool.drain(..forgotten.map_or(0, |last| last + 1));
    }

    /// Whether the point meets the master's own rows.
    pub fn admits(&self, point: &[f64]) -> bool {
        let own = self.rows.iter().filter(|active| active.role != Role::Cut).map(|active| &active.row);
        own.chain(&self.lazy).all(|row| row.violation(point) <= VIOLATION)
    }

    fn activate(&mut self, rows: Vec<Row>, role: Role) {
        if !rows.is_empty() {
            if self.chances > 0 && self.rows.len() + rows.len() > MOST_OWN_ROWS {
                let basis = self.lp.basis();
                self.chances = 0;
                self.load();
                self.lp.set_basis(&basis);
            }
            self.lp.add_rows(rows.iter(), |variable| self.column_of[variable]);
            self.rows.extend(rows.into_iter().map(|row| Active { row, role, idle: 0 }));
        }
    }

    fn retire_idle_rows(&mut self) {
        // Each row costs the dual simplex far more than it does HiGHS.
        let patience = if self.chances > 0 { 1 } else { PATIENCE };
        let is_idle = |active: &Active| active.role != Role::Fixed && active.idle >= patience;
        // Deleting rows costs a new factorisation, so they go in batches.
        if 10 * self.rows.iter().filter(|active| is_idle(active)).count() < self.rows.len() {
            return;
        }
        self.lp.delete_rows(|row| is_idle(&self.rows[row]));
        let mut cuts = Vec::new();
        for Active { row, role, .. } in self.rows.extract_if(.., |active| is_idle(active)) {
            if role == Role::Lazy { self.lazy.push(row) } else { cuts.push(row) }
        }
        self.remember(cuts);
    }

    /// The LP's bound with all lazy and pooled rows in force; `None` if it is infeasible or above `cutoff`.
    pub fn solve(&mut self, cutoff: f64, clock: Clock) -> Result<Option<f64>, Halt> {
        loop {
            let Some(bound) = self.certified_bound(cutoff, clock)? else { return Ok(None) };
            self.columns.iter().zip(self.lp.values()).for_each(|(&variable, value)| self.point[variable] = value);
            let lazy: Vec<Row> = self.lazy.extract_if(.., |row| row.violation(&self.point) > VIOLATION).collect();
            let cuts = self.violated_in_pool();
            let is_done = lazy.is_empty() && cuts.is_empty();
            if is_done || self.chances > 0 {
                for active in &mut self.rows {
                    active.idle = if active.row.violation(&self.point) < -VIOLATION { active.idle + 1 } else { 0 };
                }
                if is_done {
                    return Ok(Some(bound));
                }
                self.retire_idle_rows();
            }
            self.activate(lazy, Role::Lazy);
            self.activate(cuts, Role::Cut);
        }
    }

    fn violated_in_pool(&mut self) -> Vec<Row> {
        let violations = Vec::from_iter(self.pool.iter().map(|row| row.violation(&self.point)));
        let mut least = if self.is_careful { VIOLATION } else { 100.0 * VIOLATION };
        let mut violated = Vec::from_iter(violations.iter().copied().filter(|&own| own > least));
        if self.chances > 0 && violated.len() > POOL_BATCH {
            least = violated.select_nth_unstable_by(POOL_BATCH, |one, other| other.total_cmp(one)).1.next_down();
        }
        let mut violations = violations.into_iter();
        self.pool.extract_if(.., |_| violations.next().is_some_and(|own| own > least)).collect()
    }

    fn count_solve(&mut self) {
        self.terms_read += self.columns.len()
            + self.rows.len().min(self.columns.len()) * self.rows.len() / 2
            + self.rows.iter().map(|active| active.row.terms.len()).sum::<usize>();
    }

    /// About what the LP's value would be under one more bound: strong branching.
    pub fn probe(&mut self, change: Bounds, pivots: i32, cutoff: f64, clock: Clock) -> Result<f64, Halt> {
        let (lower, upper) = self.bounds[change.0];
        self.set_bounds(&[change]);
        self.count_solve();
        let (verdict, value) = self.lp.probe(pivots, self.is_careful, cutoff / self.unit, clock);
        self.set_bounds(&[(change.0, lower, upper)]);
        match verdict {
            Verdict::TimeLimit => Err(Halt::Stopped),
            Verdict::Infeasible | Verdict::CutOff => Ok(f64::INFINITY),
            _ => Ok(value * self.unit),
        }
    }
}
