//! Integer recourse under a first stage that is not binary.
//!
//! A tender is a sum of the master's variables that moves a block's row, such as a capacity. Where only integers stand
//! beside it, the block's cost is a staircase in it. Each tender is a variable of the master, for the tree to branch on.

use std::collections::{HashMap, HashSet};

use hublab_methods::benders::{Bounds, Staircase};
use hublab_methods::linear::{Program, Row};
use hublab_methods::{Clock, least_by};

use super::Blocks;
use crate::block::Block;
use crate::form::Form;

/// Each further one multiplies the boxes that the tree must try.
const MOST_TENDERS: usize = 12;
/// An integer with a wider range makes too many steps.
const WIDEST_RANGE: f64 = 32.0;
/// The lower side of a step ends this far from it, or this share of it: beyond the LPs' tolerances in any unit.
const STEP_WIDTH: f64 = 2e-7;
const ROUNDING: f64 = 1e-10;
const LAST_BITS: f64 = 1e-14;
/// A block forgets its steps at this count, since each node reads them all.
const MOST_STEPS: usize = 64;

/// The same for all multiples of these terms.
fn key(terms: &[(usize, f64)]) -> Vec<(usize, u64)> {
    terms.iter().map(|term| (term.0, (term.1 / terms[0].1).to_bits())).collect()
}

/// Whether this first stage has few tenders, beside which only integers stand.
pub fn make_staircases(form: &Form, is_master: &[bool]) -> bool {
    let (variables, mut tenders) = (&form.variables, HashSet::new());
    let is_fixed = |own: usize| variables[own].lower == variables[own].upper;
    let is_narrow =
        |own: usize| variables[own].is_integer() && variables[own].upper - variables[own].lower <= WIDEST_RANGE;
    form.rows().all(|row| {
        let mut inner = row.terms.iter().filter(|term| !is_master[term.0]).map(|term| term.0);
        let coupling = Vec::from_iter(row.terms.iter().copied().filter(|term| is_master[term.0]));
        if coupling.is_empty() || inner.clone().all(is_fixed) {
            return true;
        }
        tenders.insert(key(&coupling));
        tenders.len() <= MOST_TENDERS && inner.all(|own| is_narrow(own) || is_fixed(own))
    })
}

/// A block's best within a box.
struct Step {
    /// Infinite if it has no solution there.
    cost: f64,
    /// By rule: its tender's range in the box, and the range in which that solution meets the rule.
    ranges: Vec<[(f64, f64); 2]>,
}

struct Stairs {
    /// By rule of the block: its tender's variable, and the multiple of that in the rule.
    tenders: Vec<Option<(usize, f64)>>,
    /// The one behind the last floor comes first.
    steps: Vec<Step>,
}

pub struct Tenders(Vec<Stairs>);

impl Step {
    /// Whether it is the best in this box too.
    fn serves(&self, ranges: impl Iterator<Item = (f64, f64)>) -> bool {
        self.ranges.iter().zip(ranges).all(|([solved, met], (lower, upper))| {
            solved.0 <= lower && upper <= solved.1 && met.0 <= upper + ROUNDING && lower - ROUNDING <= met.1
        })
    }
}

impl Stairs {
    /// The place of the step that serves within these bounds.
    fn find(&mut self, block: &mut Block, bounds: &[(f64, f64)], clock: Clock) -> Option<usize> {
        let ranges = || self.tenders.iter().flatten().map(|tender| bounds[tender.0]);
        if let Some(place) = self.steps.iter().position(|step| step.serves(ranges())) {
            return Some(place);
        }
        let ordered = |one: f64, other: f64| (one.min(other), one.max(other));
        let shift = |&(tender, factor): &(usize, f64)| ordered(factor * bounds[tender].0, factor * bounds[tender].1);
        let shifts = Vec::from_iter(self.tenders.iter().map(|tender| tender.as_ref().map_or((0.0, 0.0), shift)));
        let best = block.best_within(&shifts, clock)?;
        let met = block.part.rules().zip(&self.tenders).filter_map(|((rule, _), &tender)| {
            let (factor, Some((_, values))) = (tender?.1, &best) else { return Some((f64::MIN, f64::MAX)) };
            let activity: f64 = rule.terms.iter().map(|term| term.1 * values[term.0].round()).sum();
            Some(ordered((rule.lower - activity) / factor, (rule.upper - activity) / factor))
        });
        let ranges = ranges().zip(met).map(|(solved, met)| [solved, met]).collect();
        self.steps.truncate(MOST_STEPS - 1);
        self.steps.push(Step { cost: best.map_or(f64::INFINITY, |best| best.0), ranges });
        Some(self.steps.len() - 1)
    }
}

