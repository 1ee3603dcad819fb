//! No run is merged with another, stale, mistimed or lost without a word.

use std::os::unix::process::CommandExt;

use crate::support::*;

fn outside(top: &str, files: &str, command: &str) -> Folder {
    Folder::with(&format!(
        "model = 'external'\n{top}\n[[instances]]\nfiles = {files}\n[[solvers]]\nname = 'mine'\ncommand = {command}\n"
    ))
}

fn objective(value: u32) -> String {
    format!(r#"{{"objective": {value}}}"#)
}

#[test]
fn two_files_with_one_name_stay_two_instances_with_their_own_references() {
    let folder = outside("", "'*/in/*.txt'\nreference = 'best.csv'", "['cat', '{instance}']");
    folder.write("a/in/x.txt", objective(10)).write("b/in/x.txt", objective(1000)).write("b/in/y.txt", objective(7));
    folder.write("best.csv", "instance,objective\nb/in/x.txt,900\nx.txt,1\ny.txt,5\n");
    folder.hublab("run e.toml").exits(2).says("the row `x.txt` matches no single instance");
    let rows = folder.edit("best.csv", "\nx.txt,1", "").run(0);
    assert_eq!(column(&rows, "instance"), ["a/in/x.txt", "b/in/x.txt", "y.txt"]);
    assert_eq!(column(&rows, "reference"), ["10", "900", "5"]);
}

#[test]
fn a_late_answer_is_flagged_and_proves_nothing() {
    let script = r#"trap '' TERM; sleep 1; echo "{\"status\": \"$1\", \"objective\": $2}""#;
    let cases = "cases = [{ status = 'optimal', value = 10 }, { status = 'unsolved', value = 'null' }]";
    let rest = format!("{cases}\n[[tables]]\nname = 'mine'\nrows = 'solver'\nvalues = 'min(objective)'");
    let folder = Folder::with(&scripted("limits = { time = 0.2, grace = 60 }", script, "'{status}', '{value}'", &rest));
    folder.hublab("run e.toml").exits(0).says("warning: 1 run of mine: late");
    let rows = folder.csv("results/e/runs.csv");
    assert_eq!([column(&rows, "status"), column(&rows, "stop")], [["feasible", "unsolved"], ["time", "time"]]);
    assert!(folder.read("results/e/tables/mine.md").contains("includes 1 run flagged in runs.csv (late)"));
    assert!(rows[0]["flag"].starts_with("late") && rows[0]["message"].starts_with("optimal after"));
}

#[test]
fn an_unknown_status_counts_only_with_a_checked_solution() {
    let lines = [
        r#"{"status": "error", "objective": 0}"#,
        r#"{"status": "TIME_LIMIT", "solution": {"allocation": [2, 2, 3, 2, 3, 2]}}"#,
    ];
    let folder = Folder::with(&format!(
        "[[instances]]\nfiles = '{}'\n[[solvers]]\ncommand = ['echo', '{{line}}']\ngrid = {{ line = {lines:?} }}",
        project("instances/green-hub-six-nodes.toml")
    ));
    folder.hublab("run e.toml").exits(0).says("unknown status `error`");
    let rows = folder.csv("results/e/runs.csv");
    assert_eq!([column(&rows, "status"), column(&rows, "claimed_objective")], [["unsolved", "feasible"], ["0", ""]]);
}

/// Three children, each of which holds `own` MiB, of a parent that holds `shared`.
fn forking(command: &str, shared: u32, own: u32) -> Row {
    let folder = outside("limits = { memory = '200 MiB' }", "'fork.py'", command);
    let script = format!(
        "import os, time\nheld = b'x' * ({shared} << 20)\nfor _ in range(3):\n    if os.fork() == 0:\n        os.setsid()\n        \
         more = b'y' * ({own} << 20)\n        time.sleep(3)\n        os._exit(0)\nfor _ in range(3):\n    os.wait()\nprint('{}')",
        objective(1)
    );
    let table = "[[tables]]\nname = 'memory'\nrows = 'status'\nvalues = 'memory_mib'";
    folder.write("fork.py", script).write("e.toml", folder.read("e.toml") + table).hublab("run e.toml");
    folder.csv("results/e/tables/memory.csv").remove(0)
}

#[test]
fn memory_covers_all_descendants_and_counts_shared_pages_once() {
    let shared = forking("['python3', 'fork.py']", 100, 0);
    assert!(shared["status"] == "feasible" && (100.0..150.0).contains(&number(&shared, "memory_mib")), "{shared:?}");
    let hidden = forking(r#"['sh', '-c', 'timeout 60 env -i "$(command -v python3)" fork.py; exit $?']"#, 0, 90);
    assert_eq!(hidden["status"], "failed");
}

#[test]
fn a_paused_job_starts_again_and_the_pause_is_not_its_time() {
    for stops_the_job in [false, true] {
        let script = r#"echo $$ >> $HERE/started; [ -e $HERE/go ] || sleep 0.5; echo '{"objective": 1}' "#;
        let folder = Folder::with(&scripted("limits = { time = 2 }", script, "", ""));
        let mut runner =
            folder.command(env!("CARGO_BIN_EXE_hublab"), "run e.toml -q").process_group(0).spawn().unwrap();
        wait_until("the job runs", || !folder.lines("started").is_empty());
        let stopped = if stops_the_job { folder.lines("started")[0].parse().unwrap() } else { runner.id() as i32 };
        let signal = |name: &str| folder.execute("sh", &format!("-c 'kill -{name} -{stopped}'")).exits(0);
        signal("STOP");
        std::thread::sleep(std::time::Duration::from_secs(if stops_the_job { 1 } else { 3 }));
        folder.write("go", "");
        signal("CONT");
        assert!(runner.wait().unwrap().success());
        let rows = folder.csv("results/e/runs.csv");
        assert!(rows[0]["status"] == "feasible" && number(&rows[0], "seconds") < 1.0, "{rows:?}");
    }
}

#[test]
fn a_word_that_only_a_shell_would_read_is_refused() {
    for word in ["<", "<{instance}", "|", "2>&1", "&&", "$HOME/data"] {
        outside("", "'e.toml'", &format!("['echo', '{word}']")).hublab("plan e.toml").exits(2).says("no shell reads");
    }
    let plain = outside("", "'e.toml'", "['sh', '-c', 'cat < $1', '$1', 'a>b c']").hublab("plan e.toml");
    assert_eq!(plain.stderr, "");
}

#[test]
fn what_a_command_builds_is_not_in_its_key_but_the_source_is() {
    let folder = outside("", "'e.toml'", "['sh', '-c', 'echo : $$ > made.sh; cc -o solver solver.c && ./solver']");
    for value in [100, 50] {
        folder.write("solver.c", format!("#include <stdio.h>\nint main() {{ puts({:?}); }}", objective(value)));
        assert_eq!(column(&folder.run(0), "objective"), [value.to_string()]);
        assert!(!folder.hublab("run e.toml").says("1 cached").stderr.contains("warning"));
    }
}

#[test]
fn a_proof_that_a_supplied_value_beats_is_pointed_out_beyond_rounding() {
    for (objective, is_disputed) in [(150.0, true), (100.4, false)] {
        let folder = outside("", "'p.txt'\nreference = 100", "['cat', '{instance}']");
        folder.write("p.txt", format!(r#"{{"status": "optimal", "objective": {objective}}}"#));
        assert_eq!(folder.hublab("run e.toml").stderr.contains("supplied value 100 is better"), is_disputed);
    }
}

#[test]
fn a_baseline_is_called_the_defaults_only_if_it_is() {
    let tuning = |params: &str| {
        let rest = format!("{params}\ngrid = {{ rate = [2, 3, 4] }}\nconfirm = 3");
        Folder::with(&scripted("", r#"echo "{\"objective\": $1}""#, "'{rate}'", &rest)).hublab("run e.toml").exits(0)
    };
    assert!(!tuning("").says("the middle levels (rate=3; no default is known)").stdout.contains("the defaults"));
    tuning("params = { rate = 1 }").says("better than the defaults 0 times");
}
