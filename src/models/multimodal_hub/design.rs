//! What the MILP and the Benders master share: each node's hub and airport, the truck links, and all limits but the
//! central airport's.
//!
//! Flow between regions flies by the central airport whatever the trucks do, so flights are priced by region. What is
//! left for trucks is to bring flow from its hub to its airport, and from the destination's airport to its hub; within
//! one region the two airports cancel.
//!
//! The formulation is the project's own, for the hierarchy of Alumur, Yaman and Kara (2012). With x_ijl for node i at
//! hub j under airport l, t_jk for a truck link, and O_i for i's supply:
//!
//! ```text
//! minimise  Σ access_ij·x_ijl + Σ air_fixed_cost_l·x_lll + Σ truck_fixed_cost_jk·t_jk + flights + trucks
//! hub_ij = Σ_l x_ijl,   region_il = Σ_j x_ijl,   Σ_j hub_ij = 1,   Σ_j hub_jj = p
//! x_ijl ≤ x_jjl,   region_il ≤ x_lll
//! Σ_i O_i·x_ijl ≤ capacity_j·x_jjl  (j ≠ l),   Σ_i O_i·region_il ≤ capacity_l·x_lll
//! t_jk ≥ x_jjk + x_kkj,   t_jk ≤ Σ_l (x_jjl or x_kkl)
//! Σ_jl up_ijl·x_ijl ≤ longest_up,  the same down,  longest_up + central_handling + longest_down ≤ deadline
//! ready_j + time_discount·time_jk + deliver_k ≤ deadline   if t_jk = 1
//! ```
//!
//! Each region that flies is a cluster of `methods::clusters`.

use hublab_methods::clusters::{Cluster, Items};
use hublab_methods::linear::{Domain, Program, Row};
use hublab_methods::{sorted_by, tolerated};

use super::network::access_costs;
use super::routes::{Route, possible_routes};
use super::slots::Slots;
use super::{MultimodalHub, Solution};

/// Branching settles the hubs and airports first, then which airport a ground hub feeds, and then the rest.
const SITE_PRIORITY: u8 = 2;
const FEED_PRIORITY: u8 = 1;
/// About how many coefficients there are for each node, hub and airport.
const TERMS_PER_ROUTE: f64 = 8.0;

pub struct Design<'a> {
    pub model: &'a MultimodalHub,
    pub items: Items,
    /// By node.
    pub routes: Vec<Vec<Route>>,
    /// By candidate's rank and node: the node is allocated to that hub, and it is in that airport's region.
    pub at_hub: Vec<Vec<usize>>,
    pub in_region: Vec<Vec<usize>>,
    /// By two ranks, compulsory links included.
    pub links: Vec<Option<usize>>,
    is_hub: Vec<usize>,
}

impl<'a> Design<'a> {
    /// About how many coefficients it has.
    pub fn size(model: &MultimodalHub) -> f64 {
        TERMS_PER_ROUTE * (model.nodes * model.candidates.len()) as f64 * model.airports.len() as f64
    }

