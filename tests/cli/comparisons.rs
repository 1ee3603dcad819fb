//! Which way is better, what ties, and when a test can tell.

use crate::canned::*;
use crate::support::*;

const TESTS: &str = "[[tables]]\nname = 't'\nkind = 'tests'\n";

#[test]
fn claims_tests_and_bold_cells_agree_on_which_way_is_better() {
    for (top, good, bad, bound) in [("", 10, 20, 5), ("maximize = true", 20, 10, 25)] {
        let good = eight(&format!(r#"{{"objective":{good},"bound":{good},"status":"optimal"}}"#));
        let bad = eight(&format!(r#"{{"objective":{bad},"bound":{bound}}}"#));
        let folder = canned(top, &[("bad", &bad), ("good", &good)], "");
        for value in [
            "objective",
            "mean(hit)",
            "1 - mean(hit)",
            "-mean(objective)",
            "-1 / 2 * mean(objective)",
            "mean(bound)",
            "mean(100 - gap_percent)",
            "mean(gap_percent, objective > 0)",
            "mean(abs(objective - reference))",
            "sum(gap_percent < 1)",
            "count(status in ['optimal', 'infeasible'])",
            "mean(if(status == 'optimal', 0, 5))",
        ] {
            folder.assert_claims(&[
                (&format!("beats = ['good', 'bad']\nvalue = \"{value}\""), "holds", ""),
                (&format!("never_worse = ['bad', 'good']\nvalue = \"{value}\""), "does not hold", ""),
            ]);
            let values = format!("values = \"{value} as v\"\n");
            folder
                .run_with(&format!(
                    "{TESTS}{values}[[tables]]\nname = 'p'\nrows = 'instance'\ncolumns = 'solver'\n{values}"
                ))
                .exits(0);
            assert_eq!(folder.table("t")[0]["verdict"], "good is better", "{top} {value}");
            let first = folder.lines("results/e/tables/p.md").into_iter().find(|line| line.starts_with("| p1"));
            let bold: Vec<bool> = first.unwrap().split('|').map(|cell| cell.contains("**")).collect();
            assert_eq!(bold[2..4], [false, true], "{top} {value}");
        }
    }
}

#[test]
fn a_reported_figure_has_the_direction_that_it_is_given_or_a_stated_assumption() {
    let [low, high] = [1, 2].map(|score| eight(&format!(r#"{{"objective":1,"score":{score}}}"#)));
    canned("", &[("low", &low), ("high", &high)], "reports = ['score']").assert_claims(&[
        ("beats = ['low', 'high']\nvalue = 'mean(score)'", "holds", "lower is assumed better"),
        ("beats = ['high', 'low']\nvalue = '-mean(score)'", "holds", ""),
        ("beats = ['high', 'low']\nvalue = 'mean(score)'\nbetter = 'higher'", "holds", "higher is better"),
    ]);
}

#[test]
fn a_profile_puts_the_better_solver_on_top_in_either_direction() {
    let curves = |top: &str, first: &str, second: &str| {
        let chart = "[[charts]]\nname = 'c'\nkind = 'profile'\nvalue = 'mean(objective)'\nx_label = 'ratio'";
        let folder = canned(top, &[("first", first), ("second", second)], chart);
        folder.run(0);
        folder.chart("c")
    };
    let first_is_better = curves("", "50 50", "100 100");
    assert!(first_is_better != curves("", "100 100", "50 50"));
    assert!(first_is_better == curves("maximize = true", "100 100", "50 50"));
    assert!(first_is_better == curves("", "-100 -100", "-50 -50"));
    assert!(curves("", "0 5", "3 5").contains("1 value with no ratio"));
}

#[test]
fn rounding_ties_everywhere() {
    let costs = |factor: f64| {
        Vec::from_iter((1..=8).map(|size| ((1000.0 * f64::from(size) + 0.37) * factor).to_string())).join(" ")
    };
    let (a, b) = (costs(1.0), costs(1.0 + 3e-12));
    // With the third solver, the two tie at a small gap and not at zero.
    for solvers in [&[("a", &*a), ("b", &b)][..], &[("a", &a), ("b", &b), ("c", &costs(0.99999))]] {
        let folder = canned("", solvers, TESTS);
        folder.assert_claims(&[
            (
                "never_worse = ['b', 'a']\nvalue = 'mean(objective - reference)'\nwhere = 'gap_percent == 0'",
                if solvers.len() == 2 { "holds" } else { "undecided" },
                "",
            ),
            ("never_worse = ['b', 'a']\nvalue = 'mean(gap_percent)'", "holds", "equal on 8"),
            ("beats = ['a', 'b']", "undecided", "8 of 8"),
            ("holds = \"sd(objective, solver in ['a', 'b']) == 0\"\nfor_each = 'instance'", "holds", ""),
            ("holds = \"mean(gap_percent, solver == 'a') < mean(gap_percent, solver == 'b')\"", "does not hold", ""),
        ]);
        let ranks = folder.table("t-friedman");
        assert_eq!((&ranks[0]["mean_rank"], folder.table("t")[0]["ties"].as_str()), (&ranks[1]["mean_rank"], "8"));
    }
}

#[test]
fn real_differences_count_however_small_the_values_or_the_share() {
    for (a, b) in [("1e-11", "2e-11"), ("4000000000", "4000000001")] {
        canned("", &[("a", &eight(a)), ("b", &eight(b))], "")
            .assert_claims(&[("never_worse = ['b', 'a']", "does not hold", ""), ("beats = ['a', 'b']", "holds", "")]);
    }
    let folder = canned("", &[("a", &eight("5")), ("b", &eight("9")), ("zero", &eight("0"))], TESTS);
    folder.assert_claims(&[("beats = ['a', 'b']", "holds", "By the mean objective")]);
    assert_eq!(folder.table("t")[0]["verdict"], "a is better");
}

#[test]
fn a_test_with_too_few_differences_is_undecided() {
    let folder = canned("", &[("a", &eight("100")), ("b", "110 120 130 140 100 100 100 100")], TESTS);
    folder.assert_claims(&[
        ("beats = ['a', 'b']", "undecided", "4 of 8 paired instances tie"),
        ("beats = ['a', 'b']\nalpha = 0.2", "holds", "p = 0.125"),
    ]);
    for row in [&folder.table("t")[0], &folder.table("t-friedman")[2]] {
        assert!(row["p"].is_empty() && row["verdict"].starts_with("too little data"), "{row:?}");
    }
}

#[test]
fn a_claim_says_that_it_is_not_corrected_as_the_table_is() {
    let folder = canned("", &[("a", "1 1 1 1 1 1"), ("b", "2 3 4 5 6 7"), ("c", "9 11 13 15 17 19")], TESTS);
    folder.assert_claims(&[
        ("beats = ['a', 'b']", "holds", "without the Holm correction"),
        ("beats = ['a', 'b']\nalpha = 0.01", "undecided", "needs 8"),
    ]);
    let pair = &folder.table("t")[0];
    assert_eq!((number(pair, "p_holm"), pair["verdict"].as_str()), (0.09375, "too little data for Holm's correction"));
}

#[test]
fn tuning_for_a_smaller_gap_seeks_the_larger_objective_when_maximising() {
    let design = "grid = { x = [1, 2] }\nresponse = 'gap_percent'\ngoal = 'smaller'";
    let folder = Folder::with(&scripted("maximize = true", r#"echo "{\"objective\": $1}""#, "'{x}'", design));
    folder.run(0);
    assert!(folder.read("results/e/tuned.toml").contains("\"x\" = 2"));
}

#[test]
fn a_race_drops_nothing_for_rounding() {
    let design = "grid = { x = [1, 2] }\nrace = true\nconfirm = 0";
    let script = r#"echo "{\"objective\": 1000.00000000$1}""#;
    let folder = Folder::with(&scripted("seeds = 8", script, "'{x}'", design));
    assert_eq!(folder.run(0).len(), 16);
}
