//! The integer cut of Laporte and Louveaux (1993), which adds what a linear cut misses at one design, and nothing elsewhere.
//!
//! With S the binaries that are one in the design:
//!
//! ```text
//! θ ≥ the linear cut + shortfall·(1 − Σ_{i∈S} (1 − x_i) − Σ_{i∉S} x_i)
//! Σ_{i∈S} (1 − x_i) + Σ_{i∉S} x_i ≥ 1      if the design's cost is infinite
//! ```

use hublab_methods::benders::{Cut, LEAST_SHORTFALL};
use hublab_methods::linear::Row;

/// For the design that the `binaries` have at `point`. `None` if `θ ≥ constant + terms` meets its true `cost` there.
pub fn integer_cut(
    (theta, constant, terms): (usize, f64, &[(usize, f64)]),
    binaries: impl Iterator<Item = usize>,
    point: &[f64],
    cost: f64,
) -> Option<Cut> {
    let signs = Vec::from_iter(binaries.map(|variable| (variable, if point[variable] > 0.5 { 1.0 } else { -1.0 })));
    let all_but_one = signs.iter().filter(|sign| sign.1 > 0.0).count() as f64 - 1.0;
    if cost.is_infinite() {
        return Some(Cut::Feasibility(Row::at_most(signs, all_but_one)));
    }
    let linear = constant + terms.iter().map(|&(variable, slope)| slope * point[variable]).sum::<f64>();
    let shortfall = Some(cost - linear).filter(|&shortfall| shortfall > LEAST_SHORTFALL * linear.abs())?;
    let terms = terms.iter().copied().chain(signs.into_iter().map(|(variable, sign)| (variable, sign * shortfall)));
    Some(Cut::Optimality { theta, constant: constant - shortfall * all_but_one, terms: terms.collect() })
}
