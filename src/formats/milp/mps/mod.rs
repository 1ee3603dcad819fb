//! MPS, in free or fixed columns.

mod fields;
mod sections;
mod sense;

use std::collections::BTreeMap;

use hublab_core::input::{Origin, Result};
use smol_str::SmolStr;

use super::Milp;
use super::builder::Builder;
use crate::FastMap;
use sense::{commented_sense, is_from_glpk};

pub use sense::sense;

const SECTIONS: [&str; 11] =
    ["NAME", "OBJSENSE", "OBJNAME", "ROWS", "LAZYCONS", "USERCUTS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "ENDATA"];
const REFUSED: [(&str, &str); 14] = [
    ("QUADOBJ", "quadratic terms"),
    ("QMATRIX", "quadratic terms"),
    ("QSECTION", "quadratic terms"),
    ("QCMATRIX", "quadratic terms"),
    ("CSECTION", "quadratic cones"),
    ("SOS", "SOS constraints"),
    ("SETS", "SOS constraints"),
    ("INDICATORS", "indicator constraints"),
    ("GENCONS", "general constraints"),
    ("PWLOBJ", "piecewise-linear objectives"),
    ("SCENARIOS", "scenarios"),
    ("STOCH", "SMPS sections in an MPS file"),
    ("TIME", "SMPS sections in an MPS file"),
    ("PERIODS", "SMPS sections in an MPS file"),
];

/// Rows that are looked up together wait for memory together.
const BATCH: usize = 256;

pub(super) type Problem<T = ()> = Result<T, String>;

pub(super) fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    (1..).zip(text.lines()).filter(|(_, line)| !line.starts_with('*') && !line.trim().is_empty())
}

pub fn bears_mark(text: &str) -> bool {
    let mut starts = lines(text).map(|(_, line)| line.split_whitespace().next().unwrap_or_default().to_uppercase());
    let first = starts.next().filter(|first| SECTIONS[..4].contains(&first.as_str()));
    first.is_some_and(|first| first == "ROWS" || starts.take(6).any(|word| word == "ROWS"))
}

pub fn is_keyword(word: &str) -> bool {
    SECTIONS.iter().chain(REFUSED.iter().map(|own| &own.0)).any(|own| own.eq_ignore_ascii_case(word))
}

#[derive(Clone, Copy)]
enum Target {
    Objective,
    /// A further N row, which constrains nothing.
    Free,
    Row(u32),
}

#[derive(Default)]
pub(super) struct Reader {
    is_fixed: bool,
    is_from_glpk: bool,
    section: &'static str,
    /// The last line that was part of the model.
    last: usize,
    /// Until the end, its sides are each row's right-hand side and range, or NaN if it has none.
    builder: Builder,
    targets: FastMap<SmolStr, Target>,
    objective: Option<String>,
    objective_side: Option<f64>,
    /// By row.
    letters: Vec<u8>,
    is_integer: bool,
    /// The column of the last entry, and its index.
    column: (SmolStr, usize),
    /// Entries whose rows are still to be looked up, and how many may wait.
    waiting: Vec<(SmolStr, usize, f64)>,
    most_waiting: usize,
    /// By column: whether its cost, its lower bound and its upper bound were given.
    given: Vec<[bool; 3]>,
    sets: BTreeMap<&'static str, String>,
}

/// A program, with what an SMPS model needs to know of its core beyond that.
pub struct Core {
    pub milp: Milp,
    pub objective: String,
    /// The name of its right-hand side, if it has one, and each row's value in it.
    pub side_name: Option<String>,
    pub sides: Vec<f64>,
}

pub fn read(text: &str, origin: &Origin) -> Result<Milp> {
    read_core(text, origin).map(|core| core.milp)
}

/// Free MPS is tried first. Only fixed columns can hold a name with a space in it, or leave one out.
pub fn read_core(text: &str, origin: &Origin) -> Result<Core> {
    // An error comes with how many lines were read.
    let parse = |is_fixed: bool| {
        let mut reader = Reader { is_fixed, ..Reader::new(text) };
        reader.read_lines(text).map_err(|(line, problem)| (line, origin.at_line(line).error(problem)))?;
        let last = reader.last;
        reader.finish().map_err(|(words, problem)| {
            let has_all = |line: &str| words.iter().all(|word| line.split_ascii_whitespace().any(|own| own == word));
            let line = lines(text).filter(|line| line.0 <= last && has_all(line.1)).last().map_or(last, |line| line.0);
            (usize::MAX, origin.at_line(line).error(problem))
        })
    };
    parse(false).or_else(|free| parse(true).map_err(|fixed| if fixed.0 > free.0 { fixed.1 } else { free.1 }))
}

pub(super) fn number(text: &str) -> Problem<f64> {
    // Fortran writes its exponents with a D.
    let parsed = text.parse::<f64>().or_else(|_| text.replace(['D', 'd'], "e").parse());
    parsed.ok().filter(|number| !number.is_nan()).ok_or_else(|| format!("`{text:.40}` is not a number"))
}

impl Reader {
    /// `start` has the file's opening comments.
    fn new(start: &str) -> Self {
        let mut reader = Self { is_from_glpk: is_from_glpk(start), last: 1, ..Self::default() };
        reader.builder.is_maximized = commented_sense(start);
        reader
    }

    /// Faster, but it may notice a mistake some lines late.
    pub(super) fn in_batches(start: &str) -> Self {
        Self { most_waiting: BATCH, ..Self::new(start) }
    }
}
