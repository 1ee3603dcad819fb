//! What outside solvers saw of the experiment's folder.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use hublab_core::files::write_atomically;
use hublab_core::input::{Error, Result};

use super::{JobKey, Store};
use crate::experiment::View;
use crate::statistics::arrange;

/// By the digest of each name in a view, the digest of its file; empty if no job could read it.
pub type Listing = BTreeMap<String, String>;

fn read_listing(path: &PathBuf) -> Option<Listing> {
    serde_json::from_slice(&std::fs::read(path).ok()?).ok()
}

impl Store {
    /// With the id of each view, newest first.
    pub fn listings(&self) -> Vec<(String, Listing)> {
        let mut paths = Vec::from_iter(self.names("views").into_iter().map(|id| (self.sharded("views", &id), id)));
        arrange(&mut paths, |(path, id)| {
            (std::cmp::Reverse(path.metadata().and_then(|file| file.modified()).ok()), id.clone())
        });
        paths.into_iter().filter_map(|(path, id)| Some((id, read_listing(&path)?))).collect()
    }

    /// Adds the names that the view's listing lacks. Only a whole listing `may_start` one.
    pub fn extend_listing(&self, id: &str, mut listing: Listing, may_start: bool) -> Result<()> {
        let path = self.sharded("views", id);
        let old = read_listing(&path);
        listing.extend(old.clone().unwrap_or_default());
        if old.map_or(!may_start, |old| old == listing) {
            Ok(())
        } else {
            write_atomically(&path, &serde_json::to_vec(&listing).unwrap_or_default())
        }
    }

    /// Where a job finds the whole view. Views of the same files may lie in other places and withhold other instances.
    pub fn staged_view(&self, view: &View) -> (PathBuf, Vec<u8>) {
        let text = serde_json::to_vec(view).unwrap_or_default();
        (self.sharded("staged", &hublab_formats::codec::digest(&text)), text)
    }

    pub fn view(path: &PathBuf) -> Result<View> {
        let view = std::fs::read(path).ok().and_then(|text| serde_json::from_slice(&text).ok());
        view.ok_or_else(|| Error::file(path, "is gone or damaged; run the experiment again"))
    }

    /// What jobs have used outside the experiment's folder, such as `../data`.
    pub fn reached(&self) -> BTreeSet<String> {
        let names = self.names("reached").into_iter();
        names
            .filter_map(|name| {
                std::fs::read_to_string(self.sharded("reached", &name)).ok().filter(|own| !own.is_empty())
            })
            .collect()
    }

    pub fn note_reached(&self, name: &str) -> Result<()> {
        write_atomically(&self.sharded("reached", &JobKey::new(&[name]).to_string()), name.as_bytes())
    }
}
