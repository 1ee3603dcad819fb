//! A Gaussian process (Rasmussen and Williams 2006) of a setting's mean score over all instances.
//!
//! An entry's mean score is that, plus terms for its instances, for how they suit its setting, for its seeds, for what is
//! peculiar to that very setting, and for noise. Each term's variance is learnt by maximising the posterior.

use super::history::{Heat, History, Place};
use super::kernel::{Kernel, Sites};
use super::scale::Scale;
use super::trend::Trend;
use crate::statistics::cholesky::{Cholesky, Triangle, dot};
use crate::statistics::{mean, standard_deviation};

/// The hyperparameters: the logarithms of the kernel's values and of the terms' variances.
pub type Beliefs = Vec<f64>;

/// Their places among the beliefs. The seeds' is 1, and the effects and the lengths follow.
const INSTANCES: usize = 0;
const PECULIARITY: usize = 2;
const NOISE: usize = 3;
const SUITABILITY: usize = 4;
const BASE: usize = 5;
const EFFECTS: usize = 6;

/// Of the logarithms, in Rprop (Riedmiller and Braun 1993).
const FIRST_STEP: f64 = 0.25;
const LONGEST_STEP: f64 = 0.8;
/// In a prior's deviations.
const FARTHEST_BELIEF: f64 = 4.0;
/// An optimistic bound's distance from the mean, in deviations.
const OPTIMISM: f64 = 2.0;
/// The share of the prior variance that is added to the diagonal, against rounding.
const JITTER: f64 = 1e-9;

/// The mean and the deviation of each belief, for scores of variance one.
fn priors(parameters: usize) -> Vec<(f64, f64)> {
    let terms = [(-3.0, 2.0), (-3.0, 2.0), (-6.0, 2.0), (-1.5, 2.5), (-3.5, 1.5), (1.0, 1.5)];
    let (effect, length) = (((2.0 / parameters as f64).ln(), 2.0), (-0.5, 0.7));
    [&terms[..], &vec![effect; parameters], &vec![length; parameters]].concat()
}

fn kernel(beliefs: &[f64]) -> Kernel {
    let values: Vec<f64> = beliefs.iter().map(|belief| belief.exp()).collect();
    let (effects, lengths) = values[EFFECTS..].split_at((values.len() - EFFECTS) / 2);
    Kernel { base: values[BASE], effects: effects.into(), lengths: lengths.into() }
}

/// The entries of all heats, as the process sees them.
struct Observations {
    places: Vec<Place>,
    sites: Sites,
    /// With mean 0 and variance 1, and then less the `trend`.
    scores: Vec<f64>,
    trend: Trend,
    /// The mean and the deviation that were taken out.
    norm: (f64, f64),
    heats: Vec<usize>,
    /// The first entry with the same setting.
    twins: Vec<usize>,
    /// By heat.
    blocks: Vec<f64>,
    /// By two heats: the chance that a block of each has the same instance, less that for any two blocks.
    overlaps: Triangle,
}

impl Observations {
    fn new(history: &History, scale: &Scale, is_ordered: &[bool]) -> Self {
        let (heats, instances) = (&history.heats, history.instances);
        let trend = Trend { home: history.home.clone().unwrap_or_default(), is_ordered: is_ordered.into() };
        let entries =
            || heats.iter().enumerate().flat_map(|(index, heat)| heat.entries.iter().map(move |own| (index, own)));
        let score = |heat: usize, results: &[f64]| {
            mean(&Vec::from_iter(
                heats[heat].instances.iter().zip(results).map(|(&own, &result)| scale.score(own, result)),
            ))
        };
        let scores: Vec<f64> = entries().map(|(heat, entry)| score(heat, &entry.results)).collect();
        let norm = (mean(&scores), Some(standard_deviation(&scores)).filter(|&own| own > 1e-9).unwrap_or(1.0));
        let overlaps = |last: usize| {
            let mut shares = vec![0.0; instances];
            heats[last].instances.iter().for_each(|&own| shares[own] += 1.0 / heats[last].instances.len() as f64);
            let overlap = |other: &Heat| {
                other.instances.iter().map(|&own| shares[own]).sum::<f64>() / other.instances.len() as f64
            };
            heats[..=last].iter().map(|other| overlap(other) - 1.0 / instances as f64).collect()
        };
        let places: Vec<Place> = entries().map(|(_, entry)| entry.place.clone()).collect();
        Self {
            sites: Sites::new(places.iter(), is_ordered),
            scores: scores
                .iter()
                .zip(&places)
                .map(|(score, place)| (score - norm.0) / norm.1 - trend.at(place))
                .collect(),
            heats: entries().map(|(heat, _)| heat).collect(),
            twins: places.iter().map(|place| places.iter().position(|own| own == place).unwrap_or(0)).collect(),
            blocks: heats.iter().map(|heat| heat.instances.len() as f64).collect(),
            overlaps: (0..heats.len()).map(overlaps).collect(),
            places,
            norm,
            trend,
        }
    }

