//! The rules of multimodal-hub, read plainly.

use std::collections::BTreeSet;

use hublab_methods::model::Evaluation;
use hublab_methods::model::node::distinct;
use hublab_methods::tolerated;

use super::{MultimodalHub, Solution};

/// A solution whose structure is valid.
pub struct Structure {
    pub hubs: Vec<usize>,
    pub hub_of: Vec<usize>,
    /// By node, for the hubs.
    pub airport_of: Vec<usize>,
    /// Compulsory and optional.
    pub trucks: BTreeSet<(usize, usize)>,
}

impl Structure {
    pub fn rank(&self, hub: usize) -> usize {
        self.hubs.partition_point(|&other| other < hub)
    }

    /// The airport hubs but the central one.
    pub fn airports(&self, model: &MultimodalHub) -> Vec<usize> {
        self.hubs.iter().copied().filter(|&hub| self.airport_of[hub] == hub && hub != model.central).collect()
    }

    /// By two hubs' ranks: the cheapest path's unit cost, and the rank of its next hub.
    pub fn paths(&self, model: &MultimodalHub) -> Vec<Vec<(f64, usize)>> {
        let count = self.hubs.len();
        let mut path = vec![vec![(f64::INFINITY, 0); count]; count];
        (0..count).for_each(|own| path[own][own] = (0.0, own));
        let flights =
            self.airports(model).into_iter().flat_map(|airport| [(airport, model.central), (model.central, airport)]);
        let trucks = self.trucks.iter().map(|&link| (link, model.truck_cost[link]));
        for ((from, to), cost) in trucks.chain(flights.map(|link| (link, model.air_cost[link]))) {
            path[self.rank(from)][self.rank(to)] = (cost, self.rank(to));
        }
        for (via, from, to) in (0..count.pow(3)).map(|at| (at / count.pow(2), at / count % count, at % count)) {
            if path[from][via].0 + path[via][to].0 < path[from][to].0 {
                path[from][to] = (path[from][via].0 + path[via][to].0, path[from][via].1);
            }
        }
        path
    }

    /// By node, for the hubs.
    pub fn loads(&self, model: &MultimodalHub) -> Vec<f64> {
        let (hub_of, mut loads) = (&self.hub_of, vec![0.0; model.nodes]);
        let region = |node: usize| self.airport_of[hub_of[node]];
        for (i, s) in (0..model.nodes * model.nodes).map(|at| (at / model.nodes, at % model.nodes)) {
            let passed = [
                (hub_of[i], hub_of[i] != region(i)),
                (region(i), true),
                (model.central, region(i) != model.central && region(i) != region(s)),
            ];
            passed.into_iter().filter(|hub| hub.1).for_each(|(hub, _)| loads[hub] += model.flow[(i, s)]);
        }
        loads
    }
}

/// Σ flow · (access to the first hub + the cheapest path over truck links and flights + access from the last hub),
/// plus the fixed costs of access links, truck links and airports.
pub fn check(model: &MultimodalHub, solution: &Solution) -> Result<Evaluation, String> {
    let structure = structure(model, solution)?;
    let delivery_time = check_times(model, &structure)?;
    check_loads(model, &structure)?;
    let Structure { hubs, hub_of, airport_of, trucks } = &structure;
    let (airports, path, rank) = (structure.airports(model), structure.paths(model), |hub: usize| structure.rank(hub));
    let mut objective: f64 = trucks
        .iter()
        .map(|&link| model.truck_fixed_cost[link])
        .chain(airports.iter().map(|&airport| model.air_fixed_cost[airport]))
        .sum();
    let (mut by_truck, mut by_air) = (0.0, 0.0);
    for (i, &j) in hub_of.iter().enumerate() {
        objective += if i == j { 0.0 } else { model.access_fixed_cost[(i, j)] };
        for (s, &k) in hub_of.iter().enumerate() {
            objective +=
                model.flow[(i, s)] * (model.access_cost[(i, j)] + path[rank(j)][rank(k)].0 + model.access_cost[(k, s)]);
            *if airport_of[j] == airport_of[k] { &mut by_truck } else { &mut by_air } += model.flow[(i, s)];
        }
    }
    Ok(Evaluation {
        objective,
        metrics: vec![
            (hubs.len() - airports.len() - 1) as f64,
            (airports.len() + 1) as f64,
            by_truck,
            by_air,
            delivery_time,
        ],
    })
}

