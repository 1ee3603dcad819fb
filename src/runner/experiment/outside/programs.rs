//! The files that a command names.

use std::collections::BTreeSet;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use hublab_core::input::{Result, Settings, Table};
use hublab_core::privacy::with_home;
use hublab_formats::codec::digest;
use serde::{Deserialize, Serialize};

use super::template::Template;
use crate::experiment::{HashedFile, paths};

/// A file with such an ending is taken to be code.
const SCRIPT_ENDINGS: [&str; 14] =
    ["py", "sh", "bash", "jl", "R", "r", "js", "mjs", "jar", "pl", "rb", "lua", "gms", "m"];

/// What a command's words led to on disk. Result folders keep it, so a new field needs a default.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Programs {
    /// The program, then its scripts and the other files that it needs.
    pub files: Vec<HashedFile>,
    /// The template with each file's content in place of its path, then all else that decides a result.
    identity: Vec<String>,
    /// The digests of further code, in the keys of version 2.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    mentioned: Vec<String>,
    /// The checker's `files`.
    pub checker: Vec<HashedFile>,
    pub version: Option<String>,
    /// Its preset's keys, which a later hublab may have otherwise.
    pub preset: Table,
    /// Likewise, the options that its preset knows.
    #[serde(skip_serializing_if = "Table::is_empty")]
    pub ranges: Table,
    /// The folders that it sees whole.
    #[serde(skip)]
    pub roots: BTreeSet<PathBuf>,
}

fn is_script(path: &Path) -> bool {
    path.extension().is_some_and(|ending| SCRIPT_ENDINGS.iter().any(|known| ending == *known))
}

pub fn is_executable(path: &Path) -> bool {
    path.metadata().is_ok_and(|metadata| metadata.is_file() && metadata.permissions().mode() & 0o111 != 0)
}

fn on_path(name: &str) -> Option<PathBuf> {
    let search_path = std::env::var_os("PATH").unwrap_or_default();
    std::env::split_paths(&search_path).map(|directory| directory.join(name)).find(|path| is_executable(path))
}

/// `remedy` says how to get a program that is not there.
pub fn find_program(name: &str, folder: &Path, remedy: Option<&str>) -> Result<PathBuf, String> {
    let beside = paths::within(folder, name);
    let found = if name.contains('/') { is_executable(&beside).then(|| beside.clone()) } else { on_path(name) };
    found.ok_or_else(|| {
        if is_executable(&beside) {
            format!("program `{name}` is not on PATH; write `./{name}` for the one beside the experiment")
        } else if beside.is_file() {
            format!("`{name}` is not executable; run `chmod +x` on it, or put its interpreter first")
        } else if name.contains(' ') {
            format!("program `{name}` was not found; no shell is used, so list each argument apart")
        } else {
            format!("program `{name}` was not found; {}", remedy.unwrap_or("install it, or give its path"))
        }
    })
}

/// What a command in `folder` must see to use the file that `word` names, since a program reads what lies round it.
fn root_of(word: &str, folder: &Path) -> Option<PathBuf> {
    let path = paths::within(folder, word);
    let outer = folder.ancestors().find(|outer| path.starts_with(outer)).filter(|_| path.is_file())?;
    match path.strip_prefix(outer).ok()?.iter().collect::<Vec<_>>()[..] {
        _ if outer == folder => None,
        _ if Path::new(&*with_home(word)).is_absolute() => {
            path.parent().filter(|_| is_script(&path)).map(PathBuf::from)
        }
        [_] if is_script(&path) => Some(outer.into()),
        ref parts => Some(outer.join(parts.first()?)),
    }
}

impl Programs {
    /// `section` may have `depends` and `install`. `facts` are whatever else may change a result, in any order.
    pub fn find(command: &Template, folder: &Path, section: &Settings, mut facts: Vec<String>) -> Result<Self> {
        let Template { words, origin, .. } = command;
        let program = find_program(&words[0], folder, section.optional_text("install"));
        let mut files = vec![HashedFile::new(&program.map_err(|problem| origin.error(problem))?)?];
        let mut identity = vec![format!("{} {}", paths::file_name(Path::new(&words[0])), files[0].digest)];
        for (index, argument) in words.iter().enumerate().skip(1) {
            let path = paths::within(folder, argument);
            if path.is_file() && (is_script(&path) || is_executable(&path)) {
                files.push(HashedFile::new(&path)?);
                identity.push(format!("file {}", files[files.len() - 1].digest));
            } else if index == 1 && is_script(&path) && !argument.contains(['{', ' ', '=']) {
                let problem = format!("script `{argument}` was not found in {}; check the path", folder.display());
                return Err(origin.error(problem));
            } else {
                identity.push(argument.clone());
            }
        }
        let values = words.iter().filter_map(|word| word.rsplit('=').next());
        let roots: BTreeSet<PathBuf> = values.filter_map(|word| root_of(word, folder)).chain([folder.into()]).collect();
        let mut needed = Vec::new();
        if let Some(stdin) = section.optional_text("stdin").filter(|stdin| !stdin.contains('{')) {
            let absent = || format!("`stdin` names the file `{stdin}`, which was not found; give its path");
            let path = Some(paths::within(folder, stdin)).filter(|path| path.is_file());
            needed.push(path.ok_or_else(|| section.error("stdin", absent()))?);
        }
        for pattern in section.texts("depends") {
            let whole = if paths::within(folder, &pattern).is_dir() { format!("{pattern}/**/*") } else { pattern };
            needed.extend(paths::matching(folder, &whole).map_err(|problem| section.error("depends", problem))?);
        }
        for path in needed {
            files.push(HashedFile::new(&paths::within(folder, &path.to_string_lossy()))?);
            facts.push(files[files.len() - 1].digest.clone());
        }
        facts.sort();
        identity.push(facts.join(" "));
        Ok(Self { files, identity, roots, ..Self::default() })
    }

    /// The files that a job gets copies of. Any other program is run where it is installed.
    pub fn copied(&self) -> Vec<PathBuf> {
        let files = [&self.files, &self.checker].into_iter().flat_map(|files| files.iter().enumerate());
        let is_near = |file: &HashedFile| self.roots.iter().any(|root| file.path.starts_with(root));
        files.filter(|(place, file)| *place > 0 || is_near(file)).map(|(_, file)| file.path.clone()).collect()
    }

    /// Changes with the solver's code. `own` stands for the code of hublab's that reads and checks its results.
    pub fn fingerprint(&self, own: &str, follows_mentions: bool) -> String {
        let mentioned = if follows_mentions { self.mentioned.concat() } else { String::new() };
        digest(format!("{:?}{own}{mentioned}", self.identity).as_bytes())
    }
}
