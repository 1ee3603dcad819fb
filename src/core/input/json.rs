//! Values as JSON, for result folders to keep. They come back without their origins.

use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::{Map, Value as Json, json};

use super::{Table, Value, format_number};

/// JSON has no infinity, so it is written as a table with this one key.
const NUMBER: &str = "$number";

fn to_json(value: &Value) -> Json {
    match value {
        Value::Flag(flag) => json!(flag),
        Value::Number(number) if number.is_finite() => json!(number),
        Value::Number(number) => json!({ NUMBER: format_number(*number) }),
        Value::Text(text) => json!(text),
        Value::List(items) => items.iter().map(|item| to_json(&item.value)).collect(),
        Value::Table(table) => table.iter().map(|(key, entry)| (key, to_json(&entry.value))).collect(),
        Value::Vector(cells) => cells.iter().map(|&cell| to_json(&cell.into())).collect(),
        Value::Matrix(matrix) => (0..matrix.rows()).map(|row| to_json(&matrix.row(row).to_vec().into())).collect(),
    }
}

fn from_json(json: Json) -> Value {
    match json {
        Json::Null => f64::NAN.into(),
        Json::Bool(flag) => flag.into(),
        Json::Number(number) => number.as_f64().unwrap_or(f64::NAN).into(),
        Json::String(text) => text.into(),
        Json::Array(items) => Value::list(items.into_iter().map(from_json)),
        Json::Object(fields) => match fields.get(NUMBER).and_then(|text| text.as_str()?.parse::<f64>().ok()) {
            Some(number) => number.into(),
            None => table_of(fields).into(),
        },
    }
}

fn table_of(fields: Map<String, Json>) -> Table {
    fields.into_iter().fold(Table::new(), |table, (key, field)| table.with(&key, from_json(field)))
}

impl Serialize for Table {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.iter().map(|(key, entry)| (key, to_json(&entry.value))))
    }
}

impl<'de> Deserialize<'de> for Table {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Map::deserialize(deserializer).map(table_of)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_table_comes_back_in_order_with_its_dots_and_infinities() {
        let table = (Table::new().with("label.z", "a b").with("limit", f64::INFINITY))
            .with("label.a", Value::list([0.1, 1e300]))
            .with("inner", Table::new().with("on", true));
        assert_eq!(serde_json::from_str::<Table>(&serde_json::to_string(&table).unwrap()).unwrap(), table);
    }
}
