//! A whole network in one workbook, as the Turkish one is kept: a sheet for each matrix.

use std::path::Path;

use hublab_core::input::{Error, Result, Table};

use super::{HUB_FAMILY, draft};
use crate::Draft;
use crate::sheet::{Workbook, column_key, has_word};

pub fn read(path: &Path, bytes: Vec<u8>) -> Result<Draft> {
    let names = Workbook::open(path, bytes)?.names;
    let file = path.file_name().unwrap_or_default().to_string_lossy();
    let remedy = "write a TOML instance that names its sheets, as in flow = \"book.xlsx#Sheet\"";
    let mut values = Table::new();
    for key in ["distance", "flow", "time", "hub_cost"] {
        match names.iter().filter(|name| column_key(name).contains(key)).collect::<Vec<_>>().as_slice() {
            [sheet] => values.set(key, format!("{file}#{sheet}")),
            [] if key == "time" || key == "hub_cost" => {}
            found => {
                let problem = format!("has {} sheets with `{key}` in their name, not one", found.len());
                return Err(Error::file(path, format!("{problem}; {remedy}")));
            }
        }
    }
    // Any other cost or capacity is a key, for the model to take or refuse. No model has the Turkish network's link costs.
    for (sheet, key) in names.iter().map(|name| (name, column_key(name))) {
        if has_word(&key, "cost costs capacity capacities") && !key.contains("hub_cost") && !key.contains("link") {
            values.set(&key, format!("{file}#{sheet}"));
        }
    }
    Ok(draft(HUB_FAMILY, values))
}
