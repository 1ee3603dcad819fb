//! Reads one of a solver's outputs while it is printed, in a window that slides over it.

use std::fs::File;
use std::io::Write;
use std::sync::{Arc, LazyLock};

use hublab_core::Status;
use regex::Regex;
use serde_json::{Map, Value as Json};

use super::trace_points::{self, TracePoint};

type Object = Arc<Map<String, Json>>;

/// The text is searched whenever this much has gathered.
const WINDOW: usize = 1 << 20;
/// Its end stays for the next search, so a match may span lines of this many bytes, and one line of any length.
const OVERLAP: usize = 64 << 10;
/// A longer line is broken; one that may be JSON only at the second length.
const LONGEST_LINES: [usize; 2] = [16 << 20, 1 << 30];

/// Colours and cursor movements, which a program may print to a terminal.
static ESCAPE: LazyLock<Regex> = LazyLock::new(|| Regex::new(r"\x1b\[[0-9;?]*[A-Za-z]").expect("a valid pattern"));

/// What to look for.
pub struct Query {
    pub captures: Vec<(String, Arc<Regex>)>,
    pub statuses: Vec<(Arc<Regex>, Status)>,
    /// What a plain group's number is multiplied by, and that of a `minimized` one.
    pub signs: [f64; 2],
    /// What comes later is not in time, unless the solver ends within its grace.
    pub cutoff: f64,
}

/// What was found. Long series are thinned.
#[derive(Default)]
pub struct Found {
    /// For each of the query's captures.
    pub captured: Vec<Vec<TracePoint>>,
    /// The last match of any status, with its line.
    pub status: Option<TracePoint<(Status, String)>>,
    /// In the lines of JSON.
    pub objectives: Vec<TracePoint>,
    pub bounds: Vec<TracePoint>,
    /// The last line of JSON with a result, and the last such in time.
    pub results: Vec<TracePoint<Object>>,
    /// The start of the last line that is not blank, and its JSON.
    pub last_line: Option<(String, Option<Object>)>,
}

pub struct Stream<'q> {
    query: &'q Query,
    /// The line that is being printed.
    partial: Vec<u8>,
    text: String,
    /// How much text has gone before `text`.
    passed: usize,
    /// How much text there was at each moment.
    arrivals: Vec<(usize, f64)>,
    /// Where each pattern's last match ended: first the captures', then the statuses'.
    resumes: Vec<usize>,
    latest: f64,
    /// Gets all the text, for a checker.
    pub copy: Option<std::io::Result<File>>,
    found: Found,
}

impl<'q> Stream<'q> {
    pub fn new(query: &'q Query) -> Self {
        let found = Found { captured: vec![Vec::new(); query.captures.len()], ..Found::default() };
        let ((partial, text, arrivals), resumes) =
            (Default::default(), vec![0; query.captures.len() + query.statuses.len()]);
        Self { query, partial, text, passed: 0, arrivals, resumes, latest: 0.0, copy: None, found }
    }

    /// A line arrives with its last byte.
    pub fn hear(&mut self, bytes: &[u8], seconds: f64) {
        let whole = bytes.iter().rposition(|byte| b"\n\r".contains(byte)).map_or(0, |end| end + 1);
        self.latest = seconds;
        if whole > 0 {
            self.partial.extend(&bytes[..whole]);
            self.accept();
        }
        self.partial.extend(&bytes[whole..]);
        if self.partial.len() > LONGEST_LINES[usize::from(self.partial.starts_with(b"{"))] {
            self.accept();
        }
        if self.text.len() >= WINDOW {
            let limit = self.text.len() - OVERLAP;
            match self.text.as_bytes()[..limit].iter().rposition(|byte| b"\n\r".contains(byte)) {
                Some(end) => self.search(end + 1),
                None if !self.text.ends_with(['\n', '\r']) => self.search(self.text.len()),
                None => {}
            }
        }
    }

    fn accept(&mut self) {
        let (lines, start) = (String::from_utf8_lossy(&self.partial), self.text.len());
        self.text += &if lines.contains('\x1b') { ESCAPE.replace_all(&lines, "") } else { lines.as_ref().into() };
        self.partial.clear();
        self.arrivals.push((self.passed + self.text.len(), self.latest));
        self.copy = self
            .copy
            .take()
            .map(|file| file.and_then(|mut file| file.write_all(&self.text.as_bytes()[start..]).map(|()| file)));
    }

    /// If the job `was_cut_off`, its last line counts only if it is whole. `postscript` is read as if it came last.
    pub fn finish(&mut self, was_cut_off: bool, postscript: Option<(&str, f64)>) -> Found {
        if was_cut_off && !self.partial.ends_with(b"}") {
            self.partial.clear();
        }
        self.accept();
        if let Some((text, seconds)) = postscript {
            self.text.extend(["\n", text]);
            self.arrivals.push((self.passed + self.text.len(), seconds));
        }
        self.search(self.text.len());
        std::mem::take(&mut self.found)
    }

