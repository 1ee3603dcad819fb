//! A table with a row for each node: its name, its position and any of the model's vectors.

use super::nodes::Nodes;
use super::sheet::{Records, Sheet, column_key, totals};
use crate::input::{Key, Kind, Matrix, Range, Result, Table, suggestion, warn};

pub const EARTH_RADIUS_KM: f64 = 6371.0088;

pub struct NodeTable {
    pub nodes: Nodes,
    pub values: Table,
}

/// Reads the columns that `given` does not already hold.
pub fn read(sheet: &Sheet, keys: &[Key], given: &Table) -> Result<NodeTable> {
    let trimmed = totals::out_of_table(&Records::new(sheet)?, None)?;
    let records = Records::new(trimmed.as_ref().unwrap_or(sheet))?;
    let Some(header) = &records.header else {
        return Err(sheet.error("a node table needs a header row, such as `name,x,y,demand`"));
    };
    let (name_column, id_column) = (records.name_column(), records.id_column());
    let mut nodes = match name_column.or(id_column) {
        Some(column) => Nodes::labelled(&records.labels(column)?)?,
        None => Nodes::unnamed(records.len()),
    };
    // With bare numbers for labels, the rows may come in any order.
    let order = match id_column.map(|column| records.labels(column)).transpose()? {
        Some(ids) if nodes.names.is_none() => nodes.order(&ids)?,
        ids => {
            nodes.add_ids(&ids.unwrap_or_default());
            (0..nodes.total).collect()
        }
    };
    let mut used: Vec<usize> = name_column.into_iter().chain(id_column).collect();
    let mut values = Table::new();
    if let Some(position) = position_columns(&records)? {
        used.extend(position.columns);
        let points = position.points(&records)?;
        let points = Matrix::from_fn(nodes.total, 2, |node, axis| points[(order[node], axis)]);
        if position.is_geographic && given.get("distance").is_none() {
            values.set("distance", great_circles(&points));
        }
        nodes.degrees = position.is_geographic.then(|| points.clone());
        values.set("coordinates", if position.is_geographic { flattened(&points) } else { points });
    }
    let vectors = || keys.iter().filter(|key| matches!(key.kind, Kind::Vector(_)));
    for key in vectors() {
        if let (Kind::Vector(range), Some(column)) = (key.kind, records.only_column(key.name)?) {
            let cells = records.numbers(column, range)?;
            values.set(key.name, order.iter().map(|&row| cells[row]).collect::<Vec<_>>());
            used.push(column);
        }
    }
    for (_, title) in header.iter().enumerate().filter(|(column, title)| !used.contains(column) && !title.is_empty()) {
        let remedy = suggestion(&column_key(title), vectors().map(|key| key.name));
        warn(sheet.error(format!("column `{title}` is not read as a vector; {remedy}")));
    }
    if let Some(key) = vectors().find(|key| sheet.has_empty_column(key.name) && given.get(key.name).is_none()) {
        return Err(sheet.error(format!("the column `{}` is empty; fill it in, or remove it", key.name)));
    }
    Ok(NodeTable { nodes, values })
}

pub struct Position {
    /// East, then north.
    pub columns: [usize; 2],
    pub is_geographic: bool,
}

pub fn position_columns(records: &Records<'_>) -> Result<Option<Position>> {
    let plane = (records.column(&["x"]), records.column(&["y"]));
    let globe = (records.column(&["longitude", "lon", "lng", "long"]), records.column(&["latitude", "lat"]));
    match (plane, globe) {
        ((None, None), (None, None)) => Ok(None),
        ((Some(x), Some(y)), (None, None)) => Ok(Some(Position { columns: [x, y], is_geographic: false })),
        ((None, None), (Some(x), Some(y))) => Ok(Some(Position { columns: [x, y], is_geographic: true })),
        _ => Err(records.sheet.error("give the columns `x` and `y`, or else `latitude` and `longitude`")),
    }
}

impl Position {
    pub fn points(&self, records: &Records<'_>) -> Result<Matrix> {
        let degrees = [Range::new(-180.0, 360.0), Range::new(-90.0, 90.0)];
        let ranges = if self.is_geographic { degrees } else { [Range::ANY; 2] };
        records.table(&[0, 1].map(|axis| (self.columns[axis], ranges[axis])))
    }
}

/// Kilometres between points given as longitude and latitude, by the haversine formula.
fn great_circles(degrees: &Matrix) -> Matrix {
    let radians = degrees.map(f64::to_radians);
    Matrix::square(radians.rows(), |i, j| {
        let half_chord = |axis: usize| ((radians[(i, axis)] - radians[(j, axis)]).abs() / 2.0).sin().powi(2);
        let haversine = half_chord(1) + radians[(i, 1)].cos() * radians[(j, 1)].cos() * half_chord(0);
        2.0 * EARTH_RADIUS_KM * haversine.sqrt().min(1.0).asin()
    })
}

/// An equirectangular map, for drawings.
fn flattened(degrees: &Matrix) -> Matrix {
    let middle = (0..degrees.rows()).map(|node| degrees[(node, 1)]).sum::<f64>() / degrees.rows() as f64;
    let stretch = [middle.to_radians().cos(), 1.0];
    Matrix::from_fn(degrees.rows(), 2, |node, axis| degrees[(node, axis)] * stretch[axis])
}
