//! The layouts of hub networks: AP (Ernst and Krishnamoorthy 1996) and CAB (O'Kelly 1987).

use hublab_core::input::{Key, Kind, Matrix, Range, Result, Table};

use super::fields::{self, NODES, SETTLE};
use super::shape::Block::Rows;
use super::{Form, HUB_FAMILY, Layout, Shape, Stream, draft};
use crate::Draft;

const fn number(name: &'static str) -> Key {
    Key { name, ..NODES }
}

const HUBS: Key = number("hubs");
const COLLECTION: Key = number("collection");
const DISCOUNT: Key = number("discount");
const DISTRIBUTION: Key = number("distribution");
const POINTS: Key = Key::new("coordinates", Kind::Points, "");
pub const FLOW: Key = Key::new("flow", Kind::Flows, "");
pub const DISTANCE: Key = Key::new("distance", Kind::Distances, "");
const COSTS: Key = Key::new("hub_cost", Kind::Vector(Range::NON_NEGATIVE), "");
pub const CAPACITIES: Key = Key { name: "hub_capacity", ..COSTS };

macro_rules! layout {
    ($name:literal, $read:ident, $($field:ident)*) => {
        Layout {
            name: $name,
            form: Form::Numbers {
                shape: |stream| Some(fields::shape(&[NODES, $($field),*], stream.count(0)?)),
                read: |stream, _| $read(stream, &[NODES, $($field),*]),
            },
        }
    };
}

pub const LAYOUTS: [Layout; 7] = [
    layout!("AP", read, POINTS FLOW HUBS COLLECTION DISCOUNT DISTRIBUTION),
    layout!("AP with costs", read, POINTS FLOW HUBS COLLECTION DISCOUNT DISTRIBUTION COSTS),
    layout!("AP with costs and capacities", read, POINTS FLOW HUBS COLLECTION DISCOUNT DISTRIBUTION COSTS CAPACITIES),
    layout!("AP with its factors first", read_headed, HUBS DISCOUNT COLLECTION DISTRIBUTION POINTS FLOW),
    layout!("CAB", read, FLOW DISTANCE),
    layout!("CAB with its factors first", read_headed, HUBS DISCOUNT COLLECTION DISTRIBUTION FLOW DISTANCE),
    Layout {
        name: "CAB in pairs",
        form: Form::Numbers {
            shape: |s| s.count(0).map(|n| Shape(vec![Rows(1, 1), Rows(n * n, 2)])),
            read: |s, _| read_pairs(s),
        },
    },
];

fn read(stream: &mut Stream, fields: &[Key]) -> Result<Draft> {
    let nodes = stream.count(0).unwrap_or(0);
    let values = fields::read(stream, fields, nodes)?;
    // A row of flows too many has as many numbers as the hub costs.
    let discount = values.get(COSTS.name).and_then(|_| values.get(DISCOUNT.name)?.value.as_number());
    if discount.is_some_and(|discount| discount == 0.0 || discount > 1.0) {
        return Err(stream.origin.error(format!("no discount follows the flows; remove a row too many, or {SETTLE}")));
    }
    Ok(draft(HUB_FAMILY, values))
}

/// Some copies put collection before the discount, which is the smallest factor.
fn read_headed(stream: &mut Stream, fields: &[Key]) -> Result<Draft> {
    let (mut draft, [first, second, last]) =
        (read(stream, fields)?, [2, 3, 4].map(|at| stream.peek(at).unwrap_or(0.0)));
    if first.min(second).min(last) > 1.0 {
        return Err(stream.error_at(2, format!("none of the three factors is a discount; {SETTLE}")));
    }
    draft.values = draft.values.with("discount", first.min(second)).with("collection", first.max(second));
    for key in ["collection", "discount", "distribution"].into_iter().filter(|_| last < first.min(second)) {
        let doubt = "cannot tell which factor is which, as the last is the smallest and so no distribution factor";
        draft.values.remove(key);
        draft
            .lacks
            .push((key, stream.error_at(4, format!("{doubt}; set `discount`, `collection` and `distribution`"))));
    }
    Ok(draft)
}

/// A line of flow and distance for each pair.
fn read_pairs(stream: &mut Stream) -> Result<Draft> {
    let nodes = stream.size()?;
    let cells = stream.amounts(2 * nodes * nodes, "a flow or a distance")?;
    let [flow, distance] = [0, 1].map(|part| Matrix::square(nodes, |i, j| cells[2 * (i * nodes + j) + part]));
    Ok(draft(HUB_FAMILY, Table::new().with("flow", flow).with("distance", distance)))
}
