//! How large each variable's values are, whatever unit the file counts it in, and so which coefficients are big-Ms.
//!
//! The continuous columns are balanced against each other (Curtis and Reid 1972), which leaves one factor open for each
//! group that rows connect. That comes from the group's amounts: its sides, its bounds and the integers' coefficients.

use std::ops::RangeInclusive;

use hublab_methods::linear::{Row, Variable};

use super::check::ABSOLUTE;

/// From here on, a number stands for no limit.
pub const INFINITE: f64 = 1e20;
/// A number below this, by itself and as a share of those beside it, is what rounding left of a zero.
const NOISE: f64 = 1e-13;
/// Balancing ends after so many passes, or once none moves a column by so many octaves.
const MOST_PASSES: usize = 30;
const SETTLED: f64 = 0.05;
/// Amounts beyond a jump by this many octaves are big-Ms.
const JUMP: i32 = 8;
/// Variables of these sizes can keep their units. The others are brought to the middle.
const SANE_SIZES: RangeInclusive<f64> = 1e-2..=2e4;
const MIDDLE_SIZE: f64 = 4.0;
/// A row whose largest coefficient lies outside this range is divided by it.
const SANE_COEFFICIENTS: RangeInclusive<f64> = 0.1..=1e4;

pub fn power_of_two(size: f64) -> f64 {
    Some(size.log2().round().exp2()).filter(|power| power.is_normal()).unwrap_or(1.0)
}

/// In a forest of sets, the variable that stands for this one's set.
pub fn root(parents: &mut [usize], mut variable: usize) -> usize {
    while parents[variable] != variable {
        parents[variable] = parents[parents[variable]];
        variable = parents[variable];
    }
    variable
}

/// Makes one set of theirs, for which the lowest variable stands.
pub fn join(parents: &mut [usize], one: usize, other: usize) {
    let [one, other] = [one, other].map(|own| root(parents, own));
    parents[one.max(other)] = one.min(other);
}

/// The powers of two that some amounts lie near, from 2⁻⁶⁴ on. However often a big-M is written, it counts once.
#[derive(Clone, Copy, Default)]
struct Octaves(u128);

impl Octaves {
    fn add(&mut self, amount: f64) {
        if amount.is_normal() && amount.abs() < INFINITE {
            let exponent = (amount.abs().to_bits() >> 52) as i32 - 1023;
            self.0 |= 1 << (exponent + 64).clamp(0, 127);
        }
    }

    /// The median below the first jump.
    fn ordinary(self) -> Option<f64> {
        let rest = std::iter::successors(Some(self.0), |rest| Some(rest & rest.wrapping_sub(1)));
        let octaves = Vec::from_iter(rest.take_while(|&rest| rest != 0).map(|rest| rest.trailing_zeros() as i32));
        let run = octaves.chunk_by(|lower, higher| higher - lower < JUMP).next()?;
        Some(2.0_f64.powi(run[(run.len() - 1) / 2] - 64))
    }
}

/// Those of one group.
#[derive(Clone, Copy, Default)]
struct Amounts {
    /// Those that the checker can tell from zero, and the others.
    octaves: [Octaves; 2],
    /// The largest that every solution must reach. It is no big-M, and may show the smallest to be an epsilon.
    need: f64,
}

impl Amounts {
    fn add(&mut self, amount: f64, unit: f64, tolerance: f64) {
        self.octaves[usize::from(amount.abs() <= tolerance)].add(amount / unit);
    }

    fn size(&self) -> f64 {
        let ordinary = self.octaves.iter().find_map(|own| own.ordinary()).unwrap_or(1.0);
        ordinary.max((ordinary * self.need).sqrt())
    }
}

/// The terms of a row's integers, or of its other variables, without signs.
fn terms<'a>(row: &'a Row, variables: &'a [Variable], is_integer: bool) -> impl Iterator<Item = (usize, f64)> + 'a {
    let noise = NOISE * row.largest_coefficient().min(1.0);
    let sizes = row.terms.iter().map(|term| (term.0, term.1.abs()));
    sizes.filter(move |term| term.1 > noise && variables[term.0].is_integer() == is_integer)
}

/// By variable: a factor that brings the continuous coefficients of each row close together, and its group.
fn balance(variables: &[Variable], rows: impl Iterator<Item = Row>) -> (Vec<f64>, Vec<usize>) {
    let count = variables.len();
    let (mut parents, mut members, mut ends) = (Vec::from_iter(0..count), Vec::new(), vec![0]);
    // By variable: its rows, and the octaves by which their mean coefficients pass its own.
    let (mut degrees, mut shortfalls) = (vec![0.0_f64; count], vec![0.0; count]);
    let mut own = Vec::new();
    for row in rows.filter(|row| terms(row, variables, false).nth(1).is_some()) {
        own.clear();
        own.extend(terms(&row, variables, false).map(|term| (term.0, term.1.log2())));
        let mean = own.iter().map(|term| term.1).sum::<f64>() / own.len() as f64;
        for &(variable, logarithm) in &own {
            join(&mut parents, variable, own[0].0);
            degrees[variable] += 1.0;
            shortfalls[variable] += mean - logarithm;
            members.push(variable as u32);
        }
        ends.push(members.len());
    }
    let mut logarithms = vec![0.0; count];
    for _ in 0..MOST_PASSES {
        let mut sums = shortfalls.clone();
        for row in ends.windows(2).map(|ends| &members[ends[0]..ends[1]]) {
            let mean = row.iter().map(|&own| logarithms[own as usize]).sum::<f64>() / row.len() as f64;
            row.iter().for_each(|&own| sums[own as usize] += mean);
        }
        sums.iter_mut().zip(&degrees).for_each(|(sum, degree)| *sum /= degree.max(1.0));
        let last = std::mem::replace(&mut logarithms, sums);
        if last.iter().zip(&logarithms).all(|(last, own)| (own - last).abs() < SETTLED) {
            break;
        }
    }
    (logarithms.into_iter().map(f64::exp2).collect(), (0..count).map(|own| root(&mut parents, own)).collect())
}

