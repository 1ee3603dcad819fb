//! The layouts of the AP and CAB hub networks.

use super::{HUB_MODEL, Layout, Stream, draft};
use crate::input::{Matrix, Origin, Result, Table};
use crate::instance::Draft;

pub const LAYOUTS: &[Layout] = &[
    Layout { name: "AP", first_line: 1, length: |s| s.count(0).map(|n| n * n + 2 * n + 5), read: read_ap },
    Layout {
        name: "AP with costs and capacities",
        first_line: 1,
        length: |s| s.count(0).map(|n| n * n + 4 * n + 5),
        read: read_ap,
    },
    Layout { name: "CAB", first_line: 1, length: |s| s.count(0).map(|n| 2 * n * n + 1), read: read_cab },
];

fn read_ap(stream: &mut Stream) -> Result<Draft> {
    let nodes = stream.size()?;
    let mut values = Table::new()
        .with("coordinates", Matrix::from_cells(2, stream.points(nodes)?))
        .with("flow", stream.square(nodes, "a flow")?)
        .with("hubs", stream.amount("the number of hubs")?)
        .with("collection", stream.amount("the collection factor")?)
        .with("discount", stream.amount("the discount")?)
        .with("distribution", stream.amount("the distribution factor")?);
    if !stream.is_finished() {
        values.set("hub_cost", stream.amounts(nodes, "a hub's cost")?);
        values.set("hub_capacity", stream.amounts(nodes, "a hub's capacity")?);
    }
    Ok(draft(HUB_MODEL, values))
}

/// Flows, then distances; or a line of flow and distance for each pair.
fn read_cab(stream: &mut Stream) -> Result<Draft> {
    let nodes = stream.size()?;
    let cells = stream.amounts(2 * nodes * nodes, "a flow or a distance")?;
    let as_blocks = [0, nodes * nodes].map(|start| Matrix::square(nodes, |i, j| cells[start + i * nodes + j]));
    let as_pairs = [0, 1].map(|part| Matrix::square(nodes, |i, j| cells[2 * (i * nodes + j) + part]));
    let has_zero_diagonal = |[_, distance]: &[Matrix; 2]| (0..nodes).all(|node| distance[(node, node)] == 0.0);
    let is_paired = match (has_zero_diagonal(&as_blocks), has_zero_diagonal(&as_pairs)) {
        (true, false) => false,
        (false, true) => true,
        _ => nodes != 2 && stream.line_length(1) == 2,
    };
    let [flow, distance] = if is_paired { as_pairs } else { as_blocks };
    Ok(draft(HUB_MODEL, Table::new().with("flow", flow).with("distance", distance)))
}

/// OR-Library's CAB file: prose, then a row of `i j flow distance` for each pair. `None` if the text is no such list.
pub fn read_listing(text: &str, origin: &Origin) -> Result<Option<Draft>> {
    let starts_with =
        |line: &str, pair: [&str; 2]| line.split_whitespace().count() == 4 && line.split_whitespace().take(2).eq(pair);
    let lines = || text.lines().zip(1..).filter(|(line, _)| !line.trim().is_empty());
    let is_numeric = |line: &str| line.split_whitespace().all(|word| word.parse::<f64>().is_ok());
    let mut rows = lines().skip_while(|(line, _)| !(is_numeric(line) && line.split_whitespace().count() > 1));
    if !rows.clone().next().is_some_and(|(line, _)| starts_with(line, ["1", "1"]))
        || !rows.clone().nth(1).is_some_and(|(line, _)| starts_with(line, ["1", "2"]))
    {
        return Ok(None);
    }
    let rows = rows.by_ref().map(|(line, number)| (line.trim().trim_end_matches(';'), number));
    let mut stream = Stream::from_lines(rows, origin, "expected rows of `i j flow distance`")?;
    let nodes = (0..).take_while(|row| stream.peek(4 * row) == Some(1.0)).count();
    let (mut flow, mut distance) = (Vec::new(), Vec::new());
    for (i, j) in (1..=nodes).flat_map(|i| (1..=nodes).map(move |j| (i, j))) {
        if stream.amounts(2, &format!("the row of {i} and {j}"))? != [i as f64, j as f64] {
            return Err(stream.error(format!("expected the row of nodes {i} and {j}; list every pair in order")));
        }
        flow.push(stream.amount("a flow")?);
        distance.push(stream.amount("a distance")?);
    }
    if !stream.is_finished() {
        return Err(stream.error(format!("more rows follow the last pair of {nodes} nodes; remove them")));
    }
    Ok(Some(draft(
        HUB_MODEL,
        Table::new()
            .with("flow", Matrix::from_cells(nodes, flow))
            .with("distance", Matrix::from_cells(nodes, distance)),
    )))
}
