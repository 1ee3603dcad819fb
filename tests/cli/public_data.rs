//! The public benchmark files under `HUBLAB_DATA`.

use std::io::{Cursor, Write};
use std::path::PathBuf;

use crate::support::*;

fn data(path: &str) -> PathBuf {
    std::path::absolute(std::env::var_os("HUBLAB_DATA").expect("HUBLAB_DATA is set")).unwrap().join(path)
}

fn files(pattern: &str) -> Vec<String> {
    let found: Vec<String> =
        glob::glob(data(pattern).to_str().unwrap()).unwrap().map(|path| path.unwrap().display().to_string()).collect();
    assert!(!found.is_empty(), "{pattern}");
    found
}

/// Every run must be within `tolerance` of its published value.
fn assert_published(model: &str, instances: &str, solver: &str, count: usize, tolerance: f64) {
    let table = "[[tables]]\nname = 't'\nrows = 'key'\nvalues = ['objective - supplied as excess', 'instance_label']";
    let folder = Folder::with(&format!(
        "model = '{model}'\n[[instances]]\ncases = 'published'\n{instances}\n[[solvers]]\n{solver}\n{table}"
    ));
    assert_eq!(folder.run(0).len(), count);
    for row in folder.csv("results/e/tables/t.csv") {
        assert!(number(&row, "excess").abs() <= tolerance, "{row:?}");
    }
}

#[test]
#[ignore = "needs HUBLAB_DATA"]
fn benders_agrees_with_the_published_hub_values_up_to_25_nodes() {
    for (model, counts) in [("green-hub", [140, 30]), ("risk-hub", [140, 27])] {
        assert_published(model, "dataset = 'cab'", "method = 'benders'", counts[0], 0.001);
        assert_published(model, "dataset = 'ap'\nfiles = ['10.3', '2?.3']", "method = 'benders'", counts[1], 0.08);
    }
}

#[test]
#[ignore = "needs HUBLAB_DATA"]
fn search_reaches_the_published_values_on_ap100_and_the_split_x_optima() {
    assert_published(
        "green-hub",
        "dataset = 'ap'\nfiles = '100.3'",
        "method = 'search'\nlimits = { iterations = 4000 }",
        10,
        0.08,
    );
    assert_published(
        "risk-hub",
        "dataset = 'ap'\nfiles = '100.3'",
        "method = 'search'\nlimits = { iterations = 600 }",
        11,
        0.08,
    );
    assert_published(
        "two-echelon",
        "dataset = 'barreto'\nwhere = 'split == \"X\"'",
        "method = 'search'\nlimits = { iterations = 200000 }",
        7,
        0.011,
    );
}

#[test]
#[ignore = "needs HUBLAB_DATA"]
fn every_public_file_is_read_and_the_damaged_one_says_so() {
    let folder = Folder::with(
        &["ap", "cab", "tr81", "prodhon", "prodhon-2e", "nguyen", "barreto", "sterle", "dethloff", "cvrplib"]
            .map(|set| format!("[[instances]]\ndataset = '{set}'\n"))
            .concat(),
    );
    folder
        .write("e.toml", folder.read("e.toml") + "[[solvers]]\nmethod = 'search'")
        .hublab("plan e.toml")
        .exits(0)
        .says("187 jobs");
    folder
        .hublab(&format!("convert '{}'", files("prodhon-2e/coord200-10-3b-2e.dat")[0]))
        .exits(2)
        .says("first-level route cost");
    for file in [files("cab/*"), files("layouts/*")].concat() {
        folder.hublab(&format!("solve '{file}' --param iterations=1")).exits(0);
    }
    for (solution, objective) in [("X-n101-k25", "27591"), ("E-n13-k4", "247")] {
        folder
            .hublab(&format!("check '{0}.vrp' '{0}.sol'", data("cvrplib").join(solution).display()))
            .exits(0)
            .says(objective);
    }
}

#[test]
#[ignore = "needs HUBLAB_DATA"]
fn an_ap_file_with_its_own_costs_has_the_published_optimum_for_any_number_of_hubs() {
    let file = data("layouts/ap-10lt.txt");
    let result = Folder::new().hublab(&format!("solve {file:?} --set dataset=ap --method benders --json")).json();
    assert!((result["objective"].as_f64().unwrap() - 250992.26).abs() < 0.01);
}

#[test]
#[ignore = "needs HUBLAB_DATA"]
fn the_turkish_workbook_is_the_same_as_xls_and_xlsx() {
    let convert = |file: &str| {
        Folder::new()
            .hublab(&format!(
                "convert '{}' --model multimodal-hub --set dataset=tr81 --set hubs=4",
                data(file).display()
            ))
            .exits(0)
    };
    let (xls, xlsx) = (
        convert("tr81/Turkish_network.xls").says("\"ANKARA\"").says("central = 6").says("[0, 3.655555555555555"),
        convert("layouts/turkey.xlsx"),
    );
    assert!(xls.stdout == xlsx.stdout);
}

#[test]
#[ignore = "needs HUBLAB_DATA"]
fn files_and_archives_are_fetched_and_verified() {
    let serve = |path: &str| {
        let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
        for file in files("ap/*") {
            archive
                .start_file(
                    format!("AP/{}", file.rsplit('/').next().unwrap()),
                    zip::write::SimpleFileOptions::default(),
                )
                .unwrap();
            archive.write_all(&std::fs::read(file).unwrap()).unwrap();
        }
        let body = if path.ends_with(".zip") {
            archive.finish().unwrap().into_inner()
        } else {
            std::fs::read(data(&path[1..])).unwrap()
        };
        (body.clone(), body.len())
    };
    let (folder, ended) = crate::downloads::fetch("ap tr81", serve);
    ended.exits(0).says("Tan and Kara");
    folder.hublab("data verify ap tr81").exits(0);
}

