//! What a planner has settled already: sites that must open or stay closed, and customers whose site is given.

use hublab_core::input::{Result, format_number};
use hublab_core::instance::Instance;

use super::Node;
use super::keys::check_count;

#[derive(Debug, Clone, Default)]
pub struct SiteRules {
    /// In rising order, with every site that a customer is given to.
    pub open: Vec<usize>,
    closed: Vec<usize>,
    /// By node.
    pub served_by: Vec<Option<usize>>,
}

impl SiteRules {
    /// `sites` are the nodes that the keys `listed_in` let open, and `is_customer` tells those that are served from one.
    pub fn new(
        instance: &Instance,
        sites: &[usize],
        listed_in: &str,
        is_customer: impl Fn(usize) -> bool,
    ) -> Result<Self> {
        let [mut open, closed] =
            ["must_open", "must_close"].map(|key| instance.optional_nodes(key).unwrap_or_default());
        let mut served_by = given_sites(instance)?;
        // A table of today's network may list a site beside itself.
        (0..instance.nodes).for_each(|node| _ = served_by[node].take_if(|site| *site == node && !is_customer(node)));
        if let Some(node) = (0..instance.nodes).find(|&node| served_by[node].is_some() && !is_customer(node)) {
            let problem = format!(
                "node {} is given a site, but this model chooses how it is served; leave that assignment out",
                instance.label(node)
            );
            return Err(instance.error("served_by", problem));
        }
        let demands = (open.iter().map(|&site| ("must_open", site)))
            .chain(served_by.iter().flatten().map(|&site| ("served_by", site)));
        for (key, site) in demands {
            let name = instance.label(site);
            if closed.contains(&site) {
                let problem = format!("node {name} is in both `{key}` and `must_close`; take it out of one");
                return Err(instance.error("must_close", problem));
            }
            if !sites.contains(&site) {
                return Err(
                    instance.error(key, format!("node {name} must open, but is not in {listed_in}; add it there"))
                );
            }
        }
        open.extend(served_by.iter().flatten());
        open.sort_unstable();
        open.dedup();
        Ok(Self { open, closed, served_by })
    }

    /// For models in which every node has one hub: a hub serves itself, and a node that another serves is no hub.
    pub fn of_single_allocation(instance: &Instance, candidates: &[usize]) -> Result<Self> {
        let mut rules = Self::new(instance, candidates, "`candidates`", |_| true)?;
        for &hub in &rules.open {
            if let Some(other) = rules.served_by[hub].replace(hub).filter(|&other| other != hub) {
                let [hub, other] = [hub, other].map(|node| instance.label(node));
                let problem =
                    format!("node {hub} must be a hub, so node {other} cannot serve it; change one of the two");
                return Err(instance.error("served_by", problem));
            }
        }
        rules.closed.extend((0..instance.nodes).filter(|&node| rules.served_by[node].is_some_and(|hub| hub != node)));
        Ok(rules)
    }

    pub fn must_open(&self, node: usize) -> bool {
        self.open.binary_search(&node).is_ok()
    }

    /// Those of the sites under `key` that may open, which must be some unless there were none.
    pub fn allowed(&self, instance: &Instance, key: &str, sites: &[usize]) -> Result<Vec<usize>> {
        let allowed = Vec::from_iter(sites.iter().copied().filter(|site| !self.closed.contains(site)));
        if allowed.is_empty() && !sites.is_empty() {
            return Err(
                instance.error("must_close", format!("`must_close` leaves none of the {key}; take one out of it"))
            );
        }
        Ok(allowed)
    }

    /// The `count` under `key` must lie between the `required` sites and the `allowed` ones, which `sites` describes.
    pub fn check_count(
        &self,
        instance: &Instance,
        (key, count): (&str, Option<usize>),
        [required, allowed]: [usize; 2],
        sites: &str,
    ) -> Result<()> {
        if let Some(count) = count.filter(|&count| count < required) {
            let problem = format!("{required} sites must open, but `{key}` is {count}; raise it, or require fewer");
            return Err(instance.error("must_open", problem));
        }
        let outside = if self.closed.is_empty() { "" } else { " that may open" };
        check_count(instance, key, count, allowed, &format!("{sites}{outside}"))
    }

    /// For the checkers: `open` are all of a solution's sites.
    pub fn check_sites(&self, open: impl IntoIterator<Item = Node>) -> Result<(), String> {
        let open = Vec::from_iter(open);
        let is_open = |site: &&usize| open.contains(&Node::at(**site));
        if let Some(site) = self.closed.iter().find(is_open) {
            return Err(format!("node {} is open, but must stay closed (`must_close`)", site + 1));
        }
        let closed = self.open.iter().find(|site| !is_open(site));
        closed.map_or(Ok(()), |site| Err(format!("node {} is not open, but must be (`must_open`)", site + 1)))
    }

    /// For the checkers.
    pub fn check_service(&self, customer: usize, site: usize) -> Result<(), String> {
        self.served_by[customer].filter(|&given| given != site).map_or(Ok(()), |given| {
            Err(format!("node {} is served from node {}, but is given to node {}", customer + 1, site + 1, given + 1))
        })
    }

    /// Why a site cannot hold the customers that it is given, if one cannot.
    pub fn overfull_site(&self, load: impl Fn(usize) -> f64, capacity: impl Fn(usize) -> f64) -> Option<String> {
        self.open.iter().find_map(|&site| {
            let given = (0..self.served_by.len()).filter(|&node| self.served_by[node] == Some(site));
            let (load, capacity) = (given.map(&load).sum::<f64>(), capacity(site));
            (load > crate::tolerated(capacity)).then(|| {
                let [load, capacity] = [load, capacity].map(super::figure);
                format!("node {} is given a load of {load}, above its capacity of {capacity}", site + 1)
            })
        })
    }
}

fn given_sites(instance: &Instance) -> Result<Vec<Option<usize>>> {
    let nodes = instance.nodes;
    let Some(numbers) = instance.optional_vector("served_by") else { return Ok(vec![None; nodes]) };
    let problem = match numbers.iter().find(|&&number| number.fract() != 0.0 || number > nodes as f64) {
        Some(&number) => format!("`served_by` has {}; use a node from 1 to {nodes}, or 0", format_number(number)),
        None if numbers.len() != nodes => {
            format!("`served_by` has {} entries, but there are {nodes} nodes; give each node one", numbers.len())
        }
        None => return Ok(numbers.iter().map(|&number| (number as usize).checked_sub(1)).collect()),
    };
    Err(instance.error("served_by", problem))
}

/// The `required` sites, and then random `others` up to `count`.
pub fn draw_sites(required: &[usize], others: &[usize], count: usize, rng: &mut crate::Rng) -> Vec<usize> {
    let drawn = rand::seq::index::sample(rng, others.len(), count.saturating_sub(required.len()).min(others.len()));
    required.iter().copied().chain(drawn.into_iter().map(|at| others[at])).collect()
}
