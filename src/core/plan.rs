//! A solution as a planner reads it, for any model: costs by kind, sites, who is served from where, routes and links.

/// How prominent a site or a route is.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Rank {
    Minor,
    Major,
    Top,
}

/// A capacity or a limit is infinite where there is none.
#[derive(Debug, Clone, Default)]
pub struct Plan {
    /// They add up to the objective.
    pub costs: Vec<(&'static str, f64)>,
    /// Each role with its nodes, which need not be sites.
    pub roles: Vec<(&'static str, Rank, Vec<usize>)>,
    pub sites: Vec<Site>,
    /// What a site's load counts, as a sentence.
    pub load_meaning: &'static str,
    pub services: Vec<Service>,
    pub routes: Vec<Route>,
    pub links: Vec<Link>,
}

#[derive(Debug, Clone)]
pub struct Site {
    pub node: usize,
    pub role: &'static str,
    pub load: f64,
    pub capacity: f64,
    pub fixed_cost: f64,
}

/// What a node sends to a site, and receives from it.
#[derive(Debug, Clone)]
pub struct Service {
    pub node: usize,
    pub site: usize,
    pub sent: f64,
    pub received: f64,
}

#[derive(Debug, Clone)]
pub struct Route {
    pub kind: &'static str,
    pub rank: Rank,
    pub site: usize,
    pub stops: Vec<usize>,
    /// The most that is on board.
    pub load: f64,
    pub capacity: f64,
    pub length: f64,
    pub limit: f64,
    pub cost: f64,
}

/// One direction between two sites.
#[derive(Debug, Clone)]
pub struct Link {
    pub kind: String,
    pub from: usize,
    pub to: usize,
    pub flow: f64,
    pub capacity: f64,
}

impl Plan {
    pub fn pay(&mut self, kind: &'static str, amount: f64) {
        match self.costs.iter_mut().find(|cost| cost.0 == kind) {
            Some(cost) => cost.1 += amount,
            None => self.costs.push((kind, amount)),
        }
    }

    pub fn mark(&mut self, role: &'static str, rank: Rank, nodes: impl IntoIterator<Item = usize>) {
        let nodes: Vec<usize> = nodes.into_iter().collect();
        if !nodes.is_empty() {
            self.roles.push((role, rank, nodes));
        }
    }

    /// Marks the sites of one role, and lists them.
    pub fn open(&mut self, rank: Rank, sites: impl IntoIterator<Item = Site>) {
        let sites = Vec::from_iter(sites);
        if let Some(first) = sites.first() {
            self.mark(first.role, rank, sites.iter().map(|site| site.node));
        }
        self.sites.extend(sites);
    }

    /// A link without a capacity. One from a node to itself is none.
    pub fn link(&mut self, kind: &str, (from, to): (usize, usize), flow: f64) {
        self.links.extend((from != to).then(|| Link { kind: kind.into(), from, to, flow, capacity: f64::INFINITY }));
    }

    pub fn total(&self) -> f64 {
        self.costs.iter().map(|cost| cost.1).sum()
    }
}

impl Route {
    /// From its site and back.
    pub fn circuit(&self) -> Vec<usize> {
        [&[self.site], &self.stops[..], &[self.site]].concat()
    }
}
