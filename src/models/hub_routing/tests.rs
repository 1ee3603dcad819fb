use std::sync::Arc;

use hublab_core::input::{Declared, Table, Value};
use hublab_methods::benders::Subproblems;
use hublab_methods::model::{Status, agree};
use hublab_methods::{Budget, Precision, benders, seeded};
use hublab_testing::invariance::assert_verdicts_survive_changes;
use hublab_testing::*;
use rand::RngExt;

use super::decomposition::{by_allocation, by_sites, column_generation};
use super::encoding::{Source, ThreeRows};
use super::network::Sites;
use super::*;

fn random(rng: &mut Rng) -> Table {
    // Node 4 is a customer and a hub site, and node 6 a site of both kinds.
    (Table::new()
        .with("customers", Value::nodes(0..4))
        .with("hub_sites", Value::nodes(3..6))
        .with("central_sites", Value::nodes(5..7)))
    .with("network", ["hierarchical-routing", "hierarchical", "routing"][rng.random_range(0..3)])
    .with("hubs", 2.0)
    .with("centrals", rng.random_range(1..=2_usize))
    .with("distance", distances(7, rng))
    .with("flow", matrix(7, 0, 4, rng))
    .with("demand", vector(7, 0, 12, rng))
    .with("vehicle_capacity", rng.random_range(11..25_usize))
    .with("vehicle_cost", rng.random_range(0..60_usize))
    .with("hub_capacity", vector(7, 8, 24, rng))
    .with("hub_cost", vector(7, 0, 200, rng))
    .with("central_cost", vector(7, 0, 200, rng))
    .with("discount", 0.7)
    .with("central_discount", 0.4)
}

fn enumerate(model: &HubRouting) -> Vec<Solution> {
    let (mut all, is_flat) = (Vec::new(), model.is_flat);
    for hubs in subsets(&model.access.facilities).filter(|hubs| hubs.len() == model.hubs) {
        let is_choice = |centrals: &Vec<usize>| centrals.len() == model.centrals && (!is_flat || *centrals == hubs);
        for centrals in subsets(&model.central_sites).filter(is_choice) {
            for feeds in tuples(hubs.len(), centrals.len()).filter(|own| !is_flat || own.is_sorted_by(|a, b| a < b)) {
                for routes in routings(&model.access.stops, &hubs) {
                    let hubs = hubs.iter().zip(&feeds).map(|(&hub, &feed)| Hub {
                        node: Node::at(hub),
                        central: Node::at(centrals[feed]),
                        routes: routes.iter().filter(|own| own.0 == hub).map(|own| Node::list(own.1.clone())).collect(),
                    });
                    all.push(Solution { centrals: Node::list(centrals.clone()), hubs: hubs.collect() });
                }
            }
        }
    }
    all
}

#[test]
fn no_unit_prohibitive_cost_or_numbering_changes_a_verdict() {
    assert_verdicts_survive_changes(12, random, enumerate);
}

fn with_length_limit(values: Table, nodes: usize, rng: &mut Rng) -> Table {
    values.with("route_length", rng.random_range(70..150_usize)).with("service_time", vector(nodes, 0, 9, rng))
}

fn ruled(rng: &mut Rng) -> Table {
    let values = if rng.random_bool(0.5) { with_length_limit(random(rng), 7, rng) } else { random(rng) };
    with_rules::<HubRouting>(values.with("hub_capacity", vector(7, 12, 30, rng)), 3..7, 0..4, rng)
}

#[test]
fn every_method_keeps_to_the_site_rules_and_the_route_length() {
    assert_methods_match_enumeration(40, 300_000, ruled, enumerate);
}

#[test]
fn every_method_agrees_with_enumeration() {
    assert_methods_match_enumeration(32, 300_000, random, enumerate);
}

/// Eight customers and two to four hubs, which is beyond enumeration.
fn larger(rng: &mut Rng) -> Table {
    let hubs = rng.random_range(2..=4_u32);
    (random(rng).with("hubs", f64::from(hubs)).with("centrals", rng.random_range(1..=3_usize)))
        .with("customers", Value::nodes(0..8))
        .with("hub_sites", Value::nodes(7..12))
        .with("central_sites", Value::nodes(11..14))
        .with("distance", distances(14, rng))
        .with("flow", matrix(14, 0, 2, rng))
        .with("demand", vector(14, 0, 10, rng))
        .with("hub_capacity", vector(14, 30 / hubs, 60 / hubs, rng))
        .with("hub_cost", vector(14, 0, 200, rng))
        .with("central_cost", vector(14, 0, 200, rng))
}

