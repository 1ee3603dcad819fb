//! What a tuning found: its runs, the factors' effects, and the confirmation.

use super::{diagnostics, join, taguchi};
use crate::experiment::{Experiment, TableSpec};
use crate::expression::Datum;
use crate::report::escape::file_name;
use crate::report::grid::Grid;
use crate::report::runs::Runs;
use crate::report::winners;
use crate::tuning::{Candidate, Confirmation, Gain, Tuning};

pub fn tables(tuning: &Tuning, experiment: &Experiment) -> Vec<Grid> {
    let name = |part: &str| format!("{}-{part}", file_name(&tuning.name));
    let mut grids = match tuning.diagnostics(experiment) {
        Some(learnt) => diagnostics::tables(tuning, learnt),
        None => Vec::from_iter(tuning.experience.is_none().then(|| design(&name("design"), tuning, experiment))),
    };
    if let Some(effects) = &tuning.effects {
        grids.extend(taguchi::tables(&name, tuning, effects));
    }
    if let Some(confirmed) = &tuning.confirmation {
        grids.push(confirmation(&name("confirmation"), tuning, confirmed));
        grids.extend(confirmed.gain.iter().map(|own| gain(&name("gain"), confirmed, own)));
    }
    grids.into_iter().map(|grid| grid.timed_if(tuning.is_timed)).collect()
}

/// Rows of settings and their figures, between a first and a last column.
fn candidates(name: &str, caption: &str, ends: [&str; 2], rows: Vec<(Datum, &Candidate, Datum)>) -> Grid {
    let mut keys: Vec<&str> = Vec::new();
    rows.iter().flat_map(|row| row.1.values.keys()).for_each(|key| keys.extend((!keys.contains(&key)).then_some(key)));
    let labels: Vec<&str> = keys.iter().map(|key| key.trim_start_matches("label.")).collect();
    let titles = [&ends[..1], &labels, &["runs", "no_solution", "mean_response", "signal_to_noise"], &ends[1..]];
    let mut grid = Grid::new(name, caption, &titles.concat());
    for (first, own, last) in rows {
        let values = keys.iter().map(|key| own.values.get(key).into());
        let figures = [own.runs.into(), own.missing.into(), own.mean.into(), own.signal_to_noise.into(), last];
        grid.push([first].into_iter().chain(values).chain(figures));
    }
    grid
}

fn design(name: &str, tuning: &Tuning, experiment: &Experiment) -> Grid {
    let solver = experiment.solvers.iter().find(|solver| solver.name == tuning.name);
    let array = match (&tuning.effects, solver.and_then(|solver| solver.design.taguchi.as_ref())) {
        (Some(effects), _) => taguchi::array(effects),
        (None, Some(own)) => format!("Not every row of {} ran in full, so the best row wins. ", own.layout.array),
        (None, None) => String::new(),
    };
    let lost = if tuning.candidates.iter().all(|own| own.missing == 0) {
        ""
    } else {
        " Runs that failed, found nothing or timed out are counted under no solution. \
         A setting with more of them ranks below those with the fewest, whatever its response."
    };
    let caption = format!("{array}The response is {}.{lost}", tuning.response);
    let rows = tuning.candidates.iter().enumerate().map(|(index, own)| {
        let is_chosen = own.values == tuning.best && !tuning.is_blind();
        let outcome = if own.is_dropped { Some("dropped") } else { is_chosen.then_some("chosen") };
        ((index + 1).into(), own, outcome.into())
    });
    candidates(name, &caption, ["run", "outcome"], rows.collect())
}

fn confirmation(name: &str, tuning: &Tuning, confirmation: &Confirmation) -> Grid {
    let record = confirmation.record.as_ref().map(|([wins, ties, losses], test)| {
        let test =
            test.as_ref().map_or_else(String::clone, |test| format!("Wilcoxon p = {}", Datum::from(test.p).readable()));
        format!("{wins} wins, {ties} ties, {losses} losses; {test}")
    });
    let (baseline, ground) = (&confirmation.baseline, confirmation.ground());
    let predicted = winners::predicted(tuning).unwrap_or_default();
    let caption = format!(
        "The best setting against {baseline} on {ground}, paired by instance and seed. The response is {}.{predicted}",
        confirmation.response
    );
    let [tuned, default] = &confirmation.sides;
    let rows = vec![("tuned".into(), tuned, record.into()), ("default".into(), default, Datum::Empty)];
    candidates(name, &caption, ["setting", "comparison"], rows)
}

fn gain(name: &str, confirmation: &Confirmation, gain: &Gain) -> Grid {
    let (baseline, ground, (what, count)) = (&confirmation.baseline, confirmation.ground(), gain.sample);
    let caption = format!(
        "How much better the best setting is than {baseline} on {ground}, with Student's 95% interval over {count} {what}."
    );
    let mut grid = Grid::new(name, &caption, &["gain", "low", "high", "unit", "shown"]);
    if gain.is_percent && !gain.is_positive {
        grid.add_to_caption(["Where an instance's responses reach zero, its gain is a share of the largest in size."]);
    }
    let (unit, shown) =
        (if gain.is_percent { "percent" } else { "response" }, if gain.is_shown() { "yes" } else { "no" });
    grid.push([gain.mean.into(), gain.interval[0].into(), gain.interval[1].into(), unit.into(), shown.into()]);
    grid
}

/// Each tuned solver's chosen values, with any outside ones beside them.
pub fn levels(spec: &TableSpec, runs: &Runs<'_>) -> Grid {
    let (settings, tunings) = (&spec.settings, &runs.study.findings);
    let caption = settings.optional_text("caption").unwrap_or_default();
    let mut grid = Grid::new(settings.text("name"), caption, &["solver", "factor", "levels", "chosen"]);
    let mut keys = Vec::new();
    for tuning in tunings {
        for (factor, chosen) in tuning.best.iter() {
            let known = tuning.effects.iter().flat_map(|effects| &effects.factors).filter(|known| known.0 == factor);
            let levels = Vec::from_iter(known.flat_map(|known| &known.1).map(Datum::to_string)).join(" ");
            keys.push([&tuning.name, factor].map(Datum::from));
            grid.push([tuning.name.as_str().into(), factor.into(), levels.into(), chosen.into()]);
        }
    }
    join::add(&mut grid, spec, runs, |row, key| keys[row][usize::from(key == "factor")].clone());
    grid.timed_if(tunings.iter().any(|tuning| tuning.is_timed))
}
