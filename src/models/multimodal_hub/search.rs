//! Iterated local search: move hubs or change their roles, descend, and accept by annealing's rule.

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::network::{Network, Plan};
use super::{MultimodalHub, Solution};
use crate::methods::{Epochs, PenaltyWeight, Price, Rng, Tracker};

/// The starting temperature, as a share of the cost per hub.
const TEMPERATURE: f64 = 0.03;
/// Only plans within this share of the best are worth rerouting.
const POLISH: f64 = 2e-3;

struct Descent<'a> {
    network: Network<'a>,
    price: Price,
    weight: f64,
    /// The plan to return to if a trial fails, and the trial.
    kept: Plan,
    trial: Plan,
    evaluations: u64,
}

pub fn run(model: &MultimodalHub, rng: &mut Rng, tracker: &mut Tracker<Solution>) {
    let mut current = Plan::random(model, rng);
    let (mut next, mut best, mut network) = (current.clone(), current.clone(), Network::new(model));
    network.load(&current);
    let (mut current_price, mut weight) = (network.price(), PenaltyWeight::new(network.typical_weight(), 0.03));
    let mut descent = Descent {
        network,
        price: current_price,
        weight: weight.value,
        kept: Plan::default(),
        trial: Plan::default(),
        evaluations: 0,
    };
    let mut epochs = Epochs::new(5 * model.candidates.len().min(40) + 50);
    loop {
        descent.weight = weight.value;
        descent.run(&next, tracker);
        // Coming back to the current plan is common, and that one has been rerouted already.
        let is_new = (descent.price.cost - current_price.cost).abs() > 1e-9 * current_price.cost;
        if is_new && descent.price.violation == 0.0 && descent.price.cost < tracker.best_objective() * (1.0 + POLISH) {
            while !tracker.should_stop() && descent.reroute(tracker) {
                descent.settle(tracker);
            }
        }
        if descent.price.violation == 0.0 && tracker.offer(descent.price.cost, || descent.network.plan.solution()) {
            best.copy_from(&descent.network.plan);
        }
        tracker.end_iteration();
        if tracker.should_stop() {
            return;
        }
        if descent.price.at(weight.value)
            <= current_price.at(weight.value)
                + epochs.tolerance(TEMPERATURE * current_price.cost / model.hubs as f64, rng)
        {
            current.copy_from(&descent.network.plan);
            current_price = descent.price;
        }
        weight.observe(current_price.violation == 0.0);
        if epochs.advance() {
            // Every other epoch starts afresh. Loading also clears the sums' rounding residue.
            current = if epochs.completed % 2 == 1 && tracker.best_objective().is_finite() {
                best.clone()
            } else {
                Plan::random(model, rng)
            };
            descent.network.load(&current);
            current_price = descent.network.price();
        }
        next.copy_from(&current);
        (0..*[1, 1, 2, 3].choose(rng).unwrap_or(&1)).for_each(|_| vary(model, &mut next, 0.25, rng));
    }
}

/// One random change. `reallocation` is the chance that it moves just one node.
pub fn vary(model: &MultimodalHub, plan: &mut Plan, reallocation: f64, rng: &mut Rng) {
    let (hubs, node) = (model.hubs, rng.random_range(0..model.nodes));
    let (own, site) = (plan.slot_of[node], model.candidates[rng.random_range(0..model.candidates.len())]);
    let [slot, other] = [(); 2].map(|()| rng.random_range(0..hubs));
    match rng.random_range(0..10) {
        _ if rng.random_bool(reallocation) && plan.sites[own] != node => {
            plan.slot_of[node] =
                if rng.random_bool(0.7) { plan.nearest_slot(model, node, |slot| slot != own) } else { slot };
        }
        0..2 if plan.can_link(slot, other) => plan.links[slot * hubs + other] ^= true,
        choice @ 0..7 if !plan.sites.contains(&site) && hubs > 1 => {
            let slot =
                if choice < 3 && plan.slot_of[site] > 0 { plan.slot_of[site] } else { rng.random_range(1..hubs) };
            plan.move_hub(model, slot, site, true);
            if plan.regions[slot] != slot || (choice == 6 && rng.random_bool(0.5)) {
                plan.ground(model, slot);
            }
        }
        _ => _ = (0..2 * hubs).any(|_| plan.change_role(model, rng.random_range(0..hubs), rng.random_range(0..=hubs))),
    }
}

