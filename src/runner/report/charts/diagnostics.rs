//! Charts of what a tuning learnt.

use super::figure::{Axis, Figure, Mark, Series};
use crate::expression::Datum;
use crate::report::wording::counted;
use crate::tuning::Diagnostics;

/// More parameters than this leave no room for their levels.
const MOST_EFFECTS: usize = 6;
pub const GREY: usize = 7;
pub const BAR_WIDTH: f64 = 0.8;

/// A line for each factor through its levels, and a dashed one at `guide`.
pub fn levels<'a>(
    factors: impl Iterator<Item = (&'a str, Vec<(String, f64)>)>,
    guide: f64,
    label: &str,
    note: &str,
) -> Figure {
    let mut figure = Figure { y: Axis::named(label), notes: vec![note.into()], ..Figure::default() };
    for (name, levels) in factors {
        let first = figure.x.categories.len() as f64;
        figure.x.groups.push((first + (levels.len() - 1) as f64 / 2.0, name.into()));
        let points = levels.iter().enumerate().map(|(place, level)| [first + place as f64, level.1]).collect();
        figure.x.categories.extend(levels.into_iter().map(|level| level.0));
        figure.series.push(Series { name: String::new(), style: 0, marks: vec![Mark::Line(points)] });
    }
    let points = [-0.5, figure.x.categories.len() as f64 - 0.5].map(|x| [x, guide]).into();
    figure
        .series
        .insert(0, Series { name: String::new(), style: GREY, marks: vec![Mark::Steps { points, is_dashed: true }] });
    figure
}

/// Each with the end of its name, and its caption.
pub fn figures(diagnostics: &Diagnostics) -> [(&'static str, &'static str, Figure); 4] {
    let label = if diagnostics.is_relative {
        format!("estimated mean gap to the best {} (%)", diagnostics.response)
    } else {
        format!("estimated mean {}", diagnostics.response)
    };
    let (defaults, winner) = (diagnostics.path[0].estimate, diagnostics.path[diagnostics.path.len() - 1].estimate);
    let series = |name: &str, style: usize, marks: Vec<Mark>| Series { name: name.into(), style, marks };
    let figure = |x: Axis, y: &str, series: Vec<Series>| Figure { x, y: Axis::named(y), series, ..Figure::default() };
    let named = |label: &str, categories: Vec<String>| Axis { categories, ..Axis::named(label) };

    let points: Vec<_> = diagnostics.progress.iter().map(|(runs, _, estimate)| [*runs as f64, *estimate]).collect();
    let level =
        Mark::Steps { points: [0.0, points[points.len() - 1][0]].map(|x| [x, defaults]).into(), is_dashed: true };
    let favourite = vec![Mark::Steps { points, is_dashed: false }];
    let lines = vec![series("the favourite", 0, favourite), series("the defaults", GREY, vec![level])];
    let progress = figure(Axis { is_whole: true, ..Axis::named("runs spent") }, &label, lines);

    let percents = diagnostics.influences.iter().map(|own| own.percent);
    let bars = percents.enumerate().map(|(x, y)| Mark::Bar { x: x as f64, width: BAR_WIDTH, y });
    let names = diagnostics.influences.iter().map(|own| own.name.clone()).collect();
    let importance =
        figure(named("parameter", names), "share of the total effects (%)", vec![series("", 0, bars.collect())]);

    let shown = diagnostics.influences.iter().filter(|own| !own.levels.is_empty()).take(MOST_EFFECTS);
    let factors = shown.map(|own| {
        (own.name.as_str(), own.levels.iter().map(|(value, y)| (Datum::from(value).readable(), *y)).collect())
    });
    let effects = levels(factors, winner, &label, "The dashed line is the winner.");

    let steps = Mark::Line(diagnostics.path.iter().enumerate().map(|(x, step)| [x as f64, step.estimate]).collect());
    let changes = diagnostics.path.iter().map(|step| step.change.clone()).collect();
    let path = figure(named("change", changes), &label, vec![series("", 0, vec![steps])]);
    let [progress, importance, effects, path] = titled(diagnostics, [progress, importance, effects, path]);
    [
        (
            "progress",
            "The setting that was thought best after so many runs, as the model of all runs rates it.",
            progress,
        ),
        ("importance", "How much each parameter moves the response over the whole space, by the model.", importance),
        (
            "effects",
            "The most important parameters, each changed alone in the best setting that has it, by the model.",
            effects,
        ),
        ("path", "From the defaults to the winner, one change at a time, by the model.", path),
    ]
}

fn titled(diagnostics: &Diagnostics, mut figures: [Figure; 4]) -> [Figure; 4] {
    let last = diagnostics.progress.last().map(|favourite| &favourite.1);
    let settled = diagnostics.progress.iter().rev().take_while(|favourite| Some(&favourite.1) == last).last();
    let (strongest, changes) = (diagnostics.influences.first(), diagnostics.path.len() - 1);
    let titles = [
        settled.map(|favourite| format!("The winner was the favourite after {}", counted(favourite.0, "run"))),
        strongest.map(|own| format!("Of the parameters, {} matters most", own.name)),
        Some("What each parameter does near the winner".into()),
        Some(format!("The winner differs from the defaults by {}", counted(changes, "change"))),
    ];
    figures.iter_mut().zip(titles).for_each(|(figure, title)| figure.title = title.unwrap_or_default());
    figures
}
