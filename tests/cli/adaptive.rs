//! `tune = N`, on solvers whose best setting is known.

use crate::support::*;

/// Best at x = 0.7 with rule `b`; `idle` does nothing. Each instance has its own scale, and the seed adds noise.
const BOWL: &str = r#"BEGIN {
    srand(ARGV[5] + 1e4 * ARGV[1])
    printf "{\"objective\": %.9g}\n", ARGV[4] * (5 + 20 * (ARGV[1] - 0.7) ^ 2 + (ARGV[2] != "b") + 0.2 * rand())
}"#;

pub fn bowl(runs: usize) -> String {
    format!(
        "model = 'external'\n[[instances]]\nname = 'seen'\ngrid = {{ scale = [1, 1000] }}\n\
         [[instances]]\nname = 'unseen'\ngrid = {{ scale = [2, 3, 4, 5, 6] }}\n[[solvers]]\nname = 'mine'\n\
         command = ['awk', '''{BOWL}''', '{{x}}', '{{rule}}', '{{idle}}', '{{scale}}', '{{seed}}']\n\
         sample = {{ x = [0, 1], rule = ['a', 'b', 'c'], idle = [0, 1] }}\ndefaults = {{ x = 0.2, rule = 'a', idle = 0.5 }}\n\
         confirm_on = 'unseen'\ntune = {runs}\n"
    )
}

fn of_solver(rows: &[Row], solver: &str) -> Vec<Row> {
    rows.iter().filter(|row| row["solver"] == solver).cloned().collect()
}

#[test]
fn it_finds_the_best_setting_and_says_what_it_learnt() {
    let folder = Folder::with(&bowl(150));
    let ended = folder.hublab("run e.toml").exits(0).says("On instances that tuning never saw").says("It gains ");
    let rows = folder.csv("results/e/runs.csv");
    let (tuning, tuned) = (of_solver(&rows, "mine"), of_solver(&rows, "mine:tuned"));
    assert!(
        (140..=150).contains(&tuning.len()) && column(&tuning, "scale").iter().all(|own| ["1", "1000"].contains(own))
    );
    assert!(tuned.iter().all(|row| (2.0..=6.0).contains(&number(row, "scale"))));
    assert!((number(&tuned[0], "x") - 0.7).abs() < 0.05 && tuned[0]["rule"] == "b");

    let table = |name: &str| folder.csv(&format!("results/e/tables/mine-{name}.csv"));
    assert_eq!(column(&table("importance"), "parameter"), ["x", "rule", "idle"]);
    assert_eq!(column(&table("path"), "change")[..3], ["defaults", &format!("x={}", tuned[0]["x"]), "rule=b"]);
    // From 11.1 to 5.1.
    let gain = &table("gain")[0];
    assert!((number(gain, "gain") - 54.0).abs() < 1.5 && number(gain, "low") > 50.0 && gain["shown"] == "yes");
    // The best runs reach about 5.0.
    assert!((0.0..5.0).contains(&number(table("progress").last().unwrap(), "estimated_gap_percent")));
    assert!((100.0..140.0).contains(&number(&table("path")[0], "estimated_gap_percent")));
    assert_eq!(folder.find("results/e/charts/mine-*.svg").len(), 4);

    let pasted = ended.stdout.lines().find(|line| line.starts_with("params = ")).unwrap();
    let fixed = bowl(1).split("sample =").next().unwrap().to_owned() + pasted;
    assert_eq!(folder.write("e.toml", fixed).run(0)[0]["settings"], tuned[0]["settings"]);
}

#[test]
fn no_figure_depends_on_the_unit_of_an_instance() {
    // The second bowl dips below zero.
    for floor in ["(5 + ", "(-1 + "] {
        let [small, large] = ["1000", "1000000"].map(|scale| {
            let sizes =
                bowl(60).replace("[1, 1000]", &format!("[1, {scale}]")).replace("5, 6]", &format!("5, {scale}]"));
            let folder = Folder::with(&sizes.replace("(5 + ", floor));
            folder.run(0);
            folder
        });
        for name in ["settings", "progress", "importance", "path", "confirmation", "gain"] {
            let [one, other] = [&small, &large].map(|folder| folder.csv(&format!("results/e/tables/mine-{name}.csv")));
            assert_eq!(one.len(), other.len(), "{name}");
            for (one, other) in one.iter().zip(&other) {
                for (title, cell) in one {
                    let is_close = cell.parse().is_ok_and(|own: f64| (own - number(other, title)).abs() < 1e-6);
                    assert!(is_close || *cell == other[title], "{name}, {title}: {cell} against {}", other[title]);
                }
            }
        }
        for name in ["progress", "importance", "effects", "path"] {
            let file = format!("results/e/charts/mine-{name}.svg");
            assert_eq!(small.read(&file), large.read(&file), "{name}");
        }
        assert!(small.read("results/e/tables/mine-path.md").contains("Estimated gap (%)"));
    }
}

#[test]
fn on_one_instance_an_estimate_is_the_response_itself() {
    let folder = Folder::with(&bowl(60).replace("[1, 1000]", "[1000]"));
    folder.run(0);
    assert!((number(&folder.csv("results/e/tables/mine-settings.csv")[0], "estimate") / 5100.0 - 1.0).abs() < 0.1);
}

