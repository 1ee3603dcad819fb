//! The location-routing layouts of Prodhon, Nguyen and Sterle.

use super::{Layout, ROUTING_MODEL, Stream, draft};
use crate::input::{Matrix, Range, Result, Table, Value, warn};
use crate::instance::Draft;

pub const LAYOUTS: &[Layout] = &[
    Layout { name: "Prodhon", first_line: 1, length: prodhon_length, read: read_prodhon },
    Layout { name: "Prodhon-2E", first_line: 1, length: |s| two_level_length(s, 9), read: read_prodhon_two_levels },
    Layout {
        name: "Prodhon-2E without its first-level route cost",
        first_line: 1,
        length: |s| two_level_length(s, 8),
        read: read_prodhon_two_levels,
    },
    Layout {
        name: "Nguyen",
        first_line: 2,
        length: |s| Some(8 + 4 * s.count(0)? + 3 * s.count(1)?),
        read: read_nguyen,
    },
    Layout {
        name: "Sterle",
        first_line: 8,
        length: |s| Some(12 + 4 * s.count(0)? + 5 * (s.count(1)? + s.count(2)?)),
        read: read_sterle,
    },
];

/// One of Barreto's files has two more numbers on each depot's line.
fn has_padded_depots(stream: &Stream) -> bool {
    stream.line_length(1) == 1 && stream.line_length(2) == 4
}

fn prodhon_length(stream: &Stream) -> Option<usize> {
    Some(5 + 3 * stream.count(0)? + if has_padded_depots(stream) { 6 } else { 4 } * stream.count(1)?)
}

fn two_level_length(stream: &Stream, scalars: usize) -> Option<usize> {
    (!has_padded_depots(stream)).then_some(scalars + 3 * stream.count(0)? + 4 * stream.count(1)?)
}

/// The nodes of one role, in file order.
#[derive(Default)]
struct Role {
    points: Vec<f64>,
    /// Capacities, or the customers' demands.
    amounts: Vec<f64>,
    costs: Vec<f64>,
}

/// Numbers the depots first, then the satellites, then the customers.
fn network(depots: Role, satellites: Role, customers: Role) -> Table {
    let first_satellite = depots.points.len() / 2;
    let first_customer = first_satellite + satellites.points.len() / 2;
    let nodes = first_customer + customers.points.len() / 2;
    let spread = |values: &[f64], first: usize| {
        (0..nodes)
            .map(|node| node.checked_sub(first).and_then(|at| values.get(at)).copied().unwrap_or(0.0))
            .collect::<Vec<_>>()
    };
    let mut values = Table::new()
        .with("coordinates", Matrix::from_cells(2, [depots.points, satellites.points, customers.points].concat()))
        .with("depots", Value::nodes(0..first_satellite))
        .with("satellites", Value::nodes(first_satellite..first_customer))
        .with("customers", Value::nodes(first_customer..nodes))
        .with("delivery", spread(&customers.amounts, first_customer))
        .with("satellite_capacity", spread(&satellites.amounts, first_satellite))
        .with("satellite_cost", spread(&satellites.costs, first_satellite));
    if !depots.amounts.is_empty() {
        values.set("depot_capacity", spread(&depots.amounts, 0));
        values.set("depot_cost", spread(&depots.costs, 0));
    }
    values
}

/// The closing flag of Prodhon's layouts: 0 for whole hundredths rounded up, 1 for plain distances.
fn arc_costs(stream: &mut Stream, values: Table) -> Result<(Table, f64)> {
    match stream.amount("the cost flag")? {
        0.0 => Ok((values.with("second_scale", 100.0).with("rounding", "ceil"), 100.0)),
        1.0 => Ok((values, 1.0)),
        other => {
            Err(stream.error(format!("the last number is the cost flag, 0 or 1, not {other}; is a number missing?")))
        }
    }
}

fn read_prodhon(stream: &mut Stream) -> Result<Draft> {
    let is_padded = has_padded_depots(stream);
    let (customers, sites) = (stream.size()?, stream.size()?);
    let mut points = Vec::new();
    for _ in 0..sites {
        points.extend(stream.points(1)?);
        if is_padded && stream.amounts(2, "a number after a depot's x and y")? != [0.0, 0.0] {
            return Err(
                stream.error("a depot's line has two numbers after x and y whose meaning is unknown; remove them")
            );
        }
    }
    if is_padded {
        warn(stream.origin.error("each depot's line has four numbers; the two zeros after x and y are skipped"));
    }
    let customer_points = stream.points(customers)?;
    let vehicle = stream.amount("the vehicle capacity")?;
    let (satellites, customers) = prodhon_amounts(stream, points, customer_points)?;
    let values = network(Role::default(), satellites, customers)
        .with("second_capacity", vehicle)
        .with("second_vehicle_cost", stream.amount("the route cost")?);
    Ok(draft(ROUTING_MODEL, arc_costs(stream, values)?.0))
}

