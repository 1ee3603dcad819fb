//! A model that a program adds through the public interface.

use crate::support::*;

fn p_median(folder: &Folder, words: &str) -> Ended {
    folder.execute(std::path::Path::new(env!("CARGO_BIN_EXE_hublab")).with_file_name("examples/p_median"), words)
}

fn study(solvers: &[&str]) -> Folder {
    let solvers: String = solvers.iter().map(|keys| format!("[[solvers]]\n{keys}\n")).collect();
    let instances = "[[instances]]\nfiles = 'towns.toml'\ngrid = { distance_scale = [1e-6, 1, 1e6] }";
    let folder = Folder::with(&format!("limits = {{ evaluations = 500 }}\n{instances}\n{solvers}"));
    folder.write("towns.toml", std::fs::read(project("examples/towns.toml")).unwrap());
    folder
}

#[test]
fn it_gets_the_methods_that_its_capabilities_give_and_outside_solvers_are_checked() {
    let outside = r#"command = ['echo', '{"solution": {"medians": [2, 4]}}']"#;
    let folder = study(&["method = 'milp'", "method = 'ga'", "method = 'sa'", "method = 'abc'", outside]);
    p_median(&folder, "run e.toml").exits(0);
    let rows = folder.csv("results/e/runs.csv");
    assert_eq!(column(&rows, "status"), ["optimal", "feasible", "feasible", "feasible", "feasible"].repeat(3));
    // Town 2 serves its two neighbours for 5 each, and town 4 its own for 5 and 2 × 6.
    assert!(rows.iter().all(|row| (number(row, "objective") / number(row, "distance_scale") - 27.0).abs() < 1e-6));
    p_median(&folder, "verify results/e --rerun").exits(0).says("15 solutions checked").says(" 0 failed");
    p_median(&folder, "export towns.toml").exits(0).says("open_1");
}

#[test]
fn a_method_that_needs_more_says_what() {
    let ended = p_median(&study(&["method = 'benders'"]), "run e.toml").exits(2);
    ended.says("`benders` needs a decomposition, which p-median does not have; use one of `milp`, `ga`");
}

#[test]
fn a_rule_that_the_model_does_not_keep_to_is_refused() {
    p_median(&study(&[]), "solve towns.toml --method milp --set must_close=[2]")
        .exits(2)
        .says("p-median cannot keep to `must_close`");
}

#[test]
fn a_table_can_name_each_figure_that_a_method_declares() {
    let table = "[[tables]]\nname = 't'\nrows = 'solver'\nvalues = ['mean(narrowed_nodes)', 'mean(exhausted_nodes)']";
    Folder::with(&format!("{SMALL}{table}")).hublab("plan e.toml").exits(0);
}
