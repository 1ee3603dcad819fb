//! What the evaluations behind an output left out, and the sentences that say so.

use std::collections::{BTreeMap, BTreeSet};

use itertools::{Itertools, chain};

use super::Runs;
use crate::report::wording::{counted, left_out};

#[derive(Default)]
pub struct Audit {
    /// The value may differ on a repeat, because it depends on the clock.
    pub is_timed: bool,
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

impl Audit {
    /// All but `skipped`, which each kind of output counts in its own way.
    pub fn sentences(&self) -> Vec<String> {
        let mut by_runs: BTreeMap<&BTreeSet<usize>, Vec<&str>> = BTreeMap::new();
        self.lacking.iter().for_each(|(value, rows)| by_runs.entry(rows).or_default().push(value));
        let lack = |values: &[&str]| format!("with no {}", values.join(" or "));
        Vec::from_iter(chain!(
            by_runs.iter().filter_map(|(rows, values)| left_out(rows.len(), "run", &lack(values))),
            left_out(self.unselected.len(), "run", "that found nothing for a condition to test"),
            self.several.iter().map(|value| format!("No answer where {value} has several values.")),
            self.averaged.iter().map(|value| format!("Where runs differ in {value}, their mean is taken.")),
        ))
    }
}

impl Runs<'_> {
    /// The output's own audit learns only whether the work was timed, unless the rest is passed on.
    pub fn audited<T>(&self, work: impl FnOnce() -> T) -> (T, Audit) {
        let outer = self.audit.take();
        let result = work();
        let audit = self.audit.replace(outer);
        self.audit.borrow_mut().is_timed |= audit.is_timed;
        (result, audit)
    }

    pub fn pass_on(&self, inner: Audit) {
        let audit = &mut *self.audit.borrow_mut();
        audit.skipped.extend(inner.skipped);
        inner.lacking.into_iter().for_each(|(value, rows)| audit.lacking.entry(value).or_default().extend(rows));
        audit.unselected.extend(inner.unselected);
        audit.several.extend(inner.several);
        audit.averaged.extend(inner.averaged);
        audit.has_close_times |= inner.has_close_times;
    }

    /// What the output that selected these rows has to say of what it left out, or let in.
    pub fn omissions(&self, rows: &[usize]) -> Vec<String> {
        let unfinished = left_out(self.unfinished(), "job", "not yet finished, so this is partial");
        chain!(self.audit.borrow().sentences(), unfinished, self.mixed_builds(rows), self.flagged(rows)).collect()
    }

    pub fn mixed_builds(&self, rows: &[usize]) -> Option<String> {
        let builds = BTreeSet::from_iter(self.of(rows).map(|run| &*run.record.build).dedup());
        (builds.len() > 1)
            .then(|| format!("This mixes runs of {} builds: {}.", builds.len(), builds.iter().join(" and ")))
    }

    fn flagged(&self, rows: &[usize]) -> Option<String> {
        let kinds = Vec::from_iter(self.of(rows).filter_map(|run| run.record.caution.as_deref()).map(flag_kind));
        let (count, kinds) = (kinds.len(), BTreeSet::from_iter(kinds).iter().join(", "));
        (count > 0).then(|| format!("This includes {} flagged in runs.csv ({kinds}).", counted(count, "run")))
    }
}

/// The store and `runs.csv` keep a flag as `KIND: EXPLANATION`.
pub fn flag_kind(flag: &str) -> &str {
    flag.split_once(':').map_or(flag, |parts| parts.0)
}
