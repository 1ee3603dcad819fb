//! Seeded instances of multimodal-hub.

use hublab_core::input::{Declared, Key, Kind, Matrix, Range, Result, Settings, Table, Value, settings};
use hublab_methods::model::generate::{Generator, NODES, Towns, rounded};
use hublab_methods::model::keys::COUNT;
use hublab_methods::{Rng, least_by, sorted_by};

const DRIVING_SPEED: f64 = 70.0;
const FLYING_SPEED: f64 = 700.0;

settings! {
    struct Options {
        nodes: usize = NODES.or(20.0),
        sites: usize =
            Key::of(COUNT, "the largest towns, the central one among them, may be hubs and airports").or(20.0),
        hubs: usize = Key::of(COUNT, "how many hubs open").or(4.0),
        total_flow: f64 = Key::of(Kind::Number(Range::POSITIVE), "the sum of all flows").or(1000.0),
    }
}

pub const GENERATORS: &[Generator] = &[Generator {
    name: "country",
    summary: "towns on a map of 1,500 × 600 km with trucks at 70 km/h and flights at 700; the town with the least mean distance is central",
    keys: Options::KEYS,
    make,
}];

fn make(settings: &Settings, rng: &mut Rng) -> Result<Table> {
    let Options { nodes, sites, hubs, total_flow: total } = Options::read(settings);
    let towns = Towns::new(nodes, 1500.0, 600.0, rng);
    let distance = Matrix::euclidean(&towns.points);
    let central = least_by(0..nodes, |&node| distance.row(node).iter().sum()).unwrap_or(0);
    let largest_first = sorted_by(0..nodes, |&node| if node == central { f64::MIN } else { -towns.sizes[node] });
    // Fixed costs grow with the flow, so that its total changes only what the capacities mean.
    Ok(Table::new()
        .with("flow", towns.flows(total, rng))
        .with("coordinates", towns.points)
        .with("hubs", hubs)
        .with("candidates", Value::nodes(largest_first.into_iter().take(sites)))
        .with("central", central + 1)
        .with("time", distance.map(|length| rounded(length / DRIVING_SPEED, 3)))
        .with("air_time", distance.map(|length| rounded(length / FLYING_SPEED, 3)))
        .with("time_discount", 0.9)
        .with("airport_handling", 2.0)
        .with("central_handling", 2.0)
        .with("deadline", 24.0)
        .with("access_rate", 0.1)
        .with("truck_rate", 0.05)
        .with("air_rate", 0.06)
        .with("access_fixed_cost", 0.02 * total)
        .with("truck_fixed_cost", 0.15 * total)
        .with("air_fixed_cost", 1.5 * total))
}
