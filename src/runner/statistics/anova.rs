//! The analysis of variance of an orthogonal design, with pooling and Lenth's (1989) method where no error is left.

use itertools::Itertools;
use statrs::distribution::{ContinuousCDF, FisherSnedecor, StudentsT};

use super::{ALPHA, mean, quantile, sorted_by};

/// A sum of squares below this share of the total is rounding noise.
const NOISE: f64 = 1e-12;

/// The main effect of one factor, or the interaction of two.
#[derive(Debug, Clone)]
pub struct Effect {
    pub factors: Vec<usize>,
    /// Each factor's number of levels.
    sizes: Vec<usize>,
    /// The mean response at each combination of levels; the last factor changes fastest.
    pub means: Vec<f64>,
    /// What it adds to the grand mean there, and to the variance of a fitted value, as a share of the error's.
    deviations: Vec<f64>,
    leverages: Vec<f64>,
    pub sum_of_squares: f64,
    pub freedom: usize,
    pub is_pooled: bool,
}

impl Effect {
    /// `within` are the main effects that an interaction's means contain.
    fn new(factors: Vec<usize>, within: &[&Self], rows: &[Vec<usize>], responses: &[f64]) -> Self {
        let size = |&factor: &usize| rows.iter().map(|row| row[factor] + 1).max().unwrap_or(1);
        let sizes = factors.iter().map(size).collect_vec();
        let (cells, freedom) = (sizes.iter().product(), sizes.iter().map(|size| size - 1).product());
        let (means, deviations, leverages) = Default::default();
        let mut own =
            Self { factors, sizes, means, deviations, leverages, sum_of_squares: 0.0, freedom, is_pooled: false };
        for cell in 0..cells {
            let members = rows.iter().positions(|row| own.cell(row) == cell).collect_vec();
            let (count, average) = (members.len() as f64, mean(&members.iter().map(|&at| responses[at]).collect_vec()));
            let parts = within.iter().zip(members.first().into_iter().cycle());
            let parts = parts.map(|(part, &at)| (part, part.cell(&rows[at])));
            let deviation =
                average - mean(responses) - parts.clone().map(|(part, at)| part.deviations[at]).sum::<f64>();
            own.means.push(average);
            own.deviations.push(deviation);
            own.leverages
                .push(1.0 / count - 1.0 / rows.len() as f64 - parts.map(|(part, at)| part.leverages[at]).sum::<f64>());
            own.sum_of_squares += count * deviation.powi(2);
        }
        own
    }

    /// `levels` has every factor's.
    fn cell(&self, levels: &[usize]) -> usize {
        self.factors.iter().zip(&self.sizes).fold(0, |cell, (&factor, size)| cell * size + levels[factor])
    }

    pub fn delta(&self) -> f64 {
        quantile(&self.means, 1.0) - quantile(&self.means, 0.0)
    }

    pub fn mean_square(&self) -> f64 {
        self.sum_of_squares / self.freedom as f64
    }

    /// With two levels: the mean response at the second, less that at the first.
    pub fn contrast(&self) -> f64 {
        if self.sum_of_squares > 0.0 { 2.0 * self.deviations[self.deviations.len() - 1] } else { 0.0 }
    }
}

/// Where the estimate of the error comes from.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ErrorSource {
    /// The array's free columns, and the effects that were named for pooling.
    Residual,
    /// The smallest effects of a saturated array.
    Smallest,
    Lenth,
}

#[derive(Debug, Clone)]
pub struct Anova {
    rows: usize,
    pub grand_mean: f64,
    /// Each factor's, and then the interactions.
    pub effects: Vec<Effect>,
    pub total_squares: f64,
    /// The effects take every degree of freedom.
    pub is_saturated: bool,
    pub error_source: ErrorSource,
    /// What is left by the effects that are not pooled.
    pub error_squares: f64,
    pub error_freedom: f64,
    pub error_mean_square: f64,
}

/// The response that the effects predict, with 95% intervals that are NaN if there is no error term.
#[derive(Debug, Clone, Copy)]
pub struct Prediction {
    pub value: f64,
    /// Of the true response.
    pub confidence: [f64; 2],
    /// Of one more row at these levels.
    pub prediction: [f64; 2],
}

/// Lenth's measures of the contrasts of a two-level array.
pub struct Lenth {
    pub pseudo_standard_error: f64,
    pub freedom: f64,
    /// A contrast beyond this is significant by itself.
    pub margin: f64,
    /// A contrast beyond this is significant although all were tested.
    pub simultaneous_margin: f64,
}

