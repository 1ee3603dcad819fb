//! Numbers as spreadsheets spell them.

use hublab_core::input::text::ascii_digits;

/// A field's value under each decimal mark.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Reading {
    pub with_point: Option<f64>,
    pub with_comma: Option<f64>,
}

pub fn read_number(field: &str) -> Reading {
    read_at_a_glance(field).unwrap_or_else(|| read_in_full(field))
}

/// Settles most cells of a long list: plain numbers, names, dates and amounts with a unit.
fn read_at_a_glance(field: &str) -> Option<Reading> {
    let digits = |bytes: &[u8]| bytes.iter().take_while(|byte| byte.is_ascii_digit()).count();
    let (whole, rest) = field.as_bytes().split_at(digits(field.as_bytes()));
    let is_foreign = |byte: &u8| byte.is_ascii_alphabetic() && !b"eE".contains(byte);
    match (whole, rest) {
        ([], [b'i' | b'I' | b'n' | b'N', b'n' | b'N' | b'a', ..]) => None,
        ([], rest) => {
            rest.first().is_none_or(u8::is_ascii_alphabetic).then(Reading::default).filter(|_| field.is_ascii())
        }
        (_, []) => field.parse().ok().map(|number| Reading { with_point: Some(number), with_comma: Some(number) }),
        (_, [b'.', tail @ ..]) if tail.len() != 3 && digits(tail) == tail.len() => {
            Some(Reading { with_point: field.parse().ok(), with_comma: None })
        }
        (_, [b'-' | b'/' | b':', ..]) => Some(Reading::default()),
        _ => rest.iter().any(is_foreign).then(Reading::default),
    }
}

fn read_in_full(field: &str) -> Reading {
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

    #[test]
    fn a_glance_sees_what_a_full_reading_does() {
        let parts = ["", "1", "0", "234", ".", ",", " ", "-", "e", "k", "inf", "NaN", "'", "/", "۲", "\u{200e}"];
        let mut settled = 0;
        for choice in 0..1 << 16 {
            let field = [0, 4, 8, 12].map(|shift| parts[choice >> shift & 15]).concat();
            let Some(reading) = read_at_a_glance(&field) else { continue };
            assert_eq!(reading, read_in_full(&field), "{field:?}");
            settled += 1;
        }
        assert!(settled > 10_000);
    }
}
