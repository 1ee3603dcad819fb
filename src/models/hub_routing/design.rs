//! What the MILP and the larger Benders master share: the sites, and each customer's hub and central.
//!
//! A unit of flow between two hubs pays a leg up, a leg across and a leg down. The legs up and down are charged
//! to every pair of customers at different hubs, which lets a hub's capacity bound how many pairs escape them.
//!
//! The formulation is the project's own. It adds to `siting`, and each feed is a cluster of `methods::clusters`. With
//! through_ijl for customer i at hub j under central l, and the assignment z:
//!
//! ```text
//! through_ijl ≤ feed_jl,   Σ_i demand_i·through_ijl ≤ capacity_j·feed_jl
//! Σ_l through_ijl = z_ij,   Σ_j through_ijl = under_il ≤ central_l
//! ```

use hublab_core::input::Matrix;
use hublab_methods::clusters::{Cluster, Items};
use hublab_methods::linear::{Program, Row};
use hublab_routing::Tour;
use hublab_routing::exact::{Assignment, sum_minus};

use super::network::{Network, Sites};
use super::siting::Siting;

pub struct Design<'a> {
    pub network: &'a Network,
    pub siting: Siting<'a>,
    /// By feed and customer: it is served through that feed.
    through: Vec<Vec<usize>>,
    /// By feed: a unit of flow's legs up and down together.
    legs: Vec<f64>,
    pub assignment: Assignment<'a>,
    /// By customer and central: it is served through that central.
    pub under: Vec<Vec<usize>>,
    pub across: Matrix,
    pub items: Items,
}

impl<'a> Design<'a> {
    pub fn new(network: &'a Network, program: &mut Program) -> Self {
        let (level, nodes) = (&network.level, &network.central_nodes);
        let siting = Siting::new(network, program);
        let assignment = Assignment::of_customers(level, &siting.hubs, |hub| network.hub_capacity[hub], program);
        let add_under =
            |&own: &usize| nodes.iter().map(|&node| program.continuous("under", &[own, node], 0.0)).collect();
        let under = level.nodes[..level.customers].iter().map(add_under).collect();

        // What every crossing costs is moved into the legs, which a flat network would otherwise lack.
        let least = network.least_crossings();
        let rest = |l, q| if l == q { 0.0 } else { network.across[(l, q)] - 0.5 * (least[l] + least[q]) };
        let across = Matrix::square(nodes.len(), rest);
        let legs = (siting.feeds.iter().map(|feed| (feed.hub, feed.central)))
            .map(|ends| network.up[ends] + network.down[ends] + least[ends.1])
            .collect();
        let items = Items::new(&network.flow, level.loads.iter().map(|load| load[0]).collect());
        let mut design = Self { network, siting, through: Vec::new(), legs, assignment, under, across, items };
        design.add_through(program);
        design
    }

    fn add_through(&mut self, program: &mut Program) {
        let (network, level) = (self.network, &self.network.level);
        let mut at_hub = vec![vec![Vec::new(); level.facilities]; level.customers];
        let mut at_central = vec![vec![Vec::new(); network.central_nodes.len()]; level.customers];
        for feed in &self.siting.feeds {
            let (ends, capacity) = ((feed.hub, feed.central), network.hub_capacity[feed.hub]);
            let mut through = Vec::new();
            for customer in 0..level.customers {
                let nodes = [level.nodes[customer], level.facility_node(feed.hub), network.central_nodes[feed.central]];
                let skew = self.items.skew(customer, network.up[ends], network.down[ends]);
                let used = program.binary("through", &nodes, skew, 0);
                program.lazy_rows.push(Row::implies(used, feed.variable));
                at_hub[customer][feed.hub].push(used);
                at_central[customer][feed.central].push(used);
                through.push(used);
            }
            if capacity < level.total_load()[0] {
                let load = through.iter().zip(&level.loads).map(|(&used, load)| (used, load[0]));
                program.require(Row::at_most(load.chain([(feed.variable, -capacity)]), 0.0));
            }
            self.through.push(through);
        }
        let totals = (0..level.customers).flat_map(|own| self.assignment.of_stop(own)).chain(self.under.concat());
        let parts = at_hub.into_iter().chain(at_central).flatten();
        program.rows.extend(parts.zip(totals).map(|(parts, total)| Row::equal(sum_minus(parts, total), 0.0)));
        let pairs = self.under.iter().flat_map(|under| under.iter().zip(&self.siting.centrals));
        program.lazy_rows.extend(pairs.map(|(&under, &open)| Row::implies(under, open)));
    }

    /// The feeds whose legs cost anything.
    pub fn clusters(&self) -> impl Iterator<Item = Cluster<'_>> {
        (self.siting.feeds.iter().zip(&self.through).zip(&self.legs))
            .map(|((feed, members), &rate)| Cluster { members, capacity: self.network.hub_capacity[feed.hub], rate })
            .filter(|cluster| cluster.rate > 0.0)
    }

    /// All but the routes' own variables.
    pub fn ones(&self, sites: &Sites, tours: &[Tour]) -> Vec<usize> {
        let mut ones: Vec<usize> = self.siting.ones(sites).chain(self.assignment.ones(tours)).collect();
        for (feed, through) in self.siting.feeds.iter().zip(&self.through).filter(|(feed, _)| feed.is_in(sites)) {
            let customers = tours.iter().filter(|tour| tour.facility == feed.hub).flat_map(|tour| &tour.stops);
            ones.extend(customers.flat_map(|&customer| [through[customer], self.under[customer][feed.central]]));
        }
        ones
    }
}
