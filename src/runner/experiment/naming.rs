//! Gives different files that share a name different names in the results.

use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};

use super::paths::file_name;
use hublab_core::input::Table;
use itertools::Itertools;

use super::Planned;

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

/// Where different instances would share a label, each gets the params in which they differ, or else its set's number.
pub fn distinguish(instances: &mut [Planned]) {
    let by_label = (0..instances.len()).into_group_map_by(|&index| instances[index].label());
    for alike in by_label.into_values() {
        let differ =
            |of: &dyn Fn(&Planned) -> String| alike.iter().map(|&index| of(&instances[index])).unique().count();
        let is_telling =
            |key: &str| differ(&|own| own.params.get(key).map(|own| own.value.plain()).unwrap_or_default()) > 1;
        let different = differ(&|own| own.digest.clone());
        if different > 1 {
            let params = |own: &Planned| own.params.filtered(|key| key != "reference" && is_telling(key));
            let suffice = differ(&|own| params(own).describe("")) >= different;
            let of = |own: &Planned| if suffice { params(own) } else { Table::new().with("set", own.set + 1) };
            let distinctions = alike.iter().map(|&index| of(&instances[index])).collect_vec();
            alike.iter().zip(distinctions).for_each(|(&index, own)| instances[index].distinction = own);
        }
    }
}
