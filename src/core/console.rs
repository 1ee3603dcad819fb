//! Printing that survives a closed pipe, and keeps control codes in users' text from the terminal.

use std::fmt::Display;
use std::io::{ErrorKind, Write};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};

/// Why some output was lost.
static LOSS: OnceLock<String> = OnceLock::new();

static IS_QUIET: AtomicBool = AtomicBool::new(false);

/// Asks for no lines of progress.
pub fn be_quiet() {
    IS_QUIET.store(true, Ordering::Relaxed);
}

pub fn is_quiet() -> bool {
    IS_QUIET.load(Ordering::Relaxed)
}

fn printable(text: impl Display) -> String {
    text.to_string().replace(|c: char| c.is_control() && c != '\n' && c != '\t', "\u{fffd}")
}

/// A line of results, on standard output.
pub fn output(text: impl Display) {
    let mut stdout = std::io::stdout();
    // A reader such as `head` closes the pipe on purpose.
    match writeln!(stdout, "{}", printable(text)).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => drop(LOSS.set(error.to_string())),
        _ => {}
    }
}

/// The message for results that could not be written, if any were not.
pub fn loss() -> Option<String> {
    LOSS.get().map(|error| format!("standard output could not be written, so results are lost: {error}"))
}

/// A line of progress or a warning, on standard error.
pub fn status(text: impl Display) {
    let _ = std::io::stderr().write_all((printable(text) + "\n").as_bytes());
}
