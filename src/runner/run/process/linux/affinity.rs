//! The hardware threads that a thread may run on.

use std::collections::BTreeMap;
use std::os::linux::net::SocketAddrExt;
use std::os::unix::net::{SocketAddr, UnixDatagram};

use rustix::thread::{CpuSet, sched_getaffinity, sched_setaffinity};

pub use rustix::thread::sched_getcpu as current;

/// Each physical core that this process may use, as its hardware threads.
pub fn physical_cores() -> Vec<Vec<usize>> {
    let (allowed, mut by_siblings) = (sched_getaffinity(None).unwrap_or_default(), BTreeMap::<_, Vec<usize>>::new());
    for cpu in (0..CpuSet::MAX_CPU).filter(|&cpu| allowed.is_set(cpu)) {
        let siblings =
            std::fs::read_to_string(format!("/sys/devices/system/cpu/cpu{cpu}/topology/thread_siblings_list"));
        by_siblings.entry(siblings.unwrap_or(cpu.to_string())).or_default().push(cpu);
    }
    by_siblings.into_values().collect()
}

/// Keeps the calling thread to these.
pub fn confine<'a>(cpus: impl Iterator<Item = &'a usize>) -> bool {
    let mut set = CpuSet::new();
    cpus.for_each(|&cpu| set.set(cpu));
    sched_setaffinity(None, &set).is_ok()
}

/// An abstract socket's name is a lock that all users see, that leaves no file, and that ends with its process.
pub fn claim(cpu: usize) -> Option<UnixDatagram> {
    UnixDatagram::bind_addr(&SocketAddr::from_abstract_name(format!("hublab-core-{cpu}")).ok()?).ok()
}
