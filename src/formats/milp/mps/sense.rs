//! The direction and the sign of the objective, which some writers state only in a comment.

use super::lines;

fn opening_comments(text: &str) -> impl Iterator<Item = &str> {
    text.lines().filter(|line| !line.trim().is_empty()).map_while(|line| line.strip_prefix('*')).map(str::trim)
}

pub fn sense_of(word: &str) -> Option<bool> {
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

pub fn commented_sense(text: &str) -> Option<bool> {
    opening_comments(text).find_map(|line| sense_of(line.strip_prefix("SENSE:")?.trim()))
}

/// GLPK's right-hand side of the objective is the constant itself, and everybody else's is its negative.
pub fn is_from_glpk(text: &str) -> bool {
    let is_format = |line: &str| matches!(line.strip_prefix("Format:").map(str::trim), Some("Free MPS" | "Fixed MPS"));
    opening_comments(text).any(is_format) && opening_comments(text).any(|line| line.starts_with("Non-zeros:"))
}
