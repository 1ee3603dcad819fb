//! `model = "mip"`, from files and from a command.

use crate::support::*;

/// Two sites and two customers. The best opens `open_b` alone, and costs 4 + 3 + 1 + 100.
const PLANTS: &str = "Minimize\n cost: 9 open_a + 4 open_b + a1 + 3 b1 + 5 a2 + b2 + 100\nSubject To\n one: a1 + b1 = 1\n two: a2 + b2 = 1\n\
 la1: a1 - 1e9 open_a <= 0\n la2: a2 - open_a <= 0\n lb1: b1 - open_b <= 0\n lb2: b2 - open_b <= 0\nBinary\n open_a open_b\nEnd\n";

fn plants() -> Folder {
    let folder = Folder::new();
    folder.write("p.lp", PLANTS);
    folder
}

#[test]
fn a_file_is_known_by_its_content_and_benders_reports_its_blocks() {
    let folder = plants();
    folder.hublab("convert p.lp --out p.data").exits(0);
    folder.execute("gzip", "p.data").exits(0);
    folder.write("p.toml", "model = 'mip'\nprogram = 'p.lp'\nmaster = 'open_*'");
    for file in ["p.lp", "p.data.gz", "p.toml"] {
        let found = folder.hublab(&format!("solve {file} --method benders --param warm_start=false --json")).json();
        assert_eq!(found["solution"], serde_json::json!({ "open_b": 1, "b1": 1, "b2": 1 }));
        assert!(found["status"] == "optimal" && found["objective"] == 108.0 && found["blocks"] == 2.0, "{found}");
        assert!(found["optimality_cuts"].as_f64().unwrap() > 0.0);
    }
    let whole = folder.hublab("solve p.lp --method benders --set master='*' --json").json();
    assert!(whole["objective"] == 108.0 && whole["blocks"] == 0.0 && whole["message"].to_string().contains("whole"));
    folder.hublab("solve p.lp --set master='shut_*'").exits(2).says("matches no variable");
    folder.hublab("solve p.lp --model green-hub").exits(2).says("an instance of mip");
}

