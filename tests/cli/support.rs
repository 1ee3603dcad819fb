//! A scratch folder to run hublab in.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use serde_json::Value as Json;

pub type Row = BTreeMap<String, String>;

const MEASURED: [&str; 7] =
    ["seconds", "charged_seconds", "memory_mib", "seconds_to_best", "cpu_seconds", "primal_integral", "isolation"];

pub fn project(path: &str) -> String {
    format!("{}/{path}", env!("CARGO_MANIFEST_DIR"))
}

pub struct Folder {
    directory: tempfile::TempDir,
    pub variables: Vec<(String, String)>,
}

pub struct Ended {
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Ended {
    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, code, "{}\n{}", self.stdout, self.stderr);
        self
    }

    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        assert!(
            self.stdout.contains(text) || self.stderr.contains(text),
            "no `{text}` in:\n{}\n{}",
            self.stdout,
            self.stderr
        );
        self
    }

    /// All but those of overload, which tests that run side by side cause.
    pub fn warnings(&self) -> Vec<&str> {
        self.stderr.lines().filter(|line| line.contains("warning") && !line.contains("overloaded")).collect()
    }

    #[track_caller]
    pub fn json(self) -> Json {
        serde_json::from_str(&self.exits(0).stdout).unwrap()
    }
}

impl Folder {
    pub fn new() -> Self {
        Self { directory: tempfile::tempdir().unwrap(), variables: Vec::new() }
    }

    /// With `e.toml`.
    pub fn with(experiment: &str) -> Self {
        let folder = Self::new();
        folder.write("e.toml", experiment);
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.directory.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) -> &Self {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), bytes).unwrap();
        self
    }

    #[track_caller]
    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn command(&self, program: impl AsRef<Path>, words: &str) -> Command {
        let mut command = Command::new(program.as_ref());
        command.args(shlex::split(words).unwrap()).current_dir(self.path("")).envs(self.variables.iter().cloned());
        // A job has a working folder of its own, so a script that signals to its test writes here.
        command.env("HERE", self.path(""));
        command
    }

    pub fn execute(&self, program: impl AsRef<Path>, words: &str) -> Ended {
        let output = self.command(program, words).output().unwrap();
        let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        Ended { code: output.status.code().unwrap_or(-1), stdout, stderr }
    }

    pub fn hublab(&self, words: &str) -> Ended {
        self.execute(env!("CARGO_BIN_EXE_hublab"), words)
    }

    pub fn start(&self, words: &str) -> std::process::Child {
        self.command(env!("CARGO_BIN_EXE_hublab"), words).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap()
    }

    #[track_caller]
    pub fn csv(&self, name: &str) -> Vec<Row> {
        csv::Reader::from_path(self.path(name)).unwrap().deserialize().map(Result::unwrap).collect()
    }

    /// Runs `e.toml`, and returns its rows.
    #[track_caller]
    pub fn run(&self, code: i32) -> Vec<Row> {
        self.hublab("run e.toml").exits(code);
        self.csv("results/e/runs.csv")
    }

    /// Writes a collection out as an installed binary would, and runs it under the tiny profile into `results/all`.
    pub fn run_shipped(&self, collection: &str) {
        self.hublab(&format!("init {collection}")).exits(0);
        let files = glob::glob(self.path(&format!("experiments/{collection}/*.toml")).to_str().unwrap()).unwrap();
        let files: Vec<String> = files.map(|path| format!("'{}'", path.unwrap().display())).collect();
        let ended = self.hublab(&format!("run {} --profile tiny --out results/all", files.join(" "))).exits(0);
        // On a busy machine a run can pass a tiny limit.
        let is_clean = ended.warnings().iter().all(|warning| warning.contains(": late: "));
        assert!(is_clean || collection == "benchmarks", "{}", ended.stderr);
        self.hublab("index results").exits(0);
    }

    /// The rows of a result folder's `runs.csv`, without their times.
    pub fn untimed(&self, out: &str) -> Vec<Row> {
        self.csv(&format!("{out}/runs.csv"))
            .into_iter()
            .map(|row| row.into_iter().filter(|cell| !MEASURED.contains(&cell.0.as_str())).collect())
            .collect()
    }

    /// The files that a glob matches.
    pub fn find(&self, pattern: &str) -> Vec<PathBuf> {
        let matches = glob::glob(self.path(pattern).to_str().unwrap()).unwrap().map(Result::unwrap);
        matches.filter(|path| path.is_file()).collect()
    }

    /// Replaces text in every file that the glob matches, at least one of which must have it.
    #[track_caller]
    pub fn edit(&self, pattern: &str, old: &str, new: &str) -> &Self {
        let texts = self.find(pattern).into_iter().map(|path| (std::fs::read_to_string(&path).unwrap(), path));
        let texts: Vec<_> = texts.filter(|(text, _)| text.contains(old)).collect();
        assert!(!texts.is_empty(), "no `{old}` in {pattern}");
        texts.iter().for_each(|(text, path)| std::fs::write(path, text.replace(old, new)).unwrap());
        self
    }

    pub fn script(&self, name: &str, body: &str) -> &Self {
        self.write(name, format!("#!/bin/sh\n{body}\n")).execute("chmod", &format!("+x {name}")).exits(0);
        self
    }

    pub fn lines(&self, name: &str) -> Vec<String> {
        std::fs::read_to_string(self.path(name)).unwrap_or_default().lines().map(str::to_owned).collect()
    }
}

pub fn column<'a>(rows: &'a [Row], name: &str) -> Vec<&'a str> {
    rows.iter().map(|row| row[name].as_str()).collect()
}

#[track_caller]
pub fn number(row: &Row, name: &str) -> f64 {
    row[name].parse().unwrap()
}

#[track_caller]
pub fn wait_until(what: &str, mut holds: impl FnMut() -> bool) {
    let started = Instant::now();
    while !holds() {
        assert!(started.elapsed() < Duration::from_secs(90), "still waiting until {what}");
        std::thread::sleep(Duration::from_millis(20));
    }
}

/// A zombie has ended too.
pub fn has_ended(process: &str) -> bool {
    let state = Command::new("ps").args(["-o", "stat=", "-p", process]).output().unwrap().stdout;
    String::from_utf8_lossy(&state).trim().chars().next().is_none_or(|state| state == 'Z')
}

/// An experiment on an external problem with one instance, whose solver is `sh -c SCRIPT` with `arguments` from `$1` on.
pub fn scripted(top: &str, script: &str, arguments: &str, rest: &str) -> String {
    format!(
        "model = 'external'\n{top}\n[[instances]]\nname = 'one'\n[[solvers]]\nname = 'mine'\ncommand = ['sh', '-c', '''{script}''', 'sh', {arguments}]\n{rest}\n"
    )
}

pub const SMALL: &str = r#"model = "green-hub"
seeds = 2
[limits]
evaluations = 2000
[[instances]]
generator = "plain"
params = { nodes = 12 }
grid = { hubs = [2, 3] }
[[solvers]]
method = "benders"
[[solvers]]
method = "ga"
params = { population = 20 }
"#;

/// Every kind of table and chart, with names that are markup in every format.
pub const SHOWCASE: &str = include_str!("../support/showcase.toml");
