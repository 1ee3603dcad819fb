//! Keys that several models share.

use crate::input::{Key, Kind, Range, Result};
use crate::instance::Instance;

pub const AMOUNT: Kind = Kind::Number(Range::NON_NEGATIVE);
pub const COUNT: Kind = Kind::Integer(Range::new(1.0, 1e6));
pub const COSTS: Kind = Kind::Vector(Range::NON_NEGATIVE);
pub const LIMITS: Kind = Kind::Vector(Range::LIMIT);

pub const FLOW: Key = Key::new("flow", Kind::Flows, "from the row's node to the column's");
pub const ANY_HUBS: Key = Key::new("hubs", Kind::CountOrAny, "how many hubs open").or_text("any");
pub const COLLECTION: Key = Key::new("collection", AMOUNT, "multiplies the cost from a node to its hub").or(1.0);
pub const DISCOUNT: Key = Key::new("discount", AMOUNT, "multiplies the cost between hubs").or(1.0);
pub const DISTRIBUTION: Key = Key::new("distribution", AMOUNT, "multiplies the cost from a hub to a node").or(1.0);

/// The count under `key`, which may not exceed the `available` sites; `None` for "any".
pub fn count_among(instance: &Instance, key: &str, available: usize, sites: &str) -> Result<Option<usize>> {
    match instance.optional_count(key) {
        Some(count) if count > available => {
            Err(instance.error(key, format!("`{key}` is {count}, but there are only {available} {sites}; lower it")))
        }
        count => Ok(count),
    }
}
