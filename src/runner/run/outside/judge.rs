//! The checkers that an outside solver's solution can go through.

use std::io::Read;
use std::path::Path;

use hublab_core::Problem;
use serde::{Deserialize, Serialize};
use serde_json::Value as Json;

use super::call::{Call, Private};
use super::checking::{Priced, Refusal, price_in};
use super::point;
use super::services::Services;
use crate::experiment::Limits;
use crate::run::process::{self, Ending, Terms, supervise};
use crate::store::Store;

/// A larger solution is kept as a file, and not in its record.
const LARGEST_RECORDED: u64 = 1 << 20;
/// Of a built-in model's solution.
const LARGEST_READ: u64 = 1 << 30;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub enum Judge {
    /// An external problem without a checker.
    Nobody,
    /// A built-in model's, with the digest of the instance.
    Model(String),
    /// The same, for a point of the instance's MILP that this pattern reads.
    Milp(String, String),
    Program(Call, Limits),
}

pub fn is_written(path: &Path) -> bool {
    path.metadata().is_ok_and(|file| file.is_file() && file.len() > 0)
}

/// The file's first `most` bytes; nothing unless it is an ordinary file.
pub fn start_of(path: &Path, most: u64) -> String {
    let mut bytes = Vec::new();
    if is_written(path) {
        let _ = std::fs::File::open(path).and_then(|file| file.take(most).read_to_end(&mut bytes));
    }
    String::from_utf8_lossy(&bytes).into_owned()
}

/// The file as the store keeps it: its JSON, or its text, or else where its bytes are.
pub fn kept(path: &Path, store: &Store) -> Result<Option<Json>, Refusal> {
    let is_small = path.metadata().is_ok_and(|file| file.len() <= LARGEST_RECORDED);
    if !is_written(path) {
        Ok(None)
    } else if let Some(text) = is_small.then(|| std::fs::read_to_string(path).ok()).flatten() {
        Ok(Some(serde_json::from_str(&text).unwrap_or(Json::String(text))))
    } else {
        store.keep_file(path).map(|place| Some(serde_json::json!({ "file": place }))).map_err(Refusal::Unkept)
    }
}

fn priced_by(problem: &dyn Problem, solution: Json) -> Result<Priced, Refusal> {
    let (objective, metrics) = problem.check_json(&solution).map_err(Refusal::Rejected)?;
    Ok(Priced { objective: Some(objective), metrics, solution: Some(solution) })
}

impl Judge {
    /// The instance that a model's checker needs.
    pub fn instance(&self) -> Option<&String> {
        match self {
            Self::Model(digest) | Self::Milp(digest, _) => Some(digest),
            _ => None,
        }
    }

    /// For a solution that came in the solver's JSON. `None` if this checker needs a file.
    pub fn price_json(&self, solution: &Json, services: &Services<'_>) -> Option<Result<Priced, Refusal>> {
        let problem = services.problem(self.instance()?).map_err(Refusal::Broken);
        Some(problem.and_then(|problem| priced_by(&*problem, solution.clone())))
    }

    /// Adds what a checking program prints to `log`.
    pub fn price(
        &self,
        file: &Path,
        private: &Private,
        services: &Services<'_>,
        log: &mut String,
    ) -> Result<Priced, Refusal> {
        let problem = |digest| services.problem(digest).map_err(Refusal::Broken);
        match self {
            Self::Nobody => Err(Refusal::Broken("there is no checker".into())),
            Self::Model(digest) => {
                let json: Json = serde_json::from_str(&start_of(file, LARGEST_READ))
                    .map_err(|error| Refusal::Rejected(format!("the solution file is not JSON: {error}")))?;
                priced_by(&*problem(digest)?, json.get("solution").unwrap_or(&json).clone())
            }
            Self::Milp(digest, pattern) => {
                let (problem, text) = (problem(digest)?, start_of(file, LARGEST_READ));
                let (pattern, exact) = (services.patterns.get(pattern), std::fs::read(file.with_extension("exact")));
                let read =
                    |program: &_| point::read(&text, &*pattern.clone()?, exact.as_deref().unwrap_or_default(), program);
                priced_by(&*problem, problem.decode(&read).map_err(Refusal::Rejected)?)
            }
            Self::Program(call, limits) => {
                let terms =
                    Terms { limits: *limits, cores: services.cores.as_ref(), bears_pauses: true, ..Terms::default() };
                let finished = supervise(call.command(private, file), terms, &services.janitor)
                    .map_err(|error| Refusal::Broken(format!("it could not start: {error}")))?;
                *log += &finished.log().replace("--- standard", "--- the checker's standard");
                match (finished.exit_code(), finished.failure(limits)) {
                    (_, None) => Ok(Priced { solution: kept(file, services.store)?, ..price_in(&finished) }),
                    _ if finished.ending == Ending::Interrupted || process::is_interrupted() => {
                        Err(Refusal::Interrupted)
                    }
                    (Some(code), _) => {
                        let last = finished
                            .stderr
                            .last_line()
                            .or(finished.stdout.last_line())
                            .map(|line| format!("{line:.300}"));
                        Err(Refusal::Rejected(last.unwrap_or(format!("exit code {code}"))))
                    }
                    (None, Some(failure)) => {
                        Err(Refusal::Broken(format!("{}; see `checker_limits`", failure.replacen("the job", "it", 1))))
                    }
                }
            }
        }
    }
}
