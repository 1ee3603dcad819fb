//! Files as PuLP, Pyomo and the solvers really write them.

use crate::support::*;

/// The optimum is 41.5: on = 1, count = 3, shift = −2 and flow = 4.5, plus 10.
const PULP: &str = r#"
import pulp
m = pulp.LpProblem("my model", pulp.LpMaximize)
on = pulp.LpVariable.dicts("on", [(1, "a b")], cat="Binary")[1, "a b"]
count, shift, flow = pulp.LpVariable("count", 0, cat="Integer"), pulp.LpVariable("shift"), pulp.LpVariable("flow", 0, 9)
m += 5 * count + 3 * flow - 2 * shift - on + 10 * pulp.LpVariable("one", 1, 1)
m += 2 * count <= 7, "whole"
m += flow <= 4.5 * on
m += shift == 1 - count
m.writeMPS("pulp.mps"); m.writeLP("pulp.lp"); m.writeMPS("pulp-sense.mps", with_objsense=True)
"#;

const PYOMO: &str = r#"
from pyomo.environ import *
m = ConcreteModel()
m.on, m.number = Var([(1, "a b")], within=Binary), Var(within=NonNegativeIntegers)
m.shift, m.flow = Var(), Var(bounds=(0, 9))
m.gain = Objective(expr=5 * m.number + 3 * m.flow - 2 * m.shift - m.on[1, "a b"] + 10, sense=maximize)
m.whole, m.link = Constraint(expr=(1, 2 * m.number, 7)), Constraint(expr=m.flow <= 4.5 * m.on[1, "a b"])
m.same = Constraint(expr=m.shift == 1 - m.number)
for name in ["pyomo.mps", "pyomo.lp"]:
    m.write(name); m.write("named-" + name, io_options={"symbolic_solver_labels": True})
"#;

#[test]
#[ignore = "needs `make python`"]
fn both_libraries_files_give_the_same_optimum() {
    let folder = Folder::with("[[instances]]\nfiles = ['*.mps', '*.lp']\n[[solvers]]\nmethod = 'benders'");
    for script in [PULP, PYOMO] {
        folder.write("write.py", script).execute("python3", "write.py").exits(0);
    }
    let rows = folder.run(0);
    assert_eq!([column(&rows, "objective"), column(&rows, "status")], [["41.5"; 7], ["optimal"; 7]]);
}

#[test]
#[ignore = "needs cbc, glpsol and `make python`"]
fn seeded_models_of_five_writers_are_read_as_highs_and_scip_read_them_or_else_as_they_were_meant() {
    let words = format!("'{}' '{}' 25", project("tests/support/readers.py"), env!("CARGO_BIN_EXE_hublab"));
    Folder::new().execute("python3", &words).exits(0).says("275 files");
}

#[test]
#[ignore = "needs `make python`"]
fn the_shipped_example_runs() {
    let folder = Folder::new();
    folder.run_shipped("own-model");
    let rows = folder.csv("results/all/runs.csv");
    assert!(rows.iter().all(|row| row["reference_kind"] == "proved" && row["checked"] == "checked"));
}

#[test]
#[ignore = "needs cbc, glpsol and `make python`"]
fn every_preset_solves_the_portable_copy_and_its_solution_has_the_users_names() {
    let long = "x".repeat(170);
    let model = format!(
        "Maximize\n 3 name + {long} - 4 batch - 5 bound + 100\nSubject To\n need: 2 batch + bound >= 9\nBounds\n name <= 4.5\n \
         {long} <= 2\n 3 <= batch <= 10\nGeneral\n name batch\nSemi-continuous\n batch\nEnd\n"
    );
    let presets = ["cbc", "highs", "scip", "glpk"].map(|name| format!("[[solvers]]\npreset = '{name}'\n"));
    let folder = Folder::with(&format!("model = 'mip'\n[[instances]]\nfiles = 'm.lp'\n{}", presets.concat()));
    let rows = folder.write("m.lp", model).run(0);
    assert_eq!(
        ["status", "objective", "checked"].map(|name| column(&rows, name)),
        [["optimal"; 4], ["94"; 4], ["checked"; 4]]
    );

    // GLPK numbers its columns.
    let check = format!("grep -qw name $1 && grep -qw {long} $1 && ! grep -q switch $1 && echo 94");
    let top = "model = 'external'\nchecker = ['./check', '{solution}']\n[[instances]]\nfiles = 'm.lp'\n";
    let rows = folder.script("check", &check).write("e.toml", top.to_owned() + &presets[..3].concat()).run(0);
    assert_eq!(column(&rows, "checked"), ["checked"; 3]);
}
