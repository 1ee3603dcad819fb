//! A solver's output is read whatever its length, and its ways of saying "none" are understood.

use crate::support::*;

const CAPTURE: &str = r"capture = { objective = 'best (\S+)', bound = 'bound (\S+)' }";

fn result(script: &str, rest: &str) -> [String; 3] {
    let row = Folder::with(&scripted("", script, "", rest)).run(0).remove(0);
    ["status", "objective", "bound"].map(|name| row[name].clone())
}

#[test]
fn no_length_of_output_loses_a_match() {
    let log = |lines: usize| {
        format!("yes 'step 123456 temperature 0.123456 accepted 12 rejected 88 of 1000' | head -n {lines}")
    };
    let script = format!("echo best 900; {}; echo best 100; {}", log(40_000), log(600_000));
    assert_eq!(result(&script, &format!("{CAPTURE}\nterminal = false")), ["feasible", "100", ""]);
    let dots = "head -c 40000000 /dev/zero | tr '\\0' .";
    assert_eq!(result(&format!("echo best 7; {dots}"), &format!("{CAPTURE}\nterminal = false")), ["feasible", "7", ""]);
}

#[test]
fn a_long_line_of_json_is_read_whole_and_a_checker_gets_all_the_output() {
    let script = r#"printf '{"solution": "'; head -c 40000000 /dev/zero | tr '\0' x; echo '", "objective": 3}' "#;
    assert_eq!(result(script, ""), ["feasible", "3", ""]);
    let checker = "checker = ['sh', '-c', 'wc -l < $0', '{solution}']";
    let folder = Folder::with(&scripted(checker, "seq 3000000", "", "exit_codes = { 0 = 'feasible' }"));
    assert_eq!(folder.run(0)[0]["objective"], "3000000");
}

#[test]
fn infinity_nan_and_1e20_mean_none() {
    assert_eq!(result("echo best 4821 bound -inf", CAPTURE), ["feasible", "4821", ""]);
    assert_eq!(result("echo best 1e+50 bound NaN; echo best 12 bound 3", CAPTURE), ["feasible", "12", "3"]);
    for none in ["+1.00000000000000e+20", "Infinity", "-nan", "1.79769e+308"] {
        assert_eq!(result(&format!("echo best {none} bound 5"), CAPTURE), ["unsolved", "", "5"]);
    }
    let json = |fields: &str| result(&format!("echo '{{{fields}}}' "), "");
    assert_eq!(json(r#""objective": 4821, "bound": -Infinity, "gain": NaN, "note": "NaN""#), ["feasible", "4821", ""]);
    assert_eq!(json(r#""objective": Infinity, "status": "feasible""#), ["unsolved", "", ""]);
    assert_eq!(json(r#""objective": 1e999"#), ["unsolved", "", ""]);
}

#[test]
fn a_solver_that_is_told_its_limit_keeps_its_grace_behind_a_runtime_that_catches_sigterm() {
    let folder = Folder::with(&scripted("limits = { time = 1, grace = 20 }", "exec ./wrapper $1", "'{time}'", ""));
    folder
        .script("wrapper", "")
        .write("wrapper", "#!/bin/bash\ntrap 'true' EXIT\nsleep $1; sleep 0.1; echo '{\"objective\": 7}'");
    assert_eq!(folder.run(0)[0]["objective"], "7");
}

#[test]
fn a_solver_that_claims_nothing_is_unsolved_whatever_its_file_holds() {
    let script = r#"echo no solution > $1; echo '{"status": "timeout"}' "#;
    assert_eq!(
        Folder::with(&scripted("checker = ['false']", script, "'{solution}'", "")).run(0)[0]["status"],
        "unsolved"
    );
}

#[test]
fn a_parameter_that_never_reaches_the_solver_is_refused() {
    for keys in
        ["grid = { cuts = ['on', 'off'] }", "params = { cuts = 'on' }", "cases = [{ a = 1 }, { a = 2, cuts = 'on' }]"]
    {
        let folder = Folder::with(&scripted("", "true", if keys.contains("a = 1") { "'{seed}'" } else { "" }, keys));
        folder.hublab("run e.toml").exits(2).says("never reaches solver `mine`");
    }
}
