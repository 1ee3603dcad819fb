//! A solver's parameters: their defaults and conditions, the settings of its design, and the ranges that `tune` searches.

use std::collections::{BTreeMap, HashSet};

use hublab_core::input::{Key, Kind, Origin, Result, Settings, Table};

use super::conditions::Conditions;
use super::sample::Domain;
use super::{Design, Point};
use crate::expression::{self, Datum, Type, Vocabulary};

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

pub struct Parameter {
    pub name: String,
    pub domain: Domain,
    /// A built-in number that its method works out for itself if it is absent.
    pub is_optional: bool,
    pub origin: Origin,
}

/// Each parameter with the values that it is known to take. `None` for a range of numbers.
struct Names(BTreeMap<String, Option<Vec<Datum>>>);

impl Vocabulary for Names {
    fn names(&self) -> Vec<&str> {
        self.0.keys().map(String::as_str).collect()
    }

    fn domain(&self, column: &str) -> expression::Domain {
        match self.0.get(column) {
            Some(Some(values)) => expression::Domain::of(values.iter().cloned()),
            _ => expression::Domain::any(Type::Number),
        }
    }
}

impl Names {
    fn new(tables: &[&Table], sampled: &[Parameter], options: &[Key]) -> Self {
        let mut names: BTreeMap<String, Option<Vec<Datum>>> = BTreeMap::new();
        let mut add = |name: &str, value: Datum| {
            names.entry(name.into()).or_insert(Some(Vec::new())).iter_mut().for_each(|own| own.push(value.clone()))
        };
        tables.iter().flat_map(|table| table.iter()).for_each(|(name, entry)| add(name, (&entry.value).into()));
        for key in options {
            let choices = match key.kind {
                Kind::Choice(choices) => choices,
                Kind::Flag => &["true", "false"],
                _ => &[],
            };
            choices.iter().map(|&choice| choice.into()).chain([Datum::Empty]).for_each(|value| add(key.name, value));
        }
        sampled.iter().for_each(|own| own.domain.levels(2).iter().for_each(|value| add(&own.name, value.into())));
        let ranges = sampled.iter().filter(|own| matches!(own.domain, Domain::Interval { .. }));
        names.extend(ranges.map(|own| (own.name.clone(), None)));
        Self(names)
    }
}

/// What `sample` lists, or else what the `options` declare and `params` leaves open.
fn parameters(section: &Settings, options: &[Key], params: &Table, usual: &Table) -> Result<Vec<Parameter>> {
    if section.has("sample") {
        let parameter = |(name, entry)| {
            let domain = Domain::new(name, entry, options)?;
            Ok(Parameter { name: name.into(), domain, is_optional: false, origin: entry.origin.clone() })
        };
        return section.free_table("sample")?.iter().map(parameter).collect();
    }
    let origin = section.origin("tune");
    let declared = |key: &Key| {
        let is_optional = usual.get(key.name).is_none() && !matches!(key.kind, Kind::Flag);
        Some(Parameter {
            name: key.name.into(),
            domain: Domain::of_option(key, origin)?,
            is_optional,
            origin: origin.clone(),
        })
    };
    Ok(options
        .iter()
        .filter(|key| section.has("tune") && params.get(key.name).is_none())
        .filter_map(declared)
        .collect())
}

impl Space {
    /// `options` are those that a built-in method has on all its models.
    pub fn new(section: &Settings, design: &mut Design, options: &[Key]) -> Result<Self> {
        let defaults = section.free_table("defaults")?.flattened();
        let declared = options.iter().filter_map(|key| Some((key.name, key.default_value()?)));
        let declared = declared.fold(Table::new(), |table, (name, value)| table.with(name, value));
        let usual = declared.placed_at(section.origin("method")).overlaid(&defaults).overlaid(&design.params);
        let mut parameters = parameters(section, options, &design.params, &usual)?;
        let points = design.points();
        let tables: Vec<&Table> = points.iter().map(|point| &point.values).chain([&usual]).collect();
        let mut names = Names::new(&tables, &parameters, options);
        // A tuned setting brings parameters that are not known yet.
        if section.has("tuned") {
            for (name, entry) in section.free_table("only_if")?.flattened().iter() {
                let condition = expression::Expression::parse(entry)?;
                condition
                    .columns()
                    .into_iter()
                    .chain([name])
                    .for_each(|own| _ = names.0.insert(own.into(), Some(Vec::new())));
            }
        }
        parameters.retain(|_| section.has("tune"));
        if section.has("tune") && parameters.is_empty() {
            let remedy = "add ranges, as in sample = { rate = [0.1, 0.9] }, for options that `params` does not fix";
            return Err(section.error("tune", format!("there is nothing to tune; {remedy}")));
        }
        let tuned =
            Vec::from_iter(options.iter().filter(|key| parameters.iter().any(|own| own.name == key.name)).copied());
        let conditions = Conditions::new(section, &tuned, &names)?;
        let mut space = Self { defaults, usual, conditions, parameters, points };
        if !space.conditions.is_empty() && space.parameters.is_empty() {
            space.restrict(section, design, options)?;
        }
        Ok(space)
    }

    fn restrict(&mut self, section: &Settings, design: &mut Design, options: &[Key]) -> Result<()> {
        design.avoid(section, options, &|values| self.allowed(values).is_none())?;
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
        let is_allowed =
            self.conditions.is_empty() || self.conditions.objection(&self.usual.overlaid(values)).is_none();
        is_allowed.then(|| self.active(values))
    }

    pub fn active(&self, values: &Table) -> Table {
        let inactive = self.inactive(values);
        values.filtered(|name| inactive.iter().all(|own| own != name))
    }

    pub fn inactive(&self, values: &Table) -> Vec<String> {
        if self.conditions.is_empty() {
            Vec::new()
        } else {
            self.conditions.deactivate(&mut self.usual.overlaid(values))
        }
    }

    /// Settings that between them have every varied value, or each end of its range. Conditions are not applied.
    pub fn probes(&self, design: &Design) -> Vec<Point> {
        let levels: Vec<_> = self.parameters.iter().map(|parameter| parameter.domain.levels(2)).collect();
        let probe = |turn: usize| {
            let mut values = Table::new();
            for (parameter, levels) in self.parameters.iter().zip(&levels) {
                values.insert(&parameter.name, levels[turn % levels.len()].clone().at(&parameter.origin));
            }
            Point { values, ..Point::default() }
        };
        levels.iter().map(Vec::len).max().map_or_else(|| design.points(), |most| (0..most).map(probe).collect())
    }
}
