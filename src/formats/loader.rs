//! Finds and reads the files that instances name, each only once.

use std::collections::HashMap;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use encoding_rs::Encoding;
use hublab_core::input::{Entry, Key, Kind, Origin, Result, Table, sources};

use super::nodes::Nodes;
use super::sheet::{self, Array, Dialect, Request, Sheet};
use super::{Draft, layouts, milp};

#[derive(Default)]
pub struct Loader {
    /// Whether the evaluators of its instances may be started. Never so for what a result folder names.
    pub is_live: bool,
    /// By file, its encoding, and whether `fields` says what its numbers are.
    drafts: HashMap<(PathBuf, Option<&'static Encoding>, bool), Draft>,
    sheets: HashMap<(PathBuf, Option<String>, Dialect), Rc<Sheet>>,
    /// By sheet and by what was asked of it, since the instances of a grid mostly ask the same.
    arrays: HashMap<(*const Sheet, String), Array>,
}

/// How the files of one instance are found and read.
pub(super) struct Files<'a> {
    pub loader: &'a mut Loader,
    pub dialect: Dialect,
    /// Searched when a file is not beside the one that names it.
    pub folders: Vec<PathBuf>,
}

pub fn stated_encoding(keys: &Table) -> Result<Option<&'static Encoding>> {
    let known = |entry: &Entry| {
        let label = entry.value.plain();
        let unknown = || entry.origin.error(format!("unknown encoding `{label}`; use one like \"windows-1256\""));
        Encoding::for_label_no_replacement(label.as_bytes()).ok_or_else(unknown)
    };
    keys.get("encoding").map(known).transpose()
}

impl Loader {
    pub fn live() -> Self {
        Self { is_live: true, ..Self::default() }
    }

    /// `overrides` may state the file's `encoding` and `fields`.
    pub fn read_as(&mut self, path: &Path, overrides: &Table) -> Result<Draft> {
        let key = (path.to_owned(), stated_encoding(overrides)?, overrides.get("fields").is_some());
        if !self.drafts.contains_key(&key) {
            // Programs can be large, and are asked for one after another.
            self.drafts.retain(|_, draft| draft.values.get(milp::KEY).is_none());
            self.drafts.insert(key.clone(), layouts::read(path, key.1, key.2)?);
        }
        Ok(self.drafts[&key].clone())
    }
}

fn is_workbook(path: &Path) -> bool {
    let mut start = [0; 8];
    sources::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok() && sheet::is_workbook(&start)
}

impl Files<'_> {
    /// Opens `file`, `file#column`, `workbook#sheet` or `workbook#sheet#column`, and returns the column too.
    pub fn open(&mut self, entry: &Entry, dialect: Dialect) -> Result<(Rc<Sheet>, Option<String>)> {
        // A file's own name may hold a `#`, so the longest name that exists wins.
        let reference = entry.value.plain();
        let cuts = std::iter::once(reference.len()).chain(reference.rmatch_indices('#').map(|(at, _)| at));
        let mut found = cuts.filter_map(|cut| Some((self.find(&reference[..cut], &entry.origin)?, cut)));
        let Some((path, cut)) = found.next() else {
            let path = entry.origin.locate(reference.split('#').next().unwrap_or_default());
            return Err(entry.origin.error(format!("no file `{}`; check the path", path.display())));
        };
        let (mut part, mut sheet_name) = (reference.get(cut + 1..), None);
        if let Some(parts) = part.filter(|_| is_workbook(&path)) {
            let (sheet, column) = parts.split_once('#').map_or((parts, None), |(sheet, column)| (sheet, Some(column)));
            (sheet_name, part) = (Some(sheet.to_owned()), column);
        }
        let key = (path, sheet_name, dialect);
        if !self.loader.sheets.contains_key(&key) {
            self.loader.sheets.insert(key.clone(), Rc::new(Sheet::open(&key.0, key.1.as_deref(), dialect)?));
        }
        Ok((self.loader.sheets[&key].clone(), part.map(str::to_owned)))
    }

    /// The value of `key` in the file that `entry` names.
    pub fn array(&mut self, key: &Key, entry: &Entry, nodes: Option<&Nodes>) -> Result<Array> {
        let (sheet, column) = self.open(entry, self.dialect)?;
        let asked = (Rc::as_ptr(&sheet), format!("{} {column:?} {nodes:?}", key.name));
        if !self.loader.arrays.contains_key(&asked) {
            let (range, is_flow) = (key.kind.range(), matches!(key.kind, Kind::Flows));
            let read = match key.kind {
                Kind::Vector(_) | Kind::WeightedVector(_) => sheet::vector,
                Kind::Points => sheet::points,
                _ => sheet::matrix,
            };
            let array = read(&sheet, Request { key: key.name, column: column.as_deref(), range, is_flow, nodes })?;
            self.loader.arrays.insert(asked.clone(), array);
        }
        Ok(self.loader.arrays[&asked].clone())
    }

    fn find(&self, name: &str, origin: &Origin) -> Option<PathBuf> {
        let elsewhere = self.folders.iter().map(|folder| folder.join(name));
        std::iter::once(origin.locate(name)).chain(elsewhere).find(|path| path.is_file())
    }
}
