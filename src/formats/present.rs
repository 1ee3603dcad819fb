//! Today's network, from a table of its sites, or of nodes and the site that serves each.

use hublab_core::input::{Result, Table, Value};

use super::nodes::Nodes;
use super::sheet::{Row, Sheet, has_word};

const SITE_WORDS: &str = "site sites hub hubs depot depots satellite satellites warehouse warehouses facility facilities \
    served assigned";
const NODE_WORDS: &str = "node nodes name names town towns city cities customer customers branch branches id";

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

/// Without a header, the sites are in the last of one or two columns.
fn split_header<'a>(sheet: &'a Sheet, nodes: &Nodes) -> Result<(&'a [Row], Columns)> {
    let is_node = |row: &Row, column: usize| nodes.find(&row.cell(column).text()).is_ok();
    let width = sheet.rows.iter().map(|row| row.cells.len()).max().unwrap_or(0);
    let preamble = sheet.rows.iter().take_while(|row| !(0..row.cells.len()).any(|column| is_node(row, column))).count();
    let is_titled = |row: &Row, column: usize, words: &str| has_word(&row.cell(column).text(), words);
    let is_header =
        |row: &Row| (0..row.cells.len()).any(|at| is_titled(row, at, SITE_WORDS) || is_titled(row, at, NODE_WORDS));
    let start = sheet.rows[..preamble].iter().rposition(is_header).map_or(0, |header| header + 1);
    let (header, body) = (sheet.rows[..start].last(), &sheet.rows[start..]);
    let used = Vec::from_iter((0..width).filter(|&column| body.iter().any(|row| is_node(row, column))));
    let Some(header) = header else {
        if let Some(row) = sheet.rows[..preamble].last() {
            let unknown = row.cells.last().and_then(|cell| nodes.find(&cell.text()).err()).unwrap_or_default();
            return Err(sheet.row_error(row, format!("{unknown}. If this is a header, write `site` or `node,site`")));
        }
        let first = used.first().copied().unwrap_or(0);
        let node = (width > first + 1).then_some(first);
        return Ok((body, Columns { node, site: first + usize::from(node.is_some()), width: first + 2 }));
    };
    // Beside the titled columns, any that holds a node may be the other.
    let titled =
        |words: &str| Vec::from_iter((0..header.cells.len()).filter(|&column| is_titled(header, column, words)));
    let (sites, mut others) = (titled(SITE_WORDS), titled(NODE_WORDS));
    others.retain(|column| !sites.contains(column) && (used.contains(column) || !sites.is_empty() && width == 2));
    let untitled =
        Vec::from_iter(used.iter().copied().filter(|column| !sites.contains(column) && !others.contains(column)));
    let has_names = |column: usize| body.iter().any(|row| nodes.has_label(&row.cell(column).text()));
    let (node, site) = match (&sites[..], &others[..], &untitled[..]) {
        (&[site], &[node, ..], _) | (&[], &[node], &[site]) => (Some(node), site),
        (&[site], [], []) | ([], &[site], []) => (None, site),
        (&[site], [], &[node]) if has_names(node) => (Some(node), site),
        _ => return Err(sheet.row_error(header, "cannot tell which column is which; title one `node` and one `site`")),
    };
    Ok((body, Columns { node, site, width: header.cells.len() }))
}
