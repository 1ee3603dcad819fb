//! `hublab list`, whose Markdown form is the reference page.

use std::collections::HashMap;

use hublab_core::input::{Declared, Error, Fallback, Key, Kind, Result, Tuned, suggestion};
use hublab_core::models::{self, MODELS};
use hublab_core::{ExactBudget, HeuristicBudget, Method, Spec, console};
use hublab_formats::{NETWORK_KEYS, READING_KEYS};
use hublab_runner::experiment::keys::EXPERIMENT;
use hublab_runner::experiment::{PRESETS, RANGES, RESULT_COLUMNS};
use itertools::Itertools;

use super::Verdict;

/// The parts of the reference, in their order.
const PARTS: [&str; 6] = ["experiment", "columns", "methods", "presets", "instance", "models"];

const KEY_TITLES: [&str; 4] = ["Key", "Meaning", "Takes", "Default"];

#[derive(clap::Args)]
pub struct Arguments {
    /// A model, a method, a preset, `models`, `methods`, `presets`, `instance`, `experiment`, `columns` or `all`; an overview if absent
    topic: Option<String>,
    /// Prints Markdown
    #[arg(long)]
    markdown: bool,
}

struct Page {
    text: String,
    is_markdown: bool,
    /// The rows of options that the Markdown has, each with the title that it stands under.
    listed: HashMap<Vec<String>, String>,
}

pub fn execute(arguments: &Arguments) -> Result<Verdict> {
    let mut page = Page { text: String::new(), is_markdown: arguments.markdown, listed: HashMap::new() };
    match &arguments.topic {
        Some(topic) => page.topic(topic)?,
        None => page.overview(),
    }
    console::output(page.text.trim());
    Ok(Verdict::Success)
}

impl Page {
    fn topic(&mut self, topic: &str) -> Result<()> {
        match topic {
            "all" => {
                if self.is_markdown {
                    self.text += "# Reference\n\nEvery key, as `hublab list all --markdown` prints it.\n";
                }
                PARTS.iter().try_for_each(|part| self.topic(part))?;
            }
            "experiment" => self.experiment(),
            "columns" => self.columns(),
            "methods" => self.methods(),
            "presets" => self.presets(),
            "instance" => self.keys("Every instance", "", &[NETWORK_KEYS, READING_KEYS].concat()),
            "models" => MODELS.iter().for_each(|model| self.model(&model.spec)),
            name => self.named(name)?,
        }
        Ok(())
    }

    fn named(&mut self, name: &str) -> Result<()> {
        let methods = models::methods();
        if let Some((_, text)) = PRESETS.iter().find(|preset| preset.0 == name) {
            self.text += &format!("[[solvers]]\npreset = \"{name}\"\n{text}");
        } else if let Some((_, text)) = RANGES.iter().find(|ranges| ranges.0 == name) {
            self.text += text;
        } else if let Ok(model) = models::named(name) {
            self.model(&model.spec);
        } else if let Some(method) = methods.iter().find(|method| method.name == name) {
            self.keys(&format!("Method {name}"), method.summary, &[method.budget_keys(), method.keys].concat());
        } else {
            let names = MODELS.iter().map(|model| model.spec.name).chain(methods.iter().map(|method| method.name));
            let topics = names.chain(PRESETS.iter().chain(&RANGES).map(|preset| preset.0)).chain(PARTS).chain(["all"]);
            return Err(Error::new(format!("unknown topic `{name}`; {}", suggestion(name, topics))));
        }
        Ok(())
    }

    /// A row has a name, its meaning, and any details.
    fn section(&mut self, title: &str, summary: &str, titles: &[&str], rows: Vec<Vec<String>>) {
        let (mark, gap) = if self.is_markdown { ("## ", "\n") } else { ("", "") };
        self.text += &format!("\n{mark}{title}\n");
        if let Some(first) = summary.chars().next() {
            self.text += &format!("{gap}{}{}.\n", first.to_uppercase(), &summary[first.len_utf8()..]);
        }
        if self.is_markdown && !rows.is_empty() {
            self.text += &format!("\n| {} |\n|{}\n", titles.join(" | "), " --- |".repeat(titles.len()));
        }
        let width = rows.iter().map(|row| row[0].len()).max().unwrap_or(0);
        for row in rows {
            let details = Vec::from_iter(row[2..].iter().map(String::as_str).filter(|detail| !detail.is_empty()));
            self.text += &match (self.is_markdown, details.is_empty()) {
                (true, _) => format!("| `{}` | {} |\n", row[0], row[1..].join(" | ")),
                (false, true) => format!("  {:width$}  {}\n", row[0], row[1]),
                (false, false) => format!("  {:width$}  {} [{}]\n", row[0], row[1], details.join("; ")),
            };
        }
    }

