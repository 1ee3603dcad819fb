//! The tables of a Taguchi design: level means, analyses of variance, and the predicted optimum.

use itertools::{Itertools, chain, iproduct};

use crate::expression::Datum;
use crate::report::grid::Grid;
use crate::statistics::anova::{Anova, ErrorSource, Lenth};
use crate::statistics::ranks;
use crate::tuning::{Effects, Tuning};

/// `name` completes a table's name.
pub fn tables(name: &dyn Fn(&str) -> String, tuning: &Tuning, effects: &Effects) -> Vec<Grid> {
    Vec::from_iter(chain!(
        [response(&name("response"), effects)],
        effects.has_interactions().then(|| interactions(&name("interactions"), effects)),
        [anova(&name("anova"), "signal-to-noise ratios", effects, &effects.of_signal)],
        [anova(&name("anova-means"), "mean responses", effects, &effects.of_mean)],
        effects.of_signal.lenth().map(|own| lenth(&name("lenth"), effects, &own)),
        [prediction(&name("prediction"), tuning, effects)],
    ))
}

/// The array, and the columns that a paper must state if there are interactions.
pub fn array(effects: &Effects) -> String {
    let places = effects.sources.iter().map(|(name, columns)| match &columns[..] {
        [] => format!("{name} in none, since it is clear of all"),
        _ => format!("{name} in {}", columns.iter().map(|column| column + 1).join(" and ")),
    });
    let columns =
        if effects.has_interactions() { format!(" Columns: {}.", places.format("; ")) } else { String::new() };
    format!("Orthogonal array {}.{columns} ", effects.array)
}

fn yes(holds: bool) -> Datum {
    holds.then_some("yes").into()
}

fn readable(number: f64) -> String {
    Datum::from(number).readable()
}

fn response(name: &str, effects: &Effects) -> Grid {
    let caption = "The mean signal-to-noise ratio (dB; higher is better) and the mean response at each level. \
                   Delta is a factor's range of ratios, and rank 1 the widest.";
    let titles = ["factor", "level", "signal_to_noise", "mean_response", "delta", "rank", "chosen"];
    let mut grid = Grid::new(name, caption, &titles);
    grid.add_to_caption(effects.has_interactions().then_some("Factors that interact are chosen together."));
    let main_effects = &effects.of_signal.effects[..effects.factors.len()];
    let ranks = ranks(&main_effects.iter().map(|effect| -effect.delta()).collect_vec());
    for (factor, (name, levels)) in effects.factors.iter().enumerate() {
        let (signal, mean) = (&main_effects[factor], &effects.of_mean.effects[factor]);
        for (level, value) in levels.iter().enumerate() {
            let figures = [signal.means[level], mean.means[level], signal.delta(), ranks[factor]].map(Datum::from);
            grid.push(chain!([name.as_str().into(), value.clone()], figures, [yes(effects.chosen[factor] == level)]));
        }
    }
    grid
}

fn interactions(name: &str, effects: &Effects) -> Grid {
    let caption = "The mean signal-to-noise ratio (dB; higher is better) and the mean response at each pair of levels.";
    let titles = ["interaction", "first_level", "second_level", "signal_to_noise", "mean_response", "chosen"];
    let mut grid = Grid::new(name, caption, &titles);
    for (at, (source, _)) in effects.sources.iter().enumerate().skip(effects.factors.len()) {
        let (signal, mean) = (&effects.of_signal.effects[at], &effects.of_mean.effects[at]);
        let [first, second] = [0, 1].map(|side| effects.factors[signal.factors[side]].1.iter().enumerate());
        for (cell, (first, second)) in iproduct!(first, second).enumerate() {
            let is_chosen = signal.factors.iter().map(|&factor| effects.chosen[factor]).eq([first.0, second.0]);
            let figures = [signal.means[cell].into(), mean.means[cell].into(), yes(is_chosen)];
            grid.push(chain([source.as_str().into(), first.1.clone(), second.1.clone()], figures));
        }
    }
    grid
}

/// Where the error term comes from, and what that means for the tests.
fn error_sentences(effects: &Effects, anova: &Anova) -> impl Iterator<Item = String> {
    let pooled =
        effects.sources.iter().zip(&anova.effects).filter(|own| own.1.is_pooled).map(|own| &own.0.0).join(", ");
    let source = match anova.error_source {
        ErrorSource::Lenth => Some(
            "The array is saturated, so the error is Lenth's pseudo standard error, and F is the square of his t."
                .into(),
        ),
        ErrorSource::Smallest => Some(format!(
            "The array is saturated, so the smallest mean squares, up to half of the degrees of freedom, \
             are pooled into the error: {pooled}. Pooling the smallest effects makes the p-values optimistic."
        )),
        ErrorSource::Residual if pooled.is_empty() => None,
        ErrorSource::Residual => Some(format!(
            "Pooled into the error as asked: {pooled}. If they were picked for being the smallest, the p-values are optimistic."
        )),
    };
    let reason = if anova.error_freedom > 0.0 { "The error is zero" } else { "The design leaves no error term" };
    chain(source, (!anova.has_error()).then(|| format!("{reason}, so there are no F tests.")))
}

