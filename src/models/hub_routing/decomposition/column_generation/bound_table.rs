//! A table of lower bounds on the routes of every set of customers from each facility, by dynamic programming over subsets.
//!
//! It serves more customers than `SubsetCosts` does, since it works in 16 bits and for 16 facilities at once. With `tour` from
//! `tour_bounds`:
//!
//! ```text
//! bound(S) = min over routes R ⊆ S that have S's highest member of  tour(R) + bound(S ∖ R)
//! ```
//!
//! A larger set never costs less, so a way to split some customers is dropped once it costs more than those and all undecided
//! ones together. Deliveries only, and no limit on length.

use hublab_methods::lanes::{LANES, vectorised};
use hublab_methods::{Clock, Team, least_by};
use hublab_routing::Level;
use hublab_routing::exact::{Set, SetSums};

use super::tour_bounds::TourBounds;

/// It takes 2 GiB at this many sets times facilities.
const MOST_CELLS: f64 = (1 << 30) as f64;
const MOST_CUSTOMERS: usize = 25;
/// With this many customers undecided, all splits are tried.
const FEW: usize = 3;
/// Sets above the most load are left out only in whole blocks of this many customers, whose largest set has to bound the others.
/// Where that load is under so many vehicles', it rules out more than the bound does.
const BLOCK: u32 = 8;
const SMALL_HUB: f64 = 1.25;
/// A full load adds this many times the mean cost of a lone customer's route. It only guides the order of the customers.
const LOAD_WEIGHT: f64 = 2.0;
const STEPS_BETWEEN_CLOCK_READINGS: u32 = 1 << 16;

pub type Costs = [u16; LANES];

pub struct BoundTable<'a> {
    pub level: &'a Level,
    pub loads: SetSums,
    pub unit: f64,
    /// By group of facilities and then by set, in units.
    pub groups: Vec<Vec<Costs>>,
}

/// Some customers on the route of the highest one, some on other routes, and the number of lowest ones that are undecided.
#[derive(Clone, Copy)]
struct Split {
    route: u32,
    rest: u32,
    undecided: u32,
}

#[inline(always)]
fn sum(a: &Costs, b: &Costs) -> Costs {
    let mut sum = *a;
    (0..LANES).for_each(|lane| sum[lane] = sum[lane].saturating_add(b[lane]));
    sum
}

#[inline(always)]
fn lower(least: &mut Costs, other: &Costs) {
    (0..LANES).for_each(|lane| least[lane] = least[lane].min(other[lane]));
}

impl<'a> BoundTable<'a> {
    pub fn suits(level: &Level) -> bool {
        let cells = (level.customers as f64).exp2() * level.facilities.next_multiple_of(LANES) as f64;
        let is_plain = !level.is_direct && !level.has_pickups && level.length_limit.is_none();
        is_plain && level.customers <= MOST_CUSTOMERS && cells <= MOST_CELLS
    }

    /// The order in which the customers make it several times quicker to build: first those who add least to a set.
    pub fn order(level: &Level) -> Vec<usize> {
        let (mut left, mut order) = (Vec::from_iter(0..level.customers), Vec::new());
        let trips =
            left.iter().flat_map(|&own| (0..level.facilities).map(move |facility| level.round_trip(own, facility)));
        let alone = level.vehicle_cost + trips.sum::<f64>() / (level.customers * level.facilities) as f64;
        let added = |own: usize, left: &[usize]| {
            let nearest =
                left.iter().filter(|&&to| to != own).map(|&to| level.cost[(own, to)]).fold(f64::MAX, f64::min);
            nearest + LOAD_WEIGHT * alone * level.loads[own][0] / level.capacity
        };
        while let Some(next) = least_by(0..left.len(), |&at| added(left[at], &left)) {
            order.push(left.remove(next));
        }
        order
    }

    /// It says nothing of sets above `most_load`. `None` if the clock runs out first.
    pub fn new(level: &'a Level, most_load: f64, team: &Team, clock: Clock) -> Option<Self> {
        let loads = SetSums::deliveries(level);
        let tours = TourBounds::new(level, &loads, clock)?;
        let mut bounds = Self { level, loads, unit: tours.unit, groups: Vec::new() };
        let groups =
            team.map(level.facilities.div_ceil(LANES), || (), |(), group| bounds.fill(group, &tours, most_load, clock));
        bounds.groups = groups.into_iter().collect::<Option<_>>()?;
        Some(bounds)
    }

