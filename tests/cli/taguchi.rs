//! The analysis of Taguchi designs. The expected figures are statsmodels' (`ols`, `anova_lm` and `get_prediction`)
//! for the same runs, with the pooled effects left out of the formula.

use crate::support::*;

/// a and b interact strongly, and the last term stands for noise.
const SURFACE: &str = r#"echo "{\"objective\": $((500 + 60 * $1 * $1 - 70 * $1 * $2 + 90 * $2 + 25 * $3 + 4 * $4 + (7 * $1 * $3 + 13 * $2 * $4 + 11 * $5 * $3) % 17))}""#;
const THREE_LEVELS: &str = "taguchi = { a = [1, 2, 3], b = [1, 2, 3], c = [1, 2, 3], d = [1, 2, 3] }";
const INTERVALS: &str = "predicted confidence_low confidence_high prediction_low prediction_high";

fn design(rest: &str) -> Folder {
    Folder::with(&scripted("seeds = 2", SURFACE, "'{a}', '{b}', '{c}', '{d}', '{seed}'", rest))
}

fn analysed(rest: &str) -> Folder {
    let folder = design(rest);
    folder.run(0);
    folder
}

#[track_caller]
pub fn assert_figures(row: &Row, columns: &str, expected: &[f64]) {
    assert_eq!(columns.split(' ').count(), expected.len());
    for (name, expected) in columns.split(' ').zip(expected) {
        assert!((number(row, name) / expected - 1.0).abs() < 1e-6, "{name} is not {expected} in {row:?}");
    }
}

#[test]
fn a_saturated_l9_pools_its_smallest_effects_and_says_so() {
    let folder = design(THREE_LEVELS);
    let ended = folder.hublab("run e.toml").exits(0).says("pooled into the error: b, d").says("p-values optimistic");
    ended.says("ratio of -55.86 dB (95% prediction interval -58.81 to -52.91)").says("confirmation gave -56.39 dB");
    let anova = folder.table("mine-anova");
    assert_eq!(column(&anova, "pooled"), ["", "yes", "", "yes", "", ""]);
    assert_figures(&anova[0], "sum_of_squares f p", &[7.964376, 5.4962933, 0.071181454]);
    assert_figures(&anova[2], "f p", &[2.0061419, 0.24923402]);
    assert_figures(&anova[4], "freedom sum_of_squares", &[4.0, 2.8980899]);
    assert_figures(&folder.table("mine-anova-means")[0], "f p", &[5.0066179, 0.081478517]);
    let predicted = folder.table("mine-prediction");
    assert_figures(&predicted[0], INTERVALS, &[-55.8615174, -57.6230016, -54.1000331, -58.8090443, -52.9139904]);
    assert_figures(&predicted[1], INTERVALS, &[616.555556, 449.959923, 783.151188, 337.787743, 895.323368]);
    assert!(folder.read("results/e/charts/mine-effects-means.svg").contains("mean response"));
}

#[test]
fn pooling_by_name_needs_no_new_run() {
    let folder = analysed(THREE_LEVELS);
    folder.run_with("pool = 'd'").exits(0).says(" 0 to run").says("as asked: d");
    let anova = folder.table("mine-anova");
    assert_figures(&anova[1], "f p", &[1.4118919, 0.41461227]);
    assert_eq!([&anova[3]["f"], &anova[4]["freedom"]], ["", "2"]);
    let unpooled = analysed(&format!("{THREE_LEVELS}\npool = []"));
    assert_eq!(column(&unpooled.table("mine-anova"), "p"), [""; 6]);
}

#[test]
fn a_declared_interaction_is_tested_drawn_and_finds_the_optimum_that_an_l9_misses() {
    let best = |folder: &Folder| folder.read("results/e/tuned.toml").contains("\"a\" = 1\n\"b\" = 1");
    let folder = analysed(&format!("{THREE_LEVELS}\ninteractions = [['a', 'b']]"));
    assert!(best(&folder) && !best(&analysed(THREE_LEVELS)));
    assert!(folder.read("results/e/tables/mine-design.md").contains("L27. Columns: a in 1; b in 2; c in 5;"));
    let anova = folder.table("mine-anova");
    assert_eq!(column(&anova, "source"), ["a", "b", "c", "d", "a:b", "error", "total"]);
    assert_figures(&anova[3], "f p", &[4.7208795, 0.027099724]);
    assert_figures(&anova[4], "freedom sum_of_squares f p", &[4.0, 6.4584651, 481.7515, 8.0732513e-15]);
    let expected = [-55.8920563, -55.9782146, -55.8058981, -56.043188, -55.7409247];
    assert_figures(&folder.table("mine-prediction")[0], INTERVALS, &expected);
    assert_eq!(column(&folder.table("mine-interactions"), "chosen"), ["yes", "", "", "", "", "", "", "", ""]);
    for chart in ["mine-interaction-a-b", "mine-interaction-a-b-means"] {
        assert!(folder.read(&format!("results/e/charts/{chart}.svg")).contains("b = 3"));
    }
    folder.hublab("verify results/e").exits(0);
}

#[test]
fn dummy_levels_keep_the_tests_and_the_intervals_exact() {
    let factors = THREE_LEVELS.replace("b = [1, 2, 3]", "b = [1, 3]");
    let folder =
        analysed(&format!("{factors}\narray = 'L27'\ninteractions = [['a', 'b'], ['a', 'c']]\npool = ['c:a', 'd']"));
    assert_figures(&folder.table("mine-anova")[4], "freedom f p", &[2.0, 798.9761, 4.6295203e-19]);
    let expected = [621.657407, 617.216253, 626.098562, 611.575062, 631.739753];
    assert_figures(&folder.table("mine-prediction")[1], INTERVALS, &expected);
}

