//! A matrix written as a list of origin, destination and amount.

use std::collections::HashSet;
use std::rc::Rc;

use super::{Blanks, Cell, Label, Records};
use crate::input::{Matrix, Origin, Range, Result};
use crate::instance::nodes::Nodes;

#[derive(Debug, Clone)]
pub struct Pairs {
    entries: Rc<[([Label; 2], f64)]>,
    blanks: Blanks,
    origin: Origin,
}

impl Pairs {
    /// `None` if the records are not such a list.
    pub fn read(
        records: &Records<'_>,
        column: Option<&str>,
        key: &str,
        range: Range,
        blanks: Blanks,
    ) -> Result<Option<Self>> {
        let from = records.column(&["origin", "from", "source", "o", "i"]);
        let to = records.column(&["destination", "to", "target", "dest", "d", "j"]);
        // `from` and `to` could also label two nodes of a matrix, but then they would label rows too.
        let labels_rows = |column: usize| {
            records.header_row.is_some_and(|header| records.body.iter().any(|row| row.cell(0) == header.cell(column)))
        };
        let is_whole =
            |column: usize| records.body.iter().all(|row| row.cell(column).number().is_some_and(|n| n.fract() == 0.0));
        let has_three_columns = records.width == 3
            && ((records.is_text_column(0) && records.is_text_column(1))
                || (records.len() > 4 && is_whole(0) && is_whole(1)));
        let ends = match (from, to) {
            (Some(from), Some(to))
                if !labels_rows(to) && (records.width < records.len().max(6) || column.is_some()) =>
            {
                [from, to]
            }
            _ if has_three_columns => [0, 1],
            _ => return Ok(None),
        };
        // Without a header, a first record whose amount is damaged looks like one.
        let is_node = |cell: &Cell| records.body.iter().any(|row| ends.iter().any(|&end| row.cell(end) == cell));
        if let Some(row) = records.header_row.filter(|row| ends.iter().any(|&end| is_node(row.cell(end)))) {
            records.sheet.number(row, 2, range)?;
        }
        let candidates: Vec<usize> =
            records.value_columns().into_iter().filter(|column| !ends.contains(column)).collect();
        let amounts = records.numbers(records.choose_column(column, key, &candidates)?, range)?;
        let pairs = records.labels(ends[0])?.into_iter().zip(records.labels(ends[1])?).map(|(from, to)| [from, to]);
        Ok(Some(Self { entries: pairs.zip(amounts).collect(), blanks, origin: records.sheet.origin.clone() }))
    }

    /// The nodes mentioned, in order of first appearance.
    pub fn labels(&self) -> Vec<Label> {
        let mut seen = HashSet::new();
        self.entries.iter().flat_map(|(ends, _)| ends).filter(|label| seen.insert(&label.text)).cloned().collect()
    }

    pub fn matrix(&self, nodes: &Nodes) -> Result<Matrix> {
        let size = nodes.kept;
        let mut cells = vec![None; size * size];
        for ([from, to], amount) in self.entries.iter() {
            let find = |label: &Label| nodes.find(&label.text).map_err(|problem| label.error(problem));
            let (row, column) = (find(from)?, find(to)?);
            if row < size && column < size && cells[row * size + column].replace(*amount).is_some() {
                return Err(from.error(format!("`{}` to `{}` is listed twice; merge the two rows", from.text, to.text)));
            }
        }
        let is_due = |at: &usize| self.blanks == Blanks::Diagonal && at / size != at % size;
        if let Some(at) = (0..cells.len()).filter(is_due).find(|&at| cells[at].is_none()) {
            let name =
                |node: usize| nodes.names.as_ref().map_or_else(|| (node + 1).to_string(), |names| names[node].clone());
            return Err(self.origin.error(format!(
                "`{}` to `{}` is missing; list every pair in both directions",
                name(at / size),
                name(at % size)
            )));
        }
        Ok(Matrix::from_cells(size, cells.into_iter().map(Option::unwrap_or_default).collect()))
    }
}
