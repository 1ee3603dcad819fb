//! Local search: reallocate nodes, change the hubs' roles, links and sites, and exchange nodes between full hubs.

use hublab_methods::{Price, Tracker};

use super::Solution;
use super::network::Network;
use super::slots::Slots;

/// A smaller relative gain is rounding in the running sums.
const NOISE: f64 = 1e-10;
const NODES_BETWEEN_CLOCK_READINGS: usize = 32;

pub struct Descent<'a> {
    pub network: Network<'a>,
    pub price: Price,
    /// The price of a unit of violation.
    pub weight: f64,
    /// The plan to return to if a trial fails, and the trial.
    kept: Slots,
    trial: Slots,
    evaluations: u64,
}

impl<'a> Descent<'a> {
    pub fn new(network: Network<'a>, price: Price, weight: f64) -> Self {
        Self { network, price, weight, kept: Slots::default(), trial: Slots::default(), evaluations: 0 }
    }

    pub fn run(&mut self, start: &Slots, tracker: &mut Tracker<Solution>) {
        self.network.adopt(start);
        self.price = self.network.price();
        self.settle(tracker);
    }

    /// Goes on with the dearer neighbourhood of rerouted links.
    pub fn polish(&mut self, tracker: &mut Tracker<Solution>) {
        while !tracker.should_stop() && self.reroute(tracker) {
            self.settle(tracker);
        }
    }

    fn settle(&mut self, tracker: &mut Tracker<Solution>) {
        // The hubs adapt only once the nodes have, or a change would simply be undone.
        while !tracker.should_stop() && (self.reallocate(tracker) || self.restructure() || self.exchange(tracker)) {
            tracker.count_evaluations(std::mem::take(&mut self.evaluations));
        }
        tracker.count_evaluations(1 + std::mem::take(&mut self.evaluations));
        debug_assert!(self.has_true_price(), "the moves' changes add up to the price");
    }

    fn has_true_price(&self) -> bool {
        let (model, mut afresh) = (self.network.model, Network::new(self.network.model));
        afresh.load(&self.network.plan);
        let scale = Price { cost: afresh.typical_weight() * model.flow.total(), violation: model.flow.total() };
        afresh.price().is_close_to(self.price, scale)
    }

    /// Prices the network as it now is, and keeps that price if it is lower.
    fn improves(&mut self) -> bool {
        let price = self.network.price();
        let is_lower = price.at(self.weight) < self.price.at(self.weight) * (1.0 - NOISE);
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
        slot != own
            && network.plan.sites[own] != node
            && !network.model.is_given(node)
            && dearer < saving + self.weight * self.price.violation
    }

    fn reallocate(&mut self, tracker: &mut Tracker<Solution>) -> bool {
        let (model, mut has_improved) = (self.network.model, false);
        for node in (0..model.nodes)
            .take_while(|node| !(node + 1).is_multiple_of(NODES_BETWEEN_CLOCK_READINGS) || !tracker.should_stop())
        {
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
                if self.network.plan.slot_of[other] == nearest
                    && self.network.plan.sites[nearest] != other
                    && !model.is_given(other)
                {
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
    fn attempt(&mut self, change: impl FnOnce(&mut Slots) -> bool) {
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
            if slot >= model.required.len() && self.kept.sites[slot] != site {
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
