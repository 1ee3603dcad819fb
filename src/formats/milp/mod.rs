//! MPS and LP files.

mod builder;
pub mod lp;
pub mod mps;
mod portable;
mod smps;
#[cfg(test)]
mod tests;
mod write;

use std::path::Path;

use hublab_core::input::{Origin, Result, Table, text};
use hublab_core::models;

use crate::Draft;

pub use hublab_core::milp::{Column, KEY, Milp, Names};
pub use portable::{Format, export, in_own_names, portable_names, to_mps, to_portable_mps};

/// From an MPS or LP file, whatever its name.
pub fn read(path: &Path) -> Result<Milp> {
    parse(path, &text::decode(path, &text::read_unpacked(path)?, None)?)
}

/// From the text of the file at `path`.
pub fn parse(path: &Path, text: &str) -> Result<Milp> {
    let origin = Origin::file(path);
    if lp::bears_mark(text) {
        lp::read(text, &origin)
    } else {
        smps::refuse(path).and_then(|()| mps::read(text, &origin))
    }
}

pub fn draft(milp: Milp) -> Draft {
    let maximize = milp.is_maximized == Some(true);
    let values = Table::new().with("model", models::for_milp_files()).with(KEY, milp.into_table());
    Draft { values: values.with("maximize", maximize), ..Draft::default() }
}

/// Whether `parse` is the reader for this file.
pub fn bears_mark(path: &Path, text: &str) -> bool {
    mps::bears_mark(text) || lp::bears_mark(text) || smps::is_stochastic_part(path)
}

/// Whether the file says that it maximises, whatever else is in it.
pub fn stated_sense(path: &Path) -> Result<Option<bool>> {
    let bytes = text::read_unpacked(path)?;
    let text = text::decode(path, &bytes, None).unwrap_or_else(|_| String::from_utf8_lossy(&bytes).into());
    Ok(lp::sense(&text).or_else(|| mps::sense(&text)))
}
