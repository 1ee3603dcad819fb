//! The .hlp files of the SAHLP solver: n; `ALL`; the distances; the flows; perhaps the hubs' capacities.

use hublab_core::input::{Range, Result, text::ascii_digits};

use super::blocks::{Counts, Shape};
use super::hubs::{CAPACITIES, DISTANCES, FLOWS};
use super::{HUB_FAMILY, Source, Stream, draft};
use crate::{Draft, MAX_NODES};

fn words(text: &str) -> impl Iterator<Item = (&str, usize)> {
    let lines = text.lines().zip(1..).filter(|(line, _)| !line.trim_start().starts_with('#'));
    lines.flat_map(|(line, number)| line.split_whitespace().map(move |word| (word, number)))
}

fn line_of_open(text: &str) -> Option<usize> {
    let is_open = |line: &str| line.split_whitespace().next().is_some_and(|word| word.eq_ignore_ascii_case("OPEN"));
    text.lines().zip(1..).find(|(line, _)| is_open(line)).map(|(_, number)| number)
}

pub fn bears_mark(source: &Source<'_>) -> bool {
    let mut start = words(source.text);
    let (Some((first, line)), Some((second, next_line))) = (start.next(), start.next()) else { return false };
    let Ok(nodes) = ascii_digits(first).parse::<u16>().map(usize::from) else { return false };
    // With lists in place of `ALL` the file is bare numbers, and longer than any other layout of its size.
    let has_lists = || {
        source.path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("hlp"))
            && line < next_line
            && words(source.text).count() > 2 * nodes * nodes + 1
    };
    let has_all = second.eq_ignore_ascii_case("ALL") && start.next().is_none_or(|(_, line)| line > next_line);
    has_all || line_of_open(source.text).is_some() || has_lists()
}

pub fn read(source: &Source<'_>) -> Result<Draft> {
    let text = ascii_digits(source.text);
    let refuse = |line: usize, what: &str| {
        let problem = format!("the file has {what}, which the model lacks; it is not solved without it");
        source.origin.at_line(line).error(problem)
    };
    if let Some((_, line)) = words(&text).nth(1).filter(|(word, _)| !word.eq_ignore_ascii_case("ALL")) {
        return Err(refuse(line, "a list of allowed hubs and allocations in place of `ALL`"));
    }
    if let Some(line) = line_of_open(&text) {
        return Err(refuse(line, "a count of hubs to open among some nodes (OPEN)"));
    }
    let numbers = words(&text).take(1).chain(words(&text).skip(2));
    let mut stream = Stream::from_lines(numbers, &source.origin, "only numbers follow `ALL`")?;
    let nodes = stream.take("the number of nodes", Range::new(1.0, MAX_NODES as f64))? as usize;
    let (found, due) = (stream.len() - 1, 2 * nodes * nodes);
    if found != due && found != due + nodes {
        return Err(source.origin.error(format!(
            "{found} numbers follow `ALL`, but {nodes} nodes call for {due}, or {} with capacities; \
             is the file cut short, or a number missing?",
            due + nodes
        )));
    }
    let limits_arrivals = found > due;
    let blocks = &[DISTANCES, FLOWS, CAPACITIES][..2 + usize::from(limits_arrivals)];
    let values = Shape { blocks, counts: Counts::plain(nodes) }.read(&mut stream)?;
    Ok(Draft { limits_arrivals, ..draft(HUB_FAMILY, values) })
}
