//! A TSPLIB file's keywords and sections, and the ids by which they know the nodes.

use std::collections::{BTreeMap, HashMap};

use hublab_core::arrange;
use hublab_core::input::{Error, Matrix, Origin, Range, Result, format_number};

use crate::layouts::Stream;

/// A keyword's value, or a section's words.
pub struct Part<'a> {
    line: usize,
    pub value: &'a str,
    /// Each with its line.
    pub words: Vec<(&'a str, usize)>,
}

pub struct File<'a> {
    pub parts: BTreeMap<String, Part<'a>>,
    pub origin: &'a Origin,
}

impl<'a> File<'a> {
    pub fn split(text: &'a str, origin: &'a Origin) -> Result<Self> {
        let (mut parts, mut current) = (BTreeMap::<String, Part<'_>>::new(), String::new());
        let lines = text.lines().map(str::trim).zip(1..).take_while(|(line, _)| !line.eq_ignore_ascii_case("EOF"));
        for (line, number) in lines.filter(|(line, _)| !line.starts_with('#')) {
            // Within a section, a line that starts with a letter may be the row of a node with such an id.
            let is_row =
                || current.ends_with("_SECTION") && !line.contains(':') && !line.to_uppercase().contains("_SECTION");
            if line.starts_with(|c: char| c.is_ascii_alphabetic()) && !is_row() {
                let (key, value) = line.split_once(':').unwrap_or((line, ""));
                current = key.trim().to_uppercase();
                if parts.insert(current.clone(), Part { line: number, value: value.trim(), words: vec![] }).is_some()
                    && current != "COMMENT"
                {
                    return Err(origin.at_line(number).error(format!("{current} appears twice; remove one")));
                }
            } else if let Some(part) = parts.get_mut(&current) {
                part.words.extend(line.split_whitespace().map(|word| (word, number)));
            }
        }
        Ok(Self { parts, origin })
    }

    pub fn has(&self, key: &str) -> bool {
        self.parts.contains_key(key)
    }

    pub fn error(&self, key: &str, message: impl std::fmt::Display) -> Error {
        self.origin.at_line(self.parts.get(key).map_or(0, |part| part.line)).error(message)
    }

    pub fn value(&self, key: &str) -> Result<&'a str> {
        self.parts.get(key).map(|part| part.value).ok_or_else(|| self.origin.error(format!("{key} is missing; add it")))
    }

    pub fn number(&self, key: &str, range: Range) -> Result<f64> {
        let value = self.value(key)?;
        let number = value.parse().ok().filter(|&number| range.contains(number));
        number.ok_or_else(|| self.error(key, format!("{key} must be a number {range}, not `{value}`")))
    }

    pub fn optional_number(&self, key: &str, range: Range) -> Result<Option<f64>> {
        self.has(key).then(|| self.number(key, range)).transpose()
    }

    /// A section's words, which must be `count`.
    fn words(&self, key: &str, count: usize) -> Result<&[(&'a str, usize)]> {
        self.value(key)?;
        let words = &self.parts[key].words;
        let problem = || format!("{key} has {} numbers, but DIMENSION calls for {count}", words.len());
        if words.len() == count { Ok(words) } else { Err(self.error(key, problem())) }
    }

    fn stream(&self, key: &str, words: &[(&str, usize)]) -> Result<Stream> {
        Stream::from_lines(words.iter().copied(), self.origin, &format!("{key} holds only numbers"))
    }

    /// A section of `count` numbers.
    pub fn numbers(&self, key: &str, count: usize) -> Result<Stream> {
        self.stream(key, self.words(key, count)?)
    }

    /// A section with a row for each node: its id, then `width` numbers.
    pub fn rows(&self, key: &str, ids: &Ids, width: usize, range: Range) -> Result<Matrix> {
        let (mut rows, what) = (vec![None; ids.names.len()], format!("a value in {key}"));
        for words in self.words(key, rows.len() * (width + 1))?.chunks(width + 1) {
            let mut stream = self.stream(key, &words[1..])?;
            let row = (0..width).map(|_| stream.take(&what, range)).collect::<Result<Vec<_>>>()?;
            if rows[ids.find(words[0], self.origin)?].replace(row).is_some() {
                return Err(repeated(words[0], key, self.origin));
            }
        }
        Ok(Matrix::from_cells(width, rows.into_iter().flatten().flatten().collect()))
    }
}

/// The nodes' ids: in rising order if they count from 0 or 1, and otherwise as the file lists them.
pub struct Ids {
    pub names: Vec<String>,
    positions: HashMap<String, usize>,
    section: &'static str,
}

/// `7`, `07` and `7.0` are one id.
fn plain(id: &str) -> String {
    id.parse().ok().filter(|number: &f64| number.abs() < 1e15).map_or_else(|| id.to_lowercase(), format_number)
}

fn repeated((id, line): (&str, usize), section: &str, origin: &Origin) -> Error {
    origin.at_line(line).error(format!("node {id} appears twice in {section}; give each node one row"))
}

impl Ids {
    /// From a `section` whose rows have `width` numbers after the id.
    pub fn read(file: &File<'_>, section: &'static str, nodes: usize, width: usize) -> Result<Self> {
        let mut ids: Vec<_> = file.words(section, nodes * (width + 1))?.iter().step_by(width + 1).copied().collect();
        let number = |id: &(&str, usize)| plain(id.0).parse::<usize>().ok();
        let counts_from =
            |first: usize| ids.iter().all(|id| number(id).is_some_and(|id| (first..first + nodes).contains(&id)));
        let (is_standard, is_from_zero) = (counts_from(1), counts_from(0));
        if is_standard || is_from_zero {
            arrange(&mut ids, number);
        }
        let mut positions = HashMap::new();
        for (position, &id) in ids.iter().enumerate() {
            if positions.insert(plain(id.0), position).is_some() {
                return Err(repeated(id, section, file.origin));
            }
        }
        let names = ids.iter().map(|id| if is_standard { plain(id.0) } else { id.0.to_owned() }).collect();
        Ok(Self { names, positions, section })
    }

    pub fn find(&self, (id, line): (&str, usize), origin: &Origin) -> Result<usize> {
        self.positions.get(&plain(id)).copied().ok_or_else(|| {
            origin.at_line(line).error(format!("{} has no node {id}; use the same ids in every section", self.section))
        })
    }
}
