//! Exported files in real solvers other than HiGHS.

use std::path::Path;
use std::process::Command;

use crate::support::*;

const READERS: [&str; 2] = ["cbc", "glpsol"];

/// The optimum that `reader` finds for an MPS or LP file, or `None` if it proves that there is none.
fn optimum(reader: &str, model: &Path) -> Option<f64> {
    let answer = tempfile::NamedTempFile::new().unwrap();
    let format = if model.extension().is_some_and(|ending| ending == "lp") { "--lp" } else { "--freemps" };
    let mut command = Command::new(reader);
    if reader == "cbc" {
        command.arg(model).args(["solve", "solution"]);
    } else {
        command.arg(format).arg(model).arg("--output");
    }
    let log = String::from_utf8(command.arg(answer.path()).output().unwrap().stdout).unwrap();
    let complaints = log.to_lowercase().replace("with 0 errors", "");
    assert!(!["error", "bad image", "warning", "###"].iter().any(|word| complaints.contains(word)), "{log}");
    let answer = std::fs::read_to_string(answer.path()).unwrap();
    if answer.contains("nfeasible -") || answer.contains("INTEGER EMPTY") {
        return None;
    }
    assert!(answer.starts_with("Optimal") || answer.contains(" OPTIMAL"), "{log}");
    let (_, value) = answer.split_once(if reader == "cbc" { "objective value" } else { "cost =" }).unwrap();
    Some(value.split_whitespace().next().unwrap().parse().unwrap())
}

#[test]
#[ignore = "needs cbc and glpsol"]
fn cbc_and_glpk_find_the_enumerated_optima_of_all_five_models() {
    let folder = Folder::new();
    for case in folder.csv(&project("tests/cases/expected.csv")) {
        let (file, expected) = (&case["file"], case["objective"].parse::<f64>().ok());
        for name in ["m.mps", "m.lp"] {
            folder.hublab(&format!("export '{}' -o {name}", project(&format!("tests/cases/{file}")))).exits(0);
            for reader in READERS {
                let found = optimum(reader, &folder.path(name));
                let agrees = found.zip(expected).map_or(found == expected, |(a, b)| (a - b).abs() <= 1e-6 * b);
                assert!(agrees, "{reader} gives {found:?} for {file} as {name}, not {expected:?}");
            }
        }
    }
}

/// Each case has its lines between bars, and its optimum.
#[test]
#[ignore = "needs cbc and glpsol"]
fn cbc_and_glpk_find_the_optimum_of_a_users_model_whatever_its_features_and_names() {
    let every_bound = "min|- a - 10 b + 100 c + 1e3 d - 2e3 e - 1e4 f + 3e4 g - 1e5 h + 5 i - 9 j - 12.5|st|\
        -7 <= a <= 7|-7 <= b <= 7|-7 <= d <= 7|-7 <= e <= 7|-7 <= g <= 7|\
        bounds|b >= 2|c >= -3|d free|e free|-inf <= f <= 4|-inf <= g <= -2|-5 <= h <= -1|i = 3|j = 0";
    let long = "x".repeat(200);
    let cases = [
        (every_bound.into(), Some(-171_374.5)),
        (format!("{every_bound}|general|a b c d e f g h i j"), Some(-171_374.5)),
        ("min|3 - x|st|binary|x".into(), Some(2.0)),
        ("min|- 3 x + y|st|x + y <= 9|bounds|x <= 4.5|y >= 0.5|general|x y".into(), Some(-11.0)),
        ("min|x|st|x <= 9|bounds|0.2 <= x <= 0.8|general|x".into(), None),
        ("min|4 x + 5 y|st|2 x + y >= 9|bounds|3 <= x <= 10|general|x|semi|x".into(), Some(20.0)),
        ("min|x + 9 y - z|st|x + y >= 1|z + y <= -1|bounds|5 <= x <= 1e9|-8 <= z <= -2|semi|x z".into(), Some(7.0)),
        ("min|x + y|st|x >= 123456.5|bounds|2 <= x <= 1e9|3 <= y <= 4|semi|x y".into(), Some(123_456.5)),
        ("min|-15 x + 100 y|st|4 x <= 88|x - 1e9 y <= 0|binary|y|general|x".into(), Some(-230.0)),
        (
            format!("min|- name - $a - inflow - {long}|st|cost: name + $a <= 1|r: inflow <= 2|r: {long} <= 4"),
            Some(-7.0),
        ),
    ];
    let folder = Folder::new();
    for (text, expected) in cases {
        folder.write("own.lp", format!("{text}|end").replace('|', "\n"));
        for name in ["m.mps", "m.lp"] {
            folder.hublab(&format!("export own.lp -o {name}")).exits(0);
            for reader in READERS {
                assert_eq!(optimum(reader, &folder.path(name)), expected, "{reader}: {}", folder.read(name));
            }
        }
    }
}
