//! `hublab query`

use std::path::{Path, PathBuf};

use hublab_core::console::{output, status};
use hublab_core::input::{Origin, Result, Table, Value, parse_assignment};
use hublab_runner::report::{self, Grid};
use itertools::Itertools;

use super::Verdict;
use super::results::followed;

#[derive(clap::Args)]
#[command(after_help = "Example:\n  hublab query results/study --rows solver --values \"mean(gap_percent) as gap\"")]
pub struct Arguments {
    /// A result folder, or an experiment that uses its default one
    folder: PathBuf,
    /// The columns whose values make a row; here and below, several are apart by commas
    #[arg(long, value_name = "COLUMNS")]
    rows: Vec<String>,
    /// The columns whose values repeat the values across
    #[arg(long, value_name = "COLUMNS")]
    columns: Vec<String>,
    /// Expressions, each with an optional `as NAME` [default: those of a gap table]
    #[arg(long, value_name = "EXPRESSIONS", allow_hyphen_values = true)]
    values: Vec<String>,
    /// Keeps the runs for which this expression holds
    #[arg(long = "where", value_name = "EXPRESSION")]
    filter: Option<String>,
    /// `pivot`, `gaps`, `summary`, `tests` or `levels`
    #[arg(long)]
    kind: Option<String>,
    /// Starts from the experiment's table of this name
    #[arg(long, value_name = "NAME")]
    table: Option<String>,
    /// Any other key of a table, such as digits=3; VALUE is TOML, and a bare word is a string
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    #[arg(long, default_value = "text")]
    format: Format,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Text,
    Csv,
    #[value(alias = "markdown")]
    Md,
    #[value(alias = "latex")]
    Tex,
    Json,
}

/// Splits at the commas that are in no brackets and no quotes.
fn items(text: &str) -> impl Iterator<Item = &str> {
    let (mut depth, mut quote) = (0, None);
    let is_break = move |letter: char| {
        match (quote, letter) {
            (Some(open), _) if letter == open => quote = None,
            (None, '\'' | '"' | '`') => quote = Some(letter),
            (None, '(' | '[') => depth += 1,
            (None, ')' | ']') => depth -= 1,
            _ => {}
        }
        letter == ',' && depth == 0 && quote.is_none()
    };
    text.split(is_break).map(str::trim)
}

impl Arguments {
    /// As a `[[tables]]` section would have them.
    fn keys(&self) -> Result<Table> {
        let (mut keys, origin) = (Table::new(), |key: &str| Origin::named(format!("--{key}"), Path::new("")));
        let lists = [("rows", &self.rows), ("columns", &self.columns), ("values", &self.values)];
        for (key, texts) in lists.into_iter().filter(|list| !list.1.is_empty()) {
            let entries = texts.iter().flat_map(|text| items(text)).map(|item| Value::from(item).at(&origin(key)));
            keys.insert(key, Value::List(entries.collect()).at(&origin(key)));
        }
        for (key, text) in [("where", &self.filter), ("kind", &self.kind)] {
            text.iter().for_each(|text| keys.insert(key, Value::from(text.as_str()).at(&origin(key))));
        }
        for text in &self.set {
            let (key, entry) = parse_assignment("--set", text)?;
            keys.insert_path(&key, entry)?;
        }
        Ok(keys)
    }
}

pub fn execute(arguments: &Arguments) -> Result<Verdict> {
    let study = followed(&arguments.folder)?;
    let grids = report::query(&study, &study.experiment.table(arguments.table.as_deref(), &arguments.keys()?)?)?;
    let each = |write: fn(&Grid) -> String| grids.iter().map(|grid| write(grid).trim_end().to_owned()).join("\n\n");
    match arguments.format {
        Format::Text => output(each(Grid::whole_text)),
        Format::Md => output(each(Grid::markdown)),
        Format::Tex => output(each(Grid::latex)),
        Format::Csv => output(String::from_utf8_lossy(&grids[0].csv()).trim_end_matches('\n')),
        Format::Json => output(grids[0].json()),
    }
    // These formats hold one table, and have no place for what it leaves out.
    if matches!(arguments.format, Format::Csv | Format::Json) {
        grids[0].notes().iter().for_each(|note| status(format_args!("note: {note}")));
    }
    Ok(Verdict::Success)
}
