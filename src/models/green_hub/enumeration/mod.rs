//! Enumeration at a node of the tree: branch and bound finds the best allocation to each set of hubs that its LP leaves.
//!
//! One late pair or a little too much flow moves a whole link to a dirtier mode. The LP sees little of that until nearly
//! all is decided, and a search over allocations sees it at once. It is the subproblem of logic-based Benders (Hooker and
//! Ottosson 2003). The benchmark `hard-proofs` needs it: without it, its instances with lead times stay unproved after a minute.

mod allocations;
mod potentials;
mod sets;
mod suitability;

use hublab_methods::Tracker;
use hublab_methods::benders::Remainder;

use super::Solution;
use super::design::Design;
use super::tables::Tables;
use suitability::Suitability;

/// For each node that the tree has solved, trying this many more sets is cheaper than branching on.
const SETS_PER_NODE: usize = 200;

#[derive(Default)]
pub struct HubSets {
    suitability: Option<Suitability>,
}

impl HubSets {
    /// True if the node has nothing better than the best solution afterwards.
    pub fn run(
        &mut self,
        tables: &Tables<'_>,
        design: &Design,
        node: &Remainder<'_>,
        tracker: &mut Tracker<Solution>,
    ) -> bool {
        if !Suitability::fits(tables) {
            return false;
        }
        let Some(sets) = sets::below(tables, design, node, tracker.best_objective(), SETS_PER_NODE * node.solved)
        else {
            return false;
        };
        if sets.iter().any(|set| set.1.len() > potentials::Choices::BITS as usize) {
            return false;
        }
        let suitability = self.suitability.get_or_insert_with(|| Suitability::new(tables));
        let allows = |own: usize, hub: usize| (node.bounds)(design.allocate(own, hub)).1 > 0.0;
        for (bound, hubs) in sets {
            if bound < tracker.best_objective() {
                allocations::offer_best(tables, suitability, &hubs, &allows, tracker);
            }
            if tracker.clock().is_up() {
                return false;
            }
        }
        true
    }
}
