//! The one place where layouts are told apart. None is preferred: a file is read if exactly one fits it.

use hublab_core::input::{Matrix, Result, Value};

use super::blocks::{Departures, Shape};
use super::fields::SETTLE;
use super::{BARE, KNOWN, Layout, MARKED, Source, Stream};
use crate::{Draft, MAX_NODES};

/// A layout of bare numbers that a file's start allows.
struct Candidate {
    layout: &'static Layout,
    shape: Shape<'static>,
    departures: Departures,
}

/// The layout's name, and what the file holds.
pub fn read(source: &Source<'_>) -> Result<(&'static str, Draft)> {
    if let Some((name, _, read)) = MARKED.iter().find(|(_, bears_mark, _)| bears_mark(source)) {
        return Ok((name, read(source)?));
    }
    let mut stream = Stream::parse(source.text, &source.origin)?;
    if stream.peek(0).is_none() {
        return Err(source.origin.error("is empty; write or copy it again"));
    } else if let Some(claimed) = stream.peek(0).filter(|&first| first > MAX_NODES as f64 && first.fract() == 0.0) {
        let problem = format!("starts by claiming {claimed} nodes, above the limit of {MAX_NODES}");
        return Err(source.origin.error(format!("{problem}; hublab reads {KNOWN}")));
    }
    let candidates = Vec::from_iter(BARE.into_iter().flatten().filter_map(|layout| {
        let shape = Shape { blocks: layout.blocks, counts: (layout.counts)(&stream)? };
        Some(Candidate { layout, shape, departures: shape.departures(&stream) })
    }));
    let (count, wrap) = (stream.len(), stream.wrap_width());
    let keeps_rows = |it: &&Candidate| it.departures == Departures::default();
    // A file whose lines are one layout's rows is no other layout, unless they are too short to show that.
    let nearest = candidates.iter().filter(keeps_rows).min_by_key(|it| it.shape.len().abs_diff(count));
    let is_reflowed = nearest.is_none() || wrap.is_some_and(|width| width <= 2);
    let allows = |it: &&Candidate| match is_reflowed {
        true => wrap.is_some() || !(it.departures.wraps && it.departures.joins),
        false => keeps_rows(it),
    };
    let mut fitting = Vec::from_iter(candidates.iter().filter(|it| it.shape.len() == count).filter(allows));
    let mut attempt = |it: &Candidate| (it.layout.read)(it.shape, stream.rewound(), source.path);
    if is_reflowed || fitting.len() > 1 {
        fitting.retain(|it| attempt(it).is_ok_and(|draft| makes_sense(&draft)));
    }
    let problem = match (&fitting[..], nearest.or(candidates.iter().min_by_key(|it| it.shape.len().abs_diff(count)))) {
        ([only], _) => return Ok((only.layout.name, attempt(only)?)),
        ([one, other, ..], _) => {
            format!("fit both {} and {}; give each row a line of its own, or", one.layout.name, other.layout.name)
        }
        ([], None) => format!("fit no single known layout ({KNOWN});"),
        ([], Some(nearest)) => {
            let (name, due) = (nearest.layout.name, nearest.shape.len());
            let question = match due.cmp(&count) {
                std::cmp::Ordering::Greater => "is the file cut short, or a number missing?",
                std::cmp::Ordering::Less => "is there a number too many?",
                std::cmp::Ordering::Equal => "are its lines or its values out of place?",
            };
            format!("fit no single known layout ({name} would have {due}: {question});")
        }
    };
    Err(source.origin.error(format!("its {count} numbers {problem} {SETTLE}")))
}

/// Whether the values are such as a network has: demands that fit in a vehicle; or a whole count of hubs, a
/// discount, and no distance from a node to itself.
fn makes_sense(draft: &Draft) -> bool {
    let value = |key: &str| draft.values.get(key).map(|entry| &entry.value);
    let number = |key: &str| value(key).and_then(Value::as_number).unwrap_or(1.0);
    let matrix = |key: &str| value(key).and_then(Value::as_matrix);
    let Some(nodes) = matrix("flow").map(Matrix::rows) else {
        let capacity = value("second_capacity").and_then(Value::as_number).unwrap_or(f64::INFINITY);
        return !matches!(value("delivery"), Some(Value::Vector(demands)) if demands.iter().any(|&it| it > capacity));
    };
    let is_hollow = |matrix: &Matrix| (0..nodes).all(|node| matrix[(node, node)] == 0.0);
    // Two points look like a matrix of two nodes.
    let is_disguised = nodes == 2
        && (matrix("coordinates").is_some_and(is_hollow) || matrix("distance").is_some_and(|it| !it.is_symmetric()));
    (1..=nodes).any(|count| count as f64 == number("hubs"))
        && value("discount").is_some() == value("hubs").is_some()
        && 0.0 < number("discount")
        && number("discount") <= number("collection").min(number("distribution")).min(1.0)
        && matrix("distance").is_none_or(is_hollow)
        && !is_disguised
}
