//! What the project ships stays true.

use crate::support::*;

fn assert_runs(collection: &str) -> Folder {
    let folder = Folder::new();
    folder.run_shipped(collection);
    folder
}

fn assert_reproduces(paper: &str) {
    let folder = assert_runs(paper);
    for printed in
        glob::glob(&project(&format!("experiments/{paper}/printed/{paper}-*.csv"))).unwrap().map(Result::unwrap)
    {
        let pattern = folder.path(&format!("results/all/*/tables/{}", printed.file_name().unwrap().to_str().unwrap()));
        let ours =
            folder.csv(glob::glob(pattern.to_str().unwrap()).unwrap().next().unwrap().unwrap().to_str().unwrap());
        let beside = ours.iter().filter(|row| {
            !row.values().any(|cell| cell.starts_with("mean"))
                && row.iter().any(|(name, cell)| name.starts_with("printed_") && !cell.is_empty())
        });
        assert_eq!(beside.count(), folder.csv(printed.to_str().unwrap()).len(), "{printed:?}");
    }
    assert!(folder.read("results/README.md").contains("|The paper says |We find |Verdict|"));
    assert!(folder.read(&format!("results/pages/all-{paper}/README.md")).contains("Printed |"));
}

#[test]
fn green_hubs_experiments_run() {
    assert_reproduces("green-hub");
}

#[test]
fn risk_hubs_experiments_run() {
    assert_reproduces("risk-hub");
}

#[test]
fn multimodal_hubs_experiments_run() {
    assert_reproduces("multimodal-hub");
}

#[test]
fn hub_routings_experiments_run() {
    assert_reproduces("hub-routing");
}

#[test]
fn two_echelons_experiments_run() {
    assert_reproduces("two-echelon");
}

#[test]
fn the_quick_comparison_runs() {
    let folder = Folder::new();
    folder.hublab("init comparison").exits(0);
    folder.hublab("run experiments/comparison/comparison.toml --profile tiny").exits(0).says("all-methods");
}

#[test]
fn the_published_front_page_is_short_and_the_papers_charts_and_claims_are_worded() {
    let page = std::fs::read_to_string(project("results/published/README.md")).unwrap();
    assert!(page.split_whitespace().count() < 1000);
    assert!(page.find("164,774.532").unwrap() < page.find("## Benders, GA or ABC?").unwrap());
    for file in glob::glob(&project("experiments/*/paper.inc")).unwrap().map(Result::unwrap) {
        for file in glob::glob(file.with_file_name("*.toml").to_str().unwrap()).unwrap().map(Result::unwrap) {
            let text = std::fs::read_to_string(&file).unwrap();
            let has = |section: &str, key| text.split("\n\n").all(|own| !own.contains(section) || own.contains(key));
            assert!(has("[[charts]]", "\ntitle = ") && has("[[claims]]", "\nevidence = "), "{file:?}");
        }
    }
}

#[test]
fn the_examples_run_and_the_python_heuristic_is_checked() {
    let rows = assert_runs("examples").csv("results/all/python-heuristic/runs.csv");
    assert!(rows.iter().any(|row| row["method"] == "command" && row["checked"] == "checked"));
}

#[test]
fn the_reference_page_and_the_schema_are_current() {
    for (command, file) in [("list all --markdown", "docs/reference.md"), ("schema", "docs/experiment.schema.json")] {
        assert!(
            Folder::new().hublab(command).exits(0).stdout == std::fs::read_to_string(project(file)).unwrap(),
            "{file} is stale; run `make docs`"
        );
    }
    Folder::new().hublab("completions bash").exits(0).says("--executor");
}

#[test]
fn every_shipped_file_is_embedded_and_a_program_on_the_library_has_them_too() {
    let (list, root) = (include_str!("../../src/shipped.rs"), project(""));
    for ending in ["toml", "inc", "csv", "py", "txt", "mps"] {
        for folder in ["experiments", "instances"] {
            let files = glob::glob(&format!("{root}{folder}/**/*.{ending}")).unwrap().map(Result::unwrap);
            for file in files.map(|file| file.strip_prefix(&root).unwrap().display().to_string()) {
                assert!(
                    file.contains("/results/")
                        || file.contains("/.hublab-cache/")
                        || list.contains(&format!("{file:?}")),
                    "add {file} to src/shipped.rs"
                );
            }
        }
    }
    let program = std::path::Path::new(env!("CARGO_BIN_EXE_hublab")).with_file_name("examples/threshold_accepting");
    Folder::new().execute(program, "init risk-hub").exits(0).says("risk-hub-sizes.toml");
}
