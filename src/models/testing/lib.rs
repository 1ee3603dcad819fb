//! Random tiny instances, and the comparison of every method with enumeration.

pub mod invariance;

use std::ops::Range;
use std::sync::Arc;

use hublab_core::input::{Declared, Matrix, Origin, Settings, Table, Value, validate};
use hublab_formats::{Draft, Instance, Loader};
use hublab_methods::benders::{LinearBound, Remainder, Search};
use hublab_methods::model::{HasDecomposition, HasPlan, Model, Outcome, Status, agree, registered};
use hublab_methods::{Budget, Precision, Rng, Tracker, seeded, tolerated};
use rand::RngExt;

pub use hublab_methods::model::solve;

pub fn method_of<M: Model>(name: &str) -> hublab_core::Method {
    registered::<M>(None).spec.method(name).unwrap()
}

fn resolved<M: Model>(values: Table) -> Instance {
    let draft = Draft { values, ..Draft::default() };
    let mut instance =
        Loader::default().resolve(draft, &Origin::default(), &Table::new(), M::NAME, M::Keys::KEYS).unwrap();
    M::complete(&mut instance).unwrap();
    instance
}

pub fn build<M: Model>(values: Table) -> M {
    let instance = resolved::<M>(values);
    M::build(M::Keys::read(&instance), &instance).unwrap()
}

pub fn settings<M: Model>(method: &str, params: &Table) -> Settings {
    validate(params, &registered::<M>(None).spec.options(&method_of::<M>(method)), &Origin::default()).unwrap()
}

pub fn vector(nodes: usize, low: u32, high: u32, rng: &mut Rng) -> Vec<f64> {
    (0..nodes).map(|_| f64::from(rng.random_range(low..=high))).collect()
}

pub fn matrix(nodes: usize, low: u32, high: u32, rng: &mut Rng) -> Matrix {
    Matrix::from_cells(nodes, vector(nodes * nodes, low, high, rng))
}

/// Euclidean one time in three; otherwise asymmetric and not metric, with some zeros.
pub fn distances(nodes: usize, rng: &mut Rng) -> Matrix {
    if rng.random_bool(1.0 / 3.0) {
        return Matrix::euclidean(&Matrix::from_cells(2, vector(2 * nodes, 0, 60, rng)));
    }
    Matrix::square(nodes, |i, j| if i == j || rng.random_bool(0.05) { 0.0 } else { f64::from(rng.random_range(1..80)) })
}

/// With some of the `sites` opened or closed and some of the `customers` given to one, such that the model takes it.
pub fn with_rules<M: Model>(values: Table, sites: Range<usize>, customers: Range<usize>, rng: &mut Rng) -> Table {
    let nodes = resolved::<M>(values.clone()).nodes;
    loop {
        let some = |rng: &mut Rng| Value::nodes(Vec::from_iter(sites.clone().filter(|_| rng.random_bool(0.25))));
        let given = |node: usize| {
            if customers.contains(&node) && rng.random_bool(0.2) { 1 + rng.random_range(sites.clone()) } else { 0 }
        };
        let served_by = Vec::from_iter((0..nodes).map(given).map(|site| site as f64));
        let ruled =
            values.clone().with("must_open", some(rng)).with("must_close", some(rng)).with("served_by", served_by);
        let instance = resolved::<M>(ruled.clone());
        if M::build(M::Keys::read(&instance), &instance).is_ok() {
            return ruled;
        }
    }
}

/// Every way to pick one of `choices` for each of `places`.
pub fn tuples(places: usize, choices: usize) -> impl Iterator<Item = Vec<usize>> {
    (0..choices.pow(places as u32))
        .map(move |code| (0..places).map(|place| code / choices.pow(place as u32) % choices).collect())
}

pub fn subsets(items: &[usize]) -> impl Iterator<Item = Vec<usize>> {
    tuples(items.len(), 2).map(|picks| items.iter().zip(picks).filter(|pair| pair.1 == 1).map(|pair| *pair.0).collect())
}

/// Every way to put `stops` on ordered routes from `facilities`.
pub fn routings(stops: &[usize], facilities: &[usize]) -> Vec<Vec<(usize, Vec<usize>)>> {
    let Some((&stop, rest)) = stops.split_first() else { return vec![vec![]] };
    let mut all = Vec::new();
    for routes in routings(rest, facilities) {
        all.extend(facilities.iter().map(|&facility| [routes.clone(), vec![(facility, vec![stop])]].concat()));
        for (route, place) in
            (0..routes.len()).flat_map(|route| (0..=routes[route].1.len()).map(move |place| (route, place)))
        {
            let mut longer = routes.clone();
            longer[route].1.insert(place, stop);
            all.push(longer);
        }
    }
    all
}

