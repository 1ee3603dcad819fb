//! Evidence in the words of the experiment's author.

use crate::experiment::Phrase;
use crate::expression::Expression;
use crate::report::runs::Runs;
use crate::report::wording::with_thousands;

/// Without its full stop. `cases` is in how many of how many the claim holds.
pub fn filled(phrases: &[Phrase], runs: &Runs<'_>, rows: &[usize], cases: [usize; 2]) -> String {
    // A time in the sentence does not make the verdict depend on the clock.
    let is_timed = runs.audit.borrow().is_timed;
    let phrase = |phrase: &Phrase| match phrase {
        Phrase::Words(words) => words.clone(),
        Phrase::Value(value) => written(value, runs, rows),
        Phrase::Held => cases[0].to_string(),
        Phrase::Cases => cases[1].to_string(),
    };
    let sentence: String = phrases.iter().map(phrase).collect();
    runs.audit.borrow_mut().is_timed = is_timed;
    sentence.trim().trim_end_matches('.').into()
}

fn written(value: &Expression, runs: &Runs<'_>, rows: &[usize]) -> String {
    let datum = value.evaluate(runs, rows);
    match (datum.number(), value.written(&datum)) {
        _ if datum.is_empty() => "none".into(),
        (Some(..0.0), text) => format!("−{}", with_thousands(text.trim_start_matches('-'))),
        (Some(_), text) => with_thousands(&text),
        (None, text) => text,
    }
}
