//! Plug-in: column generation (Dantzig and Wolfe 1960) for the best-first `enumeration`, from about 19 to 25 customers,
//! whose columns are too many to enumerate.
//!
//! ```text
//! for each hub j and any multiplier:   minimise over all sets D   bound_j(D) + multiplier·traffic(D) − π(D)
//! ```
//!
//! The bounds on the routes come from a `bound_table`, over which `pricing` passes. Only the sets of a partition that may
//! be the best get their true routes, from a `route_search`.
//!
//! The `every-role-25` benchmarks in `hard-proofs.toml` need it: on 20 nodes of CAB, it proves in 1.9 s what the master
//! `by_allocation` alone leaves at a gap of 69%.

mod bound_table;
mod pricing;
mod route_search;
mod tour_bounds;

use std::cell::RefCell;

use hublab_methods::{Tracker, sorted_by};
use hublab_routing::Tour;
use hublab_routing::exact::Set;

use super::columns::{Column, Columns, Source, front, load_ranges, undominated};
use super::enumeration;
use super::multipliers::{Multiplier, Prices};
use super::traffic::Traffic;
use crate::Solution;
use crate::network::Network;
use bound_table::BoundTable;
use pricing::Pricing;
use route_search::RouteSearch;

struct Generated<'a> {
    pricing: Pricing<'a>,
    route_search: RefCell<RouteSearch<'a>>,
}

pub fn suits(network: &Network) -> bool {
    enumeration::suits(network) && BoundTable::suits(&network.level) && network.level.given.is_empty()
}

/// As `enumeration::solve`.
pub fn solve(network: &Network, gap: f64, tracker: &mut Tracker<Solution>) -> Option<()> {
    let network = &network.reordered(&BoundTable::order(&network.level));
    let (traffic, loads) = (Traffic::new(&network.flow), load_ranges(network));
    let most_load = loads.iter().map(|own| own[1]).fold(0.0, f64::max);
    let bounds = &BoundTable::new(&network.level, most_load, tracker.team(), tracker.clock())?;
    let pricing = Pricing::new(bounds, loads, &traffic, tracker.team());
    let source = Generated { pricing, route_search: RouteSearch::new(bounds, tracker.clock()).into() };
    let mut columns = Columns::new(network, traffic, source);
    columns.by_hub = vec![Vec::new(); network.level.facilities];
    columns.dearest_routes = bounds.unit * f64::from(u16::MAX);
    enumeration::solve(&mut columns, gap, tracker)
}

impl Source for Generated<'_> {
    fn bound(&self, hub: usize, set: Set) -> f64 {
        self.pricing.bounds.bound(hub, set)
    }

    fn cost(&self, hub: usize, set: Set) -> f64 {
        self.route_search.borrow_mut().routes(hub, set).0
    }

    fn tours(&self, hub: usize, set: Set) -> Vec<Tour> {
        self.route_search.borrow_mut().routes(hub, set).1
    }

    fn below(columns: &Columns<Self>, multiplier: &Multiplier, prices: &Prices, limit: f64) -> Option<Vec<(Set, f64)>> {
        let sets = columns.source.pricing.below(&columns.traffic, prices, multiplier, limit)?;
        let priced = |set| Some((set, columns.column(multiplier.hub, set)?.reduced_cost(multiplier, prices)));
        Some(sets.into_iter().filter_map(priced).filter(|own| own.1 < limit).collect())
    }

    fn generate(columns: &mut Columns<Self>, prices: &Prices) {
        let known = Vec::from_iter(columns.by_hub.iter().map(|own| Vec::from_iter(front(own, prices))));
        for (hub, sets) in columns.source.pricing.undominated(&columns.traffic, prices, &known).into_iter().enumerate()
        {
            let new = sorted_by(sets.into_iter().filter_map(|set| columns.column(hub, set)), Column::traffic);
            let own = &mut columns.by_hub[hub];
            own.extend(undominated(&new, prices).map(|record| record.0));
            own.sort_by(Column::order);
            own.dedup_by_key(|column| column.set);
        }
    }
}
