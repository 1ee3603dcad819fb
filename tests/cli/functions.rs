//! A user's own cost function, with real evaluators.

use serde_json::json;

use crate::support::*;

const METHODS: [&str; 5] = ["search", "ga", "sa", "ga-sa", "abc"];
const ORDER: &str = r#"{"variables": {"order": {"permutation": 12}}}"#;
const MISPLACED: &str = "sum(abs(place - element) for place, element in enumerate(order))";

/// A Python evaluator. `body` may use the variables, `count` of the candidates so far, and `MODE`, its first argument.
fn evaluator(declaration: &str, body: &str) -> String {
    format!(
        "import json, math, os, random, sys, time\nMODE, count = (sys.argv + [''])[1], 0\nprint('{declaration}', flush=True)\n\
         def cost():\n    {body}\nfor line in sys.stdin:\n    batch, answers = json.loads(line), []\n    for candidate in batch:\n        \
         count += 1\n        globals().update(candidate)\n        answers.append(cost())\n    print(json.dumps(answers), flush=True)\n"
    )
}

fn function(declaration: &str, body: &str) -> Folder {
    let folder = Folder::new();
    folder.write("f.py", evaluator(declaration, body));
    folder.write("f.toml", "model = 'function'\nevaluator = ['python3', 'f.py']");
    folder
}

fn experiment(limits: &str, set: &str, methods: &[&str]) -> String {
    let solvers = String::from_iter(methods.iter().map(|method| format!("[[solvers]]\nmethod = '{method}'\n")));
    format!("model = 'function'\nlimits = {{ {limits} }}\n[[instances]]\n{set}\n{solvers}")
}

#[test]
fn every_method_maximises_a_mixture_of_variables_under_a_constraint() {
    let declaration = r#"{"maximize": true, "variables": {"order": {"permutation": 5}, "open": {"bits": 6, "choose": 2}, "on": {"bits": 4}, "kind": {"choices": 3, "count": 2}, "size": {"min": -5, "max": 40, "count": 2, "integer": true}, "rate": {"min": 0, "max": 1}}}"#;
    let body = format!(
        "assert sorted(order) == [0, 1, 2, 3, 4] and sum(open) == 2 and 0 <= rate <= 1 and all(type(own) is int for own in size)\n    \
         gain = 100 - {MISPLACED} + 3 * open[1] + 2 * open[4] + sum(on) + kind.count(2) + 2 * size[0] + size[1] - 10 * (rate - 0.3) ** 2\n    \
         return None if on[0] and on[1] else {{'cost': gain, 'violation': sum(size) - 20}}"
    );
    let folder = function(declaration, &body);
    for method in METHODS {
        let found =
            folder.hublab(&format!("solve f.toml --method {method} --param evaluations=20000 --json")).exits(0).json();
        // 100 + 5 + 3 + 2 + 2 × 25 − 5
        let least = if method == "search" { 155.0 - 1e-6 } else { 145.0 };
        assert!((least..=155.0).contains(&found["objective"].as_f64().unwrap()), "{method}: {}", found["solution"]);
        assert_eq!(found["evaluations"], 20000);
        folder.write("found.json", found.to_string()).hublab("check f.toml found.json").exits(0).says("valid");
    }
}

