//! Typed access to a validated table.

use std::fmt::Display;

use super::{Entry, Error, Matrix, Origin, Result, Table, Value};

/// Values that have passed their keys' checks.
///
/// A getter that returns no `Option` is for a key that is required or has a default: asking it for any other
/// is a programming error.
#[derive(Debug, Clone, Default)]
pub struct Settings {
    table: Table,
    origin: Origin,
}

fn declared<T>(key: &str, value: Option<T>) -> T {
    value.unwrap_or_else(|| panic!("`{key}` is declared with another kind, or with no default"))
}

impl Settings {
    pub fn new(table: Table, origin: Origin) -> Self {
        Self { table, origin }
    }

    pub fn table(&self) -> &Table {
        &self.table
    }

    pub fn table_mut(&mut self) -> &mut Table {
        &mut self.table
    }

    pub fn into_table(self) -> Table {
        self.table
    }

    /// Where `key` was written, or else the table itself.
    pub fn origin(&self, key: &str) -> &Origin {
        self.table.get(key).map(|entry| &entry.origin).filter(|origin| origin.is_known()).unwrap_or(&self.origin)
    }

    pub fn error(&self, key: &str, message: impl Display) -> Error {
        self.origin(key).error(message)
    }

    /// Turns the absence of a key that other keys make necessary into an error.
    pub fn require<T>(&self, key: &str, value: Option<T>, remedy: &str) -> Result<T> {
        value.ok_or_else(|| self.origin.error(format!("missing key `{key}`; {remedy}")))
    }

    pub fn get(&self, key: &str) -> Option<&Value> {
        self.table.get(key).map(|entry| &entry.value)
    }

    pub fn has(&self, key: &str) -> bool {
        self.get(key).is_some()
    }

    pub fn flag(&self, key: &str) -> bool {
        self.get(key) == Some(&Value::Flag(true))
    }

    pub fn optional_number(&self, key: &str) -> Option<f64> {
        self.get(key)?.as_number()
    }

    pub fn number(&self, key: &str) -> f64 {
        declared(key, self.optional_number(key))
    }

    /// `None` also for `"any"`.
    pub fn optional_count(&self, key: &str) -> Option<usize> {
        self.optional_number(key).map(|number| number as usize)
    }

    pub fn count(&self, key: &str) -> usize {
        declared(key, self.optional_count(key))
    }

    pub fn optional_text(&self, key: &str) -> Option<&str> {
        self.get(key)?.as_text()
    }

    pub fn text(&self, key: &str) -> &str {
        declared(key, self.optional_text(key))
    }

    /// The entries of a list; none if it is absent.
    pub fn items(&self, key: &str) -> &[Entry] {
        if let Some(Value::List(items)) = self.get(key) { items } else { &[] }
    }

    pub fn texts(&self, key: &str) -> Vec<String> {
        self.items(key).iter().map(|item| item.value.plain()).collect()
    }

    pub fn optional_vector(&self, key: &str) -> Option<&[f64]> {
        if let Value::Vector(cells) = self.get(key)? { Some(cells) } else { None }
    }

    pub fn optional_matrix(&self, key: &str) -> Option<Matrix> {
        self.get(key)?.as_matrix().cloned()
    }

    /// Node indices from 0, in rising order.
    pub fn optional_nodes(&self, key: &str) -> Option<Vec<usize>> {
        let numbers = self.items(key).iter().filter_map(|item| item.value.as_number());
        self.has(key).then(|| numbers.map(|number| number as usize - 1).collect())
    }

    pub fn section(&self, key: &str) -> Settings {
        Self::new(self.get(key).and_then(Value::as_table).cloned().unwrap_or_default(), self.origin(key).clone())
    }

    /// The table under a key that takes any table; empty if it is absent.
    pub fn free_table(&self, key: &str) -> Result<Table> {
        match self.get(key) {
            None => Ok(Table::new()),
            Some(Value::Table(table)) => Ok(table.clone()),
            Some(other) => Err(self
                .error(key, format!("`{key}` must be a table, as in {key} = {{ name = … }}, not {}", other.brief()))),
        }
    }

    pub fn sections(&self, key: &str) -> Vec<Settings> {
        let section = |item: &Entry| Some(Self::new(item.value.as_table()?.clone(), item.origin.clone()));
        self.items(key).iter().filter_map(section).collect()
    }
}
