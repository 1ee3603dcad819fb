use rand::RngExt;

use hublab_core::input::{Table, Value};
use hublab_methods::model::agree;
use hublab_methods::seeded;
use hublab_testing::invariance::assert_verdicts_survive_changes;
use hublab_testing::*;

use super::network::Network;
use super::slots::Slots;
use super::*;

fn random(rng: &mut Rng) -> Table {
    let mut values = Table::new()
        .with("distance", distances(6, rng))
        .with("flow", matrix(6, 0, 9, rng))
        .with("time", distances(6, rng));
    values = values
        .with("air_time", distances(6, rng).map(|time| 0.2 * time))
        .with("airport_handling", 5.0)
        .with("time_discount", 0.8);
    values = values
        .with("hubs", rng.random_range(1..=4_usize))
        .with("central", 2.0)
        .with("candidates", Value::nodes(0..5))
        .with("airports", Value::nodes([0, 1, 3]));
    values = values
        .with("truck_rate", 0.4)
        .with("air_rate", rng.random_range(0.1..1.5))
        .with("truck_fixed_cost", matrix(6, 0, 200, rng))
        .with("air_fixed_cost", vector(6, 0, 900, rng));
    for (key, low, high) in [
        ("deadline", 70.0, 150.0),
        ("ground_capacity", 25.0, 80.0),
        ("airport_capacity", 30.0, 100.0),
        ("central_capacity", 120.0, 170.0),
    ] {
        if rng.random_bool(0.5) {
            values.set(key, rng.random_range(low..high));
        }
    }
    if rng.random_bool(0.3) {
        values.with("access_cost", matrix(6, 0, 60, rng)).with("access_fixed_cost", matrix(6, 0, 90, rng))
    } else {
        values
    }
}

fn enumerate(model: &MultimodalHub) -> Vec<Solution> {
    let mut all = Vec::new();
    for hubs in subsets(&model.candidates).filter(|hubs| hubs.len() == model.hubs && hubs.contains(&model.central)) {
        let others: Vec<usize> = (0..model.nodes).filter(|node| !hubs.contains(node)).collect();
        for regions in
            tuples(hubs.len(), hubs.len()).filter(|regions| regions.iter().all(|&region| regions[region] == region))
        {
            let is_optional = |at: &usize| {
                [at / hubs.len(), at % hubs.len()]
                    .iter()
                    .all(|&end| regions[end] != end && regions[end] == regions[at / hubs.len()])
                    && !at.is_multiple_of(hubs.len() + 1)
            };
            for (links, picks) in subsets(&(0..hubs.len().pow(2)).filter(is_optional).collect::<Vec<_>>())
                .flat_map(|links| tuples(others.len(), hubs.len()).map(move |picks| (links.clone(), picks)))
            {
                all.push(Solution {
                    allocation: Node::list(
                        (0..model.nodes).map(|node| {
                            others.iter().position(|&other| other == node).map_or(node, |at| hubs[picks[at]])
                        }),
                    ),
                    hubs: hubs
                        .iter()
                        .zip(&regions)
                        .map(|(&hub, &region)| Hub { node: Node::at(hub), airport: Node::at(hubs[region]) })
                        .collect(),
                    truck_links: links
                        .iter()
                        .map(|at| [at / hubs.len(), at % hubs.len()].map(|end| Node::at(hubs[end])))
                        .collect(),
                });
            }
        }
    }
    all
}

#[test]
fn no_unit_prohibitive_cost_or_numbering_changes_a_verdict() {
    assert_verdicts_survive_changes(12, random, enumerate);
}

#[test]
fn every_method_keeps_to_the_site_rules() {
    assert_methods_match_enumeration(
        40,
        60_000,
        |rng| with_rules::<MultimodalHub>(random(rng), 0..5, 0..6, rng),
        enumerate,
    );
}

#[test]
fn every_method_agrees_with_enumeration() {
    assert_methods_match_enumeration(40, 60_000, random, enumerate);
}

#[test]
fn each_incremental_change_costs_what_the_checker_says() {
    for seed in 0..40 {
        let rng = &mut seeded(seed);
        let model: MultimodalHub = build(random(rng));
        let (mut plan, mut network) = (Slots::random(&model, rng), Network::new(&model));
        network.load(&plan);
        for _ in 0..100 {
            search::vary(&model, &mut plan, 0.4, rng);
            network.adopt(&plan);
            let (price, checked) = (network.price(), model.check(&plan.solution()));
            assert!(
                checked.as_ref().map_or(price.violation > 0.0, |found| price.violation == 0.0
                    && agree(found.objective, price.cost)),
                "seed {seed}: {price:?}, not {checked:?}"
            );
        }
    }
}
