//! What an evaluation touched and what it left out, and the sentences that say so.

use std::collections::{BTreeMap, BTreeSet};

#[derive(Default)]
pub struct Audit {
    /// The value may differ on a repeat, because it depends on the clock.
    pub is_timed: bool,
    /// The builds whose runs it read, as bits.
    pub builds: u64,
    /// The selected runs that carry a caution.
    pub doubted: BTreeSet<usize>,
    /// Runs that an aggregate left out because they found nothing.
    pub skipped: BTreeSet<usize>,
    /// The other runs that it left out, by the value that they lack.
    pub lacking: BTreeMap<String, BTreeSet<usize>>,
    /// Runs that met no condition on their result, because they found nothing.
    pub unselected: BTreeSet<usize>,
    /// What had several values where one was needed.
    pub several: BTreeSet<String>,
    /// What had a number for each run, of which the mean was taken.
    pub averaged: BTreeSet<String>,
    /// It compared times that are too close to have an order.
    pub has_close_times: bool,
}

/// As in "1 run" and "2 runs".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The first few.
pub fn examples(names: &[String]) -> String {
    const MOST: usize = 3;
    names[..names.len().min(MOST)].join(", ") + if names.len() > MOST { ", …" } else { "" }
}

/// Nothing if `count` is zero.
pub fn left_out(count: usize, noun: &str, reason: &str) -> Option<String> {
    (count > 0).then(|| format!("Left out: {} {reason}.", counted(count, noun)))
}

impl Audit {
    pub fn absorb(&mut self, other: Audit) {
        self.is_timed |= other.is_timed;
        self.builds |= other.builds;
        self.doubted.extend(other.doubted);
        self.skipped.extend(other.skipped);
        other.lacking.into_iter().for_each(|(value, rows)| self.lacking.entry(value).or_default().extend(rows));
        self.unselected.extend(other.unselected);
        self.several.extend(other.several);
        self.averaged.extend(other.averaged);
        self.has_close_times |= other.has_close_times;
    }

    /// All but `skipped`, which each kind of output counts in its own way.
    pub fn sentences(&self) -> Vec<String> {
        let mut by_runs: BTreeMap<&BTreeSet<usize>, Vec<&str>> = BTreeMap::new();
        self.lacking.iter().for_each(|(value, rows)| by_runs.entry(rows).or_default().push(value));
        let lacking = by_runs
            .iter()
            .filter_map(|(rows, values)| left_out(rows.len(), "run", &format!("with no {}", values.join(" or "))));
        lacking
            .chain(left_out(self.unselected.len(), "run", "that found nothing for a condition to test"))
            .chain(self.several.iter().map(|value| format!("No answer where {value} has several values.")))
            .chain(self.averaged.iter().map(|value| format!("Where runs differ in {value}, their mean is taken.")))
            .collect()
    }
}
