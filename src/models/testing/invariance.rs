//! The property that no unit, prohibitive cost or numbering changes an exact method's verdict.

use std::sync::Arc;

use hublab_core::input::{Declared, Key, Kind, Matrix, Table, Value};
use hublab_core::instance::NETWORK_KEYS;
use hublab_methods::model::{Model, Status, agree};
use hublab_methods::{Rng, seeded};
use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};

use super::{build, method_of, settings, solve};

const PROHIBITIVE: [f64; 5] = [1e6, 1e9, 2147483647.0, 1e12, 1e15];

fn is_load(key: &str) -> bool {
    ["flow", "demand", "delivery", "pickup"].contains(&key) || key.ends_with("capacity")
}

fn is_money(key: &str) -> bool {
    key == "distance" || key.ends_with("cost") || key == "risk_weight"
}

fn is_time(key: &str) -> bool {
    key.ends_with("time") || key.ends_with("handling") || key == "deadline"
}

/// Calls `change` on every value, in nested tables too.
fn visit(table: &mut Table, keys: &[Key], change: &mut dyn FnMut(&Key, &mut Value)) {
    for key in keys {
        match (key.kind, table.get_mut(key.name).map(|entry| &mut entry.value)) {
            (Kind::Tables(inner), Some(Value::List(items))) => items.iter_mut().for_each(|item| {
                if let Value::Table(table) = &mut item.value {
                    visit(table, inner, change);
                }
            }),
            (_, Some(value)) => change(key, value),
            (_, None) => {}
        }
    }
}

/// `change` takes a number's place, which is on the diagonal only in a matrix, and its value.
fn map_numbers(value: &mut Value, mut change: impl FnMut(bool, f64) -> f64) {
    match value {
        Value::Number(number) => *number = change(false, *number),
        Value::Vector(cells) => *cells = cells.iter().map(|&cell| change(false, cell)).collect(),
        Value::Matrix(matrix) => *matrix = Matrix::square(matrix.rows(), |i, j| change(i == j, matrix[(i, j)])),
        _ => {}
    }
}

/// Node `order[i]` becomes node `i`.
fn renumber(key: &Key, value: &mut Value, order: &[usize]) {
    let moved = |node: f64| (1 + order.iter().position(|&old| old + 1 == node as usize).unwrap()) as f64;
    match (key.kind, &mut *value) {
        (Kind::Node, Value::Number(node)) => *node = moved(*node),
        (Kind::Nodes, Value::List(nodes)) => {
            *value = Value::list(nodes.iter().map(|node| moved(node.value.as_number().unwrap())));
        }
        (Kind::Numbers(_), _) => {}
        (_, Value::Vector(cells)) => *cells = order.iter().map(|&old| cells[old]).collect(),
        (_, Value::Matrix(matrix)) => *matrix = Matrix::square(order.len(), |i, j| matrix[(order[i], order[j])]),
        _ => {}
    }
}

#[derive(Debug, Clone, Copy)]
enum Change {
    Loads(f64),
    Money(f64),
    Times(f64),
    /// This share of the roads gets the value as its cost, and sometimes as its time.
    Roads(f64, f64),
    /// This share of the other costs and risks gets the value.
    Sites(f64, f64),
    Numbering,
    /// Loads are whole numbers of this size, and each capacity is one unit short of holding them.
    NearMisses(f64),
    /// Half of the loads shrink by this factor.
    Specks(f64),
}

impl Change {
    /// One of each kind.
    fn draw(rng: &mut Rng) -> [Self; 8] {
        let mut pick = |values: &[f64]| *values.choose(rng).unwrap();
        [
            Self::Loads(pick(&[1e-6, 1e-3, 1e3, 1e6, 1e7, 1e8, 1e9])),
            Self::Money(pick(&[1e-6, 1e-3, 1e4, 1e8, 1e11])),
            Self::Times(pick(&[1e-6, 3600.0, 1e9])),
            Self::Roads(pick(&[0.03, 0.1, 0.5]), pick(&PROHIBITIVE)),
            Self::Sites(pick(&[0.1, 0.3, 0.6]), pick(&PROHIBITIVE)),
            Self::Numbering,
            Self::NearMisses(pick(&[1e4, 1e6, 1e7])),
            Self::Specks(pick(&[1e-4, 1e-6, 1e-7, 1e-9])),
        ]
    }

