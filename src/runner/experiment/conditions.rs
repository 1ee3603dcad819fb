//! Which of a setting's parameters count, and which settings are never run.

use std::collections::BTreeMap;

use hublab_core::input::{Entry, Key, Result, Settings, Table, Value, suggestion};

use crate::expression::{Datum, Domain, Expression, Role, Rows, Type};

#[derive(Default)]
pub struct Conditions {
    /// Each parameter comes after those that its condition names.
    only_if: Vec<(String, Expression)>,
    forbidden: Vec<Expression>,
}

/// A setting is the one row that conditions read.
impl Rows for Table {
    fn datum(&self, column: &str, _: usize) -> Datum {
        self.get(column).into()
    }
}

impl Conditions {
    /// The section's own, and those of the built-in options that are `tuned`.
    pub fn new(section: &Settings, tuned: &[Key], known: BTreeMap<&str, Domain>) -> Result<Self> {
        let written = section.free_table("only_if")?.flattened();
        let parsed = written.iter().map(|(_, entry)| Expression::parse(entry)).collect::<Result<Vec<_>>>()?;
        // A tuned setting brings parameters that are not known yet.
        let brought =
            written.keys().chain(parsed.iter().flat_map(Expression::columns)).filter(|_| section.has("tuned"));
        let known = BTreeMap::from_iter(known.into_iter().chain(brought.map(|name| (name, Domain::any(Type::Open)))));
        let read = |entry: &Entry| Expression::parse(entry)?.checked(&known, Role::Filter);
        let built_in = |text: &str| Expression::parse(&Value::from(text).at(section.origin("tune")));
        let mut only_if = Vec::new();
        for (name, entry) in written.iter() {
            if !known.contains_key(name) {
                let remedy = suggestion(name, known.keys());
                return Err(entry.origin.error(format!("`only_if` names `{name}`, which is no parameter; {remedy}")));
            }
            only_if.push((name.to_owned(), read(entry)?));
        }
        for key in tuned.iter().filter(|key| !key.only_if.is_empty() && written.get(key.name).is_none()) {
            only_if.push((key.name.to_owned(), built_in(key.only_if)?));
        }
        let declared = tuned.iter().filter(|key| !key.forbidden.is_empty() && !section.has("sample"));
        let forbidden = section.items("forbidden").iter().map(read).chain(declared.map(|key| built_in(key.forbidden)));
        Ok(Self { only_if: in_order(only_if, section)?, forbidden: forbidden.collect::<Result<_>>()? })
    }

    pub fn expressions(&self) -> impl Iterator<Item = &Expression> {
        self.only_if.iter().map(|own| &own.1).chain(&self.forbidden)
    }

    pub fn has_forbidden(&self) -> bool {
        !self.forbidden.is_empty()
    }

    pub fn is_empty(&self) -> bool {
        self.only_if.is_empty() && self.forbidden.is_empty()
    }

    pub fn conditional(&self) -> impl Iterator<Item = &str> {
        self.only_if.iter().map(|(name, _)| name.as_str())
    }

    /// Those that do not count in a whole setting. No comparison with one holds, not even that it differs from a value.
    pub fn inactive(&self, values: &Table) -> Vec<String> {
        let mut inactive = Vec::new();
        for (name, condition) in &self.only_if {
            if !condition.selects_without(&inactive, values, 0) {
                inactive.push(name.clone());
            }
        }
        inactive
    }

    pub fn forbid(&self, values: &Table) -> bool {
        let inactive = self.inactive(values);
        self.forbidden.iter().any(|rule| rule.selects_without(&inactive, values, 0))
    }
}

fn in_order(mut waiting: Vec<(String, Expression)>, section: &Settings) -> Result<Vec<(String, Expression)>> {
    let mut ordered = Vec::new();
    while !waiting.is_empty() {
        let is_ready =
            |own: &(String, Expression)| waiting.iter().all(|other| !own.1.columns().contains(&other.0.as_str()));
        let Some(next) = waiting.iter().position(is_ready) else {
            let names: Vec<&str> = waiting.iter().map(|own| own.0.as_str()).collect();
            let problem =
                format!("the conditions of `{}` wait for each other in a circle; remove one", names.join("`, `"));
            return Err(section.error("only_if", problem));
        };
        ordered.push(waiting.remove(next));
    }
    Ok(ordered)
}
