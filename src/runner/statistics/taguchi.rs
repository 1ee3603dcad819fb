//! Taguchi's signal-to-noise ratios.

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
}