    /// What multiplies each of the first four variances in the covariance of two entries, the later one first.
    fn shares(&self, one: usize, other: usize) -> [f64; 4] {
        let (heat, other_heat) = (self.heats[one], self.heats[other]);
        let each = |is_shared: bool| if is_shared { 1.0 / self.blocks[heat] } else { 0.0 };
        let is_twin = self.twins[one] == self.twins[other];
        [self.overlaps[heat][other_heat], each(heat == other_heat), f64::from(is_twin), each(one == other)]
    }

    /// The kernel's values between the entries, and the factor of their whole covariance.
    fn covariance(&self, beliefs: &[f64]) -> Option<(Triangle, Cholesky)> {
        let (kernel, variances) = (kernel(beliefs), Vec::from_iter(beliefs[..BASE].iter().map(|own| own.exp())));
        let rows =
            self.places.iter().enumerate().map(|(index, place)| kernel.covariances(place, &self.sites, index + 1));
        let smooth: Triangle = rows.collect();
        let whole = |one: usize, other: usize| {
            let (shares, jitter) = (self.shares(one, other), if one == other { JITTER } else { 0.0 });
            smooth[one][other] * (1.0 + variances[SUITABILITY] * shares[INSTANCES] + jitter) + dot(&shares, &variances)
        };
        let factor = Cholesky::new((0..smooth.len()).map(|i| (0..=i).map(|j| whole(i, j)).collect()).collect())?;
        Some((smooth, factor))
    }

    /// The derivatives of the log likelihood: ½ tr((α·αᵀ − K⁻¹) ∂K), with α = K⁻¹·scores.
    fn gradient(&self, beliefs: &[f64]) -> Option<Vec<f64>> {
        let ((smooth, factor), kernel) = (self.covariance(beliefs)?, kernel(beliefs));
        let (weights, suitability) = (factor.solve(self.scores.clone()), beliefs[SUITABILITY].exp());
        let (mut terms, zeros) = ([0.0; BASE], vec![0.0; kernel.effects.len()]);
        let mut of_kernel = Kernel { base: 0.0, effects: zeros.clone(), lengths: zeros };
        for (one, mut row) in factor.inverse().into_iter().enumerate() {
            for (other, cell) in row.iter_mut().enumerate() {
                let pull = (weights[one] * weights[other] - *cell) * if one == other { 0.5 } else { 1.0 };
                let shares = self.shares(one, other);
                terms.iter_mut().zip(shares).for_each(|(term, share)| *term += pull * share);
                terms[SUITABILITY] += pull * shares[INSTANCES] * smooth[one][other];
                *cell = pull * smooth[one][other] * (1.0 + suitability * shares[INSTANCES]);
            }
            kernel.add_gradient(&self.places[one], &self.sites, &row, &mut of_kernel);
        }
        let terms = terms.iter().zip(beliefs).map(|(term, belief)| term * belief.exp());
        Some(terms.chain([of_kernel.base]).chain(of_kernel.effects).chain(of_kernel.lengths).collect())
    }

