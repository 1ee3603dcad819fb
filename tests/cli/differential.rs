//! Small MILPs that strain a solver's tolerances, against the answers of HiGHS and SCIP. `src/models/mip/differential/` draws more.

use crate::support::*;

const SOLVERS: [&str; 3] = ["milp", "benders --param variant=accelerated", "benders --param variant=classical"];

#[track_caller]
fn assert_proved(file: &str, options: &str, status: &str, optimum: Option<f64>) {
    for (solver, is_warm) in SOLVERS.into_iter().flat_map(|solver| [(solver, true), (solver, false)]) {
        let words = format!("solve '{file}' --method {solver} --param warm_start={is_warm} --time 60 --json {options}");
        let found = Folder::new().hublab(&words).json();
        let is_right =
            optimum.is_none_or(|own| found["objective"].as_f64().is_some_and(|at| (at / own - 1.0).abs() < 2e-6));
        assert!(found["status"] == status && is_right, "{words}: {found}");
    }
}

fn model(name: &str) -> String {
    project(&format!("tests/numerics/{name}.lp"))
}

#[test]
fn big_ms_of_a_million_to_ten_billion_leave_the_optimum_provable() {
    let links = [("five-links", 497.0), ("six-links", 223.0), ("heavy-links", 62300.0)];
    for (name, optimum) in links.into_iter().chain([("orders", 96.0), ("either", 30900.0), ("machines", 230.0)]) {
        assert_proved(&model(name), "", "optimal", Some(optimum));
    }
}

#[test]
fn a_big_m_buys_no_tolerance_from_the_checker() {
    let folder = Folder::new();
    folder.write("s.json", r#"{"buy_1": 10, "use_1": 1}"#);
    folder.hublab(&format!("check '{}' s.json", model("orders"))).exits(1).says("row `least_1` is broken");
}

#[test]
fn a_semi_continuous_variable_needs_no_upper_bound() {
    for name in ["kiln-with-a-limit", "kiln-without-a-limit"] {
        assert_proved(&model(name), "", "optimal", Some(40.0));
        assert_eq!(Folder::new().hublab(&format!("solve '{}' --time 5 --json", model(name))).json()["objective"], 40.0);
    }
}

#[test]
fn contradictory_rows_are_infeasible_though_the_integers_have_no_bounds() {
    ["sum", "clash"].into_iter().for_each(|name| assert_proved(&model(name), "", "infeasible", None));
}

#[test]
fn a_model_is_unbounded_in_any_unit() {
    ["grid", "no-lower-bound"].into_iter().for_each(|name| assert_proved(&model(name), "", "unbounded", None));
}

#[test]
fn a_master_needs_no_integers() {
    assert_proved(&model("power"), "--set 'master=built_*'", "optimal", Some(410.0));
}

#[test]
fn highs_gets_its_threads_after_an_earlier_solve_on_one() {
    let folder = Folder::new();
    folder.write(
        "m.lp",
        "min\n 9 a + b + 5 c - sold + bought\nst\n a + b + c >= 1\n sold - bought <= 0\nbin\n a b c\nend",
    );
    assert_proved(folder.path("m.lp").to_str().unwrap(), "--param threads=2", "optimal", Some(1.0));
}

#[test]
#[ignore = "needs HUBLAB_DATA"]
fn highs_sees_the_small_costs_of_greenbea_without_a_solution_to_correct_it() {
    let file = std::path::absolute(std::env::var("HUBLAB_DATA").unwrap()).unwrap().join("netlib/greenbea.mps");
    let found = Folder::new().hublab(&format!("solve {file:?} --method milp --param warm_start=false --json")).json();
    assert!(found["status"] == "optimal" && found["found_by"] == "milp", "{}", found["found_by"]);
    assert!((found["objective"].as_f64().unwrap() / -72_555_248.13 - 1.0).abs() < 1e-6);
}

#[test]
fn an_integer_may_run_into_the_billions() {
    let folder = Folder::new();
    let in_its_row = "min\n -0.0001 n + 0.0001 x + 0.09 a - 0.02 b\nst\n -n + 2 x + 1e9 a >= 0\n -2 n + x + 1e10 b >= 0\n\
                      gen\n n\nbin\n a b\nend";
    let in_another = "min\n 6 n + m - 1e3 x - 2e3 y - b\nst\n n - 3e3 x - 3e3 y >= -3\n 3 n - 3 m + 1e3 x - 2e3 y >= 4\n\
                      4e-3 n - 3e-3 m - x <= 4e-3\n 1e3 x + 1e3 y + 1e10 b >= -8\nbounds\n n free\n y free\ngen\n n m\nbin\n b\nend";
    assert_proved(folder.write("m.lp", in_its_row).path("m.lp").to_str().unwrap(), "", "optimal", Some(-366_666.596_7));
    // `milp` finds this optimum, but cannot prove it.
    for solver in SOLVERS {
        let found = folder.write("m.lp", in_another).hublab(&format!("solve m.lp --method {solver} --json")).json();
        assert!((found["objective"].as_f64().unwrap() / -136_666_666_790.7 - 1.0).abs() < 2e-6, "{found}");
    }
}

#[test]
fn the_rounding_of_a_big_m_that_cancels_buys_no_better_objective() {
    assert_proved(&model("cancelling"), "", "optimal", Some(131.0));
}
