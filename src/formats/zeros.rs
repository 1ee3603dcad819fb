//! Zeros that may stand for entries that nobody filled in.

use hublab_core::input::{Kind, Matrix};

use super::nodes::Nodes;

/// Two nodes at one place are equally far from any third, but for this share and for rounding.
const SAME_PLACE: f64 = 0.1;

/// Half a matrix of distances is mirrored, since no road is free in one direction only. The error is a doubt.
pub fn settled(matrix: Matrix, kind: Kind, is_table: bool, nodes: &Nodes) -> Result<Matrix, String> {
    let size = matrix.rows();
    let pairs = || (0..size).flat_map(|i| (0..i).map(move |j| (i, j)));
    let mut by_filled = [0; 3];
    pairs().for_each(|(i, j)| by_filled[usize::from(matrix[(i, j)] != 0.0) + usize::from(matrix[(j, i)] != 0.0)] += 1);
    let [neither, one_way, two_way] = by_filled;
    let matrix = match kind {
        Kind::Matrix(_) if is_table && size > 2 && neither + two_way == 0 => return Err("is zero in one half".into()),
        Kind::Distances if one_way <= neither + two_way => matrix,
        Kind::Distances if two_way == 0 => Matrix::square(size, |i, j| matrix[(i, j)].max(matrix[(j, i)])),
        Kind::Distances => return Err("is zero in one direction for most pairs".into()),
        _ => return Ok(matrix),
    };
    let differ =
        |(&a, &b): (&f64, &f64)| (a - b).abs() > (SAME_PLACE * a.max(b)).max(f64::from(a.fract() + b.fract() == 0.0));
    let is_gap =
        |&(i, j): &(usize, usize)| matrix[(i, j)] == 0.0 && matrix.row(i).iter().zip(matrix.row(j)).any(differ);
    match pairs().take_while(|_| is_table).flat_map(|(i, j)| [(j, i), (i, j)]).find(is_gap) {
        Some((i, j)) => {
            Err(format!("is zero from `{}` to `{}`, whose other entries differ", nodes.label(i), nodes.label(j)))
        }
        None => Ok(matrix),
    }
}
