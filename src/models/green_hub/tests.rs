use rand::RngExt;

use hublab_core::input::{Matrix, Table, Value};
use hublab_methods::model::{Status, agree};
use hublab_methods::seeded;
use hublab_testing::invariance::assert_verdicts_survive_changes;
use hublab_testing::*;

use super::evaluator::Evaluator;
use super::network::Network;
use super::tables::Tables;
use super::*;

fn random_of(nodes: usize, rng: &mut Rng) -> Table {
    let mut values = Table::new()
        .with("distance", distances(nodes, rng))
        .with("flow", matrix(nodes, 0, 9, rng))
        .with("hub_cost", vector(nodes, 0, 900, rng));
    values = values.with("discount", rng.random_range(0.2..1.0)).with("collection", rng.random_range(1.0..3.0));
    if rng.random_bool(0.6) {
        values.set("hubs", rng.random_range(1..=3_usize));
    }
    if rng.random_bool(0.5) {
        values.set("hub_capacity", vector(nodes, 6 * nodes as u32, 18 * nodes as u32, rng));
    }
    if rng.random_bool(0.5) {
        let mode = |(name, emission, time_factor): (&str, f64, f64)| {
            let mode = Table::new()
                .with("name", name)
                .with("emission", emission)
                .with("time_factor", time_factor)
                .with("capacity", f64::from(rng.random_range(10..50)));
            mode.with("nodes", Value::nodes((0..nodes).filter(|_| rng.random_bool(0.85))))
        };
        values.set("modes", Value::list([("road", 1.0, 1.0), ("rail", 0.3, 2.0), ("air", 4.0, 0.2)].map(mode)));
    }
    if rng.random_bool(0.5) {
        values = values
            .with("time", distances(nodes, rng))
            .with("lead_time", matrix(nodes, 100, 190, rng))
            .with("time_spread", vec![0.8, 1.3])
            .with("hub_handling", 2.0);
    }
    values
}

fn enumerate(model: &GreenHub) -> Vec<Solution> {
    let solution = |hub_of: Vec<usize>| Solution { hubs: None, allocation: Node::list(hub_of), links: vec![] };
    tuples(model.nodes, model.nodes).map(solution).collect()
}

#[test]
fn no_unit_prohibitive_cost_or_numbering_changes_a_verdict() {
    assert_verdicts_survive_changes(12, |rng| random_of(5, rng), enumerate);
}

#[test]
fn every_method_keeps_to_the_candidates_and_the_site_rules() {
    let ruled = |rng: &mut Rng| {
        let (values, first) = (random_of(5, rng), rng.random_range(0..2));
        with_rules::<GreenHub>(values.with("candidates", Value::nodes(first..5)), first..5, 0..5, rng)
    };
    assert_methods_match_enumeration(40, 60_000, ruled, enumerate);
}

#[test]
fn every_method_agrees_with_enumeration() {
    assert_methods_match_enumeration(40, 60_000, |rng| random_of(5, rng), enumerate);
}

#[test]
fn trying_each_set_of_hubs_finds_the_optimum() {
    assert_root_is_enumerated(120, |rng| random_of(6, rng), enumerate);
}

#[test]
fn the_reduction_test_and_sparse_flows_change_no_optimum() {
    for seed in 0..6 {
        let (nodes, rng) = (40, &mut seeded(seed));
        let share = if seed % 2 == 0 { 0.05 } else { 1.0 };
        let flow = Matrix::square(nodes, |_, _| f64::from(rng.random_bool(share)) * f64::from(rng.random_range(1..20)));
        let (total, points) = (flow.total(), Matrix::from_cells(2, vector(2 * nodes, 0, 99, rng)));
        let mut values = Table::new()
            .with("flow", flow)
            .with("coordinates", points)
            .with("discount", 0.4)
            .with("hub_cost", 3.0 * total);
        if seed % 3 == 0 {
            values.set("hub_capacity", 0.3 * total);
        }
        let (model, method) = (std::sync::Arc::new(build::<GreenHub>(values)), method_of::<GreenHub>("benders"));
        let [reduced, cold, plain] =
            [("elimination", true), ("warm_start", false), ("elimination", false)].map(|(flag, is_on)| {
                let outcome =
                    solve(&model, method, &settings::<GreenHub>("benders", &Table::new().with(flag, is_on)), 1);
                assert_eq!(outcome.status, Status::Optimal, "seed {seed}");
                outcome.objective.unwrap()
            });
        assert!(agree(reduced, plain) && agree(cold, plain), "seed {seed}");
    }
}