fn anova(name: &str, subject: &str, effects: &Effects, anova: &Anova) -> Grid {
    let titles = ["source", "freedom", "sum_of_squares", "mean_square", "contribution_percent", "f", "p", "pooled"];
    let mut grid = Grid::new(name, &format!("Analysis of variance of the {subject}."), &titles);
    grid.add_notes(error_sentences(effects, anova));
    let figures = |freedom: f64, squares: f64, mean_square: f64| {
        [freedom, squares, mean_square, 100.0 * squares / anova.total_squares].map(Datum::from)
    };
    for ((source, _), effect) in effects.sources.iter().zip(&anova.effects) {
        let (own, (f, p)) =
            (figures(effect.freedom as f64, effect.sum_of_squares, effect.mean_square()), anova.test(effect).unzip());
        grid.push(chain!([source.as_str().into()], own, [f.into(), p.into(), yes(effect.is_pooled)]));
    }
    let error_squares = if anova.error_source == ErrorSource::Lenth { f64::NAN } else { anova.error_squares };
    grid.push(chain(["error".into()], figures(anova.error_freedom, error_squares, anova.error_mean_square)));
    let total = anova.total_freedom() as f64;
    grid.push(chain(["total".into()], figures(total, anova.total_squares, anova.total_squares / total)));
    grid
}

fn lenth(name: &str, effects: &Effects, lenth: &Lenth) -> Grid {
    let caption = format!(
        "Lenth's method on the signal-to-noise ratios. An effect is the ratio at the second level less that at the first, \
         in dB, and t is that over the pseudo standard error, with {} degrees of freedom. At the 5% level, an effect is \
         active beyond the simultaneous margin of error, and possible beyond the margin.",
        readable(lenth.freedom)
    );
    let titles = ["source", "effect", "t", "p", "verdict", "pseudo_standard_error", "margin", "simultaneous_margin"];
    let mut grid = Grid::new(name, &caption, &titles);
    let has_error = lenth.pseudo_standard_error > 0.0;
    grid.add_to_caption((!has_error).then_some("Most effects are zero, so there are no tests."));
    for ((source, _), effect) in effects.sources.iter().zip(&effects.of_signal.effects) {
        let contrast = effect.contrast();
        let verdicts = [("active", lenth.simultaneous_margin), ("possible", lenth.margin)];
        let verdict = verdicts.into_iter().find(|own| has_error && contrast.abs() > own.1).map(|own| own.0);
        let test = [contrast, contrast / lenth.pseudo_standard_error, lenth.p(contrast)].map(Datum::from);
        let margins = [lenth.pseudo_standard_error, lenth.margin, lenth.simultaneous_margin].map(Datum::from);
        grid.push(chain!([source.as_str().into()], test, [verdict.into()], margins));
    }
    grid
}

fn prediction(name: &str, tuning: &Tuning, effects: &Effects) -> Grid {
    let levels =
        effects.factors.iter().zip(&effects.winner).map(|((name, levels), &at)| format!("{name} = {}", levels[at]));
    let caption = format!(
        "What the effects that are not pooled predict for {}. The 95% confidence interval is for the true figure, \
         and the 95% prediction interval for one more row of runs.",
        levels.format(", ")
    );
    let titles = [
        "figure",
        "predicted",
        "confidence_low",
        "confidence_high",
        "prediction_low",
        "prediction_high",
        "confirmed",
        "inside",
    ];
    let mut grid = Grid::new(name, &caption, &titles);
    let analyses = [("signal_to_noise", &effects.of_signal), ("mean_response", &effects.of_mean)];
    for (at, (figure, anova)) in analyses.into_iter().enumerate() {
        let (own, confirmed) = (anova.predict(&effects.winner), effects.confirmed.map_or(f64::NAN, |own| own[at]));
        let is_inside = (own.prediction[0]..=own.prediction[1]).contains(&confirmed);
        let inside = (anova.has_error() && confirmed.is_finite()).then_some(if is_inside { "yes" } else { "no" });
        let figures = chain!([own.value], own.confidence, own.prediction, [confirmed]).map(Datum::from);
        grid.push(chain!([figure.into()], figures, [inside.into()]));
    }
    let confirmed = tuning.confirmation.as_ref().map(|own| match effects.confirmed {
        Some(_) => "The confirmation runs are on the design's scale here. \
                    Outside the prediction interval, they point to an effect that the design lacks."
            .into(),
        None => format!("The confirmation runs, on {}, do not fit the design's scale.", own.ground()),
    });
    let is_optimistic = effects.of_signal.error_source == ErrorSource::Smallest;
    let has_strata = tuning.candidates.len() > effects.of_signal.total_freedom() + 1;
    let remarks = [
        (has_strata, "The prediction is a mean over the grid and the cases, and the confirmation has their best."),
        (is_optimistic, "Pooling the smallest effects makes the intervals too narrow."),
        (analyses.iter().any(|own| !own.1.has_error()), "Without an error term there is no interval."),
    ];
    grid.add_to_caption(chain(confirmed, remarks.iter().filter(|own| own.0).map(|own| own.1.to_owned())));
    grid
}
