//! The layouts of Prins, Prodhon and Wolfler Calvo (2006), and of their two-level successors.

use std::path::Path;

use hublab_core::input::{Result, Table};

use super::roles::{Role, network};
use super::shape::Block::{Loose, Rows};
use super::{Form, Layout, ROUTING_FAMILY, Shape, Stream, draft};
use crate::Draft;

pub const ONE_LEVEL: Layout =
    Layout { name: "Prodhon", form: Form::Numbers { shape: one_level_shape, read: read_one_level } };
pub const TWO_LEVELS: Layout =
    Layout { name: "Prodhon-2E", form: Form::Numbers { shape: |s| two_level_shape(s, 3), read: read_two_levels } };
pub const TWO_LEVELS_SHORT: Layout = Layout {
    name: "Prodhon-2E without its first-level route cost",
    form: Form::Numbers { shape: |s| two_level_shape(s, 2), read: read_two_levels },
};

/// One of Barreto's files has two more numbers on each depot's line.
fn has_padded_depots(stream: &Stream) -> bool {
    stream.line_length(1) == 1 && stream.line_length(2) == 4
}

fn one_level_shape(stream: &Stream) -> Option<Shape> {
    let (n, m) = (stream.count(0)?, stream.count(1)?);
    let depots = Rows(m, if has_padded_depots(stream) { 4 } else { 2 });
    Some(Shape(vec![Loose(2), depots, Rows(n, 2), Rows(1, 1), Loose(m), Loose(n), Loose(m), Loose(2)]))
}

/// With so many `closing` numbers.
fn two_level_shape(stream: &Stream, closing: usize) -> Option<Shape> {
    let (n, m) = (stream.count(0)?, stream.count(1)?);
    let blocks = vec![Loose(2), Rows(1 + m + n, 2), Loose(2), Loose(m), Loose(n), Loose(m), Loose(closing)];
    (!has_padded_depots(stream)).then_some(Shape(blocks))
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

fn read_one_level(stream: &mut Stream, _: &Path) -> Result<Draft> {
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
    let customer_points = stream.points(customers)?;
    let vehicle = stream.amount("the vehicle capacity")?;
    let (satellites, customers) = amounts(stream, points, customer_points)?;
    let values = network(Role::default(), satellites, customers)
        .with("second_capacity", vehicle)
        .with("second_vehicle_cost", stream.amount("the route cost")?);
    Ok(draft(ROUTING_FAMILY, arc_costs(stream, values)?.0))
}

/// The capacities, demands and opening costs that follow the vehicle capacities.
fn amounts(stream: &mut Stream, sites: Vec<f64>, customers: Vec<f64>) -> Result<(Role, Role)> {
    let capacities = stream.amounts(sites.len() / 2, "a capacity")?;
    let demands = stream.amounts(customers.len() / 2, "a demand")?;
    let costs = stream.amounts(sites.len() / 2, "an opening cost")?;
    Ok((
        Role { points: sites, amounts: capacities, costs, ..Role::default() },
        Role { points: customers, amounts: demands, ..Role::default() },
    ))
}

fn read_two_levels(stream: &mut Stream, _: &Path) -> Result<Draft> {
    let is_complete = two_level_shape(stream, 3).is_some_and(|shape| shape.len() == stream.len());
    let (customers, sites) = (stream.size()?, stream.size()?);
    let depot = Role { points: stream.points(1)?, ..Role::default() };
    let (site_points, customer_points) = (stream.points(sites)?, stream.points(customers)?);
    let vehicles = stream.amounts(2, "a vehicle capacity")?;
    let (satellites, customers) = amounts(stream, site_points, customer_points)?;
    let mut values = network(depot, satellites, customers)
        .with("second_capacity", vehicles[0])
        .with("first_capacity", vehicles[1])
        .with("second_vehicle_cost", stream.amount("a route cost")?);
    let mut lacks = Vec::new();
    if is_complete {
        values.set("first_vehicle_cost", stream.amount("a route cost")?);
    } else {
        let problem = "one number is missing, presumably the first-level route cost after this one (5000 in the rest of the Prodhon-2E set)";
        lacks.push(("first_vehicle_cost", stream.error(format!("{problem}; add it, or set `first_vehicle_cost`"))));
    }
    let (values, scale) = arc_costs(stream, values)?;
    Ok(Draft { lacks, ..draft(ROUTING_FAMILY, values.with("first_scale", 2.0 * scale)) })
}
