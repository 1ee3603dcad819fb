//! MPS and LP files, and those that state their stages: SMPS and `.dec`.

mod builder;
pub mod dec;
pub mod lp;
pub mod mps;
mod portable;
mod smps;
mod stream;
#[cfg(test)]
mod tests;
mod write;

use std::path::Path;

use hublab_core::input::{Error, Origin, Result, Table, Value, text};
use hublab_core::models;

use crate::Draft;
use crate::file::{self, decode};

pub use hublab_core::milp::{Column, KEY, MASTER, Milp, Names};
pub use portable::{Format, export, in_own_names, portable_names, to_mps, to_portable_mps};
pub(crate) use stream::read as streamed;

fn read_text(path: &Path) -> Result<String> {
    decode(path, file::read(path)?, None)
}

/// From an MPS or LP file, whatever its name.
pub fn read(path: &Path) -> Result<Milp> {
    if let Some(milp) = streamed(path) {
        return Ok(milp);
    }
    let text = read_text(path)?;
    if !lp::bears_mark(&text) && smps::Files::of(path)?.is_some() {
        return Err(Error::file(path, "is part of a stochastic program in SMPS, which needs `model = \"mip\"`"));
    }
    parse(path, &text)
}

fn parse(path: &Path, text: &str) -> Result<Milp> {
    let origin = Origin::file(path);
    if lp::bears_mark(text) { lp::read(text, &origin) } else { mps::read(text, &origin) }
}

/// From the text of the file at `path`, and the other files of its SMPS model if it has one.
pub fn instance(path: &Path, text: &str) -> Result<Draft> {
    let files = if lp::bears_mark(text) { None } else { smps::Files::of(path)? };
    let Some(files) = files else { return parse(path, text).map(draft) };
    let (milp, first_stage) = smps::read(&files)?;
    let master = Value::list(milp.column_names.iter().take(first_stage).map(String::from));
    let mut draft = draft(milp);
    draft.values.set(MASTER, master);
    Ok(draft)
}

pub fn draft(milp: Milp) -> Draft {
    let maximize = milp.is_maximized == Some(true);
    let values = Table::new().with("model", models::for_milp_files()).with(KEY, milp.into_table());
    Draft { values: values.with("maximize", maximize), ..Draft::default() }
}

/// Whether `instance` is the reader for this file.
pub fn bears_mark(path: &Path, text: &str) -> bool {
    mps::bears_mark(text) || lp::bears_mark(text) || smps::is_stochastic_part(path)
}

/// Whether the file says that it maximises, whatever else is in it.
pub fn stated_sense(path: &Path) -> Result<Option<bool>> {
    let bytes = file::read(path)?;
    let text = text::decode(path, &bytes, None).unwrap_or_else(|_| String::from_utf8_lossy(&bytes).into());
    Ok(lp::sense(&text).or_else(|| mps::sense(&text)))
}
