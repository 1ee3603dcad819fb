//! A bound on what the multipliers miss from four hubs up: a split between two groups of hubs, which some flow must cross.
//!
//! Its width is how much every rate across exceeds what the multipliers could take anyway, as in the split decomposition of
//! Bandelt and Dress (1992). The flow across is at least that of any set of customers whose load suits both sides.
//!
//! ```text
//! width = min over a, b on one side and c, d on the other of  ½·(min(r_ac + r_bd, r_ad + r_bc) − r_ab − r_cd)
//! ```

use hublab_core::input::Matrix;
use hublab_methods::{members, positive_or_one};
use hublab_routing::exact::SetSums;

use crate::decomposition::traffic::Traffic;
use crate::network::Network;

const BANDS: usize = 256;
/// More hubs can be grouped in too many ways.
const MOST_HUBS: usize = 6;

pub struct SplitBound<'a> {
    network: &'a Network,
    total_load: f64,
    /// By band of load: the least traffic of a set that leaves two customers or more on each side.
    least_traffic: [f64; BANDS],
}

impl<'a> SplitBound<'a> {
    pub fn new(network: &'a Network, traffic: &Traffic) -> Self {
        let loads = SetSums::deliveries(&network.level);
        let mut splits = Self { network, total_load: loads.of(traffic.everyone), least_traffic: [f64::MAX; BANDS] };
        let is_several = |set: u64| set & set.wrapping_sub(1) != 0;
        for set in 0..if network.hubs >= 4 { traffic.everyone } else { 0 } {
            if is_several(set) && is_several(traffic.everyone ^ set) {
                let least = &mut splits.least_traffic[band(loads.of(set), splits.total_load)];
                *least = least.min(traffic.of(set));
            }
        }
        splits
    }

    /// Takes the splits out of the `rates` between the ranks of `hubs`, and returns what crossing them costs at the least.
    ///
    /// Every hub must have a customer.
    pub fn take_from(&self, hubs: &[usize], rates: &mut Matrix) -> f64 {
        let (count, mut cost) = (hubs.len(), 0.0);
        for side in 1..if (4..=MOST_HUBS).contains(&count) { 1_u64 << (count - 1) } else { 0 } {
            let sides = [side, side ^ ((1 << count) - 1)];
            let rate = |a: usize, b: usize| rates[(a, b)].min(rates[(b, a)]);
            let pairs =
                |side: u64| members(side).flat_map(move |a| members(side & ((1 << a) - 1)).map(move |b| (a, b)));
            let width = |(a, b), (c, d)| {
                let across = [rate(a, c), rate(b, d), rate(a, d), rate(b, c)];
                let excess = (across[0] + across[1]).min(across[2] + across[3]) - rate(a, b) - rate(c, d);
                across.into_iter().fold(0.5 * excess, f64::min)
            };
            let widths = pairs(sides[0]).flat_map(|one| pairs(sides[1]).map(move |other| (one, other)));
            if let Some(width) = widths.map(|(one, other)| width(one, other)).reduce(f64::min).filter(|&own| own > 0.0)
            {
                let [room, other_room]: [f64; 2] =
                    sides.map(|side| members(side).map(|rank| self.network.hub_capacity[hubs[rank]]).sum());
                // A band further each way allows for rounding.
                let lightest = band(self.total_load - other_room, self.total_load).saturating_sub(1);
                let bands = self.least_traffic.iter().take(band(room, self.total_load) + 2).skip(lightest);
                cost += width * bands.copied().fold(f64::MAX, f64::min);
                let is_across = |a: usize, b: usize| (side >> a ^ side >> b) & 1 == 1;
                *rates = Matrix::square(count, |a, b| rates[(a, b)] - if is_across(a, b) { width } else { 0.0 });
            }
        }
        cost
    }
}

fn band(load: f64, total: f64) -> usize {
    usize::from((load / positive_or_one(total) * BANDS as f64) as u8)
}
