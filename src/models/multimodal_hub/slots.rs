//! The decisions that the heuristics vary: the hubs, their roles, the optional links and the allocation.

use hublab_core::arrange;
use hublab_methods::model::Node;
use hublab_methods::{Rng, least_by};
use rand::RngExt;
use rand::seq::IndexedRandom;

use super::{Hub, MultimodalHub, Solution};

/// The chance that a random plan makes a ground hub of one that could be an airport.
const GROUNDED: f64 = 0.4;
/// The weight of time in nearness, which only breaks ties in cost.
const TIME_WEIGHT: f64 = 1e-9;

/// Hubs have slots, and slot 0 is the central airport's.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Slots {
    /// By slot: its node, and its airport's slot.
    pub sites: Vec<usize>,
    pub regions: Vec<usize>,
    /// By two slots: an optional truck link, which counts only between two ground hubs of one region.
    pub links: Vec<bool>,
    /// By node.
    pub slot_of: Vec<usize>,
}

impl Slots {
    pub fn can_link(&self, from: usize, to: usize) -> bool {
        from != to && self.regions[from] == self.regions[to] && self.regions[from] != from && self.regions[to] != to
    }

    /// The optional links in force.
    pub fn optional_links(&self) -> impl Iterator<Item = (usize, usize)> {
        let hubs = self.sites.len();
        (0..hubs * hubs)
            .filter(|&at| self.links[at])
            .map(move |at| (at / hubs, at % hubs))
            .filter(|&(from, to)| self.can_link(from, to))
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.sites.clone_from(&other.sites);
        self.regions.clone_from(&other.regions);
        self.links.clone_from(&other.links);
        self.slot_of.clone_from(&other.slot_of);
    }

    pub fn solution(&self) -> Solution {
        let node = |slot: usize| Node::at(self.sites[slot]);
        let mut hubs: Vec<Hub> =
            (0..self.sites.len()).map(|slot| Hub { node: node(slot), airport: node(self.regions[slot]) }).collect();
        arrange(&mut hubs, |hub| hub.node.index());
        Solution {
            allocation: self.slot_of.iter().map(|&slot| node(slot)).collect(),
            hubs,
            truck_links: self.optional_links().map(|(from, to)| [node(from), node(to)]).collect(),
        }
    }

    /// Random hubs of random kinds.
    pub fn random(model: &MultimodalHub, rng: &mut Rng) -> Self {
        let others: Vec<usize> =
            model.candidates.iter().copied().filter(|site| !model.required.contains(site)).collect();
        let sites =
            model.required.iter().chain(others.sample(rng, model.hubs - model.required.len())).copied().collect();
        Self::nearest(model, sites, |_| rng.random_bool(GROUNDED))
    }

    /// These hubs, the required ones first, with everything else at its nearest. `is_grounded` takes a possible airport's slot.
    pub fn nearest(model: &MultimodalHub, sites: Vec<usize>, mut is_grounded: impl FnMut(usize) -> bool) -> Self {
        let mut plan = Self {
            regions: (0..model.hubs).collect(),
            links: vec![false; model.hubs.pow(2)],
            slot_of: vec![0; model.nodes],
            sites,
        };
        for slot in 1..model.hubs {
            if !model.airports.contains(&plan.sites[slot]) || is_grounded(slot) {
                plan.ground(model, slot);
            }
        }
        (0..model.nodes).for_each(|node| plan.slot_of[node] = plan.nearest_slot(model, node, |_| true));
        plan
    }

    /// A hub's own slot, or that of the node's given hub, or else the nearest that is `allowed`.
    pub fn nearest_slot(&self, model: &MultimodalHub, node: usize, allowed: impl Fn(usize) -> bool) -> usize {
        let distance = |&slot: &usize| {
            if self.sites[slot] == model.rules.served_by[node].unwrap_or(node) {
                -1.0
            } else {
                model.access_cost[(node, self.sites[slot])] + TIME_WEIGHT * model.time[(node, self.sites[slot])]
            }
        };
        least_by((0..self.sites.len()).filter(|&slot| allowed(slot)), distance).unwrap_or(0)
    }

    /// Makes a hub a ground hub of the nearest other airport, and sends any hubs that fed it to theirs.
    pub fn ground(&mut self, model: &MultimodalHub, slot: usize) {
        for hub in (1..self.sites.len()).rev() {
            if hub == slot || self.regions[hub] == slot {
                self.regions[hub] =
                    self.nearest_slot(model, self.sites[hub], |other| self.regions[other] == other && other != slot);
            }
        }
    }

    /// Change number `choice` to a hub's role: feed that slot, or for its own slot become an airport. A choice
    /// beyond the slots takes over its airport's whole region. False if that is impossible or no change.
    pub fn change_role(&mut self, model: &MultimodalHub, slot: usize, choice: usize) -> bool {
        let (old, can_fly) = (self.regions[slot], model.airports.contains(&self.sites[slot]));
        match self.regions.get(choice) {
            _ if slot == 0 || choice == old => return false,
            None if can_fly && old != slot && old != 0 => {
                self.regions.iter_mut().filter(|region| **region == old).for_each(|region| *region = slot)
            }
            Some(_) if choice == slot && can_fly => self.regions[slot] = slot,
            Some(&region) if region == choice => {
                self.ground(model, slot);
                self.regions[slot] = choice;
            }
            _ => return false,
        }
        true
    }

    /// Moves a hub to a site that is none. With `reallocates`, its nodes and those nearer the new site follow suit.
    pub fn move_hub(&mut self, model: &MultimodalHub, slot: usize, site: usize, reallocates: bool) {
        (self.sites[slot], self.slot_of[site]) = (site, slot);
        if self.regions[slot] == slot && !model.airports.contains(&site) {
            self.ground(model, slot);
        }
        for node in (0..model.nodes).filter(|_| reallocates) {
            let own = self.slot_of[node];
            self.slot_of[node] = self.nearest_slot(model, node, |other| own == slot || other == own || other == slot);
        }
    }
}