/// Given the root of the tree and no cuts, the decomposition's enumeration finds the optimum wherever it applies.
pub fn assert_root_is_enumerated<M: HasDecomposition>(
    count: u64,
    random: fn(&mut Rng) -> Table,
    enumerate: fn(&M) -> Vec<M::Solution>,
) {
    let mut solved = 0;
    for seed in 0..count {
        let model = build::<M>(random(&mut seeded(seed)));
        if model.infeasibility().is_some() {
            continue;
        }
        let ((master, mut decomposition), mut tracker) =
            (model.decomposition().unwrap(), Tracker::new(Budget::default()));
        let root = Remainder {
            bounds: &|variable| (master.variables[variable].lower, master.variables[variable].upper),
            linear_bound: &|| LinearBound {
                constant: 0.0,
                costs: master.variables.iter().map(|own| own.cost).collect(),
            },
            solved: 100,
        };
        let search = &mut Search { tracker: &mut tracker, precision: Precision::new(1.0, 0.0) };
        if decomposition.enumeration().unwrap().at_node(&root, search) {
            let optimum = enumerate(&model).iter().filter_map(|solution| model.price(solution)).reduce(f64::min);
            let found = tracker.best_solution().map(|solution| model.price(&solution).unwrap());
            assert!(
                found.zip(optimum).map_or(found == optimum, |(found, optimum)| agree(found, optimum)),
                "seed {seed}: {found:?}, not {optimum:?}"
            );
            solved += u64::from(found.is_some());
        }
    }
    assert!(4 * solved > count, "{solved} of {count}");
}

/// One thread's outcome, and that of two, which is the same each time.
pub fn alone_and_together<M: Model>(model: M, method: &str, params: &Table) -> [Outcome; 2] {
    let model = Arc::new(model);
    let [alone, together, again] = [1_usize, 2, 2].map(|threads| {
        let settings = settings::<M>(method, &params.clone().with("threads", threads));
        solve(&model, method_of::<M>(method), &settings, 1)
    });
    assert!(alone.checked && together.checked);
    assert_eq!((&together.solution, &together.metrics), (&again.solution, &again.metrics));
    [alone, together]
}

/// On `count` seeded instances, the exact methods and `search` find the optimum, and no method goes below it.
///
/// The exact methods get no warm start, so that they have to find it themselves.
pub fn assert_methods_match_enumeration<M: HasPlan>(
    count: u64,
    search_evaluations: usize,
    random: fn(&mut Rng) -> Table,
    enumerate: fn(&M) -> Vec<M::Solution>,
) {
    let cold = || Table::new().with("warm_start", false);
    let counted = |evaluations: usize| Table::new().with("evaluations", evaluations);
    let (mut feasible, mut solved) = (0, std::collections::BTreeMap::<&str, u64>::new());
    for seed in 0..count {
        let model = Arc::new(build::<M>(random(&mut seeded(seed))));
        let optimum = enumerate(&model).iter().filter_map(|solution| model.price(solution)).reduce(f64::min);
        feasible += u64::from(optimum.is_some());
        let mut solvers = vec![
            ("milp", cold()),
            ("benders", cold()),
            ("benders", Table::new()),
            ("search", counted(search_evaluations)),
        ];
        let heuristics = registered::<M>(None).spec.methods.into_iter().filter(|own| !own.is_exact && !own.is_search);
        solvers.extend(heuristics.map(|own| (own.name, counted(400))));
        solvers.extend((seed % 8 == 0).then(|| ("benders", Table::new().with("variant", "classical"))));
        solvers.extend((seed % 8 == 1).then(|| ("milp", Table::new())));
        solvers.extend((seed % 4 == 2).then(|| ("benders", cold().with("threads", 3_usize))));
        solvers.extend((seed % 8 == 3).then(|| ("search", counted(2 * search_evaluations).with("threads", 2_usize))));
        for (name, params) in solvers {
            let method = method_of::<M>(name);
            let outcome = solve(&model, method, &settings::<M>(name, &params), seed);
            let context = format!(
                "seed {seed}, {}: {:?} {:?} {:?}, not {optimum:?}",
                params.describe(name),
                outcome.status,
                outcome.objective,
                outcome.message
            );
            let expected = match (optimum.is_some(), method.is_exact) {
                (true, true) => Status::Optimal,
                (false, true) => Status::Infeasible,
                (true, false) if name == "search" || outcome.objective.is_some() => Status::Feasible,
                _ => Status::Unsolved,
            };
            assert_eq!(outcome.status, expected, "{context}");
            *solved.entry(name).or_default() += u64::from(outcome.checked);
            if let Some((plan, objective)) = outcome
                .solution
                .as_ref()
                .map(|own| model.plan(&serde_json::from_value(own.clone()).unwrap()))
                .zip(outcome.objective)
            {
                assert!(plan.sites.is_empty() || agree(plan.total(), objective), "{context}: {:?}", plan.costs);
                assert!(
                    plan.sites.iter().all(|site| site.load <= tolerated(site.capacity)),
                    "{context}: {:?}",
                    plan.sites
                );
            }
            let pair = outcome.objective.zip(optimum);
            assert!(
                pair.is_none_or(|(found, optimum)| agree(found, optimum)
                    || (!method.is_exact && !method.is_search && found > optimum)),
                "{context}"
            );
        }
    }
    assert!(3 * feasible > count && feasible < count, "{feasible} of {count} instances are feasible");
    // A heuristic may miss a tight instance, but an encoding that misses many is broken.
    assert!(solved.values().all(|&own| 4 * own >= 3 * feasible), "of {feasible} feasible instances: {solved:?}");
}
