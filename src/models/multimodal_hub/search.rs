//! The moves of the iterated local search: move hubs or change their roles, and descend.

use hublab_methods::iterated_local_search::{self, LocalSearch};
use hublab_methods::{PenaltyWeight, Price, Rng, Schedule, Tracker, lottery};
use rand::RngExt;

use super::descent::Descent;
use super::network::Network;
use super::slots::Slots;
use super::{MultimodalHub, Solution};

/// The penalty weight's change after an iteration: larger follows the border of feasibility sooner, but swings more.
const PENALTY_STEP: f64 = 0.03;
/// The first epoch's iterations, and further ones for each candidate up to a limit, so that it still ends early.
const FIRST_EPOCH: usize = 50;
const EPOCH_PER_SITE: usize = 5;
const MOST_EPOCH_SITES: usize = 40;

/// How many changes a perturbation makes: more jump further, and leave the descent more to mend.
const STRENGTHS: [(usize, u32); 3] = [(1, 2), (2, 1), (3, 1)];
/// The chance that one of them moves just one node, which the descent may just move back.
const REALLOCATION: f64 = 0.25;
/// The chance that this node goes to its next nearest hub, and not to any.
const TO_NEXT_HUB: f64 = 0.7;
/// The chance that `MoveAndGround` does ground an airport.
const GROUNDING: f64 = 0.5;

/// A link that cannot be toggled gives way to `MoveOwnHub`, and a move that cannot be made to `Role`.
#[derive(Clone, Copy, PartialEq)]
enum Change {
    Link,
    MoveOwnHub,
    MoveAnyHub,
    MoveAndGround,
    Role,
}

const CHANGES: [(Change, u32); 5] = [
    (Change::Link, 2),
    (Change::MoveOwnHub, 1),
    (Change::MoveAnyHub, 3),
    (Change::MoveAndGround, 1),
    (Change::Role, 3),
];

struct Moves<'a> {
    descent: Descent<'a>,
    current: Slots,
    /// Where the next descent starts.
    next: Slots,
    best: Slots,
}

pub fn run(model: &MultimodalHub, schedule: &Schedule, rng: &mut Rng, tracker: &mut Tracker<Solution>) {
    let (current, mut network) = (Slots::random(model, rng), Network::new(model));
    network.load(&current);
    let (price, weight) = (network.price(), PenaltyWeight::new(network.typical_weight(), PENALTY_STEP));
    let (descent, next, best) = (Descent::new(network, price, weight.value), current.clone(), current.clone());
    iterated_local_search::run(Moves { descent, current, next, best }, price, weight, schedule, rng, tracker);
}

impl LocalSearch<Solution> for Moves<'_> {
    const TEMPERATURE: f64 = 0.03;
    const POLISH: f64 = 2e-3;

    /// Loading also clears the sums' rounding residue.
    fn restart(&mut self, best: Option<Solution>, rng: &mut Rng) -> Price {
        let network = &mut self.descent.network;
        self.current = if best.is_some() { self.best.clone() } else { Slots::random(network.model, rng) };
        network.load(&self.current);
        network.price()
    }

    fn perturb(&mut self, rng: &mut Rng) {
        self.next.copy_from(&self.current);
        for _ in 0..lottery(STRENGTHS, rng) {
            vary(self.descent.network.model, &mut self.next, REALLOCATION, rng);
        }
    }

    fn descend(&mut self, weight: f64, tracker: &mut Tracker<Solution>) -> Price {
        self.descent.weight = weight;
        self.descent.run(&self.next, tracker);
        self.descent.price
    }

    fn polish(&mut self, tracker: &mut Tracker<Solution>) -> Price {
        if self.descent.price.violation == 0.0 {
            self.descent.polish(tracker);
        }
        self.descent.price
    }

    fn offer(&mut self, tracker: &mut Tracker<Solution>) {
        let Descent { price, network, .. } = &self.descent;
        if price.violation == 0.0 && tracker.offer(price.cost, || network.plan.solution()) {
            self.best.copy_from(&network.plan);
        }
    }

    fn settle(&mut self, is_accepted: bool) {
        if is_accepted {
            self.current.copy_from(&self.descent.network.plan);
        }
    }

    fn sites(&self) -> usize {
        self.current.sites.len()
    }

    fn first_epoch(&self) -> usize {
        FIRST_EPOCH + EPOCH_PER_SITE * self.descent.network.model.candidates.len().min(MOST_EPOCH_SITES)
    }
}

/// One random change. `reallocation` is the chance that it moves just one node.
pub fn vary(model: &MultimodalHub, plan: &mut Slots, reallocation: f64, rng: &mut Rng) {
    let (hubs, settled, node) = (model.hubs, model.required.len(), rng.random_range(0..model.nodes));
    let (own, site) = (plan.slot_of[node], model.candidates[rng.random_range(0..model.candidates.len())]);
    let [slot, other] = [(); 2].map(|()| rng.random_range(0..hubs));
    match lottery(CHANGES, rng) {
        _ if rng.random_bool(reallocation) && plan.sites[own] != node && !model.is_given(node) => {
            plan.slot_of[node] =
                if rng.random_bool(TO_NEXT_HUB) { plan.nearest_slot(model, node, |slot| slot != own) } else { slot };
        }
        Change::Link if plan.can_link(slot, other) => plan.links[slot * hubs + other] ^= true,
        change if change != Change::Role && !plan.sites.contains(&site) && hubs > settled => {
            let takes_own = matches!(change, Change::Link | Change::MoveOwnHub);
            let slot = if takes_own && plan.slot_of[site] >= settled {
                plan.slot_of[site]
            } else {
                rng.random_range(settled..hubs)
            };
            plan.move_hub(model, slot, site, true);
            if plan.regions[slot] != slot || (change == Change::MoveAndGround && rng.random_bool(GROUNDING)) {
                plan.ground(model, slot);
            }
        }
        // Many changes of role are impossible, so it draws until one is not.
        _ => _ = (0..2 * hubs).any(|_| plan.change_role(model, rng.random_range(0..hubs), rng.random_range(0..=hubs))),
    }
}
