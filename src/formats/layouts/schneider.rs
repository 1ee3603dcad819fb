//! The JSON layout of Schneider and Löffler (2019).

use hublab_core::input::{Origin, Range, Result, format_number};
use serde_json::{Map, Value as Json};

use super::roles::{Role, network};
use super::{Form, Layout, ROUTING_FAMILY, Source, draft};
use crate::Draft;

pub const LAYOUT: Layout = Layout {
    name: "Schneider's JSON",
    form: Form::Marked { bears_mark: |source| source.text.trim_start().starts_with('{'), read },
};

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
        match self.fields.iter().find(|(key, value)| !value.is_string() && !["name", "type"].contains(&key.as_str())) {
            Some((key, _)) => Err(self
                .origin
                .error(format!("{} has `{key}`, which the model lacks; remove it to solve without it", self.place))),
            None => Ok(()),
        }
    }

    /// The nodes listed under `key`, in the order of their indices.
    fn role(&mut self, key: &str, amount: &str, cost: Option<&str>) -> Result<Role> {
        let items: Vec<Map<String, Json>> = serde_json::from_value(self.take(key)?)
            .map_err(|_| self.origin.error(format!("`{key}` must be a list of objects")))?;
        let mut nodes = Vec::new();
        for (fields, entry) in items.into_iter().zip(1..) {
            let mut node = Object { fields, place: format!("entry {entry} of `{key}`"), origin: self.origin };
            let (index, amount) =
                (node.number("index", Range::NON_NEGATIVE)?, node.number(amount, Range::NON_NEGATIVE)?);
            let point = [node.number("x", Range::ANY)?, node.number("y", Range::ANY)?];
            nodes.push((index, point, amount, cost.map(|cost| node.number(cost, Range::NON_NEGATIVE)).transpose()?));
            node.finish()?;
        }
        nodes.sort_by(|a, b| a.0.total_cmp(&b.0));
        if let Some(pair) = nodes.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            return Err(self.origin.error(format!("two `{key}` have the index {}; give each its own", pair[0].0)));
        }
        Ok(Role {
            ids: nodes.iter().map(|node| format_number(node.0)).collect(),
            points: nodes.iter().flat_map(|node| node.1).collect(),
            amounts: nodes.iter().map(|node| node.2).collect(),
            costs: nodes.iter().filter_map(|node| node.3).collect(),
        })
    }
}

fn read(source: &Source<'_>) -> Result<Draft> {
    let origin = &source.origin;
    let fields = serde_json::from_str(source.text)
        .map_err(|error| origin.at_line(error.line()).error(format!("not valid JSON: {error}")))?;
    let mut file = Object { fields, place: "the file".into(), origin };
    let customers = file.role("customers", "demand", None)?;
    let values = network(Role::default(), file.role("depots", "capacity", Some("costs"))?, customers)
        .with("second_capacity", file.number("vehicle_capacity", Range::NON_NEGATIVE)?)
        .with("second_vehicle_cost", file.number("vehicle_costs", Range::NON_NEGATIVE)?)
        .with("second_scale", 100.0)
        .with("rounding", "ceil");
    file.finish()?;
    Ok(draft(ROUTING_FAMILY, values))
}
