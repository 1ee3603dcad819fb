//! Groups of neighbours, from distances alone.

use super::{least_by, sorted_by};

/// Each has at most `size` of the `count` items. Groups that follow each other are mostly near each other too.
pub fn groups(count: usize, distance: &dyn Fn(usize, usize) -> f64, size: usize) -> Vec<Vec<usize>> {
    let mut groups = Vec::new();
    split(distance, (0..count).collect(), size, &mut groups);
    groups
}

/// Halves `items` along their widest extent until the parts have at most `size`.
fn split(distance: &dyn Fn(usize, usize) -> f64, items: Vec<usize>, size: usize, groups: &mut Vec<Vec<usize>>) {
    if items.len() <= size {
        return groups.push(items);
    }
    let farthest = |from: usize| least_by(items.iter().copied(), |&item| -distance(from, item)).unwrap_or(from);
    let (one_end, parts) = (farthest(items[0]), items.len().div_ceil(size));
    let other_end = farthest(one_end);
    let mut first = sorted_by(items.iter().copied(), |&item| distance(one_end, item) - distance(other_end, item));
    let second = first.split_off(items.len() * (parts / 2) / parts);
    [first, second].into_iter().for_each(|part| split(distance, part, size, groups));
}
