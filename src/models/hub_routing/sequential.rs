//! The network first, as if every customer had its own route, and then the routes within it.

use hublab_core::input::Declared;
use hublab_methods::model::Run;
use hublab_routing as routing;

use super::HubRouting;
use super::network::Network;
use super::trunk::Trunk;

/// The share of the budget that the network gets.
const NETWORK_SHARE: f64 = 0.5;

pub fn run(Run { model, rng, tracker, .. }: Run<'_, HubRouting>) {
    let (direct, routed) = (Network::new(model, true), model.tables());
    let options = routing::Options::usual();
    let first = tracker.detour(NETWORK_SHARE, |detour| {
        routing::search(&direct.level, Trunk::new(&direct, None), &options, rng, detour)
    });
    if let Some(first) = first {
        routing::search(&routed.level, Trunk::new(routed, Some(routed.parts(&first))), &options, rng, tracker);
    }
}