fn student_quantile(freedom: f64, share: f64) -> f64 {
    StudentsT::new(0.0, 1.0, freedom).map_or(f64::NAN, |own| own.inverse_cdf(share))
}

impl Lenth {
    fn new(effects: &[Effect]) -> Self {
        let sizes = effects.iter().map(|effect| effect.contrast().abs()).collect_vec();
        let first_guess = 1.5 * quantile(&sizes, 0.5);
        let inactive = sizes.iter().copied().filter(|&size| size < 2.5 * first_guess).collect_vec();
        let pseudo_standard_error = if inactive.is_empty() { 0.0 } else { 1.5 * quantile(&inactive, 0.5) };
        let (count, freedom) = (sizes.len() as f64, sizes.len() as f64 / 3.0);
        let margin = |cover: f64| student_quantile(freedom, (1.0 + cover) / 2.0) * pseudo_standard_error;
        let (margin, simultaneous_margin) = (margin(1.0 - ALPHA), margin((1.0 - ALPHA).powf(1.0 / count)));
        Self { pseudo_standard_error, freedom, margin, simultaneous_margin }
    }

    /// The two-sided p-value; NaN if the error is zero.
    pub fn p(&self, contrast: f64) -> f64 {
        f_test((contrast / self.pseudo_standard_error).powi(2), [1.0, self.freedom]).unwrap_or(f64::NAN)
    }
}

fn f_test(ratio: f64, [above, below]: [f64; 2]) -> Option<f64> {
    FisherSnedecor::new(above, below).ok().filter(|_| ratio.is_finite()).map(|own| own.sf(ratio))
}

/// The smallest mean squares that fit in half of the degrees of freedom, and at least one.
fn smallest(effects: &[Effect]) -> Vec<usize> {
    let (half, mut taken) = (effects.iter().map(|effect| effect.freedom).sum::<usize>() / 2, 0);
    let rising = sorted_by(0..effects.len(), |&at| effects[at].mean_square());
    let fitting = rising.iter().take_while(|&&at| {
        taken += effects[at].freedom;
        taken <= half
    });
    rising[..fitting.count().max(1)].to_vec()
}

impl Anova {
    /// `rows` gives each factor's level for each response. The effects must be orthogonal, as they stay with dummy
    /// levels. `pool` lists effects by position; without it a saturated array gets its error by rule.
    pub fn new(rows: &[Vec<usize>], interactions: &[[usize; 2]], pool: Option<&[usize]>, responses: &[f64]) -> Self {
        let factors = 0..rows.first().map_or(0, Vec::len);
        let mut effects = factors.map(|factor| Effect::new(vec![factor], &[], rows, responses)).collect_vec();
        for &[a, b] in interactions {
            effects.push(Effect::new(vec![a, b], &[&effects[a], &effects[b]], rows, responses));
        }
        let grand_mean = mean(responses);
        let total_squares: f64 = responses.iter().map(|y| (y - grand_mean).powi(2)).sum();
        let denoised = |squares: f64| if squares > NOISE * total_squares { squares } else { 0.0 };
        effects.iter_mut().for_each(|effect| effect.sum_of_squares = denoised(effect.sum_of_squares));

        let is_saturated = 1 + effects.iter().map(|effect| effect.freedom).sum::<usize>() == rows.len();
        let is_two_level = effects.iter().all(|effect| effect.freedom == 1);
        let (error_source, pooled) = match pool {
            None | Some([]) if is_saturated && is_two_level => (ErrorSource::Lenth, Vec::new()),
            None if is_saturated => (ErrorSource::Smallest, smallest(&effects)),
            named => (ErrorSource::Residual, named.unwrap_or_default().to_vec()),
        };
        pooled.into_iter().for_each(|at| effects[at].is_pooled = true);
        let kept = || effects.iter().filter(|effect| !effect.is_pooled);
        let left = rows.len().saturating_sub(1 + kept().map(|effect| effect.freedom).sum::<usize>()) as f64;
        let unexplained = total_squares - kept().map(|effect| effect.sum_of_squares).sum::<f64>();
        let error_squares = if left > 0.0 { denoised(unexplained) } else { 0.0 };
        let (error_freedom, error_mean_square) = if error_source == ErrorSource::Lenth {
            // A contrast's variance is 4σ²/n, so F is the square of Lenth's t.
            let lenth = Lenth::new(&effects);
            (lenth.freedom, lenth.pseudo_standard_error.powi(2) * rows.len() as f64 / 4.0)
        } else {
            (left, error_squares / left)
        };
        Self {
            rows: rows.len(),
            grand_mean,
            effects,
            total_squares,
            is_saturated,
            error_source,
            error_squares,
            error_freedom,
            error_mean_square,
        }
    }

