//! When two values are the same. Expressions, tables, tests, claims, charts and tuning all ask here.

use crate::statistics::sorted_by;

/// The share of a value that adding its parts in another order may change.
const NOISE: f64 = 1e-9;
/// The share of a value that its binary form and a few operations may change.
const ROUNDING: f64 = 64.0 * f64::EPSILON;
/// Zero has no size to take a share of.
const NOISE_AT_ZERO: f64 = 1e-12;
/// Below this, a whole number is exact.
const LARGEST_EXACT: f64 = 1e15;
/// Seconds by which two measurements of one short run may differ.
pub const TIME_RESOLUTION: f64 = 0.01;

fn is_exact(value: f64) -> bool {
    value.is_infinite() || (value.fract() == 0.0 && value.abs() < LARGEST_EXACT)
}

/// Whether the two differ only by rounding. Whole numbers have none.
pub fn ties(a: f64, b: f64) -> bool {
    ties_at(0.0, a, b)
}

/// For values that carry the rounding of something of size `scale`, as a gap in percent carries that of 100.
pub fn ties_at(scale: f64, a: f64, b: f64) -> bool {
    if a.is_infinite() || b.is_infinite() || (is_exact(a) && is_exact(b)) {
        a == b
    } else if a.min(b) <= 0.0 && 0.0 <= a.max(b) {
        (a - b).abs() <= NOISE_AT_ZERO
    } else {
        (a - b).abs() <= NOISE * (scale + a.abs().max(b.abs()))
    }
}

/// `a - b`, or zero if they tie.
pub fn difference(a: f64, b: f64) -> f64 {
    if ties(a, b) { 0.0 } else { a - b }
}

/// `a - b` for each pair. Sizes that differ only by the rounding of their `a` and `b` are made equal, to share a rank.
pub fn differences(scale: f64, pairs: &[[f64; 2]]) -> Vec<f64> {
    let mut all = Vec::from_iter(pairs.iter().map(|&[a, b]| if ties_at(scale, a, b) { 0.0 } else { a - b }));
    let rounding = |value: f64| if is_exact(value) { 0.0 } else { ROUNDING * (scale + value.abs()) };
    let (mut size, mut slack) = (f64::NAN, 0.0);
    for at in sorted_by((0..all.len()).filter(|&at| all[at] != 0.0), |&at| all[at].abs()) {
        let own = rounding(pairs[at][0]) + rounding(pairs[at][1]);
        if all[at].abs() - size <= slack + own {
            all[at] = size.copysign(all[at]);
        } else {
            (size, slack) = (all[at].abs(), own);
        }
    }
    all
}

/// Makes the values that tie equal, so that all later steps agree on them.
pub fn merge_ties(scale: f64, values: &mut [Option<f64>]) {
    let mut least = f64::NAN;
    for value in sorted_by(values.iter_mut().flatten(), |value| **value) {
        if !ties_at(scale, least, *value) {
            least = *value;
        }
        *value = least;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rounding_ties_and_real_differences_do_not_at_any_size() {
        for size in [1e-15, 1e-6, 1.37, -1e9 - 0.5, 1e20] {
            assert!(ties(size, size * (1.0 + 3e-12)) && !ties(size, size * 1.000001), "{size}");
        }
        assert!(ties(0.0, 0.1 + 0.2 - 0.3) && !ties(0.0, 1e-10) && !ties(1e12, 1e12 + 1.0));
        assert!(ties(f64::INFINITY, f64::INFINITY) && !ties(f64::INFINITY, 1e300));
        assert!(ties_at(100.0, 0.001, 0.001 + 3e-10) && !ties(0.001, 0.001 + 3e-10));
        let mut values = [Some(2.5 + 1e-12), None, Some(-1.0), Some(2.5), Some(0.0)];
        merge_ties(0.0, &mut values);
        assert_eq!(values, [Some(2.5), None, Some(-1.0), Some(2.5), Some(0.0)]);
    }
}
