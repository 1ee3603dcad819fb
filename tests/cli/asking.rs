//! Watching a run, asking its folder, and taking its data along.

use itertools::Itertools;
use serde_json::json;

use crate::canned::*;
use crate::support::*;

#[test]
fn a_local_run_can_be_watched_and_asked_while_it_goes_on() {
    let script = r#"touch "$HERE/started-$1"; [ "$1" != 2 ] || exit 3
        while [ "$1" -gt 3 ] && [ ! -e "$HERE/go" ]; do sleep 0.02; done; echo "{\"objective\": $((10 - $1))}""#;
    let folder = Folder::with(&scripted("seeds = 3\nlimits = { time = 80 }", script, "'{seed}'", ""));
    folder.run(1);
    folder.hublab("status").exits(0).says("3 of 3 jobs done (1 failed); nothing is running");

    // The folder's report is still that of three seeds.
    let mut runner = folder.edit("e.toml", "seeds = 3", "seeds = 6").start("run e.toml --jobs 2");
    wait_until("two jobs show", || folder.hublab("status results/e").stdout.contains("2 running"));
    let status = folder.hublab("status e.toml").exits(0).says("3 of 6 jobs done (1 failed), 2 running, 1 waiting");
    let status = status.says("on 2 workers, and 00:0").says("Running: one, mine, seed ");
    assert!(status.stdout.lines().any(|line| line.split_whitespace().eq(["one", "7", "feasible", "mine", "2"])));
    let answer = folder.hublab("query results/e --values 'min(objective) as best' --format csv").exits(0);
    assert_eq!(answer.says("3 jobs not yet finished").stdout, "best,no_solution\n7,1\n");

    runner.kill().unwrap();
    runner.wait().unwrap();
    folder.hublab("status").exits(0).says("3 of 6 jobs done (1 failed); nothing is running, and `hublab run` does");
    folder.write("go", "").run(1);
    folder.hublab("status").exits(0).says("6 of 6 jobs done");
    assert!(folder.find("results/e/store/*").iter().all(|file| !file.ends_with("underway.json.gz")));
}

#[test]
fn a_query_answers_as_a_table_would_in_every_format_and_changes_nothing() {
    let table = "[[tables]]\nname = 't'\nrows = 'instance'\ncolumns = 'solver'\nvalues = 'mean(gap_percent) as gap'";
    let folder = canned("", &[("a", "10 20"), ("=b", "11 25")], table);
    folder.run(0);
    let state = || Vec::from_iter(folder.find("**/*").iter().map(|file| (file.clone(), std::fs::read(file).unwrap())));
    let (before, ask) = (state(), |more: &str| folder.hublab(&format!("query results/e {more}")));
    let keys = "--rows instance --columns solver --values 'mean(gap_percent) as gap'";
    for format in ["csv", "md"] {
        assert_eq!(
            ask(&format!("{keys} --format {format}")).stdout,
            folder.read(&format!("results/e/tables/t.{format}"))
        );
    }
    assert_eq!(ask("--table t --format tex").stdout, folder.read("results/e/tables/t.tex"));
    let values = "--rows solver --values 'max(objective, objective > 10) as most, count() as runs' --format json";
    let expected = json!([{"solver": "a", "most": 20, "runs": 2}, {"solver": "=b", "most": 25, "runs": 2}]);
    assert_eq!(ask(values).json(), expected);
    assert_eq!(ask("--table t --where \"instance == 'p2.txt'\" --format json").json()[0]["=b gap"], 25);
    ask("--rows solver --values 'mean(objective) / 7' --set digits=3").exits(0).says("2.14\n");
    ask("--kind summary").exits(0).says("virtual best");
    ask("").exits(0).says("p2.txt");
    ask("--rows solvr --values 'count()'").exits(2).says("--rows").says("did you mean `solver`");
    ask("--where \"solver == 'c'\"").exits(2).says("--where");
    ask("--table u").exits(2).says("no table `u`");
    ask("--set headings.nothing=x").exits(2).says("no column `nothing`");
    assert!(before == state());
}

#[test]
fn traces_have_an_outside_solvers_evaluations_from_json_or_a_pattern() {
    let json = r#"for n in 1 2 3; do echo "{\"objective\": $((9 - n)), \"evaluations\": ${n}00}"; done"#;
    let plain = r#"for n in 1 2 3; do echo "cost $((9 - n)) after ${n}00"; done"#;
    let patterns = r"capture = { objective = 'cost (\d+)', evaluations = 'after (\d+)' }";
    for (script, keys) in [(json, ""), (plain, patterns)] {
        let folder = Folder::with(&scripted("", script, "", keys));
        let run = &folder.run(0)[0];
        assert_eq!(run["evaluations_used"], "300");
        let header = "key,instance,solver,seed,seconds,evaluations,objective,bound";
        assert_eq!(folder.lines("results/e/traces.csv")[0], header);
        let points = folder.csv("results/e/traces.csv");
        let seen = points.iter().map(|point| format!("{}@{}", point["objective"], point["evaluations"])).dedup();
        assert_eq!(seen.collect_vec(), ["8@100", "7@200", "6@300"]);
        assert!(points.iter().all(|point| point["key"] == run["key"]));
    }
    let folder = canned("", &[("silent", "4")], "");
    folder.run(0);
    assert!(column(&folder.csv("results/e/traces.csv"), "evaluations").iter().all(|count| count.is_empty()));
}

