//! A comparison says where its solutions came from, and what its gaps are measured to.

use crate::canned::*;
use crate::support::*;

const GAPS: &str = "[[tables]]\nname = 't'\ncolumns = 'solver'\nvalues = 'mean(gap_percent)'\n";

#[test]
fn a_warm_start_that_was_never_bettered_gets_the_credit_and_the_table_says_so() {
    let solvers = "[[solvers]]\nname = 'cold'\nmethod = 'benders'\nparams = { warm_start = false }\n";
    let folder = Folder::with(&format!("{SMALL}{solvers}{GAPS}"));
    for row in folder.run(0) {
        let finders: &[&str] = match row["solver"].as_str() {
            "benders" => &["warm start"],
            "cold" => &["benders", "LP heuristic"],
            _ => &["ga"],
        };
        assert!(finders.contains(&row["found_by"].as_str()), "{row:?}");
    }
    let page = folder.read("results/e/tables/t.md");
    assert!(page.contains("just the heuristic warm start in 2 of 2 runs of benders."), "{page}");
    assert!(page.contains("Gaps are to the proved optimum on 2 instances."), "{page}");
}

#[test]
fn benders_alone_finds_a_solution_itself_on_every_model() {
    for generator in [
        "green-hub plain --set nodes=30 --set hubs=5",
        "risk-hub binding --set nodes=20 --set candidates=12",
        "multimodal-hub country --set nodes=20 --set hubs=5",
        "hub-routing regional --set nodes=40 --set hubs=5 --set centrals=3",
        "two-echelon prodhon --set customers=50",
    ] {
        let folder = Folder::new();
        folder.hublab(&format!("generate {generator} --out i.toml")).exits(0);
        let found = folder.hublab("solve i.toml --method benders --param warm_start=false --param gap=0.9 --json");
        let found = found.json();
        assert!(["benders", "LP heuristic"].iter().any(|finder| found["found_by"] == *finder), "{generator}: {found}");
    }
}

#[test]
fn a_proof_says_what_made_it() {
    let benders = "--method benders --param elimination=false";
    for (generator, options, prover) in [
        ("green-hub plain --set nodes=12 --set hubs=3", benders, Some("cuts")),
        ("green-hub plain --set nodes=12 --set hubs=3", "--method benders --param variant=classical", Some("cuts")),
        ("green-hub plain --set nodes=12 --set hubs=3", "--method milp", Some("HiGHS")),
        ("green-hub plain --set nodes=12 --set hubs=3", "--param evaluations=1000", None),
        (
            "green-hub plain --set nodes=12 --set hubs=3",
            "--method benders --set hub_capacity=0",
            Some("infeasibility test"),
        ),
        ("green-hub plain --set nodes=60 --set hubs=4", "--method benders", Some("reduction test")),
        ("hub-routing regional --set nodes=22 --set hubs=3 --set centrals=2", "--method benders", Some("enumeration")),
    ] {
        let folder = Folder::new();
        folder.hublab(&format!("generate {generator} --out i.toml")).exits(0);
        let found = folder.hublab(&format!("solve i.toml {options} --json")).stdout;
        let found: serde_json::Value = serde_json::from_str(&found).unwrap();
        assert_eq!(found["proved_by"].as_str(), prover, "{generator} {options}");
    }
}

#[test]
fn a_reference_that_is_one_of_the_tables_own_runs_is_named() {
    let folder = canned("", &[("a", "10 20"), ("b", "11 22"), ("long", r#"{"objective":8,"bound":6} 20"#)], "");
    folder.run_with(GAPS).exits(0).says("the reference is one of these runs (a, long)");
    folder.run_with(&format!("{GAPS}where = \"solver != 'long'\"")).exits(0);
    let page = folder.read("results/e/tables/t.md");
    assert!(page.contains("Gaps are to the best run on 2 instances, where the best bound is up to 25% away"), "{page}");
    assert!(!page.contains("one of these runs"), "{page}");
}

#[test]
fn a_value_at_a_time_is_read_from_the_trace() {
    let values = "['at(objective, 0.000001) as none', 'at(primal_gap_percent, 0.000001) as full', \
                  'at(gap_percent, 1.9) as early', 'at(primal_gap_percent, 1.9) as primal', 'at(objective, 60) as last']";
    let rest = format!("capture = {{ objective = 'cost (\\S+)' }}\n[[tables]]\nname = 't'\nvalues = {values}");
    let folder = Folder::with(&scripted("limits = { time = 60 }", "echo cost 10; sleep 2; echo cost 8", "", &rest));
    folder.run(0);
    let row = folder.table("t").remove(0);
    assert_eq!(["none", "full", "early", "primal", "last"].map(|name| &row[name]), ["", "100", "25", "20", "8"]);
    for (value, remedy) in [("at(seconds, 1)", "a trace does not hold `seconds`"), ("at(hit, seed)", "a plain number")]
    {
        folder.run_with(&format!("[[tables]]\nname = 'u'\nvalues = '{value}'")).exits(2).says(remedy);
    }
}

#[test]
fn a_solver_runs_only_where_its_condition_holds() {
    let folder = Folder::with(&format!("{SMALL}where = 'hubs == 3'\n"));
    let rows = folder.run(0);
    let hubs = |solver| Vec::from_iter(rows.iter().filter(|row| row["solver"] == solver).map(|row| &row["hubs"]));
    assert_eq!([hubs("benders"), hubs("ga")], [["2", "3"], ["3", "3"]]);
    folder.edit("e.toml", "hubs == 3", "hub == 3").hublab("plan e.toml").exits(2).says("hubs");
}
