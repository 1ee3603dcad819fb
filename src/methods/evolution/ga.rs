//! The generational genetic algorithm with elitism of Songhori, Amalnick and Zameni (2017).

use hublab_core::input::{Key, Kind, Range, Tuned, settings};

use super::selection::{Breeder, SELECTION, Selection};
use super::{CROSSOVER, Encoding, GENERATIONS, MUTATION, Metaheuristic, POPULATION, Workbench};

settings! {
    pub struct Options {
        population: usize = POPULATION.or(40.0),
        _generations("generations"): Option<usize> = GENERATIONS,
        elites: usize =
            Key::of(Kind::Integer(Range::new(0.0, 1e5)), "best members kept as they are; at most all but one")
                .or(10.0)
                .tuned(Tuned::Log(1.0, 50.0))
                .forbidden("elites >= population"),
        crossover: f64 = CROSSOVER.or(0.6),
        mutation: f64 = MUTATION.or(0.45),
        selection: Selection = SELECTION,
    }
}

pub struct Ga;

impl Metaheuristic for Ga {
    const NAME: &str = "ga";
    const SUMMARY: &str = "a generational genetic algorithm with elitism";

    type Options = Options;

    fn run<E: Encoding>(bench: &mut Workbench<'_, E>, options: &Options) {
        let mut breeder = Breeder::new(options.selection, options.crossover, options.mutation);
        let mut parents = bench.population(options.population);
        let mut children = parents.clone();
        let elites = options.elites.min(parents.len() - 1);
        while !bench.tracker.should_stop() {
            parents.sort_by(|a, b| a.cost.total_cmp(&b.cost));
            breeder.begin_generation(&parents);
            bench.foresee(|encoding, rng| {
                let mut genomes = vec![parents[0].genome.clone(); parents.len() - elites];
                genomes.iter_mut().for_each(|genome| _ = breeder.vary(encoding, rng, &parents, genome));
                genomes
            });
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
}
