//! Users' text stays text in every format.

/// Without control codes, on one line.
pub fn one_line(text: &str) -> String {
    text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " ")
}

/// A leading apostrophe keeps a spreadsheet from running the cell as a formula.
pub fn csv(text: &str) -> std::borrow::Cow<'_, str> {
    if text.starts_with(['\t', '\r']) || text.trim_start().starts_with(['=', '+', '-', '@']) {
        format!("'{text}").into()
    } else {
        text.into()
    }
}

pub fn html(text: &str) -> String {
    let text = one_line(text).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
    text.replace('"', "&quot;").replace('\'', "&#39;")
}

/// A name that may run right to left is set apart, or it would turn the words and numbers around it.
pub fn isolated(name: &str) -> String {
    let turns = |c: char| matches!(c, '\u{590}'..='\u{8ff}' | '\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fb1d}'..='\u{fefc}');
    if name.contains(turns) { format!("\u{2068}{name}\u{2069}") } else { name.into() }
}

pub fn markdown(text: &str) -> String {
    let characters: Vec<char> = one_line(text).chars().collect();
    let is_word = |at: Option<usize>| at.and_then(|at| characters.get(at)).is_some_and(|c| c.is_alphanumeric());
    let escaped = |(at, &c): (usize, &char)| match c {
        // Inside a word, an underscore marks nothing up.
        '_' if is_word(at.checked_sub(1)) && is_word(Some(at + 1)) => c.to_string(),
        '\\' | '`' | '*' | '_' | '[' | ']' | '|' | '~' | '$' | '#' => format!("\\{c}"),
        '<' | '>' | '&' => html(&c.to_string()),
        _ => c.to_string(),
    };
    characters.iter().enumerate().map(escaped).collect()
}

/// A name that can only be a file in its own folder.
pub fn file_name(text: &str) -> String {
    let name = text.replace(|c: char| !c.is_alphanumeric() && !"._-=".contains(c), "-");
    let name = name.trim_matches(['.', '-']);
    let end = (0..=name.len().min(150)).rfind(|&at| name.is_char_boundary(at)).unwrap_or(0);
    if name.is_empty() { "unnamed".into() } else { name[..end].into() }
}
