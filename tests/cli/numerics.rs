//! Exact methods on the numbers that planners write: 1e9 for a missing road, and loads in grams.

use crate::support::*;

/// By enumeration.
const OPTIMA: [(&str, f64); 7] = [
    ("green-hub-no-road-1", 12113.6),
    ("green-hub-no-road-2", 23750.732668),
    ("green-hub-no-road-3", 15022.9),
    ("hub-routing-no-road", 4455.2),
    ("banned-site", 2326.0),
    ("large-loads", 2731.0),
    ("large-loads-tight", 4441.639071),
];

fn solve(name: &str, options: &str) -> serde_json::Value {
    Folder::new()
        .hublab(&format!("solve '{}' --json {options}", project(&format!("tests/numerics/{name}.toml"))))
        .json()
}

#[test]
fn both_exact_methods_prove_the_enumerated_optimum_warm_and_cold() {
    for (name, optimum) in OPTIMA {
        for options in ["milp", "benders"]
            .map(|method| [true, false].map(|is_warm| format!("--method {method} --param warm_start={is_warm}")))
            .concat()
        {
            let result = solve(name, &options);
            let [objective, bound] = ["objective", "bound"].map(|key| result[key].as_f64().unwrap_or(f64::NAN));
            assert_eq!(result["status"], "optimal", "{name} {options}");
            assert!((objective / optimum - 1.0).abs() < 1e-6 && bound <= objective, "{name} {options}: {result}");
        }
    }
}

#[test]
fn a_prohibitive_site_that_cannot_be_avoided_is_paid_in_full() {
    let result = solve("banned-site", "--method benders --set satellite_cost=1e12 --set satellite_capacity=60");
    assert!(
        result["status"] == "optimal" && (result["objective"].as_f64().unwrap() / 2e12 - 1.0).abs() < 1e-6,
        "{result}"
    );
}

#[test]
fn the_warm_start_comes_before_any_route_is_listed() {
    let result = solve("long-routes", "--method benders --time 0.3");
    assert!(result["objective"].is_number() && result["start_objective"].is_number(), "{result}");
}

#[test]
fn a_formulation_that_is_too_large_keeps_its_warm_start() {
    let folder = Folder::new();
    folder.hublab("generate green-hub plain --set nodes=200 --set hubs=3 -o large.toml").exits(0);
    let result = folder.hublab("solve large.toml --method milp --time 2 --json").json();
    assert!(result["status"] == "feasible" && result["message"].as_str().unwrap().contains("above the limit"));
}

#[test]
fn a_cold_run_does_not_use_the_solution_that_gave_it_its_scale() {
    let result = solve("long-routes", "--method benders --time 0.05 --param warm_start=false");
    let is_its_own = result["found_by"].is_null() || result["found_by"] == "LP heuristic";
    assert!(is_its_own && result["start_objective"].is_null(), "{result}");
}
