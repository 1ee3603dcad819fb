//! The artificial bee colony (Karaboga 2005) of Bashiri and Yaghoubi (2017).

use hublab_core::input::{Key, Kind, Range, Tuned, settings};

use super::selection::Roulette;
use super::{Encoding, Member, Metaheuristic, Workbench};
use crate::Rng;

settings! {
    pub struct Options {
        sources: usize = Key::of(Kind::Integer(Range::new(1.0, 1e5)), "food sources, each with an employed bee")
            .or(10.0)
            .tuned(Tuned::Log(1.0, 100.0)),
        onlookers: usize =
            Key::of(Kind::Integer(Range::new(0.0, 1e6)), "bees that pick a source by roulette wheel").or(30.0).tuned(Tuned::Log(1.0, 200.0)),
        limit: usize =
            Key::of(Kind::Integer(Range::at_least(1.0)), "failed tries after which a scout replaces a source")
                .or(2000.0)
                .tuned(Tuned::Log(10.0, 10_000.0)),
    }
}

pub struct Abc;

impl Metaheuristic for Abc {
    const NAME: &str = "abc";
    const SUMMARY: &str = "an artificial bee colony";

    type Options = Options;

    fn run<E: Encoding>(bench: &mut Workbench<'_, E>, options: &Options) {
        let mut sources = bench.population(options.sources);
        let mut failures = vec![0; sources.len()];
        let mut neighbour = sources[0].clone();
        let mut roulette = Roulette::default();
        loop {
            // An employed bee at each source, and then the onlookers, which favour the better sources.
            let (bees, mut foreseen) = (sources.len() + options.onlookers, 0);
            for bee in 0..bees {
                if bench.tracker.should_stop() {
                    return;
                }
                if bee == sources.len() {
                    roulette.load(&sources);
                }
                let source_of = |bee: usize, rng: &mut Rng| if bee < sources.len() { bee } else { roulette.spin(rng) };
                if bee >= foreseen {
                    let flock = bee..if bee < sources.len() { sources.len() } else { bees };
                    bench.foresee(|encoding, rng| {
                        let genomes = neighbours(encoding, rng, &sources, flock, source_of);
                        foreseen = bee + genomes.len();
                        genomes
                    });
                }
                let source = source_of(bee, bench.rng);
                let improved = forage(bench, &mut sources[source], &mut neighbour);
                failures[source] = if improved { 0 } else { failures[source] + 1 };
            }
            // Scouts replace the exhausted sources.
            for (source, failures) in sources.iter_mut().zip(&mut failures) {
                if *failures >= options.limit && !bench.tracker.should_stop() {
                    (*source, *failures) = (bench.random_member(), 0);
                }
            }
            bench.tracker.end_iteration();
        }
    }
}

/// What these bees will try, up to the first that comes to a source which another may have changed.
fn neighbours<E: Encoding>(
    encoding: &mut E,
    rng: &mut Rng,
    sources: &[Member<E::Genome>],
    bees: std::ops::Range<usize>,
    source_of: impl Fn(usize, &mut Rng) -> usize,
) -> Vec<E::Genome> {
    let mut is_visited = vec![false; sources.len()];
    let neighbour = |bee: usize| {
        let source = Some(source_of(bee, rng)).filter(|&source| !std::mem::replace(&mut is_visited[source], true))?;
        let mut genome = sources[source].genome.clone();
        encoding.mutate(&mut genome, rng);
        Some(genome)
    };
    bees.map_while(neighbour).collect()
}

/// Tries one neighbour, and moves there unless it is worse.
fn forage<E: Encoding>(
    bench: &mut Workbench<'_, E>,
    source: &mut Member<E::Genome>,
    neighbour: &mut Member<E::Genome>,
) -> bool {
    bench.step(source, neighbour, 0.0);
    let improved = neighbour.cost < source.cost;
    if neighbour.cost <= source.cost {
        std::mem::swap(source, neighbour);
    }
    improved
}
