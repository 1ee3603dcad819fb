//! The location-routing layouts that are bare numbers, and the network of depots, satellites and customers in them.

use std::collections::HashSet;
use std::path::Path;

use hublab_core::input::{Key, Kind, Range, Result, Table, Value, format_number};

use super::blocks::Block::{self, Line, List, Loose, Rows};
use super::blocks::Role::{All, Customers, Depots, Satellites};
use super::blocks::{Counts, POINT, SKIP, Shape, each, single};
use super::{Layout, ROUTING_FAMILY, Stream, draft};
use crate::Draft;

pub const ID: Key = Key::new("names", Kind::Vector(Range::ANY), "");
pub const DEMAND: Key = each("delivery");
pub const CAPACITY: Key = each("satellite_capacity");
pub const COST: Key = each("satellite_cost");
/// For each unit carried, which no model has.
const UNIT_COST: Key = single("unit_cost");
const FIRST_CAPACITY: Key = single("first_capacity");
const SECOND_CAPACITY: Key = single("second_capacity");
const FIRST_COST: Key = single("first_vehicle_cost");
const SECOND_COST: Key = single("second_vehicle_cost");
const PADDING: Key = Key { name: "padding", ..POINT };

const SIZES: Block = Loose(&[SKIP, SKIP]);
const POINTS: Block = Rows(All, &[POINT]);
const PADDED_DEPOTS: Block = Rows(Satellites, &[POINT, PADDING]);
const CAPACITIES: Block = List(Satellites, &CAPACITY);
const DEMANDS: Block = List(Customers, &DEMAND);
const COSTS: Block = List(Satellites, &COST);
const ONE_FLEET: Block = Line(&[SECOND_CAPACITY]);
const TWO_FLEETS: Block = Loose(&[SECOND_CAPACITY, FIRST_CAPACITY]);
const CLOSING: Block = Loose(&[SECOND_COST, SKIP]);

pub const LAYOUTS: [Layout; 7] = [
    // Prins, Prodhon and Wolfler Calvo (2006), and their two-level successors.
    Layout {
        name: "Prodhon",
        counts: |stream| customers_first(stream, 0).filter(|_| !has_padded_depots(stream)),
        blocks: &[SIZES, POINTS, ONE_FLEET, CAPACITIES, DEMANDS, COSTS, CLOSING],
        read: prodhon,
    },
    Layout {
        name: "Prodhon",
        counts: |stream| customers_first(stream, 0).filter(|_| has_padded_depots(stream)),
        blocks: &[SIZES, PADDED_DEPOTS, Rows(Customers, &[POINT]), ONE_FLEET, CAPACITIES, DEMANDS, COSTS, CLOSING],
        read: prodhon,
    },
    Layout {
        name: "Prodhon-2E",
        counts: |stream| customers_first(stream, 1).filter(|_| !has_padded_depots(stream)),
        blocks: &[SIZES, POINTS, TWO_FLEETS, CAPACITIES, DEMANDS, COSTS, Loose(&[SECOND_COST, FIRST_COST, SKIP])],
        read: prodhon,
    },
    Layout {
        name: "Prodhon-2E without its first-level route cost",
        counts: |stream| customers_first(stream, 1).filter(|_| !has_padded_depots(stream)),
        blocks: &[SIZES, POINTS, TWO_FLEETS, CAPACITIES, DEMANDS, COSTS, CLOSING],
        read: prodhon,
    },
    // Nguyen, Prins and Prodhon (2012).
    Layout {
        name: "Nguyen",
        counts: |stream| Some(Counts { depots: 1, satellites: stream.count(0)?, customers: stream.count(1)? }),
        blocks: &[
            Line(&[SKIP, SKIP]),
            Loose(&[FIRST_CAPACITY, SECOND_CAPACITY, FIRST_COST, SECOND_COST]),
            Rows(Depots, &[POINT]),
            Rows(Satellites, &[POINT, CAPACITY, COST]),
            Rows(Customers, &[POINT, DEMAND]),
        ],
        read: |shape, stream, _| {
            let values = shape.read(stream)?.with("first_scale", 20.0).with("second_scale", 10.0);
            Ok(network(values.with("rounding", "ceil"), shape.counts))
        },
    },
    // As in Contardo, Hemmelmayr and Crainic (2012).
    Layout {
        name: "Sterle",
        counts: |stream| customers_first(stream, stream.count(2)?),
        blocks: &[
            Line(&[SKIP, SKIP, SKIP, SECOND_CAPACITY, FIRST_CAPACITY, SECOND_COST, FIRST_COST, UNIT_COST]),
            Line(&[SKIP, SKIP, SKIP, single("first_scale")]),
            Rows(Customers, &[ID, POINT, DEMAND]),
            Rows(Satellites, &[ID, POINT, COST, CAPACITY]),
            Rows(Depots, &[ID, POINT, each("depot_cost"), each("depot_capacity")]),
        ],
        read: |shape, stream, _| with_rounding_code(shape, stream, 10),
    },
    // Akca, Berger and Ralphs (2009). A depot's last number counts vehicles, and is no constraint.
    Layout {
        name: "Akca",
        counts: |stream| customers_first(stream, 0),
        blocks: &[
            Line(&[SKIP, SKIP, SECOND_CAPACITY, SECOND_COST, UNIT_COST]),
            Line(&[SKIP, SKIP, SKIP]),
            Rows(Customers, &[ID, POINT, DEMAND]),
            Rows(Satellites, &[ID, POINT, COST, CAPACITY, SKIP]),
        ],
        read: |shape, stream, _| with_rounding_code(shape, stream, 7),
    },
];

