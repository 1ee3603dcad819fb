//! Jobs, the store, and stopping and resuming.

use crate::support::*;

#[test]
fn the_starter_experiment_runs_as_it_is() {
    let folder = Folder::new();
    folder.hublab("init").exits(0);
    folder.hublab("run experiment.toml").exits(0).says("cost-by-hubs.svg");
    let runs = folder.read("results/experiment/runs.csv");
    assert!(
        runs.starts_with(
            "instance,model,solver,method,seed,status,objective,bound,reference,gap_percent,seconds,hubs,"
        )
    );
    assert_eq!(runs.lines().count(), 1 + 4 * 7);
    assert_eq!(column(&folder.csv("results/experiment/tables/gaps.csv"), "benders mean(gap_percent)"), ["0"; 4]);
    folder.write("experiment.toml", "mine").hublab("init").exits(2).says("exists already");
}

#[test]
fn counted_runs_are_the_same_for_one_worker_and_two_and_as_their_commands_say() {
    let folder = Folder::with(&format!("{SMALL}[[solvers]]\nmethod = 'search'\n[[solvers]]\nmethod = 'sa'"));
    folder.hublab("run e.toml --jobs 1 --out one").exits(0);
    folder.hublab("run e.toml --jobs 2 --out two").exits(0);
    assert_eq!(folder.untimed("one"), folder.untimed("two"));
    folder.hublab("diff one two --check").exits(0).says("14 of 14 shared runs");
    let row = folder.csv("one/runs.csv").pop().unwrap();
    let shown = folder.hublab(&format!("show e.toml --out one --key {}", row["key"])).json();
    let command = shown["command"].as_str().unwrap().replace("hublab ", concat!(env!("CARGO_BIN_EXE_hublab"), " "));
    assert_eq!(
        folder.write("again.sh", command + " --json").execute("sh", "again.sh").json()["objective"],
        number(&row, "objective")
    );
}

#[test]
fn a_cosmetic_edit_or_a_move_reruns_nothing_and_a_real_edit_only_what_it_touches() {
    let folder = Folder::new();
    let instance = folder.hublab("generate green-hub plain --set nodes=10").stdout;
    let experiment = SMALL.replace("generator = \"plain\"\nparams = { nodes = 12 }", "files = 'a.toml'");
    folder
        .write("old/a.toml", &instance)
        .write("old/e.toml", &experiment)
        .hublab("run old/e.toml --out old/out")
        .exits(0)
        .says("0 cached, 6 to run");
    std::fs::rename(folder.path("old"), folder.path("new")).unwrap();
    let cosmetic = experiment
        .replace("a.toml", "b.toml")
        .replace("[2, 3]", "[3.0, 2]")
        .replace("population = 20 }", "elites = 10, population = 20 }\nname = 'mine' # renamed");
    folder
        .write("new/b.toml", format!("# a remark\n{instance}"))
        .write("new/e.toml", &cosmetic)
        .hublab("run new/e.toml --out new/out")
        .exits(0)
        .says("6 cached, 0 to run");
    folder
        .write("new/e.toml", cosmetic.replace("= 20 ", "= 30 "))
        .hublab("plan new/e.toml --out new/out")
        .says("2 cached, 4 to run")
        .says("from population=20 to population=30");
    folder
        .write("new/b.toml", instance.replace("discount = 0.75", "discount = 0.7"))
        .hublab("plan new/e.toml --out new/out")
        .says("6: the instance's data changed");
}

#[test]
fn profiles_override_budgets_and_plan_adds_up_the_worst_case() {
    let folder = Folder::with(&format!(
        "{SMALL}limits = {{ time = 100 }}\n[profiles.quick]\nseeds = [7]\nlimits = {{ time = 3, exact.time = 5 }}"
    ));
    folder.hublab("plan e.toml").exits(0).says("400 s of solving").says("2 jobs with no time limit");
    folder.hublab("plan e.toml --profile quick --jobs 2").exits(0).says("seed 7").says("16 s of solving, or 00:00:08");
    folder.hublab("plan e.toml --profile quik").exits(2).says("did you mean `quick`?");
    assert!(!folder.path("results").exists());
}

