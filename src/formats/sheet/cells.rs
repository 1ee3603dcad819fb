//! Texts to numbers, and to amounts such as `$9,000.00` and `42 km`.

use std::collections::{HashMap, HashSet};

use hublab_core::input::text::ascii_digits;

use super::number::{Reading, read_number};
use super::units::{Class, Unit};
use super::{Amount, Cell, Dialect, Row};

/// A text's number, and what stands before and after it.
struct Parts {
    before: String,
    digits: String,
    after: String,
}

impl Parts {
    fn split(text: &str) -> Option<Self> {
        let text = ascii_digits(text);
        let Some(start) = text.find(|c: char| c.is_ascii_digit()) else {
            // Accounting formats write zero as a sign and a dash.
            let (before, after) = text.split_once(['-', '–'])?;
            let is_money = Unit::parse(&format!("{before}{after}")).is_some_and(|unit| unit.class == Class::Money);
            return is_money.then(|| Self { before: before.into(), digits: "0".into(), after: after.into() });
        };
        // The point of `$.50` is the number's, and that of `Rs.50` is not.
        let lead = text[..start].strip_suffix(['.', ',']).filter(|lead| !lead.ends_with(char::is_alphabetic));
        let start = lead.map_or(start, str::len);
        let rest = &text[start..];
        let length = rest.find(|c: char| !c.is_ascii_digit() && !".,'’ ".contains(c)).unwrap_or(rest.len());
        let digits = rest[..length].trim_end_matches(|c: char| !c.is_ascii_digit());
        let sign = if text[..start].contains('-') { "-" } else { "" };
        // `9.000,-` is a whole amount.
        let after = rest[digits.len()..].trim_start_matches(",-").trim_start_matches(".-");
        let (before, digits) = (text[..start].replacen('-', "", 1), format!("{sign}{digits}"));
        Some(Self { before, digits, after: after.into() })
    }

    fn unit(&self) -> Option<Unit> {
        match (self.before.trim(), self.after.trim()) {
            ("", after) => Unit::parse(after).filter(|unit| unit.class != Class::Word || self.after.starts_with(' ')),
            (before, after) if after.is_empty() || after.starts_with('/') => {
                Unit::parse(&format!("{before}{after}")).filter(|unit| unit.class == Class::Money)
            }
            _ => None,
        }
    }

    /// The decimal mark that the spelling shows. Money has no three decimals, where its style agrees.
    fn mark(&self, unit: &Unit, delimiter: u8) -> Option<char> {
        let (is_money, leads) =
            (unit.class == Class::Money && !self.after.contains('/'), !self.before.trim().is_empty());
        match read_number(&self.digits) {
            Reading { with_point: Some(_), with_comma: None } => Some('.'),
            Reading { with_point: None, with_comma: Some(_) } => Some(','),
            _ if !is_money => None,
            _ if self.digits.contains(',') && delimiter != b';' && (leads || delimiter == b',') => Some('.'),
            _ if self.digits.contains('.') && (delimiter == b';' || self.after.contains('€')) => Some(','),
            _ => None,
        }
    }
}

/// Whether a text looks like a number with something around it, as `9k` and `approx. 9000` do, and `A1` does not.
pub fn resembles_amount(text: &str) -> bool {
    Parts::split(text).is_some_and(|Parts { before, digits, after }| {
        let is_code =
            before.ends_with(char::is_alphabetic) || (before.contains(char::is_alphabetic) && digits.len() < 3);
        let is_date = after.matches(['-', '/', ':']).count() > 1 || digits.matches('.').count() == 2;
        !is_code && !is_date && after.split_whitespace().count() <= 2
    })
}

/// A text with a number whose value waits for the file's decimal mark.
struct Pending {
    at: usize,
    column: usize,
    reading: Reading,
    unit: Option<Unit>,
}

