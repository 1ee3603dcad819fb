//! What expressions mean, and which are refused.

use crate::canned::*;
use crate::support::{Folder, column};

fn table_of(value: &str) -> String {
    format!("[[tables]]\nname = 't'\nvalues = \"{value} as value\"")
}

#[test]
fn no_argument_is_ignored() {
    let folder =
        canned("", &[("mine", r#"{"objective":1,"bound":1,"status":"optimal","ok":1} 5 9"#)], "reports = ['ok']");
    let values = [
        ("mean(max(objective, 4))", "6"),
        ("sum(min(objective, 1))", "3"),
        ("sum(max(0, objective - 4))", "6"),
        ("max(min(objective), mean(objective))", "5"),
        ("sum(greatest(objective, 6))", "21"),
        ("max(objective, objective < 9)", "5"),
        ("max(objective, ok)", "1"),
        ("mean(objective, hit)", "5"),
        ("count(status == 'optimal')", "1"),
        ("count(objective > 1, objective < 9)", "1"),
        ("count(bound)", "1"),
        ("count(proved_by == 'cuts')", "0"),
        ("count(not hit) + count(hit)", "3"),
        ("sum(1 < objective < 9)", "1"),
        ("sum((objective > 1) == true)", "2"),
        ("sum(objective > 1 == hit)", "2"),
        ("objective * 2", "2 / 10 / 18"),
        ("objective - min(objective)", "0 / 4 / 8"),
        ("if(mean(objective, objective > 9) == '', 7, 8)", "7"),
    ];
    for (value, expected) in values {
        assert!(!folder.run_with(&table_of(value)).exits(0).stderr.contains("warning"), "{value}");
        assert_eq!(folder.table("t")[0]["value"], expected, "{value}");
    }
    folder
        .run_with("[[tables]]\nname = 't'\nkind = 'tests'\nvalues = ['mean(objective)', 'mean(hit) as hits']")
        .exits(0);
    assert!(folder.read("results/e/tables/t-hits.md").contains("hits (higher is better)"));
}

#[test]
fn an_expression_of_the_wrong_type_is_refused_before_anything_runs() {
    let folder = canned("", &[("mine", "1 5")], "");
    let claim = |keys: &str| format!("[[claims]]\nstatement = 'x'\n{keys}");
    let mistakes = [
        (table_of("mean(objective, 2)"), "e.toml:11: in `mean(objective, 2)`: the second argument"),
        (table_of("sum(objective, seconds)"), "`seconds` is a number"),
        (table_of("mean(objective, solver)"), "`solver` is text"),
        (table_of("mean(status)"), "`status` is text"),
        (table_of("if(objective, 1, 2)"), "`objective` is a number"),
        (table_of("round(1, 0.5)"), "whole number of digits"),
        (table_of("mean(objective - min(objective))"), "`min(objective)` sums up several runs"),
        (claim("holds = 'min(bound) == max(bound) == mean(bound)'"), "join comparisons with `and`"),
        (claim("holds = 'mean(objective)'"), "a condition is needed"),
        (claim("holds = \"solver == 'mine' or 'yours'\""), "`'yours'` is text"),
        (claim("holds = \"mean(objective) != '3'\""), "only one is text"),
        (claim("holds = 'count() > 0'\nwhere = 'objective'"), "a condition is needed"),
        (claim("holds = 'count() > 0'\nwhere = 'objective == min(objective)'"), "sums up several runs"),
        (claim("holds = 'count() > 0'\nwhere = 'min(objective) < 9'"), "each run is taken alone"),
        (claim("holds = 'count() > 0'\nalpha = 0.01"), "`alpha` has no effect"),
        (claim("beats = ['mine', 'mine:tuned']"), "there are no runs of `mine:tuned`"),
        (claim("rises_with = 'seed'\nvalue = 'status'"), "a number is needed"),
        ("[[instances]]\nname = 'i'\ngrid = { size = [2, 3] }\nwhere = 'size'".into(), "a condition is needed"),
    ];
    for (outputs, message) in mistakes {
        folder.run_with(&outputs).exits(2).says(message);
    }
    assert!(!folder.path("results").exists());
}

#[test]
fn a_filter_on_instances_takes_the_lesser_of_two_numbers() {
    let experiment = "model = 'external'\n[[instances]]\ngrid = { size = [1, 2, 3, 4] }\nwhere = 'min(size, 2) == 2'\n\
                      [[solvers]]\ncommand = ['echo', '{\"objective\": 1}']\nwhere = 'max(size, 3) == 3'";
    assert_eq!(column(&Folder::with(experiment).run(0), "size"), ["2", "3"]);
}

#[test]
fn deep_nesting_is_no_burden() {
    let folder = canned("", &[("a", "1"), ("b", "2")], "");
    let nested = format!("mean({}objective{})", "max(1,abs(".repeat(60), "))".repeat(60));
    folder.run_with(&(table_of(&nested) + "\ncolumns = 'solver'")).exits(0);
    assert_eq!(folder.table("t")[0]["b value"], "2");
}

#[test]
fn a_reported_figure_that_is_no_condition_is_a_number_on_one_run_and_else_refused() {
    let folder =
        canned("", &[("mine", r#"{"objective":1,"moves":7} {"objective":2,"moves":1}"#)], "reports = ['moves']");
    folder.run_with(&table_of("max(objective, moves)")).exits(2).says("`moves` stands as a condition");
    folder.run_with(&table_of("mean(max(objective, moves))")).exits(0);
    assert_eq!(folder.table("t")[0]["value"], "4.5");
    folder.run_with(&(table_of("count()") + "\nwhere = 'min(objective, moves) < 2'")).exits(0);
    assert_eq!(folder.table("t")[0]["value"], "2");
}

#[test]
fn a_claim_on_bare_columns_is_about_every_run() {
    canned("", &[("mine", "10 20 failed")], "").assert_claims(&[
        ("holds = \"status != 'failed'\"", "does not hold", "false for 1 of 3 runs, such as p3.txt"),
        ("holds = \"not status == 'failed'\"", "does not hold", ""),
        ("holds = \"status in ['feasible', 'failed']\"", "holds", ""),
        ("holds = \"only(status) != 'failed'\"", "undecided", "several values"),
        ("holds = \"only(status) != 'invalid'\"", "holds", ""),
        ("holds = 'objective != 10'", "does not hold", ""),
        ("holds = 'not objective > 50'", "undecided", "1 runs failed"),
        ("holds = 'objective <= 2 * min(objective)'\nwhere = \"status == 'feasible'\"", "holds", ""),
        ("holds = \"flag == ''\"", "holds", ""),
    ]);
}

#[test]
fn a_claim_on_no_runs_is_undecided_and_a_name_that_does_not_exist_is_refused() {
    let folder = canned("", &[("mine", "10 20")], "params = { label.family = 'greedy' }");
    folder.assert_claims(&[
        ("holds = \"count(seed, status == 'failed') == 0\"", "holds", ""),
        ("holds = 'not mean(objective, objective > 99) > 5'", "undecided", ""),
        ("holds = 'mean(objective, objective > 99) < 5'", "undecided", ""),
        ("holds = 'mean(bound) == max(bound)'", "undecided", ""),
        ("holds = 'mean(bound) > 0 or count() == 2'", "holds", ""),
    ]);
    for (condition, message) in [
        ("mean(objective, solver == 'mien') != 5", "`solver` is never 'mien'; did you mean `mine`?"),
        ("count(seed, status == 'faild') == 0", "did you mean `failed`?"),
        ("family != 'gredy'", "did you mean `greedy`?"),
    ] {
        folder.run_with(&format!("[[claims]]\nstatement = 'x'\nholds = \"{condition}\"")).exits(2).says(message);
    }
    let dormant = "[[solvers]]\nname = 'slow'\ncommand = ['true']\nwhen = 'full'\n[profiles.full]\n";
    let ended = folder.run_with(&(dormant.to_owned() + &table_of("mean(objective, solver != 'slow')"))).exits(0);
    assert!(!ended.stderr.contains("warning"), "{}", ended.stderr);
}
