//! What counts of a solver that runs into its time limit.

use crate::support::*;

const CAPTURE: &str = r"capture = { objective = 'cost (\S+)' }";

fn run(limits: &str, script: &str, arguments: &str) -> (Folder, Row) {
    let folder = Folder::with(&scripted(&format!("limits = {{ {limits} }}"), script, arguments, CAPTURE));
    let row = folder.run(0).remove(0);
    (folder, row)
}

fn trace(folder: &Folder, row: &Row) -> Vec<(f64, f64)> {
    let shown = folder.hublab(&format!("show results/e --key {}", row["key"])).json();
    let point = |point: &serde_json::Value| (point["seconds"].as_f64().unwrap(), point["objective"].as_f64().unwrap());
    shown["trace"].as_array().unwrap().iter().map(point).collect()
}

#[test]
fn a_program_that_buffers_has_a_trace_and_keeps_its_last_value_when_it_is_stopped() {
    let script = "env -u PYTHONUNBUFFERED python3 -c \"import time; print('cost 9'); time.sleep(0.5); print('cost 7'); time.sleep(60)\"";
    let (folder, row) = run("time = 3, grace = 30", script, "");
    assert_eq!(
        ["status", "objective", "stop", "solved", "flag"].map(|name| &row[name]),
        ["feasible", "7", "time", "0", ""]
    );
    let trace = trace(&folder, &row);
    assert_eq!(Vec::from_iter(trace.iter().map(|point| point.1)), [9.0, 7.0, 7.0]);
    assert!(trace[1].0 - trace[0].0 > 0.3 && trace[1].0 < 2.9 && number(&row, "seconds") < 20.0, "{trace:?}");
    assert!((number(&folder.table("gaps")[0], "seconds_to_best") - trace[1].0).abs() < 1e-6);
    assert!(folder.chart("convergence").contains("mine"));
}

#[test]
fn the_answer_to_sigterm_counts_even_behind_a_wrapper_that_dies_at_once() {
    let script =
        r#"sh -c 'trap "sleep 0.2; echo cost 3; exit" TERM; echo cost 8; while :; do sleep 0.01; done' & wait"#;
    let (_, row) = run("time = 1, grace = 30", &script.replace("echo cost 8; ", ""), "");
    assert_eq!([&row["status"], &row["objective"]], ["feasible", "3"]);
}

#[test]
fn what_is_printed_in_the_grace_or_cut_off_by_sigkill_does_not_count() {
    let (folder, row) =
        run("time = 1, grace = 1.5", "trap '' TERM; echo cost 1234; sleep 1.6; echo cost 5; sleep 60", "");
    assert!(row["objective"] == "1234" && row["exit_code"].is_empty() && number(&row, "seconds") >= 2.5);
    assert!(trace(&folder, &row).iter().all(|point| point.1 == 1234.0));
    assert_eq!(run("time = 1", "echo cost 1234; printf 'cost 12'; sleep 60", "").1["objective"], "1234");
}

#[test]
fn with_nothing_in_time_a_run_is_unsolved_or_flagged_as_late() {
    assert_eq!(run("time = 0.3", "sleep 60", "").1["status"], "unsolved");
    let (_, late) = run("time = 0.5, grace = 30", "trap '' TERM; sleep 1.5; echo cost 5", "");
    assert!(late["objective"] == "5" && late["flag"].starts_with("late"));
}

#[test]
fn a_solver_that_is_told_its_limit_and_cannot_catch_sigterm_keeps_its_grace() {
    let folder = Folder::with(&scripted(
        "limits = { time = 0.5, grace = 30 }",
        r#"sleep $1; sleep 0.1; echo '{"objective": 1}' "#,
        "'{time}'",
        "",
    ));
    assert_eq!(folder.run(0)[0]["objective"], "1");
}

#[test]
fn a_proof_that_is_printed_after_the_limit_is_none() {
    let rest = "statuses = { 'infeasible' = 'infeasible' }";
    let folder = Folder::with(&scripted(
        "limits = { time = 0.5, grace = 30 }",
        "sleep $1; sleep 0.05; echo infeasible",
        "'{time}'",
        rest,
    ));
    assert_eq!(folder.run(0)[0]["status"], "unsolved");
}

#[test]
fn benders_alone_has_a_solution_before_its_first_lp_and_one_where_its_master_is_too_large() {
    let folder = Folder::with(
        "model = 'hub-routing'\nlimits = { time = 4 }\n[[instances]]\ngenerator = 'regional'\n\
         cases = [{ nodes = 200, hubs = 16, centrals = 3 }, { nodes = 400, hubs = 33, centrals = 3 }]\n\
         [[solvers]]\nmethod = 'benders'\nparams = { warm_start = false }",
    );
    let runs = folder.run(0);
    assert_eq!(column(&runs, "found_by"), ["LP heuristic", "reference solution"]);
}
