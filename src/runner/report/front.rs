//! How a front's finalists did in their confirmation. Its figures are read from all runs, as any table's are.

use hublab_core::input::Table;
use itertools::Itertools;

use super::runs::Runs;
use super::wording::counted;
use crate::run::Stage;
use crate::statistics::{mean, student_interval};
use crate::tuning::{Front, unbeaten};

pub struct Entrant<'a> {
    /// Its number among the finalists, or "defaults".
    pub name: String,
    pub values: &'a Table,
    pub runs: usize,
    pub lost: usize,
    /// By response, over the runs that were not lost.
    pub means: Vec<f64>,
    pub intervals: Vec<[f64; 2]>,
    pub is_on_front: bool,
}

pub struct Standings<'a> {
    front: &'a Front,
    pub finalists: Vec<Entrant<'a>>,
    /// `None` if there was no confirmation. The finalists' means are then the tuning's own.
    pub defaults: Option<Entrant<'a>>,
    /// Where the means come from, in words.
    pub ground: &'static str,
}

impl<'a> Standings<'a> {
    pub fn new(front: &'a Front, runs: &Runs<'_>) -> Self {
        let own = (0..runs.len()).filter(|&row| runs[row].job.solver == front.solver);
        let rows = own.into_group_map_by(|&row| (runs[row].job.stage, runs[row].job.point));
        let measured = |name: String, values: &'a Table, place: (Stage, usize)| {
            let rows = rows.get(&place).map_or(&[][..], Vec::as_slice);
            let read = |&row: &usize| {
                let values = front.responses.iter().map(|own| own.of_row(runs, row).value());
                Some((runs[row].job.instance, values.collect::<Option<_>>()?))
            };
            let counted = rows.iter().filter_map(read).collect_vec();
            let (means, intervals) = (0..front.responses.len()).map(|axis| summary(&counted, axis)).unzip();
            Entrant {
                name,
                values,
                runs: rows.len(),
                lost: rows.len() - counted.len(),
                means,
                intervals,
                is_on_front: false,
            }
        };
        let defaults = front.baseline.as_ref().map(|own| measured("defaults".into(), &own.values, (Stage::Default, 0)));
        let finalists = front.finalists.iter().enumerate().map(|(point, (values, expected))| {
            let own = measured((point + 1).to_string(), values, (Stage::Tuned, point));
            if defaults.is_some() { own } else { Entrant { means: expected.clone(), ..own } }
        });
        let solver = &runs.experiment.solvers[front.solver];
        let ground = match defaults {
            Some(_) if solver.held_out.is_empty() => "on fresh seeds",
            Some(_) => "on instances that tuning never saw",
            None if solver.settings.has("tune") => "by the model's estimates",
            None => "in the design's own runs",
        };
        let mut standings = Self { front, finalists: finalists.collect(), defaults, ground };
        let verdicts = unbeaten(&standings.entrants().map(|own| (own.lost, standings.losses(own))).collect_vec());
        let entrants = standings.finalists.iter_mut().chain(&mut standings.defaults);
        entrants.zip(verdicts).for_each(|(own, is_on_front)| own.is_on_front = is_on_front);
        // Defaults that are a finalist too are on the front once.
        if let Some(defaults) = &standings.defaults {
            standings.finalists.retain(|own| own.values != defaults.values);
        }
        standings
    }

    pub fn entrants(&self) -> impl Iterator<Item = &Entrant<'a>> {
        self.finalists.iter().chain(&self.defaults)
    }

    fn losses(&self, entrant: &Entrant<'_>) -> Vec<f64> {
        entrant.means.iter().zip(&self.front.responses).map(|(mean, response)| response.sign() * mean).collect()
    }

    /// From the best in the first response to the worst.
    pub fn on_front(&self) -> Vec<&Entrant<'a>> {
        self.entrants()
            .filter(|own| own.is_on_front)
            .sorted_by(|a, b| self.losses(a)[0].total_cmp(&self.losses(b)[0]))
            .collect()
    }

    /// The responses, in words.
    pub fn subject(&self) -> String {
        let names = self.front.responses.iter().map(|own| own.name.as_str()).collect_vec();
        names.split_last().map(|(last, rest)| format!("{} and {last}", rest.join(", "))).unwrap_or_default()
    }

    pub fn describe(&self) -> String {
        let verdict = self.defaults.as_ref().map(|defaults| {
            let beats = |own: &&Entrant<'_>| {
                unbeaten(&[own, defaults].map(|own| (own.lost, self.losses(own)))) == [true, false]
            };
            let baseline = self.front.baseline.as_ref().map_or("", |own| &own.name);
            match self.on_front().into_iter().filter(beats).count() {
                0 => format!(" None of them beats {baseline}."),
                count => format!(" Of these, {count} beat{} {baseline}.", if count == 1 { "s" } else { "" }),
            }
        });
        let size = counted(self.on_front().len(), "setting");
        format!("the front of {} has {size}, {}.{}", self.subject(), self.ground, verdict.unwrap_or_default())
    }
}

/// The mean of a response over `runs`, which have their instances, and its interval.
///
/// All settings ran on the same instances, so the interval is over the seeds' means, if each instance has as many.
fn summary(runs: &[(usize, Vec<f64>)], axis: usize) -> (f64, [f64; 2]) {
    let by_instance = runs.chunk_by(|a, b| a.0 == b.0).collect_vec();
    let values = match by_instance.iter().map(|own| own.len()).all_equal_value() {
        Ok(seeds) if seeds > 1 => {
            (0..seeds).map(|seed| mean(&by_instance.iter().map(|own| own[seed].1[axis]).collect_vec())).collect()
        }
        _ => runs.iter().map(|run| run.1[axis]).collect_vec(),
    };
    (mean(&values), student_interval(&values))
}