#[test]
fn after_ctrl_c_or_kill_no_child_is_left_and_the_same_command_finishes() {
    let script = r#"echo $1 >> $HERE/started; if [ $1 -gt 2 ] && [ ! -e $HERE/go ]; then setsid sleep 600 & echo $! >> $HERE/ids; echo $$ >> $HERE/ids; sleep 600; fi; echo "{\"objective\": $1}""#;
    for signal in [libc::SIGINT, libc::SIGKILL] {
        let folder = Folder::with(&scripted("seeds = 4\nignore = '*'", script, "'{seed}'", ""));
        let mut runner = folder.start("run e.toml --jobs 2");
        wait_until("two jobs hang", || folder.lines("ids").len() == 4);
        unsafe { libc::kill(runner.id() as i32, signal) };
        assert!(!runner.wait().unwrap().success());
        wait_until("the jobs are gone", || folder.lines("ids").iter().all(|id| has_ended(id)));
        assert_eq!(column(&folder.write("go", "").run(0), "objective"), ["1", "2", "3", "4"]);
        assert_eq!(folder.lines("started").len(), 6);
    }
}

#[test]
fn two_runners_on_one_folder_do_each_job_once() {
    let folder = Folder::with(&scripted(
        "seeds = 20",
        r#"echo $1 >> $HERE/started; sleep 0.02; echo "{\"objective\": $1}""#,
        "'{seed}'",
        "",
    ));
    let runners = [(); 2].map(|()| folder.start("run e.toml"));
    assert!(runners.into_iter().all(|mut runner| runner.wait().unwrap().success()));
    assert_eq!((folder.lines("started").len(), folder.csv("results/e/runs.csv").len()), (20, 20));
}

#[test]
fn a_failure_costs_one_row_is_shown_again_and_can_be_retried() {
    let folder = Folder::with(&scripted(
        "seeds = 3\nignore = 'mended'",
        r#"[ $1 != 2 ] || [ -e $HERE/mended ] || { echo out of luck >&2; kill -SEGV $$; }; echo '{"objective": 1}' "#,
        "'{seed}'",
        "",
    ));
    assert_eq!(column(&folder.run(1), "status"), ["feasible", "failed", "feasible"]);
    folder.write("mended", "").hublab("run e.toml").exits(1).says("0 to run").says("SIGSEGV").says("out of luck");
    folder.hublab("run e.toml --retry").exits(0).says("2 cached, 1 to run");
    assert_eq!(folder.path("results/e/logs").read_dir().unwrap().count(), 0);
}

#[test]
fn a_built_in_job_that_exhausts_its_memory_costs_one_row() {
    let solvers = "[[solvers]]\nmethod = 'search'\nlimits = { memory = '40 MiB', time = 20 }\n[[solvers]]\nmethod = 'ga'\nlimits = { evaluations = 2 }";
    let rows = Folder::with(&format!(
        "model = 'green-hub'\n[[instances]]\ngenerator = 'plain'\nparams = {{ nodes = 1200, hubs = 5 }}\n{solvers}"
    ))
    .run(1);
    assert_eq!(column(&rows, "status"), ["failed", "feasible"]);
    assert!(rows[0]["message"].contains("memory limit of 40 MiB"));
}

#[test]
fn report_needs_no_solving_and_stores_merge() {
    let folder = Folder::with(SMALL);
    folder
        .write("half.toml", SMALL.replace("[2, 3]", "[2]"))
        .write("rest.toml", SMALL.replace("[2, 3]", "[3]"))
        .hublab("run half.toml rest.toml --out parts")
        .exits(0);
    folder.hublab("report e.toml").exits(2).says("holds no runs");
    folder.hublab("merge parts/half parts/rest --into results/e").exits(0).says("3 runs copied");
    folder
        .write("e.toml", format!("{SMALL}[[tables]]\nname = 'counts'\nrows = 'solver'\nvalues = 'count()'"))
        .hublab("report e.toml")
        .exits(0);
    assert_eq!(folder.read("results/e/tables/counts.csv"), "solver,count()\nbenders,2\nga,4\n");
}

#[test]
fn a_store_from_a_later_format_is_refused_and_a_torn_record_runs_again() {
    let folder = Folder::with(SMALL);
    let rows = folder.run(0);
    std::fs::write(&folder.find(&format!("results/e/store/runs/*/{}*", rows[0]["key"]))[0], "{\"outc").unwrap();
    folder.hublab("run e.toml").exits(0).says("5 cached, 1 to run");
    folder.write("results/e/store/FORMAT", "hublab store 2\n").hublab("run e.toml").exits(2).says("upgrade");
}