pub struct Sizes {
    /// By variable: an ordinary value, in the file's unit. An integer's is one.
    pub ordinary: Vec<f64>,
    groups: Vec<usize>,
}

impl Sizes {
    pub fn of<Rows: Iterator<Item = Row>>(variables: &[Variable], rows: impl Fn() -> Rows) -> Self {
        let (mut ordinary, groups) = balance(variables, rows());
        let mut amounts = vec![Amounts::default(); variables.len()];
        for ((variable, &unit), &group) in variables.iter().zip(&ordinary).zip(&groups) {
            [variable.lower, variable.upper].into_iter().for_each(|bound| amounts[group].add(bound, unit, ABSOLUTE));
            amounts[group].need = amounts[group].need.max(variable.lower.max(-variable.upper) / unit);
        }
        for ref row in rows() {
            let Some((first, _)) = terms(row, variables, false).next() else { continue };
            let (unit, largest) = terms(row, variables, false)
                .fold((0.0_f64, 0.0_f64), |own, term| (own.0.max(term.1 * ordinary[term.0]), own.1.max(term.1)));
            let (own, tolerance) = (&mut amounts[groups[first]], ABSOLUTE * largest.min(1.0));
            for (integer, step) in terms(row, variables, true) {
                own.add(step, unit, tolerance / (variables[integer].upper - variables[integer].lower));
            }
            // What is left of each side where the integers do their least, and their most.
            let (least, most) = row.range(|at| match &variables[at] {
                integer if integer.is_integer() => (integer.lower, integer.upper),
                _ => (0.0, 0.0),
            });
            for side in [row.lower, row.upper] {
                let rests = [side, side - least, side - most].into_iter();
                rests.filter(|rest| rest.abs() > NOISE * side.abs()).for_each(|rest| own.add(rest, unit, tolerance));
            }
            own.need = own.need.max((row.lower - most).max(least - row.upper) / unit);
        }
        let by_group = Vec::from_iter((0..groups.len()).map(|own| (groups[own] == own).then(|| amounts[own].size())));
        for ((size, variable), &group) in ordinary.iter_mut().zip(variables).zip(&groups) {
            *size *= by_group[group].filter(|_| !variable.is_integer()).unwrap_or(1.0);
        }
        Self { ordinary, groups }
    }

    /// What an ordinary term adds to the row.
    pub fn ordinary_term(&self, row: &Row, variables: &[Variable]) -> f64 {
        let mut octaves = Octaves::default();
        terms(row, variables, true).for_each(|term| octaves.add(term.1));
        let continuous = terms(row, variables, false).map(|term| term.1 * self.ordinary[term.0]).reduce(f64::max);
        continuous.or_else(|| octaves.ordinary()).unwrap_or(1.0)
    }

    /// Each integer of a row, with the ordinary terms that one step of it outweighs. A solver that takes 1e-6 for zero
    /// lets a whole term through where this leverage is 1e6.
    pub fn leverages<'a>(&self, row: &'a Row, variables: &'a [Variable]) -> impl Iterator<Item = (usize, f64)> + 'a {
        let ordinary = self.ordinary_term(row, variables);
        terms(row, variables, true).map(move |term| (term.0, term.1 / ordinary))
    }

    /// Returns each variable's new unit. Unless `is_thorough`, a group whose sizes are all sane keeps its own.
    pub fn rescale(&self, variables: &mut [Variable], is_thorough: bool) -> Vec<f64> {
        let mut is_odd = vec![is_thorough; self.groups.len()];
        self.groups.iter().zip(&self.ordinary).for_each(|(&group, size)| is_odd[group] |= !SANE_SIZES.contains(size));
        let mut scales = vec![1.0; self.groups.len()];
        for (index, own) in variables.iter_mut().enumerate() {
            if is_odd[self.groups[index]] && !own.is_integer() {
                let scale = power_of_two(self.ordinary[index] / MIDDLE_SIZE);
                (own.cost, own.lower, own.upper) = (own.cost * scale, own.lower / scale, own.upper / scale);
                scales[index] = scale;
            }
        }
        scales
    }

    /// What a row is to be multiplied by, once its variables have their new units.
    pub fn factor(&self, row: &Row, variables: &[Variable], is_thorough: bool) -> f64 {
        let continuous = terms(row, variables, false).map(|term| term.1).reduce(f64::max);
        let size = continuous.unwrap_or_else(|| {
            if is_thorough { self.ordinary_term(row, variables) } else { row.largest_coefficient() }
        });
        if is_thorough || !SANE_COEFFICIENTS.contains(&size) { 1.0 / power_of_two(size) } else { 1.0 }
    }
}
