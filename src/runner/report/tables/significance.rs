//! Wilcoxon's test for each pair of solvers, and Friedman's for all.

use std::iter::repeat_n;

use hublab_core::input::Result;
use itertools::{Itertools, chain, izip};

use crate::experiment::TableSpec;
use crate::expression::{Datum, Expression};
use crate::report::caption_notes;
use crate::report::escape::file_name;
use crate::report::grid::Grid;
use crate::report::paired::{Paired, default_value, score};
use crate::report::runs::{Runs, or_default};
use crate::report::wording::left_out;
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
    let (rows, solver_keys) = (runs.select(spec.filter.as_ref()), or_default(&spec.columns, &["setting"]));
    let direction = runs.experiment.direction(value, Some(&spec.settings));
    let score = |rows: &[usize]| score(runs, rows, value, direction);
    let paired = Paired::new(runs, &rows, [&solver_keys, &spec.rows], value.scale(), score);
    let count = paired.solvers.len();
    if count > MOST_SOLVERS {
        let problem = format!("{count} solvers are too many to test in pairs; narrow them with `where` or `columns`");
        return Err(spec.settings.error("kind", problem));
    }
    let mut pairs = pairwise(name, spec.settings.optional_text("caption").unwrap_or_default(), &paired);
    pairs.add_to_caption([format!(
        "Wilcoxon's signed-rank test on the {} ({}), paired by instance, with Holm's correction. A negative difference or effect (rank-biserial) favours the first. \
         The interval is a 95% bootstrap one. A solver with a run that found nothing, or that timed out where a cost is compared, loses that instance, which is counted under unsolved and left out of the mean.",
        value.term().words,
        direction.describe()
    )]);
    pairs.add_to_caption(caption_notes::of_values(runs, &rows, &[value]));
    let is_partial = paired.blocks.iter().any(|block| !block.has_value() || block.cells.contains(&None));
    pairs.add_notes(is_partial.then_some("Instances without a value from both to compare are counted as left out."));
    pairs.add_notes(runs.omissions(&rows));
    Ok([pairs, friedman(name, &paired)].map(|grid| grid.timed_if(runs.audit.borrow().is_timed)))
}

fn pairwise(name: &str, caption: &str, paired: &Paired) -> Grid {
    let of_sample = ["instances", "wins", "ties", "losses", "unsolved", "mean_difference"];
    let of_test = ["interval_low", "interval_high", "effect", "statistic", "p", "p_holm"];
    let titles = [&["first", "second"][..], &of_sample, &of_test, &["verdict", "left_out"]].concat();
    let mut grid = Grid::new(name, caption, &titles);
    grid.keys = 2;
    grid.titles.iter_mut().for_each(|title| title.has_twin = ["interval_high", "p_holm"].contains(&&*title.name));
    let pairs: Vec<(usize, usize)> = (0..paired.solvers.len()).tuple_combinations().collect();
    let sample = |&(first, second): &(usize, usize)| paired.differences(first, second).into_iter().map(|pair| pair.1);
    let samples: Vec<Vec<f64>> = pairs.iter().map(|pair| sample(pair).collect()).collect();
    let tests = Vec::from_iter(samples.iter().map(|differences| SignedRank::test(differences)));
    let corrected = |p: fn(&SignedRank) -> f64| holm(&Vec::from_iter(tests.iter().flatten().map(p)));
    let mut adjusted = corrected(|test| test.p).into_iter().zip(corrected(|test| test.least_p));
    for ((first, second), differences, test) in izip!(pairs, samples, tests) {
        let names = [first, second].map(|solver| Datum::from(paired.solvers[solver].as_str()));
        let finite = Vec::from_iter(differences.iter().copied().filter(|value| value.is_finite()));
        let (figures, verdict) = match test {
            Ok(test) => {
                let (p_holm, least_p_holm) = adjusted.next().unwrap_or((1.0, 1.0));
                let [low, high] = bootstrap_interval(&finite);
                let verdict = if p_holm < ALPHA {
                    format!("{} is better", names[usize::from(test.effect > 0.0)])
                } else if least_p_holm >= ALPHA {
                    "too little data for Holm's correction".into()
                } else {
                    "no significant difference".into()
                };
                ([low, high, test.effect, test.statistic, test.p, p_holm].map(Datum::from), verdict)
            }
            Err(reason) => (Default::default(), reason),
        };
        let counts = chain!([differences.len()], tally(&differences), [differences.len() - finite.len()]);
        let ending = [verdict.into(), (paired.blocks.len() - differences.len()).into()];
        grid.push(chain!(names, counts.map(Datum::from), [mean(&finite).into()], figures, ending));
    }
    grid
}

fn friedman(name: &str, paired: &Paired) -> Grid {
    let caption = "Friedman's test, corrected for ties, on the instances that every solver ran. Rank 1 is best; the concordance is Kendall's W.";
    let titles = ["solver", "mean_rank", "instances", "statistic", "p", "concordance", "verdict"];
    let mut grid = Grid::new(&format!("{name}-friedman"), caption, &titles);
    let valued = paired.blocks.iter().filter(|block| block.has_value());
    let blocks: Vec<Vec<f64>> = valued.filter_map(|block| block.cells.iter().copied().collect()).collect();
    let test = Friedman::test(&blocks);
    for (solver, &rank) in paired.solvers.iter().zip(test.iter().flat_map(|test| &test.mean_ranks)) {
        grid.push([solver.as_str().into(), rank.into()]);
    }
    let all = ["all".into(), Datum::Empty, blocks.len().into()];
    match test.and_then(|test| test.check_power(ALPHA).map(|()| test)) {
        Ok(test) => {
            let verdict = if test.p < ALPHA { "the solvers differ" } else { "no significant difference" };
            grid.push(chain!(all, [test.statistic, test.p, test.concordance].map(Datum::from), [verdict.into()]));
        }
        Err(reason) => grid.push(chain!(all, repeat_n(Datum::Empty, 3), [reason.into()])),
    }
    grid.add_notes(left_out(paired.blocks.len() - blocks.len(), "instance", "without a value from every solver"));
    grid
}
