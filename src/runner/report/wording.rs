//! Parts of sentences.

use itertools::Itertools;

/// As in "1 run" and "2 runs".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The first few.
pub fn examples(names: &[String]) -> String {
    const MOST: usize = 3;
    names.iter().take(MOST).join(", ") + if names.len() > MOST { ", …" } else { "" }
}

/// Nothing if `count` is zero.
pub fn left_out(count: usize, noun: &str, reason: &str) -> Option<String> {
    (count > 0).then(|| format!("Left out: {} {reason}.", counted(count, noun)))
}

/// Puts commas between the thousands of a number that has no sign.
pub fn with_thousands(number: &str) -> String {
    let (whole, rest) = number.split_at(number.find(['.', 'e']).unwrap_or(number.len()));
    whole.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).join(",") + rest
}

/// Each line `fits`, unless it is one word.
pub fn wrapped(text: &str, fits: impl Fn(&str) -> bool) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split(' ') {
        match lines.last_mut() {
            Some(line) if fits(&format!("{line} {word}")) => *line += &format!(" {word}"),
            _ => lines.push(word.into()),
        }
    }
    lines
}

/// As in "a, b, and c".
pub fn listed(clauses: &[String]) -> String {
    match clauses {
        [before @ .., last] if !before.is_empty() => format!("{}, and {last}", before.join(", ")),
        _ => clauses.concat(),
    }
}
