//! Depots, satellites and customers, as the location-routing layouts list them.

use std::collections::HashSet;

use hublab_core::input::{Matrix, Range, Result, Table, Value, format_number};

use super::Stream;

/// The nodes of one role, in file order.
#[derive(Default)]
pub struct Role {
    /// Empty if the file gives none.
    pub ids: Vec<String>,
    pub points: Vec<f64>,
    /// Capacities, or the customers' demands.
    pub amounts: Vec<f64>,
    pub costs: Vec<f64>,
}

/// What a row holds.
#[derive(Clone, Copy)]
pub enum Column {
    Id,
    /// x and y.
    Point,
    Demand,
    Capacity,
    Cost,
    Unused,
}

impl Role {
    pub fn read(stream: &mut Stream, rows: usize, columns: &[Column]) -> Result<Self> {
        let mut role = Self::default();
        for column in (0..rows).flat_map(|_| columns) {
            match column {
                Column::Id => role.ids.push(format_number(stream.take("an id", Range::ANY)?)),
                Column::Point => role.points.extend(stream.points(1)?),
                Column::Demand => role.amounts.push(stream.amount("a demand")?),
                Column::Capacity => role.amounts.push(stream.amount("a capacity")?),
                Column::Cost => role.costs.push(stream.amount("a cost")?),
                Column::Unused => stream.skip(1),
            }
        }
        Ok(role)
    }
}

/// The code for how distances are rounded, as the `rounding` key names it.
pub fn rounding(stream: &mut Stream) -> Result<&'static str> {
    match stream.amount("the rounding code")? {
        0.0 => Ok("none"),
        1.0 => Ok("ceil"),
        2.0 => Ok("nearest"),
        other => Err(stream.error(format!("the rounding code is {other}; use 0, 1 or 2"))),
    }
}

/// The values with a file's cost for each unit carried, which no model has, unless it is zero.
pub fn with_unit_cost(values: Table, cost: f64) -> Table {
    if cost == 0.0 { values } else { values.with("unit_cost", cost) }
}

/// The file's ids in the network's order. Where each role counts for itself, a letter marks the facilities.
fn names(depots: &Role, satellites: &Role, customers: &Role) -> Option<Vec<String>> {
    let site = if depots.ids.is_empty() { "D" } else { "S" };
    [["", "", ""], ["D", site, ""]].into_iter().find_map(|letters| {
        let roles = [depots, satellites, customers].into_iter().zip(letters);
        let names: Vec<String> =
            roles.flat_map(|(role, letter)| role.ids.iter().map(move |id| format!("{letter}{id}"))).collect();
        (!names.is_empty() && names.iter().collect::<HashSet<_>>().len() == names.len()).then_some(names)
    })
}

/// Numbers the depots first, then the satellites, then the customers. The file's own ids become their names.
pub fn network(depots: Role, satellites: Role, customers: Role) -> Table {
    let names = names(&depots, &satellites, &customers);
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
    if let Some(names) = names {
        values.set("names", Value::list(names));
    }
    values
}
