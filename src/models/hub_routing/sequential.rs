//! Locate first, route second: the network as if every customer had its own route, and then the routes within it.

use hublab_core::input::Declared;
use hublab_methods::model::Run;
use hublab_routing::{Level, Options, search};

use super::HubRouting;
use super::backbone::Backbone;
use super::network::Network;

/// The share of the budget that the network gets.
const NETWORK_SHARE: f64 = 0.5;

pub fn run(Run { model, rng, tracker, .. }: Run<'_, HubRouting>) {
    let (direct, routed) = (Network::new(model, true), model.tables());
    let locate = |detour: &mut _| search(&direct.level, Backbone::new(&direct, None), Options::usual(), rng, detour);
    if let Some((sites, tours)) = tracker.detour(NETWORK_SHARE, locate).map(|first| routed.parts(&first)) {
        let level = Level { given: routed.level.assignment(&tours), ..routed.level.clone() };
        search(&level, Backbone::new(routed, Some(sites)), Options::usual(), rng, tracker);
    }
}
