//! The nodes of the best-first enumeration: the hubs that have customers, and the centrals of the first few of them.
//!
//! Idle hubs and centrals only pay their fixed costs, so the cheapest fill up the counts. A hub without a central yet
//! takes the best one for each of its rates, which bounds them from below.

use hublab_core::input::Matrix;
use hublab_methods::sorted_by;

use super::envelope_cut::EnvelopeCut;
use super::split_bound::SplitBound;
use crate::decomposition::multipliers::{Multiplier, symmetric_multipliers};
use crate::decomposition::traffic::Traffic;
use crate::network::{Network, Sites};

#[derive(Clone)]
pub struct PartialDesign {
    pub hubs: Vec<usize>,
    pub central_of: Vec<usize>,
    /// At the least, however the other centrals are chosen: the fixed costs, and the rates by two ranks.
    fixed: f64,
    rates: Matrix,
    pub multipliers: Vec<Multiplier>,
    /// The least that the flow pays beyond the multipliers.
    pub residual_cost: f64,
}

impl PartialDesign {
    pub fn is_complete(&self) -> bool {
        self.central_of.len() == self.hubs.len()
    }

    pub fn bound(&self, cut: &EnvelopeCut) -> f64 {
        self.fixed + self.residual_cost + cut.bound(&self.multipliers)
    }

    /// Of two partial designs with the same hubs: no partition costs more under this one.
    fn dominates(&self, other: &Self) -> bool {
        self.fixed <= other.fixed && self.rates.cells().iter().zip(other.rates.cells()).all(|(own, other)| own <= other)
    }
}

pub struct Brancher<'a> {
    network: &'a Network,
    splits: SplitBound<'a>,
    /// The least rates: from a hub to a central, from a central to a hub, and between two hubs.
    to_central: Matrix,
    from_central: Matrix,
    between: Matrix,
    /// Cheapest first.
    hubs: Vec<usize>,
    centrals: Vec<usize>,
}

impl<'a> Brancher<'a> {
    pub fn new(network: &'a Network, traffic: &Traffic) -> Self {
        let (hubs, centrals) = (network.level.facilities, network.central_nodes.len());
        let least = |rate: &dyn Fn(usize) -> f64| (0..centrals).map(rate).fold(f64::INFINITY, f64::min);
        let crossing =
            |l: usize, q: usize| if l != q && network.centrals == 1 { f64::INFINITY } else { network.across[(l, q)] };
        let to_central = Matrix::from_fn(hubs, centrals, |j, q| least(&|l| network.up[(j, l)] + crossing(l, q)));
        let opening =
            |hub: usize| network.hub_cost[hub] + if network.is_flat { network.central_cost[hub] } else { 0.0 };
        Self {
            network,
            splits: SplitBound::new(network, traffic),
            from_central: Matrix::from_fn(centrals, hubs, |l, k| least(&|q| crossing(l, q) + network.down[(k, q)])),
            between: Matrix::square(hubs, |j, k| least(&|q| to_central[(j, q)] + network.down[(k, q)])),
            to_central,
            hubs: sorted_by(0..hubs, |&hub| opening(hub)),
            centrals: sorted_by(0..centrals, |&central| network.central_cost[central]),
        }
    }

    /// One for each set of hubs that can hold all customers.
    pub fn of_all_hubs(&self) -> Vec<PartialDesign> {
        let (network, mut sets, mut next) = (self.network, vec![Vec::new()], 0);
        let most = network.hubs.min(network.level.customers);
        while let Some(set) = sets.get(next).filter(|set| set.len() < most).cloned() {
            let later = set.last().map_or(0, |last| last + 1)..network.level.facilities;
            sets.extend(later.map(|hub| [&set[..], &[hub]].concat()));
            next += 1;
        }
        let load = network.level.total_load()[0];
        let has_room = |hubs: &Vec<usize>| hubs.iter().map(|&hub| network.hub_capacity[hub]).sum::<f64>() >= load;
        let partial = |hubs: Vec<usize>| self.partial(&hubs, if network.is_flat { &hubs } else { &[] });
        sets.into_iter().skip(1).filter(has_room).map(partial).collect()
    }

    /// The complete designs that follow from `partial`, are promising at every step, and that no other dominates.
    pub fn complete(
        &self,
        partial: &PartialDesign,
        is_promising: &impl Fn(&PartialDesign) -> bool,
        found: &mut Vec<PartialDesign>,
    ) {
        if found.iter().any(|other| other.dominates(partial)) || !is_promising(partial) {
            return;
        }
        let Some(&hub) = partial.hubs.get(partial.central_of.len()) else {
            found.retain(|other| !partial.dominates(other));
            return found.push(partial.clone());
        };
        let used = distinct(&partial.central_of);
        let choices = if used.len() < self.network.centrals { self.centrals.clone() } else { used };
        for central in sorted_by(choices, |&central| self.network.up[(hub, central)]) {
            let central_of = [&partial.central_of[..], &[central]].concat();
            self.complete(&self.partial(&partial.hubs, &central_of), is_promising, found);
        }
    }

    fn partial(&self, hubs: &[usize], central_of: &[usize]) -> PartialDesign {
        let Network { up, down, across, .. } = self.network;
        let rates = Matrix::square(hubs.len(), |from, to| {
            let (j, k) = (hubs[from], hubs[to]);
            match (central_of.get(from), central_of.get(to)) {
                _ if from == to => 0.0,
                (Some(&l), Some(&q)) => up[(j, l)] + across[(l, q)] + down[(k, q)],
                (Some(&l), None) => up[(j, l)] + self.from_central[(l, k)],
                (None, Some(&q)) => self.to_central[(j, q)] + down[(k, q)],
                (None, None) => self.between[(j, k)],
            }
        });
        let fixed = self.network.backbone_cost(&self.sites(hubs, central_of), &[]);
        let mut left = rates.clone();
        let residual_cost = self.splits.take_from(hubs, &mut left);
        let multipliers = symmetric_multipliers(hubs, &left);
        PartialDesign { hubs: hubs.to_vec(), central_of: central_of.to_vec(), fixed, rates, multipliers, residual_cost }
    }

    /// With the idle hubs after the others.
    pub fn sites(&self, hubs: &[usize], central_of: &[usize]) -> Sites {
        let filled = |open: &[usize], cheapest: &[usize], count: usize| {
            Vec::from_iter(open.iter().chain(cheapest.iter().filter(|site| !open.contains(site))).copied().take(count))
        };
        let hubs = filled(hubs, &self.hubs, self.network.hubs);
        if self.network.is_flat {
            return Sites::flat(hubs);
        }
        let centrals = filled(&distinct(central_of), &self.centrals, self.network.centrals);
        let central_of = (0..hubs.len()).map(|rank| *central_of.get(rank).unwrap_or(&centrals[0])).collect();
        Sites { hubs, central_of, centrals }
    }
}

fn distinct(sites: &[usize]) -> Vec<usize> {
    (0..sites.len()).filter(|&rank| !sites[..rank].contains(&sites[rank])).map(|rank| sites[rank]).collect()
}
