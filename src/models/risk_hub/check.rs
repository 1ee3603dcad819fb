//! The rules of risk-hub, read plainly.

use hublab_methods::model::Evaluation;
use hublab_methods::model::node::distinct;

use super::data::Commodity;
use super::{Data, Solution};

/// Origin, first hub, last hub and destination.
type Path = [usize; 4];

/// cost = Σ hub_cost + E Σ flow · (collection·c[o][i] + discount·c[i][j] + distribution·c[j][d]),
/// risk = E Σ hub_risk + E Σ (risk[o][i] + transfer_risk_factor·risk[i][j] + risk[j][d]).
///
/// `show` sees each path that is taken, with its commodity and its scenario's probability.
pub fn check(
    model: &Data,
    solution: &Solution,
    show: &mut dyn FnMut(Path, &Commodity, f64),
) -> Result<Evaluation, String> {
    model.rules.check_sites(solution.hubs.iter().copied())?;
    let hubs = distinct(solution.hubs.iter().copied(), &model.candidates, "a candidate")?;
    if let Some(wanted) = model.hubs.filter(|&wanted| wanted != hubs.len()) {
        return Err(format!("{} hubs are open, but `hubs` is {wanted}", hubs.len()));
    }
    if let Some((hub, scenario)) = hubs.iter().find_map(|&hub| Some((hub, model.unsafe_scenario(hub)?))) {
        return Err(format!("hub {} breaks its risk limit in scenario {}", hub + 1, scenario + 1));
    }
    let mut cost: f64 = hubs.iter().map(|&hub| model.hub_cost[hub]).sum();
    let mut risk: f64 = model
        .scenarios
        .iter()
        .flat_map(|scenario| hubs.iter().map(|&hub| scenario.probability * scenario.hub_risk[hub]))
        .sum();
    for kind in 0..model.scenarios[0].commodities.len() {
        let leg_deviations = model.leg_deviations(kind);
        for (o, d) in (0..model.nodes * model.nodes).map(|at| (at / model.nodes, at % model.nodes)) {
            // A path's deviation is the same in every scenario, and is worked out when it is first needed.
            let mut paths: Vec<(Path, Option<f64>)> =
                hubs.iter().flat_map(|&i| hubs.iter().map(move |&j| ([o, i, j, d], None))).collect();
            for (index, scenario) in model.scenarios.iter().enumerate() {
                let (commodity, mut best) = (&scenario.commodities[kind], None);
                for (path, deviation) in &mut paths {
                    let price = price(model, commodity, *path);
                    let passes_legs = || {
                        (0..3).map(|leg| (leg, (path[leg], path[leg + 1]))).all(|(leg, cell)| {
                            model.leg_chances[leg].passes(commodity.risk[cell], leg_deviations[cell])
                        })
                    };
                    let mut deviation = || {
                        *deviation.get_or_insert_with(|| {
                            model.deviation(|other| {
                                total_risk(&other.commodities[kind], *path, model.transfer_limit_factor)
                            })
                        })
                    };
                    let mut passes_path = || {
                        model.path_chance.limit.is_infinite()
                            || model
                                .path_chance
                                .passes(total_risk(commodity, *path, model.transfer_limit_factor), deviation())
                    };
                    if best.is_none_or(|(best, _)| is_better(price, best)) && passes_legs() && passes_path() {
                        best = Some((price, *path));
                    }
                }
                let stranded = || {
                    format!(
                        "in scenario {}, commodity {} has no path from node {} to node {} within the risk limits",
                        index + 1,
                        kind + 1,
                        o + 1,
                        d + 1
                    )
                };
                let ([_, path_risk, path_cost], path) = best.ok_or_else(stranded)?;
                (cost, risk) = (cost + scenario.probability * path_cost, risk + scenario.probability * path_risk);
                show(path, commodity, scenario.probability);
            }
        }
    }
    Ok(Evaluation {
        objective: model.cost_weight * cost + model.risk_weight * risk,
        metrics: vec![cost, risk, hubs.len() as f64],
    })
}

pub fn total_risk(commodity: &Commodity, [o, i, j, d]: Path, transfer_factor: f64) -> f64 {
    commodity.risk[(o, i)] + transfer_factor * commodity.risk[(i, j)] + commodity.risk[(j, d)]
}

/// The weighted sum, the risk and the cost: the order in which paths are compared.
fn price(model: &Data, commodity: &Commodity, path: Path) -> [f64; 3] {
    let unit: f64 = (0..3).map(|leg| model.factors[leg] * commodity.costs[leg][(path[leg], path[leg + 1])]).sum();
    let (cost, risk) =
        (commodity.flow[(path[0], path[3])] * unit, total_risk(commodity, path, model.transfer_risk_factor));
    [model.cost_weight * cost + model.risk_weight * risk, risk, cost]
}

/// Values that differ only by rounding are tied.
fn is_better(price: [f64; 3], best: [f64; 3]) -> bool {
    (0..3)
        .find(|&part| (price[part] - best[part]).abs() > 1e-13 * best[part])
        .is_some_and(|part| price[part] < best[part])
}
