//! A matrix written as a grid, whole or half, with or without rows and columns of labels.

use hublab_core::input::Result;

use super::pairs::Ends;
use super::square::{Numbering, Square, ends_in};
use super::{Array, Cell, Label, Records, Request, Row, Sheet, Unit, counts_up};
use crate::MAX_NODES;
use crate::nodes::folded;

pub fn matrix(sheet: &Sheet, request: Request<'_>) -> Result<Array> {
    let records = Records::new(sheet)?;
    if let Some(ends) = Ends::find(&records, request) {
        return ends.read(records, request);
    }
    if let Some(column) = request.column {
        let remedy = format!("remove `#{column}`, or title a list's ends `from` and `to`");
        return Err(sheet.error(format!("a matrix has no column `{column}`; {remedy}")));
    }
    let mut frame = Frame::find(records, request);
    let has_totals = frame.drop_totals(request)?;
    let placement = match frame.as_triangle()?.filter(|_| !has_totals) {
        Some(_) if request.is_flow => {
            let doubt = "only half of the flows are filled in; write 0 in the other half, or repeat them there if they go both ways";
            return Err(sheet.row_error(frame.records.body[0], doubt));
        }
        Some(placement) => placement,
        None => frame.as_grid()?,
    };
    // Totals that add up show that the flows left empty are zeros, as in a pivot table.
    frame.read(placement, request, has_totals)
}

/// Where the numbers and the labels are. The records' columns are those of the numbers.
struct Frame<'a> {
    records: Records<'a>,
    names: Option<usize>,
    /// A header without a corner is this many cells short.
    shift: usize,
    corner: String,
}

/// What a grid's rows and columns stand for.
struct Placement<'a> {
    /// Of the rows and of the columns.
    labels: Option<[Vec<Label>; 2]>,
    size: usize,
    cells: Vec<Spot<'a>>,
}

/// A cell, and the origin and destination that it stands for.
#[derive(Clone, Copy)]
struct Spot<'a> {
    row: &'a Row,
    column: usize,
    pair: [usize; 2],
}

fn same(a: &Label, b: &Label) -> bool {
    folded(&a.text) == folded(&b.text)
}

impl<'a> Frame<'a> {
    fn find(mut records: Records<'a>, request: Request<'_>) -> Self {
        // Plain text files often start with their size.
        if let [first, _, .., last] = records.body[..]
            && let [&Cell::Number(size)] = Vec::from_iter(first.filled())[..]
            && [0.0, 1.0].contains(&(records.body.len() as f64 - size))
            && last.filled().filter(|cell| cell.number().is_some()).count() != records.body.len()
        {
            records.body.remove(0);
        }
        let mut names = records.columns.iter().copied().take(2).find(|&column| records.is_text_column(column));
        let mut corner = records.title(names.unwrap_or(records.columns[0]));
        // pandas writes the title of the rows' labels on a line of its own.
        if let (Some(header), [first, _, ..]) = (records.header, &records.body[..])
            && let [title] = Vec::from_iter(first.filled())[..]
            && title.is_text()
            && header.filled().all(|own| folded(&own.text()) != folded(&title.text()))
        {
            corner = records.body.remove(0).filled().map(Cell::text).collect();
        }
        records.columns.retain(|&column| names.is_none_or(|names| column > names));
        if records.columns.len() > records.body.len() && names.is_some() {
            // Remarks may follow the numbers.
            let is_remark = |at: usize| {
                !records.has_values(at) && records.cells(at).any(|cell| cell.is_text() && !cell.is_crossed_out())
            };
            let kept = records.columns.iter().rposition(|&column| !is_remark(column)).map_or(0, |last| last + 1);
            records.columns.truncate(kept);
        }
        let (top, first) = (records.body[0], records.columns.first().copied().unwrap_or(0));
        let counts_across = || counts_up(records.columns.iter().map(|&column| top.cell(column)));
        let (has_id_row, has_id_column) = match records.body.len() as isize - records.columns.len() as isize {
            _ if has_numeric_labels(&records, request) => (true, true),
            1 => (records.header.is_none() && records.body.len() > 2 && counts_across(), false),
            -1 => (false, counts_up(records.cells(first)) && (records.header.is_some() || records.body.len() > 2)),
            _ => (false, false),
        };
        let corner = if corner.is_empty() && has_id_row { top.cell(names.unwrap_or(first)).text() } else { corner };
        if has_id_column {
            names.get_or_insert(records.columns.remove(0));
        }
        let last = records.columns.last().map_or(0, |last| last + 1);
        // A title may stand where a header would.
        let is_title = |row: &&Row| match (row.filled().count(), names) {
            (count, _) if count >= records.columns.len() => false,
            (_, Some(names)) => !records.cells(names).any(|name| row.cells.contains(name)),
            (count, None) => records.sheet.is_plain_text || 2 * count <= records.columns.len(),
        };
        records.header = records.header.filter(|row| !is_title(row));
        if has_id_row {
            records.header.get_or_insert(records.body.remove(0));
        }
        let lacks_corner = |row: &Row| row.cells.len() + 1 == last && row.filled().count() == records.columns.len();
        let shift = usize::from(names.is_some() && records.header.is_some_and(lacks_corner));
        Self { records, names, shift, corner: if shift == 0 && names.is_some() { corner } else { String::new() } }
    }

