//! Which candidates to run next.
//!
//! A candidate is a rival to the favourite as far as it may yet prove better: by its expected improvement (Jones, Schonlau
//! and Welch 1998) on the difference between the two. Under noise, the run that says most about that difference often lies
//! elsewhere. So some picks are the strongest rival, and the others whatever removes most doubt about all rivals, as in
//! the transductive designs of Fiez et al. (2019).

use statrs::distribution::{Continuous, ContinuousCDF, Normal};

use super::distinct;
use super::history::Place;
use super::kernel::Sites;
use super::surrogate::{Prediction, Surrogate};
use crate::statistics::{least_by, sorted_by};

/// The strongest rivals, and as many other candidates, are weighed against each other.
const RIVALS: usize = 80;

/// The joint distribution of the candidates' scores. The favourite is the first.
pub struct Posterior {
    predictions: Vec<Prediction>,
    covariances: Vec<Vec<f64>>,
    noise: f64,
    /// Those before it are under way, and the rivals follow.
    first_rival: usize,
}

/// The expected improvement of a score that is `behind` with this variance, and its growth with the variance.
fn improvement(behind: f64, variance: f64) -> (f64, f64) {
    let (deviation, normal) = (variance.max(1e-18).sqrt(), Normal::standard());
    let lead = -behind.max(0.0) / deviation;
    (deviation * (lead * normal.cdf(lead) + normal.pdf(lead)), normal.pdf(lead) / deviation)
}

impl Posterior {
    /// `under_way` will be known before any pick is, and each pick will run on this many `blocks`.
    pub fn new(
        model: &Surrogate,
        is_ordered: &[bool],
        [favourite, under_way, candidates]: [&[Place]; 3],
        blocks: usize,
    ) -> Self {
        let prediction = |place: &Place| model.predict(place.clone());
        let sites_of = |predictions: &[Prediction]| Sites::new(predictions.iter().map(|own| &own.place), is_ordered);
        let mut predictions: Vec<Prediction> = favourite.iter().chain(under_way).map(prediction).collect();
        let new = distinct(Vec::from_iter(candidates)).into_iter().filter(|place| !favourite.contains(place));
        let others: Vec<Prediction> = new.map(prediction).collect();
        let (leader, first_rival) = (&predictions[0], predictions.len());
        let shared = model.covariances_with(leader, &others, &sites_of(&others));
        let mut ranked = sorted_by(others.into_iter().zip(shared), |(own, shared)| {
            -improvement(own.mean - leader.mean, model.variance(own) + model.variance(leader) - 2.0 * shared).0
        });
        let rest = ranked.split_off(RIVALS.min(ranked.len()));
        let stride = rest.len().div_ceil(RIVALS).max(1);
        predictions.extend(ranked.into_iter().chain(rest.into_iter().step_by(stride)).map(|own| own.0));

        let sites = sites_of(&predictions);
        let covariances = predictions.iter().map(|own| model.covariances_with(own, &predictions, &sites)).collect();
        let mut posterior = Self { predictions, covariances, noise: model.noise(blocks), first_rival };
        (1..first_rival).for_each(|index| posterior.observe(index));
        posterior
    }

    /// What a run will leave of the covariances does not depend on its result.
    fn observe(&mut self, index: usize) {
        let shared = self.covariances[index].clone();
        let total = shared[index].max(0.0) + self.noise;
        for (row, own) in self.covariances.iter_mut().zip(&shared) {
            row.iter_mut().zip(&shared).for_each(|(covariance, other)| *covariance -= own * other / total);
        }
    }

    fn threat(&self, index: usize) -> (f64, f64) {
        let doubt = self.covariances[index][index] + self.covariances[0][0] - 2.0 * self.covariances[0][index];
        improvement(self.predictions[index].mean - self.predictions[0].mean, doubt)
    }

    fn take(&mut self, taken: &[Place], merit: impl Fn(&Self, usize) -> f64) -> Option<Place> {
        let open =
            (self.first_rival..self.predictions.len()).filter(|&own| !taken.contains(&self.predictions[own].place));
        let best = least_by(open, |&index| -merit(self, index))?;
        self.observe(best);
        Some(self.predictions[best].place.clone())
    }

    pub fn strongest_rival(&mut self, taken: &[Place]) -> Option<Place> {
        self.take(taken, |posterior, index| posterior.threat(index).0)
    }

    pub fn most_telling(&mut self, taken: &[Place]) -> Option<Place> {
        let stakes: Vec<f64> = (0..self.predictions.len()).map(|index| self.threat(index).1).collect();
        self.take(taken, |posterior, index| {
            let shared = &posterior.covariances[index];
            let rivals = shared.iter().zip(&stakes).skip(posterior.first_rival);
            let settled = rivals.map(|(own, stake)| stake * (own - shared[0]).powi(2));
            settled.sum::<f64>() / (shared[index].max(0.0) + posterior.noise)
        })
    }
}
