//! Choosing parents, and breeding a child from them.

use hublab_core::input::{Key, Tuned, choice};
use rand::RngExt;

use super::{Encoding, Member, Workbench};
use crate::Rng;

choice! {
    pub enum Selection { Roulette = "roulette", Tournament = "tournament" }
}

pub const SELECTION: Key = Selection::key("fitness-proportional, or the better of two").tuned(Tuned::Choices);

/// Fitness-proportional choice. Fitness is the lead over the worst member, so that the costs' level does not matter.
#[derive(Default)]
pub struct Roulette {
    running_totals: Vec<f64>,
}

impl Roulette {
    pub fn load<G>(&mut self, members: &[Member<G>]) {
        let (best, worst) =
            members.iter().fold((f64::MAX, f64::MIN), |(best, worst), m| (best.min(m.cost), worst.max(m.cost)));
        // Even the worst keeps a small chance.
        let floor = (worst - best) / members.len() as f64 + f64::MIN_POSITIVE;
        self.running_totals.clear();
        self.running_totals.extend(members.iter().scan(0.0, |total, member| {
            *total += worst - member.cost + floor;
            Some(*total)
        }));
    }

    pub fn spin(&self, rng: &mut Rng) -> usize {
        let last = self.running_totals.len() - 1;
        let ball = rng.random::<f64>() * self.running_totals[last];
        self.running_totals.partition_point(|&total| total <= ball).min(last)
    }
}

pub struct Breeder {
    crossover: f64,
    mutation: f64,
    roulette: Option<Roulette>,
}

impl Breeder {
    /// `crossover` and `mutation` are chances.
    pub fn new(selection: Selection, crossover: f64, mutation: f64) -> Self {
        Self { crossover, mutation, roulette: (selection == Selection::Roulette).then(Roulette::default) }
    }

    pub fn begin_generation<G>(&mut self, members: &[Member<G>]) {
        self.roulette.iter_mut().for_each(|roulette| roulette.load(members));
    }

    fn select<G>(&self, members: &[Member<G>], rng: &mut Rng) -> usize {
        if let Some(roulette) = &self.roulette {
            return roulette.spin(rng);
        }
        let [first, second] = [(); 2].map(|()| rng.random_range(0..members.len()));
        if members[first].cost <= members[second].cost { first } else { second }
    }

    /// Returns the place of the parent that the child began as.
    pub fn breed<E: Encoding>(
        &self,
        bench: &mut Workbench<'_, E>,
        parents: &[Member<E::Genome>],
        child: &mut Member<E::Genome>,
    ) -> usize {
        let first = self.vary(&mut bench.encoding, bench.rng, parents, &mut child.genome);
        bench.price(child);
        first
    }

    /// As `breed`, but the child is not priced.
    pub fn vary<E: Encoding>(
        &self,
        encoding: &mut E,
        rng: &mut Rng,
        parents: &[Member<E::Genome>],
        child: &mut E::Genome,
    ) -> usize {
        let first = self.select(parents, rng);
        child.clone_from(&parents[first].genome);
        if rng.random_bool(self.crossover) {
            encoding.crossover(child, &parents[self.select(parents, rng)].genome, rng);
        }
        if rng.random_bool(self.mutation) {
            encoding.mutate(child, rng);
        }
        first
    }
}
