//! Reads one of a solver's outputs while it is printed, in a window that slides over it.

use std::fs::File;
use std::io::Write;
use std::sync::{Arc, LazyLock};

use hublab_core::Status;
use regex::Regex;
use serde_json::{Map, Value as Json};

use super::trace_points::{self, TracePoint, add_latest, add_point};
use crate::experiment::{Reading, compile};

type Object = Arc<Map<String, Json>>;

/// The key or the pattern with a solver's count of its work.
pub const EVALUATIONS: &str = "evaluations";

/// The text is searched whenever this much has gathered.
const WINDOW: usize = 1 << 20;
/// Its end stays for the next search, so a match may span lines of this many bytes, and one line of any length.
const OVERLAP: usize = 64 << 10;
/// A longer line is broken; one that may be JSON only at the second length.
const LONGEST_LINES: [usize; 2] = [16 << 20, 1 << 30];

/// Colours and cursor movements, which a program may print to a terminal.
static ESCAPE: LazyLock<Regex> = LazyLock::new(|| Regex::new(r"\x1b\[[0-9;?]*[A-Za-z]").expect("a valid pattern"));

/// What was found. Long series are thinned.
#[derive(Default)]
pub struct Found {
    /// For each `capture` pattern.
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

#[derive(Clone, Copy)]
enum Target {
    /// Only the latest value is kept unless it is traced.
    Capture {
        is_traced: bool,
    },
    Status(Status),
}

#[derive(Default)]
pub struct Stream {
    /// Each with what it finds, and where its last match ended.
    patterns: Vec<(Arc<Regex>, Target, usize)>,
    /// What a plain group's number is multiplied by, and that of a `minimized` one.
    signs: [f64; 2],
    /// What comes later is not in time, unless the solver ends within its grace.
    cutoff: f64,
    /// The line that is being printed.
    partial: Vec<u8>,
    text: String,
    /// How much text has gone before `text`.
    passed: usize,
    /// How much text there was at each moment.
    arrivals: Vec<(usize, f64)>,
    latest: f64,
    /// The pattern of the evaluations, and their last count before `text`.
    counter: Option<Arc<Regex>>,
    evaluations: u64,
    /// Gets all the text, for a checker.
    pub copy: Option<std::io::Result<File>>,
    found: Found,
}

impl Stream {
    pub fn new(reading: &Reading, signs: [f64; 2], cutoff: f64) -> Result<Self, regex::Error> {
        let capture = |name: &str| Target::Capture { is_traced: ["objective", "bound"].contains(&name) };
        let captures = reading.capture.iter().map(|(name, pattern)| (pattern, capture(name)));
        let statuses = reading.statuses.iter().map(|(pattern, status)| (pattern, Target::Status(*status)));
        let patterns = captures.chain(statuses).map(|(pattern, target)| compile(pattern).map(|own| (own, target, 0)));
        let found = Found { captured: vec![Vec::new(); reading.capture.len()], ..Found::default() };
        let counter = reading.capture.iter().find(|own| own.0 == EVALUATIONS).map(|own| compile(&own.1)).transpose()?;
        Ok(Self { patterns: patterns.collect::<Result<_, _>>()?, counter, signs, cutoff, found, ..Self::default() })
    }

    /// A line arrives with its last byte.
    pub fn feed(&mut self, bytes: &[u8], seconds: f64) {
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
        if let Some(Ok(file)) = &mut self.copy
            && let Err(error) = file.write_all(&self.text.as_bytes()[start..])
        {
            self.copy = Some(Err(error));
        }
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

    /// Each count of evaluations that the pattern finds before `limit`, with the start of its line.
    fn counts(&self, limit: usize) -> Vec<(usize, u64)> {
        let count = |found: regex::Captures<'_>| {
            let line = self.text[..found.get(0)?.start()].rfind(['\n', '\r']).map_or(0, |end| end + 1);
            Some((line, trace_points::value(&found, [1.0; 2])?.0.as_f64()? as u64))
        };
        self.counter.iter().flat_map(|pattern| pattern.captures_iter(&self.text[..limit])).filter_map(count).collect()
    }