    /// Returns whether there were any.
    fn drop_totals(&mut self, request: Request<'_>) -> Result<bool> {
        let records = &mut self.records;
        let (columns, before) = (records.columns.clone(), records.body.len() + records.columns.len());
        if let Some(names) = self.names {
            records.drop_totals(&[names], &columns, request.nodes)?;
        }
        records.drop_total_columns(self.shift, request.nodes)?;
        if request.nodes.is_none() && request.is_flow {
            records.refuse_unlabelled_total(&records.columns)?;
        }
        Ok(records.body.len() + records.columns.len() < before)
    }

    fn across(&self) -> Result<Option<Vec<Label>>> {
        let Records { sheet, header, columns, .. } = &self.records;
        header.map(|row| columns.iter().map(|&column| sheet.label(row, column - self.shift)).collect()).transpose()
    }

    /// The half below or above the diagonal, known by rows that each have one number more, or less, than the last.
    fn as_triangle(&self) -> Result<Option<Placement<'a>>> {
        let Records { sheet, body, columns, .. } = &self.records;
        let numbers =
            |row: &&Row| Vec::from_iter(columns.iter().copied().filter(|&at| row.cell(at).number().is_some()));
        let runs = Vec::from_iter(body.iter().take(MAX_NODES).map(numbers));
        let is_lower = runs[0].len() < runs[runs.len() - 1].len();
        let shortest = runs[if is_lower { 0 } else { runs.len() - 1 }].len();
        let length = |at: usize| shortest + if is_lower { at } else { body.len() - 1 - at };
        let starts = Vec::from_iter(runs.iter().filter_map(|run| columns.binary_search(run.first()?).ok()));
        let is_aligned = |step: usize| starts.windows(2).all(|pair| pair[1] == pair[0] + step);
        let is_unbroken = |run: &Vec<usize>| run.is_empty() || columns.windows(run.len()).any(|window| window == run);
        // A row's one text is its name, before its numbers or on the diagonal.
        let is_name = |cell: &Cell| cell.is_text() && !cell.is_crossed_out();
        let is_regular = runs.iter().enumerate().all(|(at, run)| run.len() == length(at) && is_unbroken(run))
            && (shortest <= 1 && starts.len() > 1 && (is_aligned(0) || (!is_lower && is_aligned(1))))
            && body.iter().all(|row| row.cells.iter().filter(|cell| is_name(cell)).count() <= 1);
        if !is_regular {
            return Ok(None);
        }
        let at_diagonal = |at: usize| body[at].cell(runs[at][if is_lower { runs[at].len() - 1 } else { 0 }]);
        // Without a diagonal, the row that would be empty is often left out.
        let lacks_a_row = shortest == 1 && (0..body.len()).any(|at| at_diagonal(at).number() != Some(0.0));
        let (size, first) = (body.len() + usize::from(lacks_a_row), usize::from(lacks_a_row && is_lower));
        let name = |row: &&Row| sheet.label(row, self.names.or(row.cells.iter().position(is_name))?).ok();
        let down = Vec::from_iter(body.iter().filter_map(name));
        let above = sheet.rows.iter().rfind(|row| row.line < body[0].line);
        let above = above.filter(|row| row.filled().count() == 1 && first == 1 && self.names.is_none());
        let names = match self.across()? {
            Some(across) if across.len() == size && across[first..].iter().zip(&down).all(|(a, b)| same(a, b)) => {
                Some(across)
            }
            Some(_) => return Ok(None),
            None if down.is_empty() => None,
            None => Some(above.iter().filter_map(name).chain(down).collect()),
        };
        if names.as_ref().is_some_and(|names| names.len() != size) {
            return Ok(None);
        }
        let mut cells = Vec::new();
        for ((run, &row), from) in runs.iter().zip(body).zip(first..) {
            let start = if is_lower { 0 } else { size - run.len() };
            cells.extend(run.iter().zip(start..).map(|(&column, to)| Spot { row, column, pair: [from, to] }));
        }
        Ok(Some(Placement { labels: names.map(|names| [names.clone(), names]), size, cells }))
    }

    fn as_grid(&self) -> Result<Placement<'a>> {
        let Records { sheet, body, columns, .. } = &self.records;
        let (down, across) = (self.names.map(|column| self.records.labels(column)).transpose()?, self.across()?);
        let is_named = |labels: &[Label]| labels.iter().any(|label| label.text.parse::<f64>().is_err());
        let labels = match (down, across) {
            (Some(down), Some(across)) if is_named(&down) == is_named(&across) => Some([down, across]),
            _ if body.len() != columns.len() || body.len() > MAX_NODES => {
                let odd = body.iter().find(|row| row.cells.len() > self.records.width).unwrap_or(&body[0]);
                let size = format!("{} rows of {} numbers", body.len(), columns.len());
                let remedy = "look for a missing or extra one, or title a list's ends `from` and `to`";
                return Err(sheet.row_error(odd, format!("expected a square matrix, but it has {size}; {remedy}")));
            }
            // Names on one side hold for both, whether the other side is numbered or bare.
            (down, across) => down.into_iter().chain(across).max_by_key(|it| is_named(it)).map(|it| [it.clone(), it]),
        };
        let cells = body.iter().enumerate().flat_map(|(from, &row)| {
            columns.iter().enumerate().map(move |(to, &column)| Spot { row, column, pair: [from, to] })
        });
        if body.len().max(columns.len()) > MAX_NODES || columns.is_empty() {
            return Err(sheet.error(format!("expected a square matrix of 1 to {MAX_NODES} nodes")));
        }
        Ok(Placement { labels, size: body.len(), cells: cells.collect() })
    }

    fn read(&self, placement: Placement<'a>, request: Request<'_>, is_sparse: bool) -> Result<Array> {
        let Placement { labels, size, mut cells } = placement;
        let (sheet, mut numbering) = (self.records.sheet, Numbering::new(request.nodes));
        if let Some([down, across]) = &labels {
            // Half of a table below the diagonal has no row for its first node.
            let lacks_first = !request.is_flow && !down.iter().any(|label| same(label, &across[0]));
            across.iter().filter(|_| lacks_first).try_for_each(|label| numbering.node(label).map(drop))?;
            let [down, across] = [numbering.distinct(down)?, numbering.distinct(across)?];
            cells.iter_mut().for_each(|Spot { pair, .. }| *pair = [down[pair[0]], across[pair[1]]]);
        }
        let mut square = if labels.is_some() { numbering.square() } else { Square::new(size) };
        let is_filled = |&&Spot { row, column, pair: [from, to] }: &&Spot<'_>| {
            !(row.cell(column).is_empty() || from == to && row.cell(column).is_crossed_out())
        };
        let (places, pairs): (Vec<_>, Vec<_>) =
            cells.iter().filter(is_filled).map(|it| ((it.row, it.column), it.pair)).unzip();
        let unit = Unit::split_title(&self.corner).1;
        let (numbers, units) = sheet.quantities(&places, |_| unit.as_ref(), request.range)?;
        for ([from, to], number) in pairs.into_iter().zip(numbers) {
            square.entry(from, to).into_iter().for_each(|cell| *cell = number);
        }
        if ends_in(&self.corner).first() == Some(&1) && square.is_directed(request) {
            let problem = format!("the corner `{}` may say that the rows are destinations", self.corner);
            return Err(sheet.error(format!("{problem}; put the origins in the rows, and write `from/to` there")));
        }
        square.finish(request, is_sparse, units).map_err(|[from, to]| {
            // In half a table, the cell to fill is the one among its numbers.
            let is_gap = |it: &&Spot<'_>| !request.is_flow && it.row.cells.get(it.column).is_some_and(Cell::is_empty);
            let find = |pair: [usize; 2]| cells.iter().find(|it| it.pair == pair);
            let Some(&Spot { row, column, .. }) = find([to, from]).filter(is_gap).or(find([from, to])) else {
                let pair = numbering.pair_name([from, to]);
                return sheet.error(format!("{pair} is missing; give each node a row and a column"));
            };
            sheet.number(row, column, request.range).err().unwrap_or_else(|| sheet.error("a cell is missing"))
        })
    }
}