#[test]
fn a_saturated_two_level_array_is_tested_by_lenths_method() {
    let factors = THREE_LEVELS.replace("2, ", "");
    let folder = analysed(&format!("{factors}\ninteractions = [['a', 'b'], ['a', 'c'], ['b', 'c']]"));
    let (lenth, anova) = (folder.table("mine-lenth"), folder.table("mine-anova"));
    // The effects are twice the coefficients; the rest is from scipy's Student distribution.
    let titles = "effect p pseudo_standard_error margin simultaneous_margin";
    assert_figures(&lenth[0], titles, &[-2.1799387, 0.041107915, 0.52749396, 1.9855522, 4.7518276]);
    assert_figures(&lenth[4], "effect p", &[1.4776874, 0.090294381]);
    assert_figures(&anova[4], "p", &[0.090294381]);
    assert_eq!(column(&lenth, "verdict"), ["possible", "", "", "", "", "", ""]);
    assert!(folder.read("results/e/charts/mine-lenth.svg").contains("simultaneous margin"));
}

#[test]
fn the_confirmation_is_measured_against_the_best_of_the_designs_own_runs() {
    // No row of the L4 has all three at their better level, so the winner beats every row.
    let script = r#"echo "{\"objective\": $(($4 * (100 - 10 * $1 - 20 * $2 - 5 * $3)))}""#;
    let experiment =
        scripted("", script, "'{a}', '{b}', '{c}', '{size}'", "taguchi = { a = [0, 1], b = [0, 1], c = [0, 1] }");
    let folder = Folder::with(&experiment.replace("name = 'one'", "grid = { size = [1, 7] }"));
    folder.run(0);
    assert_figures(&folder.table("mine-prediction")[1], "predicted confirmed", &[65.0 / 70.0; 2]);
}

#[test]
fn a_design_over_instances_gets_the_same_analysis() {
    let experiment = scripted("seeds = 2", SURFACE, "'{a}', '{b}', '{c}', '{d}', '{seed}'", "");
    let rest = format!("name = 'set'\n{THREE_LEVELS}\ninteractions = [['a', 'b']]");
    let folder = Folder::with(&experiment.replace("name = 'one'", &rest));
    assert_eq!(folder.run(0).len(), 54);
    assert_figures(&folder.table("set-mine-anova")[4], "f", &[481.7515]);
    assert_eq!(column(&folder.table("set-mine-prediction"), "confirmed"), ["", ""]);
    folder.edit("e.toml", "seeds = 2", "").edit("e.toml", "name = 'set'", "goal = 'nominal'");
    folder.hublab("run e.toml").exits(2).says("one run has none");
}

#[test]
fn a_solver_that_no_factor_moves_gets_no_tests() {
    let folder = Folder::with(&scripted("", r#"echo '{"objective": 0.1}' "#, "'{a}{b}{c}{d}'", THREE_LEVELS));
    folder.hublab("run e.toml").exits(0).says("The error is zero, so there are no F tests");
}

#[test]
fn mistakes_in_a_design_are_refused_with_a_remedy() {
    for (rest, words) in [
        ("pool = ['e']", "`e` is no factor or declared interaction"),
        ("pool = ['a:b']", "`a:b` is no factor or declared interaction"),
        ("pool = ['a', 'b', 'c', 'd']", "none is left to test"),
        ("pool = 'a'\nrace = true", "remove `pool` or `race`"),
        ("interactions = ['a', 'b']", "must list pairs"),
        ("interactions = 'a:b'", "must list pairs"),
        ("interactions = [[1, 2]]", "must list pairs"),
        ("interactions = [['a', 'b', 'c']]", "must list pairs"),
        ("interactions = [['a', 'bb']]", "did you mean `b`?"),
        ("interactions = [['a', 'a']]", "with itself"),
        ("interactions = [['a', 'b'], ['b', 'a']]", "listed twice"),
        ("interactions = [['a', 'b']]\narray = 'L9'", "do not fit L9; use L27"),
        ("goal = 'nominal'\nseeds = 1", "add seeds = 3"),
        ("goal = 'nominal'\nconfirm = 1", "set confirm = 3"),
    ] {
        design(&format!("{THREE_LEVELS}\n{rest}")).hublab("run e.toml").exits(2).says("e.toml:").says(words);
    }
    design("params = { a = 1, b = 1, c = 1, d = 1 }\npool = 'a'").hublab("run e.toml").exits(2).says("add `taguchi`");
}

#[test]
fn a_folder_from_before_pooling_still_verifies() {
    let folder = Folder::new();
    folder.execute("tar", &format!("xzf '{}'", project("tests/releases/unpooled.tar.gz"))).exits(0);
    let rows = folder.csv("l9/runs.csv");
    folder.hublab("verify l9").exits(0).says("by a rule that has been corrected");
    folder.execute("cp", "-r l9 again").exits(0);
    folder.hublab("report again").exits(0);
    assert_eq!(column(&folder.csv("again/runs.csv"), "key"), column(&rows, "key"));
    assert!(number(&folder.csv("again/tables/ga-anova.csv")[4], "freedom") == 4.0);
    folder
        .edit("l9/tables/ga-anova.csv", "population,2,", "population,3,")
        .hublab("verify l9")
        .exits(1)
        .says("row 1, freedom");
}
