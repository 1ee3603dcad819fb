//! The statistics behind tuning and comparing.

pub mod anova;
pub mod arrays;
pub mod cholesky;
mod friedman;
mod linear_graph;
mod summary;
pub mod taguchi;
mod ties;
mod wilcoxon;

pub use friedman::Friedman;
pub use hublab_core::{Rng, arrange, least_by, seeded, sorted_by};
pub use summary::{
    bootstrap_interval, fisher, holm, mean, quantile, rank_correlation, ranks, shifted_geometric_mean,
    standard_deviation, student_interval, tally,
};
pub use ties::{TIME_RESOLUTION, difference, differences, merge_ties, ties, ties_at};
pub use wilcoxon::SignedRank;

/// The significance level, where no other is asked for.
pub const ALPHA: f64 = 0.05;
