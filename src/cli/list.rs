//! `hublab list`, whose Markdown form is the reference page.

use hublab_core::console;
use hublab_core::input::Declared;
use hublab_core::input::{Error, Fallback, Key, Kind, Result, Tuned, suggestion};
use hublab_core::models::{self, MODELS};
use hublab_core::{ExactBudget, HeuristicBudget};
use hublab_core::{Method, Spec};
use hublab_formats::{NETWORK_KEYS, READING_KEYS};
use hublab_runner::experiment::keys::EXPERIMENT;
use hublab_runner::experiment::{PRESETS, RESULT_COLUMNS};

use super::Verdict;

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
}

pub fn execute(arguments: &Arguments) -> Result<Verdict> {
    let mut page = Page { text: String::new(), is_markdown: arguments.markdown };
    let methods = || models::methods().into_iter();
    match arguments.topic.as_deref() {
        None => page.overview(methods()),
        Some("all") => {
            page.text += if page.is_markdown {
                "# Reference\n\nEvery key, as `hublab list all --markdown` prints it.\n"
            } else {
                ""
            };
            page.experiment();
            page.columns();
            page.methods(methods());
            page.presets();
            page.instance();
            MODELS.iter().for_each(|model| page.model(&model.spec));
        }
        Some("models") => MODELS.iter().for_each(|model| page.model(&model.spec)),
        Some("methods" | "options") => page.methods(methods()),
        Some("instance") => page.instance(),
        Some("experiment") => page.experiment(),
        Some("columns") => page.columns(),
        Some("presets") => page.presets(),
        Some(name) if PRESETS.iter().any(|preset| preset.0 == name) => {
            let texts = PRESETS.iter().filter(|preset| preset.0 == name);
            page.text.extend(texts.map(|(_, text)| format!("[[solvers]]\npreset = \"{name}\"\n{text}")));
        }
        Some(name) => match (models::named(name), methods().find(|method| method.name == name)) {
            (Ok(model), _) => page.model(&model.spec),
            (_, Some(method)) => {
                page.keys(&format!("Method {name}"), method.summary, &[method.budget_keys(), method.keys].concat())
            }
            _ => {
                let topics = MODELS.iter().map(|model| model.spec.name).chain(methods().map(|method| method.name));
                return Err(Error::new(format!(
                    "unknown topic `{name}`; {}",
                    suggestion(
                        name,
                        topics.chain(PRESETS.map(|preset| preset.0)).chain([
                            "models",
                            "methods",
                            "presets",
                            "instance",
                            "experiment",
                            "columns",
                            "all"
                        ])
                    )
                )));
            }
        },
    }
    console::output(page.text.trim());
    Ok(Verdict::Success)
}

impl Page {
    fn section(&mut self, title: &str, summary: &str, titles: &[&str], rows: Vec<Vec<String>>) {
        let summary = if summary.is_empty() {
            String::new()
        } else {
            format!("{}{}.\n", summary[..1].to_uppercase(), &summary[1..])
        };
        if self.is_markdown {
            let line = |cells: Vec<String>| format!("| {} |\n", cells.join(" | "));
            self.text += &format!("\n## {title}\n{}{summary}", if summary.is_empty() { "" } else { "\n" });
            if !rows.is_empty() {
                self.text += &format!(
                    "\n{}{}",
                    line(titles.iter().map(|&title| title.into()).collect()),
                    line(vec!["---".into(); titles.len()])
                );
            }
            self.text.extend(
                rows.into_iter()
                    .map(|row| line([format!("`{}`", row[0])].into_iter().chain(row[1..].iter().cloned()).collect())),
            );
        } else {
            let width = rows.iter().map(|row| row[0].len()).max().unwrap_or(0);
            self.text += &format!("\n{title}\n{summary}");
            for row in rows {
                let details: Vec<&str> =
                    row[2..].iter().map(String::as_str).filter(|detail| !detail.is_empty()).collect();
                self.text += &format!(
                    "  {:width$}  {}{}\n",
                    row[0],
                    row[1],
                    if details.is_empty() { String::new() } else { format!(" [{}]", details.join("; ")) }
                );
            }
        }
    }

