//! Tiny instances of all five models, whose optima were enumerated.

use serde_json::json;

use crate::support::*;

fn cases() -> Vec<(String, Option<f64>)> {
    Folder::new()
        .csv(&project("tests/cases/expected.csv"))
        .iter()
        .map(|row| (project(&format!("tests/cases/{}", row["file"])), row["objective"].parse().ok()))
        .collect()
}

fn assert_solves_every_case(method: &str, budget: fn(&str) -> &str, statuses: [&str; 2]) {
    let folder = Folder::new();
    for (file, expected) in cases() {
        let result = folder.hublab(&format!("solve '{file}' --method {method} {} --json", budget(&file))).json();
        assert_eq!(result["status"], statuses[usize::from(expected.is_none())], "{file}");
        if let Some(expected) = expected {
            assert!((result["objective"].as_f64().unwrap() - expected).abs() < 1e-5, "{file}: {}", result["objective"]);
            folder.write("found.json", result.to_string()).hublab(&format!("check '{file}' found.json")).exits(0);
        }
    }
}

#[test]
fn milp_proves_every_case() {
    assert_solves_every_case("milp", |_| "", ["optimal", "infeasible"]);
}

#[test]
fn benders_proves_every_case() {
    assert_solves_every_case("benders", |_| "", ["optimal", "infeasible"]);
}

#[test]
fn search_finds_every_optimum_and_claims_no_proof() {
    // One of risk-hub's evaluations passes over every scenario.
    let budget =
        |file: &str| if file.contains("risk-hub") { "--param evaluations=3000" } else { "--param evaluations=300000" };
    assert_solves_every_case("search", budget, ["feasible", "unsolved"]);
}

#[test]
fn the_checker_prices_every_enumerated_solution() {
    for (file, expected) in cases().into_iter().filter_map(|(file, expected)| Some((file, expected?))) {
        let result = Folder::new()
            .hublab(&format!("check '{file}' '{}' --json", file.replace(".toml", ".solution.json")))
            .json();
        assert!((result["objective"].as_f64().unwrap() - expected).abs() < 1e-5, "{file}");
    }
}

#[test]
fn the_six_node_example_flies_between_hubs_2_and_3() {
    let result = Folder::new()
        .hublab(&format!("solve '{}' --method benders --json", project("instances/green-hub-six-nodes.toml")))
        .json();
    let links = json!([{ "from": 2, "to": 3, "mode": "air" }, { "from": 3, "to": 2, "mode": "air" }]);
    assert_eq!(result["solution"], json!({ "hubs": [2, 3], "allocation": [2, 2, 3, 2, 3, 2], "links": links }));
    assert!((result["objective"].as_f64().unwrap() - 60391.25).abs() < 0.005);
}

