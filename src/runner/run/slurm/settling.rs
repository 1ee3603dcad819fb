//! A record that another machine wrote may stay invisible here until NFS's cache expires.

use std::time::{Duration, Instant};

use super::queue::Queue;
use crate::run::process::{is_on_shared_file_system, sleep};
use crate::store::{JobKey, Store};

/// A little more than the longest that a client keeps a folder's attributes, by default.
const CACHE_TIME: Duration = Duration::from_secs(70);
/// For a task that is requeued to show again, and for any other file system.
const MOMENT: Duration = Duration::from_secs(3);

/// Whether the jobs that are in no queue and have shown no record `since` then may still show one.
pub fn may_still_show(store: &Store, queue: &Queue, missing: &[JobKey], since: Instant) -> bool {
    store.look_again(missing);
    // A task that ended well has written every record.
    let is_written = |key: &JobKey| queue.completed.contains(key) && !queue.broken_off.contains(key);
    !missing.is_empty()
        && since.elapsed()
            < if missing.iter().any(is_written) || is_on_shared_file_system(store.root()) { CACHE_TIME } else { MOMENT }
}

/// Waits for a file that the submitting machine wrote.
pub fn await_file(path: &std::path::Path) {
    let since = Instant::now();
    while !path.exists() && since.elapsed() < CACHE_TIME && sleep(1.0) {
        let _ = path.parent().map(std::fs::read_dir);
    }
}
