//! The statistics behind tuning and comparing.

mod friedman;
mod summary;
pub mod taguchi;
mod wilcoxon;

pub use friedman::Friedman;
pub use summary::{bootstrap_interval, holm, mean, quantile, rank_correlation, ranks, standard_deviation, tally};
pub use wilcoxon::SignedRank;
