//! The layout of Akca, Berger and Ralphs (2009): two header lines; n customers; m depots.

use std::path::Path;

use hublab_core::input::Result;

use super::roles::Column::{Capacity, Cost, Demand, Id, Point, Unused};
use super::roles::{Role, network, rounding, with_unit_cost};
use super::shape::Block::Rows;
use super::{Form, Layout, ROUTING_FAMILY, Shape, Stream, draft};
use crate::Draft;

pub const LAYOUT: Layout = Layout {
    name: "Akca",
    form: Form::Numbers {
        shape: |s| Some(Shape(vec![Rows(1, 5), Rows(1, 3), Rows(s.count(0)?, 4), Rows(s.count(1)?, 6)])),
        read,
    },
};

fn read(stream: &mut Stream, _: &Path) -> Result<Draft> {
    let (customers, depots) = (stream.size()?, stream.size()?);
    let (capacity, route_cost) = (stream.amount("the vehicle capacity")?, stream.amount("the route cost")?);
    let unit_cost = stream.amount("the unit cost")?;
    // The published bounds, which no solver may see.
    stream.skip(2);
    let rounding = rounding(stream)?;
    let customers = Role::read(stream, customers, &[Id, Point, Demand])?;
    // A depot's last number counts vehicles, and is no constraint.
    let depots = Role::read(stream, depots, &[Id, Point, Cost, Capacity, Unused])?;
    let values = network(Role::default(), depots, customers)
        .with("second_capacity", capacity)
        .with("second_vehicle_cost", route_cost)
        .with("rounding", rounding);
    Ok(draft(ROUTING_FAMILY, with_unit_cost(values, unit_cost)))
}
