//! A table with a row for each node: its name, its ids, its position and any of the model's vectors.

use hublab_core::input::{Entry, Key, Kind, Matrix, Range, Result, Table};
use hublab_core::models::MODELS;

use super::nodes::Nodes;
use super::sheet::{Records, Sheet, Unit, column_key, has_word};

pub const EARTH_RADIUS_KM: f64 = 6371.0088;

/// A title made of these alone describes a place. No rule without words can tell `Population` from `Fixkosten`.
const DESCRIPTIONS: &str = "id code zip postcode postal phone address population inhabitants area elevation altitude year \
    since opened founded date region district zone staff employees rank rating score note notes remark remarks comment \
    comments town city site total number of";
const COSTS: &str = "cost costs rent price fee lease rate";

/// The nodes. Each key that has a column, and that `data` lacks, is set to the table's `file`.
pub fn read(sheet: &Sheet, file: &Entry, keys: &[Key], data: &mut Table, ignored: &[String]) -> Result<Nodes> {
    let mut records = Records::new(sheet)?;
    if records.header.is_none() {
        return Err(sheet.error("a node table needs a header row, such as `name,x,y,demand`"));
    }
    let vectors = Vec::from_iter(keys.iter().filter(|key| is_vector(key)).map(|key| key.name));
    let (position, mut used) = (records.position()?, Vec::new());
    for &key in &vectors {
        let Some(column) = records.column(&[key])? else { continue };
        if data.get(key).is_none() {
            data.insert(key, file.clone());
            used.push(column);
        }
    }
    let has_vectors = !used.is_empty();
    used.extend(position.iter().flat_map(|position| position.columns));
    records.drop_summaries(&used, None)?;
    if has_vectors {
        records.refuse_unlabelled_total(&used)?;
    }

    // With bare numbers for labels, the rows may come in any order.
    let labels = records.row_labels()?;
    let mut nodes = labels.as_deref().map_or(Ok(Nodes::unnamed(records.body.len())), Nodes::labelled)?;
    let order = labels.map_or(Ok((0..nodes.total).collect()), |labels| nodes.order(&labels))?;
    for column in records.id_columns().into_iter().filter(|&column| records.tells_rows_apart(column)) {
        let ids = order.iter().map(|&row| records.body[row].cell(column).text()).enumerate();
        ids.filter(|(_, id)| !id.is_empty()).for_each(|(node, id)| _ = nodes.add_label(&id, node));
        used.push(column);
    }
    used.extend(records.name_column());
    let is_missing =
        |key: &&str| data.get(key).is_none() && (!key.starts_with("depot_") || data.get("depots").is_some());
    let missing = Vec::from_iter(vectors.into_iter().filter(is_missing));
    let mut unread = records.columns.iter().filter(|&&column| !used.contains(&column) && records.has_values(column));
    if let Some(doubt) = unread.find_map(|&column| doubt(&records.title(column), file, &missing, data, ignored)) {
        return Err(sheet.error(doubt));
    }

    match position {
        Some(position) if position.is_geographic => {
            let (east, _) = records.numbers(&position.columns[..1], Range::new(-180.0, 360.0))?;
            let (north, _) = records.numbers(&position.columns[1..], Range::new(-90.0, 90.0))?;
            nodes.degrees = Some(Matrix::from_fn(nodes.total, 2, |node, axis| [&east, &north][axis][order[node]]));
        }
        Some(_) if data.get("coordinates").is_none() => data.insert("coordinates", file.clone()),
        _ => {}
    }
    Ok(nodes)
}

/// Why a column of numbers that no key reads may be one of the `missing` vectors, and the lines that settle it.
fn doubt(title: &str, file: &Entry, missing: &[&str], data: &Table, ignored: &[String]) -> Option<String> {
    let (name, plain_name) = (column_key(title), column_key(title.split(['(', '[']).next()?));
    let is_cost = has_word(&plain_name, COSTS) || Unit::split_title(title).1.is_some_and(|unit| unit.is_money());
    let is_alike = |kind: &str| has_word(&plain_name, kind) || (is_cost && kind == "cost");
    let alike = missing.iter().find(|key| key.rsplit('_').next().is_some_and(is_alike));
    // One table may serve several models, and have a column for each.
    let is_key = MODELS.iter().flat_map(|model| model.spec.keys).any(|key| key.name == plain_name && is_vector(key));
    let is_description = plain_name.split('_').all(|word| has_word(word, DESCRIPTIONS));
    let mut columns_read = data.at_any_depth().into_iter().filter_map(|(_, file)| file.as_text()?.rsplit_once('#'));
    let is_idle = (alike.is_none() && (is_cost || is_key || is_description))
        || data.get(&plain_name).is_some()
        || ignored.iter().any(|other| column_key(other) == name)
        || columns_read.any(|(_, title)| [&name, &plain_name].contains(&&column_key(title)));
    let (key, file) = (alike.or(missing.first()).filter(|_| !is_idle)?, file.value.plain());
    Some(format!(
        "no key reads the column `{title}`; name it in one, as in {key} = \"{file}#{title}\", or set ignore = [\"{title}\"]"
    ))
}

fn is_vector(key: &Key) -> bool {
    matches!(key.kind, Kind::Vector(_))
}

/// Kilometres between points given as longitude and latitude, by the haversine formula.
pub fn great_circles(degrees: &Matrix) -> Matrix {
    let radians = degrees.map(f64::to_radians);
    Matrix::square(radians.rows(), |i, j| {
        let half_chord = |axis: usize| ((radians[(i, axis)] - radians[(j, axis)]).abs() / 2.0).sin().powi(2);
        let haversine = half_chord(1) + radians[(i, 1)].cos() * radians[(j, 1)].cos() * half_chord(0);
        2.0 * EARTH_RADIUS_KM * haversine.sqrt().min(1.0).asin()
    })
}

/// An equirectangular map, for drawings.
pub fn flattened(degrees: &Matrix) -> Matrix {
    let middle = (0..degrees.rows()).map(|node| degrees[(node, 1)]).sum::<f64>() / degrees.rows() as f64;
    let stretch = [middle.to_radians().cos(), 1.0];
    Matrix::from_fn(degrees.rows(), 2, |node, axis| degrees[(node, axis)] * stretch[axis])
}
