//! The benchmarks still run, with the real peers. Their figures are not tested.

use crate::support::*;

#[test]
#[ignore = "needs HUBLAB_DATA, minisat, irace and `make python`"]
fn the_benchmarks_run_and_the_peers_solutions_are_checked() {
    let mut folder = Folder::new();
    let binaries = std::path::Path::new(env!("CARGO_BIN_EXE_hublab")).parent().unwrap();
    folder.variables.push(("PATH".into(), format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap())));
    folder.variables.push(("PYTHONPATH".into(), concat!(env!("CARGO_MANIFEST_DIR"), "/python").into()));
    folder.run_shipped("benchmarks");
    let routes = folder.csv("results/all/against-pyvrp/runs.csv");
    assert!(routes.iter().any(|row| row["solver"] == "pyvrp" && row["checked"] == "checked"));

    folder.write(
        "e.toml",
        "model = 'green-hub'\n[[instances]]\ndataset = 'ap'\nfiles = '10.3'\nparams = { hubs = 3 }\n[[solvers]]\n\
         command = ['python3', 'experiments/benchmarks/peers/hub_milp.py', '{instance}', '600', '1', 'paths']",
    );
    let proof = &folder.run(0)[0];
    assert_eq!([&proof["status"], &proof["checked"]], ["optimal", "checked"]);
    assert!((number(proof, "objective") - 136_008.13).abs() < 0.01);
}

#[test]
#[ignore = "needs HUBLAB_DATA"]
fn the_full_comparison_is_a_valid_plan() {
    let folder = Folder::new();
    ["comparison", "benchmarks"].iter().for_each(|name| _ = folder.hublab(&format!("init {name}")).exits(0));
    folder.hublab("plan experiments/comparison/comparison-full.toml").exits(0).says("once `tuning-abc-milps` is tuned");
}
