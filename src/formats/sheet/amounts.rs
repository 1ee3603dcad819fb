//! Numbers with a unit, such as `$9,000.00` and `42 km`, and how they are told from names such as `T12` and `1 north`.

use std::borrow::Cow;
use std::collections::HashSet;
use std::rc::Rc;

use hublab_core::input::text::ascii_digits;

use super::number::{Reading, read_number};
use super::units::{Class, Unit};
use super::{Cell, Row};
use crate::FastMap;

/// A file with more ways to surround a number than this has them from free text, and they will not come again.
const MOST_REMEMBERED: usize = 1000;

/// A text's number, and what stands before and after it.
#[derive(Clone, Copy)]
struct Parts<'a> {
    /// With any minus sign.
    before: &'a str,
    /// Empty for a dash, as accounting formats write zero beside a currency.
    digits: &'a str,
    after: &'a str,
}

fn in_ascii_digits(text: &str) -> Cow<'_, str> {
    if text.is_ascii() { text.into() } else { ascii_digits(text).into() }
}

impl<'a> Parts<'a> {
    fn split(text: &'a str) -> Option<Self> {
        let Some(start) = text.bytes().position(|byte| byte.is_ascii_digit()) else {
            return text.split_once(['-', '–']).map(|(before, after)| Self { before, digits: "", after });
        };
        // The point of `$.50` is the number's, and that of `Rs.50` is not.
        let lead = text[..start].strip_suffix(['.', ',']).filter(|lead| !lead.ends_with(char::is_alphabetic));
        let (before, rest) = text.split_at(lead.map_or(start, str::len));
        let length = rest.find(|c: char| !matches!(c, '0'..='9' | '.' | ',' | '\'' | '’' | ' ')).unwrap_or(rest.len());
        let digits = rest[..length].trim_end_matches(|c: char| !c.is_ascii_digit());
        // `9.000,-` is a whole amount.
        let after = &rest[digits.len()..];
        let after = after.strip_prefix(",-").or(after.strip_prefix(".-")).unwrap_or(after);
        Some(Self { before, digits, after })
    }

    /// What stands before the number and its sign.
    fn lead(&self) -> Cow<'a, str> {
        if self.before.contains('-') { self.before.replacen('-', "", 1).into() } else { self.before.into() }
    }

    fn reading(&self) -> Reading {
        let own = read_number(if self.digits.is_empty() { "0" } else { self.digits });
        let signed = |number: f64| if self.before.contains('-') { -number } else { number };
        Reading { with_point: own.with_point.map(signed), with_comma: own.with_comma.map(signed) }
    }

    /// A unit stands on one side of its number, but for a rate such as `$5/km`.
    fn may_have_unit(&self) -> bool {
        let after = self.after.trim_start();
        !after.starts_with(['-', ':']) && (after.is_empty() || after.starts_with('/') || self.lead().trim().is_empty())
    }

    fn unit(&self) -> Option<Unit> {
        let unit = match (self.lead().trim(), self.after.trim()) {
            _ if !self.may_have_unit() => None,
            ("", after) => Unit::parse(after).filter(|unit| unit.class != Class::Word || self.after.starts_with(' ')),
            (before, after) => Unit::parse_money(&[before, after].concat()),
        };
        unit.filter(|unit| unit.is_money() || !self.digits.is_empty())
    }

    /// The decimal mark that the spelling shows. Money has no three decimals, where its style agrees.
    fn mark(&self, reading: Reading, unit: &Unit, delimiter: u8) -> Option<char> {
        let leads = || !self.lead().trim().is_empty();
        match reading {
            Reading { with_point: Some(_), with_comma: None } => Some('.'),
            Reading { with_point: None, with_comma: Some(_) } => Some(','),
            _ if !unit.is_money() || self.after.contains('/') => None,
            _ if self.digits.contains(',') && delimiter != b';' && (leads() || delimiter == b',') => Some('.'),
            _ if self.digits.contains('.') && (delimiter == b';' || self.after.contains('€')) => Some(','),
            _ => None,
        }
    }
}

/// Whether a text looks like a number with something around it, as `9k` and `approx. 9000` do, and `A1` does not.
pub fn resembles_amount(text: &str) -> bool {
    Parts::split(&in_ascii_digits(text)).is_some_and(|parts @ Parts { before, digits, after }| {
        let is_date =
            || after.bytes().filter(|byte| b"-/:".contains(byte)).count() > 1 || digits.matches('.').count() == 2;
        let is_code = || {
            let is_short = digits.len() + usize::from(before.contains('-')) < 3;
            parts.lead().ends_with(char::is_alphabetic) || (before.contains(char::is_alphabetic) && is_short)
        };
        !is_date()
            && !is_code()
            && after.split_whitespace().count() <= 2
            && (!digits.is_empty() || parts.unit().is_some())
    })
}

