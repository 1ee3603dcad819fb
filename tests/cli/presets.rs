//! Each preset against the real program.

use std::fmt::Write;

use crate::support::*;

/// Free MPS with short names, which CBC alone would take for fixed columns.
fn mps(head: &str, rows: &[(char, i64)], columns: &[(i64, Vec<i64>)], bound: &str) -> String {
    let mut text = format!("NAME m\n{head}ROWS\n N obj\n");
    rows.iter().enumerate().for_each(|(row, (sense, _))| writeln!(text, " {sense} r{row}").unwrap());
    text += "COLUMNS\n m 'MARKER' 'INTORG'\n";
    for (column, (cost, entries)) in columns.iter().enumerate() {
        writeln!(text, " x{column} obj {cost}").unwrap();
        entries.iter().enumerate().for_each(|(row, entry)| writeln!(text, " x{column} r{row} {entry}").unwrap());
    }
    text += " m 'MARKER' 'INTEND'\nRHS\n";
    rows.iter().enumerate().for_each(|(row, (_, side))| writeln!(text, " rhs r{row} {side}").unwrap());
    text += "BOUNDS\n";
    (0..columns.len()).for_each(|column| writeln!(text, " {bound} b x{column}").unwrap());
    text + "ENDATA\n"
}

fn assert_milp_preset(name: &str) {
    let folder = Folder::with(&format!(
        "model = 'external'\nlimits = {{ time = 3 }}\n[[instances]]\nfiles = 'in/*'\n[[solvers]]\npreset = '{name}'"
    ));
    let (max, items) =
        ("OBJSENSE\n    MAX\n", [(10, 5), (13, 6), (7, 4), (8, 3)].map(|(cost, size)| (cost, vec![size])));
    let size = |item: i64, row: i64| (item * item * 7919 + row * row * item * 104_729 + row * 31) % 997 + 1;
    let item = |item: i64| (Vec::from_iter((0..30).map(|row| size(item, row))), size(item, 99) / 2);
    let hard: Vec<_> =
        (0..250).map(item).map(|(sizes, extra)| (sizes.iter().sum::<i64>() / 30 + extra, sizes)).collect();
    folder
        .write("in/1.mps", mps("", &[('G', 10)], &items, "BV"))
        .write("in/2.mps", mps("", &[('G', 10)], &items, "BV").replace("RHS\n", "RHS\n rhs obj -100\n"))
        .write("in/3.mps", mps(max, &[('L', 10)], &items, "BV"))
        .write("in/4.lp", "Maximize\n obj: 10 a + 13 b\nSubject To\n r: 4 a + 4 b <= 10\nEnd\n")
        .write("in/5.mps", mps("", &[('G', 100)], &items, "BV"))
        .write("in/6.mps", mps("", &[('E', 1)], &[(1, vec![2]), (1, vec![4])], "BV"))
        .write("in/7.mps", mps(max, &[('G', 10)], &items, "PL"))
        .write("in/8.mps", mps(max, &[('L', 30_000); 30], &hard, "BV"));
    let rows = folder.run(0);
    // CBC and GLPK stop at the unbounded relaxation, and never look for an integer solution.
    let open = if ["cbc", "glpk"].contains(&name) { "unsolved" } else { "unbounded" };
    let proofs = ["optimal", "optimal", "optimal", "optimal", "infeasible", "infeasible", open];
    assert_eq!(column(&rows, "status"), [&proofs[..], &["feasible"]].concat());
    assert_eq!([&column(&rows, "objective")[..4], &column(&rows, "bound")[..4]], [["20", "120", "21", "32.5"]; 2]);
    assert_eq!(column(&rows, "solved").concat(), if open == "unsolved" { "11111100" } else { "11111110" });
    let stopped = &rows[7];
    assert!(number(stopped, "bound") > number(stopped, "objective") && stopped["stop"] == "time", "{stopped:?}");
    assert!(stopped["version"].split('.').all(|part| part.parse::<u32>().is_ok()), "{stopped:?}");
    let shown = folder.hublab(&format!("show results/e --key {}", stopped["key"])).json();
    let found: Vec<f64> =
        shown["trace"].as_array().unwrap().iter().filter_map(|point| point["objective"].as_f64()).collect();
    assert!(found.len() > 1 && found.is_sorted() && found[0] >= 0.0, "{found:?}");

    // As our own model, with the solutions checked.
    let checked = folder.read("e.toml").replace("'external'", "'mip'").replace("in/*", "in/[1-7]*");
    let own = folder.write("own.toml", checked).hublab("run own.toml").exits(0);
    assert!(!own.stdout.contains("unchecked"));
    assert_eq!(column(&folder.csv("results/own/runs.csv"), "objective"), column(&rows, "objective")[..7]);

    let odd = Folder::with(&folder.read("e.toml"));
    odd.write("in/1.lp", "Minimize\n obj: - x + 100\nSubject To\n r: 2 x <= 11\nGeneral\n x\nEnd\n");
    odd.write("in/2.mps", mps("", &[('L', 11)], &[(-1, vec![2])], "LO").replace("LO b x0", "LO b x0 0"));
    assert_eq!(column(&odd.run(0), "objective"), ["95", "-5"]);

    let long = "x".repeat(161);
    let awkward = [
        ("min\n 2 a + 3 b\nst\n a + b >= 250000001\n 2 a - 3 b <= 1002\ngeneral\n a b".into(), "599999802"),
        ("max\n 3 a + 2 b\nst\n a + b <= 6\nbounds\n a <= 4.5\n b <= 5\ngeneral\n a b".into(), "16"),
        (
            format!("min\n - 3 {long} - 2 name\nst\n {long} + name <= 6\nbounds\n {long} <= 4\ngeneral\n {long} name"),
            "-16",
        ),
        ("min\n 4 a + 5 b\nst\n 2 a + b >= 9\nbounds\n 3 <= a <= 10\ngeneral\n a\nsemi-continuous\n a".into(), "20"),
        ("min\n - y\nst\n 2 a - 2 b = 1\n y - a >= 0\nbounds\n a <= 10\n b <= 10\ngeneral\n a b".into(), ""),
    ];
    let odd = Folder::with(&folder.read("e.toml").replace("'external'", "'mip'"));
    awkward
        .iter()
        .enumerate()
        .for_each(|(at, (text, _))| _ = odd.write(&format!("in/{at}.lp"), format!("{text}\nend\n")));
    let rows = odd.run(0);
    assert_eq!(column(&rows, "objective"), awkward.each_ref().map(|own| own.1));
    assert!(["infeasible", "unsolved"].contains(&rows[4]["status"].as_str()));

    let ours = format!("[[instances]]\nfiles = '{}'\n", project("tests/cases/*-[18].toml"));
    let rows = Folder::with(&format!("{ours}[[solvers]]\nmethod = 'benders'\n[[solvers]]\npreset = '{name}'")).run(0);
    for pair in rows.chunks(2) {
        assert_eq!(["status", "checked"].map(|name| &pair[0][name]), ["status", "checked"].map(|name| &pair[1][name]));
        assert!(pair[1]["gap_percent"].parse().map_or(pair[1]["status"] == "infeasible", |gap: f64| gap < 1e-4));
    }
}

