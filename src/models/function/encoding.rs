//! For GA, SA and ABC: the operators on any mixture of variables, and a fitness that ranks feasibility before cost.

use hublab_core::input::{Tuned, choice, settings};
use hublab_methods::Rng;
use hublab_methods::evolution::permutation::{Move as Reorder, splice_permutation};
use hublab_methods::evolution::{Encoding, Fitness, Remote};
use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};
use serde_json::Value as Json;

use super::answer::Answer;
use super::moves::{Operator, operators};
use super::prices::Prices;
use super::variables::{Domain, Genome, Variable};

/// The chance that a mutation makes one more move, which lets a population leave a local optimum.
const FURTHER_MOVE: f64 = 0.15;
/// A blended number may lie this share of its parents' distance outside them (Eshelman and Schaffer 1993).
const BLEND_REACH: f64 = 0.5;

choice! {
    pub enum Moves { Mixed = "mixed", Swap = "swap", Insert = "insert", Reverse = "reverse" }
}

settings! {
    pub struct Options {
        reorder: Moves = Moves::key("how a permutation mutates").tuned(Tuned::Choices),
    }
}

pub struct Candidates<'a> {
    prices: Prices<'a>,
    /// Each variable that can change, with its operators.
    operators: Vec<(usize, Vec<Operator>)>,
    /// The least and the greatest cost of a feasible candidate so far, and the first violation.
    feasible: Option<(f64, f64)>,
    usual_violation: Option<f64>,
}

impl<'a> Candidates<'a> {
    pub fn new(prices: Prices<'a>, options: Options) -> Self {
        let reorders = match options.reorder {
            Moves::Mixed => &[Reorder::Swap, Reorder::Swap, Reorder::Insert, Reorder::Reverse][..],
            Moves::Swap => &[Reorder::Swap],
            Moves::Insert => &[Reorder::Insert],
            Moves::Reverse => &[Reorder::Reverse],
        };
        let own = |(index, variable): (usize, &Variable)| match operators(variable) {
            none if none.is_empty() => None,
            _ if variable.domain == Domain::Permutation => {
                Some((index, reorders.iter().copied().map(Operator::Reorder).collect()))
            }
            all => Some((index, all)),
        };
        let operators = prices.declaration.variables.iter().enumerate().filter_map(own).collect();
        Self { prices, operators, feasible: None, usual_violation: None }
    }
}

/// Each place takes the other parent's element by a swap, or keeps its own. What both have in place so stays there.
fn cross_by_position(child: &mut [usize], other: &[usize], rng: &mut Rng) {
    let mut place_of = vec![0; child.len()];
    child.iter().enumerate().for_each(|(place, &element)| place_of[element] = place);
    for place in (0..child.len()).filter(|_| rng.random_bool(0.3)) {
        let from = place_of[other[place]];
        place_of.swap(child[place], other[place]);
        child.swap(place, from);
    }
}

fn cross(domain: Domain, child: &mut [f64], other: &[f64], rng: &mut Rng) {
    match domain {
        Domain::Permutation => {
            let [mut own, other] = [&*child, other].map(|row| Vec::from_iter(row.iter().map(|&value| value as usize)));
            // A function may look at where the elements are, or at their order.
            if rng.random_bool(0.5) {
                cross_by_position(&mut own, &other, rng);
            } else {
                splice_permutation(&mut own, &other, &mut Vec::new(), rng);
            }
            child.iter_mut().zip(own).for_each(|(value, element)| *value = element as f64);
        }
        Domain::Subset(_) => {
            let differing = Vec::from_iter((0..child.len()).filter(|&place| child[place] != other[place]));
            let mut values = Vec::from_iter(differing.iter().map(|&place| child[place]));
            values.shuffle(rng);
            differing.into_iter().zip(values).for_each(|(place, value)| child[place] = value);
        }
        Domain::Numbers { min, max, is_integer } if rng.random_bool(0.5) => {
            for (value, other) in child.iter_mut().zip(other) {
                let blend = *value + rng.random_range(-BLEND_REACH..1.0 + BLEND_REACH) * (other - *value);
                *value = if is_integer { blend.round() } else { blend }.clamp(min, max);
            }
        }
        _ => child.iter_mut().zip(other).filter(|_| rng.random_bool(0.5)).for_each(|(value, other)| *value = *other),
    }
}

impl Encoding for Candidates<'_> {
    type Genome = Genome;
    type Solution = Json;

    fn random(&mut self, rng: &mut Rng) -> Genome {
        self.prices.declaration.random(rng)
    }

    fn crossover(&mut self, child: &mut Genome, other: &Genome, rng: &mut Rng) {
        for Variable { domain, places, .. } in &self.prices.declaration.variables {
            cross(*domain, &mut child[places.clone()], &other[places.clone()], rng);
        }
    }

    /// A variable's chance grows with the root of its count of values, so that a single one is not lost beside a list.
    fn mutate(&mut self, genome: &mut Genome, rng: &mut Rng) {
        let variables = &self.prices.declaration.variables;
        while let Ok((index, own)) =
            self.operators.choose_weighted(rng, |own| (variables[own.0].places.len() as f64).sqrt())
        {
            own[rng.random_range(0..own.len())].draw(&variables[*index], genome, rng).apply(genome);
            if !rng.random_bool(FURTHER_MOVE) {
                break;
            }
        }
    }

    fn evaluate(&mut self, genome: &Genome) -> Fitness {
        let Answer { cost, violation } = self.prices.answer(genome);
        if violation == 0.0 {
            self.feasible = Some(self.feasible.map_or((cost, cost), |(least, most)| (least.min(cost), most.max(cost))));
            return Fitness { objective: cost, penalty: 0.0 };
        }
        // Between one and two, and two for no solution at all.
        let usual = if violation.is_finite() { *self.usual_violation.get_or_insert(violation) } else { 1.0 };
        let depth = 1.0 + 1.0 / (1.0 + usual / violation);
        match self.feasible {
            Some((least, most)) => {
                let spread = (most - least).max(0.01 * most.abs());
                Fitness { objective: most, penalty: hublab_methods::positive_or_one(spread) * (depth - 0.9) }
            }
            // Until a candidate is feasible, one that is must count as better whatever it costs.
            None => Fitness { objective: 0.0, penalty: 1e30 * (depth - 0.99) },
        }
    }

    fn decode(&mut self, genome: &Genome) -> Json {
        self.prices.claim(genome)
    }

    fn remote(&mut self) -> Option<&mut dyn Remote<Genome>> {
        Some(&mut self.prices)
    }
}
