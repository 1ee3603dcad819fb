use rand::RngExt;
use rand::seq::IndexedRandom;

use hublab_core::input::{Matrix, Table, Value};
use hublab_methods::model::agree;
use hublab_methods::{Clock, seeded};
use hublab_routing::testing::{assert_incremental_prices, places_found};
use hublab_routing::{Tour, Upper, recombine};
use hublab_testing::invariance::assert_verdicts_survive_changes;
use hublab_testing::*;

use super::encoding::{Chromosome, TwoParts};
use super::first_level::FirstLevel;
use super::*;

/// Two depots or none, three satellites, and customers on the other nodes.
fn random_of(nodes: usize, rng: &mut Rng) -> Table {
    let (room, pickups) = (3 * nodes as u32 - 15, if rng.random_bool(0.6) { 12 } else { 0 });
    (Table::new()
        .with("depots", Value::nodes(0..2 * usize::from(rng.random_bool(0.7))))
        .with("satellites", Value::nodes(2..5))
        .with("customers", Value::nodes(5..nodes)))
    .with("distance", distances(nodes, rng))
    .with("delivery", vector(nodes, 0, 12, rng))
    .with("pickup", vector(nodes, 0, pickups, rng))
    .with("satellite_capacity", vector(nodes, room - 4, 2 * room + 4, rng))
    .with("satellite_cost", vector(nodes, 0, 90, rng))
    .with("depot_capacity", vector(nodes, room, 3 * room, rng))
    .with("depot_cost", vector(nodes, 0, 90, rng))
    .with("first_capacity", f64::from(rng.random_range(room..3 * room)))
    .with("second_capacity", rng.random_range(12..26_usize))
    .with("first_vehicle_cost", rng.random_range(0..60_usize))
    .with("second_vehicle_cost", rng.random_range(0..30_usize))
    .with("first_scale", 1.5)
    .with("rounding", ["none", "ceil", "nearest"][rng.random_range(0..3)])
}

fn enumerate(model: &TwoEchelon) -> Vec<Solution> {
    let (mut all, depots, satellites) = (Vec::new(), &model.first.facilities, &model.second.facilities);
    let nodes = |(site, stops): &(usize, Vec<usize>)| (Node::at(*site), Node::list(stops.clone()));
    for second in routings(&model.second.stops, satellites) {
        let is_due = |satellite: &usize| !depots.is_empty() && second.iter().any(|route| route.0 == *satellite);
        for first in routings(&Vec::from_iter(satellites.iter().copied().filter(is_due)), depots) {
            let first = first.iter().map(nodes).map(|(depot, stops)| FirstRoute { depot, stops });
            let second = second.iter().map(nodes).map(|(satellite, stops)| SecondRoute { satellite, stops });
            all.push(Solution { first_routes: first.collect(), second_routes: second.collect() });
        }
    }
    all
}

#[test]
fn no_unit_prohibitive_cost_or_numbering_changes_a_verdict() {
    assert_verdicts_survive_changes(12, |rng| random_of(9, rng), enumerate);
}

/// The last satellite stands at a customer's place.
fn ruled(rng: &mut Rng) -> Table {
    let mut values =
        random_of(8, rng).with("customers", Value::nodes(4..8)).with("satellite_capacity", vector(8, 10, 30, rng));
    if rng.random_bool(0.6) {
        values =
            values.with("route_length", rng.random_range(50..130_usize)).with("service_time", vector(8, 0, 9, rng));
    }
    with_rules::<TwoEchelon>(values.with("first_capacity", 35.0).with("depot_capacity", 40.0), 0..5, 4..8, rng)
}

#[test]
fn every_method_keeps_to_the_site_rules_and_the_route_length() {
    assert_methods_match_enumeration(48, 300_000, ruled, enumerate);
}

