//! The sets of hubs in a node of the tree, each with the least that the LP's linear bound can be for it.

use hublab_methods::benders::Remainder;
use hublab_methods::sorted_by;

use crate::design::Design;
use crate::tables::Tables;

/// Listing more would take longer than a node's LP.
const MOST_LISTED: f64 = 2e6;
/// Rounding may put the linear bound this share too high.
const MARGIN: f64 = 1e-8;

struct Lister<'a> {
    count: Option<usize>,
    /// Those that must open come first.
    sites: &'a [usize],
    required: usize,
    /// By rank in `sites`, and then by node or by another rank.
    allocating: Vec<Vec<f64>>,
    linking: Vec<Vec<f64>>,
    cutoff: f64,
    most: usize,
    path: Vec<usize>,
    /// By depth and node: its least cost at the hubs so far, and zero if it is one.
    least: Vec<Vec<f64>>,
    found: Vec<(f64, Vec<usize>)>,
}

/// Those whose bound is below `cutoff`, least first. `None` if they are more than `most`.
pub fn below(
    tables: &Tables<'_>,
    design: &Design,
    node: &Remainder<'_>,
    cutoff: f64,
    most: usize,
) -> Option<Vec<(f64, Vec<usize>)>> {
    let with =
        |bounds| tables.model.sites.iter().copied().filter(move |&hub| (node.bounds)(design.open(hub)) == bounds);
    let (required, sites) = (with((1.0, 1.0)).count(), Vec::from_iter(with((1.0, 1.0)).chain(with((0.0, 1.0)))));
    let free = (sites.len() - required) as f64;
    let choices =
        |count: usize| (0..count.saturating_sub(required)).map(|at| (free - at as f64) / (at + 1) as f64).product();
    if tables.model.hubs.map_or(free.exp2(), choices) > MOST_LISTED {
        return None;
    }
    let linear = (node.linear_bound)();
    let cost = |variable: usize| if (node.bounds)(variable).1 > 0.0 { linear.costs[variable] } else { f64::INFINITY };
    let link = |k: usize, m: usize| design.modes(k, m).iter().map(|mode| cost(mode.1)).fold(f64::INFINITY, f64::min);
    let mut lister = Lister {
        count: tables.model.hubs,
        sites: &sites,
        required,
        allocating: sites
            .iter()
            .map(|&hub| (0..tables.nodes).map(|own| cost(design.allocate(own, hub))).collect())
            .collect(),
        linking: sites.iter().map(|&k| sites.iter().map(|&m| link(k, m) + link(m, k)).collect()).collect(),
        cutoff,
        most,
        path: Vec::new(),
        least: vec![vec![f64::INFINITY; tables.nodes]; sites.len() + 1],
        found: Vec::new(),
    };
    lister.extend(0, linear.constant)?;
    Some(sorted_by(lister.found, |set| set.0))
}

impl Lister<'_> {
    /// `cost` is that of the hubs so far and their links. `None` once too many are found.
    fn extend(&mut self, next: usize, cost: f64) -> Option<()> {
        let depth = self.path.len();
        if depth >= self.required.max(1) && self.count.is_none_or(|count| count == depth) {
            let bound = cost + self.least[depth].iter().sum::<f64>();
            let bound = bound * (1.0 - MARGIN.copysign(bound));
            if bound < self.cutoff {
                (self.found.len() < self.most).then_some(())?;
                self.found.push((bound, self.path.iter().map(|&rank| self.sites[rank]).collect()));
            }
        }
        let Some(later) = self.count.map_or(Some(0), |count| count.checked_sub(depth + 1)) else { return Some(()) };
        for rank in next..if depth < self.required { next + 1 } else { self.sites.len().saturating_sub(later) } {
            let (before, after) = self.least.split_at_mut(depth + 1);
            for ((after, &before), &own) in after[0].iter_mut().zip(&before[depth]).zip(&self.allocating[rank]) {
                *after = if own < before { own } else { before };
            }
            self.path.push(rank);
            self.path.iter().for_each(|&rank| after[0][self.sites[rank]] = 0.0);
            let links: f64 = self.path[..depth].iter().map(|&other| self.linking[rank][other]).sum();
            self.extend(rank + 1, cost + links + self.allocating[rank][self.sites[rank]])?;
            self.path.pop();
        }
        Some(())
    }
}
