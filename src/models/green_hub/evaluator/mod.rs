//! The price of a whole allocation.
//!
//! A link's price follows from its two clusters alone, so what is kept from an earlier allocation changes no bit of the result.

mod clusters;
mod star;

use std::rc::Rc;

use super::tables::Tables;
use super::{Link, Solution, hubs_of};
use clusters::Clusters;
use hublab_methods::model::Node;
use hublab_methods::{Price, refill};
pub use star::Modes;
use star::{Star, Way};

/// An origin adds to its hub's links with vector instructions, in about this share of the time that a destination takes.
const ORIGINS_PER_DESTINATION: usize = 4;
const CHANGED: usize = usize::MAX;

/// An allocation with each link's mode and price, by the ranks of two hubs.
#[derive(Clone, Default)]
pub struct Priced {
    hub_of: Vec<usize>,
    hubs: Vec<usize>,
    pub links: Vec<(usize, Price)>,
    pub price: Price,
}

impl Priced {
    /// How many nodes have another hub in `hub_of`.
    pub fn differences(&self, hub_of: &[usize]) -> usize {
        hub_of.len() - self.hub_of.iter().zip(hub_of).filter(|(own, other)| own == other).count()
    }
}

/// Reuses its buffers.
#[derive(Default)]
pub struct Evaluator {
    pub last: Rc<Priced>,
    clusters: Clusters,
    star: Star,
    /// By rank: the hub's earlier rank, unless its cluster has changed.
    earlier_ranks: Vec<usize>,
    /// Stretches of those that follow each other: the first rank, its earlier one, and their number.
    stretches: Vec<[usize; 3]>,
}

/// Four running sums do not wait for each other.
fn total(links: &[(usize, Price)]) -> Price {
    let ((blocks, rest), mut sums) = (links.as_chunks::<4>(), [Price::default(); 4]);
    blocks.iter().for_each(|block| (0..4).for_each(|lane| sums[lane] += block[lane].1));
    rest.iter().fold((sums[0] + sums[1]) + (sums[2] + sums[3]), |sum, link| sum + link.1)
}

impl Evaluator {
    /// Each link takes its best mode.
    pub fn price(&mut self, tables: &Tables<'_>, hub_of: &[usize]) -> Price {
        self.price_after(&Priced::default(), tables, hub_of, None, |_| false).unwrap_or_else(|part| part)
    }

    /// Prices only the links that differ from those of `earlier`, which had `modes` of its own if this has.
    ///
    /// It gives up with a part of the price if that `is_enough`.
    pub fn price_after(
        &mut self,
        earlier: &Priced,
        tables: &Tables<'_>,
        hub_of: &[usize],
        modes: Modes<'_>,
        is_enough: impl Fn(Price) -> bool,
    ) -> Result<Price, Price> {
        self.clusters.load(tables, hub_of);
        let is_mostly_kept = self.compare(earlier, hub_of);
        let Self { clusters, star, earlier_ranks, stretches, .. } = self;
        let (count, width, mut at_hubs) = (clusters.hubs.len(), earlier.hubs.len(), Price::default());
        for (rank, &k) in clusters.hubs.iter().enumerate() {
            let members = clusters.members(rank).iter();
            at_hubs += Price {
                cost: tables.model.hub_cost[k] + members.clone().map(|&i| tables.access[(i, k)]).sum::<f64>(),
                violation: tables.overload(members.map(|&i| tables.supply[i]).sum(), tables.hub_capacity[k]),
            };
        }
        let (mut links, mut part) = (Vec::with_capacity(count * count), at_hubs);
        for (from, &earlier_from) in earlier_ranks.iter().enumerate() {
            let known =
                (is_mostly_kept && earlier_from != CHANGED).then(|| &earlier.links[earlier_from * width..][..width]);
            let has_modes = |known: &&[(usize, Price)]| {
                let mut pairs = earlier_ranks.iter().enumerate().filter_map(|(to, &rank)| Some((to, known.get(rank)?)));
                modes.is_none_or(|mode_of| pairs.all(|(to, link)| link.0 == mode_of(from, to)))
            };
            if let Some(known) = known.filter(has_modes) {
                for &[first, earlier_first, length] in stretches.iter() {
                    links.resize(from * count + first, Default::default());
                    links.extend_from_slice(&known[earlier_first..][..length]);
                }
                links.resize((from + 1) * count, Default::default());
                continue;
            }
            star.price(tables, clusters, from, Way::Outward, modes);
            links.extend_from_slice(&star.links);
            part += total(&star.links);
            if is_enough(part) {
                return Err(part);
            }
        }
        for to in (0..count).filter(|&to| is_mostly_kept && earlier_ranks[to] == CHANGED) {
            star.price(tables, clusters, to, Way::Inward, modes);
            links[to..].iter_mut().step_by(count).zip(&star.links).for_each(|(link, priced)| *link = *priced);
        }
        let price = at_hubs + total(&links);
        self.last = Rc::new(Priced { hub_of: hub_of.to_vec(), hubs: clusters.hubs.clone(), links, price });
        Ok(price)
    }