    pub fn new(model: &'a MultimodalHub, program: &mut Program) -> Self {
        let (access, items, mut routes) =
            (access_costs(model), Items::new(&model.flow, model.flow.row_sums()), possible_routes(model));
        for (node, route) in
            routes.iter_mut().enumerate().flat_map(|(node, own)| own.iter_mut().map(move |route| (node, route)))
        {
            let (Route { hub, airport, .. }, is_flown) = (*route, route.airport != model.central);
            let skew = if is_flown {
                items.skew(node, model.air_cost[(airport, model.central)], model.air_cost[(model.central, airport)])
            } else {
                0.0
            };
            let (opening, priority) = if node != hub {
                (0.0, 0)
            } else if hub != airport {
                (0.0, FEED_PRIORITY)
            } else {
                (if is_flown { model.air_fixed_cost[hub] } else { 0.0 }, SITE_PRIORITY)
            };
            route.variable =
                program.binary("route", &[node, hub, airport], access[(node, hub)] + skew + opening, priority);
        }
        let mut sums = |name: &'static str, part: fn(&Route) -> usize| -> Vec<Vec<usize>> {
            let mut sum = |site: usize, node: usize| {
                let terms: Vec<(usize, f64)> = routes[node]
                    .iter()
                    .filter(|route| part(route) == site)
                    .map(|route| (route.variable, 1.0))
                    .collect();
                let domain =
                    Domain::Integer { priority: if name == "hub" && site == node { SITE_PRIORITY } else { 0 } };
                let total = program.add(name, &[node, site], 0.0, f64::from(!terms.is_empty()), domain);
                program.require(Row::equal(terms.into_iter().chain([(total, -1.0)]), 0.0));
                total
            };
            model.candidates.iter().map(|&site| (0..model.nodes).map(|node| sum(site, node)).collect()).collect()
        };
        let (at_hub, in_region) = (sums("hub", |route| route.hub), sums("region", |route| route.airport));
        let is_hub = model.candidates.iter().zip(&at_hub).map(|(&site, own)| own[site]).collect();
        let mut design = Self { model, items, routes, at_hub, in_region, links: Vec::new(), is_hub };
        design.add_hierarchy(program);
        design.add_links(program);
        if model.deadline.is_finite() {
            design.add_deadline(program);
        }
        design
    }

    /// The variable of a hub feeding an airport, or being one.
    pub fn feed(&self, hub: usize, airport: usize) -> Option<usize> {
        self.routes[hub].iter().find(|route| route.hub == hub && route.airport == airport).map(|route| route.variable)
    }

    /// The ranks of each link's ends, and its variable.
    pub fn possible_links(&self) -> impl Iterator<Item = (usize, usize, usize)> {
        let count = self.model.candidates.len();
        self.links.iter().enumerate().filter_map(move |(at, link)| Some((at / count, at % count, (*link)?)))
    }

    /// The regions whose flow flies.
    pub fn regions(&self) -> impl Iterator<Item = Cluster<'_>> {
        let model = self.model;
        let sites = model
            .candidates
            .iter()
            .zip(&self.in_region)
            .filter(|(site, _)| **site != model.central && self.feed(**site, **site).is_some());
        sites.map(|(&site, members)| Cluster {
            members,
            capacity: tolerated(model.airport_capacity[site]),
            rate: model.air_cost[(site, model.central)] + model.air_cost[(model.central, site)],
        })
    }

    fn add_hierarchy(&self, program: &mut Program) {
        let (model, supply) = (self.model, self.model.flow.row_sums());
        let at_most = |variable: usize, other: Option<usize>| {
            Row::at_most([(variable, 1.0)].into_iter().chain(other.map(|other| (other, -1.0))), 0.0)
        };
        program.require(Row::choose(self.is_hub.iter().copied(), model.hubs));
        let mut loads = std::collections::BTreeMap::<(usize, usize), Vec<(usize, f64)>>::new();
        for (node, routes) in self.routes.iter().enumerate() {
            program.require(Row::choose(self.at_hub.iter().map(|own| own[node]), 1));
            program.lazy_rows.extend(
                routes
                    .iter()
                    .filter(|route| route.hub != node)
                    .map(|route| at_most(route.variable, self.feed(route.hub, route.airport))),
            );
            for (&site, members) in
                model.candidates.iter().zip(&self.in_region).filter(|(site, _)| **site != model.central)
            {
                program.lazy_rows.extend((node != site).then(|| at_most(members[node], self.feed(site, site))));
                loads.entry((site, site)).or_default().push((members[node], supply[node]));
            }
            routes.iter().filter(|route| route.hub != route.airport).for_each(|route| {
                loads.entry((route.hub, route.airport)).or_default().push((route.variable, supply[node]))
            });
        }
        for ((hub, airport), terms) in loads {
            let capacity = model.capacity(hub, airport);
            if capacity < model.flow.total() {
                let room = self.feed(hub, airport).map(|feed| (feed, -tolerated(capacity)));
                program.require(Row::at_most(terms.into_iter().chain(room), 0.0));
            }
        }
    }

    fn add_links(&mut self, program: &mut Program) {
        let (model, count) = (self.model, self.model.candidates.len());
        for (a, b) in (0..count * count).map(|at| (at / count, at % count)) {
            let (from, to) = (model.candidates[a], model.candidates[b]);
            let shared: Vec<[usize; 2]> = model
                .airports
                .iter()
                .filter_map(|&airport| Some([self.feed(from, airport)?, self.feed(to, airport)?]))
                .collect();
            let link = (a != b && !shared.is_empty())
                .then(|| program.binary("truck", &[from, to], model.truck_fixed_cost[(from, to)], 0));
            self.links.push(link);
            let Some(link) = link else { continue };
            let feeds = [self.feed(from, to), self.feed(to, from)].into_iter().flatten();
            program.require(Row::at_least(feeds.map(|feed| (feed, -1.0)).chain([(link, 1.0)]), 0.0));
            // A link needs a region that both hubs are in: leave out any one airport of either, and the other's must do.
            let within = |own: usize, swapped: usize| {
                let feeds = shared.iter().enumerate().map(|(at, feeds)| feeds[own ^ usize::from(at == swapped)]);
                Row::at_most(feeds.map(|feed| (feed, -1.0)).chain([(link, 1.0)]), 0.0)
            };
            program.lazy_rows.extend(
                [within(1, usize::MAX)].into_iter().chain((0..=shared.len()).map(|swapped| within(0, swapped))),
            );
        }
    }

    fn add_deadline(&self, program: &mut Program) {
        let (model, count, deadline) = (self.model, self.model.candidates.len(), tolerated(self.model.deadline));
        let longest = [0, 1].map(|way| program.continuous("longest", &[way], 0.0));
        program.require(Row::at_most(longest.map(|time| (time, 1.0)), deadline - model.central_handling));
        for (routes, way) in self.routes.iter().flat_map(|routes| [(routes, 0), (routes, 1)]) {
            program.lazy_rows.push(Row::at_most(
                routes.iter().map(|route| (route.variable, route.times[way])).chain([(longest[way], -1.0)]),
                0.0,
            ));
        }
        // By rank: when a hub's cargo is ready and how long delivery takes, each with its greatest value.
        let mut waits = |rank: usize, way: usize| {
            let (site, wait) =
                (model.candidates[rank], program.continuous("wait", &[model.candidates[rank], way], 0.0));
            let nodes = (0..model.nodes).filter(|&node| self.routes[node].iter().any(|route| route.hub == site));
            let times: Vec<(usize, f64)> = nodes
                .map(|node| (self.at_hub[rank][node], model.time[if way == 0 { (node, site) } else { (site, node) }]))
                .collect();
            program.lazy_rows.extend(times.iter().map(|&term| Row::at_most([term, (wait, -1.0)], 0.0)));
            (wait, times.iter().map(|term| term.1).fold(0.0, f64::max))
        };
        let waits: Vec<[(usize, f64); 2]> = (0..count).map(|rank| [0, 1].map(|way| waits(rank, way))).collect();
        for (a, b, link) in self.possible_links() {
            let ((ready, most_ready), (deliver, most_deliver)) = (waits[a][0], waits[b][1]);
            let driving = model.time_discount * model.time[(model.candidates[a], model.candidates[b])];
            if driving > deadline {
                program.variables[link].upper = 0.0;
                continue;
            }
            let excess = most_ready + driving + most_deliver - deadline;
            program.lazy_rows.extend(
                (excess > 0.0)
                    .then(|| Row::at_most([(ready, 1.0), (deliver, 1.0), (link, excess)], most_ready + most_deliver)),
            );
        }
    }

    pub fn ones(&self, solution: &Solution) -> Vec<usize> {
        let (rank, count) =
            (|node: usize| self.model.candidates.partition_point(|&site| site < node), self.model.candidates.len());
        let feeds: Vec<(usize, usize)> =
            solution.hubs.iter().map(|hub| (hub.node.index(), hub.airport.index())).collect();
        let links = feeds
            .iter()
            .flat_map(|&(hub, airport)| [(hub, airport), (airport, hub)])
            .chain(solution.truck_links.iter().map(|[from, to]| (from.index(), to.index())));
        let mut ones: Vec<usize> = links.filter_map(|(from, to)| self.links[rank(from) * count + rank(to)]).collect();
        for (node, hub) in solution.allocation.iter().enumerate() {
            let route = self.routes[node]
                .iter()
                .find(|route| route.hub == hub.index() && feeds.contains(&(route.hub, route.airport)));
            ones.extend(route.into_iter().flat_map(|route| {
                [route.variable, self.at_hub[rank(route.hub)][node], self.in_region[rank(route.airport)][node]]
            }));
        }
        ones
    }

    /// The plan at an integral point.
    pub fn plan(&self, point: &[f64]) -> Slots {
        let (model, count) = (self.model, self.model.candidates.len());
        let ranks = sorted_by((0..count).filter(|&rank| point[self.is_hub[rank]] > 0.5), |&rank| {
            f64::from(model.candidates[rank] != model.central)
        });
        let slot = |sums: &[Vec<usize>], node: usize| {
            ranks.iter().position(|&rank| point[sums[rank][node]] > 0.5).unwrap_or(0)
        };
        let sites: Vec<usize> = ranks.iter().map(|&rank| model.candidates[rank]).collect();
        Slots {
            regions: sites.iter().map(|&site| slot(&self.in_region, site)).collect(),
            links: ranks
                .iter()
                .flat_map(|a| {
                    ranks.iter().map(move |b| self.links[a * count + b].is_some_and(|link| point[link] > 0.5))
                })
                .collect(),
            slot_of: (0..model.nodes).map(|node| slot(&self.at_hub, node)).collect(),
            sites,
        }
    }

    /// The flow that starts in the central region.
    pub fn central_load(&self) -> impl Iterator<Item = (usize, f64)> {
        let rank = self.model.candidates.partition_point(|&site| site < self.model.central);
        self.in_region[rank].iter().copied().zip(self.model.flow.row_sums())
    }
}
