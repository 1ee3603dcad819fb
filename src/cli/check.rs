//! `hublab check`

use std::path::{Path, PathBuf};

use serde_json::{Value as Json, json};

use super::Verdict;
use super::instance_args::InstanceArguments;
use crate::console;
use crate::input::{Origin, Result, format_number, text};
use crate::instance::layouts::solution_routes;
use crate::models::Outcome;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    instance: InstanceArguments,
    /// A solution as JSON, the output of `solve --json`, or a CVRPLIB .sol file
    solution: PathBuf,
    /// Prints one JSON object
    #[arg(long)]
    json: bool,
}

pub fn execute(arguments: &Arguments) -> Result<Verdict> {
    let problem = arguments.instance.load()?.problem;
    let mut outcome = read_claim(&arguments.solution)?;
    problem.verify(&mut outcome);
    if arguments.json {
        let mut fields =
            json!({ "valid": outcome.checked, "objective": outcome.objective, "message": outcome.message });
        outcome.metrics.iter().for_each(|(name, value)| fields[name] = json!(value));
        console::output(fields);
    } else if let Some(objective) = outcome.objective {
        console::output(format_args!("valid\nobjective {}", format_number(objective)));
        outcome
            .metrics
            .iter()
            .for_each(|(name, value)| console::output(format_args!("{name} {}", format_number(*value))));
    } else {
        console::output(format_args!("invalid: {}", outcome.message.unwrap_or_default()));
    }
    Ok(Verdict::fault_if(!outcome.checked))
}

fn read_claim(path: &Path) -> Result<Outcome> {
    let text = text::read(path)?;
    let mut file = match solution_routes(&text) {
        // Such a file leaves out its one depot, which is node 1 here.
        Some(routes) => {
            let route = |stops: Vec<usize>| json!({ "satellite": 1, "stops": stops.iter().map(|stop| stop + 1).collect::<Vec<_>>() });
            json!({ "second_routes": routes.into_iter().map(route).collect::<Vec<_>>() })
        }
        None => serde_json::from_str(&text)
            .map_err(|error| Origin::file(path).at_line(error.line()).error(format!("not valid JSON: {error}")))?,
    };
    let objective = file.get("objective").and_then(Json::as_f64);
    let solution = file.get_mut("solution").map(Json::take).unwrap_or(file);
    Ok(Outcome { objective, solution: Some(solution), ..Outcome::default() })
}
