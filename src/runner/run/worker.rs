//! The child process that runs one built-in job.

use std::path::PathBuf;
use std::process::Command;

use hublab_core::input::{Error, Origin, Result, parse_toml, validate};
use hublab_core::instance::{Instance, Location};
use hublab_core::{Outcome, models};
use serde::{Deserialize, Serialize};

use super::attempt::{Abort, Attempt, Executor};
use super::process::{Options, own_program};
use crate::store::Store;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Request {
    /// The result folder, whose store holds the instance.
    pub out: PathBuf,
    pub instance: String,
    pub method: String,
    /// An inline TOML table.
    pub options: String,
    pub seed: u64,
    /// Where its evaluator runs, if it has one.
    #[serde(default)]
    pub location: Option<Location>,
}

impl Request {
    /// The runner's side. What the worker printed is kept only if it fails.
    pub(super) fn run(&self, executor: &Executor<'_>, attempt: &mut Attempt) -> Result<Outcome, Abort> {
        let (mut command, mut reply) = (Command::new(own_program()), Vec::new());
        command.arg("worker").arg(serde_json::to_string(self).map_err(Error::new)?);
        let mut listener = |index, bytes: &[u8], _| reply.extend_from_slice(if index == 0 { bytes } else { &[] });
        let options = Options { listener: Some(&mut listener), ..Options::default() };
        if let Some(failure) = attempt.run(executor, command, options, &[])?.failure() {
            return Err(Abort::Failed(failure));
        }
        let last = reply.trim_ascii_end().rsplit(|&byte| byte == b'\n').next().unwrap_or_default();
        let unreadable = |error| Abort::Failed(format!("the worker's reply is unreadable: {error}"));
        serde_json::from_slice(last).map_err(unreadable).inspect(|outcome: &Outcome| {
            if self.location.is_none() || !outcome.status.is_fault() {
                attempt.log.clear()
            }
        })
    }
}

/// The worker's side.
pub fn serve(request: &str) -> Result<Outcome> {
    let request: Request = serde_json::from_str(request).map_err(Error::new)?;
    let instance = Instance { location: request.location, ..Store::open(&request.out)?.instance(&request.instance)? };
    let model = models::named(&instance.model)?;
    let method = model.spec.method(&request.method)?;
    let document = parse_toml(&format!("options = {}", request.options), &Origin::default())?;
    let options = document.get("options").and_then(|entry| entry.value.as_table()).cloned().unwrap_or_default();
    let settings = validate(&options, &model.spec.options(&method), &Origin::default())?;
    let problem = (model.build)(&instance)?;
    drop(instance);
    Ok(problem.solve(method, &settings, request.seed))
}
