//! The hybrid of Ghatreh Samani et al. (2017): a GA whose children replace the worst member by SA's rule.

use super::selection::{Breeder, SELECTION};
use super::{CROSSOVER, Encoding, GENERATIONS, MUTATION, POPULATION, Workbench, accepts};
use crate::input::{Key, Kind, Range, Settings};
use crate::methods::least_by;

pub const KEYS: &[Key] = &[
    POPULATION.or(50.0),
    GENERATIONS,
    CROSSOVER.or(0.7),
    MUTATION.or(0.3),
    Key::new(
        "temperature",
        Kind::Number(Range::POSITIVE),
        "the starting T in exp(−Δ/T), with Δ relative to the worst cost",
    )
    .or(10.0),
    Key::new("cooling", Kind::Number(Range::UNIT), "multiplies T after each generation").or(0.95),
    SELECTION,
];

pub fn run<E: Encoding>(bench: &mut Workbench<'_, E>, settings: &Settings) {
    let mut breeder = Breeder::new(settings);
    let mut members = bench.population(settings.count("population"));
    let mut child = members[0].duplicate();
    let mut temperature = settings.number("temperature");
    loop {
        breeder.begin_generation(&members);
        for _ in 0..members.len() {
            if bench.tracker.should_stop() {
                return;
            }
            breeder.breed(bench, &members, &mut child);
            // Copies of one member would soon fill the population.
            let is_new = members.iter().all(|member| member.cost != child.cost);
            let worst = least_by(&mut members, |member| -member.cost);
            if let Some(worst) = worst.filter(|worst| is_new && accepts(child.cost, worst.cost, temperature, bench.rng))
            {
                std::mem::swap(worst, &mut child);
            }
        }
        temperature *= settings.number("cooling");
        bench.tracker.end_iteration();
    }
}
