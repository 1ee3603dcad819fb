//! The charts of a Taguchi design: main effects, interactions, and Lenth's margins.

use itertools::Itertools;

use super::diagnostics::{BAR_WIDTH, GREY, levels};
use super::figure::{Axis, Figure, Mark, Series};
use crate::expression::Datum;
use crate::report::escape::file_name;
use crate::statistics::anova::{Anova, Effect, Lenth};
use crate::statistics::{least_by, sorted_by};
use crate::tuning::{Effects, Tuning};

/// Each with the end of its name, and its caption.
pub fn figures(tuning: &Tuning) -> Vec<(String, String, Figure)> {
    let (Some(effects), mut figures) = (&tuning.effects, Vec::new()) else { return Vec::new() };
    let design = format!("{}, on array {}", tuning.name, effects.array);
    let of_means = format!("The response is {}.", tuning.response);
    let analyses = [
        ("", &effects.of_signal, "signal-to-noise ratio", "mean signal-to-noise ratio (dB)", "Higher is better."),
        ("-means", &effects.of_mean, "mean response", "mean response", of_means.as_str()),
    ];
    for (ending, anova, subject, label, sense) in analyses {
        let caption = format!("Main effects on the {subject} for {design}. {sense}");
        figures.push((format!("effects{ending}"), caption, main_effects(effects, anova, label)));
        for ((source, _), effect) in effects.sources.iter().zip(&anova.effects).skip(effects.factors.len()) {
            let caption = format!(
                "The interaction {source} in the {subject} for {design}. {sense} Parallel lines mean that there is none."
            );
            figures.push((
                format!("interaction-{}{ending}", file_name(source)),
                caption,
                interaction(effects, effect, label),
            ));
        }
    }
    figures.extend(effects.of_signal.lenth().map(|lenth| {
        let caption =
            format!("The effects on the signal-to-noise ratio for {design}, with Lenth's margins of error at 5%.");
        ("lenth".into(), caption, pareto(effects, &lenth))
    }));
    figures
}

fn main_effects(effects: &Effects, anova: &Anova, label: &str) -> Figure {
    let factors = || effects.factors.iter().zip(&anova.effects);
    let lines = factors().map(|((name, levels), effect)| {
        (name.as_str(), levels.iter().map(Datum::to_string).zip(effect.means.iter().copied()).collect())
    });
    let strongest = least_by(factors().filter(|own| own.1.sum_of_squares > 0.0), |own| -own.1.delta());
    let title = strongest.map(|((name, _), _)| format!("Of the factors, {name} has the largest effect"));
    let figure = levels(lines, anova.grand_mean, label, "The dashed line is the mean of all runs.");
    Figure { title: title.unwrap_or_default(), ..figure }
}

/// The first factor along the axis, and a line for each level of the second.
fn interaction(effects: &Effects, effect: &Effect, label: &str) -> Figure {
    let [(along, places), (by, lines)] = [0, 1].map(|side| &effects.factors[effect.factors[side]]);
    let series = lines.iter().enumerate().map(|(line, level)| {
        let points = (0..places.len()).map(|place| [place as f64, effect.means[place * lines.len() + line]]);
        Series { name: format!("{by} = {level}"), style: line, marks: vec![Mark::Line(points.collect())] }
    });
    let x = Axis { categories: places.iter().map(Datum::to_string).collect(), ..Axis::named(along) };
    Figure { x, y: Axis::named(label), series: series.collect(), ..Figure::default() }
}

/// The effects in falling order of size.
fn pareto(effects: &Effects, lenth: &Lenth) -> Figure {
    let sizes =
        effects.sources.iter().zip(&effects.of_signal.effects).map(|(own, effect)| (&own.0, effect.contrast().abs()));
    let (names, sizes): (Vec<_>, Vec<_>) = sorted_by(sizes, |own| -own.1).into_iter().unzip();
    let bars = sizes.iter().enumerate().map(|(x, &y)| Mark::Bar { x: x as f64, width: BAR_WIDTH, y }).collect();
    let mut series = vec![Series { name: String::new(), style: 0, marks: bars }];
    let margins = [("simultaneous margin", 1, lenth.simultaneous_margin), ("margin", GREY, lenth.margin)];
    for (name, style, height) in margins.into_iter().filter(|own| own.2 > 0.0) {
        let points = [-0.5, sizes.len() as f64 - 0.5].map(|x| [x, height]).into();
        series.push(Series { name: name.into(), style, marks: vec![Mark::Steps { points, is_dashed: true }] });
    }
    let x = Axis { categories: names.into_iter().cloned().collect_vec(), ..Axis::default() };
    Figure { x, y: Axis::named("size of the effect (dB)"), series, ..Figure::default() }
}
