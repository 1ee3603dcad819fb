//! How an outside solver's output and exit code are read.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError};

use hublab_core::Status;
use hublab_core::input::{Entry, Result, Settings, suggestion};
use regex::{Regex, RegexBuilder};
use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Reading {
    /// Each value's name and pattern.
    pub capture: Vec<(String, String)>,
    /// Each pattern and what it means.
    pub statuses: Vec<(String, Status)>,
    pub exit_codes: Vec<(i32, Status)>,
    /// The pattern of a MILP's variable and its value in the solution file.
    pub variables: Option<String>,
}

/// In every pattern, `^` and `$` match at each line. Each is compiled once.
pub fn compile(pattern: &str) -> Result<Arc<Regex>, regex::Error> {
    static KNOWN: Mutex<BTreeMap<String, Arc<Regex>>> = Mutex::new(BTreeMap::new());
    let mut known = KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
    if !known.contains_key(pattern) {
        known.insert(pattern.into(), RegexBuilder::new(pattern).multi_line(true).crlf(true).build()?.into());
    }
    Ok(known[pattern].clone())
}

/// `subject` names the pattern in an error.
pub fn checked_pattern(pattern: &str, subject: &str, entry: &Entry) -> Result<Arc<Regex>> {
    compile(pattern)
        .map_err(|error| entry.origin.error(format!("{subject} is not a valid regular expression: {error}")))
}

fn status(entry: &Entry) -> Result<Status> {
    let name = entry.value.plain();
    let known = Status::ALL.into_iter().filter(|&status| status != Status::Invalid).map(|status| status.to_string());
    let unknown = || entry.origin.error(format!("unknown status `{name}`; {}", suggestion(&name, known)));
    Status::named(&name).ok_or_else(unknown)
}

fn capture((name, entry): (&str, &Entry)) -> Result<(String, String)> {
    let pattern = entry.value.plain();
    let regex = checked_pattern(&pattern, &format!("the pattern for `{name}`"), entry)?;
    if regex.captures_len() != 2 && regex.static_captures_len() != Some(2) {
        let needs = r"exactly one group, as in 'cost: (\S+)', or one in each of its alternatives";
        return Err(entry.origin.error(format!("the pattern for `{name}` needs {needs}")));
    }
    Ok((name.to_owned(), pattern))
}

fn status_pattern((pattern, entry): (&str, &Entry)) -> Result<(String, Status)> {
    checked_pattern(pattern, &format!("`{pattern}` in `statuses`"), entry)?;
    Ok((pattern.to_owned(), status(entry)?))
}

fn exit_code((code, entry): (&str, &Entry)) -> Result<(i32, Status)> {
    let wrong = format!("`{code}` is no exit code; write a number from 0 to 255, as in 10 = \"feasible\"");
    Ok((code.parse::<u8>().map_err(|_| entry.origin.error(wrong))?.into(), status(entry)?))
}

fn variables(entry: &Entry) -> Result<String> {
    let pattern = entry.value.plain();
    let regex = checked_pattern(&pattern, "`variables`", entry)?;
    let has = |group: &str| regex.capture_names().any(|name| name == Some(group));
    if !has("value") || !(has("name") || has("column")) {
        let groups = "`(?<value>…)`, and `(?<name>…)` or `(?<column>…)`";
        return Err(entry.origin.error(format!("`variables` needs the groups {groups}")));
    }
    Ok(pattern)
}

impl Reading {
    pub fn new(section: &Settings) -> Result<Self> {
        Ok(Self {
            capture: section.free_table("capture")?.iter().map(capture).collect::<Result<_>>()?,
            statuses: section.free_table("statuses")?.iter().map(status_pattern).collect::<Result<_>>()?,
            exit_codes: section.free_table("exit_codes")?.iter().map(exit_code).collect::<Result<_>>()?,
            variables: section.table().get("variables").map(variables).transpose()?,
        })
    }

    /// The solver is read only through the JSON that it prints last.
    pub fn is_json(&self) -> bool {
        self.capture.is_empty() && self.statuses.is_empty() && self.exit_codes.is_empty()
    }

    pub fn captures(&self, name: &str) -> bool {
        self.capture.iter().any(|own| own.0 == name)
    }

    /// Its part in a job's key.
    pub fn facts(&self) -> Vec<String> {
        let statuses =
            self.statuses.iter().enumerate().map(|(at, (pattern, status))| format!("{at} {pattern:?} {status}"));
        let exit_codes = self.exit_codes.iter().map(|(code, status)| format!("exit {code} {status}"));
        let variables = self.variables.iter().map(|pattern| format!("variables {pattern:?}"));
        self.capture.iter().map(|pair| format!("{pair:?}")).chain(statuses).chain(exit_codes).chain(variables).collect()
    }
}
