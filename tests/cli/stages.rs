//! Stages that a file states: SMPS and `.dec`.

use crate::support::*;

/// Loaves are baked at 4 before the demand is known, and bought at 10 after.
const CORE: &str = "NAME bakery\nROWS\n N cost\n L oven\n G need\nCOLUMNS\n bake cost 4 oven 1\n bake need 1\n buy cost 10 need 1\n\
                    RHS\n rhs oven 60 need 50\nENDATA\n";
const TIME: &str = "TIME bakery\nPERIODS\n bake oven FIRST\n buy need SECOND\nENDATA\n";
/// With a demand of 20 or 80, the best is to bake 60: 240 + 10 × 20 / 2.
const SCENARIOS: &str = "STOCH bakery\nSCENARIOS DISCRETE\n SC calm ROOT 0.5 SECOND\n rhs need 20\n SC rush ROOT 0.5 SECOND\n rhs need 80\nENDATA\n";

fn bakery(stoch: &str) -> Folder {
    let folder = Folder::new();
    folder.write("b.cor", CORE).write("b.tim", TIME).write("b.sto", stoch);
    folder
}

#[test]
fn any_file_of_an_smps_model_gives_the_whole_model_with_its_first_stage() {
    let folder = bakery(SCENARIOS);
    folder.write("all.smps", "b.cor\nb.tim\nb.sto\n");
    for file in ["b.cor", "b.tim", "b.sto", "all.smps"] {
        let found = folder.hublab(&format!("solve {file} --method benders --json")).json();
        assert_eq!(found["solution"], serde_json::json!({ "bake": 60, "buy@rush": 20 }), "{found}");
        assert!(found["objective"] == 340.0 && found["blocks"] == 2.0 && found["master_variables"] == 1.0, "{found}");
    }
}

#[test]
fn indep_blocks_and_inherited_scenarios_mean_what_the_format_says() {
    for (sections, optimum) in [
        ("INDEP DISCRETE| rhs need 20 SECOND 0.5| rhs need 80 SECOND 0.5", 340.0),
        // Four scenarios. At a mean price of 6, a loaf that is needed half of the time is not worth baking.
        ("INDEP DISCRETE| rhs need 20 0.5| rhs need 80 0.5| buy cost 2 0.5| buy cost 10 0.5", 80.0 + 180.0),
        // The second outcome keeps the first one's price.
        ("BLOCKS DISCRETE| BL day SECOND 0.5| rhs need 20| buy cost 5| BL day SECOND 0.5| rhs need 80", 80.0 + 150.0),
        ("SCENARIOS| SC a 'ROOT' 0.5 SECOND| buy cost 5 need 0.5| SC b a 0.5 SECOND| rhs need 80", 240.0 + 100.0),
        ("SCENARIOS| SC a ROOT 0.7 SECOND| rhs need 20| SC b ROOT 0.3 SECOND| rhs need 80", 80.0 + 180.0),
        ("SCENARIOS| SC a ROOT 1 SECOND| LO bound buy 10", 160.0 + 100.0),
    ] {
        let folder = bakery(&format!("STOCH bakery|{sections}|ENDATA|").replace('|', "\n"));
        for method in ["benders", "milp"] {
            let found = folder.hublab(&format!("solve b.cor --method {method} --json")).json();
            assert!(found["status"] == "optimal" && found["objective"] == optimum, "{sections}: {found}");
        }
    }
}

#[test]
fn a_scenario_gives_a_side_that_the_core_leaves_infinite() {
    let folder = bakery(SCENARIOS);
    folder.edit("b.cor", "need 50", "need -1e30");
    assert_eq!(folder.hublab("solve b.cor --method benders --json").json()["objective"], 340.0);
}

#[test]
fn a_variable_of_either_stage_can_be_fixed_and_the_export_is_the_whole_model() {
    let folder = bakery(SCENARIOS);
    folder.hublab("export b.cor --out whole.lp").exits(0);
    for (rest, optimum) in
        [("whole.lp", 340.0), ("b.cor --set must_close=bake", 500.0), ("b.cor --set must_open=buy@calm", 345.0)]
    {
        assert_eq!(folder.hublab(&format!("solve {rest} --method benders --json")).json()["objective"], optimum);
    }
}

#[test]
fn benders_never_holds_the_whole_matrix_of_an_smps_model() {
    // 2,000 scenarios of 50 dense rows over 50 variables, whose terms alone would take 76 MiB.
    let (each, folder) = (|line: &dyn Fn(usize) -> String| String::from_iter((0..50).map(line)), Folder::new());
    let column =
        |at: usize| each(&|row| format!(" buy{at} need{row} {}\n", 1 + at * row % 7)) + &format!(" buy{at} cost 10\n");
    let (rows, bake) = (each(&|row| format!(" G need{row}\n")), each(&|row| format!(" bake need{row} 1\n")));
    let core = format!(
        "NAME\nROWS\n N cost\n L oven\n{rows}COLUMNS\n bake cost 4 oven 1\n{bake}{}RHS\n rhs oven 60\nENDATA\n",
        each(&column)
    );
    let demands = String::from_iter((0..2000).map(|at| format!(" rhs need0 {} 0.0005\n", 20 + 60 * (at % 2))));
    folder.write("b.cor", &core).write("b.tim", TIME.replace("buy need", "buy0 need0"));
    folder.write("b.sto", format!("STOCH\nINDEP DISCRETE\n{demands}ENDATA\n"));
    folder.write(
        "e.toml",
        "instances = [{ files = 'b.cor' }]\nsolvers = [{ method = 'benders' }]\nlimits = { time = 100 }",
    );
    let run = &folder.run(0)[0];
    assert!(run["status"] == "optimal" && (number(run, "objective") - 340.0).abs() < 1e-6, "{run:?}");
    assert!(run["memory_mib"].is_empty() || number(run, "memory_mib") < 110.0, "{run:?}");
}

