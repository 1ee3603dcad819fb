//! Gives each job physical cores of its own, so that no other job shares their caches and arithmetic units.

use std::os::unix::net::UnixDatagram;
use std::sync::{LazyLock, Mutex, PoisonError};

use super::linux::affinity;

/// Empty where the system does not say.
static PHYSICAL: LazyLock<Vec<Vec<usize>>> = LazyLock::new(affinity::physical_cores);

pub fn physical_cores() -> usize {
    let logical = std::thread::available_parallelism().map_or(1, usize::from);
    if PHYSICAL.is_empty() { logical } else { logical.min(PHYSICAL.len()) }
}

/// The cores that this runner has claimed and is not using.
#[derive(Default)]
pub struct Cores {
    idle: Mutex<Vec<Claim>>,
}

/// A core's place in `PHYSICAL`, and a name that keeps every other hublab from pinning a job to it.
struct Claim(usize, #[expect(dead_code, reason = "it only has to stay open")] UnixDatagram);

pub struct Lease<'a> {
    owner: &'a Cores,
    claims: Vec<Claim>,
}

impl Cores {
    /// `None` unless that many are free.
    pub fn lease(&self, count: usize) -> Option<Lease<'_>> {
        let mut idle = self.idle.lock().unwrap_or_else(PoisonError::into_inner);
        if idle.len() < count {
            // The system has put this thread where there is room.
            let here = PHYSICAL.iter().position(|core| core.contains(&affinity::current())).unwrap_or(0);
            let places = (here..PHYSICAL.len()).chain(0..here);
            let claims = places.filter_map(|place| Some(Claim(place, affinity::claim(PHYSICAL[place][0])?)));
            let lacking = count - idle.len();
            idle.extend(claims.take(lacking));
        }
        let kept = idle.len().checked_sub(count)?;
        Some(Lease { owner: self, claims: idle.split_off(kept) })
    }
}

impl Lease<'_> {
    /// Does `start` on these cores, which a child inherits. Also returns whether the system allowed it.
    pub fn pinned<T>(&self, start: impl FnOnce() -> T) -> (T, bool) {
        let is_pinned = affinity::confine(self.claims.iter().flat_map(|claim| &PHYSICAL[claim.0]));
        let started = start();
        affinity::confine(PHYSICAL.iter().flatten());
        (started, is_pinned)
    }
}

impl Drop for Lease<'_> {
    fn drop(&mut self) {
        self.owner.idle.lock().unwrap_or_else(PoisonError::into_inner).append(&mut self.claims);
    }
}
