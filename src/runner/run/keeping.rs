//! What a result folder keeps of its experiment, so that it stands alone.

use std::collections::HashSet;

use hublab_core::input::{Result, text};
use hublab_formats::catalogue::Dataset;
use hublab_formats::{Loader, codec};

use super::{Planner, Study};
use crate::experiment::{Subject, Watched};

/// A larger file is kept as its name and checksum.
const LARGEST_KEPT_FILE: u64 = 16 << 20;

/// Public data is not ours to pass on, and anybody can fetch it.
fn is_public(file: &Watched) -> bool {
    let is_in = |set: &Dataset| std::path::absolute(set.folder()).is_ok_and(|folder| file.path.starts_with(folder));
    Dataset::path_of(&file.digest).is_some() || Dataset::all().iter().any(is_in)
}

impl<P: Planner> Study<P> {
    /// Saves each instance that the store lacks, and the resolved experiment unless the folder's report is another's.
    pub fn keep_experiment(&self) -> Result<()> {
        self.store.create()?;
        let archive = self.archive()?;
        let (mut seen, mut loader) = (HashSet::new(), Loader::default());
        for (index, planned) in self.experiment.instances.iter().enumerate() {
            let file = planned.file().and_then(|path| archive.borrowed.known_file(path));
            let digest = match (&planned.subject, file) {
                (Subject::Model(..), _) => &planned.digest,
                (Subject::External(_), Some(file)) => &file.digest,
                (Subject::External(_), None) => continue,
            };
            let is_left_out = || file.is_some_and(|file| file.size() > LARGEST_KEPT_FILE || is_public(file));
            if !seen.insert(digest) || self.store.keeps(digest) || is_left_out() {
                continue;
            }
            match (self.instance(index, &mut loader)?, file) {
                (Some(instance), _) => self.store.keep_instance(&instance)?,
                (None, Some(file)) => {
                    let bytes = text::read_bytes(&file.path)?;
                    self.store.keep(&codec::digest(&bytes), &bytes)?;
                }
                (None, None) => {}
            }
        }
        let is_reported = self.store.archive().is_ok_and(|old| old.is_some()) && self.out.join("runs.csv").exists();
        if is_reported { Ok(()) } else { self.store.save_archive(&archive) }
    }
}
