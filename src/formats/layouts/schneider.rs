//! The JSON layout of Schneider and Löffler (2019).

use hublab_core::input::{Key, Origin, Range, Result};
use serde_json::{Map, Value as Json};

use super::Source;
use super::blocks::{Counts, POINT, Values};
use super::location_routing::{CAPACITY, COST, DEMAND, ID, network};
use crate::Draft;

/// An object whose keys are taken one by one.
struct Object<'a> {
    fields: Map<String, Json>,
    /// How messages call it.
    place: String,
    origin: &'a Origin,
}

impl Object<'_> {
    fn take(&mut self, key: &str) -> Result<Json> {
        let missing =
            || self.origin.error(format!("{} lacks `{key}`, which Schneider's layout has; add it", self.place));
        self.fields.remove(key).ok_or_else(missing)
    }

    fn number(&mut self, key: &str, range: Range) -> Result<f64> {
        let value = self.take(key)?;
        value.as_f64().filter(|&number| range.contains(number)).ok_or_else(|| {
            let value: String = value.to_string().chars().take(40).collect();
            self.origin.error(format!("`{key}` of {} must be a number {range}, not {value}", self.place))
        })
    }

    /// Any text that is left is a label; anything else may be a constraint.
    fn finish(self) -> Result<()> {
        let is_label = |key: &str, value: &Json| value.is_string() || ["name", "type"].contains(&key);
        let Some((key, _)) = self.fields.iter().find(|(key, value)| !is_label(key, value)) else { return Ok(()) };
        let problem = format!("{} has `{key}`, which the model lacks", self.place);
        Err(self.origin.error(format!("{problem}; remove it to solve without it")))
    }

    /// The objects listed under `key` with their indices, in that order.
    fn nodes(&mut self, key: &str) -> Result<Vec<(f64, Self)>> {
        let items: Vec<Map<String, Json>> = serde_json::from_value(self.take(key)?)
            .map_err(|_| self.origin.error(format!("`{key}` must be a list of objects")))?;
        let mut nodes = Vec::new();
        for (fields, entry) in items.into_iter().zip(1..) {
            let mut node = Object { fields, place: format!("entry {entry} of `{key}`"), origin: self.origin };
            nodes.push((node.number("index", Range::NON_NEGATIVE)?, node));
        }
        nodes.sort_by(|a, b| a.0.total_cmp(&b.0));
        match nodes.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            Some(pair) => {
                Err(self.origin.error(format!("two `{key}` have the index {}; give each its own", pair[0].0)))
            }
            None => Ok(nodes),
        }
    }
}

pub fn read(source: &Source<'_>) -> Result<Draft> {
    let origin = &source.origin;
    let fields = serde_json::from_str(source.text)
        .map_err(|error| origin.at_line(error.line()).error(format!("not valid JSON: {error}")))?;
    let mut file = Object { fields, place: "the file".into(), origin };
    let (customers, depots) = (file.nodes("customers")?, file.nodes("depots")?);
    let counts = Counts { depots: 0, satellites: depots.len(), customers: customers.len() };
    let mut values = Values::new(counts);
    for (node, (index, mut object)) in depots.into_iter().chain(customers).enumerate() {
        let amounts: &[(&str, Key)] =
            if node < counts.satellites { &[("capacity", CAPACITY), ("costs", COST)] } else { &[("demand", DEMAND)] };
        for (name, key) in amounts {
            values.cells(key)[node] = object.number(name, Range::NON_NEGATIVE)?;
        }
        values.cells(&ID)[node] = index;
        values.cells(&POINT)[2 * node] = object.number("x", Range::ANY)?;
        values.cells(&POINT)[2 * node + 1] = object.number("y", Range::ANY)?;
        object.finish()?;
    }
    let values = (values.into_table().with("second_scale", 100.0).with("rounding", "ceil"))
        .with("second_capacity", file.number("vehicle_capacity", Range::NON_NEGATIVE)?)
        .with("second_vehicle_cost", file.number("vehicle_costs", Range::NON_NEGATIVE)?);
    file.finish()?;
    Ok(network(values, counts))
}
