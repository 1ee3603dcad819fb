//! A block's cut, recomputed from its rows' multipliers π, so that it holds however inexact they are.
//!
//! ```text
//! cost(y) ≥ Σ_i π_i · (side_i − B_i y) + Σ_j min { r_j · l_j(y), r_j · u_j(y) },    r = c − Aᵀπ
//! ```
//!
//! With c = 0, the right side may not be positive: a feasibility cut.

use super::{Affine, Answer, Block, Limits, OWN};
use crate::one_row::{self, Item};

/// A row with less slack than this is tight.
const TIGHT: f64 = 1e-9;
/// On a column with no bound to charge it to, a reduced cost below this share of its terms is rounding.
const ROUNDING: f64 = 1e-6;
/// A slope below this share of its terms has cancelled. Scaled up, it would make a feasibility cut out of rounding.
const CANCELLED: f64 = 1e-12;

impl Block {
    /// Of the last solve. With the master's `core`, it is made as strong there as is cheaply possible.
    pub fn cut(&self, core: Option<&[f64]>) -> Option<Affine> {
        self.cut_with(matches!(self.answer?, Answer::Cost(_)), core)
    }

    /// As `cut`, and clipped if the master `is_binary`.
    pub fn clipped_cut(&self, core: Option<&[f64]>, is_binary: bool) -> Option<Affine> {
        let floor = match self.answer? {
            Answer::Cost(_) => self.least,
            Answer::Violation(_) => 0.0,
            Answer::Failure => return None,
        };
        let mut cut = self.cut(core)?;
        if is_binary && floor.is_finite() {
            cut.clip(floor);
        }
        Some(cut)
    }

    pub(super) fn cut_with(&self, has_cost: bool, core: Option<&[f64]>) -> Option<Affine> {
        let mut multipliers: Vec<f64> = self.multipliers.clone();
        let mut reduced: Vec<f64> =
            self.part.variables.iter().map(|variable| if has_cost { variable.cost } else { 0.0 }).collect();
        let mut largest = reduced.iter().fold(0.0_f64, |largest, cost| largest.max(cost.abs()));
        for ((terms, _, sides), multiplier) in self.part.rows().zip(&mut multipliers).filter(|own| *own.1 != 0.0) {
            *multiplier = if sides[usize::from(*multiplier < 0.0)].is_finite() { *multiplier } else { 0.0 };
            terms.iter().for_each(|&(column, coefficient)| reduced[column] -= *multiplier * coefficient);
            largest = largest.max(multiplier.abs());
        }
        if let Some(core) = core.filter(|_| self.solver.is_some()) {
            self.lift(core, &mut multipliers, &mut reduced);
        }

        let mut cut = Affine { constant: 0.0, slopes: vec![0.0; self.at.len()] };
        let add = |slope: &mut f64, term: f64| {
            *slope = Some(*slope + term).filter(|sum| sum.abs() > CANCELLED * term.abs()).unwrap_or(0.0);
        };
        for ((_, coupling, sides), &multiplier) in self.part.rows().zip(&multipliers).filter(|own| *own.1 != 0.0) {
            cut.constant += multiplier * sides[usize::from(multiplier < 0.0)];
            coupling.iter().for_each(|&(master, coefficient)| add(&mut cut.slopes[master], -multiplier * coefficient));
        }
        for (column, &cost) in reduced.iter().enumerate().filter(|own| *own.1 != 0.0) {
            let (side, variable) = (usize::from(cost < 0.0), &self.part.variables[column]);
            match (self.limits.active[column][side], [variable.lower, variable.upper][side]) {
                (OWN, bound) if bound.is_finite() => cut.constant += cost * bound,
                (OWN, _) if cost.abs() <= ROUNDING * largest => {}
                (OWN, _) => cut.constant += cost * <[f64; 2]>::from(self.part.implied[column])[side],
                (link, _) => {
                    let link = &self.part.links[link as usize];
                    cut.constant += cost * link.constant;
                    add(&mut cut.slopes[link.master as usize], cost * link.slope);
                }
            }
        }
        cut.constant.is_finite().then_some(cut)
    }

    /// Where the master has shut a row and all its columns, as with a closed site's capacity, any multiplier is optimal.
    /// The one that is best at the core comes from a knapsack (Fischetti, Ljubić and Sinnl 2016).
    fn lift(&self, core: &[f64], multipliers: &mut [f64], reduced: &mut [f64]) {
        let Limits { bounds, active, sides } = &self.limits;
        let at_core = |column: usize, side: usize| match active[column][side] {
            OWN => bounds[column][side],
            link => {
                let link = &self.part.links[link as usize];
                link.constant + link.slope * core[self.part.linked[link.master as usize]]
            }
        };
        let (mut items, mut values) = (Vec::new(), Vec::new());
        for (index, (terms, coupling, own_sides)) in self.part.rows().enumerate().filter(|own| !own.1.1.is_empty()) {
            let is_shut = terms.iter().all(|term| bounds[term.0][1] - bounds[term.0][0] <= 0.0);
            let activity = || terms.iter().map(|term| term.1 * bounds[term.0][0]).sum::<f64>();
            if !is_shut || sides[index].iter().any(|side| side.is_finite() && (side - activity()).abs() > TIGHT) {
                continue;
            }
            let old = multipliers[index];
            items.clear();
            items.extend(terms.iter().map(|&(column, coefficient)| Item {
                cost: reduced[column] + old * coefficient,
                coefficient,
                lower: at_core(column, 0),
                upper: at_core(column, 1).max(at_core(column, 0)),
            }));
            let shift: f64 =
                coupling.iter().map(|&(master, coefficient)| coefficient * core[self.part.linked[master]]).sum();
            if let (new, 0.0) = one_row::solve(&items, own_sides.map(|side| side - shift), &mut values) {
                multipliers[index] = new;
                terms.iter().for_each(|&(column, coefficient)| reduced[column] += (old - new) * coefficient);
            }
        }
    }
}

impl Affine {
    /// `linked` gives each slope's place in `design`.
    pub fn at(&self, linked: &[usize], design: &[f64]) -> f64 {
        self.constant + self.slopes.iter().zip(linked).map(|(slope, &master)| slope * design[master]).sum::<f64>()
    }

    /// Over binaries, no slope need take it further down than to `floor`, which holds anyway. That tames big-Ms.
    fn clip(&mut self, floor: f64) {
        let room = self.constant + self.slopes.iter().map(|slope| slope.max(0.0)).sum::<f64>() - floor;
        for slope in self.slopes.iter_mut().filter(|slope| room > 0.0 && slope.abs() > room) {
            self.constant += (*slope - room).max(0.0);
            *slope = room.copysign(*slope);
        }
    }
}
