//! Instance files in every known layout, told apart by their content.

mod barreto;
mod blocks;
mod cab_listing;
mod fields;
mod hlp;
mod hubs;
mod location_routing;
mod recognise;
mod schneider;
mod stream;
#[cfg(test)]
mod tests;
mod tsplib;
mod workbook;

use std::path::Path;
use std::sync::LazyLock;

use encoding_rs::Encoding;
use hublab_core::input::{Origin, Result, Table, parse_toml};
use regex::Regex;

use super::file::{self, decode};
use super::{Draft, milp, sheet};
use blocks::{Block, Counts, Shape};

pub use fields::read_fields;
pub use stream::Stream;
pub use tsplib::solution_routes;

const HUB_FAMILY: &str = "hub";
const ROUTING_FAMILY: &str = "routing";
const KNOWN: &str = "native TOML, MPS, LP, SMPS, AP, CAB, .hlp, a network workbook, Prodhon, Prodhon-2E, Nguyen, Sterle, Akca, \
    Barreto's pairs, Schneider's JSON and TSPLIB";

/// A layout that is known by its words: its name, whether a file bears its mark, and its reader.
type Marked = (&'static str, fn(&Source<'_>) -> bool, fn(&Source<'_>) -> Result<Draft>);

/// The first whose mark a file bears reads it.
const MARKED: [Marked; 6] = [
    ("MPS or LP", |it| milp::bears_mark(it.path, it.text), |it| milp::instance(it.path, it.text)),
    ("Schneider's JSON", |it| it.text.trim_start().starts_with('{'), schneider::read),
    ("TSPLIB", tsplib::bears_mark, tsplib::read),
    ("native TOML", has_assignment, |it| Ok(Draft { values: parse_toml(it.text, &it.origin)?, ..Draft::default() })),
    (".hlp", hlp::bears_mark, hlp::read),
    ("OR-Library's CAB", cab_listing::bears_mark, cab_listing::read),
];

/// A file with no mark is judged against all of these at once.
const BARE: [&[Layout]; 3] = [&location_routing::LAYOUTS, &barreto::LAYOUTS, &hubs::LAYOUTS];

/// A layout of bare numbers, known by the shape that its start promises.
struct Layout {
    name: &'static str,
    /// `None` if the start does not fit.
    counts: fn(&Stream) -> Option<Counts>,
    blocks: &'static [Block<'static>],
    read: Reader,
}

type Reader = fn(Shape<'_>, &mut Stream, &Path) -> Result<Draft>;

fn has_assignment(source: &Source<'_>) -> bool {
    static ASSIGNMENT: LazyLock<Regex> =
        LazyLock::new(|| Regex::new(r#"(?m-u)^\s*[\w."'-]+\s*="#).expect("a valid pattern"));
    ASSIGNMENT.is_match(source.text)
}

/// A text file.
struct Source<'a> {
    path: &'a Path,
    text: &'a str,
    origin: Origin,
}

fn draft(family: &'static str, values: Table) -> Draft {
    Draft { values, layout_family: Some(family), ..Draft::default() }
}

/// With `has_fields`, the file is bare numbers whose meaning waits for the model's keys.
pub fn read(path: &Path, encoding: Option<&'static Encoding>, has_fields: bool) -> Result<Draft> {
    let streamed = (encoding.is_none() && !has_fields).then(|| milp::streamed(path)).flatten();
    let mut draft = streamed.map_or_else(|| read_whole(path, encoding, has_fields), |own| Ok(milp::draft(own)))?;
    draft.values = draft.values.placed_at(&Origin::file(path));
    Ok(draft)
}

fn read_whole(path: &Path, encoding: Option<&'static Encoding>, has_fields: bool) -> Result<Draft> {
    let bytes = file::read(path)?;
    if sheet::is_workbook(&bytes) {
        return workbook::read(path, bytes);
    }
    let (text, origin) = (decode(path, bytes, encoding)?, Origin::file(path));
    if has_fields {
        return Ok(Draft { numbers: Some(Stream::parse(&text, &origin)?.into()), ..draft(HUB_FAMILY, Table::new()) });
    }
    Ok(recognise::read(&Source { path, text: &text, origin })?.1)
}
