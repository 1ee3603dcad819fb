//! The integer decisions that the MILP and the Benders master share: allocations and link modes.
//!
//! With z_ik for node i at hub k, as in O'Kelly (1987), y_kmv for mode v on the link k → m, and O_i for i's supply:
//!
//! ```text
//! minimise  Σ_k hub_cost_k·z_kk + Σ_ik access_ik·z_ik + the cost between hubs
//! Σ_k z_ik = 1,   z_ik ≤ z_kk,   Σ_k z_kk = p,   Σ_i O_i·z_ik ≤ capacity_k·z_kk
//! z_kk + z_mm − 1 ≤ Σ_v y_kmv ≤ min(z_kk, z_mm)
//! ```

use hublab_methods::linear::{Program, Row};
use hublab_methods::{least_by, sorted_by};

use super::infeasibility::possible_allocations;
use super::tables::Tables;
use super::{GreenHub, Solution};

/// Where the number of hubs is free, rounding opens those above this. More hubs are more often feasible.
const ROUNDS_UP: f64 = 0.4;

pub struct Design {
    sites: usize,
    /// By node, for the sites.
    ranks: Vec<usize>,
    /// By two hubs' ranks: each mode that joins them, and its variable. Empty if the instance is plain.
    modes: Vec<Vec<(usize, usize)>>,
}

impl Design {
    /// Starts a program whose first variables are the allocations, by node and site.
    pub fn new(tables: &Tables<'_>) -> (Self, Program) {
        let (model, nodes, sites) = (tables.model, tables.nodes, &tables.model.sites);
        let ranks = (0..nodes).map(|node| tables.rank(node)).collect();
        let (mut design, mut program) = (Self { sites: sites.len(), ranks, modes: Vec::new() }, Program::default());
        for (at, is_possible) in possible_allocations(model).into_iter().enumerate() {
            let (i, k) = (at / sites.len(), sites[at % sites.len()]);
            let opening = if i == k { model.hub_cost[k] } else { 0.0 };
            let variable = program.binary("allocate", &[i, k], tables.access[(i, k)] + opening, u8::from(i == k));
            program.variables[variable].upper = f64::from(is_possible);
            if i != k && is_possible {
                program.lazy_rows.push(Row::implies(variable, design.open(k)));
            }
        }
        for node in 0..nodes {
            program.require(Row::choose(sites.iter().map(|&hub| design.allocate(node, hub)), 1));
            if tables.is_site(node) && tables.hub_capacity[node] < tables.total_flow {
                let loads = (0..nodes).map(|other| (design.allocate(other, node), tables.supply[other]));
                program.require(Row::at_most(loads.chain([(design.open(node), -tables.hub_capacity[node])]), 0.0));
            }
        }
        if let Some(count) = model.hubs {
            program.require(Row::choose(sites.iter().map(|&hub| design.open(hub)), count));
        }
        if !tables.is_plain {
            design.add_modes(tables, &mut program);
        }
        (design, program)
    }

    /// A link has one mode if both its ends are hubs, and otherwise none.
    fn add_modes(&mut self, tables: &Tables<'_>, program: &mut Program) {
        for (k, m) in tables.model.site_pairs() {
            let usable = (0..tables.model.modes.len()).filter(|&mode| k != m && tables.suits((k, k, m, m), mode));
            let modes: Vec<(usize, usize)> =
                usable.map(|mode| (mode, program.binary("mode", &[k, m, mode], 0.0, 0))).collect();
            let (chosen, ends) =
                (|| modes.iter().map(|&(_, variable)| (variable, 1.0)), [(self.open(k), -1.0), (self.open(m), -1.0)]);
            if k != m {
                program.lazy_rows.push(Row::at_least(chosen().chain(ends), -1.0));
                program.lazy_rows.extend(ends.map(|end| Row::at_most(chosen().chain([end]), 0.0)));
            }
            self.modes.push(modes);
        }
    }

    pub fn allocate(&self, node: usize, hub: usize) -> usize {
        node * self.sites + self.ranks[hub]
    }

    pub fn open(&self, hub: usize) -> usize {
        self.allocate(hub, hub)
    }

    pub fn modes(&self, from: usize, to: usize) -> &[(usize, usize)] {
        self.modes.get(self.ranks[from] * self.sites + self.ranks[to]).map_or(&[], Vec::as_slice)
    }

    pub fn ones(&self, model: &GreenHub, solution: &Solution) -> Vec<usize> {
        let allocations = solution.hub_of().into_iter().enumerate().map(|(node, hub)| self.allocate(node, hub));
        let modes = solution.links.iter().flat_map(|link| {
            self.modes(link.from.index(), link.to.index()).iter().find(|(mode, _)| model.modes[*mode].name == link.mode)
        });
        allocations.chain(modes.map(|&(_, variable)| variable)).collect()
    }

    /// The allocation nearest to `point`.
    pub fn round(&self, tables: &Tables<'_>, point: &[f64]) -> Vec<usize> {
        let share = |hub: usize| if tables.given_hub(hub).is_some() { f64::MAX } else { point[self.open(hub)] };
        let mut hubs = sorted_by(tables.model.sites.iter().copied(), |&hub| -share(hub));
        let likely = || hubs.iter().filter(|&&hub| share(hub) > ROUNDS_UP).count().max(1);
        hubs.truncate(tables.model.hubs.unwrap_or_else(likely));
        let choose = |node: usize| {
            let nearest_first = sorted_by(hubs.iter().copied(), |&hub| tables.access[(node, hub)]);
            least_by(nearest_first, |&hub| if hub == node { f64::MIN } else { -point[self.allocate(node, hub)] })
                .unwrap_or(node)
        };
        (0..tables.nodes).map(|node| tables.given_hub(node).unwrap_or_else(|| choose(node))).collect()
    }
}