    /// Finds the clusters that `earlier` has too, and tells whether keeping their links is quicker than pricing them.
    fn compare(&mut self, earlier: &Priced, hub_of: &[usize]) -> bool {
        let (Clusters { hubs, ranks, .. }, earlier_ranks) = (&self.clusters, &mut self.earlier_ranks);
        refill(earlier_ranks, hubs.len(), CHANGED);
        for (rank, &hub) in earlier.hubs.iter().enumerate().filter(|&(_, &hub)| hub_of[hub] == hub) {
            earlier_ranks[ranks[hub]] = rank;
        }
        for (&old, &new) in earlier.hub_of.iter().zip(hub_of).filter(|(old, new)| old != new) {
            for hub in [old, new].into_iter().filter(|&hub| hub_of[hub] == hub) {
                earlier_ranks[ranks[hub]] = CHANGED;
            }
        }
        self.stretches.clear();
        for (rank, &earlier) in earlier_ranks.iter().enumerate().filter(|own| *own.1 != CHANGED) {
            match self.stretches.last_mut() {
                Some([first, earlier_first, length])
                    if (*first + *length, *earlier_first + *length) == (rank, earlier) =>
                {
                    *length += 1
                }
                _ => self.stretches.push([rank, earlier, 1]),
            }
        }
        let kept_hubs: usize = self.stretches.iter().map(|stretch| stretch[2]).sum();
        let kept_nodes = ranks.iter().filter(|&&rank| earlier_ranks[rank] != CHANGED).count();
        ranks.len() - kept_nodes < kept_hubs + kept_nodes / ORIGINS_PER_DESTINATION
    }

    /// The solution last priced, whose allocation is `hub_of`.
    pub fn solution(&self, tables: &Tables<'_>, hub_of: &[usize]) -> Solution {
        let Priced { hubs, links, .. } = &*self.last;
        let ends = hubs.iter().flat_map(|&from| hubs.iter().map(move |&to| (from, to)));
        let links = ends.zip(links).filter(|((from, to), _)| from != to);
        Solution {
            hubs: Some(Node::list(hubs_of(hub_of))),
            allocation: Node::list(hub_of.iter().copied()),
            links: links
                .map(|((from, to), &(mode, _))| Link {
                    from: Node::at(from),
                    to: Node::at(to),
                    mode: tables.model.modes[mode].name.clone(),
                })
                .collect(),
        }
    }

    /// The allocation's objective and solution, if it is feasible.
    pub fn feasible(&mut self, tables: &Tables<'_>, hub_of: &[usize]) -> Option<(f64, Solution)> {
        let price = self.price(tables, hub_of);
        (price.violation == 0.0).then(|| (price.cost, self.solution(tables, hub_of)))
    }
}
