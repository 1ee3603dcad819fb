//! A CSV or a sheet of outside values, such as a paper's, matched to our rows by key columns.

use std::collections::{BTreeSet, HashMap};

use hublab_core::input::{Entry, Error, Origin, Result};
use hublab_formats::sheet::{column_key, text_rows};

use crate::expression::Datum;

/// What else a file may call the column `instance`.
const INSTANCE_TITLES: [&str; 7] = ["name", "file", "problem", "instances", "instance_name", "file_name", "filename"];

pub struct OutsideTable {
    /// The file's name, as the experiment has it.
    pub name: String,
    pub origin: Origin,
    /// The header and the rows as text, for a result folder to keep.
    pub lines: Vec<Vec<String>>,
    /// Where each line is.
    places: Vec<Origin>,
    /// Each by our name for it, with its column.
    pub keys: Vec<(String, usize)>,
}

/// A name such as `20.30` is a number in a spreadsheet.
fn plain(name: &str) -> String {
    Datum::parse(name.trim()).to_string()
}

/// The name, and what is left as each ending is taken off. The `.3` of `10.3` is none.
fn shortenings(name: &str) -> impl Iterator<Item = &str> {
    std::iter::successors(Some(name), |name| {
        let (stem, ending) = name.rsplit_once('.')?;
        (!stem.is_empty() && ending.starts_with(char::is_alphabetic) && ending.chars().all(char::is_alphanumeric))
            .then_some(stem)
    })
}

/// A path's file name, and its folders from the innermost out.
fn split(path: &str) -> (&str, impl Iterator<Item = &str>) {
    let mut parts = path.trim().rsplit(['/', '\\']);
    (parts.next().unwrap_or_default(), parts.take_while(|part| ![".", "..", ""].contains(part)))
}

/// What all spellings of a name share.
fn stem(name: &str) -> String {
    plain(shortenings(split(name).0).last().unwrap_or_default()).to_lowercase()
}

/// How well a file's text stands for our value: it may lack folders or endings, and differ in case. Higher is closer.
fn closeness(ours: &Datum, theirs: &str) -> Option<usize> {
    if *ours == Datum::parse(theirs) {
        return Some(usize::from(u8::MAX));
    }
    let fits = |ours: &str, theirs: &str| {
        let ((our_name, mut our_folders), (their_name, mut their_folders)) = (split(ours), split(theirs));
        let shortens = |long, short| shortenings(long).any(|own| plain(own) == plain(short));
        (shortens(our_name, their_name) || shortens(their_name, our_name))
            && their_folders.all(|folder| our_folders.next() == Some(folder))
    };
    let ours = ours.to_string();
    fits(&ours.to_lowercase(), &theirs.to_lowercase()).then(|| usize::from(fits(&ours, theirs)))
}

impl OutsideTable {
    /// With `kept` lines, no file is read. It has no keys yet.
    pub fn read(entry: &Entry, kept: Option<&Vec<Vec<String>>>) -> Result<Self> {
        let (name, origin) = (entry.value.plain(), entry.origin.clone());
        let (places, lines): (Vec<Origin>, Vec<Vec<String>>) = match kept {
            Some(lines) => lines.iter().map(|line| (origin.clone(), line.clone())).unzip(),
            None => {
                let path = origin.locate(&name);
                let rows = text_rows(&path).map_err(|error| origin.error(error))?;
                rows.into_iter().map(|(line, cells)| (Origin::file(&path).at_line(line), cells)).unzip()
            }
        };
        let width = lines.first().ok_or_else(|| origin.error(format!("{name} holds no table")))?.len();
        match lines.iter().position(|line| line.len() > width) {
            Some(at) => {
                Err(places[at].error("the row has more cells than the header; quote any text that holds a comma"))
            }
            None => Ok(Self { name, origin, lines, places, keys: Vec::new() }),
        }
    }

    /// For a file that starts with its first record.
    pub fn add_header(&mut self, titles: &[&str]) {
        self.lines.insert(0, titles.iter().map(|&title| title.into()).collect());
        self.places.insert(0, self.places[0].clone());
    }

    pub fn header(&self) -> &[String] {
        &self.lines[0]
    }

    /// The rows are numbered from 1, below the header.
    pub fn rows(&self) -> std::ops::Range<usize> {
        1..self.lines.len()
    }

