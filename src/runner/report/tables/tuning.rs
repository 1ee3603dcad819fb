//! What a tuning found: its runs, the factors' effects, and the confirmation.

use super::{diagnostics, join};
use crate::experiment::{Experiment, TableSpec};
use crate::expression::Datum;
use crate::report::escape::file_name;
use crate::report::grid::Grid;
use crate::report::runs::Runs;
use crate::statistics::ranks;
use crate::tuning::{Candidate, Confirmation, Effects, Gain, Tuning};

pub fn tables(tuning: &Tuning, experiment: &Experiment) -> Vec<Grid> {
    let name = |part: &str| format!("{}-{part}", file_name(&tuning.name));
    let mut grids = match tuning.diagnostics(experiment) {
        Some(learnt) => diagnostics::tables(tuning, learnt),
        None => Vec::from_iter(tuning.experience.is_none().then(|| design(&name("design"), tuning, experiment))),
    };
    if let Some(effects) = &tuning.effects {
        grids.extend([response(&name("response"), effects), anova(&name("anova"), effects)]);
    }
    if let Some(confirmed) = &tuning.confirmation {
        grids.push(confirmation(&name("confirmation"), tuning, confirmed));
        grids.extend(confirmed.gain.iter().map(|own| gain(&name("gain"), confirmed, own)));
    }
    grids.into_iter().map(|grid| grid.timed_if(tuning.is_timed)).collect()
}

/// Rows of settings and their figures, between a first and a last column.
fn candidates<'a>(
    name: &str,
    caption: &str,
    ends: [&str; 2],
    rows: impl Iterator<Item = (Datum, &'a Candidate, Datum)> + Clone,
) -> Grid {
    let mut keys: Vec<&str> = Vec::new();
    rows.clone().flat_map(|row| row.1.values.keys()).for_each(|key| keys.extend((!keys.contains(&key)).then_some(key)));
    let labels: Vec<&str> = keys.iter().map(|key| key.trim_start_matches("label.")).collect();
    let mut grid = Grid::new(
        name,
        caption,
        &[&ends[..1], &labels, &["runs", "no_solution", "mean_response", "signal_to_noise"], &ends[1..]].concat(),
    );
    for (first, candidate, last) in rows {
        let values = keys.iter().map(|key| candidate.values.get(key).map(|entry| &entry.value).into());
        let figures = [
            candidate.runs.into(),
            candidate.missing.into(),
            candidate.mean.into(),
            candidate.signal_to_noise.into(),
            last,
        ];
        grid.push([first].into_iter().chain(values).chain(figures));
    }
    grid
}

fn design(name: &str, tuning: &Tuning, experiment: &Experiment) -> Grid {
    let solver = experiment.solvers.iter().find(|solver| solver.name == tuning.name);
    let array = match (&tuning.effects, solver.and_then(|solver| solver.design.taguchi.as_ref())) {
        (Some(effects), _) => format!("Orthogonal array {}. ", effects.array),
        (None, Some(own)) => format!("Not every row of {} ran in full, so the best row wins. ", own.array),
        (None, None) => String::new(),
    };
    let lost = if tuning.candidates.iter().all(|own| own.missing == 0) {
        ""
    } else {
        " Runs that failed, found nothing or timed out are counted under no solution. \
         A setting with more of them ranks below those with the fewest, whatever its response."
    };
    let caption = format!("{array}The response is {}.{lost}", tuning.response);
    let outcome = |candidate: &Candidate| {
        if candidate.is_dropped {
            "dropped"
        } else if candidate.values == tuning.best && !tuning.is_blind() {
            "chosen"
        } else {
            ""
        }
        .into()
    };
    candidates(
        name,
        &caption,
        ["run", "outcome"],
        tuning
            .candidates
            .iter()
            .enumerate()
            .map(|(index, candidate)| ((index + 1).into(), candidate, outcome(candidate))),
    )
}

fn response(name: &str, effects: &Effects) -> Grid {
    let caption = "The mean signal-to-noise ratio (dB; higher is better) and the mean response at each level. Delta is a factor's range of ratios, and rank 1 the widest.";
    let mut grid =
        Grid::new(name, caption, &["factor", "level", "signal_to_noise", "mean_response", "delta", "rank", "chosen"]);
    let ranks = ranks(&effects.of_signal.effects.iter().map(|effect| -effect.delta()).collect::<Vec<_>>());
    for (factor, (name, levels)) in effects.factors.iter().enumerate() {
        let (signal, mean) = (&effects.of_signal.effects[factor], &effects.of_mean.effects[factor]);
        for (level, value) in levels.iter().enumerate() {
            let figures =
                [signal.level_means[level], mean.level_means[level], signal.delta(), ranks[factor]].map(Datum::from);
            grid.push(
                [name.as_str().into(), value.clone()].into_iter().chain(figures).chain([if effects.chosen[factor]
                    == level
                {
                    "yes"
                } else {
                    ""
                }
                .into()]),
            );
        }
    }
    grid
}

