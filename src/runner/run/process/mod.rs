//! Child processes under limits, none of which outlives the runner.

mod children;
mod finished;
mod linux;
mod output;
mod pause;
mod signals;
mod supervise;
mod tree;
pub mod watchdog;

pub use finished::{Ending, Finished};
pub use linux::cores::{Cores, physical_cores};
pub use linux::{is_on_shared_file_system, own_program};
pub use signals::{catch_interrupts, count_continuations, is_interrupted, sleep, was_paused};
pub use supervise::{Options, Sigterm, supervise};
pub use watchdog::Watchdog;
