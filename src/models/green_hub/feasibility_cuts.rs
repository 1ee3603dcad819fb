//! Feasibility cuts for lead times and link capacities.
//!
//! They are the project's own, in the variables of `design`. Each is added only once it is violated.
//!
//! ```text
//! z_ik + z_jm ≤ 1 + Σ_{v that suits the pair} y_kmv            mode cuts
//! z_ik + Σ_{m that no mode suits} z_jm ≤ 1                     conflict cuts
//! Σ_{ij∈S} w_ij·(z_ik + z_jm − 1) ≤ Σ_v capacity_v·y_kmv       capacity cuts, for any set S of pairs
//! ```

use std::collections::BTreeMap;

use hublab_methods::benders::{Cut, Query};
use hublab_methods::linear::Row;
use hublab_methods::tolerated;

use super::design::Design;
use super::tables::Tables;

/// Smaller shares and violations are passed over: their cuts would be many, and hardly move the bound.
const VIOLATED: f64 = 1e-4;

/// By node, its hub and another node: the other's share at hubs with which the two cannot be served.
type Conflicts = BTreeMap<(usize, usize, usize), f64>;

pub fn separate(tables: &Tables<'_>, design: &Design, query: &Query<'_>, cuts: &mut Vec<Cut>) {
    let nodes = 0..tables.nodes;
    let share = |node: usize, hub: usize| query.point[design.allocate(node, hub)];
    let mut members = vec![Vec::new(); tables.nodes];
    for &hub in &tables.model.sites {
        members[hub].extend(nodes.clone().filter(|&node| share(node, hub) > VIOLATED));
    }
    let hubs: Vec<usize> = nodes.filter(|&hub| !members[hub].is_empty()).collect();
    let mut conflicts = Conflicts::new();
    for (k, m) in hubs.iter().flat_map(|&k| hubs.iter().map(move |&m| (k, m))).take_while(|_| !query.clock.is_up()) {
        let pairs = || members[k].iter().flat_map(|&i| members[m].iter().map(move |&j| (i, j))).filter(|(i, j)| i != j);
        let mut worst = (VIOLATED, None);
        for (i, j) in pairs() {
            let on_time = || {
                design
                    .modes(k, m)
                    .iter()
                    .filter(move |(mode, _)| tables.suits((i, k, m, j), *mode))
                    .map(|&(_, chosen)| (chosen, -1.0))
            };
            let violation =
                share(i, k) + share(j, m) - 1.0 - on_time().map(|(chosen, _)| query.point[chosen]).sum::<f64>();
            if is_hopeless(tables, design, (i, k, m, j)) {
                *conflicts.entry((i, k, j)).or_default() += share(j, m);
            } else if k != m && violation > worst.0 {
                let ends = [(design.allocate(i, k), 1.0), (design.allocate(j, m), 1.0)];
                worst = (violation, Some(Row::at_most(on_time().chain(ends), 1.0)));
            }
        }
        cuts.extend(worst.1.map(Cut::Feasibility));
        if k != m {
            let on_link = pairs().filter(|&(i, j)| share(i, k) + share(j, m) > 1.0 + VIOLATED);
            cuts.push(Cut::Feasibility(capacity_cut(tables, design, (k, m), on_link)));
        }
    }
    add_conflict_cuts(tables, design, query, conflicts, cuts);
}

/// For each node and hub, the cut with the other node that violates it most.
fn add_conflict_cuts(
    tables: &Tables<'_>,
    design: &Design,
    query: &Query<'_>,
    conflicts: Conflicts,
    cuts: &mut Vec<Cut>,
) {
    let share = |node: usize, hub: usize| query.point[design.allocate(node, hub)];
    let mut worst: BTreeMap<(usize, usize), (f64, usize)> = BTreeMap::new();
    for ((i, k, j), total) in conflicts.into_iter().filter(|&((i, k, _), total)| share(i, k) + total > 1.0 + VIOLATED) {
        let entry = worst.entry((i, k)).or_insert((total, j));
        *entry = if total > entry.0 { (total, j) } else { *entry };
    }
    for ((i, k), (_, j)) in worst {
        let excluded = tables
            .model
            .sites
            .iter()
            .copied()
            .filter(|&m| is_hopeless(tables, design, (i, k, m, j)))
            .map(|m| design.allocate(j, m));
        cuts.push(Cut::Feasibility(Row::choose_at_most(excluded.chain([design.allocate(i, k)]), 1)));
    }
}

/// Whether no mode serves the two nodes from these hubs, in one direction or the other.
fn is_hopeless(tables: &Tables<'_>, design: &Design, (i, k, m, j): (usize, usize, usize, usize)) -> bool {
    [(i, k, m, j), (j, m, k, i)].into_iter().any(|path| match k == m {
        true => !tables.suits(path, 0),
        false => !design.modes(path.1, path.2).iter().any(|&(mode, _)| tables.suits(path, mode)),
    })
}

/// No mode counts as holding more than all the flow of `pairs`, which tightens the cut.
fn capacity_cut(
    tables: &Tables<'_>,
    design: &Design,
    (k, m): (usize, usize),
    pairs: impl Iterator<Item = (usize, usize)>,
) -> Row {
    let (mut terms, mut total) = (Vec::new(), 0.0);
    for (i, j) in pairs {
        terms.extend([design.allocate(i, k), design.allocate(j, m)].map(|variable| (variable, tables.flow[(i, j)])));
        total += tables.flow[(i, j)];
    }
    let room = |mode: usize| tolerated(tables.model.modes[mode].capacity).min(total);
    terms.extend(design.modes(k, m).iter().map(|&(mode, chosen)| (chosen, -room(mode))));
    Row::at_most(terms, total)
}