#[test]
fn every_instance_has_a_label_of_its_own_and_runs_csv_has_what_expressions_read() {
    let second = "[[instances]]\ngenerator = 'plain'\nparams = { nodes = 9 }\ngrid = { hubs = [2] }\n";
    let folder = Folder::with(&format!("{SMALL}{second}"));
    let rows = folder.run(0);
    let labels = column(&rows, "instance_label").into_iter().dedup().collect_vec();
    assert_eq!(labels, ["plain hubs=2 nodes=12", "plain hubs=3", "plain hubs=2 nodes=9"]);
    let proof = &rows[0];
    assert_eq!(["hit", "primal_gap_percent", "setting"].map(|name| proof[name].as_str()), ["1", "0", "benders"]);
    let traces = folder.csv("results/e/traces.csv");
    for run in &rows {
        let last = traces.iter().rfind(|point| point["key"] == run["key"]).unwrap();
        assert_eq!(last["instance"], run["instance_label"]);
        assert!((number(last, "objective") / number(run, "objective") - 1.0).abs() < 1e-9);
    }
}

#[test]
fn local_jobs_run_in_a_seeded_order_that_mixes_the_solvers() {
    let solver = |name: &str, time: u32| {
        format!(
            "[[solvers]]\nname = '{name}'\nlimits = {{ time = {time} }}\n\
             command = ['sh', '-c', 'echo {name}$0 >> $HERE/.order; echo \"$1\"', '{{seed}}', '{{\"objective\": 1}}']\n"
        )
    };
    let experiment =
        format!("model = 'external'\nseeds = 12\n[[instances]]\nname = 'one'\n{}{}", solver("a", 50), solver("b", 9));
    let [first, second] = [0, 1].map(|_| {
        let folder = Folder::with(&experiment);
        folder.hublab("run e.toml --jobs 1").exits(0);
        folder.lines(".order")
    });
    assert_eq!((first.len(), &first), (24, &second));
    assert!(first.chunks(4).all(|some| some.iter().filter(|job| job.starts_with('a')).count() == 2), "{first:?}");
}

#[test]
fn the_summary_has_the_mean_time_over_what_every_solver_solved() {
    let proof = r#"{"status":"optimal","objective":1}"#;
    let folder = canned("", &[("a", &[proof; 3].join(" ")), ("b", &[proof, "1", proof].join(" "))], "");
    let runs = folder.run(0);
    for row in &folder.table("summary")[..2] {
        let own = runs.iter().filter(|run| run["solver"] == row["solver"] && run["instance"] != "p2.txt");
        let mean = own.map(|run| number(run, "seconds")).sum::<f64>() / 2.0;
        assert!(row["solved_by_all"] == "2" && (number(row, "solved_by_all_seconds") - mean).abs() < 1e-9, "{row:?}");
    }
}

#[test]
fn a_solver_that_only_gets_worse_is_flagged_until_the_experiment_maximises() {
    let script = r#"for n in 1 2 3; do echo "{\"objective\": $n}"; done"#;
    assert!(Folder::with(&scripted("", script, "", "")).run(0)[0]["flag"].contains("`maximize = true`"));
    assert_eq!(Folder::with(&scripted("maximize = true", script, "", "")).run(0)[0]["flag"], "");
}

#[test]
fn tables_and_claims_say_when_highs_took_over_from_benders() {
    let folder = Folder::with(
        "model = 'mip'\n[[instances]]\nfiles = 'm.lp'\n[[solvers]]\nmethod = 'benders'\n\
         [[solvers]]\nmethod = 'milp'\n[[solvers]]\nmethod = 'search'\nlimits = { evaluations = 50 }\n\
         [[claims]]\nstatement = 'It proves'\nholds = 'sum(solved) > 1'\n\
         [[claims]]\nstatement = 'Of others'\nnever_worse = ['milp', 'search']",
    );
    folder.write("m.lp", "Maximize\n 3 x + 2 y\nSubject To\n c: 2 x + 2 y <= 3\nBinary\n x y\nEnd\n").run(0);
    for file in ["claims.csv", "tables/gaps.md"] {
        assert!(folder.read(&format!("results/e/{file}")).contains("HiGHS took over"), "{file}");
    }
    assert!(!folder.csv("results/e/claims.csv")[1]["evidence"].contains("HiGHS"));
}

#[test]
fn the_default_table_and_the_ranking_keep_a_grids_settings_apart() {
    let folder = Folder::with(&scripted("", r#"echo "{\"objective\": $1}""#, "'{cost}'", "grid = { cost = [10, 11] }"));
    folder.hublab("run e.toml").exits(0).says("Mean gap: mine cost=10 0%, mine cost=11 10%.");
    assert_eq!(column(&folder.table("gaps")[..2], "solver"), ["mine cost=10", "mine cost=11"]);
    folder.hublab("query results/e --kind gaps").exits(0).says("mine cost=11");
    assert!(!folder.hublab("query results/e --kind gaps --rows cost").exits(0).stdout.contains("cost=11"));
}
