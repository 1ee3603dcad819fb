//! Responses that are expressions, and fronts of several.

use crate::slurm::Cluster;
use crate::support::*;

/// The objective is 100 + 1000 / x on the first instance and 50 times that on the second, and the work is x.
fn trade(rest: &str) -> String {
    format!(
        "model = 'external'\nseeds = 3\n[[instances]]\ngrid = {{ scale = [1, 50] }}\n[[solvers]]\nname = 'mine'\n\
         command = ['awk', '''{TRADE}''', '{{x}}', '{{scale}}', '{{seed}}']\nreports = ['work']\ndefaults = {{ x = 2 }}\n{rest}\n"
    )
}

const TRADE: &str =
    r#"BEGIN { printf "{\"objective\": %.9g, \"work\": %s}\n", ARGV[2] * (100 + 1000 / ARGV[1]), ARGV[1] }"#;

fn chosen(folder: &Folder) -> f64 {
    folder.read("results/e/tuned.toml").split("= ").nth(1).unwrap().trim().parse().unwrap()
}

#[test]
fn every_design_optimises_an_expression() {
    // The gap to about 110 falls by 900 / x² for a unit of work, so the sum is least near x = 30.
    for design in [
        "grid = { x = [3, 10, 30, 100] }",
        "taguchi = { x = [10, 30, 100] }",
        "sample = { x = [1, 100] }",
        "grid = { x = [3, 10, 30, 100] }\nrace = true",
        "sample = { x = [1, 100] }\ntune = 80",
    ] {
        for response in ["gap_percent + work", "100 - gap_percent - work as merit"] {
            let folder = Folder::with(&trade(&format!("{design}\nresponse = '{response}'\nconfirm = 1")));
            folder.run(0);
            assert!((24.0..38.0).contains(&chosen(&folder)), "{design}, {response}: {}", chosen(&folder));
            folder.hublab("verify results/e").exits(0);
        }
    }
}

#[test]
fn a_response_means_what_it_does_in_a_table_and_takes_references_from_other_solvers() {
    let rest = "grid = { x = [5, 10, 20] }\nconfirm = 1\nresponse = 'gap_percent + work + 10 * hit'\n\
                [[solvers]]\nname = 'best'\ncommand = ['sh', '-c', 'sleep 0.1; echo \"{\\\"objective\\\": $0}\"', '{scale}00']\n\
                [[tables]]\nname = 'own'\nwhere = \"solver == 'mine'\"\nrows = ['x']\n\
                values = ['mean(gap_percent + work + 10 * hit) as response']";
    let folder = Folder::with(&trade(rest));
    folder.hublab("run e.toml --jobs 6").exits(0);
    let [design, own] = ["mine-design", "own"].map(|name| folder.csv(&format!("results/e/tables/{name}.csv")));
    assert_eq!(column(&design, "mean_response"), ["205", "110", "70"]);
    assert_eq!(column(&design, "mean_response"), column(&own, "response"));
}

#[test]
fn a_reference_that_moves_leaves_the_same_runs_for_any_workers_and_after_a_kill() {
    for response in ["'gap_percent + work'", "['gap_percent', 'work']"] {
        let folder = Folder::with(&trade(&format!("sample = {{ x = [1, 100] }}\ntune = 100\nresponse = {response}")));
        folder.hublab("run e.toml --out one --jobs 1").exits(0);
        let mut runner = folder.start("run e.toml --out many --jobs 5");
        wait_until("some runs are done", || folder.find("many/store/decisions/*/*").len() > 3);
        runner.kill().and_then(|()| runner.wait()).unwrap();
        folder.find("many/store/decisions/*/*").iter().step_by(2).for_each(|path| std::fs::write(path, "{").unwrap());
        folder.hublab("run e.toml --out many --jobs 7").exits(0);
        assert_eq!(folder.untimed("one"), folder.untimed("many"));
        folder.hublab("run e.toml --out many").exits(0).says(" 0 to run");
        folder.hublab("verify many").exits(0);
    }
}

