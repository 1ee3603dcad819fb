//! The layouts of hub networks: AP (Ernst and Krishnamoorthy 1996) and CAB (O'Kelly 1987).

use std::path::Path;

use hublab_core::input::{Key, Kind, Result};

use super::blocks::Block::{self, List, Loose, Pairs, Rows};
use super::blocks::Role::All;
use super::blocks::{Counts, POINT, SKIP, Shape, each, single};
use super::fields::SETTLE;
use super::{HUB_FAMILY, Layout, Reader, Stream, draft};
use crate::Draft;

const FLOW: Key = Key::new("flow", Kind::Flows, "");
const DISTANCE: Key = Key::new("distance", Kind::Distances, "");

const SIZE: Block = Loose(&[SKIP]);
const HEADER: Block = Loose(&[SKIP, single("hubs"), single("discount"), single("collection"), single("distribution")]);
const FACTORS: Block = Loose(&[single("hubs"), single("collection"), single("discount"), single("distribution")]);
const POINTS: Block = Rows(All, &[POINT]);
pub const FLOWS: Block = Rows(All, &[FLOW]);
pub const DISTANCES: Block = Rows(All, &[DISTANCE]);
const COSTS: Block = List(All, &each("hub_cost"));
pub const CAPACITIES: Block = List(All, &each("hub_capacity"));

pub const LAYOUTS: [Layout; 7] = [
    layout("AP", &[SIZE, POINTS, FLOWS, FACTORS], read),
    layout("AP with costs", &[SIZE, POINTS, FLOWS, FACTORS, COSTS], read),
    layout("AP with costs and capacities", &[SIZE, POINTS, FLOWS, FACTORS, COSTS, CAPACITIES], read),
    layout("AP with its factors first", &[HEADER, POINTS, FLOWS], read_headed),
    layout("CAB", &[SIZE, FLOWS, DISTANCES], read),
    layout("CAB with its factors first", &[HEADER, FLOWS, DISTANCES], read_headed),
    layout("CAB in pairs", &[SIZE, Pairs(&[FLOW, DISTANCE])], read),
];

const fn layout(name: &'static str, blocks: &'static [Block<'static>], read: Reader) -> Layout {
    Layout { name, counts: |stream| stream.count(0).map(Counts::plain), blocks, read }
}

fn read(shape: Shape<'_>, stream: &mut Stream, _: &Path) -> Result<Draft> {
    let values = shape.read(stream)?;
    // A row of flows too many has as many numbers as the hub costs.
    let discount = values.get("hub_cost").and_then(|_| values.get("discount")?.value.as_number());
    if discount.is_some_and(|discount| discount == 0.0 || discount > 1.0) {
        return Err(stream.origin.error(format!("no discount follows the flows; remove a row too many, or {SETTLE}")));
    }
    Ok(draft(HUB_FAMILY, values))
}

/// Some copies put collection before the discount, which is the smallest factor.
fn read_headed(shape: Shape<'_>, stream: &mut Stream, _: &Path) -> Result<Draft> {
    let (values, [first, second, last]) = (shape.read(stream)?, [2, 3, 4].map(|at| stream.peek(at).unwrap_or(0.0)));
    if first.min(second).min(last) > 1.0 {
        return Err(stream.error_at(2, format!("none of the three factors is a discount; {SETTLE}")));
    }
    let mut draft = draft(HUB_FAMILY, values.with("discount", first.min(second)).with("collection", first.max(second)));
    for key in ["collection", "discount", "distribution"].into_iter().filter(|_| last < first.min(second)) {
        let doubt = "cannot tell which factor is which, as the last is the smallest and so no distribution factor; \
            set `discount`, `collection` and `distribution`";
        draft.values.remove(key);
        draft.lacks.push((key, stream.error_at(4, doubt)));
    }
    Ok(draft)
}
