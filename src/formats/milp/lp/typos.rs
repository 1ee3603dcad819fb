//! A mistyped name under `Bounds` or `Binary` makes a new variable, and leaves the intended one unbounded or continuous.
//!
//! Writers do declare variables that nothing uses, so a name counts as mistyped only beside one that it was likely to be.

use std::collections::HashSet;

use super::tokens::{Section, Token};

/// A file with more unused variables was written by a program.
const MOST_UNUSED: usize = 20;
/// Shorter names, such as `x_3` and `y_3`, differ by one letter on purpose.
const FEWEST_LETTERS: usize = 3;

fn is_alike(one: &str, other: &str) -> bool {
    let part = |name: &str, is_kept: fn(&char) -> bool| String::from_iter(name.to_lowercase().chars().filter(is_kept));
    let [digits, letters] = [char::is_ascii_digit, |letter: &char| letter.is_alphabetic()]
        .map(|is_kept: fn(&char) -> bool| [one, other].map(|name| part(name, is_kept)));
    let most_edits = usize::from(letters[1].chars().count() >= FEWEST_LETTERS);
    digits[0] == digits[1] && strsim::damerau_levenshtein(&letters[0], &letters[1]) <= most_edits
}

/// The line of the first, and the problem.
pub fn find(tokens: &[(usize, Token<'_>)]) -> Option<(usize, String)> {
    let (mut section, mut used, mut declared) = (Section::Rows, Vec::new(), Vec::new());
    for &(line, token) in tokens {
        match (token, section) {
            (Token::Section(Section::Binaries), _) => section = Section::Generals,
            (Token::Section(next), _) => section = next,
            (Token::Name(name), Section::Objective { .. } | Section::Rows) => used.push(name),
            (Token::Name(name), _) if !name.eq_ignore_ascii_case("free") => declared.push((line, section, name)),
            _ => {}
        }
    }
    let mut seen = HashSet::new();
    used.retain(|name| seen.insert(*name));
    let unused = Vec::from_iter(declared.iter().filter(|own| !seen.contains(own.2)));
    unused.iter().filter(|_| unused.len() <= MOST_UNUSED).find_map(|&&(line, section, name)| {
        let taken = HashSet::<&str>::from_iter(declared.iter().filter(|own| own.1 == section).map(|own| own.2));
        let meant = used
            .iter()
            .find(|own| own.len().abs_diff(name.len()) <= 2 && !taken.contains(*own) && is_alike(name, own))?;
        Some((
            line,
            format!("`{name}` stands in no row and not in the objective; correct it to `{meant}`, or remove it"),
        ))
    })
}
