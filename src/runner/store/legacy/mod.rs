//! What opens the stores of earlier releases. Each build states its version, and a store may hold runs of several.
//!
//! | Version | A store has | A command's key covers |
//! | --- | --- | --- |
//! | 1 | a last plan, records with no seals, and plain instances | its program, and the files that it names |
//! | 2 | builds, an archive, sealed records and packed instances | also its traces, and the files that its scripts mention |
//! | 3 | also views, and an archive that names its result folder | its traces, and its view of the experiment's folder |

use std::path::PathBuf;

use hublab_core::Problem;
use hublab_core::privacy::without_home;
use serde_json::Value as Json;

use super::{Build, JobKey, Manifest, Record, Seal, Store, lateness};
use crate::disk::read_json;
use crate::experiment::{Archive, Code};

/// The manifest of version 1, which is all that links its runs to their instances and fingerprints.
pub const FIRST_PLAN: &str = "last-plan.json";
/// The length of a program's digest in version 1.
const PROGRAM_DIGITS: usize = 64;
/// How the message of a run began in version 1 if hublab did not know the solver's status.
const OWN_STATUS: &str = "the solver's own status: ";
/// Version 2 added these fields, and left their names to users.
const YIELDED_FIELDS: &str = "cpu_seconds version exit_code solved primal_integral isolation time_limit \
                              charged_seconds found_by primal_gap_percent reference_gap_percent";

pub struct FirstPlan(pub(super) Manifest);

impl FirstPlan {
    /// Empty if the store has none.
    pub fn of(store: &Store) -> Self {
        Self(read_json(&store.root.join(FIRST_PLAN)).unwrap_or_default())
    }

    /// The digest of the instance that a job's label starts with.
    pub fn instance_of(&self, job: &str) -> Option<&String> {
        job.rmatch_indices(", ").find_map(|(end, _)| self.0.instances.get(&job[..end]))
    }

    /// Whether a built-in method's job with this label and key was on the instance that `instance_of` gives.
    pub fn explains(&self, job: &str, key: JobKey) -> bool {
        let Some((instance, (_, seed))) = self.instance_of(job).zip(job.rsplit_once(", seed ")) else { return false };
        self.0.settings.values().any(|[setting, ..]| JobKey::new(&[instance, setting, seed]) == key)
    }

    /// The code with the fingerprints that this plan's methods had. An outside solver's says nothing of hublab.
    fn applied_to(&self, mut code: Code) -> Code {
        for (name, [_, fingerprint, _]) in &self.0.settings {
            if let Some(model) = code.models.get_mut(name.split(' ').next().unwrap_or_default())
                && let Some((own, program)) = fingerprint.split_at_checked(Code::MODEL_DIGITS)
                && [0, PROGRAM_DIGITS].contains(&program.len())
            {
                (model.fingerprint, code.program) = (own.into(), code.program.max(program.into()));
            }
        }
        code
    }
}

impl Build {
    /// Versions 1 and 2 have a flag in place of their number.
    pub(super) fn of_any_version(mut json: Json) -> Option<Self> {
        let code = json.get_mut("code")?.as_object_mut()?;
        let version = if code.get("follows_mentions") == Some(&Json::Bool(true)) { 2 } else { 1 };
        code.entry("version").or_insert(version.into());
        serde_json::from_value(json).ok()
    }
}

impl Archive {
    fn is_of_version_2(&self) -> bool {
        self.out.as_os_str().is_empty()
    }

    pub(super) fn upgraded(mut self) -> Self {
        if self.is_of_version_2() {
            self.yielded = YIELDED_FIELDS.split(' ').map(String::from).collect();
        }
        self
    }

    /// Takes the home folder out of its JSON, unless it is of version 2, whose keys depend on the paths there.
    pub(super) fn published(&self, json: String) -> String {
        if self.is_of_version_2() { json } else { without_home(&json) }
    }
}

impl Store {
    /// Version 1 recorded no builds. Its release's is assumed, and the same with the fingerprints of its last plan.
    pub(super) fn add_unrecorded(&self, builds: &mut Vec<Build>) {
        if !self.exists() || !(builds.is_empty() || self.root.join(FIRST_PLAN).exists()) {
            return;
        }
        let release = serde_json::from_slice(include_bytes!("first-release.json")).ok().and_then(Build::of_any_version);
        let Build { name, since, code, .. } = release.expect("a valid build");
        for (since, code) in [(since, code.clone()), (since + 1, FirstPlan::of(self).applied_to(code))] {
            if builds.iter().all(|build| build.code != code) {
                builds.push(Build::new(name.clone(), since, code));
            }
        }
    }

    /// Where version 1 kept an instance.
    pub(super) fn plain_path(&self, digest: &str) -> PathBuf {
        self.sharded("data", digest)
    }

    /// Whether the build of this name is of version 1, whose records may lack a seal.
    pub(super) fn wrote_no_seals(&self, name: &str) -> bool {
        let is_sealing = |build: &Build| build.code.version >= Code::VERSION_OF_SEALS;
        let sealing = || self.builds().into_iter().filter(is_sealing).map(|build| build.name).collect();
        name != super::build() && !self.sealing_builds.get_or_init(sealing).iter().any(|own| own == name)
    }

    /// Flags a record of version 1 that a run would flag today, and since nothing shows whether it was edited, puts
    /// its solution through the checker again. Returns whether that set the record aside.
    pub fn review<'p>(
        &self,
        key: JobKey,
        record: &mut Record,
        time_limit: Option<f64>,
        problem: impl FnOnce() -> Option<&'p (dyn Problem + 'static)>,
    ) -> bool {
        if record.seal != Seal::Absent {
            return false;
        }
        let outcome = &record.outcome;
        let status = outcome.message.as_ref().and_then(|message| message.strip_prefix(OWN_STATUS));
        let unknown = status.filter(|_| outcome.objective.is_some() && !outcome.checked).map(|status| {
            format!("unknown status `{status}`: an earlier hublab took its objective for a result; run it again")
        });
        record.caution = unknown.or_else(|| Some(lateness(outcome, record.seconds_to_best, time_limit?)?.1));
        match outcome.checked.then(problem).flatten().map(|problem| record.recheck(&self.detail(key), problem)) {
            Some(Err(reason)) => record.set_aside(&reason),
            Some(Ok(())) => record.seal = Seal::Intact,
            None => {}
        }
        record.seal == Seal::Broken
    }
}