#[test]
fn a_crash_and_a_bare_time_out_lose_but_a_late_answer_is_judged() {
    let script = r#"case $1 in crash) exit 3;; late) echo '{"objective": 1, "bound": 0}'; exec sleep 60;; *) echo '{"objective": 2}';; esac"#;
    for (response, winner, lost) in [
        ("primal_integral", "late", ["1", "0", "0"]),
        ("gap_percent + seconds", "late", ["1", "0", "0"]),
        ("seconds / 60", "poor", ["1", "1", "0"]),
    ] {
        let rest = format!("grid = {{ mode = ['crash', 'late', 'poor'] }}\nconfirm = 1\nresponse = '{response}'");
        let folder = Folder::with(&scripted("limits = { time = 2 }", script, "'{mode}'", &rest));
        folder.run(1);
        assert!(folder.read("results/e/tuned.toml").contains(winner), "{response}");
        assert_eq!(column(&folder.csv("results/e/tables/mine-design.csv"), "no_solution"), lost, "{response}");
    }
}

/// The front is `a` = x and `b` = 1 − √x, at y = 0.3 with rule `b`. It can be told to crash above x = 0.6.
const CURVE: &str = r#"BEGIN {
    srand(ARGV[4] + 1e4 * ARGV[1]); if (ARGV[5] && ARGV[1] > 0.6) exit 3
    printf "{\"objective\": 1, \"a\": %.6f, \"b\": %.6f}\n", ARGV[1] + 0.01 * rand(), 1 - sqrt(ARGV[1]) + 4 * (ARGV[2] - 0.3) ^ 2 + (ARGV[3] != "b") / 2 + 0.01 * rand()
}"#;

fn curve(crashes: usize, rest: &str) -> String {
    format!(
        "model = 'external'\n[[instances]]\nname = 'one'\n[[solvers]]\nname = 't'\nreports = ['a', 'b']\n\
         command = ['awk', '''{CURVE}''', '{{x}}', '{{y}}', '{{rule}}', '{{seed}}', '{crashes}']\n\
         defaults = {{ x = 0.5, y = 0.8, rule = 'a' }}\n{rest}\n"
    )
}

const SPACE: &str = "sample = { x = [0, 1], y = [0, 1], rule = ['a', 'b', 'c'] }\nresponse = ['a', 'b']";

#[test]
fn tune_finds_a_front_confirms_it_on_fresh_seeds_and_draws_it() {
    let folder = Folder::with(&curve(0, &format!("{SPACE}\ntune = 150")));
    folder.hublab("run e.toml").exits(0).says("the front of a and b has").says("beat the defaults");
    let (front, rows) = (folder.csv("results/e/tables/t-front.csv"), folder.csv("results/e/runs.csv"));
    let (tuning, fresh): (Vec<&Row>, Vec<&Row>) = rows.iter().partition(|row| row["solver"] == "t");
    assert!(tuning.len() <= 150 && fresh.iter().all(|row| tuning.iter().all(|own| own["seed"] != row["seed"])));
    assert!(front.len() > 12 && number(&front[0], "x") < 0.05 && number(front.last().unwrap(), "x") > 0.9, "{front:?}");
    assert!(
        front.is_sorted_by(|one, next| number(one, "a") < number(next, "a") && number(one, "b") > number(next, "b"))
    );
    for row in &front {
        assert!(row["rule"] == "b" && (number(row, "y") - 0.3).abs() < 0.1, "{row:?}");
        let own = Vec::from_iter(fresh.iter().filter(|own| own["x"] == row["x"] && own["y"] == row["y"]));
        let mean = own.iter().map(|own| number(own, "b")).sum::<f64>() / own.len() as f64;
        assert!(own.len() >= 3 && (mean - number(row, "b")).abs() < 1e-6, "{row:?}");
    }
    let defaults = folder.csv("results/e/tables/t-confirmation.csv").pop().unwrap();
    assert_eq!([&defaults["setting"], &defaults["outcome"]], ["defaults", "beaten"]);
    assert!(folder.read("results/e/charts/t-front.svg").contains("the defaults"));
    assert!(folder.find("results/e/tuned.toml").is_empty());
}

