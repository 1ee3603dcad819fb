//! Ghatreh Samani et al.'s (2017) chromosome: where each satellite's customers start, and a permutation of the customers.
//!
//! The paper does not say how first-level routes are built. Here a third part orders the satellites and names
//! their depots, and is cut in the same greedy way.

use hublab_core::input::{choice, settings};
use hublab_methods::evolution::permutation::{Move, splice, splice_permutation};
use hublab_methods::evolution::{Encoding, Fitness, PENALTY_FACTOR};
use hublab_methods::{Price, Rng, lottery};
use hublab_routing::{Load, Tour};
use rand::RngExt;
use rand::seq::SliceRandom;

use super::Solution;
use super::levels::Levels;

/// The chance that a random chromosome opens a satellite: higher is more often feasible, but dearer.
const OPEN: f64 = 0.6;
/// The most positions by which a satellite's start slides.
const SLIDE: usize = 3;

choice! {
    pub enum Operators { Extended = "extended", Paper = "paper" }
}

choice! {
    pub enum Parts { One = "one", Both = "both" }
}

settings! {
    pub struct Options {
        operators: Operators =
            Operators::key("`paper` swaps and reverses, which changes which satellites open but not how many; `extended` also opens, closes and slides them"),
        parts: Parts = Parts::key("a swap or reversal changes one part of the chromosome, or both as in the paper's tables 8 to 11"),
    }
}

/// One that does not apply reorders the customers.
#[derive(Clone, Copy)]
enum Mutation {
    ReorderStarts,
    OpenOrClose,
    SlideStart,
    ReorderSupply,
    ChangeDepot,
    ReorderCustomers,
}

const MUTATIONS: [(Mutation, u32); 6] = [
    (Mutation::ReorderStarts, 1),
    (Mutation::OpenOrClose, 1),
    (Mutation::SlideStart, 2),
    (Mutation::ReorderSupply, 1),
    (Mutation::ChangeDepot, 1),
    (Mutation::ReorderCustomers, 14),
];

#[derive(Clone)]
pub struct Chromosome {
    /// By satellite: 0 if it is closed, else the position of its first customer, from 1.
    pub starts: Vec<usize>,
    pub customers: Vec<usize>,
    pub supply_order: Vec<usize>,
    pub depots: Vec<usize>,
}

pub struct TwoParts<'a> {
    levels: &'a Levels,
    is_extended: bool,
    parts: Parts,
    weight: f64,
    /// The open satellites, in some order.
    open: Vec<usize>,
    assigned: Vec<usize>,
    /// By satellite, if it has customers.
    is_used: Vec<bool>,
    loads: Vec<Load>,
    /// By route, if the fleet is limited.
    route_loads: Vec<Load>,
    trips: Vec<Tour>,
    depot_loads: Vec<Option<Load>>,
    seen: Vec<bool>,
}

impl<'a> TwoParts<'a> {
    pub fn new(levels: &'a Levels, options: Options) -> Self {
        // Overfilling a satellite must never be cheaper than opening another.
        let costs = levels.satellites.iter().chain(&levels.depots).map(|site| site.cost);
        let opening = costs.fold(levels.first.vehicle_cost, f64::max);
        Self {
            levels,
            is_extended: options.operators == Operators::Extended,
            parts: options.parts,
            weight: PENALTY_FACTOR * levels.second.typical_weight + opening / levels.second.mean_load(),
            open: Vec::new(),
            assigned: Vec::new(),
            is_used: vec![false; levels.satellites.len()],
            loads: vec![[0.0; 2]; levels.satellites.len()],
            route_loads: Vec::new(),
            trips: Vec::new(),
            depot_loads: Vec::new(),
            seen: Vec::new(),
        }
    }

    fn sort_open(&mut self, starts: &[usize]) {
        self.open.clear();
        self.open.extend((0..starts.len()).filter(|&satellite| starts[satellite] > 0));
        self.open.sort_by_key(|&satellite| starts[satellite]);
    }

    /// Makes the genes different and the smallest 1, with at least one satellite open, and the required ones.
    fn repair(&mut self, starts: &mut [usize], rng: &mut Rng) {
        for (start, site) in starts.iter_mut().zip(&self.levels.satellites) {
            if *start == 0 && site.is_required {
                *start = rng.random_range(1..=self.levels.second.customers);
            }
        }
        if starts.iter().all(|&start| start == 0) {
            starts[rng.random_range(0..starts.len())] = 1;
        }
        self.sort_open(starts);
        let mut last = 0;
        for &satellite in &self.open {
            last = if last == 0 { 1 } else { starts[satellite].max(last + 1) };
            starts[satellite] = if last <= self.levels.second.customers { last } else { 0 };
        }
    }

