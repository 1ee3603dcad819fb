//! Choosing, sorting and weighing by a key.

use std::cmp::Ordering;

/// The item with the least key; the first of equals.
#[inline]
pub fn least_by<T>(items: impl IntoIterator<Item = T>, mut key: impl FnMut(&T) -> f64) -> Option<T> {
    let keyed = items.into_iter().map(|item| (key(&item), item));
    keyed.reduce(|least, next| if next.0 < least.0 { next } else { least }).map(|(_, item)| item)
}

/// The items in rising order of their keys; equals keep their order.
pub fn sorted_by<T>(items: impl IntoIterator<Item = T>, mut key: impl FnMut(&T) -> f64) -> Vec<T> {
    let mut keyed: Vec<(f64, T)> = items.into_iter().map(|item| (key(&item), item)).collect();
    sort_keyed(&mut keyed);
    keyed.into_iter().map(|(_, item)| item).collect()
}

/// The standard sort is long, and is compiled anew for each closure. Here that is once for each type of item.
#[inline(never)]
fn sort_keyed<T>(keyed: &mut [(f64, T)]) {
    keyed.sort_by(|a, b| a.0.total_cmp(&b.0));
}

/// As `sort_by_key`, for where speed matters less than build time: all its callers share one compiled sort.
pub fn arrange<T, K: Ord>(items: &mut Vec<T>, key: impl FnMut(&T) -> K) {
    let keys: Vec<K> = items.iter().map(key).collect();
    let order = rising_order(keys.len(), &|a, b| keys[a].cmp(&keys[b]));
    let mut unplaced: Vec<Option<T>> = items.drain(..).map(Some).collect();
    items.extend(order.into_iter().filter_map(|place| unplaced[place].take()));
}

#[inline(never)]
fn rising_order(count: usize, compare: &dyn Fn(usize, usize) -> Ordering) -> Vec<usize> {
    let mut order: Vec<usize> = (0..count).collect();
    order.sort_by(|&a, &b| compare(a, b));
    order
}

/// A size to divide by or to weigh with, which has no floor that depends on its unit.
#[inline]
pub fn positive_or_one(size: f64) -> f64 {
    if size > 0.0 { size } else { 1.0 }
}
