//! An instance set's `evaluator`: the program that prices the candidates of a user's own function.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use hublab_core::files::write_atomically;
use hublab_core::input::{Result, Settings, Table, Value};
use hublab_core::instance::{EVALUATOR, FINGERPRINT};
use hublab_formats::codec::digest;

use super::instance_command::CACHE;
use super::template::Template;
use super::{Exclusions, Programs, View};
use crate::disk::{read_json, write_json};
use crate::experiment::HashedFile;

pub struct Evaluator {
    template: Template,
    pub folder: PathBuf,
    /// Empty for an archived experiment, which starts nothing.
    pub programs: Programs,
}

impl Evaluator {
    pub fn new(section: &Settings, is_archived: bool) -> Result<Option<Self>> {
        let Some(template) = Template::of_command(section, EVALUATOR)? else { return Ok(None) };
        let (folder, mut programs) = (template.origin.folder(), Programs::default());
        if !is_archived {
            template.refuse_shell_words()?;
            programs = Programs::find(&template, &folder, section, Vec::new())?;
        }
        Ok(Some(Self { template, folder, programs }))
    }

    /// Takes the params that it names into its words. `{instance}` stays, since a job has its own copy of the file.
    pub fn fill(&self, params: &Table) -> Table {
        let value = |name: &str| params.get(name).map_or(format!("{{{name}}}"), |entry| entry.value.plain());
        let mut rest = params.filtered(|key| self.template.placeholders().all(|name| name != key));
        rest.insert(EVALUATOR, Value::list(self.template.fill(&value)).at(&self.template.origin));
        rest
    }

    /// Adds what stands for its code and its file to the `filled` params, and its sense if that was asked before.
    ///
    /// Returns where that sense is kept.
    pub fn describe(&self, given: &Table, filled: &mut Table, file: Option<&Path>) -> Result<PathBuf> {
        self.template.check_placeholders(&Vec::from_iter(given.keys().chain(file.map(|_| "instance"))))?;
        if file.is_some() && self.template.placeholders().all(|name| name != "instance") {
            return Err(self.template.origin.error("the evaluator is not told its file; add `{instance}` to it"));
        }
        let data = file.map(HashedFile::new).transpose()?.map(|file| file.digest).unwrap_or_default();
        filled.set(FINGERPRINT, format!("{:.24}", self.programs.fingerprint(&data, false)));
        let kept = self.folder.join(CACHE).join(format!("{:.24}.json", digest(filled.describe("").as_bytes())));
        if let Some(is_maximized) = read_json::<bool>(&kept).ok().filter(|_| filled.get("maximize").is_none()) {
            filled.set("maximize", is_maximized);
        }
        Ok(kept)
    }

    /// It only saves a start, so a folder that cannot be written is no error.
    pub fn keep_sense(&self, kept: &Path, is_maximized: bool) {
        let _ =
            write_atomically(&kept.with_file_name(".gitignore"), b"*\n").and_then(|()| write_json(kept, &is_maximized));
    }

    /// What the jobs on these evaluators see, of which there is at least one. `values` are those that placeholders may get.
    pub fn view(
        all: &[&Self],
        reached: &BTreeSet<String>,
        mut values: Vec<String>,
        exclusions: &Exclusions,
    ) -> Result<View> {
        let (first, others) = (all[0], &all[1..]);
        let mut programs = first.programs.clone();
        for own in others.iter().map(|other| &other.programs) {
            programs.files.extend(own.files.iter().filter(|file| own.copied().contains(&file.path)).cloned());
            programs.roots.extend(own.roots.iter().cloned());
        }
        values.extend(all.iter().flat_map(|own| own.template.words[1..].iter().cloned()));
        View::new(&programs, &first.folder, reached, &values, exclusions)
            .map_err(|why| first.template.origin.error(why))
    }
}
