//! Which stored runs of an outside solver still stand, given what they read and how its folder has changed since.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::{Path, PathBuf};

use hublab_core::input::{Result, sources};
use hublab_formats::codec::digest;

use crate::disk::write_json;
use crate::experiment::{Engine, Evaluator, Experiment, HashedFile, KnownView, View, ViewEntry, identity};
use crate::statistics::arrange;
use crate::store::{Listing, Record, Store};

/// What one solver's command sees now.
pub struct SolverView {
    pub view: View,
    /// Where its jobs find the view.
    pub staged: PathBuf,
    withheld: HashMap<(u64, u64), PathBuf>,
    /// This view, and the earlier ones under which the solver's runs may have been made.
    pub history: Vec<KnownView>,
    /// A file that the newest view to have outgrown its runs lacked.
    pub added_file: Option<String>,
}

/// A store keeps no name of a file that no job read.
fn hashed(text: &str) -> String {
    format!("{:.16}", digest(text.as_bytes()))
}

fn listing(view: &View) -> Listing {
    let names = view.entries.keys().map(|path| (hashed(&view.name(path)), String::new()));
    let installed = view.installed.iter().map(|(name, stamps)| (name.clone(), stamps.as_str()));
    names.chain(view.digests().chain(installed).map(|(name, digest)| (hashed(&name), digest[..16].into()))).collect()
}

/// By the place of each outside solver, and of each method that runs an evaluator.
pub fn scan(experiment: &Experiment, store: &Store) -> Result<BTreeMap<usize, SolverView>> {
    let (reached, earlier, mut views) = (store.reached(), store.listings(), BTreeMap::new());
    for (index, solver) in experiment.solvers.iter().enumerate() {
        let evaluators = Vec::from_iter(solver.sets.iter().filter_map(|&set| experiment.sets[set].evaluator.as_ref()));
        let texts = || solver.given_texts(&experiment.instances);
        let view = match &solver.engine {
            Engine::Command(command) => command.view(&reached, texts(), &experiment.exclusions)?,
            Engine::Method(_) if evaluators.is_empty() => continue,
            Engine::Method(_) => Evaluator::view(&evaluators, &reached, texts(), &experiment.exclusions)?,
        };
        let (history, added_file) = compare(&view, &earlier, &reached);
        // Views of the same files may lie in other places and withhold other instances.
        let staged = store.staged(&digest(&serde_json::to_vec(&view).unwrap_or_default()));
        views.insert(index, SolverView { withheld: view.withheld(), view, staged, history, added_file });
    }
    Ok(views)
}

/// The view and how it differs from each earlier one, and a file that was added since.
fn compare(view: &View, earlier: &[(String, Listing)], reached: &BTreeSet<String>) -> (Vec<KnownView>, Option<String>) {
    // What the experiment names for another purpose, or a job could have reached before, is no surprise to any job.
    let is_expected = |name: &str, path: &Path| {
        let is_hidden = path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."));
        path.metadata().is_ok_and(|file| sources::was_read(&file) || (file.is_dir() && is_hidden))
            || reached.iter().any(|outer| Path::new(name).starts_with(outer))
    };
    let files = view.entries.iter().filter(|entry| matches!(entry.1, ViewEntry::Copy(_) | ViewEntry::Link(_)));
    let files = files.map(|(path, _)| (view.name(path), path)).filter(|(name, path)| !is_expected(name, path));
    let files = Vec::from_iter(files.map(|(name, _)| (hashed(&name), name)));
    let (now, empty, mut added_file) = (listing(view), hashed(""), None);
    let mut history = vec![KnownView { id: view.id.clone(), ..KnownView::default() }];
    for (id, then) in earlier.iter().filter(|(id, _)| *id != view.id) {
        let changed = then.iter().filter(|(name, old)| !old.is_empty() && now.get(*name) != Some(old));
        let changed = BTreeSet::from_iter(changed.map(|(name, _)| name.clone()));
        let added = files.iter().find(|file| !then.contains_key(&file.0)).map(|file| &file.1);
        let added = added.or(view.installed.keys().find(|name| changed.contains(&hashed(name))));
        // An empty file tells a program something by being there.
        let has_lost_flag = changed.iter().any(|name| then[name] == empty && !now.contains_key(name));
        history.push(KnownView { id: id.clone(), changed, is_outgrown: added.is_some() || has_lost_flag });
        added_file = added_file.or(added.cloned());
    }
    // A run that surely stands comes before one that may.
    arrange(&mut history, |view| view.is_outgrown);
    (history, added_file)
}

/// A file that the run read and that has changed since.
pub fn changed_input(record: &Record, view: &KnownView) -> Option<String> {
    record.read.lines().find(|name| view.changed.contains(&hashed(name))).map(str::to_owned)
}

impl SolverView {
    /// The instance's file, under the path at which the view has it.
    pub fn locate(&self, file: &HashedFile) -> HashedFile {
        let own = file.path.metadata().ok().and_then(|facts| self.withheld.get(&identity(&facts)));
        let mut file = file.clone();
        file.path = own.cloned().unwrap_or(file.path);
        file
    }

    pub fn stage(&self, store: &Store) -> Result<()> {
        write_json(&self.staged, &self.view)?;
        store.extend_listing(&self.view.id, listing(&self.view), true)
    }

    /// Makes these files no news to the runs of another view.
    pub fn add_names_to(&self, id: &str, store: &Store) -> Result<()> {
        store.extend_listing(id, listing(&self.view).into_keys().map(|name| (name, String::new())).collect(), false)
    }
}