    /// Climbs the posterior. It stops before beliefs that cannot be computed with.
    fn learn(&self, mut beliefs: Beliefs, steps: usize) -> Beliefs {
        let priors = priors((beliefs.len() - EFFECTS) / 2);
        let (mut moves, mut sound) = (vec![0.0_f64; beliefs.len()], beliefs.clone());
        for _ in 0..steps {
            let Some(gradient) = self.gradient(&beliefs) else { return sound };
            sound.clone_from(&beliefs);
            for (((belief, last), slope), (centre, width)) in
                beliefs.iter_mut().zip(&mut moves).zip(gradient).zip(&priors)
            {
                let direction = (slope - (*belief - centre) / (width * width)).signum();
                let length = match *last * direction {
                    0.0 => FIRST_STEP,
                    onward if onward > 0.0 => (1.3 * onward).min(LONGEST_STEP),
                    back => -0.5 * back,
                };
                *last = direction * length;
                *belief = (*belief + *last).clamp(centre - FARTHEST_BELIEF * width, centre + FARTHEST_BELIEF * width);
            }
        }
        beliefs
    }
}

pub struct Surrogate {
    pub beliefs: Beliefs,
    scale: Scale,
    seen: Observations,
    kernel: Kernel,
    factor: Cholesky,
    weights: Vec<f64>,
}

/// What is known of one setting's score.
pub struct Prediction {
    pub place: Place,
    pub mean: f64,
    /// Its covariances with the entries, whitened.
    explained: Vec<f64>,
}

impl Surrogate {
    /// Takes `steps` to improve on the `earlier` beliefs, if those are of this many parameters. `None` if nothing has run.
    pub fn fit(history: &History, is_ordered: &[bool], earlier: &[f64], steps: usize) -> Option<Self> {
        let scale = Scale::new(history);
        let seen = Some(Observations::new(history, &scale, is_ordered)).filter(|seen| !seen.places.is_empty())?;
        let usual: Beliefs = priors(is_ordered.len()).iter().map(|prior| prior.0).collect();
        let start = if earlier.len() == usual.len() { earlier.into() } else { usual.clone() };
        let (beliefs, factor) = [seen.learn(start, steps), usual]
            .into_iter()
            .find_map(|beliefs| seen.covariance(&beliefs).map(|covariance| (beliefs, covariance.1)))?;
        let weights = factor.solve(seen.scores.clone());
        Some(Self { kernel: kernel(&beliefs), beliefs, scale, seen, factor, weights })
    }

    /// The settings that have run, each once.
    pub fn tried(&self) -> impl Iterator<Item = &Place> {
        self.seen.places.iter().enumerate().filter(|(index, _)| self.seen.twins[*index] == *index).map(|own| own.1)
    }

    fn covariances(&self, place: &Place) -> Vec<f64> {
        let mut covariances = self.kernel.covariances(place, &self.seen.sites, self.weights.len());
        let twins =
            covariances.iter_mut().zip(&self.seen.places).filter(|(_, other)| other[0] == place[0] && *other == place);
        twins.for_each(|(covariance, _)| *covariance += self.beliefs[PECULIARITY].exp());
        covariances
    }

    /// Lower is better.
    pub fn mean(&self, place: &Place) -> f64 {
        dot(&self.covariances(place), &self.weights) + self.seen.trend.at(place)
    }

    /// The expected result on each instance. NaN where no run had one.
    pub fn results(&self, place: &Place) -> Vec<f64> {
        self.scale.results(self.seen.norm.0 + self.seen.norm.1 * self.mean(place)).collect()
    }

    /// The mean result that a score stands for, over the instances that have any.
    pub fn result(&self, score: f64) -> f64 {
        let known = self.scale.results(self.seen.norm.0 + self.seen.norm.1 * score).filter(|result| !result.is_nan());
        let (sum, count) = known.fold((0.0, 0.0), |(sum, count), result| (sum + result, count + 1.0));
        (sum / f64::max(count, 1.0)).clamp(-1e100, 1e100)
    }

