//! The layout of Nguyen, Prins and Prodhon (2012): m n; the fleet; the depot; m satellites; n customers.

use std::path::Path;

use hublab_core::input::Result;

use super::roles::Column::{Capacity, Cost, Demand, Point};
use super::roles::{Role, network};
use super::shape::Block::{Loose, Rows};
use super::{Form, Layout, ROUTING_FAMILY, Shape, Stream, draft};
use crate::Draft;

pub const LAYOUT: Layout = Layout {
    name: "Nguyen",
    form: Form::Numbers {
        shape: |s| Some(Shape(vec![Rows(1, 2), Loose(4), Rows(1, 2), Rows(s.count(0)?, 4), Rows(s.count(1)?, 3)])),
        read,
    },
};

fn read(stream: &mut Stream, _: &Path) -> Result<Draft> {
    let (sites, customers) = (stream.size()?, stream.size()?);
    let fleet = stream.amounts(4, "a vehicle's capacity or cost")?;
    let depot = Role::read(stream, 1, &[Point])?;
    let satellites = Role::read(stream, sites, &[Point, Capacity, Cost])?;
    let mut values = network(depot, satellites, Role::read(stream, customers, &[Point, Demand])?);
    ["first_capacity", "second_capacity", "first_vehicle_cost", "second_vehicle_cost"]
        .iter()
        .zip(fleet)
        .for_each(|(key, number)| values.set(key, number));
    Ok(draft(ROUTING_FAMILY, values.with("first_scale", 20.0).with("second_scale", 10.0).with("rounding", "ceil")))
}
