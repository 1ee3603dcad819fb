//! A genome of hubs, their airports, the optional links and the allocation. The paper has no metaheuristic.

use hublab_methods::Rng;
use hublab_methods::evolution::{Encoding, Fitness, PENALTY_FACTOR};
use rand::RngExt;

use super::network::Network;
use super::search::vary;
use super::slots::Slots;
use super::{MultimodalHub, Solution};

/// The chance that a mutation moves just one node. It is high, since no descent reallocates them.
const REALLOCATION: f64 = 0.5;

pub struct Layout<'a> {
    network: Network<'a>,
    weight: f64,
}

impl<'a> Layout<'a> {
    pub fn new(model: &'a MultimodalHub) -> Self {
        let network = Network::new(model);
        Self { weight: PENALTY_FACTOR * network.typical_weight(), network }
    }
}

impl Encoding for Layout<'_> {
    type Genome = Slots;
    type Solution = Solution;

    fn random(&mut self, rng: &mut Rng) -> Slots {
        Slots::random(self.network.model, rng)
    }

    /// One-point crossover of the hubs, and of the allocation wherever the other parent's hub is in the child.
    fn crossover(&mut self, child: &mut Slots, other: &Slots, rng: &mut Rng) {
        let model = self.network.model;
        for slot in rng.random_range(1..=model.hubs)..model.hubs {
            if !child.sites.contains(&other.sites[slot]) {
                child.move_hub(model, slot, other.sites[slot], true);
                if other.regions[slot] == slot {
                    _ = child.change_role(model, slot, slot)
                } else {
                    child.ground(model, slot)
                }
            }
        }
        for node in rng.random_range(0..model.nodes)..model.nodes {
            let slot = child.sites.iter().position(|&site| site == other.sites[other.slot_of[node]]);
            child.slot_of[node] =
                slot.filter(|_| child.sites[child.slot_of[node]] != node).unwrap_or(child.slot_of[node]);
        }
    }

    fn mutate(&mut self, genome: &mut Slots, rng: &mut Rng) {
        vary(self.network.model, genome, REALLOCATION, rng);
    }

    fn evaluate(&mut self, genome: &Slots) -> Fitness {
        self.network.load(genome);
        let price = self.network.price();
        Fitness { objective: price.cost, penalty: self.weight * price.violation }
    }

    fn decode(&mut self, genome: &Slots) -> Solution {
        genome.solution()
    }
}