    pub fn cell(&self, row: usize, column: usize) -> &str {
        self.lines[row].get(column).map_or("", String::as_str)
    }

    pub fn error(&self, row: usize, problem: String) -> Error {
        self.places[row].error(problem)
    }

    /// The columns that have one of these names, however they spell it.
    pub fn columns_named(&self, names: &[&str]) -> Vec<usize> {
        let is_named = |&at: &usize| names.iter().any(|name| column_key(name) == column_key(&self.header()[at]));
        (0..self.header().len()).filter(is_named).collect()
    }

    /// Takes those of `names` that the file has as its keys.
    pub fn match_on(&mut self, names: &[String]) -> Result<()> {
        let column = |name: &String| {
            let alike = self.columns_named(&[name]);
            let other_title = || match self.columns_named(&INSTANCE_TITLES)[..] {
                [only] if name == "instance" && !names.contains(&column_key(&self.header()[only])) => Some(only),
                _ => None,
            };
            let exact = self.header().iter().position(|title| title == name);
            Some((name.clone(), exact.or(alike.first().copied()).or_else(other_title)?))
        };
        self.keys = names.iter().filter_map(column).collect();
        if self.keys.is_empty() {
            let (titles, names) = (self.header().join(", "), names.join("` or `"));
            return Err(
                self.error(0, format!("none of the columns ({titles}) is a key to match on; name one `{names}`"))
            );
        }
        let mut seen = BTreeSet::new();
        match self.rows().find(|&row| !seen.insert(Vec::from_iter(self.key(row).map(plain)))) {
            Some(row) => Err(self.error(
                row,
                format!("an earlier row has the same {}; remove one, or match on more columns", self.key_names()),
            )),
            None => Ok(()),
        }
    }

    pub fn key(&self, row: usize) -> impl Iterator<Item = &str> {
        self.keys.iter().map(move |key| self.cell(row, key.1))
    }

    /// For a message.
    pub fn key_names(&self) -> String {
        Vec::from_iter(self.keys.iter().map(|key| key.0.as_str())).join(" and ")
    }

    /// For a message.
    pub fn row_name(&self, row: usize) -> String {
        Vec::from_iter(self.key(row)).join(" ")
    }

    pub fn value_columns(&self) -> impl Iterator<Item = usize> {
        (0..self.header().len()).filter(|&column| self.keys.iter().all(|key| key.1 != column))
    }

    /// For each of our keys, the row that fits it best, unless that row fits another of them as well.
    pub fn locate(&self, ours: &[Vec<Datum>]) -> Vec<Option<usize>> {
        let mut index: HashMap<Vec<String>, Vec<usize>> = HashMap::new();
        self.rows().for_each(|row| index.entry(self.key(row).map(stem).collect()).or_default().push(row));
        let fitting = |key: &Vec<Datum>| {
            let alike = index.get(&Vec::from_iter(key.iter().map(|part| stem(&part.to_string()))));
            let fit = |row| {
                key.iter().zip(self.key(row)).map(|(ours, theirs)| closeness(ours, theirs)).sum::<Option<usize>>()
            };
            Vec::from_iter(alike.into_iter().flatten().filter_map(|&row| Some((row, fit(row)?))))
        };
        let fits = Vec::from_iter(ours.iter().map(fitting));
        // By row: its closest fit, and the key that has it alone.
        let mut owners: HashMap<usize, (usize, Option<&Vec<Datum>>)> = HashMap::new();
        for (key, &(row, fit)) in ours.iter().zip(&fits).flat_map(|(key, own)| own.iter().map(move |fit| (key, fit))) {
            let owner = owners.entry(row).or_insert((fit, Some(key)));
            if fit > owner.0 {
                *owner = (fit, Some(key));
            } else if fit == owner.0 && owner.1 != Some(key) {
                owner.1 = None;
            }
        }
        let best = |(key, fits): (&Vec<Datum>, &Vec<(usize, usize)>)| {
            let owned = fits.iter().filter(|own| owners[&own.0].1 == Some(key));
            let ranked = Vec::from_iter(owned.map(|&(row, fit)| ((fit, self.row_name(row).len()), row)));
            let &(rank, row) = ranked.iter().max()?;
            (ranked.iter().filter(|own| own.0 == rank).count() == 1).then_some(row)
        };
        ours.iter().zip(&fits).map(best).collect()
    }
}
