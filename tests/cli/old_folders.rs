//! The result folders that earlier releases wrote, whose solvers' fingerprints are not this build's.

use crate::support::*;

const OLD_BUILD: &str = "hublab 0.1.0+22dce681";

fn unpacked(name: &str) -> Folder {
    let (folder, archive) = (Folder::new(), project(&format!("tests/releases/{name}.tar.gz")));
    folder.execute("tar", &format!("xzf '{archive}' --strip-components 1")).exits(0);
    folder
}

/// With `study.toml` and `results/`, and the rows that the release wrote.
pub fn released() -> (Folder, Vec<Row>) {
    let folder = unpacked("format-1");
    let rows = folder.csv("results/runs.csv");
    assert_eq!(rows.len(), 25);
    (folder, rows)
}

/// Every old cell is as it was, beside any new columns.
#[track_caller]
fn assert_keeps(new: &[Row], old: &[Row]) {
    let shared = |row: &Row| row.clone().into_iter().filter(|cell| old[0].contains_key(&cell.0)).collect::<Row>();
    assert_eq!(Vec::from_iter(new.iter().map(shared)), old);
}

#[test]
fn report_show_diff_and_index_see_every_run_as_it_was() {
    let (folder, rows) = released();
    folder.execute("cp", "-r results before").exits(0);
    folder.hublab("report results").exits(2).says("keeps no experiment");
    for row in &rows {
        let shown = folder.hublab(&format!("show results --key {}", row["key"])).json();
        assert!(shown["objective"] == number(row, "objective") && shown["build"] == row["build"]);
    }
    for command in ["report study.toml --out results", "report results"] {
        folder.hublab(command).exits(0).says("25 runs");
        assert_keeps(&folder.csv("results/runs.csv"), &rows);
        assert_eq!(folder.read("results/tables/best.csv"), folder.read("before/tables/best.csv"));
    }
    folder.hublab(&format!("show study.toml --out results --key {}", rows[0]["key"])).exits(0).says("hublab solve");
    folder.hublab("diff before results --check").exits(0).says("25 of 25 shared runs");
    folder.hublab("index before").exits(0);
    assert!(folder.read("before/pages/unnamed/README.md").contains("tables/best.csv"));
}

#[test]
fn merged_runs_stay_visible_even_without_the_old_plan() {
    let (folder, rows) = released();
    std::fs::remove_file(folder.path("results/store/last-plan.json")).unwrap();
    folder.hublab("merge results --into merged").exits(0).says("25 runs copied");
    folder.hublab("report study.toml --out merged").exits(0);
    assert_keeps(&folder.csv("merged/runs.csv"), &rows);
}

#[test]
fn run_says_why_it_repeats_and_deletes_nothing_and_keep_reuses() {
    let (folder, rows) = released();
    let records = folder.find("results/store/runs/*/*");
    folder.hublab("run study.toml --out results --keep").exits(0).says("25 cached, 0 to run");
    assert_keeps(&folder.csv("results/runs.csv"), &rows);
    folder
        .hublab("plan study.toml --out results")
        .says("25 runs are to be repeated, because the solvers' code has changed");

    let ended = folder.hublab("run study.toml --out results --where \"solver == 'benders'\"").exits(0);
    ended.says("5 runs are to be repeated").says("This mixes runs of 2 builds");
    assert!(folder.read("results/tables/best.md").contains("mixes runs of 2 builds"));
    folder.hublab("verify results").exits(0).says("30 solutions checked");

    folder.hublab("run study.toml --out results").exits(0).says("5 cached, 20 to run");
    let repeated = folder.csv("results/runs.csv");
    assert!(repeated.iter().all(|row| !row["build"].starts_with(OLD_BUILD)));
    assert!(!folder.read("results/tables/best.md").contains("mixes") && records.iter().all(|path| path.exists()));
    folder.hublab(&format!("show results --key {}", rows[0]["key"])).exits(0).says(OLD_BUILD);
}

