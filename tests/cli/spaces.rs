//! `defaults`, `only_if` and `forbidden` under each design.

use crate::support::*;

/// Notes its arguments. Tournaments of five are best.
const SOLVER: &str = r#"echo "$*" >> "$HERE/calls"; case "$*" in *--size=5*) v=1;; *tournament*) v=2;; *) v=3;; esac; echo "{\"objective\": $v}""#;
const ARGUMENTS: &str = "'--rule={rule}', '--size={size}', '--rate', '{rate}'";
const CONDITION: &str = "only_if = { size = \"rule == 'tournament'\" }";

fn folder(rest: &str) -> Folder {
    Folder::with(&scripted("", SOLVER, ARGUMENTS, rest))
}

#[test]
fn settings_that_differ_in_an_inactive_parameter_are_one_job() {
    let grid = "grid = { rule = ['roulette', 'tournament'], size = [2, 5, 9] }";
    let folder = folder(&format!("{grid}\ndefaults = {{ rate = 0.1 }}\n{CONDITION}"));
    assert_eq!(column(&folder.run(0), "size"), ["", "2", "5", "9"]);
    assert!(folder.lines("calls").contains(&"--rule=roulette --rate 0.1".into()));

    folder.edit("e.toml", "[2, 5, 9]", "[3, 5]").edit(
        "e.toml",
        "rule == 'tournament'\"",
        "rule == 'tournament'\", rate = 'size > 100'",
    );
    folder.write("calls", "").run(0);
    assert!(folder.lines("calls").iter().all(|call| !call.contains("rate")));
    assert_eq!(folder.read("results/e/tuned.toml"), "[\"mine\"]\n\"rule\" = \"tournament\"\n\"size\" = 5\n");
}

#[test]
fn no_design_runs_a_forbidden_setting() {
    let levels = "{ rule = ['roulette', 'tournament'], size = [2, 5, 9], rate = [0.1, 0.5, 0.9] }";
    let ranges = "sample = { rule = ['roulette', 'tournament'], size = { min = 2, max = 9, integer = true }, rate = { min = 0.01, max = 1, log = true } }";
    let rules = format!("{CONDITION}\nforbidden = [\"rule == 'roulette' and rate > 0.2\", 'size == 5']");
    let designs = [
        format!("grid = {levels}"),
        format!("taguchi = {levels}"),
        format!("{ranges}\nrace = true"),
        format!("{ranges}\ntune = 60"),
    ];
    for design in designs {
        let rows =
            folder(&format!("{design}\ndefaults = {{ rule = 'roulette', rate = 0.1 }}\nconfirm = 1\n{rules}")).run(0);
        for row in &rows {
            let is_roulette = row["rule"] == "roulette";
            assert!(row["size"].is_empty() == is_roulette && row["size"] != "5", "{design}: {row:?}");
            assert!(!is_roulette || number(row, "rate") <= 0.2, "{design}: {row:?}");
        }
        let last = &rows[rows.len() - 2..];
        assert_eq!(
            [column(last, "solver"), column(last, "objective")],
            [["mine:tuned", "mine:default"], ["2", "3"]],
            "{design}"
        );
    }
}

#[test]
fn mistakes_in_a_space_are_named() {
    let space = "sample = { rule = ['roulette', 'tournament'], size = [2, 9], rate = [0, 1] }\ntune = 20";
    for (rest, words) in [
        ("only_if = { sise = 'rate > 0' }", "did you mean `size`"),
        ("only_if = { size = 'rat > 0' }", "did you mean `rate`"),
        ("only_if = { size = 'rate > 0', rate = 'size > 0' }", "in a circle"),
        ("forbidden = ['rate >= 0']\nconfirm = 0", "loosen `forbidden`"),
        ("forbidden = ['rate > 0.4']", "give `defaults` that it allows"),
        ("confirm = 1000000000", "lower `confirm`"),
        ("grid = { other = [1, 2] }", "remove `grid`"),
        ("goal = 'nominal'", "needs a direction"),
        ("confirm_on = 'one'", "no instances to tune on"),
    ] {
        folder(&format!("{space}\n{rest}")).hublab("run e.toml").exits(2).says("e.toml").says(words);
    }
    let misspelt = format!("{space}\nonly_if = {{ size = \"rule == 'turnament'\" }}");
    folder(&misspelt).hublab("plan e.toml").exits(2).says("is never 'turnament'");
    folder("params = { rule = 1, size = 1, rate = 1 }\ntune = 9").hublab("run e.toml").exits(2).says("nothing to tune");
}