/// Runs a design of `levels`, named c1, c2, …, with a solver that is `script`.
fn design(array: &str, levels: &[usize], seeds: usize, script: &str) -> Folder {
    let factors: Vec<String> =
        levels.iter().zip(1..).map(|(&count, column)| format!("c{column} = {:?}", Vec::from_iter(1..=count))).collect();
    let arguments = format!(
        "'{}', '{{seed}}'",
        (1..=levels.len()).map(|column| format!("{{c{column}}}")).collect::<Vec<_>>().join(",")
    );
    Folder::with(&scripted(
        &format!("seeds = {seeds}"),
        script,
        &arguments,
        &format!("array = \"{array}\"\nconfirm = 0\ntaguchi = {{ {} }}", factors.join(", ")),
    ))
}

#[test]
#[ignore = "needs HUBLAB_DATA"]
fn the_orthogonal_arrays_are_nists() {
    for file in files("statistics/arrays/*.csv") {
        let (name, expected) = (
            file.rsplit('/').next().unwrap().replace(".csv", "").replace("_6level", "").replace('B', "'"),
            Folder::new().csv(&file),
        );
        let levels: Vec<usize> = (1..=expected[0].len())
            .map(|at| expected.iter().map(|row| number(row, &format!("c{at}")) as usize).max().unwrap())
            .collect();
        let rows = design(&name, &levels, 1, r#"echo '{"objective": 1}' "#).run(0);
        assert!(expected[0].keys().all(|key| column(&rows, key) == column(&expected, key)), "{file}");
    }
}

#[test]
#[ignore = "needs HUBLAB_DATA"]
fn quinlans_experiment_gives_his_published_ratios_and_two_effects_that_stand_out() {
    let folder = design("L16", &[2; 15], 4, r#"echo "{\"objective\": $(grep "^$1," q.csv | cut -d, -f$((15 + $2)))}""#);
    folder.write("q.csv", std::fs::read(data("statistics/quinlan_l16.csv")).unwrap()).run(0);
    let (ours, published) = (folder.csv("results/e/tables/mine-design.csv"), folder.csv("q.csv"));
    assert_eq!(ours.len(), 16);
    assert!(
        ours.iter()
            .zip(published)
            .all(|(ours, published)| (number(ours, "signal_to_noise") - number(&published, "sn_smaller_published"))
                .abs()
                < 0.006)
    );
    // The figures are from statsmodels and scipy. Pooling the seven smallest effects makes all the other eight significant.
    let (lenth, assert_figures) = (folder.table("mine-lenth"), crate::taguchi::assert_figures);
    assert_figures(&lenth[4], "effect p margin simultaneous_margin", &[7.1942177, 0.013975234, 4.9959483, 10.142494]);
    assert_figures(&lenth[6], "effect p", &[4.7480618, 0.058434923]);
    folder.run_with("pool = ['c2', 'c9', 'c10', 'c12', 'c13', 'c14', 'c15']").exits(0);
    let anova = folder.table("mine-anova");
    assert_figures(&anova[4], "sum_of_squares f p", &[207.02707, 117.57562, 1.2516442e-5]);
    assert_eq!(anova.iter().filter(|row| !row["p"].is_empty() && number(row, "p") < 0.05).count(), 8);
}

#[test]
#[ignore = "needs HUBLAB_DATA"]
fn the_kept_solutions_pass_the_checker_and_beat_the_published_values() {
    let folder = Folder::new();
    let rows = folder.csv(&project("results/best-known/values.csv"));
    assert!(!rows.is_empty());
    for row in rows {
        let (instance, solution) =
            (data(&row["instance"]), project(&format!("results/best-known/{}", row["solution"])));
        let checked = folder.hublab(&format!("check {instance:?} '{solution}' {} --json", row["arguments"])).json();
        let objective = checked["objective"].as_f64().unwrap();
        assert!((objective - number(&row, "objective")).abs() < 0.01, "{row:?}");
        assert!(objective < number(&row, "published") - 0.01, "{row:?}");
    }
}

#[test]
#[ignore = "needs HUBLAB_DATA"]
fn no_method_contradicts_an_optimum_of_miplib() {
    let methods =
        ["milp", "benders", "search", "ga"].map(|method| format!("[[solvers]]\nmethod = '{method}'\n")).concat();
    let rows = Folder::with(&format!(
        "model = 'mip'\nlimits = {{ time = 0.3 }}\n[[instances]]\ndataset = 'miplib3'\n{methods}"
    ))
    .run(0);
    let optima: Vec<Row> = Folder::new().csv(&project("src/formats/catalogue/references.csv"));
    assert_eq!(rows.len(), 4 * 18);
    for row in &rows {
        let optimum = number(optima.iter().find(|own| own["file"] == row["instance"]).unwrap(), "objective");
        let [objective, bound] =
            ["objective", "bound"].map(|name| row[name].parse().map(|own: f64| (own - optimum) / optimum.abs()));
        assert!(
            objective.unwrap_or(0.0) > -1e-5 && bound.unwrap_or(0.0) < 1e-5 && row["status"] != "infeasible",
            "{row:?}"
        );
    }
}
