//! A crash or a time-out is never fast, steady or cheap.

use crate::canned::*;
use crate::support::*;

/// On four instances, `careful` takes 0.4 s, and `bold` answers at once but does `mishap` on the first.
fn modes(mishap: &str, design: &str) -> Folder {
    let script =
        format!("if [ $2 = careful ]; then sleep 0.4; elif [ $1 = 1 ]; then {mishap}; fi; echo 'Optimal cost 5'");
    let rest = format!("capture = {{ objective = 'cost (\\S+)' }}\nstatuses = {{ Optimal = 'optimal' }}\n{design}");
    let experiment = scripted("limits = { time = 2 }", &script, "'{size}', '{mode}'", &rest);
    Folder::with(&experiment.replace("name = 'one'", "grid = { size = [1, 2, 3, 4] }"))
}

const TIME_OUT: &str = "echo 'cost 6'; exec sleep 60";
const MODES: &str = "grid = { mode = ['bold', 'careful'] }\n";

fn chosen(folder: &Folder, factor: &str) -> String {
    let tuned: toml::Table = folder.read("results/e/tuned.toml").parse().unwrap();
    tuned["mine"][factor].to_string().replace('"', "")
}

#[test]
fn no_design_chooses_the_setting_that_crashes_or_times_out_on_one_instance() {
    for mishap in ["exit 3", TIME_OUT] {
        let folder = modes(mishap, &format!("{MODES}response = 'seconds'"));
        folder.hublab("run e.toml");
        assert_eq!(chosen(&folder, "mode"), "careful", "{mishap}");
    }
    // Here `bold` has the far better objective, wherever it has one.
    let script = r#"[ $1$2 = 1bold ] && exit 3; [ $2 = bold ] && v=10 || v=90; echo "{\"objective\": $((v + $3))}""#;
    for design in [
        "taguchi = { mode = ['bold', 'careful'], x = [1, 2] }",
        "grid = { mode = ['bold', 'careful'], x = [1, 2] }\nrace = true\nseeds = 6",
        "sample = { mode = ['bold', 'careful'], x = ['1'] }\ntune = 120",
    ] {
        let experiment = scripted("", script, "'{size}', '{mode}', '{x}'", &format!("{design}\nconfirm = 0"));
        let folder = Folder::with(&experiment.replace("name = 'one'", "grid = { size = [1, 2, 3, 4] }"));
        folder.run(1);
        assert_eq!(chosen(&folder, "mode"), "careful", "{design}");
    }
}

#[test]
fn a_crash_is_not_steady_and_one_run_has_no_spread() {
    let script = r#"[ $2 = 3 ] && exit 3; echo "{\"objective\": $((100 + $2 * ($1 % 3) + $3))}""#;
    for design in ["taguchi", "grid"] {
        let rest = format!("{design} = {{ step = [3, 2, 1], size = [1, 2, 3] }}\ngoal = 'nominal'\nconfirm = 3");
        let folder = Folder::with(&scripted("seeds = 3", script, "'{seed}', '{step}', '{size}'", &rest));
        folder.hublab("run e.toml").exits(1).says("its signal-to-noise ratio was");
        assert_eq!(chosen(&folder, "step"), "1", "{design}");
        folder.run_with("race = true").exits(2).says("remove `race`");
        folder.edit("e.toml", "seeds = 3", "").hublab("run e.toml").exits(2).says("add seeds = 3");
    }
}

#[test]
fn no_setting_is_passed_on_if_every_run_crashed() {
    let folder = Folder::with(&scripted("", "exit 3", "'{x}'", "grid = { x = [1, 2] }\nconfirm = 1"));
    folder.hublab("run e.toml").exits(1).says("no setting is best");
    assert!(
        !folder.path("results/e/tuned.toml").exists() && column(&folder.table("mine-design"), "outcome") == ["", ""]
    );
}

#[test]
fn claims_tests_bold_cells_and_charts_do_not_call_a_lost_run_fast() {
    let outputs = "[[tables]]\nname = 'p'\ncolumns = 'mode'\nvalues = 'geomean(seconds) as v'\n\
                   [[tables]]\nname = 't'\nkind = 'tests'\nvalues = 'mean(seconds)'\n\
                   [[charts]]\nname = 'v'\nkind = 'versus'\nvalue = 'seconds'\n";
    for (mishap, note) in
        [("exit 3", "No time or effort is shown for 1 run"), (TIME_OUT, "only lower bounds for 1 run")]
    {
        let folder = modes(mishap, &format!("{MODES}{outputs}"));
        folder.assert_claims(&[
            ("holds = \"mean(seconds, mode == 'bold') < 9 * mean(seconds, mode == 'careful')\"", "undecided", "failed"),
            ("holds = 'count(seconds > 50) == 0'", "undecided", "failed or timed out"),
            ("holds = \"max(seconds, mode == 'careful') < 50\"", "holds", ""),
            ("holds = 'par(2) < 50'", "holds", ""),
        ]);
        let page = folder.read("results/e/tables/p.md");
        let last_row = page.lines().last().unwrap();
        assert!(page.contains(note) && !last_row.starts_with("| **") && last_row.ends_with("** |"), "{page}");
        assert_eq!(["losses", "unsolved"].map(|name| number(&folder.table("t")[0], name)), [1.0, 1.0]);
        assert!(folder.chart("v").contains(note));
        assert!(folder.csv("results/e/runs.csv").iter().all(|row| number(row, "seconds") > 0.0));
    }
}