/// Without `elimination`, by the tree and its cuts alone.
fn proved_optimum(decomposed: (Program, Subproblems<'_, Solution>), elimination: bool) -> f64 {
    let (mut tracker, params) = (Tracker::new(Budget::default()), Table::new().with("elimination", elimination));
    let options = benders::Options::read(&settings::<HubRouting>("benders", &params)).accelerations();
    benders::run(decomposed, || None, options, Precision::new(2000.0, 1e-6), &mut tracker).unwrap();
    tracker.best_objective()
}

#[test]
fn the_master_for_many_customers_proves_the_same_optimum() {
    let mut feasible = 0;
    for seed in 0..60 {
        let model: HubRouting = build([random, ruled][seed as usize % 2](&mut seeded(seed)));
        if model.infeasibility().is_none() {
            let by_sites = proved_optimum(by_sites::build(model.tables()).unwrap(), false);
            for elimination in [false, true] {
                let found = proved_optimum(by_allocation::build(model.tables()).unwrap(), elimination);
                assert!(by_sites == found || agree(by_sites, found), "seed {seed}: {by_sites}, {found}");
            }
            feasible += usize::from(by_sites.is_finite());
        }
    }
    assert!(feasible > 20, "{feasible}");
}

#[test]
fn enumerating_the_hubs_finds_the_optimum() {
    assert_root_is_enumerated(60, random, enumerate);
}

#[test]
fn pricing_the_columns_proves_what_the_tree_does_and_stops_within_a_gap() {
    let (mut feasible, mut stopped) = (0, 0);
    for seed in 0..60 {
        let mut values = larger(&mut seeded(seed));
        if seed % 2 == 0 {
            values = values.with("hub_capacity", 99.0).with("hub_sites", Value::nodes(4..10)).with("hub_cost", 0.0);
        }
        if seed % 3 == 0 {
            values = values.with("hubs", 4.0).with("route_rate", 8.0).with("hub_capacity", 16.0);
        }
        let (model, mut tracker) = (build::<HubRouting>(values), Tracker::new(Budget::default()));
        if model.infeasibility().is_none() && column_generation::suits(model.tables()) {
            let optimum = proved_optimum(by_sites::build(model.tables()).unwrap(), false);
            column_generation::solve(model.tables(), 0.0, &mut tracker);
            let found = tracker.best_solution().map_or(f64::INFINITY, |solution| model.price(&solution).unwrap());
            assert!(found == optimum || agree(found, optimum), "seed {seed}: {found}, not {optimum}");
            assert_eq!(tracker.bound(), Some(tracker.best_objective()));
            feasible += usize::from(found.is_finite());

            let mut rough = Tracker::new(Budget::default());
            rough.offer(found, || tracker.best_solution().unwrap());
            if column_generation::solve(model.tables(), 0.5, &mut rough).is_none() {
                assert!(rough.bound().is_some_and(|bound| (0.5 * found..found).contains(&bound)), "seed {seed}");
                stopped += 1;
            }
        }
    }
    assert!(feasible > 20 && stopped > 10, "{feasible}, {stopped}");
}

#[test]
fn search_never_beats_a_proof_with_more_hubs() {
    let mut feasible = 0;
    for seed in 0..30 {
        let model = Arc::new(build::<HubRouting>(larger(&mut seeded(seed))));
        let solve = |name: &str, params: Table| {
            solve(&model, method_of::<HubRouting>(name), &settings::<HubRouting>(name, &params), seed)
        };
        let proof = solve("benders", Table::new().with("warm_start", false));
        if let Some(found) = solve("search", Table::new().with("evaluations", 100_000_usize)).objective {
            assert_eq!(proof.status, Status::Optimal, "seed {seed}");
            assert!(proof.objective.is_some_and(|proved| proved < found || agree(proved, found)), "seed {seed}");
            feasible += 1;
        }
    }
    assert!(feasible > 15, "{feasible}");
}

#[test]
fn each_ruin_and_recreate_costs_what_a_full_evaluation_says() {
    for seed in 0..20 {
        let model: HubRouting =
            build(random(&mut seeded(seed)).with("vehicle_capacity", 20.0).with("hub_capacity", 30.0));
        routing::testing::assert_incremental_prices(&model.tables().level, Backbone::new(model.tables(), None), seed);
    }
}

#[test]
fn the_papers_food_source_decodes_to_its_routes() {
    let values = Table::new()
        .with("customers", Value::nodes(0..7))
        .with("hub_sites", Value::nodes(7..13))
        .with("central_sites", Value::nodes(13..15));
    let model: HubRouting = build(
        values
            .with("nodes", 15.0)
            .with("hubs", 3.0)
            .with("centrals", 2.0)
            .with("distance", 1.0)
            .with("flow", 1.0)
            .with("demand", 1.0)
            .with("vehicle_capacity", 9.0),
    );
    // 8 2 1 11 7 5 10 3 4 6, where hubs 8, 11 and 10 have the genes 7, 8 and 9.
    let source = Source {
        sites: Sites { hubs: vec![0, 3, 2], central_of: vec![0, 0, 1], centrals: vec![0, 1] },
        sequence: vec![7, 1, 0, 8, 6, 4, 9, 2, 3, 5],
        ends: [0, 0, 1, 0, 0, 1, 0, 0, 0, 1].map(|end| end == 1).into(),
    };
    let solution =
        ThreeRows::new(model.tables(), Declared::read(&settings::<HubRouting>("abc", &Table::new()))).decode(&source);
    let hubs = serde_json::json!([{ "node": 8, "central": 14, "routes": [[2, 1]] }, { "node": 10, "central": 15, "routes": [[3, 4, 6]] }, { "node": 11, "central": 14, "routes": [[7, 5]] }]);
    assert_eq!(serde_json::json!(solution), serde_json::json!({ "centrals": [14, 15], "hubs": hubs }));
}
