//! A gene for each site, which says whether it is a hub.

use rand::RngExt;

use super::Solution;
use super::paths::{Gate, Paths};
use crate::methods::Rng;
use crate::methods::evolution::permutation::splice;
use crate::methods::evolution::{Encoding, Fitness};

pub struct HubBits<'a> {
    paths: &'a Paths,
    gate: Gate<'a>,
    open: Vec<usize>,
}

/// Flips one of the genes that are `state`, if there is any.
fn flip(genes: &mut [bool], state: bool, rng: &mut Rng) {
    let rank = rng.random_range(0..genes.iter().filter(|&&gene| gene == state).count().max(1));
    genes.iter_mut().filter(|gene| **gene == state).nth(rank).into_iter().for_each(|gene| *gene = !state);
}

impl<'a> HubBits<'a> {
    pub fn new(paths: &'a Paths) -> Self {
        Self { paths, gate: Gate::new(paths), open: Vec::new() }
    }

    fn repair(&self, genes: &mut [bool], rng: &mut Rng) {
        let count = genes.iter().filter(|&&gene| gene).count();
        let wanted = self.paths.hubs.unwrap_or(count.max(1));
        (0..count.abs_diff(wanted)).for_each(|_| flip(genes, count > wanted, rng));
    }

    fn list_open(&mut self, genes: &[bool]) {
        self.open.clear();
        self.open.extend((0..genes.len()).filter(|&site| genes[site]));
    }
}

impl Encoding for HubBits<'_> {
    type Genome = Vec<bool>;
    type Solution = Solution;

    fn random(&mut self, rng: &mut Rng) -> Vec<bool> {
        let (sites, mut genes) = (self.paths.sites, vec![false; self.paths.sites]);
        (0..self.paths.hubs.unwrap_or_else(|| rng.random_range(1..=sites.min(20))))
            .for_each(|_| flip(&mut genes, false, rng));
        genes
    }

    fn crossover(&mut self, child: &mut Vec<bool>, other: &Vec<bool>, rng: &mut Rng) {
        splice(child, other, rng);
        self.repair(child, rng);
    }

    /// Swaps a hub for another site; if the number is free, it may also just open or close one.
    fn mutate(&mut self, genes: &mut Vec<bool>, rng: &mut Rng) {
        let choice = if self.paths.hubs.is_none() { rng.random_range(0..4) } else { 3 };
        [true, false]
            .into_iter()
            .zip(0..)
            .filter(|&(_, skipped)| choice != skipped)
            .for_each(|(state, _)| flip(genes, state, rng));
        self.repair(genes, rng);
    }

    fn evaluate(&mut self, genes: &Vec<bool>) -> Fitness {
        self.list_open(genes);
        let (objective, stranded) = self.paths.price(&self.open, &mut self.gate);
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