#[test]
fn a_time_out_keeps_its_objective_but_is_not_cheap_in_a_reported_figure() {
    let script =
        r#"if [ $1 = bold ]; then echo "cost 5 bound 1 nodes 2"; exec sleep 60; fi; echo "cost 9 bound 1 nodes 70""#;
    let capture = r"capture = { objective = 'cost (\S+)', bound = 'bound (\S+)', nodes = 'nodes (\S+)' }";
    for (response, winner) in [("objective", "bold"), ("nodes", "careful")] {
        let rest = format!("{capture}\n{MODES}response = '{response}'");
        let folder = Folder::with(&scripted("limits = { time = 1 }", script, "'{mode}'", &rest));
        folder.assert_claims(&[
            ("holds = 'max(objective) < 10'", "holds", ""),
            ("holds = 'max(nodes) < 99'", "undecided", ""),
        ]);
        assert_eq!(chosen(&folder, "mode"), winner);
    }
}

#[test]
fn a_heuristic_that_always_uses_its_time_has_not_timed_out() {
    let folder = Folder::with(
        "model = 'green-hub'\nlimits = { time = 0.05 }\n[[instances]]\ngenerator = 'plain'\nparams = { nodes = 8 }\n[[solvers]]\nmethod = 'sa'",
    );
    folder.assert_claims(&[("holds = 'max(seconds) < 50'", "holds", "")]);
}

#[test]
fn a_test_tests_the_value_that_was_written() {
    canned("", &[("a", "10 20 30 40 50 60 90050"), ("b", "11 21 31 41 51 61 90000")], "").assert_claims(&[
        ("beats = ['a', 'b']\nvalue = 'mean(objective)'", "not shown", "p = 0.3594"),
        ("beats = ['a', 'b']", "holds", "By the mean gap"),
    ]);
}

#[test]
fn equal_differences_share_a_rank_however_large_the_costs() {
    let a = "3000000.37 52000000.11 7100000.93 14000000.29 9000000.71 26000000.53 4500000.19 81000000.47";
    let b = "3000000.47 52000000.21 7100001.03 14000000.39 9000000.81 26000000.73 4500000.39 81000000.37";
    let folder =
        canned("", &[("a", a), ("b", b)], "[[tables]]\nname = 't'\nkind = 'tests'\nvalues = 'mean(objective)'");
    folder.run(0);
    assert_eq!(number(&folder.table("t")[0], "p"), 14.0 / 256.0);
}

#[test]
fn a_table_of_gaps_takes_no_mean_of_different_instances_objectives() {
    let folder = canned("", &[("steady", "10 1002000"), ("erratic", "30 1000000")], "");
    folder.run(0);
    let means = &folder.table("gaps")[4..];
    assert_eq!(column(means, "gap_percent")[..2], ["0.1", "100"]);
    assert!(["reference", "best", "mean", "sd"].iter().all(|name| column(means, name) == [""; 3]));
    folder.run_with("[[tables]]\nname = 't'\nkind = 'gaps'\nrows = 'solver'").exits(0);
    assert!(folder.lines("results/e/tables/t.csv")[0].starts_with("solver,gap_percent,hits"));
}

#[test]
fn parameters_that_can_only_change_together_share_their_importance() {
    let script = r#"[ $1 = new ] && v=50 || v=100; echo "{\"objective\": $((v + $3))}""#;
    let rest = "sample = { engine = ['old', 'new'], layout = ['list', 'tree'], depth = { min = 1, max = 9, integer = true } }\n\
                forbidden = [\"(engine == 'old') != (layout == 'list')\"]\ntune = 100\nconfirm = 0";
    let folder = Folder::with(&scripted("", script, "'{engine}', '{layout}', '{depth}'", rest));
    folder.run(0);
    let last = &folder.table("mine-importance")[2];
    assert!(last["parameter"] == "depth" && number(last, "importance_percent") < 20.0, "{last:?}");
}

#[test]
fn a_line_on_a_map_is_cut_at_the_antimeridian() {
    let folder = Folder::new();
    folder.write("towns.csv", "name,latitude,longitude\nWest,-10,170\nEast,-20,-170\n");
    folder.write("n.toml", "model = 'green-hub'\nhubs = 1\nnode_table = 'towns.csv'\nflow = 1\nhub_cost = [9, 1]");
    folder.hublab("solve n.toml --method benders --geojson p.geojson").exits(0);
    let map: serde_json::Value = serde_json::from_str(&folder.read("p.geojson")).unwrap();
    let line = &map["features"].as_array().unwrap().last().unwrap()["geometry"];
    let parts = serde_json::json!([[[170.0, -10.0], [180.0, -15.0]], [[-180.0, -15.0], [-170.0, -20.0]]]);
    assert!(line["type"] == "MultiLineString" && line["coordinates"] == parts, "{line}");
}

#[test]
fn the_six_node_example_costs_what_its_paper_prints_under_equation_21() {
    let weights = "--set collection=18 --set distribution=18 --set hub_cost=[19440,12960,12960,19440,19440,12960]";
    let file = project("instances/green-hub-six-nodes.toml");
    let result = Folder::new().hublab(&format!("solve '{file}' --method benders --json {weights}")).json();
    assert!((result["objective"].as_f64().unwrap() - 164_774.532).abs() < 1e-3);
}
