//! Any command as a solver.

use crate::support::*;

/// Solvers that each print one line about the six-node example.
fn claims(lines: &[&str]) -> Folder {
    let solvers: String = lines
        .iter()
        .enumerate()
        .map(|(index, line)| format!("[[solvers]]\nname = 's{index}'\ncommand = ['echo', '{line}']\n"))
        .collect();
    Folder::with(&format!("[[instances]]\nfiles = '{}'\n{solvers}", project("instances/green-hub-six-nodes.toml")))
}

#[test]
fn a_solution_is_checked_and_a_wrong_claim_is_invalid() {
    let rows = claims(&[
        r#"{"objective": 60391.2515, "solution": {"allocation": [2, 2, 3, 2, 3, 2]}}"#,
        r#"{"objective": 50000, "solution": {"allocation": [2, 2, 3, 2, 3, 2]}}"#,
        r#"{"objective": 1, "solution": {"allocation": [1, 1, 1, 1, 1, 1]}}"#,
        r#"{"objective": 5}"#,
        r#"{"objective": "cheap"}"#,
        "rubbish",
    ])
    .run(1);
    assert_eq!(column(&rows, "status"), ["feasible", "invalid", "invalid", "feasible", "failed", "failed"]);
    assert_eq!(column(&rows, "checked"), ["checked", "", "", "unchecked", "", ""]);
    assert_eq!(rows[3]["reference"], rows[0]["objective"]);
}

#[test]
fn runs_that_contradict_each_other_are_flagged() {
    let found = r#"{"objective": 60391.2515, "solution": {"allocation": [2, 2, 3, 2, 3, 2]}}"#;
    let folder = claims(&[
        found,
        r#"{"status": "infeasible"}"#,
        r#"{"objective": 70000, "bound": 65000}"#,
        r#"{"objective": 70000, "bound": 100}"#,
    ]);
    folder.hublab("run e.toml").exits(1).says("s1 (seed 1) claims infeasibility, but s0 (seed 1) found 60391.25");
    assert_eq!(
        folder.csv("results/e/runs.csv").iter().map(|row| row["flag"].starts_with("contradiction")).collect::<Vec<_>>(),
        [true, true, true, false]
    );
}

#[test]
fn a_solver_that_hangs_floods_forks_or_is_late_costs_one_row() {
    let script = r#"case $1 in hang) sleep 600;; flood) yes;; late) sleep 2.5;; fork) sleep 600 & echo $! >> $HERE/ids;; esac; echo '{"objective": 1}' "#;
    let folder = Folder::with(&scripted(
        "limits = { time = 2 }",
        script,
        "'{mode}'",
        "grid = { mode = ['hang', 'flood', 'late', 'fork'] }",
    ));
    let rows = folder.run(1);
    assert_eq!(column(&rows, "status"), ["failed", "failed", "failed", "feasible"]);
    assert!(rows[2]["message"].contains("overran its time limit") && has_ended(&folder.lines("ids")[0]));
    let log = folder.read(&format!("results/e/logs/{}.log", rows[1]["key"]));
    assert!(log.contains("y\ny\n") && log.len() < 100_000);
}

#[test]
fn values_reach_the_solver_as_plain_arguments_and_stay_text_in_csv() {
    let values = ["$(touch hacked); `id`", "a b 'c' {seed}", "=1+1"];
    let folder = Folder::with(&scripted(
        "",
        r#"printf '%s\n' "$1" >> $HERE/seen; echo '{"objective": 1}' "#,
        "'--x={x}'",
        &format!("grid = {{ x = {values:?} }}"),
    ));
    folder.hublab("run e.toml --jobs 1").exits(0);
    assert_eq!(folder.lines("seen"), values.map(|value| format!("--x={value}")));
    assert!(!folder.path("hacked").exists());
    assert_eq!(folder.csv("results/e/runs.csv")[2]["x"], "'=1+1");
}

#[test]
fn the_cache_covers_the_script_the_listed_files_and_the_instance() {
    let folder = Folder::with(
        "model = 'external'\n[[instances]]\nfiles = 'data/*'\n[[solvers]]\ncommand = ['sh', 'mine.sh', '{instance}']\ndepends = 'table.txt'",
    );
    folder
        .write("mine.sh", r#"echo "{\"objective\": $(cat "$1")}""#)
        .write("table.txt", "1")
        .write("data/a9", "4")
        .write("data/a10", "7");
    assert_eq!(column(&folder.run(0), "objective"), ["4", "7"]);
    folder.write("data/a9", "5").hublab("run e.toml").says("1 cached, 1 to run");
    folder.write("table.txt", "2").hublab("run e.toml").says("0 cached");
    folder.write("mine.sh", r#"echo '{"objective": 0}'"#).hublab("plan e.toml").says("2: the solver's code changed");
}

#[test]
fn values_are_captured_from_plain_output_and_may_be_maximised() {
    let rest = r"grid = { x = [50, 200] }
capture = { objective = 'profit: (\S+)', steps = '(\d+) steps' }";
    let rows = Folder::with(&scripted(
        "maximize = true",
        "echo profit: 1; echo profit: $1 after 12 steps; echo bye",
        "'{x}'",
        rest,
    ))
    .run(0);
    assert_eq!(
        [column(&rows, "reference"), column(&rows, "gap_percent"), column(&rows, "steps")],
        [["200", "200"], ["75", "0"], ["12", "12"]]
    );
}
