//! Solvers' times side by side, with every unsolved run charged its limit.

use std::collections::{BTreeMap, BTreeSet};

use super::runs::{Runs, group_name};
use crate::expression::{Datum, Expression};
use crate::statistics::{difference, mean, sorted_by};

pub const VIRTUAL_BEST: &str = "virtual best";

pub struct Entrant {
    pub name: String,
    /// Its rows on each instance.
    pub runs: BTreeMap<usize, Vec<usize>>,
}

pub struct Field<'a> {
    runs: &'a Runs<'a>,
    rows: &'a [usize],
    pub entrants: Vec<Entrant>,
    /// What an unsolved run counts as if it had no limit: the longest of all runs and limits.
    longest: f64,
}

impl Entrant {
    pub fn rows(&self) -> impl Iterator<Item = usize> {
        self.runs.values().flatten().copied()
    }
}

impl<'a> Field<'a> {
    /// `keys` tell the solvers apart.
    pub fn new(runs: &'a Runs<'a>, rows: &'a [usize], keys: &[Expression]) -> Self {
        let entrant = |(values, rows): (Vec<Datum>, Vec<usize>)| Entrant {
            name: group_name(keys, &values),
            runs: runs.by_instance(&rows).map(|rows| (runs[rows[0]].job.instance, rows.to_vec())).collect(),
        };
        let time = |&row: &usize| runs[row].job.setting.limits.time.unwrap_or(runs[row].seconds());
        let longest = rows.iter().map(time).fold(0.0, f64::max);
        Self { runs, rows, entrants: runs.group(rows, keys).into_iter().map(entrant).collect(), longest }
    }

    /// The run's seconds if it is solved, and else its limit times `penalty`.
    pub fn time(&self, row: usize, penalty: f64) -> f64 {
        self.runs.charged_seconds(row).unwrap_or(self.longest) * if self.runs.is_solved(row) { 1.0 } else { penalty }
    }

    pub fn mean_time(&self, rows: &[usize], penalty: f64) -> f64 {
        mean(&Vec::from_iter(rows.iter().map(|&row| self.time(row, penalty))))
    }

    pub fn solved_share(&self, rows: &[usize]) -> f64 {
        rows.iter().filter(|&&row| self.runs.is_solved(row)).count() as f64 / rows.len() as f64
    }

    /// Whether the first runs solve their instance more often than the second, or as often and in less time.
    pub fn is_faster(&self, first: &[usize], second: &[usize]) -> bool {
        let ([own, other], [time, other_time]) = (
            [first, second].map(|rows| self.solved_share(rows)),
            [first, second].map(|rows| self.mean_time(rows, 1.0)),
        );
        own > other || (own == other && own > 0.0 && difference(time, other_time) < 0.0)
    }

    /// On each instance, the runs of the fastest solver.
    pub fn virtual_best(&self) -> Entrant {
        let best = |instance: usize| {
            let rivals = self.entrants.iter().filter_map(|entrant| entrant.runs.get(&instance));
            let charged = sorted_by(rivals, |rows| self.mean_time(rows, 1.0)).into_iter();
            Some((instance, charged.reduce(|best, next| if self.is_faster(next, best) { next } else { best })?.clone()))
        };
        let instances = self.runs.instances(self.rows.iter().copied());
        Entrant { name: VIRTUAL_BEST.into(), runs: instances.into_iter().filter_map(best).collect() }
    }

    pub fn has_seeds(&self) -> bool {
        self.entrants.iter().any(|entrant| entrant.runs.values().any(|rows| rows.len() > 1))
    }

    pub fn is_uneven(&self) -> bool {
        self.entrants.iter().any(|entrant| !entrant.runs.keys().eq(self.entrants[0].runs.keys()))
    }

    /// What was done with the unsolved runs; nothing if there are none.
    pub fn unsolved_note(&self) -> Option<String> {
        let unsolved = self.rows.iter().filter(|&&row| !self.runs.is_solved(row));
        let limits: Vec<Option<f64>> = unsolved.map(|&row| self.runs[row].job.setting.limits.time).collect();
        let named: BTreeSet<String> = limits.iter().flatten().map(|&limit| Datum::from(limit).readable()).collect();
        let at_limit = match Vec::from_iter(named).as_slice() {
            [] => None,
            [only] => Some(format!("the time limit of {only} s")),
            _ => Some("their own time limits, which differ".into()),
        };
        let longest = Datum::from(self.longest).readable();
        let unlimited =
            limits.contains(&None).then(|| format!("{longest} s, the longest time here, where they had no limit"));
        let charge = Vec::from_iter(at_limit.into_iter().chain(unlimited)).join(", or at ");
        (!limits.is_empty())
            .then(|| format!("Unsolved runs ({} of {}) count at {charge}.", limits.len(), self.rows.len()))
    }
}
