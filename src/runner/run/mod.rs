//! Jobs: their keys, and running them here or on a cluster.

mod activity;
mod attempt;
mod job;
mod manifest;
mod order;
mod outside;
mod pool;
pub mod process;
mod progress;
mod schedule;
pub mod slurm;
mod spec;
mod staging;
mod study;
mod views;
pub mod worker;

pub use crate::store::Manifest;
pub use activity::Activity;
pub use job::{Job, Jobs, Stage};
pub use pool::{run_locally, run_specs};
pub use schedule::{Planner, Scheduler, Trial, Variant};
pub use spec::JobSpec;
pub use study::{Study, instance_of};
