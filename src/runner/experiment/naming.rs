//! Gives different files that share a name different names in the results.

use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};

use super::paths::file_name;

/// Each file's name, with as many of its folders before it as tell it from the others.
pub fn distinct_names<'a>(files: impl IntoIterator<Item = &'a PathBuf>) -> HashMap<&'a Path, String> {
    let mut namesakes: HashMap<String, BTreeSet<&Path>> = HashMap::new();
    files.into_iter().for_each(|path| _ = namesakes.entry(file_name(path)).or_default().insert(path));
    let mut names = HashMap::new();
    for paths in namesakes.values() {
        let count = |depth: usize| paths.iter().map(|path| tail(path, depth)).collect::<BTreeSet<_>>().len();
        let depth =
            if are_one_file(paths) { 1 } else { (2..).find(|&depth| count(depth) == count(usize::MAX)).unwrap_or(1) };
        names.extend(paths.iter().map(|&path| (path, tail(path, depth))));
    }
    names
}

fn are_one_file(paths: &BTreeSet<&Path>) -> bool {
    paths.len() == 1 || paths.iter().map(|path| path.canonicalize().ok()).collect::<BTreeSet<_>>().len() == 1
}

/// The last `depth` parts of a path.
fn tail(path: &Path, depth: usize) -> String {
    if depth == 1 {
        return file_name(path);
    }
    let folder = path.parent().and_then(|folder| folder.join(".").canonicalize().ok());
    let whole = folder.map_or_else(|| path.to_owned(), |folder| folder.join(file_name(path)));
    let parts: Vec<_> = whole.iter().map(|part| part.to_string_lossy()).collect();
    parts[parts.len().saturating_sub(depth)..].join("/")
}
