//! Bare numbers in the order that a user's `fields` states. The keys' shapes give the counts.

use std::slice::from_ref;

use hublab_core::input::{Entry, Key, Kind, Result, Table, Value, suggestion, validate_value};

use super::Stream;
use super::blocks::{Block, Counts, Role, Shape, is_single, single};
use crate::MAX_NODES;

pub const SETTLE: &str = r#"state the order of its numbers, as in --set 'fields=["nodes", "flow", "distance"]'"#;
const NODES: Key = single("nodes");

/// `None` if numbers cannot fill the key.
fn block(key: &Key) -> Option<Block<'_>> {
    match key.kind {
        Kind::Vector(_) | Kind::WeightedVector(_) => Some(Block::List(Role::All, key)),
        Kind::Matrix(_) | Kind::Distances | Kind::Flows | Kind::Points => Some(Block::Rows(Role::All, from_ref(key))),
        _ => is_single(key).then_some(Block::Loose(from_ref(key))),
    }
}

/// The `stated` fields are among a model's `keys`.
pub fn read_fields(numbers: &Stream, stated: &Entry, keys: &[Key]) -> Result<Table> {
    let known = Vec::from_iter(keys.iter().filter(|key| block(key).is_some()).chain([&NODES]));
    let Value::List(names) = validate_value(&Key::new("fields", Kind::Texts, ""), stated)? else {
        return Ok(Table::new());
    };
    let mut fields: Vec<Key> = Vec::new();
    for name in names.iter().map(|name| name.value.plain()) {
        let Some(key) = known.iter().find(|key| key.name == name) else {
            let remedy = suggestion(&name, known.iter().map(|key| key.name));
            return Err(stated.origin.error(format!("`{name}` is no key that numbers can fill; {remedy}")));
        };
        if fields.iter().any(|earlier| earlier.name == name) {
            return Err(stated.origin.error(format!("`fields` lists `{name}` twice; remove one")));
        }
        fields.push(**key);
    }
    let blocks = Vec::from_iter(fields.iter().filter_map(block));
    let shape = |fields: usize, nodes| Shape { blocks: &blocks[..fields], counts: Counts::plain(nodes) };
    let (whole, count_at) = (|nodes| shape(fields.len(), nodes), fields.iter().position(|key| key.name == NODES.name));
    let Some(nodes) = (1..=MAX_NODES).find(|&nodes| whole(nodes).len() == numbers.len()) else {
        let claimed = numbers.count(0).filter(|_| count_at == Some(0));
        let due = claimed.map(|nodes| format!(", which are {} for {nodes} nodes", whole(nodes).len()));
        let problem = format!("its {} numbers do not fit `fields`{}", numbers.len(), due.unwrap_or_default());
        return Err(numbers.origin.error(format!("{problem}; is a key or a number missing?")));
    };
    if let Some(at) = count_at.map(|field| shape(field, nodes).len())
        && let Some(claimed) = numbers.peek(at).filter(|&claimed| claimed != nodes as f64)
    {
        return Err(numbers.error_at(at, format!("`nodes` is {claimed}, but the count of numbers is that of {nodes}")));
    }
    Ok(whole(nodes).read(&mut numbers.clone())?.filtered(|key| key != NODES.name).placed_at(&numbers.origin))
}
