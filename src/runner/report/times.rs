//! Solvers' times side by side, with every unsolved run charged its limit.

use std::collections::{BTreeMap, BTreeSet};

use itertools::{Itertools, chain};

use super::runs::Runs;
use crate::expression::{Datum, Expression};
use crate::statistics::{difference, mean, sorted_by};

pub struct Entrant {
    pub name: String,
    /// Its rows on each instance.
    pub runs: BTreeMap<usize, Vec<usize>>,
}

pub struct Times<'a> {
    runs: &'a Runs<'a>,
    rows: &'a [usize],
    pub entrants: Vec<Entrant>,
    /// What an unsolved run counts as if it had no limit: the longest of all runs and limits.
    longest: f64,
}

impl<'a> Times<'a> {
    /// `keys` tell the solvers apart.
    pub fn new(runs: &'a Runs<'a>, rows: &'a [usize], keys: &[Expression]) -> Self {
        let entrant = |(name, rows): (String, Vec<usize>)| Entrant {
            name,
            runs: runs.by_instance(&rows).map(|rows| (runs[rows[0]].job.instance, rows.to_vec())).collect(),
        };
        let longest = runs.of(rows).map(|run| run.time_limit().unwrap_or(run.time())).fold(0.0, f64::max);
        Self { runs, rows, entrants: runs.named_groups(rows, keys).into_iter().map(entrant).collect(), longest }
    }

    /// Each run's seconds if it is solved, and else its limit times `penalty`.
    pub fn charged(&self, rows: &[usize], penalty: f64) -> Vec<f64> {
        let factor = |row| if self.runs.is_solved(row) { 1.0 } else { penalty };
        rows.iter().map(|&row| self.runs.charged_seconds(row).unwrap_or(self.longest) * factor(row)).collect()
    }

    pub fn mean_time(&self, rows: &[usize]) -> f64 {
        mean(&self.charged(rows, 1.0))
    }

    pub fn solved_share(&self, rows: &[usize]) -> f64 {
        rows.iter().filter(|&&row| self.runs.is_solved(row)).count() as f64 / rows.len() as f64
    }

    /// Whether the first runs solve their instance more often than the second, or as often and in less time.
    pub fn is_faster(&self, first: &[usize], second: &[usize]) -> bool {
        let (own, other) = (self.solved_share(first), self.solved_share(second));
        own > other || (own == other && own > 0.0 && difference(self.mean_time(first), self.mean_time(second)) < 0.0)
    }

    /// On each instance, the runs of the fastest solver.
    pub fn virtual_best(&self) -> Entrant {
        let best = |instance: usize| {
            let rivals = self.entrants.iter().filter_map(|entrant| entrant.runs.get(&instance));
            let charged = sorted_by(rivals, |rows| self.mean_time(rows)).into_iter();
            Some((instance, charged.reduce(|best, next| if self.is_faster(next, best) { next } else { best })?.clone()))
        };
        let runs = self.runs.instances(self.rows).into_iter().filter_map(best).collect();
        Entrant { name: "virtual best".into(), runs }
    }

    /// The instances on which every run of every solver is solved.
    pub fn solved_by_all(&self) -> Vec<usize> {
        let has_solved =
            |entrant: &Entrant, instance| entrant.runs.get(instance).is_some_and(|rows| self.solved_share(rows) == 1.0);
        let instances = self.runs.instances(self.rows);
        instances
            .iter()
            .filter(|instance| self.entrants.iter().all(|entrant| has_solved(entrant, *instance)))
            .copied()
            .collect()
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
        let limits = Vec::from_iter(unsolved.map(|&row| self.runs[row].time_limit()));
        let named: BTreeSet<String> = limits.iter().flatten().map(|&limit| Datum::from(limit).readable()).collect();
        let at_limit = named.first().map(|limit| match named.len() {
            1 => format!("the time limit of {limit} s"),
            _ => "their own time limits, which differ".into(),
        });
        let longest =
            format!("{} s, the longest time here, where they had no limit", Datum::from(self.longest).readable());
        let charge = chain(at_limit, limits.contains(&None).then_some(longest)).join(", or at ");
        (!limits.is_empty())
            .then(|| format!("Unsolved runs ({} of {}) count at {charge}.", limits.len(), self.rows.len()))
    }
}
