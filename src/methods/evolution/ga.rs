//! The generational genetic algorithm with elitism of Songhori, Amalnick and Zameni (2017).

use super::selection::{Breeder, SELECTION};
use super::{CROSSOVER, Encoding, GENERATIONS, MUTATION, Member, POPULATION, Workbench};
use crate::input::{Key, Kind, Range, Settings};

pub const KEYS: &[Key] = &[
    POPULATION.or(40.0),
    GENERATIONS,
    Key::new("elites", Kind::Integer(Range::new(0.0, 1e5)), "best members kept as they are; at most all but one")
        .or(10.0),
    CROSSOVER.or(0.6),
    MUTATION.or(0.45),
    SELECTION,
];

pub fn run<E: Encoding>(bench: &mut Workbench<'_, E>, settings: &Settings) {
    let mut breeder = Breeder::new(settings);
    let mut parents = bench.population(settings.count("population"));
    let mut children: Vec<_> = parents.iter().map(Member::duplicate).collect();
    let elites = settings.count("elites").min(parents.len() - 1);
    while !bench.tracker.should_stop() {
        parents.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        breeder.begin_generation(&parents);
        for (rank, child) in children.iter_mut().enumerate() {
            if rank < elites {
                child.copy_from(&parents[rank]);
            } else if bench.tracker.should_stop() {
                return;
            } else {
                breeder.breed(bench, &parents, child);
            }
        }
        std::mem::swap(&mut parents, &mut children);
        bench.tracker.end_iteration();
    }
}
