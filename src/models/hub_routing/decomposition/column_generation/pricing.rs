//! The pricing problem of column generation: the columns of least reduced cost, where they are too many to enumerate.
//!
//! A pass over the table of bounds compares each set D with a limit for its band of traffic, and skips blocks whose smallest
//! set is already too dear.
//!
//! ```text
//! keep D for hub j if  bound_j(D) − π(D) < limit_j(the band of traffic(D))
//! ```

use hublab_methods::lanes::{LANES, vectorised};
use hublab_methods::{Team, positive_or_one};
use hublab_routing::exact::Set;

use super::bound_table::{BoundTable, Costs};
use crate::decomposition::multipliers::{Multiplier, Prices};
use crate::decomposition::traffic::Traffic;

/// Bounds the memory for one hub of a partition.
const MOST_BELOW: usize = 10_000_000;
const BANDS: usize = 256;
/// The sets that differ in so many of the lowest customers make a block.
const BLOCK_BITS: usize = 4;
/// The same traffic may differ by this share when it is summed in another order.
const NOISE: f64 = 1e-12;

/// By band and lane: the reduced cost that a set must stay below. It never rises with the band.
type Limits = [[f64; LANES]; BANDS];

pub struct Pricing<'a> {
    pub bounds: &'a BoundTable<'a>,
    /// By hub: the least and the most load.
    loads: Vec<[f64; 2]>,
    bands_per_flow: f64,
    /// By band: its least traffic.
    floors: [f64; BANDS],
    block_size: usize,
    /// By block: its lowest band.
    lowest_bands: Vec<u8>,
    team: Team,
}

impl<'a> Pricing<'a> {
    pub fn new(bounds: &'a BoundTable<'a>, loads: Vec<[f64; 2]>, traffic: &Traffic, team: &Team) -> Self {
        let level = bounds.level;
        let most = (0..=traffic.everyone).map(|set| traffic.of(set)).fold(0.0, f64::max);
        let (bands_per_flow, block_size) = (BANDS as f64 / positive_or_one(most), 1 << BLOCK_BITS.min(level.customers));
        let (mut floors, mut lowest_bands) = ([most; BANDS], vec![u8::MAX; (1 << level.customers) / block_size]);
        for set in 0..=traffic.everyone {
            let (flow, lowest) = (traffic.of(set), &mut lowest_bands[set as usize >> block_size.ilog2()]);
            let band = (flow * bands_per_flow) as u8;
            (floors[usize::from(band)], *lowest) = (floors[usize::from(band)].min(flow), band.min(*lowest));
        }
        (1..BANDS).rev().for_each(|band| floors[band - 1] = floors[band - 1].min(floors[band]));
        Self { bounds, loads, bands_per_flow, floors, block_size, lowest_bands, team: team.clone() }
    }

    /// By hub: sets among which, or among the `known` ones, is each that has less reduced cost than all with less traffic.
    ///
    /// Those are given as their traffic and reduced cost.
    pub fn undominated(&self, traffic: &Traffic, prices: &Prices, known: &[Vec<[f64; 2]>]) -> Vec<Vec<Set>> {
        let lower = |limits: &mut Limits, lane: usize, [flow, reduced_cost]: [f64; 2]| {
            let band = self.band(flow);
            let above = &mut limits[band + usize::from(flow > self.floors[band] * (1.0 + NOISE))..];
            for limits in above.iter_mut().take_while(|limits| limits[lane] > reduced_cost) {
                limits[lane] = reduced_cost;
            }
        };
        let of_group = |(): &mut (), group: usize| {
            let known = &known[group * LANES..known.len().min((group + 1) * LANES)];
            let (mut limits, mut found) = ([[f64::INFINITY; LANES]; BANDS], vec![Vec::new(); known.len()]);
            for (lane, own) in known.iter().enumerate() {
                own.iter().for_each(|&point| lower(&mut limits, lane, point));
            }
            self.pass(group, traffic, prices, &mut limits, |limits, lane, set, point| {
                lower(limits, lane, point);
                found[lane].push((set, point));
            });
            let is_left = |lane: usize, [flow, reduced_cost]: [f64; 2]| reduced_cost <= limits[self.band(flow)][lane];
            let left = |(lane, found): (usize, Vec<(Set, [f64; 2])>)| {
                Vec::from_iter(found.into_iter().filter(|own| is_left(lane, own.1)).map(|own| own.0))
            };
            Vec::from_iter(found.into_iter().enumerate().map(left))
        };
        self.team.map(self.bounds.groups.len(), || (), of_group).concat()
    }

