//! The files that a path or a glob names.

use std::path::{Component, Path, PathBuf};

use hublab_core::privacy::with_home;

use crate::statistics::arrange;

/// In natural order, so that `20.3` comes before `100.3`.
pub fn matching(folder: &Path, pattern: &str) -> Result<Vec<PathBuf>, String> {
    let pattern = &*with_home(pattern);
    let literal = folder.join(pattern);
    if literal.is_file() {
        return Ok(vec![literal]);
    }
    let full = Path::new(&glob::Pattern::escape(&folder.to_string_lossy())).join(pattern);
    let invalid = |error: glob::PatternError| format!("`{pattern}` is not a valid glob: {}", error.msg);
    // Asked to skip hidden files itself, the search panics on any name that is not UTF-8.
    let options = glob::MatchOptions { require_literal_leading_dot: true, ..glob::MatchOptions::new() };
    let plain = |path: &Path| PathBuf::from_iter(path.components().filter(|part| *part != Component::CurDir));
    let visible = glob::Pattern::new(&plain(&full).to_string_lossy()).map_err(invalid)?;
    let found = glob::glob(&full.to_string_lossy()).map_err(invalid)?.flatten();
    let mut paths =
        Vec::from_iter(found.filter(|path| path.is_file() && visible.matches_path_with(&plain(path), options)));
    arrange(&mut paths, |path| natural_key(&path.to_string_lossy()));
    if paths.is_empty() { Err(format!("no file matches `{}`; check the path", literal.display())) } else { Ok(paths) }
}

fn natural_key(text: &str) -> String {
    let characters: Vec<char> = text.chars().collect();
    let runs = characters.chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()).map(String::from_iter);
    runs.map(|run| if run.starts_with(|c: char| c.is_ascii_digit()) { format!("{run:0>20}") } else { run }).collect()
}

pub fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

/// What `name` means in `folder`, without any `..`.
pub fn within(folder: &Path, name: &str) -> PathBuf {
    let mut path = PathBuf::new();
    for part in folder.join(&*with_home(name)).components() {
        if part == Component::ParentDir { _ = path.pop() } else { path.push(part) }
    }
    path
}

/// The way from `folder` to `path`, which are both absolute.
pub fn relative(path: &Path, folder: &Path) -> PathBuf {
    let shared = path.iter().zip(folder).take_while(|(a, b)| a == b).count();
    folder.iter().skip(shared).map(|_| "..".as_ref()).chain(path.iter().skip(shared)).collect()
}
