//! Each job has a folder of its own, and a stored run stands only while all that it read is as it was.

use crate::support::*;

const PRINT: &str = r#"echo "{\"objective\": $value}""#;

fn outside(top: &str, command: &str) -> Folder {
    let folder = Folder::with(&format!(
        "model = 'external'\n{top}\n[[instances]]\nfiles = 'in/p*.txt'\n[[solvers]]\nname = 'mine'\ncommand = {command}\n"
    ));
    folder.write("in/p1.txt", "10\n");
    folder
}

#[track_caller]
fn objectives(folder: &Folder) -> Vec<String> {
    folder.run(0).into_iter().map(|row| row["objective"].clone()).collect()
}

#[test]
fn jobs_that_write_one_file_at_once_each_read_their_own_and_lose_nothing() {
    let folder = outside("", "['./solver', '{instance}']");
    let meet = r#"echo >> "$HERE/met"; until [ $(wc -l < "$HERE/met") -ge 2 ]; do sleep 0.02; done"#;
    folder.script("solver", &format!("cat $1 > answer; cat $1 > logs/last; {meet}; value=$(cat answer); {PRINT}"));
    folder.write("in/p2.txt", "20\n").write("answer", "mine").write("logs/old", "");
    folder.hublab("run e.toml --jobs 2").exits(0);
    let rows = folder.csv("results/e/runs.csv");
    assert_eq!([column(&rows, "objective"), column(&rows, "flag")], [["10", "20"], ["", ""]]);
    assert_eq!(folder.read("answer"), "mine");
    assert_eq!(folder.read(&format!("hublab-files/{}/answer", rows[1]["key"])), "20\n");
    assert!(["10\n", "20\n"].contains(&folder.read("logs/last").as_str()));
    folder.hublab("run e.toml").says("2 cached");
}

#[test]
fn a_job_finds_nothing_that_the_one_before_left_changed_or_removed() {
    let folder = outside("seeds = 3", "['./solver', '{instance}']");
    let script = "[ ! -e made ] && value=$(($(cat count) + $(cat sub/gone) + $(cat $1))) && mkdir made && echo 99 > count \
                  && rm -r sub && echo 0 > $1";
    folder.script("solver", &format!("{script} && {PRINT}")).write("count", "1").write("sub/gone", "100");
    folder.hublab("run e.toml --jobs 1").exits(0);
    assert_eq!(column(&folder.csv("results/e/runs.csv"), "objective"), ["111"; 3]);
    assert_eq!([folder.read("count"), folder.read("sub/gone"), folder.read("in/p1.txt")], ["1", "100", "10\n"]);
}

