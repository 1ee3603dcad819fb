//! A result folder stands alone, and may hold only a part of its experiment.

use std::path::PathBuf;

use crate::support::*;

/// An include, names, a reference file, a join, an outside solver, tuning, a claim and a drawing.
const WHOLE: &str = r#"include = "base.inc"
[[instances]]
files = "towns.toml"
grid = { hubs = [1, 2] }
reference = "best.csv"
[[instances]]
model = "green-hub"
generator = "plain"
params = { nodes = 7, hub_capacity = inf }
[[solvers]]
method = "benders"
[[solvers]]
method = "ga"
grid = { population = [4, 8] }
confirm = 2
[[solvers]]
command = ["./mine", "{instance}"]
[[tables]]
name = "hubs"
rows = ["instance", "hubs"]
values = ["best(sites.hub) as sites", "min(supplied_gap_percent) as gap"]
join = "printed.csv"
[[charts]]
name = "map"
kind = "network"
where = "instance == 'towns.toml' and hubs == 2"
[[claims]]
statement = "Benders proves"
where = "solver == 'benders'"
holds = "status == 'optimal'"
"#;

pub fn whole() -> Folder {
    let folder = Folder::new();
    let towns =
        "model = 'green-hub'\nnames = ['Alder', 'Birch', 'Cedar']\ncoordinates = [[0, 0], [3, 4], [9, 12]]\nflow = 1";
    folder
        .write("in/e.toml", WHOLE)
        .write("in/base.inc", "limits = { evaluations = 300 }")
        .write("in/towns.toml", towns);
    folder.write("in/best.csv", "instance,hubs,objective\ntowns.toml,1,80\n");
    folder
        .write("in/printed.csv", "instance,hubs,printed\ntowns.toml,2,=7\n")
        .script("in/mine", r#"echo '{"objective": 1e9}'"#);
    folder.hublab("run in/e.toml --out out").exits(0);
    folder
}

fn written(folder: &Folder, out: &str) -> Vec<(PathBuf, Vec<u8>)> {
    let files =
        ["*.csv", "*.toml", "tables/*", "charts/*", "solutions/*"].map(|files| folder.find(&format!("{out}/{files}")));
    let read = |path: PathBuf| (path.strip_prefix(folder.path(out)).unwrap().into(), std::fs::read(&path).unwrap());
    files.concat().into_iter().map(read).collect()
}

#[test]
fn a_moved_folder_writes_the_same_files_without_its_experiment() {
    let folder = whole();
    let before = written(&folder, "out");
    assert!(
        folder.read("out/tables/hubs.csv").contains("Birch") && folder.read("out/charts/map.svg").contains("Cedar")
    );
    folder.execute("sh", "-c 'mkdir moved && mv out/store moved && rm -r in out'").exits(0);
    folder.hublab("report moved").exits(0);
    assert!(written(&folder, "moved") == before);

    let row = &folder.csv("moved/runs.csv")[0];
    let shown = folder.hublab(&format!("show moved --key {} --instance back.toml", row["key"])).json();
    assert!(shown["command"].as_str().unwrap().starts_with("hublab solve towns.toml"));
    folder.write("shown.json", shown.to_string()).hublab("check back.toml shown.json").exits(0);
}

#[test]
fn a_node_that_is_asked_for_in_the_wrong_form_is_refused_and_not_just_missed() {
    let folder = Folder::with("[[instances]]\nfiles = 't.toml'\n[[solvers]]\nmethod = 'benders'");
    let towns = "model = 'green-hub'\nnames = ['Alder', 'Birch', 'Cedar']\ncoordinates = [[0, 0], [3, 4], [9, 12]]";
    folder.write("t.toml", format!("{towns}\nflow = 1\nhubs = 1")).run(0);
    let ask = |filter: &str| {
        folder.hublab(&format!("query results/e --values 'count() as n' --format csv --where \"{filter}\""))
    };
    for filter in ["contains(sites.hub, 'Birch')", "contains(solution.hubs, 2)"] {
        assert_eq!(ask(filter).exits(0).stdout, "n\n1\n");
    }
    ask("contains(solution.hubs, 'Birch')").exits(2).says("write `sites.`");
    ask("solution.hubs == 'Birch'").exits(2).says("write `sites.`");
    ask("contains(sites.hub, 2)").exits(2).says("write `solution.`");
}

#[test]
fn show_reads_other_records_only_for_a_run_that_waited_for_them() {
    let folder = Folder::with(&format!("{SMALL}[[solvers]]\nname = 't'\nmethod = 'sa'\ntune = 24\nconfirm = 2"));
    let rows = folder.run(0);
    let show = |row: &Row| folder.hublab(&format!("show results/e --key {}", row["key"]));
    let confirmation = rows.iter().find(|row| row["solver"] == "t:tuned").unwrap();
    assert!(show(confirmation).json()["command"].as_str().unwrap().contains("--method sa"));

    let record = &folder.find(&format!("results/e/store/runs/*/{}*", rows[1]["key"]))[0];
    std::fs::write(record, "damaged").unwrap();
    assert_eq!(show(&rows[0]).exits(0).says("hublab solve").stderr, "");
    show(confirmation).says("unreadable");
}

#[test]
fn each_instance_is_kept_once_and_compressed_however_many_jobs_there_are() {
    let kept = |seeds: u32| {
        let experiment = SMALL.replace("seeds = 2", &format!("seeds = {seeds}")).replace("nodes = 12", "nodes = 70");
        let folder =
            Folder::with(&experiment.replace(
                "method = \"benders\"",
                "command = ['echo', '{\"objective\": 1e9, \"file\": \"{instance}\"}']",
            ));
        folder.run(0);
        let others = folder
            .find("results/e/store/**/*")
            .into_iter()
            .filter(|path| path.extension().is_none_or(|ending| ending != "jsonl"));
        let data = folder.find("results/e/store/data/*/*");
        assert!(data.iter().all(|path| std::fs::read(path).unwrap().starts_with(&[0x1f, 0x8b])));
        (data.len(), others.count())
    };
    // Two instances, which share their two matrices.
    assert!(kept(1).0 == 4 && kept(1) == kept(6));
}

#[test]
fn public_and_large_files_are_kept_as_a_name_and_a_checksum() {
    let mut folder = Folder::with(
        "model = 'external'\n[[instances]]\nfiles = ['small', 'large', 'data/ap/public']\n[[solvers]]\ncommand = ['echo', '{\"objective\": 1}']",
    );
    folder.variables.push(("HUBLAB_DATA".into(), "data".into()));
    let rows =
        folder.write("small", "kept").write("large", vec![b'x'; 17 << 20]).write("data/ap/public", "theirs").run(0);
    folder.execute("rm", "-r small large data e.toml").exits(0);
    assert_eq!(folder.find("results/e/store/data/*/*").len(), 1);
    let show = |row: &Row| folder.hublab(&format!("show results/e --key {} --instance back", row["key"]));
    show(&rows[0]).exits(0);
    assert_eq!(folder.read("back"), "kept");
    rows[1..].iter().for_each(|row| drop(show(row).exits(2).says("keeps only its SHA-256")));
    folder.hublab("report results/e").exits(0).says("3 runs");
}

#[test]
fn where_runs_a_part_and_the_report_says_so() {
    let claim = |name: &str| {
        format!(
            "[[claims]]\nstatement = 'x'\nrequired = true\nwhere = \"solver == '{name}'\"\nholds = 'objective > 0'\n"
        )
    };
    let folder = Folder::with(&format!("{SMALL}{}{}", claim("ga"), claim("benders")));
    folder
        .hublab("run e.toml --where \"solver == 'ga' and hubs == 3 or method == 'benders'\"")
        .exits(0)
        .says("4 jobs, 0 cached");
    assert_eq!(column(&folder.csv("results/e/runs.csv"), "hubs"), ["2", "3", "3", "3"]);
    assert_eq!(column(&folder.csv("results/e/claims.csv"), "verdict"), ["undecided", "holds"]);
    assert!(
        ["report.html", "tables/gaps.md"]
            .iter()
            .all(|file| folder.read(&format!("results/e/{file}")).contains("partial"))
    );
    folder.hublab("run e.toml --where 'objective > 5'").exits(2).says("known only after a job has run");
    folder.hublab("run e.toml --where 'seed > 5'").exits(2).says("selects no job");
    folder.hublab("run e.toml").exits(0).says("4 cached, 2 to run");
    assert!(!folder.read("results/e/report.html").contains("partial"));
}

#[test]
fn a_quiet_run_prints_one_line_and_the_summary_counts_what_was_reproduced() {
    let table = "[[tables]]\nname = 't'\nrows = 'hubs'\nvalues = ['min(objective) as best', 'max(seconds) as slowest']";
    let folder = Folder::with(&format!("{SMALL}{table}"));
    folder.hublab("run e.toml --out results/published/e").exits(0);
    let ended = folder.hublab("run e.toml --quiet").exits(0);
    assert!(ended.stdout.lines().count() == 1 && ended.stderr.is_empty(), "{}{}", ended.stdout, ended.stderr);
    let summary = || folder.hublab("diff --summary results/published results").exits(0);
    summary().says("Of 10 published values, 8 are reproduced exactly, 2 depend on the clock, and 0 differ.");
    folder.edit("results/published/e/tables/t.csv", "\n2,", "\n2,1");
    summary().says("7 are reproduced exactly").says("e: t, row 1, best: 1");
    folder.hublab("index results --without results/published").exits(0);
    assert!(!folder.read("results/README.md").contains("published"));
}