    pub fn total_freedom(&self) -> usize {
        self.rows - 1
    }

    pub fn has_error(&self) -> bool {
        self.error_mean_square > 0.0
    }

    /// The F ratio and its p-value.
    pub fn test(&self, effect: &Effect) -> Option<(f64, f64)> {
        let ratio = effect.mean_square() / self.error_mean_square;
        f_test(ratio, [effect.freedom as f64, self.error_freedom]).filter(|_| !effect.is_pooled).map(|p| (ratio, p))
    }

    /// Of a saturated two-level array, whatever was pooled.
    pub fn lenth(&self) -> Option<Lenth> {
        (self.effects.len() == self.total_freedom()).then(|| Lenth::new(&self.effects))
    }

    /// By the effects that are not pooled.
    pub fn predict(&self, levels: &[usize]) -> Prediction {
        let (mut value, mut leverage) = (self.grand_mean, 1.0 / self.rows as f64);
        for effect in self.effects.iter().filter(|effect| !effect.is_pooled) {
            value += effect.deviations[effect.cell(levels)];
            leverage += effect.leverages[effect.cell(levels)];
        }
        let factor = if self.has_error() { student_quantile(self.error_freedom, 1.0 - ALPHA / 2.0) } else { f64::NAN };
        let interval =
            |share: f64| [-factor, factor].map(|side| value + side * (share * self.error_mean_square).sqrt());
        Prediction { value, confidence: interval(leverage), prediction: interval(1.0 + leverage) }
    }

    /// The levels with the highest response by all effects, pooled or not. Factors that interact are chosen together.
    pub fn highest(&self) -> Vec<usize> {
        let count = self.effects.iter().filter(|effect| effect.factors.len() == 1).count();
        let mut groups = (0..count).collect_vec();
        for pair in &self.effects[count..] {
            let [kept, merged] = [0, 1].map(|side| groups[pair.factors[side]]);
            groups.iter_mut().filter(|group| **group == merged).for_each(|group| *group = kept);
        }
        let mut best = vec![0; count];
        for group in groups.iter().unique() {
            let members = groups.iter().positions(|own| own == group).collect_vec();
            let effects = self.effects.iter().filter(|effect| groups[effect.factors[0]] == *group).collect_vec();
            let (mut levels, mut top) = (best.clone(), f64::NEG_INFINITY);
            for combination in members.iter().map(|&factor| 0..self.effects[factor].sizes[0]).multi_cartesian_product()
            {
                members.iter().zip(combination).for_each(|(&factor, level)| levels[factor] = level);
                let part = |own: &&Effect| {
                    (if own.factors.len() == 1 { &own.means } else { &own.deviations })[own.cell(&levels)]
                };
                let height: f64 = effects.iter().map(part).sum();
                if height > top {
                    top = height;
                    best.clone_from(&levels);
                }
            }
        }
        best
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn square() -> Vec<Vec<usize>> {
        vec![vec![0, 0], vec![0, 1], vec![1, 0], vec![1, 1]]
    }

    #[test]
    fn the_squares_split_as_by_hand() {
        let anova = Anova::new(&square(), &[], None, &[1.0, 3.0, 5.0, 11.0]);
        assert_eq!(anova.effects.iter().map(|effect| effect.sum_of_squares).collect_vec(), [36.0, 16.0]);
        assert_eq!((anova.error_squares, anova.error_freedom, anova.predict(&[1, 1]).value), (4.0, 1.0, 10.0));
        let (ratio, p) = anova.test(&anova.effects[0]).unwrap();
        assert!(ratio == 9.0 && (p - 0.2048).abs() < 1e-4);
    }

    #[test]
    fn an_interaction_overrules_the_main_effects() {
        let responses = [9.0, 0.0, 6.0, 8.0];
        assert_eq!(Anova::new(&square(), &[], None, &responses).highest(), [1, 0]);
        assert_eq!(Anova::new(&square(), &[[0, 1]], None, &responses).highest(), [0, 0]);
    }

    #[test]
    fn equal_responses_give_no_test_and_no_interval() {
        let anova = Anova::new(&square(), &[[0, 1]], None, &[0.1; 4]);
        assert!(anova.test(&anova.effects[0]).is_none() && anova.predict(&[0, 0]).prediction[0].is_nan());
    }
}
