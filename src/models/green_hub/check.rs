//! The rules of green-hub, read plainly.

use hublab_methods::model::node::distinct;
use hublab_methods::model::{Evaluation, Node};
use hublab_methods::tolerated;

use super::{GreenHub, Solution, hubs_of};

/// From, to and mode.
pub type ChosenLink = (usize, usize, usize);

/// Σ hub_cost + Σ flow[i][j] · (collection·d[i][k] + discount·emission·d[k][m] + distribution·d[m][j]),
/// where k and m are the hubs of i and j.
pub fn check(model: &GreenHub, solution: &Solution) -> Result<(Evaluation, Vec<ChosenLink>), String> {
    let hub_of = allocation(model, solution)?;
    let hubs = hubs_of(&hub_of);
    let mut members = vec![Vec::new(); model.nodes];
    hub_of.iter().enumerate().for_each(|(node, &hub)| members[hub].push(node));
    let named = named_modes(model, solution, &hubs)?;
    let (mut objective, mut links) = (0.0, Vec::new());
    for &from in &hubs {
        let load: f64 = members[from].iter().flat_map(|&node| model.flow.row(node)).sum();
        if load > tolerated(model.hub_capacity[from]) {
            return Err(format!(
                "hub {} has a load of {load}, above its capacity of {}",
                from + 1,
                model.hub_capacity[from]
            ));
        }
        objective += model.hub_cost[from];
        for &to in &hubs {
            let pairs = || members[from].iter().flat_map(|&i| members[to].iter().map(move |&j| (i, j)));
            let allows = |mode: usize| allows(model, (from, to, mode), pairs()).map(|()| mode);
            let mode = match named.get(&(from, to)) {
                Some(&mode) => allows(mode)?,
                None => (0..model.modes.len()).find_map(|mode| allows(mode).ok()).ok_or_else(|| {
                    let mut reasons: Vec<String> =
                        (0..model.modes.len()).filter_map(|mode| allows(mode).err()).collect();
                    reasons.dedup();
                    reasons.join("; ")
                })?,
            };
            links.extend((from != to).then_some((from, to, mode)));
            let between = model.discount * model.modes[mode].emission * model.distance[(from, to)];
            for (i, j) in pairs() {
                objective += model.flow[(i, j)]
                    * (model.collection * model.distance[(i, from)]
                        + between
                        + model.distribution * model.distance[(to, j)]);
            }
        }
    }
    Ok((Evaluation { objective, metrics: vec![hubs.len() as f64] }, links))
}

fn allocation(model: &GreenHub, solution: &Solution) -> Result<Vec<usize>, String> {
    if solution.allocation.len() != model.nodes {
        return Err(format!("`allocation` has {} entries for {} nodes", solution.allocation.len(), model.nodes));
    }
    let hub_of = solution.allocation.iter().map(|hub| hub.checked(model.nodes)).collect::<Result<Vec<_>, _>>()?;
    if let Some(node) = (0..model.nodes).find(|&node| hub_of[hub_of[node]] != hub_of[node]) {
        return Err(format!("node {} is allocated to node {}, which is not a hub", node + 1, hub_of[node] + 1));
    }
    let hubs = hubs_of(&hub_of);
    model.rules.check_sites(Node::list(hubs.iter().copied()))?;
    hub_of.iter().enumerate().try_for_each(|(node, &hub)| model.rules.check_service(node, hub))?;
    distinct(Node::list(hubs.iter().copied()), &model.sites, "a candidate")?;
    if let Some(wanted) = model.hubs.filter(|&wanted| wanted != hubs.len()) {
        return Err(format!("{} hubs are open, but `hubs` is {wanted}", hubs.len()));
    }
    match &solution.hubs {
        Some(listed) if distinct(listed.iter().copied(), &hubs, "a hub of the allocation")?.len() != hubs.len() => {
            Err("`hubs` leaves out a hub of the allocation".into())
        }
        _ => Ok(hub_of),
    }
}

fn named_modes(
    model: &GreenHub,
    solution: &Solution,
    hubs: &[usize],
) -> Result<std::collections::HashMap<(usize, usize), usize>, String> {
    let mut named = std::collections::HashMap::new();
    for link in &solution.links {
        let (from, to) =
            (link.from.among(hubs, "a hub, so it has no links")?, link.to.among(hubs, "a hub, so it has no links")?);
        let mode = model
            .modes
            .iter()
            .position(|mode| mode.name == link.mode)
            .ok_or_else(|| format!("there is no mode `{}`", link.mode))?;
        if from == to {
            return Err(format!("hub {} is linked to itself", from + 1));
        }
        if named.insert((from, to), mode).is_some() {
            return Err(format!("the link from {} to {} is listed twice", from + 1, to + 1));
        }
    }
    Ok(named)
}

/// Whether the link can carry `pairs` in this mode. Within one hub only the lead times apply.
fn allows(
    model: &GreenHub,
    (from, to, mode): ChosenLink,
    pairs: impl Iterator<Item = (usize, usize)> + Clone,
) -> Result<(), String> {
    let mode = &model.modes[mode];
    let link = || format!("{} from hub {} to hub {}", mode.name, from + 1, to + 1);
    let flow: f64 = pairs.clone().map(|pair| model.flow[pair]).sum();
    if from != to && !mode.joins(from, to) {
        return Err(format!("{} is not available at both ends", link()));
    }
    if from != to && flow > tolerated(mode.capacity) {
        return Err(format!("{} would carry {flow}, above its capacity of {}", link(), mode.capacity));
    }
    let Some(timing) = &model.timing else { return Ok(()) };
    for (i, j) in pairs.filter(|(i, j)| i != j) {
        let time = timing.time[(i, from)]
            + mode.time_factor * timing.time[(from, to)]
            + timing.time[(to, j)]
            + timing.handling;
        if time > tolerated(timing.lead_time[(i, j)]) {
            let by = if from == to { format!("through hub {}", from + 1) } else { format!("by {}", link()) };
            return Err(format!(
                "node {} reaches node {} {by} in {time}, after its lead time of {}",
                i + 1,
                j + 1,
                timing.lead_time[(i, j)]
            ));
        }
    }
    Ok(())
}
