//! Bashiri and Yaghoubi's (2017) food source, in three rows: the sites, a sequence in which each hub is followed by its
//! customers, and the routes' ends.

use hublab_core::input::{choice, settings};
use hublab_methods::evolution::permutation::{Move, splice, splice_permutation};
use hublab_methods::evolution::{Encoding, Fitness, PENALTY_FACTOR};
use hublab_methods::{Price, Rng, lottery};
use hublab_routing::Tour;
use rand::RngExt;
use rand::seq::SliceRandom;

use super::Solution;
use super::network::{Network, Sites};

/// The chance that a random source ends a route at a position. It is low, since full vehicles end routes anyway.
const ROUTE_END: f64 = 0.1;

/// What a mutation changes. One that does not apply changes the sequence.
#[derive(Clone, Copy)]
enum Part {
    Hub,
    Centrals,
    RouteEnd,
    Sequence,
}

const MUTATIONS: [(Part, u32); 4] = [(Part::Hub, 1), (Part::Centrals, 1), (Part::RouteEnd, 1), (Part::Sequence, 7)];

choice! {
    pub enum Moves { Combined = "combined", Swap = "swap", Reverse = "reverse", Insert = "insert" }
}

choice! {
    pub enum Operators { Extended = "extended", Paper = "paper" }
}

settings! {
    pub struct Options {
        operators: Operators =
            Operators::key("`paper` changes only the sequence; `extended` also moves hubs, centrals and the routes' ends"),
        moves("move"): Moves = Moves::key("the move on the sequence; `combined` draws one each time"),
    }
}

#[derive(Clone)]
pub struct Source {
    pub sites: Sites,
    /// The customers from 0, and after them a gene for each hub's rank.
    pub sequence: Vec<usize>,
    /// By position: a route ends there.
    pub ends: Vec<bool>,
}

pub struct ThreeRows<'a> {
    network: &'a Network,
    moves: &'static [Move],
    is_extended: bool,
    weight: f64,
    rank_of: Vec<usize>,
    cycle: Vec<usize>,
    assigned: Vec<usize>,
    flows: Vec<f64>,
    seen: Vec<bool>,
}

impl<'a> ThreeRows<'a> {
    pub fn new(network: &'a Network, options: Options) -> Self {
        let moves: &[Move] = match options.moves {
            Moves::Swap => &[Move::Swap],
            Moves::Reverse => &[Move::Reverse],
            Moves::Insert => &[Move::Insert],
            Moves::Combined => &[Move::Swap, Move::Reverse, Move::Insert],
        };
        Self {
            network,
            moves,
            is_extended: options.operators == Operators::Extended,
            weight: PENALTY_FACTOR * (network.level.typical_weight + network.typical_weight),
            rank_of: vec![0; network.level.customers],
            cycle: Vec::new(),
            assigned: Vec::new(),
            flows: Vec::new(),
            seen: Vec::new(),
        }
    }

    /// Reads the sequence as a cycle from its first hub, and shows each route to `visit`.
    fn price(&mut self, source: &Source, mut visit: impl FnMut(usize, &[usize])) -> Price {
        let (level, length, mut routing) = (&self.network.level, source.sequence.len(), Price::default());
        let mut position = source.sequence.iter().position(|&gene| gene >= level.customers).unwrap_or(0);
        self.cycle.clone_from(&source.sequence);
        self.cycle.rotate_left(position);
        for stretch in self.cycle.chunk_by(|_, &next| next < level.customers) {
            let rank = stretch[0] - level.customers;
            let hub = source.sites.hubs[rank];
            let customers = level.gather(hub, &stretch[1..], &self.cycle, &mut self.assigned);
            customers.iter().for_each(|&customer| self.rank_of[customer] = rank);
            for stops in level.split(hub, customers, &level.loads, |at| source.ends[(position + 1 + at) % length]) {
                routing += level.tour_price(hub, stops);
                visit(hub, stops);
            }
            position += stretch.len();
        }
        self.network.price(&source.sites, &self.rank_of, &mut self.flows) + routing
    }
}

impl Encoding for ThreeRows<'_> {
    type Genome = Source;
    type Solution = Solution;

    fn random(&mut self, rng: &mut Rng) -> Source {
        let mut sequence: Vec<usize> = (0..self.network.level.customers + self.network.hubs).collect();
        sequence.shuffle(rng);
        Source {
            sites: Sites::random(self.network, rng),
            ends: sequence.iter().map(|_| rng.random_bool(ROUTE_END)).collect(),
            sequence,
        }
    }

    fn crossover(&mut self, child: &mut Source, other: &Source, rng: &mut Rng) {
        splice_permutation(&mut child.sequence, &other.sequence, &mut self.seen, rng);
        splice(&mut child.ends, &other.ends, rng);
        (rng.random_range(1..=self.network.hubs)..self.network.hubs)
            .for_each(|rank| child.sites.move_hub(self.network, rank, other.sites.hubs[rank]));
    }

    fn mutate(&mut self, source: &mut Source, rng: &mut Rng) {
        let network = self.network;
        match if self.is_extended { lottery(MUTATIONS, rng) } else { Part::Sequence } {
            Part::Hub => {
                let (rank, site) = (rng.random_range(0..network.hubs), rng.random_range(0..network.level.facilities));
                source.sites.move_hub(network, rank, site)
            }
            Part::Centrals if !network.is_flat => source.sites.vary_centrals(network, rng),
            Part::RouteEnd if !network.level.is_direct => {
                source.ends[rng.random_range(0..source.sequence.len())] ^= true
            }
            _ => self.moves[rng.random_range(0..self.moves.len())].apply_at_random(&mut source.sequence, rng),
        }
    }

    fn evaluate(&mut self, source: &Source) -> Fitness {
        let price = self.price(source, |_, _| {});
        Fitness { objective: price.cost, penalty: self.weight * price.violation }
    }

    fn decode(&mut self, source: &Source) -> Solution {
        let mut tours = Vec::new();
        self.price(source, |facility, stops| tours.push(Tour { facility, stops: stops.to_vec() }));
        self.network.solution(&source.sites, &tours)
    }
}