#[test]
fn the_checker_names_what_is_broken_and_no_big_m_lets_a_trickle_through() {
    let folder = plants();
    for (solution, code, says) in [
        (r#"{"open_b": 1, "b1": 0.9999999, "b2": 1}"#, 0, "objective 107.99999"),
        (r#"{"open_b": 1, "b1": 0.999, "b2": 1}"#, 1, "row `one` is broken"),
        (r#"{"open_a": 1e-8, "open_b": 1, "a1": 1, "b2": 1}"#, 1, "row `la1` is broken"),
        (r#"{"open_b": 0.5}"#, 1, "no integer"),
        (r#"{"open_b": 2}"#, 1, "`open_b` breaks its bound"),
        (r#"{"open_c": 1}"#, 1, "no variable `open_c`"),
    ] {
        folder.write("s.json", solution).hublab("check p.lp s.json").exits(code).says(says);
    }
}

#[test]
fn an_unbounded_model_says_so_and_a_semi_continuous_one_is_honoured() {
    let folder = Folder::new();
    folder.write("u.lp", "max\n x + y\nst\n x - 2 y <= 3\ngeneral\n y\nend");
    folder.write("s.lp", "min\n x + 9 z\nst\n x + z >= 1\nbounds\n 5 <= x <= 8\nsemi\n x\nend");
    for method in ["milp", "benders", "ga", "search"] {
        folder.hublab(&format!("solve u.lp --method {method} --time 5")).exits(0).says("the model is unbounded");
        assert_eq!(folder.hublab(&format!("solve s.lp --method {method} --time 0.5 --json")).json()["objective"], 5.0);
    }
}

#[test]
fn a_file_that_unpacks_too_far_is_refused() {
    let folder = Folder::new();
    folder
        .execute(
            "sh",
            "-c 'head -c 40000000 /dev/zero | gzip > a.gz; for i in $(seq 14); do cat a.gz; done > b.mps.gz'",
        )
        .exits(0);
    folder.hublab("solve b.mps.gz").exits(2).says("more than the limit of 512 MiB");
}

#[test]
fn a_command_writes_each_setting_once_and_a_maximum_is_the_reference() {
    let folder = Folder::with(
        "model = 'mip'\nlimits = { evaluations = 1 }\n[[instances]]\nname = 'sack'\ncommand = ['sh', 'write.sh', '{room}', '{out}']\n\
         grid = { room = [6, 10] }\n[[solvers]]\nmethod = 'milp'\n[[solvers]]\nmethod = 'ga'",
    );
    let script = r#"echo >> "$HERE/calls"; printf 'max\n %s\nst\n 5 a + 6 b + 3 c <= %s\nbin\n a b c\nend' "$(cat gains.txt)" $1 > $2"#;
    let rows = folder.write("calls", "").write("write.sh", script).write("gains.txt", "10 a + 13 b + 8 c").run(0);
    assert_eq!(column(&rows, "reference"), ["13", "13", "21", "21"]);
    assert!(rows.iter().all(|row| number(row, "gap_percent") >= 0.0));
    folder.hublab("run e.toml").exits(0).says("4 cached");
    assert_eq!(folder.lines("calls").len(), 2);
    assert_eq!(folder.write("gains.txt", "a + b + 30 c").run(0)[0]["objective"], "30");
    folder
        .write("write.sh", "echo no licence; exit 1")
        .hublab("run e.toml")
        .exits(2)
        .says("sack room=6")
        .says("no licence");
    std::fs::remove_dir_all(folder.path(".hublab-cache")).unwrap();
    folder.hublab("verify results/e --rerun").exits(0).says("0 not checked");
}

#[test]
fn the_five_models_exported_and_read_back_have_the_same_optima() {
    let folder = Folder::new();
    for case in folder.csv(&project("tests/cases/expected.csv")).iter().step_by(3) {
        let file = project(&format!("tests/cases/{}", case["file"]));
        let own = folder.hublab(&format!("solve {file} --method benders --json")).json();
        for (ending, method) in [("mps", "benders"), ("lp", "milp")] {
            folder.hublab(&format!("export {file} --out m.{ending}")).exits(0);
            let read = folder.hublab(&format!("solve m.{ending} --method {method} --json")).json();
            let [one, other] = [&own, &read].map(|found| found["objective"].as_f64().unwrap_or(0.0));
            assert!(read["status"] == own["status"] && (one - other).abs() <= 2e-6 * one, "{file} {method}: {read}");
        }
    }
}

/// Each case has its lines between bars, and its optimum.
#[test]
fn big_ms_epsilons_cancelling_terms_and_odd_names_leave_the_optimum_provable() {
    let cases = [
        ("min|x + z + 5 y|st|x - z >= 0|z >= 0.01|x - 1e9 y <= 0|bin|y|end", 5.02),
        ("min|x + z + 5 y|st|x - z >= 0|z >= 3|x - 1e12 y <= 0|bin|y|end", 11.0),
        ("min|x + z + 5 y|st|x - z >= 0|z + y >= 3|bounds|x <= 1e12|bin|y|end", 6.0),
        ("min|x + z|st|x - z >= 0|z >= 3|bounds|x <= 1e15|end", 6.0),
        ("min|x + 10 z + 5 y|st|x - 1e-4 y >= 0|x + z >= 100000|x - 1e6 y <= 0|bin|y|end", 100_005.0),
        ("max|x - 5 y|st|x + w >= 1e-9|x + z - 10 y <= 100|bin|y|end", 105.0),
        ("max|x - 5 y|st|x - 1e-9 y >= 0|x - 1e6 y <= 0|bin|y|end", 999_995.0),
        ("min|1e-8 n + 100 s|st|1e-9 n + s >= 1|gen|n|end", 10.0),
        ("min|-1e9 f + 1e9 + 3 a + 4 b + 5 c + s|st|2 a + 3 b + 4 c + 0.01 s - 5 f >= 0|bin|a b c f|end", 7.0),
        (
            "min|x - z + 3 a + 4 b + 5 c + s|st|x - z = 0|2 a + 3 b + 4 c + 0.01 s >= 5|bounds|-1e9 <= x <= 1e9|\
             -1e9 <= z <= 1e9|bin|a b c|end",
            7.0,
        ),
        ("min|2 x + 3 y|st|x + y >= 4|x - y <= 1|end", 9.5),
        ("Maximize|OBJ: gen + y|Subject To|c: gen + 2 y <= 10.5|Binaries|gen|y|End", 2.0),
        ("Maximize|OBJ: end + y|Subject To|c: end + y <= 10.5|Generals|end|y|End", 10.0),
        ("max|gen + bin|st|c: gen + bin <= 10.5|general|  gen|  bin|end", 10.0),
    ];
    let folder = Folder::new();
    for (text, optimum) in cases {
        folder.write("m.lp", text.replace('|', "\n"));
        for method in ["milp", "benders"] {
            let found = folder.hublab(&format!("solve m.lp --method {method} --time 10 --json")).json();
            let is_right = found["objective"].as_f64().is_some_and(|own| (own / optimum - 1.0).abs() < 1e-6);
            assert!(found["status"] == "optimal" && is_right, "{method} on {text}: {found}");
        }
    }
}
