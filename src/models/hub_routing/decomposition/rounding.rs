//! A solution from a fractional point: the likeliest sites open, and routes are built from them.

use hublab_methods::{least_by, sorted_by};
use hublab_routing::Construction;

use crate::Solution;
use crate::network::{Network, Sites};
use crate::siting::Siting;

/// `share` is a customer's at a hub.
pub fn round(
    network: &Network,
    siting: &Siting,
    point: &[f64],
    share: impl Fn(usize, usize) -> f64,
) -> Option<(f64, Solution)> {
    let likeliest =
        |open: &[usize], count: usize| sorted_by(0..open.len(), |&site| -point[open[site]])[..count].to_vec();
    let hubs = likeliest(&siting.hubs, network.hubs);
    let centrals = if network.is_flat { hubs.clone() } else { likeliest(&siting.centrals, network.centrals) };
    let central_of = |&hub: &usize| {
        let feeds = siting.feeds.iter().filter(|feed| feed.hub == hub && centrals.contains(&feed.central));
        let feed = least_by(feeds, |feed| (1.0 - point[feed.variable]) * network.up[(hub, feed.central)])?;
        Some(feed.central)
    };
    let central_of = hubs.iter().map(central_of).collect::<Option<_>>()?;
    let (level, rooms) = (&network.level, Vec::from_iter(hubs.iter().map(|&hub| (hub, network.hub_capacity[hub]))));
    let (sites, customers) = (Sites { hubs, central_of, centrals }, Vec::from_iter(0..level.customers));
    let construction = Construction { level, stops: &customers, loads: &level.loads, rooms: &rooms };
    // An early LP knows little of routes, so nearness alone may do better.
    let tours = [construction.tours(share), construction.tours(|_, _| 0.0)];
    least_by(tours.iter().flatten().filter_map(|tours| network.feasible(&sites, tours)), |found| found.0)
}
