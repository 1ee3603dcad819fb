//! Simple reasons why an instance has no solution.

use hublab_methods::model::figure;
use hublab_methods::{least_by, sorted_by, tolerated};

use super::MultimodalHub;
use super::design::Design;
use super::routes::possible_routes;

/// For a larger design, listing every node's routes is not worth its time.
const LARGEST_LISTED: f64 = 1e7;

pub fn reason(model: &MultimodalHub) -> Option<String> {
    let others = sorted_by(
        model
            .airports
            .iter()
            .filter(|&&site| site != model.central)
            .map(|&site| tolerated(model.airport_capacity[site])),
        |capacity| -capacity,
    );
    let (room, flow) =
        (tolerated(model.central_capacity) + others.iter().take(model.hubs - 1).sum::<f64>(), model.flow.total());
    if room < flow {
        let [room, flow] = [room, flow].map(figure);
        return Some(format!(
            "the total capacity is too small: `central_capacity` and `airport_capacity` hold {room} of a flow of {flow}"
        ));
    }
    let (supply, most) = (model.flow.row_sums(), others.first().map_or(0.0, |&most| most).max(model.central_capacity));
    if let Some(node) = (0..model.nodes).find(|&node| supply[node] > tolerated(most)) {
        let [sent, most] = [supply[node], most].map(figure);
        return Some(format!("node {} alone sends {sent}, and the largest airport's capacity is {most}", node + 1));
    }
    let roomiest = |hub: usize| model.airports.iter().map(|&airport| model.capacity(hub, airport)).fold(0.0, f64::max);
    model.rules.overfull_site(|node| supply[node], roomiest).or_else(|| lateness(model)).or_else(|| {
        let routes = (Design::size(model) < LARGEST_LISTED).then(|| possible_routes(model))?;
        let node = routes.iter().position(Vec::is_empty)?;
        Some(format!("no hub can serve node {} within the `deadline` and the capacities", node + 1))
    })
}

/// A node that is too far from the central airport, or else a pair.
fn lateness(model: &MultimodalHub) -> Option<String> {
    // Each node's least time for the legs that `ways` picks: up to the central airport, down from it, or both.
    let quickest = |ways: &[usize]| {
        let trunk = |&hub: &usize| {
            let times = model.airports.iter().map(|&airport| model.trunk_times(hub, airport));
            times.map(|times| ways.iter().map(|&way| times[way]).sum()).fold(f64::MAX, f64::min)
        };
        let trunks = Vec::from_iter(model.candidates.iter().map(trunk));
        Vec::from_iter((0..model.nodes).map(|node| {
            let access = |hub: usize| ways.iter().map(|&way| model.time[[(node, hub), (hub, node)][way]]).sum::<f64>();
            let hubs = model.candidates.iter().zip(&trunks);
            let hubs = hubs.filter(|(hub, _)| model.rules.served_by[node].is_none_or(|given| given == **hub));
            hubs.map(|(&hub, trunk)| access(hub) + trunk).fold(f64::MAX, f64::min)
        }))
    };
    let slowest = |ways: &[usize]| least_by(quickest(ways).into_iter().enumerate(), |own| -own.1);
    let is_late = |time: f64| time + model.central_handling > tolerated(model.deadline);
    if let Some((node, time)) = slowest(&[0, 1]).filter(|own| is_late(own.1)) {
        return Some(format!(
            "node {} cannot meet the `deadline` of {}: its quickest way to the central airport and back takes {}",
            node + 1,
            figure(model.deadline),
            figure(time + model.central_handling)
        ));
    }
    let ((from, up), (to, down)) = (slowest(&[0])?, slowest(&[1])?);
    is_late(up + down).then(|| {
        format!(
            "node {} cannot reach node {} within the `deadline` of {}: the quickest way by the central airport takes {}",
            from + 1,
            to + 1,
            figure(model.deadline),
            figure(up + model.central_handling + down)
        )
    })
}
