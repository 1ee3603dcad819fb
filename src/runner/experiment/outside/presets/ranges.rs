//! The options that a preset knows: their ranges and defaults, and how each is written on its command line.
//!
//! They never enter the command's template, so a solver that sets none of them has the same command and keys without them.

use hublab_core::input::{Origin, Result, Settings, Table, Value, parse_toml};

use crate::expression::Expression;

/// `hublab list NAME` prints them.
pub const RANGES: [(&str, &str); 5] = [
    ("cbc-ranges", include_str!("ranges/cbc.toml")),
    ("highs-ranges", include_str!("ranges/highs.toml")),
    ("scip-ranges", include_str!("ranges/scip.toml")),
    ("minisat-ranges", include_str!("ranges/minisat.toml")),
    ("cadical-ranges", include_str!("ranges/cadical.toml")),
];

/// Empty for a solver that has no preset, or one that knows no options.
#[derive(Default)]
pub struct Ranges {
    keys: Table,
    /// Of `options` among the command's words.
    place: usize,
}

/// As a result folder keeps them.
pub fn keys_of(section: &Settings) -> Result<Table> {
    let name = format!("{}-ranges", section.optional_text("preset").unwrap_or_default());
    RANGES.iter().find(|own| own.0 == name).map_or(Ok(Table::new()), |own| parse_toml(own.1, &Origin::default()))
}

impl Ranges {
    /// A command of the user's own with no place for options gets none.
    pub fn new(keys: &Table, section: &Settings, preset: &Table) -> Self {
        let command = if section.has("command") { section.texts("command") } else { super::command_of(preset) };
        let place = command.iter().position(|word| word == super::OPTIONS);
        place
            .map(|place| Self { keys: keys.clone(), place: place + section.items("options").len() })
            .unwrap_or_default()
    }

    fn options(&self) -> impl Iterator<Item = (&str, &Table)> {
        let all = self.keys.get("options").and_then(|entry| entry.value.as_table()).into_iter().flat_map(Table::iter);
        all.filter_map(|(name, entry)| Some((name, entry.value.as_table()?)))
    }

    pub fn knows(&self, name: &str) -> bool {
        self.options().any(|option| option.0 == name)
    }

    /// `values` without the options that are at their defaults.
    pub fn changed(&self, values: &Table) -> Table {
        let value = |table: &Table, key: &str| table.get(key).map(|entry| entry.value.clone());
        values
            .filtered(|name| self.options().all(|own| own.0 != name || value(own.1, "default") != value(values, name)))
    }

    /// The place in the command, and the arguments for those of `values` that are not at their defaults.
    pub fn arguments(&self, values: &Table) -> (usize, Vec<String>) {
        let (changed, mut arguments) = (self.changed(values), Vec::new());
        for (name, value) in self.options().filter_map(|(name, _)| Some((name, &changed.get(name)?.value))) {
            let switch =
                if let Value::Flag(is_on) = *value { self.keys.get(if is_on { "on" } else { "off" }) } else { None };
            if let Some(Value::List(words)) = switch.or(self.keys.get("argument")).map(|entry| &entry.value) {
                let fill = |word: String| word.replace("{name}", name).replace("{value}", &value.plain());
                arguments.extend(words.iter().map(|word| fill(word.value.plain())));
            }
        }
        (self.place, arguments)
    }

    /// The section with what it leaves out and the preset knows: `sample` and `response` for `tune`, and the `defaults` and
    /// `only_if` of the options that it varies. `is_written` tells the options that its own arguments deal with.
    pub fn complete(&self, section: &Settings, is_written: impl Fn(&str) -> bool) -> Result<Settings> {
        let (mut completed, origin) = (section.clone(), section.origin("preset"));
        let is_whole = section.has("tune") && !section.has("sample");
        let table = |key: &str| section.free_table(key).map(|table| table.flattened());
        let (fixed, mut varied) = (table("params")?, section.free_table("sample")?);
        varied.extend(&table("grid")?.overlaid(&table("taguchi")?));
        // A switch that is off, as in MiniSat's "-no-luby", names its option too.
        let words = section.texts("options");
        let names = words.iter().map(|word| word.split('=').next().unwrap_or_default().trim_start_matches('-'));
        let given = Vec::from_iter(names.map(|name| name.trim_start_matches("no-")));
        let is_open = |name: &str| !is_written(name) && !given.contains(&name);
        let is_varied = |name: &str| if is_whole { fixed.get(name).is_none() } else { varied.get(name).is_some() };
        let mut tables = [Table::new(), Table::new(), Table::new()];
        for (name, option) in self.options().filter(|(name, _)| is_open(name) && is_varied(name)) {
            let value = |key: &str| option.get(key).map(|entry| entry.value.clone());
            let range = value("range").unwrap_or_else(|| Value::list([true, false]));
            let mut condition = value("only_if").filter(|_| is_whole);
            // A condition on options that are not tuned is settled now.
            if let Some(own) = option.get("only_if").filter(|_| is_whole).map(Expression::parse).transpose()? {
                let is_fixed = own.columns().iter().all(|column| fixed.get(column).is_some());
                if is_fixed && !own.selects(&fixed, 0) {
                    continue;
                }
                condition = condition.filter(|_| !is_fixed && own.columns().into_iter().all(is_open));
            }
            for (table, value) in tables.iter_mut().zip([is_whole.then_some(range), value("default"), condition]) {
                value.into_iter().for_each(|value| table.set(name, value));
            }
        }
        // An optimal run's objective is the same under every setting.
        if !tables[0].is_empty() && !section.has("response") {
            let is_parallel = fixed.get("threads").is_some_and(|entry| entry.value.as_number() > Some(1.0));
            let response = Value::from(if is_parallel { "seconds" } else { "cpu_seconds" }).at(origin);
            completed.table_mut().insert("response", Value::List(vec![response]).at(origin));
        }
        for (key, known) in ["sample", "defaults", "only_if"].into_iter().zip(tables).filter(|own| !own.1.is_empty()) {
            let table = known.placed_at(origin).overlaid(&section.free_table(key)?);
            completed.table_mut().insert(key, Value::Table(table).at(origin));
        }
        Ok(completed)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::experiment::sample;

    #[test]
    fn every_default_lies_in_its_range_and_needs_no_argument() {
        for (name, text) in RANGES {
            let ranges = Ranges { keys: parse_toml(text, &Origin::default()).unwrap(), place: 0 };
            let section = Settings::new(Table::new().with("tune", 1.0), Origin::default());
            let section = ranges.complete(&section, |_| false).unwrap();
            let (defaults, parameters) = (section.free_table("defaults").unwrap(), sample::parameters(&section, &[]));
            assert!(defaults.keys().count() > 10 && ranges.arguments(&defaults).1.is_empty(), "{name}");
            for parameter in parameters.unwrap() {
                let default = &defaults.get(&parameter.name).unwrap().value;
                assert!(parameter.domain.share_of(default).is_some(), "{name}: {}", parameter.name);
            }
        }
    }
}
