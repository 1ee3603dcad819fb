//! `hublab check`

use std::path::{Path, PathBuf};

use hublab_core::input::{Error, Origin, Result, format_number, text};
use hublab_core::{Outcome, agree, console};
use hublab_formats::layouts::solution_routes;
use hublab_formats::{Instance, naming};
use serde_json::{Value as Json, json};

use super::Verdict;
use super::instance_args::{InstanceArguments, Loaded};

#[derive(clap::Args)]
#[command(after_help = "Examples:\n  hublab solve model.mps --json > found.json\n  hublab check model.mps found.json")]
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
    let Loaded { problem, instance, .. } = arguments.instance.load().map_err(|error| {
        let is_json = |path: &Path| path.extension().is_some_and(|ending| ending == "json");
        match is_json(&arguments.instance.instance) && !is_json(&arguments.solution) {
            true => Error::new(format!("{error}\nIf this file is the solution, name the instance first.")),
            false => error,
        }
    })?;
    let (mut outcome, as_written, is_by_position) = read_claim(&arguments.solution, &instance)?;
    let by_name =
        naming::by_position(&instance, &as_written).filter(|solution| Some(solution) != outcome.solution.as_ref());
    let named = by_name.map(|solution| Outcome { solution: Some(solution), ..outcome.clone() });
    problem.verify(&mut outcome);
    // Numbers are positions or the file's own ids, whichever makes a solution.
    let named = named.filter(|_| !(outcome.checked && is_by_position)).map(|mut named| {
        problem.verify(&mut named);
        named
    });
    if named.as_ref().and_then(|named| named.objective).zip(outcome.objective).is_some_and(|(a, b)| !agree(a, b)) {
        return Err(Origin::file(&arguments.solution).error(
            "its numbers make a solution both as positions and as ids; write the ids in quotes, or the positions under \"solution\"",
        ));
    }
    if let Some(mut named) = named.filter(|_| !outcome.checked) {
        let by_position = outcome.message.unwrap_or_default();
        named.message = named
            .message
            .map(|by_name| format!("{} (by position: {by_position})", naming::with_labels(&instance, &by_name)));
        outcome = named;
    }
    if arguments.json {
        let mut fields =
            json!({ "valid": outcome.checked, "objective": outcome.objective, "message": outcome.message });
        outcome.metrics.iter().for_each(|(name, value)| fields[name] = json!(value));
        console::output(fields);
    } else if let Some(objective) = outcome.objective {
        console::output(format_args!("valid\nobjective {}", format_number(objective)));
        for (name, value) in &outcome.metrics {
            console::output(format_args!("{name} {}", format_number(*value)));
        }
    } else {
        console::output(format_args!("invalid: {}", outcome.message.unwrap_or_default()));
    }
    Ok(Verdict::fault_if(!outcome.checked))
}

/// The claim, its solution with the nodes as they were written, and whether its format counts nodes by position.
fn read_claim(path: &Path, instance: &Instance) -> Result<(Outcome, Json, bool)> {
    let text = text::read(path)?;
    if let Some(routes) = solution_routes(&text) {
        // Such a file leaves out its one depot, which is node 1 here.
        let solution = |depot: Json, shift: usize| {
            let route = |stops: &Vec<usize>| json!({ "satellite": depot, "stops": stops.iter().map(|stop| stop + shift).collect::<Vec<_>>() });
            json!({ "second_routes": routes.iter().map(route).collect::<Vec<_>>() })
        };
        let claim = Outcome { solution: Some(solution(1.into(), 1)), ..Outcome::default() };
        return Ok((claim, solution(instance.label(0).into(), 0), true));
    }
    let mut file: Json = serde_json::from_str(&text)
        .map_err(|error| Origin::file(path).at_line(error.line()).error(format!("not valid JSON: {error}")))?;
    let objective = file.get("objective").and_then(Json::as_f64);
    let is_by_position = file.get("solution").is_some();
    let solution = file.get_mut("solution").map(Json::take).unwrap_or(file);
    Ok((Outcome { objective, solution: Some(solution.clone()), ..Outcome::default() }, solution, is_by_position))
}
