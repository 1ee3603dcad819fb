//! A solution: in files, an object of the variables that are not zero.

use std::borrow::Cow;
use std::collections::HashMap;
use std::sync::Arc;

use hublab_core::milp::Milp;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::{Map, Value as Json};

#[derive(Clone)]
pub enum Solution {
    /// A value for each column of the program.
    Values(Arc<Milp>, Arc<[f64]>),
    Named(Map<String, Json>),
}

impl Solution {
    pub fn values(&self, milp: &Milp) -> Result<Cow<'_, [f64]>, String> {
        let named = match self {
            Self::Values(_, values) => return Ok(Cow::Borrowed(values)),
            Self::Named(named) => named,
        };
        let mut unseen: HashMap<&str, &Json> = named.iter().map(|(name, value)| (name.as_str(), value)).collect();
        let value = |name: Cow<'_, str>| {
            let value = unseen.remove(&*name).map_or(Some(0.0), Json::as_f64);
            value.ok_or_else(|| format!("the value of `{name}` is not a number"))
        };
        let values: Vec<f64> = milp.column_names.iter().map(value).collect::<Result<_, _>>()?;
        if let Some(name) = unseen.keys().min() {
            return Err(format!("the model has no variable `{name:.80}`"));
        }
        Ok(values.into())
    }
}

impl Serialize for Solution {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let number = |value: f64| {
            if value.fract() == 0.0 && value.abs() < 1e15 { Json::from(value as i64) } else { value.into() }
        };
        match self {
            Self::Values(milp, values) => {
                let named = milp.column_names.iter().zip(values.iter()).filter(|pair| *pair.1 != 0.0);
                serializer.collect_map(named.map(|(name, &value)| (name, number(value))))
            }
            Self::Named(named) => named.serialize(serializer),
        }
    }
}

impl<'de> Deserialize<'de> for Solution {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Map::deserialize(deserializer).map(Self::Named)
    }
}
