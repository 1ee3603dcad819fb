//! Random sites, and random changes to them, which keep every site open that must be.

use hublab_methods::model::draw_sites;
use hublab_methods::{Rng, least_by, lottery};
use rand::RngExt;
use rand::seq::SliceRandom;

use super::network::{Network, Sites};

#[derive(Clone, Copy, PartialEq)]
enum CentralChange {
    Reassign,
    MoveAndRecruit,
    Move,
}

const CENTRAL_CHANGES: [(CentralChange, u32); 3] =
    [(CentralChange::Reassign, 2), (CentralChange::MoveAndRecruit, 1), (CentralChange::Move, 1)];

impl Sites {
    pub fn flat(hubs: Vec<usize>) -> Self {
        Self { central_of: hubs.clone(), centrals: hubs.clone(), hubs }
    }

    pub fn random(network: &Network, rng: &mut Rng) -> Self {
        let mut required = network.required.clone();
        required.shuffle(rng);
        required.sort_by_key(|own| own.hub.is_some() && own.central.is_some());
        let (mut hubs, mut centrals) = (Vec::new(), Vec::new());
        for own in required {
            match own.hub.filter(|_| hubs.len() < network.hubs) {
                Some(hub) => hubs.push(hub),
                None => centrals.extend(own.central),
            }
        }
        let mut completed = |taken: &[usize], sites: usize, count: usize| {
            draw_sites(taken, &Vec::from_iter((0..sites).filter(|site| !taken.contains(site))), count, rng)
        };
        let hubs = completed(&hubs, network.level.facilities, network.hubs);
        if network.is_flat {
            return Self::flat(hubs);
        }
        let centrals = completed(&centrals, network.central_nodes.len(), network.centrals);
        let nearest = |&hub: &usize| least_by(centrals.iter().copied(), |&own| network.up[(hub, own)]).unwrap_or(0);
        Self { central_of: hubs.iter().map(nearest).collect(), hubs, centrals }
    }

    /// Moves the hub of this rank to `site`, or trades ranks with the hub that is there.
    pub fn move_hub(&mut self, network: &Network, rank: usize, site: usize) {
        match self.hubs.iter().position(|&hub| hub == site) {
            Some(other) => {
                self.hubs.swap(rank, other);
                self.central_of.swap(rank, other);
            }
            None => {
                let old = std::mem::replace(&mut self.hubs[rank], site);
                if network.lacking(self).next().is_some() {
                    self.hubs[rank] = old;
                }
            }
        }
        if network.is_flat {
            self.central_of.clone_from(&self.hubs);
            self.centrals.clone_from(&self.hubs);
        }
    }

    /// One random change to the centrals: a hub takes another, or one moves with its hubs and may recruit one more.
    pub fn vary_centrals(&mut self, network: &Network, rng: &mut Rng) {
        let (rank, site) = (rng.random_range(0..self.centrals.len()), rng.random_range(0..network.central_nodes.len()));
        let (old, hub) = (self.centrals[rank], rng.random_range(0..self.hubs.len()));
        match lottery(CENTRAL_CHANGES, rng) {
            _ if network.is_flat => {}
            CentralChange::Reassign => self.central_of[hub] = old,
            choice => {
                self.centrals[rank] = if self.centrals.contains(&site) { old } else { site };
                if network.lacking(self).next().is_some() {
                    return self.centrals[rank] = old;
                }
                self.central_of.iter_mut().filter(|central| **central == old).for_each(|central| *central = site);
                if choice == CentralChange::MoveAndRecruit {
                    self.central_of[hub] = site;
                }
            }
        }
    }
}
