//! The Cholesky factor of a covariance matrix. Matrices are lower triangles, row by row.

pub type Triangle = Vec<Vec<f64>>;

/// L, with L·Lᵀ the matrix.
pub struct Cholesky(Triangle);

/// Over the shorter of the two. Its sums have a fixed order, so it gives the same bits on every machine.
pub fn dot(one: &[f64], other: &[f64]) -> f64 {
    let length = one.len().min(other.len());
    let ((ones, one_rest), (others, other_rest)) = (one[..length].as_chunks::<8>(), other[..length].as_chunks::<8>());
    let mut sums = [0.0; 8];
    for (one, other) in ones.iter().zip(others) {
        (0..8).for_each(|lane| sums[lane] += one[lane] * other[lane]);
    }
    sums.iter().sum::<f64>() + one_rest.iter().zip(other_rest).map(|(a, b)| a * b).sum::<f64>()
}

impl Cholesky {
    /// `None` if rounding has left the matrix indefinite.
    pub fn new(mut rows: Triangle) -> Option<Self> {
        for index in 0..rows.len() {
            let (above, below) = rows.split_at_mut(index);
            let row = &mut below[0];
            substitute(above, &mut row[..index]);
            row[index] = Some(row[index] - dot(&row[..index], &row[..index])).filter(|&rest| rest > 0.0)?.sqrt();
        }
        Some(Self(rows))
    }

    /// L⁻¹·vector
    pub fn whiten(&self, mut vector: Vec<f64>) -> Vec<f64> {
        substitute(&self.0, &mut vector);
        vector
    }

    /// (L·Lᵀ)⁻¹·vector
    pub fn solve(&self, vector: Vec<f64>) -> Vec<f64> {
        let mut solution = self.whiten(vector);
        for (index, row) in self.0.iter().enumerate().rev() {
            let value = solution[index] / row[index];
            solution[..index].iter_mut().zip(row).for_each(|(earlier, factor)| *earlier -= factor * value);
            solution[index] = value;
        }
        solution
    }

    /// (L·Lᵀ)⁻¹
    pub fn inverse(&self) -> Triangle {
        let size = self.0.len();
        // Each column of L⁻¹, from its diagonal down.
        let column = |first: usize| {
            let mut column = vec![1.0 / self.0[first][first]];
            for (index, row) in self.0.iter().enumerate().skip(first + 1) {
                column.push(-dot(&row[first..], &column) / row[index]);
            }
            column
        };
        let columns: Vec<Vec<f64>> = (0..size).map(column).collect();
        (0..size).map(|i| (0..=i).map(|j| dot(&columns[i], &columns[j][i - j..])).collect()).collect()
    }
}

fn substitute(rows: &[Vec<f64>], vector: &mut [f64]) {
    for (index, row) in rows.iter().enumerate() {
        vector[index] = (vector[index] - dot(row, &vector[..index])) / row[index];
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_solves_and_inverts_and_refuses_an_indefinite_matrix() {
        let entry = |i: usize, j: usize| 0.8_f64.powi(i.abs_diff(j) as i32);
        let factor = Cholesky::new((0..20).map(|i| (0..=i).map(|j| entry(i, j)).collect()).collect()).unwrap();
        let solution = factor.solve((0..20).map(|i| entry(i, 3) - entry(i, 17)).collect());
        assert!((0..20).all(|i| (solution[i] - f64::from(i == 3) + f64::from(i == 17)).abs() < 1e-12));
        // The inverse of this matrix is tridiagonal.
        let inverse = factor.inverse();
        assert!((inverse[9][8] + 0.8 / 0.36).abs() < 1e-12 && inverse[19][2].abs() < 1e-12);
        assert!(Cholesky::new(vec![vec![1.0], vec![2.0, 1.0]]).is_none());
    }
}
