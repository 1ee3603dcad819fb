//! Promising sets of satellites on one level, by simulated annealing on a capacitated facility location problem.
//!
//! Each unit of load pays its share of a full vehicle's round trip, which is Haimovich and Rinnooy Kan's (1985) radial
//! bound. For given sites that is a transportation problem, whose duals give a Lagrangian bound on every other set.
//!
//! ```text
//! minimise  Σ_s cost_s·open_s + Σ_is round_trip_is / vehicle_capacity · x_is
//! Σ_s x_is = load_i,   Σ_i x_is ≤ capacity_s·open_s
//! ```

use std::collections::HashMap;

use hublab_methods::transport::Transport;
use hublab_methods::{Rng, Tracker, lottery, sorted_by};
use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};

use super::Solution;
use super::levels::Levels;

/// Neighbouring customers are merged into this many points: more are truer, and fewer quicker.
const POINTS: usize = 100;
/// How many sets are returned.
const LENGTH: usize = 32;
/// Steps of one annealing, over the square of the sites, and the most annealings.
const STEPS: usize = 10;
const MOST_ANNEALINGS: usize = 30;
/// The first and the last, as shares of the cost for each open site.
const TEMPERATURES: [f64; 2] = [0.1, 0.005];
/// How many sites close and how many open, before room is made.
const EXCHANGES: [((usize, usize), u32); 5] = [((1, 1), 4), ((1, 0), 2), ((0, 1), 2), ((2, 1), 1), ((2, 2), 1)];
/// The chance that every site whose room is not needed then closes.
const TRIMMING: f64 = 0.5;

/// Loads and rooms are shares of the whole load.
#[derive(Clone)]
pub struct Location<'a> {
    levels: &'a Levels,
    loads: Vec<f64>,
    rooms: Vec<f64>,
    /// By site and point, for the whole load.
    costs: Vec<Vec<f64>>,
    transport: Transport,
    known: HashMap<Vec<usize>, f64>,
}

/// No set's cost is below the constant plus its sites' terms.
struct LagrangianBound {
    constant: f64,
    terms: Vec<f64>,
}

impl<'a> Location<'a> {
    /// `None` where it is a poor guide: with two levels, with given satellites, with limited lengths, or without load.
    pub fn new(levels: &'a Levels) -> Option<Self> {
        let (level, [delivered, picked]) = (&levels.second, levels.second.total_load());
        let (kind, total) = (usize::from(picked > delivered), delivered.max(picked));
        let rooms = Vec::from_iter(levels.satellites.iter().map(|site| (site.capacity / total).min(1.0)));
        let is_plain = !levels.has_depots() && level.given.is_empty() && level.length_limit.is_none();
        let has_choice = levels.satellites.iter().any(|site| !site.is_in_every_design());
        if !is_plain || !has_choice || total <= 0.0 || rooms.len() < 2 || rooms.iter().sum::<f64>() < 1.0 {
            return None;
        }
        let (mut loads, mut costs) = (vec![0.0; POINTS], vec![vec![0.0; POINTS]; rooms.len()]);
        // The search has numbered its customers so that neighbours follow each other.
        for customer in 0..level.customers {
            let point = customer * POINTS / level.customers;
            let load = level.loads[customer][kind];
            loads[point] += load / total;
            for (site, costs) in costs.iter_mut().enumerate() {
                costs[point] += level.round_trip(customer, site) * load / level.capacity;
            }
        }
        let used = Vec::from_iter((0..POINTS).filter(|&point| loads[point] > 0.0));
        Some(Self {
            levels,
            costs: costs.iter().map(|own| used.iter().map(|&point| own[point] / loads[point]).collect()).collect(),
            loads: used.iter().map(|&point| loads[point]).collect(),
            rooms,
            transport: Transport::default(),
            known: HashMap::new(),
        })
    }

    /// The best sets found before the run's progress reaches `until`, each with its cost, least first.
    pub fn best_sets(&self, until: f64, rng: &mut Rng, tracker: &mut Tracker<Solution>) -> Vec<(Vec<usize>, f64)> {
        let annealings = MOST_ANNEALINGS.div_ceil(tracker.team().size);
        let found = tracker.in_step(rng, |rng, tracker| {
            let mut own = self.clone();
            (0..annealings).for_each(|_| own.anneal(until, rng, tracker));
            own.known
        });
        let mut sets = Vec::from_iter(found.into_iter().flatten());
        sets.sort_unstable_by(|a, b| a.1.total_cmp(&b.1).then_with(|| a.0.cmp(&b.0)));
        sets.dedup();
        sets.truncate(LENGTH);
        sets
    }

