//! MPS, in free or fixed columns.

use std::collections::BTreeMap;

use hublab_core::input::{Origin, Result};
use smol_str::SmolStr;

use super::Milp;
use super::builder::{Builder, finite, limit, refusal};
use crate::FastMap;

/// Where the fields of fixed MPS stand.
const FIXED_FIELDS: [(usize, usize); 6] = [(1, 3), (4, 12), (14, 22), (24, 36), (39, 47), (49, 61)];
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

fn opening_comments(text: &str) -> impl Iterator<Item = &str> {
    text.lines().filter(|line| !line.trim().is_empty()).map_while(|line| line.strip_prefix('*')).map(str::trim)
}

fn sense_of(word: &str) -> Option<bool> {
    let start = word.get(..3)?.to_lowercase();
    ["min", "max"].contains(&start.as_str()).then(|| start == "max")
}

/// Whether the file maximises, if it says. PuLP says so only in a comment.
pub fn sense(text: &str) -> Option<bool> {
    let is_heading = |line: &str| line.trim_start().get(..8).is_some_and(|own| own.eq_ignore_ascii_case("OBJSENSE"));
    let from_heading = lines(text).map(|line| line.1).skip_while(|line| !is_heading(line));
    let stated = from_heading.flat_map(str::split_whitespace).nth(1).and_then(sense_of);
    stated.or_else(|| commented_sense(text))
}

fn commented_sense(text: &str) -> Option<bool> {
    opening_comments(text).find_map(|line| sense_of(line.strip_prefix("SENSE:")?.trim()))
}

