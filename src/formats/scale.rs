//! `scale.KEY = factor`: sensitivity studies without copies of the data.

use hublab_core::input::{Key, Kind, Range, Result, Table, Value, list_position, suggestion, validate_value};

use super::nodes::Nodes;

const FACTOR: Key = Key::new("scale", Kind::Number(Range::NON_NEGATIVE), "");

/// The `factors` have dotted keys, so that a whole vector and one of its entries can both have one.
pub fn apply(values: &mut Table, factors: &Table, nodes: &Nodes) -> Result<()> {
    for (path, entry) in factors.iter().filter(|(_, entry)| entry.value.as_table().is_none()) {
        let Some(steps) = path.strip_prefix("scale.") else {
            return Err(entry.origin.error("`scale` must be a table of factors, such as `scale.hub_cost = 1.2`"));
        };
        let factor = validate_value(&FACTOR, entry)?.as_number().unwrap_or(1.0);
        scale_in(values, &Vec::from_iter(steps.split('.')), factor, nodes)
            .map_err(|problem| entry.origin.error(format!("`{path}`: {problem}")))?;
    }
    Ok(())
}

pub fn is_factor(path: &str) -> bool {
    path == "scale" || path.starts_with("scale.")
}

fn scale_in(table: &mut Table, steps: &[&str], factor: f64, nodes: &Nodes) -> Result<(), String> {
    let [key, rest @ ..] = steps else { return Err("name a key of this table".into()) };
    let remedy = suggestion(key, table.keys());
    let entry = table.get_mut(key).ok_or_else(|| format!("the instance has no `{key}`; {remedy}"))?;
    scale(&mut entry.value, rest, factor, nodes)
}

fn scale(value: &mut Value, steps: &[&str], factor: f64, nodes: &Nodes) -> Result<(), String> {
    // An absent limit stays absent, even under a factor of zero.
    let times = |number: f64| if number.is_finite() { number * factor } else { number };
    match (&mut *value, steps) {
        (Value::Number(number), []) => *number = times(*number),
        (Value::Matrix(matrix), []) => *matrix = matrix.map(times),
        (Value::Vector(cells), []) => *cells = cells.iter().map(|&cell| times(cell)).collect(),
        (Value::Vector(cells), [step]) => {
            let node = step.parse().map_or_else(|_| nodes.find(step), |number| nodes.numbered(number))?;
            if node >= cells.len() {
                return Err(format!("use a node from 1 to {}", cells.len()));
            }
            *cells = cells.iter().zip(0..).map(|(&cell, at)| if at == node { times(cell) } else { cell }).collect();
        }
        (Value::Table(table), _) => scale_in(table, steps, factor, nodes)?,
        (Value::List(items), [step, rest @ ..]) if items.iter().all(|item| item.value.as_table().is_some()) => {
            match list_position(items, step) {
                Ok(index) => scale(&mut items[index].value, rest, factor, nodes)?,
                // Any other step is a key, scaled in every table that has it.
                Err(_) => {
                    let outcomes: Vec<_> =
                        items.iter_mut().map(|item| scale(&mut item.value, steps, factor, nodes)).collect();
                    return outcomes.into_iter().reduce(Result::or).unwrap_or(Ok(()));
                }
            }
        }
        _ => return Err("only a number, a vector, one of its entries or a matrix can be scaled".into()),
    }
    Ok(())
}
