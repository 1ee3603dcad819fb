//! Wilcoxon's signed-rank test, exact even with ties.

use statrs::distribution::{ContinuousCDF, Normal};

use super::{ALPHA, ranks};

const LARGEST_EXACT: usize = 300;

#[derive(Debug, Clone, Copy)]
pub struct SignedRank {
    /// The rank sum of the positive differences.
    pub statistic: f64,
    /// Two-sided.
    pub p: f64,
    /// The matched-pairs rank-biserial correlation, from −1 (all negative) to 1.
    pub effect: f64,
    /// What `p` would be if all the differences had one sign.
    pub least_p: f64,
}

impl SignedRank {
    pub fn test(differences: &[f64]) -> Result<Self, String> {
        Self::test_at(ALPHA, differences)
    }

    /// Zeros are left out, as Wilcoxon did. The error says that no signs of the rest could reach `alpha`.
    pub fn test_at(alpha: f64, differences: &[f64]) -> Result<Self, String> {
        let signed: Vec<f64> = differences.iter().copied().filter(|&difference| difference != 0.0).collect();
        let least_p = |count: usize| 2.0 * 0.5_f64.powf(count as f64);
        let needed = (1..64).find(|&count| least_p(count) < alpha).unwrap_or(64);
        if signed.len() < needed {
            let (pairs, tied) = (differences.len(), differences.len() - signed.len());
            return Err(match tied {
                0 => format!("too little data: {pairs} paired instances, and the test needs {needed}"),
                _ => format!(
                    "too little data: {tied} of {pairs} paired instances tie, and the test needs {needed} that do not"
                ),
            });
        }
        let ranks = ranks(&signed.iter().map(|difference| difference.abs()).collect::<Vec<_>>());
        let positive = ranks.iter().zip(&signed).filter(|(_, difference)| **difference > 0.0);
        let statistic = positive.fold(0.0, |sum, (rank, _)| sum + rank);
        let total: f64 = ranks.iter().sum();
        let smaller = statistic.min(total - statistic);
        let tail =
            if ranks.len() <= LARGEST_EXACT { exact_tail(&ranks, smaller) } else { normal_tail(&ranks, smaller) };
        let effect = 2.0 * statistic / total - 1.0;
        Ok(Self { statistic, p: (2.0 * tail).min(1.0), effect, least_p: least_p(signed.len()) })
    }
}

/// The chance that random signs give a rank sum of at most `sum`. Doubled ranks are whole.
fn exact_tail(ranks: &[f64], sum: f64) -> f64 {
    let mut chances = vec![0.0; (2.0 * sum) as usize + 1];
    chances[0] = 1.0;
    for rank in ranks.iter().map(|rank| (2.0 * rank) as usize) {
        for total in (0..chances.len()).rev() {
            chances[total] = 0.5 * (chances[total] + total.checked_sub(rank).map_or(0.0, |rest| chances[rest]));
        }
    }
    chances.iter().sum()
}

/// With the continuity correction.
fn normal_tail(ranks: &[f64], sum: f64) -> f64 {
    let spread = (ranks.iter().map(|rank| rank * rank).sum::<f64>() / 4.0).sqrt();
    Normal::standard().cdf((sum + 0.5 - ranks.iter().sum::<f64>() / 2.0) / spread)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The example of Bortz, Lienert and Boehnke, which has ties and zeros.
    #[test]
    fn the_worked_example_gives_its_published_p_values() {
        let x = [9, 14, 8, 11, 14, 10, 8, 14, 12, 14, 13, 9, 15, 12, 9];
        let y = [13, 15, 9, 12, 16, 10, 8, 13, 12, 16, 9, 10, 16, 12, 9];
        let differences: Vec<f64> = x.iter().zip(y).map(|(x, y)| f64::from(x - y)).collect();
        let test = SignedRank::test(&differences).unwrap();
        assert_eq!(test.statistic, 13.0);
        assert!((test.p - 0.1367).abs() < 5e-5);
        let sizes: Vec<f64> = differences.iter().map(|d| d.abs()).filter(|&d| d > 0.0).collect();
        assert!((2.0 * normal_tail(&ranks(&sizes), 13.0) - 0.1436).abs() < 5e-5);
    }

    #[test]
    fn differences_too_few_to_reach_the_level_give_no_p_value() {
        assert!(SignedRank::test(&[1.0; 5]).unwrap_err().contains("too little data"));
        assert_eq!(SignedRank::test(&[1.0; 6]).unwrap().p, 2.0 / 64.0);
        assert!(SignedRank::test(&[1.0, 2.0, 3.0, 0.0, 0.0, 0.0, 0.0, 0.0]).unwrap_err().contains("5 of 8"));
        assert!(SignedRank::test_at(0.01, &[1.0; 7]).unwrap_err().contains("needs 8"));
        assert_eq!(SignedRank::test_at(0.1, &[1.0; 5]).unwrap().p, 2.0 / 32.0);
    }
}
