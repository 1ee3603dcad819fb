//! What `tune` learnt: its best settings, its progress, the parameters' importance, and the path from the defaults.

use hublab_core::input::Table;

use crate::expression::Datum;
use crate::report::escape::file_name;
use crate::report::grid::Grid;
use crate::tuning::{Diagnostics, Tuning};

const BEST_SHOWN: usize = 10;

pub fn tables(tuning: &Tuning, diagnostics: &Diagnostics) -> Vec<Grid> {
    let response = &diagnostics.response;
    let (meaning, [estimate, least, greatest]) = if diagnostics.is_relative {
        let meaning = format!("the gap in {response} to each instance's best run, as a mean over the instances");
        (meaning, ["estimated_gap_percent", "least_gap_percent", "greatest_gap_percent"])
    } else {
        (format!("the mean {response}"), ["estimate", "least_estimate", "greatest_estimate"])
    };
    let grid = |part: &str, caption: &str, titles: &[&str]| {
        let caption = format!("{caption} The model of all tuning runs estimates {meaning}.");
        Grid::new(&format!("{}-{part}", file_name(&tuning.name)), &caption, titles)
    };
    let names: Vec<&str> = diagnostics.influences.iter().map(|own| own.name.as_str()).collect();
    let cells = |values: &Table| Vec::from_iter(names.iter().map(|name| Datum::from(values.get(name))));

    let titles = [&["rank"], &names[..], &["runs", "no_solution", estimate, "outcome"]].concat();
    let mut settings =
        grid("settings", &format!("The best of the {} settings tried.", diagnostics.ranking.len()), &titles);
    for (rank, &(point, estimate)) in diagnostics.ranking.iter().enumerate() {
        let own = &tuning.candidates[point];
        let outcome = if own.values == tuning.best { "chosen" } else { "" };
        if rank < BEST_SHOWN || !outcome.is_empty() {
            let figures = vec![own.runs.into(), own.missing.into(), estimate.into(), outcome.into()];
            settings.push([vec![(rank + 1).into()], cells(&own.values), figures].concat());
        }
    }

    let titles = [&["runs"], &names[..], &[estimate]].concat();
    let mut progress = grid("progress", "The setting that was thought best after so many runs.", &titles);
    for (runs, values, estimate) in &diagnostics.progress {
        progress.push([vec![(*runs).into()], cells(values), vec![(*estimate).into()]].concat());
    }

    let caption = "Importance is a parameter's share of the total effects over the whole space. \
                   The range is that of the estimates as it alone changes in the best setting that has it.";
    let mut importance = grid("importance", caption, &["parameter", "importance_percent", "chosen", least, greatest]);
    for (own, chosen) in diagnostics.influences.iter().zip(cells(&tuning.best)) {
        let [least, greatest] =
            [f64::min, f64::max].map(|end| own.levels.iter().map(|level| level.1).reduce(end).into());
        importance.push([own.name.as_str().into(), own.percent.into(), chosen, least, greatest]);
    }

    let outside = if diagnostics.are_defaults_inside {
        ""
    } else {
        " The defaults are not in the space, so the first estimate is of the nearest setting."
    };
    let caption = format!("From the defaults to the winner, the most helpful change first.{outside}");
    let mut path = grid("path", &caption, &["step", "change", estimate, "share_of_gain_percent"]);
    let estimates: Vec<f64> = diagnostics.path.iter().map(|step| step.estimate).collect();
    let whole = estimates[estimates.len() - 1] - estimates[0];
    for (index, step) in diagnostics.path.iter().enumerate() {
        let share = index.checked_sub(1).map(|last| 100.0 * (step.estimate - estimates[last]) / whole);
        path.push([index.into(), step.change.as_str().into(), step.estimate.into(), share.into()]);
    }
    vec![settings, progress, importance, path]
}
