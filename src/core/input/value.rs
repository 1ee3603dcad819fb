//! TOML-like values that remember where they were written.

use std::fmt;
use std::sync::Arc;

use super::{Matrix, Origin, Result, suggestion};

#[derive(Debug, Clone, PartialEq)]
pub enum Value {
    Flag(bool),
    /// Integers too, so that `2` and `2.0` are the same job.
    Number(f64),
    Text(String),
    List(Vec<Entry>),
    Table(Table),
    Vector(Arc<[f64]>),
    Matrix(Matrix),
}

#[derive(Debug, Clone)]
pub struct Entry {
    pub value: Value,
    pub origin: Origin,
}

impl PartialEq for Entry {
    fn eq(&self, other: &Self) -> bool {
        self.value == other.value
    }
}

/// Named entries, in the order written.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Table(Vec<(String, Entry)>);

impl Value {
    /// A list of nodes as files number them, from indices.
    pub fn nodes(indices: impl IntoIterator<Item = usize>) -> Self {
        Self::list(indices.into_iter().map(|index| index + 1))
    }

    pub fn list<T: Into<Value>>(items: impl IntoIterator<Item = T>) -> Self {
        Self::List(items.into_iter().map(|item| item.into().at(&Origin::default())).collect())
    }

    pub fn at(self, origin: &Origin) -> Entry {
        Entry { value: self, origin: origin.clone() }
    }

    pub fn as_number(&self) -> Option<f64> {
        if let Self::Number(number) = self { Some(*number) } else { None }
    }

    pub fn as_text(&self) -> Option<&str> {
        if let Self::Text(text) = self { Some(text) } else { None }
    }

    pub fn as_table(&self) -> Option<&Table> {
        if let Self::Table(table) = self { Some(table) } else { None }
    }

    pub fn as_matrix(&self) -> Option<&Matrix> {
        if let Self::Matrix(matrix) = self { Some(matrix) } else { None }
    }

    /// The tables in a list; none in any other value.
    pub fn tables(&self) -> impl Iterator<Item = &Table> {
        let items = if let Self::List(items) = self { &items[..] } else { &[] };
        items.iter().filter_map(|item| item.value.as_table())
    }

    /// The value for a cell, a label or an argument: as in TOML, but text is unquoted.
    pub fn plain(&self) -> String {
        self.as_text().map_or_else(|| self.to_string(), str::to_owned)
    }

    /// The value for a message: long ones are described, not printed.
    pub fn brief(&self) -> String {
        match self {
            Self::List(items) => format!("a list of {}", items.len()),
            Self::Vector(cells) => format!("a list of {}", cells.len()),
            Self::Matrix(matrix) => format!("a {} × {} matrix", matrix.rows(), matrix.columns()),
            Self::Table(_) => "a table".into(),
            other => other.to_string().chars().take(80).collect(),
        }
    }
}

/// The shortest text that reads back as the same number, in TOML and in CSV.
pub fn format_number(number: f64) -> String {
    match number.abs() {
        0.0 => "0".into(),
        size if size.is_nan() => "nan".into(),
        size if (1e-6..1e16).contains(&size) => number.to_string(),
        _ => format!("{number:e}"),
    }
}

fn write_list<T: fmt::Display>(out: &mut fmt::Formatter<'_>, items: impl Iterator<Item = T>) -> fmt::Result {
    out.write_str("[")?;
    for (index, item) in items.enumerate() {
        write!(out, "{}{item}", if index == 0 { "" } else { ", " })?;
    }
    out.write_str("]")
}

/// Inline TOML.
impl fmt::Display for Value {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Flag(flag) => write!(out, "{flag}"),
            Self::Number(number) => out.write_str(&format_number(*number)),
            // JSON's escapes are TOML's too, and never span lines; TOML also escapes DEL.
            Self::Text(text) => out.write_str(&serde_json::json!(text).to_string().replace('\u{7f}', "\\u007f")),
            Self::List(items) => write_list(out, items.iter().map(|item| &item.value)),
            Self::Vector(cells) => write_list(out, cells.iter().map(|&cell| format_number(cell))),
            Self::Matrix(matrix) => write_list(out, (0..matrix.rows()).map(|row| Self::Vector(matrix.row(row).into()))),
            Self::Table(table) => {
                let pairs: Vec<String> = table.iter().map(|(key, entry)| format!("{key} = {}", entry.value)).collect();
                write!(out, "{{ {} }}", pairs.join(", "))
            }
        }
    }
}

macro_rules! value_from {
    ($($source:ty => $make:expr),* $(,)?) => {
        $(impl From<$source> for Value {
            fn from(source: $source) -> Self {
                $make(source)
            }
        })*
    };
}

value_from! {
    bool => Value::Flag,
    f64 => Value::Number,
    usize => |count| Value::Number(count as f64),
    &str => |text: &str| Value::Text(text.into()),
    String => Value::Text,
    Vec<f64> => |cells: Vec<f64>| Value::Vector(cells.into()),
    Matrix => Value::Matrix,
    Table => Value::Table,
}

impl Table {
    pub fn new() -> Self {
        Self::default()
    }

    pub fn with(mut self, key: &str, value: impl Into<Value>) -> Self {
        self.set(key, value);
        self
    }