/// Few vehicles, which cost nothing, and satellites that are near every customer, so that more routes would be cheaper.
fn short_of_vehicles(rng: &mut Rng) -> Table {
    let distance = Matrix::square(9, |from, to| match from.min(to) {
        _ if from == to => 0.0,
        5.. => f64::from(rng.random_range(20..60)),
        _ => f64::from(rng.random_range(1..15)),
    });
    let values = random_of(9, rng).with("distance", distance).with("second_vehicle_cost", 0.0);
    values.with("vehicles", rng.random_range(2..=3_usize))
}

#[test]
fn every_method_keeps_to_the_fleet() {
    assert_methods_match_enumeration(32, 300_000, short_of_vehicles, enumerate);
}

#[test]
fn every_method_agrees_with_enumeration() {
    assert_methods_match_enumeration(32, 300_000, |rng| random_of(9, rng), enumerate);
}

#[test]
fn each_ruin_and_recreate_costs_what_a_full_evaluation_says() {
    for seed in 0..20 {
        let model: TwoEchelon = build(
            random_of(25, &mut seeded(seed))
                .with("satellite_capacity", 90.0)
                .with("first_capacity", 100.0)
                .with("depot_capacity", 200.0),
        );
        assert_incremental_prices(&model.tables().second, FirstLevel::new(model.tables()), seed);
    }
}

#[test]
fn a_customer_among_full_routes_always_finds_distant_room_if_routes_are_long() {
    let [short, long] = [4, 20].map(|stops: usize| {
        let customers = 40 * stops;
        let model: TwoEchelon = build(
            Table::new()
                .with("customers", Value::nodes(0..customers))
                .with("satellites", Value::nodes(customers..customers + 1))
                .with("distance", 1.0)
                .with("delivery", [vec![1.0; customers], vec![0.0]].concat())
                .with("second_capacity", stops),
        );
        let others = Vec::from_iter(1..customers);
        let tours = Vec::from_iter(others.chunks(stops).map(|stops| Tour { facility: 0, stops: stops.to_vec() }));
        places_found(&model.tables().second, FirstLevel::new(model.tables()), &tours)
    });
    assert_eq!(long, 100);
    assert!((1..30).contains(&short), "{short}");
}

#[test]
fn the_papers_chromosome_decodes_to_its_routes() {
    let loads = |loads: [u8; 10]| loads.into_iter().chain([0; 3]).map(f64::from).collect::<Vec<_>>();
    let values = Table::new()
        .with("customers", Value::nodes(0..10))
        .with("satellites", Value::nodes(10..13))
        .with("distance", 1.0)
        .with("second_capacity", 50.0);
    let model: TwoEchelon = build(
        values
            .with("delivery", loads([18, 13, 19, 15, 20, 11, 12, 11, 12, 15]))
            .with("pickup", loads([12, 9, 11, 10, 15, 8, 9, 8, 9, 10])),
    );
    let customers = [6, 2, 7, 9, 3, 10, 4, 8, 5, 1].map(|customer| customer - 1).into();
    let solution = TwoParts::new(model.tables(), hublab_core::input::Declared::usual()).decode(&Chromosome {
        starts: vec![0, 1, 8],
        customers,
        supply_order: vec![0, 1, 2],
        depots: vec![0; 3],
    });
    let routes = serde_json::json!([{ "satellite": 12, "stops": [6, 2, 7, 9] }, { "satellite": 12, "stops": [3, 10, 4] }, { "satellite": 13, "stops": [8, 5, 1] }]);
    assert_eq!(serde_json::json!(solution.second_routes), routes);
}

/// One level, where every open satellite must be nearly full.
fn tight(customers: usize, rng: &mut Rng) -> Table {
    let (nodes, delivery) = (customers + 8, vector(customers, 11, 20, rng));
    Table::new()
        .with("distance", Matrix::euclidean(&Matrix::from_cells(2, vector(2 * nodes, 0, 999, rng))))
        .with("customers", Value::nodes(0..customers))
        .with("satellites", Value::nodes(customers..nodes))
        .with("second_capacity", 70.0)
        .with("satellite_capacity", delivery.iter().sum::<f64>() / 4.0 + 5.0)
        .with("satellite_cost", vector(nodes, 9_000, 12_000, rng))
        .with("delivery", [delivery, vec![0.0; 8]].concat())
}

