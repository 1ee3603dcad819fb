use std::sync::Arc;

use hublab_core::input::{Table, Value};
use hublab_methods::model::agree;
use hublab_methods::{Team, seeded};
use hublab_testing::invariance::assert_verdicts_survive_changes;
use hublab_testing::*;
use rand::RngExt;

use super::descent::Nearness;
use super::interchange::Interchange;
use super::*;

fn random(rng: &mut Rng) -> Table {
    let hubs = if rng.random_bool(0.5) { "any".into() } else { Value::from(rng.random_range(1..=3_usize)) };
    let values = Table::new().with("hubs", hubs).with("hub_cost", vector(6, 100, 1500, rng)).with("discount", 0.5);
    if rng.random_bool(0.25) {
        return values.with("flow", matrix(6, 0, 9, rng)).with("distance", distances(6, rng));
    }
    let commodity = |rng: &mut Rng| {
        Table::new()
            .with("flow", matrix(6, 0, 9, rng))
            .with("risk", matrix(6, 0, 20, rng))
            .with("cost", matrix(6, 0, 60, rng))
            .with("transfer_cost", matrix(6, 0, 60, rng))
    };
    let scenario = |rng: &mut Rng| {
        Table::new()
            .with("probability", rng.random_range(1..5_usize))
            .with("hub_risk", vector(6, 0, 100, rng))
            .with("commodities", Value::list([commodity(rng), commodity(rng)]))
    };
    let limits = [("hub", 125.0), ("collection", 28.0), ("transfer", 26.0), ("distribution", 28.0), ("path", 62.0)];
    (values.with(
        "risk_limit",
        limits
            .iter()
            .filter(|_| rng.random_bool(0.6))
            .fold(Table::new(), |table, (rule, limit)| table.with(rule, *limit)),
    ))
    .with("confidence", Table::new().with("path", rng.random_range(0.3..0.97)))
    .with("risk_weight", rng.random_range(0..4_usize))
    .with("transfer_limit_factor", 2.0)
    .with("scenarios", Value::list([scenario(rng), scenario(rng), scenario(rng)]))
}

fn enumerate(model: &RiskHub) -> Vec<Solution> {
    subsets(&model.candidates).map(|hubs| Solution { hubs: Node::list(hubs) }).collect()
}

#[test]
fn no_unit_prohibitive_cost_or_numbering_changes_a_verdict() {
    assert_verdicts_survive_changes(12, random, enumerate);
}

#[test]
fn every_method_keeps_to_the_site_rules() {
    assert_methods_match_enumeration(40, 1_000, |rng| with_rules::<RiskHub>(random(rng), 0..6, 0..0, rng), enumerate);
}

#[test]
fn every_method_agrees_with_enumeration() {
    assert_methods_match_enumeration(40, 1_000, random, enumerate);
}

#[test]
fn pricing_every_subset_at_once_finds_the_optimum() {
    assert_root_is_enumerated(60, random, enumerate);
}

#[test]
fn the_vectorised_search_finds_the_enumerated_optimum() {
    for seed in 0..8 {
        let (rng, hubs) = (&mut seeded(seed), if seed % 2 == 0 { "any".into() } else { Value::from(3.0) });
        let values = Table::new()
            .with("flow", matrix(19, 0, 9, rng))
            .with("distance", distances(19, rng))
            .with("hub_cost", vector(19, 2000, 9000, rng));
        let values = values.with("must_open", Value::nodes(3..3 + seed as usize / 2));
        let model: Arc<RiskHub> =
            Arc::new(build(values.with("hubs", hubs).with("discount", 0.6).with("candidates", Value::nodes(3..11))));
        let optimum = enumerate(&model)
            .iter()
            .filter_map(|solution| Some(model.check(solution).ok()?.objective))
            .fold(f64::MAX, f64::min);
        let outcome = solve(
            &model,
            method_of::<RiskHub>("search"),
            &settings::<RiskHub>("search", &Table::new().with("iterations", 100.0)),
            seed,
        );
        assert!(agree(outcome.objective.unwrap(), optimum), "seed {seed}");
    }
}

