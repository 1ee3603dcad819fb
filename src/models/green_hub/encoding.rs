//! The paper's chromosome: the allocation row, then a mode for each pair of hubs.

use std::cell::RefCell;
use std::rc::Rc;

use hublab_core::input::{choice, settings};
use hublab_methods::evolution::permutation::{Move, splice};
use hublab_methods::evolution::{Encoding, Fitness, PENALTY_FACTOR};
use hublab_methods::{Price, Rng, lottery};
use rand::RngExt;
use rand::seq::{IndexedRandom, IteratorRandom};

use super::evaluator::{Evaluator, Modes, Priced};
use super::search::nearest;
use super::tables::Tables;
use super::{GreenHub, Solution, hubs_of};

/// Where the number of hubs is free, a random chromosome has up to this many times √n.
const MOST_RANDOM_HUBS: usize = 2;
/// The chance that the paper's mutation shifts the allocation and not the modes.
const SHIFTS_ALLOCATION: f64 = 0.5;
/// Bounds the memory for the prices that a large population keeps.
const MOST_KEPT_LINKS: usize = 4_000_000;

/// An extended mutation at a random node. One that does not apply replaces the node's own hub.
#[derive(Clone, Copy)]
enum Mutation {
    Shift,
    ToAnyHub,
    ToNextHub,
    Open,
    ReplaceAnyHub,
    ReplaceOwnHub,
}

const MUTATIONS: [(Mutation, u32); 6] = [
    (Mutation::Shift, 1),
    (Mutation::ToAnyHub, 2),
    (Mutation::ToNextHub, 3),
    (Mutation::Open, 1),
    (Mutation::ReplaceAnyHub, 1),
    (Mutation::ReplaceOwnHub, 2),
];

choice! {
    pub enum Operators { Extended = "extended", Paper = "paper" }
}

choice! {
    pub enum Repair { Available = "available", Cleanest = "cleanest" }
}

settings! {
    pub struct Options {
        operators: Operators = Operators::key(
            "`paper`: random allocations, mode genes and the shifting mutation; `extended` starts nodes at their nearest \
             hubs, gives links their cleanest feasible modes, and adds moves of one node or one hub",
        ),
        repair: Repair = Repair::key(
            "the paper is silent on a child's modes: `available` draws again one that a hub lacks, and `cleanest` gives \
             each link its cleanest feasible mode",
        )
        .only_if("operators == 'paper'"),
    }
}

#[derive(Clone)]
pub struct Chromosome {
    hub_of: Vec<usize>,
    /// By the ranks of two different hubs, for as many as there may be. Empty where each link takes its cleanest mode.
    modes: Vec<u16>,
    /// As it was last priced, before any change since; and its place in the count of those that keep such prices.
    priced: RefCell<Option<(Rc<Priced>, Rc<()>)>>,
}

pub struct AllocationRow<'a> {
    tables: Tables<'a>,
    evaluator: Evaluator,
    is_paper: bool,
    has_mode_genes: bool,
    weight: f64,
    uses: Vec<usize>,
    hubs: Vec<usize>,
    keepers: Rc<()>,
}

/// The place of a link's mode among the genes for `hubs` hubs, by the ranks of its ends.
fn mode_gene(hubs: usize, from: usize, to: usize) -> Option<usize> {
    (from != to).then(|| from * (hubs - 1) + to - usize::from(to > from))
}

/// The paper's mutation: a gene moves to a later place, and those between move up.
fn shift_later<T>(row: &mut [T], rng: &mut Rng) {
    if let Some([one, other]) = rand::seq::index::sample_array(rng, row.len()) {
        Move::Insert.apply(row, one.min(other), one.max(other));
    }
}

impl<'a> AllocationRow<'a> {
    pub fn new(model: &'a GreenHub, options: Options) -> Self {
        let tables = Tables::new(model);
        let (is_paper, weight) = (options.operators == Operators::Paper, PENALTY_FACTOR * tables.typical_weight());
        Self {
            tables,
            evaluator: Evaluator::default(),
            is_paper,
            has_mode_genes: is_paper && options.repair == Repair::Available && model.modes.len() > 1,
            weight,
            uses: vec![0; model.nodes],
            hubs: Vec::new(),
            keepers: Rc::new(()),
        }
    }