    /// The sets whose reduced cost under the multiplier may be below `limit`; `None` if they are too many.
    pub fn below(&self, traffic: &Traffic, prices: &Prices, multiplier: &Multiplier, limit: f64) -> Option<Vec<Set>> {
        let (mut limits, mut found) = ([[f64::NEG_INFINITY; LANES]; BANDS], Vec::new());
        for (own, floor) in limits.iter_mut().zip(self.floors) {
            own[multiplier.hub % LANES] = limit - multiplier.leaving * floor;
        }
        self.pass(multiplier.hub / LANES, traffic, prices, &mut limits, |limits, _, set, _| {
            found.push(set);
            if found.len() > MOST_BELOW {
                limits.fill([f64::NEG_INFINITY; LANES]);
            }
        });
        (found.len() <= MOST_BELOW).then_some(found)
    }

    #[inline(always)]
    fn band(&self, flow: f64) -> usize {
        usize::from((flow * self.bands_per_flow) as u8)
    }

    /// Visits each lane and set below the limits, with its traffic and reduced cost. No set is empty.
    fn pass(
        &self,
        group: usize,
        traffic: &Traffic,
        prices: &Prices,
        limits: &mut Limits,
        mut visit: impl FnMut(&mut Limits, usize, Set, [f64; 2]),
    ) {
        let (BoundTable { unit, loads, .. }, table, low) =
            (self.bounds, &self.bounds.groups[group], self.block_size as Set - 1);
        let [least, most]: [[f64; LANES]; 2] = [0, 1]
            .map(|end| std::array::from_fn(|lane| self.loads.get(group * LANES + lane).map_or(-1.0, |own| own[end])));
        let sieve = Sieve { unit: *unit, least, most };
        let (most_price, most_load) = ((0..=low).map(|set| prices.of(set)).fold(0.0, f64::max), loads.of(low));
        vectorised(
            #[inline(always)]
            || {
                for (first, &band) in (0..).step_by(self.block_size).zip(&self.lowest_bands) {
                    let (load, price) = (loads.of(first), prices.of(first) + most_price);
                    let limits_there = &limits[usize::from(band)];
                    if !any(&sieve.passes(&table[first as usize], price, [load, load + most_load], limits_there)) {
                        continue;
                    }
                    for set in first.max(1)..first + low + 1 {
                        let (price, flow) = (prices.of(set), traffic.of(set));
                        let passes =
                            sieve.passes(&table[set as usize], price, [loads.of(set); 2], &limits[self.band(flow)]);
                        if any(&passes) {
                            for lane in (0..LANES).filter(|&lane| passes[lane] != 0) {
                                visit(limits, lane, set, [flow, unit * f64::from(table[set as usize][lane]) - price]);
                            }
                        }
                    }
                }
            },
        );
    }
}

/// By lane: the least and the most load of its hub.
struct Sieve {
    unit: f64,
    least: [f64; LANES],
    most: [f64; LANES],
}

impl Sieve {
    /// By lane, 1 if the `costs` less `price` are below the limit and some load from `light` to `heavy` suits the hub.
    #[inline(always)]
    fn passes(&self, costs: &Costs, price: f64, [light, heavy]: [f64; 2], limits: &[f64; LANES]) -> [u64; LANES] {
        let mut passes = [0; LANES];
        for lane in 0..LANES {
            let is_cheap = self.unit * f64::from(costs[lane]) - price < limits[lane];
            passes[lane] = u64::from(is_cheap & (light <= self.most[lane]) & (heavy >= self.least[lane]));
        }
        passes
    }
}

#[inline(always)]
fn any(passes: &[u64; LANES]) -> bool {
    passes.iter().fold(0, |any, own| any | own) != 0
}