#[test]
fn a_front_has_no_setting_that_crashes_and_keeps_to_any_budget_and_size() {
    let folder = Folder::with(&curve(1, &format!("{SPACE}\ntune = 100")));
    folder.run(1);
    let front = folder.csv("results/e/tables/t-front.csv");
    assert!(front.len() > 3 && front.iter().all(|row| number(row, "x") <= 0.6), "{front:?}");
    for (rest, most) in [("tune = 1", 11), ("tune = 13\nconfirm = 0", 10), ("tune = 60\nfront_size = 3", 4)] {
        let folder = Folder::with(&curve(0, &format!("{SPACE}\n{rest}")));
        folder.run(0);
        assert!((1..=most).contains(&folder.csv("results/e/tables/t-front.csv").len()), "{rest}");
    }
    let blind = "sample = { x = [0, 1] }\ntune = 30\nresponse = ['objective', 'seconds']";
    Folder::with(&scripted("", "exit 3", "'{x}'", blind)).hublab("run e.toml").exits(1).says("no setting is best");
}

#[test]
fn a_grid_gives_a_front_too_and_three_responses_give_three_charts() {
    let rest = "grid = { x = [0.1, 0.9], y = [0.3, 0.6], rule = ['a', 'b'] }\nresponse = ['x as effort', 'b', 'y']";
    let folder = Folder::with(&curve(0, rest));
    folder.run(0);
    let front = folder.csv("results/e/tables/t-front.csv");
    assert_eq!(
        [column(&front, "effort"), column(&front, "y"), column(&front, "rule")],
        [["0.1", "0.9"], ["0.3"; 2], ["b"; 2]]
    );
    assert_eq!(folder.find("results/e/charts/t-front*.svg").len(), 3);
}

#[test]
fn a_response_that_cannot_be_meant_is_refused_with_its_line() {
    let tuned = "sample = { x = [1, 9] }\ntune = 20";
    for (rest, problem) in [
        (format!("{tuned}\nresponse = 'gap_percnt + work'"), "did you mean `gap_percent`"),
        (format!("{tuned}\nresponse = 'mean(work)'"), "sums up several runs"),
        (format!("{tuned}\nresponse = 'status'"), "is text"),
        (format!("{tuned}\nresponse = '1 + 2'"), "the same for every run"),
        (format!("{tuned}\nresponse = ['work', 'work']"), "twice"),
        (format!("{tuned}\nresponse = ['work', 'seconds']\ngoal = 'larger'"), "write `-NAME`"),
        ("taguchi = { x = [1, 2] }\nresponse = ['work', 'seconds']".into(), "is for one response"),
        ("response = ['work', 'seconds']".into(), "needs settings to choose from"),
        (
            format!("{tuned}\nresponse = ['work', 'seconds']\n[[solvers]]\ncommand = ['true']\ntuned = 'mine'"),
            "finds a front",
        ),
    ] {
        Folder::with(&trade(&rest)).hublab("run e.toml").exits(2).says("e.toml:").says(problem);
    }
}

#[test]
#[ignore = "needs Slurm"]
fn a_front_on_a_cluster_is_the_one_found_here() {
    let cluster =
        Cluster::start(&trade("sample = { x = [1, 100] }\ntune = 30\nresponse = ['gap_percent', 'work']\nconfirm = 1"));
    let folder = &cluster.folder;
    folder.hublab("run e.toml --out here").exits(0);
    folder.hublab("run e.toml --executor slurm").exits(0);
    assert_eq!(folder.read("here/tables/mine-front.csv"), folder.read("results/e/tables/mine-front.csv"));
}