    fn most_hubs(&self) -> usize {
        self.tables.model.hubs.unwrap_or(self.tables.model.sites.len())
    }

    /// Draws a link's mode again if one of its hubs lacks it.
    fn repair_modes(&self, Chromosome { hub_of, modes, .. }: &mut Chromosome, rng: &mut Rng) {
        let (kinds, hubs) = (&self.tables.model.modes, if self.has_mode_genes { hubs_of(hub_of) } else { Vec::new() });
        for (from, to) in (0..hubs.len()).flat_map(|from| (0..hubs.len()).map(move |to| (from, to))) {
            let joins = |mode: &u16| kinds[usize::from(*mode)].joins(hubs[from], hubs[to]);
            if let Some(gene) = mode_gene(self.most_hubs(), from, to).filter(|&gene| !joins(&modes[gene])) {
                modes[gene] = (0..kinds.len() as u16).filter(joins).choose(rng).unwrap_or(0);
            }
        }
    }

    /// Keeps the most used genes as hubs, adds random ones if they are too few, and sends the orphans to the nearest.
    fn repair(&mut self, hub_of: &mut [usize], rng: &mut Rng) {
        let nodes = self.tables.nodes;
        self.uses.fill(0);
        hub_of.iter().for_each(|&hub| self.uses[hub] += 1);
        self.tables.model.rules.open.iter().for_each(|&hub| self.uses[hub] += nodes + 1);
        self.hubs.clear();
        self.hubs.extend((0..nodes).filter(|&node| self.uses[node] > 0));
        if let Some(wanted) = self.tables.model.hubs {
            self.hubs.sort_by_key(|&hub| std::cmp::Reverse(self.uses[hub]));
            self.hubs.drain(wanted.min(self.hubs.len())..).for_each(|dropped| self.uses[dropped] = 0);
            while self.hubs.len() < wanted {
                let node = self.tables.model.sites[rng.random_range(0..self.tables.model.sites.len())];
                if std::mem::replace(&mut self.uses[node], 1) == 0 {
                    self.hubs.push(node);
                }
            }
        }
        for (node, hub) in hub_of.iter_mut().enumerate() {
            if let Some(given) = self.tables.given_hub(node).or((self.uses[node] > 0).then_some(node)) {
                *hub = given;
            } else if self.uses[*hub] == 0 {
                *hub = nearest(&self.tables, node, self.hubs.iter().copied());
            }
        }
    }

    fn extended_move(&mut self, hub_of: &mut [usize], rng: &mut Rng) {
        let tables = &self.tables;
        self.hubs.clear();
        self.hubs.extend((0..tables.nodes).filter(|&node| hub_of[node] == node));
        let mut node = rng.random_range(0..tables.nodes);
        let (other, mutation) = (self.hubs.choose(rng).copied().unwrap_or(node), lottery(MUTATIONS, rng));
        let only_moves =
            matches!(mutation, Mutation::ToAnyHub) || (matches!(mutation, Mutation::ToNextHub) && self.hubs.len() > 1);
        if !only_moves && !tables.is_site(node) {
            node = tables.model.sites.choose(rng).copied().unwrap_or(node);
        }
        let (own, is_free) = (hub_of[node], tables.model.hubs.is_none());
        let (opened, closed) = match mutation {
            Mutation::Shift => return Move::Insert.apply_at_random(hub_of, rng),
            // A hub can only close.
            _ if own == node => (None, (is_free && self.hubs.len() > 1).then_some(node)),
            Mutation::ToAnyHub => return hub_of[node] = other,
            Mutation::ToNextHub if self.hubs.len() > 1 => {
                return hub_of[node] = nearest(tables, node, self.hubs.iter().copied().filter(|&hub| hub != own));
            }
            Mutation::Open if is_free => (Some(node), None),
            Mutation::ReplaceAnyHub => (Some(node), Some(other)),
            _ => (Some(node), Some(own)),
        };
        self.hubs.retain(|&hub| Some(hub) != closed);
        self.hubs.extend(opened);
        for (node, hub) in hub_of.iter_mut().enumerate() {
            if Some(node) == opened {
                *hub = node;
            } else if Some(*hub) == closed {
                *hub = nearest(tables, node, self.hubs.iter().copied());
            } else if *hub != node {
                *hub = nearest(tables, node, std::iter::once(*hub).chain(opened));
            }
        }
    }
}

