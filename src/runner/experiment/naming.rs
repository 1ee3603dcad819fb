//! Gives different files that share a name different names in the results.

use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};

use super::paths::file_name;
use hublab_core::input::Table;
use itertools::Itertools;

use super::{InstanceSet, Planned};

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

/// Where different instances would share a label, each gets the first of these that tells them apart: the params in
/// which they differ, their models, their sets' names, or their sets' numbers.
pub fn distinguish(instances: &mut [Planned], sets: &[InstanceSet]) {
    let by_label = (0..instances.len()).into_group_map_by(|&index| instances[index].label());
    for alike in by_label.into_values().filter(|alike| alike.len() > 1) {
        let each = |of: &dyn Fn(&Planned) -> Table| alike.iter().map(|&index| of(&instances[index])).collect_vec();
        let is_telling = |key: &str| !alike.iter().map(|&index| instances[index].params.get(key)).all_equal();
        let choices = [
            each(&|_| Table::new()),
            each(&|own| own.params.filtered(|key| key != "reference" && is_telling(key))),
            each(&|own| Table::new().with("model", own.model_name())),
            each(&|own| Table::new().with("set", sets[own.set].name.as_str())),
            each(&|own| Table::new().with("set", own.set + 1)),
        ];
        let suffices = |tables: &Vec<Table>| {
            let pairs = tables.iter().zip(&alike).map(|(table, &index)| (table.describe(""), &instances[index].digest));
            pairs.unique().map(|pair| pair.0).all_unique()
        };
        let chosen = choices.into_iter().find(suffices).unwrap_or_default();
        alike.iter().zip(chosen).for_each(|(&index, own)| instances[index].distinction = own);
    }
}
