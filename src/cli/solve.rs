//! `hublab solve`

use std::path::{Path, PathBuf};

use hublab_core::console;
use hublab_core::input::{Error, Key, Origin, Result, Table, Value, format_number, validate, warn};
use hublab_core::{milp, models};
use hublab_runner::run::process::{count_continuations, was_paused};
use serde_json::{Value as Json, json};

use super::Verdict;
use super::instance_args::{InstanceArguments, Loaded, assignments};
use crate::planner::{Answer, PlanFiles, Proposal};

#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  hublab solve model.mps --method benders --time 60\n  hublab solve network.toml --method ga --set hubs=4 --param population=50"
)]
pub struct Arguments {
    #[command(flatten)]
    instance: InstanceArguments,
    /// One of the methods that `hublab list` shows
    #[arg(long, default_value = "search")]
    method: String,
    /// Sets an option of the method
    #[arg(long, value_name = "KEY=VALUE")]
    param: Vec<String>,
    /// The time limit; a heuristic with no other budget gets 5 seconds
    #[arg(long, value_name = "SECONDS", allow_negative_numbers = true)]
    time: Option<f64>,
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// Prints one JSON object
    #[arg(long)]
    json: bool,
    /// Also prices today's network, from a table of its sites and perhaps assignments
    #[arg(long, value_name = "TABLE")]
    present: Option<PathBuf>,
    #[command(flatten)]
    files: PlanFiles,
}

/// The `error` in its own words, unless it is that `--set` has an option of a method.
fn swapped_flag(error: Error) -> Error {
    let options = Vec::from_iter(models::methods().iter().flat_map(|own| [own.budget_keys(), own.keys].concat()));
    let is_swapped = |key: &&Key| error.to_string().starts_with(&format!("--set {0}: unknown key `{0}`", key.name));
    let remedy = |key: &Key| Error::new(format!("--set {}: this is an option of the method; use --param", key.name));
    options.iter().find(is_swapped).map_or(error.clone(), remedy)
}

pub fn execute(arguments: &Arguments) -> Result<Verdict> {
    let mut params = assignments("--param", &arguments.param)?;
    // It guides the method, but belongs to one instance, and is read with that.
    let loaded = arguments.instance.load_with(&params.filtered(|key| key == milp::DECOMPOSITION));
    let loaded = loaded.map_err(swapped_flag)?;
    params.remove(milp::DECOMPOSITION);
    let method = loaded.model.spec.method(&arguments.method)?;
    if let Some(time) = arguments.time {
        params.insert("time", Value::Number(time).at(&Origin::named("--time", Path::new(""))));
    }
    let options = loaded.model.spec.options(&method);
    let has = |keys: &[Key], name: &str| keys.iter().any(|key| key.name == name);
    if let Some((_, entry)) = params.iter().find(|own| !has(&options, own.0) && has(loaded.model.spec.keys, own.0)) {
        return Err(entry.origin.error("this is a key of the instance; use --set"));
    }
    let settings = validate(&params, &options, &Origin::default())?;
    let today = arguments.present.as_ref().map(|table| load_present(arguments, &loaded, table)).transpose()?;
    arguments.files.check(&loaded.instance)?;
    count_continuations();
    let solve = |Loaded { instance, problem, .. }: Loaded| {
        let outcome = problem.clone().solve(method, &settings, arguments.seed);
        Answer::new(instance, &*problem, method, outcome)
    };
    let title = arguments.instance.instance.file_stem().unwrap_or_default().to_string_lossy();
    let proposal = Proposal { title: format!("A plan for {title}"), today: today.map(solve), best: solve(loaded) };
    if was_paused() {
        warn("the run was paused, and its clock ran on; run it again for a true time and its full budget");
    }
    if arguments.json {
        let mut fields = as_json(&proposal.best);
        proposal.today.iter().for_each(|today| fields["present"] = as_json(today));
        console::output(fields);
    } else {
        console::output(as_text(&proposal.best));
        if proposal.best.instance.nodes > 0 {
            console::output(format_args!("\n{}", proposal.text()));
        }
    }
    arguments.files.write(&proposal)?;
    Ok(Verdict::fault_if(proposal.today.iter().chain([&proposal.best]).any(|answer| answer.outcome.status.is_fault())))
}