#[test]
fn search_solves_an_ill_conditioned_valley() {
    let body = "return sum(1e3 ** (k / 3) * (sum(x[: k + 1]) - 1) ** 2 for k in range(8))";
    let folder = function(r#"{"variables": {"x": {"min": -5, "max": 5, "count": 8}}}"#, body);
    let found = folder.hublab("solve f.toml --param evaluations=20000 --json").json();
    assert!(found["objective"].as_f64().unwrap() < 1e-12, "{}", found["objective"]);
}

#[test]
fn no_candidate_is_asked_twice_or_beyond_the_budget_and_a_seed_repeats_its_run() {
    let log = "print(len(batch), order, file=sys.stderr)";
    let folder = function(
        ORDER,
        &format!("{log}\n    return sum(random.Random(100 * p + e).random() for p, e in enumerate(order))"),
    );
    for method in METHODS {
        let run = || folder.hublab(&format!("solve f.toml --method {method} --param evaluations=300 --json")).exits(0);
        let (first, again) = (run(), run());
        assert_eq!(first.stderr, again.stderr);
        let mut asked = Vec::from_iter(first.stderr.lines().map(|line| line.split_once(' ').unwrap()));
        // The last is the check.
        asked.pop();
        let distinct = std::collections::HashSet::<&str>::from_iter(asked.iter().map(|own| own.1));
        assert!(distinct.len() == asked.len() && (250..=300).contains(&asked.len()), "{method}: {}", asked.len());
        let alone = asked.iter().filter(|own| own.0 == "1").count();
        assert!(method.ends_with("sa") || 4 * alone < asked.len(), "{method}: {alone}");
    }
}

#[test]
fn a_tiny_space_ends_its_budget() {
    for declaration in [
        r#"{"bits": 2}"#,
        r#"{"permutation": 1}"#,
        r#"{"bits": 3, "choose": 0}"#,
        r#"{"min": 0, "max": 0, "count": 2}"#,
    ] {
        let folder = function(&format!(r#"{{"variables": {{"x": {declaration}}}}}"#), "return sum(x)");
        for method in METHODS {
            let found = folder.hublab(&format!("solve f.toml --method {method} --param evaluations=500 --json")).json();
            assert_eq!(found["objective"], 0.0, "{declaration} {method}");
        }
    }
}

#[test]
fn a_faulty_evaluator_costs_one_row_with_its_last_words() {
    let faults = [
        ("crash", "1 / 0", "failed", "ZeroDivisionError"),
        ("hang", "time.sleep(600)", "failed", "gave no answer"),
        ("rubbish", "print('hello')", "failed", "printed `hello`"),
        ("few", "answers.clear(); batch.clear(); print('[]')", "failed", "gave 0 answers"),
        ("text", "return 'cheap'", "failed", "answered `\"cheap\"`"),
        ("noise", "return -count", "invalid", "not deterministic"),
        ("none", "return math.inf", "feasible", ""),
    ];
    let branches = faults.map(|(mode, action, ..)| {
        format!("if MODE == '{mode}' and count == 30: print('farewell', file=sys.stderr, flush=True); {action}\n    ")
    });
    let set =
        format!("evaluator = ['python3', 'f.py', '{{mode}}']\ngrid = {{ mode = {:?} }}", faults.map(|fault| fault.0));
    let folder = Folder::with(&experiment("evaluations = 100", &(set + "\nparams = { patience = 5 }"), &["ga"]));
    let rows = folder.write("f.py", evaluator(ORDER, &format!("{}return {MISPLACED}", branches.concat()))).run(1);
    for (row, (mode, _, status, words)) in rows.iter().zip(faults) {
        assert!(row["status"] == status && row["message"].contains(words), "{row:?}");
        assert!(status != "failed" || mode == "crash" || row["message"].ends_with("farewell"), "{row:?}");
    }
}

#[test]
fn a_hang_ends_soon_after_the_time_limit() {
    let folder = function(ORDER, &format!("count == 30 and time.sleep(600)\n    return {MISPLACED}"));
    folder.hublab("solve f.toml --time 0.5").exits(1).says("gave no answer");
}

#[test]
fn a_wrong_declaration_or_solution_is_refused_with_its_cause() {
    for (declaration, words) in [
        ("loading", "must declare its variables"),
        (r#"{"variables": {"x": {"bits": 3, "choose": 4}}}"#, "`choose` must be a whole number from 0 to 3"),
        (r#"{"variables": {"x": {"min": 2, "max": 1}}}"#, "`max` must be a number from 2"),
        (r#"{"variables": {"x": {"perm": 3}}}"#, "write it like"),
        (r#"{"variables": {"x": {"bits": 1e12}}}"#, "from 1 to 100000"),
        (r#"{"variables": {"x": {"bits": 3}}, "maximise": true}"#, "may only add"),
    ] {
        function(declaration, "return 0").hublab("solve f.toml").exits(1).says(words);
    }
    let folder =
        function(r#"{"variables": {"order": {"permutation": 3}}}"#, "return {'cost': 5, 'violation': order[0]}");
    for (solution, words) in [
        (json!({ "order": [0, 1, 1] }), "holds 1 twice"),
        (json!({ "order": [1, 2, 3] }), "cannot hold 3"),
        (json!({ "order": [0, 1] }), "a list of 3 numbers"),
        (json!({ "order": [2, 1, 0] }), "a violation of 2"),
    ] {
        folder.write("s.json", solution.to_string()).hublab("check f.toml s.json").exits(1).says(words);
    }
}

#[test]
fn the_cache_covers_the_evaluators_code_its_imports_and_its_data() {
    let set = "files = 'data/*.txt'\nevaluator = ['python3', 'f.py', '{instance}']";
    let folder = Folder::with(&experiment("evaluations = 5", set, &["abc"]));
    folder.write("data/a.txt", "1").write("data/b.txt", "2").write("helper.py", "MORE = 10");
    folder.write("f.py", evaluator(ORDER, "import helper\n    return int(open(MODE).read()) + helper.MORE + 100"));
    let objectives = || column(&folder.run(0), "objective").join(" ");
    assert_eq!(objectives(), "111 112");
    folder.hublab("run e.toml").exits(0).says("2 cached");
    folder.write("data/b.txt", "3").hublab("plan e.toml").says("the instance's data changed");
    assert_eq!(objectives(), "111 113");
    folder.write("helper.py", "MORE = 20 ");
    assert_eq!(objectives(), "121 123");
    folder.edit("f.py", "+ 100", "+ 200");
    assert_eq!(objectives(), "221 223");
}

#[test]
fn jobs_share_no_scratch_file_and_a_result_folder_starts_no_evaluator() {
    let set = "evaluator = ['python3', 'f.py']";
    let folder = Folder::with(&format!("seeds = 4\n{}", experiment("evaluations = 40", set, &["sa"])));
    let started = folder.path("../started").with_extension(std::process::id().to_string());
    let body = format!(
        "open({started:?}, 'w'); open('in.txt', 'w').write(str(order)); time.sleep(0.002)\n    \
         assert open('in.txt').read() == str(order)\n    return {MISPLACED}"
    );
    folder.write("f.py", evaluator(ORDER, &body)).hublab("run e.toml --jobs 4").exits(0);
    std::fs::remove_file(&started).unwrap();
    folder.hublab("verify results/e --rerun").exits(0).says("never started");
    folder.hublab("report results/e").exits(0);
    assert!(!started.exists());
}

#[test]
fn tuning_follows_the_declared_sense_and_an_outside_solver_is_checked() {
    let solvers = "[[solvers]]\nmethod = 'ga'\ntune = 20\nconfirm = 0\n[[solvers]]\nname = 'own'\n\
                   command = ['echo', '{\"objective\": {claim}, \"solution\": {\"x\": [1, 1, 0]}}']\ngrid = { claim = [2, 3] }";
    let folder = Folder::with(&(experiment("evaluations = 50", "evaluator = ['python3', 'f.py']", &[]) + solvers));
    let rows = folder
        .write("f.py", evaluator(r#"{"variables": {"x": {"bits": 3}}, "maximize": true}"#, "return sum(x)"))
        .run(1);
    let own = Vec::from_iter(rows.iter().filter(|row| row["solver"] == "own"));
    assert_eq!([&own[0]["checked"], &own[0]["reference"], &own[1]["status"]], ["checked", "3", "invalid"]);
}

#[test]
fn a_set_that_misplaces_its_evaluator_is_refused() {
    for (text, words) in [
        (experiment("", "files = 'f.py'", &["ga"]), "need each other"),
        (experiment("", "files = 'f.py'\nevaluator = ['python3', 'f.py']", &["ga"]), "add `{instance}`"),
        (experiment("", "evaluator = ['python3', 'f.py', '{size}']", &["ga"]), "unknown placeholder"),
        (experiment("", "evaluator = ['python3', 'g.py']", &["ga"]), "`g.py` was not found"),
        (experiment("", "evaluator = ['python3', 'f.py']", &["benders"]), "needs a decomposition"),
    ] {
        function(ORDER, "return 0").write("e.toml", text).hublab("run e.toml").exits(2).says(words);
    }
}

#[test]
fn the_shipped_example_runs() {
    let folder = Folder::new();
    folder.run_shipped("own-function");
    assert_eq!(folder.csv("results/all/tables/methods.csv").len(), 2);
}
