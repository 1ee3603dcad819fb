//! What a design optimises: one expression over a run, or several for a front.

use hublab_core::input::{Entry, Result, Settings, Value};

use super::vocabulary::Terms;
use super::{Experiment, FIELD_PREFIX, document};
use crate::expression::{Expression, Role};

/// Nearly every setting is on a front of more.
const MOST_RESPONSES: usize = 6;
/// With the reported figures, these need no other run to have a value that can be compared.
const RECORDED: [&str; 4] = ["objective", "gap_percent", "seconds", "cpu_seconds"];

pub fn has_front(section: &Settings) -> bool {
    section.items("response").len() > 1
}

impl Experiment {
    /// The name of a design's only response, if each run's record has it. A gap is the objective on another scale.
    pub fn recorded_response<'a>(&self, section: &'a Settings) -> Option<&'a str> {
        match section.items("response") {
            [] => Some("objective"),
            [only] => only.value.as_text().filter(|name| RECORDED.contains(name) || self.figures().contains(name)),
            _ => None,
        }
    }

    pub fn responses(&self, section: &Settings) -> Result<Vec<Expression>> {
        if let Some(name) = self.recorded_response(section) {
            return Ok(vec![Expression::of_column(name)]);
        }
        let (terms, entries) = (Terms::new(self), document::entries(section.table(), "response"));
        if entries.len() > MOST_RESPONSES {
            let problem = format!("a front has at most {MOST_RESPONSES} responses; add some of them up");
            return Err(section.error("response", problem));
        }
        let mut responses: Vec<Expression> = Vec::new();
        for entry in entries {
            let response = self.response(entry, &terms)?;
            if responses.iter().any(|own| own.name == response.name) {
                return Err(entry.origin.error(format!("`response` lists `{}` twice; remove one", response.name)));
            }
            responses.push(response);
        }
        Ok(responses)
    }

    fn response(&self, entry: &Entry, terms: &Terms<'_>) -> Result<Expression> {
        // A column's name is enough, even if it could be read as a sum.
        let text = entry.value.plain();
        let quoted = Value::from(format!("`{text}`")).at(&entry.origin);
        let response = Expression::parse(if terms.known.contains(&text) { &quoted } else { entry })?;
        if let Some((column, theirs)) = response.columns().into_iter().find_map(|own| Some((own, self.namesake(own)?)))
        {
            let remedy = format!("write `{theirs}` for yours, or `{FIELD_PREFIX}{column}` for hublab's");
            return Err(entry.origin.error(format!("two columns are named `{column}`; {remedy}")));
        }
        let response = response.checked(terms, Role::Key)?;
        response.objection.clone().map_or(Ok(()), Err)?;
        if response.columns().is_empty() {
            let problem = format!("the response `{text}` is the same for every run; name a column, such as `seconds`");
            return Err(entry.origin.error(problem));
        }
        response.clone().checked(terms, Role::Measure).map(|_| response)
    }
}
