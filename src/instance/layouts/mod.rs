//! Instance files in every known layout, told apart by their content.

mod hub;
mod routing;
mod stream;
mod tsplib;
mod workbook;

use std::path::Path;
use std::sync::LazyLock;

use regex::Regex;

use super::{Draft, MAX_NODES, sheet};
use crate::input::{Origin, Result, Table, parse_toml, text};
use stream::Stream;

pub use tsplib::solution_routes;

const HUB_MODEL: &str = "green-hub";
const ROUTING_MODEL: &str = "two-echelon";
const KNOWN: &str = "native TOML, AP, CAB, a network workbook, Prodhon, Prodhon-2E, Nguyen, Sterle and TSPLIB";

/// A layout of bare numbers, known by how many its header promises.
struct Layout {
    name: &'static str,
    /// The numbers on its first line, which only settles a tie.
    first_line: usize,
    /// The count of numbers that the file must have, if its start fits this layout.
    length: fn(&Stream) -> Option<usize>,
    read: fn(&mut Stream) -> Result<Draft>,
}

fn draft(model: &'static str, values: Table) -> Draft {
    Draft { values, layout_model: Some(model), lacks: None }
}

pub fn read(path: &Path) -> Result<Draft> {
    static ASSIGNMENT: LazyLock<Regex> =
        LazyLock::new(|| Regex::new(r#"(?m-u)^\s*[\w."'-]+\s*="#).expect("a valid pattern"));
    let origin = Origin::file(path);
    let bytes = text::read_bytes(path)?;
    let mut draft = if sheet::is_workbook(&bytes) {
        workbook::read(path, bytes)?
    } else {
        let text = text::decode(path, &bytes, None)?;
        drop(bytes);
        if tsplib::is_tsplib(&text) {
            tsplib::read(&text, &origin)?
        } else if ASSIGNMENT.is_match(&text) {
            Draft { values: parse_toml(&text, &origin)?, ..Draft::default() }
        } else {
            read_numbers(&text::ascii_digits(&text), &origin)?
        }
    };
    draft.values = draft.values.placed_at(&origin);
    Ok(draft)
}

fn read_numbers(text: &str, origin: &Origin) -> Result<Draft> {
    if let Some(draft) = hub::read_listing(text, origin)? {
        return Ok(draft);
    }
    let mut stream = Stream::parse(text, origin)?;
    if let Some(claimed) = stream.peek(0).filter(|&first| first > MAX_NODES as f64 && first.fract() == 0.0) {
        return Err(origin.error(format!(
            "starts by claiming {claimed} nodes, above the limit of {MAX_NODES}; hublab reads {KNOWN}"
        )));
    }
    let layouts = || hub::LAYOUTS.iter().chain(routing::LAYOUTS);
    let mut fitting: Vec<&Layout> = layouts().filter(|layout| (layout.length)(&stream) == Some(stream.len())).collect();
    if fitting.len() > 1 {
        fitting.retain(|layout| layout.first_line == stream.line_length(0));
    }
    if let [layout] = fitting.as_slice() {
        return (layout.read)(&mut stream);
    }
    let lengths = layouts().filter_map(|layout| Some(((layout.length)(&stream)?, layout.name)));
    let nearest = lengths.min_by_key(|(length, _)| length.abs_diff(stream.len()));
    let hint = nearest
        .map(|(length, name)| format!(" ({name} would have {length}: is the file cut short, or a number missing?)"));
    Err(origin.error(format!(
        "its {} numbers fit no single known layout{}; hublab reads {KNOWN}",
        stream.len(),
        hint.unwrap_or_default()
    )))
}
