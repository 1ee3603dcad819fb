//! Iterated local search over sets of hubs, with fast interchange.

use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};

use super::Solution;
use super::interchange::Interchange;
use super::paths::Paths;
use crate::methods::{Epochs, Rng, Tracker, knob, least_by, sorted_by};

/// The starting temperature, as a share of the cost per hub.
const TEMPERATURE: f64 = 0.01;

struct Search<'a> {
    paths: &'a Paths,
    network: Interchange<'a>,
    /// By site: the others, nearest first.
    neighbours: Vec<Vec<usize>>,
    /// The sites that are due to be priced.
    queue: Vec<usize>,
}

pub fn run(paths: &Paths, rng: &mut Rng, tracker: &mut Tracker<Solution>) {
    let between = &paths.layers[0].legs;
    // Sites are alike if the nodes reach them at like costs, which also holds where transfers are free.
    let apart = |a: usize, b: usize| between[1].cost[(a, b)] + between[0].cost[(paths.site_nodes[a], b)];
    let neighbours = (0..paths.sites).map(|site| sorted_by(0..paths.sites, |&other| apart(site, other))).collect();
    let start = rand::seq::index::sample(rng, paths.sites, paths.hubs.unwrap_or(paths.sites.min(4))).into_vec();
    let mut search = Search { paths, network: Interchange::new(paths, start), neighbours, queue: Vec::new() };
    search.queue_all(rng);
    search.descend(tracker);
    let (mut current, mut epochs) = (search.network.state.clone(), Epochs::new(knob("L", 40.0) as usize));
    loop {
        tracker.end_iteration();
        tracker.count_evaluations(1);
        if tracker.should_stop() {
            return;
        }
        let record = tracker.best_objective();
        search.perturb(rng);
        search.descend(tracker);
        // Only the sites near a change were priced, which will do for all but a new best.
        if tracker.best_objective() < record {
            search.queue_all(rng);
            search.descend(tracker);
        }
        let temperature = knob("T", TEMPERATURE) * current.total / current.open.len() as f64;
        if search.network.state.total <= current.total + epochs.tolerance(temperature, rng) {
            current.copy_from(&search.network.state)
        } else {
            search.network.state.copy_from(&current)
        }
        epochs.advance();
    }
}

impl Search<'_> {
    fn queue_all(&mut self, rng: &mut Rng) {
        self.queue.clear();
        self.queue.extend(0..self.paths.sites);
        self.queue.shuffle(rng);
    }

    /// Makes the change, and queues the sites around it: the nearest on top.
    fn change(&mut self, opened: Option<usize>, closed: &[usize]) {
        self.network.apply(opened, closed);
        let reach =
            (self.paths.sites / self.network.state.open.len()).clamp(8, knob("N", 12.0) as usize).min(self.paths.sites);
        for rank in (0..reach).rev() {
            for site in closed.iter().chain(&opened).map(|&site| self.neighbours[site][rank]) {
                if !self.queue.contains(&site) {
                    // What was just closed waits until the rest has adapted, or the change would simply be undone.
                    self.queue.insert(
                        if closed.iter().any(|&gone| self.neighbours[gone][rank] == site) {
                            0
                        } else {
                            self.queue.len()
                        },
                        site,
                    );
                }
            }
        }
    }

    fn descend(&mut self, tracker: &mut Tracker<Solution>) {
        let is_free = self.paths.hubs.is_none();
        loop {
            let state = &self.network.state;
            if state.total < self.paths.prohibitive {
                tracker.offer(state.total, || self.paths.solution(&state.open));
            }
            let noise = -1e-10 * state.total;
            let spare = least_by(state.open.iter().copied(), |&hub| state.losses[hub])
                .filter(|&hub| is_free && state.open.len() > 1 && state.losses[hub] < noise);
            if tracker.should_stop() {
                return;
            } else if let Some(hub) = spare {
                self.change(None, &[hub]);
            } else if let Some(site) = self.queue.pop() {
                if !state.open.contains(&site) {
                    tracker.count_evaluations(state.open.len() as u64);
                    let (opening, network) = (self.network.price_opening(site), &self.network);
                    let leaving =
                        least_by(network.state.open.iter().copied(), |&hub| network.swaps[hub]).unwrap_or(site);
                    match network.swaps[leaving] {
                        swap if is_free && opening < swap.min(noise) => self.change(Some(site), &[]),
                        swap if swap < noise => self.change(Some(site), &[leaving]),
                        _ => {}
                    }
                }
            } else {
                return;
            }
        }
    }

    /// Forces a site or two in, mostly in place of the hubs that they best replace.
    fn perturb(&mut self, rng: &mut Rng) {
        for _ in 0..*[1, 1, 2, 2, 3].choose(rng).unwrap_or(&1) {
            let (open, is_free) = (&self.network.state.open, self.paths.hubs.is_none());
            let hub = open[rng.random_range(0..open.len())];
            let site = std::iter::repeat_with(|| rng.random_range(0..self.paths.sites))
                .take(4 * self.paths.sites)
                .find(|site| !open.contains(site));
            match (site, rng.random_range(0..10)) {
                (None, _) | (_, 0) if is_free && open.len() > 1 => self.change(None, &[hub]),
                (Some(site), 1) if is_free => self.change(Some(site), &[]),
                (Some(site), 0..3) => self.change(Some(site), &[hub]),
                (Some(site), _) => {
                    self.network.price_opening(site);
                    let network = &self.network;
                    let leaving = least_by(network.state.open.iter().copied(), |&hub| {
                        network.swaps[hub] * rng.random_range(1.0..knob("Z", 3.0))
                    });
                    self.change(Some(site), leaving.as_slice());
                }
                (None, _) => {}
            }
        }
    }
}
