//! Worker threads that run tickets as they come.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::channel;
use std::sync::{Condvar, Mutex, PoisonError};

use hublab_core::input::{Error, Result};

use super::executor::Executor;
use super::process::{is_interrupted, physical_cores};
use super::progress::{Progress, weight};
use super::ticket::Ticket;
use crate::store::JobKey;

/// Tickets made ahead, so that workers go on while their source thinks.
const AHEAD: usize = 1000;

pub trait Source {
    /// `None` if there is none for now.
    fn next(&mut self) -> Option<Ticket>;

    /// The job has its record.
    fn finish(&mut self, _key: JobKey) -> Result<()> {
        Ok(())
    }
}

/// Runs until the source has no ticket and none is under way.
pub fn work_through(
    source: &mut dyn Source,
    executor: &Executor<'_>,
    workers: usize,
    progress: &Progress,
) -> Result<()> {
    let ((hand_out, tickets), (report, reports)) = (channel::<Ticket>(), channel());
    let (tickets, room, has_failed) =
        (Mutex::new(tickets), Room::new(workers.max(physical_cores())), AtomicBool::new(false));
    let is_over = || is_interrupted() || has_failed.load(Ordering::Relaxed);
    let work = || {
        while let Some(ticket) = tickets.lock().ok().and_then(|tickets| tickets.recv().ok()) {
            let executed =
                room.with(ticket.limits.threads, || if is_over() { Ok(None) } else { executor.execute(&ticket) });
            let recorded = executed.map(|record| {
                record
                    .map(|record| progress.finish_job(&ticket.label, weight(ticket.limits.time), &record))
                    .map(|()| ticket.key)
            });
            drop(report.send(recorded));
        }
    };
    std::thread::scope(|scope| {
        let (hand_out, mut under_way, mut threads) = (hand_out, 0, 0);
        let mut lead = || loop {
            while let Some(ticket) = (under_way < workers + AHEAD && !is_over()).then(|| source.next()).flatten() {
                under_way += usize::from(hand_out.send(ticket).is_ok());
                if threads < workers.min(under_way) {
                    std::thread::Builder::new().spawn_scoped(scope, work).map_err(Error::new)?;
                    threads += 1;
                }
            }
            if under_way == 0 {
                return Ok(());
            }
            under_way -= 1;
            reports.recv().map_err(Error::new)??.map_or(Ok(()), |key| source.finish(key))?;
        };
        // If one record cannot be stored, neither can the rest.
        lead().inspect_err(|_: &Error| has_failed.store(true, Ordering::Relaxed))
    })
}

/// Keeps the threads of the running jobs within the machine's cores.
struct Room {
    size: usize,
    /// Held while a job waits, so that small jobs cannot keep a large one out.
    turn: Mutex<()>,
    used: Mutex<usize>,
    freed: Condvar,
}

impl Room {
    fn new(size: usize) -> Self {
        Self { size, turn: Mutex::default(), used: Mutex::default(), freed: Condvar::new() }
    }

    fn with<T>(&self, threads: usize, work: impl FnOnce() -> T) -> T {
        let (threads, used) = (threads.min(self.size), || self.used.lock().unwrap_or_else(PoisonError::into_inner));
        let turn = self.turn.lock();
        *self.freed.wait_while(used(), |used| *used + threads > self.size).unwrap_or_else(PoisonError::into_inner) +=
            threads;
        drop(turn);
        let result = work();
        *used() -= threads;
        self.freed.notify_all();
        result
    }
}
