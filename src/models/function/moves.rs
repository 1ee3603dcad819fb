//! The small changes to a variable that keep it in its domain.

use hublab_methods::Rng;
use hublab_methods::evolution::permutation::Move as Reorder;
use rand::RngExt;
use rand_distr::StandardNormal;

use super::variables::{Domain, Variable};

/// A number moves by about its range times a power of this.
const SHRINKAGE: f64 = 0.2;
const REAL_SCALES: i32 = 10;
/// Draws of a second place that holds another value.
const PARTNER_DRAWS: usize = 64;

#[derive(Clone, Copy, PartialEq)]
pub enum Operator {
    Reorder(Reorder),
    /// Another choice in one place.
    Choose,
    /// One number moves by about so much.
    Step(f64),
    /// One moves up and another as far down, which keeps their sum.
    Transfer(f64),
}

/// An operator with its places in the genome.
#[derive(Clone, Copy)]
pub enum Move {
    Reorder(Reorder, usize, usize),
    Set([(usize, f64); 2]),
}

/// Those that can change the variable.
pub fn operators(variable: &Variable) -> Vec<Operator> {
    let is_single = variable.places.len() == 1;
    let swap = (!is_single).then_some(Operator::Reorder(Reorder::Swap));
    match variable.domain {
        Domain::Permutation if is_single => Vec::new(),
        Domain::Permutation => [Reorder::Swap, Reorder::Insert, Reorder::Reverse].map(Operator::Reorder).into(),
        Domain::Subset(ones) => Vec::from_iter(swap.filter(|_| 0 < ones && ones < variable.places.len())),
        Domain::Choices(1) => Vec::new(),
        Domain::Choices(_) => [Operator::Choose].into_iter().chain(swap).collect(),
        Domain::Numbers { min, max, .. } if min == max => Vec::new(),
        Domain::Numbers { min, max, is_integer } => {
            let sizes = (0..).map(|power| 0.5 * (max - min) * SHRINKAGE.powi(power));
            let count = if is_integer {
                sizes.clone().take_while(|&size| size > SHRINKAGE).count()
            } else {
                REAL_SCALES as usize
            };
            let transfers = sizes.clone().take(if is_single { 0 } else { count }).step_by(2).map(Operator::Transfer);
            sizes.take(count).map(Operator::Step).chain(transfers).chain(swap).collect()
        }
    }
}

impl Operator {
    pub fn draw(self, variable: &Variable, genome: &[f64], rng: &mut Rng) -> Move {
        let (start, count) = (variable.places.start, variable.places.len());
        let from = start + rng.random_range(0..count);
        let other = |rng: &mut Rng| start + (from - start + rng.random_range(1..count)) % count;
        let single = |value: f64| Move::Set([(from, value); 2]);
        match (self, variable.domain) {
            (Self::Reorder(reorder), _) => {
                let unlike = (0..PARTNER_DRAWS).map(|_| other(rng)).find(|&to| genome[to] != genome[from]);
                let nearest = || variable.places.clone().find(|&to| genome[to] != genome[from]);
                Move::Reorder(reorder, from, unlike.or_else(nearest).unwrap_or(from))
            }
            (Self::Step(size) | Self::Transfer(size), Domain::Numbers { min, max, is_integer }) => {
                let step = size * rng.sample::<f64, _>(StandardNormal);
                let step = if is_integer { step.abs().ceil().copysign(step) } else { step };
                // At a bound, the only way is back.
                let step = if genome[from] == if step > 0.0 { max } else { min } { -step } else { step };
                let value = (genome[from] + step).clamp(min, max);
                if self == Self::Step(size) {
                    return single(value);
                }
                let to = other(rng);
                let rest = (genome[to] - (value - genome[from])).clamp(min, max);
                Move::Set([(from, (genome[from] + (genome[to] - rest)).clamp(min, max)), (to, rest)])
            }
            (_, Domain::Choices(count)) => {
                single(((genome[from] as usize + rng.random_range(1..count)) % count) as f64)
            }
            _ => single(genome[from]),
        }
    }
}

impl Move {
    pub fn apply(self, genome: &mut [f64]) {
        match self {
            Self::Reorder(reorder, from, to) => reorder.apply(genome, from, to),
            Self::Set(values) => values.into_iter().for_each(|(place, value)| genome[place] = value),
        }
    }
}
