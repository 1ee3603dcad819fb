//! Allocations that simple tests rule out, and simple reasons why an instance has no solution.

use hublab_core::input::Matrix;
use hublab_methods::lanes::lesser;
use hublab_methods::model::figure;
use hublab_methods::{sorted_by, tolerated};

use super::GreenHub;

/// The test of lead times takes a step for each two nodes and a site. Beyond this many it is not worth its time.
const MOST_TIMED: usize = 125_000_000;

/// The least times in one direction: from a node by way of a hub to another, with the fastest mode and the best last hub.
struct Journeys {
    time: Matrix,
    lead_time: Matrix,
    handling: f64,
    /// By site's rank and destination.
    onward: Matrix,
}

impl Journeys {
    /// Outward and inward; none if there are no lead times, or too many.
    fn both_ways(model: &GreenHub) -> Vec<Self> {
        let sites = &model.sites;
        let Some(timing) = model.timing.as_ref().filter(|_| model.nodes.pow(2) * sites.len() <= MOST_TIMED) else {
            return Vec::new();
        };
        let fastest = model.modes.iter().map(|mode| mode.time_factor).fold(f64::MAX, f64::min);
        let way = |time: Matrix, lead_time: Matrix| {
            let mut onward = vec![f64::MAX; sites.len() * model.nodes];
            for (least, &k) in onward.chunks_mut(model.nodes).zip(sites) {
                for &m in sites {
                    let link = fastest * time[(k, m)];
                    for (least, delivery) in least.iter_mut().zip(time.row(m)) {
                        *least = lesser(link + delivery, *least);
                    }
                }
            }
            Self { time, lead_time, handling: timing.handling, onward: Matrix::from_cells(model.nodes, onward) }
        };
        vec![
            way(timing.time.clone(), timing.lead_time.clone()),
            way(timing.time.transposed(), timing.lead_time.transposed()),
        ]
    }

    fn least(&self, i: usize, (rank, hub): (usize, usize), j: usize) -> f64 {
        self.time[(i, hub)] + self.onward[(rank, j)] + self.handling
    }

    fn is_late(&self, i: usize, site: (usize, usize), j: usize) -> bool {
        j != i && self.least(i, site, j) > tolerated(self.lead_time[(i, j)])
    }
}

/// Whether no simple test rules a node out at the site of a rank.
fn allocation_test(model: &GreenHub) -> impl Fn(usize, usize) -> bool {
    let (supply, ways) = (model.flow.row_sums(), Journeys::both_ways(model));
    let passes = move |i: usize, rank: usize| {
        let k = model.sites[rank];
        model.rules.served_by[i].is_none_or(|given| given == k)
            && supply[k] + if i == k { 0.0 } else { supply[i] } <= tolerated(model.hub_capacity[k])
            && ways.iter().all(|way| !(0..model.nodes).any(|j| way.is_late(i, (rank, k), j)))
    };
    let may_open = Vec::from_iter(model.sites.iter().enumerate().map(|(rank, &k)| passes(k, rank)));
    move |i, rank| may_open[rank] && passes(i, rank)
}

/// By node and site's rank: no simple test rules the allocation out.
pub fn possible_allocations(model: &GreenHub) -> Vec<bool> {
    let (is_possible, sites) = (allocation_test(model), model.sites.len());
    (0..model.nodes * sites).map(|at| is_possible(at / sites, at % sites)).collect()
}

pub fn reason(model: &GreenHub) -> Option<String> {
    let (supply, flow) = (model.flow.row_sums(), model.flow.total());
    let rank = |&site: &usize| {
        if model.rules.must_open(site) { f64::NEG_INFINITY } else { -model.hub_capacity[site].min(f64::MAX) }
    };
    let largest = sorted_by(model.sites.iter().copied(), rank);
    let capacities = || largest.iter().map(|&site| model.hub_capacity[site]);
    let hubs = model.hubs.unwrap_or(largest.len());
    if capacities().take(hubs).map(tolerated).sum::<f64>() < flow {
        let [room, flow] = [capacities().take(hubs).sum(), flow].map(figure);
        return Some(format!("`hub_capacity` is too small: the largest hubs hold {room} of a total flow of {flow}"));
    }
    let most = capacities().fold(0.0, f64::max);
    if let Some(node) = (0..model.nodes).find(|&node| supply[node] > tolerated(most)) {
        let [sent, most] = [supply[node], most].map(figure);
        return Some(format!("node {} alone sends {sent}, and the largest `hub_capacity` is {most}", node + 1));
    }
    if let Some(cause) = model.rules.overfull_site(|node| supply[node], |site| model.hub_capacity[site]) {
        return Some(cause);
    }
    let is_possible = allocation_test(model);
    let stranded = (0..model.nodes).find(|&node| !(0..model.sites.len()).any(|rank| is_possible(node, rank)))?;
    let rules = match (&model.timing, capacities().any(f64::is_finite)) {
        (Some(_), true) => "`lead_time` and `hub_capacity`",
        (Some(_), false) => "`lead_time`",
        (None, _) => "`hub_capacity`",
    };
    late_pair(model).or_else(|| Some(format!("no hub can serve node {} within {rules}", stranded + 1)))
}

fn late_pair(model: &GreenHub) -> Option<String> {
    let way = Journeys::both_ways(model).into_iter().next()?;
    (0..model.nodes).flat_map(|i| (0..model.nodes).map(move |j| (i, j))).find_map(|(i, j)| {
        let sites = model.sites.iter().copied().enumerate();
        let sites = || sites.clone().filter(|site| model.rules.served_by[i].is_none_or(|given| given == site.1));
        sites().all(|site| way.is_late(i, site, j)).then(|| {
            let least = sites().map(|site| way.least(i, site, j)).fold(f64::MAX, f64::min);
            let [least, limit] = [least, way.lead_time[(i, j)]].map(figure);
            format!(
                "node {} cannot reach node {} within its `lead_time` of {limit}: the quickest way takes {least}",
                i + 1,
                j + 1
            )
        })
    })
}
