//! Nothing of the user's is lost or leaked, and a folder verifies however hublab is cut short.

use std::io::Read;

use crate::support::*;

const ANSWER: &str = r#"echo "{\"objective\": $1}""#;

/// Every file of the folder, unpacked.
fn contents(folder: &Folder, out: &str) -> String {
    let unpacked = |path: std::path::PathBuf| {
        let (packed, mut bytes) = (std::fs::read(path).unwrap(), Vec::new());
        let is_packed = flate2::read::GzDecoder::new(&packed[..]).read_to_end(&mut bytes).is_ok();
        String::from_utf8_lossy(if is_packed { &bytes } else { &packed }).into_owned()
    };
    folder.find(&format!("{out}/**/*")).into_iter().map(unpacked).collect()
}

#[test]
fn no_command_replaces_a_file_that_it_reads() {
    let folder = Folder::with(&scripted("", ANSWER, "'1'", ""));
    let files = [
        ("towns.csv", "name,x,y,hub_cost\nAsh,0,0,5\nElm,3,4,5\nOak,9,1,5\n"),
        ("net.toml", "model = 'green-hub'\nnode_table = 'towns.csv'\nflow = 1\n"),
        ("diet.lp", "Minimize\n 9 a\nSubject To\n a >= 1\nEnd\n"),
    ];
    files.iter().for_each(|(name, text)| _ = folder.write(name, text));
    std::os::unix::fs::symlink("towns.csv", folder.path("link.html")).unwrap();
    folder
        .write("i.toml", "[[instances]]\nfiles = 'diet.lp'\n[[solvers]]\nmethod = 'milp'")
        .hublab("run i.toml")
        .exits(0);
    let key = &folder.csv("results/i/runs.csv")[0]["key"];
    for command in [
        "convert net.toml -o towns.csv",
        "convert net.toml -o ./net.toml",
        "export diet.lp -o diet.lp",
        "solve net.toml --report link.html",
        &format!("show i.toml --key {key} --instance i.toml"),
    ] {
        folder.hublab(command).exits(2).says("this command reads this file");
    }
    assert!(files.iter().all(|(name, text)| folder.read(name) == *text));
}

#[test]
fn only_what_hublab_wrote_is_replaced_in_a_result_folder() {
    let folder = Folder::with(&scripted("", ANSWER, "'1'", ""));
    folder.write("paper/runs.csv", "mine").hublab("run e.toml --out paper").exits(2).says("is no result folder");
    folder.run(0);
    folder.hublab("merge results/e --into paper").exits(2).says("is no result folder");
    folder.write("results/e/tables/own.tex", "mine");
    folder.write("e.toml", folder.read("e.toml") + "[[tables]]\nname = 'own'\nrows = 'solver'\nvalues = 'objective'");
    folder.hublab("run e.toml").exits(2).says("own.tex: was not written by hublab");
    assert_eq!([folder.read("paper/runs.csv"), folder.read("results/e/tables/own.tex")], ["mine"; 2]);
    assert_eq!(folder.find("paper/**/*").len(), 1);
}

#[test]
fn two_experiments_of_one_name_do_not_share_a_folder_unasked() {
    let folder = Folder::new();
    ["north", "south"]
        .iter()
        .for_each(|name| _ = folder.write(&format!("{name}/e.toml"), scripted("", ANSWER, "'1'", "")));
    folder.hublab("run north/e.toml").exits(0);
    folder.hublab("run south/e.toml").exits(2).says("north/e.toml").says("--out");
    folder.execute("sh", "-c 'mkdir copy && cp -r north results copy'").exits(0);
    folder
        .execute("env", concat!("-C copy ", env!("CARGO_BIN_EXE_hublab"), " run north/e.toml"))
        .exits(0)
        .says("1 cached");
}

#[test]
fn a_plan_with_no_solution_leaves_no_earlier_map() {
    let folder = Folder::new();
    folder.write("towns.csv", "name,latitude,longitude\nA,35.7,51.4\nB,34.6,50.9\nC,38.1,46.3\n");
    folder.write("net.toml", "model = 'green-hub'\nhubs = 1\nnode_table = 'towns.csv'\nflow = 1\n");
    for (extra, count) in [("", 2), ("--set hub_capacity=1", 0)] {
        folder
            .hublab(&format!("solve net.toml --method benders --geojson plan.geojson --plot plan.svg {extra}"))
            .exits(0);
        assert_eq!(folder.find("plan.*").len(), count);
    }
}

