//! A solver's space as the learner sees it.

use hublab_core::input::{Table, Value};
use rand::RngExt;

use crate::experiment::{Domain, Parameter, Space};
use crate::statistics::Rng;
use crate::tuning::learner::{INACTIVE, Place, Region};

/// The share of an optional parameter's range that stands for leaving it out.
const ABSENT: f64 = 0.15;

fn start(parameter: &Parameter) -> f64 {
    if parameter.is_optional { ABSENT } else { 0.0 }
}

pub fn value_at(parameter: &Parameter, share: f64) -> Option<Value> {
    let start = start(parameter);
    (share >= start).then(|| parameter.domain.at((share - start) / (1.0 - start)))
}

/// A number outside its range is taken to the nearer end.
pub fn share_of(parameter: &Parameter, value: Option<&Value>) -> f64 {
    let within = |value: &Value| match (&parameter.domain, value.as_number()) {
        (&Domain::Interval { min, max, .. }, Some(number)) => parameter.domain.share_of(&number.clamp(min, max).into()),
        _ => parameter.domain.share_of(value),
    };
    value.and_then(within).map_or(INACTIVE, |share| start(parameter) + share * (1.0 - start(parameter)))
}

pub fn values_at(space: &Space, place: &Place) -> Table {
    let mut values = Table::new();
    for (parameter, &share) in space.parameters.iter().zip(place) {
        if let Some(value) = value_at(parameter, share) {
            values.insert(&parameter.name, value.at(&parameter.origin));
        }
    }
    values
}

pub fn place_of(space: &Space, values: &Table) -> Place {
    space.parameters.iter().map(|own| share_of(own, values.get(&own.name).map(|entry| &entry.value))).collect()
}

/// Whether it is allowed, and each of its values is in its range.
pub fn contains(space: &Space, values: &Table) -> bool {
    let is_inside =
        |own: &Parameter| values.get(&own.name).is_none_or(|entry| own.domain.share_of(&entry.value).is_some());
    space.parameters.iter().all(is_inside) && space.allowed(values).is_some()
}

impl Region for Space {
    fn is_ordered(&self) -> Vec<bool> {
        self.parameters.iter().map(|parameter| parameter.domain.is_ordered()).collect()
    }

    fn settle(&self, mut place: Place, rng: &mut Rng) -> Option<Place> {
        for (parameter, share) in self.parameters.iter().zip(&mut place) {
            // It needs a value, in case its condition now holds.
            if *share == INACTIVE && !parameter.is_optional {
                *share = rng.random();
            }
        }
        self.allowed(&values_at(self, &place)).map(|values| place_of(self, &values))
    }
}
