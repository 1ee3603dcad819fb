//! Wilcoxon's test for each pair of solvers, and Friedman's for all.

use hublab_core::input::Result;

use crate::experiment::TableSpec;
use crate::expression::{Datum, Expression};
use crate::report::audit::left_out;
use crate::report::caption_notes;
use crate::report::escape::file_name;
use crate::report::grid::Grid;
use crate::report::paired::{Paired, default_value, score};
use crate::report::runs::{Runs, or_default};
use crate::statistics::{ALPHA, Friedman, SignedRank, bootstrap_interval, holm, mean, tally};

const MOST_SOLVERS: usize = 60;

/// Two for each value. Those of the first have the table's own name.
pub fn tables(spec: &TableSpec, runs: &Runs<'_>) -> Result<Vec<Grid>> {
    let (name, mut grids) = (spec.settings.text("name"), Vec::new());
    let default = spec.values.is_empty().then(|| default_value(runs, &runs.select(spec.filter.as_ref())));
    for value in spec.values.iter().chain(&default) {
        let name = if grids.is_empty() { name.into() } else { format!("{name}-{:.20}", file_name(&value.name)) };
        grids.extend(tables_of(spec, runs, &name, value)?);
    }
    Ok(grids)
}

fn tables_of(spec: &TableSpec, runs: &Runs<'_>, name: &str, value: &Expression) -> Result<[Grid; 2]> {
    let direction = runs.study.experiment.direction(value, Some(&spec.settings));
    let ((paired, rows), audit) = runs.audited(|| {
        let (rows, solver_keys) = (runs.select(spec.filter.as_ref()), or_default(&spec.columns, &["setting"]));
        let score = |rows: &[usize]| score(runs, rows, value, direction);
        (Paired::new(runs, &rows, [&solver_keys, &spec.rows], value.scale(), score), rows)
    });
    if paired.solvers.len() > MOST_SOLVERS {
        return Err(spec.settings.error(
            "kind",
            format!(
                "{} solvers are too many to test in pairs; narrow them with `where` or `columns`",
                paired.solvers.len()
            ),
        ));
    }
    let mut pairs = pairwise(name, &paired);
    pairs.caption = spec.settings.optional_text("caption").unwrap_or_default().into();
    pairs.add_to_caption(&format!(
        "Wilcoxon's signed-rank test on the {} ({}), paired by instance, with Holm's correction. A negative difference or effect (rank-biserial) favours the first. \
         The interval is a 95% bootstrap one. A solver with a run that found nothing, or that timed out where a cost is compared, loses that instance, which is counted under unsolved and left out of the mean.",
        value.term().words,
        direction.describe()
    ));
    caption_notes::of_values(runs, &rows, [value]).iter().for_each(|sentence| pairs.add_to_caption(sentence));
    if paired.blocks.iter().any(|block| !block.has_value() || block.cells.contains(&None)) {
        pairs.add_note("Instances without a value from both to compare are counted as left out.".into());
    }
    runs.omissions(&audit).into_iter().for_each(|note| pairs.add_note(note));
    Ok([pairs, friedman(name, &paired)].map(|grid| grid.timed_if(audit.is_timed)))
}

fn pairwise(name: &str, paired: &Paired) -> Grid {
    let titles = [
        "first",
        "second",
        "instances",
        "wins",
        "ties",
        "losses",
        "unsolved",
        "mean_difference",
        "interval_low",
        "interval_high",
        "effect",
        "statistic",
        "p",
        "p_holm",
        "verdict",
        "left_out",
    ];
    let (mut grid, count) = (Grid::new(name, "", &titles), paired.solvers.len());
    grid.keys = 2;
    let pairs = (0..count).flat_map(|first| (first + 1..count).map(move |second| (first, second)));
    let samples: Vec<_> = pairs
        .map(|(a, b)| ([a, b], paired.differences(a, b).into_iter().map(|pair| pair.1).collect::<Vec<f64>>()))
        .collect();
    let tests: Vec<_> = samples.iter().map(|sample| SignedRank::test(&sample.1)).collect();
    let corrected = |p: fn(&SignedRank) -> f64| holm(&tests.iter().flatten().map(p).collect::<Vec<_>>());
    let mut adjusted = corrected(|test| test.p).into_iter().zip(corrected(|test| test.least_p));
    for ((solvers, differences), test) in samples.iter().zip(tests) {
        let (names, finite) = (
            solvers.map(|solver| paired.solvers[solver].as_str()),
            differences.iter().copied().filter(|value| value.is_finite()).collect::<Vec<_>>(),
        );
        let counts =
            [differences.len()].into_iter().chain(tally(differences)).chain([differences.len() - finite.len()]);
        let mut row: Vec<Datum> =
            names.into_iter().map(Datum::from).chain(counts.map(Datum::from)).chain([mean(&finite).into()]).collect();
        match test {
            Ok(test) => {
                let (p_holm, least_p_holm) = adjusted.next().unwrap_or((1.0, 1.0));
                row.extend(
                    bootstrap_interval(&finite)
                        .into_iter()
                        .chain([test.effect, test.statistic, test.p, p_holm])
                        .map(Datum::from),
                );
                row.push(if p_holm < ALPHA {
                    format!("{} is better", names[usize::from(test.effect > 0.0)]).into()
                } else if least_p_holm >= ALPHA {
                    "too little data for Holm's correction".into()
                } else {
                    "no significant difference".into()
                });
            }
            Err(reason) => row.extend(std::iter::repeat_n(Datum::Empty, 6).chain([reason.into()])),
        }
        row.push((paired.blocks.len() - differences.len()).into());
        grid.push(row);
    }
    grid
}

fn friedman(name: &str, paired: &Paired) -> Grid {
    let caption = "Friedman's test, corrected for ties, on the instances that every solver ran. Rank 1 is best; the concordance is Kendall's W.";
    let mut grid = Grid::new(
        &format!("{name}-friedman"),
        caption,
        &["solver", "mean_rank", "instances", "statistic", "p", "concordance", "verdict"],
    );
    let valued = paired.blocks.iter().filter(|block| block.has_value());
    let blocks: Vec<Vec<f64>> = valued.filter_map(|block| block.cells.iter().copied().collect()).collect();
    let test = Friedman::test(&blocks);
    for (solver, &rank) in paired.solvers.iter().zip(test.iter().flat_map(|test| &test.mean_ranks)) {
        grid.push([solver.as_str().into(), rank.into()]);
    }
    let all = ["all".into(), Datum::Empty, blocks.len().into()].into_iter();
    match test.and_then(|test| test.check_power(ALPHA).map(|()| test)) {
        Ok(test) => {
            let verdict = if test.p < ALPHA { "the solvers differ" } else { "no significant difference" };
            grid.push(all.chain([test.statistic, test.p, test.concordance].map(Datum::from)).chain([verdict.into()]));
        }
        Err(reason) => grid.push(all.chain(std::iter::repeat_n(Datum::Empty, 3)).chain([reason.into()])),
    }
    let unranked = left_out(paired.blocks.len() - blocks.len(), "instance", "without a value from every solver");
    unranked.into_iter().for_each(|note| grid.add_note(note));
    grid
}
