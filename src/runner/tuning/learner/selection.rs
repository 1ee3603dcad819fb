//! Which candidates to run next.
//!
//! A candidate is a rival to a leader, the favourite or a setting on the front, as far as it may yet prove better: by its
//! expected improvement (Jones, Schonlau and Welch 1998) on the difference between the two. Under noise, the run that says
//! most about that difference often lies elsewhere. So some picks are the strongest rival, and the others whatever removes
//! most doubt about all rivals, as in the transductive designs of Fiez et al. (2019).

use statrs::distribution::{Continuous, ContinuousCDF, Normal};

use super::distinct;
use super::history::Place;
use super::kernel::Sites;
use super::surrogate::{Prediction, Surrogate};
use crate::statistics::{least_by, sorted_by};

/// The strongest rivals, and as many other candidates, are weighed against each other.
const RIVALS: usize = 80;

/// How a candidate stands to the leader that it would have to beat.
pub struct Challenge {
    pub leader: usize,
    pub behind: f64,
    /// By response: how much a unit of its score counts in `behind`.
    pub weights: Vec<f64>,
}

/// The joint distribution of the settings' scores on one response.
struct Joint {
    covariances: Vec<Vec<f64>>,
    noise: f64,
}

/// What is known of the leaders, the settings under way and the rivals, in that order.
pub struct Posterior {
    joints: Vec<Joint>,
    first_rival: usize,
    rivals: Vec<(Place, Challenge)>,
}

impl Challenge {
    /// The expected improvement, and its growth with the variance. `doubt` is the variance of the difference in a response.
    fn threat(&self, doubt: impl Fn(usize) -> f64) -> (f64, f64) {
        let variance: f64 = self.weights.iter().enumerate().map(|(axis, weight)| weight * weight * doubt(axis)).sum();
        let (deviation, normal) = (variance.max(1e-18).sqrt(), Normal::standard());
        let lead = -self.behind.max(0.0) / deviation;
        (deviation * (lead * normal.cdf(lead) + normal.pdf(lead)), normal.pdf(lead) / deviation)
    }
}

impl Joint {
    /// What a run will leave of the covariances does not depend on its result.
    fn observe(&mut self, index: usize) {
        let shared = self.covariances[index].clone();
        let total = shared[index].max(0.0) + self.noise;
        for (row, own) in self.covariances.iter_mut().zip(&shared) {
            row.iter_mut().zip(&shared).for_each(|(covariance, other)| *covariance -= own * other / total);
        }
    }
}

impl Posterior {
    /// `under_way` will be known before any pick is, and each pick will run on this many `blocks`.
    /// `challenge` is given a candidate's mean score by each of the `models`.
    pub fn new(
        models: &[Surrogate],
        is_ordered: &[bool],
        [leaders, under_way, candidates]: [&[Place]; 3],
        blocks: usize,
        challenge: &dyn Fn(&[f64]) -> Challenge,
    ) -> Self {
        let predict = |place: &Place| Vec::from_iter(models.iter().map(|model| model.predict(place.clone())));
        let mut predictions: Vec<Vec<Prediction>> = leaders.iter().chain(under_way).map(predict).collect();
        let rate = |place: &Place| {
            let (own, sites) = (predict(place), Sites::new([place].into_iter(), is_ordered));
            let challenge = challenge(&Vec::from_iter(own.iter().map(|prediction| prediction.mean)));
            let (threat, _) = challenge.threat(|axis| {
                let (model, own, leader) = (&models[axis], &own[axis], &predictions[challenge.leader][axis]);
                model.variance(own) + model.variance(leader) - 2.0 * model.covariances_with(leader, &[own], &sites)[0]
            });
            (own, challenge, threat)
        };
        let mut ranked = sorted_by(distinct(Vec::from_iter(candidates)).into_iter().map(rate), |own| -own.2);
        let rest = ranked.split_off(RIVALS.min(ranked.len()));
        let (stride, first_rival, mut rivals) = (rest.len().div_ceil(RIVALS).max(1), predictions.len(), Vec::new());
        for (own, challenge, _) in ranked.into_iter().chain(rest.into_iter().step_by(stride)) {
            rivals.push((own[0].place.clone(), challenge));
            predictions.push(own);
        }

        let sites = Sites::new(predictions.iter().map(|own| &own[0].place), is_ordered);
        let joint = |(axis, model): (usize, &Surrogate)| {
            let all = Vec::from_iter(predictions.iter().map(|own| &own[axis]));
            let covariances = all.iter().map(|own| model.covariances_with(own, &all, &sites)).collect();
            let mut joint = Joint { covariances, noise: model.noise(blocks) };
            (leaders.len()..first_rival).for_each(|index| joint.observe(index));
            joint
        };
        Self { joints: models.iter().enumerate().map(joint).collect(), first_rival, rivals }
    }

    fn threat(&self, rival: usize) -> (f64, f64) {
        let (own, challenge) = (self.first_rival + rival, &self.rivals[rival].1);
        challenge.threat(|axis| {
            let (covariances, leader) = (&self.joints[axis].covariances, challenge.leader);
            covariances[own][own] + covariances[leader][leader] - 2.0 * covariances[leader][own]
        })
    }

    fn take(&mut self, taken: &[Place], merit: impl Fn(&Self, usize) -> f64) -> Option<Place> {
        let open = (0..self.rivals.len()).filter(|&own| !taken.contains(&self.rivals[own].0));
        let best = least_by(open, |&rival| -merit(self, rival))?;
        self.joints.iter_mut().for_each(|joint| joint.observe(self.first_rival + best));
        Some(self.rivals[best].0.clone())
    }

    pub fn strongest_rival(&mut self, taken: &[Place]) -> Option<Place> {
        self.take(taken, |posterior, rival| posterior.threat(rival).0)
    }

    pub fn most_telling(&mut self, taken: &[Place]) -> Option<Place> {
        let stakes: Vec<f64> = (0..self.rivals.len()).map(|rival| self.threat(rival).1).collect();
        self.take(taken, |Self { joints, first_rival, rivals }, pick| {
            let settled = |(axis, joint): (usize, &Joint)| {
                let shared = &joint.covariances[first_rival + pick];
                let each =
                    shared[*first_rival..].iter().zip(rivals).zip(&stakes).map(|((own, (_, challenge)), stake)| {
                        stake * (challenge.weights[axis] * (own - shared[challenge.leader])).powi(2)
                    });
                each.sum::<f64>() / (shared[first_rival + pick].max(0.0) + joint.noise)
            };
            joints.iter().enumerate().map(settled).sum()
        })
    }
}