    fn keys(&mut self, title: &str, summary: &str, keys: &[Key]) {
        self.section(title, summary, &KEY_TITLES, self.key_rows("", keys));
    }

    /// As `keys`, but those that Markdown has listed before are only named.
    fn options(&mut self, title: &str, summary: &str, keys: &[Key]) {
        let (old, mut rows): (Vec<_>, Vec<_>) =
            self.key_rows("", keys).into_iter().partition(|row| self.is_markdown && self.listed.contains_key(row));
        self.listed.extend(rows.iter().map(|row| (row.clone(), title.into())));
        for earlier in old.iter().map(|row| &self.listed[row]).unique() {
            let names = old.iter().filter(|row| self.listed[*row] == *earlier).map(|row| &row[0]).join("`, `");
            let anchor = earlier.to_lowercase().replace(',', "").replace(' ', "-");
            rows.push(vec![names, format!("[as above](#{anchor})"), String::new(), String::new()]);
        }
        self.section(title, summary, &KEY_TITLES, rows);
    }

    fn key_rows(&self, prefix: &str, keys: &[Key]) -> Vec<Vec<String>> {
        let mut rows = Vec::new();
        for key in keys {
            let tuned = match key.tuned {
                Tuned::Never => String::new(),
                Tuned::Choices => "; `tune` tries each".into(),
                Tuned::Linear(low, high) | Tuned::Log(low, high) => format!("; `tune` tries {low} to {high}"),
            };
            let default = match key.default_value() {
                Some(value) if self.is_markdown => format!("`{value}`"),
                Some(value) => format!("default {value}"),
                None => if key.fallback == Fallback::Required { "required" } else { "" }.into(),
            };
            let takes = key.kind.to_string().replace(" to 1e15", "").replace(", up", "");
            rows.push(vec![format!("{prefix}{}", key.name), key.help.to_owned() + &tuned, takes, default]);
            if let Kind::Table(inner) | Kind::Tables(inner) = key.kind
                && !["exact", "heuristic"].contains(&key.name)
            {
                rows.extend(self.key_rows(&format!("{prefix}{}.", key.name), inner));
            }
        }
        rows
    }

    fn overview(&mut self) {
        let rows = MODELS.iter().map(|model| vec![model.spec.name.into(), model.spec.summary.into()]);
        self.section("Models", "", &["Model", "Summary"], rows.collect());
        let row = |method: &Method| {
            let options = Vec::from_iter(method.keys.iter().chain(method.budget_keys()).map(|key| key.name));
            vec![method.name.into(), method.summary.into(), options.join(", ")]
        };
        self.section("Methods", "", &["Method", "Summary", "Options"], models::methods().iter().map(row).collect());
        self.presets();
        self.text += "\nFor details: hublab list MODEL | METHOD | PRESET | instance | experiment | columns | all\n";
    }

    fn presets(&mut self) {
        let row =
            |(name, text): (&str, &str)| vec![name.into(), text.lines().next().unwrap_or_default().replace("# ", "")];
        self.section("Presets", "", &["Preset", "Summary"], PRESETS.map(row).to_vec());
    }

    fn experiment(&mut self) {
        let (lists, top): (Vec<Key>, Vec<Key>) = EXPERIMENT.iter().partition(|key| matches!(key.kind, Kind::Tables(_)));
        self.keys("Experiment", "", &top);
        for key in lists {
            if let Kind::Tables(inner) = key.kind {
                self.keys(&format!("[[{}]]", key.name), key.help, inner);
            }
        }
    }

    fn columns(&mut self) {
        let row = |&(name, help): &(&str, &str)| vec![name.into(), help.into()];
        let summary = "runs.csv has these, and expressions can name them, each parameter and label, and each figure that a model or a method reports";
        self.section("Columns", summary, &["Column", "Meaning"], RESULT_COLUMNS.iter().map(row).collect());
    }

    fn methods(&mut self) {
        self.keys("Budgets of exact methods", "", ExactBudget::KEYS);
        self.keys("Budgets of heuristics", "the first to run out stops the run", HeuristicBudget::KEYS);
        for method in models::methods() {
            self.keys(&format!("Method {}", method.name), method.summary, method.keys);
        }
    }

    fn model(&mut self, spec: &Spec) {
        let summary = match spec.paper {
            "" => spec.summary.into(),
            paper => format!("{}, after {paper}. Runs also report `{}`", spec.summary, spec.metrics.join("`, `")),
        };
        self.keys(&format!("Model {}", spec.name), &summary, spec.keys);
        for (methods, keys) in [("search", spec.search_keys), ("ga, sa, ga-sa and abc", spec.encoding_keys)] {
            if !keys.is_empty() {
                self.options(&format!("Options of {methods} on {}", spec.name), "", keys);
            }
        }
        for own in spec.generators {
            self.options(&format!("Generator {} of {}", own.name, spec.name), own.summary, &own.options());
        }
    }
}