/// A text with a number whose value waits for the file's decimal mark.
pub struct Pending {
    pub at: usize,
    pub column: u32,
    pub reading: Reading,
    pub unit: Option<Rc<Unit>>,
    /// The decimal mark that its spelling shows.
    pub mark: Option<char>,
}

/// Collects the amounts of a sheet, row by row.
#[derive(Default)]
pub struct Amounts {
    /// By what surrounds a number. Texts seldom repeat in a long list, but that does.
    /// There is a map for what stands before it, one for what follows it, and one for the rest.
    units: [FastMap<String, Option<Rc<Unit>>>; 3],
    found: Vec<Pending>,
    /// By unit: how many cells have it, and the first and last row that do.
    uses: FastMap<String, [usize; 3]>,
    names: HashSet<String>,
}

impl Amounts {
    fn unit(&mut self, parts: &Parts<'_>) -> Option<Rc<Unit>> {
        let (units, key): (_, Cow<'_, str>) = match *parts {
            _ if !parts.may_have_unit() => return None,
            Parts { digits: "", before, after } => (&mut self.units[2], [before, "-", after].concat().into()),
            Parts { before, after: "", .. } => (&mut self.units[0], before.into()),
            Parts { before: "", after, .. } => (&mut self.units[1], after.into()),
            Parts { before, after, .. } => (&mut self.units[2], [before, "0", after].concat().into()),
        };
        if let Some(known) = units.get(&*key) {
            return known.clone();
        }
        let unit = parts.unit().map(Rc::new);
        if units.len() < MOST_REMEMBERED {
            units.insert(key.into_owned(), unit.clone());
        }
        unit
    }

    fn has_unit(&mut self, cell: &Cell) -> bool {
        matches!(cell, Cell::Text(text) if Parts::split(&in_ascii_digits(text)).is_some_and(|own| self.unit(&own).is_some()))
    }

    pub fn add(&mut self, at: usize, row: &Row, delimiter: u8) {
        for (column, cell) in row.cells.iter().enumerate() {
            let Cell::Text(text) = cell else { continue };
            let plain = in_ascii_digits(text);
            let Some((unit, parts)) = Parts::split(&plain).and_then(|own| Some((self.unit(&own)?, own))) else {
                continue;
            };
            // `1 north`, `RM1` and `2g` are names if they lead a row of other things.
            let is_code =
                || parts.lead().ends_with(char::is_alphabetic) || parts.after.starts_with(char::is_alphabetic);
            let (before, rest) = (&row.cells[..column], &row.cells[column + 1..]);
            let leads = before.iter().all(Cell::is_empty) && rest.iter().any(|cell| !cell.is_empty());
            if leads && (is_code() || unit.class == Class::Word) && !rest.iter().any(|cell| self.has_unit(cell)) {
                self.names.insert(text.to_string());
            }
            match self.uses.get_mut(&unit.symbol) {
                Some([count, _, last]) => (*count, *last) = (*count + 1, at),
                None => _ = self.uses.insert(unit.symbol.clone(), [1, at, at]),
            }
            if unit.class != Class::Word || !parts.after.contains(char::is_uppercase) {
                let reading = parts.reading();
                let mark = parts.mark(reading, &unit, delimiter);
                self.found.push(Pending { at, column: column as u32, reading, unit: Some(unit), mark });
            }
        }
    }

    /// Those that are no names, titles or prose.
    pub fn finish(mut self, rows: &[Row]) -> Vec<Pending> {
        self.found.retain(|&Pending { at, column, ref unit, .. }| {
            let (Some(unit), column) = (unit, column as usize) else { return true };
            let [count, first, last] = self.uses[&unit.symbol];
            let is_prose = unit.class == Class::Word && count == 1;
            // `1000 EUR` is a title if it tops a column and no other row has the unit.
            let is_title =
                || first == last && at + 1 < rows.len() && rows[..at].iter().all(|row| row.cell(column).is_empty());
            !is_prose && !is_title() && !self.names.contains(&*rows[at].cells[column].spelling())
        });
        self.found
    }
}
