//! Today's network, from a table of its sites, or of nodes and the site that serves each.

use super::nodes::Nodes;
use super::sheet::{Row, Sheet, column_key};
use crate::input::{Result, Table, Value, warn};

const SITE_TITLES: [&str; 9] =
    ["site", "hub", "depot", "satellite", "warehouse", "facility", "served_by", "served_from", "assigned_to"];
const NODE_TITLES: [&str; 6] = ["node", "name", "town", "city", "customer", "id"];

/// The keys that hold an instance to the table's network.
pub fn read(sheet: &Sheet, nodes: &Nodes) -> Result<Table> {
    let (body, columns) = split_header(sheet, nodes)?;
    let (mut is_site, mut served_by) = (vec![false; nodes.kept], vec![0.0; nodes.kept]);
    for row in body {
        let find = |column: Option<usize>| {
            let name = column.map(|column| row.cell(column).text()).filter(|name| !name.is_empty());
            name.map(|name| match nodes.find(&name) {
                Ok(node) if node >= nodes.kept => Err(format!("`nodes` drops `{name}`; keep more nodes")),
                found => found,
            })
            .transpose()
            .map_err(|problem| sheet.row_error(row, problem))
        };
        if row.cells.len() > columns.width {
            return Err(sheet.row_error(row, "this row has too many cells; give a site, or a node and its site"));
        }
        let (node, Some(site)) = (find(columns.node)?, find(Some(columns.site))?) else { continue };
        is_site[site] = true;
        if let Some(node) = node
            && ![0.0, (site + 1) as f64].contains(&std::mem::replace(&mut served_by[node], (site + 1) as f64))
        {
            return Err(sheet.row_error(row, format!("`{}` has a second site here; give it one", nodes.label(node))));
        }
    }
    let (open, closed): (Vec<usize>, Vec<usize>) = (0..nodes.kept).partition(|&node| is_site[node]);
    if open.is_empty() {
        return Err(sheet.error("names no site; list today's, one in each row"));
    }
    let keys = Table::new().with("hubs", open.len()).with("must_open", Value::nodes(open));
    let keys = keys.with("must_close", Value::nodes(closed));
    Ok(if served_by.iter().any(|&site| site > 0.0) { keys.with("served_by", served_by) } else { keys })
}

struct Columns {
    node: Option<usize>,
    site: usize,
    width: usize,
}

/// Without titles that say otherwise, the sites are in the last of one or two columns.
fn split_header<'a>(sheet: &'a Sheet, nodes: &Nodes) -> Result<(&'a [Row], Columns)> {
    let (first, width) = (&sheet.rows[0], sheet.rows.iter().map(|row| row.cells.len()).max().unwrap_or(1));
    let untitled = Columns { node: (width > 1).then_some(0), site: usize::from(width > 1), width: 2 };
    if first.cells.iter().any(|cell| nodes.find(&cell.text()).is_ok()) {
        return Ok((&sheet.rows, untitled));
    }
    let titled = |titles: &[&str]| {
        let is_title = |title: String| titles.iter().any(|own| [*own, &format!("{own}s")].contains(&title.as_str()));
        first.cells.iter().position(|cell| is_title(column_key(&cell.text())))
    };
    let columns = match (titled(&SITE_TITLES), titled(&NODE_TITLES)) {
        (Some(site), node) => Columns { node: node.or((width == 2).then(|| 1 - site)), site, width: first.cells.len() },
        (None, Some(_)) if width <= 2 => untitled,
        (None, _) => {
            let unknown = nodes.find(&first.cell(0).text()).err().unwrap_or_default();
            if width == 1 {
                return Err(sheet.row_error(first, format!("{unknown}. If this is a header, write `site`")));
            }
            warn(
                sheet.row_error(
                    first,
                    "this row names no node, and is taken for a header; `node,site` is the usual one",
                ),
            );
            untitled
        }
    };
    Ok((&sheet.rows[1..], columns))
}
