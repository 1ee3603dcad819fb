//! What opens the stores of earlier releases. Each edition states its version, and a store may hold runs of several.
//!
//! | Version | A store has | A command's key covers |
//! | --- | --- | --- |
//! | 1 | a last plan, records with no seals, and plain instances | its program, and the files that it names |
//! | 2 | editions, an archive, sealed records and packed instances | also its traces, and the files that its scripts mention |
//! | 3 | also views | its traces, and its view of the experiment's folder |

mod first_plan;

use std::path::PathBuf;

use serde_json::Value as Json;

use super::{Edition, Record, Seal, Store, lateness};
use crate::experiment::Code;

pub use first_plan::{FIRST_PLAN, FirstPlan};

/// How the message of a run began in version 1 if hublab did not know the solver's status.
const OWN_STATUS: &str = "the solver's own status: ";

/// An edition as any release wrote it. Those of versions 1 and 2 have a flag in place of their number.
pub(super) fn edition(bytes: &[u8]) -> Option<Edition> {
    let mut json: Json = serde_json::from_slice(bytes).ok()?;
    let code = json.get_mut("code")?.as_object_mut()?;
    let version = if code.get("follows_mentions") == Some(&Json::Bool(true)) { 2 } else { 1 };
    code.entry("version").or_insert(version.into());
    serde_json::from_value(json).ok()
}

impl Store {
    /// Version 1 wrote no editions. These are its release's, and the same with the fingerprints of its last plan.
    pub(super) fn unrecorded_editions(&self, has_recorded: bool) -> Vec<Edition> {
        if !self.exists() || (has_recorded && !self.root.join(FIRST_PLAN).exists()) {
            return Vec::new();
        }
        let release = edition(include_bytes!("first-release.json")).expect("a valid edition");
        let mut planned = release.clone();
        FirstPlan::of(self).fingerprints().for_each(|(model, own)| planned.code.adopt_fingerprint(model, own));
        planned.since += u64::from(planned.code != release.code);
        vec![release, planned]
    }

    /// Where version 1 kept an instance.
    pub(super) fn plain_path(&self, digest: &str) -> PathBuf {
        self.sharded("data", digest)
    }

    /// Whether the build is of version 1, whose records may lack a seal.
    pub(super) fn wrote_no_seals(&self, build: &str) -> bool {
        let is_sealing = |edition: &Edition| edition.code.version >= Code::VERSION_OF_SEALS;
        let sealing = || self.editions().into_iter().filter(is_sealing).map(|own| own.build).collect();
        build != crate::store::build() && !self.sealing_builds.get_or_init(sealing).iter().any(|own| own == build)
    }
}

impl Record {
    /// Nothing shows whether it was edited, so its solution must go through the checker again.
    pub fn needs_recheck(&self) -> bool {
        self.seal == Seal::Absent && self.outcome.checked
    }

    /// Flags a record of version 1 that a run would flag today. Its figures stay as they are.
    pub fn doubt_if_unsealed(&mut self, time_limit: Option<f64>) {
        if self.seal != Seal::Absent {
            return;
        }
        let outcome = &self.outcome;
        let status = outcome.message.as_ref().and_then(|message| message.strip_prefix(OWN_STATUS));
        let unknown = status.filter(|_| outcome.objective.is_some() && !outcome.checked).map(|status| {
            format!("unknown status `{status}`: an earlier hublab took its objective for a result; run it again")
        });
        self.caution = unknown.or_else(|| Some(lateness(outcome, self.seconds_to_best, time_limit?)?.1));
    }
}
