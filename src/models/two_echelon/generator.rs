//! Seeded instances of two-echelon.

use hublab_core::input::{Declared, Key, Kind, Matrix, Range, Result, Settings, Table, Value, settings};
use hublab_methods::Rng;
use hublab_methods::model::generate::Generator;
use rand::RngExt;

settings! {
    struct Options {
        customers: usize = Key::of(Kind::Integer(Range::new(1.0, 9000.0)), "how many customers").or(20.0),
        satellites: usize = Key::of(Kind::Integer(Range::new(1.0, 900.0)), "how many satellites").or(5.0),
        depots: usize = Key::of(Kind::Integer(Range::new(0.0, 100.0)), "how many depots; 0 gives one level").or(1.0),
        pickups: bool = Key::of(Kind::Flag, "gives each customer a pickup of 5 to 20").or_flag(true),
    }
}

pub const GENERATORS: &[Generator] = &[Generator {
    name: "prodhon",
    summary: "in the style of Prodhon's set: a 50 × 50 square, deliveries of 11 to 20, and satellites of which about half are needed",
    keys: Options::KEYS,
    make,
}];

fn make(settings: &Settings, rng: &mut Rng) -> Result<Table> {
    let Options { customers, satellites, depots, pickups } = Options::read(settings);
    let (first_customer, nodes) = (depots + satellites, depots + satellites + customers);
    // Depots stand on the square's edge.
    let points = Matrix::from_fn(nodes, 2, |node, axis| {
        if node < depots && axis == node % 2 { 0.0 } else { f64::from(rng.random_range(0..=500)) / 10.0 }
    });
    let mut draw = |sites: std::ops::Range<usize>, low: f64, high: f64| {
        (0..nodes)
            .map(|node| if sites.contains(&node) { rng.random_range(low..=high).round() } else { 0.0 })
            .collect::<Vec<f64>>()
    };
    let (delivery, pickup) = (draw(first_customer..nodes, 10.5, 20.49), draw(first_customer..nodes, 4.5, 20.49));
    let share = (delivery.iter().sum::<f64>() / (satellites as f64 / 2.0).max(1.0)).max(20.0) + 10.0;
    let values = Table::new()
        .with("coordinates", points)
        .with("depots", Value::nodes(0..depots))
        .with("satellites", Value::nodes(depots..first_customer))
        .with("customers", Value::nodes(first_customer..nodes))
        .with("delivery", delivery)
        .with("satellite_capacity", draw(depots..first_customer, share, 1.3 * share))
        .with("satellite_cost", draw(depots..first_customer, 3000.0, 6000.0))
        .with("first_capacity", (1.9 * share).round())
        .with("second_capacity", 70.0)
        .with("first_vehicle_cost", 2500.0)
        .with("second_vehicle_cost", 1000.0)
        .with("first_scale", 100.0)
        .with("second_scale", 50.0)
        .with("rounding", "ceil");
    Ok(if pickups { values.with("pickup", pickup) } else { values })
}
