//! Simple reasons why an instance has no solution.

use hublab_methods::model::figure;

use super::Data;
use super::paths::Paths;

pub fn reason(model: &Data, paths: &Paths) -> Option<String> {
    if let Some((hub, scenario)) = model.rules.open.iter().find_map(|&hub| Some((hub, model.unsafe_scenario(hub)?))) {
        let risk =
            model.scenarios[scenario].hub_risk[hub] + model.hub_chance.z * model.deviation(|own| own.hub_risk[hub]);
        return Some(format!(
            "hub {} must open, but its risk with its margin is {} in scenario {}, above `risk_limit.hub` of {}",
            hub + 1,
            figure(risk),
            scenario + 1,
            figure(model.hub_chance.limit)
        ));
    }
    match paths.hubs.unwrap_or(1) {
        _ if model.candidates.is_empty() => return Some("`candidates` is empty".into()),
        _ if paths.sites == 0 => {
            return Some(format!(
                "no hub passes its risk limit, `risk_limit.hub` of {}",
                figure(model.hub_chance.limit)
            ));
        }
        wanted if paths.sites < wanted => {
            return Some(format!("only {} hubs pass `risk_limit.hub`, and `hubs` is {wanted}", paths.sites));
        }
        _ => {}
    }
    let sites = 0..paths.sites;
    let trip = paths.stranded_trip(&sites.clone().collect::<Vec<_>>())?;
    let is_closed = |leg: &dyn Fn(usize) -> f64| sites.clone().all(|site| leg(site).is_infinite());
    let rule = if is_closed(&|site| trip.first(site)) {
        format!("`risk_limit.collection` of {}", figure(model.leg_chances[0].limit))
    } else if is_closed(&|site| trip.last(site)) {
        format!("`risk_limit.distribution` of {}", figure(model.leg_chances[2].limit))
    } else {
        "`risk_limit`".into()
    };
    Some(format!(
        "even with every safe hub open, commodity {} has no path from node {} to node {} within {rule} in some scenario",
        trip.commodity + 1,
        trip.origin + 1,
        trip.destination + 1
    ))
}
