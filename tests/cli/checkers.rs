//! A user's own checker, and solution files for ours.

use crate::support::*;

/// A solution is its own price, and anything but a number is rejected.
const CHECKER: &str = r#"checker = ['sh', '-c', 'sleep $2; grep -x "[0-9.]*" "$1" || { echo not a number; exit 1; }', 'sh', '{solution}', '{delay}']"#;

fn checked(top: &str, script: &str, rest: &str) -> Folder {
    let rest = format!("capture = {{ objective = 'cost (\\S+)' }}\n{rest}");
    let experiment = scripted(&format!("{CHECKER}\n{top}"), script, "'{solution}', '{case}'", &rest);
    Folder::with(&experiment.replace("name = 'one'", "name = 'one'\nparams = { delay = 0, case = 0 }"))
}

#[test]
fn the_checkers_objective_counts_and_a_wrong_or_absent_solution_is_invalid() {
    let script = r#"case $2 in
        true) echo 12 > "$1"; echo cost 12;; rounded) echo 12.344 > "$1"; echo cost 12.34;; silent) echo 15 > "$1";;
        lie) echo 12 > "$1"; echo cost 3;; broken) echo x > "$1"; echo cost 3;; absent) echo cost 3;; esac"#;
    let folder = checked("", script, "grid = { case = ['true', 'rounded', 'silent', 'lie', 'broken', 'absent'] }");
    let rows = folder.run(1);
    assert_eq!(column(&rows, "objective"), ["12", "12.344", "15", "", "", ""]);
    assert_eq!(column(&rows, "checked"), ["checked", "checked", "checked", "", "", ""]);
    for (row, says) in rows[3..].iter().zip(["costs 12, not the claimed 3", "not a number", "wrote nothing"]) {
        assert!(row["status"] == "invalid" && row["message"].contains(says), "{row:?}");
    }
    folder.hublab("verify results/e").exits(0).says("the experiment's own checker");
    folder.edit("e.toml", "not a number", "no number").hublab("plan e.toml").says("0 cached");
}

#[test]
fn a_checker_runs_outside_the_solvers_time_and_under_its_own_limit() {
    let folder = checked("limits = { time = 1 }\nchecker_limits = { time = 5 }", r#"echo 4 > "$1""#, "");
    let row = &folder.edit("e.toml", "delay = 0", "delay = 1.5").run(0)[0];
    assert!(row["checked"] == "checked" && number(row, "seconds") < 1.0);
    let row = &folder.edit("e.toml", "delay = 1.5", "delay = 600").edit("e.toml", "time = 5", "time = 0.3").run(1)[0];
    assert!(row["status"] == "failed" && row["message"].contains("the checker gave no verdict"));
}

#[test]
fn a_solver_that_runs_on_is_held_to_the_solution_that_it_had_at_the_limit() {
    let script = r#"trap '' TERM; echo 9 > "$1"; echo cost 9; sleep 2; echo 2 > "$1"; echo cost 2"#;
    let row = &checked("limits = { time = 1, grace = 30 }", script, "").run(0)[0];
    assert_eq!(["objective", "checked", "flag"].map(|name| &row[name]), ["9", "checked", ""]);
}

#[test]
fn an_interrupt_while_the_solution_at_the_limit_is_checked_leaves_no_invalid_run() {
    let script = r#"trap '' TERM; echo 9 > "$1"; echo cost 9; sleep 2; echo x > "$1""#;
    let folder = checked("limits = { time = 1, grace = 30 }", script, "");
    folder.edit("e.toml", "exit 1; }", "exit 1; }; kill -INT $PPID; sleep 60").hublab("run e.toml").exits(130);
    assert!(folder.find("results/e/store/runs/*/*").is_empty());
}

#[test]
fn a_value_whose_solution_was_never_written_is_unchecked_and_no_reference() {
    let script = r#"[ $2 = quick ] && echo 9 > "$1" && echo cost 9 && exit; echo cost 2; sleep 60"#;
    let rows = checked("limits = { time = 1 }", script, "grid = { case = ['quick', 'stopped'] }").run(0);
    assert_eq!([column(&rows, "checked"), column(&rows, "reference")], [["checked", "unchecked"], ["9", "9"]]);
}

#[test]
fn a_file_that_the_kill_cut_short_is_unchecked_but_one_that_was_wrong_in_time_is_invalid() {
    let script = r#"trap '' TERM; echo cost 2; [ $2 = torn ] && sleep 1.5; echo x > "$1"; sleep 60"#;
    let rows = checked("limits = { time = 1, grace = 2 }", script, "grid = { case = ['torn', 'wrong'] }").run(1);
    assert_eq!([column(&rows, "status"), column(&rows, "checked")], [["feasible", "invalid"], ["unchecked", ""]]);
}

#[test]
fn without_a_solution_file_the_checker_gets_the_output_and_needs_no_objective() {
    let top = "checker = ['grep', '-q', '^v 1', '{solution}']";
    let rest = "grid = { value = [1, -1] }\nexit_codes = { 10 = 'feasible' }";
    let rows = Folder::with(&scripted(top, "echo v $1; exit 10", "'{value}'", rest)).run(1);
    assert_eq!([column(&rows, "status"), column(&rows, "checked")], [["feasible", "invalid"], ["checked", ""]]);
}

#[test]
fn a_built_in_model_checks_a_solution_file() {
    let folder = Folder::with(&format!(
        "[[instances]]\nfiles = '{}'\n[[solvers]]\ncommand = ['cp', 'answer.json', '{{solution}}']",
        project("instances/green-hub-six-nodes.toml")
    ));
    let row = &folder.write("answer.json", r#"{"allocation": [2, 2, 3, 2, 3, 2]}"#).run(0)[0];
    assert!(row["checked"] == "checked" && row["objective"].starts_with("60391.25"));
}