fn customers_first(stream: &Stream, depots: usize) -> Option<Counts> {
    Some(Counts { depots, satellites: stream.count(1)?, customers: stream.count(0)? })
}

/// One of Barreto's files has two more numbers on each depot's line.
fn has_padded_depots(stream: &Stream) -> bool {
    stream.line_length(1) == 1 && stream.line_length(2) == 4
}

fn prodhon(shape: Shape<'_>, stream: &mut Stream, _: &Path) -> Result<Draft> {
    let (mut values, mut lacks) = (shape.read(stream)?, Vec::new());
    let padding = values.remove(PADDING.name);
    if let Some(at) = padding.and_then(|own| own.value.as_matrix()?.cells().iter().position(|&cell| cell != 0.0)) {
        let problem = "a depot's line has two numbers after x and y whose meaning is unknown; remove them";
        return Err(stream.error_at(2 + 4 * (at / 2), problem));
    }
    // 0 is for whole hundredths rounded up, and 1 for plain distances.
    let flag = stream.peek(stream.len() - 1).unwrap_or_default();
    if flag == 0.0 {
        values = values.with("second_scale", 100.0).with("rounding", "ceil");
    } else if flag != 1.0 {
        return Err(stream.error(format!("the last number is the cost flag, 0 or 1, not {flag}; is a number missing?")));
    }
    if shape.counts.depots > 0 {
        values.set("first_scale", if flag == 0.0 { 200.0 } else { 2.0 });
        let problem = "one number is missing, presumably the first-level route cost after this one \
            (5000 in the rest of the Prodhon-2E set); add it, or set `first_vehicle_cost`";
        lacks.push((FIRST_COST.name, stream.error_at(stream.len() - 2, problem)));
    }
    Ok(Draft { lacks, ..network(values, shape.counts) })
}

/// The number at `index` says how distances are rounded.
fn with_rounding_code(shape: Shape<'_>, stream: &mut Stream, index: usize) -> Result<Draft> {
    let rounding = match stream.peek(index).unwrap_or_default() {
        0.0 => "none",
        1.0 => "ceil",
        2.0 => "nearest",
        other => return Err(stream.error_at(index, format!("the rounding code is {other}; use 0, 1 or 2"))),
    };
    Ok(network(shape.read(stream)?.with("rounding", rounding), shape.counts))
}

/// Adds each role's nodes. The file's own ids become their names.
pub fn network(mut values: Table, counts: Counts) -> Draft {
    for (key, role) in [("depots", Depots), ("satellites", Satellites), ("customers", Customers)] {
        values.set(key, Value::nodes(counts.nodes(role)));
    }
    if let Some(Value::Vector(ids)) = values.remove(ID.name).map(|entry| entry.value)
        && let Some(names) = names(&ids, counts)
    {
        values.set("names", Value::list(names));
    }
    if values.get(UNIT_COST.name).is_some_and(|cost| cost.value == Value::Number(0.0)) {
        values.remove(UNIT_COST.name);
    }
    draft(ROUTING_FAMILY, values)
}

/// Where each role counts for itself, a letter marks the facilities.
fn names(ids: &[f64], counts: Counts) -> Option<Vec<String>> {
    let site = if counts.depots == 0 { "D" } else { "S" };
    [["", "", ""], ["D", site, ""]].into_iter().find_map(|letters| {
        let roles = [Depots, Satellites, Customers].into_iter().zip(letters);
        let letters = roles.flat_map(|(role, letter)| counts.nodes(role).map(move |_| letter));
        let names = Vec::from_iter(letters.zip(ids).map(|(letter, &id)| format!("{letter}{}", format_number(id))));
        (names.iter().collect::<HashSet<_>>().len() == names.len()).then_some(names)
    })
}
