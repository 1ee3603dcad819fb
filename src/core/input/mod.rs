//! What users write: text, TOML values that remember their place, and the keys that validate them.

mod declared;
mod error;
mod json;
mod keys;
mod matrix;
mod parse;
mod settings;
pub mod sources;
pub mod text;
mod validate;
mod value;

pub use crate::{choice, settings};
pub use declared::{Declared, Field, Section, Shape, read_field};
pub use error::{Error, Origin, Result, suggestion, warn};
pub use keys::{Fallback, Key, Kind, Range, Tuned};
pub use matrix::Matrix;
pub use parse::{parse_assignment, parse_toml};
pub use settings::Settings;
pub use validate::{unknown_key, validate, validate_value, validate_with};
pub use value::{Entry, Table, Value, format_number, list_position};
