//! Wilcoxon's test for each pair of solvers, and Friedman's for all.

use super::Grid;
use crate::experiment::TableSpec;
use crate::experiment::expression::Datum;
use crate::input::Result;
use crate::report::paired::Paired;
use crate::report::runs::{Runs, or_default};
use crate::statistics::{Friedman, SignedRank, bootstrap_interval, holm, mean, tally};

const MOST_SOLVERS: usize = 60;

pub fn tables(spec: &TableSpec, runs: &Runs<'_>) -> Result<[Grid; 2]> {
    let (name, values) = (spec.settings.text("name"), or_default(&spec.values, &["mean(gap_percent)"]));
    let (paired, audit) = runs.audited(|| {
        Paired::new(
            runs,
            &runs.select(spec.filter.as_ref()),
            &or_default(&spec.columns, &["setting"]),
            &spec.rows,
            &values[0],
        )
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
        "Wilcoxon's signed-rank test on {}, paired by instance, with Holm's correction. A negative difference or effect (rank-biserial) favours the first. \
         The interval is a 95% bootstrap one. A solver with a run that found nothing loses that instance, which is counted under unsolved and left out of the mean.",
        values[0].name
    ));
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
    ];
    let (mut grid, count) = (Grid::new(name, "", &titles), paired.solvers.len());
    let pairs = (0..count).flat_map(|first| (first + 1..count).map(move |second| (first, second)));
    let samples: Vec<_> = pairs
        .map(|(a, b)| ([a, b], paired.differences(a, b).into_iter().map(|pair| pair.1).collect::<Vec<f64>>()))
        .collect();
    let tests: Vec<_> = samples.iter().map(|sample| SignedRank::test(&sample.1)).collect();
    let mut adjusted = holm(&tests.iter().flatten().map(|test| test.p).collect::<Vec<_>>()).into_iter();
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
                let p_holm = adjusted.next().unwrap_or(1.0);
                row.extend(
                    bootstrap_interval(&finite)
                        .into_iter()
                        .chain([test.effect, test.statistic, test.p, p_holm])
                        .map(Datum::from),
                );
                row.push(if p_holm < 0.05 {
                    format!("{} is better", names[usize::from(test.effect > 0.0)]).into()
                } else {
                    "no significant difference".into()
                });
            }
            Err(reason) => row.extend(std::iter::repeat_n(Datum::Empty, 6).chain([reason.into()])),
        }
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
    let blocks: Vec<Vec<f64>> = paired.blocks.iter().filter_map(|(_, cells)| cells.iter().copied().collect()).collect();
    let all = ["all".into(), Datum::Empty, blocks.len().into()].into_iter();
    match Friedman::test(&blocks) {
        Ok(test) => {
            paired
                .solvers
                .iter()
                .zip(&test.mean_ranks)
                .for_each(|(solver, &rank)| grid.push([solver.as_str().into(), rank.into()]));
            let verdict = if test.p < 0.05 { "the solvers differ" } else { "no significant difference" };
            grid.push(all.chain([test.statistic, test.p, test.concordance].map(Datum::from)).chain([verdict.into()]));
        }
        Err(reason) => grid.push(all.chain(std::iter::repeat_n(Datum::Empty, 3)).chain([reason.into()])),
    }
    grid
}