fn load_present(arguments: &Arguments, free: &Loaded, table: &Path) -> Result<Loaded> {
    if free.instance.nodes == 0 {
        let problem = "this model has no sites; use `must_open` and `must_close` in place of --present";
        return Err(Error::file(table, problem));
    }
    let origin = Origin::named("--present", Path::new(""));
    arguments.instance.load_with(&Table::new().with("present", table.to_string_lossy().into_owned()).placed_at(&origin))
}

fn named_solution(answer: &Answer) -> Option<Json> {
    Some(with_names(answer.outcome.solution.as_ref()?, answer.instance.names.as_ref()?))
}

/// Every integer in a solution is a node.
fn with_names(solution: &Json, names: &[String]) -> Json {
    match solution {
        Json::Array(items) => items.iter().map(|item| with_names(item, names)).collect(),
        Json::Object(fields) => fields.iter().map(|(key, field)| (key, with_names(field, names))).collect(),
        other => {
            let name = other.as_u64().and_then(|node| names.get((node as usize).checked_sub(1)?));
            name.map_or_else(|| other.clone(), |name| json!(name))
        }
    }
}

fn as_json(answer: &Answer) -> Json {
    let (outcome, last) = (&answer.outcome, answer.outcome.trace.last());
    let mut fields = json!({
        "status": outcome.status,
        "objective": outcome.objective,
        "bound": outcome.bound,
        "seconds": outcome.seconds,
        "solution": outcome.solution,
        "named_solution": named_solution(answer),
        "costs": answer.plan.as_ref().map(|plan| Json::from_iter(plan.costs.iter().copied())),
        "found_by": outcome.found_by,
        "proved_by": outcome.proved_by,
        "message": outcome.message,
        "stop": outcome.stop,
        "iterations": last.map(|last| last.iteration),
        "evaluations": last.map(|last| last.evaluations),
    });
    outcome.metrics.iter().for_each(|(name, value)| fields[name] = json!(value));
    fields["front"] = json!(outcome.front);
    fields["trace"] = json!(outcome.trace);
    fields
}

fn as_text(answer: &Answer) -> String {
    let (outcome, named) = (&answer.outcome, named_solution(answer));
    let mut lines = vec![("status".to_owned(), outcome.status.to_string())];
    let numbers = [("objective", outcome.objective), ("bound", outcome.bound)];
    lines.extend(numbers.into_iter().filter_map(|(name, value)| Some((name.into(), short(value?)))));
    lines.push(("seconds".into(), format!("{:.3}", outcome.seconds)));
    lines.extend(outcome.found_by.iter().map(|finder| ("found_by".into(), finder.to_string())));
    lines.extend(outcome.proved_by.iter().map(|prover| ("proved_by".into(), prover.to_string())));
    lines.extend(outcome.message.iter().map(|message| ("note".into(), message.clone())));
    lines.extend(outcome.metrics.iter().map(|(name, value)| (name.clone(), short(*value))));
    for (key, field) in named.as_ref().or(outcome.solution.as_ref()).and_then(Json::as_object).into_iter().flatten() {
        match field.as_array().filter(|items| items.iter().any(Json::is_object)) {
            Some(items) => lines.extend(items.iter().map(|item| (key.clone(), item.to_string()))),
            None => lines.push((key.clone(), field.to_string())),
        }
    }
    for point in &outcome.front {
        let figures: Vec<String> =
            point.metrics.iter().map(|(name, value)| format!("{name} {}", short(*value))).collect();
        let solution = with_names(&point.solution, answer.instance.names.as_deref().unwrap_or_default());
        lines.push(("front".into(), format!("{}  {solution}", figures.join("  "))));
    }
    let width = lines.iter().map(|line| line.0.len()).max().unwrap_or(0);
    lines.iter().map(|(name, value)| format!("{name:width$}  {value}")).collect::<Vec<_>>().join("\n")
}

/// Twelve significant digits, which hides the noise of long sums.
fn short(number: f64) -> String {
    format_number(format!("{number:.11e}").parse().unwrap_or(number))
}