#[test]
fn an_old_run_is_never_taken_for_one_with_other_data_or_settings() {
    let (folder, _) = released();
    folder.edit("study.toml", "[10, 20]", "[10, 30]").edit(
        "two-echelon-2.toml",
        "second_vehicle_cost = ",
        "second_vehicle_cost = 1",
    );
    folder.hublab("plan study.toml --out results --keep").says("25 jobs: 12 cached, 13 to run");
}

#[test]
fn an_edited_old_record_is_priced_again() {
    let (folder, _) = released();
    folder.edit("results/store/runs/*/*", r#""objective":15867.387207799458"#, r#""objective":15000"#);
    folder.hublab("verify results").exits(1).says("not the claimed 15000");
    folder.hublab("report study.toml --out results").exits(1).says("edited or damaged");
    assert!(!folder.read("results/runs.csv").contains(",15000,"));
}

#[test]
fn verify_checks_what_an_old_folder_allows_and_names_the_rest() {
    let (folder, _) = released();
    let ended = folder.hublab("verify results --rerun").exits(0).says("25 solutions checked, 150 cells recomputed");
    ended.says("does not keep its experiment").says("tables/best.csv").says(" 0 failed");
    std::fs::remove_dir_all(folder.path("results/store/data")).unwrap();
    folder.hublab("verify results").exits(0).says("does not hold the instance (25)").says("0 solutions checked");
    folder.edit("results/runs.csv", ",0.335858,", ",0.1,").hublab("verify results").exits(1).says("row 1, seconds");
}

#[test]
fn an_old_value_under_an_unknown_status_is_flagged() {
    let (folder, _) = released();
    let unknown = r#""checked":false,"message":"the solver's own status: error""#;
    folder.edit("results/store/runs/*/*", r#""checked":true,"message":null"#, unknown);
    folder.hublab("report study.toml --out results").says("unknown status `error`");
}

#[test]
fn a_folder_with_editions_a_tuning_and_an_outside_solver_opens_whole() {
    let folder = unpacked("format-1-editions");
    let (rows, tuned) = (folder.csv("results/runs.csv"), folder.read("results/tuned.toml"));
    folder.hublab("verify results --rerun").exits(0).says(" 0 failed");
    for command in ["report results", "report study.toml --out results", "report results"] {
        folder.hublab(command).exits(0);
        // Only the outside solver's key depends on a program of this machine.
        let kept = |rows: &[Row]| Vec::from_iter(rows.iter().filter(|row| row["solver"] != "guess").cloned());
        assert_keeps(&kept(&folder.csv("results/runs.csv")), &kept(&rows));
        assert_eq!(folder.read("results/tuned.toml"), tuned);
    }
    let folder = unpacked("format-1-editions");
    folder.hublab("merge results --into merged").exits(0);
    assert_keeps(&folder.csv("merged/runs.csv"), &rows);
    folder.edit("results/tables/best.csv", "bag.lp,", "bag.lp,1").hublab("verify results").exits(1).says("best.csv");
}

#[test]
fn what_an_old_folder_has_by_rules_since_corrected_is_not_checked_and_the_rest_is() {
    let folder = Folder::new();
    folder.execute("tar", &format!("xzf '{}'", project("tests/releases/earlier-rules.tar.gz"))).exits(0);
    for out in ["default", "own"] {
        folder.hublab(&format!("verify {out}")).exits(0).says("by a rule that has been corrected");
    }
    folder.execute("cp", "-r own again").exits(0);
    for _ in 0..2 {
        folder.hublab("report again").exits(1);
        assert_eq!(column(&folder.csv("again/tables/t.csv"), "version"), ["1", "2"]);
    }
    folder.edit("own/tables/t.csv", "1,15", "1,14").hublab("verify own").exits(1).says("t.csv, row 1, cost");
    folder.edit("default/tables/gaps.csv", ",10,", ",9,").hublab("verify default").exits(1).says("gaps.csv, row 1");
}