#[test]
fn a_result_folder_holds_no_home_path_host_name_or_secret() {
    let mut folder = Folder::new();
    let home = folder.path("quillfeather").display().to_string();
    folder.variables = vec![("HOME".into(), home.clone()), ("SOLVER_TOKEN".into(), "tk7Qx91LmZ04vBn3".into())];
    let solver = format!(
        "[[solvers]]\ncommand = ['{home}/solver', '{{instance}}', '{{table}}']\ngrid = {{ table = ['{home}/t', 'none'] }}"
    );
    folder.write("quillfeather/e.toml", format!("model = 'external'\n[[instances]]\nfiles = '{home}/p.txt'\n{solver}"));
    let script = r#"echo "$0 $1 $PWD $HOME on $(hostname) with $SOLVER_TOKEN" >&2; cat $2"#;
    folder
        .script("quillfeather/solver", script)
        .write("quillfeather/p.txt", "")
        .write("quillfeather/t", r#"{"objective": 4}"#);
    folder.hublab("run quillfeather/e.toml").exits(1);
    assert_eq!(column(&folder.csv("results/e/runs.csv"), "objective"), ["4", ""]);
    let (kept, host) = (contents(&folder, "results"), folder.execute("hostname", "").stdout);
    assert!(kept.contains("with $SOLVER_TOKEN") && !kept.contains("quillfeather") && !kept.contains("tk7Q"));
    assert!(!kept.contains(r#""host""#) && (host.trim().len() < 4 || kept.contains("on $HOSTNAME")));
    folder.variables.clear();
    folder.hublab("verify results/e").exits(0).says(" 0 failed");
    folder.edit("quillfeather/e.toml", "'{table}'", "'--token=tk7Qx91LmZ04vBn3'");
    folder.hublab("run quillfeather/e.toml").exits(2).says("e.toml:5").says("environment variable");
}

#[test]
fn a_checked_solution_of_any_size_or_kind_is_kept() {
    for (write, size) in [("seq 400000", 2_688_895), (r"printf '\377\001'", 2)] {
        let checker = "checker = ['sh', '-c', 'wc -c < $0', '{solution}']";
        let folder = Folder::with(&scripted(checker, &format!("{write} > $1"), "'{solution}'", ""));
        let row = &folder.run(0)[0];
        let shown = folder.hublab(&format!("show results/e --key {}", row["key"])).json();
        let kept =
            std::fs::File::open(folder.path("results/e").join(shown["solution"]["file"].as_str().unwrap())).unwrap();
        assert_eq!(std::io::copy(&mut flate2::read::GzDecoder::new(kept), &mut std::io::sink()).unwrap(), size);
        assert_eq!(number(row, "objective"), size as f64);
    }
}

/// Its first seed ends at once, and the others wait for the file `go`.
fn gated() -> Folder {
    let script =
        format!(r#"[ $1 = 1 ] || {{ touch "$HERE/waits"; until [ -e "$HERE/go" ]; do sleep 0.02; done; }}; {ANSWER}"#);
    Folder::with(&scripted("seeds = 2\nignore = '*'", &script, "'{seed}'", ""))
}

#[test]
fn a_run_that_is_interrupted_or_loses_power_leaves_a_folder_that_verifies() {
    for (signal, emptied) in [(libc::SIGINT, ""), (libc::SIGKILL, "store/runs/*/*"), (libc::SIGKILL, "**/*")] {
        let folder = gated();
        let mut runner = folder.start("run e.toml --jobs 1");
        wait_until("the second job runs", || folder.path("waits").exists());
        unsafe { libc::kill(runner.id() as i32, signal) };
        runner.wait().unwrap();
        folder.find(&format!("results/e/{emptied}")).iter().for_each(|path| std::fs::write(path, "").unwrap());
        folder.hublab("verify results/e").exits(0).says("has not ended");
        assert_eq!(column(&folder.write("go", "").run(0), "objective"), ["1", "2"]);
        assert!(!folder.hublab("verify results/e").exits(0).stdout.contains("has not ended"));
    }
}

#[test]
fn a_report_or_a_second_runner_during_a_run_leaves_a_folder_that_verifies() {
    let folder = gated();
    let mut first = folder.start("run e.toml --jobs 1");
    wait_until("the second job runs", || folder.path("waits").exists());
    folder.write("e.toml", folder.read("e.toml") + "[[tables]]\nname = 'mine'\nrows = 'seed'\nvalues = 'objective'");
    folder.hublab("report e.toml").exits(0).says("partial");
    folder.hublab("verify results/e").exits(0);
    let mut second =
        folder.edit("e.toml", "'{seed}'", "'{seed}', 'fast'").command(env!("CARGO_BIN_EXE_hublab"), "run e.toml");
    let mut second = second.stderr(std::process::Stdio::piped()).spawn().unwrap();
    second.stderr.as_mut().unwrap().read_exact(&mut [0; 7]).unwrap();
    unsafe { libc::kill(second.id() as i32, libc::SIGINT) };
    assert_eq!(second.wait().unwrap().code(), Some(130));
    assert!(folder.write("go", "").path("go").exists() && first.wait().unwrap().success());
    assert!(!folder.hublab("verify results/e").exits(0).stdout.contains("has not ended"));
    folder.hublab("report results/e").exits(0).says("2 runs");
}

#[test]
fn a_merge_replaces_a_damaged_record_and_brings_the_report_up_to_date() {
    let folder = Folder::with(SMALL);
    folder.run(0);
    folder.hublab("run e.toml --out copy --where \"solver == 'benders'\"").exits(0);
    let record = &folder.find("copy/store/runs/*/*")[0];
    let bytes = std::fs::read(record).unwrap();
    std::fs::write(record, &bytes[..bytes.len() - 40]).unwrap();
    folder.hublab("merge --into copy results/e").exits(0).says("5 runs copied");
    folder.hublab("verify copy").exits(0).says("0 not checked");
    assert_eq!(folder.csv("copy/runs.csv").len(), 6);
}
