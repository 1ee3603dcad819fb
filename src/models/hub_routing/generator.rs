//! Seeded instances of hub-routing.

use hublab_core::input::{Declared, Key, Matrix, Result, Settings, Table, Value, settings};
use hublab_methods::Rng;
use hublab_methods::model::generate::{Generator, NODES, Towns};
use hublab_methods::model::keys::COUNT;
use rand::RngExt;

/// How far the regions' centres lie from the map's: two of them are three regions' widths apart.
const REGION_DISTANCE: f64 = 150.0;

pub const GENERATORS: &[Generator] = &[
    Generator {
        name: "postal",
        summary: "towns on a 100 × 100 map: about a quarter are hub sites, an eighth central sites and the rest customers; all hubs are needed to hold the demand",
        keys: Options::KEYS,
        make: |settings, rng| make(settings, false, rng),
    },
    Generator {
        name: "regional",
        summary: "as `postal`, but with each role dealt out to distant regions, one for each central hub, so that flow crosses between centrals",
        keys: Options::KEYS,
        make: |settings, rng| make(settings, true, rng),
    },
];

settings! {
    struct Options {
        nodes: usize = NODES.or(17.0),
        hubs: usize = Key::of(COUNT, "how many hubs open").or(3.0),
        centrals: usize = Key::of(COUNT, "how many central hubs open").or(2.0),
    }
}

fn make(settings: &Settings, has_regions: bool, rng: &mut Rng) -> Result<Table> {
    let Options { nodes, hubs, centrals } = Options::read(settings);
    // Large networks keep to a few dozen sites.
    let (hub_sites, central_sites) =
        (hubs.max((nodes + 2) / 4).min(hubs + 30), centrals.max(nodes.div_ceil(8)).min(centrals + 10));
    let customers = nodes.checked_sub(hub_sites + central_sites).filter(|&customers| customers > 0);
    let customers = customers.ok_or_else(|| {
        settings.error("nodes", format!("{nodes} nodes leave no customers beside the sites; raise `nodes`"))
    })?;
    let towns = Towns::new(nodes, 100.0, 100.0, rng);
    let flow = towns.flows(2.0 * (nodes * nodes) as f64 / customers as f64, rng);
    let points = Matrix::from_fn(nodes, 2, |node, axis| {
        let angle = std::f64::consts::TAU * (node % centrals) as f64 / centrals as f64;
        let shift = if has_regions { REGION_DISTANCE * (1.0 + [angle.cos(), angle.sin()][axis]) } else { 0.0 };
        towns.points[(node, axis)] + shift.round()
    });
    let mut draw =
        |low: u32, high: u32| (0..nodes).map(|_| f64::from(rng.random_range(low..=high))).collect::<Vec<f64>>();
    let mut demand = draw(5, 20);
    demand[customers..].fill(0.0);
    let share = demand.iter().sum::<f64>() / hubs as f64;
    Ok(Table::new()
        .with("coordinates", points)
        .with("flow", flow)
        .with("customers", Value::nodes(0..customers))
        .with("hub_sites", Value::nodes(customers..customers + hub_sites))
        .with("central_sites", Value::nodes(customers + hub_sites..nodes))
        .with("hubs", hubs)
        .with("centrals", centrals)
        .with("demand", demand)
        .with("vehicle_capacity", 50.0)
        .with("vehicle_cost", 100.0)
        .with("route_rate", 2.0)
        .with("hub_capacity", (share + (0.15 * share).max(12.0)).ceil())
        .with("hub_cost", draw(150, 300))
        .with("central_cost", draw(500, 800))
        .with("discount", 0.8)
        .with("central_discount", 0.5))
}
