//! The hybrid of Ghatreh Samani et al. (2017): a GA whose children replace the worst member by SA's rule.
//!
//! Its temperature hardly matters. A worse child only takes the worst place, from which it is seldom chosen as a parent
//! and is soon replaced, so no good member is ever given up. With `replaces = "parent"` any member can be.

use hublab_core::input::{Key, Kind, Range, Tuned, choice, settings};

use super::selection::{Breeder, SELECTION, Selection};
use super::{CROSSOVER, Encoding, GENERATIONS, MUTATION, Metaheuristic, POPULATION, Workbench, accepts};
use crate::least_by;

choice! {
    pub enum Rival { Worst = "worst", Parent = "parent" }
}

settings! {
    pub struct Options {
        population: usize = POPULATION.or(50.0),
        _generations("generations"): Option<usize> = GENERATIONS,
        crossover: f64 = CROSSOVER.or(0.7),
        mutation: f64 = MUTATION.or(0.3),
        temperature: f64 =
            Key::of(Kind::Number(Range::POSITIVE), "the starting T in exp(−Δ/T), with Δ relative to the rival's cost")
                .or(10.0)
                .tuned(Tuned::Log(1e-4, 100.0)),
        cooling: f64 = Key::of(Kind::Number(Range::UNIT), "multiplies T after each generation").or(0.95).tuned(Tuned::Linear(0.5, 1.0)),
        selection: Selection = SELECTION,
        replaces: Rival = Rival::key("a child's rival: the worst member, as in the paper, or its first parent"),
        duplicates: bool = Key::of(Kind::Flag, "lets in a child that costs the same as a member, as the paper does").or_flag(false),
    }
}

pub struct GaSa;

impl Metaheuristic for GaSa {
    const NAME: &str = "ga-sa";
    const SUMMARY: &str = "a genetic algorithm whose children enter by annealing's rule";

    type Options = Options;

    fn run<E: Encoding>(bench: &mut Workbench<'_, E>, options: &Options) {
        let mut breeder = Breeder::new(options.selection, options.crossover, options.mutation);
        let mut members = bench.population(options.population);
        let mut child = members[0].clone();
        let mut temperature = options.temperature;
        loop {
            breeder.begin_generation(&members);
            for _ in 0..members.len() {
                if bench.tracker.should_stop() {
                    return;
                }
                let parent = breeder.breed(bench, &members, &mut child);
                // Copies of one member soon fill the population.
                let is_welcome = options.duplicates || members.iter().all(|member| member.cost != child.cost);
                let rival = match options.replaces {
                    Rival::Worst => least_by(0..members.len(), |&at| -members[at].cost).unwrap_or(parent),
                    Rival::Parent => parent,
                };
                if is_welcome && accepts(child.cost, members[rival].cost, temperature, bench.rng) {
                    std::mem::swap(&mut members[rival], &mut child);
                }
            }
            temperature *= options.cooling;
            bench.tracker.end_iteration();
        }
    }
}
