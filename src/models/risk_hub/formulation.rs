//! The path formulation of Hamacher et al. (2004), without the paths that a single hub of their own beats.

use super::Solution;
use super::paths::{Gate, Paths};
use crate::methods::linear::{Program, Row, TooLarge};
use crate::methods::milp::Formulation;

pub struct AllPaths<'a>(&'a Paths);

pub fn build(paths: &Paths) -> Result<(Program, AllPaths<'_>), TooLarge> {
    // On a map, about one pair of hubs in six survives.
    TooLarge::check(
        (paths.trips() * paths.sites) as f64 * (6.0 + paths.sites as f64 * if paths.is_separable { 0.3 } else { 1.0 }),
    )?;
    let (mut program, mut gate) = (paths.design(), Gate::new(paths));
    let trips = paths.all_trips().filter(|trip| trip.flow > 0.0 || !paths.is_separable);
    for (index, trip) in trips.enumerate() {
        let mut price = |a: usize, b: usize, limit: f64| {
            gate.either_way(
                &trip,
                [a, b],
                [(a, b), (b, a)].map(|(i, j)| trip.first(i) + trip.middle(i, j) + trip.last(j)),
                limit,
            )
        };
        let alone: Vec<f64> = (0..paths.sites).map(|site| price(site, site, f64::INFINITY)).collect();
        let (mut all, mut through): (Vec<usize>, Vec<Vec<(usize, f64)>>) =
            (Vec::new(), (0..paths.sites).map(|site| vec![(site, -1.0)]).collect());
        for (a, b) in (0..paths.sites).flat_map(|a| (0..=a).map(move |b| (a, b))) {
            let cost = if a == b { alone[a] } else { price(a, b, alone[a].min(alone[b])) };
            if cost.is_finite() {
                all.push(program.continuous("path", &[index, paths.site_nodes[a], paths.site_nodes[b]], cost));
                [a, b]
                    .into_iter()
                    .take(1 + usize::from(a != b))
                    .for_each(|site| through[site].push((all[all.len() - 1], 1.0)));
            }
        }
        program.require(Row::choose(all, 1));
        program.rows.extend(through.into_iter().filter(|terms| terms.len() > 1).map(|terms| Row::at_most(terms, 0.0)));
    }
    Ok((program, AllPaths(paths)))
}

impl Formulation for AllPaths<'_> {
    type Solution = Solution;

    fn encode(&self, solution: &Solution) -> Vec<usize> {
        self.0.sites_of(solution)
    }

    fn decode(&self, point: &[f64]) -> Solution {
        self.0.solution(&(0..self.0.sites).filter(|&site| point[site] > 0.5).collect::<Vec<_>>())
    }
}
