//! What the MILP and the Benders master share: sites, feeds, and each customer's hub and central.
//!
//! A unit of flow between two hubs pays a leg up, a leg across and a leg down. The legs up and down are charged
//! to every pair of customers at different hubs, which lets a hub's capacity bound how many pairs escape them.

use super::network::{Network, Sites};
use crate::input::Matrix;
use crate::methods::clusters::{Cluster, Items};
use crate::methods::linear::{Program, Row};
use crate::routing::Tour;
use crate::routing::exact::Assignment;

/// A hub with a central that it may feed.
pub struct Feed {
    pub hub: usize,
    pub central: usize,
    variable: usize,
    /// A unit of flow's legs up and down together.
    pub legs: f64,
    /// By customer: it is served through this feed.
    pub uses: Vec<usize>,
}

pub struct Design<'a> {
    pub network: &'a Network,
    hubs: Vec<usize>,
    centrals: Vec<usize>,
    pub feeds: Vec<Feed>,
    pub assignment: Assignment,
    /// By customer and central: it is served through that central.
    pub tops: Vec<Vec<usize>>,
    pub across: Matrix,
    pub items: Items,
}

impl<'a> Design<'a> {
    /// About how many pairs of a hub and a central there are.
    pub fn feed_count(network: &Network) -> f64 {
        (network.level.facilities * if network.is_flat { 1 } else { network.central_nodes.len() }) as f64
    }

    pub fn new(network: &'a Network, program: &mut Program) -> Self {
        let (level, nodes) = (&network.level, &network.central_nodes);
        let hubs: Vec<usize> = (0..level.facilities)
            .map(|hub| program.binary("hub", &[level.facility_node(hub)], network.hub_cost[hub], 3))
            .collect();
        let centrals: Vec<usize> = nodes
            .iter()
            .zip(&network.central_cost)
            .map(|(&node, &cost)| program.binary("central", &[node], cost, 3))
            .collect();
        program.rows.extend([
            Row::choose(hubs.iter().copied(), network.hubs),
            Row::choose(centrals.iter().copied(), network.centrals),
        ]);
        let assignment = Assignment::of_customers(
            level,
            &hubs.iter().copied().zip(network.hub_capacity.iter().copied()).collect::<Vec<_>>(),
            program,
        );
        let tops = (0..level.customers)
            .map(|customer| {
                nodes.iter().map(|&node| program.continuous("under", &[level.nodes[customer], node], 0.0)).collect()
            })
            .collect();

        // A flat network has no legs, so each hub's distance to its nearest neighbour is moved into them.
        let nearest = |hub: usize| {
            (0..nodes.len())
                .filter(|&other| other != hub)
                .map(|other| network.across[(hub, other)].min(network.across[(other, hub)]))
                .fold(f64::MAX, f64::min)
        };
        let lent: Vec<f64> = (0..nodes.len()).map(|hub| if network.is_flat { nearest(hub) } else { 0.0 }).collect();
        let across =
            Matrix::square(
                nodes.len(),
                |l, q| if l == q { 0.0 } else { network.across[(l, q)] - 0.5 * (lent[l] + lent[q]) },
            );
        let items = Items::new(&network.flow, level.loads.iter().map(|load| load[0]).collect());
        let mut design = Self { network, hubs, centrals, feeds: Vec::new(), assignment, tops, across, items };
        design.add_feeds(&lent, program);
        design
    }

    fn add_feeds(&mut self, lent: &[f64], program: &mut Program) {
        let (network, level) = (self.network, &self.network.level);
        for (hub, central) in (0..level.facilities).flat_map(|hub| {
            (0..lent.len())
                .filter(move |&central| !network.is_flat || central == hub)
                .map(move |central| (hub, central))
        }) {
            let (ends, up, down) = (
                [level.facility_node(hub), network.central_nodes[central]],
                network.up[(hub, central)],
                network.down[(hub, central)],
            );
            let variable = program.binary("feed", &ends, 0.0, 2);
            program.require(Row::implies(variable, self.centrals[central]));
            let skew = |customer: usize| self.items.skew(customer, up, down);
            let uses: Vec<usize> = (0..level.customers)
                .map(|customer| {
                    program.binary("through", &[level.nodes[customer], ends[0], ends[1]], skew(customer), 0)
                })
                .collect();
            program.lazy_rows.extend(uses.iter().map(|&used| Row::implies(used, variable)));
            if network.hub_capacity[hub] < level.total_load()[0] {
                program.require(Row::at_most(
                    uses.iter()
                        .zip(&level.loads)
                        .map(|(&used, load)| (used, load[0]))
                        .chain([(variable, -network.hub_capacity[hub])]),
                    0.0,
                ));
            }
            self.feeds.push(Feed { hub, central, variable, legs: up + down + lent[central], uses });
        }
        let sum = |total: usize, parts: &mut dyn Iterator<Item = usize>| {
            Row::equal(parts.map(|part| (part, 1.0)).chain([(total, -1.0)]), 0.0)
        };
        for feeds in self.feeds.chunk_by(|a, b| a.hub == b.hub) {
            program.require(sum(self.hubs[feeds[0].hub], &mut feeds.iter().map(|feed| feed.variable)));
            program.rows.extend((0..level.customers).map(|customer| {
                sum(self.assignment.at(customer, feeds[0].hub), &mut feeds.iter().map(|feed| feed.uses[customer]))
            }));
        }
        for (customer, central) in
            (0..level.customers).flat_map(|customer| (0..lent.len()).map(move |central| (customer, central)))
        {
            program.require(sum(
                self.tops[customer][central],
                &mut self.feeds.iter().filter(|feed| feed.central == central).map(|feed| feed.uses[customer]),
            ));
            program.lazy_rows.push(Row::implies(self.tops[customer][central], self.centrals[central]));
        }
    }

    /// The feeds whose legs cost anything.
    pub fn clusters(&self) -> impl Iterator<Item = Cluster<'_>> {
        self.feeds.iter().filter(|feed| feed.legs > 0.0).map(|feed| Cluster {
            members: &feed.uses,
            capacity: self.network.hub_capacity[feed.hub],
            rate: feed.legs,
        })
    }

    /// All but the routes' own variables.
    pub fn ones(&self, sites: &Sites, tours: &[Tour]) -> Vec<usize> {
        let mut ones: Vec<usize> = sites
            .hubs
            .iter()
            .map(|&hub| self.hubs[hub])
            .chain(sites.centrals.iter().map(|&central| self.centrals[central]))
            .chain(self.assignment.ones(tours))
            .collect();
        for feed in self
            .feeds
            .iter()
            .filter(|feed| sites.hubs.iter().zip(&sites.central_of).any(|pair| pair == (&feed.hub, &feed.central)))
        {
            let customers = tours.iter().filter(|tour| tour.facility == feed.hub).flat_map(|tour| &tour.stops);
            ones.extend(
                customers
                    .flat_map(|&customer| [feed.uses[customer], self.tops[customer][feed.central]])
                    .chain([feed.variable]),
            );
        }
        ones
    }

    pub fn sites(&self, point: &[f64]) -> Sites {
        let (hubs, central_of) =
            self.feeds.iter().filter(|feed| point[feed.variable] > 0.5).map(|feed| (feed.hub, feed.central)).unzip();
        Sites {
            hubs,
            central_of,
            centrals: (0..self.centrals.len()).filter(|&central| point[self.centrals[central]] > 0.5).collect(),
        }
    }
}