impl Encoding for AllocationRow<'_> {
    type Genome = Chromosome;
    type Solution = Solution;

    fn random(&mut self, rng: &mut Rng) -> Chromosome {
        let nodes = self.tables.nodes;
        let count = self
            .tables
            .model
            .hubs
            .unwrap_or_else(|| rng.random_range(1..=(MOST_RANDOM_HUBS * nodes.isqrt()).min(nodes)));
        let hub_of = self.tables.random_allocation(count, rng, |node, hubs, rng| match self.is_paper {
            true => hubs[rng.random_range(0..hubs.len())],
            false => nearest(&self.tables, node, hubs.iter().copied()),
        });
        let genes = if self.has_mode_genes { self.most_hubs() * (self.most_hubs() - 1) } else { 0 };
        let modes = (0..genes).map(|_| rng.random_range(0..self.tables.model.modes.len()) as u16).collect();
        let mut genome = Chromosome { hub_of, modes, priced: RefCell::default() };
        self.repair_modes(&mut genome, rng);
        genome
    }

    fn crossover(&mut self, child: &mut Chromosome, other: &Chromosome, rng: &mut Rng) {
        splice(&mut child.hub_of, &other.hub_of, rng);
        splice(&mut child.modes, &other.modes, rng);
        self.repair(&mut child.hub_of, rng);
        self.repair_modes(child, rng);
        // Its price is found from that of the parent that it is more like.
        let parents = [child.priced.take(), other.priced.borrow().clone()].into_iter().flatten();
        child.priced.replace(parents.min_by_key(|parent| parent.0.differences(&child.hub_of)));
    }

    fn mutate(&mut self, genome: &mut Chromosome, rng: &mut Rng) {
        if !self.is_paper {
            self.extended_move(&mut genome.hub_of, rng);
        } else if genome.modes.is_empty() || rng.random_bool(SHIFTS_ALLOCATION) {
            shift_later(&mut genome.hub_of, rng);
        } else {
            shift_later(&mut genome.modes, rng);
        }
        self.repair(&mut genome.hub_of, rng);
        self.repair_modes(genome, rng);
    }

    fn evaluate(&mut self, genome: &Chromosome) -> Fitness {
        self.evaluate_up_to(genome, f64::INFINITY)
    }

    fn evaluate_up_to(&mut self, genome: &Chromosome, limit: f64) -> Fitness {
        let (width, weight) = (self.most_hubs(), self.weight);
        let mode_of =
            |from: usize, to: usize| mode_gene(width, from, to).map_or(0, |gene| usize::from(genome.modes[gene]));
        let earlier = genome.priced.take().unwrap_or_default().0;
        let price = if genome.modes.is_empty() && earlier.differences(&genome.hub_of) == 0 {
            self.evaluator.last = earlier;
            Ok(self.evaluator.last.price)
        } else {
            let modes: Modes<'_> = if genome.modes.is_empty() { None } else { Some(&mode_of) };
            let is_enough = |part: Price| part.violation > 0.0 && part.at(weight) > limit;
            self.evaluator.price_after(&earlier, &self.tables, &genome.hub_of, modes, is_enough)
        };
        if price.is_ok() && Rc::strong_count(&self.keepers) * self.evaluator.last.links.len() <= MOST_KEPT_LINKS {
            genome.priced.replace(Some((self.evaluator.last.clone(), self.keepers.clone())));
        }
        let (Ok(price) | Err(price)) = price;
        Fitness { objective: price.cost, penalty: weight * price.violation }
    }

    fn decode(&mut self, genome: &Chromosome) -> Solution {
        self.evaluate(genome);
        self.evaluator.solution(&self.tables, &genome.hub_of)
    }
}