#[test]
fn a_sweep_prices_every_set_to_the_last_bit() {
    for seed in 0..30 {
        let model: RiskHub = build(random(&mut seeded(seed)));
        let (paths, mut sweep) = (model.tables(), sweep::Sweep::new(model.tables()));
        for open in subsets(&Vec::from_iter(0..paths.sites)).skip(1) {
            assert_eq!(sweep.price(&open), paths.price(&open, &mut paths.constraint()), "seed {seed}");
        }
    }
}

#[test]
fn each_interchange_costs_what_a_full_evaluation_says() {
    for seed in 0..30 {
        let model: RiskHub = build(random(&mut seeded(seed)).with("risk_limit", Table::new().with("path", 70.0)));
        let (paths, nearness) = (model.tables(), Nearness::new(model.tables()));
        let mut interchange = Interchange::new(paths, &nearness, vec![1, 4], &Team::new(1 + seed as usize % 4));
        // A swap, and then an opening alone.
        interchange.adopt(&[0, 1]);
        interchange.adopt(&[0, 1, 2]);
        let is_priced = |open: &[usize], predicted: f64| {
            let (objective, stranded) = paths.price(open, &mut paths.constraint());
            agree(objective + stranded as f64 * paths.prohibitive, predicted)
        };
        assert!(is_priced(&[0, 1, 2, 5], interchange.total + interchange.price_opening(5)), "seed {seed}");
        for (hub, [a, b]) in [(0, [1, 2]), (1, [0, 2]), (2, [0, 1])] {
            assert!(
                is_priced(&[a, b], interchange.total + interchange.losses[hub])
                    && is_priced(&[a, b, 5], interchange.total + interchange.swaps[hub]),
                "seed {seed}"
            );
        }
    }
}

#[test]
fn the_front_is_every_undominated_set_even_where_no_weighting_finds_it() {
    let mut unsupported = 0;
    for seed in 0..30 {
        let model: Arc<RiskHub> = Arc::new(build(
            random(&mut seeded(seed))
                .with("hub_cost", 3000.0)
                .with("must_open", Value::nodes(4..4 + usize::from(seed % 3 == 0))),
        ));
        let all: Vec<[f64; 2]> = enumerate(&model)
            .iter()
            .filter_map(|solution| model.check(solution).ok())
            .map(|found| [found.metrics[0], found.metrics[1]])
            .collect();
        let undominated = all
            .iter()
            .copied()
            .filter(|point| all.iter().all(|other| other == point || other[0] > point[0] || other[1] > point[1]));
        let mut expected = hublab_methods::sorted_by(undominated, |point| point[0]);
        expected.dedup();
        let outcome = solve(
            &model,
            method_of::<RiskHub>("pareto"),
            &settings::<RiskHub>("pareto", &Table::new().with("evaluations", 1e5)),
            1,
        );
        assert_eq!(
            outcome.front.iter().map(|point| [point.metrics["cost"], point.metrics["risk"]]).collect::<Vec<_>>(),
            expected,
            "seed {seed}"
        );
        let slope = |a: [f64; 2], b: [f64; 2]| (b[1] - a[1]) / (b[0] - a[0]);
        unsupported +=
            expected.windows(3).filter(|three| slope(three[0], three[1]) > slope(three[1], three[2])).count();
    }
    assert!(unsupported > 0);
}

#[test]
fn two_threads_prove_the_same_optimum_in_a_tree_that_repeats() {
    let (nodes, rng) = (22, &mut seeded(1));
    let values = Table::new()
        .with("flow", matrix(nodes, 1, 9, rng))
        .with(
            "distance",
            hublab_core::input::Matrix::square(nodes, |i, j| f64::from(i != j) * f64::from(rng.random_range(1..99))),
        )
        .with("discount", 0.5)
        .with("hub_cost", 4000.0);
    let cold = Table::new().with("warm_start", false);
    let [alone, together] = hublab_testing::alone_and_together(build::<RiskHub>(values), "benders", &cold);
    assert!(together.metrics["tree_nodes"] > 24.0, "{:?}", together.metrics);
    assert_eq!((together.status, together.objective), (hublab_methods::model::Status::Optimal, alone.objective));
}
