//! What other sites' Slurm does. Where the local cluster cannot show it, a script stands before the real command.

use crate::slurm::{Cluster, gated};
use crate::support::*;

const ANSWER: &str = r#"echo '{"objective": 1}' "#;

impl Cluster {
    /// `$real` is the command itself. Every call is noted in `calls`.
    fn intercept(&mut self, command: &str, body: &str) {
        let real = self.folder.execute("sh", &format!("-c 'command -v {command}'")).stdout;
        let calls = self.folder.path("calls");
        let script = format!("real={}\necho \"{command} $*\" >> {}\n{body}", real.trim(), calls.display());
        let path = format!("{}:{}", self.folder.path("bin").display(), std::env::var("PATH").unwrap());
        self.folder.script(&format!("bin/{command}"), &script);
        self.folder.variables.push(("PATH".into(), path));
    }

    fn set(&mut self, name: &str, value: &str) {
        self.folder.variables.push((name.into(), value.into()));
    }
}

#[test]
#[ignore = "needs Slurm"]
fn a_reason_that_sounds_final_is_told_and_cancels_nothing() {
    let mut cluster = Cluster::start(&scripted("", ANSWER, "", "[slurm]\noptions = ['--begin=now+12']"));
    cluster.intercept("squeue", "$real \"$@\" | sed 's/|BeginTime$/|InvalidAccount/'");
    let ended = cluster.folder.hublab("run e.toml --executor slurm").exits(0);
    assert_eq!(ended.stderr.matches("for the reason InvalidAccount").count(), 1);
}

#[test]
#[ignore = "needs Slurm"]
fn a_task_that_fails_is_quoted_before_its_log_is_removed() {
    let mut cluster = Cluster::start(&scripted("", ANSWER, "", ""));
    cluster.intercept("sbatch", "echo damaged | tee results/e/store/slurm/*/tasks/0.json >/dev/null; $real \"$@\"");
    cluster.folder.hublab("run e.toml --executor slurm").says("a task that lost jobs said").says("is damaged");
    cluster.assert_publishable("results/e");
}

#[test]
#[ignore = "needs Slurm"]
fn a_requeued_task_is_waited_for() {
    let cluster = Cluster::start(
        &gated().replace("seeds = 12", "seeds = 1").replace("mkdir 1 || mkdir 2 || mkdir 3 || mkdir 4 || ", ""),
    );
    let (folder, mut runner) = (&cluster.folder, cluster.folder.start("run e.toml --executor slurm"));
    wait_until("the job runs", || folder.lines("started").len() == 1);
    let id = cluster.queue().trim().to_owned();
    folder.execute("scontrol", &format!("requeue {id}")).exits(0);
    wait_until("it is pending", || folder.execute("squeue", "--noheader --format=%T").stdout.contains("PENDING"));
    std::thread::sleep(std::time::Duration::from_secs(5));
    assert!(runner.try_wait().unwrap().is_none());
    folder.write("go", "").execute("scontrol", &format!("update job={id} StartTime=now")).exits(0);
    assert!(runner.wait().unwrap().success());
    assert_eq!(
        (folder.lines("started").len(), folder.csv("results/e/runs.csv")[0]["status"].as_str()),
        (2, "feasible")
    );
}

#[test]
#[ignore = "needs Slurm"]
fn a_suspended_task_does_not_lose_its_job() {
    let script = format!("cd $HERE; echo >> started; [ -e go ] || sleep 5; {ANSWER}");
    let cluster = Cluster::start(&scripted("limits = { time = 7 }\nignore = '*'", &script, "", ""));
    let (folder, mut runner) = (&cluster.folder, cluster.folder.start("run e.toml --executor slurm"));
    wait_until("the job runs", || folder.lines("started").len() == 1);
    let id = cluster.queue().trim().to_owned();
    folder.execute("scontrol", &format!("suspend {id}")).exits(0);
    std::thread::sleep(std::time::Duration::from_secs(8));
    folder.write("go", "").execute("scontrol", &format!("resume {id}")).exits(0);
    assert!(runner.wait().unwrap().success());
    assert!(number(&folder.csv("results/e/runs.csv")[0], "seconds") < 7.0);
}

