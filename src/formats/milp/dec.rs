//! GCG's and SCIP's `.dec` files, which list each block's rows. The master has the variables that no one block owns.

use std::collections::HashMap;

use hublab_core::input::{Origin, Result, Settings, Value};
use hublab_core::milp::{DECOMPOSITION, MASTER};

use super::{Milp, read_text};

#[derive(Clone, Copy, PartialEq)]
enum Section {
    /// Those of a block, or of the master.
    Rows(Option<u64>),
    Variables {
        are_linking: bool,
    },
}

/// Replaces the name of a file under `decomposition` by the `master` that it implies, so that a job's key covers that.
pub fn apply(values: &mut Settings) -> Result<()> {
    let (Some(name), Some(milp)) = (values.optional_text(DECOMPOSITION), Milp::of(values)) else { return Ok(()) };
    let path = values.origin(DECOMPOSITION).locate(name);
    let is_master = read(&read_text(&path)?, &Origin::file(&path), &milp)?;
    let names = milp.column_names.iter().zip(is_master).filter(|own| own.1).map(|own| own.0.into_owned());
    values.table_mut().set(MASTER, Value::list(names));
    values.table_mut().remove(DECOMPOSITION);
    Ok(())
}

/// By column: whether it is the master's. A row that the file does not list is the master's.
fn read(text: &str, origin: &Origin, milp: &Milp) -> Result<Vec<bool>> {
    let [columns, rows] =
        [&milp.column_names, &milp.row_names].map(|names| names.iter().zip(0..).collect::<HashMap<_, usize>>());
    let (mut is_master, mut blocks) = (vec![false; columns.len()], vec![None; milp.rows().count()]);
    let lines = (1..).zip(text.lines()).filter(|own| !own.1.trim_start().starts_with('\\'));
    let mut words = lines.flat_map(|(number, line)| line.split_whitespace().map(move |word| (number, word)));
    let (mut section, mut stated) = (None, None);
    while let Some((number, word)) = words.next() {
        let error = |problem: String| origin.at_line(number).error(problem);
        let mut count = || {
            words
                .next()
                .and_then(|own| own.1.parse::<u64>().ok())
                .ok_or_else(|| error(format!("{word} needs a whole number after it")))
        };
        match (word.to_uppercase().as_str(), section) {
            ("PRESOLVED", _) if count()? != 0 => {
                return Err(error(
                    "this decomposes a presolved model, which hublab does not have; write it for the original".into(),
                ));
            }
            ("PRESOLVED", _) => {}
            ("NBLOCKS", _) => stated = Some((number, count()?)),
            ("CONSDEFAULTMASTER", _) => _ = count()?,
            ("BLOCK" | "BLOCKCONSS" | "BLOCKCONS", _) => section = Some(Section::Rows(Some(count()?))),
            ("MASTERCONSS" | "MASTERCONS", _) => section = Some(Section::Rows(None)),
            ("BLOCKVARS" | "BLOCKVAR", _) => {
                section = count().map(|_| Some(Section::Variables { are_linking: false }))?
            }
            ("MASTERVARS" | "MASTERVAR" | "LINKINGVARS" | "LINKINGVAR", _) => {
                section = Some(Section::Variables { are_linking: true })
            }
            (_, Some(Section::Rows(block))) => {
                let row = rows
                    .get(word)
                    .ok_or_else(|| error(format!("the model has no row `{word:.40}`; correct the name")))?;
                if blocks[*row].replace(block).is_some_and(|earlier| earlier != block) {
                    return Err(error(format!("row `{word:.40}` is in two blocks; keep one")));
                }
            }
            (_, Some(Section::Variables { are_linking })) => {
                let column = columns
                    .get(word)
                    .ok_or_else(|| error(format!("the model has no variable `{word:.40}`; correct the name")))?;
                is_master[*column] |= are_linking;
            }
            (_, None) => {
                return Err(error(format!("`{word:.40}` is no keyword of a .dec file; expected NBLOCKS or BLOCK")));
            }
        }
    }
    let listed = blocks.iter().flatten().flatten().collect::<std::collections::HashSet<_>>().len() as u64;
    match stated {
        Some((number, count)) if count != listed => {
            return Err(origin.at_line(number).error(format!(
                "NBLOCKS is {count}, but the file lists {listed}, so it may be cut short; write it again"
            )));
        }
        _ if listed == 0 => return Err(origin.error("this .dec file lists no block; add a BLOCK with its rows")),
        _ => {}
    }
    let mut owners = vec![None; is_master.len()];
    for ((_, terms, _), block) in milp.rows().zip(blocks) {
        for (column, _) in terms {
            is_master[column] |= block.flatten().is_none_or(|block| *owners[column].get_or_insert(block) != block);
        }
    }
    Ok(is_master)
}
