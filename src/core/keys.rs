//! Keys that several models share.

use crate::input::{Key, Kind, Range, Result};
use crate::instance::Instance;

pub const AMOUNT: Kind = Kind::Number(Range::NON_NEGATIVE);
pub const LIMIT: Kind = Kind::Number(Range::LIMIT);
pub const COUNT: Kind = Kind::Integer(Range::new(1.0, 1e6));
/// A number of at least zero for each node.
pub const COSTS: Kind = Kind::Vector(Range::NON_NEGATIVE);
pub const LIMITS: Kind = Kind::Vector(Range::LIMIT);
pub const MATRIX: Kind = Kind::Matrix(Range::NON_NEGATIVE);

pub const FLOW: Key = Key::of(Kind::Flows, "from the row's node to the column's");
pub const ANY_HUBS: Key = Key::of(Kind::CountOrAny, "how many hubs open").or_text("any");
pub const HUB_COST: Key = Key::of(COSTS, "paid at each hub").or(0.0);
pub const COLLECTION: Key = Key::of(AMOUNT, "multiplies the cost from a node to its hub").or(1.0);
pub const DISCOUNT: Key = Key::of(AMOUNT, "multiplies the cost between hubs").or(1.0);
pub const DISTRIBUTION: Key = Key::of(AMOUNT, "multiplies the cost from a hub to a node").or(1.0);
pub const CANDIDATES: Key = Key::of(Kind::Nodes, "where hubs may open; all nodes if absent");
pub const ROUTE_LENGTH: Key =
    Key::of(LIMIT, "the most that one route to customers may travel, in the unit of `distance`");
pub const SERVICE_TIME: Key = Key::of(COSTS, "what a stop at each customer adds to its route's length, at no cost");

/// The `count` under `key` may not exceed the `available` sites.
pub fn check_count(instance: &Instance, key: &str, count: Option<usize>, available: usize, sites: &str) -> Result<()> {
    count.filter(|&count| count > available).map_or(Ok(()), |count| {
        Err(instance.error(key, format!("`{key}` is {count}, but there are only {available} {sites}; lower it")))
    })
}