#[test]
#[ignore = "needs Slurm"]
fn sbatch_variables_neither_block_nor_lose_the_report_and_threads_get_cpus() {
    let script = r#"until [ -e "$HERE/go" ]; do sleep 0.1; done; echo "{\"objective\": $SLURM_CPUS_PER_TASK$MINE}""#;
    let experiment = scripted(
        "limits = { memory = 100 }\nignore = '*'",
        script,
        "",
        "params = { threads = 2 }\n[slurm]\noptions = ['--mem-per-cpu=300']",
    );
    let mut cluster = Cluster::start(&experiment);
    for (name, value) in [("SBATCH_WAIT", "1"), ("SBATCH_EXPORT", "NONE"), ("SBATCH_MEM_PER_NODE", "1G"), ("MINE", "5")]
    {
        cluster.set(name, value);
    }
    cluster.folder.hublab("run e.toml --executor slurm --detach").exits(0);
    assert_eq!(cluster.folder.execute("squeue", "--noheader --format=%l --sort=i").stdout, "1-00:00:00\n30:00\n");
    cluster.folder.write("go", "");
    wait_until("the queue is empty", || cluster.queue().is_empty());
    assert_eq!(cluster.folder.csv("results/e/runs.csv")[0]["objective"], "25");
}

#[test]
#[ignore = "needs Slurm"]
fn the_partitions_time_and_the_schedulers_bound_on_tasks_are_kept() {
    let mut cluster = Cluster::start(&scripted("seeds = 6", ANSWER, "'{seed}'", ""));
    cluster.folder.execute("scontrol", "update PartitionName=test MaxTime=20").exits(0);
    cluster.intercept("scontrol", "$real \"$@\" | sed '/^SchedulerParameters/s/$/,max_array_tasks=3/'");
    cluster.folder.hublab("run e.toml --executor slurm --dry-run").says("--time=20'").says("--array=0-2");
    cluster.folder.hublab("run e.toml --executor slurm").exits(0).says("as 3 tasks");
}

#[test]
#[ignore = "needs Slurm"]
fn every_command_goes_to_the_cluster_that_was_chosen() {
    let mut cluster = Cluster::start(&format!("{}[slurm]\noptions = ['-M', 'near,far']", gated()));
    let needs = "case $1 in --clusters=*) shift;; *) exit 9;; esac";
    cluster.intercept("sbatch", &format!("{needs}; echo \"$($real \"$@\");far\""));
    cluster.intercept("squeue", &format!("{needs}; echo 'CLUSTER: far'; $real \"$@\""));
    ["scancel", "scontrol", "sinfo"].iter().for_each(|name| cluster.intercept(name, &format!("{needs}; $real \"$@\"")));
    cluster.folder.hublab("run e.toml --executor slurm --detach").exits(0);
    cluster.folder.hublab("cancel e.toml").exits(0).says("cancelled");
    let calls = cluster.folder.read("calls");
    cluster.folder.variables.retain(|variable| variable.0 != "PATH");
    for call in
        ["sbatch --clusters=near,far", "sbatch --clusters=far", "squeue --clusters=far", "scancel --clusters=far"]
    {
        assert!(calls.contains(call), "{calls}");
    }
    wait_until("the queue is empty", || cluster.queue().is_empty());
}

#[test]
#[ignore = "needs Slurm"]
fn a_record_that_shows_late_is_not_lost() {
    let mut cluster = Cluster::start(&scripted("", ANSWER, "", ""));
    // The first look at the queue after submitting waits for the task, and hides its record for a while.
    let hide = "[ -e hidden ] || { until $real --states=all | grep -q ' CD '; do sleep 0.1; done; touch hidden; \
                mv results/e/store/runs away; (sleep 8; mv away results/e/store/runs) >/dev/null 2>&1 & }";
    cluster.intercept("squeue", &format!("{hide}\n$real \"$@\""));
    cluster.folder.hublab("run e.toml --executor slurm").exits(0);
    assert!(cluster.folder.path("hidden").exists());
}

#[test]
fn memory_and_an_option_that_excludes_it_are_refused() {
    let folder = Folder::with(&format!("{SMALL}[slurm]\nmemory = '1G'\noptions = ['--mem-per-cpu=1G']"));
    folder.hublab("run e.toml --executor slurm --dry-run").exits(2).says("exclude each other");
}
