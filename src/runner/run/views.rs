//! Which stored runs of an outside solver still stand, given what they read and how its folder has changed since.

use std::collections::{BTreeMap, HashMap};
use std::path::PathBuf;

use hublab_core::input::{Result, sources};
use hublab_formats::codec::digest;

use crate::experiment::{Engine, Experiment, KnownView, Seen, View, Watched, identity};
use crate::store::{Listing, Record, Store};

/// What one solver's command sees now.
pub struct Sight {
    view: View,
    /// Where its jobs find the view.
    pub staged: PathBuf,
    withheld: HashMap<(u64, u64), PathBuf>,
    /// A file that the newest view to have outgrown its runs lacked.
    pub newcomer: Option<String>,
}

/// A store keeps no name of a file that no job read.
fn blinded(text: &str) -> String {
    format!("{:.16}", digest(text.as_bytes()))
}

fn is_hidden(path: &std::path::Path) -> bool {
    path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."))
}

fn listing(view: &View) -> Listing {
    let others = view.entries.keys().map(|path| (blinded(&view.name(path)), String::new()));
    let installed = view.installed.iter().map(|(name, stamps)| (name.clone(), stamps.as_str()));
    others
        .chain(view.digests().chain(installed).map(|(name, digest)| (blinded(&name), digest[..16].to_owned())))
        .collect()
}

type BySolver<T> = BTreeMap<usize, T>;

/// Each outside solver's sight, and the views under which its runs may have been made.
pub fn survey(experiment: &Experiment, store: &Store) -> Result<(BySolver<Sight>, BySolver<Vec<KnownView>>)> {
    let (mut sights, mut known) = (BTreeMap::new(), BTreeMap::new());
    let (reached, earlier, empty) = (store.reached(), store.listings(), blinded(""));
    for (index, solver) in experiment.solvers.iter().enumerate() {
        let Engine::Command(command) = &solver.engine else { continue };
        let view = command.view(&reached, solver.given_texts(&experiment.instances), &experiment.blind)?;
        let (now, mut newcomer) = (listing(&view), None);
        // What the experiment names for another purpose, or a job could have reached before, is no surprise to any job.
        let is_expected = |name: &str, path: &PathBuf| {
            path.metadata().is_ok_and(|file| sources::was_read(&file) || (file.is_dir() && is_hidden(path)))
                || reached.iter().any(|outer| std::path::Path::new(name).starts_with(outer))
        };
        let files = view.entries.iter().filter(|entry| matches!(entry.1, Seen::Copy(_) | Seen::Link(_)));
        let files = files.map(|(path, _)| (view.name(path), path)).filter(|(name, path)| !is_expected(name, path));
        let files = Vec::from_iter(files.map(|(name, _)| (blinded(&name), name)));
        let mut views = vec![KnownView { id: view.id.clone(), ..KnownView::default() }];
        for (id, then) in earlier.iter().filter(|(id, _)| *id != view.id) {
            let new = files.iter().find(|file| !then.contains_key(&file.0)).map(|file| &file.1);
            let is_replaced = |name: &&String| {
                then.get(&blinded(name)).is_some_and(|old| !old.is_empty() && now.get(&blinded(name)) != Some(old))
            };
            let new = new.or(view.installed.keys().find(is_replaced));
            let changed = then.iter().filter(|(name, old)| !old.is_empty() && now.get(*name) != Some(old));
            // An empty file tells a program something by being there.
            let has_lost_flag = changed.clone().any(|(name, old)| *old == empty && !now.contains_key(name));
            let changed = changed.map(|(name, _)| name.clone()).collect();
            views.push(KnownView { id: id.clone(), changed, is_outgrown: new.is_some() || has_lost_flag });
            newcomer = newcomer.or(new.cloned());
        }
        // A run that surely stands comes before one that may.
        crate::statistics::arrange(&mut views, |view| view.is_outgrown);
        known.insert(index, views);
        sights.insert(index, Sight { withheld: view.withheld(), staged: store.staged_view(&view).0, view, newcomer });
    }
    Ok((sights, known))
}

/// A file that the run read and that has changed since.
pub fn changed_input(record: &Record, view: &KnownView) -> Option<String> {
    record.read.lines().find(|name| view.changed.contains(&blinded(name))).map(str::to_owned)
}

impl Sight {
    /// The instance's file, under the path at which the view has it.
    pub fn locate(&self, file: &Watched) -> Watched {
        let own = file.path.metadata().ok().and_then(|facts| self.withheld.get(&identity(&facts)));
        let mut file = file.clone();
        file.path = own.cloned().unwrap_or(file.path);
        file
    }

    pub fn stage(&self, store: &Store) -> Result<()> {
        hublab_core::files::write_atomically(&self.staged, &store.staged_view(&self.view).1)?;
        store.extend_listing(&self.view.id, listing(&self.view), true)
    }

    pub fn id(&self) -> &str {
        &self.view.id
    }

    /// Makes these files no news to the runs of another view.
    pub fn add_names_to(&self, id: &str, store: &Store) -> Result<()> {
        store.extend_listing(id, listing(&self.view).into_keys().map(|name| (name, String::new())).collect(), false)
    }
}