    fn keys(&mut self, title: &str, summary: &str, keys: &[Key]) {
        self.section(title, summary, &["Key", "Meaning", "Takes", "Default"], self.key_rows("", keys));
    }

    fn key_rows(&self, prefix: &str, keys: &[Key]) -> Vec<Vec<String>> {
        let rows_of = |key: &Key| {
            let default = key
                .default_value()
                .map(|value| if self.is_markdown { format!("`{value}`") } else { format!("default {value}") });
            let default =
                default.unwrap_or_else(|| if key.fallback == Fallback::Required { "required" } else { "" }.into());
            let name = format!("{prefix}{}", key.name);
            let inner = match key.kind {
                Kind::Table(inner) | Kind::Tables(inner) if !["exact", "heuristic"].contains(&key.name) => {
                    self.key_rows(&format!("{name}."), inner)
                }
                _ => Vec::new(),
            };
            [
                vec![vec![
                    name,
                    key.help.to_owned() + &tuned_over(key),
                    key.kind.to_string().replace(" to 1e15", "").replace(", up", ""),
                    default,
                ]],
                inner,
            ]
            .concat()
        };
        keys.iter().flat_map(rows_of).collect()
    }

    fn overview(&mut self, methods: impl Iterator<Item = Method>) {
        self.section(
            "Models",
            "",
            &["Model", "Summary"],
            MODELS.iter().map(|model| vec![model.spec.name.into(), model.spec.summary.into()]).collect(),
        );
        let options = |method: &Method| {
            method.keys.iter().chain(method.budget_keys()).map(|key| key.name).collect::<Vec<_>>().join(", ")
        };
        self.section(
            "Methods",
            "",
            &["Method", "Summary", "Options"],
            methods.map(|method| vec![method.name.into(), method.summary.into(), options(&method)]).collect(),
        );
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
        let row = |&(name, is_shown, help): &(&str, bool, &str)| {
            vec![name.into(), help.into(), if is_shown { "in runs.csv" } else { "" }.into()]
        };
        let summary =
            "expressions can name these, each parameter and label, and each figure that a model or a method reports";
        self.section("Columns", summary, &["Column", "Meaning", "Shown"], RESULT_COLUMNS.iter().map(row).collect());
    }

    fn methods(&mut self, methods: impl Iterator<Item = Method>) {
        self.keys("Budgets of exact methods", "", ExactBudget::KEYS);
        self.keys("Budgets of heuristics", "the first to run out stops the run", HeuristicBudget::KEYS);
        methods.for_each(|method| self.keys(&format!("Method {}", method.name), method.summary, method.keys));
    }

    fn instance(&mut self) {
        self.keys("Every instance", "", &[NETWORK_KEYS, READING_KEYS].concat());
    }

    fn model(&mut self, spec: &Spec) {
        self.keys(
            &format!("Model {}", spec.name),
            &match spec.paper {
                "" => spec.summary.into(),
                paper => format!("{}, after {paper}. Runs also report `{}`", spec.summary, spec.metrics.join("`, `")),
            },
            spec.keys,
        );
        if !spec.search_keys.is_empty() {
            self.keys(&format!("Options of search on {}", spec.name), "", spec.search_keys);
        }
        if !spec.encoding_keys.is_empty() {
            self.keys(&format!("Options of ga, sa, ga-sa and abc on {}", spec.name), "", spec.encoding_keys);
        }
        spec.generators.iter().for_each(|generator| {
            self.keys(
                &format!("Generator {} of {}", generator.name, spec.name),
                generator.summary,
                &generator.options(),
            )
        });
    }
}

fn tuned_over(key: &Key) -> String {
    match key.tuned {
        Tuned::Never => String::new(),
        Tuned::Choices => "; `tune` tries each".into(),
        Tuned::Linear(low, high) | Tuned::Log(low, high) => format!("; `tune` tries {low} to {high}"),
    }
}
