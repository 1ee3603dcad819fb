//! Child processes under limits, none of which outlives the runner.

mod census;
mod cgroup;
mod cores;
mod family;
mod finished;
mod gauge;
mod interrupt;
pub mod janitor;
mod output;
mod pause;
mod supervise;
mod terminal;

use std::path::PathBuf;

pub use cores::{Cores, physical_cores};
pub use finished::{Ending, Finished};
pub use interrupt::{catch_interrupts, is_interrupted, sleep};
pub use janitor::Janitor;
pub use pause::{count_continuations, was_paused};
pub use supervise::{Notice, Terms, supervise};

/// This very program, even if a rebuild has replaced its file.
pub fn own_program() -> PathBuf {
    std::env::current_exe().ok().filter(|path| path.exists()).unwrap_or_else(|| "/proc/self/exe".into())
}
