//! Resident memory, which unlike an address-space limit is fair to runtimes that reserve much and use little.

use std::time::Instant;

use super::family::Family;
use super::linux::census::Process;

/// The least seconds between counts of all a job's processes, which read all of `/proc`: under a limit, and without.
const CENSUS_INTERVALS: [f64; 2] = [0.1, 0.5];
/// Counts are spaced out to take no more than this share of a core.
const CENSUS_SHARE: f64 = 0.01;

pub struct Gauge {
    leader: i32,
    pub family: Family,
    limit: Option<f64>,
    pub peak: f64,
    next_census: f64,
}

impl Gauge {
    pub fn new(leader: i32, family: Family, limit: Option<f64>) -> Self {
        Self { leader, family, limit, peak: 0.0, next_census: CENSUS_INTERVALS[0] }
    }

    pub fn is_over_limit(&mut self, seconds: f64) -> bool {
        if self.limit.is_some() {
            self.peak = self.peak.max(Process::read(self.leader).map_or(0.0, |leader| leader.resident_mib));
        }
        if seconds >= self.next_census {
            let started = Instant::now();
            self.peak = self.peak.max(self.family.mebibytes(self.peak));
            let interval = CENSUS_INTERVALS[usize::from(self.limit.is_none())];
            self.next_census =
                seconds + interval.max(started.elapsed().as_secs_f64() / CENSUS_SHARE).min(10.0 * interval);
        }
        self.limit.is_some_and(|limit| self.peak > limit)
    }
}