    fn anneal(&mut self, until: f64, rng: &mut Rng, tracker: &mut Tracker<Solution>) {
        let (sites, steps) = (&self.levels.satellites, STEPS * self.rooms.len().pow(2));
        let mut open = Vec::from_iter((0..sites.len()).filter(|&site| sites[site].is_in_every_design()));
        self.make_room(&mut open, &[], rng);
        let (mut cost, mut bound) = (self.cost(&open), self.bound(&open));
        let (started, [hot, cold]) = (tracker.progress(), TEMPERATURES);
        for step in 0..steps {
            let share = (step as f64 / steps as f64).max((tracker.progress() - started) / (until - started));
            if share >= 1.0 || started >= until || tracker.should_stop() {
                break;
            }
            let temperature = cost / open.len() as f64 * hot * (cold / hot).powf(share);
            let (other, limit) = (self.vary(&open, rng), cost - temperature * (1.0 - rng.random::<f64>()).ln());
            tracker.count_evaluations(1);
            if other == open || bound.constant + other.iter().map(|&site| bound.terms[site]).sum::<f64>() > limit {
                continue;
            }
            tracker.count_evaluations(if self.known.contains_key(&other) { 0 } else { self.loads.len() as u64 });
            if self.cost(&other) <= limit {
                (cost, bound, open) = (self.cost(&other), self.bound(&other), other);
            }
        }
    }

    /// Leaves the duals in `self.transport`.
    fn solve(&mut self, open: &[usize]) -> f64 {
        let rooms = Vec::from_iter(open.iter().map(|&site| self.rooms[site]));
        let of_point = |point: usize| open.iter().map(move |&site| (site, point));
        let costs =
            Vec::from_iter((0..self.loads.len()).flat_map(of_point).map(|(site, point)| self.costs[site][point]));
        self.transport.solve(&self.loads, &rooms, &costs);
        let fixed: f64 = open.iter().map(|&site| self.levels.satellites[site].cost).sum();
        fixed + dot(&self.loads, &self.transport.source_prices) + dot(&rooms, &self.transport.sink_prices)
    }

    pub fn cost(&mut self, open: &[usize]) -> f64 {
        self.known.get(open).copied().unwrap_or_else(|| {
            let cost = self.solve(open);
            self.known.insert(open.to_vec(), cost);
            cost
        })
    }

    /// The Lagrangian bound at this set's prices: each site fills its room with the points that gain most there.
    fn bound(&mut self, open: &[usize]) -> LagrangianBound {
        self.solve(open);
        let prices = &self.transport.source_prices;
        let term = |site: usize| {
            let (costs, mut room) = (&self.costs[site], self.rooms[site]);
            let gainers = (0..prices.len()).filter(|&point| costs[point] < prices[point]);
            let gains = sorted_by(gainers, |&point| costs[point] - prices[point]).into_iter().map(|point| {
                let taken = self.loads[point].min(room);
                room -= taken;
                taken * (prices[point] - costs[point])
            });
            self.levels.satellites[site].cost - gains.sum::<f64>()
        };
        LagrangianBound { constant: dot(&self.loads, prices), terms: (0..self.rooms.len()).map(term).collect() }
    }

    fn room(&self, open: &[usize]) -> f64 {
        open.iter().map(|&site| self.rooms[site]).sum()
    }

    /// Opens random sites until there is room, the `avoided` ones last.
    fn make_room(&self, open: &mut Vec<usize>, avoided: &[usize], rng: &mut Rng) {
        for avoided in [avoided, &[]] {
            while self.room(open) < 1.0 && self.open_one(open, avoided, rng) {}
        }
        open.sort_unstable();
    }

    fn open_one(&self, open: &mut Vec<usize>, avoided: &[usize], rng: &mut Rng) -> bool {
        let closed =
            Vec::from_iter((0..self.rooms.len()).filter(|site| !open.contains(site) && !avoided.contains(site)));
        closed.choose(rng).map(|&site| open.push(site)).is_some()
    }

    fn vary(&self, before: &[usize], rng: &mut Rng) -> Vec<usize> {
        let (mut open, (closing, opening)) = (before.to_vec(), lottery(EXCHANGES, rng));
        let mut leavers = before.to_vec();
        leavers.retain(|&site| !self.levels.satellites[site].is_in_every_design());
        leavers.shuffle(rng);
        open.retain(|site| !leavers[..closing.min(leavers.len())].contains(site));
        (0..opening).for_each(|_| _ = self.open_one(&mut open, before, rng));
        self.make_room(&mut open, before, rng);
        // One large site may stand in for several small ones.
        if rng.random_bool(TRIMMING) {
            for site in leavers {
                if open.contains(&site) && self.room(&open) - self.rooms[site] >= 1.0 {
                    open.retain(|&other| other != site);
                }
            }
        }
        open
    }
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}
