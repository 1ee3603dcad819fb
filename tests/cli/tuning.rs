//! Taguchi designs, samples and races, on a solver whose best setting is known.

use crate::support::*;

/// The objective is lowest at a = 2, b = 3 and c = 1, and the seed adds a little noise.
const BOWL: &str = r#"echo "{\"objective\": $((1000 + 90 * ($1 - 2) * ($1 - 2) + 30 * (3 - $2) + 10 * $3 + $4 % 2))}""#;
const ARGUMENTS: &str = "'{a}', '{b}', '{c}', '{seed}'";
const LEVELS: &str = "{ a = [1, 2, 3], b = [1, 2, 3], c = [1, 2, 3] }";

#[test]
fn a_taguchi_design_predicts_confirms_and_passes_on_its_best_setting() {
    let user = |tuned: &str| {
        format!(
            "[[solvers]]\nname = 'user'\ncommand = ['sh', '-c', '''{BOWL}''', 'sh', {ARGUMENTS}]\ntuned = '{tuned}'"
        )
    };
    let folder = Folder::with(&scripted(
        "seeds = 2",
        BOWL,
        ARGUMENTS,
        &format!("taguchi = {LEVELS}\nparams = {{ a = 1 }}\nconfirm = 6\n{}", user("mine")),
    ));
    let rows = folder.run(0);
    let of = |solver: &str| rows.iter().filter(|row| row["solver"] == solver).cloned().collect::<Vec<_>>();
    assert_eq!(
        (of("mine").len(), column(&of("mine:tuned"), "seed"), column(&of("user"), "objective")),
        (18, vec!["3", "4", "5", "6", "7", "8"], vec!["1011", "1010"])
    );
    let chosen: Vec<Row> =
        folder.csv("results/e/tables/mine-response.csv").into_iter().filter(|row| row["chosen"] == "yes").collect();
    assert_eq!([column(&chosen, "level"), column(&chosen, "rank")], [["2", "3", "1"], ["1", "2", "3"]]);
    assert!(
        folder
            .read("results/e/tables/mine-confirmation.csv")
            .contains("6 wins, 0 ties, 0 losses; Wilcoxon p = 0.03125")
    );
    let shares: Vec<f64> =
        folder.csv("results/e/tables/mine-anova.csv").iter().map(|row| number(row, "contribution_percent")).collect();
    assert!((shares[..4].iter().sum::<f64>() - 100.0).abs() < 1e-6 && shares[0] > 60.0);

    folder
        .write("other.toml", format!("model = 'external'\n[[instances]]\n{}", user("e#mine")))
        .hublab("run other.toml")
        .exits(0);
    assert_eq!(column(&folder.csv("results/other/runs.csv"), "objective"), ["1011"]);
}

#[test]
fn a_race_finds_the_best_of_a_grid_in_far_fewer_runs() {
    let folder =
        Folder::with(&scripted("seeds = 20", BOWL, ARGUMENTS, &format!("grid = {LEVELS}\nrace = true\nconfirm = 0")));
    assert!(folder.run(0).len() < 27 * 20 / 3);
    assert_eq!(folder.read("results/e/tuned.toml"), "[\"mine\"]\n\"a\" = 2\n\"b\" = 3\n\"c\" = 1\n");
    folder.hublab("run e.toml").exits(0).says(" 0 to run");
}

#[test]
fn a_latin_hypercube_has_one_point_in_each_stratum() {
    let rest = "sample = { x = [0, 10], n = { min = 1, max = 10, integer = true } }\nsamples = 10\nconfirm = 0";
    let rows = Folder::with(&scripted("", r#"echo "{\"objective\": $1}""#, "'{x}', '{n}'", rest)).run(0);
    for (key, first) in [("x", 0), ("n", 1)] {
        let strata: std::collections::BTreeSet<u32> = rows.iter().map(|row| number(row, key) as u32).collect();
        assert!(strata.into_iter().eq(first..first + 10), "{key}");
    }
}

#[test]
fn a_design_on_an_instance_set_ranks_its_factors() {
    let folder = Folder::with(
        "model = 'green-hub'\n[[instances]]\ngenerator = 'plain'\nparams = { nodes = 10 }\ntaguchi = { discount = [0.2, 0.8], collection = [1, 5] }\n[[solvers]]\nmethod = 'benders'",
    );
    assert_eq!(folder.run(0).len(), 4);
    assert_eq!(column(&folder.csv("results/e/tables/plain-benders-response.csv"), "chosen"), ["yes", "", "yes", ""]);
}
