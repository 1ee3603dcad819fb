//! Seeded instances of green-hub.

use hublab_core::input::{Declared, Key, Kind, Matrix, Range, Table, Value, settings};
use hublab_methods::model::generate::{Generator, NODES, Towns, rounded};
use hublab_methods::{Rng, lottery};
use rand::RngExt;

const SPEED: f64 = 10.0;

settings! {
    struct Options {
        nodes: usize = NODES.or(25.0),
        link_capacity: f64 =
            Key::of(Kind::Number(Range::LIMIT), "of road; rail has 1.75 times this and air 1.25 times").or(400.0),
        lead_time_factor: f64 =
            Key::of(Kind::Number(Range::NON_NEGATIVE), "multiplies lead times of 7 to 8 plus the direct travel time")
                .or(1.0),
    }
}

settings! {
    struct Large {
        nodes: usize = NODES.or(250.0),
    }
}

/// The largest flow of a large, a middling and a small origin, each with its share of the nodes in percent.
const ORIGINS: [(f64, u32); 3] = [(1800.0, 2), (100.0, 38), (40.0, 60)];
/// A hub's mean cost for each unit of all flow.
const HUB_COST_PER_FLOW: f64 = 0.235;

pub const GENERATORS: &[Generator] = &[
    Generator {
        name: "modes",
        summary: "towns on a 100 × 100 map with the paper's road, rail and air modes and its fuzzy lead times",
        keys: Options::KEYS,
        make: |settings, rng| Ok(with_modes(Options::read(settings), rng)),
    },
    Generator {
        name: "three-sizes",
        summary: "in the style of Contreras, Cordeau and Laporte (2011): evenly spread nodes of three sizes, a discount of 0.2, and hub costs that favour about six hubs",
        keys: Large::KEYS,
        make: |settings, rng| Ok(of_three_sizes(Large::read(settings).nodes, rng)),
    },
    Generator::plain("towns on a 100 × 100 map with AP's cost factors, and hub costs that favour about five hubs"),
];

fn with_modes(Options { nodes, link_capacity, lead_time_factor }: Options, rng: &mut Rng) -> Table {
    let (towns, values) = Towns::square(nodes, rng);
    let time = Matrix::euclidean(&towns.points).map(|distance| rounded(distance / SPEED, 3));
    let lead_time =
        Matrix::square(nodes, |i, j| rounded(lead_time_factor * (time[(i, j)] + rng.random_range(7.0..8.0)), 2));
    let hub_cost: Vec<f64> = (0..nodes).map(|_| 100.0 * f64::from(rng.random_range(20..=30))).collect();
    let modes = [("road", 1.0, 1.0, 1.0), ("rail", 0.25, 2.0, 1.75), ("air", 6.25, 0.2, 1.25)].map(
        |(name, emission, time_factor, size)| {
            let sites: Vec<usize> = (0..nodes).filter(|_| name == "road" || rng.random_bool(5.0 / 6.0)).collect();
            let mode = Table::new().with("name", name).with("emission", emission).with("time_factor", time_factor);
            mode.with("capacity", size * link_capacity).with("nodes", Value::nodes(sites))
        },
    );
    values
        .with("hub_cost", hub_cost)
        .with("discount", 0.6)
        .with("time", time)
        .with("time_spread", vec![0.9, 1.1])
        .with("node_handling", 0.1)
        .with("hub_handling", 0.4)
        .with("lead_time", lead_time)
        .with("modes", Value::list(modes))
}

fn of_three_sizes(nodes: usize, rng: &mut Rng) -> Table {
    let points = Matrix::from_fn(nodes, 2, |_, _| rounded(rng.random_range(0.0..5.0), 4));
    let largest = Vec::from_iter((0..nodes).map(|_| lottery(ORIGINS, rng) * rng.random_range(0.7..1.3)));
    let flow = Matrix::square(nodes, |origin, _| rounded(largest[origin] * rng.random::<f64>(), 3));
    let mean_cost = HUB_COST_PER_FLOW * flow.total();
    let hub_cost = Vec::from_iter((0..nodes).map(|_| (mean_cost * rng.random_range(0.65..1.35)).round()));
    Table::new().with("coordinates", points).with("flow", flow).with("hub_cost", hub_cost).with("discount", 0.2)
}
