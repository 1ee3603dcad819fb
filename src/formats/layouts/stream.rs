//! A file as a stream of numbers, whatever its line ends, tabs and blank lines.

use std::fmt::Display;

use hublab_core::input::{Error, Origin, Range, Result, format_number, text::ascii_digits};

use super::KNOWN;
use crate::{MAX_CELLS, MAX_NODES};

#[derive(Debug, Clone)]
pub struct Stream {
    numbers: Vec<f64>,
    /// Each number's.
    pub lines: Vec<usize>,
    next: usize,
    pub origin: Origin,
}

impl Stream {
    pub fn parse(text: &str, origin: &Origin) -> Result<Self> {
        if text.len() / 2 > MAX_CELLS && text.split_ascii_whitespace().nth(MAX_CELLS).is_some() {
            return Err(origin.error(format!("has more numbers than the limit of {MAX_CELLS}; hublab reads {KNOWN}")));
        }
        Self::from_lines(ascii_digits(text).lines().zip(1..), origin, &format!("hublab reads {KNOWN}"))
    }

    pub fn from_lines<'a>(
        lines: impl Iterator<Item = (&'a str, usize)>,
        origin: &Origin,
        remedy: &str,
    ) -> Result<Self> {
        let mut stream = Self { numbers: Vec::new(), lines: Vec::new(), next: 0, origin: origin.clone() };
        for (line, number) in lines.filter(|(line, _)| !line.trim_start().starts_with('#')) {
            for word in line.split_whitespace() {
                let Some(value) = word.parse().ok().filter(|value: &f64| value.is_finite()) else {
                    let word: String = word.chars().take(40).collect();
                    return Err(origin.at_line(number).error(format!("`{word}` is not a number; {remedy}")));
                };
                stream.numbers.push(value);
                stream.lines.push(number);
            }
        }
        Ok(stream)
    }

    pub(super) fn len(&self) -> usize {
        self.numbers.len()
    }

    pub fn peek(&self, index: usize) -> Option<f64> {
        self.numbers.get(index).copied()
    }

    /// The number at `index`, if it can be a count of nodes.
    pub fn count(&self, index: usize) -> Option<usize> {
        self.peek(index).filter(|n| n.fract() == 0.0 && (1.0..=MAX_NODES as f64).contains(n)).map(|n| n as usize)
    }

    /// How many numbers share a line with the one at `index`.
    pub fn line_length(&self, index: usize) -> usize {
        let line = self.lines.get(index).copied().unwrap_or(0);
        self.lines.partition_point(|&other| other <= line) - self.lines.partition_point(|&other| other < line)
    }

    /// The length at which the numbers were wrapped, perhaps below a line with their one or two counts.
    pub fn wrap_width(&self) -> Option<usize> {
        let lengths = Vec::from_iter(self.lines.chunk_by(usize::eq).map(<[usize]>::len));
        let width = lengths.iter().copied().max()?;
        lengths.iter().skip(usize::from(lengths[0] <= 2)).rev().skip(1).all(|&length| length == width).then_some(width)
    }

    /// An error at the number last taken.
    pub fn error(&self, message: impl Display) -> Error {
        self.error_at(self.next.saturating_sub(1), message)
    }

    pub fn error_at(&self, index: usize, message: impl Display) -> Error {
        self.origin.at_line(self.lines.get(index).copied().unwrap_or(0)).error(message)
    }

    pub fn take(&mut self, what: impl Display, range: Range) -> Result<f64> {
        let number = self
            .peek(self.next)
            .ok_or_else(|| self.error(format!("the numbers end before {what}; is the file cut short?")))?;
        self.next += 1;
        if !range.contains(number) {
            return Err(self.error(format!("{what} is {}; use a number {range}", format_number(number))));
        }
        Ok(number)
    }

    pub fn amount(&mut self, what: impl Display) -> Result<f64> {
        self.take(what, Range::NON_NEGATIVE)
    }

    pub fn skip(&mut self, count: usize) {
        self.next += count;
    }

    pub fn rewound(&mut self) -> &mut Self {
        self.next = 0;
        self
    }
}
