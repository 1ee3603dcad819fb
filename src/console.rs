//! Printing that survives a closed pipe, and keeps control codes in users' text from the terminal.

use std::fmt::Display;
use std::io::Write;

fn printable(text: impl Display) -> String {
    text.to_string().replace(|c: char| c.is_control() && c != '\n' && c != '\t', "\u{fffd}")
}

/// A line of results, on standard output.
pub fn output(text: impl Display) {
    let _ = writeln!(std::io::stdout(), "{}", printable(text));
}

/// A line of progress or a warning, on standard error.
pub fn status(text: impl Display) {
    let _ = std::io::stderr().write_all((printable(text) + "\n").as_bytes());
}