impl Tenders {
    /// Adds their variables and rows to the master.
    pub fn new(blocks: &[Block], master: &mut Program) -> Self {
        let mut known = HashMap::new();
        let mut tender_of = |terms: Vec<(usize, f64)>| {
            let factor = terms.first()?.1;
            let tender = *known.entry(key(&terms)).or_insert_with(|| {
                let mut sum = Row::equal(terms.iter().map(|term| (term.0, term.1 / factor)), 0.0);
                let range = sum.range(|own| (master.variables[own].lower, master.variables[own].upper));
                let tender = master.continuous("tender", &[master.variables.len()], 0.0);
                master.variables[tender] = master.variables[tender].within(range);
                sum.terms.push((tender, -1.0));
                master.require(sum);
                tender
            });
            Some((tender, factor))
        };
        let stairs = |Block { part, .. }: &Block| {
            let couplings = part.rules().map(|rule| rule.1.iter().map(|term| (part.linked[term.0], term.1)).collect());
            Stairs { tenders: couplings.map(&mut tender_of).collect(), steps: Vec::new() }
        };
        Self(blocks.iter().map(stairs).collect())
    }

    /// What the blocks cost at a point that has the tenders' values. `None` if one could not be solved.
    pub fn cost(&mut self, blocks: &mut [Block], point: &[f64], clock: Clock) -> Option<f64> {
        let bounds = Vec::from_iter(point.iter().map(|&value| (value, value)));
        let cost = |(stairs, block): (&mut Stairs, &mut Block)| {
            stairs.find(block, &bounds, clock).map(|place| stairs.steps[place].cost)
        };
        self.0.iter_mut().zip(blocks).map(cost).sum()
    }
}

impl Staircase for Blocks<'_> {
    fn floors(&mut self, bounds: &dyn Fn(usize) -> (f64, f64), clock: Clock) -> Option<Vec<(usize, f64)>> {
        let (all, blocks) = (&mut self.tenders.as_mut()?.0, &mut self.completion.split.blocks);
        let bounds = Vec::from_iter((0..self.width).map(bounds));
        let mut floor = |index: usize| {
            let place = all[index].find(&mut blocks[index], &bounds, clock)?;
            all[index].steps[..=place].rotate_right(1);
            Some(all[index].steps[0].cost)
        };
        let thetas = (self.completion.variables.len()..).zip(&self.groups);
        thetas.map(|(theta, group)| Some((theta, group.clone().map(&mut floor).sum::<Option<f64>>()?))).collect()
    }

    /// At the median of the steps that the point falls short of, on the tender and side that have the most.
    fn split(&self, point: &[f64]) -> Option<[Bounds; 2]> {
        let mut steps = vec![Vec::new(); 2 * point.len()];
        for stairs in &self.tenders.as_ref()?.0 {
            for (&(tender, factor), [_, met]) in stairs.tenders.iter().flatten().zip(&stairs.steps.first()?.ranges) {
                steps[2 * tender].extend((point[tender] < met.0 - 10.0 * ROUNDING).then_some((met.0, factor)));
                steps[2 * tender + 1].extend((point[tender] > met.1 + 10.0 * ROUNDING).then_some((met.1, factor)));
            }
        }
        let chosen =
            least_by((0..steps.len()).filter(|&own| !steps[own].is_empty()), |&own| -(steps[own].len() as f64))?;
        let (tender, middle) = (chosen / 2, steps[chosen].len() / 2);
        let (step, factor) = *steps[chosen].select_nth_unstable_by(middle, |one, other| one.0.total_cmp(&other.0)).1;
        // A step that lies at the tender's bound must not be lost to rounding.
        let (near, width) = (LAST_BITS * (1.0 + step.abs()), STEP_WIDTH * step.abs().max(1.0 / factor.abs()).max(1.0));
        let below = if chosen % 2 == 0 { step - near - width } else { step + near };
        let above = if chosen % 2 == 0 { step - near } else { step + near + width };
        Some([(tender, f64::NEG_INFINITY, below), (tender, above, f64::INFINITY)])
    }
}
