//! The canonical bytes of values: what content keys hash, and what workers read.
//!
//! Stores hold these bytes and keys depend on them, so the encoding is part of the store's format.

use sha2::{Digest, Sha256};

use crate::arrange;
use crate::input::{Error, Matrix, Origin, Result, Settings, Table, Value};
use crate::instance::Instance;

/// Larger matrices are kept apart under their own digest, so that a grid over one network stores it once.
const LARGEST_INLINE_MATRIX: usize = 4096;

pub fn digest(bytes: &[u8]) -> String {
    let digits = Sha256::digest(bytes).into_iter().flat_map(|byte| [byte >> 4, byte & 15]);
    digits.filter_map(|digit| char::from_digit(digit.into(), 16)).collect()
}

/// `keep` receives each part that is stored apart, with its digest.
pub fn encode(value: &Value, keep: &mut dyn FnMut(&str, &[u8])) -> Vec<u8> {
    let mut bytes = Vec::new();
    write(value, &mut bytes, keep);
    bytes
}

fn write_length(tag: u8, length: usize, bytes: &mut Vec<u8>) {
    bytes.push(tag);
    bytes.extend((length as u64).to_le_bytes());
}

fn write_text(tag: u8, text: &str, bytes: &mut Vec<u8>) {
    write_length(tag, text.len(), bytes);
    bytes.extend(text.as_bytes());
}

fn write_numbers(tag: u8, numbers: &[f64], bytes: &mut Vec<u8>) {
    write_length(tag, numbers.len(), bytes);
    // Adding zero turns -0 into 0.
    bytes.extend(numbers.iter().flat_map(|number| (number + 0.0).to_le_bytes()));
}

fn write(value: &Value, bytes: &mut Vec<u8>, keep: &mut dyn FnMut(&str, &[u8])) {
    match value {
        Value::Flag(flag) => write_length(b'f', usize::from(*flag), bytes),
        Value::Number(number) => write_numbers(b'n', &[*number], bytes),
        Value::Text(text) => write_text(b's', text, bytes),
        Value::Vector(cells) => write_numbers(b'v', cells, bytes),
        Value::List(items) => {
            write_length(b'l', items.len(), bytes);
            items.iter().for_each(|item| write(&item.value, bytes, keep));
        }
        Value::Table(table) => {
            let mut entries: Vec<_> = table.iter().collect();
            arrange(&mut entries, |(key, _)| *key);
            write_length(b't', entries.len(), bytes);
            for (key, entry) in entries {
                write_text(b's', key, bytes);
                write(&entry.value, bytes, keep);
            }
        }
        Value::Matrix(matrix) => {
            let mut part = Vec::with_capacity(matrix.cells().len() * 8 + 18);
            write_length(b'm', matrix.columns(), &mut part);
            write_numbers(b'v', matrix.cells(), &mut part);
            if matrix.cells().len() <= LARGEST_INLINE_MATRIX {
                return bytes.extend(part);
            }
            let name = digest(&part);
            keep(&name, &part);
            write_text(b'r', &name, bytes);
        }
    }
}

/// `fetch` returns a part by its digest.
pub fn decode(mut bytes: &[u8], fetch: &dyn Fn(&str) -> Result<Vec<u8>>) -> Result<Value> {
    read(&mut bytes, fetch)
}

fn damaged() -> Error {
    Error::new("stored data is damaged; run the experiment again with --retry")
}

fn read(bytes: &mut &[u8], fetch: &dyn Fn(&str) -> Result<Vec<u8>>) -> Result<Value> {
    let (&tag, rest) = bytes.split_first().ok_or_else(damaged)?;
    let (length, rest) = rest.split_first_chunk().ok_or_else(damaged)?;
    let length = u64::from_le_bytes(*length) as usize;
    *bytes = rest;
    Ok(match tag {
        b'f' => Value::Flag(length != 0),
        b'n' | b'v' => {
            let cells = bytes.split_off(..length.saturating_mul(8)).ok_or_else(damaged)?;
            let mut numbers = cells.as_chunks().0.iter().map(|cell| f64::from_le_bytes(*cell));
            if tag == b'n' { numbers.next().ok_or_else(damaged)?.into() } else { Value::Vector(numbers.collect()) }
        }
        b's' | b'r' => {
            let text = String::from_utf8_lossy(bytes.split_off(..length).ok_or_else(damaged)?);
            if tag == b's' { text.into_owned().into() } else { decode(&fetch(&text)?, fetch)? }
        }
        b'l' => Value::list((0..length).map(|_| read(bytes, fetch)).collect::<Result<Vec<_>>>()?),
        b't' => (0..length)
            .try_fold(Table::new(), |table, _| Ok(table.with(&read(bytes, fetch)?.plain(), read(bytes, fetch)?)))?
            .into(),
        b'm' => match read(bytes, fetch)? {
            Value::Vector(cells) => Matrix::from_cells(length, cells.to_vec()).into(),
            _ => return Err(damaged()),
        },
        _ => return Err(damaged()),
    })
}

impl Instance {
    /// What a solver depends on. The nodes' names are not part of it.
    pub fn content(&self) -> Value {
        self.values.table().clone().with("model", self.model.as_str()).with("nodes", self.nodes).into()
    }

    pub fn digest(&self) -> String {
        digest(&encode(&self.content(), &mut |_, _| {}))
    }

    pub fn from_content(content: Value) -> Result<Self> {
        let Value::Table(mut table) = content else { return Err(damaged()) };
        let model = table.remove("model").ok_or_else(damaged)?.value.plain();
        let nodes = table.remove("nodes").and_then(|entry| entry.value.as_number()).ok_or_else(damaged)? as usize;
        Ok(Self::bare(&model, nodes, Settings::new(table, Origin::default())))
    }
}
