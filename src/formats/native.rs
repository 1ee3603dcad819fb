//! Writes an instance as a native file: TOML, or MPS for a user's own program.

use std::fmt::Write;

use hublab_core::input::{Table, Value};

use super::Instance;
use super::milp::{self, Milp};

/// Every vector and matrix is written in full, so that any program can read the file as it stands.
pub fn to_toml(instance: &Instance) -> String {
    write(instance, instance.values.table().clone())
}

/// As `to_toml`, but distances that follow from the coordinates are left to them.
pub fn to_compact_toml(instance: &Instance) -> String {
    let mut values = instance.values.table().clone();
    if let Some(scale) = instance.euclidean_scale {
        values.remove("distance");
        values.set("distance_scale", scale);
    }
    write(instance, values)
}

fn write(instance: &Instance, values: Table) -> String {
    if let Some(program) = Milp::of(instance) {
        return milp::to_mps(&program);
    }
    let mut table = Table::new().with("model", instance.model.as_str()).with("nodes", instance.nodes);
    if let Some(names) = &instance.names {
        table.set("names", Value::list(names.iter().map(String::as_str)));
        if names.iter().any(|name| name.parse::<u64>().is_ok()) {
            table.set("node_numbers", "positions");
        }
    }
    table.extend(&values);
    let mut text = String::new();
    write_table(&mut text, &table, "");
    text
}

fn write_table(text: &mut String, table: &Table, prefix: &str) {
    for (key, entry) in table.iter().filter(|(_, entry)| entry.value.tables().next().is_none()) {
        let _ = match &entry.value {
            Value::Matrix(matrix) => {
                let rows = (0..matrix.rows()).map(|row| format!("  {},\n", Value::Vector(matrix.row(row).into())));
                writeln!(text, "{key} = [\n{}]", rows.collect::<String>())
            }
            value => writeln!(text, "{key} = {value}"),
        };
    }
    for (key, entry) in table.iter() {
        for inner in entry.value.tables() {
            let _ = writeln!(text, "\n[[{prefix}{key}]]");
            write_table(text, inner, &format!("{prefix}{key}."));
        }
    }
}