#[test]
#[ignore = "needs the solvers"]
fn cbc() {
    assert_milp_preset("cbc");
}

#[test]
#[ignore = "needs the solvers"]
fn glpk() {
    assert_milp_preset("glpk");
}

#[test]
#[ignore = "needs the solvers"]
fn highs() {
    assert_milp_preset("highs");
}

#[test]
#[ignore = "needs the solvers"]
fn scip() {
    assert_milp_preset("scip");
}

/// More pigeons than holes, which takes every resolution proof exponential time.
fn pigeons(holes: usize) -> String {
    let at = |pigeon: usize, hole: usize| pigeon * holes + hole + 1;
    let mut clauses: Vec<String> =
        (0..=holes).map(|pigeon| (0..holes).map(|hole| format!("{} ", at(pigeon, hole))).collect()).collect();
    for (hole, one, other) in
        (0..holes).flat_map(|hole| (0..=holes).flat_map(move |one| (0..one).map(move |other| (hole, one, other))))
    {
        clauses.push(format!("-{} -{} ", at(one, hole), at(other, hole)));
    }
    format!("p cnf {} {}\n{}0\n", at(holes, holes - 1), clauses.len(), clauses.join("0\n"))
}

#[test]
#[ignore = "needs the solvers"]
fn minisat_and_cadical() {
    let solvers = "[[solvers]]\npreset = 'minisat'\n[[solvers]]\npreset = 'cadical'";
    let folder = Folder::with(&format!(
        "model = 'external'\nlimits = {{ time = 1 }}\nchecker = ['grep', '-q', '-e', '-1 2 0', '{{solution}}']\n\
         [[instances]]\nfiles = '*.cnf'\n{solvers}"
    ));
    folder.write("1.cnf", "p cnf 2 2\n1 2 0\n-1 0\n").write("2.cnf", pigeons(3)).write("3.cnf", pigeons(14));
    let rows = folder.write("4.cnf", "p cnf 2 4\n1 2 0\n-1 2 0\n1 -2 0\n").run(1);
    assert_eq!(
        column(&rows, "status"),
        ["feasible", "infeasible", "unsolved", "failed"].map(|status| [status; 2]).concat()
    );
    assert_eq!(column(&rows, "checked")[..2], ["checked"; 2]);
    assert_eq!(column(&folder.table("summary"), "solved"), ["2"; 3]);
    assert!(rows.iter().all(|row| row["version"].contains(|letter: char| letter.is_ascii_digit())));
    folder.write("e.toml", format!("{SMALL}{solvers}")).hublab("run e.toml").exits(2).says("reads CNF files");
}

