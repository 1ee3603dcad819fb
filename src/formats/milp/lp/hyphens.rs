//! Whether `north-east` is a name, as SCIP writes it, or a difference, as the format has it.

use std::collections::HashSet;

use super::tokens::{self, Section, Token, Tokens};

/// The text before and after `word`, which is a part of `text`.
fn around<'t>(text: &'t str, word: &str) -> (&'t str, &'t str) {
    let start = word.as_ptr() as usize - text.as_ptr() as usize;
    (&text[..start], &text[start + word.len()..])
}

fn names<'t>(tokens: &Tokens<'t>) -> impl Iterator<Item = (usize, &'t str)> {
    tokens
        .iter()
        .enumerate()
        .filter_map(|(at, token)| if let Token::Name(name) = token.1 { Some((at, name)) } else { None })
}

/// The file's tokens. The error has a line.
pub fn settled_tokens(text: &str) -> Result<Tokens<'_>, (usize, String)> {
    let split = tokens::all(text, false)?;
    if !names(&split).any(|(_, name)| around(text, name).1.starts_with(['+', '-'])) {
        return Ok(split);
    }
    let whole = tokens::all(text, true)?;
    // A file that is thrifty with spaces, as in `2x-y<=3`, leaves them out round a minus too.
    let is_tight = |name: &str| {
        let (before, after) = around(text, name);
        before.ends_with(|letter: char| letter.is_ascii_digit() || "<>=".contains(letter))
            || after.starts_with(['<', '>', '='])
    };
    if names(&whole).any(|(_, name)| is_tight(name)) {
        return Ok(split);
    }
    // SCIP gives every term a sign and a coefficient, which `east` would lack.
    let ends_sums = |token: &(usize, Token<'_>)| matches!(token.1, Token::Section(own) if !matches!(own, Section::Objective { .. } | Section::Rows));
    let end = whole.iter().position(ends_sums).unwrap_or(whole.len());
    let is_term = |at: usize| matches!(whole[..at], [.., (_, Token::Sign(_)), (_, Token::Number(_))]);
    let is_whole = |(at, name): (usize, &str)| is_term(at) && !name.ends_with(['+', '-']);
    if names(&whole).take_while(|name| name.0 < end).all(is_whole) {
        return Ok(whole);
    } else if names(&whole).any(|(_, name)| name.contains('+')) {
        return Ok(split);
    }
    // Otherwise it is a difference only of what stands alone elsewhere, or of a coefficient that has its variable next.
    let alone: HashSet<&str> = names(&whole).map(|name| name.1).collect();
    let is_known = |at: usize, part: &str| match part.trim_start_matches(|own: char| own.is_ascii_digit() || own == '.')
    {
        "" => matches!(whole.get(at + 1), Some((_, Token::Name(_)))),
        name => alone.contains(name),
    };
    let has_hyphen =
        |name: &str| name.split('[').next().is_some_and(|start| start.contains('-')) || name.contains("]-");
    match names(&whole).find(|&(at, name)| has_hyphen(name) && !name.split('-').all(|part| is_known(at, part))) {
        Some((at, name)) => {
            let problem = format!(
                "`{name:.60}` can be one name or a difference; write `_` for a hyphen, or spaces round a minus"
            );
            Err((whole[at].0, problem))
        }
        None => Ok(split),
    }
}
