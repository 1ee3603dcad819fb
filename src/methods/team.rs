//! The threads of one run.

use std::sync::{Arc, Mutex, PoisonError};

use rayon::{ThreadPool, ThreadPoolBuilder};

/// Enumerations and trees recurse.
pub const SOLVER_STACK: usize = 64 << 20;

/// For each member, so that a slow one holds up little.
const STRETCHES: usize = 32;

/// Work is shared out by its size alone, so a result never depends on which thread was quicker.
#[derive(Clone)]
pub struct Team {
    pub size: usize,
    /// Without one, the members take turns.
    pool: Option<Arc<ThreadPool>>,
}

impl Team {
    pub const ALONE: Self = Self { size: 1, pool: None };

    pub fn new(size: usize) -> Self {
        let builder = ThreadPoolBuilder::new().num_threads(size).stack_size(SOLVER_STACK);
        Self { size: size.max(1), pool: (size > 1).then(|| builder.build().ok().map(Arc::new)).flatten() }
    }

    /// Gives each member one of the `items`, of which there are no more than members.
    pub fn each<I: Send, T: Send>(&self, items: impl IntoIterator<Item = I>, work: impl Fn(I) -> T + Sync) -> Vec<T> {
        let Some(pool) = &self.pool else { return items.into_iter().map(work).collect() };
        let items = Vec::from_iter(items.into_iter().map(|item| Mutex::new(Some(item))));
        let take = |member: usize| items.get(member)?.lock().unwrap_or_else(PoisonError::into_inner).take();
        pool.broadcast(|member| take(member.index()).map(&work)).into_iter().flatten().collect()
    }

    /// `work` on each of the `items`, in order. Whichever member is free takes the next stretch of them.
    pub fn share<I: Send, T: Send>(&self, items: &mut [I], work: impl Fn(&mut I) -> T + Sync) -> Vec<T> {
        if items.len() <= 1 || self.pool.is_none() {
            return items.iter_mut().map(work).collect();
        }
        let stretches = Vec::from_iter(items.chunks_mut(items.len().div_ceil(STRETCHES * self.size)).map(Mutex::new));
        let take = |index: usize| stretches[index].lock().unwrap_or_else(PoisonError::into_inner);
        let done = self.map(stretches.len(), || (), |(), index| Vec::from_iter(take(index).iter_mut().map(&work)));
        done.into_iter().flatten().collect()
    }

    /// `work` on each index below `count`, in order. Whichever member is free takes the next, with its own `scratch`,
    /// so `work` must not depend on what that was last used for.
    pub fn map<S, T: Send>(
        &self,
        count: usize,
        scratch: impl Fn() -> S + Sync,
        work: impl Fn(&mut S, usize) -> T + Sync,
    ) -> Vec<T> {
        let indices = Mutex::new(0..count);
        let next = || indices.lock().unwrap_or_else(PoisonError::into_inner).next();
        let done = self.each(0..self.size, |_| {
            let mut scratch = scratch();
            Vec::from_iter(std::iter::from_fn(next).map(|index| (index, work(&mut scratch, index))))
        });
        let mut done = Vec::from_iter(done.into_iter().flatten());
        done.sort_unstable_by_key(|result| result.0);
        done.into_iter().map(|result| result.1).collect()
    }
}
