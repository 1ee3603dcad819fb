//! Where a map puts each node.

use hublab_core::input::Matrix;
use hublab_formats::{EARTH_RADIUS_KM, Instance};
use hublab_runner::report::svg::Point;

const POWER_STEPS: usize = 60;

pub struct Positions {
    /// East, then north.
    pub points: Vec<Point>,
    /// Set if the instance does not give them.
    pub note: Option<&'static str>,
}

impl Positions {
    pub fn of(instance: &Instance) -> Self {
        let nodes = 0..instance.nodes;
        let rows = |given: &Matrix| Vec::from_iter(nodes.clone().map(|node| [given[(node, 0)], given[(node, 1)]]));
        if let Some(degrees) = &instance.degrees {
            Self { points: projected(&rows(degrees)), note: None }
        } else if let Some(given) = instance.optional_matrix("coordinates") {
            Self { points: rows(&given), note: None }
        } else if let Some(distance) = instance.optional_matrix("distance").filter(|own| own.largest() > 0.0) {
            let note = Some("Nodes are placed by their distances, so the orientation is arbitrary.");
            Self { points: from_distances(&distance), note }
        } else {
            let on_circle = |node| Point::from((std::f64::consts::TAU * node as f64 / instance.nodes as f64).sin_cos());
            Self { points: nodes.map(on_circle).collect(), note: Some("The instance has no positions.") }
        }
    }
}

/// The azimuthal equidistant projection about the points' centre, which keeps a region's proportions anywhere on the globe.
fn projected(degrees: &[Point]) -> Vec<Point> {
    let angles = Vec::from_iter(degrees.iter().map(|point| point.map(f64::to_radians)));
    let sum = |part: fn(&Point) -> f64| angles.iter().map(part).sum::<f64>();
    let (x, y) = (sum(|[east, north]| north.cos() * east.cos()), sum(|[east, north]| north.cos() * east.sin()));
    let z = sum(|[_, north]| north.sin());
    let (meridian, (sine, cosine)) = (y.atan2(x), z.atan2(x.hypot(y)).sin_cos());
    let project = |&[east, north]: &Point| {
        let (across, along) = (north.cos() * (east - meridian).sin(), north.cos() * (east - meridian).cos());
        let up = cosine * north.sin() - sine * along;
        let (arc, bearing) = (across.hypot(up).atan2(sine * north.sin() + cosine * along), across.atan2(up));
        [bearing.sin(), bearing.cos()].map(|part| EARTH_RADIUS_KM * arc * part)
    };
    angles.iter().map(project).collect()
}

/// Classical multidimensional scaling: the two leading eigenvectors of the doubly centred squared distances.
fn from_distances(distance: &Matrix) -> Vec<Point> {
    let (nodes, unit) = (distance.rows(), 2.0 * distance.largest());
    let squared = Matrix::square(nodes, |i, j| ((distance[(i, j)] + distance[(j, i)]) / unit).powi(2));
    let means = Vec::from_iter(squared.row_sums().iter().map(|sum| sum / nodes as f64));
    let grand = squared.total() / (nodes * nodes) as f64;
    let gram = Matrix::square(nodes, |i, j| 0.5 * (means[i] + means[j] - grand - squared[(i, j)]));
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(x, y)| x * y).sum::<f64>();
    let mut axes: Vec<(Vec<f64>, f64)> = Vec::new();
    for axis in 0..2 {
        let (mut vector, mut length): (Vec<f64>, f64) =
            ((0..nodes).map(|node| ((node + 1) as f64 * (1.3 + axis as f64)).sin()).collect(), 1.0);
        for _ in 0..POWER_STEPS {
            vector = (0..nodes).map(|node| dot(gram.row(node), &vector)).collect();
            for (earlier, _) in &axes {
                let overlap = dot(earlier, &vector);
                vector.iter_mut().zip(earlier).for_each(|(part, along)| *part -= overlap * along);
            }
            length = dot(&vector, &vector).sqrt().max(1e-12);
            vector.iter_mut().for_each(|part| *part /= length);
        }
        axes.push((vector, length.sqrt()));
    }
    (0..nodes).map(|node| [0, 1].map(|axis| axes[axis].0[node] * axes[axis].1)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_flat_map_is_recovered_from_its_distances() {
        let distance = Matrix::euclidean(&Matrix::from_cells(2, vec![0., 0., 9., 1., 3., 4., 7., 5., 2., 1.]));
        let recovered = Matrix::euclidean(&Matrix::from_cells(2, from_distances(&distance).concat()));
        assert!(recovered.cells().iter().zip(distance.cells()).all(|(a, b)| (a * distance.largest() - b).abs() < 1e-6));
    }

    #[test]
    fn a_degree_east_is_half_a_degree_north_at_sixty_degrees_even_across_the_date_line() {
        let points = projected(&[[179.5, 60.0], [-179.5, 60.0], [180.0, 59.5], [180.0, 60.5]]);
        let (east, north) = (points[1][0] - points[0][0], points[3][1] - points[2][1]);
        assert!((north - 111.2).abs() < 0.1 && (east - 55.6).abs() < 0.1, "{east} {north}");
    }
}
