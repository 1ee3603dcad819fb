//! A matrix written as a list of origin, destination and amount.

use hublab_core::input::{Result, format_number};

use super::square::{Numbering, ends_in};
use super::{Array, Cell, Records, Request, Row, column_key};

/// The columns of the origins and the destinations.
pub struct Ends {
    columns: [usize; 2],
    /// Their titles do not say which is which.
    is_unclear: bool,
}

impl Ends {
    /// `None` if the records are no such list.
    pub fn find(records: &Records<'_>, request: Request<'_>) -> Option<Self> {
        let (body, columns) = (&records.body, records.all(|column| column < records.width));
        let end = |column: usize| {
            let ends = ends_in(&records.title(column));
            ends.first().copied().filter(|first| ends.iter().all(|end| end == first))
        };
        let titled = |wanted: usize| {
            let is_short = |column: usize| !column_key(&records.title(column)).contains('_');
            let tests: [&dyn Fn(usize) -> bool; 3] = [&|_| true, &|column| records.is_text_column(column), &is_short];
            let is_end = |at: usize| at < records.width && end(at) == Some(wanted);
            let mut passing = tests.into_iter().map(|test| records.all(|at| is_end(at) && test(at)));
            passing.find(|columns| columns.len() == 1).map(|only| only[0])
        };
        // The titles of a matrix may be any words, but they label its rows too, or are as many as those.
        let titles =
            Vec::from_iter(records.header.iter().flat_map(|row| columns.iter().skip(1).map(|&at| row.cell(at))));
        let labels_rows = || records.cells(columns[0]).any(|it| titles.contains(&it));
        let is_matrix = || columns.len() >= body.len().max(6) || labels_rows();
        // A matrix has numbers below its nodes' names, however few its rows are.
        let hold_names = |&(from, to): &(usize, usize)| records.is_text_column(from) && records.is_text_column(to);
        let is_list =
            |ends: &(usize, usize)| request.column.is_some() || !is_matrix() || (hold_names(ends) && !labels_rows());
        if let Some((from, to)) = titled(0).zip(titled(1)).filter(is_list) {
            return Some(Self { columns: [from, to], is_unclear: false });
        }
        // The last line may be a total.
        let is_whole =
            |at: usize| records.cells(at).take(body.len() - 1).all(|it| it.number().is_some_and(|n| n.fract() == 0.0));
        let texts = records.all(|at| at < records.width && records.is_text_column(at));
        let [first, second] = match (&texts[..], &columns[..]) {
            (&[first, second, ..], [_, _, _]) => [first, second],
            (&[first, second], [_, _, _, ..]) if !is_matrix() => [first, second],
            (_, &[first, second, _]) if body.len() > 4 && is_whole(first) && is_whole(second) => [first, second],
            _ => return None,
        };
        let is_reversed = end(first) == Some(1) || end(second) == Some(0);
        let is_unclear = records.header.is_some() && end(first) == end(second);
        Some(Self { columns: if is_reversed { [second, first] } else { [first, second] }, is_unclear })
    }

    pub fn read(&self, mut records: Records<'_>, request: Request<'_>) -> Result<Array> {
        let (sheet, ends) = (records.sheet, self.columns);
        // Without a header, a first record whose amount is damaged looks like one.
        let names_a_node = |header: &&Row| {
            let is_title = |cell: &Cell| !cell.is_empty() && ends.iter().any(|&end| header.cell(end) == cell);
            records.body.iter().any(|row| ends.iter().any(|&end| is_title(row.cell(end))))
        };
        if let Some(row) = records.header.filter(names_a_node) {
            sheet.number(row, row.cells.len() - 1, request.range)?;
        }
        let column = records.choose_column(request.column, request.key, &ends)?;
        records.drop_totals(&ends, &[column], request.nodes)?;
        let ((amounts, units), mut numbering) =
            (records.numbers(&[column], request.range)?, Numbering::new(request.nodes));
        let mut pairs = Vec::new();
        for row in &records.body {
            pairs.push([numbering.node_at(sheet, row, ends[0])?, numbering.node_at(sheet, row, ends[1])?]);
        }
        let mut square = numbering.square();
        let named = |pair| numbering.pair_name(pair);
        for ((pair, amount), row) in pairs.into_iter().zip(amounts).zip(&records.body) {
            match square.entry(pair[0], pair[1]) {
                Some(cell) if cell.is_nan() => *cell = amount,
                Some(sum) if request.is_flow => *sum += amount,
                Some(&mut earlier) if earlier != amount => {
                    let [earlier, amount] = [earlier, amount].map(format_number);
                    let problem = format!("{} is listed twice, as {earlier} and {amount}; keep one", named(pair));
                    return Err(sheet.row_error(row, problem));
                }
                _ => {}
            }
        }
        let is_directed = square.is_directed(request);
        if self.is_unclear && is_directed {
            let [first, second] = ends.map(|end| records.title(end));
            let problem = format!("cannot tell whether `{first}` or `{second}` is the origin");
            return Err(sheet.error(format!("{problem}; title the two columns `from` and `to`")));
        }
        let remedy = if is_directed { "list every pair in both directions" } else { "list every pair" };
        square.finish(request, true, units).map_err(|pair| sheet.error(format!("{} is missing; {remedy}", named(pair))))
    }
}