#[test]
fn two_threads_route_as_well_as_one_and_repeat_their_result() {
    let model: TwoEchelon = build(tight(160, &mut seeded(1)));
    assert!(model.shares_search(2));
    let outcomes =
        hublab_testing::alone_and_together(model, "search", &Table::new().with("evaluations", 6_000_000_usize));
    assert!(outcomes.iter().all(|outcome| outcome.metrics["recombinations"] >= 2.0));
    let [alone, together] = outcomes.map(|outcome| outcome.objective.unwrap());
    assert!(together < 1.01 * alone, "{together} against {alone}");
}

#[test]
fn recombining_finds_the_best_choice_among_the_routes() {
    let mut gains = 0;
    for seed in 0..40 {
        let rng = &mut seeded(seed);
        // On one level, where the last two satellites are nearly free.
        let costs = [vec![0.0, 0.0, 50.0], vector(2, 0, 2, rng), vec![0.0; 4]].concat();
        let values = random_of(9, rng).with("depots", Value::nodes(0..0)).with("satellite_cost", costs);
        let model: TwoEchelon = build(values.with("second_vehicle_cost", 30.0));
        let (levels, upper) = (model.tables(), FirstLevel::new(model.tables()));
        let feasible = Vec::from_iter(enumerate(&model).into_iter().filter(|own| model.check(own).is_ok()));
        let routes = |solution: &Solution| levels.tours(solution)[1].clone();
        let uses_first =
            Vec::from_iter(feasible.iter().filter(|own| routes(own).iter().any(|tour| tour.facility == 0)));
        let parents = Vec::from_iter(uses_first.sample(rng, 6).map(|&parent| routes(parent)));
        let Some(leader) = parents.first() else { continue };
        let (stock, design) = (parents.concat(), design::Design { open: vec![0, 1, 2], trips: Vec::new() });
        let (constraints, price) =
            (upper.side_constraints(&design).unwrap(), |tours: &[Tour]| upper.export(&design, tours).unwrap().0);
        // The first satellite is paid for in any case.
        let price =
            |tours: &[Tour]| price(tours) + if tours.iter().any(|tour| tour.facility == 0) { 0.0 } else { 50.0 };
        let choices = feasible.iter().map(routes).filter(|tours| tours.iter().all(|tour| stock.contains(tour)));
        let best = choices.map(|tours| price(&tours)).fold(f64::MAX, f64::min);
        let (found, is_proved) =
            recombine(&levels.second, &constraints, leader, stock.iter(), u64::MAX, Clock::start(None));
        assert!(is_proved && agree(price(&found), best), "seed {seed}: {} against {best}", price(&found));
        gains += usize::from(parents.iter().all(|parent| best < price(parent)));
    }
    assert!(gains >= 3, "{gains}");
}

#[test]
fn facility_location_ranks_sets_with_room_and_finds_the_cheapest() {
    for seed in 0..5 {
        let levels = levels::Levels::for_search(&build::<TwoEchelon>(tight(60, &mut seeded(seed))));
        let tracker = &mut Tracker::new(hublab_methods::Budget::default());
        let mut location = facility_location::Location::new(&levels).unwrap();
        let sets = location.best_sets(1.0, &mut seeded(seed), tracker);
        assert!(sets.is_sorted_by_key(|set| set.1) && sets.iter().all(|set| set.0.len() >= 4));
        let all = hublab_testing::subsets(&[0, 1, 2, 3, 4, 5, 6, 7]).filter(|set| set.len() >= 4);
        assert_eq!(all.map(|set| location.cost(&set)).reduce(f64::min), Some(sets[0].1));
    }
}
