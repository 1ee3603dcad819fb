//! Methods that a program adds to hublab's own.

use std::any::Any;
use std::sync::OnceLock;

use hublab_core::input::{Declared, Key, Kind, Range, Settings};
use rand::RngExt;

use super::{HasEncoding, Method, Run};
use crate::evolution::{Encoding, Member, Workbench};

static ADDED: OnceLock<Vec<CustomMethod>> = OnceLock::new();

/// A heuristic of your own. It works on every model that has an encoding, the one that GA, SA and ABC use.
#[derive(Debug, Clone)]
pub struct CustomMethod {
    name: &'static str,
    summary: &'static str,
    keys: Vec<Key>,
    run: fn(&mut Space<'_>),
}

impl CustomMethod {
    /// `run` should search until [`Space::should_stop`]. The best feasible candidate that it makes is its result.
    pub fn new(name: &'static str, summary: &'static str, run: fn(&mut Space<'_>)) -> Self {
        Self { name, summary, keys: Vec::new(), run }
    }

    /// Declares a numeric option, which experiments can then set, sweep and tune.
    #[must_use]
    pub fn option(
        mut self,
        name: &'static str,
        default: f64,
        range: std::ops::RangeInclusive<f64>,
        help: &'static str,
    ) -> Self {
        self.keys.push(Key::new(name, Kind::Number(Range::new(*range.start(), *range.end())), help).or(default));
        self
    }
}

/// Only the first call counts.
pub fn add_methods(methods: Vec<CustomMethod>) {
    let _ = ADDED.set(methods);
}

fn added() -> &'static [CustomMethod] {
    ADDED.get().map_or(&[], Vec::as_slice)
}

pub fn methods() -> impl Iterator<Item = Method> {
    let method = |own: &'static CustomMethod| Method {
        keys: &own.keys,
        is_encoded: true,
        is_added: true,
        ..Method::new(own.name, own.summary)
    };
    added().iter().map(method)
}

pub fn run<M: HasEncoding>(Run { model, method, settings, rng, tracker }: Run<'_, M>) {
    if let Some(own) = added().iter().find(|own| own.name == method.name) {
        let encoding = model.encoding(M::Options::read(settings));
        (own.run)(&mut Space { bench: &mut Workbench { encoding, rng, tracker }, settings });
    }
}

/// A solution, perhaps infeasible, that has been priced.
pub struct Candidate {
    genome: Box<dyn Any>,
    cost: f64,
}

impl Candidate {
    /// The objective, plus a penalty if a rule is broken.
    pub fn cost(&self) -> f64 {
        self.cost
    }
}

/// One run's view of its instance. Making a candidate counts as one evaluation.
pub struct Space<'a> {
    bench: &'a mut dyn AnyBench,
    settings: &'a Settings,
}

impl Space<'_> {
    /// A candidate drawn at random.
    pub fn random(&mut self) -> Candidate {
        self.bench.make(None, None)
    }

    /// A candidate one random move away.
    pub fn neighbour(&mut self, of: &Candidate) -> Candidate {
        self.bench.make(Some(of), None)
    }

    /// A child of two candidates.
    pub fn crossover(&mut self, first: &Candidate, second: &Candidate) -> Candidate {
        self.bench.make(Some(first), Some(second))
    }

    /// A number in [0, 1) from the run's seeded generator.
    pub fn uniform(&mut self) -> f64 {
        self.bench.uniform()
    }

    /// The value of an option, if [`CustomMethod::option`] declared it.
    pub fn option(&self, name: &str) -> Option<f64> {
        self.settings.optional_number(name)
    }

    /// Whether the budget is spent. Each call that says no starts one iteration.
    pub fn should_stop(&mut self) -> bool {
        self.bench.next_iteration()
    }
}

/// A workbench without its encoding's types.
trait AnyBench {
    fn make(&mut self, parent: Option<&Candidate>, other: Option<&Candidate>) -> Candidate;
    fn uniform(&mut self) -> f64;
    fn next_iteration(&mut self) -> bool;
}

impl<E: Encoding> AnyBench for Workbench<'_, E> {
    fn make(&mut self, parent: Option<&Candidate>, other: Option<&Candidate>) -> Candidate {
        let [parent, other] = [parent, other].map(|candidate| candidate?.genome.downcast_ref::<E::Genome>());
        let mut member =
            Member { genome: parent.cloned().unwrap_or_else(|| self.encoding.random(self.rng)), cost: 0.0 };
        match (parent, other) {
            (Some(_), Some(other)) => self.encoding.crossover(&mut member.genome, other, self.rng),
            (Some(_), None) => self.encoding.mutate(&mut member.genome, self.rng),
            (None, _) => {}
        }
        self.price(&mut member);
        Candidate { genome: Box::new(member.genome), cost: member.cost }
    }

    fn uniform(&mut self) -> f64 {
        self.rng.random()
    }

    fn next_iteration(&mut self) -> bool {
        let is_over = self.tracker.should_stop();
        if !is_over {
            self.tracker.end_iteration();
        }
        is_over
    }
}