#[test]
fn workers_and_a_kill_change_nothing_and_a_larger_budget_reuses_the_runs() {
    let folder = Folder::with(&bowl(120));
    folder.hublab("run e.toml --out one --jobs 1").exits(0);
    let mut runner = folder.start("run e.toml --out many --jobs 5");
    wait_until("some runs are done", || folder.find("many/store/decisions/*/*").len() > 3);
    runner.kill().and_then(|()| runner.wait()).unwrap();
    // What was decided is worked out again if it is lost.
    folder.find("many/store/decisions/*/*").iter().step_by(2).for_each(|path| std::fs::write(path, "{\"sett").unwrap());
    folder.hublab("run e.toml --out many --jobs 7").exits(0);
    assert_eq!(folder.untimed("one"), folder.untimed("many"));
    folder.hublab("run e.toml --out many").exits(0).says(" 0 to run");
    folder.hublab("verify many").exits(0);

    let keys = |out: &str| Vec::from_iter(of_solver(&folder.untimed(out), "mine").iter().map(|row| row["key"].clone()));
    folder.write("e.toml", bowl(200)).hublab("run e.toml --out many").exits(0);
    let (before, after) = (keys("one"), keys("many"));
    assert!(after.len() > 190 && before.iter().filter(|key| after.contains(key)).count() >= 108);
    folder.write("e.toml", bowl(120) + "sample_seed = 2").hublab("run e.toml --out other").exits(0);
    assert!(keys("other").iter().filter(|key| before.contains(key)).count() < 5);
}

#[test]
fn any_budget_and_any_small_space_are_kept_to() {
    for (runs, space) in [(1, "[0, 1]"), (2, "[0, 1]"), (13, "[0, 1]"), (51, "['3']"), (51, "['3', '2']")] {
        let rest = format!("sample = {{ x = {space} }}\ntune = {runs}\nconfirm = 0");
        let folder = Folder::with(&scripted("", r#"echo "{\"objective\": $1}""#, "'{x}'", &rest));
        let rows = folder.run(0);
        assert!((1..=runs).contains(&rows.len()), "{rest}: {}", rows.len());
        assert!(!space.contains("'2'") || folder.read("results/e/tuned.toml").contains("\"2\""));
    }
}

#[test]
fn crashes_count_against_a_setting_and_no_gain_is_claimed_from_noise() {
    let script = r#"[ $1 -gt 60 ] && exit 3; echo "{\"objective\": $((200 - $1))}""#;
    let rest = "sample = { x = { min = 1, max = 100, integer = true } }\ntune = 100";
    let tuned = of_solver(&Folder::with(&scripted("", script, "'{x}'", rest)).run(1), "mine:tuned");
    assert!((50.0..=60.0).contains(&number(&tuned[0], "x")), "{:?}", tuned[0]);

    let noise = r#"echo "{\"objective\": $(echo $1 $2 | cksum | cut -c 3-6 | sed s/^/1/)}""#;
    Folder::with(&scripted("", noise, "'{x}', '{seed}'", rest)).hublab("run e.toml").exits(0).says("No gain was shown");
    Folder::with(&scripted("", "exit 3", "'{x}'", rest)).hublab("run e.toml").exits(1).says("no setting is best");
}

#[test]
fn a_run_that_has_lost_on_time_is_stopped() {
    let script = r#"[ $1 = quick ] || exec sleep 600; echo "{\"objective\": 1}""#;
    let rest = "sample = { pace = ['slow', 'quick'] }\ndefaults = { pace = 'quick' }\nresponse = 'seconds'\ntune = 12\ntune_batch = 4\nconfirm = 0\nlimits = { time = 2 }";
    for response in ["'seconds'", "'cpu_seconds'"] {
        let folder = Folder::with(&scripted("", script, "'{pace}'", &rest.replace("'seconds'", response)));
        folder.hublab("run e.toml");
        let rows = folder.csv("results/e/runs.csv");
        assert!(rows.iter().any(|row| row["pace"] == "slow" && row["status"] == "unsolved"), "{rows:?}");
        assert_eq!(folder.read("results/e/tuned.toml"), "[\"mine\"]\n\"pace\" = \"quick\"\n");
    }
}

#[test]
fn a_built_in_method_needs_only_a_budget() {
    let start = "model = 'green-hub'\nlimits = { evaluations = 100 }\n[[instances]]\ngenerator = 'plain'\nparams = { nodes = 10 }\n";
    for method in ["ga", "sa", "ga-sa", "abc", "benders", "milp"] {
        let solvers = format!(
            "[[solvers]]\nmethod = '{method}'\ntune = 30\nconfirm = 1\n[[solvers]]\nname = 'user'\nmethod = '{method}'\ntuned = '{method}'"
        );
        let folder = Folder::with(&format!("{start}{solvers}"));
        folder.hublab("run e.toml").exits(0).says(&format!("hublab solve INSTANCE --method {method}"));
        let rows = folder.csv("results/e/runs.csv");
        assert_eq!(
            of_solver(&rows, "user")[0]["settings"],
            of_solver(&rows, &format!("{method}:tuned"))[0]["settings"]
        );
    }
}
