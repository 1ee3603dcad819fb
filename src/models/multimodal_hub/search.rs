//! Iterated local search (Lourenço, Martin and Stützle 2003):
//! move hubs or change their roles, descend, and accept by annealing's rule.

use hublab_methods::{Epochs, PenaltyWeight, Rng, Schedule, Tracker, lottery};
use rand::RngExt;

use super::descent::Descent;
use super::network::Network;
use super::slots::Slots;
use super::{MultimodalHub, Solution};

/// The starting temperature, as a share of the cost per hub.
const TEMPERATURE: f64 = 0.03;
/// Only plans within this share of the best are worth rerouting.
const POLISH: f64 = 2e-3;
/// Costs that differ by a smaller share are taken for the same plan's.
const SAME_COST: f64 = 1e-9;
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

pub fn run(model: &MultimodalHub, schedule: &Schedule, rng: &mut Rng, tracker: &mut Tracker<Solution>) {
    let mut current = Slots::random(model, rng);
    let (mut next, mut best, mut network) = (current.clone(), current.clone(), Network::new(model));
    network.load(&current);
    let (mut current_price, mut weight) = (network.price(), PenaltyWeight::new(network.typical_weight(), PENALTY_STEP));
    let mut descent = Descent::new(network, current_price, weight.value);
    let mut epochs = Epochs::new(EPOCH_PER_SITE * model.candidates.len().min(MOST_EPOCH_SITES) + FIRST_EPOCH, schedule);
    loop {
        descent.weight = weight.value;
        descent.run(&next, tracker);
        // Coming back to the current plan is common, and that one has been rerouted already.
        let is_new = (descent.price.cost - current_price.cost).abs() > SAME_COST * current_price.cost;
        if is_new && descent.price.violation == 0.0 && descent.price.cost < tracker.best_objective() * (1.0 + POLISH) {
            descent.polish(tracker);
        }
        if descent.price.violation == 0.0 && tracker.offer(descent.price.cost, || descent.network.plan.solution()) {
            best.copy_from(&descent.network.plan);
        }
        tracker.end_iteration();
        if tracker.should_stop() {
            return;
        }

        let tolerance = epochs.tolerance(TEMPERATURE * current_price.cost / model.hubs as f64, rng);
        if descent.price.at(weight.value) <= current_price.at(weight.value) + tolerance {
            current.copy_from(&descent.network.plan);
            current_price = descent.price;
        }
        weight.observe(current_price.violation == 0.0);
        if epochs.advance() {
            // Every other epoch starts afresh. Loading also clears the sums' rounding residue.
            current = if epochs.completed % 2 == 1 && tracker.best_objective().is_finite() {
                best.clone()
            } else {
                Slots::random(model, rng)
            };
            descent.network.load(&current);
            current_price = descent.network.price();
        }
        next.copy_from(&current);
        for _ in 0..lottery(STRENGTHS, rng) {
            vary(model, &mut next, REALLOCATION, rng);
        }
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
