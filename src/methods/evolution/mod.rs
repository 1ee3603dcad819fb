//! The papers' metaheuristics. None hides a local search: each step is an operator of the model's encoding.

pub mod abc;
pub mod ga;
pub mod ga_sa;
pub mod permutation;
pub mod sa;
mod selection;

use hublab_core::input::{Declared, Key, Kind, Range, Tuned};

use super::budget::GENERATIONS;
use super::{Rng, Tracker};

/// An encoding's fixed price of a violation, in typical weights: heavier ends feasible more often, and lighter crosses
/// infeasible ground more easily.
pub const PENALTY_FACTOR: f64 = 5.0;

const POPULATION: Key =
    Key::of(Kind::Integer(Range::new(2.0, 1e5)), "members in a generation").tuned(Tuned::Log(4.0, 200.0));
const CROSSOVER: Key =
    Key::of(Kind::Number(Range::UNIT), "chance that a child has two parents").tuned(Tuned::Linear(0.0, 1.0));
const MUTATION: Key = Key::of(Kind::Number(Range::UNIT), "chance that a child mutates").tuned(Tuned::Linear(0.0, 1.0));

/// A method that works on any model's encoding.
pub trait Metaheuristic {
    const NAME: &str;
    const SUMMARY: &str;

    type Options: Declared;

    /// Searches until the tracker says to stop.
    fn run<E: Encoding>(bench: &mut Workbench<'_, E>, options: &Self::Options);
}

/// How a model represents and varies its solutions.
pub trait Encoding {
    type Genome: Clone + 'static;
    type Solution: Clone;

    fn random(&mut self, rng: &mut Rng) -> Self::Genome;
    /// Replaces part of `child`, a copy of one parent, by genes of `other`.
    fn crossover(&mut self, child: &mut Self::Genome, other: &Self::Genome, rng: &mut Rng);
    /// One random move: a mutation for GA, a neighbour for SA and ABC.
    fn mutate(&mut self, genome: &mut Self::Genome, rng: &mut Rng);
    fn evaluate(&mut self, genome: &Self::Genome) -> Fitness;
    /// As `evaluate`, but it may stop at any part of the fitness that has a penalty and adds up to more than `limit`.
    fn evaluate_up_to(&mut self, genome: &Self::Genome, _limit: f64) -> Fitness {
        self.evaluate(genome)
    }
    fn decode(&mut self, genome: &Self::Genome) -> Self::Solution;
    /// If something else makes its evaluations. Its operators must then depend on nothing but their arguments.
    fn remote(&mut self) -> Option<&mut dyn Remote<Self::Genome>> {
        None
    }
}

/// Evaluations that are dear, come cheaper in batches, and can fail.
pub trait Remote<G> {
    /// These will be evaluated next, in this order.
    fn expect(&mut self, genomes: Vec<G>);
    /// How many were made since the last call, or why no more can be.
    fn take_evaluations(&mut self) -> Result<u64, String>;
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Fitness {
    pub objective: f64,
    /// Zero exactly when the solution is feasible.
    pub penalty: f64,
}

/// A genome and its penalised cost.
#[derive(Clone)]
pub struct Member<G> {
    pub genome: G,
    pub cost: f64,
}

impl<G: Clone> Member<G> {
    /// Reuses this member's memory.
    fn copy_from(&mut self, other: &Self) {
        self.genome.clone_from(&other.genome);
        self.cost = other.cost;
    }
}

/// An encoding with the run's randomness and budget.
pub struct Workbench<'a, E: Encoding> {
    pub encoding: E,
    pub rng: &'a mut Rng,
    pub tracker: &'a mut Tracker<E::Solution>,
}

impl<E: Encoding> Workbench<'_, E> {
    /// Prices a changed member, and keeps it if it is the best feasible one so far.
    pub fn price(&mut self, member: &mut Member<E::Genome>) {
        self.price_up_to(member, f64::INFINITY);
    }

    /// A cost above `limit` may come out too low, but still above it.
    fn price_up_to(&mut self, member: &mut Member<E::Genome>, limit: f64) {
        let Fitness { objective, penalty } = self.encoding.evaluate_up_to(&member.genome, limit);
        match self.encoding.remote() {
            Some(remote) => self.tracker.count_remote(remote.take_evaluations()),
            None => self.tracker.count_evaluations(1),
        }
        if penalty == 0.0 {
            self.tracker.offer(objective, || self.encoding.decode(&member.genome));
        }
        member.cost = objective + penalty;
    }

    /// Tells a remote encoding the genomes that are about to be made, by making them with a copy of the generator.
    fn foresee(&mut self, make: impl FnOnce(&mut E, &mut Rng) -> Vec<E::Genome>) {
        if self.encoding.remote().is_some() {
            let mut genomes = make(&mut self.encoding, &mut self.rng.clone());
            genomes.truncate(self.tracker.evaluations_left());
            if let Some(remote) = self.encoding.remote() {
                remote.expect(genomes);
            }
        }
    }

    pub fn random_member(&mut self) -> Member<E::Genome> {
        let mut member = Member { genome: self.encoding.random(self.rng), cost: 0.0 };
        self.price(&mut member);
        member
    }

    /// Fewer than `size` if the budget ends first, but never none.
    fn population(&mut self, size: usize) -> Vec<Member<E::Genome>> {
        self.foresee(|encoding, rng| (0..size).map(|_| encoding.random(rng)).collect());
        let mut members = vec![self.random_member()];
        while members.len() < size && !self.tracker.should_stop() {
            members.push(self.random_member());
        }
        members
    }

    /// Makes `neighbour` one move away from `member`. Its cost is exact if it could pass `accepts` next, at this temperature.
    fn step(&mut self, member: &Member<E::Genome>, neighbour: &mut Member<E::Genome>, temperature: f64) {
        neighbour.copy_from(member);
        self.encoding.mutate(&mut neighbour.genome, self.rng);
        let draw: f64 = rand::RngExt::random(&mut self.rng.clone());
        // This is above −ln(draw), and far cheaper.
        let halvings = 1024 - (draw.to_bits() >> 52);
        self.price_up_to(neighbour, member.cost + member.cost.abs() * temperature * halvings as f64);
    }
}

/// The Metropolis rule on the relative change Δ = (cost − current) / current.
fn accepts(cost: f64, current: f64, temperature: f64, rng: &mut Rng) -> bool {
    cost <= current || rand::RngExt::random::<f64>(rng) < (-relative_change(cost, current) / temperature).exp()
}

fn relative_change(cost: f64, current: f64) -> f64 {
    (cost - current) / current.abs().max(f64::MIN_POSITIVE)
}