#[test]
fn a_malformed_smps_file_is_refused_with_its_line() {
    for (file, old, new, says) in [
        ("b.sto", "need 80", "nede 80", "b.sto:6: the core has no row `nede`"),
        ("b.sto", "rhs need 80", "by need 80", "b.sto:6: `by` is no variable"),
        ("b.sto", "need 80", "oven 80", "b.sto:6: this number is in the first stage"),
        ("b.sto", "need 80", "need 80 need 70", "b.sto:6: this number is given twice"),
        ("b.sto", "rush ROOT 0.5", "rush ROOT 0.7", "b.sto:3: the probabilities that start here add up to 1.2"),
        ("b.sto", "rush ROOT 0.5", "rush ROOT half", "b.sto:5: `half` is no probability"),
        ("b.sto", "rush ROOT", "rush storm", "b.sto:5: no earlier scenario is named `storm`"),
        ("b.sto", "DISCRETE", "NORMAL", "b.sto:2: `NORMAL` is not supported"),
        ("b.sto", "ENDATA", "", "b.sto:6: the file ends without ENDATA"),
        ("b.tim", "ENDATA", " buy need THIRD\nENDATA", "b.tim:5: `THIRD` is a third stage"),
        ("b.tim", "buy need", "bake need", "b.tim:4: the second stage starts at the core's first variable"),
        ("b.tim", " buy need SECOND\n", "", "fewer than two stages"),
    ] {
        let folder = bakery(SCENARIOS);
        folder.edit(file, old, new);
        folder.hublab("solve b.cor").exits(2).says(says);
    }
}

#[test]
fn too_many_scenarios_are_refused_before_any_is_built() {
    let outcomes = |entry: &str| (1..=1000).map(|value| format!(" {entry} {value} 0.001\n")).collect::<String>();
    let stoch =
        format!("STOCH\nINDEP DISCRETE\n{}ENDATA\n", ["rhs need", "buy cost", "buy need"].map(outcomes).concat());
    bakery(&stoch).hublab("solve b.cor").exits(2).says("1.000e9 scenarios");
}

#[test]
fn no_part_of_a_stochastic_program_is_solved_alone() {
    let folder = Folder::new();
    folder.write("bakery.cor", CORE).hublab("solve bakery.cor --method milp").exits(0);
    folder.write("two.sto", SCENARIOS).write("two.mps", CORE).write("other.mps", CORE);
    for name in ["bakery.cor", "two.mps", "two.sto"] {
        folder.hublab(&format!("solve {name}")).exits(2).says("is part of a stochastic program in SMPS");
    }
    folder.hublab("solve other.mps --method milp").exits(0);
}

#[test]
fn an_edited_stochastic_file_runs_the_job_again() {
    let folder = bakery(SCENARIOS);
    folder.write("e.toml", "model = 'mip'\n[[instances]]\nfiles = 'b.cor'\n[[solvers]]\nmethod = 'benders'");
    assert_eq!(folder.run(0)[0]["objective"], "340");
    folder.edit("b.sto", "need 80", "need 90");
    assert_eq!(folder.run(0)[0]["objective"], "390");
    folder.hublab("verify results/e --rerun").exits(0);
}

#[test]
fn a_dec_file_gives_the_master_and_a_malformed_one_is_refused_with_its_line() {
    let folder = Folder::new();
    folder.write(
        "m.lp",
        "min\n 4 bake + 5 a + 5 b\nst\n oven: bake <= 60\n calm: bake + a >= 20\n rush: bake + b >= 80\nend",
    );
    let dec = "\\ by hand\nPRESOLVED\n0\nNBLOCKS\n2\nBLOCK 1\ncalm\nBLOCK 2\nrush\nMASTERCONSS\noven\n";
    let solve = |text: &str| {
        folder.write("m.dec", text).hublab("solve m.lp --method benders --param decomposition=m.dec --json")
    };
    let found = solve(dec).json();
    assert!(found["objective"] == 340.0 && found["blocks"] == 2.0 && found["master_variables"] == 1.0, "{found}");
    for (old, new, says) in [
        ("rush", "rash", "m.dec:9: the model has no row `rash`"),
        ("rush", "rush\ncalm", "m.dec:10: row `calm` is in two blocks"),
        ("BLOCK 2", "BLOCK", "m.dec:8: BLOCK needs a whole number"),
        ("BLOCK 2\n", "", "m.dec:4: NBLOCKS is 2, but the file lists 1"),
        ("PRESOLVED\n0", "PRESOLVED\n1", "m.dec:2: this decomposes a presolved model"),
    ] {
        solve(&dec.replace(old, new)).exits(2).says(says);
    }
}
