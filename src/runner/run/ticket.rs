//! A job with all that is needed to run it, here or on another machine.

use hublab_core::input::{Table, Value};
use serde::{Deserialize, Serialize};

use super::outside::{Judge, Task};
use super::worker::Request;
use crate::experiment::Limits;
use crate::store::{JobKey, Store};

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Ticket {
    pub key: JobKey,
    pub label: String,
    pub settings: String,
    pub limits: Limits,
    pub work: Work,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub enum Work {
    Method(Request),
    Command(Box<Task>),
}

impl Ticket {
    /// A built-in method's job, given its instance's digest, the method, its options and the seed.
    pub fn of_method(
        key: JobKey,
        label: String,
        (instance, method, options, seed): (String, String, &Table, u64),
        limits: Limits,
        store: &Store,
    ) -> Self {
        let (out, settings) = (store.out().to_owned(), options.describe(""));
        let request = Request { out, instance, method, options: Value::from(options.clone()).to_string(), seed };
        Self { key, label, settings, limits, work: Work::Method(request) }
    }

    /// The most seconds that it can take, if there is a limit.
    pub fn longest(&self) -> Option<f64> {
        let Work::Command(task) = &self.work else { return self.limits.deadline };
        // A solution is checked twice at most.
        let checks = if let Judge::Program(_, limits) = &task.judge { 2.0 * limits.deadline? } else { 0.0 };
        Some(self.limits.deadline? + checks)
    }
}

impl Work {
    /// The digest of the instance that a model checks its solution against.
    pub fn instance(&self) -> Option<&String> {
        match self {
            Self::Method(request) => Some(&request.instance),
            Self::Command(task) => task.judge.instance(),
        }
    }
}
