//! Sterle's layout, as in Contardo, Hemmelmayr and Crainic (2012): two header lines; customers; satellites; depots.

use std::path::Path;

use hublab_core::input::Result;

use super::roles::Column::{Capacity, Cost, Demand, Id, Point};
use super::roles::{Role, network, rounding, with_unit_cost};
use super::shape::Block::Rows;
use super::{Form, Layout, ROUTING_FAMILY, Shape, Stream, draft};
use crate::Draft;

pub const LAYOUT: Layout = Layout {
    name: "Sterle",
    form: Form::Numbers {
        shape: |s| Some(Shape(vec![Rows(1, 8), Rows(1, 4), Rows(s.count(0)?, 4), Rows(s.count(1)? + s.count(2)?, 5)])),
        read,
    },
};

fn read(stream: &mut Stream, _: &Path) -> Result<Draft> {
    let (customers, satellites, depots) = (stream.size()?, stream.size()?, stream.size()?);
    let fleet = stream.amounts(4, "a vehicle's capacity or cost")?;
    let unit_cost = stream.amount("the unit cost")?;
    // The published bounds, which no solver may see.
    stream.skip(2);
    let (rounding, factor) = (rounding(stream)?, stream.amount("the first level's factor")?);
    let customers = Role::read(stream, customers, &[Id, Point, Demand])?;
    let satellites = Role::read(stream, satellites, &[Id, Point, Cost, Capacity])?;
    let mut values = network(Role::read(stream, depots, &[Id, Point, Cost, Capacity])?, satellites, customers);
    ["second_capacity", "first_capacity", "second_vehicle_cost", "first_vehicle_cost"]
        .iter()
        .zip(fleet)
        .for_each(|(key, number)| values.set(key, number));
    Ok(draft(ROUTING_FAMILY, with_unit_cost(values, unit_cost).with("first_scale", factor).with("rounding", rounding)))
}