    pub fn set(&mut self, key: &str, value: impl Into<Value>) {
        self.insert(key, value.into().at(&Origin::default()));
    }

    pub fn insert(&mut self, key: &str, entry: Entry) {
        match self.get_mut(key) {
            Some(old) => *old = entry,
            None => self.0.push((key.into(), entry)),
        }
    }

    pub fn get(&self, key: &str) -> Option<&Entry> {
        self.iter().find(|(name, _)| *name == key).map(|(_, entry)| entry)
    }

    pub fn get_mut(&mut self, key: &str) -> Option<&mut Entry> {
        self.0.iter_mut().find(|(name, _)| name == key).map(|(_, entry)| entry)
    }

    pub fn remove(&mut self, key: &str) -> Option<Entry> {
        self.0.iter().position(|(name, _)| name == key).map(|index| self.0.remove(index).1)
    }

    pub fn iter(&self) -> impl Iterator<Item = (&str, &Entry)> {
        self.0.iter().map(|(key, entry)| (key.as_str(), entry))
    }

    pub fn keys(&self) -> impl Iterator<Item = &str> {
        self.iter().map(|(key, _)| key)
    }

    /// Its values, and those of the tables in its lists.
    pub fn at_any_depth(&self) -> Vec<(&str, &Value)> {
        let inner = self.iter().flat_map(|(_, entry)| entry.value.tables()).flat_map(Self::at_any_depth);
        self.iter().map(|(key, entry)| (key, &entry.value)).chain(inner).collect()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Lays `other` over this table.
    pub fn extend(&mut self, other: &Table) {
        other.iter().for_each(|(key, entry)| self.insert(key, entry.clone()));
    }

    pub fn overlaid(&self, other: &Table) -> Table {
        let mut table = self.clone();
        table.extend(other);
        table
    }

    pub fn filtered(&self, keeps: impl Fn(&str) -> bool) -> Table {
        Self(self.0.iter().filter(|(key, _)| keeps(key)).cloned().collect())
    }

    /// `subject key=value key=value`, for people to read.
    pub fn describe(&self, subject: &str) -> String {
        let pairs = self.iter().map(|(key, entry)| format!(" {key}={}", entry.value.plain()));
        (subject.to_owned() + &pairs.collect::<String>()).trim_start().to_owned()
    }

    /// Gives `origin` to the entries that have none.
    pub fn placed_at(mut self, origin: &Origin) -> Self {
        self.0.iter_mut().filter(|(_, entry)| !entry.origin.is_known()).for_each(|(_, e)| e.origin = origin.clone());
        self
    }

    /// The same entries with nested tables spelt as dotted keys.
    pub fn flattened(&self) -> Table {
        let mut flat = Table::new();
        for (key, entry) in self.iter() {
            match &entry.value {
                Value::Table(inner) if !inner.is_empty() => {
                    inner.flattened().0.into_iter().for_each(|(path, e)| flat.insert(&format!("{key}.{path}"), e));
                }
                _ => flat.insert(key, entry.clone()),
            }
        }
        flat
    }

    /// Sets a dotted path. A step into a list is a position from 1, or the `name` of one of its tables.
    pub fn insert_path(&mut self, path: &str, entry: Entry) -> Result<()> {
        let Some((key, rest)) = path.split_once('.') else {
            self.insert(path, entry);
            return Ok(());
        };
        if self.get(key).is_none() {
            self.insert(key, Value::Table(Table::new()).at(&entry.origin));
        }
        self.get_mut(key).map_or(Ok(()), |parent| insert_below(&mut parent.value, key, rest, entry))
    }
}

/// The index that `step` names in a list: a position from 1, or a table's `name`.
pub fn list_position(items: &[Entry], step: &str) -> Result<usize, String> {
    let name_of = |item: &Entry| Some(item.value.as_table()?.get("name")?.value.plain());
    let by_number = step.parse().ok().filter(|position| (1..=items.len()).contains(position));
    let by_name = items.iter().position(|item| name_of(item).as_deref() == Some(step));
    by_name.or(by_number.map(|position: usize| position - 1)).ok_or_else(|| {
        let names: Vec<String> = items.iter().filter_map(name_of).collect();
        if names.is_empty() { format!("use a position from 1 to {}", items.len()) } else { suggestion(step, names) }
    })
}

fn insert_below(parent: &mut Value, key: &str, path: &str, entry: Entry) -> Result<()> {
    if let Value::Vector(cells) = parent {
        *parent = Value::list(cells.iter().copied());
    }
    match parent {
        Value::Table(table) => table.insert_path(path, entry),
        Value::List(items) => {
            let (step, rest) = path.split_once('.').unwrap_or((path, ""));
            let index = list_position(items, step)
                .map_err(|remedy| entry.origin.error(format!("`{key}` has no entry `{step}`; {remedy}")))?;
            if rest.is_empty() {
                items[index] = entry;
                return Ok(());
            }
            insert_below(&mut items[index].value, step, rest, entry)
        }
        other => Err(entry.origin.error(format!(
            "`{key}` is {}, so `{key}.{path}` cannot be set; write `{key}` out in full, or use `scale.{key}.{path}`",
            other.brief()
        ))),
    }
}
