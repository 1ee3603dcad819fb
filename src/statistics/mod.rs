//! The statistics behind tuning and comparing.

pub mod arrays;
pub mod cholesky;
mod friedman;
mod order;
mod random;
mod summary;
pub mod taguchi;
mod ties;
mod wilcoxon;

pub use friedman::Friedman;
pub use order::{arrange, least_by, sorted_by};
pub use random::{Rng, seeded};
pub use summary::{
    bootstrap_interval, fisher, holm, mean, quantile, rank_correlation, ranks, shifted_geometric_mean,
    standard_deviation, student_interval, tally,
};
pub use ties::{TIME_RESOLUTION, difference, differences, merge_ties, ties, ties_at};
pub use wilcoxon::SignedRank;

/// The significance level, where no other is asked for.
pub const ALPHA: f64 = 0.05;
