//! Why a file that another build wrote may differ: its words, or a rule that has since been corrected.

use crate::experiment::{ClaimKind, Experiment, Planned};
use crate::expression::Expression;
use crate::report::caption_notes::unproved;
use crate::report::claims::Verdict;
use crate::report::contents::Report;
use crate::report::escape::file_name;
use crate::report::grid::Grid;
use crate::report::runs::{Run, Runs};
use crate::report::summary::{RUNS_FILE, Summary};
use crate::tuning::Tuning;

const REVISED: &str = "another build worked it out by a rule that has been corrected; `hublab report` writes it again";
const OTHER_WORDS: &str = "another build wrote the file, in its own words";
const LESS_CAUTIOUS: &str = "another build said `does not hold` of what is only not shown";
/// An earlier build called it a failure not to reach significance.
const SOFTENED: [Verdict; 2] = [Verdict::Fails, Verdict::NotShown];
/// What follows from the ranks of differences, which rounding used to tell apart.
const OF_RANKS: [&str; 5] = ["effect", "statistic", "p", "p_holm", "verdict"];

/// Its methods give the excuse for a difference, if there is one. Pairs are what was found, and what is expected.
pub struct Revisions<'a> {
    pub runs: &'a Runs<'a>,
    pub report: &'a Report,
    pub written: &'a Summary,
}

impl Revisions<'_> {
    pub fn is_own_build(&self) -> bool {
        self.written.build == crate::store::build()
    }

    fn first(&self, excuses: &[(bool, &'static str)]) -> Option<&'static str> {
        excuses.iter().find(|excuse| excuse.0 && !self.is_own_build()).map(|excuse| excuse.1)
    }

    /// The default summary table came with a later release, and so did some of a Taguchi design's.
    pub fn is_later_file(&self, name: &str) -> bool {
        let Some(table) = name.strip_prefix("tables/").and_then(|file| file.strip_suffix(".csv")) else { return false };
        let is_later =
            table == "summary" || ["-anova-means", "-lenth", "-prediction"].iter().any(|own| table.ends_with(own));
        !self.is_own_build() && is_later && self.written.tables.iter().all(|own| own.name != table)
    }

    /// Instances of one name used to share their label.
    pub fn of_rows(&self, name: &str) -> Option<&'static str> {
        self.first(&[(
            name.starts_with("tables/") && self.runs.experiment.instances.iter().any(Planned::has_namesake),
            REVISED,
        )])
    }

    pub fn of_file(&self, name: &str) -> Option<&'static str> {
        self.first(&[(!name.starts_with("solutions/"), OTHER_WORDS)])
    }

    pub fn of_verdict(&self, claim: usize, verdicts: [Verdict; 2]) -> Option<&'static str> {
        self.first(&[(is_revised_claim(self.runs, claim), REVISED), (verdicts == SOFTENED, LESS_CAUTIOUS)])
    }

    pub fn of_cell(&self, file: &str, place: (usize, &str), texts: [&str; 2]) -> Option<&'static str> {
        let is_softened = SOFTENED.map(|verdict| verdict.to_string()) == texts;
        let is_revised = !self.is_own_build() && is_revised_cell(self.runs, self.report, file, place, texts[1]);
        self.first(&[(place.1 == "evidence", OTHER_WORDS), (is_softened, LESS_CAUTIOUS), (is_revised, REVISED)])
    }
}

/// Crashes and time-outs used to count at their own cost.
fn reads_lost_cost(runs: &Runs<'_>, values: &[&Expression]) -> bool {
    !runs.cost_notes(&Vec::from_iter(0..runs.len()), values).is_empty()
}

fn is_revised_claim(runs: &Runs<'_>, claim: usize) -> bool {
    runs.experiment.claims.get(claim).is_some_and(|spec| match &spec.kind {
        ClaimKind::Holds(condition) => reads_lost_cost(runs, &[condition]),
        // This value used to be taken for the gap.
        ClaimKind::Beats(_) if spec.settings.optional_text("value") == Some("mean(objective)") => true,
        // Unproved values used to refute one.
        ClaimKind::Trend { .. } if unproved(runs, &runs.select(spec.filter.as_ref()), &spec.value).is_some() => true,
        _ => reads_lost_cost(runs, &[&spec.value]),
    })
}

/// These figures used to be means over instances in the response's own units.
fn used_to_pool_instances(tuning: &Tuning, experiment: &Experiment, table: &str, column: &str) -> bool {
    if table.ends_with("-gain") {
        return tuning.confirmation.iter().flat_map(|own| &own.gain).any(|gain| gain.is_percent && !gain.is_positive);
    }
    (column.ends_with("estimate") || column == "share_of_gain_percent")
        && tuning.diagnostics(experiment).is_some_and(|own| own.is_relative)
}

/// A saturated array used to have no error term.
fn used_to_lack_error(tuning: &Tuning, table: &str, (row, column): (usize, &str)) -> bool {
    let mut saturated = tuning.effects.iter().map(|effects| &effects.of_signal).filter(|anova| anova.is_saturated);
    table.ends_with("-anova") && saturated.any(|anova| ["f", "p"].contains(&column) || row == anova.effects.len())
}

/// `expected` is what the records give now.
fn is_revised_cell(runs: &Runs<'_>, report: &Report, file: &str, (row, column): (usize, &str), expected: &str) -> bool {
    let (experiment, is_endless) = (runs.experiment, |run: &Run<'_>| run.is_missing() && run.time_limit().is_none());
    let Some(table) = file.strip_prefix("tables/").and_then(|file| file.strip_suffix(".csv")) else {
        return if file == RUNS_FILE {
            column == "primal_integral" && runs.get(row).is_some_and(is_endless)
        } else {
            is_revised_claim(runs, row)
        };
    };
    let is_part_of = |whole: &str| table.strip_prefix(whole).is_some_and(|part| part.starts_with('-'));
    if let Some(tuning) = runs.study.findings.iter().find(|tuning| is_part_of(&file_name(&tuning.name))) {
        let solver = experiment.solvers.iter().find(|solver| solver.name == tuning.name);
        let sides = tuning.confirmation.iter().flat_map(|own| &own.sides);
        return tuning.candidates.iter().chain(sides).any(|own| own.missing > 0)
            || used_to_pool_instances(tuning, experiment, table, column)
            || used_to_lack_error(tuning, table, (row, column))
            // An interval of gains used to reach beyond 100%.
            || matches!((column, expected), ("high", "100") | ("low", "-100"))
            || (column == "comparison" && expected.is_empty())
            || (table.ends_with("-importance") && solver.is_some_and(|own| own.space.conditions.has_forbidden()));
    }
    let is_its = |name: &str, kind: &str| name == table || (kind == "tests" && is_part_of(name));
    let spec = experiment.tables.iter().find(|spec| is_its(spec.settings.text("name"), spec.settings.text("kind")));
    let values = Vec::from_iter(spec.iter().flat_map(|spec| &spec.values));
    // The default tables are named after their kinds.
    match spec.map_or(table, |spec| spec.settings.text("kind")) {
        "gaps" => {
            let is_gone = |grid: &Grid| row >= grid.body() || grid.titles.iter().all(|title| title.full() != column);
            expected.is_empty() && report.tables.iter().any(|grid| grid.name == table && is_gone(grid))
        }
        "summary" => column == "primal_integral" && runs.iter().any(is_endless),
        "tests" => reads_lost_cost(runs, &values) || (!values.is_empty() && OF_RANKS.contains(&column)),
        _ => values.iter().any(|value| column.ends_with(&value.name) && reads_lost_cost(runs, &[value])),
    }
}
