//! Signal-to-noise ratios, main effects and their analysis of variance.

use statrs::distribution::{ContinuousCDF, FisherSnedecor};

use super::{mean, standard_deviation};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Goal {
    Smaller,
    Larger,
    Nominal,
}

impl Goal {
    /// In decibels; higher is better for every goal. The responses must be positive. NaN if there are too few.
    pub fn signal_to_noise(self, responses: &[f64]) -> f64 {
        let mean_of = |change: fn(f64) -> f64| mean(&responses.iter().map(|&y| change(y)).collect::<Vec<_>>());
        // Equal replicates would have an infinite ratio: it is capped at 120 dB.
        let variation = || (standard_deviation(responses) / mean(responses)).clamp(1e-6, f64::MAX);
        0.0 - match self {
            Self::Smaller => 10.0 * mean_of(|y| y * y).log10(),
            Self::Larger => 10.0 * mean_of(|y| 1.0 / (y * y)).log10(),
            Self::Nominal => 20.0 * variation().log10(),
        }
    }
}

/// One factor's part in the responses.
#[derive(Debug, Clone)]
pub struct Effect {
    pub level_means: Vec<f64>,
    pub sum_of_squares: f64,
    pub freedom: usize,
    /// The F ratio and its p-value, unless the design leaves nothing to estimate the error from.
    pub test: Option<(f64, f64)>,
}

impl Effect {
    pub fn delta(&self) -> f64 {
        self.level_means.iter().copied().fold(f64::MIN, f64::max)
            - self.level_means.iter().copied().fold(f64::MAX, f64::min)
    }
}

#[derive(Debug, Clone)]
pub struct Anova {
    pub grand_mean: f64,
    pub effects: Vec<Effect>,
    pub total_squares: f64,
    pub error_squares: f64,
    pub error_freedom: usize,
}

impl Anova {
    /// `rows` gives each factor's level for each response. Dummy levels keep the factors orthogonal.
    pub fn new(rows: &[Vec<usize>], responses: &[f64]) -> Self {
        let grand_mean = mean(responses);
        let effect = |factor: usize| {
            let levels = rows.iter().map(|row| row[factor] + 1).max().unwrap_or(1);
            let at = |level: usize| {
                rows.iter().zip(responses).filter(|(row, _)| row[factor] == level).map(|(_, &y)| y).collect::<Vec<_>>()
            };
            let level_means: Vec<f64> = (0..levels).map(|level| mean(&at(level))).collect();
            let sum_of_squares = rows.iter().map(|row| (level_means[row[factor]] - grand_mean).powi(2)).sum();
            Effect { level_means, sum_of_squares, freedom: levels - 1, test: None }
        };
        let mut effects: Vec<Effect> = (0..rows.first().map_or(0, Vec::len)).map(effect).collect();
        let total_squares: f64 = responses.iter().map(|y| (y - grand_mean).powi(2)).sum();
        let error_freedom =
            responses.len().saturating_sub(1 + effects.iter().map(|effect| effect.freedom).sum::<usize>());
        let unexplained = total_squares - effects.iter().map(|effect| effect.sum_of_squares).sum::<f64>();
        let error_squares = if error_freedom > 0 && unexplained > 1e-12 * total_squares { unexplained } else { 0.0 };
        for effect in effects.iter_mut().filter(|_| error_squares > 0.0) {
            let ratio = (effect.sum_of_squares / effect.freedom as f64) / (error_squares / error_freedom as f64);
            let distribution =
                FisherSnedecor::new(effect.freedom as f64, error_freedom as f64).ok().filter(|_| ratio.is_finite());
            effect.test = distribution.map(|distribution| (ratio, distribution.sf(ratio)));
        }
        Self { grand_mean, effects, total_squares, error_squares, error_freedom }
    }

    /// The additive model's response at these levels.
    pub fn predict(&self, levels: &[usize]) -> f64 {
        let gains = self.effects.iter().zip(levels).map(|(effect, &level)| effect.level_means[level] - self.grand_mean);
        self.grand_mean + gains.sum::<f64>()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_goal_has_its_textbook_ratio() {
        // The first run of Quinlan (1985).
        assert!((Goal::Smaller.signal_to_noise(&[0.49, 0.54, 0.46, 0.45]) - 6.26).abs() < 0.006);
        assert!((Goal::Larger.signal_to_noise(&[10.0, 10.0]) - 20.0).abs() < 1e-12);
        assert!((Goal::Nominal.signal_to_noise(&[9.0, 10.0, 11.0]) - 20.0).abs() < 1e-12);
        assert_eq!(Goal::Nominal.signal_to_noise(&[5.0, 5.0]), 120.0);
        assert!(Goal::Nominal.signal_to_noise(&[5.0]).is_nan());
    }

    #[test]
    fn the_squares_split_as_by_hand() {
        let anova = Anova::new(&[vec![0, 0], vec![0, 1], vec![1, 0], vec![1, 1]], &[1.0, 3.0, 5.0, 11.0]);
        assert_eq!(anova.effects.iter().map(|effect| effect.sum_of_squares).collect::<Vec<_>>(), [36.0, 16.0]);
        assert_eq!((anova.error_squares, anova.error_freedom, anova.predict(&[1, 1])), (4.0, 1, 10.0));
        let (ratio, p) = anova.effects[0].test.unwrap();
        assert!(ratio == 9.0 && (p - 0.2048).abs() < 1e-4);
    }
}
