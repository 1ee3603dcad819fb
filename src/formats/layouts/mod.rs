//! Instance files in every known layout, a file for each, told apart by their content.

mod akca;
mod barreto;
mod cab_listing;
mod fields;
mod hlp;
mod hubs;
mod nguyen;
mod prodhon;
mod recognise;
mod roles;
mod schneider;
mod shape;
mod sterle;
mod stream;
#[cfg(test)]
mod tests;
mod tsplib;
mod workbook;

use std::path::Path;
use std::sync::LazyLock;

use encoding_rs::Encoding;
use hublab_core::input::{Origin, Result, Table, parse_toml, text};
use regex::Regex;

use super::milp::{self};
use super::{Draft, sheet};
use shape::Shape;

pub use fields::read_fields;
pub use stream::Stream;
pub use tsplib::solution_routes;

const HUB_FAMILY: &str = "hub";
const ROUTING_FAMILY: &str = "routing";
const KNOWN: &str = "native TOML, MPS, LP, AP, CAB, .hlp, a network workbook, Prodhon, Prodhon-2E, Nguyen, Sterle, Akca, \
    Barreto's pairs, Schneider's JSON and TSPLIB";

/// The first layout whose mark a file bears reads it. A file with no mark is judged against all the others at once.
const LAYOUTS: &[Layout] = &[
    MILP,
    schneider::LAYOUT,
    tsplib::LAYOUT,
    NATIVE,
    hlp::LAYOUT,
    cab_listing::LAYOUT,
    prodhon::ONE_LEVEL,
    prodhon::TWO_LEVELS,
    prodhon::TWO_LEVELS_SHORT,
    nguyen::LAYOUT,
    sterle::LAYOUT,
    akca::LAYOUT,
    barreto::CUSTOMERS,
    barreto::DEPOTS,
];

fn layouts() -> impl Iterator<Item = &'static Layout> {
    LAYOUTS.iter().chain(&hubs::LAYOUTS)
}

const MILP: Layout = Layout {
    name: "MPS or LP",
    form: Form::Marked {
        bears_mark: |source| milp::bears_mark(source.path, source.text),
        read: |source| Ok(milp::draft(milp::parse(source.path, source.text)?)),
    },
};

const NATIVE: Layout = Layout {
    name: "native TOML",
    form: Form::Marked {
        bears_mark: |source| {
            static ASSIGNMENT: LazyLock<Regex> =
                LazyLock::new(|| Regex::new(r#"(?m-u)^\s*[\w."'-]+\s*="#).expect("a valid pattern"));
            ASSIGNMENT.is_match(source.text)
        },
        read: |source| Ok(Draft { values: parse_toml(source.text, &source.origin)?, ..Draft::default() }),
    },
};

struct Layout {
    name: &'static str,
    form: Form,
}

enum Form {
    /// Known by its words.
    Marked { bears_mark: fn(&Source<'_>) -> bool, read: fn(&Source<'_>) -> Result<Draft> },
    /// Bare numbers, known by the shape that their start promises. `shape` is `None` if the start does not fit.
    Numbers { shape: fn(&Stream) -> Option<Shape>, read: fn(&mut Stream, &Path) -> Result<Draft> },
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
    let bytes = text::read_unpacked(path)?;
    let mut draft = if sheet::is_workbook(&bytes) {
        workbook::read(path, bytes)?
    } else {
        let text = text::decode(path, &bytes, encoding)?;
        drop(bytes);
        if has_fields {
            let numbers = Some(Stream::parse(&text, &Origin::file(path))?.into());
            return Ok(Draft { numbers, ..draft(HUB_FAMILY, Table::new()) });
        }
        recognise::read(&Source { path, text: &text, origin: Origin::file(path) })?.1
    };
    draft.values = draft.values.placed_at(&Origin::file(path));
    Ok(draft)
}
