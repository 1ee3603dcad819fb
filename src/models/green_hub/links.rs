//! The flow and lateness on every link, for instances where they decide a link's mode.

use hublab_methods::Price;

use super::tables::Tables;

pub struct Links {
    nodes: usize,
    modes: usize,
    /// By two hubs' ranks.
    flow: Vec<f64>,
    price: Vec<Price>,
    /// By two hubs and a mode.
    lateness: Vec<i64>,
    /// One node's lateness to and from each other hub, by hub, direction and mode.
    own_lateness: Vec<i64>,
    trial: Vec<i64>,
}

/// A node that is outside the network, and what surrounds it.
pub struct Guest<'a> {
    pub node: usize,
    pub hub_of: &'a [usize],
    pub hubs: &'a [usize],
    /// Its flow to and from each of `hubs`.
    pub flows: &'a [[f64; 2]],
}

impl Links {
    pub fn new(tables: &Tables<'_>) -> Self {
        let (nodes, links, modes) = (tables.nodes, tables.model.sites.len().pow(2), tables.model.modes.len());
        Self {
            nodes,
            modes,
            flow: vec![0.0; links],
            price: vec![Price::default(); links],
            lateness: vec![0; links * modes],
            own_lateness: vec![0; nodes * 2 * modes],
            trial: vec![0; modes],
        }
    }

    /// The change in all links' prices if the guest joins (`sign` 1) or leaves (−1) `hub`; made if `commit`.
    ///
    /// `guest.hubs` are those that have other nodes, so a hub that is not among them opens or closes.
    pub fn change(&mut self, tables: &Tables<'_>, guest: &Guest<'_>, hub: usize, sign: i64, commit: bool) -> Price {
        let modes = self.modes;
        if tables.model.timing.is_some() {
            guest.hubs.iter().for_each(|&other| self.own_lateness[other * 2 * modes..][..2 * modes].fill(0));
            for (other, &its_hub) in
                guest.hub_of.iter().enumerate().filter(|&(other, &its_hub)| other != guest.node && its_hub < self.nodes)
            {
                let (outward, inward) = self.own_lateness[its_hub * 2 * modes..][..2 * modes].split_at_mut(modes);
                tables.add_lateness((guest.node, hub, its_hub, other), sign, outward);
                // Both directions within one hub share a link.
                tables.add_lateness(
                    (other, its_hub, hub, guest.node),
                    sign,
                    if its_hub == hub { outward } else { inward },
                );
            }
        }
        let closes = sign < 0 && !guest.hubs.contains(&hub);
        let mut change = Price::default();
        for (&other, flows) in guest.hubs.iter().zip(guest.flows) {
            for (direction, (from, to)) in
                [(hub, other), (other, hub)].into_iter().enumerate().take(if other == hub { 1 } else { 2 })
            {
                let link = tables.rank(from) * tables.model.sites.len() + tables.rank(to);
                let flow = if closes || from == to { 0.0 } else { self.flow[link] + sign as f64 * flows[direction] };
                let (lateness, own) = (
                    &mut self.lateness[link * modes..][..modes],
                    &self.own_lateness[(other * 2 + direction) * modes..],
                );
                self.trial.iter_mut().zip(lateness.iter().zip(own)).for_each(|(trial, (old, own))| *trial = old + own);
                let price = if closes { Price::default() } else { tables.best_mode(from, to, flow, &self.trial).1 };
                change += price - self.price[link];
                if commit {
                    (self.flow[link], self.price[link]) = (flow, price);
                    lateness.copy_from_slice(&self.trial);
                }
            }
        }
        change
    }
}
