//! OR-Library's CAB file: prose, then a row of `i j flow distance` for each pair.

use hublab_core::input::{Matrix, Result, Table, text::ascii_digits};

use super::{HUB_FAMILY, Source, Stream, draft};
use crate::Draft;

/// The lines after the prose, with their numbers.
fn rows(text: &str) -> impl Iterator<Item = (String, usize)> {
    let is_row = |line: &str| {
        line.split_whitespace().all(|word| word.parse::<f64>().is_ok()) && line.split_whitespace().count() > 1
    };
    let lines = text.lines().map(ascii_digits).zip(1..).filter(|(line, _)| !line.trim().is_empty());
    lines.skip_while(move |(line, _)| !is_row(line))
}

pub fn bears_mark(source: &Source<'_>) -> bool {
    let mut rows = rows(source.text);
    [["1", "1"], ["1", "2"]].into_iter().all(|pair| {
        rows.next()
            .is_some_and(|(line, _)| line.split_whitespace().count() == 4 && line.split_whitespace().take(2).eq(pair))
    })
}

pub fn read(source: &Source<'_>) -> Result<Draft> {
    let rows: Vec<_> = rows(source.text).collect();
    let rows = rows.iter().map(|(line, number)| (line.trim().trim_end_matches(';'), *number));
    let mut stream = Stream::from_lines(rows, &source.origin, "expected rows of `i j flow distance`")?;
    let nodes = (0..).take_while(|row| stream.peek(4 * row) == Some(1.0)).count();
    let (mut flow, mut distance) = (Vec::new(), Vec::new());
    for (i, j) in (1..=nodes).flat_map(|i| (1..=nodes).map(move |j| (i, j))) {
        let mut node = || stream.amount(format_args!("the row of {i} and {j}"));
        if [node()?, node()?] != [i as f64, j as f64] {
            return Err(stream.error(format!("expected the row of nodes {i} and {j}; list every pair in order")));
        }
        flow.push(stream.amount("a flow")?);
        distance.push(stream.amount("a distance")?);
    }
    if stream.len() > 4 * nodes * nodes {
        return Err(stream.error(format!("more rows follow the last pair of {nodes} nodes; remove them")));
    }
    let [flow, distance] = [flow, distance].map(|cells| Matrix::from_cells(nodes, cells));
    Ok(draft(HUB_FAMILY, Table::new().with("flow", flow).with("distance", distance)))
}