#[test]
fn the_checker_names_the_broken_rule() {
    let wrong = [
        ("green-hub-1", r#"{"allocation": [6, 6, 7, 4, 6, 6, 0]}"#, "there is no node 0"),
        ("green-hub-1", r#"{"allocation": [2, 6, 7, 4, 6, 6, 7]}"#, "not a hub"),
        (
            "green-hub-1",
            r#"{"allocation": [6, 6, 7, 4, 6, 6, 7], "links": [{"from": 6, "to": 7, "mode": "rail"}]}"#,
            "not available",
        ),
        ("green-hub-1", r#"{"objective": 1, "solution": {"allocation": [6, 6, 7, 4, 6, 6, 7]}}"#, "not the claimed 1"),
        ("risk-hub-1", r#"{"hubs": [2, 2]}"#, "twice"),
        ("risk-hub-1", r#"{"hubs": []}"#, "no path"),
        (
            "multimodal-hub-6",
            r#"{"allocation": [4, 5, 4, 4, 5, 6, 7], "truck_links": [[4, 5]], "hubs": [{"node": 6, "airport": 4}, {"node": 4, "airport": 4}, {"node": 5, "airport": 5}, {"node": 7, "airport": 7}]}"#,
            "one region",
        ),
        (
            "hub-routing-1",
            r#"{"centrals": [10, 11], "hubs": [{"node": 7, "central": 10, "routes": [[]]}, {"node": 8, "central": 11}, {"node": 9, "central": 11}]}"#,
            "empty route",
        ),
        (
            "two-echelon-1",
            r#"{"second_routes": [{"satellite": 3, "stops": [8, 10]}, {"satellite": 5, "stops": [7, 6, 11, 9]}]}"#,
            "satellite 3 is on no route",
        ),
        ("two-echelon-1", "[1, 2]", "not a two-echelon solution"),
    ];
    for (case, solution, rule) in wrong {
        Folder::new()
            .write("s.json", solution)
            .hublab(&format!("check '{}' s.json", project(&format!("tests/cases/{case}.toml"))))
            .exits(1)
            .says(rule);
    }
}

#[test]
fn an_impossible_instance_says_which_rule_makes_it_so() {
    let impossible = [
        ("green-hub-1", "hub_capacity=5", "`hub_capacity` is too small"),
        ("risk-hub-1", "risk_limit.hub=1", "no hub passes its risk limit"),
        ("multimodal-hub-6", "deadline=3", "cannot meet the `deadline`"),
        ("multimodal-hub-6", "central_capacity=1", "total capacity is too small"),
        ("two-echelon-1", "second_capacity=9", "`second_capacity`"),
    ];
    for (case, change, rule) in impossible {
        Folder::new()
            .hublab(&format!("solve '{}' --method milp --set {change}", project(&format!("tests/cases/{case}.toml"))))
            .exits(0)
            .says("infeasible")
            .says(rule);
    }
}

#[test]
fn highs_reads_each_exported_model_back_to_the_same_optimum() {
    let (folder, chosen) = (
        Folder::new(),
        ["green-hub-7.toml", "risk-hub-2.toml", "multimodal-hub-4.toml", "hub-routing-9.toml", "two-echelon-1.toml"],
    );
    for ((file, expected), name) in cases()
        .iter()
        .filter(|case| chosen.iter().any(|name| case.0.ends_with(name)))
        .flat_map(|case| [(case, "m.mps"), (case, "m.lp")])
    {
        folder.hublab(&format!("export '{file}' --out {name}")).exits(0);
        let path = std::ffi::CString::new(folder.path(name).to_str().unwrap()).unwrap();
        let optimum = unsafe {
            let highs = highs_sys::Highs_create();
            highs_sys::Highs_setBoolOptionValue(highs, c"output_flag".as_ptr(), 0);
            highs_sys::Highs_setDoubleOptionValue(highs, c"mip_rel_gap".as_ptr(), 1e-8);
            assert_ne!(highs_sys::Highs_readModel(highs, path.as_ptr()), highs_sys::STATUS_ERROR);
            highs_sys::Highs_run(highs);
            highs_sys::Highs_getObjectiveValue(highs)
        };
        assert!((optimum / expected.unwrap() - 1.0).abs() < 1e-6, "{file} as {name}: {optimum}");
    }
}

#[test]
fn every_generator_repeats_and_its_file_converts_to_itself_and_draws() {
    let folder = Folder::new();
    for generator in [
        "green-hub --set hubs=5",
        "green-hub plain",
        "risk-hub p2",
        "risk-hub binding",
        "multimodal-hub",
        "hub-routing",
        "two-echelon",
    ] {
        let texts = [3, 3, 4].map(|seed| folder.hublab(&format!("generate {generator} --seed {seed}")).exits(0).stdout);
        assert!(texts[0] == texts[1] && texts[1] != texts[2], "{generator}");
        assert!(folder.write("g.toml", &texts[0]).hublab("convert g.toml").exits(0).stdout == texts[0], "{generator}");
        folder.hublab("solve g.toml --param evaluations=20000 --plot g.svg").exits(0).says("feasible");
        assert!(folder.read("g.svg").contains("<polyline"));
    }
}

#[test]
fn an_added_method_runs_in_an_experiment() {
    let program = std::path::Path::new(env!("CARGO_BIN_EXE_hublab")).with_file_name("examples/threshold_accepting");
    let folder = Folder::with(&format!("{SMALL}[[solvers]]\nmethod = 'threshold'\ngrid = {{ margin = [0.01] }}"));
    folder.execute(program, "run e.toml").exits(0);
    let rows: Vec<Row> =
        folder.csv("results/e/runs.csv").into_iter().filter(|row| row["method"] == "threshold").collect();
    assert_eq!((column(&rows, "checked"), column(&rows, "evaluations_used")), (vec!["checked"; 4], vec!["2000"; 4]));
}
