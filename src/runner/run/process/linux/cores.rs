//! Gives each job physical cores of its own, so that no other job shares their caches and arithmetic units.

use std::collections::BTreeMap;
use std::os::linux::net::SocketAddrExt;
use std::os::unix::net::{SocketAddr, UnixDatagram};
use std::sync::{LazyLock, Mutex, PoisonError};

use rustix::thread::{CpuSet, sched_getaffinity, sched_getcpu, sched_setaffinity};

/// Each physical core that this process may use, as its hardware threads. Empty where the system does not say.
static PHYSICAL: LazyLock<Vec<Vec<usize>>> = LazyLock::new(|| {
    let (allowed, mut by_siblings) = (sched_getaffinity(None).unwrap_or_default(), BTreeMap::<_, Vec<usize>>::new());
    for cpu in (0..CpuSet::MAX_CPU).filter(|&cpu| allowed.is_set(cpu)) {
        let path = format!("/sys/devices/system/cpu/cpu{cpu}/topology/thread_siblings_list");
        by_siblings.entry(std::fs::read_to_string(path).unwrap_or(cpu.to_string())).or_default().push(cpu);
    }
    by_siblings.into_values().collect()
});

pub fn physical_cores() -> usize {
    let logical = std::thread::available_parallelism().map_or(1, usize::from);
    if PHYSICAL.is_empty() { logical } else { logical.min(PHYSICAL.len()) }
}

/// A core's hardware threads, and a lock that keeps every other hublab from pinning a job to it.
type Claim = (&'static [usize], UnixDatagram);

/// An abstract socket's name is a lock that all users see, that leaves no file, and that ends with its process.
fn claim(core: &'static [usize]) -> Option<Claim> {
    let name = SocketAddr::from_abstract_name(format!("hublab-core-{}", core[0])).ok()?;
    Some((core, UnixDatagram::bind_addr(&name).ok()?))
}

/// Keeps the calling thread to these hardware threads.
fn confine<'a>(cpus: impl Iterator<Item = &'a usize>) -> bool {
    let mut set = CpuSet::new();
    cpus.for_each(|&cpu| set.set(cpu));
    sched_setaffinity(None, &set).is_ok()
}

/// The cores that this runner has claimed and is not using.
#[derive(Default)]
pub struct Cores(Mutex<Vec<Claim>>);

pub struct Lease<'a> {
    owner: &'a Cores,
    claims: Vec<Claim>,
}

impl Cores {
    /// `None` unless that many are free.
    pub fn lease(&self, count: usize) -> Option<Lease<'_>> {
        let mut idle = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        // The system has put this thread where there is room.
        let here = PHYSICAL.iter().position(|core| core.contains(&sched_getcpu())).unwrap_or(0);
        let lacking = count.saturating_sub(idle.len());
        idle.extend(PHYSICAL[here..].iter().chain(&PHYSICAL[..here]).filter_map(|core| claim(core)).take(lacking));
        let kept = idle.len().checked_sub(count)?;
        Some(Lease { owner: self, claims: idle.split_off(kept) })
    }
}

impl Lease<'_> {
    /// Does `start` on these cores, which a child inherits. Also returns whether the system allowed it.
    pub fn pinned<T>(&self, start: impl FnOnce() -> T) -> (T, bool) {
        let is_pinned = confine(self.claims.iter().flat_map(|claim| claim.0));
        let started = start();
        confine(PHYSICAL.iter().flatten());
        (started, is_pinned)
    }
}

impl Drop for Lease<'_> {
    fn drop(&mut self) {
        self.owner.0.lock().unwrap_or_else(PoisonError::into_inner).append(&mut self.claims);
    }
}