/// GLPK's right-hand side of the objective is the constant itself, and everybody else's is its negative.
fn is_from_glpk(text: &str) -> bool {
    let is_format = |line: &str| matches!(line.strip_prefix("Format:").map(str::trim), Some("Free MPS" | "Fixed MPS"));
    opening_comments(text).any(is_format) && opening_comments(text).any(|line| line.starts_with("Non-zeros:"))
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

fn given(number: f64) -> Option<f64> {
    Some(number).filter(|number| !number.is_nan())
}

fn repetition(what: &str) -> String {
    format!("{what} is given twice, and solvers differ on which counts; keep one")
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

    /// An error comes with its line of `text`.
    pub(super) fn read_lines(&mut self, text: &str) -> Result<(), (usize, String)> {
        let mut fields = Vec::new();
        for (number, line) in lines(text) {
            let (section, fail) = (self.section, |problem: String| (number, problem));
            fields.clear();
            fields.extend(line.split_ascii_whitespace());
            let Some(&first) = fields.first() else { continue };
            // Some writers indent nothing, and call their right-hand side `RHS`.
            let may_be_heading = match fields.len() {
                1 => true,
                2 => line.starts_with(first),
                _ => section != "COLUMNS" && line.starts_with(first) && first.eq_ignore_ascii_case("NAME"),
            };
            let is_heading = |own: &str| may_be_heading && own.eq_ignore_ascii_case(first);
            let mut continues_column = false;
            if let Some((_, feature)) = REFUSED.iter().find(|own| is_heading(own.0)) {
                return Err(fail(refusal(feature)));
            } else if section == "ENDATA" {
                // What follows is no part of a linear model, such as priorities for branching.
                continue;
            } else if let Some(heading) = SECTIONS.iter().find(|own| is_heading(own)) {
                self.enter_waiting().map_err(fail)?;
                self.section = heading;
                fields.truncate(if heading.starts_with("OBJ") { 2 } else { 1 });
                fields.remove(0);
            } else if self.is_fixed && !section.starts_with("OBJ") && !line.contains("'MARKER'") {
                (fields, continues_column) = self.fixed_fields(line).map_err(fail)?;
            } else {
                fields.truncate((2..fields.len()).find(|&at| self.is_comment(fields[at])).unwrap_or(fields.len()));
            }
            if continues_column && !fields.is_empty() {
                let column = self.column.0.clone();
                self.read(&[&[column.as_str()], &fields[..]].concat()).map_err(fail)?;
            } else if !fields.is_empty() {
                self.read(&fields).map_err(fail)?;
            }
            self.last = number;
        }
        Ok(())
    }

    /// A `$` starts a comment, unless it starts a name that the file has declared.
    fn is_comment(&self, word: &str) -> bool {
        word.starts_with('$') && !self.targets.contains_key(word) && self.builder.find(word).is_none()
    }

    /// Those that are not blank, and whether a blank name under COLUMNS stands for that of the line before.
    fn fixed_fields<'t>(&self, line: &'t str) -> Problem<(Vec<&'t str>, bool)> {
        let part = |start: usize, end: usize| line.get(start.min(line.len())..end.min(line.len())).map(str::trim);
        let (mut fields, mut done, mut continues_column) = (Vec::new(), 0, false);
        // Columns 73 to 80 of a punched card held its number.
        for (start, end) in FIXED_FIELDS.into_iter().chain([(72, 72)]) {
            let (Some(""), Some(field)) = (part(done, start), part(start, end)) else {
                let problem = "a name or a number runs out of its field of fixed MPS";
                return Err(format!("{problem}; shorten it, or use no spaces in names"));
            };
            if start > 4 && self.is_comment(field) {
                break;
            }
            continues_column |=
                field.is_empty() && (self.section, start) == ("COLUMNS", 4) && !self.column.0.is_empty();
            fields.extend(Some(field).filter(|field| !field.is_empty()));
            done = end;
        }
        Ok((if !continues_column && fields == [&*self.column.0] { Vec::new() } else { fields }, continues_column))
    }

    fn read(&mut self, fields: &[&str]) -> Problem {
        let section = self.section;
        match (section, fields) {
            ("NAME", _) => Ok(()),
            ("OBJSENSE", [word]) => {
                self.builder.is_maximized = Some(sense_of(word).ok_or("the sense must be MIN or MAX")?);
                Ok(())
            }
            ("OBJNAME", [_]) if self.objective.is_some() => Err("OBJNAME must come before ROWS; move it".into()),
            ("OBJNAME", [name]) => {
                self.objective = Some(name.to_string());
                Ok(())
            }
            ("ROWS" | "LAZYCONS" | "USERCUTS", [kind, name]) => self.row(kind, name),
            ("ROWS", ["N", _, _, _, _, _]) => Err(refusal("several objectives")),
            ("COLUMNS", [.., "'MARKER'", kind]) | ("COLUMNS", [.., "MARKER", kind @ ("INTORG" | "INTEND")]) => {
                self.is_integer = match kind.trim_matches('\'') {
                    "INTORG" => true,
                    "INTEND" => false,
                    other if other.starts_with("SOS") => return Err(refusal("SOS constraints")),
                    other => return Err(format!("unknown marker `{other:.40}`; use INTORG and INTEND")),
                };
                Ok(())
            }
            ("COLUMNS", [name, pairs @ ..]) if matches!(pairs.len(), 2 | 4) => self.entries(name, pairs),
            ("RHS" | "RANGES", _) if (2..=5).contains(&fields.len()) => {
                // A set's name may be left blank.
                let (set, pairs) = fields.split_at(fields.len() % 2);
                self.note_set(section, set.first().copied())?;
                self.sides(section, pairs)
            }
            ("BOUNDS", [kind, rest @ ..]) if (1..=3).contains(&rest.len()) => self.bound(&kind.to_uppercase(), rest),
            ("", _) => Err("expected NAME or ROWS, as an MPS file starts".into()),
            _ => Err(format!(
                "`{:.60}` is no line of section {section}, and no section that hublab knows",
                fields.join(" ")
            )),
        }
    }

    fn row(&mut self, kind: &str, name: &str) -> Problem {
        let target = match kind.to_uppercase().as_bytes() {
            b"N" if self.objective.get_or_insert_with(|| name.into()) == name => Target::Objective,
            b"N" => Target::Free,
            &[letter @ (b'L' | b'G' | b'E')] => {
                self.letters.push(letter);
                Target::Row(self.builder.row(name, [f64::NAN; 2]) as u32)
            }
            _ => return Err(format!("unknown kind of row `{kind:.40}`; use N, L, G or E")),
        };
        self.targets
            .insert(name.into(), target)
            .map_or(Ok(()), |_| Err(format!("two rows are named `{name}`; rename one")))
    }

    fn target(&self, name: &str) -> Problem<Target> {
        self.targets.get(name).copied().ok_or_else(|| format!("no row is named `{name:.40}`; list it under ROWS"))
    }

    fn column(&mut self, name: &str) -> usize {
        let column = self.builder.column(name);
        self.given.resize(self.builder.columns.len(), [false; 3]);
        column
    }

    fn entries(&mut self, name: &str, pairs: &[&str]) -> Problem {
        if name != self.column.0 {
            self.column = (name.into(), self.column(name));
        }
        let column = self.column.1;
        self.builder.columns[column].is_integer |= self.is_integer;
        for pair in pairs.chunks(2) {
            // A wrong row is the likelier cause of a wrong number.
            let value = number(pair[1]).and_then(finite).or_else(|problem| self.target(pair[0]).and(Err(problem)))?;
            self.waiting.push((pair[0].into(), column, value));
        }
        if self.waiting.len() > self.most_waiting { self.enter_waiting() } else { Ok(()) }
    }

    fn enter_waiting(&mut self) -> Problem {
        for &(ref row, column, value) in &self.waiting {
            match self.target(row)? {
                Target::Objective if std::mem::replace(&mut self.given[column][0], true) => {
                    return Err(repetition(&format!("the cost of `{}`", self.builder.column_names.get(column))));
                }
                Target::Objective => self.builder.columns[column].cost += value,
                Target::Row(row) => self.builder.add(row as usize, column, value),
                Target::Free => {}
            }
        }
        self.waiting.clear();
        Ok(())
    }

    fn note_set(&mut self, section: &'static str, set: Option<&str>) -> Problem {
        match set.map(|set| (self.sets.entry(section).or_insert_with(|| set.into()), set)) {
            Some((first, set)) if first != set => Err(format!(
                "`{set:.40}` is a second {section} set beside `{first:.40}`; keep one set, or give both one name if they belong together"
            )),
            _ => Ok(()),
        }
    }

    fn sides(&mut self, section: &str, pairs: &[&str]) -> Problem {
        for pair in pairs.chunks(2) {
            let (place, value) = match (self.target(pair[0])?, number(pair[1])?, section == "RHS") {
                (Target::Objective, side, true) => (self.objective_side.get_or_insert(f64::NAN), finite(side)?),
                (Target::Row(row), side, true) => (&mut self.builder.sides[row as usize][0], limit(side)),
                (Target::Row(row), range, false) => (&mut self.builder.sides[row as usize][1], limit(range)),
                _ => continue,
            };
            if given(std::mem::replace(place, value)).is_some_and(|earlier| earlier != value) {
                return Err(repetition(&format!("the {section} value of `{}`", pair[0])));
            }
        }
        Ok(())
    }

    fn bound(&mut self, kind: &str, fields: &[&str]) -> Problem {
        let needs_value = !["FR", "MI", "PL", "BV"].contains(&kind);
        let (set, name, value) = match *fields {
            [set, name, value] => (Some(set), name, number(value)?),
            [set, name] if !needs_value && number(name).is_err() => (Some(set), name, f64::INFINITY),
            [name, value] if self.builder.find(value).is_none() || (needs_value && number(value).is_ok()) => {
                let problem = |_| format!("`{value:.40}` is no variable with a value for {kind}");
                (None, name, number(value).map_err(problem)?)
            }
            [set, name] if !needs_value || kind == "SC" => (Some(set), name, f64::INFINITY),
            [name] if !needs_value => (None, name, 0.0),
            _ => return Err(format!("a bound of kind {kind:.40} needs a value")),
        };
        self.note_set("BOUNDS", set)?;
        // A variable that stands in no row may first appear here.
        let (index, value) = (self.column(name), limit(value));
        let (lower, upper) = match kind {
            "UP" | "UI" | "SC" | "SI" => (None, Some(value)),
            "LO" | "LI" => (Some(value), None),
            "FX" => (Some(value), Some(value)),
            "FR" => (Some(f64::NEG_INFINITY), Some(f64::INFINITY)),
            "MI" => (Some(f64::NEG_INFINITY), None),
            "PL" => (None, Some(f64::INFINITY)),
            "BV" => (Some(0.0), Some(1.0)),
            _ => {
                let remedy = "use UP, LO, FX, FR, MI, PL, BV, LI, UI, SC or SI";
                return Err(format!("unknown kind of bound `{kind:.40}`; {remedy}"));
            }
        };
        let (column, [_, has_lower, has_upper]) = (&mut self.builder.columns[index], &mut self.given[index]);
        for (bound, is_given, value) in [(&mut column.lower, has_lower, lower), (&mut column.upper, has_upper, upper)] {
            let Some(value) = value else { continue };
            if std::mem::replace(is_given, true) && bound.is_finite() && *bound != value {
                return Err(repetition(&format!("a bound of `{name}`")));
            }
            *bound = value;
        }
        column.is_integer |= ["BV", "LI", "UI", "SI"].contains(&kind);
        column.is_semi |= ["SC", "SI"].contains(&kind);
        Ok(())
    }

    /// A mistake that only the whole shows. It is in the last line that has all the words.
    fn mistake(&mut self) -> Option<(Vec<String>, String)> {
        if self.section != "ENDATA" {
            return Some((Vec::new(), "the file ends without ENDATA, so it may be cut short; write it again".into()));
        } else if let Some([row, column]) = &self.builder.repeated_entry() {
            return Some((
                vec![row.to_string(), column.to_string()],
                repetition(&format!("the entry of `{column}` in `{row}`")),
            ));
        }
        let mut columns = self.builder.columns.iter().zip(&self.given);
        if let Some(at) = columns.position(|(column, given)| column.upper < 0.0 && !given[1]) {
            let (name, set) = (self.builder.column_names.get(at), self.sets.get("BOUNDS").map_or("", String::as_str));
            let problem = format!(
                "`{name}` has a negative upper bound and no lower one, which some solvers take as 0 and others as none; \
                 state it, as with the line ` MI {set} {name}`"
            );
            return Some((vec![name.into()], problem));
        }
        let name = self.objective.as_ref().filter(|name| !matches!(self.target(name), Ok(Target::Objective)))?;
        Some((Vec::new(), format!("OBJNAME names `{name}`, which is no N row")))
    }

    /// An error is as a `mistake`.
    pub(super) fn finish(mut self) -> Result<Core, (Vec<String>, String)> {
        self.mistake().map_or(Ok(()), Err)?;
        drop(self.targets);
        self.builder.constant = self.objective_side.map_or(0.0, |side| if self.is_from_glpk { side } else { -side });
        // An integer between markers that has no bound at all is binary.
        for (column, [_, has_lower, has_upper]) in self.builder.columns.iter_mut().zip(self.given) {
            if column.is_integer && !has_lower && !has_upper {
                column.upper = 1.0;
            }
        }
        let right_sides = Vec::from_iter(self.builder.sides.iter().map(|sides| given(sides[0]).unwrap_or(0.0)));
        for ((sides, &side), letter) in self.builder.sides.iter_mut().zip(&right_sides).zip(self.letters) {
            let range = given(sides[1]);
            let width = range.map_or(f64::INFINITY, f64::abs);
            *sides = match (letter, range) {
                (b'E', None) => [side; 2],
                (b'L', _) | (b'E', Some(..0.0)) => {
                    [if width.is_finite() && side.is_finite() { side - width } else { f64::NEG_INFINITY }, side]
                }
                _ => [side, if width.is_finite() && side.is_finite() { side + width } else { f64::INFINITY }],
            };
        }
        Ok(Core {
            milp: self.builder.finish().map_err(|problem| (Vec::new(), problem))?,
            objective: self.objective.unwrap_or_default(),
            side_name: self.sets.remove("RHS"),
            sides: right_sides,
        })
    }
}
