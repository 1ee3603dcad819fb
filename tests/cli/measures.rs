//! The field's measures, against values computed by hand.

use crate::canned::canned;
use crate::support::*;

const PROOF: &str = r#"{"objective":5,"status":"optimal"}"#;

/// Proofs on p1 to p4 in the given seconds, where 0 is a crash and 10 the limit.
///
/// Real runs take what they take, so their records get these times, as those of the first release, which has no seals.
fn timed(outputs: &str) -> Folder {
    let times = [("a", [1.0, 3.0, 10.0, 0.0]), ("b", [3.0, 1.0, 7.0, 10.0])];
    let result =
        |seconds: f64| [(0.0, "failed"), (10.0, "6")].iter().find(|own| own.0 == seconds).map_or(PROOF, |own| own.1);
    let results = times.map(|(_, own)| own.map(result).join(" "));
    let folder = canned("limits = { time = 10 }", &[("a", &results[0]), ("b", &results[1])], outputs);
    for row in folder.run(1) {
        let seconds = times[usize::from(row["solver"] == "b")].1[usize::from(row["instance"].as_bytes()[1] - b'1')];
        let path = folder.find(&format!("results/e/store/runs/*/{}*", row["key"])).remove(0);
        let text = std::fs::read_to_string(&path).unwrap();
        let mut lines: Vec<serde_json::Value> = text.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
        lines.iter_mut().for_each(|line| _ = line.as_object_mut().unwrap().remove("seal"));
        (lines[0]["outcome"]["seconds"], lines[0]["seconds_to_best"]) = (seconds.into(), (seconds / 2.0).into());
        lines[0]["build"] = "an earlier hublab".into();
        std::fs::write(path, format!("{}\n{}\n", lines[0], lines[1])).unwrap();
    }
    folder.hublab("report e.toml").exits(1);
    folder
}

#[track_caller]
fn assert_close(rows: &[Row], name: &str, expected: &[f64]) {
    let found: Vec<f64> = rows.iter().take(expected.len()).map(|row| number(row, name)).collect();
    assert!(
        found.len() == expected.len() && found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-5),
        "{name}: {found:?}"
    );
}

#[test]
fn an_experiment_with_no_tables_gets_the_summary_and_the_charts_that_suit_it() {
    let folder = timed("");
    let summary = folder.table("summary");
    assert_eq!(column(&summary, "solver"), ["a", "b", "virtual best"]);
    assert_close(&summary, "solved", &[2.0, 3.0, 3.0]);
    let root = |product: f64| product.powf(0.25) - 1.0;
    assert_close(
        &summary,
        "sgm_seconds",
        &[root(2. * 4. * 11. * 11.), root(4. * 2. * 8. * 11.), root(2. * 2. * 8. * 11.)],
    );
    assert_close(&summary, "par2", &[11.0, 7.75, 7.25]);
    assert_close(&summary, "wins", &[1.0, 2.0, 3.0]);
    // a on p3 has a gap of 1 / 6 from 5 s on; on p4 it has nothing, and b's value is the reference.
    assert_close(
        &summary,
        "primal_integral",
        &[(0.5 + 1.5 + 5.0 + 5.0 / 6.0 + 10.0) / 4.0, (1.5 + 0.5 + 3.5 + 5.0) / 4.0],
    );
    assert!(
        folder.read("results/e/tables/summary.md").contains("Unsolved runs (3 of 8) count at the time limit of 10 s")
    );
    assert!(folder.chart("cactus").contains("a (2)") && folder.chart("cactus").contains("virtual best (3)"));
    assert!(folder.chart("versus").contains("Of 4 instances, a is faster on 1, and b on 2."));
    assert_eq!(folder.table("gaps").len(), 11);
}

#[test]
fn the_functions_charge_unsolved_runs_their_limit() {
    let folder = timed(
        "[[tables]]\nname = 't'\nrows = 'solver'\nvalues = ['par(10) as par', 'par(1, instance != \"p1.txt\") as part', \
         'sum(solved) as solved', 'sgm(charged_seconds, 10) as sgm', 'geomean(seconds, solved) as geomean', \
         'quantile(charged_seconds, 0.5) as half']\n\
         [[tables]]\nname = 's'\nkind = 'summary'\nshift = 0\nrows = 'instance'\nwhere = 'instance == \"p2.txt\"'",
    );
    let rows = folder.table("t");
    assert_close(&rows, "par", &[51.0, 27.75]);
    assert_close(&rows, "part", &[23.0 / 3.0, 6.0]);
    assert_close(&rows, "solved", &[2.0, 3.0]);
    assert_close(&rows, "sgm", &[(11.0f64 * 13.0 * 20.0 * 20.0).powf(0.25) - 10.0]);
    assert_close(&rows, "geomean", &[3f64.sqrt(), 21f64.cbrt()]);
    assert_close(&rows, "half", &[6.5, 5.0]);
    assert_close(&folder.table("s"), "sgm_seconds", &[3.0, 1.0, 1.0]);
    assert!(!folder.path("results/e/charts").exists());
}

#[test]
fn without_a_limit_an_unsolved_run_leaves_par_empty_and_the_summary_says_what_it_counts_as() {
    let folder = canned(
        "",
        &[("a", &format!("{PROOF} 6"))],
        "[[tables]]\nname = 't'\nvalues = ['par(2) as par', 'count()']\n[[tables]]\nname = 's'\nkind = 'summary'",
    );
    folder.run(0);
    assert_eq!(folder.table("t")[0]["par"], "");
    assert!(folder.read("results/e/tables/s.md").contains("the longest time here, where they had no limit"));
}

#[test]
fn a_versus_takes_two_solvers_by_name_and_any_value() {
    let folder = canned("", &[("a", "1 2 3"), ("b", "9 9 9"), ("c", "2 1 unsolved")], "");
    folder.run_with("[[charts]]\nname = 'v'\nkind = 'versus'\nsolvers = ['c', 'a']\nvalue = 'objective'").exits(0);
    let chart = folder.chart("v");
    assert!(
        chart.contains("c is better on 1, and a on 2") && chart.contains("1 instance where one of them has no value")
    );
    folder
        .run_with("[[charts]]\nname = 'v'\nkind = 'versus'\nsolvers = ['a', 'd']")
        .exits(2)
        .says("no solver is named `d`");
}
