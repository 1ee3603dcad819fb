//! Jobs: their keys, the store, and running them here or on a cluster.

mod manifest;
mod outside;
mod pool;
pub mod process;
mod progress;
mod record;
mod schedule;
pub mod slurm;
mod store;
mod study;
mod ticket;
pub mod tuning;
pub mod worker;

pub use manifest::Manifest;
pub use pool::run_locally;
pub use record::{Detail, JobKey, Record};
pub use schedule::Job;
pub use store::Store;
pub use study::Study;
