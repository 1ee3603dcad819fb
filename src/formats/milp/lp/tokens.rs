//! The words of an LP file.

use std::cmp::Ordering;

use crate::milp::builder::refusal;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Section {
    Objective {
        is_maximized: bool,
    },
    Rows,
    Bounds,
    Generals,
    Binaries,
    Semis,
    Sos,
    /// What it holds.
    Refused(&'static str),
    End,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Token<'t> {
    Section(Section),
    Name(&'t str),
    /// A name before a colon.
    Label(&'t str),
    Number(f64),
    Sign(f64),
    /// How the left side stands to the right one; `Less` allows equality too.
    Relation(Ordering),
}

/// Each with its line.
pub type Tokens<'t> = Vec<(usize, Token<'t>)>;

/// Of two that start alike, the longer comes first.
const KEYWORDS: [(&[&str], Section); 13] = [
    (&["minimize multi-objectives", "maximize multi-objectives"], Section::Refused("several objectives")),
    (&["minimize", "minimise", "minimum", "min"], Section::Objective { is_maximized: false }),
    (&["maximize", "maximise", "maximum", "max"], Section::Objective { is_maximized: true }),
    (&["subject to", "such that", "s.t.", "st.", "st", "lazy constraints", "user cuts"], Section::Rows),
    (&["bounds", "bound"], Section::Bounds),
    (&["general constraints", "gencons", "genconstrs"], Section::Refused("general constraints")),
    (&["pwlobj"], Section::Refused("piecewise-linear objectives")),
    (&["scenario"], Section::Refused("scenarios")),
    (&["generals", "general", "gen", "integers", "integer"], Section::Generals),
    (&["binaries", "binary", "bin"], Section::Binaries),
    (&["semi-continuous", "semi continuous", "semis", "semi"], Section::Semis),
    (&["sos"], Section::Sos),
    (&["end"], Section::End),
];

/// The section that a line opens, and the rest of the line. A variable or a row may have a keyword's name.
pub fn keyword(line: &str) -> Option<(Section, &str)> {
    let after = |phrase: &&str| {
        let rest = phrase.split(' ').try_fold(line, |rest, word| {
            let (start, rest) = rest.trim_start().split_at_checked(word.len())?;
            (start.eq_ignore_ascii_case(word) && rest.chars().next().is_none_or(char::is_whitespace)).then_some(rest)
        })?;
        let is_name = rest.trim_start().starts_with([':', '<', '>', '=']) || rest.trim().eq_ignore_ascii_case("free");
        // Gurobi's level says how eagerly to add the rows, which changes no solution.
        let is_level = *phrase == "lazy constraints" && rest.trim().parse::<i8>().is_ok();
        (!is_name).then_some(if is_level { "" } else { rest })
    };
    let first = line.bytes().next()?.to_ascii_lowercase();
    let find = |phrases: &[&str]| phrases.iter().filter(|phrase| phrase.as_bytes()[0] == first).find_map(after);
    KEYWORDS.iter().find_map(|(phrases, section)| Some((*section, find(phrases)?)))
}

/// Each line that has more than a comment, with its number.
pub fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let without_comment = text.lines().map(|line| line.split('\\').next().unwrap_or_default().trim_end());
    (1..).zip(without_comment).filter(|(_, line)| !line.is_empty())
}

fn number_length(text: &str) -> usize {
    let digits = |text: &str| text.find(|letter: char| !letter.is_ascii_digit() && letter != '.').unwrap_or(text.len());
    let mantissa = digits(text);
    let exponent = text[mantissa..].strip_prefix(['e', 'E']).map(|rest| rest.strip_prefix(['+', '-']).unwrap_or(rest));
    exponent
        .filter(|rest| mantissa > 0 && rest.starts_with(|letter: char| letter.is_ascii_digit()))
        .map_or(mantissa, |rest| text.len() - rest.len() + digits(rest))
}

/// An index in square brackets is part of its name, whatever it holds.
fn name_length(text: &str, may_hold_signs: bool) -> usize {
    let mut depth = 0;
    let end = text.find(|letter: char| {
        depth += i32::from(letter == '[') - i32::from(letter == ']');
        let is_operator =
            matches!(letter, '<' | '>' | '=' | ':' | '^' | '*') || (matches!(letter, '+' | '-') && !may_hold_signs);
        letter.is_whitespace() || (depth <= 0 && is_operator)
    });
    end.unwrap_or(text.len())
}

/// The first token of `text`, which starts with no space, and the rest.
fn next(text: &str, has_signs_in_names: bool) -> Result<(Token<'_>, &str), String> {
    let (token, length) = match text.as_bytes() {
        [b'-', b'>', ..] | [b'<', b'-', b'>', ..] => return Err(refusal("indicator constraints")),
        [b'*', ..] => return Err(refusal("quadratic terms") + "; between a number and a variable, leave out the `*`"),
        [b'[' | b'^', ..] => return Err(refusal("quadratic terms")),
        [b'+', ..] => (Token::Sign(1.0), 1),
        [b'-', ..] => (Token::Sign(-1.0), 1),
        [b'<', b'=', ..] | [b'=', b'<', ..] => (Token::Relation(Ordering::Less), 2),
        [b'>', b'=', ..] | [b'=', b'>', ..] => (Token::Relation(Ordering::Greater), 2),
        [b'=', b'=', ..] => (Token::Relation(Ordering::Equal), 2),
        [sign @ (b'<' | b'=' | b'>'), ..] => (Token::Relation(sign.cmp(&b'=')), 1),
        _ => {
            let (name, rest) = text.split_at(name_length(text, has_signs_in_names));
            match (rest.trim_start().strip_prefix(':'), &text[..number_length(text)]) {
                _ if name.is_empty() => return Err("a colon must follow a row's name".into()),
                (Some(rest), _) => return Ok((Token::Label(name), rest)),
                _ if ["inf", "infinity"].iter().any(|word| word.eq_ignore_ascii_case(name)) => {
                    (Token::Number(f64::INFINITY), name.len())
                }
                (_, "") => (Token::Name(name), name.len()),
                (_, digits) => {
                    let number = digits.parse().map_err(|_| format!("`{digits:.40}` is not a number"))?;
                    (Token::Number(number), digits.len())
                }
            }
        }
    };
    Ok((token, &text[length..]))
}

fn is_list(section: Section) -> bool {
    matches!(section, Section::Generals | Section::Binaries | Section::Semis)
}

/// Whether a line that starts with a keyword, followed by `rest`, names variables of the list under `heading`.
fn continues_list(heading: &str, previous: &str, line: &str, rest: &str, earlier: &Tokens<'_>) -> Result<bool, String> {
    let is_indented = |line: &str| line.starts_with(char::is_whitespace);
    let style = |line: &str| (is_indented(line), line.trim_start().starts_with(char::is_uppercase));
    let word = line[..line.len() - rest.len()].trim();
    if !earlier.iter().any(|token| token.1 == Token::Name(word)) {
        Ok(is_indented(line) && !is_indented(heading) && !rest.is_empty())
    } else if style(line) != style(heading) {
        Ok(true)
    } else if is_indented(previous) && !is_indented(line) {
        Ok(false)
    } else {
        Err(format!(
            "`{word}` can be a heading or the variable here; indent the names of the list, and not its headings"
        ))
    }
}

/// The label that starts a line, which may hold signs, and the rest.
fn label(line: &str) -> Option<(&str, &str)> {
    let (name, rest) = line.split_at(name_length(line, true));
    Some((name, rest.strip_prefix(':')?)).filter(|_| !name.is_empty())
}

/// Up to `End`.
pub fn all(text: &str, has_signs_in_names: bool) -> Result<Tokens<'_>, (usize, String)> {
    let (mut tokens, mut list_heading, mut previous, mut has_rows) = (Vec::new(), None, "", false);
    let mut all_lines = lines(text).peekable();
    while let Some((number, line)) = all_lines.next() {
        let fail = |problem| (number, problem);
        let mut opening = keyword(line.trim_start());
        if let Some((section, rest)) = opening {
            let starts_sum = matches!(section, Section::Objective { .. }) && tokens.is_empty()
                || section == Section::Rows && !has_rows;
            let is_name = match list_heading {
                _ if all_lines.peek().is_none() => false,
                Some(heading) => continues_list(heading, previous, line, rest, &tokens).map_err(fail)?,
                None => !starts_sum && section != Section::Bounds && rest.trim_start().starts_with(['+', '-']),
            };
            opening = opening.filter(|_| !is_name);
        }
        match opening {
            Some((Section::Sos, _)) if next_is_label(text, number) => return Err(fail(refusal("SOS constraints"))),
            Some((Section::Refused(feature), _)) => return Err(fail(refusal(feature))),
            Some((Section::End, _)) => {
                let is_part = |line: &str| keyword(line.trim_start()).is_some_and(|own| own.0 != Section::End);
                if let Some((number, _)) = all_lines.find(|line| is_part(line.1)) {
                    return Err((number, "this section comes after `End`; move it up, or remove it".into()));
                }
                tokens.push((number, Token::Section(Section::End)));
                break;
            }
            Some((section, _)) => {
                list_heading = is_list(section).then_some(line);
                has_rows |= section == Section::Rows;
                tokens.push((number, Token::Section(section)));
            }
            None => {}
        }
        let mut rest = opening.map_or(line, |opening| opening.1).trim_start();
        if let Some((name, after)) = label(rest) {
            tokens.push((number, Token::Label(name)));
            rest = after.trim_start();
        }
        while !rest.is_empty() {
            let (token, after) = next(rest, has_signs_in_names).map_err(fail)?;
            tokens.push((number, token));
            rest = after.trim_start();
        }
        previous = line;
    }
    Ok(tokens)
}

/// Some writers open an SOS section and leave it empty.
fn next_is_label(text: &str, line: usize) -> bool {
    lines(text).skip_while(|own| own.0 < line).take(2).any(|own| own.1.contains(':'))
}
