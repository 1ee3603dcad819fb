//! Processor time, cores and the memory limit's two ways.

use crate::support::*;

/// Uses this much processor time, however busy the machine is.
const SPIN: &str =
    "python3 -c 'import sys, time\nwhile time.process_time() < float(sys.argv[1]): pass\nopen(sys.argv[2], \"w\")'";

#[test]
fn cpu_seconds_covers_children_orphans_and_daemons_but_no_sleep() {
    let script = format!(
        "cd $1; {SPIN} 0.4 child; ({SPIN} 0.4 orphan &); setsid -f {SPIN} 0.4 daemon; \
         until [ -e orphan ] && [ -e daemon ]; do sleep 0.2; done; sleep 1; echo '{{\"objective\": 1}}' "
    );
    let row = &Folder::with(&scripted("", &script, "'{scratch}'", "")).run(0)[0];
    let cpu = number(row, "cpu_seconds");
    assert!((1.15..1.9).contains(&cpu), "{cpu}");
}

#[test]
fn the_record_says_how_a_job_was_kept_apart() {
    let script = r#"grep -c hublab- /proc/self/cgroup > group; echo "{\"objective\": $(nproc)}""#;
    let folder = Folder::with(&scripted("limits = { memory = 500 }", script, "", ""));
    let row = &folder.run(0)[0];
    let all = std::thread::available_parallelism().unwrap().get() as f64;
    assert!(if row["isolation"].starts_with("pinned") {
        number(row, "objective") <= 4.0
    } else {
        number(row, "objective") >= all
    });
    assert_eq!(row["isolation"].ends_with("cgroup"), folder.lines("group") != ["0"], "{row:?}");
    let folder = Folder::with(&scripted("pin = false", script, "", ""));
    assert_eq!(folder.run(0)[0]["isolation"], "unpinned");
}

#[test]
fn far_more_jobs_than_cores_give_a_warning() {
    let jobs = 3 * std::thread::available_parallelism().unwrap().get();
    let script = format!("{SPIN} 0.4 /dev/null; echo '{{\"objective\": 1}}' ");
    let folder = Folder::with(&scripted(&format!("seeds = {jobs}"), &script, "'{seed}'", ""));
    folder.hublab(&format!("run e.toml --jobs {jobs}")).exits(0).says("the machine was overloaded");
}

#[test]
fn jobs_with_threads_get_room_for_them() {
    let cores = std::thread::available_parallelism().unwrap();
    let script = r#"mkdir $HERE/alone && sleep 0.2 && rmdir $HERE/alone && echo "{\"objective\": $1}""#;
    let folder =
        Folder::with(&scripted("seeds = 3", script, "'{threads}'", &format!("params = {{ threads = {cores} }}")));
    assert_eq!(column(&folder.run(0), "objective"), [cores.to_string().as_str(); 3]);
}

#[test]
fn a_job_that_is_suspended_at_every_start_still_ends_and_the_pauses_are_not_its_time() {
    let script = r#"(sleep 1.5; kill -CONT $$) & kill -STOP $$; sleep 0.1; echo '{"objective": 1}' "#;
    let row = &Folder::with(&scripted("limits = { time = 20 }", script, "", "")).run(0)[0];
    assert!(
        row["status"] == "feasible" && row["flag"].starts_with("paused") && number(row, "seconds") < 1.2,
        "{row:?}"
    );
}
