//! hublab's runner: experiments, jobs, the store, tuning, statistics and reports. It names no model and no method.

mod disk;
pub mod experiment;
pub mod expression;
pub mod report;
pub mod run;
mod statistics;
pub mod store;
pub mod tuning;
