//! Friedman's test with the correction for ties, and Conover's comparisons after it.

use statrs::distribution::{ChiSquared, ContinuousCDF, StudentsT};

use super::ranks;
use crate::statistics::sorted_by;

/// The χ² approximation is too rough with fewer.
const FEWEST_BLOCKS: usize = 5;

#[derive(Debug, Clone)]
pub struct Friedman {
    /// By treatment; 1 is the lowest value.
    pub mean_ranks: Vec<f64>,
    pub statistic: f64,
    pub p: f64,
    /// Kendall's W, from 0 (the blocks disagree) to 1.
    pub concordance: f64,
    blocks: f64,
    /// The ranks' sum of squares about their mean.
    spread: f64,
    /// For each block, the number of different ways to deal out its ranks.
    orders: Vec<f64>,
}

impl Friedman {
    /// Each block has a value for each treatment. The error says that there is too little data.
    pub fn test(blocks: &[Vec<f64>]) -> Result<Self, String> {
        let treatments = blocks.first().map_or(0, Vec::len);
        if blocks.len() < FEWEST_BLOCKS || treatments < 2 {
            return Err(format!(
                "too little data: {} instances, and the test needs {FEWEST_BLOCKS} with two solvers or more",
                blocks.len()
            ));
        }
        let (count, size) = (blocks.len() as f64, treatments as f64);
        let (centre, mut sums, mut spread) = ((size + 1.0) / 2.0, vec![0.0; treatments], 0.0);
        for (treatment, rank) in blocks.iter().flat_map(|block| ranks(block).into_iter().enumerate()) {
            sums[treatment] += rank;
            spread += (rank - centre).powi(2);
        }
        let between: f64 = sums.iter().map(|sum| (sum - count * centre).powi(2)).sum();
        let statistic = if spread > 0.0 { (size - 1.0) * between / spread } else { 0.0 };
        Ok(Self {
            mean_ranks: sums.iter().map(|sum| sum / count).collect(),
            p: ChiSquared::new(size - 1.0).map_or(1.0, |distribution| distribution.sf(statistic)),
            concordance: statistic / (count * (size - 1.0)),
            statistic,
            blocks: count,
            spread,
            orders: blocks.iter().map(|block| orders(block)).collect(),
        })
    }

    /// The error says that so many blocks tie that `alpha` is out of reach, even if the others all agree.
    pub fn check_power(&self, alpha: f64) -> Result<(), String> {
        // One block sets the order, and each of the others follows it by chance.
        let chance: f64 = sorted_by(&self.orders, |count| -**count)[1..].iter().map(|&count| 1.0 / count).product();
        let telling = self.orders.iter().filter(|&&count| count > 1.0).count();
        if chance < alpha {
            return Ok(());
        }
        Err(format!("too little data: only {telling} of {} instances tell the solvers apart", self.blocks))
    }

    /// The difference in mean rank that is significant at `alpha`, as F-race uses it (Birattari et al. 2002).
    pub fn critical_difference(&self, alpha: f64) -> f64 {
        let freedom = (self.blocks - 1.0) * (self.mean_ranks.len() as f64 - 1.0);
        let quantile = StudentsT::new(0.0, 1.0, freedom).map_or(f64::INFINITY, |t| t.inverse_cdf(1.0 - alpha / 2.0));
        quantile * (2.0 * self.blocks * self.spread * (1.0 - self.concordance).max(0.0) / freedom).sqrt() / self.blocks
    }
}

/// The multinomial coefficient of the block's ties.
fn orders(block: &[f64]) -> f64 {
    let ranks = sorted_by(ranks(block), |&rank| rank);
    let places_in_ties = ranks.chunk_by(|a, b| a == b).flat_map(|tied| 1..=tied.len());
    places_in_ties.zip(1..).map(|(in_tie, place)| f64::from(place) / in_tie as f64).product()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The example of the NAG library's manual, whose 8.583 leaves out the correction for its one tie.
    #[test]
    fn the_worked_example_gives_the_tie_corrected_statistic() {
        let rows = "132 231 132 123 312 231 321 132 312 312 231 231 321 231 221 321 321 231";
        let blocks: Vec<Vec<f64>> = rows.split(' ').map(|row| row.bytes().map(f64::from).collect()).collect();
        let test = Friedman::test(&blocks).unwrap();
        assert!((test.statistic - 8.704225352).abs() < 1e-8 && (test.p - 0.012879573).abs() < 1e-8);
        assert!((test.statistic * test.spread / 36.0 - 8.583).abs() < 5e-4);
        assert!(Friedman::test(&blocks[..4]).unwrap_err().contains("too little data"));
    }

    #[test]
    fn blocks_that_tie_add_no_power() {
        let has_power = |block: &[f64], telling: usize| {
            let blocks = [vec![block.to_vec(); telling], vec![vec![1.0; block.len()]; 8]].concat();
            Friedman::test(&blocks).unwrap().check_power(0.05).is_ok()
        };
        assert!(!has_power(&[1.0, 2.0], 5) && has_power(&[1.0, 2.0], 6));
        assert!(!has_power(&[1.0, 2.0, 3.0], 2) && has_power(&[1.0, 2.0, 3.0], 3));
        assert!(!has_power(&[1.0, 2.0, 2.0], 3) && has_power(&[1.0, 2.0, 2.0], 4));
    }
}