#[test]
fn whatever_a_job_read_is_in_its_key_however_it_came_by_it() {
    for (command, file) in [
        ("['sh', '-c', './solver']", "solver"),
        ("['sh', '-c', 'cd bin && ./inner']", "bin/inner"),
        ("['sh', '-c', '. \"$0.sh\"', '{instance}']", "in/p1.txt.sh"),
        ("['sh', '-c', '. .hidden/settings']", ".hidden/settings"),
        ("['sh', '-c', '. $(echo fnoc | rev | sed s,^,./,)']", "conf"),
        ("['python3', 'main.py']", "lib/answer.py"),
        ("['sh', 'HERE/far.conf']", "far.conf"),
    ] {
        let folder = outside("", command);
        folder.write("main.py", "import lib.answer");
        folder.write("e.toml", folder.read("e.toml").replace("HERE/", folder.path("").to_str().unwrap()));
        for (value, said) in [(100, "0 cached"), (500, "0 cached"), (500, "1 cached")] {
            let line = if file.ends_with(".py") { "print('?')" } else { "echo '?'" };
            if said == "0 cached" {
                folder.script(file, &line.replace('?', &format!(r#"{{"objective": {value}}}"#)));
            }
            folder.hublab("run e.toml").exits(0).says(said);
            assert_eq!(column(&folder.csv("results/e/runs.csv"), "objective"), [value.to_string()], "{command}");
        }
    }
}

#[test]
fn a_path_that_leaves_the_experiments_folder_works_and_is_in_the_key() {
    let folder = Folder::new();
    let script = format!("value=$(($(cat ../data/a) + $(../bin/b))); {PRINT}");
    folder.write("study/e.toml", scripted("", &script, "", "")).script("bin/b", "echo 1");
    for (value, said) in [("10", "0 cached"), ("20", "0 cached"), ("10", "1 cached")] {
        folder.write("data/a", value).hublab("run study/e.toml").exits(0).says(said);
        assert_eq!(number(&folder.csv("results/e/runs.csv")[0], "objective"), value.parse::<f64>().unwrap() + 1.0);
    }
}

#[test]
fn an_edit_runs_only_the_jobs_that_read_the_file() {
    let folder = outside("", "['sh', 'a.sh', '{instance}']");
    let script = format!("value=$(cat $1.best); {PRINT}");
    folder.write("a.sh", &script).write("in/p1.txt.best", "1").write("in/p2.txt", "").write("in/p2.txt.best", "2");
    folder.write("notes.txt", "first").run(0);
    folder.write("notes.txt", "second").hublab("run e.toml").says("2 cached, 0 to run");
    folder.write("in/p2.txt.best", "3").hublab("plan e.toml").says("1: `in/p2.txt.best` changed");
    folder.hublab("run e.toml").says("1 cached, 1 to run");
    folder
        .write("b.sh", script.clone() + "\n")
        .write("e.toml", folder.read("e.toml") + "[[solvers]]\ncommand = ['sh', 'b.sh', '{instance}']");
    folder.hublab("run e.toml").says("2 cached, 2 to run");
    folder.write("b.sh", script + " ").hublab("run e.toml").says("2 cached, 2 to run");
    assert_eq!(objectives(&folder), ["1", "1", "3", "3"]);
    folder.hublab("verify results/e").exits(0).says(" 0 failed");
}

#[test]
fn a_new_file_runs_the_jobs_again_unless_it_is_ignored() {
    let folder = outside("", "['./solver']");
    folder.script("solver", &format!("value=5; [ ! -e solver.conf ] || . ./solver.conf; {PRINT}")).run(0);
    folder.write("solver.conf", "value=6").hublab("plan e.toml").says("`solver.conf` is new").says("1 to run");
    folder.hublab("report e.toml").exits(0);
    assert_eq!(objectives(&folder), ["6"]);
    folder.write("plots/a.pdf", "x").hublab("plan e.toml --keep").says("1 cached");
    folder.edit("e.toml", "model =", "ignore = 'plots'\nmodel =").hublab("run e.toml").says("1 cached");
    folder.edit("e.toml", "'plots'", "'*'");
    assert_eq!(objectives(&folder), ["5"]);
}

#[test]
fn a_file_that_is_edited_and_restored_during_a_job_leaves_no_wrong_record() {
    let wait = r#"touch "$HERE/started"; until [ -e "$HERE/go" ]; do sleep 0.02; done"#;
    for (file, read) in [("solver.conf", "solver.conf"), ("in/p1.txt", "$1"), ("large", "large")] {
        let folder = outside("", "['./solver', '{instance}']");
        let padding = " ".repeat(if file == "large" { 17 << 20 } else { 0 });
        folder
            .script("solver", &format!("{wait}; value=$(head -c 2 {read}); {PRINT}"))
            .write(file, format!("77{padding}"));
        let mut runner = folder.start("run e.toml");
        wait_until("the job runs", || folder.path("started").exists());
        folder.write(file, format!("99{padding}")).write("go", "");
        runner.wait().unwrap();
        assert!(!folder.read("results/e/runs.csv").contains(",99,"), "{file}");
        folder.write(file, format!("77{padding}"));
        assert_eq!(objectives(&folder), ["77"], "{file}");
    }
}

#[test]
fn a_folder_of_many_files_is_linked_and_still_in_the_key() {
    let folder = outside("", "['./solver']");
    (0..1100).for_each(|number| _ = folder.write(&format!("many/{number}"), "1"));
    folder.script("solver", &format!("[ -L many ] && value=$(cat many/7) && {PRINT}"));
    assert_eq!(objectives(&folder), ["1"]);
    folder.hublab("run e.toml").says("1 cached");
    assert_eq!(objectives(folder.write("many/7", "22")), ["22"]);
}

#[test]
fn an_instance_is_written_again_when_a_file_that_its_command_read_changes() {
    let folder = Folder::with(
        "model = 'mip'\n[[instances]]\ncommand = ['sh', 'write.sh', '{region}', '{out}']\ngrid = { region = ['north'] }\n\
         [[solvers]]\nmethod = 'milp'",
    );
    folder.write("write.sh", r#"printf 'min\n 5 a\nst\n a >= %s\nend' $(cat data/$1.csv) > $2"#).write("notes", "1");
    assert_eq!(objectives(folder.write("data/north.csv", "17")), ["85"]);
    assert!(!folder.write("notes", "2").hublab("run e.toml").stderr.contains("writing"));
    assert_eq!(objectives(folder.write("data/north.csv", "31")), ["155"]);
}

#[test]
fn a_neighbour_whose_name_is_not_utf8_changes_nothing() {
    use std::os::unix::ffi::OsStrExt;
    let folder = outside("", &format!("['sh', '-c', 'value=$(cat $0); {PRINT}', '{{instance}}']"));
    for place in ["in", ""] {
        std::fs::write(folder.path(place).join(std::ffi::OsStr::from_bytes(b"r\xe9sum\xe9.doc")), "notes").unwrap();
    }
    assert_eq!(objectives(folder.write("in/.p2.txt", "hidden").edit("e.toml", "in/p*", "in/*")), ["10"]);
}

#[test]
fn clearing_up_never_follows_a_link_that_a_job_made() {
    let folder = outside("seeds = 2", "['./solver']");
    folder.script("solver", &format!(r#"value=$(cat sub/own) && rm -r sub && ln -s "$HERE/sub" sub && {PRINT}"#));
    assert_eq!(objectives(folder.write("sub/own", "4").write("sub/other", "")), ["4", "4"]);
    assert_eq!(folder.find("sub/*").into_iter().filter(|path| !path.is_symlink()).count(), 2);
}

#[test]
fn a_program_that_a_wrapper_finds_on_the_path_is_not_taken_for_its_older_self() {
    let (mut folder, tools) = (outside("", "['sh', '-c', 'my-solver']"), Folder::new());
    folder.variables = vec![("PATH".into(), format!("{}:/usr/bin:/bin", tools.path("").display()))];
    for value in ["1", "22"] {
        tools.script("my-solver", &format!("value={value}; {PRINT}"));
        assert_eq!(objectives(&folder), [value]);
    }
    tools.script("another", "");
    folder.hublab("run e.toml").says("1 cached");
}
