//! Simulated annealing (Kirkpatrick, Gelatt and Vecchi 1983) with geometric cooling.

use hublab_core::input::{Key, Kind, Range, Tuned, settings};

use super::{Encoding, Member, Metaheuristic, Workbench, accepts, relative_change};
use crate::least_by;

settings! {
    pub struct Options {
        temperature: Option<f64> = Key::of(
            Kind::Number(Range::POSITIVE),
            "the starting T in exp(−Δ/T), with Δ relative to the cost; sampled if absent",
        )
        .tuned(Tuned::Log(1e-5, 10.0)),
        cooling: Option<f64> = Key::of(
            Kind::Number(Range::UNIT),
            "multiplies T after each iteration; if absent, T falls 300-fold over the budget",
        )
        .tuned(Tuned::Linear(0.8, 1.0)),
        moves: usize = Key::of(Kind::Integer(Range::at_least(1.0)), "moves tried in one iteration").or(50.0).tuned(Tuned::Log(5.0, 1000.0)),
        starts: usize = Key::of(Kind::Integer(Range::new(1.0, 1e5)), "random solutions, of which it starts from the best").or(1.0),
    }
}

/// The last temperature over the first: lower ends nearer a local optimum, but leaves less time to roam.
const FALL_OVER_BUDGET: f64 = 1.0 / 300.0;
/// Evaluations spent on choosing the first temperature.
const SAMPLED_MOVES: usize = 100;
/// The first temperature if no sampled move changes the cost.
const FLAT_TEMPERATURE: f64 = 0.01;

pub struct Sa;

impl Metaheuristic for Sa {
    const NAME: &str = "sa";
    const SUMMARY: &str = "simulated annealing";

    type Options = Options;

    fn run<E: Encoding>(bench: &mut Workbench<'_, E>, options: &Options) {
        let Some(mut current) = least_by(bench.population(options.starts), |member| member.cost) else { return };
        let mut neighbour = current.clone();
        let start = options.temperature.unwrap_or_else(|| sample_temperature(bench, &current, &mut neighbour));
        let mut temperature = start;
        loop {
            for _ in 0..options.moves {
                if bench.tracker.should_stop() {
                    return;
                }
                bench.step(&current, &mut neighbour, temperature);
                if accepts(neighbour.cost, current.cost, temperature, bench.rng) {
                    std::mem::swap(&mut current, &mut neighbour);
                }
            }
            bench.tracker.end_iteration();
            temperature = match options.cooling {
                Some(cooling) => temperature * cooling,
                None => start * FALL_OVER_BUDGET.powf(bench.tracker.progress()),
            };
        }
    }
}

/// The median size of a move, so that about a third of such moves uphill pass at first.
fn sample_temperature<E: Encoding>(
    bench: &mut Workbench<'_, E>,
    start: &Member<E::Genome>,
    neighbour: &mut Member<E::Genome>,
) -> f64 {
    let mut sizes = Vec::new();
    for _ in 0..SAMPLED_MOVES {
        if bench.tracker.should_stop() {
            break;
        }
        bench.step(start, neighbour, f64::INFINITY);
        sizes.extend(Some(relative_change(neighbour.cost, start.cost).abs()).filter(|&size| size > 0.0));
    }
    sizes.sort_by(f64::total_cmp);
    sizes.get(sizes.len() / 2).copied().unwrap_or(FLAT_TEMPERATURE)
}