impl Descent<'_> {
    fn run(&mut self, start: &Plan, tracker: &mut Tracker<Solution>) {
        self.network.adopt(start);
        self.price = self.network.price();
        self.settle(tracker);
    }

    fn settle(&mut self, tracker: &mut Tracker<Solution>) {
        // The hubs adapt only once the nodes have, or a change would simply be undone.
        while !tracker.should_stop() && (self.reallocate(tracker) || self.restructure() || self.exchange(tracker)) {
            tracker.count_evaluations(std::mem::take(&mut self.evaluations));
        }
        tracker.count_evaluations(1 + std::mem::take(&mut self.evaluations));
    }

    /// Prices the network as it now is, and keeps that price if it is lower.
    fn improves(&mut self) -> bool {
        let price = self.network.price();
        let is_lower = price.at(self.weight) < self.price.at(self.weight) * (1.0 - 1e-10);
        self.evaluations += 1;
        self.price = if is_lower { price } else { self.price };
        is_lower
    }

    /// Whether the node might cost less at `slot`: paths are shortest, so it saves at most the path between the hubs.
    fn is_tempting(&self, node: usize, slot: usize) -> bool {
        let (network, own, hubs) = (&self.network, self.network.plan.slot_of[node], self.network.model.hubs);
        let saving = network.supply[node] * network.paths[own * hubs + slot]
            + network.demand[node] * network.paths[slot * hubs + own];
        let dearer = network.access[(node, network.plan.sites[slot])] - network.access[(node, network.plan.sites[own])];
        slot != own && network.plan.sites[own] != node && dearer < saving + self.weight * self.price.violation
    }

    fn reallocate(&mut self, tracker: &mut Tracker<Solution>) -> bool {
        let (model, mut has_improved) = (self.network.model, false);
        for node in (0..model.nodes).take_while(|node| node % 32 != 31 || !tracker.should_stop()) {
            for slot in 0..model.hubs {
                let own = self.network.plan.slot_of[node];
                if self.is_tempting(node, slot) {
                    self.network.shift(node, slot);
                    if self.improves() { has_improved = true } else { self.network.shift(node, own) }
                }
            }
        }
        has_improved
    }

    /// Where hubs are full, a node that is not at its nearest trades places with one that is there.
    fn exchange(&mut self, tracker: &mut Tracker<Solution>) -> bool {
        let model = self.network.model;
        let is_limited = model.candidates.iter().any(|&site| {
            model.ground_capacity[site].min(model.airport_capacity[site]).min(model.central_capacity).is_finite()
        });
        for node in (0..model.nodes).take_while(|_| is_limited && !tracker.should_stop()) {
            let (own, nearest) =
                (self.network.plan.slot_of[node], self.network.plan.nearest_slot(model, node, |_| true));
            for other in (0..model.nodes).filter(|_| nearest != own) {
                if self.network.plan.slot_of[other] == nearest && self.network.plan.sites[nearest] != other {
                    [(node, nearest), (other, own)].into_iter().for_each(|(node, slot)| self.network.shift(node, slot));
                    if self.improves() {
                        return true;
                    }
                    [(node, own), (other, nearest)].into_iter().for_each(|(node, slot)| self.network.shift(node, slot));
                }
            }
        }
        false
    }

    /// Tries the plan that `change` makes, if it makes one.
    fn attempt(&mut self, change: impl FnOnce(&mut Plan) -> bool) {
        self.trial.copy_from(&self.kept);
        if change(&mut self.trial) {
            self.network.adopt(&self.trial);
            if self.improves() {
                std::mem::swap(&mut self.kept, &mut self.trial);
            }
        }
    }

    /// Replaces an optional link by one or both legs of a way through a third hub.
    fn reroute(&mut self, tracker: &mut Tracker<Solution>) -> bool {
        let (hubs, before) = (self.network.model.hubs, self.price);
        self.kept.copy_from(&self.network.plan);
        let links: Vec<(usize, usize)> = self.kept.optional_links().collect();
        for (from, to) in links.into_iter().take_while(|_| !tracker.should_stop()) {
            for via in 1..hubs {
                let legs = [from * hubs + via, via * hubs + to];
                for added in [&legs[..], &legs[..1], &legs[1..]] {
                    self.attempt(|plan| {
                        let is_new = added.iter().all(|&leg| !std::mem::replace(&mut plan.links[leg], true));
                        plan.links[from * hubs + to] = false;
                        is_new && via != to && plan.can_link(from, via)
                    });
                }
            }
        }
        self.network.adopt(&self.kept);
        self.price != before
    }

    /// Changes to roles, to links, and of a hub to another of its nodes.
    fn restructure(&mut self) -> bool {
        let (model, hubs, before) = (self.network.model, self.network.model.hubs, self.price);
        self.kept.copy_from(&self.network.plan);
        for (slot, other) in (1..hubs).flat_map(|slot| (0..=hubs).map(move |other| (slot, other))) {
            if other == hubs || other == slot || self.kept.regions[other] == other {
                self.attempt(|plan| plan.change_role(model, slot, other));
            } else if self.kept.can_link(slot, other) {
                self.attempt(|plan| {
                    plan.links[slot * hubs + other] ^= true;
                    true
                });
            }
        }
        for &site in &model.candidates {
            let slot = self.kept.slot_of[site];
            if slot > 0 && self.kept.sites[slot] != site {
                self.attempt(|plan| {
                    plan.move_hub(model, slot, site, false);
                    true
                });
            }
        }
        self.network.adopt(&self.kept);
        self.price != before
    }
}