/// Whether the first row and column hold the nodes' numbers. Their corner is then no number.
fn has_numeric_labels(records: &Records<'_>, request: Request<'_>) -> bool {
    let ([top, rest @ ..], [first, columns @ ..]) = (&records.body[..], &records.columns[..]) else { return false };
    let sorted = |cells: &mut dyn Iterator<Item = &Cell>| {
        let mut numbers: Vec<f64> = cells.filter_map(Cell::number).collect();
        numbers.sort_by(f64::total_cmp);
        numbers
    };
    let (across, down) =
        (sorted(&mut columns.iter().map(|&at| top.cell(at))), sorted(&mut rest.iter().map(|row| row.cell(*first))));
    if top.cell(*first).number().is_some() || down.is_empty() || down.len() + 1 < rest.len() {
        return false;
    }
    let count_up = |ids: &[f64]| ids.len() > 1 && ids[0] <= 2.0 && ids.windows(2).all(|pair| pair[1] == pair[0] + 1.0);
    let are_known = || request.nodes.is_some_and(|nodes| down.iter().all(|id| nodes.has_label(&id.to_string())));
    // A symmetric matrix with a blank diagonal looks the same, but all of its diagonal is blank, and nothing else.
    let is_hollow = || {
        let is_blank = |row: &Row, column: usize| row.cell(column).number().is_none();
        rest.iter().enumerate().all(|(i, row)| columns.iter().enumerate().all(|(j, &at)| is_blank(row, at) == (i == j)))
    };
    (count_up(&across) && count_up(&down)) || (across == down && (are_known() || !is_hollow()))
}