    fn apply(self, values: &mut Table, keys: &[Key], rng: &mut Rng) {
        let mut nodes = 0;
        visit(values, keys, &mut |_, value| {
            if let Value::Matrix(matrix) = value {
                nodes = matrix.rows();
            }
        });
        let mut order: Vec<usize> = (0..nodes).collect();
        order.shuffle(rng);
        let are_times_closed = rng.random_bool(0.3);
        visit(values, keys, &mut |key, value| {
            let is_road = key.name == "distance" || (is_money(key.name) && !key.name.contains("fixed"));
            let is_road = (is_road && matches!(value, Value::Matrix(_))) || (key.name == "time" && are_times_closed);
            let is_site = !is_road && (key.name.ends_with("cost") || key.name.ends_with("risk"));
            let mut close = |share: f64, cost: f64, value: &mut Value| {
                map_numbers(value, |is_diagonal, old| if !is_diagonal && rng.random_bool(share) { cost } else { old })
            };
            match self {
                Self::Loads(factor) if is_load(key.name) => map_numbers(value, |_, old| factor * old),
                Self::Money(factor) if is_money(key.name) => map_numbers(value, |_, old| (factor * old).min(1e15)),
                Self::Times(factor) if is_time(key.name) => map_numbers(value, |_, old| factor * old),
                Self::Roads(share, cost) if is_road => close(share, cost, value),
                Self::Sites(share, cost) if is_site => close(share, cost, value),
                Self::Numbering => renumber(key, value, &order),
                Self::NearMisses(size) if is_load(key.name) => {
                    let shortfall = f64::from(key.name.ends_with("capacity"));
                    map_numbers(value, |_, old| (size * old.round() - shortfall).max(0.0));
                }
                Self::Specks(factor) if is_load(key.name) && !key.name.ends_with("capacity") => {
                    map_numbers(value, |_, old| if rng.random_bool(0.5) { factor * old } else { old });
                }
                _ => {}
            }
        });
    }
}

/// On `count` seeded instances, under each change alone and then under the first six at once, both exact methods reach the
/// enumerated verdict, warm and cold. No heuristic misprices its solution either.
pub fn assert_verdicts_survive_changes<M: Model>(
    count: u64,
    random: fn(&mut Rng) -> Table,
    enumerate: fn(&M) -> Vec<M::Solution>,
) {
    let (keys, mut wrong) = ([NETWORK_KEYS, M::Keys::KEYS].concat(), Vec::new());
    for seed in 0..count {
        let rng = &mut seeded(seed);
        let (original, changes) = (random(rng), Change::draw(rng));
        for changes in changes.chunks(1).chain([&changes[..6]]) {
            let mut values = original.clone();
            changes.iter().for_each(|change| change.apply(&mut values, &keys, rng));
            let model = Arc::new(build::<M>(values));
            let optimum = enumerate(&model).iter().filter_map(|solution| model.price(solution)).reduce(f64::min);
            let warm = |is_warm: bool| Table::new().with("warm_start", is_warm);
            let mut solvers = ["milp", "benders"].map(|name| [(name, warm(true)), (name, warm(false))]).concat();
            solvers.extend((seed % 4 == 0).then(|| ("benders", warm(false).with("variant", "classical"))));
            solvers.extend(["search", "ga"].map(|name| (name, Table::new().with("evaluations", 2000_usize))));
            for (name, params) in solvers {
                let method = method_of::<M>(name);
                let outcome = solve(&model, method, &settings::<M>(name, &params), seed);
                let is_right = match (outcome.status, outcome.objective, optimum) {
                    (status, ..) if !method.is_exact => !status.is_fault(),
                    (Status::Optimal, Some(found), Some(optimum)) => agree(found, optimum),
                    (status, _, optimum) => status == Status::Infeasible && optimum.is_none(),
                };
                if !is_right {
                    wrong.push(format!(
                        "seed {seed}, {changes:?}, {}: {} {:?} above {:?}, not {optimum:?}; {:?}, {:?}",
                        params.describe(name),
                        outcome.status,
                        outcome.objective,
                        outcome.bound,
                        outcome.message,
                        outcome.metrics
                    ));
                }
            }
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}
