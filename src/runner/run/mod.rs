//! Jobs: their keys, and running them here or on a cluster.

mod executor;
mod job;
mod keeping;
mod lateness;
mod manifest;
mod outside;
mod pool;
pub mod process;
mod progress;
mod schedule;
pub mod slurm;
mod staging;
mod study;
mod ticket;
mod views;
pub mod worker;
mod worker_pool;

pub use job::{Job, Jobs, Stage};
pub use manifest::Manifest;
pub use pool::{run_locally, run_tickets};
pub use schedule::{Planner, Scheduler, Trial, Variant};
pub use study::Study;
pub use ticket::Ticket;
