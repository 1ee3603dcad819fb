//! Tables, and the formats that they are written in.

mod best;
mod formats;
mod join;
mod latex;
mod lessons;
mod pages;
mod pivot;

mod significance;
mod standings;
mod tuning;
mod typesetting;

use super::run::Run;
use super::runs::Runs;
use crate::experiment::TableSpec;
use crate::expression::{Datum, Rows, Term};
use crate::input::{Result, suggestion};

pub use formats::write_csv;

/// Counts the runs that failed or found nothing, wherever there are any.
const MISSING: &str = "no_solution";

#[derive(Debug, Clone, Default)]
pub struct Cell {
    pub datum: Datum,
    /// The best of its kind in its row.
    pub is_best: bool,
    /// It depends on the clock.
    pub is_timed: bool,
    /// How many of its row's instances it leaves out.
    left_out: usize,
    /// Its runs lose to any that all answered.
    is_lost: bool,
}

impl<T: Into<Datum>> From<T> for Cell {
    fn from(datum: T) -> Self {
        Self { datum: datum.into(), ..Self::default() }
    }
}

#[derive(Debug, Clone)]
pub struct Title {
    /// What it shares with its neighbours, such as a solver; often nothing.
    pub group: String,
    pub name: String,
    /// What pages show in place of the two.
    heading: [String; 2],
    unit: &'static str,
}

impl Title {
    fn new(group: &str, name: &str, term: &Term) -> Self {
        Self { group: group.into(), name: name.into(), heading: [group.into(), term.heading()], unit: term.unit }
    }

    fn plain(name: &str) -> Self {
        Self::new("", name, &Term::of_name(name))
    }

    pub fn full(&self) -> String {
        if self.group.is_empty() { self.name.clone() } else { format!("{} {}", self.group, self.name) }
    }
}

#[derive(Debug, Clone)]
pub struct Grid {
    pub name: String,
    pub caption: String,
    /// What the figures leave out. The caption ends with these.
    notes: Vec<String>,
    pub titles: Vec<Title>,
    /// The titles of the columns that the experiment gave, and no run computed.
    pub given: Vec<String>,
    pub rows: Vec<Vec<Cell>>,
    /// How many of the last rows are means of the others.
    pub summaries: usize,
    /// How many of the first columns tell the rows apart.
    keys: usize,
}

impl Grid {
    pub fn new(name: &str, caption: &str, titles: &[&str]) -> Self {
        Self {
            name: name.into(),
            caption: caption.into(),
            notes: Vec::new(),
            titles: titles.iter().map(|title| Title::plain(title)).collect(),
            given: Vec::new(),
            rows: Vec::new(),
            summaries: 0,
            keys: 1,
        }
    }

    /// Fills a short row with empty cells.
    pub fn push(&mut self, row: impl IntoIterator<Item = Datum>) {
        self.rows.push(
            row.into_iter()
                .map(Cell::from)
                .chain(std::iter::repeat_with(Cell::default))
                .take(self.titles.len())
                .collect(),
        );
    }

    /// Gives the columns that the spec names their headings.
    fn retitle(&mut self, spec: &TableSpec, runs: &Runs<'_>) {
        for (name, heading) in &spec.headings {
            let named = self.titles.iter_mut().filter(|title| title.name == *name);
            let is_optional = name == MISSING || standings::QUALITY_TITLES.contains(&name.as_str());
            if named.map(|title| title.heading[1].clone_from(heading)).count() == 0
                && !is_optional
                && !self.rows.is_empty()
            {
                let remedy = suggestion(name, self.titles.iter().map(|title| &title.name));
                runs.refuse(
                    spec.settings.error("headings", format!("table `{}` has no column `{name}`; {remedy}", self.name)),
                );
            }
        }
    }

    fn timed_if(mut self, is_timed: bool) -> Self {
        self.rows.iter_mut().flatten().for_each(|cell| cell.is_timed |= is_timed);
        self
    }

    fn add_note(&mut self, sentence: String) {
        self.add_to_caption(&sentence);
        self.notes.push(sentence);
    }

    fn add_to_caption(&mut self, sentence: &str) {
        self.caption = format!("{} {sentence}", self.caption).trim().into();
    }
}

pub fn build(runs: &Runs<'_>) -> Result<Vec<Grid>> {
    let (specs, mut grids) = (&runs.study.experiment.tables, Vec::new());
    if specs.is_empty() {
        let is_about_decisions =
            runs.iter().any(Run::is_decision) && runs.iter().all(|run| run.record.outcome.objective.is_none());
        grids.extend((!is_about_decisions).then(|| pivot::default_table(runs)));
        grids.push(standings::table(None, runs));
    }
    for spec in specs {
        let first = grids.len();
        match spec.settings.text("kind") {
            "tests" => grids.extend(significance::tables(spec, runs)?),
            "summary" => grids.push(standings::table(Some(spec), runs)),
            "levels" => grids.push(tuning::levels(spec, runs)),
            _ => grids.push(pivot::table(spec, runs)?),
        }
        grids.get_mut(first).into_iter().for_each(|grid| grid.retitle(spec, runs));
    }
    for tuning in runs.study.findings.iter().filter(|tuning| tuning.is_deliberate) {
        let is_own = |run: &Run<'_>| runs.study.experiment.solvers[run.job.solver].name == tuning.name;
        let (_, audit) = runs.audited(|| {
            (0..runs.len()).filter(|&row| is_own(&runs[row])).for_each(|row| _ = runs.datum("status", row))
        });
        for mut grid in tuning::tables(tuning, &runs.study.experiment) {
            runs.mixed_builds(audit.builds).into_iter().for_each(|note| grid.add_note(note));
            grids.push(grid);
        }
    }
    let mut taken = std::collections::HashSet::new();
    for grid in &mut grids {
        while !taken.insert(grid.name.to_lowercase()) {
            grid.name.push_str("-2");
        }
    }
    Ok(grids)
}
