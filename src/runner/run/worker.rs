//! The child process that runs one built-in job.

use std::path::PathBuf;

use hublab_core::Outcome;
use hublab_core::input::{Error, Origin, Result, parse_toml, validate};
use hublab_core::models;
use serde::{Deserialize, Serialize};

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
}

pub fn serve(request: &str) -> Result<Outcome> {
    let request: Request = serde_json::from_str(request).map_err(Error::new)?;
    let instance = Store::open(&request.out)?.instance(&request.instance)?;
    let model = models::named(&instance.model)?;
    let method = model.spec.method(&request.method)?;
    let document = parse_toml(&format!("options = {}", request.options), &Origin::default())?;
    let options = document.get("options").and_then(|entry| entry.value.as_table()).cloned().unwrap_or_default();
    let settings = validate(&options, &model.spec.options(&method), &Origin::default())?;
    let problem = (model.build)(&instance)?;
    drop(instance);
    Ok(problem.solve(method, &settings, request.seed))
}
