//! What each move cost when it was last tried. In most functions that changes slowly, so one that was far too dear need
//! not be evaluated again until the walk has moved on. How slowly is learnt for each operator.

use hublab_methods::evolution::permutation::Move as Reorder;

use crate::moves::Move;

/// Errors are kept by the logarithm of a memory's age, and trusted after so many.
const AGES: usize = 24;
const LEAST_ERRORS: u32 = 8;
/// A remembered rise is lowered by this share of the usual error.
const CAUTION: f64 = 0.7;
const RECENCY: f64 = 0.02;

#[derive(Clone, Copy, Default)]
struct Entry {
    signature: u64,
    /// The count of steps when it was tried.
    step: u32,
    rise: f32,
}

pub struct Memory {
    entries: Vec<Entry>,
    /// By operator and age: the mean amount by which a remembered rise was off, and how often that was seen.
    errors: Vec<[(f64, u32); AGES]>,
    /// The steps of the walk.
    pub steps: u32,
}

/// The same for moves that do the same thing: that put the same elements in the same places, or beside the same others.
pub fn signature(operator: usize, chosen: Move, genome: &[f64]) -> u64 {
    let at = |place: usize| genome.get(place).map_or(u64::MAX, |value| value.to_bits());
    let parts = match chosen {
        Move::Reorder(reorder, from, to) => {
            let (first, last) = (from.min(to), from.max(to));
            match reorder {
                Reorder::Swap => [first as u64, at(first), last as u64, at(last), 0],
                Reorder::Reverse => [at(first.wrapping_sub(1)), at(first), at(last), at(last + 1), 0],
                Reorder::Insert => {
                    let beyond = if from < to { to + 1 } else { to.wrapping_sub(1) };
                    [at(from.wrapping_sub(1)), at(from), at(from + 1), at(to), at(beyond)]
                }
            }
        }
        Move::Set([(one, first), (other, second)]) => {
            [(one << 32 | other) as u64, at(one), first.to_bits(), at(other), second.to_bits()]
        }
    };
    let mix = |hash: u64, part: u64| {
        let product = u128::from(hash ^ part) * 0x9e37_79b9_7f4a_7c15;
        (product >> 64) as u64 ^ product as u64
    };
    parts.into_iter().fold(mix(0x243f_6a88_85a3_08d3, operator as u64), mix)
}

impl Memory {
    /// For a genome of so many values.
    pub fn new(values: usize, operators: usize) -> Self {
        let entries = vec![Entry::default(); (64 * values * values).next_power_of_two().clamp(1 << 10, 1 << 20)];
        Self { entries, errors: vec![[(0.0, 0); AGES]; operators], steps: 0 }
    }

    /// Its place, and if it is remembered its rise and the class of its age.
    fn find(&self, signature: u64) -> (usize, Option<(f64, usize)>) {
        let place = signature as usize & (self.entries.len() - 1);
        let Entry { signature: own, step, rise } = self.entries[place];
        let age = (u32::BITS - self.steps.wrapping_sub(step).leading_zeros()) as usize;
        (place, (own == signature).then_some((f64::from(rise), age.min(AGES - 1))))
    }

    /// The remembered rise, if the move is most unlikely to rise by less than `threshold` now.
    pub fn rules_out(&self, operator: usize, signature: u64, threshold: f64) -> Option<f64> {
        let (rise, age) = self.find(signature).1?;
        let (error, count) = self.errors[operator][age];
        let doubt = if age == 0 {
            0.0
        } else if count < LEAST_ERRORS || rise.is_infinite() {
            f64::INFINITY
        } else {
            error
        };
        (rise - CAUTION * doubt > threshold).then_some(rise)
    }

    pub fn record(&mut self, operator: usize, signature: u64, rise: f64) {
        let (place, earlier) = self.find(signature);
        if let Some((earlier, age)) = earlier.filter(|own| (own.0 - rise).is_finite()) {
            let (error, count) = &mut self.errors[operator][age];
            *count += 1;
            *error += ((earlier - rise).abs() - *error) * RECENCY.max(1.0 / f64::from(*count));
        }
        self.entries[place] = Entry { signature, step: self.steps, rise: rise as f32 };
    }
}
