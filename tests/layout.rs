//! The source keeps the shape that ARCHITECTURE.md describes.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// From the top. Each uses only those after it.
const LAYERS: [&str; 17] = [
    "cli",
    "report",
    "tuning",
    "run",
    "store",
    "experiment",
    "expression",
    "models",
    "routing",
    "model",
    "methods",
    "instance",
    "statistics",
    "files",
    "input",
    "privacy",
    "console",
];

/// A path from the crate's root.
type Name = Vec<String>;

struct Module {
    /// It is a `mod.rs`, which both gathers its folder's files and holds what they share.
    is_folder: bool,
    /// Every path that it names, and whether it passes that on with `pub use`.
    paths: Vec<(Name, bool)>,
}

fn read_modules(folder: &Path, name: &Name, modules: &mut BTreeMap<Name, Module>) {
    for path in folder.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        let stem = path.file_stem().unwrap().to_str().unwrap().to_owned();
        let own = if stem == "mod" { name.clone() } else { [&name[..], std::slice::from_ref(&stem)].concat() };
        if path.is_dir() {
            read_modules(&path, &own, modules);
        } else if path.extension().is_some_and(|ending| ending == "rs") && !["lib", "main", "tests"].contains(&&*stem) {
            let paths = paths_in(&std::fs::read_to_string(&path).unwrap(), &own);
            modules.insert(own, Module { is_folder: stem == "mod", paths });
        }
    }
}

/// The paths that start with `crate` or `super` or follow `pub use`, outside comments and tests.
fn paths_in(source: &str, own: &Name) -> Vec<(Name, bool)> {
    let lines = source.split("#[cfg(test)]\nmod tests {").next().unwrap().lines();
    let code = lines.filter(|line| !line.trim_start().starts_with("//")).collect::<Vec<_>>().join("\n");
    let starts = ["crate::", "super::", "pub use "].into_iter().flat_map(|start| code.match_indices(start));
    let mut paths = Vec::new();
    for (at, start) in starts.filter(|(at, _)| !code[..*at].ends_with("::")) {
        let is_exported = start == "pub use ";
        let mut rest = &code[at + if is_exported { start.len() } else { 0 }..];
        paths.extend(use_tree(&mut rest, own.clone()).into_iter().map(|path| (path, is_exported)));
    }
    paths
}

/// Reads `a::{b, c::d}` from the start of `text`.
fn use_tree(text: &mut &str, mut path: Name) -> Vec<Name> {
    *text = text.trim_start();
    if let Some(inside) = text.strip_prefix('{') {
        let mut all = Vec::new();
        *text = inside;
        while !text.trim_start().starts_with('}') {
            all.extend(use_tree(text, path.clone()));
            *text = text[text.find([',', '}']).unwrap()..].trim_start_matches(',');
        }
        *text = &text.trim_start()[1..];
        return all;
    }
    let (word, rest) = text.split_at(text.find(|letter: char| !letter.is_alphanumeric() && letter != '_').unwrap());
    match word {
        "crate" => path.clear(),
        "super" => drop(path.pop()),
        "self" | "" => {}
        _ => path.push(word.into()),
    }
    *text = rest.strip_prefix("::").unwrap_or(rest);
    if rest.starts_with("::") { use_tree(text, path) } else { vec![path] }
}

/// The module that defines what `path` names, through any `pub use`.
fn home<'a>(path: &Name, modules: &'a BTreeMap<Name, Module>) -> Option<&'a Name> {
    let (name, module) = (1..=path.len()).rev().find_map(|length| modules.get_key_value(&path[..length]))?;
    let passes_on = |(inner, is_exported): &&(Name, bool)| *is_exported && inner.last() == path.get(name.len());
    module.paths.iter().find(passes_on).map_or(Some(name), |(inner, _)| home(inner, modules))
}

fn modules() -> BTreeMap<Name, Module> {
    let mut modules = BTreeMap::new();
    read_modules(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), &Name::new(), &mut modules);
    modules.retain(|name, _| name[0] != "shipped");
    modules
}

#[test]
fn a_folder_uses_only_those_below_it_and_no_model_uses_another() {
    let (modules, mut upward) = (modules(), BTreeSet::new());
    let depth = |name: &Name| LAYERS.iter().position(|layer| *layer == name[0]).expect("a folder with a layer");
    for (name, module) in &modules {
        for used in module.paths.iter().filter_map(|(path, _)| home(path, &modules)) {
            let are_models = [name, used].iter().all(|own| own[0] == "models" && own.len() > 1);
            if depth(used) < depth(name) || (are_models && name[1] != used[1]) {
                upward.insert(format!("{} uses {}", name.join("::"), used.join("::")));
            }
        }
    }
    assert!(upward.is_empty(), "{upward:#?}");
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    let modules = modules();
    let files = modules.iter().filter(|(_, module)| !module.is_folder);
    let uses = |module: &Module| module.paths.iter().filter_map(|(path, _)| home(path, &modules)).collect();
    let uses: BTreeMap<&Name, BTreeSet<&Name>> = files.map(|(name, module)| (name, uses(module))).collect();
    assert!(uses.values().map(BTreeSet::len).sum::<usize>() > uses.len(), "the imports were not found");
    let leads_to = |start: &Name, goal: &Name| {
        let (mut seen, mut open) = (BTreeSet::new(), vec![start]);
        while let Some(name) = open.pop() {
            open.extend(uses.get(name).into_iter().flatten().filter(|used| seen.insert(**used)));
        }
        seen.contains(goal)
    };
    let imports = uses.iter().flat_map(|(name, used)| used.iter().map(move |used| (*name, *used)));
    let closing = imports.filter(|(name, used)| name != used && leads_to(used, name));
    let circles: Vec<String> =
        closing.map(|(name, used)| format!("{} uses {}", name.join("::"), used.join("::"))).collect();
    assert!(circles.is_empty(), "{circles:#?}");
}