    /// The score that a setting may well have.
    pub fn optimistic(&self, place: &Place) -> f64 {
        let prediction = self.predict(place.clone());
        prediction.mean - OPTIMISM * self.variance(&prediction).sqrt()
    }

    pub fn predict(&self, place: Place) -> Prediction {
        let covariances = self.covariances(&place);
        let mean = dot(&covariances, &self.weights) + self.seen.trend.at(&place);
        Prediction { place, mean, explained: self.factor.whiten(covariances) }
    }

    pub fn variance(&self, prediction: &Prediction) -> f64 {
        (self.kernel.variance() + self.beliefs[PECULIARITY].exp() - dot(&prediction.explained, &prediction.explained))
            .max(0.0)
    }

    /// Between `one` and each of `others`, whose `sites` these are.
    pub fn covariances_with(&self, one: &Prediction, others: &[&Prediction], sites: &Sites) -> Vec<f64> {
        let priors = self.kernel.covariances(&one.place, sites, others.len());
        let peculiar =
            |other: &Prediction| if other.place == one.place { self.beliefs[PECULIARITY].exp() } else { 0.0 };
        let left =
            |(prior, other): (&f64, &&Prediction)| prior + peculiar(other) - dot(&one.explained, &other.explained);
        priors.iter().zip(others).map(left).collect()
    }

    /// The variance of an entry around its setting's mean score, among rivals on this many blocks.
    pub fn noise(&self, blocks: usize) -> f64 {
        (self.beliefs[NOISE].exp() + self.beliefs[SUITABILITY].exp()) / blocks as f64
    }
}

#[cfg(test)]
mod tests {
    use super::super::history::Entry;
    use super::*;

    /// Two heats of four settings, on two instances, with one setting in both.
    fn history() -> History {
        let entry = |x: f64, instance: usize| Entry {
            place: vec![x, 1.0 - x * x],
            results: vec![(9.0 * x).sin() + 3.0 * instance as f64],
        };
        let heat = |(instance, xs): (usize, [f64; 4])| Heat {
            instances: vec![instance],
            entries: xs.map(|x| entry(x, instance)).into(),
        };
        let heats = [[0.0, 0.1, 0.2, 0.3], [0.05, 0.15, 0.3, 0.35]].into_iter().enumerate().map(heat).collect();
        History { heats, instances: 2, is_logarithmic: false, home: None }
    }

    #[test]
    fn the_gradient_has_the_likelihoods_derivatives() {
        let seen = Observations::new(&history(), &Scale::new(&history()), &[true, true]);
        let likelihood = |beliefs: &[f64]| {
            let (factor, count) = (seen.covariance(beliefs).unwrap().1, seen.scores.len());
            let whitened = factor.whiten(seen.scores.clone());
            // The inverse of a triangular factor has the inverses of its diagonal.
            let diagonal = |at: usize| factor.whiten((0..count).map(|own| f64::from(own == at)).collect())[at];
            -0.5 * dot(&whitened, &whitened) + (0..count).map(|at| diagonal(at).ln()).sum::<f64>()
        };
        let beliefs = Vec::from_iter(priors(2).iter().map(|prior| prior.0));
        for (at, slope) in seen.gradient(&beliefs).unwrap().into_iter().enumerate() {
            let moved = |step: f64| {
                let mut beliefs = beliefs.clone();
                beliefs[at] += step;
                likelihood(&beliefs)
            };
            let numeric = (moved(1e-5) - moved(-1e-5)) / 2e-5;
            assert!((slope - numeric).abs() < 1e-5, "belief {at}: {slope} against {numeric}");
        }
    }

    #[test]
    fn it_is_surer_of_a_setting_that_has_run() {
        let model = Surrogate::fit(&history(), &[true, true], &[], 0).unwrap();
        let [near, far] =
            [vec![0.3, 1.0 - 0.3 * 0.3], vec![1.0, 0.0]].map(|place| model.variance(&model.predict(place)));
        assert!(0.0 < near && 3.0 * near < far && model.tried().count() == 7, "{near} {far}");
    }
}
