//! Solvers as they are: their input, exit codes, words, files, build and version.

use crate::support::*;

#[test]
fn stdin_and_exit_codes_give_a_status_that_needs_no_objective() {
    let folder = Folder::with(
        "model = 'external'\n[[instances]]\nfiles = '*.cnf'\n[[solvers]]\ncommand = ['sh', '-c', 'read code; exit $code']\n\
         stdin = '{instance}'\nexit_codes = { 10 = 'feasible', 20 = 'infeasible', 30 = 'unsolved', 40 = 'failed' }",
    );
    for code in [10, 20, 30, 40, 50] {
        folder.write(&format!("{code}.cnf"), format!("{code}\n"));
    }
    let rows = folder.run(1);
    assert_eq!(column(&rows, "status"), ["feasible", "infeasible", "unsolved", "failed", "failed"]);
    assert_eq!(column(&rows, "exit_code"), ["10", "20", "30", "40", "50"]);
    assert_eq!(column(&rows, "solved"), ["1", "1", "0", "0", "0"]);
}

#[test]
fn the_last_matching_pattern_is_the_status() {
    let rest = r#"grid = { says = ['time limit\nOptimal\ncost 4', 'Optimal\ncost 5\ntime limit', 'time limit', 'not Optimal', 'no end'] }
statuses = { "time limit" = "unsolved", "^Optimal" = "optimal", "no end" = "unbounded" }
capture = { objective = 'cost (\S+)' }"#;
    let rows = Folder::with(&scripted("", r#"printf "$1\n""#, "'{says}'", rest)).run(1);
    assert_eq!(column(&rows, "status"), ["optimal", "feasible", "unsolved", "failed", "unbounded"]);
    assert!(rows[0]["flag"].contains("found no bound"));
}

#[test]
fn a_solver_that_calls_a_satisfied_formula_unsatisfiable_contradicts_the_other() {
    let rest = "grid = { code = [10, 20] }\nexit_codes = { 10 = 'feasible', 20 = 'infeasible' }";
    let folder = Folder::with(&scripted("", "exit $1", "'{code}'", rest));
    folder.hublab("run e.toml").exits(1).says("claims infeasibility, but mine code=10 (seed 1) found a solution");
}

#[test]
fn each_job_has_a_solution_file_and_a_scratch_folder_of_its_own_that_go_with_it() {
    let script = r#"[ ! -e "$1" ] && [ -z "$(ls "$2")" ] && echo "$2" >> $HERE/used && echo $3 > "$2/x" && sleep 0.1 && cp "$2/x" "$1" &&
        echo "{\"objective\": $(cat "$1")}""#;
    let folder = Folder::with(&scripted("seeds = 4", script, "'{solution}', '{scratch}', '{seed}'", ""));
    let rows = folder.run(0);
    assert_eq!([column(&rows, "objective"), column(&rows, "flag")], [["1", "2", "3", "4"], [""; 4]]);
    assert!(folder.lines("used").iter().all(|path| !std::path::Path::new(path).parent().unwrap().exists()));
    assert_eq!(folder.hublab(&format!("show results/e --key {}", rows[2]["key"])).json()["solution"], 3);
    folder.hublab("run e.toml").says("4 cached");
}

#[test]
fn the_private_files_go_even_after_kill_9() {
    let folder = Folder::with(&scripted("", r#"echo "$1" > $HERE/used; sleep 60"#, "'{scratch}'", ""));
    let mut runner = folder.start("run e.toml");
    wait_until("the job runs", || !folder.lines("used").is_empty());
    runner.kill().and_then(|()| runner.wait()).unwrap();
    wait_until("its folder is gone", || !std::path::Path::new(&folder.lines("used")[0]).exists());
}

#[test]
fn a_build_runs_once_and_its_product_and_the_version_are_in_the_key() {
    let solver = |name| {
        format!(
            "[[solvers]]\nname = '{name}'\nbuild = ['sh', 'build.sh']\nversion = ['cat', 'version']\n\
             command = ['./mine', 'made.dat']\ncapture = {{ objective = '(\\d+)' }}\n"
        )
    };
    let folder = Folder::with(&format!(
        "model = 'external'\nseeds = 2\n[[instances]]\nname = 'one'\n{}{}",
        solver("a"),
        solver("b")
    ));
    folder.write("build.sh", "echo >> builds; cp mine.in mine; chmod +x mine; cp data.in made.dat");
    folder.write("mine.in", "#!/bin/sh\ncat $1").write("data.in", "7\n").write("version", "\nmine 1.0\nlicence\n");
    let rows = folder.run(0);
    assert_eq!((folder.lines("builds").len(), column(&rows, "version")), (1, vec!["mine 1.0"; 4]));
    folder.hublab("plan e.toml").says("4 cached");
    for (file, text) in [("data.in", "8\n"), ("mine.in", "#!/bin/sh\nhead $1"), ("version", "mine 1.1")] {
        folder.write(file, text).hublab("run e.toml").says("0 cached");
    }
    folder
        .edit("build.sh", "echo >> builds", "echo no compiler; exit 3")
        .hublab("run e.toml")
        .exits(2)
        .says("e.toml:")
        .says("no compiler");
    folder.hublab("report e.toml").exits(0);
    std::fs::remove_file(folder.path("mine")).unwrap();
    folder.hublab("report results/e").exits(0);
    assert_eq!(column(&folder.csv("results/e/runs.csv"), "version"), ["mine 1.1"; 4]);
}

#[test]
fn a_users_name_that_a_field_has_too_gets_a_prefix() {
    let script = r#"echo "{\"objective\": $1, \"cpu_seconds\": 77, \"solved\": 5}""#;
    let rest = "grid = { version = [1, 2] }\nparams = { solution = 9 }\nreports = ['solved']\n\
                [[tables]]\nname = 't'\nrows = 'solver_version'\nvalues = ['sum(result_solved) as own', 'sum(run_solved) as ours']";
    let folder = Folder::with(&scripted("", script, "'{solution}', '{version}'", rest));
    let row = &folder.run(0)[1];
    let names = ["objective", "solver_version", "result_cpu_seconds", "result_solved", "solved"];
    assert_eq!(names.map(|name| number(row, name)), [9.0, 2.0, 77.0, 5.0, 0.0]);
    assert_eq!([&folder.table("t")[0]["own"], &folder.table("t")[0]["ours"]], ["5", "0"]);
    folder
        .edit("e.toml", "solver_version", "version")
        .hublab("run e.toml")
        .exits(2)
        .says("write `solver_version` for yours");
}

#[test]
fn mistakes_in_the_keys_are_named_before_any_job_starts() {
    for (keys, says) in [
        ("command = ['true']\nexit_codes = { ten = 'feasible' }", "no exit code"),
        ("command = ['true']\nstatuses = { 'a' = 'optimum' }", "did you mean `optimal`"),
        ("command = ['true']\nstatuses = { '(' = 'optimal' }", "not a valid regular expression"),
        ("command = ['true']\nstdin = 'absent.txt'", "was not found"),
        ("command = ['true']\nstdin = '{instnce}'", "unknown placeholder"),
        ("command = ['true']\nversion = ['false']", "`version` command failed"),
        ("command = ['true']\nbuild = []", "is empty"),
        ("command = ['true']\noptions = ['-x']", "add `preset`"),
        ("preset = 'cbcc'", "did you mean `cbc`"),
        ("preset = 'glpk'\nprogram = 'no-such-glpsol'", "apt install glpk-utils"),
        ("preset = 'scip'\nprogram = 'false'", "pip install pyscipopt"),
        ("method = 'ga'\nstdin = 'x'", "for outside solvers"),
    ] {
        let folder = Folder::with(&format!("model = 'external'\n[[instances]]\nname = 'one'\n[[solvers]]\n{keys}"));
        folder.hublab("run e.toml").exits(2).says("e.toml:").says(says);
        assert!(!folder.path("results").exists());
    }
}

#[test]
fn optimal_with_a_distant_bound_is_only_feasible_and_rounded_digits_contradict_nobody() {
    let rest = r#"grid = { says = ['cost 0.00014286 Optimal', 'cost 0.000142857143 Optimal', 'cost 9 bound 0.0001 Optimal'] }
statuses = { Optimal = "optimal" }
capture = { objective = 'cost (\S+)', bound = 'bound (\S+)' }"#;
    let rows = Folder::with(&scripted("", "echo $1", "'{says}'", rest)).run(0);
    assert_eq!(column(&rows, "status"), ["optimal", "optimal", "feasible"]);
}