    /// Takes in all that starts before `limit`, and forgets the text up to there.
    fn search(&mut self, limit: usize) {
        let Self { query, text, passed, arrivals, resumes, found, .. } = self;
        let point = |end: usize| {
            let (end, first) = (*passed + end, arrivals.partition_point(|arrival| arrival.0 < *passed + end));
            TracePoint { value: (), seconds: arrivals.get(first).map_or(0.0, |arrival| arrival.1), end, slack: 0.0 }
        };
        let patterns = query.captures.iter().map(|own| &own.1).chain(query.statuses.iter().map(|own| &own.0));
        for (index, (pattern, resume)) in patterns.zip(resumes).enumerate() {
            let mut start = resume.saturating_sub(*passed);
            while let Some(whole) =
                (start < limit).then(|| pattern.find_at(text, start)).flatten().filter(|own| own.start() < limit)
            {
                if let Some((name, _)) = query.captures.get(index) {
                    let groups = pattern.captures_at(text, whole.start());
                    if let Some((value, end, slack)) =
                        groups.and_then(|groups| trace_points::value(&groups, query.signs))
                    {
                        let is_traced = ["objective", "bound"].contains(&name.as_str());
                        let add = if is_traced { trace_points::add_point } else { trace_points::add_latest };
                        add(&mut found.captured[index], TracePoint { slack, ..point(end).with(value) }, query.cutoff);
                    }
                } else if found.status.as_ref().is_none_or(|last| last.end <= *passed + whole.end()) {
                    let line = text[text[..whole.start()].rfind('\n').map_or(0, |end| end + 1)..].lines().next();
                    let status = query.statuses[index - query.captures.len()].1;
                    found.status =
                        Some(point(whole.end()).with((status, format!("{:.200}", line.unwrap_or_default().trim()))));
                }
                // An empty match must not hold the search in place.
                start = whole.end()
                    + text[whole.end()..].chars().next().filter(|_| whole.is_empty()).map_or(0, char::len_utf8);
            }
            *resume = *passed + start;
        }
        let (mut end, mut last) = (0, None);
        for line in text[..limit].split_inclusive('\n') {
            end += line.len();
            let (line, object) = (line.trim(), trace_points::object(line.trim()).map(Arc::new));
            if let Some(object) = &object {
                for (name, series) in [("objective", &mut found.objectives), ("bound", &mut found.bounds)] {
                    let value = object.get(name).filter(|value| value.is_number()).cloned();
                    value
                        .into_iter()
                        .for_each(|value| trace_points::add_point(series, point(end).with(value), query.cutoff));
                }
                if trace_points::is_result(object) {
                    trace_points::add_latest(&mut found.results, point(end).with(object.clone()), query.cutoff);
                }
            }
            last = if line.is_empty() { last } else { Some((line, object)) };
        }
        found.last_line = last.map(|(line, object)| (format!("{line:.200}"), object)).or(found.last_line.take());
        text.drain(..limit);
        *passed += limit;
        arrivals.retain(|arrival| arrival.0 >= *passed);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::experiment::compile;

    fn query(pattern: &str) -> Query {
        let captures = vec![("objective".into(), compile(pattern).unwrap().into())];
        Query { captures, statuses: Vec::new(), signs: [1.0; 2], cutoff: f64::INFINITY }
    }

    #[test]
    fn a_line_has_the_time_of_its_end_and_no_colours() {
        let query = query(r"cost (\S+)");
        let mut stream = Stream::new(&query);
        for (bytes, seconds) in [("cost 9\nco", 0.1), ("st \x1b[1", 0.2), ("m75\x1b[0m\n", 0.3), ("cost 4", 0.4)] {
            stream.hear(bytes.as_bytes(), seconds);
        }
        let found = stream.finish(true, None);
        let seen = Vec::from_iter(found.captured[0].iter().map(|own| (own.value.as_f64().unwrap(), own.seconds)));
        assert_eq!(seen, [(9.0, 0.1), (75.0, 0.3)]);
    }

    #[test]
    fn a_match_over_two_lines_is_found_once_wherever_the_window_ends() {
        let query = query(r"^best\n(\d+)$");
        let (mut stream, filler) = (Stream::new(&query), "-".repeat(6000));
        for step in 0..900 {
            let text = format!("{}\nbest\n{step}\n", &filler[step..]);
            text.as_bytes().chunks(4093).for_each(|bytes| stream.hear(bytes, step as f64));
            assert!(stream.text.len() <= WINDOW + 8192);
        }
        let found = stream.finish(false, None);
        assert!(found.captured[0].iter().map(|own| own.value.as_f64().unwrap() as usize).eq(0..900));
    }
}