#[test]
fn subtrees_with_an_lp_of_their_own_change_no_optimum() {
    let mut restarted = 0;
    for seed in 0..10 {
        let (nodes, rng) = (20, &mut seeded(seed));
        let (flow, points) = (matrix(nodes, 0, 19, rng), Matrix::from_cells(2, vector(2 * nodes, 0, 99, rng)));
        let values = Table::new().with("hub_capacity", 0.3 * flow.total()).with("hub_cost", 9.0 * flow.total());
        let model = std::sync::Arc::new(build::<GreenHub>(
            values.with("flow", flow).with("coordinates", points).with("discount", 0.3),
        ));
        let [with, without] = [true, false].map(|is_on| {
            let params = settings::<GreenHub>("benders", &Table::new().with("elimination", is_on));
            solve(&model, method_of::<GreenHub>("benders"), &params, 1)
        });
        assert!(with.status == Status::Optimal && without.status == Status::Optimal, "seed {seed}");
        assert!(agree(with.objective.unwrap(), without.objective.unwrap()), "seed {seed}");
        restarted += usize::from(with.metrics.iter().any(|metric| *metric.0 == *"narrowed_nodes"));
    }
    assert!(restarted > 1, "{restarted}");
}

#[test]
fn the_papers_chromosome_has_only_modes_that_both_hubs_have() {
    let (rng, mut lacking) = (&mut seeded(1), 0);
    for _ in 0..40 {
        let model: GreenHub = build(random_of(9, rng));
        let paper = encoding::Options { operators: encoding::Operators::Paper, repair: encoding::Repair::Available };
        let mut row = model.encoding(paper);
        let (mut child, other) = (row.random(rng), row.random(rng));
        for _ in 0..20 {
            for Link { from, to, mode } in row.decode(&child).links {
                let usable = Vec::from_iter(model.modes.iter().filter(|own| own.joins(from.index(), to.index())));
                assert!(usable.is_empty() || usable.iter().any(|own| own.name == mode));
                lacking += usize::from(usable.len() < model.modes.len());
            }
            row.crossover(&mut child, &other, rng);
            row.mutate(&mut child, rng);
        }
    }
    assert!(lacking > 100, "{lacking}");
}

#[test]
fn stopping_at_a_limit_gives_a_part_of_the_price() {
    let mut stopped = 0;
    for seed in 0..40 {
        let rng = &mut seeded(seed);
        let model: GreenHub = build(random_of(12, rng));
        let tables = Tables::new(&model);
        let hub_of = tables.random_allocation(4, rng, |_, hubs, rng| hubs[rng.random_range(0..hubs.len())]);
        let whole = Evaluator::default().price(&tables, &hub_of);
        let is_enough = |part: hublab_methods::Price| part.violation > 0.0;
        match Evaluator::default().price_after(&Default::default(), &tables, &hub_of, None, is_enough) {
            Ok(price) => assert_eq!((price, 0.0), (whole, whole.violation)),
            Err(part) => {
                assert!(part.at(1.0) <= whole.at(1.0) * (1.0 + 1e-12), "seed {seed}");
                stopped += usize::from(part.cost < whole.cost);
            }
        }
    }
    assert!(stopped > 10, "{stopped}");
}

#[test]
fn each_incremental_move_costs_what_a_full_evaluation_says() {
    for seed in 0..60 {
        let rng = &mut seeded(seed);
        let model: GreenHub = build(random_of(9, rng));
        let (tables, mut evaluator) = (Tables::new(&model), Evaluator::default());
        let mut network = Network::new(&tables, &[0; 9]);
        for _ in 0..100 {
            // A node joins a hub or becomes one; a hub moves only once it has no other nodes.
            let node = rng.random_range(0..9);
            let hub = if rng.random_bool(0.2) { node } else { network.hubs[rng.random_range(0..network.hubs.len())] };
            if (0..9).any(|other| other != node && network.hub_of[other] == node) {
                continue;
            }
            network.lift(node);
            let predicted = network.quote(node, hub) + network.price;
            network.put(node, hub);
            let full = evaluator.price(&tables, &network.hub_of);
            for price in [predicted, network.price] {
                assert!(
                    (price.cost - full.cost).abs() < 1e-6 && (price.violation - full.violation).abs() < 1e-6,
                    "seed {seed}: {price:?}, not {full:?}"
                );
            }
        }
    }
}

#[test]
fn a_price_that_builds_on_an_earlier_one_is_the_same_to_the_last_bit() {
    for seed in 0..40 {
        let (rng, nodes) = (&mut seeded(seed), 40);
        let model: GreenHub = build(random_of(nodes, rng));
        let (tables, mut evaluator) = (Tables::new(&model), Evaluator::default());
        let mut hub_of = Vec::from_iter((0..nodes).map(|node| node % 20));
        for step in 0..60 {
            let mode_of = |from: usize, to: usize| (from * to + step / 3) % model.modes.len();
            let modes = (seed % 2 == 0).then_some(&mode_of as &dyn Fn(usize, usize) -> usize);
            let (node, other) = (rng.random_range(0..nodes), rng.random_range(0..nodes));
            let hub = if rng.random_bool(0.3) { node } else { hub_of[other] };
            (0..nodes).for_each(|at| hub_of[at] = if at == node || hub_of[at] == node { hub } else { hub_of[at] });
            let earlier = evaluator.last.clone();
            let afresh = Evaluator::default().price_after(&Default::default(), &tables, &hub_of, modes, |_| false);
            assert_eq!(
                evaluator.price_after(&earlier, &tables, &hub_of, modes, |_| false),
                afresh,
                "seed {seed}, step {step}"
            );
        }
    }
}
