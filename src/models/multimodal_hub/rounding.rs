//! A solution from a fractional point: the likeliest hubs open in their likeliest roles, and a descent mends the rest.

use hublab_methods::benders::{Heuristic, Query};
use hublab_methods::{Budget, Tracker, sorted_by};

use super::Solution;
use super::descent::Descent;
use super::design::Design;
use super::network::Network;
use super::slots::Slots;

/// The prices of a violation in turn, in typical weights, until the descent ends feasible.
const PENALTIES: [f64; 3] = [1.0, 30.0, 1000.0];

impl Heuristic<Solution> for Design<'_> {
    fn rounding(&mut self, query: &Query<'_>) -> Option<(f64, Solution)> {
        let (mut plan, mut network) = (nearest_plan(self, query.point), Network::new(self.model));
        network.load(&plan);
        let (price, typical) = (network.price(), network.typical_weight());
        let (mut descent, mut tracker) =
            (Descent::new(network, price, typical), Tracker::with_clock(Budget::default(), query.clock));
        for penalty in PENALTIES {
            descent.weight = penalty * typical;
            descent.run(&plan, &mut tracker);
            // Loading clears the sums' rounding residue.
            plan.copy_from(&descent.network.plan);
            descent.network.load(&plan);
            let price = descent.network.price();
            if price.violation == 0.0 {
                return Some((price.cost, plan.solution()));
            }
        }
        None
    }
}

fn nearest_plan(design: &Design<'_>, point: &[f64]) -> Slots {
    let model = design.model;
    let own_share = |sums: &[Vec<usize>], rank: usize| point[sums[rank][model.candidates[rank]]];
    let unlikeliness = |&rank: &usize| match model.required.iter().position(|&hub| hub == model.candidates[rank]) {
        Some(slot) => slot as f64,
        None => model.hubs as f64 + 1.0 - own_share(&design.at_hub, rank),
    };
    let ranks = &sorted_by(0..model.candidates.len(), unlikeliness)[..model.hubs];
    let is_grounded =
        |slot: usize| own_share(&design.in_region, ranks[slot]) < 0.5 * own_share(&design.at_hub, ranks[slot]);
    Slots::nearest(model, ranks.iter().map(|&rank| model.candidates[rank]).collect(), is_grounded)
}