    /// Takes in all that starts before `limit`, and forgets the text up to there.
    fn search(&mut self, limit: usize) {
        let counts = self.counts(limit);
        let Self { patterns, signs, cutoff, text, passed, arrivals, found, evaluations: counted, .. } = self;
        let point = |end: usize| {
            let evaluations = counts[..counts.partition_point(|own| own.0 < end)].last().map_or(*counted, |own| own.1);
            let (end, first) = (*passed + end, arrivals.partition_point(|arrival| arrival.0 < *passed + end));
            TracePoint {
                value: (),
                seconds: arrivals.get(first).map_or(0.0, |arrival| arrival.1),
                end,
                slack: 0.0,
                evaluations,
            }
        };
        for (index, (pattern, target, resume)) in patterns.iter_mut().enumerate() {
            let mut start = resume.saturating_sub(*passed);
            while start < limit {
                let Some(whole) = pattern.find_at(text, start).filter(|own| own.start() < limit) else { break };
                match *target {
                    Target::Capture { is_traced } => {
                        let groups = pattern.captures_at(text, whole.start());
                        if let Some((value, end, slack)) = groups.and_then(|own| trace_points::value(&own, *signs)) {
                            let add = if is_traced { add_point } else { add_latest };
                            add(&mut found.captured[index], TracePoint { slack, ..point(end).with(value) }, *cutoff);
                        }
                    }
                    Target::Status(_) if found.status.as_ref().is_some_and(|last| last.end > *passed + whole.end()) => {
                    }
                    Target::Status(status) => {
                        let line = text[text[..whole.start()].rfind('\n').map_or(0, |end| end + 1)..].lines().next();
                        let line = format!("{:.200}", line.unwrap_or_default().trim());
                        found.status = Some(point(whole.end()).with((status, line)));
                    }
                }
                // An empty match must not hold the search in place.
                start = whole.end()
                    + text[whole.end()..].chars().next().filter(|_| whole.is_empty()).map_or(0, char::len_utf8);
            }
            *resume = *passed + start;
        }
        let (mut end, mut last, mut count) = (0, None, *counted);
        for line in text[..limit].split_inclusive('\n') {
            end += line.len();
            let (line, object) = (line.trim(), trace_points::object(line.trim()).map(Arc::new));
            if let Some(object) = &object {
                count = object.get(EVALUATIONS).and_then(Json::as_f64).map_or(count, |own| own as u64);
                for (name, series) in [("objective", &mut found.objectives), ("bound", &mut found.bounds)] {
                    if let Some(value @ Json::Number(_)) = object.get(name) {
                        let point = point(end).with(value.clone());
                        add_point(series, TracePoint { evaluations: point.evaluations.max(count), ..point }, *cutoff);
                    }
                }
                if trace_points::is_result(object) {
                    add_latest(&mut found.results, point(end).with(object.clone()), *cutoff);
                }
            }
            last = if line.is_empty() { last } else { Some((line, object)) };
        }
        found.last_line = last.map(|(line, object)| (format!("{line:.200}"), object)).or(found.last_line.take());
        *counted = counts.last().map_or(count, |own| own.1);
        text.drain(..limit);
        *passed += limit;
        arrivals.retain(|arrival| arrival.0 >= *passed);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn stream(pattern: &str) -> Stream {
        let reading = Reading { capture: vec![("objective".into(), pattern.into())], ..Reading::default() };
        Stream::new(&reading, [1.0; 2], f64::INFINITY).unwrap()
    }

    #[test]
    fn a_line_has_the_time_of_its_end_and_no_colours() {
        let mut stream = stream(r"cost (\S+)");
        for (bytes, seconds) in [("cost 9\nco", 0.1), ("st \x1b[1", 0.2), ("m75\x1b[0m\n", 0.3), ("cost 4", 0.4)] {
            stream.feed(bytes.as_bytes(), seconds);
        }
        let found = stream.finish(true, None);
        let seen = Vec::from_iter(found.captured[0].iter().map(|own| (own.value.as_f64().unwrap(), own.seconds)));
        assert_eq!(seen, [(9.0, 0.1), (75.0, 0.3)]);
    }

    #[test]
    fn a_match_over_two_lines_is_found_once_wherever_the_window_ends() {
        let (mut stream, filler) = (stream(r"^best\n(\d+)$"), "-".repeat(6000));
        for step in 0..900 {
            let text = format!("{}\nbest\n{step}\n", &filler[step..]);
            text.as_bytes().chunks(4093).for_each(|bytes| stream.feed(bytes, step as f64));
            assert!(stream.text.len() <= WINDOW + 8192);
        }
        let found = stream.finish(false, None);
        assert!(found.captured[0].iter().map(|own| own.value.as_f64().unwrap() as usize).eq(0..900));
    }
}
