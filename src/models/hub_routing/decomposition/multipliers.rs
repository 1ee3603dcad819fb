//! Splits the rate between two hubs into a Lagrange multiplier at each, so that a hub's cost depends on its own customers alone.
//!
//! The legs split exactly. Of the crossing between two centrals, each end takes a part, and two parts never add up to
//! more than the crossing. Up to three hubs, symmetric crossings then leave nothing over.
//!
//! ```text
//! maximise  Σ_f share_f·part_f   subject to  part_f + part_g ≤ crossing_fg   for open feeds of different hubs
//! ```

use hublab_core::input::Matrix;
use hublab_methods::least_by;
use hublab_methods::linear::Simplex;
use hublab_routing::exact::SetSums;

use crate::network::Network;
use crate::siting::Feed;

/// What a column earns for each of its customers.
pub type Prices = SetSums;

/// After this many pivots for each feed, the parts are lowered until they hold.
const PIVOTS_PER_FEED: usize = 20;
/// An excess within this share of the starting parts' sum is rounding.
const NOISE: f64 = 1e-12;

/// What a unit of flow pays at a hub.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Multiplier {
    pub hub: usize,
    pub leaving: f64,
    pub entering: f64,
}

impl Multiplier {
    /// Zero where distances are symmetric.
    pub fn skew(&self) -> f64 {
        self.leaving - self.entering
    }

    pub fn is_like(&self, other: &Self) -> bool {
        self.hub == other.hub && self.skew() == other.skew()
    }
}

/// A multiplier for each feed. Those in `open`, given by their indices and shares, get the largest.
pub fn multipliers(network: &Network, feeds: &[Feed], open: &[(usize, f64)]) -> Vec<Multiplier> {
    let crossing = |one: usize, other: usize| {
        let (l, q) = (feeds[one].central, feeds[other].central);
        (feeds[one].hub != feeds[other].hub).then(|| network.across[(l, q)].min(network.across[(q, l)]))
    };
    let pairs = Vec::from_iter(pairs(open.len()).filter_map(|(a, b)| Some((a, b, crossing(open[a].0, open[b].0)?))));
    let parts = matching_duals(&Vec::from_iter(open.iter().map(|own| own.1)), &pairs);

    let least = network.least_crossings();
    let part = |feed: usize| match open.iter().position(|own| own.0 == feed) {
        Some(rank) => parts[rank],
        None => (open.iter().zip(&parts).filter_map(|(other, part)| Some(crossing(feed, other.0)? - part)))
            .fold(0.5 * least[feeds[feed].central], f64::min),
    };
    let multiplier = |(index, feed): (usize, &Feed)| {
        let (ends, part) = ((feed.hub, feed.central), part(index));
        Multiplier { hub: feed.hub, leaving: network.up[ends] + part, entering: network.down[ends] + part }
    };
    feeds.iter().enumerate().map(multiplier).collect()
}

/// Multipliers for the `hubs` that are the same in both directions and not negative, from the `rates` between their ranks.
pub fn symmetric_multipliers(hubs: &[usize], rates: &Matrix) -> Vec<Multiplier> {
    let pairs = Vec::from_iter(pairs(hubs.len()).map(|(a, b)| (a, b, rates[(a, b)].min(rates[(b, a)]))));
    let parts = match pairs[..] {
        [] => vec![0.0],
        [(.., rate)] => vec![0.5 * rate; 2],
        _ => matching_duals(&vec![1.0; hubs.len()], &pairs),
    };
    let multiplier = |rank: usize| {
        let part = crossings_at(rank, &pairs).fold(parts[rank].max(0.0), f64::min);
        Multiplier { hub: hubs[rank], leaving: part, entering: part }
    };
    (0..hubs.len()).map(multiplier).collect()
}

fn pairs(count: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..count).flat_map(|a| (0..a).map(move |b| (a, b)))
}

fn crossings_at(rank: usize, pairs: &[(usize, usize, f64)]) -> impl Iterator<Item = f64> {
    pairs.iter().filter(move |pair| pair.0 == rank || pair.1 == rank).map(|pair| pair.2)
}

/// The parts with the largest weighted sum are the duals of a fractional matching on the crossings.
fn matching_duals(shares: &[f64], pairs: &[(usize, usize, f64)]) -> Vec<f64> {
    let mut simplex = Simplex::default();
    simplex.start((0..shares.len()).map(|rank| (shares[rank], crossings_at(rank, pairs).fold(0.0, f64::max))));
    let tolerance = NOISE * simplex.duals.iter().sum::<f64>();
    let mut pivots_left = PIVOTS_PER_FEED * shares.len();
    loop {
        let spare = pairs.iter().map(|&(a, b, crossing)| (a, b, crossing - simplex.duals[a] - simplex.duals[b]));
        let (a, b, spare) = least_by(spare, |pair| pair.2).unwrap_or_default();
        if spare >= -tolerance || pivots_left == 0 {
            return simplex.duals.iter().map(|dual| dual + 0.5 * spare.min(0.0)).collect();
        }
        simplex.enter([(a, 1.0), (b, 1.0)], spare);
        pivots_left -= 1;
    }
}
