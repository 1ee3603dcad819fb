//! An instance set's `command`, which writes a file for each setting. The files are kept beside the experiment.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use hublab_core::console;
use hublab_core::files::write_atomically;
use hublab_core::input::{Error, Result, Settings, Table};
use hublab_formats::codec::digest;
use serde::{Deserialize, Serialize};

use super::template::Template;
use super::{Exclusions, Programs, View, WorkingFolder, preparation};
use crate::disk::{read_json, write_json};

pub const CACHE: &str = ".hublab-cache";
const OUT: &str = "out";

/// What the command saw when it wrote a file.
#[derive(Default, Serialize, Deserialize)]
struct Inputs {
    /// Every name, with a digest if the command read that file.
    seen: BTreeMap<String, Option<String>>,
    /// What it used outside the experiment's folder.
    reached: BTreeSet<String>,
    /// Of the file that it wrote.
    size: u64,
}

impl Inputs {
    /// Whether no file is new, and each that was read is as it was.
    fn are_in(&self, view: &View) -> bool {
        let now = BTreeMap::from_iter(view.digests());
        now.keys().all(|name| self.seen.contains_key(name))
            && self.seen.iter().all(|(name, read)| read.is_none() || read.as_deref() == now.get(name).copied())
    }
}

pub struct InstanceCommand {
    template: Template,
    folder: PathBuf,
    /// Empty for an archived experiment, which makes nothing.
    programs: Programs,
}

/// The views of one set's command, by what it reaches and the paths that it is given.
pub type ViewCache = BTreeMap<(BTreeSet<String>, Vec<String>), Arc<View>>;

impl InstanceCommand {
    pub fn new(section: &Settings, is_archived: bool) -> Result<Option<Self>> {
        let Some(template) = Template::of_command(section, "command")? else { return Ok(None) };
        if template.placeholders().all(|name| name != OUT) {
            let problem = "the command is not told where to write the instance; add `{out}` to it";
            return Err(template.origin.error(problem));
        }
        let (folder, mut programs) = (template.origin.folder(), Programs::default());
        if !is_archived {
            template.refuse_shell_words()?;
            programs = Programs::find(&template, &folder, section, Vec::new())?;
        }
        Ok(Some(Self { template, folder, programs }))
    }

    pub fn uses(&self, param: &str) -> bool {
        self.template.placeholders().any(|name| name == param)
    }

    /// The file for these params, written now unless it is there and its inputs are as they were.
    pub fn file(&self, params: &Table, label: &str, exclusions: &Exclusions, views: &mut ViewCache) -> Result<PathBuf> {
        self.template.check_placeholders(&Vec::from_iter(params.keys().chain([OUT])))?;
        let words = |out: &Path| {
            let value = |name: &str| params.get(name).filter(|_| name != OUT).map(|entry| entry.value.plain());
            self.template.fill(&|name| value(name).unwrap_or_else(|| out.display().to_string()))
        };
        let name = digest(format!("{} {:?}", self.programs.fingerprint("", true), words(Path::new(""))).as_bytes());
        let cache = self.folder.join(CACHE);
        let [file, record] = ["mps", "json"].map(|ending| cache.join(format!("{name:.24}.{ending}")));
        let mut inputs: Inputs = read_json(&record).unwrap_or_default();
        let mut is_made = file.metadata().is_ok_and(|file| file.len() > 0 && file.len() == inputs.size);
        let failed =
            |problem: String| self.template.origin.error(format!("instance {label} was not written: {problem}"));
        let given_paths = Vec::from_iter(words(Path::new("")).into_iter().filter(|word| word.contains('/')));
        loop {
            let id = (inputs.reached.clone(), given_paths.clone());
            if !views.contains_key(&id) {
                let view = View::new(&self.programs, &self.folder, &id.0, &id.1, exclusions);
                views.insert(id.clone(), view.map_err(|why| self.template.origin.error(why))?.into());
            }
            let view = &views[&id];
            if is_made && inputs.are_in(view) {
                return Ok(file);
            }
            if !console::is_quiet() {
                console::status(format_args!("writing {label}"));
            }
            write_atomically(&cache.join(".gitignore"), b"*\n")?;
            let partial = tempfile::tempdir_in(&cache).map_err(|error| Error::file(&cache, error))?;
            let out = partial.path().join("instance.mps");
            let place = tempfile::tempdir().and_then(|root| WorkingFolder::new(view.clone(), root));
            let place = place.and_then(|mut place| place.admit(None).map(|()| place));
            let mut place = place.map_err(|error| failed(format!("its working folder cannot be made: {error}")))?;
            let ran = preparation::run_to_end(place.command(&self.programs.files, &words(&out), &self.folder));
            let accesses = place.clear(&name[..12]).map_err(|error| failed(error.to_string()))?;
            if accesses.reached.iter().any(|name| !inputs.reached.contains(name)) {
                is_made = false;
                inputs.reached.extend(accesses.reached);
                continue;
            }
            ran.map_err(|problem| failed(problem.replace(&place.root(), "")))?;
            if let Some(path) = accesses.outdated {
                return Err(failed(format!("{} changed meanwhile; run again, or add it to `ignore`", path.display())));
            }
            let _ = std::fs::remove_file(&record);
            let size = out.metadata().and_then(|made| std::fs::rename(&out, &file).map(|()| made.len()));
            inputs.size =
                size.map_err(|_| failed("the command left no file at `{out}`; make it write there".into()))?;
            let if_read =
                |(name, digest): (String, &str)| (name.clone(), accesses.read.contains(&name).then(|| digest.into()));
            inputs.seen = view.digests().map(if_read).collect();
            return write_json(&record, &inputs).map(|()| file);
        }
    }
}
