//! The order in which local jobs run, so that a machine that slows down or warms up favours no solver.

use itertools::Itertools;
use rand::RngExt;
use rand::seq::SliceRandom;

use super::Job;
use crate::statistics::{seeded, sorted_by};

/// The instances come in a seeded order. On each, every solver's jobs are shuffled and spread evenly over the whole.
pub fn mixed(jobs: Vec<Job>) -> Vec<Job> {
    let mut rng = seeded(1);
    let mut instances = sorted_by(jobs.into_iter().into_group_map_by(|job| job.instance), |own| own.0 as f64);
    instances.shuffle(&mut rng);
    let mut all = Vec::new();
    for (_, jobs) in instances {
        let solvers = jobs.into_iter().into_group_map_by(|job| (job.solver, job.stage));
        let mut placed = Vec::new();
        for (_, mut jobs) in solvers.into_iter().sorted_by_key(|own| own.0) {
            jobs.shuffle(&mut rng);
            let count = jobs.len() as f64;
            placed.extend(
                jobs.into_iter().zip(0..).map(|(job, turn)| ((f64::from(turn) + rng.random::<f64>()) / count, job)),
            );
        }
        all.extend(sorted_by(placed, |own| own.0).into_iter().map(|own| own.1));
    }
    all
}
