//! Finds and reads the files that instances name, each only once.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::sheet::{Dialect, Sheet};
use super::{Draft, layouts, milp};
use crate::input::{Entry, Origin, Result, Table};

#[derive(Default)]
pub struct Loader {
    drafts: HashMap<PathBuf, Draft>,
    sheets: HashMap<(PathBuf, Option<String>, Dialect), Rc<Sheet>>,
}

/// How the files of one instance are found and read.
pub(super) struct Files<'a> {
    pub loader: &'a mut Loader,
    pub dialect: Dialect,
    /// Searched when a file is not beside the one that names it.
    pub folders: Vec<PathBuf>,
}

impl Loader {
    pub fn read(&mut self, path: &Path) -> Result<Draft> {
        self.read_as(path, &Table::new())
    }

    /// `overrides` may state the file's `encoding` and `fields`.
    pub fn read_as(&mut self, path: &Path, _overrides: &Table) -> Result<Draft> {
        if !self.drafts.contains_key(path) {
            // Programs can be large, and are asked for one after another.
            self.drafts.retain(|_, draft| draft.values.get(milp::KEY).is_none());
            self.drafts.insert(path.to_owned(), layouts::read(path)?);
        }
        Ok(self.drafts[path].clone())
    }

    /// The files that have been read.
    pub fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        self.drafts.keys().chain(self.sheets.keys().map(|key| &key.0))
    }
}

impl Files<'_> {
    /// Opens `file`, `file#column`, `workbook#sheet` or `workbook#sheet#column`, and returns the column too.
    pub fn open(&mut self, reference: &str, entry: &Entry) -> Result<(Rc<Sheet>, Option<String>)> {
        // A file's own name may hold a `#`, so the longest name that exists wins.
        let cuts = std::iter::once(reference.len()).chain(reference.rmatch_indices('#').map(|(at, _)| at));
        let mut found = cuts.filter_map(|cut| Some((self.find(&reference[..cut], &entry.origin)?, cut)));
        let Some((path, cut)) = found.next() else {
            let path = entry.origin.locate(reference.split('#').next().unwrap_or_default());
            return Err(entry.origin.error(format!("no file `{}`; check the path", path.display())));
        };
        let mut part = reference.get(cut + 1..);
        let mut sheet_name = None;
        if let Some(parts) = part.filter(|_| Sheet::is_workbook(&path)) {
            let (sheet, column) = parts.split_once('#').map_or((parts, None), |(sheet, column)| (sheet, Some(column)));
            (sheet_name, part) = (Some(sheet.to_owned()), column);
        }
        let key = (path, sheet_name, self.dialect);
        if !self.loader.sheets.contains_key(&key) {
            let sheet = Sheet::open(&key.0, key.1.as_deref(), self.dialect)?;
            self.loader.sheets.insert(key.clone(), Rc::new(sheet));
        }
        Ok((self.loader.sheets[&key].clone(), part.map(str::to_owned)))
    }

    /// Opens a table that need hold no number.
    pub fn open_names(&mut self, entry: &Entry) -> Result<Rc<Sheet>> {
        let mut files = Files { loader: self.loader, dialect: self.dialect.for_names(), folders: self.folders.clone() };
        Ok(files.open(&entry.value.plain(), entry)?.0)
    }

    fn find(&self, name: &str, origin: &Origin) -> Option<PathBuf> {
        let elsewhere = self.folders.iter().map(|folder| folder.join(name));
        std::iter::once(origin.locate(name)).chain(elsewhere).find(|path| path.is_file())
    }
}
