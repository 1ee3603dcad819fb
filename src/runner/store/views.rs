//! What outside solvers saw of the experiment's folder.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use hublab_core::files::write_atomically;
use hublab_core::input::Result;

use super::{JobKey, Store};
use crate::disk::{read_json, write_json};
use crate::statistics::arrange;

/// By the digest of each name in a view, the digest of its file; empty if no job could read it.
pub type Listing = BTreeMap<String, String>;

impl Store {
    /// With the id of each view, newest first.
    pub fn listings(&self) -> Vec<(String, Listing)> {
        let (mut ids, path) = (self.names("views", ""), |id: &str| self.sharded("views", id));
        arrange(&mut ids, |id| (Reverse(path(id).metadata().and_then(|file| file.modified()).ok()), id.clone()));
        ids.into_iter().filter_map(|id| Some((id.clone(), read_json(&path(&id)).ok()?))).collect()
    }

    /// Adds the names that the view's listing lacks. Only a whole listing `may_start` one.
    pub fn extend_listing(&self, id: &str, mut listing: Listing, may_start: bool) -> Result<()> {
        let path = self.sharded("views", id);
        let old: Option<Listing> = read_json(&path).ok();
        listing.extend(old.clone().unwrap_or_default());
        if old.map_or(!may_start, |old| old == listing) { Ok(()) } else { write_json(&path, &listing) }
    }

    /// What jobs have used outside the experiment's folder, such as `../data`.
    pub fn reached(&self) -> BTreeSet<String> {
        let read = |name: String| std::fs::read_to_string(self.sharded("reached", &name)).ok();
        self.names("reached", "").into_iter().filter_map(read).filter(|name| !name.is_empty()).collect()
    }

    pub fn note_reached(&self, name: &str) -> Result<()> {
        write_atomically(&self.sharded("reached", &JobKey::new(&[name]).to_string()), name.as_bytes())
    }
}
