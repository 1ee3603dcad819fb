//! A solver's parameters: their defaults and conditions, the settings of its design, and the ranges that `tune` searches.

use std::collections::{BTreeMap, HashSet};

use hublab_core::input::{Key, Kind, Result, Settings, Table};

use super::conditions::Conditions;
use super::sample::{Domain, Parameter};
use super::{Design, Point};
use crate::expression::{self, Datum, Type};

#[derive(Default)]
pub struct Space {
    /// What `defaults` gives.
    pub defaults: Table,
    /// What holds unless a setting says otherwise: the method's defaults, `defaults` and `params`.
    pub usual: Table,
    pub conditions: Conditions,
    /// Those of `tune`.
    pub parameters: Vec<Parameter>,
    /// The design's settings that are allowed, without their inactive parameters.
    pub points: Vec<Point>,
}

/// The values that an option is declared to have, unless it is a number.
pub fn choices(option: &Key) -> impl Iterator<Item = Datum> + use<> {
    let names = match option.kind {
        Kind::Choice(choices) => choices,
        Kind::Flag => &["true", "false"],
        _ => &[],
    };
    names.iter().map(|&name| name.into())
}

/// Each parameter that conditions may name, with the values that it is known to take.
fn vocabulary<'a>(
    tables: impl Iterator<Item = &'a Table>,
    sampled: &'a [Parameter],
    options: &[Key],
) -> BTreeMap<&'a str, expression::Domain> {
    let mut cells = Vec::from_iter(tables.flat_map(Table::iter).map(|(name, entry)| (name, entry.into())));
    cells.extend(options.iter().flat_map(|key| choices(key).chain([Datum::Empty]).map(|value| (key.name, value))));
    for Parameter { name, domain, .. } in sampled {
        cells.extend(domain.levels(2).iter().map(|value| (name.as_str(), value.into())));
    }
    let mut known = expression::Domain::of_each(cells);
    let ranges = sampled.iter().filter(|own| matches!(own.domain, Domain::Interval { .. }));
    known.extend(ranges.map(|own| (own.name.as_str(), expression::Domain::any(Type::Number))));
    known
}

impl Space {
    /// `options` are those that a built-in method has on all its models.
    pub fn new(section: &Settings, design: &mut Design, options: &[Key]) -> Result<Self> {
        let defaults = section.free_table("defaults")?.flattened();
        let declared = options.iter().filter_map(|key| Some((key.name, key.default_value()?)));
        let declared = declared.fold(Table::new(), |table, (name, value)| table.with(name, value));
        let usual = declared.placed_at(section.origin("method")).overlaid(&defaults).overlaid(&design.params);
        // Without a `sample`, `tune` searches what the options declare and `params` leaves open.
        let of_option = |key: &Key| {
            let origin = section.origin("tune").clone();
            let is_optional = usual.get(key.name).is_none() && !matches!(key.kind, Kind::Flag);
            Some(Parameter { name: key.name.into(), domain: Domain::of_option(key, &origin)?, is_optional, origin })
        };
        let open = options.iter().filter(|key| section.has("tune") && design.params.get(key.name).is_none());
        let sampled = if section.has("sample") { design.sampled.clone() } else { open.filter_map(of_option).collect() };
        let points = design.points();
        let known = vocabulary(points.iter().map(|point| &point.values).chain([&usual]), &sampled, options);
        let parameters = if section.has("tune") { sampled.clone() } else { Vec::new() };
        if section.has("tune") && parameters.is_empty() {
            let remedy = "add ranges, as in sample = { rate = [0.1, 0.9] }, for options that `params` does not fix";
            return Err(section.error("tune", format!("there is nothing to tune; {remedy}")));
        }
        let tuned =
            Vec::from_iter(options.iter().filter(|key| parameters.iter().any(|own| own.name == key.name)).copied());
        let conditions = Conditions::new(section, &tuned, known)?;
        let mut space = Self { defaults, usual, conditions, parameters, points };
        if !space.conditions.is_empty() && space.parameters.is_empty() {
            space.restrict(section, design)?;
        }
        Ok(space)
    }

    fn restrict(&mut self, section: &Settings, design: &mut Design) -> Result<()> {
        design.avoid(section, &|values| self.allowed(values).is_none())?;
        let (all, mut seen) = (design.points(), HashSet::new());
        let allowed = all.iter().filter_map(|point| Some(Point { values: self.allowed(&point.values)?, ..*point }));
        // An orthogonal array needs each of its rows, even where two are one job.
        self.points =
            allowed.filter(|point| design.taguchi.is_some() || seen.insert(point.values.describe(""))).collect();
        if self.points.is_empty() {
            return Err(section.error("forbidden", "every setting of this solver is forbidden; loosen `forbidden`"));
        }
        Ok(())
    }

    /// The varied `values` without the inactive ones; `None` if they are forbidden.
    pub fn allowed(&self, values: &Table) -> Option<Table> {
        let is_forbidden = self.conditions.has_forbidden() && self.conditions.forbid(&self.usual.overlaid(values));
        (!is_forbidden).then(|| self.active(values))
    }

    pub fn active(&self, values: &Table) -> Table {
        let inactive = self.inactive(values);
        values.filtered(|name| inactive.iter().all(|own| own != name))
    }

    pub fn inactive(&self, values: &Table) -> Vec<String> {
        if self.conditions.is_empty() { Vec::new() } else { self.conditions.inactive(&self.usual.overlaid(values)) }
    }

    /// For `tune`, settings that between them have every choice and each end of a range. Conditions are not applied.
    pub fn probes(&self) -> Option<Vec<Point>> {
        let levels: Vec<_> = self.parameters.iter().map(|parameter| parameter.domain.levels(2)).collect();
        let probe = |turn: usize| {
            let mut values = Table::new();
            for (parameter, levels) in self.parameters.iter().zip(&levels) {
                values.insert(&parameter.name, levels[turn % levels.len()].clone().at(&parameter.origin));
            }
            Point { values, ..Point::default() }
        };
        levels.iter().map(Vec::len).max().map(|most| (0..most).map(probe).collect())
    }
}