    #[inline]
    pub fn bound(&self, facility: usize, set: Set) -> f64 {
        self.unit * f64::from(self.groups[facility / LANES][set as usize][facility % LANES])
    }

    fn fill(&self, group: usize, tours: &TourBounds, most_load: f64, clock: Clock) -> Option<Vec<Costs>> {
        let alone = |set: Set| {
            let mut costs = [u16::MAX; LANES];
            if self.loads.of(set) <= self.level.capacity {
                let facilities = costs.iter_mut().zip(group * LANES..self.level.facilities);
                facilities.for_each(|(cost, facility)| *cost = tours.of(facility, set));
            }
            costs
        };
        let mut costs = Vec::with_capacity(1 << self.level.customers);
        costs.push([0; LANES]);
        for highest in 0..self.level.customers as u32 {
            for first in (1 << highest..2 << highest).step_by(STEPS_BETWEEN_CLOCK_READINGS as usize) {
                (!clock.is_up()).then_some(())?;
                costs.extend((first..2 << highest).take(STEPS_BETWEEN_CLOCK_READINGS as usize).map(alone));
            }
            let whole = Split { route: 1 << highest, rest: 0, undecided: highest };
            vectorised(
                #[inline(always)]
                || self.try_splits(&mut costs, whole, most_load, clock),
            )?;
        }
        Some(costs)
    }

    #[inline(always)]
    fn try_splits(&self, costs: &mut [Costs], first: Split, most_load: f64, clock: Clock) -> Option<()> {
        let (mut stack, mut steps) = (vec![first], 0_u32);
        let block = if most_load < SMALL_HUB * self.level.capacity { 0 } else { BLOCK };
        while let Some(Split { route, rest, undecided }) = stack.pop() {
            steps = steps.wrapping_add(1);
            if steps.is_multiple_of(STEPS_BETWEEN_CLOCK_READINGS) && clock.is_up() {
                return None;
            }
            let [one, other, both] = [route, rest, route | rest].map(|set| set as usize);
            let all = both + (1 << undecided) - 1;
            let (bound, largest, mut margins) = (sum(&costs[one], &costs[other]), &costs[all], 0);
            (0..LANES).for_each(|lane| margins |= largest[lane].saturating_add(1).saturating_sub(bound[lane]));
            let needs_no_split = self.loads.of(all as Set) <= self.level.capacity;
            if margins == 0 || needs_no_split || (undecided >= block && self.loads.of(both as Set) > most_load) {
                continue;
            }
            match undecided as usize {
                0 => lower(&mut costs[both], &bound),
                FEW => try_all_splits(costs, one, other),
                _ => {
                    let (next, undecided) = (1 << (undecided - 1), undecided - 1);
                    let mut ways =
                        [Split { route, rest: rest | next, undecided }, Split { route: route | next, rest, undecided }];
                    stack.push(Split { route, rest, undecided });
                    if self.loads.of(Set::from(route | next)) > self.level.capacity {
                        stack.push(ways[0]);
                        continue;
                    }
                    // The cheaper way goes first, and then rules out more.
                    let cost =
                        |way: Split| u32::from(costs[way.route as usize][0]) + u32::from(costs[way.rest as usize][0]);
                    if cost(ways[0]) < cost(ways[1]) {
                        ways.swap(0, 1);
                    }
                    stack.extend(ways);
                }
            }
        }
        Some(())
    }
}

#[inline(always)]
fn try_all_splits(costs: &mut [Costs], route: usize, rest: usize) {
    let block = |first: usize| -> [Costs; 1 << FEW] { std::array::from_fn(|low| costs[first + low]) };
    let (routes, rests, mut least) = (block(route), block(rest), block(route | rest));
    for own in 0..1 << FEW {
        for other in 0..1 << FEW {
            if own & other == 0 {
                lower(&mut least[own | other], &sum(&routes[own], &rests[other]));
            }
        }
    }
    costs[route | rest..][..1 << FEW].copy_from_slice(&least);
}
