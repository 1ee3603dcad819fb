//! The distances of a TSPLIB file.

use hublab_core::input::{Matrix, Range, Result};

use super::file::{File, Ids};

pub struct Distances {
    pub points: Option<Matrix>,
    /// Absent if they follow from the points and the rounding.
    pub matrix: Option<Matrix>,
    pub rounding: Option<&'static str>,
}

impl Distances {
    pub fn read(file: &File<'_>, ids: &Ids) -> Result<Self> {
        let points = |key: &str| file.rows(key, ids, 2, Range::ANY);
        // LKH-3 works in whole multiples of 1/SCALE, which leaves the unit as it is.
        let scale = file.optional_number("SCALE", Range::new(1.0, 1e12))?.unwrap_or(1.0);
        let (rounding, round): (_, fn(f64) -> f64) = match file.value("EDGE_WEIGHT_TYPE")?.to_uppercase().as_str() {
            "EUC_2D" => (Some("nearest"), f64::round),
            "CEIL_2D" => (Some("ceil"), f64::ceil),
            "EXACT_2D" => (None, |length| length),
            "EXPLICIT" => {
                let matrix = Some(explicit(file, ids.names.len())?);
                let key = ["NODE_COORD_SECTION", "DISPLAY_DATA_SECTION"].into_iter().find(|key| file.has(key));
                return Ok(Self { points: key.map(points).transpose()?, matrix, rounding: None });
            }
            other => {
                let remedy = "use EUC_2D, CEIL_2D, EXACT_2D or EXPLICIT";
                return Err(file.error("EDGE_WEIGHT_TYPE", format!("{other} distances are not supported; {remedy}")));
            }
        };
        let points = points("NODE_COORD_SECTION")?;
        let is_finer = rounding.is_some() && scale != 1.0;
        let matrix = is_finer.then(|| Matrix::euclidean(&points).map(|length| round(length * scale) / scale));
        Ok(Self { points: Some(points), matrix, rounding: rounding.filter(|_| !is_finer) })
    }

    /// No less than the longest arc from each node.
    pub fn longest_arcs(&self) -> Vec<f64> {
        let Some(matrix) = self.matrix.clone().or_else(|| self.points.as_ref().map(Matrix::euclidean)) else {
            return Vec::new();
        };
        let longest = (0..matrix.rows()).map(|node| matrix.row(node).iter().copied().fold(0.0, f64::max));
        longest.map(|length| if self.rounding.is_some() { length.ceil() } else { length }).collect()
    }
}

fn explicit(file: &File<'_>, nodes: usize) -> Result<Matrix> {
    let format = file.value("EDGE_WEIGHT_FORMAT")?;
    let columns = |row: usize| match format {
        "FULL_MATRIX" => Some(0..nodes),
        "LOWER_ROW" | "UPPER_COL" => Some(0..row),
        "LOWER_DIAG_ROW" | "UPPER_DIAG_COL" => Some(0..row + 1),
        "UPPER_ROW" | "LOWER_COL" => Some(row + 1..nodes),
        "UPPER_DIAG_ROW" | "LOWER_DIAG_COL" => Some(row..nodes),
        _ => None,
    };
    let rows: Option<Vec<_>> = (0..nodes).map(columns).collect();
    let rows =
        rows.ok_or_else(|| file.error("EDGE_WEIGHT_FORMAT", format!("unknown format {format}; use FULL_MATRIX")))?;
    let mut stream = file.numbers("EDGE_WEIGHT_SECTION", rows.iter().map(|row| row.len()).sum())?;
    let mut cells = vec![0.0; nodes * nodes];
    for (i, j) in rows.into_iter().enumerate().flat_map(|(i, row)| row.map(move |j| (i, j))) {
        if i == j {
            stream.skip(1);
            continue;
        }
        cells[i * nodes + j] = stream.amount("a distance")?;
        if format != "FULL_MATRIX" {
            cells[j * nodes + i] = cells[i * nodes + j];
        }
    }
    Ok(Matrix::from_cells(nodes, cells))
}
