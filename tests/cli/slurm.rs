//! A real Slurm on loopback, with arrays of at most four tasks.

use crate::support::*;

pub struct Cluster {
    pub folder: Folder,
    state: tempfile::TempDir,
}

impl Cluster {
    pub fn start(experiment: &str) -> Self {
        let mut cluster = Self { folder: Folder::with(experiment), state: tempfile::tempdir_in("/tmp").unwrap() };
        let configuration = cluster.state.path().join("slurm.conf").display().to_string();
        cluster
            .folder
            .variables
            .extend([("LOCAL_SLURM_MAX_ARRAY_SIZE".into(), "4".into()), ("SLURM_CONF".into(), configuration)]);
        cluster.control("start").exits(0);
        cluster
    }

    fn control(&self, action: &str) -> Ended {
        self.folder.execute(
            "bash",
            &format!("'{}' {action} '{}'", project("tests/support/local-slurm"), self.state.path().display()),
        )
    }

    /// Only lists of jobs are left, and they name no path.
    #[track_caller]
    pub fn assert_publishable(&self, out: &str) {
        for file in self.folder.find(&format!("{out}/store/slurm/**/*")) {
            assert!(file.ends_with("batch.json") && !std::fs::read_to_string(&file).unwrap().contains('/'), "{file:?}");
        }
    }

    pub fn queue(&self) -> String {
        self.folder.execute("squeue", "--noheader --format=%F").exits(0).stdout
    }
}

impl Drop for Cluster {
    fn drop(&mut self) {
        self.control("stop");
    }
}

/// Twelve jobs that note their start; after the first four, they wait for a file named `go`.
pub fn gated() -> String {
    scripted(
        "seeds = 12\nignore = '*'",
        r#"cd "$HERE"; echo $1 >> started; mkdir 1 || mkdir 2 || mkdir 3 || mkdir 4 || until [ -e go ]; do sleep 0.1; done; echo "{\"objective\": $1}""#,
        "'{seed}'",
        "",
    )
}

