//! Numbers as spreadsheets spell them.

use hublab_core::input::text::ascii_digits;

/// A field's value under each decimal mark.
#[derive(Debug, PartialEq)]
pub struct Reading {
    pub with_point: Option<f64>,
    pub with_comma: Option<f64>,
}

pub fn read_number(field: &str) -> Reading {
    let plain = ascii_digits(field);
    // Excel marks a number that is kept as text with an apostrophe.
    let plain = plain.trim().trim_start_matches('\'');
    // The Arabic decimal mark is never a thousands separator.
    let with_comma = if field.contains('٫') { None } else { parse(plain, ',', '.') };
    Reading { with_point: parse(plain, '.', ','), with_comma }
}

fn parse(text: &str, mark: char, other_mark: char) -> Option<f64> {
    let separators = [other_mark, ' ', '\'', '’'];
    if !text.contains(separators) {
        // `Nan` and `Infinity` are more likely places than numbers; as text they are refused where a number is due.
        let is_special = text.eq_ignore_ascii_case("inf") || text == "NaN" || text == "nan";
        if text.starts_with(char::is_alphabetic) && !is_special {
            return None;
        }
        return if mark == '.' { text.parse().ok() } else { text.replace(mark, ".").parse().ok() };
    }
    let (whole, fraction) = text.split_once(mark).unwrap_or((text, "0"));
    let mut groups = whole.trim_start_matches(['-', '+']).split(separators);
    let first = groups.next()?;
    let is_grouped = (1..=3).contains(&first.len()) && !first.starts_with('0') && groups.all(|group| group.len() == 3);
    is_grouped.then(|| format!("{}.{fraction}", whole.replace(separators, "")).parse().ok())?
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_spelling_has_the_readings_that_it_allows() {
        let read = |field| (read_number(field).with_point, read_number(field).with_comma);
        assert_eq!(read("12"), (Some(12.0), Some(12.0)));
        assert_eq!(read("1,5"), (None, Some(1.5)));
        assert_eq!(read("0.125"), (Some(0.125), None));
        assert_eq!(read("1,234"), (Some(1234.0), Some(1.234)));
        assert_eq!(read("1.234,5"), (None, Some(1234.5)));
        assert_eq!(read("1\u{a0}234.5"), (Some(1234.5), None));
        assert_eq!(read("۱۲٫۵۰۰"), (Some(12.5), None));
        assert_eq!(read("12 5"), (None, None));
        assert_eq!(read("Nan"), (None, None));
    }
}
