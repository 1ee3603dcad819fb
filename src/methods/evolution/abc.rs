//! The artificial bee colony (Karaboga 2005) of Bashiri and Yaghoubi (2017).

use hublab_core::input::{Key, Kind, Range, Tuned, settings};

use super::selection::Roulette;
use super::{Encoding, Member, Metaheuristic, Workbench};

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
            for bee in 0..sources.len() + options.onlookers {
                if bench.tracker.should_stop() {
                    return;
                }
                if bee == sources.len() {
                    roulette.load(&sources);
                }
                let source = if bee < sources.len() { bee } else { roulette.spin(bench.rng) };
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
