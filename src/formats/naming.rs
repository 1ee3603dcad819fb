//! Solutions that speak of nodes by their names, or by a file's own ids.

use std::collections::HashMap;
use std::sync::LazyLock;

use hublab_core::input::format_number;
use regex::{Captures, Regex};
use serde_json::Value as Json;

use super::Instance;

/// The solution with each name replaced by its node's position. `None` unless all its nodes are names.
pub fn by_position(instance: &Instance, solution: &Json) -> Option<Json> {
    positioned(solution, &instance.names.as_ref()?.iter().map(String::as_str).zip(1..).collect())
}

/// A checker's message, with names in place of positions.
pub fn with_labels(instance: &Instance, message: &str) -> String {
    static NODE: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r"\b(node|customer|satellite|depot|hub|airport) ([0-9]+)\b").expect("a valid pattern")
    });
    let relabel = |found: &Captures<'_>| match found[2].parse::<usize>() {
        Ok(position) if position > 0 => format!("{} {}", &found[1], instance.label(position - 1)),
        _ => found[0].to_owned(),
    };
    NODE.replace_all(message, relabel).into_owned()
}

fn positioned(solution: &Json, positions: &HashMap<&str, usize>) -> Option<Json> {
    match solution {
        Json::Array(items) => items.iter().map(|item| positioned(item, positions)).collect(),
        Json::Object(fields) => {
            let fields = fields.iter().map(|(key, field)| Some((key.clone(), positioned(field, positions)?)));
            fields.collect::<Option<_>>().map(Json::Object)
        }
        Json::Number(id) => positions.get(format_number(id.as_f64()?).as_str()).map(|&position| position.into()),
        // Other text, such as a mode of transport, is no node.
        Json::String(name) => Some(positions.get(name.as_str()).map_or_else(|| solution.clone(), |&at| at.into())),
        other => Some(other.clone()),
    }
}
