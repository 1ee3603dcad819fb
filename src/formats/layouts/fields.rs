//! Bare numbers in the order of some keys, whose shapes give the counts.

use hublab_core::input::{Entry, Key, Kind, Matrix, Range, Result, Table, Value, suggestion, validate_value};

use super::Stream;
use super::shape::{Block, Shape};
use crate::MAX_NODES;

pub const SETTLE: &str = r#"state the order of its numbers, as in --set 'fields=["nodes", "flow", "distance"]'"#;

pub const NODES: Key = Key::new("nodes", Kind::Number(Range::NON_NEGATIVE), "");

fn is_single(key: &Key) -> bool {
    matches!(key.kind, Kind::Number(_) | Kind::Integer(_) | Kind::CountOrAny | Kind::Node)
}

fn is_array(key: &Key) -> bool {
    matches!(
        key.kind,
        Kind::Vector(_) | Kind::WeightedVector(_) | Kind::Matrix(_) | Kind::Distances | Kind::Flows | Kind::Points
    )
}

/// Single numbers that follow each other may share a line.
pub fn shape(fields: &[Key], nodes: usize) -> Shape {
    let block = |run: &[Key]| match run[0].kind.width(nodes) {
        _ if is_single(&run[0]) => Block::Loose(run.len()),
        1 => Block::Loose(nodes),
        width => Block::Rows(nodes, width),
    };
    Shape(fields.chunk_by(|a, b| is_single(a) && is_single(b)).map(block).collect())
}

pub fn read(stream: &mut Stream, fields: &[Key], nodes: usize) -> Result<Table> {
    let mut values = Table::new();
    for key in fields {
        let (what, width) = (format!("a number of `{}`", key.name), key.kind.width(nodes));
        let count = if is_single(key) { 1 } else { nodes * width };
        let cells = (0..count).map(|_| stream.take(&what, key.kind.range())).collect::<Result<Vec<_>>>()?;
        match key.kind {
            _ if key.name == NODES.name && cells[0] == nodes as f64 => {}
            _ if key.name == NODES.name => {
                return Err(
                    stream.error(format!("`nodes` is {}, but the count of numbers is that of {nodes}", cells[0]))
                );
            }
            _ if is_single(key) => values.set(key.name, cells[0]),
            Kind::Vector(_) | Kind::WeightedVector(_) => values.set(key.name, cells),
            _ => values.set(key.name, Matrix::from_cells(width, cells)),
        }
    }
    Ok(values)
}

/// By the order that a user's `fields` states, among a model's `keys`.
pub fn read_fields(numbers: &Stream, stated: &Entry, keys: &[Key]) -> Result<Table> {
    let known = Vec::from_iter(keys.iter().filter(|key| is_single(key) || is_array(key)).chain([&NODES]));
    let Value::List(names) = validate_value(&Key::new("fields", Kind::Texts, ""), stated)? else {
        return Ok(Table::new());
    };
    let mut fields: Vec<Key> = Vec::new();
    for name in names.iter().map(|name| name.value.plain()) {
        let remedy = || suggestion(&name, known.iter().map(|key| key.name));
        let key = known.iter().find(|key| key.name == name);
        let key =
            key.ok_or_else(|| stated.origin.error(format!("`{name}` is no key that numbers can fill; {}", remedy())))?;
        if fields.iter().any(|earlier| earlier.name == name) {
            return Err(stated.origin.error(format!("`fields` lists `{name}` twice; remove one")));
        }
        fields.push(**key);
    }
    let Some(nodes) = (1..=MAX_NODES).find(|&nodes| shape(&fields, nodes).len() == numbers.len()) else {
        let claimed = numbers.count(0).filter(|_| fields.first().is_some_and(|key| key.name == NODES.name));
        let due = claimed.map(|nodes| format!(", which are {} for {nodes} nodes", shape(&fields, nodes).len()));
        let problem = format!("its {} numbers do not fit `fields`{}", numbers.len(), due.unwrap_or_default());
        return Err(numbers.origin.error(format!("{problem}; is a key or a number missing?")));
    };
    Ok(read(&mut numbers.clone(), &fields, nodes)?.placed_at(&numbers.origin))
}
