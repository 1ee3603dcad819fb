//! The path formulation of Hamacher et al. (2004), without the paths that a single hub of their own beats.
//!
//! With y_k for an open site, and x_tab for trip t through the sites a ≥ b in their better admitted direction:
//!
//! ```text
//! minimise  Σ_k fixed_k·y_k + Σ price_tab·x_tab
//! Σ_ab x_tab = 1,   Σ_{ab that has k} x_tab ≤ y_k,   Σ_k y_k = p (or ≥ 1)
//! ```

use hublab_methods::linear::{Program, Row, TooLarge};
use hublab_methods::milp::Formulation;

use super::Solution;
use super::paths::Paths;

/// About how many coefficients a trip has for each site, and for each two sites.
const TERMS_PER_SITE: f64 = 6.0;
const TERMS_PER_PAIR: f64 = 1.0;
/// Without risk, on a map, only about one pair of hubs in six survives.
const TERMS_PER_SEPARABLE_PAIR: f64 = 0.3;

pub struct AllPaths<'a>(&'a Paths);

pub fn build(paths: &Paths) -> Result<(Program, AllPaths<'_>), TooLarge> {
    let per_pair = if paths.is_separable { TERMS_PER_SEPARABLE_PAIR } else { TERMS_PER_PAIR };
    TooLarge::check((paths.trips() * paths.sites) as f64 * (TERMS_PER_SITE + paths.sites as f64 * per_pair))?;
    let (mut program, mut constraint) = (paths.design(), paths.constraint());
    let trips = paths.all_trips().filter(|trip| trip.flow > 0.0 || !paths.is_separable);
    for (index, trip) in trips.enumerate() {
        let mut price = |a, b, limit| constraint.either_way(&trip, [a, b], [trip.price(a, b), trip.price(b, a)], limit);
        let alone: Vec<f64> = (0..paths.sites).map(|site| price(site, site, f64::INFINITY)).collect();
        let (mut all, mut through): (Vec<usize>, Vec<Vec<(usize, f64)>>) =
            (Vec::new(), (0..paths.sites).map(|site| vec![(site, -1.0)]).collect());
        for (a, b) in (0..paths.sites).flat_map(|a| (0..=a).map(move |b| (a, b))) {
            let cost = if a == b { alone[a] } else { price(a, b, alone[a].min(alone[b])) };
            if cost.is_finite() {
                let path = program.continuous("path", &[index, paths.site_nodes[a], paths.site_nodes[b]], cost);
                all.push(path);
                through[a].push((path, 1.0));
                if a != b {
                    through[b].push((path, 1.0));
                }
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