/// Turns texts into numbers and amounts. Returns a cell with a decimal point and one with a comma, if there are both.
pub fn interpret(rows: &mut [Row], dialect: Dialect, delimiter: u8) -> Option<[(usize, String); 2]> {
    let (mut pending, mut shown) = (Vec::new(), [None, None]);
    for (at, Row { line, cells }) in rows.iter_mut().enumerate() {
        for (column, cell) in cells.iter_mut().enumerate() {
            let Cell::Text(text) = cell else { continue };
            let reading = read_number(if dialect.is_results { text.trim_matches(['*', '†', '‡']) } else { text });
            match (reading.with_point, reading.with_comma) {
                (None, None) if text.chars().all(|c| "-–—".contains(c)) => *cell = Cell::Empty,
                (None, None) => {}
                (Some(a), Some(b)) if a.total_cmp(&b).is_eq() => *cell = Cell::Number(a),
                (Some(number), None) | (None, Some(number)) if dialect.decimal_mark.is_none() => {
                    shown[usize::from(reading.with_point.is_none())].get_or_insert_with(|| (*line, text.clone()));
                    *cell = Cell::Number(number);
                }
                _ => pending.push(Pending { at, column, reading, unit: None }),
            }
        }
    }
    let (amounts, mut marks) = amounts(rows, delimiter);
    if shown != [None, None] {
        marks = shown.iter().zip(['.', ',']).filter(|own| own.0.is_some()).map(|own| own.1).collect();
    }
    let mark = dialect.decimal_mark.or(marks.iter().copied().next().filter(|_| marks.len() == 1));
    pending.extend(amounts);
    // Between commas or spaces a point is decimal, unless `1.200` stands among whole numbers, as no fixed format has it.
    let is_whole = |cell: &Cell| matches!(cell, Cell::Number(number) if *number != 0.0 && number.fract() == 0.0);
    let padded = pending.iter().filter(|own| rows[own.at].cells[own.column].text().ends_with('0'));
    let padded: HashSet<usize> = padded.filter(|own| own.unit.is_none()).map(|own| own.column).collect();
    let trusts_points = (b", ".contains(&delimiter) || (dialect.is_results && delimiter != b';'))
        && !padded.iter().any(|&column| rows.iter().any(|row| is_whole(row.cell(column))));
    for Pending { at, column, reading, unit } in pending {
        let (text, is_money) =
            (rows[at].cells[column].text(), unit.as_ref().is_some_and(|it| it.class == Class::Money));
        let number = match (mark, reading.with_point, reading.with_comma) {
            (Some('.'), number, _) | (Some(_), _, number) => number.map(Ok),
            (None, Some(a), Some(b)) if a != b && (!trusts_points || is_money || text.contains(',')) => {
                Some(Err(format!("`{text}` may be a decimal or thousands; set `decimal_mark` to \".\" or \",\"")))
            }
            (None, a, b) => a.or(b).map(Ok),
        };
        rows[at].cells[column] = match (number, unit) {
            (None, _) => continue,
            (Some(Ok(number)), None) => Cell::Number(number),
            (Some(number), unit) => Cell::Amount(Box::new(Amount { text, unit: unit.map(Into::into), number })),
        };
    }
    let [point, comma] = shown;
    Some([point?, comma?])
}

/// The texts that are a number with a unit, and the decimal marks that they show.
fn amounts<'a>(rows: &'a [Row], delimiter: u8) -> (Vec<Pending>, HashSet<char>) {
    // Names such as `T12` repeat in long lists, and take long to rule out.
    let mut plain = HashSet::new();
    let mut with_unit = |cell: &'a Cell| match cell {
        Cell::Text(text) if !plain.contains(text) => {
            let found = Parts::split(text).and_then(|parts| Some((parts.unit()?, parts)));
            plain.extend(found.is_none().then_some(text));
            found
        }
        _ => None,
    };
    // By unit: how many cells have it, and the first and last row that do.
    let (mut found, mut uses, mut names) = (Vec::new(), HashMap::new(), HashSet::new());
    for (at, row) in rows.iter().enumerate() {
        for (column, cell) in row.cells.iter().enumerate() {
            let Some((unit, parts)) = with_unit(cell) else { continue };
            // `1 north`, `RM1` and `2g` are names if they lead a row of other things.
            let is_code = parts.before.ends_with(char::is_alphabetic) || parts.after.starts_with(char::is_alphabetic);
            let (before, rest) = (&row.cells[..column], &row.cells[column + 1..]);
            let leads = before.iter().all(Cell::is_empty) && rest.iter().any(|cell| !cell.is_empty());
            if leads && (is_code || unit.class == Class::Word) && rest.iter().all(|cell| with_unit(cell).is_none()) {
                names.insert(row.cells[column].text());
            }
            let (count, _, last) = uses.entry(unit.to_string()).or_insert((0, at, at));
            (*count, *last) = (*count + 1, at);
            found.push((at, column, unit, parts));
        }
    }
    found.retain(|(at, column, unit, parts)| {
        let (count, first, last) = uses[&unit.to_string()];
        // `1000 EUR` is a title if it tops a column and no other row has the unit.
        let is_title =
            first == last && at + 1 < rows.len() && rows[..*at].iter().all(|row| row.cell(*column).is_empty());
        let is_prose = unit.class == Class::Word && (count == 1 || parts.after.contains(char::is_uppercase));
        !is_title && !is_prose && !names.contains(&rows[*at].cells[*column].text())
    });
    let marks = found.iter().filter_map(|(_, _, unit, parts)| parts.mark(unit, delimiter)).collect();
    let pending = |(at, column, unit, parts): (_, _, _, Parts)| Pending {
        at,
        column,
        reading: read_number(&parts.digits),
        unit: Some(unit),
    };
    (found.into_iter().map(pending).collect(), marks)
}
