//! Nothing leaves a mean, a join, a curve or a `diff` without the output saying so.

use crate::canned::*;
use crate::support::*;

#[test]
fn a_mean_says_which_runs_and_rows_it_lacks_and_is_then_not_best() {
    let (whole, partial) = (r#"{"objective":9,"bound":1} {"objective":9,"bound":3}"#, r#"9 {"objective":9,"bound":3}"#);
    let table = "[[tables]]\nname = 't'\ncolumns = 'solver'\nvalues = 'mean(bound)'\n";
    let folder = canned("", &[("whole", whole), ("partial", partial)], "");
    folder.run_with(table).exits(0).says("Left out: 1 run with no bound.");
    assert!(folder.read("results/e/tables/t.md").contains("| **2** | 3 |"));
    folder
        .run_with(&format!("{table}rows = 'instance'\nmeans = []"))
        .exits(0)
        .says("leave out rows that have no number");
    assert!(folder.read("results/e/tables/t.md").contains("| mean | **2** | 3 |"));
    folder
        .run_with(&format!("{table}where = \"solver == 'whole' or instance == 'p2.txt'\""))
        .says("not all run on the same");
    assert!(folder.read("results/e/tables/t.md").contains("| **2** | 3 |"));
    folder.assert_claims(&[
        ("holds = 'mean(bound) > 2'", "holds", "Left out: 1 run with no bound"),
        ("never_worse = ['partial', 'whole']\nvalue = 'mean(bound)'", "holds", "left out: 1 instance"),
    ]);
}

#[test]
fn tests_and_conditions_count_what_nobody_solved() {
    let folder = canned("", &[("a", "1 unsolved"), ("b", "2 unsolved")], "[[tables]]\nname = 't'\nkind = 'tests'");
    folder.assert_claims(&[
        ("never_worse = ['a', 'b']", "holds", "left out: 1 instance"),
        ("holds = 'count(seed, objective > 5) == 0'", "holds", "Left out: 2 runs that found nothing"),
    ]);
    assert_eq!(column(&folder.table("t"), "left_out"), ["1"]);
    assert!(folder.read("results/e/tables/t-friedman.md").contains("Left out: 1 instance"));
}

#[test]
fn charts_count_or_name_what_they_cannot_show() {
    let charts = [
        ("kind = 'profile'", "No solver reached the target on 2 of 4 instances"),
        ("kind = 'profile'\nvalue = 'mean(objective)'", "No solver has a value on 2 of 4 instances"),
        ("kind = 'target'", "No solver found a solution on 2 of 4 instances"),
        ("kind = 'target'", "Left out: 1 instance proved infeasible"),
        ("kind = 'profile'\nwhere = \"solver == 'a' or instance != 'p1.txt'\"", "Some curves leave out 1 of 4"),
        ("kind = 'convergence'\nwhere = \"status == 'feasible'\"", "Left out: 1 run with no bound"),
        ("kind = 'pareto'\nwhere = \"status == 'feasible'\"", "Left out: 4 runs with no cost and risk"),
        ("kind = 'scatter'\nx = 'bound'\ny = 'objective'", "with no bound"),
        ("kind = 'bar'\nx = 'solver'\ny = 'objective'", "their mean is taken"),
        ("kind = 'bar'\nx = 'solver'\ny = 'count()'\nwhere = \"solver == 'a' or instance != 'p1.txt'\"", "not all run"),
    ];
    let outputs: String =
        charts.iter().enumerate().map(|(at, chart)| format!("[[charts]]\nname = 'c{at}'\n{}\n", chart.0)).collect();
    let a = r#"{"objective":10,"bound":5} 20 unsolved unsolved infeasible"#;
    let folder = canned("", &[("a", a), ("b", "10 20 unsolved unsolved infeasible")], &outputs);
    folder.run(0);
    for (at, (keys, note)) in charts.into_iter().enumerate() {
        assert!(folder.chart(&format!("c{at}")).contains(note), "{keys}");
    }
}

#[test]
fn diff_names_the_settings_limits_and_inputs_that_changed() {
    let folder = canned("limits = { time = 50 }", &[("mine", "10 20")], "params = { effort = 1 }");
    folder.edit("e.toml", "'-n',", "'-n', '-l{effort}',");
    folder.hublab("run e.toml --out a").exits(0);
    assert!(!folder.hublab("diff a a").exits(0).stdout.contains("settings"));
    let changed = folder
        .read("e.toml")
        .replace("time = 50 }", "time = 60 }\nmaximize = true")
        .replace("effort = 1", "effort = 2");
    folder.write("e.toml", changed.replace("'1p'", "'1 p'")).write("p2.txt", "{\"objective\": 20}\nother\n");
    folder.hublab("run e.toml --out b").exits(0);
    folder
        .hublab("diff a b")
        .says("solver mine, effort: 1 → 2 (2 runs)")
        .says("time: 50 → 60")
        .says("maximize: false → true")
        .says("instance p2.txt, data: ")
        .says("command: sed -n -l{effort} 1p {instance} → sed -n -l{effort} 1 p {instance}");
}

#[test]
fn the_index_names_a_folder_that_it_cannot_read() {
    let folder = canned("", &[("mine", "10")], "");
    folder.run(0);
    folder.write("results/other/runs.csv", "instance\n").hublab("index results").exits(0).says("other: is left out");
}

#[test]
fn the_default_tables_count_the_flagged_runs_that_they_include() {
    let script = r#"trap '' TERM; sleep 1; echo '{"status": "optimal", "objective": 10}'"#;
    let folder = Folder::with(&scripted("limits = { time = 0.2, grace = 60 }", script, "", ""));
    folder.run(0);
    for table in ["gaps", "summary"] {
        let page = folder.read(&format!("results/e/tables/{table}.md"));
        assert!(page.contains("includes 1 run flagged in runs.csv (late)"), "{page}");
    }
}
