//! A gene for each site that need not open, which says whether it is a hub.

use std::collections::HashMap;

use hublab_methods::evolution::permutation::splice;
use hublab_methods::evolution::{Encoding, Fitness};
use hublab_methods::{Rng, lottery};
use rand::RngExt;

use super::Solution;
use super::paths::Paths;
use super::sweep::Sweep;

/// Where the number of hubs is free, a random genome has at most this many, since pricing grows with their square.
const MOST_RANDOM_HUBS: usize = 20;
/// Bounds the memory for the prices of earlier sets.
const MOST_KNOWN: usize = 100_000;

#[derive(Clone, Copy, PartialEq)]
enum Mutation {
    Open,
    Close,
    Swap,
}

/// Where the number of hubs is free. Otherwise it is always a swap.
const MUTATIONS: [(Mutation, u32); 3] = [(Mutation::Open, 1), (Mutation::Close, 1), (Mutation::Swap, 2)];

pub struct HubBits<'a> {
    paths: &'a Paths,
    sweep: Sweep<'a>,
    /// A population comes back to the same few sets again and again.
    known: HashMap<Vec<usize>, (f64, usize)>,
    open: Vec<usize>,
}

/// Flips one of the genes that are `state`, if there is any.
fn flip(genes: &mut [bool], state: bool, rng: &mut Rng) {
    let rank = rng.random_range(0..genes.iter().filter(|&&gene| gene == state).count().max(1));
    genes.iter_mut().filter(|gene| **gene == state).nth(rank).into_iter().for_each(|gene| *gene = !state);
}

impl<'a> HubBits<'a> {
    pub fn new(paths: &'a Paths) -> Self {
        Self { paths, sweep: Sweep::new(paths), known: HashMap::new(), open: Vec::new() }
    }

    fn repair(&self, genes: &mut [bool], rng: &mut Rng) {
        let count = genes.iter().filter(|&&gene| gene).count();
        let required = self.paths.required.len();
        let wanted = self.paths.hubs.unwrap_or((required + count).max(1)) - required;
        (0..count.abs_diff(wanted)).for_each(|_| flip(genes, count > wanted, rng));
    }

    fn list_open(&mut self, genes: &[bool]) {
        self.open.clear();
        self.open.extend(&self.paths.required);
        self.open.extend(self.paths.optional.iter().zip(genes).filter(|own| *own.1).map(|own| own.0));
    }
}

impl Encoding for HubBits<'_> {
    type Genome = Vec<bool>;
    type Solution = Solution;

    fn random(&mut self, rng: &mut Rng) -> Vec<bool> {
        let (sites, mut genes) = (self.paths.sites, vec![false; self.paths.optional.len()]);
        (self.paths.required.len()
            ..self.paths.hubs.unwrap_or_else(|| rng.random_range(1..=sites.min(MOST_RANDOM_HUBS))))
            .for_each(|_| flip(&mut genes, false, rng));
        genes
    }

    fn crossover(&mut self, child: &mut Vec<bool>, other: &Vec<bool>, rng: &mut Rng) {
        splice(child, other, rng);
        self.repair(child, rng);
    }

    fn mutate(&mut self, genes: &mut Vec<bool>, rng: &mut Rng) {
        let mutation = if self.paths.hubs.is_none() { lottery(MUTATIONS, rng) } else { Mutation::Swap };
        if mutation != Mutation::Open {
            flip(genes, true, rng);
        }
        if mutation != Mutation::Close {
            flip(genes, false, rng);
        }
        self.repair(genes, rng);
    }

    fn evaluate(&mut self, genes: &Vec<bool>) -> Fitness {
        self.list_open(genes);
        if self.known.len() >= MOST_KNOWN {
            self.known.clear();
        }
        let (objective, stranded) =
            *self.known.entry(self.open.clone()).or_insert_with(|| self.sweep.price(&self.open));
        Fitness {
            objective,
            penalty: if stranded > 0 {
                self.paths.prohibitive * (1.0 + stranded as f64 / self.paths.nodes as f64)
            } else {
                0.0
            },
        }
    }

    fn decode(&mut self, genes: &Vec<bool>) -> Solution {
        self.list_open(genes);
        self.paths.solution(&self.open)
    }
}