pub fn structure(model: &MultimodalHub, solution: &Solution) -> Result<Structure, String> {
    model.rules.check_sites(solution.hubs.iter().map(|hub| hub.node))?;
    let mut hubs = distinct(solution.hubs.iter().map(|hub| hub.node), &model.candidates, "a candidate")?;
    if hubs.len() != model.hubs {
        return Err(format!("{} hubs are open, but `hubs` is {}", hubs.len(), model.hubs));
    }
    if solution.allocation.len() != model.nodes {
        return Err(format!("`allocation` has {} entries for {} nodes", solution.allocation.len(), model.nodes));
    }
    let hub_of = solution.allocation.iter().map(|hub| hub.among(&hubs, "a hub")).collect::<Result<Vec<_>, _>>()?;
    hub_of.iter().enumerate().try_for_each(|(node, &hub)| model.rules.check_service(node, hub))?;
    let mut airport_of = vec![usize::MAX; model.nodes];
    for (entry, &hub) in solution.hubs.iter().zip(&hubs) {
        airport_of[hub] = entry.airport.among(&model.airports, "an airport")?;
    }
    hubs.sort_unstable();
    if airport_of[model.central] != model.central {
        return Err(format!("the central airport, node {}, must be a hub and its own airport", model.central + 1));
    }
    let mut trucks = BTreeSet::new();
    for &hub in &hubs {
        match airport_of[hub] {
            _ if hub_of[hub] != hub => return Err(format!("hub {} must be allocated to itself", hub + 1)),
            airport if airport_of[airport] != airport => {
                return Err(format!("hub {} feeds node {}, which is not an airport hub", hub + 1, airport + 1));
            }
            airport => trucks.extend([(hub, airport), (airport, hub)].into_iter().filter(|_| hub != airport)),
        }
    }
    for [from, to] in &solution.truck_links {
        let (from, to) = (
            from.among(&hubs, "a hub, so it has no truck links")?,
            to.among(&hubs, "a hub, so it has no truck links")?,
        );
        if from == to || airport_of[from] != airport_of[to] {
            return Err(format!(
                "a truck link must join two hubs of one region, unlike the one from {} to {}",
                from + 1,
                to + 1
            ));
        }
        trucks.insert((from, to));
    }
    Ok(Structure { hubs, hub_of, airport_of, trucks })
}

/// Returns the time of the longest journey through the central airport.
fn check_times(
    model: &MultimodalHub,
    Structure { hubs, hub_of, airport_of, trucks }: &Structure,
) -> Result<f64, String> {
    let (mut ready, mut deliver) = (vec![0.0_f64; model.nodes], vec![0.0_f64; model.nodes]);
    for (node, &hub) in hub_of.iter().enumerate() {
        (ready[hub], deliver[hub]) =
            (ready[hub].max(model.time[(node, hub)]), deliver[hub].max(model.time[(hub, node)]));
    }
    let up = hubs.iter().map(|&hub| ready[hub] + model.trunk_times(hub, airport_of[hub])[0]).fold(0.0, f64::max);
    let down = hubs.iter().map(|&hub| deliver[hub] + model.trunk_times(hub, airport_of[hub])[1]).fold(0.0, f64::max);
    let total = up + model.central_handling + down;
    if total > tolerated(model.deadline) {
        return Err(format!(
            "cargo through the central airport takes {total}, beyond the deadline of {}",
            model.deadline
        ));
    }
    let by_truck =
        |&(from, to): &(usize, usize)| ready[from] + model.time_discount * model.time[(from, to)] + deliver[to];
    match trucks.iter().find(|link| by_truck(link) > tolerated(model.deadline)) {
        Some(link) => Err(format!(
            "cargo on the truck link from {} to {} takes {}, beyond the deadline of {}",
            link.0 + 1,
            link.1 + 1,
            by_truck(link),
            model.deadline
        )),
        None => Ok(total),
    }
}

fn check_loads(model: &MultimodalHub, structure: &Structure) -> Result<(), String> {
    let (Structure { hubs, airport_of, .. }, loads) = (structure, structure.loads(model));
    match hubs
        .iter()
        .map(|&hub| (hub, model.capacity(hub, airport_of[hub])))
        .find(|&(hub, capacity)| loads[hub] > tolerated(capacity))
    {
        Some((hub, capacity)) => {
            Err(format!("hub {} has a load of {}, above its capacity of {capacity}", hub + 1, loads[hub]))
        }
        None => Ok(()),
    }
}
