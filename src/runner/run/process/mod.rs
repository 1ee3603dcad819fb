//! Child processes under limits, none of which outlives the runner.

mod cores;
mod family;
mod finished;
mod gauge;
mod interrupt;
pub mod janitor;
mod linux;
mod output;
mod pause;
mod reaping;
mod signals;
mod supervise;
mod terminal;

pub use cores::{Cores, physical_cores};
pub use finished::{Ending, Finished};
pub use interrupt::{catch_interrupts, is_interrupted, sleep};
pub use janitor::Janitor;
pub use linux::{is_on_shared_file_system, own_program};
pub use pause::{count_continuations, was_paused};
pub use supervise::{Notice, Terms, supervise};
