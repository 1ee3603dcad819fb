//! The time file, which says where in the core the second stage starts.

use hublab_core::input::{Origin, Result};

use super::{Index, each_line};

/// How many of the core's first variables and rows are the first stage.
#[derive(Clone, Copy)]
pub struct Boundary {
    pub columns: usize,
    pub rows: usize,
}

pub(super) fn read(text: &str, origin: &Origin, index: &Index<'_>) -> Result<Boundary> {
    let mut starts = Vec::new();
    each_line(text, origin, |number, fields, is_at_margin| {
        let is = |keyword: &str| is_at_margin && fields[0].eq_ignore_ascii_case(keyword);
        match fields {
            _ if is("ROWS") || is("COLUMNS") || (is("PERIODS") && fields.contains(&"EXPLICIT")) => {
                Err("the explicit form of a time file is not supported; give each stage's first variable and row"
                    .into())
            }
            _ if is("TIME") || is("NAME") || is("PERIODS") => Ok(()),
            [_, _, stage] if starts.len() == 2 => Err(format!(
                "`{stage:.40}` is a third stage, and programs of more than two stages are not supported; write the deterministic equivalent as MPS or LP"
            )),
            [column, row, _] => {
                starts.push((number, Boundary { columns: index.column(column)?, rows: index.row(row)?.unwrap_or(0) }));
                Ok(())
            }
            _ => Err("expected a stage's first variable, its first row and its name".into()),
        }
    })?;
    let [_, (number, boundary)] = starts[..] else {
        return Err(origin.error("this time file has fewer than two stages; list both under PERIODS"));
    };
    let milp = &index.core.milp;
    let early = milp
        .rows()
        .take(boundary.rows)
        .enumerate()
        .find_map(|(row, (_, mut terms, _))| Some((row, terms.find(|term| term.0 >= boundary.columns)?.0)));
    let problem = match early {
        _ if boundary.columns == 0 => "the second stage starts at the core's first variable".into(),
        Some((row, column)) => {
            format!(
                "the first stage's row `{}` has the second's variable `{}`",
                milp.row_names.get(row),
                milp.column_names.get(column)
            )
        }
        None => return Ok(boundary),
    };
    Err(origin.at_line(number).error(format!("{problem}; correct where this stage starts")))
}
