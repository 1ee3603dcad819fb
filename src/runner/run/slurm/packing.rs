//! Shares jobs out among array tasks by their expected time.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rand::seq::SliceRandom;

use crate::statistics::{seeded, sorted_by};

/// Even short experiments are spread over this many tasks, if the site allows.
const FEWEST_TASKS: usize = 16;

/// Each task's jobs, as indices into `seconds`.
///
/// The jobs are shuffled, so that no solver gets a slow node, or the start of a task, to itself.
pub fn pack(seconds: &[f64], task_time: f64, most_tasks: usize) -> Vec<Vec<usize>> {
    let wanted = (seconds.iter().sum::<f64>() / task_time).ceil() as usize;
    let count = wanted.max(FEWEST_TASKS).min(most_tasks).min(seconds.len());
    let (mut jobs, mut rng): (Vec<usize>, _) = ((0..seconds.len()).collect(), seeded(1));
    jobs.shuffle(&mut rng);
    let mut tasks = vec![Vec::new(); count];
    let mut loads: BinaryHeap<Reverse<(u64, usize)>> = (0..count).map(|task| Reverse((0, task))).collect();
    for job in sorted_by(jobs, |&job| -seconds[job]) {
        if let Some(mut lightest) = loads.peek_mut() {
            tasks[lightest.0.1].push(job);
            lightest.0.0 += (1000.0 * seconds[job]).ceil() as u64;
        }
    }
    tasks.iter_mut().for_each(|task| task.shuffle(&mut rng));
    tasks
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_job_is_packed_once_and_the_tasks_are_even() {
        let seconds: Vec<f64> = (0..200).map(|job| if job % 10 == 0 { 60.0 } else { 2.0 }).collect();
        let tasks = pack(&seconds, 10.0, 4);
        let loads: Vec<f64> = tasks.iter().map(|task| task.iter().map(|&job| seconds[job]).sum()).collect();
        assert_eq!(loads, [390.0; 4]);
        assert_eq!(sorted_by(tasks.concat(), |&job| job as f64), (0..200).collect::<Vec<_>>());
        assert_eq!(pack(&seconds[..3], 600.0, 1000).len(), 3);
    }
}
