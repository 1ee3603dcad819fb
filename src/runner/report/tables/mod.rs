//! Runs to tables.

mod diagnostics;
mod front;
mod join;
mod pivot;
mod significance;
mod standings;
mod summaries;
mod taguchi;
mod tuning;

use std::collections::HashSet;

use hublab_core::input::{Origin, Result, Table, Value, suggestion, validate};
use itertools::{Itertools, chain};

use super::grid::{Grid, Print};
use super::runs::{Run, Runs, or_default};
use crate::experiment::{Bold, TableSpec, TableStyle, keys};

pub fn build(runs: &Runs<'_>) -> Result<Vec<Grid>> {
    let (experiment, mut grids) = (runs.experiment, Vec::new());
    for spec in experiment.tables.iter().chain(&suitable(runs)?) {
        grids.extend(of_spec(spec, runs)?);
    }
    for tuning in runs.study.findings.iter().filter(|tuning| tuning.is_deliberate) {
        let rows = Vec::from_iter(runs.iter().positions(|run| experiment.solvers[run.job.solver].name == tuning.name));
        for mut grid in front::tables(tuning, runs).unwrap_or_else(|| tuning::tables(tuning, experiment)) {
            grid.add_notes(runs.mixed_builds(&rows));
            grids.push(grid);
        }
    }
    let mut taken = HashSet::new();
    for grid in &mut grids {
        while !taken.insert(grid.name.to_lowercase()) {
            grid.name.push_str("-2");
        }
    }
    Ok(grids)
}

/// The tables of an experiment that names none.
fn suitable(runs: &Runs<'_>) -> Result<Vec<TableSpec>> {
    let plain = |kind: &str, rows: &[&str]| {
        let table = Table::new().with("name", kind).with("kind", kind).with("means", Value::list(["solver"]));
        let (settings, rows) = (validate(&table, keys::TABLES, &Origin::default())?, or_default(&[], rows));
        Ok(TableSpec { settings, rows, ..TableSpec::default() })
    };
    if !runs.experiment.tables.is_empty() {
        return Ok(Vec::new());
    }
    let has_gaps = runs.iter().any(|run| run.objective.is_some()) || !runs.iter().any(Run::is_decision);
    let solver = runs.gaps_contender();
    let gaps = has_gaps.then(|| plain("gaps", &["instance_label as instance", &format!("{solver} as solver")]));
    gaps.into_iter().chain([plain("summary", &[])]).collect()
}

/// The first has the spec's name.
pub fn of_spec(spec: &TableSpec, runs: &Runs<'_>) -> Result<Vec<Grid>> {
    let settings = &spec.settings;
    let mut grids = match settings.text("kind") {
        "tests" => significance::tables(spec, runs)?,
        "summary" => vec![standings::table(spec, runs)],
        "levels" => vec![tuning::levels(spec, runs)],
        _ => vec![pivot::table(spec, runs)?],
    };
    let (is_uncut, is_bare) = (!settings.flag("cut"), !settings.flag("float"));
    let mut label = settings.optional_text("label").map(str::to_owned);
    let mut shown = Some(settings.texts("show"));
    for grid in &mut grids {
        grid.print = Print {
            label: label.take(),
            width: spec.style.width,
            shown: shown.take().unwrap_or_default(),
            is_uncut,
            is_bare,
        };
        restyle(grid, &spec.style);
    }
    check_names(&grids[0], spec, runs);
    Ok(grids)
}

fn restyle(grid: &mut Grid, TableStyle { headings, digits, .. }: &TableStyle) {
    for title in &mut grid.titles {
        for (own, heading) in [&title.group, &title.name].into_iter().zip(&mut title.heading) {
            headings.iter().filter(|named| named.0 == *own).for_each(|named| heading.clone_from(&named.1));
        }
        let is_meant = |name: &str| name == title.name || (name.is_empty() && !grid.given.contains(&title.name));
        title.digits = digits.iter().find(|named| is_meant(&named.0)).map(|named| named.1);
    }
}

fn check_names(grid: &Grid, spec: &TableSpec, runs: &Runs<'_>) {
    let bold = if let Bold::Of(names) = &spec.bold { &names[..] } else { &[] };
    let named = chain!(
        grid.print.shown.iter().map(|name| ("show", name)),
        spec.style.headings.iter().map(|own| ("headings", &own.0)),
        spec.style.digits.iter().map(|own| ("digits", &own.0)),
        bold.iter().map(|name| ("bold", name)),
    );
    for (key, name) in named {
        let groups =
            grid.titles.iter().map(|title| &title.group).filter(|group| key == "headings" && !group.is_empty());
        let known = chain(grid.titles.iter().map(|title| &title.name), groups).unique().collect_vec();
        let is_optional = ["", summaries::MISSING].iter().chain(&standings::QUALITY_TITLES).any(|own| own == name);
        if !known.contains(&name) && !is_optional && !grid.rows.is_empty() {
            let problem = format!("table `{}` has no column `{name}`; {}", grid.name, suggestion(name, known));
            runs.refuse(spec.settings.error(key, problem));
        }
    }
}