/// The capacities, demands and opening costs that follow the vehicle capacities.
fn prodhon_amounts(stream: &mut Stream, sites: Vec<f64>, customers: Vec<f64>) -> Result<(Role, Role)> {
    let capacities = stream.amounts(sites.len() / 2, "a capacity")?;
    let demands = stream.amounts(customers.len() / 2, "a demand")?;
    let costs = stream.amounts(sites.len() / 2, "an opening cost")?;
    Ok((
        Role { points: sites, amounts: capacities, costs },
        Role { points: customers, amounts: demands, costs: vec![] },
    ))
}

fn read_prodhon_two_levels(stream: &mut Stream) -> Result<Draft> {
    let is_complete = two_level_length(stream, 9) == Some(stream.len());
    let (customers, sites) = (stream.size()?, stream.size()?);
    let depot = Role { points: stream.points(1)?, ..Role::default() };
    let (site_points, customer_points) = (stream.points(sites)?, stream.points(customers)?);
    let vehicles = stream.amounts(2, "a vehicle capacity")?;
    let (satellites, customers) = prodhon_amounts(stream, site_points, customer_points)?;
    let mut values = network(depot, satellites, customers)
        .with("second_capacity", vehicles[0])
        .with("first_capacity", vehicles[1])
        .with("second_vehicle_cost", stream.amount("a route cost")?);
    let mut lacks = None;
    if is_complete {
        values.set("first_vehicle_cost", stream.amount("a route cost")?);
    } else {
        let problem = "one number is missing, presumably the first-level route cost after this one (5000 in the rest of the Prodhon-2E set)";
        lacks = Some(("first_vehicle_cost", stream.error(format!("{problem}; add it, or set `first_vehicle_cost`"))));
    }
    let (values, scale) = arc_costs(stream, values)?;
    Ok(Draft { lacks, ..draft(ROUTING_MODEL, values.with("first_scale", 2.0 * scale)) })
}

/// `count` rows of `id x y` or `x y`, each followed by the numbers that `columns` names.
fn rows(stream: &mut Stream, count: usize, has_id: bool, columns: &[&str]) -> Result<Role> {
    let mut role = Role::default();
    for _ in 0..count {
        stream.skip(usize::from(has_id));
        role.points.extend(stream.points(1)?);
        for &column in columns {
            if column == "a cost" { &mut role.costs } else { &mut role.amounts }.push(stream.amount(column)?);
        }
    }
    Ok(role)
}

fn read_nguyen(stream: &mut Stream) -> Result<Draft> {
    let (sites, customers) = (stream.size()?, stream.size()?);
    let fleet = stream.amounts(4, "a vehicle's capacity or cost")?;
    let depot = rows(stream, 1, false, &[])?;
    let satellites = rows(stream, sites, false, &["a capacity", "a cost"])?;
    let mut values = network(depot, satellites, rows(stream, customers, false, &["a demand"])?);
    ["first_capacity", "second_capacity", "first_vehicle_cost", "second_vehicle_cost"]
        .iter()
        .zip(fleet)
        .for_each(|(key, number)| values.set(key, number));
    Ok(draft(ROUTING_MODEL, values.with("first_scale", 20.0).with("second_scale", 10.0).with("rounding", "ceil")))
}

fn read_sterle(stream: &mut Stream) -> Result<Draft> {
    let (customers, satellites, depots) = (stream.size()?, stream.size()?, stream.size()?);
    let fleet = stream.amounts(4, "a vehicle's capacity or cost")?;
    if stream.amount("the unit cost")? != 0.0 {
        return Err(stream
            .error("the file has a cost per unit of demand, which the model lacks; set it to 0 to solve without it"));
    }
    // The published bounds, which no solver may see.
    stream.skip(2);
    let rounding = ["none", "ceil", "nearest"][stream.take("the rounding code", Range::new(0.0, 2.0))? as usize];
    let factor = stream.amount("the first level's factor")?;
    let customers = rows(stream, customers, true, &["a demand"])?;
    let satellites = rows(stream, satellites, true, &["a cost", "a capacity"])?;
    let mut values = network(rows(stream, depots, true, &["a cost", "a capacity"])?, satellites, customers);
    ["second_capacity", "first_capacity", "second_vehicle_cost", "first_vehicle_cost"]
        .iter()
        .zip(fleet)
        .for_each(|(key, number)| values.set(key, number));
    Ok(draft(ROUTING_MODEL, values.with("first_scale", factor).with("rounding", rounding)))
}