#[test]
#[ignore = "needs Slurm"]
fn a_cluster_gives_the_same_runs_as_this_machine_even_in_an_awkward_folder() {
    let folder = &Cluster::start(&format!("{SMALL}taguchi = {{ crossover = [0.3, 0.9], mutation = [0.1, 0.5] }}"));
    folder.folder.hublab("run e.toml --out local").exits(0);
    folder.folder.hublab(r#"run e.toml --executor slurm --out "it's \"100%j\" $here""#).exits(0).says("as 4 tasks");
    assert_eq!(folder.folder.untimed("local"), folder.folder.untimed(r#"it's "100%j" $here"#));
}

#[test]
#[ignore = "needs Slurm"]
fn tasks_that_run_at_once_share_no_file() {
    let script = r#"echo "{\"objective\": $1}" > solution.txt; sleep 1.5; cat solution.txt"#;
    let cluster = Cluster::start(&scripted("seeds = 2", script, "'{seed}'", ""));
    cluster.folder.hublab("run e.toml --executor slurm").exits(0).says("as 2 tasks");
    assert_eq!(column(&cluster.folder.csv("results/e/runs.csv"), "objective"), ["1", "2"]);
}

#[test]
#[ignore = "needs Slurm"]
fn a_cluster_tunes_as_this_machine_does() {
    let cluster = Cluster::start(&crate::adaptive::bowl(50));
    let folder = &cluster.folder;
    folder.hublab("run e.toml --out local").exits(0);
    folder.hublab("run e.toml --executor slurm --out cluster").exits(0);
    assert_eq!(folder.untimed("local"), folder.untimed("cluster"));
    cluster.assert_publishable("cluster");
}

#[test]
#[ignore = "needs Slurm"]
fn after_scancel_only_the_unfinished_jobs_are_submitted_again() {
    let cluster = Cluster::start(&gated());
    let (folder, mut runner) = (&cluster.folder, cluster.folder.start("run e.toml --executor slurm"));
    wait_until("two jobs wait", || folder.lines("started").len() >= 6);
    folder.execute("scancel", "--partition=test").exits(0);
    assert_eq!(runner.wait().unwrap().code(), Some(1));
    let finished = folder.csv("results/e/runs.csv");
    assert!(finished.len() == 4 && finished.iter().all(|row| row["status"] == "feasible"));
    folder.hublab("status e.toml").exits(0).says("were lost");
    cluster.assert_publishable("results/e");
    folder.write("go", "").hublab("run e.toml --executor slurm").exits(0).says("submitted 8 jobs");
    assert_eq!(folder.csv("results/e/runs.csv").len(), 12);
}

#[test]
#[ignore = "needs Slurm"]
fn a_detached_run_submits_nothing_twice_ignores_later_edits_and_reports_by_itself() {
    let cluster = Cluster::start(&gated());
    let folder = &cluster.folder;
    folder.hublab("run e.toml --executor slurm --detach").exits(0).says("submitted 12 jobs");
    let again = folder.hublab("run e.toml --executor slurm --detach").exits(0).says("attached to");
    assert!(!again.stderr.contains("submitted"));
    folder.hublab("status").exits(0).says("report job pending").says(" waiting\nTime left: ");
    folder.write("e.toml", gated().replace("$1}", "0}")).write("go", "");
    wait_until("the queue is empty", || cluster.queue().is_empty());
    assert_eq!(folder.lines("started").len(), 12);
    assert!(folder.csv("results/e/runs.csv").iter().map(|row| number(row, "objective")).eq((1..=12).map(f64::from)));
    cluster.assert_publishable("results/e");
    folder.hublab("status").exits(0).says("12 of 12 jobs done");
}

#[test]
#[ignore = "needs Slurm"]
fn an_unreachable_controller_is_not_taken_for_finished_and_cancel_ends_everything() {
    let cluster = Cluster::start(&gated());
    let folder = &cluster.folder;
    folder.hublab("run e.toml --executor slurm --detach").exits(0);
    // The same cluster, as seen through a port on which nothing listens.
    let port = std::net::TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
    let configuration = std::fs::read_to_string(cluster.state.path().join("slurm.conf")).unwrap();
    let lines: Vec<&str> = configuration.lines().filter(|line| !line.starts_with("SlurmctldPort")).collect();
    folder.write("cut.conf", format!("{}\nSlurmctldPort={port}\nMessageTimeout=1\n", lines.join("\n")));
    let cut = format!("SLURM_CONF='{}' '{}'", folder.path("cut.conf").display(), env!("CARGO_BIN_EXE_hublab"));
    folder
        .execute("env", &format!("{cut} run e.toml --executor slurm"))
        .exits(2)
        .says("state of the submitted tasks is unknown");
    folder.hublab("cancel e.toml").exits(0).says("cancelled");
    wait_until("the queue is empty", || cluster.queue().is_empty());
    assert!(!folder.path("results/e/runs.csv").exists());
}

#[test]
#[ignore = "needs Slurm"]
fn a_request_that_is_held_back_is_explained_and_stays_until_the_user_cancels_it() {
    let cluster = Cluster::start(&format!("{SMALL}[slurm]\noptions = ['--cpus-per-task=64']"));
    let folder = &cluster.folder;
    folder.hublab("run e.toml --executor slurm --detach").exits(0);
    wait_until("Slurm has a reason", || folder.hublab("status").stdout.contains("for the reason PartitionConfig"));
    folder.hublab("run e.toml --executor slurm --detach").exits(0).says("for the reason PartitionConfig");
    assert!(!cluster.queue().is_empty());
    folder.hublab("cancel").exits(0);
    assert!(cluster.queue().is_empty());
    cluster.assert_publishable("results/e");
    cluster
        .folder
        .write("e.toml", format!("{SMALL}[slurm]\npartition = 'none'"))
        .hublab("run e.toml --executor slurm")
        .exits(2)
        .says("Slurm refused the request");
}

#[test]
fn a_dry_run_prints_the_scripts_and_the_clusters_settings_are_in_no_key() {
    let mut folder = Folder::with(&format!("{SMALL}[slurm]\npartition = 'short'\nmax_running = 3"));
    folder.variables.push(("PATH".into(), String::new()));
    folder.write("site.toml", "account = 'lab'\npartition = 'long'\nmemory = '2G'");
    let shown = folder.hublab("run e.toml --executor slurm --dry-run --site site.toml").exits(0);
    ["partition=short", "account=lab", "mem=2048M", "array=0-5%3", "threads-per-core=1", "slurm-task", "afterany"]
        .into_iter()
        .fold(shown, Ended::says);
    assert!(!folder.path("results").exists());
    let own = folder.write("site.toml", "options = ['--hint=multithread']");
    assert!(!own.hublab("run e.toml --executor slurm --dry-run --site site.toml").exits(0).stdout.contains("per-core"));
    folder.run(0);
    folder.write("e.toml", SMALL).hublab("plan e.toml").says("6 cached");
}

#[test]
#[ignore = "needs Slurm"]
fn the_manuals_page_prints_what_it_shows() {
    assert!(crate::manual::follow(&project("docs/cluster.md"), &Cluster::start("").folder) > 0);
}
