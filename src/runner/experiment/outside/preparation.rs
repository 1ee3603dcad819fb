//! The commands that run before any job: a solver's `build` and `version`, and an instance set's.

use std::collections::HashSet;
use std::io::{Read, Seek};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use hublab_core::console;
use hublab_core::input::{Result, Settings};
use hublab_core::privacy::{scrub, with_home};

use super::programs::find_program;
use super::reading::checked_pattern;
use super::template::Template;
use crate::experiment::paths;

const VERSION_PATIENCE: Duration = Duration::from_secs(30);
const MOST_OUTPUT: u64 = 16 << 20;
const LINES_SHOWN: usize = 15;
const LONGEST_VERSION: usize = 200;

/// Runs each different build once. The default runs none, for commands that only read results.
#[derive(Default)]
pub struct Builder {
    done: Option<HashSet<(PathBuf, Vec<String>)>>,
}

impl Builder {
    pub fn active() -> Self {
        Self { done: Some(HashSet::new()) }
    }

    pub fn build(&mut self, command: &Template, folder: &Path) -> Result<()> {
        if !self.done.as_mut().is_some_and(|done| done.insert((folder.into(), command.words.clone()))) {
            return Ok(());
        }
        if !console::is_quiet() {
            console::status(format_args!("building: {}", command.words.join(" ")));
        }
        let failed = |problem| command.origin.error(format!("the build failed, so no job was started: {problem}"));
        in_place(&command.words, folder, None).and_then(run_to_end).map_err(failed)
    }
}

fn in_place(words: &[String], folder: &Path, remedy: Option<&str>) -> Result<Command, String> {
    let mut command = Command::new(find_program(&words[0], folder, remedy)?);
    let mut words = words.iter().map(|word| with_home(word).into_owned());
    command.arg0(words.next().unwrap_or_default()).args(words).current_dir(folder);
    Ok(command)
}

/// The error ends with the last lines that it printed.
pub fn run_to_end(command: Command) -> Result<(), String> {
    output_of(command, Duration::MAX, None).map(drop)
}

/// What `version_pattern` finds in the output of `version`, or else its first line. `remedy` says how to get the solver.
pub fn version(section: &Settings, folder: &Path, remedy: Option<&str>) -> Result<Option<String>> {
    // An empty list switches a preset's off.
    let is_on = !section.items("version").is_empty();
    let Some(command) = (if is_on { Template::of_command(section, "version")? } else { None }) else { return Ok(None) };
    let pattern = section.table().get("version_pattern");
    let pattern = pattern.map(|entry| checked_pattern(&entry.value.plain(), "`version_pattern`", entry)).transpose()?;
    let output = in_place(&command.words, folder, remedy).and_then(|call| output_of(call, VERSION_PATIENCE, remedy));
    let output =
        output.map_err(|problem| command.origin.error(format!("the solver's `version` command failed: {problem}")))?;
    let matched = pattern.and_then(|pattern| Some(pattern.captures(&output)?.iter().flatten().last()?.as_str()));
    let line = matched.or_else(|| output.lines().find(|line| !line.trim().is_empty())).unwrap_or_default();
    Ok(Some(scrub(line.trim()).chars().take(LONGEST_VERSION).collect()))
}

/// Standard output, then standard error.
fn output_of(mut command: Command, patience: Duration, remedy: Option<&str>) -> Result<String, String> {
    let name = paths::file_name(command.get_program().as_ref());
    let mut run = || -> std::io::Result<_> {
        // Files, since a daemon that the command leaves behind would hold a pipe open.
        let files = [tempfile::tempfile()?, tempfile::tempfile()?];
        command.stdin(Stdio::null());
        let mut child = command.stdout(files[0].try_clone()?).stderr(files[1].try_clone()?).spawn()?;
        let started = Instant::now();
        while child.try_wait()?.is_none() && started.elapsed() < patience {
            std::thread::sleep(Duration::from_millis(2));
        }
        let status = child.try_wait()?;
        child.kill().and_then(|()| child.wait())?;
        let mut bytes = Vec::new();
        for mut file in files {
            file.rewind()?;
            file.take(MOST_OUTPUT).read_to_end(&mut bytes)?;
            bytes.push(b'\n');
        }
        Ok((status, String::from_utf8_lossy(&bytes).into_owned()))
    };
    let (status, output) = run().map_err(|error| format!("`{name}` could not run: {error}"))?;
    let ending = match status {
        Some(status) if status.success() => return Ok(output),
        Some(status) => format!("ended with {status}"),
        None => format!("did not end within {} s", patience.as_secs()),
    };
    let lines: Vec<&str> = output.lines().filter(|line| !line.trim().is_empty()).collect();
    let last: String =
        lines[lines.len().saturating_sub(LINES_SHOWN)..].iter().map(|line| format!("\n  {line:.300}")).collect();
    Err(format!("`{name}` {ending}; {}{last}", remedy.unwrap_or("run it by hand in the experiment's folder")))
}