fn anova(name: &str, effects: &Effects) -> Grid {
    let anova = &effects.of_signal;
    let untested =
        if anova.error_squares > 0.0 { "" } else { " The design leaves no error term, so there are no F tests." };
    let caption = format!("Analysis of variance of the signal-to-noise ratios.{untested}");
    let mut grid = Grid::new(
        name,
        &caption,
        &["source", "freedom", "sum_of_squares", "mean_square", "contribution_percent", "f", "p"],
    );
    let factors = effects
        .factors
        .iter()
        .zip(&anova.effects)
        .map(|(factor, effect)| (factor.0.as_str(), effect.freedom, effect.sum_of_squares, effect.test));
    let total = anova.error_freedom + anova.effects.iter().map(|effect| effect.freedom).sum::<usize>();
    for (source, freedom, squares, test) in factors
        .chain([("error", anova.error_freedom, anova.error_squares, None), ("total", total, anova.total_squares, None)])
    {
        let figures = [squares, squares / freedom as f64, 100.0 * squares / anova.total_squares].map(Datum::from);
        grid.push(
            [source.into(), freedom.into()]
                .into_iter()
                .chain(figures)
                .chain([test.map(|test| test.0).into(), test.map(|test| test.1).into()]),
        );
    }
    grid
}

fn confirmation(name: &str, tuning: &Tuning, confirmation: &Confirmation) -> Grid {
    let record = confirmation.record.as_ref().map(|([wins, ties, losses], test)| {
        let test =
            test.as_ref().map_or_else(String::clone, |test| format!("Wilcoxon p = {}", Datum::from(test.p).readable()));
        format!("{wins} wins, {ties} ties, {losses} losses; {test}")
    });
    let predicted = tuning.effects.as_ref().map(|effects| {
        format!(
            " The design predicted a ratio of {} dB, on its own runs' scale.",
            Datum::from(effects.of_signal.predict(&effects.chosen)).readable()
        )
    });
    let caption = format!(
        "The best setting against {} on {}, paired by instance and seed.{}",
        confirmation.baseline,
        confirmation.ground(),
        predicted.unwrap_or_default()
    );
    let verdicts = [record.into(), Datum::Empty];
    let rows = ["tuned", "default"]
        .into_iter()
        .zip(&confirmation.sides)
        .zip(verdicts)
        .map(|((side, candidate), verdict)| (side.into(), candidate, verdict));
    candidates(name, &caption, ["setting", "comparison"], rows)
}

fn gain(name: &str, confirmation: &Confirmation, gain: &Gain) -> Grid {
    let (what, count) = gain.sample;
    let caption = format!(
        "How much better the best setting is than {} on {}, with Student's 95% interval over {count} {what}.",
        confirmation.baseline,
        confirmation.ground()
    );
    let mut grid = Grid::new(name, &caption, &["gain", "low", "high", "unit", "shown"]);
    if gain.is_percent && !gain.is_positive {
        grid.add_to_caption("Where an instance's responses reach zero, its gain is a share of the largest in size.");
    }
    let words = [if gain.is_percent { "percent" } else { "response" }, if gain.is_shown() { "yes" } else { "no" }];
    grid.push(
        [gain.mean, gain.interval[0], gain.interval[1]].map(Datum::from).into_iter().chain(words.map(Datum::from)),
    );
    grid
}

/// Each tuned solver's chosen values, with any outside ones beside them.
pub fn levels(spec: &TableSpec, runs: &Runs<'_>) -> Grid {
    let (settings, tunings) = (&spec.settings, &runs.study.findings);
    let mut grid = Grid::new(
        settings.text("name"),
        settings.optional_text("caption").unwrap_or_default(),
        &["solver", "factor", "levels", "chosen"],
    );
    let mut keys = Vec::new();
    for tuning in tunings {
        for (factor, entry) in tuning.best.iter() {
            let levels = tuning
                .effects
                .iter()
                .flat_map(|effects| &effects.factors)
                .filter(|known| known.0 == factor)
                .flat_map(|known| &known.1);
            let own = [
                tuning.name.as_str().into(),
                factor.into(),
                levels.map(Datum::to_string).collect::<Vec<_>>().join(" ").into(),
                Datum::from(&entry.value),
            ];
            keys.push([own[0].clone(), own[1].clone()]);
            grid.push(own);
        }
    }
    join::add(&mut grid, spec, runs, |row, key| keys[row][usize::from(key == "factor")].clone());
    grid.timed_if(tunings.iter().any(|tuning| tuning.is_timed))
}