#[test]
#[ignore = "needs the solvers"]
fn a_preset_can_be_printed_changed_and_swept_and_gets_the_seed_and_the_threads() {
    let folder = Folder::new();
    folder.hublab("init solvers").exits(0);
    let top = "model = 'external'\nseeds = [7]\n[[instances]]\nfiles = 'experiments/solvers/models/knapsack-30.mps'\n";
    let printed = folder.hublab("list cbc").exits(0).stdout.replace("\"{options}\"", "\"-cuts\", \"{cuts}\"");
    let others = "[[solvers]]\npreset = 'highs'\noptions = ['presolve={mode}']\ngrid = { mode = ['off', 'nonsense'] }\n\
                  [[solvers]]\npreset = 'scip'\noptions = ['misc/usesymmetry=0']\nparams = { threads = 2 }";
    let rows =
        folder.write("e.toml", format!("{top}{printed}grid = {{ cuts = ['off'], threads = [2] }}\n{others}")).run(1);
    assert_eq!(column(&rows, "objective"), ["7222", "7222", "", "7222"]);
    let wrong = Folder::with(&format!(
        "{}[[solvers]]\npreset = 'cbc'\noptions = ['-cutz', 'off']",
        top.replace("experiments", &project("experiments"))
    ));
    assert!(wrong.run(1)[0]["message"].contains("No match for cutz"));
    assert!(!wrong.hublab(&format!("show results/e --key {}", wrong.run(1)[0]["key"])).stdout.contains("-threads"));
    let log = folder.hublab(&format!("show results/e --key {}", rows[0]["key"])).json()["log"].to_string();
    assert!(["-threads 2", "-randomCbcSeed 7", "-cuts off"].iter().all(|words| log.contains(words)), "{log}");
}

#[test]
#[ignore = "needs the solvers"]
fn the_shipped_example_runs() {
    let folder = Folder::new();
    folder.hublab("init solvers").exits(0);
    folder.hublab("run experiments/solvers/milp-solvers.toml --where \"instance == 'knapsack-30.mps'\"").exits(0);
    assert_eq!(column(&folder.csv("results/milp-solvers/tables/summary.csv"), "solved"), ["1"; 4]);
}

#[test]
#[ignore = "needs the solvers"]
fn a_preset_knows_its_ranges_and_no_setting_changes_an_answer() {
    let items = [(10, 5), (13, 6), (7, 4), (8, 3)].map(|(cost, size)| (cost, vec![size]));
    for name in ["cbc", "highs", "scip", "minisat", "cadical"] {
        let is_sat = ["minisat", "cadical"].contains(&name);
        let (file, text) = if is_sat { ("a.cnf", pigeons(4)) } else { ("a.mps", mps("", &[('G', 10)], &items, "BV")) };
        // The defaults and eleven draws, none of which the solver may refuse.
        let folder = Folder::with(&format!(
            "model = 'external'\n[[instances]]\nfiles = '{file}'\n[[solvers]]\npreset = '{name}'\ntune = 12\nconfirm = 1"
        ));
        folder.write(file, text).hublab("run e.toml").exits(0).says("the best setting is");
        let rows = folder.csv("results/e/runs.csv");
        let answer = if is_sat { ["infeasible", ""] } else { ["optimal", "20"] };
        let is_right = |row: &&Row| [&row["status"], &row["objective"]] == answer;
        assert!(rows.iter().all(|row| is_right(&row) || row["message"].contains("lost to a rival")), "{rows:?}");
        assert!(rows.iter().filter(is_right).count() >= 3);
        assert!(folder.read(&format!("results/e/tables/{name}-settings.md")).contains("cpu"), "{name}");
        folder.hublab(&format!("list {name}-ranges")).exits(0).says("[options]");
    }
}

#[test]
fn a_presets_options_reach_its_command_unless_they_are_at_their_defaults() {
    let top =
        "model = 'external'\n[[instances]]\nfiles = 'a.cnf'\n[[solvers]]\npreset = 'minisat'\nprogram = './fake'\n";
    let folder = Folder::new();
    folder.write("a.cnf", pigeons(2)).script("fake", "echo \"$@\"; exit 20");
    let arguments = |rest: &str| {
        let rows = folder.write("e.toml", format!("{top}{rest}")).run(0);
        let log = |row: &Row| folder.hublab(&format!("show results/e --key {}", row["key"])).json()["log"].to_string();
        Vec::from_iter(rows.iter().map(log))
    };
    let given = &arguments("options = ['-verb=0']\nparams = { luby = false, rinc = 2, rfirst = 50, asymm = true }")[0];
    assert!(given.contains(".5 -verb=0 -no-luby -rfirst=50 -asymm ") && !given.contains("rinc"), "{given}");

    // What `params` or `options` fix is not tuned, and neither is what then has no effect.
    let tuned = arguments("options = ['-rinc=3']\nparams = { pre = false }\ntune = 12\nconfirm = 0");
    let is_kept = |log: &String| log.matches("-rinc").count() == 1 && log.contains("-no-pre") && !log.contains("elim");
    assert!(tuned.iter().filter(|log| log.contains("-rnd-seed")).all(is_kept), "{tuned:?}");
    assert!(tuned.iter().any(|log| log.contains("-var-decay=0.")), "{tuned:?}");
    folder
        .write("e.toml", format!("{top}params = {{ lubby = false }}"))
        .hublab("run e.toml")
        .exits(2)
        .says("never reaches");
}