    /// Prices the chromosome, shows each second-level route to `visit`, and leaves the first level in `self.trips`.
    fn price(&mut self, genome: &Chromosome, mut visit: impl FnMut(usize, &[usize])) -> Price {
        let (levels, second, mut price) = (self.levels, &self.levels.second, Price::default());
        self.sort_open(&genome.starts);
        self.is_used.fill(false);
        let stretches = self.open.iter().enumerate().map(|(rank, &satellite)| {
            let end = self.open.get(rank + 1).map_or(second.customers, |&next| genome.starts[next] - 1);
            (satellite, &genome.customers[genome.starts[satellite] - 1..end])
        });
        // A required satellite can be pushed off the chromosome's end.
        let lost = (0..genome.starts.len())
            .filter(|&satellite| genome.starts[satellite] == 0 && levels.satellites[satellite].is_required);
        for (satellite, stretch) in stretches.chain(lost.map(|satellite| (satellite, &[][..]))) {
            let own = second.gather(satellite, stretch, &genome.customers, &mut self.assigned);
            for stops in second.split(satellite, own, &second.loads, |_| false) {
                price += second.tour_price(satellite, stops);
                self.route_loads.extend(second.vehicles.map(|_| second.load_of(stops)));
                visit(satellite, stops);
            }
            (self.loads[satellite], self.is_used[satellite]) = (second.load_of(own), !own.is_empty());
            let load = self.is_used[satellite].then_some(self.loads[satellite]);
            price += levels.site_price(&levels.satellites[satellite], load);
        }
        if let Some(vehicles) = second.vehicles {
            price.violation += second.fleet_excess(self.route_loads.drain(..), vehicles);
        }
        self.open.clear();
        self.open
            .extend(genome.supply_order.iter().filter(|&&satellite| self.is_used[satellite] && levels.has_depots()));
        self.trips.clear();
        let changes_depot = |at: usize| genome.depots[self.open[at]] != genome.depots[self.open[at + 1]];
        let trips = levels.first.split(0, &self.open, &self.loads, changes_depot);
        self.trips.extend(trips.map(|stops| Tour { facility: genome.depots[stops[0]], stops: stops.to_vec() }));
        price + levels.price_trips(&self.trips, &self.loads, &mut self.depot_loads)
    }
}

impl Encoding for TwoParts<'_> {
    type Genome = Chromosome;
    type Solution = Solution;

    fn random(&mut self, rng: &mut Rng) -> Chromosome {
        let (customers, satellites) = (self.levels.second.customers, self.levels.satellites.len());
        let start = |_| if rng.random_bool(OPEN) { rng.random_range(1..=customers) } else { 0 };
        let mut genome = Chromosome {
            starts: (0..satellites).map(start).collect(),
            customers: (0..customers).collect(),
            supply_order: (0..satellites).collect(),
            depots: (0..satellites).map(|_| rng.random_range(0..self.levels.depots.len().max(1))).collect(),
        };
        genome.customers.shuffle(rng);
        genome.supply_order.shuffle(rng);
        self.repair(&mut genome.starts, rng);
        genome
    }

    fn crossover(&mut self, child: &mut Chromosome, other: &Chromosome, rng: &mut Rng) {
        splice(&mut child.starts, &other.starts, rng);
        splice(&mut child.depots, &other.depots, rng);
        splice_permutation(&mut child.customers, &other.customers, &mut self.seen, rng);
        splice_permutation(&mut child.supply_order, &other.supply_order, &mut self.seen, rng);
        self.repair(&mut child.starts, rng);
    }

    fn mutate(&mut self, genome: &mut Chromosome, rng: &mut Rng) {
        let operator = if rng.random_bool(0.5) { Move::Swap } else { Move::Reverse };
        let (satellite, customers) = (rng.random_range(0..genome.starts.len()), genome.customers.len());
        match lottery(MUTATIONS, rng) {
            Mutation::ReorderStarts if self.parts == Parts::One => operator.apply_at_random(&mut genome.starts, rng),
            // Swaps and reversals alone never change how many satellites are open, or where they start.
            Mutation::OpenOrClose if self.is_extended => {
                genome.starts[satellite] =
                    if genome.starts[satellite] > 0 { 0 } else { rng.random_range(1..=customers) }
            }
            Mutation::SlideStart if self.is_extended && genome.starts[satellite] > 0 => {
                let slid = genome.starts[satellite] + rng.random_range(0..=2 * SLIDE);
                genome.starts[satellite] = slid.saturating_sub(SLIDE).clamp(1, customers)
            }
            Mutation::ReorderSupply if self.levels.has_depots() => {
                operator.apply_at_random(&mut genome.supply_order, rng)
            }
            Mutation::ChangeDepot if self.levels.depots.len() > 1 => {
                genome.depots[satellite] = rng.random_range(0..self.levels.depots.len())
            }
            _ if self.parts == Parts::Both => {
                operator.apply_at_random(&mut genome.starts, rng);
                operator.apply_at_random(&mut genome.customers, rng)
            }
            _ => return operator.apply_at_random(&mut genome.customers, rng),
        }
        self.repair(&mut genome.starts, rng);
    }

    fn evaluate(&mut self, genome: &Chromosome) -> Fitness {
        let price = self.price(genome, |_, _| {});
        Fitness { objective: price.cost, penalty: self.weight * price.violation }
    }

    fn decode(&mut self, genome: &Chromosome) -> Solution {
        let mut tours = Vec::new();
        self.price(genome, |facility, stops| tours.push(Tour { facility, stops: stops.to_vec() }));
        self.levels.solution(&self.trips, &tours)
    }
}
