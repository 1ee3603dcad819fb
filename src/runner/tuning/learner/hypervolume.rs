//! The hypervolume of points, from how far they reach along rays out of the reference point (Golovin and Zhang 2020).
//!
//! Lower is better. The front spans about 0 to 1 in each of M responses, and the volume is the mean of reach^M over the rays,
//! times that of the unit ball's orthant.

use std::f64::consts::{FRAC_PI_2, PI};

use rand::RngExt;
use rand_distr::StandardNormal;
use statrs::function::gamma::gamma;

use crate::statistics::{Rng, least_by};

pub const REFERENCE: f64 = 1.1;

pub fn dominates(one: &[f64], other: &[f64]) -> bool {
    one.iter().zip(other).all(|(own, other)| own <= other) && one != other
}

/// The inverses of each one's components.
pub struct Rays(Vec<Vec<f64>>);

impl Rays {
    pub fn new(count: usize, responses: usize, rng: &mut Rng) -> Self {
        let ray = |index: usize| {
            let angle = FRAC_PI_2 * (index as f64 + 0.5) / count as f64;
            let ray = match responses {
                2 => vec![angle.cos(), angle.sin()],
                _ => (0..responses).map(|_| rng.sample::<f64, _>(StandardNormal).abs()).collect(),
            };
            let length = ray.iter().map(|own| own * own).sum::<f64>().sqrt();
            ray.iter().map(|own| length / own).collect()
        };
        Self((0..count).map(ray).collect())
    }

    /// Along each ray; negative if the point lies beyond the reference.
    pub fn reaches(&self, point: &[f64]) -> impl Iterator<Item = f64> {
        let reach = |ray: &Vec<f64>| {
            point.iter().zip(ray).map(|(own, inverse)| (REFERENCE - own) * inverse).fold(f64::MAX, f64::min)
        };
        self.0.iter().map(reach)
    }

    /// Up to `count` of the points, each the one that adds most to those before it, with the volume that it adds.
    pub fn greedy(&self, points: &[&[f64]], count: usize) -> Vec<(usize, f64)> {
        let size = self.0[0].len() as i32;
        let half = f64::from(size) / 2.0;
        let share = PI.powf(half) / gamma(half + 1.0) / 2_f64.powi(size) / self.0.len() as f64;
        let cones = |point: &&[f64]| Vec::from_iter(self.reaches(point).map(|reach| share * reach.max(0.0).powi(size)));
        let cones: Vec<Vec<f64>> = points.iter().map(cones).collect();
        let (mut covered, mut chosen) = (vec![0.0; self.0.len()], Vec::new());
        // A gain only shrinks, so an old one is a bound (Minoux 1978).
        let mut bounds = vec![f64::MAX; points.len()];
        while let Some(best) =
            least_by(0..points.len(), |&own| -bounds[own]).filter(|&own| bounds[own] > 0.0 && chosen.len() < count)
        {
            let gain =
                cones[best].iter().zip(&covered).map(|(own, covered): (&f64, &f64)| (own - covered).max(0.0)).sum();
            bounds[best] = gain;
            if gain > 0.0 && bounds.iter().all(|&bound| bound <= gain) {
                covered.iter_mut().zip(&cones[best]).for_each(|(covered, own)| *covered = covered.max(*own));
                chosen.push((best, gain));
            }
        }
        chosen
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::statistics::seeded;

    #[test]
    fn the_gains_are_the_volumes_of_the_boxes() {
        let points = [[0.1, 0.9], [0.5, 0.5], [0.6, 0.6], [0.9, 0.2], [1.2, 0.0]];
        let chosen = Rays::new(2000, 2, &mut seeded(1)).greedy(&points.each_ref().map(|own| &own[..]), 9);
        assert_eq!(Vec::from_iter(chosen.iter().map(|own| own.0)), [1, 0, 3]);
        assert!(chosen.iter().zip([0.36, 0.08, 0.06]).all(|(own, area)| (own.1 - area).abs() < 1e-3), "{chosen:?}");
        let cube = Rays::new(20_000, 3, &mut seeded(1)).greedy(&[&[0.1, 0.6, 0.3]], 1);
        assert!((cube[0].1 - 0.4).abs() < 0.01, "{cube:?}");
    }
}
